"""Every fast path against the direct formula."""

import tracemalloc

import numpy as np
import pytest

from musicgui import Region, indicator
from musicgui.base.progress import Cancelled
from musicgui.imaging.plane_wave import squared_norms
from validation.scenes import BOX, PLANE, SKEW, THREE, THREE_ALPHA, K, circle, direct_indicator, measured, sphere


def check(data, region, rank, most=22):
    """On a lattice through the grid, and around its highest point."""
    volume = indicator(data, region, rank=rank)
    assert volume.shape == region.shape
    assert np.isfinite(volume).all()
    top = np.unravel_index(volume.argmax(), volume.shape)
    picks = [
        np.unique(np.clip([*np.linspace(0, count - 1, most).astype(int), *range(at - 4, at + 5)], 0, count - 1))
        for count, at in zip(region.shape, top, strict=True)
    ]
    expected = direct_indicator(data, [axis[pick] for axis, pick in zip(region.axes, picks, strict=True)], rank)
    got = volume[np.ix_(*picks)]
    assert np.abs(got / expected - 1)[expected < 1e6].max(initial=0) < 1e-3
    assert (got[expected >= 1e6] > 0.99e6).all()


@pytest.mark.parametrize("seed", range(40))
def test_random_regions_at_any_scale_and_offset(seed):
    generator = np.random.default_rng(seed)
    scale = 10.0 ** generator.choice([-7, 0, 0, 7])
    centre = generator.uniform(-1, 1, 3) * generator.choice([0, 1e3])
    step = generator.choice([0.002, 0.03, 0.1, 0.2, 0.5, 1.7])
    cells = generator.integers(2, 130, 3) * (generator.random(3) > 0.2)
    count = int(generator.choice([8, 20, 64, 200]))
    spots = generator.permutation(np.unique(generator.integers(0, cells + 3, (6, 3)), axis=0))
    delta = generator.choice([0, 1e-5, 0.1])
    data = measured(
        (centre + step * spots) * scale, -1.5 / scale, sphere(count), sphere(count + 3), delta, seed, K / scale
    )
    region = Region(np.column_stack([centre, centre + step * cells]) * scale, step * scale)
    check(data, region, len(spots))


@pytest.mark.parametrize(
    ("bounds", "step"),
    [
        ([-10, 10, -10, 10, 0, 0], 0.1),
        ([-10, 10, -10, 10, 0, 0], 0.015),
        ([-300, 300, 0, 0, 0, 0], 0.02),
        ([5, 5, 0, 0, 0, 0], 1),
        ([0, 30, -3, 3, -1, 1], 0.1),
    ],
)
def test_planar_directions_on_planes_lines_points_and_tiles(bounds, step):
    check(measured(THREE, THREE_ALPHA, circle(20)), Region(bounds, step), 3)


@pytest.mark.parametrize("rank", [1, 16, 31])
def test_any_rank_that_leaves_a_noise_subspace(rank):
    check(measured(delta=0.1), Region(BOX.bounds, 0.04), rank)


def test_the_path_for_many_directions(monkeypatch):
    taken, original = [], squared_norms._from_amplitudes
    monkeypatch.setattr(squared_norms, "_from_amplitudes", lambda *arguments: taken.append(1) or original(*arguments))
    positions = np.random.default_rng(0).integers(-50, 50, (20, 3)) / 10
    check(measured(positions, 2, sphere(400), sphere(30)), Region([-6, 6, -7, 6, -6, 5], 0.1), 20, most=14)
    assert taken


@pytest.mark.parametrize(("delta", "rank"), [(0, 3), (1e-6, 3), (0.1, 3), (0.1, 5)])
def test_a_large_matrix_with_or_without_a_gap_at_the_rank(delta, rank):
    check(measured(observation=sphere(160), incidence=sphere(130), delta=delta), Region(BOX.bounds, 0.05), rank)


def test_a_close_look_at_one_exact_peak():
    check(measured(), Region(np.column_stack([SKEW[0] - 1e-4, SKEW[0] + 1e-4]), 1e-5), 3)


def test_the_rank_is_estimated_if_not_given():
    data = measured(THREE, THREE_ALPHA, circle(20), delta=1e-3)
    assert np.array_equal(indicator(data, PLANE), indicator(data, PLANE, rank=3))


def test_memory_stays_near_the_output():
    data = measured(observation=sphere(64))
    tracemalloc.start()
    volume = indicator(data, Region([-15, 15] * 3, 0.1), rank=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < volume.nbytes + 100e6


def test_a_callback_sees_rising_progress_and_can_cancel():
    seen = []

    def progress(done, step):
        seen.append(done)
        if done > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        indicator(measured(), Region([-10, 10] * 3, 0.1), progress=progress)
    assert seen == sorted(seen)
