"""About the instrument."""

from collections.abc import Iterator

from musicgui.data.rig import FaultyChannel, Rig, RigSide
from musicgui.notices.wording import Voice, wording

_CHANNELS = {"observation": "receiver", "incidence": "transmitter"}
_FAULTS = {"dead": "dead", "reversed": "wired backwards", "strong": "far too strong", "noisy": "noisy"}
_OF_THE_RECEIVER = {
    "offset": ("Every value has a constant offset of about {} % of the signal.", 100),
    "iq_imbalance": ("The receiver has an IQ imbalance, which adds about {} % of the signal's mirror image.", 100),
    "compression_db": ("The receiver compresses the strongest values by about {} dB.", 1),
    "harmonic_distortion": ("The receiver adds harmonic distortion of about {} % of the signal.", 100),
}


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _either(rig: Rig, name: str) -> list[tuple[str, float]]:
    """Give each side's size of a fault. Sides that agree to within a quarter are named together."""
    sides: dict[str, RigSide] = {"receivers": rig.observation, "transmitters": rig.incidence}
    known = {whose: getattr(side, name) for whose, side in sides.items() if getattr(side, name) is not None}
    if len(known) == 2 and abs(known["receivers"] / known["transmitters"] - 1) < 0.25:
        return [("antennas", sum(known.values()) / 2)]
    return list(known.items())


def sentences(rig: Rig, wavelength: float) -> Iterator[str]:
    """Yield a sentence for each fault that was found, except for faulty channels."""
    for whose, distance in _either(rig, "distance"):
        if distance > 0:
            yield f"The {whose} are about {_rounded(distance / wavelength)} wavelengths away."
        else:
            yield f"The {whose}' waves converge, as toward a point {_rounded(-distance / wavelength)} wavelengths on."
    for whose, error in _either(rig, "distance_error"):
        way = "further from" if error > 0 else "nearer to"
        if error > 1000 * wavelength:
            yield f"The {whose} stand so much further away than stated that their waves are plane."
            continue
        yield f"The {whose} stand about {_rounded(abs(error) / wavelength)} wavelengths {way} the centre than stated."
    spreads = {
        "gain_spread": ("gains differ by about {} %", 100),
        "phase_spread_deg": ("phases differ by about {}°", 1),
        "cable_spread": ("paths differ by about {} wavelengths", 1 / wavelength),
        "pointing_spread_deg": ("directions are off by about {}°", 1),
        "position_spread": ("positions are off by about {} wavelengths", 1 / wavelength),
    }
    for name, (text, factor) in spreads.items():
        yield from (f"The {whose}' {text.format(_rounded(factor * size))}." for whose, size in _either(rig, name))
    for whose, share in _either(rig, "crosstalk"):
        yield f"About {_rounded(100 * share)} % of the signal leaks between neighbouring {whose}."
    if (turn := rig.incidence.turn_deg) is not None:
        way = "anticlockwise" if turn > 0 else "clockwise"
        yield f"The transmitters are turned by about {_rounded(abs(turn))}° {way} against the receivers."
    for name, (text, factor) in _OF_THE_RECEIVER.items():
        if (size := getattr(rig, name)) is not None:
            yield text.format(_rounded(factor * size))
    if rig.drift_gain is not None and rig.drift_phase_deg is not None:
        sizes = f"{_rounded(100 * rig.drift_gain)} % and the phase by {_rounded(rig.drift_phase_deg)}°"
        yield f"During the recording the gain drifts by about {sizes}."
    if rig.leakage is not None:
        yield f"A direct wave or a forward lobe leaks in, with {_rounded(rig.leakage)} times the echoes' energy."
    if rig.element_width is not None:
        yield f"The elements act as about {_rounded(rig.element_width / wavelength)} wavelengths wide."
    if rig.delay is not None:
        yield f"The signal is delayed as by a path of {rig.delay:.3g}."


@wording
def rig(say: Voice, rig: Rig, wavelength: float) -> str:
    off = say("--no-self-calibration", "Self-calibration")
    return " ".join(
        [*sentences(rig, wavelength), f"The result and its error bars allow for this; {off} switches that off."]
    )


@wording
def faulty_channels(say: Voice, faulty: tuple[FaultyChannel, ...]) -> str:
    named = [f"{_CHANNELS[channel.side]} {channel.number} is {_FAULTS[channel.fault]}" for channel in faulty]
    text = "; ".join(named[:12]) + f"; and {len(named) - 12} more are faulty" * (len(named) > 12)
    return f"{text[0].upper()}{text[1:]}. {'They were' if len(named) > 1 else 'It was'} left out; check the wiring."
