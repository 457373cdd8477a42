"""The one description of a setting, from which its TOML key, flag, study key and form row follow."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from types import UnionType
from typing import Any, get_args, get_origin

from musicgui.base.errors import InputError, one_of
from musicgui.units.numerals import show_real, typed_whole
from musicgui.units.quantities import NUMBER, SHARE, Dimension, Units, has_unit, sharing_unit


@dataclass(frozen=True)
class Setting:
    """What a user is told of a setting, and where it can be set."""

    title: str
    help: str = ""  # the row's tooltip, and the flag's help
    _: KW_ONLY
    since: int  # the first scenario format that has it
    dimension: Dimension | None = None  # with one, it may be typed with a unit, and follows a change of unit
    percent: bool = False  # it is a share that the window shows in percent
    parse: Callable[[str], float] | None = None  # reads a typed number whose unit no dimension describes
    choices: Mapping[Any, str] = field(default_factory=dict)  # the words that it can be, each with its title
    flag: str = ""  # as in a usage line: "--rank M". A switch's first flag departs from the default, a second restores
    study: Sequence[Any] | None = None  # values to suggest, with lengths in wavelengths; None if no study can vary it
    row: bool = True  # False if the window has a control of its own for it
    empty: str = ""  # what an empty field says; it then stands for the default
    # The rest is taken from the dataclass field, by `settings_of`.
    key: str = ""  # dotted, in a scenario file or a study
    path: str = ""  # of attributes, dotted
    default: Any = None
    scalar: type = float  # bool, int, float or str
    shape: tuple[int | None, ...] = ()  # of nested tuples, with None for any length: points are (None, 3)

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def options(self) -> list[str]:
        return [word for word in self.flag.split() if word.startswith("--")]

    @property
    def keyword(self) -> str:
        """Its name among the command line's arguments, and among the keywords of `locate_series`."""
        return self.name if self.key.startswith("analysis.") else self.options[0][2:].replace("-", "_")

    @property
    def words(self) -> Mapping[Any, str]:
        """The title of each value; empty for numbers."""
        return {True: "On", False: "Off"} if self.scalar is bool else self.choices

    def number(self, text: str, units: Units) -> float:
        """Read one typed number."""
        if self.scalar is int:
            return typed_whole(text)
        return self.parse(text) if self.parse else units.real(text, self.dimension or NUMBER)

    def read(self, text: str, units: Units) -> Any:
        """Read a field's text: numbers with spaces between them, and points with semicolons or on lines."""
        if self.empty and not text.strip():
            return self.default
        if self.scalar is str:
            return text.strip()
        if self.shape == (3,):
            return units.vector(text, self.dimension or NUMBER)
        if self.shape == (None, 3):
            rows = [row for row in re.split(r"[;\r\n]", text) if row.strip()]
            header = bool(rows and re.fullmatch(r"\W*x\W+y(\W+z)?\W*", rows[0].lower()))  # of a pasted table
            return tuple(units.vector(row, self.dimension or NUMBER) for row in rows[header:])
        if self.shape:
            parts = re.split(r"[;,\s]" if self.scalar is int else ";", text)
            return tuple(self.number(part, units) for part in sharing_unit([part for part in parts if part.strip()]))
        if self.percent:
            if not 0 <= (share := units.real(text, SHARE) / (1 if has_unit(text) else 100)) <= 1:
                raise InputError(f"“{self.title}” must lie between 0 and 100 %; got {100 * share:g} %.")
            return float(f"{share:.12g}")
        return self.number(text, units)

    def show(self, value: Any, units: Units) -> str:
        """Write a value as `read` takes it, or as the title of its choice."""
        dimension = self.dimension or NUMBER
        if value is None or (self.empty and value == self.default):
            return ""
        if self.shape == (3,):
            unit, size = units.best(max(map(abs, value)), dimension)
            return " ".join(show_real(number / size, 10) for number in value) + f" {unit}" * (size != 1)
        if self.shape == (None, 3):
            point = replace(self, shape=(3,))
            return "; ".join(point.show(row, units) for row in value)
        if self.shape:
            return "; ".join(units.show(number, dimension, listed=True) for number in value)
        if self.scalar is not float:
            return self.words.get(value, str(value))
        return show_real(100 * value, 10) if self.percent else units.show(value, dimension)


def setting(default: Any, title: str, help: str = "", **description: Any) -> Any:
    """Make a dataclass field that carries a `Setting`. The field's annotation says what kind of value it holds."""
    return field(default=default, metadata={Setting: Setting(title, help, **description)})


def _kind(annotation: Any) -> tuple[type, tuple[int | None, ...]]:
    """Split an annotation, such as `tuple[int, ...] | None`, into its scalar type and its shape."""
    parts = get_args(annotation)
    if not parts:
        return annotation, ()
    scalar, shape = _kind(parts[0])
    if get_origin(annotation) is UnionType:
        return scalar, shape
    return scalar, (None if parts[-1] is ... else len(parts), *shape)


def settings_of(holder: Any, table: str = "", path: str = "") -> list[Setting]:
    """List the settings of a dataclass that is saved as this TOML `table`, and held at this `path` of attributes."""
    settings = []
    for member in fields(holder):
        if description := member.metadata.get(Setting):
            key, place = (f"{prefix}.{member.name}".lstrip(".") for prefix in (table, path))
            scalar, shape = _kind(member.type)
            settings.append(
                replace(description, key=key, path=place, default=member.default, scalar=scalar, shape=shape)
            )
    return settings


def check_choices(holder: Any) -> None:
    """Refuse a dataclass in which a setting with choices has another value."""
    for member in fields(holder):
        if (description := member.metadata.get(Setting)) and description.choices:
            one_of(getattr(holder, member.name), description.choices, member.name)
