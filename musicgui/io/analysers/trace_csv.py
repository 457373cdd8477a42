"""Keysight's and Rohde & Schwarz's CSV, in which each trace has two columns that are named after it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from musicgui.base.errors import InputError, first_few, shorten
from musicgui.io.analysers import tables
from musicgui.io.format import Container, DataFile
from musicgui.io.tables import columns, dialect
from musicgui.io.tables.dialect import Dialect, is_comment
from musicgui.io.tables.table import Block, Table, trimmed
from musicgui.units import numerals

_RE, _IM, _DB, _LINEAR, _DEG, _RAD = "re", "im", "magnitude [dB]", "magnitude [linear]", "phase [deg]", "phase [rad]"
_PAIRS = [(_RE, _IM), *((size, angle) for size in (_DB, _LINEAR) for angle in (_DEG, _RAD))]
_PARTS = {
    **dict.fromkeys(("re", "real", "realu"), _RE),
    **dict.fromkeys(("im", "imag", "imagu", "imaginaryu"), _IM),
    **dict.fromkeys(("db", "logmagdb", "magdb"), _DB),
    **dict.fromkeys(("mag", "lin", "linmag", "linmagu"), _LINEAR),
    **dict.fromkeys(("deg", "ang", "°", "phasedeg", "phase°"), _DEG),
    **dict.fromkeys(("rad", "phaserad"), _RAD),
}
_ROHDE = re.compile(r"(?P<part>re|im|db|mag|ang)\s*:\s*(?P<trace>.+)", re.IGNORECASE)
_KEYSIGHT = re.compile(
    r"(?P<trace>.+?)\s*(?P<part>(?:(?<= )(?:(?:log |lin )?mag|phase|real|imag|imaginary)\s*)?\([^()]+\))", re.IGNORECASE
)
_BEGIN = re.compile(r'"?BEGIN(?:\s+(\w+?)(?:_DATA)?)?[\s",;]*', re.IGNORECASE)
_END = re.compile(r'"?END[\s",;]*', re.IGNORECASE)
_FORMATTED = re.compile(r'"?Frequency\W+Formatted Data\W+Formatted Data\W*', re.IGNORECASE)
_MOST_SECTIONS = 2**16


@dataclass
class _Section:
    """The rows under one header."""

    channel: str
    line: int
    names: list[str]
    traces: dict[str, dict[str, int]]  # each trace's parts, and their columns
    filled: set[int] = field(default_factory=set)  # the columns that hold more than zeros

    @property
    def others(self) -> list[int]:
        """The columns of the frequency and the angles. Where each trace repeats the frequency, the first serves."""
        parts = {index for trace in self.traces.values() for index in trace.values()}
        return [i for i, name in enumerate(self.names) if i not in parts and self.names.index(name) == i]

    def pair(self, trace: str) -> dict[str, int]:
        parts = self.traces[trace]
        return next(({name: parts[name] for name in pair} for pair in _PAIRS if set(pair) <= set(parts)), {})


def _traces(names: list[str], marked: bool) -> dict[str, dict[str, int]]:
    """Map each trace to its parts' columns. Outside BEGIN and END, only S-parameters count as traces."""
    found: dict[str, dict[str, int]] = {}
    for index, name in enumerate(names):
        match = _ROHDE.fullmatch(name[:200]) or _KEYSIGHT.fullmatch(name[:200])
        if not match or not (part := _PARTS.get(re.sub(r"[\s()]", "", match["part"]).lower())):
            continue
        trace = match["trace"]
        sure = tables.ports_of(trace) or (match.re is _ROHDE and re.match(r"(?i)trc|mem", trace))
        if sure or (marked and columns.guess(index, name).role == "ignore" and (part != _DEG or trace in found)):
            while part in found.get(trace, ()):
                trace += "'"
            found.setdefault(trace, {})[part] = index
    return found


def _header(line: str, style: Dialect, marked: bool) -> tuple[list[str], dict[str, dict[str, int]]]:
    names = trimmed(style.split(line))
    return names, _traces(names, marked or names[:1] == ["freq[Hz]"])


def _style(lines: list[str]) -> Dialect:
    return dialect.detect([line for line in lines[:300] if not _BEGIN.fullmatch(line) and not _END.fullmatch(line)])


def _is_text(line: str) -> bool:
    return line.lstrip('" \t')[:1].isalpha()


def _claims(file: DataFile) -> bool:
    """Recognise an analyser's header, unless other columns hold the values or the user has chosen them."""
    lines = tables.head(file)
    if any(_FORMATTED.fullmatch(line) for line in lines[:50]):
        return True
    marked = any(_BEGIN.fullmatch(line) for line in lines)
    texts = [line for line in lines[:300] if _is_text(line) and re.search(r"[(:]", line)]
    if tables.values_chosen(file) or not (marked or any(re.search(r"(?i)S\d|trc|freq\[", line) for line in texts)):
        return False
    style = _style(lines)
    for line in texts:
        section = _Section("", 0, *_header(line, style, marked))
        if section.traces:
            return not any(columns.guess(i, section.names[i]).role in columns.VALUES for i in section.others)
    return False


def _walk(file: DataFile, style: Dialect) -> Iterator[tuple[int, str, float, _Section | None]]:
    """Yield each line with its section, which is None for a comment."""
    channel, marked, section = "", False, None
    for number, line, done in tables.lines_of(file):
        if is_comment(line):
            yield number, line, done, None
        elif not _is_text(line):
            if section is None and marked and (numerals.parse(next(iter(style.split(line)), ""))):
                raise InputError(f"Line {number} holds numbers, but no header names their traces. Save the file again.")
            yield number, line if section else f"# {line}", done, section
        elif begin := _BEGIN.fullmatch(line.strip()):
            channel, marked, section = begin[1] or "", True, None
        elif _END.fullmatch(line.strip()):
            section = None
        elif (header := _header(line, style, marked))[1]:
            section = _Section(channel, number, *header)
        else:
            yield number, line if section else f"# {line}", done, section
    if marked and section:
        raise InputError(f"The block under line {section.line} has no END, so the file is cut short. Save it again.")


def _sections(file: DataFile, style: Dialect) -> list[_Section]:
    sections: list[_Section] = []
    for _, line, done, section in _walk(file, style):
        if section is None:
            continue
        if not sections or sections[-1] is not section:
            file.progress(done, "Reading")
            sections.append(section)
            if len(sections) > _MOST_SECTIONS:
                raise InputError(f"The file has more blocks than the limit of {_MOST_SECTIONS:,}. Save fewer.")
        if len(section.filled) < len(section.names):
            cells = style.split(line)[: len(section.names)]
            section.filled |= {i for i, cell in enumerate(cells) if re.match(r"[^eE]*[1-9]", cell) and not _floor(cell)}
    if not sections:
        raise InputError("The file is empty of measurements: no row follows its header. Save it again.")
    return sections


def _floor(cell: str) -> bool:
    """Tell whether a cell is −200 dB, which Keysight writes for a trace that was not measured."""
    return cell.startswith("-2") and numerals.parse(cell) == (-200, "")


def _formatted(file: DataFile, style: Dialect) -> Table:
    """Read an ENA's formatted data, whose form the file does not state."""

    def blocks() -> Iterator[Block]:
        header = style.delimiter.join(["Frequency [Hz]", "Formatted 1", "Formatted 2"])
        return tables.in_blocks(
            (number, header if _FORMATTED.fullmatch(line.strip()) else line, done)
            for number, line, done in tables.lines_of(file)
        )

    lines = tables.head(file)
    if sum(bool(_FORMATTED.fullmatch(line)) for line in lines) > 1:
        raise InputError("The file holds several traces of formatted data. Save one in each file, or as Touchstone.")
    cause = "The analyser does not say what its formatted data are."
    questions = tables.form_question(file, f"{cause} For the Polar or Smith form Real/Imag", "for Log/Phase")
    table = tables.analyser_table(blocks, style, "Keysight CSV", questions)
    if not any(re.match(r"[^eE]*[1-9]", cell) for row in table.sample for cell in row[2:3]):
        raise InputError("The trace was saved without its phase. Save it as Touchstone, or in the Polar form.")
    return table


def _unpack(file: DataFile) -> Table:
    lines = tables.head(file)
    style = _style(lines)
    if any(_FORMATTED.fullmatch(line) for line in lines[:50]):
        return _formatted(file, style)
    sections = _sections(file, style)
    several = len({section.channel for section in sections}) > 1
    homes: dict[str, list[tuple[_Section, str]]] = {}
    for section in sections:
        for trace in section.traces:
            homes.setdefault(f"{section.channel} {trace}".strip() if several else trace, []).append((section, trace))
    filled = {
        name: any(section.filled & set(section.traces[trace].values()) for section, trace in places)
        for name, places in homes.items()
    }
    kind = "Rohde & Schwarz CSV" if any(map(_ROHDE.fullmatch, sections[0].names)) else "Keysight CSV"
    pairs = {name: tables.ports_of(name) for name in homes if filled[name]}
    ports = {port for pair in pairs.values() for port in pair or ()}
    unique = all(pairs.values()) and len(set(pairs.values())) == len(pairs)
    as_matrix = unique and len(ports) > 2 and len(sections[0].others) == 1 and not file.options.trace
    picked = None if as_matrix else tables.pick_trace(filled, file.options.trace)
    used = list(pairs) if as_matrix else [picked or next(iter(pairs))]
    plans: dict[int, list[tuple[list[int], list[str]]]] = {}
    headers = set()
    for name in used:
        for section, trace in homes[name]:
            if not (parts := section.pair(trace)) and (picked or as_matrix):
                raise InputError(
                    f"The trace {shorten(name)} has only its {first_few(list(section.traces[trace]))}. "
                    "Save it as real and imaginary parts, or as dB and degrees."
                )
            parts = parts or section.traces[trace]
            numbers = [str(port) for port in pairs[name] or ()] if as_matrix else []
            plans.setdefault(section.line, []).append(([*section.others, *parts.values()], numbers))
            headers.add((*(section.names[i] for i in section.others), *parts, *tables.PORT_COLUMNS * as_matrix))
    if len(headers) > 1:
        raise InputError("The traces are saved in different forms or with different columns. Save them all alike.")

    def rows() -> Iterator[tuple[int, str, float]]:
        header = min(headers)
        for number, line, done, section in _walk(file, style):
            if section is None:
                yield number, line, done
            elif section.line in plans:
                if header:
                    yield section.line, "\t".join(header), done
                    header = ()
                cells = style.split(line)
                if len(cells) < len(section.names) or any(cells[len(section.names) :]):
                    raise InputError(
                        f"Line {number} has {len(trimmed(cells))} cells where {len(section.names)} belong. "
                        "Correct it, or delete it."
                    )
                for indices, numbers in plans[section.line]:
                    yield number, "\t".join([*(cells[index] for index in indices), *numbers]), done

    tabs = Dialect("\t", style.decimal)
    if as_matrix:
        return tables.analyser_table(lambda: tables.in_blocks(rows()), tabs, kind)
    return tables.trace_table(lambda: tables.in_blocks(rows()), tabs, kind, filled, picked, file)


CONTAINER = Container(_claims, _unpack)
