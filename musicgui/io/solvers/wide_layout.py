"""The value columns of a wide table: their traces and parameters, the program that wrote them, and their numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.format import DataFile
from musicgui.io.geometry.angles import settle_angles
from musicgui.io.solvers import headers, polarisation
from musicgui.io.solvers.headers import Heading, Setting
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column, unit_choices
from musicgui.io.tables.table import Table, trimmed, uncommented
from musicgui.units import numerals, symbols

CST, HFSS, COMSOL = "CST far field", "HFSS report", "COMSOL table"
_CST_POWERS = ("dir.", "gain", "grlz", "rcs", "p")  # as totals; their components have no unit to tell that by


@dataclass(frozen=True)
class Series:
    """The columns that give one complex value in each row."""

    quantity: str
    settings: tuple[Setting, ...]
    parts: dict[str, Column]


@dataclass(frozen=True)
class Layout:
    table: Table  # with the header divided anew
    solver: str | None
    keys: list[int]  # the columns that hold no values
    series: list[Series]
    lone: list[Column]  # values that make no complex number


def _is_numbers(cells: list[str]) -> bool:
    return any(cells) and all(numerals.is_gap(cell) or numerals.parse(cell) for cell in cells[:100])


def _headed(table: Table) -> Table | None:
    """Find a wide table's header, whose numbers, commas and spaces mislead the ordinary search."""
    if not table.sample:
        return None
    above = table.preamble[-3:]
    if not _is_numbers(table.sample[0]) and not any(table.names) and len(table.sample) > 1:
        above = [table.dialect.delimiter.join(table.sample[0])]
        table = replace(table, start=table.start + 1, sample=table.sample[1:])
    width = max(len(trimmed(row)) for row in table.sample[:20])
    for line in reversed(above):
        if not re.search(r"[^\W\d_]|°", line):
            continue
        if table.header_rows[1:] and re.search(r"\w", "".join(table.header_rows[1])):  # a row of units
            break
        for cells in headers.splittings(uncommented(line), table.dialect):
            if len(names := trimmed([numerals.tidy(cell) for cell in cells])) == width:
                repeated = trimmed(table.dialect.split(uncommented(line)))
                return replace(table, names=names, header_rows=[*table.header_rows, repeated])
    return table if any(table.names) else None


def _solver(table: Table, member: bool) -> str | None:
    header = " ".join(table.names[:200])
    if any(re.match(r'"?%\s*(?:Version\W+COMSOL|Model\W.*\.mph)', line[:300]) for line in table.preamble[:20]):
        return COMSOL
    if re.search(r"(?i)\[deg\.\]", header) and re.search(r"(?i)\bAbs\(\w", header):
        return CST
    if re.search(r"(?i)IWave(?:Theta|Phi)|\] - \w+='", header) or (member and re.search(r"\(rE\w+\) \[", header)):
        return HFSS
    return None


def _complex_columns(table: Table) -> set[int]:
    cells = ((at, cell) for row in table.sample[:8] for at, cell in enumerate(row) if cell[-1:] in "ijImJ)]")
    return {at for at, cell in cells if (parsed := numerals.parse(cell)) and isinstance(parsed[0], complex)}


def _unit(each: Heading, solver: str | None, quantities: set[str]) -> str:
    if each.part == "phase":
        return each.unit or ("rad" if solver == COMSOL else "")
    if each.part == "magnitude" and not each.unit and solver == CST and quantities & set(_CST_POWERS):
        return "power"
    return each.unit


def layout_of(file: DataFile) -> Layout | None:
    """Analyse a wide table. Return None for a long table, a bare matrix, or values that the user chose."""
    options = file.options
    if options.observation or options.incidence or options.imaginary or not (table := _headed(file.table)):
        return None
    if any(columns.guess(0, role).role in columns.VALUES[:2] + columns.VALUES[3:] for _, role in options.columns):
        return None
    solver, found = _solver(table, file.member), headers.headings(table.names)
    quantities = {heading.quantity.lower() for heading in found}
    in_complex = {(found[at].quantity, bool(found[at].settings)) for at in _complex_columns(table) if at < len(found)}
    ignored = {key.strip().lower() for key, role in options.columns if role == "ignore"}
    groups: dict[tuple[str, tuple[Setting, ...]], dict[str, Column]] = {}
    keys, lone = [], []
    for at, (name, heading) in enumerate(zip(table.names, found, strict=True)):
        is_complex = (heading.quantity, bool(heading.settings)) in in_complex
        column = Column(at, name, heading.part, _unit(heading, solver, quantities))
        if heading.part == "value" and not is_complex and not (heading.settings and solver) and "Ax.Ratio" not in name:
            keys.append(at)
        elif name.lower() in ignored or (heading.part == "value" and not is_complex):
            lone.append(column)
        elif groups.setdefault((heading.quantity, heading.settings), {}).setdefault(heading.part, column) is not column:
            return None
    series = []
    for (quantity, settings), parts in groups.items():
        if form := next((form for form in columns.VALUE_FORMS if set(form) <= set(parts)), None):
            series.append(Series(quantity, settings, {name: parts[name] for name in form}))
        else:
            lone += parts.values()
    if not series and len(lone) == len(groups) == 2 and not all(quantity for quantity, _ in groups):
        return None  # as Abs(Theta) beside a plain phase
    wide = len({one_series.settings for one_series in series}) > 1 and all(one_series.settings for one_series in series)
    polarised = len(series) > 1 and all(polarisation.is_component(one_series.quantity) for one_series in series)
    if keys and (wide or polarised or (solver and (series or lone))):
        return Layout(table, solver, keys, series, lone)
    return None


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
        parts = [part for member in series if member.quantity == quantity for part in member.parts.values()]
        _check_units([column for column in parts if column.role != "phase"])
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
