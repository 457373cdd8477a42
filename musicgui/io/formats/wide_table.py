"""Tables with several values in a row: one for each incidence, frequency or polarisation that the header names.

The exports of CST, HFSS and COMSOL are of this kind. A parameter in the header becomes a column of the long form.
"""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment
from musicgui.base.progress import Progress
from musicgui.io.choices.origins import FORMAT as BY_FORMAT
from musicgui.io.choices.questions import ask
from musicgui.io.contents import Contents
from musicgui.io.format import SHOWN_ROWS, DataFile, FirstLook, Format
from musicgui.io.solvers import polarisation
from musicgui.io.solvers.long_form import NO_INCIDENCE, LongForm, Rows, from_solver
from musicgui.io.solvers.wide_layout import COMSOL, HFSS, Layout, Series, complex_values, layout_of
from musicgui.io.tables import columns
from musicgui.io.tables.cells import read_numbers
from musicgui.io.tables.columns import Column
from musicgui.units import numerals, symbols

_LEAST_HERTZ = 100  # COMSOL leaves out the study's unit; a smaller number is more likely in kHz, MHz or GHz
_INCIDENT = ("inc_", "src_", "wave_", "tx_")

Parameters = dict[str, list[float | str]]  # for each name with its unit, the value in each series


def _parameters(series: Sequence[Series]) -> Parameters:
    found: Parameters = {}
    for name in dict.fromkeys(setting.name for member in series for setting in member.settings):
        own = [next((setting for setting in member.settings if setting.name == name), None) for member in series]
        unit = next(setting.unit for setting in own if setting)
        factors = next((units for units in (*symbols.FACTORS.values(), symbols.LENGTHS) if unit in units), {unit: 1.0})
        found[f"{name} [{unit}]" if unit else name] = [
            ""
            if setting is None
            else f"{setting.value}{setting.unit}"
            if isinstance(setting.value, str) or setting.unit not in factors
            else setting.value * (factors[setting.unit] / factors[unit])
            for setting in own
        ]
    return found


def _counts(values: Sequence[float | str]) -> bool:
    """Tell whether the values count up from 0 or 1, as the numbers of antennas do."""
    return set(values) in (set(range(len(set(values)))), set(range(1, len(set(values)) + 1)))


def _may_be_hertz(values: Sequence[float | str]) -> bool:
    return bool(values) and all(isinstance(value, float) and value >= _LEAST_HERTZ for value in values)


def _roles(layout: Layout, names: list[str], parameters: Parameters) -> dict[int, str]:
    """An angle without a side is the incident wave's, if other columns already tell the observation."""
    guessed = [columns.guess(at, name) for at, name in enumerate(names)]
    bare = [column.role.removeprefix("pos_").replace("azimuth", "phi") for column in guessed]
    named_side = any(role.startswith(("obs_", "rx_pos_")) for role in bare)
    placed = not named_side and {"x", "y"} <= set(bare)
    in_rows = set(bare[: len(layout.keys)])
    twice = in_rows & set(bare[len(layout.keys) :]) & set(columns.ANGLES)
    lit = any(role.startswith(_INCIDENT) for role in bare)
    stated = re.search(r"Length\sunit[\s:,;\"]+([^\s,;\"]+)", "\n".join(layout.table.preamble[:20]))
    roles = {}
    for column, role in zip(guessed, bare, strict=True):
        at, stem, values = column.index, column.name.partition(" [")[0], parameters.get(column.name, [])
        if wave := re.match(r"IWave(Theta|Phi)", stem, re.IGNORECASE):
            roles[at] = f"wave_{wave[1].lower()}"
        elif values and layout.solver and role.endswith(("range", "channel")):  # a design variable, such as r
            roles[at] = "ignore"
        elif placed and role in columns.COMPONENTS:
            unit = f" [{stated[1]}]" if stated and not column.unit else ""
            roles[at] = f"rx_pos_{role}{unit}" if layout.solver == COMSOL else f"obs_{role}"
        elif role in columns.ANGLES and not lit and (placed or named_side or (twice and values)):
            roles[at] = f"wave_{column.role}"
        elif values and (side := columns.side_of(stem)) and (stem != column.name or not _counts(values)):
            roles[at] = f"{side}_phi"
        elif role == "frequency" and not column.unit and layout.solver == COMSOL and _may_be_hertz(values):
            roles[at] = "frequency_hz"
    return roles


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else numerals.show_real(value, 10)


def _traces(series: Sequence[Series], others: Parameters) -> dict[str, list[int]]:
    """The series of each trace. A parameter with no role, such as a radius, tells traces apart."""
    traces: dict[str, list[int]] = {}
    for at, one_series in enumerate(series):
        stated = [f"{name.partition(' [')[0]}={_text(values[at])}" for name, values in others.items()]
        traces.setdefault(" ".join([one_series.quantity, *stated]).strip(), []).append(at)
    return traces


class _Wide:
    def __init__(self, file: DataFile) -> None:
        layout = layout_of(file)
        assert layout is not None
        if not layout.series:
            raise InputError(
                f"{layout.lone[0].title.capitalize()} alone does not give complex values. Export the real and the "
                "imaginary part of one component of the field, or its magnitude and its phase."
            )
        self.file, self.layout, self.parameters = file, layout, _parameters(layout.series)
        names = [*(layout.table.names[at] for at in layout.keys), *self.parameters]
        metadata = copy.deepcopy(layout.table.metadata)
        metadata.origins.note("format", BY_FORMAT, "wide table")
        metadata.origins.unused += [f"column {shorten(column.name)}" for column in layout.lone]
        self.metadata = from_solver(metadata, layout.solver) if layout.solver else metadata
        form = LongForm(names, _roles(layout, names, self.parameters), self._sample(), self.metadata, (), self._rows)
        self.columns = columns.assign([*names, "value"], form.sample, form.choices(file))
        self.unassigned = {
            column.name: values
            for column, values in zip(self.columns[len(layout.keys) :], self.parameters.values(), strict=False)
            if column.role == "ignore" and len(set(values)) > 1
        }
        self.traces = _traces(layout.series, self.unassigned)
        self.form = replace(form, traces=tuple(self.traces), polarised_incidence=layout.solver == HFSS)

    def _sample(self) -> list[list[str]]:
        """Take preview rows from all across the header, so that the parameters' range shows."""
        series, rows = self.layout.series, self.layout.table.sample[:SHOWN_ROWS]
        quantity = [at for at, one_series in enumerate(series) if one_series.quantity == series[0].quantity]
        shown = quantity[:: -(-len(quantity) // SHOWN_ROWS)]
        return [
            [
                *("".join(row[key : key + 1]) for key in self.layout.keys),
                *(_text(values[at]) for values in self.parameters.values()),
                "  ".join("".join(row[part.index : part.index + 1]) for part in series[at].parts.values()),
            ]
            for row in rows[: max(SHOWN_ROWS // len(shown), 1)]
            for at in shown
        ]

    def check(self) -> None:
        """Ask for the role of an unknown parameter if a direction or the frequency is still missing."""
        roles, options = [column.role for column in self.columns], self.file.options
        lit = self.file.member or any(role.startswith(_INCIDENT) for role in roles)
        seen = any(role.startswith(("obs_", "rx_")) for role in roles)
        tuned = {"k", "frequency"} & {*roles, *self.metadata.numbers} or options.k or options.frequency
        if self.unassigned and not (lit and seen and tuned):
            name, values = next(iter(self.unassigned.items()))
            cure = "obs_phi_deg" if not seen else "frequency_hz" if lit else "src_phi_deg"
            listed = first_few([_text(value) for value in dict.fromkeys(values)], 4)
            role = Assignment({self.form.names.index(name) + 1: cure})
            raise ask("columns", f"What are the numbers {listed} in the header? Give them a role, such as ", role, ".")
        if not lit and self.layout.solver and "ignore" not in roles:
            raise InputError(NO_INCIDENCE)

    def _cells(self, column: Column, read: Mapping[int, Array], picked: list[int], count: int) -> Array:
        if column.index < len(self.layout.keys):
            return np.tile(read[self.layout.keys[column.index]].real, len(picked))
        values = [self.parameters[column.name][at] for at in picked]
        for at, value in zip(picked, values, strict=True):
            if isinstance(value, str) or not np.isfinite(value):
                title = next(iter(self.layout.series[at].parts.values())).title
                raise InputError(f"The name of {title} gives no number for {shorten(column.name)}. Correct it.")
        return np.repeat(values, count)

    def _rows(self, used: Sequence[Column], progress: Progress) -> Rows:
        series, keys = self.layout.series, self.layout.keys
        wanted = [replace(column, index=keys[column.index]) for column in used if column.index < len(keys)]
        wanted += [part for one_series in series for part in one_series.parts.values()]
        wanted.sort(key=lambda column: column.index)
        numbers = read_numbers(self.layout.table, wanted, progress, limits.ENTRIES // len(series))
        read = {column.index: cells for column, cells in zip(wanted, numbers.values.T, strict=True)}
        values, findings = complex_values(series, read, numbers.lines, self.file.options)
        traces = {name: np.concatenate([values[at] for at in indices]) for name, indices in self.traces.items()}
        trace = polarisation.pick(traces, self.file.options.trace, self.metadata.origins)
        picked, count = self.traces[trace], len(numbers.lines)
        cells = {column.index: self._cells(column, read, picked, count) for column in used}
        for column in used:
            if self.form.roles.get(column.index) == "frequency_hz" and column.unit == "Hz":
                findings.append(Finding("study_in_hertz", name=column.name))
        if self.layout.solver == COMSOL and re.search(r"\.p_t\b", trace) and not self.file.options.background:
            findings.append(Finding("total_field", name=trace))
        return Rows(cells, traces[trace], trace, np.tile(numbers.lines, len(picked)), numbers.findings + findings)


def _look(file: DataFile) -> FirstLook:
    return _Wide(file).form.look(file)


def _read(file: DataFile, progress: Progress) -> Contents:
    wide = _Wide(file)
    wide.check()
    return wide.form.read(file, progress)


FORMAT = Format(lambda file: file.holds_table and layout_of(file) is not None, _look, _read)
