"""The terms of the fit, a file for each kind. `term.py` says what a term answers."""

from musicgui.fit.terms import distance, gains, leakage, placement, pointing, radius

RIG_TERMS = (gains.offers, pointing.offers, placement.offers, distance.offers, radius.offers, leakage.offers)
"""Each takes a model, and lists the terms that could apply to it, at zero. The search uses those that the data show."""
