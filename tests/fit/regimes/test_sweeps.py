"""The fit of a band: on simulated sweeps and traces, and on the measured echoes."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import Region, locate, read_measurements
from musicgui.physics.phasors import phasors
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from musicgui.workflow import run
from validation import echoes, simulated, sweeps
from validation.cases import tally_of
from validation.scenes import confident, exactly, paired, sample, worst_error

WATER = Region([-0.008, 0.008, 0, 0, 0.015, 0.031], 0.0002)


def codes(result):
    return [each.code for each in result.notices]


def in_mm(name, bounds, step, **options):
    result = locate(read_measurements(sample(f"echoes/{name}"), **options), Region(np.array(bounds) / 1e3, step / 1e3))
    return result, confident(result)


def brightest(result):
    index = np.unravel_index(result.volume.argmax(), result.volume.shape)
    return np.array([axis[at] for axis, at in zip(result.region.axes, index, strict=True)])


@pytest.mark.parametrize("digits", [17, 9, 3])
def test_phasors_are_exponentials_however_k_was_rounded(digits):
    k, paths = np.round(np.linspace(5, 7.77, 50), digits), np.linspace(-30, 30, 12).reshape(3, 4)
    assert_allclose(phasors(k, paths), np.exp(1j * k[:, None, None] * paths), atol=1e-10)


@pytest.mark.parametrize("layout", sweeps.PAIRS)
def test_any_pairs_give_the_count_the_delay_and_honest_error_bars(layout):
    tally = tally_of(partial(simulated.sweep, layout=layout), range(4))
    assert all(tally.right)
    assert tally.mean("covered") > 0.8
    assert tally.mean("reported") >= 0.75


def test_exact_calibrated_backscatter_gives_exact_positions_and_alpha():
    data, region, truth, _ = sweeps.swept(1, noise=0, ideal=True)
    result = locate(data, region)
    assert exactly(result, truth, 1e-5)
    assert codes(result) == ["no_subspace"]
    for each in result.scatterers:
        assert_allclose(each.alphas, each.alphas[0].real, atol=1e-3)  # as simulated: real, and the same throughout


def test_the_image_is_drawn_without_the_delay_unless_it_is_asked_for_as_measured():
    data, region, truth, _ = sweeps.swept(0)
    corrected, plain = (locate(data, region, corrected_image=each) for each in (True, False))
    assert np.linalg.norm(truth - brightest(corrected), axis=1).min() < 0.1
    assert plain.volume.max() < 0.5 * corrected.volume.max()


@pytest.mark.parametrize("layout", ["turntable", "matrix"])
def test_strengths_that_are_not_smooth_are_left_free(layout):
    data, region, truth, _ = sweeps.swept(0, layout, strengths=sweeps.resonant)
    result = locate(data, region)
    assert exactly(result, truth, 0.01)
    assert "free_strengths" in codes(result)


def test_a_response_that_is_not_smooth_is_shared():
    data, region, truth, _ = sweeps.swept(2)
    rough = np.exp(0.3 * np.random.default_rng(0).normal(size=(len(data.k), 2)) @ [1, 1j])
    result = locate(data.changed(values=data.values * rough[:, None]), region)
    assert exactly(result, truth, 0.01)
    assert "free_strengths" not in codes(result)


def test_noise_alone_gives_nothing_confident():
    data, region, _, _ = sweeps.swept(0)
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(size=(*data.values.shape, 2)) @ [1, 1j]
        assert not confident(locate(data.changed(values=noise), region))


def test_a_mirror_image_is_named_as_the_rival():
    traces = echoes.echoes(echoes.TARGETS[:1], times=(0, 40e-6))
    (found,) = locate(traces, Region([-0.005, 0.001, 0, 0, -0.022, 0.022], 0.0005)).scatterers[:1]
    assert not found.confident
    assert_allclose(found.rival, found.position * [1, 1, -1], atol=1e-4)


@pytest.mark.parametrize("pairs", ["full", "half", "scan"])
def test_traces_give_their_targets_beside_a_wall_and_ring_down(pairs):
    traces = echoes.echoes(strengths=[1, 0.5], pairs=pairs, wall=0.036, ring_down=20, noise=0.05, delay=0.4e-6)
    found, errors = paired(confident(locate(traces, WATER)), echoes.TARGETS)
    assert errors.max() < 1e-4
    assert (np.abs([each.position for each in found] - echoes.TARGETS) <= 3 * np.array([e.sigma for e in found])).all()


def test_two_targets_on_one_bearing_are_not_taken_for_a_ringing_pulse():
    targets = np.array([[0, 0, 0.020], [0, 0, 0.0225]])
    assert exactly(locate(echoes.echoes(targets, [1, 0.3]), WATER), targets, 1e-4)


@pytest.mark.parametrize(("name", "count"), [(examples.TURNTABLE, 4), (examples.ECHOES, 3)])
def test_the_shipped_examples(name, count):
    result = run(read_scenario(name)).outcome.result
    assert len(confident(result)) == count


def test_plain_peaks_of_traces_are_separate_targets():
    assert exactly(locate(echoes.echoes(strengths=[1, 1.5]), WATER, fit=False), echoes.TARGETS, 2e-4)


def test_the_turntable_sample():
    result = locate(read_measurements(sample("scenes/turntable.csv")), sweeps.DISC)
    assert exactly(result, np.array([[1.6, -0.6, 0], [-1.2, 1.4, 0], [0.2, 0.4, 0], [-0.8, -1.6, 0]]), 0.02)
    assert result.rig.delay == pytest.approx(1.3, abs=0.05)


def test_the_measured_pins():
    result, found = in_mm("steel_pins.npz", [-18, 18, 0, 0, 32, 50], 0.1)
    assert worst_error(found, np.array([[-9.49, 0, 42.61], [10.55, 0, 37.61]]) / 1e3) < 4e-4
    assert result.volume.max() > 10 * np.median(result.volume)


def test_the_measured_scan():
    result, found = in_mm("pin_scan.npz", [15, 100, 0, 0, 45, 69], 0.3)
    truth = np.array([[29.78, 0, 50.85], [48.77, 0, 55.46], [69.32, 0, 60.40], [88.58, 0, 65.72]])
    assert worst_error(found, truth / 1e3) < 1e-3
    assert result.rig.element_width == pytest.approx(0.006, rel=0.3)


def test_the_measured_notch():
    _, found = in_mm("notch_v7.mat", [-12, 12, 0, 0, 12, 30], 0.3)
    assert worst_error(found, np.array([[-2.06, 0, 20.01]]) / 1e3) < 1.3e-3


def test_the_measured_aluminium():
    _, found = in_mm("aluminium_3d.mat", [-8, 13, -10, 4, 24, 35], 1)
    assert worst_error(found, np.array([[-2.33, -3.89, 26.91], [7.90, -3.43, 31.70]]) / 1e3) < 1e-3


def test_the_measured_phantom():
    result, found = in_mm("phantom.csv", [-36, 36, -36, 36, 8, 54], 2, background=sample("echoes/phantom_turned.csv"))
    assert np.linalg.norm(1e3 * brightest(result) - [15.8, 2.0, 26.3]) < 6
    (target,) = found
    assert np.linalg.norm(1e3 * target.position - [15, 0, 35]) < 12
    assert (target.order, target.parts > 1) == (0, True)
    assert "merged_points" in codes(result)
    assert "bodies" not in codes(result)
    assert min(each.sigma.min() for each in result.scatterers) > 2e-3


def test_random_traces_give_nothing_confident():
    assert not confident(locate(read_measurements(sample("echoes/layout_only.mfmc"))))


def test_errors_of_single_pairs_are_not_fitted_by_ghosts_with_free_strengths():
    assert tally_of(simulated.uneven_pairs, [40005]).right == [True]
