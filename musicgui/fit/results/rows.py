"""The table of scatterers that the user sees, and the findings about it."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.result import Scatterer
from musicgui.fit.results.ghosts import is_distortion_product
from musicgui.fit.results.imposed import with_known
from musicgui.fit.search.loop import runner_up
from musicgui.fit.search.regime import Candidate, Found
from musicgui.fit.search.rivals import strangers
from musicgui.fit.state import Fit


def provisional_rows(fit: Fit) -> list[Scatterer]:
    """The places of a fit that is still growing. They have no error bars yet."""
    return [
        Scatterer(position=position + 0.0, sigma=np.full(3, np.nan), confident=False, height=0.0, order=shape.order)
        for position, shape in zip(fit.positions, fit.shapes, strict=True)
    ]


def _doubtful_rows(found: Found, kappa: Array) -> list[Scatterer]:
    """The runner-up; or, if the search was cut short, all that it had found beyond the best fit."""
    best, budget = found.best, found.best.fit.problem.budget
    if (budget.cut_short or budget.stopped) and len(found.furthest.fit) > len(best.fit):
        larger: Candidate | None = found.furthest
        reason = "unfinished"
        new = strangers(found.furthest.fit.positions, best.fit).tolist()
    else:
        larger, new, reason = runner_up(best), [len(best.fit)], "marginal" if best.residual.is_noise else "in_clutter"
    rows = larger.regime.rows(larger, kappa) if larger else []
    return [row.scatterer.doubted(reason) for row in rows if row.parts[0] in new]


def listed_rows(found: Found, scaled: Fit, kappa: Array, rivals: dict[int, Array]) -> list[Scatterer]:
    """All rows, the confident ones first. `scaled` is the best fit with the κ that was settled on."""
    best = found.best if scaled is found.best.fit else Candidate(scaled, found.best.regime)
    listed = []
    for row, parts in with_known(best, best.regime.rows(best, kappa), kappa) if len(scaled) else ():
        if (rival := rivals.get(parts[0])) is not None:
            row = replace(row, rival=rival + 0.0).doubted("rival")
        listed.append(row.doubted("distortion") if is_distortion_product(best.residual, parts) else row)
    return sorted([*listed, *_doubtful_rows(found, kappa)], key=lambda scatterer: not scatterer.confident)


def row_findings(listed: list[Scatterer], outside: list[Scatterer], widening: float | None) -> list[Finding]:
    """What is worth saying about the rows. `widening` is that of the error bars, and None if only noise is left."""
    numbered = dict(enumerate(listed, 1))
    rivals = {number: row.rival for number, row in numbered.items() if row.rival is not None}
    findings = [Finding("outside_region", positions=[row.position for row in outside])] * bool(outside)
    findings += [Finding("rivals", rivals=rivals)] * bool(rivals)
    if not any(row.confident for row in listed):
        return findings or [Finding("unexplained" if widening else "nothing_found")]
    bodies = [number for number, row in numbered.items() if row.order]
    merged = [number for number, row in numbered.items() if row.parts > 1 and not row.order]
    findings += [Finding("bodies", numbers=bodies)] * bool(bodies)
    findings += [Finding("merged_points", numbers=merged)] * bool(merged)
    return findings + [Finding("not_point_like", widening=widening)] * bool(widening)
