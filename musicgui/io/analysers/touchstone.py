"""A Touchstone file as a table: of one trace, or, from three ports on, of all pairs of ports."""

import re
from collections.abc import Iterator

import numpy as np

from musicgui.base.errors import InputError
from musicgui.io.analysers import tables, touchstone_parser
from musicgui.io.format import Container, DataFile
from musicgui.io.tables.dialect import Dialect
from musicgui.io.tables.table import Block, Table

_ENDING = re.compile(r"\.[syzhg]([1-9][0-9]{0,5})p(?:\.gz)?$", re.IGNORECASE)
_FIRST_LINE = re.compile(
    r"\[version\]\s*2.*|#(?:\s*\b(?:[kmg]?hz|[syzhg]|ri|ma|db|r\s+[\d.e+]+)\b){3,4}", re.IGNORECASE
)
_NOTHING = 1e-10  # analysers fill what they did not measure with zeros, or with −200 dB


def _claims(file: DataFile) -> bool:
    first = next((line for line in tables.head(file) if not line.startswith("!")), "").partition("!")[0].strip()
    by_ending = _ENDING.search(file.path.name) or (file.path.suffix.lower() == ".ts" and first.startswith("#"))
    return bool(by_ending or _FIRST_LINE.fullmatch(first))


def _lines(file: DataFile) -> Iterator[tuple[int, str]]:
    told = None
    for number, line, done in tables.lines_of(file):
        if done != told:
            file.progress(told := done, "Reading")
        yield number, line


def _unpack(file: DataFile) -> Table:
    ending = _ENDING.search(file.path.name)
    network = touchstone_parser.parse(_lines(file), int(ending[1]) if ending else None)
    waves = network.frequencies > 0  # solvers add a point at 0 Hz
    frequencies, s, ports = network.frequencies[waves], network.s[waves], network.s.shape[1]
    if not len(frequencies):
        raise InputError("The file's only frequency is 0. Save a sweep.")
    largest = np.nan_to_num(np.abs(s)).max(axis=0)
    held = (largest > 0) & ~np.isclose(largest, _NOTHING, rtol=1e-6, atol=0)
    settings = [f"# {line}" for line in network.comments if re.search(r"^[\w ]+=|exp|e\^|(?i:^speed|^dist)", line)]

    def blocks(rx: np.ndarray, tx: np.ndarray, names: list[str]) -> Iterator[Block]:
        lines = [*settings, ",".join(["frequency_hz", *names, "re", "im"])]
        pairs = [f"{i + 1},{j + 1}," * bool(names) for i, j in zip(rx.tolist(), tx.tolist(), strict=True)]
        first = 1
        for index, frequency in enumerate(frequencies.tolist()):
            for pair, value in zip(pairs, s[index, rx, tx].tolist(), strict=True):
                lines.append(f"{frequency!r},{pair}" + (f"{value.real!r},{value.imag!r}" if value == value else ","))
            if len(lines) > 2**13 or index == len(frequencies) - 1:
                yield Block(first, lines, (index + 1) / len(frequencies))
                first, lines = first + len(lines), []

    if ports > 2 and not file.options.trace and held.sum() > 1:
        rx, tx = np.nonzero(held)
        return tables.analyser_table(lambda: blocks(rx, tx, tables.PORT_COLUMNS), Dialect(), network.kind, ports=ports)
    places = {tables.trace_name(i + 1, j + 1): (i, j) for j in range(ports) for i in range(ports)}
    filled = {name: bool(held[place]) for name, place in places.items()}
    trace = tables.pick_trace(filled, file.options.trace)
    rx, tx = np.array(places[trace or "S11"])[:, None]
    return tables.trace_table(lambda: blocks(rx, tx, []), Dialect(), network.kind, filled, trace, file)


CONTAINER = Container(_claims, _unpack)
