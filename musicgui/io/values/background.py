"""Subtracting a measurement without the targets."""

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.data.pairs import Pairs
from musicgui.data.traces import Traces
from musicgui.io.contents import Contents, Side

_SAME_PLACE = 3e-3  # radians, or a share of the rig's size: enough for numbers rounded to three digits
_SAME_WAVE = 1e-4
_SAME_TIME = 0.01  # of a step: at four samples a cycle, it leaves under 2 % of the background


def _partners(apart: Array, within: float, what: str) -> Array:
    if missing := np.count_nonzero(apart.min(axis=1) > within):
        raise InputError(
            f"The background lacks {missing} of the measurement's {what}. Measure both with the same set-up."
        )
    return apart.argmin(axis=1)


def _channels(side: Side, other: Side, name: str) -> Array:
    """Find the background's channel for each of the measurement's."""
    if np.array_equal(side.points, other.points) and (side.positions is None) == (other.positions is None):
        return np.arange(len(side))
    if side.positions is not None and other.positions is not None:
        spacing = distances(side.positions, side.positions)
        closest = spacing.min(where=spacing > 0, initial=np.inf)  # a neighbour must not stand in for an antenna
        within = min(_SAME_PLACE * np.abs(side.positions).max(), closest / 3)
        return _partners(distances(side.positions, other.positions), within, f"{name} antennas")
    if side.directions is None or other.directions is None:
        raise InputError(
            f"Of the measurement and its background, one has {name} directions and the other has antennas' positions. "
            "Save both in the same form."
        )
    cosines = side.directions @ other.directions.T
    return _partners(np.sqrt(np.maximum(2 - 2 * cosines, 0)), _SAME_PLACE, f"{name} directions")


def subtract(contents: Contents, background: Contents) -> None:
    """Subtract a background in place. It may be in another order, hold more, or state another convention."""
    waves = _partners(np.abs(background.k / contents.k[:, None] - 1), _SAME_WAVE, "frequencies")
    rows = _channels(contents.observation, background.observation, "observation")[contents.pairs.channels[0]]
    columns = _channels(contents.incidence, background.incidence, "incidence")[contents.pairs.channels[1]]
    wanted, held = rows * background.pairs.shape[1] + columns, background.pairs.index
    if held is None:
        values = background.values[np.ix_(waves, wanted)]
    else:
        values, found = np.full(contents.values.shape, np.nan, complex), np.isin(wanted, held)
        values[:, found] = background.values[np.ix_(waves, np.searchsorted(held, wanted[found]))]
    stated = background.metadata.time_convention
    if stated and stated != contents.convention:
        values = values.conj()
    if lost := np.count_nonzero(np.isnan(values) & ~np.isnan(contents.values)):
        if lost == np.count_nonzero(~np.isnan(contents.values)):
            raise InputError("The background has none of the measurement's pairs. Measure both with the same set-up.")
        contents.findings.append(Finding("no_background", count=int(lost)))
    contents.values = contents.values - values


def _times(traces: Traces, background: Traces) -> slice:
    """Where the measurement's times lie among the background's."""
    step = background.time[1] - background.time[0]
    first = round((traces.time[0] - background.time[0]) / step)
    among = slice(max(first, 0), max(first + len(traces.time), 0))
    held = background.time[among]
    if len(held) != len(traces.time) or np.abs(held - traces.time).max() > _SAME_TIME * step:
        raise InputError("The background is not sampled at the measurement's times. Record both with the same set-up.")
    return among


def subtracted(traces: Traces, background: Traces) -> Traces:
    """Subtract background traces, which may be in another order and hold more pairs and times."""
    rows, columns = (
        _channels(Side(positions=own.positions), Side(positions=other.positions), name)[channels]
        for own, other, name, channels in zip(
            traces.sides, background.sides, ("receiving", "transmitting"), traces.pairs.channels, strict=True
        )
    )
    wanted, held = rows * background.pairs.shape[1] + columns, background.pairs.index
    found = np.ones(len(wanted), bool) if held is None else np.isin(wanted, held)
    if not found.any():
        raise InputError("The background has none of the measurement's pairs. Measure both with the same set-up.")
    slots = wanted if held is None else np.searchsorted(held, wanted[found])
    samples = traces.samples[found] - background.samples[slots, _times(traces, background)]
    if not samples.any():
        raise InputError("The background equals the measurement, so nothing is left. Choose the one without targets.")
    findings = [
        Finding("in_background", finding=finding) for finding in background.findings if finding not in traces.findings
    ]
    pairs = traces.pairs
    if not found.all():
        findings.append(Finding("no_background_traces", count=int((~found).sum())))
        pairs = Pairs(pairs.shape, np.flatnonzero(found) if pairs.index is None else pairs.index[found])
    return traces.changed(samples=samples, pairs=pairs, findings=(*traces.findings, *findings))
