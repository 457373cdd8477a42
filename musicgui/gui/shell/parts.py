"""What the menus and the toolbar act on. The window hands it to them, so they need not know the window."""

from collections.abc import Callable
from dataclasses import dataclass

from musicgui.gui.commands.file_commands import FileCommands
from musicgui.gui.editor.editor import Editor
from musicgui.gui.exporting.exporting import Exporting
from musicgui.gui.running.runner import Runner
from musicgui.gui.shell.workspace import Workspace
from musicgui.gui.state.document import Document
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.views.view_area import ViewArea


@dataclass(frozen=True)
class Parts:
    document: Document
    runner: Runner
    preferences: Preferences
    files: FileCommands
    exporting: Exporting
    editor: Editor
    views: ViewArea
    workspace: Workspace
    theme_name: Callable[[], str]
    set_theme: Callable[[str], None]
    show_studies: Callable[[], None]
