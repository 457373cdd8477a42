"""The same scene in another unit of length."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from musicgui.base.errors import InputError
from musicgui.project.files.scenario_file import from_table, to_table
from musicgui.project.files.typed_toml import as_complex
from musicgui.project.scenario import Scenario
from musicgui.project.settings.measures import dimension_of, mapped, units_of
from musicgui.units.numerals import show_complex
from musicgui.units.quantities import metres_in, rounded


def factor_to(scenario: Scenario, unit: str) -> float:
    """Give the factor that converts the scenario's lengths to this unit; 1 if either unit is only a name."""
    old, new = metres_in(units_of(scenario).unit), metres_in(units_of(replace(scenario, unit=unit)).unit)
    return rounded(old / new) if old and new else 1.0


def converted(scenario: Scenario, unit: str) -> Scenario:
    """Rescale every number with a length in its dimension, so that the physics stays the same."""
    if scenario.source:
        raise InputError("Measured data keep the length unit of their file.")
    if scenario.calibration:
        raise InputError("The applied calibration is in the present unit. Remove it before converting.")
    factor, units = factor_to(scenario, unit), units_of(scenario)

    def scaled(key: str, value: Any) -> Any:
        if key == "analysis.band" and not units.speed:  # it is then in wavenumbers
            return rounded(value / factor)
        if (dimension := dimension_of(key, units)) is None or not dimension.power:
            return value
        number = as_complex(value) * factor**dimension.power
        return show_complex(complex(rounded(number.real), rounded(number.imag)))

    new = from_table(mapped(to_table(scenario, None), scaled), Path())
    return replace(scenario, scene=new.scene, search=new.search, analysis=new.analysis, unit=unit)
