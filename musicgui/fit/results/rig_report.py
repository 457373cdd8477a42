"""What a fit says about the instrument, and the data without its faults."""

from typing import Any

import numpy as np

from musicgui.base.findings import Finding
from musicgui.data.measurements import Measurements
from musicgui.data.rig import Rig, RigSide
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import RigTerm


def rig_of(fit: Fit) -> Rig | None:
    """The faults that the fit has found. None if none is evident."""
    if not (fit.all(RigTerm) or fit.problem.faulty):
        return None
    facts: dict[int | None, dict[str, Any]] = {0: {}, 1: {}, None: {}}
    for term in fit.all(RigTerm):
        for whose in term.sides or (None,):
            facts[whose] |= term.facts(fit.model, fit.problem.data)
    observation, incidence = (
        RigSide(gains=np.where(live, gains[len(gains) // 2], np.nan).astype(complex), **facts[side])
        for side, (gains, live) in enumerate(zip(fit.model.gains, fit.problem.live, strict=True))
    )
    return Rig(observation=observation, incidence=incidence, faulty=fit.problem.faulty, **facts[None])


def rig_findings(fit: Fit, rig: Rig | None) -> list[Finding]:
    if rig is None:
        return []
    found = [Finding("faulty_channels", faulty=rig.faulty)] * bool(rig.faulty)
    return found + [Finding("rig", rig=rig, wavelength=2 * np.pi / fit.problem.k.mean())] * bool(fit.all(RigTerm))


def corrected(fit: Fit) -> Measurements:
    """The data without the rig's faults, on their own scale and with the apertures as they were found to be."""
    problem, model = fit.problem, fit.model
    gains = np.where(problem.data.measured, model.pair_gains, 1)
    values = (problem.data.values - model.leaked - (model.signals[-1] - model.values)) * (
        problem.scales[:, None] / gains
    )
    if not problem.data.timed:  # traces keep their pulse, so that their image stays the usual delay-and-sum
        values = values * np.exp(-1j * np.angle(model.response))
    return problem.data.changed(values=values, observation=model.sides[0], incidence=model.sides[1])
