"""Whether a long table's columns agree with each other, and with the units that they are read in."""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment, Message, Phrase
from musicgui.io.choices.questions import Unanswered, ask
from musicgui.io.geometry import channels, ports
from musicgui.io.tables.columns import INCIDENT_SIDES, VALUE_FORMS, VALUES, Column, unit_choices
from musicgui.io.tables.side_columns import SideColumns
from musicgui.io.tables.table import Table
from musicgui.units import numerals, symbols

_SAME_WAY = 0.03  # in radians: more than whole degrees, or vectors of two digits, leave
_ALIKE = 0.99  # the correlation of two spellings of the same values, with few digits and any gain
_ONE_WAVE = 5e-3  # as a share: what rounding to three digits leaves
_SIDE_FORMS = (("x", "y", "z"), *itertools.product(("theta", "elevation"), ("phi", "azimuth")), ("phi",), ("azimuth",))
_TWO_MEANINGS = re.compile(r"(inclination)|bearing|heading", re.IGNORECASE)

Parts = Mapping[str, Column]


def unit_questions(used: Sequence[Column], angle_unit: str | None) -> dict[str, str]:
    """Ask about an unknown unit, unless it only scales all values alike."""
    gain = common_gain(used)
    for column in used:
        known = unit_choices(column.role)
        if "deg" in known:
            settled, example = bool(angle_unit), f"{column.role}_deg"
        elif column.role in (*VALUES, "k"):
            settled = column in gain
            example = "k [1/m]" if column.role == "k" else f"{column.role}_linear"
        else:
            continue
        if " or " in column.unit and not settled and set(both := column.unit.split(" or ")) <= set(known):
            first, second = ({column.index + 1: f"{column.role}_{unit}"} for unit in both)
            cause = f"The capitals of {column.title} hide whether it is in {column.unit}. "
            return {"columns": Message(cause, Assignment(first, "Give"), " or ", Assignment(second), ".")}
        if column.unit and column.unit not in known and not settled:
            cause = f"The unit {shorten(column.unit)} of {column.title} is not known for its role."
            cure = Assignment({column.index + 1: example})
            others = Phrase(" (or _db, _power)", " (or another Unit)") if column.role == "magnitude" else ""
            return {"columns": Message(f"{cause} Say what it is, as in ", cure, others, ".")}
    return {}


def common_gain(used: Sequence[Column]) -> list[Column]:
    """Real and imaginary parts, or complex values, that all have the same unknown unit."""
    parts = [column for column in used if column.role in ("re", "im", "value")]
    named = {column.unit for column in parts}
    amplitudes = len(named) == 1 and not named & {"", "dB", *symbols.AMPLITUDES, *symbols.FACTORS["angle"]}
    return parts if amplitudes else []


def unit_doubts(used: Sequence[Column], cells: Mapping[int, Array]) -> list[Finding]:
    """Columns whose values look like another unit than the one that they were read in, or whose names are unclear."""
    findings = []
    for column in used:
        numbers = cells[column.index]
        if column.unit == "deg" or (column.role == "magnitude" and not column.unit):
            low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
            if not column.unit:
                findings += [Finding("looks_like_db", column=column.title)] * bool(20 < low < high < min(250, 3 * low))
            elif len(numbers) > 20 and high - low > 2 and max(-low, high) < 6.3:
                findings.append(Finding("looks_like_radians", column=column.title))
        if column.role.endswith(("phi", "azimuth")):
            findings += ports.doubt_angles(column, numbers)
        if (word := _TWO_MEANINGS.search(column.name)) and column.role.endswith("theta" if word[1] else "azimuth"):
            findings.append(Finding("angle_word_assumed", column=column.title, polar=bool(word[1])))
    if gain := common_gain(used):
        findings.append(Finding("unit_unknown", names=_names(gain), unit=shorten(gain[0].unit)))
    return findings


def _names(columns: Sequence[Column]) -> str:
    return " and ".join(shorten(column.name or column.index + 1) for column in columns)


def _disagreement(one: Sequence[Column], other: Sequence[Column], what: str) -> Unanswered:
    one, other = [part for part in one if part not in other] or one, [part for part in other if part not in one]
    first, second = (Assignment({column.index + 1: "ignore" for column in group}, "with") for group in (one, other))
    question = f"The {what} from {_names(one)} disagree with those from {_names(other)}."
    return ask("columns", f"{question} Leave out the wrong ones, ", first, " or ", second, ".")


def check_waves(waves: Parts, cells: Mapping[int, Array]) -> None:
    """In one medium, k and the frequency keep their ratio from row to row."""
    if len(waves) == 2:
        k, frequency = (cells[waves[name].index] for name in ("k", "frequency"))
        if (k > 0).all() and (frequency > 0).all():
            first, wave = channels.first_appearances(k[:, None])
            if np.abs(frequency / frequency[first][wave] - 1).max() > _ONE_WAVE:
                raise _disagreement([waves["k"]], [waves["frequency"]], "waves")


def _first_rows(table: Table, parts: Parts) -> Array:
    """Parse the first rows as [row, part], with NaN for what is no number."""
    parsed = [[numerals.parse(column.cell(row)) for column in parts.values()] for row in table.sample]
    return np.array([[cell[0] if cell else np.nan for cell in row] for row in parsed], complex).reshape(-1, len(parts))


def _in_any_unit(parts: Parts) -> Iterator[Parts]:
    """Yield the columns with each unit that those without one could have."""
    for angle, level in itertools.product(("deg", "rad"), ("linear", "dB", "power")[: 1 + 2 * ("magnitude" in parts)]):
        yield {
            name: column
            if column.unit in unit_choices(column.role)
            else replace(column, unit=level if name in VALUES[:4] else angle)
            for name, column in parts.items()
        }


def _values(rows: Array, parts: Parts) -> Array:
    sized = [
        x * unit_choices(name).get(column.unit, 1) for x, (name, column) in zip(rows.T, parts.items(), strict=True)
    ]
    if "phase" in parts:
        return symbols.amplitude(rows[:, 0].real, parts["magnitude"].unit) * np.exp(1j * sized[1].real)
    return sized[0] + 1j * sized[1] if "im" in parts else sized[0]


def _alike(one: Array, other: Array) -> bool:
    return bool(abs(np.vdot(one, other)) >= _ALIKE * np.linalg.norm(one) * np.linalg.norm(other))


def _vectors(rows: Array, parts: Parts) -> Array:
    if "x" in parts:
        vectors = np.pad(rows.real, ((0, 0), (0, 3 - len(parts))))
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    with contextlib.suppress(InputError):
        return channels.vectors_of(rows.real, parts, np.zeros(len(rows), int), True)[0]
    return np.full((len(rows), 3), np.nan)


def _agree(
    table: Table, used: Parts, other: Parts, read: Callable[[Array, Parts], Array], same: Callable[[Array, Array], bool]
) -> bool:
    ours, theirs = _first_rows(table, used), _first_rows(table, other)
    whole = np.isfinite(ours).all(axis=1) & np.isfinite(theirs).all(axis=1)
    with np.errstate(all="ignore"):
        pairs = itertools.product(_in_any_unit(used), _in_any_unit(other))
        return any(same(read(ours[whole], one), read(theirs[whole], two)) for one, two in pairs)


def same_ways(sign: int, flat: bool) -> Callable[[Array, Array], bool]:
    """Make a test for equal directions. If `flat`, only their azimuths are compared."""

    def same(one: Array, other: Array) -> bool:
        one = one * [1, 1, 0] if flat else one
        other = other * np.linalg.norm(one, axis=1, keepdims=True)
        return bool((np.linalg.norm(one - sign * other, axis=1) < _SAME_WAY).all())

    return same


def signs_between(*prefixes: str) -> tuple[int, ...]:
    """A source stands opposite the way that its wave travels, and other names may mean either."""
    return (1,) if len(set(prefixes)) == 1 else (-1,) if set(prefixes) == {"inc", "src"} else (1, -1)


def second_sources(table: Table, spare: Sequence[Column], values: Parts, sides: Sequence[SideColumns]) -> list[Column]:
    """The spare columns that give the values or a side once more. Asks where the first rows disagree."""
    roles = {column.role: column for column in spare}
    confirmed: list[Column] = []
    form: tuple[str, ...]
    for form in VALUE_FORMS:
        if all(name in roles for name in form):
            other = {name: roles[name] for name in form}
            if not _agree(table, values, other, _values, _alike):
                raise _disagreement([*values.values()], [*other.values()], "values")
            confirmed += other.values()
    for side, prefixes in zip(sides, (("obs",), INCIDENT_SIDES), strict=True):
        own = {column.role: column for column in side.parts.values()}
        for prefix, form in itertools.product(prefixes if own and side.prefix != "pos" else (), _SIDE_FORMS):
            other = {name: c for name in form if (c := (roles | own).get(f"{prefix}_{name}"))}
            if len(other) < len(form) or all(column in confirmed or column.role in own for column in other.values()):
                continue
            signs = signs_between(prefix, side.prefix)
            if not any(_agree(table, side.parts, other, _vectors, same_ways(sign, len(form) == 1)) for sign in signs):
                raise _disagreement([*side.parts.values()], [*other.values()], "directions")
            confirmed += other.values()
    return confirmed


def full_turns(sides: Sequence[SideColumns], cells: Mapping[int, Array]) -> list[str]:
    """The titles of the azimuths whose last angle is their first."""
    around = [column for side in sides for name, column in side.parts.items() if name in ("phi", "azimuth")]
    spans = {column: np.ptp(cells[column.index]) * symbols.FACTORS["angle"][column.unit] for column in around}
    return [column.title for column, span in spans.items() if abs(span - 2 * np.pi) < 1e-3]
