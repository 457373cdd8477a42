"""One run of a simulated scenario, scored against its truth."""

from dataclasses import dataclass, replace

import numpy as np

from musicgui import workflow
from musicgui.analysis.truth import match
from musicgui.base.memo import Memo
from musicgui.base.progress import Progress, silent
from musicgui.project.scenario import Scenario


@dataclass(frozen=True)
class Score:
    found: int  # true scatterers matched one to one within a quarter wavelength
    false: int  # the other answers
    rms_error: float | None  # of those found
    which: tuple[int, ...]  # their indices


def score(scenario: Scenario, memo: Memo, progress: Progress = silent) -> Score:
    """Run a scenario, and match the fit's confident scatterers, or else the image's peaks, to the truth."""
    result = workflow.run(scenario, progress, memo).outcome.result
    answers = np.array([row.position for row in result.scatterers if row.confident or not scenario.analysis.fit])
    _, which, errors = match(answers, scenario.scene.positions, np.pi / 2 / scenario.scene.wave.k.max())
    rms = float(np.sqrt(np.mean(errors**2))) if len(errors) else None
    return Score(len(errors), len(answers) - len(errors), rms, tuple(sorted(which.tolist())))


def analysed(scenario: Scenario, **changes: object) -> Scenario:
    return replace(scenario, analysis=replace(scenario.analysis, **changes))  # type: ignore[arg-type]


def seeded(scenario: Scenario, seed: int) -> Scenario:
    return replace(scenario, scene=replace(scenario.scene, noise=replace(scenario.scene.noise, seed=seed)))
