"""Measurements with a saved calibration applied, and what that adds to the result."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musicgui.analysis.screening import Screened
from musicgui.analysis.settings import Analysis
from musicgui.base.arrays import Array, distances
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.memo import Memo
from musicgui.base.progress import Progress
from musicgui.data.calibration import CABLE, GAIN, PHASE, SHIFT, Calibration, faulty, gains, matched, true_aperture
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region
from musicgui.data.result import Scatterer, widened
from musicgui.data.rig import Rig, RigSide
from musicgui.fit.estimate import Estimate, estimate, searched
from musicgui.fit.observer import Observer
from musicgui.fit.problem import in_order, problem_of
from musicgui.fit.residual import Residual
from musicgui.fit.results import calibrating
from musicgui.fit.results.rig_report import corrected
from musicgui.fit.search.regime import Options
from musicgui.fit.state import empty_fit

_SPREADS = ("gain_spread", "phase_spread_deg", "cable_spread", "pointing_spread_deg", "position_spread")


def _both_sides(saved: RigSide, left: RigSide) -> RigSide:
    """The gains of `left` hold the saved amplitudes already, as the fit's model does."""
    spreads = {name: np.hypot(getattr(saved, name) or 0, getattr(left, name) or 0).item() for name in _SPREADS}
    return replace(
        left,
        gains=left.gains * np.exp(1j * np.angle(saved.gains)),
        distance=left.distance or saved.distance,
        **{name: spread for name, spread in spreads.items() if spread},
    )


@dataclass(frozen=True, eq=False)
class Calibrated:
    raw: Measurements
    calibration: Calibration  # matched to the data

    @classmethod
    def of(cls, data: Measurements, calibration: Calibration) -> "Calibrated":
        if not isinstance(calibration, Calibration):
            raise InputError(
                "calibration must be a result's rig_calibration, or come from read_calibration(path); "
                f"got {type(calibration).__name__}."
            )
        return cls(data, matched(calibration, data))

    @cached_property
    def _pair_gains(self) -> Array:
        return self.raw.pairs.product(*(gains(self.calibration, side, self.raw.k)[:, None] for side in (0, 1)))

    @cached_property
    def in_phase(self) -> Measurements:
        """All is corrected but the `amplitudes`. The fit puts those in its model, so that the noise stays even."""
        raw, sides = self.raw, self.calibration.sides
        sound = raw.pairs.pick(np.outer(sides[0].sound, sides[1].sound))
        values = np.where(sound, raw.values * np.exp(-1j * np.angle(self._pair_gains)), np.nan)
        observation, incidence = map(true_aperture, sides, raw.sides)
        return raw.changed(values=values, observation=observation, incidence=incidence)

    @property
    def amplitudes(self) -> tuple[Array, Array]:
        first, second = (np.exp(side.values[:, GAIN]) for side in self.calibration.sides)
        return first, second

    @cached_property
    def corrected(self) -> Measurements:
        return self.in_phase.changed(values=self.in_phase.values / np.abs(self._pair_gains))

    def _side(self, index: int) -> RigSide:
        side, k = self.calibration.sides[index], self.raw.k
        squares = np.mean((side.values**2 + side.variances)[side.sound], axis=0)
        shift = np.sqrt(squares[SHIFT].sum() / max(np.count_nonzero(squares[SHIFT]) - (not side.placed), 1))
        return RigSide(
            gains=np.where(side.sound, gains(self.calibration, index, k)[len(k) // 2], np.nan),
            gain_spread=float(np.sqrt(squares[GAIN])) or None,
            phase_spread_deg=float(np.degrees(np.sqrt(squares[PHASE]))) or None,
            cable_spread=float(np.sqrt(squares[CABLE])) or None,
            pointing_spread_deg=float(np.degrees(shift) * (not side.placed)) or None,
            position_spread=float(shift * side.placed) or None,
            distance=1 / side.curvature if side.curvature else None,
        )

    @cached_property
    def rig(self) -> Rig:
        """As the calibration alone has it."""
        return Rig(observation=self._side(0), incidence=self._side(1), faulty=faulty(self.calibration))

    @property
    def finding(self) -> Finding:
        return Finding("calibration_applied", rig=self.rig, wavelength=2 * np.pi / self.raw.k.mean())

    def widened_alone(self, found: Scatterer, region: Region) -> Scatterer:
        """For one that no fit holds: with the errors that a lone point at its place would inherit."""
        problem = problem_of(self.corrected, region)
        if not len(problem.axes):
            return found
        lone = empty_fit(problem, 0 * problem.scales, False)
        lone = lone.with_scatterer(found.position, np.ones((len(problem.k), 1), complex))
        quiet = 1e-6 * np.mean(np.abs(lone.model.values) ** 2, axis=1)
        return widened(found, calibrating.inherited(lone, quiet, self.calibration)[0])

    def _scatterers(self, estimate: Estimate) -> list[Scatterer]:
        fit, problem = estimate.fit, estimate.fit.problem
        if not len(fit) or not len(problem.axes):
            return [self.widened_alone(row, problem.region) for row in estimate.scatterers]
        extras = calibrating.inherited(fit, fit.variances, self.calibration)
        rows = []
        for row in estimate.scatterers:
            if row.imposed == "known":
                rows.append(row)
                continue
            apart = distances(fit.positions, row.position[None])[:, 0]
            fitted = row.order or row.parts > 1 or not apart.min()  # a body of several parts stands between them
            rows.append(widened(row, extras[apart.argmin()]) if fitted else self.widened_alone(row, problem.region))
        return rows

    def completed(self, estimate: Estimate) -> Estimate:
        """An estimate from `in_phase`, as it stands for the raw data: with the whole rig, and all errors."""
        rig, residual, new = self.rig, estimate.residual, estimate.calibration
        if left := estimate.rig:
            rig = replace(
                left,
                observation=_both_sides(rig.observation, left.observation),
                incidence=_both_sides(rig.incidence, left.incidence),
                faulty=in_order(rig.faulty + left.faulty),
            )
        return replace(
            estimate,
            scatterers=self._scatterers(estimate),
            residual=self.raw.changed(values=residual.values * np.exp(1j * np.angle(self._pair_gains))),
            rig=rig,
            calibration=calibrating.combined(self.calibration, new) if new else self.calibration,
            corrected=corrected(estimate.fit),
        )


def fitted(
    screened: Screened,
    region: Region,
    analysis: Analysis,
    applied: Calibrated | None,
    progress: Progress,
    observer: Observer | None = None,
    memo: Memo | None = None,
) -> Estimate:
    """The estimate, with all that is known of the rig by now. A fit that is sure of no scatterer teaches nothing.

    The `memo` keeps the search that nobody has steered, and any steering goes on from there.
    """
    amplitudes = applied.amplitudes if applied else (1.0, 1.0)
    options = Options(analysis.coupling, analysis.self_calibration, screened.subspaces)
    watching = observer or Observer()
    unsteered = (memo or Memo()).get(
        "search",
        (screened, region.bounds, analysis.coupling, analysis.self_calibration),
        lambda: searched(screened.data, region, options, amplitudes, progress, watching),
        keep=lambda: not watching.wants_stop(),
    )
    found = estimate(unsteered, analysis.steering, progress, watching)
    if found.rig and any(row.confident for row in found.scatterers):
        found = replace(found, calibration=calibrating.learnt(found.fit, Residual(found.fit).error_variances))
    return applied.completed(found) if applied else found
