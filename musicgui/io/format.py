"""What a file format answers, and the file that it is asked about."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.progress import Progress, silent
from musicgui.io.choices.options import ReadOptions
from musicgui.io.contents import Contents
from musicgui.io.disk import files
from musicgui.io.recording import Recording
from musicgui.io.tables.columns import Column
from musicgui.io.tables.table import Table

SHOWN_ROWS, SHOWN_COLUMNS = 40, 60

ALWAYS_OPEN = frozenset({"time_convention", "frequency", "background", "distance", "dimensions", "length_unit"})
USUALLY_OPEN = ALWAYS_OPEN | {"k", "speed", "angle_unit", "incidence_sense"}


@dataclass(frozen=True, eq=False)
class DataFile:
    """A file with the user's options. It is unpacked at most once, and only if a format asks for that."""

    path: Path
    options: ReadOptions
    containers: Sequence["Container"]
    far_field: bool = False  # only directions are wanted: distances, positions and channel numbers are passed over
    progress: Progress = silent  # of the unpacking
    numbered: bool = False  # a side may be given by its antennas' numbers alone, which `ports` then places
    member: bool = False  # one of a set's files: a side that neither it nor the options give is `contents.UNSTATED`

    @cached_property
    def start(self) -> bytes:
        with files.reading(self.path) as stream:
            return stream.read(512)

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive; none for another file."""
        if not self.start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return []
        with files.reading(self.path) as stream:
            return files.archive_names(stream)

    @cached_property
    def _unpacked(self) -> Table | dict[str, Array]:
        return next(container for container in self.containers if container.claims(self)).unpack(self)

    @property
    def holds_table(self) -> bool:
        """Tell whether the file holds a table rather than named arrays."""
        return isinstance(self._unpacked, Table)

    @property
    def table(self) -> Table:
        assert isinstance(self._unpacked, Table)
        return self._unpacked

    @property
    def arrays(self) -> dict[str, Array]:
        return {} if isinstance(self._unpacked, Table) else self._unpacked

    def companion(self, path: Path) -> "DataFile":
        """Open another file that the options name, with the same options."""
        return replace(self, path=path, options=replace(self.options, sheet=None, variable=None))


@dataclass(frozen=True)
class FirstLook:
    """What the import dialog shows before the file is read. It comes from the same parsers as the import."""

    names: list[str]
    rows: list[list[str]]
    signature: str  # the same for files with the same header
    open_options: frozenset[str] = USUALLY_OPEN  # those that mean something for this file
    columns: list[Column] = field(default_factory=list)  # those whose roles can be chosen
    sheets: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    time_convention: str | None = None  # as far as the first lines tell
    traces: tuple[str, ...] = ()  # what the option `trace` may pick
    members: tuple[tuple[str, str], ...] = ()  # of a set: each file, and its angle if that is known


@dataclass(frozen=True)
class Format:
    """One way to lay out measurements. `read` raises `Unanswered` for what the file and the options leave open."""

    claims: Callable[[DataFile], bool]
    look: Callable[[DataFile], FirstLook]
    read: Callable[[DataFile, Progress], Contents | Recording]
    framed: bool = False  # its files may hold several frames
    packs: bool = False  # its files hold other files
    name: str = ""  # for a reader that notes none in its `Origins`

    def contents(self, file: DataFile, progress: Progress) -> Contents | Recording:
        """Read the file, and note the format's name unless the reader has."""
        contents = self.read(file, progress)
        contents.origins.values.setdefault("format", self.name or f"{file.path.suffix} file".strip())
        return contents


@dataclass(frozen=True)
class Container:
    """One way to pack a table or named arrays."""

    claims: Callable[[DataFile], bool]
    unpack: Callable[[DataFile], Table | dict[str, Array]]


def signature(header: object) -> str:
    return hashlib.sha256(ascii((header,)).encode()).hexdigest()[:20]


def look_at_arrays(arrays: dict[str, Array], open_options: frozenset[str], variables: Sequence[str]) -> FirstLook:
    rows = [
        [name, " × ".join(map(str, array.shape)), str(array.dtype), np.array2string(array.flat[:3], precision=4)[:80]]
        for name, array in arrays.items()
    ]
    names, header = ["Array", "Shape", "Type", "First values"], signature([row[:2] for row in rows])
    return FirstLook(names, rows, header, open_options, variables=tuple(variables))


def look_at_table(table: Table) -> FirstLook:
    return FirstLook(
        table.names[:SHOWN_COLUMNS],
        [row[:SHOWN_COLUMNS] for row in table.sample[:SHOWN_ROWS]],
        signature(table.names),
        sheets=table.sheets,
        traces=table.traces,
        time_convention=table.metadata.time_convention or min(table.metadata.mentioned, default=None),
    )
