"""Keeps unsaved work on disk in case of a crash. A lock beside each copy tells whether its owner still runs."""

import json
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from musicgui.gui.state.document import Document
from musicgui.gui.state.preferences import Preferences
from musicgui.project.files.scenario_file import as_toml, read_scenario
from musicgui.project.scenario import Scenario


def _lock(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Orphan(NamedTuple):
    """A copy left by a crash. It is a scenario whose first line, a comment, names the file it came from."""

    path: Path

    def read(self) -> tuple[Scenario, Path | None]:
        scenario, origin = read_scenario(self.path), None
        with suppress(OSError, ValueError, TypeError):
            origin = Path(json.loads(self.path.read_text("utf-8").partition("\n")[0][1:]))
        return scenario, origin

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


class Recovery(QObject):
    def __init__(self, document: Document, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._preferences = document, preferences
        self.path = preferences.folder / "recovery" / f"{uuid.uuid4().hex}.toml"
        self._lock = _lock(self.path)
        self._soon = QTimer(self, singleShot=True, interval=400)
        self._soon.timeout.connect(self.keep)
        document.history.indexChanged.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def keep(self) -> None:
        """Write the copy, or delete it if nothing is unsaved."""
        document = self._document
        if document.history.isClean():
            Orphan(self.path).discard()
            return
        origin = json.dumps(str(document.path) if document.path else None)
        self._preferences.write(self.path, f"# {origin}\n{as_toml(document.scenario, None)}")
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def end(self) -> None:
        """Delete the copy for good, once the user has saved the work or chosen not to."""
        self._document.history.blockSignals(True)
        self._soon.stop()
        Orphan(self.path).discard()
        self._lock.unlock()

    def orphans(self) -> list[Orphan]:
        """List the copies whose programs have died, the newest first."""
        found = []
        with suppress(OSError):
            for path in sorted(self.path.parent.glob("[!.]*.toml"), key=lambda copy: -copy.stat().st_mtime):
                if path != self.path and (lock := _lock(path)).tryLock(0):
                    lock.unlock()
                    found.append(Orphan(path))
        return found
