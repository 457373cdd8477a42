"""The physical dimension of each number in a scenario, for reading units and changing the length unit."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.io.importing import Imported
from musicgui.io.reading_once import read_ahead
from musicgui.project.files.typed_toml import within
from musicgui.project.scenario import STRENGTHS, WAVES, Scenario, Wave
from musicgui.project.settings.schema import DESCRIBED
from musicgui.units.quantities import LENGTH, Dimension, Units, has_unit

_DEEPEST = 4  # of lists and tables around a number; deeper ones are left for the reader to refuse


def dimension_of(key: str, units: Units) -> Dimension | None:
    """Give the dimension of a scenario's or a study's dotted key; None if it takes no unit."""
    section, _, name = (key := re.sub(r"\.\d+\.", ".", key)).partition(".")
    if section == "scatterers" and name in STRENGTHS:
        return units.of_strength(name)
    if section == "scatterers":
        return LENGTH if name in ("position", "x", "y", "z") else None
    setting = DESCRIBED.get(section if section in WAVES and name in ("from", "to") else key)
    return setting.dimension if setting else None


def mapped(value: Any, change: Callable[[str, Any], Any], key: str = "", depth: int = _DEEPEST) -> Any:
    """Copy nested TOML values, passing each scalar and its dotted key through `change`."""
    if isinstance(value, list) and depth:
        return [mapped(item, change, key, depth - 1) for item in value]
    if isinstance(value, dict) and depth:
        return {name: mapped(item, change, f"{key}.{name}" if key else name, depth - 1) for name, item in value.items()}
    return change(key, value)


def without_units(value: Any, units: Callable[[], Units], key: str = "") -> Any:
    """Turn each text with a unit into a number. All else stays as it is, and with it a study's fingerprint."""

    def plain(key: str, value: Any) -> Any:
        if not (isinstance(value, str) and dimension_of(key, Units()) and has_unit(value)):
            return value
        known = units()
        with within(key):
            dimension = dimension_of(key, known)
            assert dimension is not None
            number = known.number(value, dimension)
        if number.imag:
            return f"{number.real!r}{number.imag:+}i"
        return int(number.real) if number.real.is_integer() and abs(number.real) < 1e6 else number.real

    return mapped(value, plain, key)


def _middle_wavelength(k: Array) -> float | None:
    return float(4 * np.pi / (k.min() + k.max())) if len(k) else None


def units_of_wave(wave: Wave, unit: str, dimensions: int) -> Units:
    """Give the units of a simulation. With a frequency, lengths are in metres unless a unit is named."""
    timed = wave.given_as == "frequency"
    return Units(unit or "m" * timed, _middle_wavelength(wave.k), wave.speed if timed else None, dimensions)


def units_of(scenario: Scenario, read: Imported | None = None) -> Units:
    """Give a scenario's units. For measured data they are those of the file, once it has been `read`."""
    if not scenario.source:
        return units_of_wave(scenario.scene.wave, scenario.unit, scenario.scene.dimensions)
    return Units(read.waves.unit or scenario.unit, _middle_wavelength(read.waves.k)) if read else Units(scenario.unit)


def units_by_reading(scenario: Scenario) -> Units:
    """Give a scenario's units, reading its data file if it has one."""
    source = scenario.source
    return units_of(scenario, read_ahead(source.path, source.options) if source else None)
