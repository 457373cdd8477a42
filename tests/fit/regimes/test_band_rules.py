"""Each threshold of a band's rows, with a case on either side of it. The fits are made by hand, and no search runs."""

from dataclasses import replace

import numpy as np
import pytest

from musicgui import Measurements
from musicgui.fit.problem import problem_of
from musicgui.fit.regimes.band.sweep import Sweep
from musicgui.fit.search.regime import Candidate, Options
from validation.scenes import circle
from validation.sweeps import DISC, band

PAIRS = np.tile(np.arange(60), (2, 1)).T
REGIME = Sweep(
    problem_of(Measurements(np.ones((21, 60)), circle(60), -circle(60), band(21), pairs=PAIRS), DISC, True),
    Options("none", False),
)


def points(*scatterers):
    """Each is x and a strength."""
    fit = REGIME.empty(np.ones(21), True, 1, 0)
    for x, strength in scatterers:
        fit = fit.with_scatterer(np.array([x, 0.0, 0.0]), np.array([strength]))
    return fit


def leaving(fit, *missing):
    """The fit, of data that also hold these scatterers and a little noise."""
    noise = 1e-3 * np.random.default_rng(0).normal(size=(21, 60, 2)) @ [1, 1j]
    data = fit.problem.data.changed(values=fit.model.values + points(*missing).model.values + noise)
    return Candidate(replace(fit, problem=replace(fit.problem, data=data)), REGIME)


def rows(candidate):
    return [row.scatterer for row in REGIME.rows(candidate, np.full(21, np.nan))]


@pytest.mark.parametrize(("left", "confident"), [(0.6, True), (0.8, False)])
def test_a_confident_row_has_twice_the_power_of_any_peak_left_near_it(left, confident):
    assert rows(leaving(points((0, 1)), (1, left)))[0].confident == confident


@pytest.mark.parametrize(
    ("x", "strength", "left", "parts"),
    [(0.25, 0.9, 0.2, [2]), (1, 0.9, 0.2, [1, 1]), (1, 0.4, 0.2, [2]), (1, 0.4, 0.05, [1, 1]), (2.5, 0.4, 0.2, [1, 1])],
    ids=["unresolved", "resolved", "in the skirt", "clear of what is left", "beyond the skirt"],
)
def test_amid_clutter_points_merge_if_unresolved_or_faint_in_a_skirt(x, strength, left, parts):
    found = rows(leaving(points((0, 1), (x, strength)), (0.6 if x < 2 else 2, left)))
    assert [(row.parts, row.order) for row in found] == [(count, 0) for count in parts]


@pytest.mark.parametrize(("second", "count"), [(0.8, 2), (0.5, 1)])
def test_peaks_of_like_height_are_added_in_one_step(second, count):
    assert len(REGIME.new_points(leaving(points(), (-1, 1), (1, second))).start) == count


@pytest.mark.parametrize(("strength", "confident"), [(0.03, False), (0.08, True)])
def test_amid_clutter_a_row_far_under_the_strongest_must_explain_more_than_is_left(strength, confident):
    found = rows(leaving(points((-2, 1), (2.5, strength)), (-1.5, 0.05)))
    assert [row.confident for row in found] == [True, confident]
