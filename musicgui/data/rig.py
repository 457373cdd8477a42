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


@dataclass(frozen=True, eq=False, kw_only=True)
class Rig:
    observation: RigSide
    incidence: RigSide
    faulty: tuple[FaultyChannel, ...] = ()
    leakage: float | None = None  # the direct wave's energy over the echoes'
    delay: float | None = None  # as a length: the time, times the speed of the waves
    element_width: float | None = None  # how wide the elements of an array act
