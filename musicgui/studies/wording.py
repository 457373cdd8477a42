"""A study's settings, values and methods in plain words, and values as people type them."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from musicgui.base.errors import InputError
from musicgui.project.files.study_file import GridPoint, Study, value_text
from musicgui.project.settings.measures import dimension_of, units_of
from musicgui.project.settings.schema import STUDY_KEYS, title_of
from musicgui.studies import summary
from musicgui.units import numerals
from musicgui.units.quantities import LENGTH, SHARE, Units, is_unit, sharing_unit

METHOD_TITLES = {"music": "MUSIC", "fit": "Fit", "matched": "Matched filter", "fit-single": "Fit, single scattering"}
_SHORT = summary.QUANTITIES | {"rms_error": "RMS error"}  # three plots stand above each other
WORDS = {key: setting.words for key, setting in STUDY_KEYS.items() if setting.words}
"""The settings whose values are words, with the title of each."""
_IN_PERCENT = [key for key, setting in STUDY_KEYS.items() if setting.percent]


def with_unit(title: str, unit: str) -> str:
    return f"{title} [{unit}]" if unit else title


def _text(key: str, value: Any, size: float = 1.0) -> str:
    if isinstance(value, bool | str):
        return WORDS.get(key, {}).get(value, value_text(value))
    if isinstance(value, list):
        return "(" + ", ".join(_text(key, item, size) for item in value) + ")"
    if isinstance(value, dict):
        return ", ".join(
            _text(f"{key}.{name}", item) + f" {title_of(f'{key}.{name}').split(maxsplit=1)[-1]}" * (name != "layout")
            for name, item in value.items()
            if not isinstance(item, list)
        )
    return numerals.show_real(value / size, 6)


@dataclass(frozen=True)
class Axis:
    """A varied setting, with all its values in the one unit that suits the largest."""

    title: str
    unit: str
    texts: list[str]

    @classmethod
    def of(cls, study: Study, key: str) -> "Axis":
        units, values = units_of(study.scenario), study.vary[key]
        unit, size = "", 1.0
        if dimension := dimension_of(key, units):
            unit = units.symbol(dimension)
            if all(isinstance(value, int | float) for value in values):
                unit, size = ("%", 0.01) if key in _IN_PERCENT else units.best(max(map(abs, values)), dimension)
        return cls(title_of(key), unit, [_text(key, value, size) for value in values])

    @property
    def label(self) -> str:
        return with_unit(self.title, self.unit)


def axes_of(study: Study) -> list[Axis]:
    return [Axis.of(study, key) for key in study.vary]


def unit_for(study: Study, quantity: str) -> tuple[str, float]:
    """Give the unit in which a quantity is plotted, and its size. Errors are at most a quarter wavelength."""
    units = units_of(study.scenario)
    return units.best((units.wavelength or 0) / 20, LENGTH) if quantity == "rms_error" else ("", 1.0)


def quantity_label(study: Study, quantity: str) -> str:
    return with_unit(_SHORT[quantity], unit_for(study, quantity)[0])


def setting_text(study: Study, setting: GridPoint) -> str:
    """Describe a grid point, as in "Noise δ = 0.1, Phase error = 5°"."""
    return ", ".join(
        f"{axis.title} = {axis.texts[index][:24]}{' ' * (axis.unit not in '°')}{axis.unit}"
        for axis, index in zip(axes_of(study), setting, strict=True)
    )


def as_table(study: Study, rates: list[summary.Rates]) -> list[list[str]]:
    """Give the table of `summary`, with titles in place of keys."""
    axes, (titles, *rows) = axes_of(study), summary.as_table(study, rates)
    titles[: len(axes)] = [axis.label for axis in axes]
    titles[-2:] = [with_unit(title, units_of(study.scenario).unit) for title in titles[-2:]]
    for row, rate in zip(rows, rates, strict=True):
        values = [axis.texts[index] for axis, index in zip(axes, rate.setting, strict=True)]
        row[: len(axes) + 1] = [*values, METHOD_TITLES[rate.method]]
    return [titles, *rows]


def show_values(key: str, values: list[Any], units: Units) -> str:
    """Write a key's values as `typed_values` reads them."""

    def shown(value: Any) -> str:
        if isinstance(value, bool | str):
            return _text(key, value)
        if isinstance(value, int | float) and (dimension := dimension_of(key, units)) and dimension != SHARE:
            return units.show(value, dimension, listed=True)
        return f"{100 * value:.10g} %" if isinstance(value, int | float) and key in _IN_PERCENT else value_text(value)

    return "; ".join(map(shown, values))


def _value(key: str, text: str) -> Any:
    text = numerals.tidy(text)
    for value, title in WORDS.get(key, {}).items():
        if text.lower() == title.lower():
            return value
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    parsed = numerals.parse(text)
    return parsed[0] if parsed and not parsed[1] and isinstance(parsed[0], float) else text


def typed_values(key: str, text: str) -> list[Any]:
    """Split typed values at semicolons, or else at spaces. Units stay on them, for the `Study` to read."""
    if re.search(r"[;\[{]", text) or _value(key, text) in list(WORDS.get(key, ())):
        parts = [part for part in text.split(";") if part.strip()]
    else:
        parts = []
        for word in text.replace(", ", " ").split():
            parts[-1:] = [f"{parts[-1]} {word}"] if parts and is_unit(word) else [*parts[-1:], word]
    values = [_value(key, part) for part in sharing_unit(parts)]
    if key in WORDS and (unknown := [value for value in values if value not in list(WORDS[key])]):
        raise InputError(f"{value_text(unknown[0])[:40]!r} is not one of: {'; '.join(WORDS[key].values())}.")
    return values
