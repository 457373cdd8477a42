"""Which of a table's columns hold values, for which trace and parameters, and which program wrote it."""

import re
from dataclasses import dataclass, replace

from musicgui.io.format import DataFile
from musicgui.io.solvers import headers, polarisation
from musicgui.io.solvers.headers import Heading, Setting
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column
from musicgui.io.tables.table import Table, trimmed, uncommented
from musicgui.units import numerals

CST, HFSS, COMSOL = "CST far field", "HFSS report", "COMSOL table"
FORMS = (("re", "im"), ("value",), ("magnitude", "phase"))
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
        if form := next((form for form in FORMS if set(form) <= set(parts)), None):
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
