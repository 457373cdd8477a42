"""The fit as a whole: from measurements to scatterers, the rig, and findings about both."""

import math
from collections.abc import Callable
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
from musicgui.data.steering import Steering
from musicgui.fit.budget import Budget
from musicgui.fit.detection import scan_shape
from musicgui.fit.observer import Observer
from musicgui.fit.problem import Amplitudes
from musicgui.fit.regimes.dispatch import regime_for
from musicgui.fit.regimes.separate.parts import strong_waves
from musicgui.fit.results.ghosts import offset_findings
from musicgui.fit.results.imposed import selected, with_sought
from musicgui.fit.results.rig_report import corrected, rig_findings, rig_of
from musicgui.fit.results.rows import listed_rows, provisional_rows, row_findings
from musicgui.fit.results.scale import scale_of, unknown_scale
from musicgui.fit.results.uncertainty import widening
from musicgui.fit.search.loop import best_fit
from musicgui.fit.search.regime import Found, Options
from musicgui.fit.search.rivals import settled
from musicgui.fit.search.steering import steered
from musicgui.fit.state import Fit

_MOST_CELLS = 400**3  # in the grid on which the region is searched
_NEGLIGIBLE = 1e-6  # of the data's energy: clutter under this is the rounding of a file's digits
# The bound on the work, in the units of `Budget`. It grows with the data as the time to read and image them does.
_WORK, _WORK_PER_VALUE = 6e7, 6000


@dataclass(frozen=True, eq=False)
class Estimate:
    scatterers: list[Scatterer]
    dismissed: list[Scatterer]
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


@dataclass(frozen=True, eq=False)
class Searched:
    """The checked outcome of a search."""

    data: Measurements
    found: Found
    rivals: dict[int, Array]
    misreading: Finding | None


def _budget(data: Measurements, progress: Progress, observer: Observer) -> Budget:
    return Budget(_WORK + _WORK_PER_VALUE * np.count_nonzero(data.measured), progress, observer)


def _checked(data: Measurements, found: Found, misreading: Callable[[Found], Finding | None]) -> Searched:
    """Look for rivals and for a misreading. They get work of their own, so that no row is confident unchecked."""
    budget = found.best.fit.problem.budget
    if budget.stopped:
        return Searched(data, found, {}, None)
    cut_short = budget.renew()
    found, rivals = settled(found)
    found = replace(found, best=found.best.regime.finished(found.best))
    checked, budget.cut_short = Searched(data, found, rivals, misreading(found)), cut_short
    return checked


def searched(
    data: Measurements, region: Region, options: Options, amplitudes: Amplitudes, progress: Progress, observer: Observer
) -> Searched:
    """Search for the best fit, and check it. `amplitudes` are those of the channels, where they are known."""
    budget = _budget(data, progress, observer)

    def show(fit: Fit) -> None:
        budget.done = max(budget.done, len(fit) / (len(fit) + 3))
        if observer.show:
            observer.show(provisional_rows(fit))

    found = best_fit(regime_for(data, region, options, amplitudes, budget), show)
    return _checked(data, found, found.best.regime.misreading)


def _objection(outcome: Searched, fit: Fit) -> tuple[Finding, str] | None:
    """What keeps every row from being confident, if anything does, and the rows' reason."""
    if fit.problem.budget.stopped:
        return Finding("fit_stopped"), "unfinished"
    finding = outcome.misreading or (None if fit.plausible else Finding("implausible_rig"))
    return (finding, finding.code) if finding else None


def estimate(outcome: Searched, steering: Steering, progress: Progress, observer: Observer) -> Estimate:
    """Go on from a search as the user steers it, and describe the result."""
    data, budget, misreading = outcome.data, outcome.found.best.fit.problem.budget, outcome.misreading
    # The search may be a kept one. It reports to this caller, whose stop must not mark it for the next.
    budget.progress, budget.observer, budget.spent, cut_short = progress, Observer(), 0.0, budget.cut_short
    if (steering.known or steering.search_from) and not budget.stopped:
        outcome = _checked(
            data, steered(outcome.found, steering, _budget(data, progress, observer)), lambda _: misreading
        )
    found, best = outcome.found, outcome.found.best
    scale = scale_of(best.residual, best.regime.options.coupling)
    fit, problem, objection = scale.fit, scale.fit.problem, _objection(outcome, scale.fit)
    rig = rig_of(fit) if fit.plausible else None
    rows = listed_rows(found, fit, scale.kappa, outcome.rivals)
    if scale.finding.code == "scale_measured" and sum(row.confident for row in rows) < 2:
        scale = unknown_scale(fit)  # the waves between the pieces of one body are no measure of the gain
        rows = listed_rows(found, fit, scale.kappa, outcome.rivals)
    rows = with_sought(best, rows, steering, scale.kappa)
    rows = [row.doubted(objection[1]) for row in rows] if objection else rows
    outside = [row for row in rows if beyond(problem.region, row.position) > problem.wavelength / 2 and not row.imposed]
    inside = [row for row in rows if row not in outside]
    listed, dismissed, about_steering = selected(best, inside, steering, scale.kappa)
    cluttered = not best.residual.is_noise and fit.unexplained >= _NEGLIGIBLE
    findings = [
        *[Finding("free_strengths")] * (is_sweep(data) and not problem.coherent),
        *rig_findings(fit, rig),
        *offset_findings(fit, listed),
        *best.regime.findings(best),
        *[Finding("long_cylinders")] * (problem.data.space is not data.space),
        *row_findings(
            listed, [row for row in outside if row.confident], widening(best.residual) if cluttered else None
        ),
    ]
    if any(row.confident for row in inside):  # what the user has taken off the list was still found
        findings = [finding for finding in findings if finding.code not in ("nothing_found", "unexplained")]
    limited = [Finding("search_limit")] * ((cut_short or problem.budget.cut_short) and not problem.budget.stopped)
    return Estimate(
        scatterers=listed,
        dismissed=dismissed,
        residual=_residual_on_own_scale(fit, data),
        explained=max(1 - fit.unexplained, 0),
        rank=sum(row.confident for row in rows) if problem.coherent else strong_waves(fit),
        scale=scale.finding if len(fit) else None,
        findings=([objection[0]] if objection else findings) + about_steering + limited,
        rig=rig,
        corrected=corrected(fit) if rig else None,
        fit=fit,
    )
