"""Complex values from a wide table's columns, each of which has its own unit."""

from collections.abc import Mapping, Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.geometry.angles import settle_angles
from musicgui.io.solvers.wide_layout import Series
from musicgui.io.tables.columns import Column, unit_choices
from musicgui.units import symbols


def _check_units(parts: list[Column]) -> None:
    """A unit that is not known is only a gain, as long as all the columns share it."""
    for column in parts:
        if column.unit not in (*unit_choices(column.role), "dB10") and len({part.unit for part in parts}) > 1:
            raise InputError(
                f"{column.title.capitalize()} has {f'the unit {shorten(column.unit)}' if column.unit else 'no unit'}, "
                "which cannot be compared with the other columns'. Export them all in one unit."
            )


def _size(column: Column, cells: Array, lines: Array) -> Array:
    if column.role != "magnitude":
        return cells * symbols.AMPLITUDES.get(column.unit, 1.0)
    level, in_db = cells.real, column.unit.startswith("dB")
    if len(bad := np.flatnonzero(np.abs(level) > 3000 if in_db else level < 0)):
        cure = "Correct it." if in_db else "If it is in dB, add [dB] to the columns' names."
        raise InputError(f"Line {lines[bad[0]]}, {column.title}: {level[bad[0]]:g} is no magnitude. ", cure)
    return 10 ** (level / 10) if column.unit == "dB10" else symbols.amplitude(level, column.unit)


def complex_values(
    series: Sequence[Series], cells: Mapping[int, Array], lines: Array, options: ReadOptions
) -> tuple[list[Array], list[Finding]]:
    """Compute each series' complex values. `cells` holds each column's numbers by its index."""
    for quantity in {one_series.quantity for one_series in series}:
        _check_units(
            [
                column
                for one_series in series
                if one_series.quantity == quantity
                for column in one_series.parts.values()
                if column.role != "phase"
            ]
        )
    phases = [one_series.parts["phase"] for one_series in series if "phase" in one_series.parts]
    bare = [column for column in phases if column.unit not in symbols.FACTORS["angle"]]
    largest = max((float(np.abs(np.nan_to_num(cells[column.index])).max()) for column in bare), default=0.0)
    settled, questions, findings = settle_angles(bare[:1], {column.index: largest for column in bare}, options)
    if questions:
        raise Unanswered(questions)
    values = []
    for one_series in series:
        first, *others = one_series.parts.values()
        value = _size(first, cells[first.index], lines).astype(complex)
        for second in others:
            if len(half := np.flatnonzero(np.isnan(value) != np.isnan(cells[second.index]))):
                raise InputError(
                    f"Line {lines[half[0]]}: only one of {first.title} and {second.title} holds a number. "
                    "Fill in the other, or empty both if this was not measured."
                )
            if second.role == "im":
                value += 1j * _size(second, cells[second.index], lines)
            else:
                unit = settled[bare[0].index] if second.unit not in symbols.FACTORS["angle"] else second.unit
                value *= np.exp(1j * cells[second.index].real * symbols.FACTORS["angle"][unit])
        values.append(value)
    return values, findings
