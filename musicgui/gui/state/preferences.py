"""Remembers preferences between runs. Losing them never loses work, so a failure is only reported."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from musicgui.base.errors import InputError
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.disk import files
from musicgui.project.files.scenario_file import changed

T = TypeVar("T")
_RECENT, _IMPORTS = 10, 50


class Preferences(QObject):
    """One JSON file, saved whole or not at all."""

    write_failed = Signal(str)

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self._path = folder, folder / "settings.json"
        self.problem = ""  # met while loading
        self._values: dict[str, Any] = {}
        self._reported = False
        try:
            self._values = {**json.loads(self._path.read_text("utf-8"))}
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, TypeError, RecursionError):
            aside = self._path.with_suffix(".damaged")
            with suppress(OSError):
                self._path.replace(aside)
            self.problem = f"The settings could not be read, so the defaults are in use. The old file is now {aside}."

    def get(self, key: str, default: T) -> T:
        value = self._values.get(key)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: object) -> None:
        if self._values.get(key) != value:
            self._values[key] = value
            self.write(self._path, json.dumps(self._values, indent=1))

    def write(self, path: Path, text: str) -> None:
        """Write a file under the folder. Only the first failure is reported."""
        try:
            with suppress(OSError):  # saving reports it
                path.parent.mkdir(parents=True, exist_ok=True)
            files.save_text(path, text)
        except InputError as error:
            if not self._reported:
                self._reported = True
                problem = "Settings and crash recovery are not being kept; set MUSICGUI_HOME to another folder."
                self.write_failed.emit(f"{problem} {error}")

    def recent(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", list[Any]()) if isinstance(name, str)]

    def recent_members(self, path: Path) -> tuple[str, ...]:
        """Return the files that were last picked in this folder, or () for all of it."""
        names = self.get("recent_members", dict[str, Any]()).get(str(path))
        return tuple(map(str, names)) if isinstance(names, list) else ()

    def add_recent(self, path: Path, members: tuple[str, ...] = ()) -> None:
        path = path.absolute()
        picked = {known: self.recent_members(known) for known in self.recent()} | {path: members}
        self.set("recent_members", {str(known): list(names) for known, names in picked.items() if names})
        self.set("recent", [str(known) for known in dict.fromkeys([path, *self.recent()])][:_RECENT])

    def import_choices(self, signature: str) -> ReadOptions | None:
        """Return the import options last chosen for a file with this header."""
        stored = self.get("imports", dict[str, Any]()).get(signature)
        with suppress(InputError):
            return read_options(stored) if stored and isinstance(stored, dict) else None
        return None

    def keep_import_choices(self, signature: str, options: ReadOptions) -> None:
        """Remember import options, except those that name the files of one measurement."""
        choices = {name: value for name, value in changed(options).items() if name not in ("imaginary", "members")}
        others = [pair for pair in self.get("imports", dict[str, Any]()).items() if pair[0] != signature]
        self.set("imports", dict([*others[-_IMPORTS:], (signature, choices)]))
