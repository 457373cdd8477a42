"""Reads TOML files that are not Unicode. They do not name their code page, so it is inferred from their content."""

import codecs
import io
import locale
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from musicgui.base.errors import InputError, first_few
from musicgui.io.disk import paths

Table = dict[str, Any]

_PAGES = {
    "cp932": "Shift-JIS",
    "gbk": "GBK",
    "cp950": "Big5",
    "cp949": "Windows-949",
    **{f"cp{number}": f"Windows-{number}" for number in (1251, 1252, 1250, *range(1253, 1259), 874)},
}
_PATH_KEYS = ("file", "data", "scenario", "calibration", "background", "imaginary", "observation", "incidence")
# Western words have an accent here and there. Other scripts, read as Western, give runs of them and stray signs.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[ƒ\ufffd]")
_CURE = "Save it again as UTF-8; in Notepad, that is the Encoding in File > Save as."


def _texts(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each key and text that is not plain ASCII, with the key that it stands under."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(name)
            yield from _texts(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, key)
    elif isinstance(value, str) and not value.isascii():
        yield key, value


def _files_found(table: Table, folder: Path) -> list[bool]:
    named = [text for key, text in _texts(table) if key in _PATH_KEYS]
    return [paths.exists(paths.found(text, folder)) for text in named]


def table_of(content: bytes, western: str, folder: Path, parse: Callable[[str], Table]) -> Table:
    """Parse in the code page under which the named files exist. `western` is the content decoded as Windows-1252."""
    fault = None
    try:
        table = parse(western)
        if all(_files_found(table, folder)) and not any(_NOT_WESTERN.search(text) for _, text in _texts(table)):
            return table
    except InputError as error:
        fault = error
    readings, proven = {}, {}
    for page in _PAGES:
        with suppress(UnicodeError, InputError):
            table = parse(io.TextIOWrapper(io.BytesIO(content.removeprefix(codecs.BOM_UTF8)), page).read())
            there = _files_found(table, folder)
            readings[page] = table
            if there and all(there):
                proven[page] = table
    if not readings:
        raise InputError(f"{fault or ''} The file is not UTF-8, which may be the cause. {_CURE}".strip())
    readings = proven or readings
    first, *others = readings.values()
    if all(other == first for other in others):
        return first
    if (own := codecs.lookup(locale.getencoding()).name) in readings:  # the page that this machine's editors write
        return readings[own]
    names = first_few([_PAGES[page] for page in readings], 6)
    raise InputError(f"The file's encoding is not UTF-8 but an older one, and it fits several: {names}. {_CURE}")
