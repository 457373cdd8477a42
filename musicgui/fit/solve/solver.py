"""The Levenberg–Marquardt method, which also learns the spread of each term that has a prior."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.solve.columns import Dense, Outer
from musicgui.fit.solve.equations import products
from musicgui.fit.solve.schur import NormalEquations, solve_scaled
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm, Term

CONVERGED = 0.01  # a step that gains less log-likelihood than this moves nothing by more than a seventh of its error
ROUGHLY = 0.3  # the same for a trial, which is only compared with penalties of 7 and more
_LEAP = 1.5  # radians; a position that moves further in one step may land on another peak


def linear_fit(columns: Sequence[Outer | Dense], fit: Fit, target: Array) -> tuple[Array, float]:
    """The complex weights [k, column] that fit these columns to `target`, and what that removes in noise variances."""
    gram, projected = products(columns, fit.problem, target)
    weights = solve_scaled(gram, projected[..., None], 1e-9)[..., 0]
    return weights, fit.in_variances(np.vecdot(projected, weights).real)


def predicted_gain(fit: Fit, held: Sequence[Term] = ()) -> float:
    """The log-likelihood that one Gauss–Newton step would gain if the model were linear, with some terms held."""
    equations = fit.equations.with_prior(*fit.prior)
    free = {True: np.ones(len(equations.shared), bool), False: np.ones(equations.own.shape[1], bool)}
    for term in held:
        free[term.shared][fit.spans[term.name]] = False
    equations = equations.among(np.flatnonzero(free[True]), np.flatnonzero(free[False]))
    return equations.predicted_gain(*equations.step(1e-9))


def _with_learnt_spreads(fit: Fit) -> Fit:
    """MacKay's update: the prior's variance is Σθ² over the number of parameters that the data determine."""
    terms = []
    for term in fit.all(ChannelTerm):
        determined = max(float(np.sum(1 - fit.variances_of(term) / term.spread**2)), 1e-6)
        spread = np.sqrt(np.sum(term.values**2) / determined) if term.values.any() else term.spread
        spread = float(np.clip(spread, max(term.spread / 10, 1e-7 * term.unit), 3 * term.spread))
        terms.append(replace(term, spread=spread, determined=determined))
    return fit.with_terms(*terms) if terms else fit


def _constrained(fit: Fit, equations: NormalEquations) -> NormalEquations:
    """Add the priors. Hold a coordinate that the data cannot see, and a parameter that presses against its bound."""
    span, extra = fit.spans["Positions"], np.zeros(len(equations.shared))
    if span.stop:
        stiffness = equations.shared.diagonal()[span].reshape(len(fit), -1)
        extra[span] = np.repeat(1e-9 * stiffness.max(axis=1), stiffness.shape[1])
    for term in fit.terms:
        if (bounds := term.bounds()) is not None:
            at, target = fit.spans[term.name], equations.shared_target[fit.spans[term.name]]
            pressed = np.where(target < 0, term.values <= bounds[0], term.values >= bounds[1])
            extra[at] = 1e6 * pressed * equations.shared.diagonal()[at]
    return equations.with_prior(extra).with_prior(*fit.prior)


def _prior_cost(fit: Fit) -> float:
    return float(fit.prior[0] @ fit.prior[1] ** 2 / 2)


def _runs_away(fit: Fit) -> bool:
    """Whether a strength is past any resonance that a double can hold, and on its way to overflow."""
    cluster = fit.model.cluster
    rescattering = np.abs(cluster.kappa) * cluster.space.radiation(cluster.k)
    return not (rescattering * np.abs(cluster.t_matrices).max(axis=(1, 2, 3), initial=0) < 1e20).all()


def _gain(before: Fit, misfits: Array, trial: Fit) -> float:
    """What a step has gained in log-posterior. It is negative for a step that must not be taken."""
    leap = np.abs((trial.positions - before.positions) * before.problem.sharpness).max(initial=0)
    if leap > _LEAP or _runs_away(trial):
        return -1.0
    return float(before.freedom @ np.log(misfits / trial.misfits)) + _prior_cost(before) - _prior_cost(trial)


def refined(fit: Fit, rounds: int = 20, tolerance: float = CONVERGED) -> Fit:
    """The nearest minimum of Σ count·log(misfit) and the priors, which weighs each frequency by its own noise.

    It ends once a step gains less than `tolerance`. A fit that is there already is returned itself. Once the work is
    used up, it takes two steps at most.
    """
    damping, before, budget = 1e-5, fit, fit.problem.budget
    for done in range(rounds):
        budget.poll()
        if (
            budget.stopped
            or (done > 1 and budget.is_spent)
            or not (len(fit) or any(term.penalty for term in fit.terms))
        ):
            break
        try:
            with np.errstate(all="ignore"):
                learnt = _with_learnt_spreads(fit)
                equations = _constrained(learnt, fit.equations)
        except np.linalg.LinAlgError:  # as when a point starts inside a body, whose high waves overflow there
            return before
        while True:
            try:
                with np.errstate(all="ignore"):
                    step = equations.step(damping)
                    if 0 <= equations.predicted_gain(*step) < max(min(tolerance, ROUGHLY), tolerance / 10):
                        return fit
                    trial = learnt.stepped(*step, fit.model)
                    gain = _gain(learnt, fit.misfits, trial)
            except np.linalg.LinAlgError:  # as when two trial points meet
                gain = -1.0
            if gain > 0:
                break
            damping = max(10 * damping, 1e-6)
            if damping > 1e5:
                return fit
        before, fit, damping = fit, trial, damping / 30
        if gain < tolerance:
            break
    return fit
