"""For each pair, the samples in which the region can echo."""

from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region, corners, lattice
from musicgui.data.traces import Traces
from musicgui.traces.band import PowerSpectrum, Span, power_spectrum
from musicgui.traces.walls import Overview, closest_pairs, depths_covered, ends_of

# In units of one over the band's width. A Gaussian pulse is down to 1 % at 2.4, and real ones ring on for longer.
_BEFORE, _AFTER, _EDGE = 2.5, 4.0, 2.0
_NEAR_LIMIT = 0.95  # of half the sampling rate


@dataclass(frozen=True, eq=False)
class Gates:
    """Each pair's time window, in samples. It rises from its start over `edge` of them, and falls to its stop."""

    traces: Traces
    starts: Array
    stops: Array
    automatic: tuple[Array, Array]  # the same before the user's gate narrowed them
    reach: tuple[Array, Array]  # the region's first echo and its last, which may lie outside the trace
    edge: int
    spectrum: PowerSpectrum
    band: Span  # in use
    findings: tuple[Finding, ...]


def _distances(points: Array, places: Array) -> Array:
    offsets = points - places
    return np.sqrt(np.einsum("...a,...a->...", offsets, offsets)) + 1e-30


def _paths(traces: Traces, region: Region, progress: Progress) -> Array:
    """Each pair's shortest path by way of the region, by Weiszfeld's iteration; and its longest, by way of a corner."""
    paths = np.empty((2, len(traces.pairs)))
    for rows in blocks(len(traces.pairs), 2**15):
        progress(rows.start / len(traces.pairs), "Gating")
        one, other = ends_of(traces, rows)
        nearest = np.clip((one + other) / 2, *corners(region))
        for _ in range(12):
            back, forth = _distances(nearest, one), _distances(nearest, other)
            nearest = np.clip(one + (other - one) * (back / (back + forth))[:, None], *corners(region))
        ends = lattice(region, 2)[:, None]
        paths[:, rows] = back + forth, (_distances(ends, one) + _distances(ends, other)).max(axis=0)
    return paths


def _wall_paths(traces: Traces, region: Region, seen: Overview) -> Array:
    """Return each pair's path by way of the first wall behind the region, in whose echo later ones are lost."""
    if face := seen.face:
        ends, (one, other) = lattice(region, 2), ends_of(traces)
        for wall in seen.walls:
            if (wall.under(face.across(ends)) >= face.depths(ends)).all():
                return np.hypot(2 * wall.under(face.across((one + other) / 2)), _distances(one, other))
    return np.full(len(traces.pairs), np.inf)


def _coverage(traces: Traces, region: Region, slack: float) -> list[Finding]:
    """Warn if the traces miss part of the region. A point is covered if they hold its echo at the nearest pair."""
    points, (first, last) = lattice(region, 7)[:, None], depths_covered(traces)
    one, other = ends_of(traces, closest_pairs(traces, 256))
    nearest = (_distances(points, one) + _distances(points, other)).min(axis=1) / 2
    if nearest.min() >= first - slack and nearest.max() <= last + slack:
        return []
    return [Finding("region_partly_covered", covered=(first, last), region=(nearest.min(), nearest.max()))]


def _missed(traces: Traces, paths: Array) -> InputError:
    first, last = depths_covered(traces)
    return InputError(
        f"The traces miss the region. At {traces.speed:g} m/s they cover depths from {first:.4g} to {last:.4g} m, and "
        f"the region lies {paths[0].min() / 2:.4g} to {paths[1].max() / 2:.4g} m from the elements. Give the region "
        "in metres and within those depths, or check the speed and the delay."
    )


def _band(spectrum: PowerSpectrum, given: Span | None, limit: float) -> tuple[Span, list[Finding]]:
    low, high = given or spectrum.band
    if low >= limit:
        raise InputError(
            f"The band starts at {low:.6g} Hz, but the traces hold nothing above {limit:.6g} Hz, which is half their "
            "sampling rate. Lower the band, or leave it out."
        )
    near = high > _NEAR_LIMIT * limit and (given is not None or spectrum.evident)
    return (low, min(high, limit)), [Finding("band_at_sampling_limit", high=high, limit=limit)] * bool(near)


def gates_for(
    traces: Traces,
    region: Region,
    seen: Overview,
    band: Span | None = None,
    gate: Span | None = None,
    progress: Progress = silent,
) -> Gates:
    """Gate each pair to the region's echoes. `band`, in Hz, replaces the one found, and `gate` narrows every pair's."""
    count, step = len(traces.time), float(traces.time[1] - traces.time[0])
    paths = _paths(traces, region, progress)
    lengths = (*paths, _wall_paths(traces, region, seen))
    first, last, wall = ((path / traces.speed + traces.delay - traces.time[0]) / step for path in lengths)
    if not ((first < count - 1) & (last > 0)).any():
        raise _missed(traces, paths)
    opens, closes = (np.array(gate) - traces.time[0]) / step if gate else (0, count)

    def around(width: float, opens: float, closes: float) -> tuple[Array, Array]:
        unit = 1 / (width * step)
        starts = np.clip(np.maximum(first - (_BEFORE + _EDGE) * unit, opens), 0, count).astype(int)
        stops = np.minimum(np.minimum(last + (_AFTER + _EDGE) * unit, np.maximum(wall, first)), closes)
        return starts, np.clip(np.ceil(stops), starts, count).astype(int)

    def used(width: float) -> tuple[Array, Array]:
        starts, stops = around(width, opens, closes)
        if gate and (stops - starts).max() < 4:
            begins, ends = traces.time[0] + step * np.clip([first.min(), last.max()], 0, count - 1)
            raise InputError(
                f"The gate from {gate[0]:.4g} to {gate[1]:.4g} s leaves nothing of the region's echoes, which come "
                f"from {begins:.4g} to {ends:.4g} s. Widen the gate, or leave it out."
            )
        if (stops - starts).max() < 4:
            raise _missed(traces, paths)
        return starts, stops

    progress(1, "Finding the band")
    spectrum = power_spectrum(traces, *used(seen.band[1] - seen.band[0]))
    width = spectrum.band[1] - spectrum.band[0]
    chosen, findings = _band(spectrum, band, 0.5 / step)
    findings += _coverage(traces, region, traces.speed / width)
    edge = max(round(_EDGE / (width * step)), 1)
    return Gates(traces, *used(width), around(width, 0, count), (first, last), edge, spectrum, chosen, tuple(findings))
