"""Each term's columns against finite differences, and the arrow's algebra against plain dense matrices.

A term in `RIG_TERMS` is checked as soon as one of the `CASES` is offered it. Another one must be added in `fit_of`.
"""

import pkgutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import Antennas, Measurements, Region
from musicgui.fit import terms
from musicgui.fit.problem import problem_of
from musicgui.fit.solve import equations
from musicgui.fit.solve.columns import Combined, Dense, Outer
from musicgui.fit.state import Fit, empty_fit
from musicgui.fit.terms.crosstalk import Crosstalk
from musicgui.fit.terms.directivity import Directivity, as_elements
from musicgui.fit.terms.distortion import Distortion
from musicgui.fit.terms.gains import Gain
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.response import Delay, FreeResponse, Response
from musicgui.fit.terms.smooth import BandCoupling, SmoothStrengths
from musicgui.fit.terms.strengths import POINT, Shape, parameter_count
from musicgui.fit.terms.term import ChannelTerm
from validation.scenes import SKEW, K, circle, sphere

POINTS, BODIES, MIXED = (POINT,) * 3, (Shape(2), Shape(2), Shape(2, 1)), (Shape(1, 1), POINT, Shape(1))
BAND = (0.8 * K, K, 1.1 * K)
CASES = {
    "points, plane waves, a perfect rig": {"rig": False, "counts": (14, 12)},
    "enough pairs for a drift": {"counts": (9, 8)},
    "one point, without coupling": {"shapes": (POINT,), "coupled": False},
    "nothing but leakage": {"shapes": (), "coupled": False, "placed": (True, True), "rig": "Leakage"},
    "bodies, a perfect rig, a band": {"shapes": BODIES, "rig": False, "counts": (30, 28), "k": BAND},
    "oblong to the second order": {"shapes": (Shape(3, 2), POINT), "rig": False, "counts": (12, 11)},
    "plane waves, a band, gaps": {"shapes": MIXED, "k": BAND, "layout": "gaps"},
    "antennas, a band": {"shapes": MIXED, "k": BAND, "placed": (True, True), "counts": (6, 6)},
    "antennas on one side, gaps, a flat region": {"placed": (False, True), "layout": "gaps", "flat": True},
    "half a matrix": {"placed": (True, False), "layout": "half", "counts": (7, 7), "k": BAND},
    "few pairs, a band": {"placed": (True, False), "layout": "few", "counts": (18, 18), "k": BAND},
    "a sweep, few pairs": {"layout": "few", "counts": (18, 18)},
    "a sweep, wide elements": {"elements": True},
    "2-D, plane waves, bodies": {"dimensions": 2, "shapes": BODIES, "k": BAND},
    "2-D, antennas, gaps": {"dimensions": 2, "shapes": MIXED, "placed": (True, True), "layout": "gaps", "k": BAND},
    "2-D, few pairs": {"dimensions": 2, "placed": (False, True), "layout": "few", "counts": (18, 18), "k": BAND},
}


def random(generator, shape, kind=complex):
    return generator.normal(size=shape) + (1j * generator.normal(size=shape) if kind is complex else 0)


def data_of(generator, dimensions=3, placed=(False, False), counts=(7, 6), k=(K,), layout="full"):
    """Random values, since the derivatives hold whatever was measured."""
    directions = [(sphere if dimensions == 3 else circle)(count) for count in counts]
    sides = [Antennas(3.0 * each) if near else each for each, near in zip(directions, placed, strict=True)]
    few = [(each, 5 * each % counts[1]) for each in range(counts[0])] + [(0, 3), (4, 1)]
    pairs = {"half": np.argwhere(np.tri(*counts)), "few": few}.get(layout)
    values = random(generator, (len(k), *(counts if pairs is None else [len(pairs)])))
    if layout == "gaps":
        values[generator.random(values.shape) < 0.15] = values[:, 2] = np.nan
    return Measurements(values, *sides, k, pairs=pairs, dimensions=dimensions)


def fit_of(shapes=POINTS, rig=True, coupled=True, flat=False, **measurement):
    """With the terms that are offered, and none of them at zero."""
    generator = np.random.default_rng(0)
    data = data_of(generator, **measurement)
    depth = 0 if flat or data.dimensions == 2 else 1
    problem = problem_of(data, Region([-1, 1, -1, 1, -depth, depth], 0.1))
    fit = empty_fit(problem, coupled * (1 + 0.3 * random(generator, len(data.k))), coupled)
    for position, shape in zip(SKEW * [1, 1, depth], shapes, strict=False):
        fit = fit.with_scatterer(position, random(generator, (len(data.k), parameter_count(data.space, shape))), shape)
    offered = [term for offers in terms.RIG_TERMS for term in offers(fit.model) if rig in (True, term.name)]
    offered = [term for term in offered if not isinstance(term, Distortion)]  # see the test of their own columns
    for term in offered:
        size = 0.1 * getattr(term, "unit", 1)
        values = term.values + size * random(generator, term.values.shape, float if term.shared else complex)
        fit = fit.with_terms(replace(term, values=values, **{"spread": size} if isinstance(term, ChannelTerm) else {}))
    return fit


def sweep_of(elements=False, **measurement):
    """Smooth strengths with every term that goes with them."""
    generator = np.random.default_rng(0)
    data = data_of(generator, k=K * np.linspace(0.8, 1.2, 13), **measurement)
    if elements:
        sides = [
            Antennas(np.column_stack([random(generator, (len(e), 2), float), np.full(len(e), -3)])) for e in data.sides
        ]
        data = data.changed(observation=sides[0], incidence=sides[1])
    problem, k = problem_of(data, Region([-1, 1] * 3, 0.1), coherent=True), data.k
    response = Response(np.empty(0), 1 + 0.1 * random(generator, len(k)), np.empty((len(k), 0))).of_degree(k, 3, k)
    fit = Fit(problem, (Positions(SKEW, problem.axes),)).with_terms(
        SmoothStrengths(0.3 * random(generator, (3, 3, 2), float), POINTS, data.space, k, lags=True),
        BandCoupling(np.array([0.9, 0.2]), True),
        replace(response, values=0.1 * random(generator, 5, float)),
    )
    fit = fit.with_terms(FreeResponse(0.1 * random(generator, (len(k), 1))))
    if elements:
        return fit.with_terms(
            Directivity(np.array([0.1, 0.7]), as_elements(data.sides, np.zeros(3), 0.8)),
            Delay(np.array([0.4])),
            Gain(0.1 * random(generator, (1, len(data.incidence)), float), 1, spread=0.1),
        )
    return fit


def differences(fit, term, way=1):
    """Central differences of the model's values by each of the term's parameters, as [k, column, pair]."""
    probe = 1e-5 * getattr(term, "unit", 1) * way
    columns = np.zeros((len(fit.problem.k), term.size, len(fit.problem.data.pairs)), complex)
    for index, step in enumerate(probe * np.eye(term.size)):
        step = step if term.shared else np.tile(step, (len(columns), 1))
        ahead, behind = (fit.with_terms(term.stepped(sign * step, fit.model)).model.values for sign in (1, -1))
        columns[:, index] = (ahead - behind) / (2 * probe)
    return columns


def written_out(group, pairs):
    """A group of columns, as [k, column, pair]."""
    if isinstance(group, Dense):
        return group.values
    if isinstance(group, Combined):
        return group.weights.mT @ written_out(group.base, pairs)
    if isinstance(group, Outer):
        return np.einsum("kctp,kctp->kcp", group.left[..., pairs.channels[0]], group.right[..., pairs.channels[1]])
    own = pairs.channels[group.side] == np.arange(group.channels)[:, None]
    return (group.values[:, :, None] * own).reshape(len(group.values), -1, len(pairs))


@cache
def case(name):
    fit = (sweep_of if name.startswith("a sweep") else fit_of)(**CASES[name])
    return fit, {term.name: differences(fit, term) for term in fit.terms}


def assert_columns(fit, slopes):
    """A parameter of each frequency's own is complex, so the same column must hold for an imaginary step."""
    for term in (term for term in fit.terms if term.size):
        groups = term.columns(fit.model, fit.varied)
        columns = np.concatenate([written_out(each, fit.problem.data.pairs) for each in groups], axis=1)
        for expected in [slopes[term.name]] + ([] if term.shared else [differences(fit, term, 1j)]):
            assert columns.shape == expected.shape, term.name
            sizes = np.abs(expected).max(axis=(0, 2), keepdims=True)
            assert sizes.any(), term.name
            assert (np.abs(columns - expected) <= 1e-5 * sizes + 1e-8 * sizes.max()).all(), term.name


def dense_system(fit, slopes):
    """The real Jacobian and residual in units of the noise. Each own parameter is a real and an imaginary part."""
    waves, weights = len(fit.problem.k), fit.problem.data.measured / np.sqrt(fit.variances)[:, None]
    shared, own = (
        np.concatenate([slopes[term.name] for term in fit.terms if term.shared == wanted], axis=1) * weights[:, None]
        for wanted in (True, False)
    )
    own = np.einsum("kcp,kl,z->kplcz", own, np.eye(waves), [1, 1j]).reshape(weights.size, -1)
    jacobian = np.hstack([shared.mT.reshape(weights.size, -1), own])
    residual = ((fit.problem.data.filled - fit.model.values) * weights).ravel()
    return np.vstack([jacobian.real, jacobian.imag]), np.concatenate([residual.real, residual.imag])


def assert_arrow(fit, slopes, arrow):
    """The cost is |residual|² + Σ precision·value²/2. Every shared parameter gets a prior, so that none is open."""
    jacobian, residual = dense_system(fit, slopes)
    count = len(arrow.shared)
    precisions, values = np.where(fit.prior[0] > 0, fit.prior[0], 4.0), fit.prior[1]
    arrow = arrow.with_prior(precisions, values)
    jacobian = np.vstack([jacobian, np.sqrt(precisions / 2)[:, None] * np.eye(count, jacobian.shape[1])])
    residual = np.concatenate([residual, -np.sqrt(precisions / 2) * values])
    gram, target = jacobian.T @ jacobian, jacobian.T @ residual
    seen = gram.diagonal() > 0  # an antenna's own reflection is not, unless it both sends and receives
    gram += np.diag(~seen)
    covariance = np.linalg.inv(2 * gram)
    errors = np.sqrt(covariance.diagonal())
    for damping in (0, 0.3):
        expected = np.linalg.solve(gram + damping * np.diag(gram.diagonal()), target)
        shared, own = arrow.step(damping)
        assert_allclose(np.concatenate([shared, own.ravel().view(float)]) / errors, expected / errors, atol=1e-4)
        assert_allclose(arrow.predicted_gain(shared, own), expected @ target, rtol=1e-5)
    shared, own = arrow.covariance()
    scales = np.outer(errors[:count], errors[:count])
    assert_allclose(shared / scales, covariance[:count, :count] / scales, atol=1e-4)
    variances, seen = (errors[count:] ** 2).reshape(-1, 2).sum(axis=1), seen[count::2]
    assert_allclose(own.ravel()[seen], variances[seen], rtol=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_the_columns_are_the_derivatives_of_the_model(name):
    assert_columns(*case(name))


@pytest.mark.parametrize("name", CASES)
def test_the_step_and_the_covariance_are_those_of_a_dense_solve(name):
    fit, slopes = case(name)
    assert_arrow(fit, slopes, fit.equations)


@pytest.mark.parametrize("name", ["plane waves, a band, gaps", "antennas, a band", "few pairs, a band"])
def test_the_equations_are_the_same_when_built_in_small_blocks(name, monkeypatch):
    fit, slopes = case(name)
    monkeypatch.setattr(equations, "_BLOCK", 100)
    assert_arrow(fit, slopes, fit.equations_at(fit.variances))


def test_the_cases_hold_a_term_from_every_file():
    used = {kind.__module__ for name in CASES for term in case(name)[0].terms for kind in type(term).__mro__}
    assert {each.name for each in pkgutil.iter_modules(terms.__path__, f"{terms.__name__}.")} <= used | {
        kind.__module__ for kind in (Distortion, Crosstalk)
    }


def test_a_distortions_columns_are_the_derivatives_of_what_is_recorded():
    fit = case("enough pairs for a drift")[0]
    offered = [term for offers in terms.RIG_TERMS for term in offers(fit.model) if isinstance(term, Distortion)]
    assert len(offered) == 7
    for term in offered:
        values = 0.05 * random(np.random.default_rng(0), term.values.shape)
        model = fit.with_terms(replace(term, values=values)).model
        (columns,) = term.columns(model, fit.varied)
        assert_allclose(
            np.einsum("kc,kcp->kp", values * model.slope[:, None], columns.values), model.signals[-1] - model.values
        )
