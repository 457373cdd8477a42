"""Units, by the quantity that they measure."""

import math
import re
from collections.abc import Iterable

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, positive, shorten
from musicgui.units import numerals

MINUS, PLUS = TIME_CONVENTIONS = ("exp(-iwt)", "exp(+iwt)")

_POWERS_OF_TEN = {"": 0, "da": 1, "h": 2, "d": -1, "c": -2} | {
    prefix: 3 * sign * step
    for sign, prefixes in ((1, "kMGTPEZYRQ"), (-1, "munpfazyrq"))
    for step, prefix in enumerate(prefixes, 1)
}


def _prefixed(*units: str) -> dict[str, float]:
    return {prefix + unit: float(f"1e{power}") for unit in units for prefix, power in _POWERS_OF_TEN.items()}


_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "km": 1e3, "inch": 0.0254, "ft": 0.3048}
_FREQUENCIES = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "PHz": 1e15}
_SPEEDS = (
    {"m/s": 1.0, "km/s": 1e3, "mm/us": 1e3, "cm/s": 1e-2, "mm/s": 1e-3}
    | {"um/s": 1e-6, "nm/s": 1e-9, "m/ms": 1e3, "cm/us": 1e4, "m/us": 1e6, "m/ns": 1e9, "cm/ns": 1e7, "mm/ns": 1e6}
    | {"ft/s": 0.3048, "in/us": 25_400.0}
)
DURATIONS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}

LENGTHS = _LENGTHS | {unit: factor for unit, factor in _prefixed("m").items() if unit != "Mm"}
"""Apart from the others, since in most names an "m" or an "in" is no unit. Mm is mm with a capital."""

_EVERY_SPEED = {
    f"{length}/{time}": float(f"{metres / seconds:.15g}")
    for length, metres in (LENGTHS | {"in": LENGTHS["inch"]}).items()
    for time, seconds in DURATIONS.items()
}
_RARE = {*LENGTHS, *(f"1/{unit}" for unit in LENGTHS), *_prefixed("Hz"), *_EVERY_SPEED} - {
    *_LENGTHS, *(f"1/{unit}" for unit in _LENGTHS), *_FREQUENCIES, *_SPEEDS
}  # fmt: skip
"""Known only in their exact letter case, and never offered."""

FACTORS: dict[str, dict[str, float]] = {
    "angle": {"deg": math.pi / 180, "rad": 1.0, "mrad": 1e-3, "turn": 2 * math.pi}
    | {"urad": 1e-6, "gon": math.pi / 200, "arcmin": math.pi / 10_800, "arcsec": math.pi / 648_000},
    "frequency": _FREQUENCIES | {unit: factor for unit, factor in _prefixed("Hz").items() if unit != "mHz"},
    "speed": _SPEEDS | _EVERY_SPEED,
    "k": {f"1/{unit}": 1.0 for unit in LENGTHS},  # lengths then come in that unit
    "level": {"dB": 1.0, "linear": 1.0},  # a power's 10 log and its amplitude's 20 log are the same number
    "field": _prefixed("Pa", "V", "V/m", "A/m") | {"bar": 1e5, "mbar": 1e2, "ubar": 0.1, "psi": 6894.757293168},
    "power": {"power": 1.0}  # the square of an amplitude, in any unit
    | _prefixed("W", "W/m^2", "W/sr")
    | {f"{unit}^2": factor**2 for unit, factor in (_prefixed("Pa", "V") | LENGTHS).items()},
}
"""What takes each unit to the base unit."""

USUAL = {
    *("deg", "rad", "mrad", "turn", "dB", "linear", "power", "W", "mW", "m^2", "Hz", "kHz", "MHz", "GHz", "THz"),
    *(prefix + unit for unit in ("Pa", "V", "V/m") for prefix in ("", "k", "m", "u", "n")),
    *("1/m", "1/cm", "1/mm", "1/um"),
}
"""Few enough to choose from, and safe to know in any letter case."""


def offered(known: Iterable[str]) -> list[str]:
    return [unit for unit in known if unit not in _RARE]


_EXACT = {unit for units in FACTORS.values() for unit in units}
_SPELLINGS = {unit.lower(): unit for unit in (*USUAL, *FACTORS["angle"], *_SPEEDS, *offered(FACTORS["k"]))} | {
    **dict.fromkeys(("°", "º", "degree", "degrees", "degs", "grad", "degr", "degré", "degrés"), "deg"),
    **dict.fromkeys(("radian", "radians", "rads"), "rad"),
    **dict.fromkeys(("turns", "cycle", "cycles"), "turn"),
    **dict.fromkeys(("decibel", "decibels"), "dB"),
    **dict.fromkeys(("lin", "plain", "a.u", "arb", "arb.u", "arb. u", "arb. units", "arb. unit", "counts"), "linear"),
    **{
        spelling.format(unit): f"1/{unit}"
        for unit in offered(LENGTHS)
        for spelling in ("rad/{}", "{}^-1", "{}-1", "/{}")
    },
    **dict.fromkeys(("watt", "watts"), "W"),
    **dict.fromkeys(("volt", "volts", "vrms", "vpk", "vpp"), "V"),
    **dict.fromkeys(("pascal", "pascals"), "Pa"),
    **dict.fromkeys(("sqm", "sq m", "sq. m"), "m^2"),
    **dict.fromkeys(("m s^-1", "m s-1", "m/sec"), "m/s"),
    **{f"{word}hertz": f"{prefix}Hz" for word, prefix in {"": "", "kilo": "k", "mega": "M", "giga": "G"}.items()},
    **{unit.lower(): unit for unit in ("uW", "nW", "pW", "kW", "pV", "hPa", "cm^2", "mm^2", "Pa^2", "V^2")},
}
_SIGNS = str.maketrans({"µ": "u", "μ": "u", "²": "^2", "⁻": "^-", "¹": "1"})

AMPLITUDES = {"linear": 1.0} | FACTORS["field"] | LENGTHS | FACTORS["speed"]
"""What values may be in. A far-field amplitude is a length, and a vibrometer gives a displacement or a speed."""

_LENGTH_SPELLINGS = {unit: unit for unit in _LENGTHS} | {
    **{
        prefix + ending: unit
        for prefix, unit in {"": "m", "centi": "cm", "milli": "mm", "micro": "um", "nano": "nm", "kilo": "km"}.items()
        for ending in ("metre", "metres", "meter", "meters")
    },
    "in": "inch",
    "inches": "inch",
    "feet": "ft",
    "micron": "um",
    "microns": "um",
}


def _number(text: str, name: str) -> float:
    try:
        return numerals.typed_real(text)
    except InputError as error:
        raise InputError(f"{name}: ", error) from None


def length_unit(text: str) -> str | None:
    """The usual spelling of a known unit of length."""
    text = text.strip().replace("µ", "u").replace("μ", "u")
    return text if text in LENGTHS else _LENGTH_SPELLINGS.get(text.lower())


def length(text: str, name: str, unit: str = "") -> tuple[float, str]:
    """A positive length and its unit, which may be none."""
    match = re.fullmatch(r"(.*?\d\.?)\s*[\[(]?([A-Za-zµμ]+)[\])]?", text := numerals.tidy(text)[:200])
    if match and match[2].lower() != "pi":
        text, unit = match[1], match[2]
    if unit and not length_unit(unit):
        raise InputError(f"{name} has the unit {shorten(unit)}. Use one of: {', '.join(_LENGTHS)}.")
    return positive(_number(text, name), name), length_unit(unit) or ""


def canonical(text: str) -> str | None:
    """The usual spelling of a known unit. mHz is none: it is more often a slip for MHz than meant."""
    text = re.sub(r"(?<=[mVa])(?:\*\*)?2$", "^2", text.strip().translate(_SIGNS).removesuffix("."))
    if text.lower().startswith("db"):  # whatever its reference, which is only a gain
        return "dB"
    return text if text in _EXACT else None if text == "mHz" else _SPELLINGS.get(text.lower())


def in_capitals(unit: str, name: str) -> str:
    """In a name of capitals only, MV may be mV, and PW pW. The unit is then both, which is no known unit."""
    doubted = name.isupper() and re.fullmatch(r"[MP][VW](\^2)?", unit)
    return f"{unit[0].lower()}{unit[1:]} or {unit}" if doubted else unit


def amplitude(numbers: Array, unit: str) -> Array:
    """Convert magnitudes in dB, in a unit of power or in a unit of a field to linear amplitudes."""
    if unit == "dB":
        return 10 ** (numbers / 20)
    if unit in FACTORS["power"]:
        return (numbers * FACTORS["power"][unit]) ** 0.5
    return numbers * AMPLITUDES.get(unit, 1.0)


def quantity(text: str, kind: str, name: str, unit: str = "") -> float:
    """A number with an optional unit, such as 1.48 kHz, in the base unit."""
    text = numerals.tidy(text)
    match = re.fullmatch(r"(.*?\d\.?)\s*[\[(]?((?:\s1/|[A-Za-zµμ])[A-Za-zµμ/]*)[\])]?", text[:200])
    if match and match[2].lower() != "pi":
        text, unit = match[1], match[2]
    known = canonical(unit) if unit else None
    if unit and known not in FACTORS[kind]:
        raise InputError(f"{name} has the unit {shorten(unit)}. Use one of: {', '.join(offered(FACTORS[kind]))}.")
    return _number(text, name) * (FACTORS[kind][known] if known else 1.0)


def duration(text: str, name: str) -> float:
    """A time with an optional unit, such as 0.7us, in seconds."""
    match = re.fullmatch(r"(.*?\d\.?)\s*([A-Za-zµμ]+)", text := numerals.tidy(text)[:200])
    text, unit = (match[1], match[2].replace("µ", "u").replace("μ", "u")) if match else (text, "s")
    if unit not in DURATIONS:
        raise InputError(f"{name} has the unit {shorten(unit)}. Use one of: {', '.join(DURATIONS)}.")
    return float(f"{_number(text, name) * DURATIONS[unit]:.15g}")


def show_frequency(hertz: float) -> str:
    unit = next((name for name, factor in reversed(_FREQUENCIES.items()) if hertz >= factor), "Hz")
    return f"{hertz / FACTORS['frequency'][unit]:.7g} {unit}"


def time_convention(text: str) -> str:
    """Read any usual spelling of exp(-iwt) or exp(+iwt)."""
    plain = re.sub(r"[\s(){}\[\]^*\"'·]|^exp|^e(?=[\^(+-])", "", numerals.tidy(text).lower())
    plain = plain.replace("ω", "w").replace("omega", "w").replace("j", "i")
    if plain in ("-iwt", "-", "minus", "negative", "physics"):
        return MINUS
    if plain in ("+iwt", "iwt", "+", "plus", "positive", "engineering"):
        return PLUS
    raise InputError(f"Unknown time convention {shorten(text)}. Use {MINUS} or {PLUS}.")
