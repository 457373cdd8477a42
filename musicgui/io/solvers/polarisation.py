"""Picking one of a file's components, and giving those along θ̂ and φ̂ one sign."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, shorten
from musicgui.base.messages import Option
from musicgui.io.choices.origins import GIVEN, Origins
from musicgui.io.choices.questions import Unanswered, pick_one, trace_question

_EMPTY = 1e-6  # of the strongest component: 120 dB down, far below a solver's accuracy. CST writes zero as −200 dB.
_ALIGNED = 1e-4  # in radians; above the rounding of angles to three decimals of a degree
_SPHERICAL = re.compile(r"(?:r?E|F|Complex\w*RCS)?[ _]?(?:theta|phi)\b", re.IGNORECASE)
_OTHER = re.compile(r"(?:r?E[ _]?(?:[xyz]|L3[xy]|[LR]HCP)|Left|Right|Copol|Cross|Horiz|Verti)\b", re.IGNORECASE)


def is_spherical(name: str) -> bool:
    return _SPHERICAL.match(name) is not None


def is_component(name: str) -> bool:
    return is_spherical(name) or _OTHER.match(name) is not None


def named(asked: str, names: Sequence[str]) -> str:
    """Find a trace by its name in any letter case, or by a unique ending such as theta for Etheta."""
    plain = asked.strip().lower()
    for matches in (
        [name for name in names if name == asked],
        [name for name in names if name.lower() == plain],
        [name for name in names if name.lower().endswith(plain)],
    ):
        if len(matches) == 1:
            return matches[0]
    cause = f"The file has no trace {shorten(asked)}; it has {first_few(names)}."
    raise Unanswered({"trace": pick_one("trace", cause, names)})


def pick(traces: Mapping[str, Array], asked: str | None, origins: Origins) -> str:
    """Pick the trace that was asked for, or the only one with data."""
    peaks = {name: np.abs(np.nan_to_num(values)).max() for name, values in traces.items()}
    floor = _EMPTY * max(peaks.values()) if all(map(is_component, traces)) else 0
    held = [name for name, peak in peaks.items() if peak > floor] or list(traces)[:1]
    if asked:
        if (name := named(asked, list(traces))) not in held:
            raise InputError(f"The trace {name} holds nothing. Pick {first_few(held)} ", Option("trace", "with"), ".")
        origins.note("trace", GIVEN, name)
        return name
    if len(held) > 1:
        raise Unanswered(trace_question(held, "polarisations" if floor else "traces"))
    if held[0]:
        origins.note("trace", "the only one that holds anything" if len(traces) > 1 else "the header", held[0])
    return held[0]


def signs(theta: Array, phi: Array) -> Array:
    """What makes a component along θ̂ or φ̂ continuous: 1, −1, or NaN for a row to leave out.

    Both unit vectors turn over across a pole, and at the pole they turn with φ. In a cut through the poles, φ̂ is made
    the same normal everywhere. Otherwise θ is brought within 0 to 180°, and a pole keeps one φ.
    """
    at_pole = np.abs(np.sin(theta)) < _ALIGNED
    turn = phi - phi[np.argmin(at_pole)]
    in_cut = np.abs(np.sin(turn)) < _ALIGNED
    if in_cut[~at_pole].all() and np.ptp(np.cos(theta)) > _ALIGNED:
        return np.where(in_cut, np.sign(np.cos(turn)), np.nan)
    result = np.where(at_pole, 1.0, np.sign(np.sin(theta)))
    for pole in (at_pole & (np.cos(theta) > 0), at_pole & (np.cos(theta) < 0)):
        result[pole & (np.abs(np.sin((phi - phi[np.argmax(pole)]) / 2)) > _ALIGNED)] = np.nan
    return result
