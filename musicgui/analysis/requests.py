"""Refuses steering that no fit could honour. Each error names the cause and the cure."""

import numpy as np

from musicgui.analysis.settings import Analysis, named
from musicgui.base.arrays import Array, distances
from musicgui.base.errors import InputError
from musicgui.base.messages import Message, Phrase
from musicgui.data.measurements import Measurements, channels_in_use, is_sweep
from musicgui.data.region import Region, corners, free_axes, sides
from musicgui.notices.wording import place

_PLACES = "known", "dismissed", "search_from"
_SAME_PLACE = 1e-3  # wavelengths
_ON_ANTENNA = 1e-2  # wavelengths; the antenna's field is infinite at its own place
_FURTHEST = 3  # from the region, in its own lengths; a slip between mm and cm goes further
_MOST_ROWS = 200  # each one beyond those found costs a scan of the region


def first_request(analysis: Analysis) -> Phrase:
    """Name one of the settings by which this analysis steers the fit."""
    return named(next((key for key in _PLACES if getattr(analysis, key)), "count"))


def _refusal(key: str, position: Array, fault: object, cure: str) -> InputError:
    return InputError(f"The place {place(position)} in ", named(key), " ", fault, f". {cure}")


def check_consistent(analysis: Analysis, tolerance: float = 0.0) -> None:
    """Refuse requests that contradict each other. Places within the `tolerance` count as one."""
    if analysis.steering.needs_fit and not analysis.fit:
        cure = Phrase("turn the fit on with --fit", "tick “Fit the model”")
        raise InputError(first_request(analysis), " steers the fit, which is off. Remove it, or ", cure, ".")
    if analysis.count is not None and analysis.count < (held := len(analysis.known)):
        cause = f" is {analysis.count}, but {held} known scatterer{'s are' if held > 1 else ' is'} always listed."
        raise InputError(named("count"), f"{cause} Raise it to {held} or more, or hold fewer.")
    places = {key: np.reshape(getattr(analysis, key), (-1, 3)) for key in _PLACES}
    for key, rows in places.items():
        if len(rows) > _MOST_ROWS:
            raise InputError(named(key), f" has {len(rows):,} places, past the limit of {_MOST_ROWS}. Give fewer.")
        for position in rows[np.tril(distances(rows, rows) <= tolerance, -1).any(axis=1)]:
            raise _refusal(key, position, "is given twice", "Remove one of the two.")
    for position in places["known"][(distances(places["known"], places["dismissed"]) <= tolerance).any(axis=1)]:
        raise _refusal("known", position, Message("is also in ", named("dismissed")), "Remove it from one of them.")


def _check_place(key: str, position: Array, data: Measurements, region: Region, wavelength: float) -> None:
    if data.dimensions == 2 and abs(position[2]) > _SAME_PLACE * wavelength:
        raise _refusal(key, position, "is off the plane z = 0, in which 2-D data lie", "Give it z = 0.")
    gap = float(np.linalg.norm(position - np.clip(position, *corners(region))))
    if gap > _FURTHEST * max(sides(region).max(), wavelength):
        cure = "Check its unit, or move the region there."
        raise _refusal(key, position, f"lies {gap / wavelength:.3g} wavelengths outside the region", cure)
    for side, name in zip(data.sides, ("receiver", "transmitter"), strict=True):
        apart = np.linalg.norm(data.space.flattened(side.places - position), axis=1)
        if apart.min(initial=np.inf) < _ON_ANTENNA * wavelength:
            raise _refusal(key, position, f"is on {name} {apart.argmin() + 1}", "Move it away from the antenna.")


def capacity(data: Measurements, region: Region) -> int:
    """The most scatterers that the data can determine.

    Their real unknowns cannot outnumber the real values. Nor can they outnumber the channels at all frequencies, which
    is already twice the rank of a square matrix.
    """
    unknowns = len(free_axes(region)) + 2 * (1 if is_sweep(data) else len(data.k))
    channels = sum(int(used.sum()) for used in channels_in_use(data))
    return min(2 * int(data.measured.sum()) // unknowns, channels * len(data.k), _MOST_ROWS)


def check_possible(analysis: Analysis, data: Measurements, region: Region, searchable: bool) -> None:
    """Refuse steering that these data cannot honour. `searchable` is false if the region is too large to fit."""
    wavelength = 2 * np.pi / data.k.max()
    check_consistent(analysis, _SAME_PLACE * wavelength)
    if not searchable:
        cause = " steers the fit, but the region is too many wavelengths wide to be fitted."
        raise InputError(first_request(analysis), f"{cause} Shrink the region.")
    most, placed = capacity(data, region), len(analysis.known) + len(analysis.search_from)
    if (wanted := max(analysis.count or 0, placed)) > most:
        asking = named("count") if wanted > placed else first_request(analysis)
        cause = f" asks for {wanted:,} scatterers, but a fit to these data can hold at most {most}."
        raise InputError(asking, f"{cause} Ask for fewer.")
    for key in _PLACES:
        for position in getattr(analysis, key):
            _check_place(key, np.array(position), data, region, wavelength)


def check_count_met(analysis: Analysis, rows: int) -> None:
    if analysis.count is not None and rows < analysis.count:
        cause = f" is {analysis.count}, but the region has only {rows} separate places at which to list a row."
        raise InputError(named("count"), f"{cause} Lower it, or enlarge the region.")
