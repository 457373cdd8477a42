from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import FarField, Region, locate, read_far_field
from musicgui.base.progress import Cancelled
from validation import simulated
from validation.cases import tally_of
from validation.scenes import (
    BOX,
    CUBE,
    CYLINDERS,
    PLANE,
    SKEW,
    SKEW_ALPHA,
    TANK,
    THREE,
    THREE_ALPHA,
    K,
    circle,
    confident,
    exactly,
    measured,
    noisy,
    paired,
    sample,
    soft_spheres,
    sphere,
    with_gaps,
    with_values,
    worst_error,
)


def said(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("delta", [0, 0.001, 0.2])
@pytest.mark.parametrize("fit", [True, False])
def test_the_papers_three_scatterers(delta, fit):
    result = locate(measured(THREE, THREE_ALPHA, circle(20), delta=delta, seed=1), PLANE, fit=fit)
    assert result.rank == 3
    assert worst_error(confident(result), THREE) < 0.2 * delta + 1e-6
    assert all(each.sigma[2] == 0 for each in result.scatterers)


@pytest.mark.parametrize("scale", [1e-7, 1, 1e7])
def test_exact_data_give_exact_positions_and_alpha_strongest_first(scale):
    region = Region(np.array(BOX.bounds) * scale, 0.1 * scale)
    result = locate(measured(SKEW * scale, SKEW_ALPHA / scale, k=K / scale), region, truth=SKEW * scale)
    assert_allclose([each.position / scale for each in result.scatterers], SKEW, atol=1e-8)
    assert_allclose([each.alpha * scale for each in result.scatterers], SKEW_ALPHA, atol=1e-7)
    assert max(each.error for each in result.scatterers) < 1e-8 * scale
    assert (result.warnings, result.missed, round(result.explained, 9)) == ([], [], 1)


def test_rates_in_the_papers_settings():
    tally = tally_of(simulated.paper, range(33))
    assert tally.mean("found") > 0.95
    assert tally.mean("false") < 0.1


@pytest.mark.parametrize(("case", "runs"), [(simulated.coupled, 25), (simulated.near_field, 15)])
def test_strongly_coupled_scenes_reach_the_bound_with_honest_error_bars(case, runs):
    tally = tally_of(case, range(runs))
    assert tally.mean("right") > 0.9
    assert 0.8 < tally.error_over_bound < 1.2
    assert 0.9 < tally.mean("covered") < 0.99
    assert np.median(tally.alpha_errors) < 0.05


def test_a_close_pair_is_split():
    assert tally_of(simulated.close_pair, range(10)).mean("right") >= 0.9


def test_noise_alone_gives_no_confident_scatterer():
    assert tally_of(simulated.pure_noise, range(50)).mean("false") <= 0.02


def test_a_weak_scatterer_is_found_beside_a_strong_one():
    assert tally_of(simulated.weak_beside_strong, range(10)).mean("right") >= 0.9


@pytest.mark.parametrize("spoiled", [False, True])
def test_finite_spheres_get_no_extra_points(spoiled):
    tally = tally_of(partial(simulated.small_spheres, spoiled=spoiled), range(8))
    assert all(tally.right)
    assert tally.mean("covered") > 0.9


def test_a_weak_scatterer_is_not_lost_among_finite_spheres():
    values = soft_spheres(SKEW, [0.07, 0.06, 0.002], sphere(40), sphere(28))
    found, errors = paired(confident(locate(FarField(noisy(values, 0.005, 0), sphere(40), sphere(28), K), BOX)), SKEW)
    assert errors[2] < 3 * found[2].sigma.max() < 0.25


def test_twenty_scatterers_are_found():
    assert tally_of(simulated.twenty, [0]).right == [True]


def test_the_fit_reports_progress_and_can_be_cancelled():
    def progress(done, step):
        if step == "Fitting the model" and done > 0.35:
            raise Cancelled

    with pytest.raises(Cancelled):
        locate(measured(delta=0.1), BOX, progress=progress)


@pytest.mark.parametrize("gain", [1e-9, 40j, 1e9])
def test_multiple_scattering_reveals_an_unknown_gain(gain):
    result = locate(with_gaps(measured(delta=0.01, gain=gain), 0.2), BOX)
    assert_allclose([each.alpha for each in paired(result.scatterers, SKEW)[0]], SKEW_ALPHA, rtol=0.03)
    assert "not on a calibration" in result.calibration


def test_without_multiple_scattering_alpha_needs_a_calibration():
    data = measured(delta=0.01, multiple_scattering=False)
    assert [each.alpha for each in confident(locate(data, BOX))] == [None] * 3
    assert_allclose([each.alpha for each in confident(locate(data, BOX, coupling="none"))], SKEW_ALPHA, rtol=0.01)


def test_alpha_of_a_lone_scatterer_is_said_to_rest_on_the_calibration():
    data = measured(SKEW[:1], -1.2, delta=0.01)
    assert said(locate(data, BOX), "calibrated")
    assert locate(data, BOX, coupling="free").scatterers[0].alpha is None


def test_several_frequencies_share_positions_and_keep_their_own_strengths():
    k, factors = [4.0, K, 8.0], [1, 1.5, 2]
    parts = [
        measured(SKEW, SKEW_ALPHA * f, k=each, delta=0.05, seed=int(each)) for each, f in zip(k, factors, strict=True)
    ]
    result = locate(FarField([part.values for part in parts], sphere(32), sphere(32), k), BOX)
    found, errors = paired(confident(result), SKEW)
    assert errors.max() < 0.003
    assert_allclose([each.alphas for each in found], np.outer(SKEW_ALPHA, factors), rtol=0.03)
    assert found[0].sigma.max() < locate(parts[1], BOX).scatterers[0].sigma.min()


def test_a_resonant_scatterer_does_not_hide_the_others_in_exact_data():
    result = locate(measured(THREE, [1j, 3 + 5j, 2], circle(30), k=4 * np.pi), PLANE)
    assert exactly(result, THREE, 1e-6)


def test_a_marginal_candidate_is_listed_as_doubtful():
    runs = [locate(measured(SKEW[:2], [-1, 70], delta=0.2, seed=seed), BOX).scatterers for seed in range(30)]
    doubtful = [each for run in runs for each in run if not each.confident]
    assert any(np.linalg.norm(each.position - SKEW[1]) < 0.25 for each in doubtful)
    assert all(8 < each.snr < 14 for each in doubtful)


def test_noise_mirrored_by_reciprocity_raises_no_false_alarms():
    data, counts = measured(incidence=-sphere(32)), []
    for seed in range(20):
        values = noisy(data.values, 0.1, seed)
        counts.append(len(confident(locate(with_values(data, (values + values.T) / 2), BOX))))
    assert counts.count(3) >= 19


def test_a_scatterer_outside_the_region_is_allowed_for_and_reported():
    result = locate(measured(SKEW + np.outer([0, 0, 3], [1, 0, 0]), delta=0.01), BOX)
    assert exactly(result, SKEW[:2], 0.002)
    assert said(result, "(3.1, 0.25, -0.9)")


def test_one_incident_wave_is_enough_for_the_fit():
    assert exactly(locate(measured(observation=sphere(60), incidence=sphere(1), delta=0.01), BOX), SKEW, 0.01)


def test_the_measured_cylinders():
    data = read_far_field(sample("two_cylinders_measured.csv"))
    result = locate(data, TANK)
    assert worst_error(result.scatterers, CYLINDERS) < 0.003
    assert len(confident(result)) == result.rank == 2
    assert said(result, "not quite point-like")
    assert worst_error(locate(data, TANK, fit=False).scatterers[:2], CYLINDERS) < 0.008


def test_the_five_spheres():
    centres = [[0.8, -0.35, 0.4], [-0.6, 0.7, -0.15], [0.1, 0.25, -0.9], [-0.3, -0.85, 0.55], [0.45, 0.05, 0.75]]
    found, errors = paired(confident(locate(read_far_field(sample("five_spheres.csv")), CUBE)), centres)
    assert errors.max() < 0.01
    assert_allclose([each.alpha for each in found], [-1.54, -1.95, -1.26, -2.62, -1.72], rtol=0.03)


def test_two_close_points_are_not_taken_for_one_oblong_body():
    tally = tally_of(simulated.near_field, [20010, 20013, 20034])
    assert all(tally.right)
    assert tally.error_over_bound < 1.5


def test_a_curvature_that_noise_could_give_names_no_other_convention():
    assert tally_of(simulated.coupled, [20271]).right == [True]


def test_noise_that_is_the_same_at_close_frequencies_raises_no_false_alarms():
    k, counts = K * np.array([0.97, 1, 1.03]), []
    clean = np.array([measured(k=each).values for each in k])
    for seed in range(6):
        noise = noisy(clean[1], 0.1, seed) - clean[1]
        counts.append(len(confident(locate(FarField(clean + noise, sphere(32), sphere(32), k), BOX))))
    assert counts == [3] * 6
