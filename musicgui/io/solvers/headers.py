"""Headers that say more than a role: `re(rEZ) [mV] - Freq='3GHz'`, `p (Pa) @ freq=3430, phi=0`, `im_30deg`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from musicgui.io.tables import columns
from musicgui.io.tables.dialect import Dialect
from musicgui.units import numerals, symbols

LABEL = "label"
"""The name of a number in a header that has neither a name nor a unit."""

_PARTS = {
    **dict.fromkeys(("re", "real"), ("re", "")),
    **dict.fromkeys(("im", "imag", "imaginary"), ("im", "")),
    **dict.fromkeys(("abs", "mag", "magnitude", "amp", "amplitude", "level"), ("magnitude", "")),
    **dict.fromkeys(("db", "db20", "spl"), ("magnitude", "dB")),
    "db10": ("magnitude", "dB10"),
    **dict.fromkeys(("phase", "ph", "ang"), ("phase", "")),
    **dict.fromkeys(("ang_deg", "cang_deg"), ("phase", "deg")),
    **dict.fromkeys(("ang_rad", "cang_rad"), ("phase", "rad")),
    "arg": ("phase", ""),
}
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_UNIT = r"(?:[kMGT]?Hz|deg(?:rees?)?\.?|rad|°)(?![a-z])"
_STATED = re.compile(
    rf"([^\W\d]\w*)\s*=\s*(?:'([^']*)'|({_NUMBER})(?:\s*[\[(]?({_UNIT})[\])]?|\s?([a-zµ]m|m)\b)?)", re.IGNORECASE
)
_BARE = re.compile(rf"(?<![\d.^])((?:(?<!\d)-)?\d+(?:[.,p]\d+)?(?:e[+-]?\d+)?)[\s_]?({_UNIT})?", re.IGNORECASE)
_POINT = re.compile(rf"Point:\s*\(\s*({_NUMBER}),\s*({_NUMBER})(?:,\s*({_NUMBER}))?\s*\)")
_CALL = re.compile(r"(\w+)\s*\((.+)\)")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_FOLLOWS = re.compile(r"\s*(?:\w+\s*=[^@]*|Point:.*)")


@dataclass(frozen=True)
class Setting:
    name: str
    value: float | str
    unit: str = ""


@dataclass(frozen=True)
class Heading:
    part: str  # one of `columns.VALUES`; a name that tells none has `value`
    unit: str
    quantity: str
    settings: tuple[Setting, ...]


def _setting(name: str, text: str, unit: str = "") -> Setting:
    parsed = numerals.parse(numerals.tidy(text))
    if parsed is None or parsed[0].imag:
        return Setting(name, text)
    unit = unit or parsed[1]
    return Setting(name, parsed[0].real, symbols.canonical(unit) or unit)


def _swept(words: list[str]) -> str | None:
    """What these words name, if a sweep can run over it."""
    name = "_".join(words)
    role = columns.guess(0, name).role
    return name if role in ("k", "frequency") or role.endswith(columns.ANGLES) or columns.side_of(name) else None


def _bare_settings(name: str) -> tuple[str, list[Setting]]:
    """Numbers without an equals sign. One that ends an unknown word, as in S21, belongs to that word."""
    rest, settings, done = "", [], 0
    for match in _BARE.finditer(name):
        before, done = name[done : match.start()], match.end()
        words = list(re.finditer(r"[^\W\d_]+", before))[-2:]
        named = next((words[at:] for at in range(len(words)) if _swept([word[0] for word in words[at:]])), [])
        glued = before[-1:].isalpha() and before[words[-1].start() :].lower() not in _PARTS if words else False
        if not named and not match[2] and (glued or name[done : done + 1].isalpha()):
            rest += before + match[0]
            continue
        unit = symbols.canonical(match[2] or "") or ""
        default = "frequency" if unit in symbols.FACTORS["frequency"] else "angle" if unit else LABEL
        label = "_".join(word[0] for word in named) or default
        settings.append(_setting(label, match[1].lower().replace("p", "."), unit))
        rest += (before[: named[0].start()] if named else before) + " "
    return rest + name[done:], settings


def _without_unit(name: str) -> tuple[str, str]:
    for match in reversed(list(_BRACKETS.finditer(name))):
        inside = (match[1] or match[2] or "").strip()
        known = symbols.canonical(inside) or symbols.length_unit(inside)
        called = name[: match.start()].strip().lower() in _PARTS and not known
        if match[1] is not None or (not called and (known or name[: match.start()].endswith(" "))):
            return name[: match.start()] + name[match.end() :], symbols.in_capitals(known or inside, name)
    return name, ""


def heading(name: str) -> Heading:
    name = numerals.tidy(name)[:400]
    settings = [
        _setting(match[1], match[2] or match[3] or "", match[4] or match[5] or "") for match in _STATED.finditer(name)
    ]
    if point := _POINT.search(name):
        settings += [_setting(axis, text) for axis, text in zip("xyz", point.groups(), strict=True) if text]
    name = _POINT.sub("", _STATED.sub("", name)).partition("@")[0] if settings else name
    name, unit = _without_unit(name) if not _BARE.search("".join(re.findall(r"[\[(]\s*-?\d.*", name))) else (name, "")
    call = _CALL.fullmatch(name.strip(" -,;"))
    if not settings and not (call and call[1].lower() in _PARTS and not _BARE.match(call[2])):
        name, settings = _bare_settings(name)
        name, unit = (name, unit) if unit else _without_unit(re.sub(r"[\[(][\s,;]*[\])]", "", name))
    name = name.strip(" -,;:@_")
    if (call := _CALL.fullmatch(name)) and call[1].lower() in _PARTS:
        part, implied = _PARTS[call[1].lower()]
        return Heading(part, implied or unit, call[2].strip(), tuple(settings))
    part, others = "value", []
    for word in re.findall(r"[^\s_,;:@]+", name):
        if word.lower() in _PARTS:
            part, unit = _PARTS[word.lower()][0], _PARTS[word.lower()][1] or unit
        elif part != "value" and (known := symbols.canonical(word)):
            unit = known
        else:
            others.append(word)
    part = "magnitude" if part == "value" and unit == "dB" and settings else part
    return Heading(part, unit, "_".join(others), tuple(settings))


def headings(names: list[str]) -> list[Heading]:
    """A hyphen before every number, as in re-30, is no minus sign."""
    numbered = [name for name in names if re.search(r"\d", name)]
    if all(re.search(r"[a-zA-Z]-\d", name) and "=" not in name for name in numbered):
        names = [re.sub(r"(?<=[a-zA-Z])-(?=\d)", "_", name) for name in names]
    return [heading(name) for name in names]


def _rejoined(cells: list[str]) -> list[str]:
    """COMSOL leaves the commas between a column's parameters unquoted."""
    joined: list[str] = []
    for cell in cells:
        if joined and _FOLLOWS.fullmatch(cell) and ("@" in joined[-1] or "Point:" in cell):
            joined[-1] += ", " + cell.strip()
        else:
            joined.append(cell)
    return joined


def _at_spaces(line: str) -> list[str]:
    """Split a header at spaces, except inside brackets, before a unit, or among a column's parameters."""
    cells: list[str] = []
    for token in line.split():
        last = cells[-1] if cells else ""
        unclosed = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        goes_on = token[0] in "([@" or token == "-" or last.endswith(("@", ",", ";", ":", " -"))
        unit = token.rstrip(",;")
        parameter = "=" in last and (symbols.canonical(unit) or symbols.length_unit(unit) or "='" in token)
        if last and len(last) < 400 and (unclosed or goes_on or parameter):
            cells[-1] += " " + token
        else:
            cells.append(token)
    return cells


def splittings(line: str, style: Dialect) -> Iterator[list[str]]:
    """The ways in which a header may be divided into names, the likeliest first."""
    if style.delimiter != " ":
        yield style.raw_cells(line)
        yield _rejoined(style.raw_cells(line))
    if "]" in line:
        yield [cell + "]" for cell in line.rstrip().split("]")[:-1]]
    if '"' in line:
        yield style.raw_cells(line)
    yield _at_spaces(line)
    yield re.split(r"\s{2,}|\t", line.strip())
    yield _rejoined(Dialect(",").raw_cells(line))
