"""A simulated rig's faults: their sizes, and one rig drawn at random with them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, positive, whole
from musicgui.base.messages import FormPhrase, Key, Message
from musicgui.physics.apertures import Antennas, Aperture, Distant, PlaneWaves
from musicgui.physics.directions import tangents, turned
from musicgui.physics.leakage import direct_wave, same_antennas
from musicgui.units.quantities import ANGLE, LENGTH, PATH, SHARE
from musicgui.units.setting import setting

Sides = tuple[Aperture, Aperture]

BROKEN = ("dead", "reversed", "noisy")
_LOUDNESS = 10  # a noisy channel's noise amplitude over the others': 20 dB, as behind a failing amplifier
_RANGES = {
    "gain_spread": ("The spread of the gains", 1, "1, which is 100 %"),  # so that 20, meant as 20 %, is refused
    "phase_spread_deg": ("The spread of the phases", 180, "180°"),  # by then all phases are equally likely
    "pointing_spread_deg": ("The spread of the pointing", 20, "20°"),  # `turned` falls 4 % short at this angle
    "position_spread": ("The spread of the positions", 1e20, "1e20"),
    "leakage": ("The leakage", 1e12, "1e12"),
    "delay": ("The delay", 1e20, "1e20"),
    "response_ripple": ("The ripple of the response", 1, "1, which is 100 %"),
    "cable_spread": ("The spread of the cables", 1e20, "1e20"),
    "offset": ("The offset", 10, "10, which is 1000 %"),
    "iq_imbalance": ("The IQ imbalance", 1, "1, which is 100 %"),
    "compression_db": ("The compression", 40, "40 dB"),
    "crosstalk": ("The crosstalk", 1, "1, which is 100 %"),
    "drift_gain": ("The drift of the gain", 1, "1, which is 100 %"),
    "drift_phase_deg": ("The drift of the phase", 360, "360°"),
}
_OF_DIRECTIONS = {"pointing_spread_deg": "A pointing error", "distance": "An unstated distance"}
_OF_ANTENNAS = {"position_spread": "A position error", "leakage": "Leakage"}
OF_A_BAND = {"delay": "A delay", "response_ripple": "A ripple", "cable_spread": "A spread of the cables"}
# A new stream goes last, or all are redrawn.
_STREAMS = ("gain", "phase", "pointing", "position", "leakage", "broken", "response", "cable", "offset")
_RIPPLES = np.arange(1, 5)  # half periods over the band: a transducer's or a horn's response has a few humps
_SPREAD = "as a standard deviation over the channels."
_STEADY = "from the first value to the last. The transmitters are recorded one after another."
_AT_RANDOM = "They are drawn from both sides, by the seed."


@dataclass(frozen=True)
class RigFaults:
    """The sizes of a rig's faults. Spreads are standard deviations over the channels, named as the fit names them."""

    # fmt: off
    gain_spread: float = setting(0.0, "Gain error", f"Of each channel's gain, {_SPREAD}",  # of its logarithm
        since=2, dimension=SHARE, percent=True, empty="none", study=(0, 0.02, 0.05, 0.1, 0.2, 0.4))
    phase_spread_deg: float = setting(0.0, "Phase error", f"Of each channel's phase, {_SPREAD}",
        since=2, dimension=ANGLE, empty="none", study=(0, 2, 5, 10, 20, 40))
    pointing_spread_deg: float = setting(0.0, "Pointing error", f"Of each direction about each axis, {_SPREAD}",
        since=2, dimension=ANGLE, empty="none", study=(0, 0.5, 1, 2, 4, 8))
    position_spread: float = setting(0.0, "Position error", f"Of each antenna along each axis, {_SPREAD}",
        since=2, dimension=LENGTH, empty="none", study=(0, 0.01, 0.02, 0.05, 0.1))
    distance: float | None = setting(None, "True distance",
        "The antennas stand this far away, but the data give only directions.",
        since=2, dimension=LENGTH, empty="far away", study=(5, 10, 20, 50, 100))
    leakage: float = setting(0.0, "Leakage",
        "The energy of the direct wave between the antennas, over that of the echoes.",
        since=2, dimension=SHARE, empty="none", study=(0, 0.1, 0.3, 1, 3, 10))
    dead: int = setting(0, "Dead channels", f"How many give noise alone. {_AT_RANDOM}",
        since=2, empty="none", study=(0, 1, 2, 4))
    reversed: int = setting(0, "Reversed channels", f"How many have the wrong sign. {_AT_RANDOM}",
        since=2, empty="none", study=(0, 1, 2, 4))
    noisy: int = setting(0, "Noisy channels", f"How many have ten times the noise. {_AT_RANDOM}",
        since=2, empty="none", study=(0, 1, 2, 4))
    delay: float = setting(0.0, "Cable delay",
        "Of all channels, out and back, as a length. With a frequency it can be typed as a time, such as 3 ns.",
        since=2, dimension=PATH, empty="none", study=(0, 1, 2, 5, 10))
    response_ripple: float = setting(0.0, "Response ripple",
        "The rms size of a smooth change of log gain over the band, and likewise of phase, which all channels share.",
        since=2, dimension=SHARE, percent=True, empty="none", study=(0, 0.05, 0.1, 0.2, 0.4))
    cable_spread: float = setting(0.0, "Cable error", f"Of each channel's path length, {_SPREAD}",
        since=2, dimension=PATH, empty="none", study=(0, 0.05, 0.1, 0.2, 0.5))
    offset: float = setting(0.0, "Offset", "A constant that is added to every value, over the signal's rms value.",
        since=3, dimension=SHARE, empty="none", study=(0, 0.05, 0.1, 0.2, 0.5, 1))
    iq_imbalance: float = setting(0.0, "IQ imbalance", "The share of the signal's conjugate that is added to it.",
        since=3, dimension=SHARE, percent=True, empty="none", study=(0, 0.01, 0.02, 0.04, 0.08, 0.16))
    compression_db: float = setting(0.0, "Compression in dB",
        "How much less gain the strongest value has than a weak one.",
        since=3, empty="none", study=(0, 0.25, 0.5, 1, 3, 6))
    crosstalk: float = setting(0.0, "Crosstalk", "The share of each receiver's signal that reaches its two neighbours.",
        since=3, dimension=SHARE, percent=True, empty="none", study=(0, 0.01, 0.03, 0.1, 0.2))
    drift_gain: float = setting(0.0, "Gain drift", f"Of the gain, {_STEADY}",  # of its logarithm
        since=3, dimension=SHARE, percent=True, empty="none", study=(0, 0.03, 0.1, 0.3))
    drift_phase_deg: float = setting(0.0, "Phase drift", f"Of the phase, {_STEADY}",
        since=3, dimension=ANGLE, empty="none", study=(0, 5, 10, 20, 40, 80))
    # fmt: on

    def __post_init__(self) -> None:
        for key, (words, most, shown) in _RANGES.items():
            name = Key(f"rig.{key}", words)
            if not 0 <= numbers(value := getattr(self, key), name) <= most:
                raise InputError(name, f" must lie between 0 and {shown}; got {value:g}.")
        if self.distance is not None:
            positive(self.distance, Key("rig.distance", "The unstated distance"))
        for kind in BROKEN:
            whole(getattr(self, kind), f"The number of {kind} channels", 0)

    @property
    def present(self) -> list[str]:
        return [key for key in FAULTS if getattr(self, key)]

    def check(self, sides: Sides, k: Array, delta: float) -> None:
        for key in sorted(set(self.present) - set(applicable(sides, k))):
            name = Key(f"rig.{key}", (OF_A_BAND | _OF_DIRECTIONS | _OF_ANTENNAS)[key])
            cure = Message("Remove ", Key(name.name, f"that fault ({name.name})"), FormPhrase("", " under Rig faults"))
            if key in OF_A_BAND:
                raise InputError(name, " shows only over several frequencies. ", cure, ", or simulate a band.")
            needs = "directions" if key in _OF_DIRECTIONS else "antennas"
            raise InputError(
                name, f" needs a side with {needs}, and this rig would have none. ", cure, f", or give a side {needs}."
            )
        channels = sum(map(len, sides))
        for kind in BROKEN:
            if getattr(self, kind) > (most := channels // len(BROKEN)):
                raise InputError(
                    f"At most a third of the {channels} channels can be {kind}, which is {most}; "
                    f"got {getattr(self, kind)}. Lower that number, or use more channels."
                )
        if self.noisy and not delta:
            cause = f"A noisy channel has {_LOUDNESS} times the others' noise, but δ = 0."
            raise InputError(f"{cause} Give δ a value, or have no noisy channels.")


FAULTS = tuple(fault.name for fault in fields(RigFaults))


def applicable(sides: Sides, k: Array) -> list[str]:
    """The faults that a rig with these sides can have, at these wavenumbers."""
    kinds = {PlaneWaves: _OF_DIRECTIONS, Antennas: _OF_ANTENNAS}
    lacking = {key for kind, keys in kinds.items() for key in keys if not any(isinstance(side, kind) for side in sides)}
    return [key for key in FAULTS if key not in lacking and (np.ptp(k) or key not in OF_A_BAND)]


@dataclass(frozen=True, eq=False)
class DrawnRig:
    """The rig as it really is. What comes in twos is for the observation side and then the incidence side."""

    sides: Sides
    gains: tuple[Array, Array]
    broken: tuple[Array, Array]  # for each channel, one of `BROKEN` or ""
    leakage: complex  # the direct wave's amplitude over the echoes'
    band: tuple[float, float]  # the ends of k
    delay: float
    ripples: Array  # of the response's logarithm, for each of `_RIPPLES`
    cables: tuple[Array, Array]  # lengths, which turn no phase in the middle of the band
    faults: RigFaults  # for the sizes of those that are not drawn
    offset: complex  # over the signal's rms value

    @cached_property
    def loudness(self) -> list[Array]:
        return [np.where(faults == "noisy", _LOUDNESS, 1) for faults in self.broken]

    def response(self, k: float) -> complex:
        """The gain that all channels share. Outside the band the ripple keeps its value at the nearer end."""
        share = np.interp(k, self.band, (0, 1))
        return complex(np.exp(1j * k * self.delay + self.ripples @ np.cos(np.pi * _RIPPLES * share)))

    def gains_at(self, k: float) -> list[Array]:
        turn = 1j * (k - sum(self.band) / 2)
        return [gain * np.exp(turn * cable) for gain, cable in zip(self.gains, self.cables, strict=True)]

    def leaked(self, k: float, echoes: Array) -> Array:
        if echoes.ndim == 1:  # the diagonal of F
            space, offsets = self.sides[0].space, self.sides[0].places - self.sides[1].places
            direct = space.outgoing(np.array([k]), offsets, 0)[0, :, 0] * offsets.any(axis=1)
        else:
            direct = direct_wave(np.array([k]), *self.sides)[0][0]
        if not direct.any():
            raise InputError("Leakage needs two antennas that stand apart. Add an antenna, or remove the leakage.")
        return direct * (self.leakage * np.linalg.norm(echoes) / np.linalg.norm(direct))

    def distorted(self, signal: Array) -> Array:
        """Pass a signal through the drift, the crosstalk, the compression, the IQ imbalance and the offset, in turn."""
        faults = self.faults
        if drift := complex(faults.drift_gain, np.radians(faults.drift_phase_deg)):
            signal = signal * np.exp(drift * np.linspace(-0.5, 0.5, signal.size).reshape(signal.shape, order="F"))
        if faults.crosstalk:
            padded = np.pad(signal, ((1, 1), (0, 0)))
            signal = signal + faults.crosstalk * (padded[:-2] + padded[2:])
        if faults.compression_db and signal.any():
            powers = np.abs(signal / np.abs(signal).max()) ** 2
            signal = signal / np.sqrt(1 + (10 ** (faults.compression_db / 10) - 1) * powers)
        if faults.iq_imbalance:
            signal = signal + faults.iq_imbalance * signal.conj()
        return signal + self.offset * np.sqrt(np.mean(np.abs(signal) ** 2)) if self.offset else signal

    def measured(self, k: float, echoes: Array, noise: Array) -> Array:
        """What the rig records of F, or of its diagonal. Noise arises behind the gains, so a dead channel has it."""
        arriving = echoes + self.leaked(k, echoes) if self.leakage else echoes
        joined = np.multiply if echoes.ndim == 1 else np.outer
        return self.distorted(arriving * joined(*self.gains_at(k)) * self.response(k)) + noise * joined(*self.loudness)


def _stream(seed: int, fault: str, side: int = 0) -> np.random.Generator:
    """The random numbers of one fault, apart from all others, so that its size changes nothing else."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAMS.index(fault), side)))


def _shifts(sides: Sides, k: Array, seed: int) -> list[Array]:
    """Position errors of spread 1, as [channel, 3]. An antenna that both sends and receives has one shift."""
    shifts = [
        aperture.space.flattened(_stream(seed, "position", side).normal(size=(len(aperture), 3)))
        for side, aperture in enumerate(sides)
    ]
    receivers, transmitters = np.nonzero(same_antennas(k, *sides))
    shifts[1][transmitters] = shifts[0][receivers]
    return shifts


def _true_side(faults: RigFaults, sides: Sides, side: int, k: Array, seed: int) -> Aperture:
    stated = sides[side]
    if isinstance(stated, Antennas) and faults.position_spread:
        return replace(stated, positions=stated.positions + faults.position_spread * _shifts(sides, k, seed)[side])
    if not isinstance(stated, PlaneWaves):
        return stated
    if faults.pointing_spread_deg:
        across = tangents(stated.directions)[: stated.space.dimensions - 1]
        angles = np.radians(faults.pointing_spread_deg) * _stream(seed, "pointing", side).normal(size=across.shape[:2])
        stated = replace(stated, directions=turned(stated.directions, across, angles))
    if faults.distance:
        return Distant(stated.directions, stated.receiving, 1 / faults.distance, space=stated.space)
    return stated


def _broken(faults: RigFaults, sides: Sides, seed: int) -> tuple[Array, Array]:
    """Choose the broken channels. Each kind draws from its own random third, so that no channel has two."""
    order = _stream(seed, "broken").permutation(sum(map(len, sides)))
    kinds = np.full(len(order), "", object)
    for index, kind in enumerate(BROKEN):
        kinds[order[index :: len(BROKEN)][: getattr(faults, kind)]] = kind
    return kinds[: len(sides[0])], kinds[len(sides[0]) :]


def draw_rig(faults: RigFaults, sides: Sides, k: Array, seed: int) -> DrawnRig:
    """Draw one rig with these faults around the stated `sides`. The draw holds at all of `k`."""
    broken = _broken(faults, sides, seed)

    def normals(fault: str, side: int) -> Array:
        return _stream(seed, fault, side).normal(size=len(sides[side]))

    def gains(side: int) -> Array:
        level, phase = normals("gain", side), normals("phase", side)
        factors = np.select([broken[side] == "dead", broken[side] == "reversed"], [0, -1], 1)
        return factors * np.exp(faults.gain_spread * level + 1j * np.radians(faults.phase_spread_deg) * phase)

    true = _true_side(faults, sides, 0, k, seed), _true_side(faults, sides, 1, k, seed)
    leakage = np.sqrt(faults.leakage) * np.exp(2j * np.pi * _stream(seed, "leakage").random())
    parts = _stream(seed, "response").normal(size=(2, len(_RIPPLES)))
    ripples = faults.response_ripple * np.sqrt(2) * ([1, 1j] @ (parts / np.linalg.norm(parts, axis=1, keepdims=True)))
    first, second = (faults.cable_spread * normals("cable", side) for side in (0, 1))
    band = float(k.min()), float(k.max())
    offset = complex(faults.offset * np.exp(2j * np.pi * _stream(seed, "offset").random()))
    both, cables = (gains(0), gains(1)), (first, second)
    return DrawnRig(true, both, broken, complex(leakage), band, faults.delay, ripples, cables, faults, offset)
