"""Scenarios as TOML. docs/scenarios.md lists the keys."""

import os
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import tomli_w

from musicgui.analysis.settings import Analysis
from musicgui.base.errors import InputError, one_of
from musicgui.base.messages import FormPhrase
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.disk import files, paths
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.physics.rig_faults import RigFaults
from musicgui.project.files import typed_toml as toml
from musicgui.project.files.typed_toml import as_real, as_text, as_whole, read_keys, require
from musicgui.project.scenario import STRENGTHS, WAVES, Noise, Point, Scenario, Scene, SearchRegion, Source, Wave
from musicgui.project.settings.measures import units_by_reading, units_of_wave, without_units
from musicgui.project.settings.schema import OF_A_SIDE, SETTINGS, non_defaults, settings_at
from musicgui.project.view import View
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
_VIEW_KEYS_1 = {setting.name for setting in settings_at("view") if setting.since == 1}
_VIEW_1 = View(rendering="maximum", drop_lines=False, walls=False, framed=False)


def is_scenario(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _readers(path: str) -> dict[str, Callable[[Any], Any]]:
    return toml.readers_of(settings_at(path))


def _part(holder: Callable[..., Any], path: str) -> Callable[[Any], Any]:
    """Make a reader for a table that holds the settings of one dataclass."""
    return lambda table: holder(**read_keys(table, **_readers(path)))


def _side_key(key: str) -> FormPhrase:
    return FormPhrase(key, f"The {OF_A_SIDE[key].title.lower()}")


def _layout(value: Any) -> Layout:
    keys = read_keys(value, **_readers("scene.observation"))
    if "layout" not in keys:  # a list of directions or positions implies its layout
        implied = [name for name, kind in LAYOUTS.items() if kind.own[0] in keys.keys() - {"count"}]
        if not implied:
            raise InputError(f"layout is missing. Use one of: {', '.join(LAYOUTS)}.")
        keys["layout"] = implied[0]
    one_of(name := keys["layout"], LAYOUTS, "layout")
    if unused := sorted(set(keys) - {"layout", *LAYOUTS[name].settings}):
        cure = "Remove it, or change the layout."
        raise InputError(_side_key(unused[0]), f" means nothing for the layout {name}. {cure}")
    if missing := [key for key in LAYOUTS[name].settings if key not in keys and key not in _OPTIONAL]:
        raise InputError(_side_key(missing[0]), f" is missing, which the layout {name} needs.")
    return Layout(**keys)


def _only(keys: dict[str, Any], names: tuple[str, ...]) -> str:
    given = [name for name in names if name in keys]
    if len(given) != 1:
        raise InputError(f"Give exactly one of {', '.join(names)}; got {' and '.join(given) or 'none'}.")
    return given[0]


def _point(row: Any) -> Point:
    keys = read_keys(row, position=toml.as_vector, label=as_text, **dict.fromkeys(STRENGTHS, toml.as_complex))
    given_as = _only(require(keys, ["position"], "Add position = [x, y, z]."), STRENGTHS)
    return Point(keys["position"], keys[given_as], given_as, keys.get("label", ""))


def _source(value: Any, folder: Path) -> Source:
    value = {"file": value} if isinstance(value, str) else value
    keys = dict(toml.section(value, ["file", *(field.name for field in fields(ReadOptions))]))
    require(keys, ["file"], 'Add file = "measurements.csv".')
    return Source(paths.found(as_text(keys.pop("file")), folder), read_options(keys, folder))


def _waves(value: Any) -> tuple[tuple[float, ...], int | None]:
    """Read one value or a list; or a band's two ends and its count."""
    if not isinstance(value, dict):
        return toml.as_reals(value), None
    keys = read_keys(value, **{"from": as_real, "to": as_real, "count": as_whole})
    require(keys, ("from", "to", "count"), "A band is { from = …, to = …, count = … }.")
    return (keys["from"], keys["to"]), keys["count"]


def _wave(keys: dict[str, Any]) -> Wave:
    given_as = _only(keys, WAVES)
    if given_as == "frequency" and "speed" not in keys:
        raise InputError("A frequency needs a speed. Add speed = 343, or your medium's.")
    values, count = keys[given_as]
    return Wave(given_as, values, count=count, **{name: keys[name] for name in _readers("scene.wave") if name in keys})


def _units(table: dict[str, Any], folder: Path) -> Units:
    """Find the scenario's units. The wave is read first, since other lengths may be given in wavelengths."""
    readers = {"unit": as_text, "dimensions": as_whole, "data": lambda value: _source(value, folder)}
    keys = read_keys({name: table[name] for name in readers if name in table}, **readers)
    unit = keys.get("unit", "")
    if "data" in keys:
        return units_by_reading(Scenario(source=keys["data"], unit=unit))
    waves = {name: table[name] for name in (*WAVES, "speed") if name in table}
    waves = without_units(waves, partial(Units, unit or "m" * ("frequency" in table)))
    wave = _wave(read_keys(waves, **dict.fromkeys(WAVES, _waves), speed=as_real))
    return units_of_wave(wave, unit, keys.get("dimensions", 3))


def _is_view_1(table: dict[str, Any]) -> bool:
    """Format 1 saves only what differs from its own defaults, so a table that it could hold starts from those."""
    return bool(table) and table.keys() <= _VIEW_KEYS_1 and table.get("rendering") != "peaks"


def read_view(value: Any) -> View:
    keys = read_keys(value, **_readers("view"))
    return replace(_VIEW_1 if _is_view_1(keys) else View(), **keys)


def view_table(view: View) -> dict[str, Any]:
    """Write a view in format 1 if that can hold it, and otherwise so that it cannot be taken for format 1."""
    if _is_view_1(table := changed(view, defaults=_VIEW_1) or {"rendering": view.rendering}):
        return table
    table = changed(view)
    return table | {"rendering": view.rendering, "walls": view.walls} if _is_view_1(table) else table


def from_table(table: dict[str, Any], folder: Path) -> Scenario:
    """Build a scenario from parsed TOML. Relative paths start at `folder`."""
    toml.check_format(table, FORMAT)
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
        scatterers=partial(toml.as_rows, _point),
        data=lambda value: _source(value, folder),
        calibration=lambda value: paths.found(as_text(value), folder),
        analysis=_part(Analysis, "analysis"),
        view=read_view,
    )
    scene_keys = [field.name for field in fields(Scene) if field.name in keys]
    if "data" in keys:
        if clash := scene_keys + [name for name in (*WAVES, *_readers("scene.wave")) if name in keys]:
            cause = f"{clash[0]} belongs to a simulation, but data names a file."
            raise InputError(f"{cause} Remove one of them; settings for reading the file go in its [data] table.")
        scene = Scene()
    else:
        wave = _wave(keys)
        require(keys, ["observation"], 'Add observation = { layout = "circle", count = 20 }.')
        scene = Scene(wave, **{name: keys[name] for name in scene_keys})
    rest = {name: keys[name] for name in ("analysis", "view", "title", "unit", "calibration") if name in keys}
    return Scenario(scene, keys.get("data"), keys.get("region", SearchRegion()), **rest)


def folder_of(path: Path, table: dict[str, Any]) -> Path:
    """Find where relative paths start: beside the file, or beside a link's target if the data are only there."""
    folder, named = path.absolute().parent, table.get("data") or table.get("calibration") or table.get("scenario")
    named = named.get("file") if isinstance(named, dict) else named
    if path.is_symlink() and isinstance(named, str) and not paths.exists(paths.found(named, folder)):
        return path.resolve().parent
    return folder


def read_scenario(path: Path) -> Scenario:
    with files.named(path):
        table = toml.load(path)
        return from_table(table, folder_of(path, table))


def _plain(value: Any, folder: Path | None) -> Any:
    if isinstance(value, Path):
        text = paths.written(value, folder)
        return f"./{text}" if text in LAYOUTS and not LAYOUTS[text].placed else text
    if isinstance(value, dict):
        return {name: _plain(item, folder) for name, item in value.items()}
    return [_plain(item, folder) for item in value] if isinstance(value, tuple) else value


def changed(settings: Any, folder: Path | None = None, defaults: Any = None) -> dict[str, Any]:
    """Give the fields of a dataclass that differ from their defaults, as TOML values."""
    defaults = defaults or type(settings)()
    values = ((field.name, getattr(settings, field.name)) for field in fields(settings))
    table = {name: _plain(value, folder) for name, value in values if value != getattr(defaults, name)}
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
    label = {"label": point.label} if point.label else {}
    return {"position": list(point.position), point.given_as: strength, **label}


def _format_of(table: dict[str, Any]) -> int:
    """Find the oldest format that has all these keys, so that older releases can read as much as possible."""
    keys = set()
    for key, value in table.items():
        rows = [row for row in (value if isinstance(value, list) else [value]) if isinstance(row, dict)]
        keys |= {f"{key}.{name}" for row in rows for name in row} or {key}
    return max(SETTINGS[key].since if key in SETTINGS else 1 if key in _FORMAT_1 else 2 for key in keys)


def to_table(scenario: Scenario, folder: Path | None) -> dict[str, Any]:
    """Turn a scenario into TOML values. Paths are made relative to `folder`, or absolute without one."""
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
        table |= _plain(non_defaults(scenario, "scene.wave") | non_defaults(scenario, "scene"), None)
        table["observation"] = _layout_table(scene.observation)
        table["incidence"] = _layout_table(scene.incidence) if scene.incidence else {}
        table["noise"] = {"delta": scene.noise.delta, "seed": scene.noise.seed} | changed(scene.noise)
        table["rig"] = changed(scene.rig)
        table["scatterers"] = [_point_table(point) for point in scene.scatterers]
    table |= {"region": changed(scenario.search), "analysis": changed(scenario.analysis)}
    table["view"] = view_table(scenario.view)
    table = {key: value for key, value in table.items() if value not in ("", {}, [])}
    source = scenario.source
    file_set = source and (os.path.isdir(source.path) or source.path.suffix.lower() in (".zip", ".gz"))
    return table | {"format": max(_format_of(table), 2 if file_set else 1)}  # format 1 names one plain file


def as_toml(scenario: Scenario, folder: Path | None) -> str:
    return tomli_w.dumps(to_table(scenario, folder))


def write_scenario(path: Path, scenario: Scenario) -> None:
    """Save a scenario. Through a link its paths are absolute, since link and target lie in different folders."""
    files.save_text(path, as_toml(scenario, None if path.is_symlink() else path.absolute().parent))
