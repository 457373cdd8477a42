"""A series' CSV file: a row for each file and scatterer. A series resumes from it."""

import csv
import io
from collections.abc import Callable, Iterable
from typing import Any

from musicgui.base.errors import InputError
from musicgui.project.scenes.point_rows import as_csv, as_literal
from musicgui.studies.locked_file import LockedFile

Record = dict[str, Any]
"""A row, by the names of its columns. An empty number is None."""

NUMBERS = ("x", "y", "z", "sigma_x", "sigma_y", "sigma_z", "alpha_re", "alpha_im", "snr_db", "height")
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "file": str,
    "number": int,
    "scatterers": int,
    **dict.fromkeys(NUMBERS, float),
    "confident": {"true": True, "false": False}.__getitem__,
    **dict.fromkeys(("unit", "warnings", "failure", "version", "fingerprint"), str),
}
HEADER = as_csv([_COLUMNS])


def record(**cells: Any) -> Record:
    return {name: cells.get(name, "" if kind is str else None) for name, kind in _COLUMNS.items()}


def cell(value: object) -> object:
    if isinstance(value, str):
        return as_literal(" ".join(value.splitlines())).encode(errors="replace").decode()
    return str(value).lower() if isinstance(value, bool) else value


def lines(records: Iterable[Record]) -> str:
    return as_csv(map(cell, row.values()) for row in records)


def held(file: LockedFile) -> list[Record]:
    """Read the file's rows, except those of failures."""
    refusal = InputError(
        f"{file.path} is not a series' table as musicgui wrote it, so it is not overwritten. "
        "Choose another output file, or delete this one."
    )
    if (content := file.lines_under(HEADER.encode())) is None:
        raise refusal
    records = []
    try:
        for cells in csv.reader(io.StringIO(content.decode())):
            typed = zip(_COLUMNS.items(), cells, strict=True)
            records.append({name: kind(text) if text or kind is str else None for (name, kind), text in typed})
    except (ValueError, KeyError, csv.Error):
        raise refusal from None
    return [row for row in records if not row["failure"]]


def is_complete(records: list[Record]) -> bool:
    """Tell whether these are all the rows of one file, with none lost to an interruption."""
    if not records or (count := records[0]["scatterers"]) is None:
        return False
    return len(records) == max(count, 1) and all((row["number"] or 1) == at for at, row in enumerate(records, 1))
