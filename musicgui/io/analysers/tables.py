"""What the analysers' files share: their lines, the choice of a trace, and the table that they become."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field

from musicgui.base.errors import InputError, one_of
from musicgui.base.messages import Assignment, Message
from musicgui.io.choices.origins import FORMAT, GIVEN
from musicgui.io.choices.questions import Unanswered, trace_question
from musicgui.io.format import DataFile
from musicgui.io.tables import columns
from musicgui.io.tables.dialect import Dialect
from musicgui.io.tables.table import Block, Blocks, Table, is_blank, open_table, text_blocks
from musicgui.units.symbols import PLUS

PORT_COLUMNS = ["rx_port", "tx_port"]
_HEAD = 2000  # lines in which a file's kind must show; field solvers put long comments first
_ROWS = 2**14  # of a block


@dataclass
class AnalyserTable(Table):
    """Its rows can be read once `questions` are answered. Until then it serves as a preview."""

    questions: dict[str, str] = field(default_factory=dict)
    ports: int | None = None  # how many the analyser has, where the rows are pairs of them


def lines_of(file: DataFile) -> Iterator[tuple[int, str, float]]:
    """Yield each line that is not blank, with its number and the share of the file that has been read."""
    for block in text_blocks(file.path):
        for number, line in enumerate(block.lines, block.first):
            if not is_blank(line):
                yield number, line.lstrip("\ufeff"), block.done


def head(file: DataFile) -> list[str]:
    with closing(lines_of(file)) as lines:  # type: ignore[type-var]
        return [line[:100_000].strip() for _, line, _ in itertools.islice(lines, _HEAD)]


def in_blocks(lines: Iterable[tuple[int, str, float]]) -> Iterator[Block]:
    """Group numbered lines into blocks, padded with blank lines so that errors name the file's own line."""
    first, done = 1, 0.0
    held: list[str] = []
    for number, line, done in lines:
        if len(held) >= _ROWS or number - first > 2 * _ROWS:
            yield Block(first, held, done)
            first, held = number, []
        held += [""] * (number - first - len(held)) + [line]
    yield Block(first, held, done)


def ports_of(trace: str) -> tuple[int, int] | None:
    """The receiving and the transmitting port of a name such as S21, S10_2, S1002 or Trc1_S21."""
    match = re.search(r"(?:^|[\s_])S(?:(\d)(\d)|(\d\d)(\d\d)|(\d{1,4})[_,](\d{1,4}))$", trace, re.IGNORECASE)
    ports = [int(digits) for digits in match.groups() if digits] if match else [0]
    return (ports[0], ports[1]) if all(ports) else None


def trace_name(rx: int, tx: int) -> str:
    return f"S{rx}{tx}" if max(rx, tx) < 10 else f"S{rx}_{tx}"


def pick_trace(filled: Mapping[str, bool], wanted: str | None) -> str | None:
    """Pick the wanted trace, or the only one with data. Return None if the user must choose."""
    if wanted:
        for pattern in ("{}", r"(?:.*[\s_])?{}(?:[\s_].*)?"):  # S21 will do for Trc1_S21
            found = [name for name in filled if re.fullmatch(pattern.format(re.escape(wanted)), name, re.IGNORECASE)]
            if len(found) == 1:
                return found[0]
        one_of(wanted, list(filled)[:100], "trace")
    if not (held := [name for name in filled if filled[name]]):
        raise InputError("Every trace is zero or empty. Check that the sweep had run when the file was saved.")
    return held[0] if len(held) == 1 else None


def values_chosen(file: DataFile) -> bool:
    """Tell whether the user has said which columns hold the values."""
    return any(columns.guess(0, role).role in columns.VALUES for _, role in file.options.columns)


def form_question(file: DataFile, if_cartesian: str, if_polar: str) -> dict[str, str]:
    """Ask whether columns 2 and 3 hold real and imaginary parts or dB and degrees, unless the user has said."""
    cartesian, polar = Assignment({2: "re", 3: "im"}, "give"), Assignment({2: "magnitude_db", 3: "phase_deg"})
    question = Message(f"{if_cartesian}, ", cartesian, f"; {if_polar}, ", polar, ".")
    return {} if values_chosen(file) else {"columns": question}


def analyser_table(
    blocks: Blocks, style: Dialect, kind: str, questions: dict[str, str] | None = None, ports: int | None = None
) -> AnalyserTable:
    """Open a table in exp(+iωt), which all analysers use, unless a comment states another convention."""

    def once_answered() -> Iterator[Block]:
        if questions:
            raise Unanswered(questions)
        return blocks()

    table = AnalyserTable(**vars(open_table(blocks, style)), questions=questions or {}, ports=ports)
    table.blocks, metadata = once_answered, table.metadata
    metadata.origins.note("format", FORMAT, kind)
    metadata.format_convention = PLUS
    if not (metadata.time_convention or metadata.mentioned or "time_convention" in metadata.unreadable):
        metadata.time_convention = PLUS
        metadata.origins.note("time_convention", FORMAT)
    return table


def trace_table(
    blocks: Blocks, style: Dialect, kind: str, filled: Mapping[str, bool], trace: str | None, file: DataFile
) -> AnalyserTable:
    """Open the table of one trace, or one that asks which trace to read."""
    held = tuple(name for name in filled if filled[name])
    table = analyser_table(blocks, style, kind, None if trace else trace_question(held))
    table.traces = held
    if trace:
        table.metadata.origins.note("trace", GIVEN if file.options.trace else "the only one that holds anything", trace)
    return table
