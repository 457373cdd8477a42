"""Leaves out the channels and frequencies that the user excludes. The channels that remain keep their numbers."""

from dataclasses import replace

import numpy as np

from musicgui.analysis.settings import Analysis, named
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.messages import Option
from musicgui.data.measurements import Measurements
from musicgui.data.pairs import Pairs
from musicgui.data.rig import SIDE_NAMES, Rig
from musicgui.data.traces import Traces

KINDS = {"exclude_receivers": "receiver", "exclude_transmitters": "transmitter", "exclude_frequencies": "frequency"}
_FEWEST_VALUES = 3  # a point has five real unknowns


def kept(analysis: Analysis, key: str, count: int) -> Array:
    """Mark which of so many receivers, transmitters or frequencies the setting with this key keeps."""
    numbers, kind = getattr(analysis, key), KINDS[key]
    if (highest := max(numbers, default=0)) > count:
        cause = f"There is no {kind} {highest}: the data have {count}, counted from 1."
        raise InputError(f"{cause} Take it out of ", named(key), ".")
    if len(numbers) == count:
        raise InputError(f"Every {kind} is excluded, so nothing is left. Take some out of ", named(key), ".")
    return ~np.isin(np.arange(1, count + 1), numbers)


def _kept_pairs(pairs: Pairs, analysis: Analysis) -> Array:
    receivers = kept(analysis, "exclude_receivers", pairs.shape[0])
    transmitters = kept(analysis, "exclude_transmitters", pairs.shape[1])
    return receivers[pairs.channels[0]] & transmitters[pairs.channels[1]]


def _check_left(left: Array, least: int, what: str) -> None:
    if (count := int(np.count_nonzero(left))) < least:
        rest = f"only {count} {what}{'s' * (count > 1)}" if count else f"no measured {what}"
        raise InputError(f"The exclusions leave {rest}, which is too little to locate anything. Exclude less.")


def remaining_values(data: Measurements, analysis: Analysis) -> Measurements:
    """Mark the excluded channels as not measured, and drop the frequencies that are excluded or left empty."""
    if not analysis.steering.excludes:
        return data
    used = data.measured & _kept_pairs(data.pairs, analysis)
    waves = kept(analysis, "exclude_frequencies", len(data.k)) & used.any(axis=1)
    _check_left(data.filled[waves][used[waves]], _FEWEST_VALUES, "value")
    return data.changed(values=np.where(used, data.values, np.nan)[waves], k=data.k[waves])


def remaining_traces(traces: Traces, analysis: Analysis) -> Traces:
    """Drop the traces of the excluded channels."""
    if analysis.exclude_frequencies:
        cause = "Time traces have no list of frequencies to exclude from. Remove "
        raise InputError(
            cause, named("exclude_frequencies"), ", and choose the frequencies ", Option("band", "with"), "."
        )
    if not analysis.steering.excludes:
        return traces
    rows = np.flatnonzero(_kept_pairs(traces.pairs, analysis))
    samples, index = traces.samples[rows], traces.pairs.index
    _check_left(np.ptp(samples, axis=1), 1, "echo")
    return traces.changed(samples=samples, pairs=Pairs(traces.pairs.shape, rows if index is None else index[rows]))


def remaining_rig(rig: Rig, analysis: Analysis) -> Rig:
    """Leave out the faults that a saved calibration knows of the excluded channels."""
    excluded = dict(zip(SIDE_NAMES, (analysis.exclude_receivers, analysis.exclude_transmitters), strict=True))
    faulty = tuple(channel for channel in rig.faulty if channel.number not in excluded[channel.side])
    return rig if faulty == rig.faulty else replace(rig, faulty=faulty)
