"""What the window says of a rig: in the Rig view, and when a result becomes a scene."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.result import Result
from musicgui.data.rig import Rig
from musicgui.notices.rig import faulty_channels, sentences
from musicgui.notices.wording import Voice


def without_rig(fitted: bool, self_calibration: bool) -> tuple[str, str]:
    """Return a headline and an explanation, for a result without faults of the rig."""
    if not self_calibration:
        return "Self-calibration is off.", "The rig is taken for ideal. Tick Self-calibration to learn its faults."
    if not fitted:
        return "There is no fit.", "The rig's faults are learnt by fitting the model, so nothing is known of them."
    return (
        "No fault of the rig is evident.",
        "Errors of gain, pointing or distance, leakage, crosstalk, drift, a receiver's distortion or faulty channels "
        "do not explain these data clearly better.",
    )


def with_rig(say: Voice, rig: Rig, k: Array) -> str:
    parts = [faulty_channels(say, rig.faulty)] if rig.faulty else []
    parts += sentences(rig, 2 * np.pi / k.mean())
    if all(np.allclose(side.gains[np.isfinite(side.gains)], 1) for side in (rig.observation, rig.incidence)):
        parts.append("No differences of gain or phase are evident, so they are taken as 1 and 0°.")
    elif len(k) > 1:
        parts.append("Gains and phases are shown for the middle of the band.")
    return " ".join(parts)


def about_scene(result: Result, measured: bool) -> str:
    """How a scene that is made from this result differs from it; empty if it does not."""
    bodies = any(scatterer.order for scatterer in result.scatterers if scatterer.confident)
    parts = ["Each body became a point at its centre, with its monopole's strength."] * bodies
    if measured and result.rig:
        parts.append("The rig's faults are as large as were found, but drawn anew.")
        if result.rig.harmonic_distortion or result.rig.incidence.turn_deg:
            parts.append("Harmonic distortion and a turn of the transmitters are not simulated.")
    return " ".join(parts)
