"""TOML that people type: tolerant of how it was saved, and strict about what it says."""

import codecs
import io
import locale
import math
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from musicgui.base.errors import InputError, first_few, one_of, shorten
from musicgui.base.messages import Location
from musicgui.io.disk import files, paths
from musicgui.units import numerals
from musicgui.units.setting import Setting

T = TypeVar("T")
_LARGEST = 20_000_000  # characters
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


def _files_found(table: dict[str, Any], folder: Path) -> list[bool]:
    named = [text for key, text in _texts(table) if key in _PATH_KEYS]
    return [paths.exists(paths.found(text, folder)) for text in named]


def _in_code_page(content: bytes, western: str, folder: Path) -> dict[str, Any]:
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


def load(path: Path) -> dict[str, Any]:
    """Read a TOML file in any common encoding."""
    with files.reading(path) as stream:
        size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        content = stream.read(min(size, 4 * (_LARGEST + 2)))  # no encoding takes more than four bytes for a character
    with files.as_text(io.BytesIO(content)) as decoded:
        text = decoded.read().lstrip("\ufeff")
    is_unicode = decoded.encoding != "utf-8-sig" or content.decode(errors="ignore").encode() == content
    if is_unicode or len(text) > _LARGEST:
        return parse(text)
    return _in_code_page(content, text, path.absolute().parent)


def parse(text: str) -> dict[str, Any]:
    if len(text) > _LARGEST:
        raise InputError(f"The file is past the limit of {_LARGEST // 10**6} MB for TOML. Keep data in a data file.")
    try:
        # Text copied from a page has no-break spaces, which TOML allows only inside quotes.
        table = tomllib.loads(re.sub(r'("(?:[^"\\\n]|\\.)*"?)|\u00a0', lambda match: match[1] or " ", text))
    except (ValueError, RecursionError) as error:
        cure = 'Text and complex numbers need quotes, as in alpha = "1+1i".'
        if re.search("Unescaped|hex value|Escaped character", str(error)):
            cure = "In a path, write / for each backslash, or put the path in single quotes."
        raise InputError(f"This is not valid TOML: {str(error)[:150]}. {cure}") from None
    if not table:
        raise InputError("The file is empty: it sets nothing.")
    return table


def check_format(table: dict[str, Any], newest: int) -> None:
    number = table.get("format", newest)
    if isinstance(number, bool) or not isinstance(number, int) or number < 1:
        raise InputError(f"format must be a whole number such as {newest}; got {shorten(number)}.")
    if number > newest:
        cause = f"The file has format {number}, but this musicgui reads up to format {newest}."
        raise InputError(f"{cause} Update musicgui.")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the file an error arose."""
    try:
        yield
    except InputError as error:
        raise InputError(Location(place), error) from None


def section(value: Any, keys: Collection[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"a table such as {{ {next(iter(keys))} = … }} is needed; got {shorten(value)}.")
    for key in value:
        one_of(key, keys, "key")
    return value


def as_complex(value: Any) -> complex:
    """Read a number, text such as "2pi" or "1+1i", or [re, im]."""
    if isinstance(value, list) and len(value) == 2 and not any(isinstance(item, list) for item in value):
        return complex(as_real(value[0]), as_real(value[1]))
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(f"a number is needed; got {shorten(value)}.")
    if isinstance(value, float) and math.isfinite(value):
        return complex(value)
    return numerals.typed_complex(str(value))


def as_real(value: Any) -> float:
    if isinstance(value, list) or (number := as_complex(value)).imag:
        raise InputError(f"one real number is needed; got {shorten(value)}.")
    return number.real


def as_list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"a list in square brackets is needed; got {shorten(value)}.")
    return value


def as_reals(value: Any) -> tuple[float, ...]:
    return tuple(map(as_real, value if isinstance(value, list) else [value]))


def as_vector(value: Any) -> tuple[float, float, float]:
    numbers = as_reals(as_list(value))
    if len(numbers) not in (2, 3):
        raise InputError(f"[x, y, z] is needed; got {len(numbers)} numbers.")
    return numbers[0], numbers[1], numbers[2] if len(numbers) == 3 else 0.0


def as_whole(value: Any) -> int:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int) or abs(value) >= 2**63:
        raise InputError(f"a whole number is needed; got {shorten(value)}.")
    return value


def as_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"true or false is needed, without quotes; got {shorten(value)}.")
    return value


def as_text(value: Any) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise InputError(f"text in quotes is needed; got {shorten(value)}.")
    return value


def read_keys(value: Any, **readers: Any) -> dict[str, Any]:
    """Convert each key of a table by its reader. A key without a reader is refused."""
    found = {}
    for key, item in section(value, readers).items():
        with within(key):
            found[key] = readers[key](item)
    return found


def as_rows(read: Callable[[Any], T], value: Any) -> tuple[T, ...]:
    """Read each item of a list. An error names the item's number."""
    rows = []
    for number, row in enumerate(as_list(value), 1):
        with within(f"number {number}"):
            rows.append(read(row))
    return tuple(rows)


def require(keys: dict[str, Any], names: Iterable[str], cure: str) -> dict[str, Any]:
    """Refuse a table that lacks one of these keys."""
    if missing := [name for name in names if name not in keys]:
        raise InputError(f"{missing[0]} is missing. {cure}")
    return keys


def _as_setting(setting: Setting, shape: tuple[int | None, ...], value: Any) -> Any:
    if shape == (3,):
        return as_vector(value)
    if shape:
        return tuple(_as_setting(setting, shape[1:], item) for item in as_list(value))
    if setting.parse and isinstance(value, str):
        return setting.parse(value)
    return {bool: as_flag, int: as_whole, float: as_real, str: as_text}[setting.scalar](value)


def readers_of(settings: Iterable[Setting]) -> dict[str, Callable[[Any], Any]]:
    """Give a reader for each of these settings, as `read_keys` takes them."""
    return {setting.name: partial(_as_setting, setting, setting.shape) for setting in settings}
