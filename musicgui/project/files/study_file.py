"""Studies: a scenario, the settings to vary, and how many trials. docs/studies.md lists the keys."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from musicgui.analysis import exclusion, requests
from musicgui.base.errors import InputError, one_of, positive, whole
from musicgui.base.messages import Key, Message, joined
from musicgui.io.choices.options import ROWS
from musicgui.io.disk import files, paths
from musicgui.physics.layouts import LAYOUTS
from musicgui.physics.rig_faults import applicable
from musicgui.project.files import typed_toml
from musicgui.project.files.scenario_file import folder_of, from_table, read_scenario, to_table, wave_entry
from musicgui.project.files.typed_toml import as_list, as_real, as_text, as_whole, read_keys, within
from musicgui.project.scenario import STRENGTHS, WAVES, Scenario, Scene
from musicgui.project.settings.measures import units_of, without_units
from musicgui.project.settings.schema import STUDY_KEYS, general_key
from musicgui.project.view import View

FORMAT = 1
METHODS: dict[str, dict[str, Any]] = {
    "music": {"fit": False},
    "fit": {"fit": True},
    "matched": {"fit": False, "method": "matched"},
    "fit-single": {"fit": True, "coupling": "none"},
}
"""What each method changes in the scenario's analysis."""
_BOTH_SIDES = ("distance", "pitch")
_MOST_SETTINGS, _MOST_TRIALS = 10_000, 10**7

GridPoint = tuple[int, ...]  # for each varied key, the index of its value


def value_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def keys_for(scene: Scene) -> list[str]:
    """List the study keys that apply to this scene, with those of its first six scatterers."""
    read = {side: ("layout", *layout.kind.settings) for side, layout in zip(ROWS, scene.layouts, strict=True)}
    faults = applicable(scene.apertures(), scene.wave.k)

    def applies(key: str) -> bool:
        side, _, name = key.rpartition(".")
        if side == "rig":
            return name in faults
        if side == "band":
            return bool(scene.wave.count)
        if key == "bistatic_angle_deg":
            return scene.backscatter and not scene.observation.kind.placed
        if "incidence" in (side, key) and scene.backscatter:
            return False
        if side in read:
            return name in read[side]
        return key not in _BOTH_SIDES or any(key in names for names in read.values())

    keys, numbers = filter(applies, STUDY_KEYS), range(1, min(len(scene.scatterers), 6) + 1)
    return [key.replace(".1.", f".{number}.") for key in keys for number in (numbers if ".1." in key else [1])]


def _set_in_point(point: dict[str, Any], name: str, value: Any) -> None:
    if name in "xyz":
        point["position"]["xyz".index(name)] = value
        return
    for old in STRENGTHS if name in STRENGTHS else ():
        point.pop(old, None)
    point[name] = value


def _separate(points: list[dict[str, Any]], distance: float) -> None:
    """Move the first two scatterers this far apart, about their midpoint and along the line through them."""
    if len(points) < 2 or points[0]["position"] == points[1]["position"]:
        raise InputError("the scenario's first two scatterers must exist and stand apart.")
    first, second = (np.array(typed_toml.as_vector(point["position"])) for point in points[:2])
    middle, half = (first + second) / 2, (second - first) / np.linalg.norm(second - first) * distance / 2
    points[0]["position"], points[1]["position"] = (middle - half).tolist(), (middle + half).tolist()


def _set_in_points(points: list[dict[str, Any]], key: str, value: Any) -> None:
    number, _, name = key.rpartition(".")
    if number or name == "count":
        wanted = whole(int(number) if number else as_whole(value), "The scatterer's number", 1)
        if wanted > len(points):
            raise InputError(f"the scenario has only {len(points)} scatterers.")
        if number:
            _set_in_point(points[wanted - 1], name, value)
        else:
            del points[wanted:]
        return
    values = value if isinstance(value, list) else [value] * len(points)
    if len(values) < len(points):
        raise InputError(f"give one value for all the scatterers, or a list of {len(points)}.")
    for point, item in zip(points, values, strict=False):
        _set_in_point(point, name, item)


def _set_in_sides(table: dict[str, Any], key: str, value: Any) -> None:
    """Set a key in each side whose layout has it. If neither has, reading the observation side will say so."""
    kinds = [name for name, kind in LAYOUTS.items() if key in kind.settings]
    having = [side for side in ROWS if isinstance(table.get(side), dict) and table[side].get("layout") in kinds]
    for side in having or ["observation"]:
        _set(table, f"{side}.{key}", value)


def _set_in_band(table: dict[str, Any], name: str, value: Any) -> None:
    given_as = next(key for key in WAVES if key in table)
    if not isinstance(band := table[given_as], dict):
        raise InputError(f"the scenario has no band. Give it {given_as} = {{ from = …, to = …, count = … }}.")
    if name == "count":
        table[given_as] = band | {"count": value}
    else:
        wave = from_table(table, Path()).scene.wave
        table[given_as] = wave_entry(wave.as_band(as_real(value), len(wave.k)))


def _set(table: dict[str, Any], key: str, value: Any) -> None:
    """Put one varied value into a scenario's TOML table."""
    section, _, rest = key.partition(".")
    if key == "separation":
        _separate(table["scatterers"], positive(as_real(value), "The separation"))
    elif key in _BOTH_SIDES:
        _set_in_sides(table, key, value)
    elif section == "band":
        _set_in_band(table, rest, value)
    elif section == "scatterers":
        _set_in_points(table["scatterers"], rest, value)
    elif rest:
        held = table.get(section, table["observation"] if section == "incidence" else {})
        if not isinstance(held, dict):
            raise InputError(f"{section} must be a table.")
        table[section] = {**held, rest: value}
    else:
        for old in WAVES if key in WAVES else ():
            table.pop(old, None)
        table[key] = value


@dataclass(frozen=True)
class Study:
    """A scenario that is run `trials` times, by each method, at each point of a grid of one or two varied keys."""

    scenario: Scenario
    vary: dict[str, list[Any]]
    trials: int = 50
    methods: tuple[str, ...] = ("music", "fit", "matched")
    title: str = ""

    def __post_init__(self) -> None:
        if self.scenario.source or not self.scenario.scene.scatterers:
            raise InputError("A study needs simulated scatterers. 'Use as scenario' makes one from data.")
        if self.scenario.calibration:
            raise InputError("A study draws a new rig for each trial, so no calibration holds. Remove the calibration.")
        if not 1 <= len(self.vary) <= 2:
            raise InputError('Vary one or two settings, as in vary = { "noise.delta" = [0.1, 0.5] }.')
        self.__dict__.update(vary=self._plain_values())
        for key, values in self.vary.items():
            one_of(general_key(key), STUDY_KEYS, "setting")
            if not values or len(set(map(value_text, values))) < len(values):
                raise InputError(Key(key), " needs one or more values, each of them once.")
        for method in self.methods:
            one_of(method, METHODS, "method")
        if not self.methods or len(set(self.methods)) < len(self.methods):
            raise InputError("Choose one or more methods, each of them once.")
        if self.size > _MOST_SETTINGS or self.size * whole(self.trials, "trials", 1) > _MOST_TRIALS:
            cause = f"The study is past the limit of {_MOST_SETTINGS:,} settings or {_MOST_TRIALS:,} trials."
            raise InputError(f"{cause} Use fewer.")
        for setting in self.settings():
            self._check_steering(self.scenario_at(setting))

    def _check_steering(self, scenario: Scenario) -> None:
        analysis, scene = scenario.analysis, scenario.scene
        if analysis.steering.needs_fit:
            if plain := [method for method in self.methods if not METHODS[method]["fit"]]:
                cause = f" steers the fit, but the study's method {plain[0]} has none."
                raise InputError(requests.first_request(analysis), f"{cause} Remove it, or use only methods that fit.")
            requests.check_consistent(replace(analysis, fit=True))
        if analysis.steering.excludes:
            for key, count in zip(exclusion.KINDS, (*map(len, scene.apertures()), len(scene.wave.k)), strict=True):
                exclusion.kept(analysis, key, count)

    def _plain_values(self) -> dict[str, list[Any]]:
        """Convert values with units to numbers. A varied wave cannot serve as the unit of length or of time."""
        units = units_of(self.scenario)
        if self.vary.keys() & {*WAVES, "speed"}:
            units = replace(units, wavelength=None, speed=None if "speed" in self.vary else units.speed)
        return {key: without_units(values, lambda: units, key) for key, values in self.vary.items()}

    @property
    def size(self) -> int:
        return math.prod(map(len, self.vary.values()))

    def settings(self) -> Iterator[GridPoint]:
        return itertools.product(*(range(len(values)) for values in self.vary.values()))

    def values_at(self, setting: GridPoint) -> dict[str, Any]:
        return {key: values[index] for (key, values), index in zip(self.vary.items(), setting, strict=True)}

    def scenario_at(self, setting: GridPoint) -> Scenario:
        table, varied = to_table(self.scenario, None), self.values_at(setting).items()
        for key, value in varied:
            with within(key):
                _set(table, key, value)
        with within(joined(", ", (Message(Key(key), f" = {value_text(value)[:60]}") for key, value in varied))):
            return from_table(table, Path())

    def seed(self, setting: GridPoint, trial: int) -> int:
        """Derive a trial's seed from its own values and number, so that the order of the trials does not matter."""
        return int(_digest([self.scenario.scene.noise.seed, self.values_at(setting), trial])[:12], 16)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects the rows. It starts with a letter, so a spreadsheet keeps it as text."""
        table = to_table(replace(self.scenario, view=View(), title="", unit=""), None)
        return "s" + _digest([table, list(self.vary.items()), self.trials, self.methods])[:11]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def _varied(table: Any, prefix: str = "") -> dict[str, list[Any]]:
    """Flatten the `vary` table: `noise.delta` without quotes is a nested table in TOML, and means the same."""
    if not isinstance(table, dict):
        raise InputError('a table such as { "noise.delta" = [0.1, 0.5] } is needed.')
    found: dict[str, list[Any]] = {}
    for key, value in table.items():
        with within(key[:40]):
            found |= _varied(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: as_list(value)}
    return found


def _scenario(folder: Path, value: Any) -> Scenario:
    return from_table(value, folder) if isinstance(value, dict) else read_scenario(paths.found(as_text(value), folder))


def read_study(path: Path) -> Study:
    with files.named(path):
        table = typed_toml.load(path)
        folder = folder_of(path, table)
        typed_toml.check_format(table, FORMAT)
        if "scatterers" in table:
            raise InputError("This is a scenario. A study names one, with scenario, trials and vary.")
        readers = {"format": as_whole, "title": as_text, "scenario": partial(_scenario, folder), "trials": as_whole}
        keys = read_keys(table, **readers, vary=_varied, methods=lambda names: tuple(map(as_text, as_list(names))))
        typed_toml.require(keys, ("scenario", "trials", "vary"), "A study needs scenario, trials and vary.")
        keys.pop("format", None)
        return Study(**keys)


def write_study(path: Path, study: Study) -> None:
    """Save a study with its scenario inside it."""
    table = {"format": FORMAT} | {name: getattr(study, name) for name in ("title", "trials", "methods", "vary")}
    files.save_text(path, tomli_w.dumps(table | {"scenario": to_table(study.scenario, None)}))
