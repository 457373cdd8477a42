"""A distorted measurement makes no confident ghost, and the fault is named at its size."""

import tomllib
from functools import partial

import numpy as np
import pytest

from musicgui import Antennas, FarField, Measurements, Region, locate, read_measurements, response_matrix, simulate
from validation import distortions, simulated
from validation.cases import tally_of
from validation.rigs import INCIDENCE, OBSERVATION
from validation.scenes import CUBE, FOUR, SKEW, TANK, K, circle, confident, exactly, noisy, sample, sphere, worst_error


def codes(result):
    return [notice.code for notice in result.notices]


def located(distort, truth=SKEW, alpha=(-1.2, -1.5, -1.8)):
    values = distort(response_matrix(truth, alpha, K, OBSERVATION, INCIDENCE))
    return locate(FarField(noisy(values, 0.01, 0), OBSERVATION, INCIDENCE, K), CUBE)


@pytest.mark.parametrize("size", [1, 1 / 3])
@pytest.mark.parametrize("name", distortions.MODELLED)
def test_each_modelled_fault_is_named_and_makes_no_ghost(name, size):
    distort, named = distortions.MODELLED[name]
    tally = tally_of(partial(simulated.distorted, distort=distort, size=size, named=named), [0])
    assert tally.right == tally.reported == [True]


@pytest.mark.parametrize("name", distortions.UNMODELLED)
def test_a_fault_that_is_not_modelled_makes_no_confident_ghost(name):
    tally = tally_of(partial(simulated.distorted, distort=distortions.UNMODELLED[name]), [0])
    assert tally.false == [0]
    assert tally.mean("found") >= 0.5


def test_the_faults_of_one_receiver_are_learnt_together_at_their_sizes():
    def receiver(values):
        values = values / np.sqrt(1 + np.abs(values / np.abs(values).max()) ** 2)
        return values + 0.08 * values.conj() + 0.3 * np.sqrt(np.mean(np.abs(values) ** 2))

    result = located(receiver)
    assert exactly(result, SKEW, 0.002)
    assert (result.rig.offset, result.rig.iq_imbalance) == pytest.approx((0.3, 0.08), rel=0.05)
    assert result.rig.compression_db == pytest.approx(3, abs=0.5)
    assert "offset_or_origin" in codes(result)


def test_a_scatterer_at_the_origin_is_kept_and_said_to_look_like_an_offset():
    truth = np.array([[0, 0, 0], SKEW[0]])
    result = located(lambda values: values, truth, (-300, -200))  # so weak that multiple scattering cannot tell
    assert exactly(result, truth, 0.002)
    assert result.rig is None
    assert "offset_or_origin" in codes(result)


@pytest.mark.parametrize("ratio", [1, 8])
def test_a_scene_that_is_symmetric_is_no_iq_imbalance(ratio):
    truth = np.array([SKEW[0], -SKEW[0]])
    result = located(lambda values: values, truth, (-300, -300 * ratio))
    assert exactly(result, truth, 0.005)
    assert result.rig is None


def test_a_drift_that_looks_like_a_shift_widens_the_error_bars_to_hold_it():
    """The directions on both sides are in the order of their heights, so a phase that grows is a shift along z."""
    values = response_matrix(SKEW, [-1.5] * 3, K, sphere(40), sphere(32))
    values *= np.exp(1j * np.radians(40) * np.linspace(0, 1, 40))[:, None]
    result = locate(FarField(noisy(values, 0.01, 0), sphere(40), sphere(32), K), CUBE)
    assert exactly(result, SKEW, 0.06)
    assert result.rig.drift_phase_deg == pytest.approx(40, rel=0.1)
    for row in confident(result):
        error = SKEW[np.linalg.norm(SKEW - row.position, axis=1).argmin()] - row.position
        assert abs(error[2]) < 2 * row.sigma[2]
        assert row.sigma[2] > 0.01


def test_a_turn_of_the_transmitters_is_reported_as_that():
    truth, turn = FOUR[:3] * [1, 1, 0], np.radians(2)
    turned = circle(20) @ [[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
    values = noisy(response_matrix(truth, [-1.5] * 3, K, Antennas(8 * circle(24)), Antennas(7 * turned)), 0.01, 0)
    data = Measurements(values, Antennas(8 * circle(24)), Antennas(7 * circle(20)), K, dimensions=3)
    result = locate(data, Region([-2, 2, -2, 2, 0, 0], 0.1))
    assert result.rig.incidence.turn_deg == pytest.approx(2, abs=0.05)
    assert result.rig.incidence.position_spread is None
    assert all(
        np.linalg.norm(truth - row.position, axis=1).min() < 2 * np.linalg.norm(row.sigma) for row in confident(result)
    )


def test_shifts_across_the_line_of_sight_are_reported_as_directions():
    truth, angles = (
        FOUR[:3] * [1, 1, 0],
        np.radians(np.arange(20) * 18 + 1.5 * np.random.default_rng(0).normal(size=20)),
    )
    sources = Antennas(40 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    values = noisy(response_matrix(truth, [-1.5] * 3, K, Antennas(40 * circle(24)), sources), 0.01, 0)
    data = Measurements(values, Antennas(40 * circle(24)), Antennas(40 * circle(20)), K, dimensions=3)
    side = locate(data, Region([-2, 2, -2, 2, 0, 0], 0.1)).rig.incidence
    assert side.position_spread is None
    assert 0.7 < side.pointing_spread_deg < 2


def test_the_fresnel_rig_has_turned_sources_and_the_metal_bar_no_alpha():
    rods = locate(read_measurements(sample("fresnel/twodielTM_8f.txt"), frequency=4e9), TANK)
    assert abs(rods.rig.incidence.turn_deg) == pytest.approx(2, abs=0.5)
    bar = locate(read_measurements(sample("fresnel/rectTM_cent.txt"), frequency=4e9), TANK)
    assert bar.scatterers[0].alpha is None
    assert bar.rig is None or bar.rig.incidence.position_spread is None


def test_the_rod_beside_foam_is_not_advised_to_be_mirrored():
    result = locate(read_measurements(sample("fresnel/FoamDielExtTM.exp")), TANK)
    assert "other_convention" not in codes(result)
    assert confident(result)
    assert all(-0.071 < row.position[0] < 0.005 and abs(row.position[1]) < 0.005 for row in confident(result))


@pytest.mark.parametrize("seed", range(6))
def test_an_ordinary_rig_is_plausible(seed):
    table = tomllib.loads(sample("scenes/ordinary_rig.toml").read_text("utf-8"))
    result = locate(simulate(table | {"noise": {"delta": 0.02, "seed": seed}}), Region([-2, 2, -2, 2, 0, 0], 0.1))
    assert worst_error(confident(result), [[0.8, 0, 0], [-0.5, 0.6, 0]]) < 0.02


def test_an_ideal_frame_has_no_false_gain():
    for row in confident(locate(read_measurements(sample("scenes/ideal_frame.csv")))):
        assert abs(row.alpha + 19.4) < 3 * abs(row.alpha_sigma) < 1.5


def test_alpha_has_an_error_bar_that_covers():
    tally = tally_of(simulated.coupled, range(12))
    assert 0.88 < tally.mean("alpha_covered") < 1


def test_alpha_is_unknown_where_a_calibration_would_make_a_scatterer_impossibly_strong():
    for gain, known in ((1, True), (1e3, False)):
        (row,) = confident(located(lambda values, gain=gain: gain * values, SKEW[:1], [-1.2]))
        assert (row.alpha is not None, row.alpha_sigma is not None) == (known, known)


def test_on_a_rough_rig_two_close_cylinders_are_not_left_as_one_oblong_body():
    assert tally_of(partial(simulated.ordinary_rig, dimensions=2), [40003]).right == [True]


def test_errors_of_pointing_do_not_focus_a_lone_target_into_a_flat_region():
    assert tally_of(simulated.off_the_plane, [40002]).false == [0]
