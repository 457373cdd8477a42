"""The fit as a whole: from measurements to scatterers, the rig, and findings about both."""

import math
from dataclasses import dataclass, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress
from musicgui.data.calibration import Calibration
from musicgui.data.measurements import Measurements, is_sweep
from musicgui.data.region import Region, beyond
from musicgui.data.result import Scatterer
from musicgui.data.rig import Rig
from musicgui.fit.budget import Budget
from musicgui.fit.detection import scan_shape
from musicgui.fit.observer import Observer
from musicgui.fit.problem import Amplitudes
from musicgui.fit.regimes.dispatch import regime_for
from musicgui.fit.regimes.separate.parts import strong_waves
from musicgui.fit.results.rig_report import corrected, rig_findings, rig_of
from musicgui.fit.results.rows import listed_rows, provisional_rows, row_findings
from musicgui.fit.results.scale import scale_of
from musicgui.fit.results.uncertainty import widening
from musicgui.fit.search.loop import best_fit
from musicgui.fit.search.regime import Found, Options
from musicgui.fit.search.rivals import settled
from musicgui.fit.state import Fit

_MOST_CELLS = 400**3  # in the grid on which the region is searched
_NEGLIGIBLE = 1e-6  # of the data's energy: clutter under this is the rounding of a file's digits
# The bound on the work, in the units of `Budget`. It grows with the data as the time to read and image them does.
_WORK, _WORK_PER_VALUE = 1e8, 3000


@dataclass(frozen=True, eq=False)
class Estimate:
    scatterers: list[Scatterer]
    residual: Measurements
    explained: float
    rank: int  # that the confident scatterers give F
    scale: Finding | None  # what α rests on
    findings: list[Finding]
    rig: Rig | None
    corrected: Measurements | None  # the data without the rig's faults, if it has any
    fit: Fit
    calibration: Calibration | None = None


def fits(data: Measurements, region: Region) -> bool:
    """Whether the region is small enough, in wavelengths, to be searched."""
    return math.prod(scan_shape(data, region, is_sweep(data))) <= _MOST_CELLS


def _residual_on_own_scale(fit: Fit, data: Measurements) -> Measurements:
    """What the fit leaves, for the pairs of the data as they were given."""
    fitted = fit.problem.data
    left = np.where(fitted.measured, fit.residual * fit.problem.scales[:, None], np.nan)
    left = left if fitted.pairs is data.pairs else data.pairs.pick(fitted.pairs.spread(left))
    return data.changed(values=np.where(data.measured, left, np.nan))


def _reported(data: Measurements, found: Found, rivals: dict[int, Array], objection: Finding | None) -> Estimate:
    """Assemble the estimate. An `objection` is a reason why no row can be confident."""
    residual = found.best.residual
    scale = scale_of(residual, found.best.regime.options.coupling)
    fit, problem, rig = scale.fit, scale.fit.problem, rig_of(scale.fit)
    if not objection and not fit.plausible:
        objection, rig = Finding("implausible_rig"), None
    rows = [
        replace(row, confident=row.confident and not objection) for row in listed_rows(found, fit, scale.kappa, rivals)
    ]
    outside = [row for row in rows if beyond(problem.region, row.position) > problem.wavelength / 2]
    listed = [row for row in rows if row not in outside]
    cluttered = not residual.is_noise and fit.unexplained >= _NEGLIGIBLE
    findings = [
        *[Finding("free_strengths")] * (is_sweep(data) and not problem.coherent),
        *rig_findings(fit, rig),
        *found.best.regime.findings(found.best),
        *[Finding("long_cylinders")] * (problem.data.space is not data.space),
        *row_findings(listed, [row for row in outside if row.confident], widening(residual) if cluttered else None),
    ]
    limited = [Finding("search_limit")] * (problem.budget.cut_short and not problem.budget.stopped)
    return Estimate(
        scatterers=listed,
        residual=_residual_on_own_scale(fit, data),
        explained=max(1 - fit.unexplained, 0),
        rank=sum(row.confident for row in rows) if problem.coherent else strong_waves(fit),
        scale=scale.finding if len(fit) else None,
        findings=([objection] if objection else findings) + limited,
        rig=rig,
        corrected=corrected(fit) if rig else None,
        fit=fit,
    )


def estimate(
    data: Measurements, region: Region, options: Options, amplitudes: Amplitudes, progress: Progress, observer: Observer
) -> Estimate:
    """Search for the best fit, check it, and describe it. `amplitudes` are those of the channels, where known."""
    budget = Budget(_WORK + _WORK_PER_VALUE * np.count_nonzero(data.measured), progress, observer)

    def show(fit: Fit) -> None:
        budget.done = max(budget.done, len(fit) / (len(fit) + 3))
        if observer.show:
            observer.show(provisional_rows(fit))

    found = best_fit(regime_for(data, region, options, amplitudes, budget), show)
    if budget.stopped:
        return _reported(data, found, {}, Finding("fit_stopped"))
    cut_short, budget.cut_short, budget.limit = budget.cut_short, False, budget.spent + budget.limit / 2
    found, rivals = settled(found)  # the checks have work of their own, so that a row is never confident unchecked
    found = replace(found, best=found.best.regime.finished(found.best))
    misread = found.best.regime.misreading(found)
    budget.cut_short = cut_short
    return _reported(data, found, rivals, Finding("fit_stopped") if budget.stopped else misread)
