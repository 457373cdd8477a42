"""Settings that take the place of a scenario's own, as the command line's flags do."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from musicgui.analysis.settings import Analysis
from musicgui.base.errors import InputError
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.project.files.typed_toml import within
from musicgui.project.scenario import Scenario, SearchRegion, Source
from musicgui.project.settings.measures import units_by_reading
from musicgui.units.quantities import LENGTH

KEYWORDS = (*(each.name for kind in (Analysis, ReadOptions) for each in fields(kind)), "calibration", "region", "step")


@dataclass(frozen=True)
class Overrides:
    """Its paths are absolute, so it means the same in any process."""

    analysis: dict[str, Any]
    reading: dict[str, Any]
    calibration: Path | None
    bounds: tuple[float | str, ...] | None  # a length with a unit stays text until the scenario's unit is known
    step: float | str | None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        """From those of `KEYWORDS` that are there and not None."""

        def given(kind: type) -> dict[str, Any]:
            return {each.name: value for each in fields(kind) if (value := keywords.get(each.name)) is not None}

        Analysis(**given(Analysis))  # checks them
        options = read_options(given(ReadOptions), Path.cwd())
        calibration, bounds = keywords.get("calibration"), keywords.get("region")
        return cls(
            given(Analysis),
            {name: getattr(options, name) for name in given(ReadOptions)},
            Path(calibration).absolute() if calibration else None,
            None if bounds is None else tuple(bounds),
            keywords.get("step"),
        )

    def without_region(self, scenario: Scenario) -> Scenario:
        """All that can be applied without reading the data."""
        analysis, calibration = replace(scenario.analysis, **self.analysis), self.calibration or scenario.calibration
        scenario = replace(scenario, analysis=analysis, calibration=calibration)
        if not self.reading:
            return scenario
        if scenario.source is None:
            flag = next(iter(self.reading)).replace("_", "-").replace("columns", "column")
            raise InputError(
                f"--{flag} is for data files, but this scenario is a simulation. Edit the scenario instead."
            )
        return replace(scenario, source=Source(scenario.source.path, replace(scenario.source.options, **self.reading)))

    def applied(self, scenario: Scenario) -> Scenario:
        scenario = self.without_region(scenario)
        units = cache(partial(units_by_reading, scenario))

        def length(flag: str, given: float | str) -> float:
            if not isinstance(given, str):
                return given
            known = units()
            with within(flag):
                return known.real(given, LENGTH)

        bounds = tuple(length("--region", each) for each in self.bounds or ())
        step = scenario.search.step if self.step is None else length("--step", self.step)
        return replace(scenario, search=SearchRegion(bounds or scenario.search.bounds, step))
