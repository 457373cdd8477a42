"""What the fit found out about the instrument. None means that nothing of that kind is evident."""

from dataclasses import dataclass, field

from musicgui.base.arrays import Array

SIDE_NAMES = ("observation", "incidence")


@dataclass(frozen=True)
class FaultyChannel:
    side: str
    number: int  # counted from 1, in the order of the data
    fault: str  # dead, reversed, strong or noisy

    @classmethod
    def of(cls, side: int, index: int, fault: str) -> "FaultyChannel":
        return cls(SIDE_NAMES[side], int(index) + 1, fault)


@dataclass(frozen=True, eq=False, kw_only=True)
class RigSide:
    """The faults of one side. Each spread is a standard deviation over the channels."""

    gains: Array = field(repr=False)  # complex, in the middle of the band; NaN where the channel was not used
    gain_spread: float | None = None  # as a share: 0.1 is 10 %
    phase_spread_deg: float | None = None
    cable_spread: float | None = None  # of the channels' path lengths, which shows over a band
    pointing_spread_deg: float | None = None  # about each axis
    position_spread: float | None = None  # along each axis
    distance: float | None = None  # of antennas that were given by direction
    distance_error: float | None = None  # how much further out than stated the antennas of a ring or sphere stand
    crosstalk: float | None = None  # the share of a channel's signal that reaches its neighbour
    turn_deg: float | None = None  # of the transmitters against the receivers, anticlockwise about z


@dataclass(frozen=True, eq=False, kw_only=True)
class Rig:
    observation: RigSide
    incidence: RigSide
    faulty: tuple[FaultyChannel, ...] = ()
    leakage: float | None = None  # the direct wave's energy over the echoes'
    delay: float | None = None  # as a length: the time, times the speed of the waves
    element_width: float | None = None  # how wide the elements of an array act
    offset: float | None = None  # a constant in every value, over the signal's rms value
    iq_imbalance: float | None = None  # the share of the signal's conjugate that is added to it
    compression_db: float | None = None  # how much less gain the strongest value has had than a weak one
    harmonic_distortion: float | None = None  # the rms value of other products of the signal, over its own
    drift_gain: float | None = None  # from the start of the recording to its end, as a share
    drift_phase_deg: float | None = None
