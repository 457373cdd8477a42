"""Numbers as programs write them and as people type them."""

import cmath
import math
import re

from musicgui.base.errors import InputError, shorten

_REAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:`[\d.]*)?(?:(?:[eEdD]|\*\^|\*10\^)[+-]?\d+)?"
_IMAGINARY = rf"(?:(?:(?P<im>{_REAL})\s*\*?\s*)?(?:[iI][mM]|[ijIJ])|[ijIJ]\s*\*\s*(?P<im_after>{_REAL}))"
_SCALAR = re.compile(rf"(?P<number>[+-]?{_REAL})\s*(?P<unit>[A-Za-zµμ°º][A-Za-z/]{{0,8}})?", re.ASCII)
_COMPLEX = re.compile(rf"(?:(?P<re>[+-]?{_REAL})\s*(?=[+-]))?(?P<sign>\+?\s*-|\+?)\s*{_IMAGINARY}", re.ASCII)
_PAIR = re.compile(rf"(?:Complex\[|complex\(|\()\s*([+-]?{_REAL})\s*,\s*([+-]?{_REAL})\s*[\])]", re.ASCII)
_GAP = re.compile(r"\(?[+-]?nan(?:\s*[+-]\s*(?:nan|0\.?0*(?:e\+?0+)?)\*?(?:i|j|im))?\)?", re.IGNORECASE)
_EXPONENT = re.compile(r"[dD]|\*\^|\*10\^")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PI = re.compile(rf"([+-]?)({_REAL})?\s*\*?\s*(?:pi|π)(?:\s*/\s*({_REAL}))?", re.IGNORECASE | re.ASCII)
_PLAIN = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": "", "\u200b": ""})


def tidy(text: str) -> str:
    """Strip padding, and make typographic minus signs and spaces plain."""
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float(_EXPONENT.sub("e", re.sub(r"`[\d.]*", "", text)).replace(",", "."))


def is_gap(text: str) -> bool:
    """An empty cell, or NaN in any program's spelling."""
    return not text or _GAP.fullmatch(text) is not None


def parse(text: str) -> tuple[complex | float, str] | None:
    """A real or complex number in tidy text, and the unit that follows it; None if it is no number."""
    if len(text) > 200:
        return None
    if (match := _SCALAR.fullmatch(text)) and (match["unit"] or "").lower() not in ("i", "j", "im"):
        return _float(match["number"]), match["unit"] or ""
    if (match := _PAIR.fullmatch(text)) and text.count(",") == 1:
        return complex(_float(match[1]), _float(match[2])), ""
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    if match := _COMPLEX.fullmatch(text):
        imaginary = _float(match["im"] or match["im_after"] or "1")
        return complex(_float(match["re"] or "0"), -imaginary if "-" in match["sign"] else imaginary), ""
    return None


def may_be_thousands(text: str, decimal: str) -> bool:
    """Tell whether a mark may separate thousands, as in 1,480 where `decimal` is a point."""
    match = _SCALAR.fullmatch(text)
    grouped = _THOUSANDS.fullmatch(match["number"]) if match else None
    return grouped is not None and grouped[1] != decimal


def typed_complex(text: str, examples: str = "1.5, 2pi or 3+5i, without a unit") -> complex:
    """What a person types into a field or a scenario: 2pi, pi/4, 3+5i, or 0,5."""
    text = tidy(text)
    value: complex
    if len(text) <= 200 and (match := _PI.fullmatch(text)) and (divisor := _float(match[3] or "1")):
        value = math.pi * _float(match[1] + (match[2] or "1")) / divisor
    elif (parsed := parse(text)) and not parsed[1]:
        value = parsed[0]
    else:
        raise InputError(f"{shorten(text)} is not a number. Write it like {examples}.")
    if not cmath.isfinite(value):
        raise InputError(f"{shorten(text)} is too large.")
    return complex(value)


def typed_real(text: str) -> float:
    value = typed_complex(text, "1.5 or 2pi, without a unit")
    if value.imag:
        raise InputError(f"{shorten(text)} is complex, but a real number is needed here.")
    return value.real


def typed_whole(text: str) -> int:
    if not re.fullmatch(r"[+-]?\d{1,18}", tidy(text), re.ASCII):
        raise InputError(f"{shorten(text)} is not a whole number.")
    return int(tidy(text))


def show_real(value: float, digits: int | None = None) -> str:
    """Format with `digits` significant digits, or else so that `typed_real` reads the same number back."""
    if digits is not None:
        return f"{value + 0.0:.{digits}g}"
    return repr(float(value) + 0.0).removesuffix(".0")


def show_complex(value: complex, digits: int | None = None) -> str:
    if not value.imag:
        return show_real(value.real, digits)
    imaginary = show_real(value.imag, digits) + "i"
    return f"{show_real(value.real, digits)}{'+' if value.imag > 0 else ''}{imaginary}" if value.real else imaginary
