"""The rows as the user has steered them. To impose a row never makes it confident."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.base.findings import Finding
from musicgui.data.region import beyond
from musicgui.data.result import Scatterer
from musicgui.data.steering import Steering
from musicgui.fit.results.uncertainty import described, position_covariances
from musicgui.fit.search.regime import Candidate, Row
from musicgui.fit.search.score import log_evidence_ratio
from musicgui.fit.search.steering import nearest_at, with_point_near
from musicgui.fit.state import Fit
from musicgui.fit.terms.positions import Positions


def _shows(best: Candidate, index: int) -> bool:
    """Whether a held scatterer raises the score as a free one must, while the others may move to take its place."""
    positions = best.fit.one(Positions)
    others = positions.held[distances(positions.held, positions.values[[index]])[:, 0] > 0]
    without = best.fit.with_terms(replace(positions, held=others)).without_scatterers(index)
    trial = Candidate(best.regime.refined(without, 12, best.residual.tolerance), best.regime)
    return log_evidence_ratio(best, trial, judge=best) > 0


def with_known(best: Candidate, rows: list[Row], kappa: Array) -> list[Row]:
    """Give each held scatterer a row of its own, at its place and without error bars."""
    held = np.flatnonzero(best.fit.one(Positions).is_held).tolist()
    if not held:
        return rows
    plain = described(best.fit, np.zeros((len(best.fit), 3, 3)), best.residual.error_variances, kappa)
    led, known = {row.parts[0]: row.scatterer for row in rows}, []
    for index in held:
        scatterer = replace(plain[index], imposed="known")
        if not (index in led and _shows(best, index)):
            scatterer = scatterer.doubted("unsupported")
        known.append(
            Row(scatterer if led.get(index, scatterer).confident else scatterer.doubted(led[index].reason), [index])
        )
    return known + [row for row in rows if row.parts[0] not in held]


def _last(fit: Fit, best: Candidate, kappa: Array, imposed: str) -> Scatterer:
    """The row of a fit's last point, which the score has not kept."""
    variances = best.residual.error_variances
    row = described(fit, position_covariances(fit, variances), variances, kappa)[-1]
    return replace(row, imposed=imposed).doubted("unsupported")


def _row_at(best: Candidate, rows: list[Scatterer], place: Array) -> Scatterer | None:
    """The row nearest to a place, if that is within half a wavelength or on the same peak as the row."""
    free = [row for row in rows if row.imposed != "known"]
    if not free:
        return None
    apart = distances(np.array([row.position for row in free]), place[None])[:, 0]
    row, index = free[int(apart.argmin())], nearest_at(best, place)
    same_peak = index is not None and index == nearest_at(best, row.position)
    return row if same_peak or apart.min() < np.pi / best.fit.problem.k.mean() else None


def with_sought(best: Candidate, rows: list[Scatterer], steering: Steering, kappa: Array) -> list[Scatterer]:
    """Mark the row at each place from which a search was asked for. If there is none, add the best point there."""
    for place in np.reshape(steering.search_from, (-1, 3)):
        if (found := _row_at(best, rows, place)) is None:
            rows = [*rows, _last(with_point_near(best, place), best, kappa, "searched")]
        else:
            rows = [replace(row, imposed="searched") if row is found else row for row in rows]
    return rows


def _further_rows(best: Candidate, taken: list[Scatterer], count: int, kappa: Array) -> list[Scatterer]:
    """The next highest peaks of the residual in the region, each sought with the earlier ones taken out."""
    rows: list[Scatterer] = []
    current, problem = best, best.fit.problem
    for _ in range(2 * (count + len(taken)) + 4):
        if len(rows) == count:
            break
        fit = current.residual.with_point(current.fit, position := current.residual.free_peak[0])
        listed = np.reshape([row.position for row in taken if not row.confident], (-1, 3))
        new = distances(listed, position[None]).min(initial=np.inf) > problem.wavelength / 4
        if new and beyond(problem.region, position) <= problem.wavelength / 2:
            rows.append(_last(fit, best, kappa, "count"))
        current = Candidate(fit, best.regime)
    return rows


def selected(
    best: Candidate, rows: list[Scatterer], steering: Steering, kappa: Array
) -> tuple[list[Scatterer], list[Scatterer], list[Finding]]:
    """Split the rows into those that are listed and those that were dismissed, and say what that hides."""
    dismissed: list[Scatterer] = []
    findings = []
    for place in np.reshape(steering.dismissed, (-1, 3)):
        if (gone := _row_at(best, rows, place)) is None:
            findings.append(Finding("nothing_dismissed", position=place))
        else:
            rows, dismissed = [row for row in rows if row is not gone], [*dismissed, gone]
    if (count := steering.count) is None:
        return rows, dismissed, findings
    by_right = sorted(rows, key=lambda row: row.imposed != "known")
    if hidden := [row.position for row in by_right[count:] if row.confident]:
        findings.append(Finding("more_than_count", positions=hidden))
    kept = [row for row in rows if row in by_right[:count]]
    return kept + _further_rows(best, kept + dismissed, count - len(kept), kappa), dismissed, findings
