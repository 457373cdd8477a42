"""The terms of the fit, a file for each kind. `term.py` says what a term answers."""

from collections.abc import Callable

from musicgui.fit.model import Model
from musicgui.fit.terms import crosstalk, distance, distortion, drift, gains, leakage, placement, pointing, radius, turn
from musicgui.fit.terms.term import RigTerm

RIG_TERMS: tuple[Callable[[Model], list[RigTerm]], ...] = tuple(
    kind.offers for kind in (gains, pointing, placement, distance, radius, turn, leakage, drift, crosstalk, distortion)
)
"""Each takes a model, and lists the terms that could apply to it, at zero. The search uses those that the data show."""
