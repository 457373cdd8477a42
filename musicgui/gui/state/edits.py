"""Edits, as functions from one scenario to the next."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from musicgui.analysis.settings import Analysis
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.measurements import SWEEP, Measurements
from musicgui.data.region import Region, corners, round_up, sides, spacing
from musicgui.data.rig import Rig
from musicgui.data.steering import Steering
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.physics.directions import Vector
from musicgui.physics.layouts import Layout
from musicgui.physics.rig_faults import BROKEN, FAULTS
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave, region_of
from musicgui.project.settings.schema import value_at as value_at
from musicgui.project.settings.schema import with_value as with_value
from musicgui.workflow import Run


def vector(position: ArrayLike, resolution: float = 0.0) -> Vector:
    """Round a position to the power of ten below `resolution`, so that a dragged point reads well in the table."""
    values = np.asarray(position, float)
    if resolution:
        values = np.round(values, -int(np.floor(np.log10(resolution))))
    x, y, z = (float(f"{value:.12g}") + 0.0 for value in values)
    return x, y, z


def with_points(scenario: Scenario, points: Iterable[Point]) -> Scenario:
    if scenario.scene.dimensions == 2:  # a cylinder has no z of its own
        points = (replace(point, position=(*point.position[:2], 0.0)) for point in points)
    return with_value(scenario, "scene.scatterers", tuple(points))


def with_point(scenario: Scenario, index: int, **changes: Any) -> Scenario:
    points = scenario.scene.scatterers
    edited = (replace(point, **changes) if row == index else point for row, point in enumerate(points))
    return with_points(scenario, edited)


def new_point(scenario: Scenario, position: Vector) -> Point:
    """Make a scatterer as strong as the last one, so both can be seen. The first is sound-soft, with radius λ/20."""
    if scenario.scene.scatterers:
        return replace(scenario.scene.scatterers[-1], position=position, label="")
    k = scenario.scene.wave.k.max()
    return Point(position, float(f"{scenario.scene.space.soft_alpha(np.pi / 10 / k, k):.2g}"))


def added(scenario: Scenario, points: Iterable[Point]) -> Scenario:
    return with_points(scenario, (*scenario.scene.scatterers, *points))


def removed(scenario: Scenario, indices: Sequence[int]) -> Scenario:
    return with_points(scenario, (point for row, point in enumerate(scenario.scene.scatterers) if row not in indices))


def free_place(scenario: Scenario, near: ArrayLike) -> Vector:
    """Give `near` if no scatterer is there, or else a place beside it, toward the region's middle."""
    region = region_of(scenario)
    ends = np.reshape(region.bounds, (3, 2))
    axis = int(np.argmax(np.ptp(ends, axis=1)))
    position = np.array(near, float)
    stride = (np.ptp(ends[axis]) or region.step) / 16 * (1 if position[axis] <= ends[axis].mean() else -1)
    while (np.linalg.norm(scenario.scene.positions - position, axis=1) < abs(stride) / 2).any():
        position[axis] += stride
    return vector(position, abs(stride) / 10)


def duplicated(scenario: Scenario, indices: Sequence[int]) -> Scenario:
    for point in [scenario.scene.scatterers[index] for index in indices]:
        scenario = added(scenario, [replace(point, position=free_place(scenario, point.position))])
    return scenario


def on_grid(region: Region, position: ArrayLike) -> Vector:
    """Find the nearest grid point, with the grid continued outside the region."""
    low, pitch = corners(region)[0], spacing(region)
    return vector(low + pitch * np.rint((np.asarray(position) - low) / pitch), pitch.min() * 1e-6)


def snapped(scenario: Scenario, indices: Sequence[int]) -> Scenario:
    region = region_of(scenario)
    for index in indices:
        scenario = with_point(scenario, index, position=on_grid(region, scenario.scene.scatterers[index].position))
    return scenario


def with_bound(scenario: Scenario, shown: Region, index: int, value: float) -> Scenario:
    """Set one end of the region. The others stay as they are shown, even if they were automatic."""
    bounds = list(scenario.search.bounds or shown.bounds)
    bounds[index] = value
    return replace(scenario, search=SearchRegion(tuple(bounds), scenario.search.step))


def _listed(aperture: Aperture) -> Layout:
    if isinstance(aperture, PlaneWaves):
        return Layout("list", directions=tuple(map(vector, aperture.directions)))
    return Layout("positions", positions=tuple(map(vector, aperture.space.flattened(aperture.places))))


def _wave_like(k: Array) -> Wave:
    """Describe these wavenumbers as a band if they are many and evenly spaced, or else as a list."""
    band = len(k) >= SWEEP and np.allclose(k, np.linspace(k.min(), k.max(), len(k)), rtol=1e-6, atol=0)
    return Wave("k", (float(k[0]), float(k[-1])), count=len(k)) if band else Wave("k", tuple(k.tolist()))


def _scene_like(data: Measurements, noise: Noise, dimensions: int) -> Scene:
    """Make a scene with the data's rig. Backscatter is kept, and any other set of pairs becomes the whole matrix."""
    observation, incidence = map(_listed, data.sides)
    rows, columns = data.pairs.channels
    back, forth = (side.places if len(side.places) else side.headings(np.zeros(3)) for side in data.sides)
    used = data.measured.any(axis=0)
    if observation.layout == incidence.layout and np.allclose(back[rows[used]], forth[columns[used]], 1e-6, 1e-12):
        return Scene(_wave_like(data.k), observation, noise=noise, dimensions=dimensions, pairs="backscatter")
    return Scene(_wave_like(data.k), observation, incidence, noise=noise, dimensions=dimensions)


def _with_faults(scene: Scene, rig: Rig) -> Scene:
    """Give the scene the faults that the fit found, as far as it can have them, averaged over both sides."""
    for name in FAULTS:
        found = [size for part in (rig, rig.observation, rig.incidence) if (size := getattr(part, name, 0) or 0) > 0]
        broken = sum(channel.fault == name for channel in rig.faulty)
        size = broken if name in BROKEN else float(f"{np.mean(found or 0):.2g}")
        with suppress(InputError):
            scene = with_value(scene, f"rig.{name}", size) if size else scene
    return scene


def unsteered(analysis: Analysis) -> Analysis:
    return replace(analysis, **vars(Steering()))


def found_as_scenario(run: Run) -> Scenario:
    """Build a scene from the confident scatterers, with the same rig and noise as large as the residual.

    It is in the space that the fit chose, with a rig whose faults are as large as it found. A body becomes a point.
    Where α is unknown, the strengths are g on the data's scale, and there is no multiple scattering. The steering
    is dropped.
    """
    scenario, data, result = run.scenario, run.outcome.data, run.outcome.result
    found = [scatterer for scatterer in result.scatterers if scatterer.confident]
    if not found:
        raise InputError("There is no confident scatterer to build a scene from.")
    known = found[0].alpha is not None or not found[0].strengths
    scene, analysis, calibration = scenario.scene, unsteered(scenario.analysis), scenario.calibration
    if run.measurement:
        analysis, calibration = replace(analysis, band=None, gate=None), None
        fit, rig = run.outcome.fit, result.rig
        left = np.nanmean(np.abs(fit.residual.values) ** 2) if fit else 0
        echoes = fit.corrected if fit and fit.corrected else data
        delta = float(f"{np.sqrt(1.5 * left) / np.nanmax(np.abs(echoes.values)):.2g}")
        space = fit.fit.problem.data.space if fit else data.space
        scene = _scene_like(data, Noise(delta, 1), space.dimensions)
        scene = _with_faults(scene, rig) if rig else scene
    points, empty = [], Scenario(replace(scene, scatterers=()))
    for scatterer in found:
        point = new_point(empty, vector(scatterer.position, result.region.step / 1000))
        if scatterer.strengths:
            strength = scatterer.strengths[0] if scatterer.alpha is None else scatterer.alpha
            point = replace(point, strength=complex(f"{strength:.4g}"), given_as="alpha" if known else "g")
        points.append(point)
    scene = replace(scene, scatterers=tuple(points), multiple_scattering=known and scene.multiple_scattering)
    search = SearchRegion(result.region.bounds, result.region.step)
    return replace(
        scenario, scene=scene, source=None, analysis=analysis, search=search, unit=run.unit, calibration=calibration
    )


def around_peaks(scenario: Scenario, run: Run) -> Scenario:
    """Shrink the region about the confident scatterers, leaving at least half a wavelength to its edges."""
    result = run.outcome.result
    found = np.array([scatterer.position for scatterer in result.scatterers if scatterer.confident])
    if not len(found):
        raise InputError("There is no confident scatterer to close in on.")
    half = round_up(0.6 * np.ptp(found, axis=0).max() + np.pi / run.outcome.data.k.min())
    middle = np.array(vector((found.min(axis=0) + found.max(axis=0)) / 2, half / 10))
    ends = np.where(sides(result.region) > 0, [vector(middle - half), vector(middle + half)], corners(result.region))
    return replace(scenario, search=SearchRegion(tuple(ends.T.ravel().tolist())))
