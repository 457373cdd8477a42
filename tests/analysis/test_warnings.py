"""Each warning appears when it should, and its cure removes it."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from musicgui import Region, locate
from validation.scenes import (
    BOX,
    PLANE,
    SKEW,
    THREE,
    THREE_ALPHA,
    circle,
    exactly,
    measured,
    sphere,
    with_gaps,
    with_values,
)


def warning(result, words):
    return next((each for each in result.warnings if words in each), None)


def test_a_sound_set_up_gives_no_warning():
    assert locate(measured(delta=0.05), BOX).warnings == []


@pytest.mark.parametrize(
    "directions", [circle(24), Rotation.from_rotvec([0.5, 0.2, 0]).apply(circle(24)), 0.8 * circle(24) + [0, 0, 0.6]]
)
def test_directions_in_any_one_plane(directions):
    data = measured(SKEW * [1, 1, 0], observation=directions, delta=0.01)
    result = locate(data, BOX)
    assert warning(result, "lie in one plane")
    assert min(each.sigma[2] for each in result.scatterers if each.confident) > 0.05
    level = np.ptp(directions[:, 2]) == 0
    assert bool(warning(locate(data, Region((-2, 2, -2, 2, 0, 0), 0.1)), "one plane")) != level


@pytest.mark.parametrize("height", [0, 0.6])
@pytest.mark.parametrize("region", [None, Region((-2, 2, -2, 2, 0, 0), 0.1)])
def test_a_tilted_ring_or_cone_leaves_the_height_open(height, region):
    turn = Rotation.from_rotvec([0.3, -0.25, 0])
    normal, truth = turn.apply([0, 0, 1]), 0.2 * THREE - [0, 0.6, 0.4]
    directions = turn.apply(np.sqrt(1 - height**2) * circle(24) + [0, 0, height])
    result = locate(measured(truth, THREE_ALPHA, directions, delta=0.01), region)
    assert "one_plane" in [each.code for each in result.notices]
    assert region or min(result.region.shape) > 1
    found = [each for each in result.scatterers if each.confident]
    assert len(found) == 3
    for each in found:
        assert normal @ each.covariance @ normal > 1
        assert (np.abs(truth - each.position) < 3 * each.sigma).all(axis=1).any()
        assert np.linalg.norm(np.cross(truth - each.position, normal), axis=1).min() < 0.02


def test_planar_receivers_alone_are_cured_by_both_sides():
    assert warning(locate(measured(observation=circle(24), incidence=sphere(24)), BOX), "--side both")


def test_too_few_directions_come_with_a_number_that_would_do():
    text = warning(locate(measured(THREE, THREE_ALPHA, circle(8)), PLANE, fit=False), "Too few directions")
    enough = int(re.search(r"at least (\d+)", text)[1])
    assert not warning(locate(measured(THREE, THREE_ALPHA, circle(enough)), PLANE, fit=False), "Too few")


def test_too_few_directions_are_not_warned_of_where_the_fit_is_sure():
    result = locate(measured(THREE, THREE_ALPHA, circle(13), delta=0.01), PLANE)
    assert exactly(result, THREE, 0.01)
    assert not warning(result, "Too few")


def test_a_coarse_step_is_warned_of_and_does_not_harm_the_fit():
    result = locate(measured(delta=0.01), Region(BOX.bounds, 0.7))
    assert warning(result, "step of 0.25 or less")
    assert exactly(result, SKEW, 0.002)


@pytest.mark.parametrize("count", [2, 3])
def test_no_noise_subspace(count):
    assert warning(locate(measured(observation=sphere(count)), BOX), "No noise subspace")


@pytest.mark.parametrize("fit", [True, False])
def test_nothing_above_the_noise(fit):
    noise = np.random.default_rng(0).normal(size=(32, 64)).view(complex)
    result = locate(with_values(measured(), noise), BOX, fit=fit)
    assert warning(result, "Nothing stands above the noise")
    assert result.rank == 0


def test_a_region_in_the_wrong_unit_is_answered_without_the_fit():
    assert warning(locate(measured(), Region([-1000, 1000] * 3, 100)), "Check the units")


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("size", [6, 100, 1e30])
def test_gross_outliers_are_counted_and_left_out(size, missing):
    data = with_gaps(measured(delta=0.02), missing)
    values = data.values.copy()
    values.flat[np.random.default_rng(0).choice(values.size, 12, replace=False)] = size * (1 + 1j)
    result = locate(with_values(data, values), BOX)
    assert warning(result, "12 gross outliers")
    assert exactly(result, SKEW, 0.002)
    kept = locate(with_values(data, values), BOX, keep_outliers=True)
    assert warning(kept, "Kept")
    assert kept.explained < result.explained - 0.1


def test_a_true_forward_peak_is_no_outlier():
    data = measured(np.random.default_rng(0).uniform(-3, 3, (300, 3)), 20, sphere(48), delta=0.001)
    assert np.abs(data.values.diagonal()).min() > 10 * np.median(np.abs(data.values))
    assert not warning(locate(data, BOX, fit=False), "outlier")
