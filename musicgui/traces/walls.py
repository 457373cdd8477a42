"""What traces show before any region is chosen: the pulse's band, the ring-down, walls, and so where to search."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.data.region import Region, bounds_between, checked_bounds, round_down, step_that_fits
from musicgui.data.traces import Traces
from musicgui.physics.apertures.elements import Elements
from musicgui.regions.default_region import default_bounds
from musicgui.traces.band import Span, power_spectrum, spread

_TRACES = 64  # that are looked at
_FLAT = 0.02  # an array's thickness over its width, below which it is a line or a plane
_NEARLY_ALL = 0.85  # of the traces; a few elements may be dead or badly coupled
_LOUD = 0.3  # of a trace's strongest echo
_ABOVE_NOISE = 4  # times the median envelope; noise passes it in one sample of 65,000
_RINGING = 2.5  # times the median envelope, under which the ring-down has ended
_STEEPEST = 0.09  # the slope of a wall, about 5°
_TILTS = 10  # the most that are tried to each side
_FOCUSED = 0.7  # coherence along a point's delays, from which an echo may be a point's
_MOST_POINTS = 160_000
_MOST_SUMS = 4e8  # points times pairs, which are imaged in a second or two
_DEEPEST = 400  # pulse lengths, each of which needs two frequencies
_NARROWEST = 0.3  # of the depth, which a small array's beam spans
_NEAREST = 0.15  # of the aperture; nearer echoes drown in the waves that run along the surface


@dataclass(frozen=True, eq=False)
class Face:
    """The line or the plane in which the elements stand."""

    centre: Array
    along: Array  # [1 or 2, 3], unit vectors

    def across(self, points: Array) -> Array:
        return (points - self.centre) @ self.along.T

    def depths(self, points: Array) -> Array:
        return np.linalg.norm(points - self.centre - self.across(points) @ self.along, axis=-1)


@dataclass(frozen=True, eq=False)
class Wall:
    depth: float  # at which its echo begins, under the face's centre
    slopes: Array  # along the face

    def under(self, across: Array) -> Array:
        return self.depth + across @ self.slopes


@dataclass(frozen=True, eq=False)
class Overview:
    band: Span
    face: Face | None  # None for a ring, or any array that is not flat
    quiet_from: float = 0.0  # the depth at which the ring-down has ended
    walls: tuple[Wall, ...] = ()  # the nearest first


def ends_of(traces: Traces, rows: Array | slice = slice(None)) -> tuple[Array, Array]:
    """Where these pairs' receivers stand, and their transmitters."""
    receivers, transmitters = traces.pairs.channels
    return traces.observation.positions[receivers[rows]], traces.incidence.positions[transmitters[rows]]


def depths_covered(traces: Traces) -> Span:
    """Return the depths of the first sample and the last, which are half their paths."""
    first, last = np.maximum(traces.time[[0, -1]] - traces.delay, 0) * traces.speed / 2
    return float(first), float(last)


def closest_pairs(traces: Traces, most: int) -> Array:
    """Pick pairs from all over the array whose two elements stand close together."""
    apart = np.linalg.norm(np.subtract(*ends_of(traces)), axis=1)
    enough = min(max(traces.pairs.shape), len(apart)) - 1
    rows = np.flatnonzero(apart <= np.partition(apart, enough)[enough])
    return rows[spread(len(rows), most)]


def _face(traces: Traces) -> Face | None:
    places = np.vstack([side.positions for side in traces.sides])
    centre = (places.min(axis=0) + places.max(axis=0)) / 2
    _, sizes, axes = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    along = axes[sizes > _FLAT * sizes[0]]
    if len(along) not in (1, 2):
        return None
    mean = places.mean(axis=0)
    return Face(mean + (centre - mean) @ along.T @ along, along)


def _analytic(traces: Traces, rows: Array, band: Span) -> Array:
    """Compute the analytic signal within the band, less the line through each trace's ends, whose jump would ring."""
    samples, count = traces.samples[rows], len(traces.time)
    samples = samples / (np.abs(samples).max() or 1)
    samples -= np.linspace(samples[:, 0], samples[:, -1], count, axis=1)
    size = scipy.fft.next_fast_len(count + count // 4)
    frequencies = scipy.fft.rfftfreq(size, traces.time[1] - traces.time[0])
    inside = np.clip(np.minimum(frequencies - band[0], band[1] - frequencies) / (band[1] - band[0]) * 3, 0, 1)
    taper = np.sin(np.pi / 2 * inside, dtype=np.float32) ** 2
    return scipy.fft.ifft(scipy.fft.rfft(samples, size) * taper, size)[:, :count]


def _ring_down(envelopes: Array) -> int:
    """The number of cells at the start that are loud in most traces."""
    usual = np.median(envelopes, axis=0)
    loud = scipy.ndimage.maximum_filter1d(usual, 3) > max(_RINGING * np.median(usual), 0.01 * usual.max())
    start = int(np.argmax(loud[:3]))
    return start + int(np.argmin(loud[start:])) if loud[start] else 0


def _grid(halves: Array, counts: Array) -> Array:
    """List slopes from −halves to halves along each axis, the gentlest first."""
    axes = (np.linspace(-half, half, 2 * count + 1) * (count > 0) for half, count in zip(halves, counts, strict=True))
    slopes = np.array(list(itertools.product(*axes)))
    return slopes[np.argsort(np.abs(slopes).sum(axis=1), kind="stable")]


def _from_a_point(phasors: Array, across: Array, depth: float, k: float) -> bool:
    """Whether an echo is a point's. Far from a small array it is nearly as flat as a wall's, but its phase curves."""
    steps = np.clip(np.ceil(6 * _STEEPEST * k * np.abs(across).max(axis=0)), 1, 40).astype(int)
    tilts = np.exp(-2j * k * _grid(np.full(len(steps), 2 * _STEEPEST), steps) @ across.T)
    curved = phasors * np.exp(-1j * k * np.sum(across**2, axis=1) / depth)
    plane, point = (np.abs(tilts @ trial).max() / len(phasors) for trial in (phasors, curved))
    return bool(point > max(plane, _FOCUSED))


def _walls(echoes: Array, depths: Array, across: Array, quiet: int, cell: float, k: float) -> tuple[Wall, ...]:
    """Find flat echoes that nearly all traces share.

    `echoes` and `depths` are [trace, cell]: the strongest analytic sample in each cell, and where it lies.
    """
    envelopes, rows = np.abs(echoes), np.arange(len(echoes))
    level = np.maximum(_LOUD * envelopes[:, quiet:].max(axis=1, keepdims=True), _ABOVE_NOISE * np.median(envelopes))
    loud = envelopes > level
    loud[:, :quiet] = False
    steps = np.minimum(_STEEPEST * np.abs(across).max(axis=0) // cell, _TILTS).astype(int)
    slopes = _grid(np.full(len(steps), _STEEPEST), steps)
    shifts = np.rint(slopes @ across.T / cell).astype(int)
    room, cells = np.abs(shifts).max() + 1, loud.shape[1]
    shifted = np.lib.stride_tricks.sliding_window_view(np.pad(loud, ((0, 0), (room, room))), cells, axis=1)
    exact, near = np.empty((2, len(slopes), cells))
    for tilt, shift in enumerate(shifts + room):
        exact[tilt] = shifted[rows, shift].mean(axis=0)
        near[tilt] = (shifted[rows, shift] | shifted[rows, shift + 1]).mean(axis=0)
    walls = []
    for (run,) in scipy.ndimage.find_objects(scipy.ndimage.label(near.max(axis=0) >= _NEARLY_ALL)[0]):
        tilt = int(np.argmax((exact[:, run.start : run.stop + 1] ** 4).sum(axis=1)))
        within = np.clip(np.arange(run.start, min(run.stop + 1, run.start + 4)) + shifts[tilt][:, None], 0, cells - 1)
        at = rows, within[rows, envelopes[rows[:, None], within].argmax(axis=1)]
        phasors = np.exp(1j * (2 * k * depths[at] - np.angle(echoes[at])))
        if not _from_a_point(phasors, across, float(np.median(depths[at])), k):
            onset = float(np.median(depths[:, run.start])) - cell
            walls.append(Wall(onset, np.linalg.lstsq(across - across.mean(axis=0), depths[at])[0]))
    return tuple(walls)


def overview(traces: Traces) -> Overview:
    """Find the pulse's band, the end of the ring-down and the walls, from a few pulse-echo traces."""
    count, step = len(traces.time), traces.time[1] - traces.time[0]
    everywhere = np.zeros(len(traces.pairs), int)
    band, face = power_spectrum(traces, everywhere + count // 8, everywhere + count).band, _face(traces)
    rows, (first, last) = closest_pairs(traces, _TRACES), depths_covered(traces)
    cell = traces.speed / (band[1] - band[0]) / 2  # about the depth that the pulse resolves
    if face is None or len(rows) < 4 or last - first < 8 * cell:
        return Overview(band, face)
    receivers, transmitters = ends_of(traces, rows)
    analytic, halves = _analytic(traces, rows, band), np.linalg.norm(receivers - transmitters, axis=1)[:, None] / 2
    fine = first + cell / 6 * np.arange(int((last - first) / cell) * 6)
    index = np.rint((2 * np.hypot(fine, halves) / traces.speed + traces.delay - traces.time[0]) / step).astype(int)
    index = np.clip(index, 0, count - 1).reshape(len(rows), -1, 6)
    trace = np.arange(len(rows))[:, None]
    index = np.take_along_axis(index, np.abs(analytic[trace[..., None], index]).argmax(axis=2)[..., None], 2)[..., 0]
    echoes = analytic[trace, index]
    depths = np.sqrt(np.maximum(((traces.time[index] - traces.delay) * traces.speed / 2) ** 2 - halves**2, cell**2))
    quiet = _ring_down(np.abs(echoes))
    k = float(np.angle(np.vdot(analytic[:, :-1], analytic[:, 1:]))) / step / traces.speed
    walls = _walls(echoes, depths, face.across((receivers + transmitters) / 2), quiet, cell, k)
    return Overview(band, face, first + quiet * cell, walls)


def _forward(traces: Traces, face: Face) -> Array:
    """The way that the elements face; or else along z, y or x, whichever first stands across the array."""
    stated = [side.normals.mean(axis=0) for side in traces.sides if isinstance(side, Elements)]
    ways = [way - way @ face.along.T @ face.along for way in (*stated, *np.eye(3)[::-1])]
    return next(way / np.linalg.norm(way) for way in ways if np.linalg.norm(way) > 0.5)


def _surrounds(face: Face, places: Array) -> bool:
    """Whether the elements surround a space, as a ring does, and so look inward."""
    radii = np.linalg.norm(face.across(places) - face.across(places).mean(axis=0), axis=1)
    return len(face.along) == 2 and len(np.unique(places, axis=0)) > 4 and radii.min() > 0.6 * radii.max()


def _bounds(traces: Traces, seen: Overview) -> tuple[float, ...]:
    places, face = np.vstack([side.positions for side in traces.sides]), seen.face
    if face is None or _surrounds(face, places):
        return default_bounds(2 * np.pi * np.array(seen.band[:1]) / traces.speed, *traces.sides)
    pulse, (first, last) = traces.speed / (seen.band[1] - seen.band[0]), depths_covered(traces)
    halves = np.abs(face.across(places)).max(axis=0)
    near = max(seen.quiet_from, first, 2 * pulse)
    fronts = [wall.depth - np.abs(wall.slopes) @ halves - pulse for wall in seen.walls]
    far = next((front for front in fronts if front > near + 2 * pulse), max(last, near + pulse))
    far = min(far, near + pulse * min(_DEEPEST, limits.ENTRIES / len(traces.pairs) / 4))
    near = max(near, min(2 * _NEAREST * halves.max(), far / 4))
    reach = np.maximum(halves, _NARROWEST * far / 2) @ np.abs(face.along)
    ends = face.centre + np.outer([near, far], _forward(traces, face))
    low, high = ends.min(axis=0) - reach, ends.max(axis=0) + reach
    flat = high - low < pulse / 2
    low[flat] = high[flat] = ((low + high) / 2)[flat]
    digits = 1 - math.floor(math.log10(2 * pulse))
    return bounds_between(low.round(digits), high.round(digits))


def region_for(traces: Traces, seen: Overview, bounds: tuple[float, ...] | None, step: float | None) -> Region:
    """Choose what is None of the region: in front of the array, past the ring-down and short of the first wall.

    The step is a third of the shortest wavelength or less, unless the grid would then be slow to image.
    """
    bounds = bounds or _bounds(traces, seen)
    if step is None:
        extent = np.diff(np.reshape(checked_bounds(bounds), (3, 2))).ravel()
        step = min(traces.speed / seen.band[1] / 3, extent.max() / 100 or np.inf)
        most = np.clip(_MOST_SUMS / len(traces.pairs), 32**3, _MOST_POINTS)
        step = step_that_fits(extent, round_down(step), int(most))
    return Region(bounds, step)
