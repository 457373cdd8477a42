"""What the user imposes is obeyed, biases nothing, and never makes a row confident."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from musicgui import Region, locate
from musicgui.notices.reasons import why
from validation import echoes, sweeps
from validation.scenes import BOX, SKEW, SKEW_ALPHA, confident, measured, worst_error

DATA = measured(delta=0.05)
FREE = locate(DATA, BOX)


def codes(result):
    return [notice.code for notice in result.notices]


def known_row(result):
    (row,) = (row for row in result.scatterers if row.imposed == "known")
    return row


def test_a_known_scatterer_is_held_and_only_its_strength_is_fitted():
    result = locate(DATA, BOX, known=[SKEW[1]])
    row = known_row(result)
    assert_array_equal(row.position, SKEW[1])
    assert row.confident
    assert not row.sigma.any()
    assert abs(row.alpha - SKEW_ALPHA[1]) < 3 * abs(row.alpha_sigma)
    assert len(confident(result)) == 3


@pytest.mark.parametrize("place", [[0, 0, 0.5], SKEW[0] + 0.03, [3, 0, 0]], ids=["empty", "beside one", "outside"])
def test_a_known_scatterer_that_the_data_do_not_show_is_listed_as_doubtful(place):
    result = locate(DATA, BOX, known=[place])
    assert_array_equal(known_row(result).position, place)
    assert (known_row(result).confident, known_row(result).reason) == (False, "unsupported")
    assert "do not show" in why(known_row(result))
    assert worst_error(confident(result), SKEW) < 0.005


def test_a_dismissed_row_stays_in_the_model():
    result = locate(DATA, BOX, dismissed=[SKEW[0] + 0.05, [1.2, 1.2, 0.9]])
    assert_allclose([row.position for row in confident(result)], [row.position for row in confident(FREE)[1:]])
    assert worst_error(result.dismissed, SKEW[:1]) < 0.005
    assert result.explained == pytest.approx(FREE.explained)
    assert codes(result) == ["nothing_dismissed"]


@pytest.mark.parametrize("count", [0, 2, 3, 7])
def test_the_count_is_exact_and_changes_no_confident_row(count):
    result = locate(DATA, BOX, count=count)
    assert len(result.scatterers) == count
    assert_allclose([row.position for row in confident(result)], [row.position for row in confident(FREE)[:count]])
    assert ("more_than_count" in codes(result)) == (count < 3)
    assert "nothing_found" not in codes(result)
    positions = np.array([row.position for row in result.scatterers]).reshape(-1, 3)
    assert len(np.unique(positions.round(2), axis=0)) == count


def test_a_search_from_a_point_finds_what_lies_outside_the_region():
    half = Region((-1.5, 0.3, -1.1, 1.4, -1.2, 1.0), 0.1)
    result = locate(DATA, half, search_from=[SKEW[0] + [-0.2, 0.1, 0.1], [-1, -0.8, 0.6]])
    found, empty = (row for row in result.scatterers if row.imposed == "searched")
    assert found.confident
    assert worst_error([found], SKEW[:1]) < 0.005
    assert not empty.confident


def test_a_sweep_and_a_pulse_are_steered_alike():
    data, region, truth, _ = sweeps.swept(1)
    result = locate(data, region, known=[truth[0]], dismissed=[truth[1]], count=4)
    assert [row.confident for row in result.scatterers] == [True, True, False, False]
    assert worst_error(confident(result), truth[[0, 2]]) < 0.01
    result = locate(echoes.echoes(), Region([-0.008, 0.008, 0, 0, 0.015, 0.031], 0.0002), known=echoes.TARGETS[:1])
    assert_array_equal(known_row(result).position, echoes.TARGETS[0])
    assert len(confident(result)) == 2
