"""Edits by which the user overrules the fit, as functions from one analysis to the next."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from musicgui.analysis.exclusion import KINDS
from musicgui.analysis.settings import Analysis
from musicgui.data.result import Scatterer
from musicgui.gui.state import edits

PLACES = {"known": "Release", "dismissed": "Restore", "search_from": "Stop the search from"}
"""The settings that list places, each with the words for taking one back."""
EXCLUSIONS = {kind: name for name, kind in KINDS.items()}
ORIGINS = {"known": "known", "searched": "search_from"}
"""The setting that an imposed row comes from."""


def entries(analysis: Analysis) -> Iterator[tuple[str, Any]]:
    """Yield each place and each excluded number, with the name of its setting."""
    return ((name, entry) for name in (*PLACES, *KINDS) for entry in getattr(analysis, name))


def with_entry(analysis: Analysis, name: str, entry: object) -> Analysis:
    """Add a place or a number to a setting, unless it is there already."""
    changes: dict[str, Any] = {name: tuple(dict.fromkeys((*getattr(analysis, name), entry)))}
    return replace(analysis, **changes)


def without_entry(analysis: Analysis, name: str, entry: object) -> Analysis:
    changes: dict[str, Any] = {name: tuple(other for other in getattr(analysis, name) if other != entry)}
    return replace(analysis, **changes)


def _with_row(analysis: Analysis, name: str, row: Scatterer) -> Analysis:
    """Add a row's place, rounded so little that holding it there leaves nothing to fit."""
    return with_entry(analysis, name, edits.vector(row.position, float(row.sigma.max()) / 100))


def released(analysis: Analysis, row: Scatterer, name: str = "") -> Analysis:
    """Take back the request that imposed a row, or else the entry of the setting `name` that is nearest to it."""
    if not (name := name or ORIGINS.get(row.imposed, "")):
        return analysis
    nearest = min(getattr(analysis, name), key=lambda place: np.linalg.norm(place - row.position), default=None)
    return without_entry(analysis, name, nearest)


def held(analysis: Analysis, row: Scatterer) -> Analysis:
    return _with_row(released(analysis, row), "known", row)


def dismissed(analysis: Analysis, rows: Iterable[Scatterer]) -> Analysis:
    """Take rows off the list. One that is there only by request goes with that request."""
    for row in rows:
        analysis = released(analysis, row)
        if row.imposed == "count" and analysis.count:
            analysis = replace(analysis, count=analysis.count - 1)
        elif row.reason != "unsupported":
            analysis = _with_row(analysis, "dismissed", row)
    return analysis
