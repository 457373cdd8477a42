"""The variables in Octave's text format, which its `save` writes unless told otherwise."""

import math
import re
from collections.abc import Iterable

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.progress import Progress
from musicgui.io.containers import nesting
from musicgui.io.containers.nesting import Budget, Named
from musicgui.io.disk import files
from musicgui.io.format import Container, DataFile

_START = re.compile(rb"^[#%] name: \S+\s*\n[#%] type: ", re.MULTILINE)
_KEYWORD = re.compile(r"[#%] *(\w+): *(.*)")
_NUMERIC = re.compile(r"(float |u?int\d+ )?(sparse )?(complex |bool ?)?(diagonal )?(scalar|matrix)?")
_MARKS = str.maketrans("(),", "   ")
_BATCH = 2**14  # numbers that are converted at once


class _Reader:
    def __init__(self, lines: Iterable[str], progress: Progress) -> None:
        self._lines, self._progress, self._budget = iter(lines), progress, Budget()
        self._ahead: str | None = None

    def _line(self) -> str | None:
        line, self._ahead = self._ahead, None
        return next(self._lines, None) if line is None else line

    def _peek(self) -> str:
        """The next line that is not empty; nothing at the end."""
        while (line := self._line()) is not None and not line.strip():
            pass
        self._ahead = line
        return (line or "").strip()

    def _keyword(self, word: str) -> str | None:
        match = _KEYWORD.fullmatch(self._peek())
        if not match or match[1] != word:
            return None
        self._line()
        return match[2]

    def _count(self, word: str) -> int:
        if (text := self._keyword(word)) is None or int(text) < 0:
            raise ValueError(f"a line '# {word}:' is missing")
        return int(text)

    def _numbers(self, count: int) -> Array:
        parts, words, left = [np.empty(0)], [], count
        while left > 0:
            if not self._peek() or self._peek()[0] in "#%":
                raise ValueError("a variable is cut short")
            new = (self._line() or "").translate(_MARKS).split()
            words += new
            left -= len(new)
            if len(words) >= _BATCH or left <= 0:
                self._progress(1 - max(left, 0) / count, "Reading")
                parts.append(np.array(["nan" if word == "NA" else word for word in words], float))
                words = []
        if left:
            raise ValueError("a variable has more numbers than its size")
        return np.concatenate(parts)

    def _shape(self) -> tuple[list[int], bool]:
        """Read a shape, and whether the entries come in column order, as they do after `ndims`."""
        if (count := self._keyword("ndims")) is not None:
            return [int(length) for length in self._numbers(int(count))], True
        return [self._count("rows"), self._count("columns")], False

    def _numeric(self, name: str, kind: str) -> Array:
        width = 2 if "complex" in kind else 1
        entries = self._count("nnz") if "sparse" in kind else 0
        shape, by_columns = self._shape() if "matrix" in kind else ([1, 1], False)
        self._budget.take(name, shape, 8 * width, width == 2)
        if "sparse" in kind:
            table = self._numbers(entries * (2 + width)).reshape(entries, 2 + width)
            rows, columns = table[:, :2].T.astype(int) - 1
            values = table[:, 2:].copy().view(complex if width == 2 else float).ravel()
            return nesting.dense(shape, rows, columns, values)
        count = min(shape) if "diagonal" in kind else math.prod(shape)
        values = self._numbers(count * width).view(complex if width == 2 else float)
        if "diagonal" in kind:
            return nesting.dense(shape, np.arange(count), np.arange(count), values)
        return (values != 0 if "bool" in kind else values).reshape(shape, order="F" if by_columns else "C")

    def _range(self, name: str) -> Array:
        counted = "length" in self._peek()
        self._line()
        base, limit, step = self._numbers(len(self._peek().split()))[:3].tolist()
        count = max(0, int(limit) if counted else math.floor((limit - base) / step * (1 + 1e-14)) + 1)
        self._budget.take(name, [count], 8)
        return (base + step * np.arange(count))[None]

    def _characters(self, count: int) -> str:
        """Read text of `count` bytes, which may span several lines."""
        parts = [self._line() or ""]
        count -= len(parts[0].encode())
        while count > 0 and (line := self._line()) is not None:
            parts.append(line)
            count -= len(line.encode())
        return "".join(parts).rstrip("\n")

    def _text(self) -> Array:
        if "ndims" in self._peek():
            self._characters(math.prod(self._shape()[0]))
            return nesting.UNREAD
        self._budget.count(rows := int(self._keyword("elements") or 1))
        return nesting.lines_of([self._characters(self._count("length")) for _ in range(rows)])

    def _items(self, name: str) -> tuple[list[Named], list[int]]:
        shape = self._shape()[0]
        return [self._variable(name)[1] for _ in range(math.prod(shape))], shape

    def _struct(self, kind: str) -> Named:
        if "ndims" in self._peek():
            self._shape()
        fields: dict[str, list[Named]] = {}
        for _ in range(self._count("length")):
            name, inner = self._heading()
            listed = kind == "struct" and inner == "cell"  # each field of a struct array is a cell of its values
            fields[name] = self._items(name)[0] if listed else [self._value(name, inner)]
        return nesting.struct_of_fields(fields)

    def _value(self, name: str, kind: str) -> Named:
        if kind in ("struct", "scalar struct"):
            return self._struct(kind)
        if kind == "cell":
            return nesting.cell(*self._items(name))
        if kind.endswith("string"):
            return {"": self._text()}
        if kind.endswith("range"):
            return {"": self._range(name)}
        if kind and _NUMERIC.fullmatch(numeric := kind.removeprefix("null_")):
            return {"": self._numeric(name, numeric)}
        while self._peek() and "name:" not in self._peek()[:8]:  # a function handle or an object
            if (inside := self._keyword("length")) is not None:
                for _ in range(int(inside)):
                    self._variable()
                break
            self._line()
        return {"": nesting.UNREAD}

    def _heading(self) -> tuple[str, str]:
        self._budget.count()
        name, kind = self._keyword("name"), self._keyword("type")
        if name is None or kind is None:
            raise ValueError(f"a variable should start at {shorten(self._peek())}")
        return name, kind.removeprefix("global ")

    def _variable(self, holder: str = "") -> tuple[str, Named]:
        name, kind = self._heading()
        return name, self._value(holder or name, kind)

    def variables(self) -> Named:
        found: Named = {}
        names = set()
        while line := self._peek():
            if line[0] in "#%" and "name:" not in line[:8]:
                self._line()
                continue
            name, named = self._variable()
            if name in names:
                raise InputError(f"The variable {name} was saved twice in this file. Save each in a file of its own.")
            names.add(name)
            found |= nesting.under(name, named)
        return found


def _claims(file: DataFile) -> bool:
    return bool(_START.search(file.start))


def _unpack(file: DataFile) -> Named:
    with files.reading(file.path) as stream, files.damage_reported("Octave text file"), np.errstate(all="ignore"):
        return _Reader(files.as_text(stream), file.progress).variables()


CONTAINER = Container(_claims, _unpack)
