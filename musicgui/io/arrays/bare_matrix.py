"""What the formats of bare matrices share: the sides and waves that go with one, and which way round it is."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option
from musicgui.base.progress import Progress
from musicgui.data.pairs import Pairs
from musicgui.io.arrays import side_files
from musicgui.io.arrays.array_names import matrix_in
from musicgui.io.arrays.side_files import Listed
from musicgui.io.choices.options import ROWS
from musicgui.io.choices.questions import QUESTIONS, Unanswered, sense_question
from musicgui.io.contents import UNSTATED, Contents, assemble, zeros_as_gaps
from musicgui.io.disk import files
from musicgui.io.format import USUALLY_OPEN, DataFile
from musicgui.io.geometry import channels
from musicgui.io.geometry.placement import sense_of
from musicgui.io.tables.cells import read_numbers
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import Metadata
from musicgui.io.tables.table import Table, trimmed
from musicgui.io.values.waves import resolve_waves, wave_questions

OPEN = USUALLY_OPEN | {"observation", "incidence", "rows", "imaginary"}
_REPEAT = 0.4  # of the change to a neighbour; on a true circle the step from last to first is like any other
_EXACT = 1e-3  # the same, where fewer than _ENOUGH entries could be that close by chance
_ENOUGH = 8


def _in_even_steps(labels: Array) -> bool:
    """Also angles that fall, or that pass 360° and start again."""
    steps = np.diff(labels)
    return len(steps) > 2 and np.isclose(steps, np.median(steps), rtol=0.02).mean() > 0.6 and bool(steps.any())


def _without_labels(values: Array, findings: list[Finding]) -> Array:
    """A first row or column of real numbers in order labels the others. Only an index can safely be dropped."""
    for axis, name in ((0, "row"), (1, "column")):
        if values.ndim != 2 or min(values.shape) < 2 or values.shape[1 - axis] < 3:
            continue
        first = values.take(0, axis)[1:]
        steps = np.diff(first.real)
        if not first.imag.any() or (first.real == first.imag).all():
            if (steps == 1).all() and first[0].real in (0, 1, 2):
                values = np.delete(values, 0, axis)
                findings.append(Finding("index_dropped", line=name))
            elif first.any() and ((steps >= 0).all() or _in_even_steps(first.real)):
                cause = f"The first {name} holds labels such as angles, not measurements."
                cure = Message("give the directions ", Option("observation", "with"), " and ", Option("incidence"))
                raise InputError(f"{cause} Delete it, and ", cure, "; or give a long table a header.")
    return values


def _closes_the_turn(values: Array, axis: int) -> bool:
    """Whether the last row or column measures the first again, as at 0° and 360°."""
    if values.shape[axis] < 5:
        return False
    first, second, before, last = (values.take(index, axis) for index in (0, 1, -2, -1))
    changes = [np.abs(one - b)[~np.isnan(one - b)] for one, b in ((last, first), (first, second), (before, last))]
    if not all(map(len, changes)):
        return False
    around, *steps = (np.sqrt(np.mean(change**2)) for change in changes)
    return bool(around < (_REPEAT if len(changes[0]) >= _ENOUGH else _EXACT) * min(steps))


@dataclass
class Bare:
    """What a file tells about its matrix."""

    values: Array
    metadata: Metadata = field(default_factory=Metadata)
    sides: dict[str, Listed] = field(default_factory=dict)
    waves: dict[str, Array] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    rows: str | None = None  # what they are, where the file tells
    sense: str | None = None  # of incidence, where the file states it
    by_pair: bool = False  # the format fixes the values as [k, pair]


def from_table(table: Table, progress: Progress) -> Bare:
    width = len(table.names)
    if not any(table.names) and max(len(trimmed(row)) for row in table.sample) == width - 1:
        table = replace(table, names=table.names[1:])  # each row ends with a delimiter
    if len(table.names) > limits.DIRECTIONS + 1:  # one may be an index
        limits.check_directions(len(table.names), "incidence")
    cells = [Column(index, name, "value") for index, name in enumerate(table.names)]
    numbers = read_numbers(table, cells, progress, 2 * limits.DIRECTIONS)
    findings = numbers.findings + table.sheet_findings()
    if len(steps := np.diff(numbers.lines)) and (steps > steps.min()).any():
        findings.append(Finding("matrix_lines_skipped"))
    return Bare(numbers.values, table.metadata, findings=findings)


def _add_imaginary(bare: Bare, file: DataFile, progress: Progress) -> None:
    with files.named(file.path):
        other = from_table(file.table, progress).values if file.holds_table else matrix_in(file.arrays, None)[1]
    if np.nan_to_num(bare.values.imag).any() or np.nan_to_num(other.imag).any():
        raise InputError(
            Option("imaginary", "With"), ", both files must hold real numbers. Leave it out for a complex matrix."
        )
    if other.shape != bare.values.shape or (np.isnan(other) != np.isnan(bare.values)).any():
        raise InputError(
            f"The real part, {bare.values.shape}, and the imaginary part, {other.shape}, differ in shape or "
            "gaps. Check that the two files belong together."
        )
    if np.array_equal(other, bare.values, equal_nan=True) and np.nan_to_num(other).any():
        raise InputError(
            "The real and the imaginary part are the same numbers. Check the file given as ", Option("imaginary"), "."
        )
    with np.errstate(all="ignore"):
        bare.values = bare.values.real + 1j * other.real


def _oriented(bare: Bare, waves: int, rows: str | None) -> tuple[Array, dict[str, Finding]]:
    """Order the axes as [k, observation, incidence]. Where the counts leave a choice, report the assumption."""
    values = bare.values if bare.values.ndim == 3 else bare.values[None]
    observation, incidence = bare.sides["observation"], bare.sides["incidence"]
    orders = [
        (first, *(rest[::-1] if swapped else rest))
        for (first, rest), swapped in itertools.product(((0, (1, 2)), (2, (0, 1))), (False, True))
        if rows in (None, "incidence" if swapped else "observation")
        and values.shape[first] == waves
        and observation.fits(values.shape[rest[swapped]])
        and incidence.fits(values.shape[rest[not swapped]])
        and (bare.values.ndim == 3 or first == 0)
    ]
    if not orders:
        counts = [
            f"{len(listed.side)} {name} {'directions' if listed.side.positions is None else 'antennas'}"
            for name, listed in bare.sides.items()
            if listed.side is not None
        ]
        raise InputError(
            f"The matrix is {' × '.join(map(str, bare.values.shape))}, which does not go with "
            f"{', '.join([*counts, f'{waves} wave(s)'])}. Check that they belong together",
            Message(", and ", Option("rows"), ".") if rows else ".",
        )
    assumed = {}
    if len({order[0] for order in orders}) > 1:
        bare.findings.append(Finding("frequency_axis_assumed"))
    if len({order[1] < order[2] for order in orders}) > 1:
        assumed["rows"] = Finding("rows_assumed")
    return values.transpose(orders[0]), assumed


def _by_pair(bare: Bare, waves: int) -> Array | None:
    """Return the values as [k, pair] if both sides list a channel for each value, and otherwise None."""
    counts = {0 if listed.side is None else len(listed.side) for listed in bare.sides.values()}
    if len(counts) > 1 or (count := min(counts)) < 2:
        return None
    for values in (bare.values, bare.values.T):
        if values.shape == (waves, count):
            bare.findings += [Finding("frequency_axis_assumed")] * (waves == count and not bare.by_pair)
            return values
    return None


def _in_sense(listed: Listed, sense: str, asked: str | None) -> Listed:
    prefix = "src" if sense == "source" else "inc"
    if listed.side is None:
        return replace(listed, prefix=prefix)
    if listed.side.prefix == "src" and sense != "source" and not asked:
        raise Unanswered(sense_question(f"{listed.side.title}, which the file also calls the way of travel"))
    return replace(listed, side=replace(listed.side, prefix=prefix))


def _with_gaps(values: Array, bare: Bare, file: DataFile) -> Array:
    """Treat exact zeros as not measured, except in a background, which may really be zero."""
    if file.path == file.options.background:
        return values
    values, findings = zeros_as_gaps(values)
    bare.findings += findings
    return values


def _one_turn(values: Array, bare: Bare) -> Array:
    for axis, name in enumerate(ROWS, 1):
        if bare.sides[name].layout == "circle" and _closes_the_turn(values, axis):
            values = np.delete(values, -1, axis)
            bare.findings.append(Finding("turn_closed", side=name, count=values.shape[axis]))
    return values


def completed(bare: Bare, file: DataFile, progress: Progress) -> Contents:
    """Complete a bare matrix with the user's options, or ask for what is still missing."""
    options = file.options
    if options.imaginary:
        _add_imaginary(bare, file.companion(options.imaginary), progress)
    if np.isinf(bare.values).any():
        raise InputError(
            f"The entry at {np.argwhere(np.isinf(bare.values))[0] + 1} is infinite. Use NaN if it was not measured."
        )
    if not np.nan_to_num(bare.values).any():
        raise InputError("Every value is zero or NaN. Check that the scattered field was saved, with enough digits.")
    questions = wave_questions("k" in bare.waves, "frequency" in bare.waves, bare.metadata, options)
    if np.nan_to_num(bare.values.imag).any():
        bare.values = bare.values if bare.by_pair else _without_labels(bare.values, bare.findings)
    else:
        questions["imaginary"] = QUESTIONS["imaginary"]
    for name in ROWS:
        if getattr(options, name):
            bare.sides[name] = side_files.from_option(name, file)
        elif name not in bare.sides and file.member and (name == "incidence" or bare.values.size == 1):
            bare.sides[name] = Listed(UNSTATED)
        elif name not in bare.sides:
            questions[name] = QUESTIONS[name]
    if bare.sense and "incidence" in bare.sides:
        bare.sides["incidence"] = _in_sense(bare.sides["incidence"], bare.sense, options.incidence_sense)
    sources = bare.sides.get("incidence", Listed()).side
    if sources is not None and not sense_of(sources.prefix, sources.ranges is not None, file, bare.metadata):
        questions |= sense_question("The incidence directions")
    if questions:
        raise Unanswered(questions)
    if len({len(listed) for listed in bare.waves.values()}) > 1:
        raise InputError("k and the frequencies differ in number. Keep only one of the two.")
    waves, picked = resolve_waves(bare.waves.get("k"), bare.waves.get("frequency"), bare.metadata, options)
    about_sides = [finding for listed in bare.sides.values() for finding in listed.findings]
    if (values := _by_pair(bare, len(waves.k))) is not None:
        values = _with_gaps(values, bare, file)
        (observation, rows), (incidence, places) = (channels.distinct(bare.sides[name].of(0)) for name in ROWS)
        index = np.repeat(np.arange(len(values)), len(rows)), np.tile(rows, len(values)), np.tile(places, len(values))
        shape = len(values), len(observation), len(incidence)
        values, pairs, repeats = assemble(values.ravel(), index, shape, picked)
        findings = bare.findings + about_sides + repeats
        return Contents(values, pairs, observation, incidence, waves, picked, bare.metadata, findings)
    values, assumed = _oriented(bare, len(waves.k), bare.rows or options.rows)
    limits.check_matrix(len(picked), *values.shape[1:])
    values = _one_turn(_with_gaps(values[picked], bare, file), bare)
    pairs = Pairs(values.shape[1:])
    observation, incidence = (bare.sides[name].of(count) for name, count in zip(ROWS, pairs.shape, strict=True))
    findings = bare.findings + about_sides
    return Contents(pairs.pick(values), pairs, observation, incidence, waves, picked, bare.metadata, findings, assumed)
