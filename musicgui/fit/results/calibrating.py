"""From a fit to a calibration, and from a calibration's errors to those of a later fit's positions."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.calibration import CABLE, GAIN, PHASE, QUANTITIES, SHIFT, Calibration, SideCalibration, stated
from musicgui.data.rig import SIDE_NAMES
from musicgui.fit.solve.schur import solve_scaled
from musicgui.fit.state import Fit
from musicgui.fit.terms import gains, placement, pointing
from musicgui.fit.terms.distance import Distance, curvature_unit
from musicgui.fit.terms.term import ChannelTerm, SideTerm
from musicgui.physics.apertures import Antennas, Distant

_QUANTITY: dict[type, int] = {gains.Gain: GAIN, gains.Phase: PHASE, gains.Cable: CABLE}
_MOST_MODES = 60  # a scatterer leaves about five combinations of the channels open; the rest widen the own errors
_LEAST_MODE = 1.2  # times the variance that the own errors give it: leaving it out costs under a tenth of an error bar


def _basis(term: ChannelTerm, fit: Fit) -> tuple[Array, Array]:
    """A channel's quantities for each of the term's values, and the way back. Both are [kind, channel, quantity]."""
    forth = np.zeros((*term.values.shape, QUANTITIES))
    if isinstance(term, pointing.Pointing):
        forth[..., SHIFT] = term.tangents
    elif isinstance(term, placement.Placement):
        forth[..., SHIFT] = np.eye(3)[: len(forth), None]
    else:
        forth[..., _QUANTITY[type(term)]] = 1
    back, k = forth.copy(), fit.problem.k
    if isinstance(term, pointing.Pointing):
        forth, back = forth * term.arms, back / term.arms
    off_middle = k.mean() - (k.min() + k.max()) / 2  # a cable's term has no phase at the mean k
    forth[..., PHASE] -= off_middle * forth[..., CABLE]
    back[..., CABLE] += off_middle * back[..., PHASE]
    return forth, back


def _on_side(fit: Fit, side: int) -> tuple[Array, Array, Array]:
    """Where that side's channel parameters lie, as [channel, kind], and both of their bases, with the kind second."""
    count, terms = fit.problem.data.pairs.shape[side], [term for term in fit.all(ChannelTerm) if term.side == side]
    at = [np.arange(term.size).reshape(-1, count) + fit.spans[term.name].start for term in terms]
    bases = np.concatenate([np.empty((2, 0, count, QUANTITIES)), *(_basis(term, fit) for term in terms)], axis=1)
    return np.concatenate([np.empty((0, count), int), *at]).T, bases[0].swapaxes(0, 1), bases[1].swapaxes(0, 1)


def _strongest(matrix: Array) -> tuple[Array, Array]:
    """The largest eigenvalues first, and their vectors as rows. Subspace iteration keeps a large rig quick."""
    span = np.random.default_rng(0).normal(size=(len(matrix), min(len(matrix), 2 * _MOST_MODES)))
    for _ in range(4):
        span = np.linalg.qr(matrix @ span)[0]
    sizes, vectors = np.linalg.eigh(span.T @ matrix @ span)
    return sizes[::-1], (span @ vectors).T[::-1]


def _errors(fit: Fit, variances: Array, groups: list[Array]) -> tuple[list[Array], Array]:
    """The covariance of these groups [member, kind], as a root for each member and modes [mode, parameter] of all."""
    equations = fit.equations if (variances == fit.variances).all() else fit.equations_at(variances)
    covariance = fit.covariance[0] if equations is fit.equations else fit.posterior(variances).covariance()[0]
    precision, used = 2 * equations.shared + np.diag(fit.prior[0]), np.concatenate([at.ravel() for at in groups])
    factors = []
    for at in groups:
        block = precision[at[:, :, None], at[:, None]]
        factors.append(np.linalg.cholesky(block * (1 + 1e-12 * np.eye(at.shape[1]))))

    def times(rows: Array, blocks: list[Array]) -> Array:
        product = np.zeros_like(rows)
        for at, block in zip(groups, blocks, strict=True):
            product[:, at] = (rows[:, at].swapaxes(0, 1) @ block).swapaxes(0, 1)
        return product

    roots = [np.linalg.inv(factor) for factor in factors]
    sizes, vectors = _strongest(times(times(covariance, factors).T, factors)[np.ix_(used, used)])
    floor = max(sizes[_MOST_MODES:].max(initial=1), 1)
    kept = sizes > _LEAST_MODE * floor
    modes = np.zeros((kept.sum(), len(covariance)))
    modes[:, used] = vectors[kept] * np.sqrt(sizes[kept] - floor)[:, None]
    return [root * np.sqrt(floor) for root in roots], times(modes, roots)


def learnt(fit: Fit, variances: Array) -> Calibration | None:
    """What the fit has learnt that another measurement would share, if anything. `variances` are its error bars'."""
    problem, distances = fit.problem, fit.all(Distance)
    if not any([distances, fit.all(ChannelTerm), problem.faulty]):
        return None
    layouts = [_on_side(fit, side) for side in (0, 1)]
    curvatures = np.array([fit.spans[term.name].start for term in distances], int)
    roots, modes = _errors(fit, variances, [layouts[0][0], layouts[1][0], curvatures[:, None]])
    alone = np.zeros((len(distances), modes.shape[1]))
    alone[np.arange(len(distances)), curvatures] = roots[2][:, 0, 0]
    modes, sides = np.vstack([modes, alone]), []
    for side, (aperture, (at, basis, _)) in enumerate(zip(problem.data.sides, layouts, strict=True)):
        faults = {bad.number - 1: bad.fault for bad in problem.faulty if bad.side == SIDE_NAMES[side]}
        curved = [term for term in distances if side in term.sides]
        sides.append(
            SideCalibration(
                placed=isinstance(aperture, Antennas),
                stated=stated(aperture),
                values=np.einsum("ck,ckq->cq", fit.prior[1][at], basis),
                curvature=float(curved[0].values[0]) if curved else 0.0,
                faults=tuple(faults.get(index, "") for index in range(len(aperture))),
                own_errors=roots[side] @ basis,
                modes=np.einsum("mck,ckq->mcq", modes[:, at], basis),
                curvature_modes=modes[:, fit.spans[curved[0].name].start] if curved else np.zeros(len(modes)),
            )
        )
    return Calibration((float(problem.k.min()), float(problem.k.max())), (sides[0], sides[1]))


def combined(first: Calibration, left: Calibration) -> Calibration:
    """Join a calibration with one learnt from the data that it corrected. Their errors add, which overstates them."""
    sides = [
        replace(
            old,
            values=old.values + new.values,
            curvature=old.curvature + new.curvature,
            faults=tuple(before or now for before, now in zip(old.faults, new.faults, strict=True)),
            own_errors=np.linalg.qr(np.concatenate([old.own_errors, new.own_errors], axis=1)).R,
            modes=np.concatenate([old.modes, new.modes]),
            curvature_modes=np.concatenate([old.curvature_modes, new.curvature_modes]),
        )
        for old, new in zip(first.sides, left.sides, strict=True)
    ]
    return Calibration(first.band, (sides[0], sides[1]))


def _uncertain_terms(fit: Fit, calibration: Calibration) -> list[SideTerm]:
    """The terms that the fit lacks, and that the calibration has errors in. They leave the model as it is."""
    terms: list[SideTerm] = [
        term
        for kind in (gains, pointing, placement)
        for term in kind.offers(fit.model)
        if isinstance(term, ChannelTerm)
        and getattr(term, "stated", None) is None
        and (_basis(term, fit)[1] * calibration.sides[term.side].variances).any()
    ]
    unit = curvature_unit(fit.model)
    for side, aperture in enumerate(fit.model.sides):
        if isinstance(aperture, Distant):
            terms.append(Distance(np.array([aperture.curvature]), side, unit=unit))
    return [term for term in terms if term.name not in fit.spans]


def inherited(fit: Fit, variances: Array, calibration: Calibration) -> Array:
    """The covariance [scatterer, 3, 3] that the calibration's errors give the positions, as the fit follows them."""
    whole = fit.with_terms(*_uncertain_terms(fit, calibration))
    equations, covariance = whole.equations_at(variances), fit.posterior(variances).covariance()[0]
    free, axes = len(covariance), fit.problem.axes
    rows = covariance[fit.spans["Positions"]]
    taken_up = solve_scaled(equations.own, equations.mixed[..., :free] @ rows.T, 1e-13)
    slopes = 2 * (rows @ equations.shared[:free] - np.einsum("kop,kos->ps", taken_up.conj(), equations.mixed).real)
    own, shared = [], np.zeros((len(slopes), len(calibration.sides[0].modes)))
    for side, saved in enumerate(calibration.sides):
        at, _, basis = _on_side(whole, side)
        by_quantity = np.einsum("pck,ckq->pcq", slopes[:, at], basis)
        own.append(np.einsum("pcq,crq->pcr", by_quantity, saved.own_errors).reshape(len(slopes), -1))
        shared += np.einsum("pcq,mcq->pm", by_quantity, saved.modes)
        if span := whole.spans.get(f"Distance {side}"):
            shared += slopes[:, span] * saved.curvature_modes
    moves = np.hstack([*own, shared]).reshape(len(fit), len(axes), -1)
    found = np.zeros((len(fit), 3, 3))
    found[:, axes[:, None], axes] = moves @ moves.mT
    return found
