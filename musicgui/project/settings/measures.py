"""What each of a scenario's numbers measures. Reading units and changing the length unit both rest on it."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.io.importing import Imported
from musicgui.io.reading_once import read_ahead
from musicgui.project.files.typed_toml import within
from musicgui.project.scenario import STRENGTHS, WAVES, Scenario, Wave
from musicgui.units.quantities import (
    ANGLE,
    FREQUENCY,
    LENGTH,
    PATH,
    PER_LENGTH,
    SHARE,
    SPEED,
    Dimension,
    Units,
    has_unit,
)

_OF_A_SIDE = {
    **dict.fromkeys(("distance", "pitch", "centre", "positions"), LENGTH),
    **dict.fromkeys(("start_deg", "stop_deg", "half_angle_deg"), ANGLE),
}
_DIMENSIONS = {
    "k": PER_LENGTH,
    "frequency": FREQUENCY,
    "speed": SPEED,
    **dict.fromkeys(("view.level", "view.opacity"), SHARE),
    **dict.fromkeys(("wavelength", "region.bounds", "region.step", "separation", "distance", "pitch"), LENGTH),
    **dict.fromkeys((f"scatterers.{key}" for key in ("position", "x", "y", "z")), LENGTH),
    **{f"{side}.{key}": each for side in ("observation", "incidence") for key, each in _OF_A_SIDE.items()},
    **dict.fromkeys(("rig.position_spread", "rig.distance"), LENGTH),
    **dict.fromkeys(("rig.delay", "rig.cable_spread"), PATH),
    **dict.fromkeys(("bistatic_angle_deg", "rig.phase_spread_deg", "rig.pointing_spread_deg"), ANGLE),
    **dict.fromkeys(("noise.delta", "band.width", "rig.gain_spread", "rig.response_ripple", "rig.leakage"), SHARE),
}
_DEEPEST = 4  # of lists and tables around a number; deeper ones are left for the reader to refuse


def dimension_of(key: str, units: Units) -> Dimension | None:
    """Of a scenario's or a study's dotted key; None if it takes no unit."""
    section, _, name = (key := re.sub(r"\.\d+\.", ".", key)).partition(".")
    if section == "scatterers" and name in STRENGTHS:
        return units.of_strength(name)
    return _DIMENSIONS.get(section if section in WAVES and name in ("from", "to") else key)


def mapped(value: Any, change: Callable[[str, Any], Any], key: str = "", depth: int = _DEEPEST) -> Any:
    """A copy of TOML values, with each that is no list or table changed by its dotted key."""
    if isinstance(value, list) and depth:
        return [mapped(each, change, key, depth - 1) for each in value]
    if isinstance(value, dict) and depth:
        return {name: mapped(each, change, f"{key}.{name}" if key else name, depth - 1) for name, each in value.items()}
    return change(key, value)


def without_units(value: Any, units: Callable[[], Units], key: str = "") -> Any:
    """Each text with a unit becomes a plain number. All else stays as it is, and with it a study's fingerprint."""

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
    """With a frequency, lengths are in metres unless they are said not to be."""
    timed = wave.given_as == "frequency"
    return Units(unit or "m" * timed, _middle_wavelength(wave.k), wave.speed if timed else None, dimensions)


def units_of(scenario: Scenario, read: Imported | None = None) -> Units:
    """For measured data they are those of the file, as far as it has been `read`."""
    if not scenario.source:
        return units_of_wave(scenario.scene.wave, scenario.unit, scenario.scene.dimensions)
    return Units(read.waves.unit or scenario.unit, _middle_wavelength(read.waves.k)) if read else Units(scenario.unit)


def units_by_reading(scenario: Scenario) -> Units:
    """Reads the data file, if there is one."""
    source = scenario.source
    return units_of(scenario, read_ahead(source.path, source.options) if source else None)
