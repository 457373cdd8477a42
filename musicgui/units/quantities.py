"""Quantities as people type them, such as 2 mm, 20 % or λ/10, turned into a scenario's plain numbers and back."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

from musicgui.base.errors import InputError, shorten
from musicgui.units import numerals, symbols


@dataclass(frozen=True)
class Dimension:
    name: str
    example: str
    power: int = 0  # of the length unit in it


LENGTH = Dimension("a length", "2 mm or 5 λ", 1)
PATH = Dimension("a length or a time", "2 mm, 5 λ or 3 ns", 1)  # a time stands for the way that a wave goes in it
PER_LENGTH = Dimension("an inverse length", "6.3 /mm", -1)
SPEED = Dimension("a speed", "343 m/s", 1)
FREQUENCY = Dimension("a frequency", "1.4 MHz")
ANGLE = Dimension("an angle", "3° or 0.1 rad")  # held in degrees
SHARE = Dimension("a share", "0.2 or 20 %")
TIME = Dimension("a time", "3 ns")
NUMBER = Dimension("a pure number", "1.5 or 3+5i")

_WAVELENGTH = ("λ", "lambda", "wavelength", "wavelengths")
_PART_OF_WAVELENGTH = re.compile(r"(-?)(?:λ|lambda)(?:\s*/\s*(.+))?")
_LONGEST = 200  # characters, as `numerals` reads no more
_PREFIXED = ("km", "m", "mm", "µm", "nm")


def rounded(value: float) -> float:
    """Remove the rounding error of a change of unit, so that 0.3 mm is 0.0003 m."""
    return float(f"{value:.15g}")


def metres_in(unit: str) -> float | None:
    """Return a length unit's size in metres, or None for an unknown name."""
    return symbols.LENGTHS[known] if (known := symbols.length_unit(unit)) else None


def _meaning(unit: str) -> tuple[Dimension, float | None] | None:
    """What a unit measures, and its size in metres, seconds and degrees. A wavelength has no size of its own."""
    if unit in _WAVELENGTH:
        return LENGTH, None
    if unit.removeprefix("1") == "/λ":
        return PER_LENGTH, None
    if unit == "%":
        return SHARE, 0.01
    if size := metres_in(unit):
        return LENGTH, size
    with suppress(InputError):
        if unit.isalpha():
            return TIME, symbols.duration(f"1 {unit}", "")
    known = symbols.canonical(unit) or ""
    if known in symbols.FACTORS["k"]:
        return PER_LENGTH, 1 / symbols.LENGTHS[known.removeprefix("1/")]
    for dimension, kind, base in ((ANGLE, "angle", math.pi / 180), (FREQUENCY, "frequency", 1), (SPEED, "speed", 1)):
        if known in symbols.FACTORS[kind]:
            return dimension, symbols.FACTORS[kind][known] / base
    return None


def is_unit(text: str) -> bool:
    return _meaning(text) is not None


def split(text: str) -> tuple[complex, str] | None:
    """The number and what follows it; None if the text starts with no number."""
    text = numerals.tidy(text)
    if len(text) > _LONGEST:
        return None
    if match := _PART_OF_WAVELENGTH.fullmatch(text):
        with suppress(InputError, ZeroDivisionError):
            return (-1 if match[1] else 1) / numerals.typed_real(match[2] or "1"), "λ"
    unknown = None
    for end in range(len(text), 0, -1):  # the longest number is not always right: 2 in is not 2i and an n
        with suppress(InputError):
            found = numerals.typed_complex(text[:end]), text[end:].strip()
            if not found[1] or is_unit(found[1]):
                return found
            unknown = unknown or (found if found[1][0].isalpha() and re.search(r"\d\W*$", text[:end]) else None)
    return unknown


def has_unit(value: object) -> bool:
    return isinstance(value, str) and (found := split(value)) is not None and bool(found[1])


@dataclass(frozen=True)
class Units:
    """What a scenario's plain numbers mean. A number without a unit is always taken as it is."""

    unit: str = ""  # of length
    wavelength: float | None = None
    speed: float | None = None
    dimensions: int = 3

    def of_strength(self, given_as: str) -> Dimension:
        if given_as != "radius" and self.dimensions == 2:
            return NUMBER
        return PER_LENGTH if given_as == "alpha" else LENGTH

    def number(self, text: str, dimension: Dimension) -> complex:
        if (found := split(text)) is None:
            return numerals.typed_complex(text, dimension.example)
        value, unit = found
        if not unit or (unit == self.unit and dimension in (LENGTH, PATH) and not is_unit(unit)):
            return complex(value)
        value *= self._factor(shorten(text.strip()), unit, dimension)
        if not math.isfinite(math.hypot(value.real, value.imag)):
            raise InputError(f"{shorten(text)} is too large.")
        return complex(rounded(value.real), rounded(value.imag))

    def real(self, text: str, dimension: Dimension) -> float:
        if (value := self.number(text, dimension)).imag:
            raise InputError(f"{shorten(text)} is complex, but a real number is needed here.")
        return value.real

    def _factor(self, quoted: str, unit: str, wanted: Dimension) -> float:
        cure = f"{wanted.name} is needed here, such as {wanted.example}."
        if (meaning := _meaning(unit)) is None:
            raise InputError(f"{quoted} has the unknown unit {shorten(unit)}; {cure}")
        given, size = meaning
        if given not in ((LENGTH, TIME) if wanted == PATH else (wanted,)):
            raise InputError(f"{quoted} is {given.name}, but {cure}")
        if size is None:
            if not self.wavelength:
                raise InputError(f"{quoted} is in wavelengths, but no one wavelength holds here. Use another unit.")
            return self.wavelength**given.power
        if given == TIME:
            if not self.speed:
                raise InputError(f"{quoted} is a time, but the waves have no speed. Give a length, or a frequency.")
            return size * self.speed
        if not given.power:
            return size
        if (metres := metres_in(self.unit)) is None:
            ours = f"are in {shorten(self.unit)}, which converts to no other" if self.unit else "have none"
            raise InputError(
                f"{quoted} has a unit, but the lengths here {ours}. Leave it out, or set the length unit, such as mm."
            )
        return size / metres**given.power

    def symbol(self, dimension: Dimension) -> str:
        """The unit of the plain numbers; empty if they have none."""
        of_length = {LENGTH: "{}", PATH: "{}", PER_LENGTH: "1/{}", SPEED: "{}/s"}
        if dimension in of_length:
            return self.unit and of_length[dimension].format(self.unit)
        return {FREQUENCY: "Hz", ANGLE: "°", TIME: "s"}.get(dimension, "")

    def best(self, value: float, dimension: Dimension) -> tuple[str, float]:
        """The unit in which a value reads best, and its size in plain numbers."""
        size, metres = abs(value), metres_in(self.unit)
        if dimension == FREQUENCY and size:
            name = symbols.show_frequency(size).split()[1]
            return name, symbols.FACTORS["frequency"][name]
        if dimension == SPEED and metres:
            return "m/s", 1 / metres
        # Up to two zeros after the point read well, except in metres, where people say millimetres.
        if dimension in (LENGTH, PATH) and metres and size and not (0.1 if metres == 1 else 0.01) <= size < 1e4:
            sizes = {name: rounded((metres_in(name) or 1) / metres) for name in _PREFIXED}
            return next((entry for entry in sizes.items() if size >= entry[1]), (self.unit, 1.0))
        return self.symbol(dimension), 1.0

    def show(self, value: float, dimension: Dimension, listed: bool = False) -> str:
        """For a field whose label has the `symbol`: the number alone, or with a unit in which it reads better.

        One that is `listed` with others always has its unit, since it could else be read with that of the last.
        """
        name, size = self.best(value, dimension)
        if dimension == PER_LENGTH and 0 < (turns := value / math.pi) < 100 and rounded(4 * turns).is_integer():
            return f"{turns:g}π" if turns != 1 else "π"
        named = size != 1 or (listed and dimension in (LENGTH, PATH, FREQUENCY) and is_unit(name) and name != "λ")
        return numerals.show_real(value / size, 10) + f" {name}" * named

    def vector(self, text: str, dimension: Dimension) -> tuple[float, float, float]:
        """Two or three numbers. Each may have a unit, or the last one's serves all."""
        parts: list[str] = []
        for word in text.replace(", ", " ").split() if len(text.split()) > 1 else text.split(","):
            if parts and is_unit(word) and not has_unit(parts[-1]):
                parts[-1] += f" {word}"
            else:
                parts.append(word)
        if len(parts) != 3 and not (len(parts) == 2 and len(text.split()) > 1):
            raise InputError(f"Give x y z with spaces between them, such as 0 0 1; got {shorten(text.strip())}.")
        x, y, z = (*(self.real(part, dimension) for part in sharing_unit(parts)), 0.0)[:3]
        return x, y, z


def sharing_unit(parts: list[str]) -> list[str]:
    """In a list such as 1; 2; 5 mm, a unit that only the last has is that of all."""
    if not parts or not (last := split(parts[-1])) or not last[1] or any(map(has_unit, parts[:-1])):
        return parts
    return [*(f"{part} {last[1]}" for part in parts[:-1]), parts[-1]]
