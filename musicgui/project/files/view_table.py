"""A view as a TOML table.

Format 1 saves only what differs from its own defaults. So a table that format 1 could hold starts from those, and
keeps its look. Any other table, and a file without one, starts from today's.
"""

from dataclasses import asdict, replace
from typing import Any

from musicgui.project.files.typed_toml import read_keys, readers_of
from musicgui.project.settings.schema import settings_at
from musicgui.project.view import View

_KEYS_1 = {setting.name for setting in settings_at("view") if setting.since == 1}
_DEFAULTS_1 = View(rendering="maximum", drop_lines=False, walls=False, framed=False)


def _in_format_1(table: dict[str, Any]) -> bool:
    return bool(table) and table.keys() <= _KEYS_1 and table.get("rendering") != "peaks"


def read_view(value: Any) -> View:
    keys = read_keys(value, **readers_of(settings_at("view")))
    return replace(_DEFAULTS_1 if _in_format_1(keys) else View(), **keys)


def _differences(view: View, defaults: View) -> dict[str, Any]:
    differing = {name: value for name, value in asdict(view).items() if value != getattr(defaults, name)}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in differing.items()}


def view_table(view: View) -> dict[str, Any]:
    """Write a view in format 1 if that can hold it, and otherwise so that it cannot be taken for format 1."""
    if _in_format_1(table := _differences(view, _DEFAULTS_1) or {"rendering": view.rendering}):
        return table
    table = _differences(view, View())
    return table | {"rendering": view.rendering, "walls": view.walls} if _in_format_1(table) else table
