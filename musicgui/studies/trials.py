"""One trial: one draw of the noise, given to every method. It is the task that workers run."""

from dataclasses import dataclass, replace

import numpy as np

from musicgui._version import __version__
from musicgui.base.memo import Memo
from musicgui.base.parallel import one_core
from musicgui.base.progress import Progress, silent
from musicgui.project.files.study_file import METHODS, GridPoint, Study
from musicgui.project.scenario import Scenario, analysed_scene, region_of
from musicgui.project.scenes.error_bounds import error_bounds
from musicgui.studies.scoring import analysed, score, seeded


@dataclass(frozen=True)
class Row:
    """One method in one trial. If the trial failed, `failure` says why, and the numbers mean nothing."""

    setting: GridPoint
    trial: int
    method: str
    found: int = 0
    false: int = 0
    rms_error: float | None = None
    bound: float | None = None  # Cramér–Rao's on the rms error of those found
    failure: str = ""
    version: str = __version__  # of the musicgui that made it; empty from a file that names none


@dataclass(frozen=True)
class Trial:
    setting: GridPoint
    number: int
    scenario: Scenario
    methods: tuple[str, ...]

    @classmethod
    def of(cls, study: Study, setting: GridPoint, number: int) -> "Trial":
        return cls(setting, number, seeded(study.scenario_at(setting), study.seed(setting, number)), study.methods)

    def as_run_by(self, method: str) -> Scenario:
        plain = self.scenario.analysis.method == "matched"
        return analysed(self.scenario, **({"method": "svd"} if plain else {}) | METHODS[method])

    def run(self, progress: Progress = silent) -> list[Row]:
        memo, rows = Memo(), []
        with one_core():
            steering = self.scenario.analysis.steering
            bounded = not (steering.excludes or steering.known)  # the bound is for all the data, and free positions
            expected = error_bounds(analysed_scene(self.scenario), region_of(self.scenario)) if bounded else None
            for method in self.methods:
                got = score(self.as_run_by(method), memo, progress)
                row = Row(self.setting, self.number, method, got.found, got.false, _rounded(got.rms_error))
                if expected and got.found:
                    row = replace(row, bound=_rounded(np.sqrt(np.mean(expected.bound[list(got.which)] ** 2))))
                rows.append(row)
        return rows

    def failed(self, reason: str) -> list[Row]:
        failure = " ".join(reason.split())[:300]
        return [Row(self.setting, self.number, method, failure=failure) for method in self.methods]


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")
