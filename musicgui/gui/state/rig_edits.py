"""Edits that change the kind of rig. Each starts from values that suit the scene."""

from dataclasses import replace
from typing import Any

import numpy as np

from musicgui.data.region import round_down, round_up
from musicgui.gui.state import edits
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.project.scenario import Scenario, SearchRegion


def _clear_distance(scenario: Scenario) -> float:
    """Find a distance from the origin beyond the region and the scatterers, and of three wavelengths or more."""
    scene = scenario.scene
    corner = np.abs(np.reshape(scenario.search.bounds or (0,) * 6, (3, 2))).max(axis=1)
    reach = np.linalg.norm(np.vstack([scene.positions, corner]), axis=1).max()
    return round_up(max(1.2 * reach, 6 * np.pi / scene.wave.k.max()))


def layout_like(scenario: Scenario, side: str, kind: str, distant: bool) -> Layout:
    """Make a layout of this kind that keeps what it can of the present one. `distant` adds a distance."""
    scene = scenario.scene
    old: Layout = getattr(scene, side) or scene.observation
    distance, count = old.distance or _clear_distance(scenario), len(old.vectors())
    places = replace(old, distance=None if old.kind.placed else distance).aperture(side, scene.space).places
    headings = places * (1 if side == "observation" else -1) / distance if old.kind.placed else old.vectors()
    settings, wavelength = LAYOUTS[kind].settings, 2 * np.pi / scene.wave.k.max()
    rows = round(count**0.5) if "rows" in settings else 1
    values: dict[str, Any] = {
        "count": round(count / rows),
        "rows": rows,
        "pitch": old.pitch if "pitch" in old.kind.settings else round_down(wavelength / 2),
        "centre": (0.0, 0.0, -distance) if "normal" in settings else (0.0, -distance, 0.0),
        "directions": tuple(edits.vector(row, 1e-6) for row in headings),
        "positions": tuple(edits.vector(row, 1e-6 * wavelength) for row in places),
    }
    if kind == old.layout:
        values = {name: getattr(old, name) for name in settings}
    values["distance"] = distance if distant else None
    return Layout(kind, **{name: values[name] for name in settings if name in values})


def with_backscatter(scenario: Scenario) -> Scenario:
    return replace(scenario, scene=replace(scenario.scene, incidence=None, pairs="backscatter"))


def with_layout(scenario: Scenario, side: str, layout: Layout | None) -> Scenario:
    """Set a side's layout. Separate transmitters end backscatter, and an array has no bistatic angle."""
    changes: dict[str, Any] = {side: layout}
    if side == "incidence":
        changes["pairs"] = "all"
    if side == "incidence" or (layout and layout.kind.placed):
        changes["bistatic_angle_deg"] = 0.0
    return replace(scenario, scene=replace(scenario.scene, **changes))


def _in_plane(scenario: Scenario, side: str) -> Layout | None:
    """Give the side's layout if it lies in a plane across z, and else the most similar one that does."""
    layout: Layout | None = getattr(scenario.scene, side)
    if layout is None or not (vectors := layout.vectors())[:, 2].round(12).any():
        return layout
    if layout.kind.placed:
        return layout if not np.ptp(vectors[:, 2]) and layout.rows == 1 else layout_like(scenario, side, "line", False)
    return layout_like(scenario, side, "circle", layout.placed)


def has_cylinders(scenario: Scenario) -> bool:
    return scenario.scene.dimensions == 2


def with_cylinders(scenario: Scenario, on: bool) -> Scenario:
    """Switch between long cylinders along z and points. For cylinders, rig and region move into a plane."""
    if not on:
        return edits.with_value(scenario, "scene.dimensions", 3)
    observation, incidence = (_in_plane(scenario, side) for side in ("observation", "incidence"))
    assert observation is not None
    scene, search = replace(scenario.scene, observation=observation, incidence=incidence, dimensions=2), scenario.search
    if search.bounds:
        search = SearchRegion((*search.bounds[:4], 0.0, 0.0), search.step)
    return edits.with_points(replace(scenario, scene=scene, search=search), scene.scatterers)
