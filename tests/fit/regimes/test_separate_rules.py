"""Each threshold of the fit, with a case on either side of it. The fits are made by hand, and no search runs."""

from dataclasses import replace

import numpy as np
import pytest

from musicgui import Measurements, Region
from musicgui.fit.detection import DOUBTFUL
from musicgui.fit.problem import problem_of
from musicgui.fit.regimes.separate import beam, bodies, parts
from musicgui.fit.regimes.separate.regime import SeparateFrequencies
from musicgui.fit.regimes.separate.scanner import Scanner, with_point
from musicgui.fit.residual import Residual
from musicgui.fit.results.scale import scale_of
from musicgui.fit.search import faults, rivals
from musicgui.fit.search.regime import Candidate, Options
from musicgui.fit.search.score import log_evidence_ratio
from musicgui.fit.search.term_proposals import calibrates_channels
from musicgui.fit.solve.solver import refined
from musicgui.fit.state import empty_fit
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.distance import Distance
from musicgui.fit.terms.strengths import POINT, Shape, parameter_count
from validation.scenes import CUBE, FOUR, K, circle, sphere

HERE, THERE = FOUR[:2]


def made(*scatterers, shape=(40, 32), dimensions=3):
    """Each is a position, its strengths, and perhaps a shape. They do not couple, and `given` supplies the data."""
    layout, region = (sphere, CUBE) if dimensions == 3 else (circle, Region((-1, 1, -1, 1, 0, 0), 0.1))
    data = Measurements(np.ones(shape), layout(shape[0]), layout(shape[1]), K, dimensions=dimensions)
    fit = empty_fit(problem_of(data, region), np.zeros(1), False)
    for position, strengths, *form in scatterers:
        fit = fit.with_scatterer(np.array(position, float), np.array(strengths, complex).reshape(1, -1), *form)
    return fit


def echo(fit):
    return fit.model.values.reshape(fit.problem.shape)


def given(fit, values):
    return replace(fit, problem=replace(fit.problem, data=fit.problem.data.changed(values=values.reshape(1, -1))))


def energy(values):
    return np.sum(np.abs(values) ** 2)


def noise(seed=0, shape=(40, 32)):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def clutter(its_energy):
    pattern = np.outer(noise(1)[:, 0], noise(2)[0])
    return pattern * np.sqrt(its_energy / energy(pattern)) + 1e-5 * noise()


def judged(fit, region=CUBE):
    return Candidate(fit, SeparateFrequencies(fit.problem, Options("none", True), region))


def pays(larger, smaller, left):
    return log_evidence_ratio(*(judged(given(fit, echo(larger) + left)) for fit in (larger, smaller))) > 0


def test_noise_seldom_pays_for_a_doubtful_point_and_hardly_ever_for_a_confident_one():
    region, empty = Region([-0.6, 0.6] * 3, 0.1), made(shape=(20, 16))
    scanner = Scanner(empty.problem, region)
    peaks = np.array([scanner.best(Residual(given(empty, noise(seed, (20, 16)))), np.inf).power for seed in range(80)])
    assert 2 <= np.sum(peaks > judged(empty, region).regime.threshold_for(DOUBTFUL)) <= 16
    assert peaks.max() < judged(empty, region).regime.threshold
    assert 11 < 10 * np.log10(judged(made()).regime.threshold) < 13


@pytest.mark.parametrize(("variances", "taken"), [(7.5, False), (11, True)])
def test_a_dipole_must_explain_more_than_noise_would_give_it(variances, taken):
    point, body = made((HERE, 1)), made((HERE, [1, 0.1], Shape(1)))
    dipole = echo(body) - echo(point)
    left = noise() - dipole * np.vdot(dipole, noise()) / energy(dipole)
    assert pays(body, point, left * np.sqrt(energy(dipole) / variances)) == taken


@pytest.mark.parametrize(
    ("part", "too_little", "enough"), [("scatterer", 1.5, 6), ("shape", 0.12, 0.6), ("rig's term", 0.25, 1.2)]
)
def test_amid_clutter_a_part_must_explain_its_weight(part, too_little, enough):
    smaller = made((HERE, 1))
    larger = {
        "scatterer": made((HERE, 1), (THERE, 0.5)),
        "shape": made((HERE, [1, 0.1], Shape(1))),
        "rig's term": smaller.with_terms(Distance(np.array([0.1]), 0)),
    }[part]
    explained = energy(echo(larger) - echo(smaller))
    elsewhere = echo(made((FOUR[2], 1))) / np.sqrt(1280)
    assert not pays(larger, smaller, elsewhere * np.sqrt(explained / too_little) + 1e-5 * noise())
    assert pays(larger, smaller, elsewhere * np.sqrt(explained / enough) + 1e-5 * noise())


def test_clutter_that_is_nothing_like_a_point_hides_less():
    smaller, larger = made((HERE, 1)), made((HERE, 1), (THERE, 0.5))
    assert pays(larger, smaller, clutter(energy(echo(larger) - echo(smaller)) / 1.5))


@pytest.mark.parametrize(("share", "counted"), [(1e-5, 1e-4), (2e-3, 5e-3), (3e-2, 3e-2)])
def test_little_clutter_counts_for_more_than_it_shows(share, counted):
    whole = energy(echo(fit := made((HERE, 1))))
    candidate = judged(given(fit, echo(fit) + clutter(share * whole)))
    assert candidate.residual.charged_clutter[0] / whole == pytest.approx(counted, rel=0.3)


@pytest.mark.parametrize(
    ("share", "cluttered", "taken"), [(0.02, True, False), (0.12, True, True), (0.02, False, True)]
)
def test_amid_clutter_a_very_oblong_body_must_explain_much(share, cluttered, taken):
    point = made((HERE, 1))
    whole, waves = energy(echo(point)), noise(3)[1 : parameter_count(point.problem.data.space, Shape(2, 2)), 0]
    waves *= np.sqrt(share * whole / energy(echo(made((HERE, [0, *waves], Shape(2, 2))))))
    left = clutter(1e-5 * whole) if cluttered else 1e-3 * noise()
    assert pays(made((HERE, [1, *waves], Shape(2, 2))), point, left) == taken


@pytest.mark.parametrize(("odds", "named"), [(8, True), (60, False)])
def test_a_rival_is_a_place_within_the_odds(odds, named):
    both = np.column_stack([echo(made((each, 1))).ravel() for each in (HERE, THERE)])
    both /= np.linalg.norm(both, axis=0)
    wanted = np.sqrt([40, 40 - np.log(odds)])  # the data along each echo
    values = noise().ravel() + np.linalg.pinv(both.conj().T) @ (wanted - both.conj().T @ noise().ravel())
    best, other = (judged(with_point(given(made(), values), each)) for each in (HERE, THERE))
    assert bool(rivals.in_alternatives(best, [other])) == named


def blamed(gains, loudness=0.01, seed=0):
    """With these gains on the first observation channels."""
    fit = made((HERE, 1))
    values = echo(fit) * np.r_[gains, np.ones(40 - len(gains))][:, None]
    fit = given(fit, values + loudness * np.abs(echo(fit)) * noise(seed))
    return [(each.number, each.fault) for each in faults.wrong_gains(fit)]


@pytest.mark.parametrize(
    ("gain", "fault"),
    [(0, "dead"), (0.2, "dead"), (0.5, None), (2, None), (5, "strong"), (1j, None), (-1 + 0.4j, "reversed")],
)
def test_a_gain_is_faulty_only_far_from_the_others(gain, fault):
    assert blamed([gain]) == [(1, fault)] * bool(fault)


def test_on_a_wild_rig_a_channel_must_stand_apart_to_be_blamed():
    wild = np.exp(np.linspace(-0.8, 0.8, 39))
    assert blamed([5, *wild]) == []
    assert blamed([25, *wild]) == [(1, "strong")]


def test_a_weak_echo_blames_no_sound_channel_and_still_shows_a_dead_one():
    assert not any(blamed([], 3, seed) for seed in range(10))
    assert blamed([0], 1.2) == [(1, "dead")]


def test_where_too_many_channels_look_faulty_none_is_blamed():
    assert len(blamed([0] * 8)) == 8
    assert blamed([0] * 18) == []


def test_a_channel_that_hears_what_the_model_lacks_is_not_dead():
    fit = made((HERE, 1))
    values = echo(fit) + 0.01 * np.abs(echo(fit)) * noise()
    values[:3] = 0.75 * echo(made((THERE, 1)))[:3]
    assert faults.wrong_gains(given(fit, values)) == []


@pytest.mark.parametrize(("times", "named"), [(1.7, []), (2.6, [1])])
def test_a_channel_is_noisy_at_twice_the_others_noise(times, named):
    fit, left = made((HERE, 1)), 1e-3 * np.exp(1j * np.angle(noise()))
    left[0] *= times
    assert [each.number for each in faults.noisy_channels(given(fit, echo(fit) + left))] == named


def rows(fit):
    return len(parts.groups(Residual(given(fit, echo(fit) + 1e-3 * noise()))))


@pytest.mark.parametrize(("third_wave", "count"), [(0.08, 2), (0.5, 1)])
def test_a_body_reaches_as_far_as_its_strong_waves(third_wave, count):
    assert rows(made(([0, 0, 0], [1, 1, 1, third_wave], Shape(3)), ([1.5 / K, 0, 0], 1))) == count


@pytest.mark.parametrize(("apart", "count"), [(0.12, 1), (0.5, 2)])
def test_the_smallest_body_still_has_a_size(apart, count):
    assert rows(made(([0, 0, 0], [1, 0.01], Shape(1)), ([apart / K, 0, 0], 1))) == count


@pytest.mark.parametrize(
    ("shape", "strength", "doubtful"),
    [(Shape(4), 0.5, True), (Shape(2, 2), 0.5, True), (Shape(4), 2, False), (Shape(3), 0.5, False)],
)
def test_beside_a_body_that_needs_every_wave_a_point_must_explain_more_than_is_left(shape, strength, doubtful):
    body = 10 * np.eye(parameter_count(made().problem.data.space, shape))[0]
    fit = made((HERE, body, shape), (THERE, strength))
    assert parts.is_by_product(Residual(given(fit, echo(fit) + noise()))).tolist() == [False, doubtful]


@pytest.mark.parametrize(("left", "doubtful"), [(3, True), (1, False)])
def test_a_body_that_explains_little_of_the_clutter_may_be_a_piece_of_something_larger(left, doubtful):
    fit = made((HERE, [1, 0.1], Shape(1)))
    assert parts.is_by_product(Residual(given(fit, echo(fit) + clutter(left * energy(echo(fit))))))[0] == doubtful


@pytest.mark.parametrize(
    ("shape", "apart", "count"), [(Shape(2), 0.5, 1), (Shape(2), 0.7, 2), (POINT, 0.2, 1), (POINT, 0.3, 2)]
)
def test_amid_clutter_close_parts_are_one_row(shape, apart, count):
    strengths = np.eye(shape.order + 1)[0]
    fit = made(([0, 0, 0], strengths, shape), ([apart, 0, 0], strengths, shape))
    assert len(parts.groups(Residual(given(fit, echo(fit) + clutter(1))))) == count


@pytest.mark.parametrize(("faint", "taken"), [(0, False), (4, True)])
def test_faint_scatterers_lower_the_threshold_for_one_more(faint, taken):
    def strength(power):
        return np.sqrt(power / 1280)

    smaller = made(*[(place, strength(60)) for place in 1.2 * sphere(8)[:faint]])
    larger = smaller.with_scatterer(
        np.zeros(3), np.array([[strength(judged(smaller).regime.threshold - 0.7)]], complex)
    )
    extra, left = echo(larger) - echo(smaller), noise() / np.sqrt(np.mean(np.abs(noise()) ** 2))
    assert pays(larger, smaller, left - extra * np.vdot(extra, left) / energy(extra)) == taken


def test_noise_is_not_clutter_and_a_pattern_just_above_it_is():
    empty = made()
    assert all(Residual(given(empty, noise(seed))).is_noise for seed in range(200))
    assert not Residual(given(empty, noise() + clutter(150))).is_noise


def test_a_few_large_values_are_not_noise():
    assert not Residual(given(made(), noise() + 20 * np.eye(40, 32))).is_noise


def scale_code(error, deviations, coupling):
    """For a pair whose κ has this relative error, and lies this many such errors from its calibrated value."""

    def pair(kappa, left):
        fit = made(([0, 0, 0], 1), ([0.4, 0, 0], 1)).with_terms(Coupling(np.array([[kappa]], complex), True))
        return given(fit, echo(fit) + left)

    fit = refined(pair(1, 1e-4 * noise()))  # what it leaves moves no parameter
    size = error / np.sqrt(fit.covariance[1][0, fit.spans["Coupling"]][0])
    fit = pair(1 + deviations * error, size * fit.residual.reshape(40, 32))
    return scale_of(Residual(fit), coupling).finding.code


def test_the_gain_counts_as_measured_only_with_a_small_error():
    assert [scale_code(error, 0, "free") for error in (0.07, 0.3)] == ["scale_measured", "scale_unknown"]


def test_data_count_as_calibrated_unless_they_clearly_disagree():
    assert [scale_code(0.01, each, "auto") for each in (1.3, 2.3)] == ["scale_confirmed", "scale_measured"]


@pytest.mark.parametrize(("channels", "count", "needed"), [(10, 3, True), (20, 3, False), (13, 8, True)])
def test_the_wide_search_is_for_few_values_and_few_scatterers(channels, count, needed):
    fit = made(*[(each, 1) for each in sphere(count)], shape=(channels, channels))
    assert beam.needed(judged(fit)) == needed


def test_the_wide_search_follows_more_than_the_highest_peak():
    empty = given(made(shape=(14, 14)), echo(made(*[(each, 1) for each in FOUR], shape=(14, 14))))
    starts = beam._extended([empty], Scanner(empty.problem, CUBE))
    assert len(starts) >= 4
    assert sum(not len(rivals.strangers(each.positions, made(*[(at, 1) for at in FOUR]))) for each in starts) >= 3


@pytest.mark.parametrize(
    ("shape", "learnt"), [((40, 8), True), ((40, 4), False), ((400, 20), True), ((900, 20), False)]
)
def test_channels_are_calibrated_with_enough_values_for_each_and_not_too_many_of_them(shape, learnt):
    assert calibrates_channels(made(shape=shape)) == learnt


@pytest.mark.parametrize(("dimensions", "order", "oblong"), [(3, 4, 2), (2, 8, 3)])
def test_the_largest_shapes(dimensions, order, oblong):
    shapes = POINT, Shape(order, oblong), Shape(order + 1), Shape(order, oblong + 1)
    possible = [bodies.possible(made(dimensions=dimensions), each, HERE, np.empty((0, 3))) for each in shapes]
    assert possible == [True, True, False, False]


def test_a_bodys_centre_is_found_from_a_point_beside_it():
    values = echo(made((HERE, [0.2, 1, -1], Shape(2))))
    fit = with_point(given(made(), values + 1e-3 * noise()), HERE + np.array([0.3, 0.25, 0.1]))
    assert np.linalg.norm(next(bodies.merged(fit, [0])).start.positions[0] - HERE) < 0.02
