"""Touchstone 1 and 2 (IBIS Open Forum), from lines to S-parameters.

scikit-rf is not used: it requires pandas, and the two take 92 MB installed, more than the bundle has to spare. Its
parser also knows no size limit, and names no line in its errors. The tests compare the two.
"""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.units import numerals

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_FORMS = ("ri", "ma", "db")
_PARAMETERS = ("s", "y", "z", "h", "g")
_NOISE_ROW = 5  # numbers
_PASSED_OVER = ("number of noise frequencies", "network data", "end information")
_MOST_COMMENTS = 300


@dataclass(frozen=True)
class Network:
    frequencies: Array  # in Hz
    s: Array  # [frequency, receiving port, transmitting port]
    kind: str
    comments: list[str]


@dataclass
class _Written:
    options: list[str] | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))  # of each row of numbers
    counts: "array[int]" = field(default_factory=lambda: array("q"))


def _numbers(text: str, line: int) -> list[float]:
    try:
        return [float(word) for word in text.replace("_", "?").split()]
    except ValueError:
        words = re.findall(r"[^\s;,]+" if "." in text else r"[^\s;]+", numerals.tidy(text))
    values = []
    for word in words:
        parsed = numerals.parse(word)
        grouped = "." in text and re.search(r"\d,\d+\.", text)
        if parsed is None or parsed[1] or isinstance(parsed[0], complex) or grouped:
            raise InputError(f"Line {line}: {shorten(word if parsed is None else text)} is not a number. Correct it.")
        values.append(parsed[0])
    return values


def _scan(lines: Iterable[tuple[int, str]]) -> _Written:
    written, section = _Written(), ""
    for number, line in lines:
        text, _, comment = line.partition("!")
        if comment and len(written.comments) < _MOST_COMMENTS:
            written.comments.append(comment.strip())
        if not (text := text.strip()):
            continue
        if keyword := re.match(r"\[([^\]]*)\](.*)", text):
            name = " ".join(keyword[1].lower().replace("_", " ").split())
            if name == "end":
                break
            if section != "begin information" or name == "end information":
                section = name
                written.keywords[name] = keyword[2].strip().lower()
        elif section in ("begin information", "noise data"):
            continue
        elif text.startswith("#"):
            if "=" in text:
                raise InputError(f"Line {number} starts with #, which marks the option line. Start a setting with !.")
            words = text[1:].lower().split()
            if written.options not in (None, words):
                raise InputError(f"Line {number} is a second option line, unlike the first. Delete the wrong one.")
            written.options = words
        elif section == "reference":
            written.keywords[section] += " " + text
        elif written.options is None:
            raise InputError(f"Line {number} comes before any option line. Put one first, such as '# GHz S RI R 50'.")
        elif values := _numbers(text, number):
            written.numbers.extend(values)
            written.lines.append(number)
            written.counts.append(len(values))
            if len(written.numbers) > 2 * limits.ENTRIES + limits.FREQUENCIES:
                raise InputError(f"The file holds more values than the limit of {limits.ENTRIES:,}. Save fewer.")
    if not written.numbers:
        raise InputError("The Touchstone file is empty of network data. Save it again.")
    return written


def _options(words: list[str]) -> tuple[float, str, str, str]:
    """The frequencies' unit, the parameter, the numbers' form, and the reference resistances. Any may be left out."""
    resistances = [word for word in words if "r" in words and numerals.parse(word)]
    for word in words:
        if word not in (*_HERTZ, *_PARAMETERS, *_FORMS, "r", *resistances):
            raise InputError(f"The option line holds {shorten(word)}. Write it like '# GHz S RI R 50'.")

    def among(known: Iterable[str], default: str) -> str:
        if len(found := set(words) & set(known)) > 1:
            raise InputError(f"The option line holds {' and '.join(sorted(found))}. Keep the right one.")
        return min(found, default=default)

    return _HERTZ[among(_HERTZ, "ghz")], among(_PARAMETERS, "s"), among(_FORMS, "ma"), " ".join(resistances) or "50"


def _count(written: _Written, keyword: str) -> int | None:
    text = written.keywords.get(keyword)
    if text is not None and not re.fullmatch(r"0*[1-9][0-9]{0,8}", text):
        raise InputError(f"[{keyword.title()}] is {shorten(text)}, which is no count. Correct it.")
    return None if text is None else int(text)


def _ports_by_layout(counts: Array) -> int:
    """Infer the number of ports: only a frequency's first line has an odd count of numbers."""
    starts = np.flatnonzero(counts % 2)
    return max(math.isqrt(int(counts[: starts[1] if len(starts) > 1 else None].sum()) // 2), 1)


def _records(written: _Written, ports: int, entries: int) -> Array:
    """Split the numbers into a row for each frequency, without the noise data of a version 1 two-port."""
    numbers, counts, size = np.array(written.numbers), np.array(written.counts), 1 + 2 * entries
    starts = np.cumsum(counts) - counts
    if ports == 2 and "version" not in written.keywords:
        rest = np.flatnonzero(counts != _NOISE_ROW)
        noise = starts[rest[-1] + 1 :] if len(rest) else starts[:0]
        if len(noise) and noise[0] % size == 0 and numbers[noise[0]] <= numbers[noise[0] - size]:
            numbers, starts = numbers[: noise[0]], starts[: -len(noise)]
    expected = np.arange(0, len(numbers), size)
    astray = expected[~np.isin(expected, starts)]
    if len(astray) or len(numbers) % size:
        line = written.lines[int(np.searchsorted(starts, astray[0] - size if len(astray) else expected[-1]))]
        raise InputError(
            f"The frequency that starts on line {line} does not have the {size - 1} numbers of {ports} port(s). "
            "Check that the file is whole, and that its ending, as in .s4p, tells its ports."
        )
    records = numbers.reshape(-1, size)
    if (stated := _count(written, "number of frequencies")) not in (None, len(records)):
        raise InputError(f"The file announces {stated} frequencies, but holds {len(records)}. Save it again.")
    return records


def _from_impedances(matrices: Array, parameter: str, resistances: str | None) -> Array:
    """Convert Z or Y to S. Version 1 stores them normalised, and has no `resistances`."""
    unit = np.eye(matrices.shape[1])
    if resistances is not None:
        ohms = np.array([(numerals.parse(word) or (0,))[0].real for word in resistances.split()])
        if len(ohms) not in (1, len(unit)) or not (ohms > 0).all():
            raise InputError("The reference must be one positive resistance, or one for each port. Correct it.")
        matrices = matrices * np.outer(ohms, ohms) ** (0.5 if parameter == "y" else -0.5)
    try:
        return np.linalg.solve(matrices + unit, matrices - unit) * (-1 if parameter == "y" else 1)
    except np.linalg.LinAlgError:
        raise InputError(f"These {parameter.upper()}-parameters have no S-parameters. Save S instead.") from None


def parse(lines: Iterable[tuple[int, str]], ports: int | None = None) -> Network:
    """Parse numbered lines. `ports` is the count that the file's ending implies."""
    written = _scan(lines)
    keywords = written.keywords
    hertz, parameter, form, resistances = _options(written.options or [])
    if parameter in "hg" or "mixed-mode order" in keywords:
        what = f"{parameter.upper()}-parameters" if parameter in "hg" else "mixed-mode parameters"
        raise InputError(f"The file holds {what}, which are not read. Save single-ended S-parameters.")
    known = ("version", "number of ports", "number of frequencies", "two-port data order", "reference", "matrix format")
    if unknown := set(keywords) - {*known, *_PASSED_OVER, "begin information", "noise data"}:
        raise InputError(f"The keyword {shorten(min(unknown))} is not known. Save the file as Touchstone 1 or 2.0.")
    ports = _count(written, "number of ports") or ports or _ports_by_layout(np.array(written.counts))
    limits.check_channels(ports)
    shape, order = keywords.get("matrix format", "full"), keywords.get("two-port data order", "21_12")
    if shape not in ("full", "upper", "lower") or order not in ("12_21", "21_12"):
        raise InputError("[Matrix Format] must be Full, Upper or Lower, and [Two-Port Data Order] 12_21 or 21_12.")
    if ports == 2 and shape == "full" and "version" in keywords and "two-port data order" not in keywords:
        raise InputError("Nothing tells S21 from S12. Add a line '[Two-Port Data Order] 12_21', or 21_12.")
    records = _records(written, ports, ports**2 if shape == "full" else ports * (ports + 1) // 2)
    if len(records) * ports**2 > limits.ENTRIES:
        limits.check_pairs(len(records), ports**2)
    with np.errstate(all="ignore"):
        frequencies, first, second = records[:, 0] * hertz, records[:, 1::2], records[:, 2::2]
        size = 10 ** (first / 20) if form == "db" else first
        values = first + 1j * second if form == "ri" else size * np.exp(1j * np.radians(second))
        if np.isinf(size).any() or np.isinf(second).any() or not (np.isfinite(frequencies) & (frequencies >= 0)).all():
            raise InputError("The file holds an infinite value, or a frequency that is negative. Correct it.")
        if form == "ma" and (first < 0).any():
            raise InputError("The option line means magnitudes, but some are negative. Make it say DB or RI.")
        if shape == "full":
            matrices = values.reshape(-1, ports, ports)
            matrices = matrices.transpose(0, 2, 1) if ports == 2 and order == "21_12" else matrices
        else:
            rows, columns = np.triu_indices(ports) if shape == "upper" else np.tril_indices(ports)
            matrices = np.empty((len(values), ports, ports), complex)
            matrices[:, rows, columns] = matrices[:, columns, rows] = values
        if parameter != "s":
            ohms = keywords.get("reference", resistances) if "version" in keywords else None
            matrices = _from_impedances(matrices, parameter, ohms)
    kind = f"Touchstone {1 + ('version' in keywords)}" + f", converted from {parameter.upper()}" * (parameter != "s")
    return Network(frequencies, matrices, kind, written.comments)
