"""The data's scale, which α rests on: stated, revealed by the multiple scattering, assumed, or unknown."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainccinv

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.fit.residual import Residual
from musicgui.fit.results.uncertainty import delay_phases
from musicgui.fit.solve.solver import refined
from musicgui.fit.state import Fit
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.strengths import RESONANT
from musicgui.fit.terms.term import ChannelTerm

_KNOWN = 0.15  # the gain counts as measured if its standard error is under this share of it


@dataclass(frozen=True, eq=False)
class Scale:
    fit: Fit
    kappa: Array  # what α is derived with; NaN where it is unknown
    finding: Finding


def _as_calibrated(fit: Fit, variances: Array, errors: Array) -> Fit | None:
    """The fit with κ fixed at its calibrated value, unless the data disagree at odds of 100,000 to 1.

    The odds are that long because an unknown gain could be anything, and is seldom near 1 by chance.
    """
    scales, coupling = fit.problem.scales, fit.one(Coupling)
    allowed = gammainccinv(1 if coupling.shared else len(scales), 1e-5)
    if np.any(fit.model.response != 1) or (np.abs(fit.model.cluster.kappa - scales) > 3 * allowed**0.5 * errors).any():
        return None
    fixed = refined(fit.with_terms(coupling.fixed_at(scales)), 20, 0.01 * float(np.mean(variances / fit.variances)))
    loss = np.sum((fixed.misfits - fit.misfits) / variances)
    if fit.all(ChannelTerm):
        loss += fit.prior[0] @ (fixed.prior[1] ** 2 - fit.prior[1] ** 2) / 2
    return fixed if loss < allowed else None


def unknown_scale(fit: Fit) -> Scale:
    return Scale(fit, np.full(len(fit.problem.k), np.nan), Finding("scale_unknown"))


def scale_of(residual: Residual, coupling: str) -> Scale:
    """Decide what α rests on. `coupling` is the user's setting."""
    fit, scales = residual.fit, residual.fit.problem.scales
    if coupling in ("calibrated", "none"):
        return Scale(fit, scales, Finding("scale_stated"))
    variances, kappa, errors = residual.error_variances, fit.model.cluster.kappa, np.full(len(scales), np.inf)
    if len(fit) > 1:
        term = fit.one(Coupling)
        free = fit if term.free else fit.with_terms(term := replace(term, free=True))
        errors = np.sqrt(free.variances_of(term).sum(axis=1) * variances / fit.variances)
    measured = errors < _KNOWN * np.abs(kappa)
    # No passive scatterer is far stronger than its own radiation allows. Data that say so are not calibrated.
    strongest = np.abs(fit.model.cluster.t_matrices[:, :, 0, 0]).max(axis=1, initial=0)
    possible = measured | (strongest * np.abs(scales) * fit.problem.data.space.radiation(fit.problem.k) < RESONANT)
    if coupling == "auto" and possible.all() and (calibrated := _as_calibrated(fit, variances, errors)) is not None:
        return Scale(calibrated, scales, Finding("scale_confirmed" if measured.all() else "scale_assumed"))
    if not measured.any():
        return unknown_scale(fit)
    gain = scales[measured][0] / kappa[measured][0] * delay_phases(fit, fit.problem.k.mean()).conjugate()
    return Scale(fit, np.where(measured, kappa, np.nan), Finding("scale_measured", gain=complex(gain)))
