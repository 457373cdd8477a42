"""The fast kernels for any aperture, against formulas that use nothing of the product's."""

import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest

from musicgui import Antennas, Measurements, Region, indicator, response_matrix
from musicgui.base.progress import Cancelled
from musicgui.imaging.any_aperture import tiles
from musicgui.imaging.matched import matched_at, matched_power
from musicgui.physics.apertures import Aperture
from validation.scenes import SKEW, K, antenna_fields, circle, grid_points, noisy, sphere

LINE = np.outer(np.arange(24) / 2 - 6, [1, 0, 0])
GRID = grid_points([np.arange(6) - 3, np.arange(6) - 3, [0]])
CUBE, SQUARE = Region([-2, 2] * 3, 0.05), Region([-8, 8, -8, 8, 0, 0], 0.025)


def simulated(observation, incidence=None, dimensions=3, k=(K,), delta=0.0, positions=SKEW):
    sides = observation, observation if incidence is None else incidence
    values = np.array([response_matrix(positions, -1.5 * each / K, each, *sides, dimensions=dimensions) for each in k])
    return Measurements(noisy(values, delta, 0), *sides, k, dimensions=dimensions)


def some_points(volume, axes, places):
    """At random, the highest, and those round each antenna."""
    near = [np.abs(axis[:, None] - places[:, number]).argmin(axis=0) for number, axis in enumerate(axes)]
    near = np.transpose(near)[:, None] + grid_points([[-2, 0, 1]] * 3)
    flat = np.random.default_rng(0).integers(0, volume.size, 1500)
    flat = np.append(flat, np.argpartition(-volume.ravel(), min(200, volume.size - 1))[:200])
    flat = np.append(flat, np.ravel_multi_index(tuple(near.reshape(-1, 3).T), volume.shape, mode="clip"))
    index = np.unravel_index(flat, volume.shape)
    return np.column_stack([axis[at] for axis, at in zip(axes, index, strict=True)]), volume[index]


def check(data, region, side="observation", rank=3, **options):
    volume = indicator(data, region, rank, side=side, **options)
    assert np.isfinite(volume).all()
    points, got = some_points(volume, region.axes, np.vstack([each.places for each in data.sides]))
    squares = []
    for wave, k in enumerate(data.k):
        for axis in {"observation": [0], "incidence": [1], "both": [0, 1]}[side]:
            aperture, matrix = data.sides[axis], data.matrix(wave)
            signal = np.linalg.svd(matrix.T if axis else matrix)[0][:, :rank]
            if isinstance(aperture, Antennas):
                phi = antenna_fields(aperture.positions, k, points, data.dimensions)
            else:
                phi = aperture.field(np.array([k]), points)[0].T
            phi = phi / np.sqrt(np.mean(np.abs(phi) ** 2, axis=0))
            squares.append(np.linalg.norm(phi - signal @ (signal.conj().T @ phi), axis=0) ** 2)
    expected = np.mean(squares, axis=0) ** -0.5
    assert np.abs(got / expected - 1)[expected < 1e6].max(initial=0) < 1e-3
    assert (got[expected >= 1e6] > 0.99e6).all()


@pytest.mark.parametrize(
    ("places", "dimensions", "region"),
    [
        (8 * sphere(40), 3, CUBE),
        (3.6 * sphere(40), 3, CUBE),
        (1.7 * sphere(20), 3, CUBE),
        (1e6 * sphere(30), 3, CUBE),
        (GRID - [0, 0, 2], 3, CUBE),
        (GRID - [0, 0, 9], 3, CUBE),
        (LINE - [0, 5, 0], 3, SQUARE),
        (LINE - [0, 8, 0], 2, SQUARE),
        (13 * circle(30), 2, SQUARE),
        (90 * circle(30), 2, CUBE),
        (9 * sphere(30), 3, Region([-300, 300, 0, 0, 0, 0], 0.02)),
        (9 * sphere(30), 3, Region([-5, 5, 1, 1, -5, 5], 0.02)),
        (GRID, 3, Region([0] * 6, 1)),
    ],
)
def test_the_indicator_near_far_and_with_antennas_on_grid_points(places, dimensions, region):
    check(simulated(Antennas(places), dimensions=dimensions), region)


@pytest.mark.parametrize("seed", range(12))
def test_random_rigs_at_any_scale_and_offset(seed):
    generator = np.random.default_rng(seed)
    scale, centre = 10.0 ** generator.choice([-7, 0, 7]), generator.uniform(-1, 1, 3) * generator.choice([0, 1e3])
    step, cells = generator.choice([0.002, 0.03, 0.1, 0.5]), generator.integers(2, 110, 3) * (generator.random(3) > 0.2)
    places = sphere(generator.choice([8, 24, 64])) * (step * cells.max() + 0.3) * generator.choice([0.4, 1, 2, 30])
    spots = np.unique(generator.integers(0, cells + 3, (3, 3)), axis=0)
    antennas = Antennas((centre + step * cells / 2 + places) * scale)
    data = simulated(
        antennas, k=[K / scale], delta=generator.choice([0, 0.1]), positions=(centre + step * spots) * scale
    )
    check(data, Region(np.column_stack([centre, centre + step * cells]) * scale, step * scale), rank=len(spots))


@pytest.mark.parametrize(("side", "method"), [("incidence", "svd"), ("both", "pinv")])
def test_several_frequencies_with_plane_waves_on_one_side(side, method):
    check(simulated(sphere(20), Antennas(6 * sphere(24)), k=[3, 5, K], delta=0.05), CUBE, side, method=method)


@dataclass(frozen=True, eq=False)
class Beams(Aperture):
    """Sources with a narrow beam, which answer only what they must, and do not say where they stand."""

    at: np.ndarray

    def waves(self, k, points, order):
        beam = np.exp(-((points @ np.cross(self.at, [0.1, 0.2, 0.2]).T) ** 2))
        return Antennas(self.at).waves(k, points, order) * beam[:, None]

    def headings(self, point):
        return Antennas(self.at).headings(point)

    def take(self, channels):
        return Beams(self.at[channels])


@pytest.mark.parametrize("distance", [1.5, 6])
def test_a_new_aperture_works_at_once(distance):
    check(simulated(Beams(distance * sphere(12)), delta=0.01), Region(CUBE.bounds, 0.08))


def test_a_tile_whose_band_was_underestimated_is_done_again(monkeypatch):
    monkeypatch.setattr(tiles, "_NEARNESS", 0)
    check(simulated(Antennas(GRID - [0, 0, 2.1])), CUBE)


def check_matched(data, region):
    for fine, error in ((True, 1e-4), (False, 5e-2)):
        power = matched_power(data, region.axes, fine)
        points, got = some_points(power, region.axes, data.observation.places)
        expected = np.sum(np.abs(matched_at(data, points)) ** 2, axis=0)
        assert np.abs(got - expected).max() < error * expected.max()


def only(data, rows, columns):
    values = np.array([data.matrix(wave)[rows, columns] for wave in range(len(data.k))])
    values[0, 1] = np.nan
    return Measurements(values, *data.sides, data.k, pairs=np.column_stack([rows, columns]), dimensions=data.dimensions)


@pytest.mark.parametrize("delta", [0, 1])
@pytest.mark.parametrize("sides", [[Antennas(GRID - [0, 0, 2])], [sphere(34), Antennas(7 * sphere(40))]])
def test_the_matched_filter_of_a_whole_matrix(sides, delta):
    check_matched(simulated(*sides, delta=delta), Region(CUBE.bounds, 0.1))


def test_the_matched_filter_keeps_a_weak_scatterer_beside_a_strong_one_outside():
    antennas = Antennas(GRID / 2 - [0, 0, 6])
    values = sum(w * response_matrix([at], 1, K, antennas, antennas) for w, at in ((1, [9, 0, -3]), (1e-3, SKEW[0])))
    check_matched(Measurements(values, antennas, antennas, K), Region([-1, 1] * 3, 0.06))


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(
    "sides", [[Antennas(14 * circle(40))], [circle(40), -circle(40)], [circle(40), Antennas(LINE + 0.01)]]
)
def test_the_matched_filter_of_backscatter_and_of_half_a_matrix(sides, dimensions):
    data, region = simulated(*sides, dimensions=dimensions, k=[4, 5, K]), Region(SQUARE.bounds, 0.1)
    check_matched(only(data, np.arange(40), np.arange(40) % len(data.incidence)), region)
    check_matched(only(data, *np.triu_indices(24)), region)


def test_memory_stays_near_the_output_and_progress_rises():
    data, seen = simulated(Antennas(30 * sphere(32))), []
    tracemalloc.start()
    volume = indicator(data, Region([-6, 6] * 3, 0.05), 3, progress=lambda done, step: seen.append(done))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < volume.nbytes + 60e6
    assert (np.diff(seen) > -1e-12).all()


def test_it_can_be_cancelled():
    def progress(done, step):
        if done > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        indicator(simulated(Antennas(3 * sphere(20))), CUBE, progress=progress)
