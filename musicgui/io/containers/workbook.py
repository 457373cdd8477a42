"""Excel sheets, as lines of text for the table reader."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from musicgui.base.errors import InputError, one_of
from musicgui.io.disk import files, packed
from musicgui.io.format import Container, DataFile
from musicgui.io.tables import columns
from musicgui.io.tables.table import Block, Table, open_table
from musicgui.units import numerals

_ROWS = 400  # in a block
_LAST_ROW = 2**20  # Excel's own limit
_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}


def _transitional(stream: BinaryIO) -> BinaryIO:
    """Strict OOXML holds the same cells under other namespaces, which openpyxl does not know."""
    with zipfile.ZipFile(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist() or _STRICT not in archive.read("xl/workbook.xml"):
            return stream
        with zipfile.ZipFile(copy := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
            for name in dict.fromkeys(archive.namelist()):
                content = archive.read(name)
                for strict, usual in _NAMESPACES.items():
                    content = content.replace(_STRICT + strict, b"http://schemas.openxmlformats.org/" + usual)
                target.writestr(name, content)
    return copy


@contextmanager
def _opened(path: Path, *, formulas: bool) -> Iterator[Any]:
    import openpyxl

    with files.reading(path) as stream, files.damage_reported("Excel workbook"):
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(
                _transitional(stream), read_only=True, data_only=not formulas, keep_links=False
            )
        with closing(book):
            yield book


def _rows(path: Path, name: str, *, formulas: bool) -> Iterator[tuple[Any, ...]]:
    with _opened(path, formulas=formulas) as book:
        book[name].reset_dimensions()  # the stated size may be wrong
        yield from itertools.islice(book[name].values, _LAST_ROW)


def _text(value: Any) -> str:
    if isinstance(value, float) and numerals.may_be_thousands(str(value), ","):
        return f"{value}0"  # a true number, which no thousands mark could explain
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def _is_formula(cell: Any) -> bool:
    """An array formula, or a data table's, comes as an object with the range that it fills."""
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _blocks(path: Path, name: str) -> Iterator[Block]:
    results = enumerate(_rows(path, name, formulas=False), 1)  # read only once a formula turns up
    lines: list[str] = []
    first, width = 1, 0
    for number, row in enumerate(_rows(path, name, formulas=True), 1):
        if any(_is_formula(cell) for cell in row):
            computed = next(values for at, values in results if at == number)
            row = tuple(
                "formula without a saved result" if new is None and old else new
                for old, new in zip(row, computed, strict=True)
            )
        cells = [_text(cell) for cell in row]
        width = max(width, len(cells))
        lines.append("\t".join(cells + [""] * (width - len(cells))) if any(cells) else "")
        if len(lines) == _ROWS:
            yield Block(first, lines, number / (number + 20_000))
            first, lines = number + 1, []
    yield Block(first, lines, 1.0)


def _unpack(file: DataFile) -> Table:
    """Open the named sheet, or else the first with a known header or with numbers. Hidden ones come last."""
    path, name = file.path, file.options.sheet
    with files.reading(path) as stream, files.damage_reported("Excel workbook"), zipfile.ZipFile(stream) as archive:
        packed.check_unpacked(sum(member.file_size for member in archive.infolist()), files.size_of(path))
    with _opened(path, formulas=True) as book:
        names = tuple(sheet.title for sheet in book.worksheets)
        hidden = {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
        active = getattr(book.active, "title", None)
    if name is not None:
        one_of(name, names, "sheet")
    tables, failure = {}, InputError("The workbook is empty.")
    for each in names if name is None else (name,):
        try:
            tables[each] = open_table(lambda each=each: _blocks(path, each), sheet=True)  # type: ignore[misc]
        except InputError as error:
            failure = error
    if not tables:
        raise failure
    headed = {sheet: table for sheet, table in tables.items() if columns.recognised(table.names) > 2}
    rivals = list(headed or tables)
    if rivals[0] in hidden:
        rivals.sort(key=lambda each: (each in hidden, each != active))
    table = tables[rivals[0]]
    table.sheets, table.rivals = names, tuple(rivals)
    return table


CONTAINER = Container(lambda file: any(name.startswith("xl/") for name in file.members), _unpack)
