"""Settings that take the place of a scenario's own, as the command line's flags do."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from musicgui.analysis.requests import check_consistent
from musicgui.base.errors import InputError
from musicgui.base.messages import Option
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.project.files.typed_toml import within
from musicgui.project.scenario import Scenario, Source
from musicgui.project.settings.measures import units_by_reading
from musicgui.project.settings.schema import SETTINGS, value_at, with_value
from musicgui.units.setting import Setting

FLAGGED = [setting for setting in SETTINGS.values() if setting.flag]
KEYWORDS = (*(setting.keyword for setting in FLAGGED), *(option.name for option in fields(ReadOptions)), "calibration")


def needs_units(setting: Setting) -> bool:
    """Tell whether a typed value must stay text until the scenario's length unit is known."""
    return bool(setting.dimension and setting.dimension.power)


def _as_tuples(value: Any, depth: int, convert: Callable[[Any], Any] = lambda item: item) -> Any:
    if depth and isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(_as_tuples(item, depth - 1, convert) for item in value)
    return convert(value)


def _has_text(value: Any) -> bool:
    return any(map(_has_text, value)) if isinstance(value, tuple) else isinstance(value, str)


def _with_settings(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Set the values of each part together, since one may be valid only with another."""
    parts: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        path, _, name = SETTINGS[key].path.rpartition(".")
        parts.setdefault(path, {})[name] = value
    for path, changes in parts.items():
        scenario = with_value(scenario, path, replace(value_at(scenario, path), **changes))
    return scenario


@dataclass(frozen=True)
class Overrides:
    """Values to put in a scenario. Paths are absolute, so that they mean the same in any process."""

    settings: dict[str, Any]  # by dotted key
    reading: dict[str, Any]  # fields of `ReadOptions`
    calibration: Path | None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        """Collect and check those of `KEYWORDS` that are there and not None."""
        given = {name: value for name, value in keywords.items() if value is not None}
        reading = {option.name: given[option.name] for option in fields(ReadOptions) if option.name in given}
        options = read_options(reading, Path.cwd())
        flagged = [setting for setting in FLAGGED if setting.keyword in given]
        overrides = cls(
            {setting.key: _as_tuples(given[setting.keyword], len(setting.shape)) for setting in flagged},
            {name: getattr(options, name) for name in reading},
            Path(given["calibration"]).absolute() if given.get("calibration") else None,
        )
        _with_settings(Scenario(), overrides._without_lengths())  # which checks them
        return overrides

    def _without_lengths(self) -> dict[str, Any]:
        return {key: value for key, value in self.settings.items() if not needs_units(SETTINGS[key])}

    def check_steering(self) -> None:
        """Refuse steering that would fail on every file. Lengths with a unit must wait for each file's own."""
        plain = {key: value for key, value in self.settings.items() if key.startswith("analysis.")}
        plain = {key: value for key, value in plain.items() if not (SETTINGS[key].shape and _has_text(value))}
        check_consistent(_with_settings(Scenario(), plain).analysis)

    def identity(self) -> dict[str, Any]:
        """Give what a series' fingerprint is a hash of. Its layout is fixed, so that saved tables can be resumed."""
        named = {SETTINGS[key].keyword: value for key, value in self.settings.items()}
        region = {"bounds": named.pop("region", None), "step": named.pop("step", None)}
        return {"analysis": named, "reading": self.reading, "calibration": self.calibration} | region

    def without_region(self, scenario: Scenario) -> Scenario:
        """Apply all that can be applied without reading the data, which leaves out the lengths."""
        scenario = _with_settings(scenario, self._without_lengths())
        scenario = replace(scenario, calibration=self.calibration or scenario.calibration)
        if not self.reading:
            return scenario
        if scenario.source is None:
            cause = " is for data files, but this scenario is a simulation. Edit the scenario instead."
            raise InputError(Option(next(iter(self.reading))), cause)
        return replace(scenario, source=Source(scenario.source.path, replace(scenario.source.options, **self.reading)))

    def applied(self, scenario: Scenario) -> Scenario:
        scenario = self.without_region(scenario)
        units = cache(partial(units_by_reading, scenario))

        def number(setting: Setting, given: float | str) -> float:
            if not isinstance(given, str):
                return given
            known = units()
            with within(setting.options[0]):
                return setting.number(given, known)

        lengths = {
            setting.key: _as_tuples(self.settings[setting.key], len(setting.shape), partial(number, setting))
            for setting in FLAGGED
            if setting.key in self.settings and needs_units(setting)
        }
        return _with_settings(scenario, lengths)
