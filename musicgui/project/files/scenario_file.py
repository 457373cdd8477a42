"""Scenarios as TOML. docs/scenarios.md lists the keys."""

import os
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any

import tomli_w

from musicgui.analysis.settings import Analysis
from musicgui.base.errors import InputError, one_of
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.disk import files, paths
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.physics.rig_faults import RigFaults
from musicgui.project.files import typed_toml
from musicgui.project.files.typed_toml import (
    as_complex,
    as_list,
    as_real,
    as_reals,
    as_text,
    as_vector,
    as_whole,
    read_keys,
    readers_of,
    within,
)
from musicgui.project.files.view_table import read_view, view_table
from musicgui.project.scenario import STRENGTHS, WAVES, Noise, Point, Scenario, Scene, SearchRegion, Source, Wave
from musicgui.project.settings.measures import units_by_reading, units_of_wave, without_units
from musicgui.project.settings.schema import SETTINGS, departures, settings_at
from musicgui.units import numerals
from musicgui.units.quantities import Units

FORMAT = max(setting.since for setting in SETTINGS.values())
_DATA_1 = """file k frequency speed time_convention angle_unit incidence_sense columns observation incidence rows
imaginary background sheet variable"""
_FORMAT_1 = {
    *("format", "title", "unit", *WAVES),
    *(f"scatterers.{key}" for key in ("position", "label", *STRENGTHS)),
    *(f"data.{key}" for key in _DATA_1.split()),
}
"""The keys of format 1 that no `Setting` describes. Any other such key came with format 2."""
_OPTIONAL = ("axis", "along", "normal", "distance")  # of a layout's settings


def is_scenario(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _readers(path: str) -> dict[str, Callable[[Any], Any]]:
    return readers_of(settings_at(path))


def _part(holder: Callable[..., Any], path: str) -> Callable[[Any], Any]:
    """Make a reader for a table that holds the settings of one dataclass."""
    return lambda table: holder(**read_keys(table, **_readers(path)))


def _layout(value: Any) -> Layout:
    keys = read_keys(value, **_readers("scene.observation"))
    if "layout" not in keys:  # a list tells its own kind
        told = [name for name, kind in LAYOUTS.items() if kind.own[0] in keys.keys() - {"count"}]
        if not told:
            raise InputError(f"layout is missing. Use one of: {', '.join(LAYOUTS)}.")
        keys["layout"] = told[0]
    one_of(name := keys["layout"], LAYOUTS, "layout")
    if unused := sorted(set(keys) - {"layout", *LAYOUTS[name].settings}):
        raise InputError(f"{unused[0]} means nothing for the layout {name}. Remove it, or change the layout.")
    if missing := [key for key in LAYOUTS[name].settings if key not in keys and key not in _OPTIONAL]:
        raise InputError(f"{missing[0]} is missing, which the layout {name} needs.")
    return Layout(**keys)


def _only(keys: dict[str, Any], names: tuple[str, ...]) -> str:
    given = [name for name in names if name in keys]
    if len(given) != 1:
        raise InputError(f"Give exactly one of {', '.join(names)}; got {' and '.join(given) or 'none'}.")
    return given[0]


def _points(rows: Any) -> tuple[Point, ...]:
    found = []
    for number, row in enumerate(as_list(rows), 1):
        with within(f"number {number}"):
            keys = read_keys(row, position=as_vector, label=as_text, **dict.fromkeys(STRENGTHS, as_complex))
            if "position" not in keys:
                raise InputError("position is missing. Add position = [x, y, z].")
            given_as = _only(keys, STRENGTHS)
            found.append(Point(keys["position"], keys[given_as], given_as, keys.get("label", "")))
    return tuple(found)


def _source(value: Any, folder: Path) -> Source:
    value = {"file": value} if isinstance(value, str) else value
    keys = dict(typed_toml.section(value, ["file", *(each.name for each in fields(ReadOptions))]))
    if "file" not in keys:
        raise InputError('file is missing. Add file = "measurements.csv".')
    return Source(paths.found(as_text(keys.pop("file")), folder), read_options(keys, folder))


def _waves(value: Any) -> tuple[tuple[float, ...], int | None]:
    """One value or a list; or a band's ends, with its count."""
    if not isinstance(value, dict):
        return as_reals(value), None
    keys = read_keys(value, **{"from": as_real, "to": as_real, "count": as_whole})
    if missing := [key for key in ("from", "to", "count") if key not in keys]:
        raise InputError(f"{missing[0]} is missing. A band is {{ from = …, to = …, count = … }}.")
    return (keys["from"], keys["to"]), keys["count"]


def _wave(keys: dict[str, Any]) -> Wave:
    given_as = _only(keys, WAVES)
    if given_as == "frequency" and "speed" not in keys:
        raise InputError("A frequency needs a speed. Add speed = 343, or your medium's.")
    values, count = keys[given_as]
    return Wave(given_as, values, count=count, **{name: keys[name] for name in _readers("scene.wave") if name in keys})


def _units(table: dict[str, Any], folder: Path) -> Units:
    """The wave is read first, since other lengths may be given in wavelengths."""

    def part(*names: str) -> dict[str, Any]:
        return {name: table[name] for name in names if name in table}

    keys = read_keys(
        part("unit", "dimensions", "data"), unit=as_text, dimensions=as_whole, data=lambda value: _source(value, folder)
    )
    unit = keys.get("unit", "")
    if "data" in keys:
        return units_by_reading(Scenario(source=keys["data"], unit=unit))
    waves = without_units(part(*WAVES, "speed"), partial(Units, unit or "m" * ("frequency" in table)))
    wave = _wave(read_keys(waves, **dict.fromkeys(WAVES, _waves), speed=as_real))
    return units_of_wave(wave, unit, keys.get("dimensions", 3))


def from_table(table: dict[str, Any], folder: Path) -> Scenario:
    """`folder` is where relative paths start."""
    typed_toml.check_format(table, FORMAT)
    if "vary" in table:
        raise InputError("This is a study, not a scenario. Run it with 'musicgui study', or open it in Run > Study.")
    keys = read_keys(
        without_units(table, cache(partial(_units, table, folder))),
        format=as_whole,
        title=as_text,
        unit=as_text,
        **dict.fromkeys(WAVES, _waves),
        **_readers("scene.wave"),
        observation=_layout,
        incidence=_layout,
        **_readers("scene"),
        noise=_part(Noise, "scene.noise"),
        rig=_part(RigFaults, "scene.rig"),
        region=_part(SearchRegion, "search"),
        scatterers=_points,
        data=lambda value: _source(value, folder),
        calibration=lambda value: paths.found(as_text(value), folder),
        analysis=_part(Analysis, "analysis"),
        view=read_view,
    )
    scene_keys = [each.name for each in fields(Scene) if each.name in keys]
    if "data" in keys:
        if clash := scene_keys + [name for name in (*WAVES, *_readers("scene.wave")) if name in keys]:
            raise InputError(
                f"{clash[0]} belongs to a simulation, but data names a file. Remove one of them; "
                "settings for reading the file go in its [data] table."
            )
        scene = Scene()
    else:
        wave = _wave(keys)
        if "observation" not in keys:
            raise InputError('observation is missing. Add observation = { layout = "circle", count = 20 }.')
        scene = Scene(wave, **{name: keys[name] for name in scene_keys})
    rest = {name: keys[name] for name in ("analysis", "view", "title", "unit", "calibration") if name in keys}
    return Scenario(scene, keys.get("data"), keys.get("region", SearchRegion()), **rest)


def folder_of(path: Path, table: dict[str, Any]) -> Path:
    """Where relative paths start: beside the file, or beside its target if it is a link and has no data there."""
    folder, named = path.absolute().parent, table.get("data") or table.get("calibration") or table.get("scenario")
    named = named.get("file") if isinstance(named, dict) else named
    if path.is_symlink() and isinstance(named, str) and not paths.exists(paths.found(named, folder)):
        return path.resolve().parent
    return folder


def read_scenario(path: Path) -> Scenario:
    with files.named(path):
        table = typed_toml.load(path)
        return from_table(table, folder_of(path, table))


def _plain(value: Any, folder: Path | None) -> Any:
    if isinstance(value, Path):
        text = paths.written(value, folder)
        return f"./{text}" if text in LAYOUTS and not LAYOUTS[text].placed else text
    if isinstance(value, dict):
        return {name: _plain(item, folder) for name, item in value.items()}
    return [_plain(each, folder) for each in value] if isinstance(value, tuple) else value


def changed(settings: Any, folder: Path | None = None) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults, as TOML values."""
    values = {each.name: getattr(settings, each.name) for each in fields(settings)}
    table = {name: _plain(value, folder) for name, value in values.items() if value != getattr(type(settings)(), name)}
    return table | ({"columns": dict(table["columns"])} if "columns" in table else {})


def wave_entry(wave: Wave) -> Any:
    if wave.count:
        return {"from": wave.values[0], "to": wave.values[1], "count": wave.count}
    return list(wave.values) if len(wave.values) > 1 else wave.values[0]


def _layout_table(layout: Layout) -> dict[str, Any]:
    values = {name: getattr(layout, name) for name in ("layout", *layout.kind.settings)}
    return _plain({name: value for name, value in values.items() if value is not None}, None)


def _point_table(point: Point) -> dict[str, Any]:
    strength = numerals.show_complex(point.strength) if point.strength.imag else point.strength.real
    return {"position": list(point.position), point.given_as: strength} | (
        {"label": point.label} if point.label else {}
    )


def _format_of(table: dict[str, Any]) -> int:
    """Find the oldest format that has all these keys, so that older releases can read as much as possible."""
    keys = set()
    for key, value in table.items():
        rows = [row for row in (value if isinstance(value, list) else [value]) if isinstance(row, dict)]
        keys |= {f"{key}.{name}" for row in rows for name in row} or {key}
    return max(SETTINGS[key].since if key in SETTINGS else 1 if key in _FORMAT_1 else 2 for key in keys)


def to_table(scenario: Scenario, folder: Path | None) -> dict[str, Any]:
    """Paths are made relative to `folder`, or absolute without one."""
    table: dict[str, Any] = {"format": FORMAT, "title": scenario.title, "unit": scenario.unit}
    scene, wave = scenario.scene, scenario.scene.wave
    if scenario.calibration:
        table["calibration"] = _plain(scenario.calibration, folder)
    if scenario.source:
        table["data"] = {"file": _plain(scenario.source.path, folder)} | changed(scenario.source.options, folder)
    else:
        table[wave.given_as] = wave_entry(wave)
        if wave.given_as == "frequency":
            table["speed"] = wave.speed
        table |= _plain(departures(scenario, "scene.wave") | departures(scenario, "scene"), None)
        table["observation"] = _layout_table(scene.observation)
        table["incidence"] = _layout_table(scene.incidence) if scene.incidence else {}
        table["noise"] = {"delta": scene.noise.delta, "seed": scene.noise.seed} | changed(scene.noise)
        table["rig"] = changed(scene.rig)
        table["scatterers"] = [_point_table(point) for point in scene.scatterers]
    table |= {
        "region": changed(scenario.search),
        "analysis": changed(scenario.analysis),
        "view": view_table(scenario.view),
    }
    table = {key: value for key, value in table.items() if value not in ("", {}, [])}
    source = scenario.source
    file_set = source and (os.path.isdir(source.path) or source.path.suffix.lower() in (".zip", ".gz"))
    return table | {"format": max(_format_of(table), 2 if file_set else 1)}  # format 1 names one plain file


def as_toml(scenario: Scenario, folder: Path | None) -> str:
    return tomli_w.dumps(to_table(scenario, folder))


def write_scenario(path: Path, scenario: Scenario) -> None:
    """A link and its target lie in two folders, so only absolute paths hold for both."""
    files.save_text(path, as_toml(scenario, None if path.is_symlink() else path.absolute().parent))
