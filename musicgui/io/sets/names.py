"""The angles in the names of a set's files."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few
from musicgui.base.messages import Message, Option, Pointer
from musicgui.io.choices.options import ANGLE_UNITS, ReadOptions
from musicgui.io.choices.questions import Unanswered, ask

_LABELS = {
    "theta": "theta|thet|th|θ|polar|zenith",
    "elevation": "elevation|elev|el",
    "phi": "phi|ph|φ|ϕ|azimuth|azim|azi|az|angle|ang|winkel|aspect|rotation|rot|incidence|inc",
}
_OWNERS = "inc|incidence|src|source|tx|rx|obs|i|s"  # may be joined to a label, as in phiinc
_MINUS, _PLUS = ("-", "m", "n", "neg", "minus"), ("+", "p", "pos", "plus")
_AFTER_LABEL = "|".join(f"(?<={word})" for words in _LABELS.values() for word in words.split("|"))
_NUMBER = re.compile(
    rf"(?P<gap>[-_ =]{{0,3}}?)(?P<sign>[-+]|(?:(?<![^\W_])|{_AFTER_LABEL})(?:minus|plus|neg|pos|[mnp]))?"
    r"(?P<digits>\d{1,18}(?:[.,p]\d{1,18})?)"
)
_SUFFIX = re.compile(r"(?:\.[a-z][a-z0-9]{0,5})?(?:\.gz)?$")
_UNIT = re.compile(r"[-_ ]?(?:(deg|°|º|grad\b|d\b)|(rad)|([kmgt]?hz|[mcuµn]m|[mun]s|db)(?![a-z]))")
_WIDE = 90  # degrees; numbers with no word for an angle must span this much, in steps that no counter takes


@dataclass(frozen=True)
class _Number:
    value: float  # without its sign
    gap: str
    sign: str
    label: str  # a key of _LABELS, or empty
    unit: str  # deg, rad, other, or empty
    close: bool  # only an underscore parts it from the number before


@dataclass(frozen=True)
class Angles:
    """In degrees, for each file."""

    phi: Array
    theta: Array | None = None
    counted: bool = False  # from a start and a step

    def shown(self) -> list[str]:
        if self.theta is None:
            return [f"{phi:.6g}°" for phi in self.phi]
        return [f"θ {theta:.6g}°, φ {phi:.6g}°" for theta, phi in zip(self.theta, self.phi, strict=True)]


def _split(name: str) -> tuple[str, str]:
    name = name.lower().replace("\u2212", "-")
    stem = _SUFFIX.sub("", name, count=1)
    # In t30p60 the p is φ, not a decimal point, unless φ stands elsewhere.
    both = stem if "ph" in stem else re.sub(r"(?<![a-z])th?(\d+)_?p(\d+)(?![\dp])", r"theta\1_phi\2", stem)
    return both, name[len(stem) :].removesuffix(".gz")


def pattern(name: str) -> str:
    """Replace each number in a name by #, so that the names of one series become equal."""
    stem, suffix = _split(name)
    return re.sub(r"[-_ =]+#", "#", _NUMBER.sub("#", stem)) + suffix


def _label(before: str) -> str:
    for label, words in _LABELS.items():
        if re.search(rf"(?:^|[^a-z]|deg|{_OWNERS})(?:{words})(?:[-_ ]?(?:{_OWNERS}|deg))?[-_ =(\[]*$", before):
            short = re.search(r"[a-z]*$", before.rstrip("-_ =(["))
            if not short or not re.fullmatch(r"[a-z]{2,}[is](?:th|el|ph|ang|inc)", short[0]):  # as in "zenith"
                return label
    return "theta" if before.rstrip("-_ =").endswith("zenith") else ""


def _numbers(name: str) -> list[_Number]:
    found: list[_Number] = []
    stem, end = _split(name)[0], 0
    for match in _NUMBER.finditer(stem):
        before, end = stem[end : match.start()], match.end()
        after = _UNIT.match(stem, end)
        unit = ("deg", "rad", "other")[after.lastindex - 1] if after and after.lastindex else ""
        unit = unit or "deg" * (not found and before.endswith("deg"))
        value = float(re.sub("[,p]", ".", match["digits"]))
        close = bool(found) and not before and match["gap"] == "_"
        found.append(_Number(value, match["gap"], match["sign"] or "", _label(before), unit, close))
    return found


def _signed(column: Sequence[_Number]) -> tuple[Array, bool]:
    """One number of each name, and whether its signs are sure. A mark that all names have may be no minus."""
    values = np.array([number.value for number in column])
    minus = np.array([number.sign in _MINUS for number in column])
    if all((number.gap + number.sign).startswith("-") for number in column) and any(number.gap for number in column):
        minus &= np.array([bool(number.gap) for number in column])  # as in az--10, az-0, az-10
    elif minus.all() and not all(number.gap and number.sign == "-" for number in column):
        if all(len(number.sign) > 1 for number in column):
            return -values, True
        return values, not values.all() or (column[0].sign == "-" and values.max() > 180)
    return np.where(minus, -values, values) + 0.0, True


def in_order(names: Sequence[str]) -> list[str]:
    """Sort names by their numbers if they share a pattern, and otherwise alphabetically."""
    if len({pattern(name) for name in names}) > 1:
        return sorted(names)
    columns = [_signed(column)[0].tolist() for column in zip(*map(_numbers, names), strict=False)]
    return [row[-1] for row in sorted(zip(*columns, names, strict=True))]


def _ask(names: Sequence[str], cause: str) -> Unanswered:
    cure = Message(Option("file_angles", "with", placeholder="START STEP"), "; or name the files like phi_030deg.")
    needed = "Give the first file's azimuth and the step to the next, in degrees, "
    return ask("file_angles", f"{cause} ({first_few(names, 3)}). ", needed, cure)


def _steps(varying: list[Array], count: int) -> Array:
    """How many steps each file lies after the first. A number that is left out leaves its angle out too."""
    if len(varying) == 1 and (varying[0] % 1 == 0).all():
        apart = (varying[0] - varying[0][0]).astype(np.int64)
        if (steps := apart // np.gcd.reduce(apart))[-1] < 2 * count:  # or else they are times of day, or the like
            return steps
    return np.arange(count)


def _is_counter(values: Array, number: _Number) -> bool:
    if number.unit:
        return number.unit == "other"
    if (values % 1).any() or values.min() < 0:
        return not number.label and values.min() >= 0 and np.ptp(values) < _WIDE
    step = np.gcd.reduce((values - values.min()).astype(np.int64))
    if number.label:
        return bool(step == 1 and np.diff(np.unique(values)).min() == 1 and np.ptp(values) < 2 * _WIDE - 1)
    return bool(np.diff(np.unique(values)).min() == 1 or step == 1 or np.ptp(values) < _WIDE)


def _in_degrees(column: Sequence[_Number], names: Sequence[str], options: ReadOptions) -> Array:
    values, sure = _signed(column)
    if not sure and np.ptp(values):
        raise _ask(names, f"The {column[0].sign} before each number could be a minus sign, or not")
    if not sure:
        raise InputError(f"The {column[0].sign} in {names[0]} could be a minus sign, or not. Write it like el_-10.")
    unit = column[0].unit or ("deg" if np.abs(values).max() > 4 * np.pi or not values.any() else options.angle_unit)
    if unit is None and (values % 1).any():
        question = f"Degrees or radians in the names ({first_few(names, 3)})?"
        raise ask("angle_unit", question, Pointer(Option("angle_unit", "Give", ANGLE_UNITS)))
    values = np.degrees(values) if unit == "rad" else values
    if np.ptp(values) > 361 or np.abs(values).max() > 720:
        raise _ask(names, "The numbers in the names go past a whole turn, so they are no degrees")
    return values


def angles_of(names: Sequence[str], options: ReadOptions, flat: bool) -> Angles:
    """Read the angles from sorted names. On a `flat` rig, a lone θ that passes 180° is the azimuth."""
    if len({pattern(name) for name in names}) > 1 or not _numbers(names[0]):
        raise InputError(
            f"The files do not state their angles, and their names follow no one pattern ({first_few(names, 4)}). "
            "Name them like phi_030.txt, or open the one that holds the measurement."
        )
    columns: list[Sequence[_Number]] = list(zip(*map(_numbers, names), strict=False))
    varying = [column for column in columns if np.ptp(_signed(column)[0])]
    labelled: dict[str, list[Sequence[_Number]]] = {label: [] for label in _LABELS}
    for column in columns:
        if column[0].label and column[0].unit != "other":
            labelled[column[0].label].append(column)
    polar, around = labelled["theta"] + labelled["elevation"], labelled["phi"]
    around = [column for column in around if column in varying] or around
    if not around:
        free = [column for column in varying if not column[0].label]
        around = [column for column in free if column[0].unit in ("deg", "rad")] or free
    theta = None
    if len(polar) == 1 and around:
        theta = _in_degrees(polar[0], names, options)
        theta = theta if labelled["theta"] else 90 - theta
    if options.file_angles:
        start, step = options.file_angles
        return Angles(start + step * _steps([_signed(column)[0] for column in varying], len(names)), theta, True)
    if len(polar) == 1 and not around:
        values = _signed(polar[0])[0]
        if not (labelled["theta"] and flat and np.ptp(values) > 180):
            raise _ask(
                names, "The names give θ or an elevation, and no φ: add it, as in theta30_phi0. Or is it azimuth"
            )
        around = polar
    if len(around) != 1 or len(polar) > 1:
        raise _ask(names, "The names do not tell which of their numbers is the angle")
    for whole, rest in itertools.pairwise(columns):
        decimals = rest[0].close and rest in varying and max(number.value for number in rest) < 100
        if decimals and whole in varying and around[0] in (whole, rest):
            raise _ask(names, "The underscore between the numbers could be a decimal point, or not")
    if around[0] in varying and _is_counter(_signed(around[0])[0], around[0][0]):
        raise _ask(names, "The numbers in the names may only count the files, and be no angles")
    return Angles(_in_degrees(around[0], names, options), theta)


def hint(name: str) -> str:
    """What a name's words say that its angle is: source, incidence, receiver or turntable; or nothing."""
    words = " ".join(re.findall(r"[a-z]+", _split(name)[0]))
    kinds = {
        "turntable": r"turn|table|\brot|\bstop|\bc?cw\b|dreh|positioner|pedestal|platform|aspect|orient",
        "source": r"\b(?:src|source)",
        "incidence": r"\b(?:phi|theta)?(?:inc|incidence|incident|tx)(?:phi|theta)?\b",
        "receiver": r"\b(?:rx|obs|receiver|mic)",
    }
    return next((kind for kind, marks in kinds.items() if re.search(marks, words)), "")
