"""Tables with one row for each measurement."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment, Message, Phrase, Role
from musicgui.base.progress import Progress, part
from musicgui.io.choices.options import ROWS, needless
from musicgui.io.choices.questions import Unanswered, ask, sense_question
from musicgui.io.contents import Contents, assemble, zeros_as_gaps
from musicgui.io.format import SHOWN_COLUMNS, DataFile, FirstLook, Format, look_at_table
from musicgui.io.geometry import channels
from musicgui.io.geometry.angles import is_bare_angle, settle_angles
from musicgui.io.geometry.placement import sense_of
from musicgui.io.tables import columns, table_checks
from musicgui.io.tables.cells import read_numbers
from musicgui.io.tables.columns import Column, unit_choices
from musicgui.io.tables.side_columns import SideColumns, are_positions, grouped_side, side_columns
from musicgui.io.tables.spare_columns import Spare, note_speeds
from musicgui.io.values.waves import Waves, nominal_frequencies, resolve_waves, wave_questions
from musicgui.units import numerals, symbols


@dataclass(frozen=True)
class _Plan:
    """The columns that are read, by what they are for."""

    observation: SideColumns
    incidence: SideColumns
    values: dict[str, Column]
    waves: dict[str, Column]

    @property
    def used(self) -> list[Column]:
        used = {*self.observation.used, *self.incidence.used, *self.values.values(), *self.waves.values()}
        return sorted(used, key=lambda column: column.index)


def _value_columns(roles: Mapping[str, Column]) -> dict[str, Column]:
    for names in columns.VALUE_FORMS:
        if all(name in roles for name in names):
            return {name: roles[name] for name in names}
    for present, missing in (("re", "im"), ("im", "re"), ("magnitude", "phase"), ("phase", "magnitude")):
        if present in roles:
            cause = f" is missing: {roles[present].title} alone does not give complex values. Add it, or name it "
            raise InputError("The column ", Role(missing), cause, Assignment({None: missing}, "with"), ".")
    parts = Message(Role("re"), " and ", Role("im"))
    raise InputError("No column holds the values: they need ", parts, ", or magnitude and phase, or a complex value.")


def assigned_columns(file: DataFile) -> list[Column]:
    return columns.assign(file.table.names, file.table.sample, file.options.columns)


def _plan(file: DataFile) -> _Plan:
    assigned = assigned_columns(file)
    antennas = [column for column in assigned if column.role in columns.ANTENNA_ROLES]
    optional = [column for column in antennas if file.far_field or column.role.endswith("channel")]
    roles = {column.role: column for column in reversed(optional)}
    roles |= columns.by_role([column for column in assigned if column not in optional])
    try:
        values = _value_columns(roles)
        observation, incidence = (side_columns(roles, name, file) for name in ROWS)
    except InputError as error:
        ignored = [column.name for column in assigned[:12] if column.role == "ignore" and column.name]
        unknown = ", ".join(shorten(name, 20) for name in ignored)
        hint = Message(f" Not recognised: {unknown}; give a role ", Assignment({None: None}, "with"), ".")
        raise ask("columns", error, hint if unknown else "") from None
    return _Plan(observation, incidence, values, {name: roles[name] for name in ("k", "frequency") if name in roles})


def _sense_questions(incidence: SideColumns, file: DataFile) -> dict[str, str]:
    """Ask for the sense of incidence, if the names and the first rows leave it open."""
    if not incidence.parts:
        return {}
    rows = [[_number(row, column) for column in incidence.parts.values()] for row in file.table.sample]
    if are_positions(incidence, np.array(rows).reshape(-1, len(incidence.parts)), file):
        return {}
    known = sense_of(incidence.prefix, incidence.range is not None, file, file.table.metadata)
    return {} if known else sense_question(incidence.title)


def _questions(plan: _Plan, file: DataFile) -> dict[str, str]:
    """Collect the questions that can be asked before the rows are read."""
    questions = wave_questions("k" in plan.waves, "frequency" in plan.waves, file.table.metadata, file.options)
    if questions or "x" not in plan.incidence.parts:  # later rows may show that x, y, z are positions
        questions |= _sense_questions(plan.incidence, file)
    column = plan.waves.get("frequency")
    if column and column.unit not in unit_choices("frequency") and "k" not in plan.waves:
        questions["columns"] = Message(
            f"The frequency in {column.title} has no known unit. Name it like frequency_hz, or ",
            Assignment({column.index + 1: "frequency_hz"}, "give"),
            Phrase(" (or _khz, _mhz, _ghz)", " (or another Unit)"),
            ".",
        )
    return table_checks.unit_questions(plan.used, file.options.angle_unit) | questions


def _number(row: list[str], column: Column) -> float:
    """The size of a cell in one of the first rows; 0 for what is no number."""
    parsed = numerals.parse(column.cell(row))
    return abs(parsed[0]) if parsed else 0.0


def _complex_values(numbers: Mapping[str, Array], parts: Mapping[str, Column], lines: Array) -> Array:
    def scaled(name: str) -> Array:
        return numbers[name] * unit_choices(name).get(parts[name].unit, 1.0)

    if "value" in parts:
        if not numbers["value"].imag.any() and np.nan_to_num(numbers["value"]).any():
            raise InputError(
                "The column ", Role("im"), f" is missing: {parts['value'].title} holds only real numbers. Add it."
            )
        return scaled("value")
    first, second = parts
    if len(half := np.flatnonzero(np.isnan(numbers[first]) != np.isnan(numbers[second]))):
        empty, full = (first, second) if np.isnan(numbers[first][half[0]]) else (second, first)
        raise InputError(
            f"Line {lines[half[0]]}, {parts[empty].title}: it is empty or NaN, but ",
            Role(full),
            f" holds {numbers[full][half[0]]:g}. Fill it in, or empty both if this was not measured.",
        )
    if first == "re":
        return scaled("re") + 1j * scaled("im")
    in_db, level = parts["magnitude"].unit == "dB", numbers["magnitude"]
    if len(bad := np.flatnonzero(np.abs(level) > 3000 if in_db else level < 0)):
        as_db = Assignment({parts["magnitude"].index + 1: "magnitude_db"}, "give")
        cure = "Correct it." if in_db else Message("If it is in dB, ", as_db, ".")
        raise InputError(f"Line {lines[bad[0]]}, {parts['magnitude'].title}: {level[bad[0]]:g} is no magnitude. ", cure)
    return symbols.amplitude(level, parts["magnitude"].unit) * np.exp(1j * scaled("phase"))


def _without_jitter(plan: _Plan, cells: dict[int, Array], pairs: Array) -> tuple[dict[int, Array], list[Finding]]:
    """The cells, with readings of k and frequency that jitter replaced by their means."""
    readings = {column.index: cells[column.index] for column in plan.waves.values()}
    if not readings or (labels := nominal_frequencies(leading := next(iter(readings.values())), pairs)) is None:
        return cells, []
    means = {index: (np.bincount(labels, read) / np.bincount(labels))[labels] for index, read in readings.items()}
    worst = float(np.abs(leading / next(iter(means.values())) - 1).max())
    return cells | means, [Finding("frequencies_merged", count=int(labels.max()) + 1, deviation=worst)]


def _waves(plan: _Plan, cells: Mapping[int, Array], lines: Array, file: DataFile) -> tuple[Waves, Array, Array]:
    """The file's waves, the indices of those picked, and each row's wave."""
    held: dict[str, Array] = {}
    wave = np.zeros(len(lines), np.int32)
    if plan.waves:
        table_checks.check_waves(plan.waves, cells)
        for name, column in plan.waves.items():
            origins = file.table.metadata.origins  # a table that was made from another layout has columns of its own
            origins.note(name, "the file" if "format" in origins.values else column.title)
        leading = next(iter(plan.waves.values()))
        first, wave = channels.group_waves(cells[leading.index], lines, leading)
        for name, column in plan.waves.items():
            if name == "k" or column.unit in symbols.FACTORS["frequency"]:
                held[name] = cells[column.index][first] * unit_choices(name).get(column.unit, 1.0)
    if "k" in plan.waves and plan.waves["k"].unit in unit_choices("k"):
        file.table.metadata.unit_of_k = plan.waves["k"].unit.removeprefix("1/")
    waves, picked = resolve_waves(held.get("k"), held.get("frequency"), file.table.metadata, file.options)
    if not plan.waves and len(waves.k) > 1:
        raise InputError("The table has no k or frequency column, so it holds one wave. Give one k or frequency.")
    if "k" in plan.waves and plan.waves["k"].unit in unit_choices("k") and not waves.unit:
        waves = replace(waves, unit=plan.waves["k"].unit.removeprefix("1/"))
    return waves, picked, wave


def _read(file: DataFile, progress: Progress) -> Contents:
    table, options, plan = file.table, file.options, _plan(file)
    own = [name for name in ROWS if not file.member or getattr(plan, name).parts]
    if unused := [name for name in (*own, "imaginary") if getattr(options, name)]:
        raise needless(unused[0], "is for a bare matrix, but this table has its own columns for it")
    used, assigned = plan.used, assigned_columns(file)
    note_speeds(table, assigned, options)
    if questions := _questions(plan, file):
        largest = {column.index: max((_number(row, column) for row in table.sample), default=0.0) for column in used}
        raise Unanswered(questions | settle_angles(used, largest, options)[1])
    numbers = read_numbers(table, used, part(progress, 0, 0.8))
    lines = numbers.lines
    read = zip(used, numbers.values.T, strict=True)
    cells = {column.index: cell if column.role == "value" else cell.real for column, cell in read}
    bare = [column.index for column in used if is_bare_angle(column)]
    largest = {index: float(np.abs(np.nan_to_num(cells[index])).max()) for index in bare}
    settled, questions, findings = settle_angles(used, largest, options)
    if questions:
        raise Unanswered(questions | _sense_questions(plan.incidence, file))
    parts = {name: replace(column, unit=settled.get(column.index, column.unit)) for name, column in plan.values.items()}
    values = _complex_values({name: cells[column.index] for name, column in parts.items()}, parts, lines)
    progress(0.85, "Sorting the channels")
    observation, rows = grouped_side(plan.observation.with_units(settled), cells, lines, "observation", file)
    progress(0.9, "Sorting the channels")
    incidence, places = grouped_side(plan.incidence.with_units(settled), cells, lines, "incidence", file)
    spare = Spare(table, assigned, used, lines, options)
    spare.check_speeds()
    sides = plan.observation.with_units(settled), plan.incidence.with_units(settled)
    confirmed = table_checks.second_sources(table, spare.columns, parts, sides)
    cells, merged = _without_jitter(plan, cells, rows.astype(np.int64) * len(incidence) + places)
    waves, picked, wave = _waves(plan, cells, lines, file)
    index, shape = (wave, rows, places), (len(waves.k), len(observation), len(incidence))
    held, pairs, repeats = assemble(values, index, shape, picked)
    if varying := spare.varying(np.ravel_multi_index(index, shape)) if repeats else []:
        values = spare.one_experiment(varying, values, options)
    values, zeros = (values, []) if file.path == options.background else zeros_as_gaps(values)
    if varying or zeros:
        held, pairs, repeats = assemble(values, index, shape, picked)
    if repeats and (turns := table_checks.full_turns(sides, cells)):
        repeats = [Finding(repeats[0].code, **repeats[0].facts, full_turn=" and ".join(turns))]
    findings = numbers.findings + findings + table_checks.unit_doubts(used, cells) + repeats + table.sheet_findings()
    findings += merged + zeros + spare.findings(varying, confirmed)
    findings += [*plan.observation.findings, *plan.incidence.findings]
    return Contents(held, pairs, observation, incidence, waves, picked, table.metadata, findings)


def _look(file: DataFile) -> FirstLook:
    return replace(look_at_table(file.table), columns=assigned_columns(file)[:SHOWN_COLUMNS])


FORMAT = Format(lambda file: file.holds_table, _look, _read, name="table")
