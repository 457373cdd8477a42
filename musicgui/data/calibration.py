"""What one measurement taught about a rig, in a form that another measurement can use."""

from dataclasses import dataclass, field, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import UnusableCalibration
from musicgui.data.measurements import Measurements
from musicgui.data.rig import FaultyChannel
from musicgui.physics.apertures import Antennas, Aperture, Distant, PlaneWaves

GAIN, PHASE, CABLE, SHIFT = 0, 1, 2, slice(3, 6)
QUANTITIES = 6
"""A channel has the log of its gain, its phase, its extra path, and the shift of its direction or position."""

_SAME_PLACE = 0.01  # radians, of direction or of phase: more than rounding to three digits, and less than any spacing
_SAME_K = 1e-3  # as a share: k rounded to four digits
_CHANNELS = ("receiver", "transmitter")


@dataclass(frozen=True, eq=False)
class SideCalibration:
    """One side's channels. Errors are sums of unit normals, each times a row of `own_errors` or a mode."""

    placed: bool  # by position, and not by direction
    stated: Array  # [channel, 3], as the data gave them
    values: Array  # [channel, quantity]; the phase is that in the middle of the band
    curvature: float  # 1 over the distance of antennas that are given by direction
    faults: tuple[str, ...]  # empty for a sound channel
    own_errors: Array  # [channel, row, quantity]
    modes: Array  # [mode, channel, quantity]: errors that the channels of both sides share
    curvature_modes: Array  # [mode]

    @property
    def variances(self) -> Array:
        """The variance of each value, as [channel, quantity]."""
        return np.sum(self.own_errors**2, axis=1) + np.sum(self.modes**2, axis=0)

    @property
    def sound(self) -> Array:
        return np.array([not fault for fault in self.faults])


@dataclass(frozen=True, eq=False)
class Calibration:
    """A rig's faults and their uncertainty, learnt from one measurement for use on others.

    It comes from `Result.rig_calibration` or `read_calibration`, and goes to `locate(calibration=...)`.

    Attributes
    ----------
    band : tuple of float
        The lowest and the highest k at which its gains and phases hold, in radians per unit length.
    sides : tuple
        The receivers' and the transmitters' gains, phases and displacements. Their form is private.

    Examples
    --------
    >>> import musicgui
    >>> rig = {"k": 6.28, "observation": {"layout": "circle", "count": 16}, "rig": {"gain_spread": 0.2}}
    >>> rig["scatterers"] = [{"position": [x, x * x, 0], "alpha": 1} for x in (-0.6, 0.1, 0.8)]
    >>> musicgui.locate(musicgui.simulate(rig | {"noise": {"delta": 0.01}})).rig_calibration.band
    (6.28, 6.28)
    """

    band: tuple[float, float]
    sides: tuple[SideCalibration, SideCalibration] = field(repr=False)


def stated(aperture: Aperture) -> Array:
    return aperture.directions if isinstance(aperture, PlaneWaves | Distant) else aperture.places


def faulty(calibration: Calibration) -> tuple[FaultyChannel, ...]:
    return tuple(
        FaultyChannel.of(side, index, fault)
        for side, channels in enumerate(calibration.sides)
        for index, fault in enumerate(channels.faults)
        if fault
    )


def gains(calibration: Calibration, side: int, k: Array) -> Array:
    """One side's complex gains, as [k, channel]."""
    values, offsets = calibration.sides[side].values, k[:, None] - np.mean(calibration.band)
    return np.exp(values[:, GAIN] + 1j * (values[:, PHASE] + offsets * values[:, CABLE]))


def true_aperture(side: SideCalibration, given: Aperture) -> Aperture:
    """The aperture with its channels where the calibration found them."""
    if not (side.values[:, SHIFT].any() or side.curvature):
        return given
    vectors = side.stated + side.values[:, SHIFT]
    if not isinstance(given, PlaneWaves | Distant):
        return Antennas(vectors, space=given.space)
    vectors = given.space.flattened(vectors)
    vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    if side.curvature:
        return Distant(vectors, given.receiving, side.curvature, space=given.space)
    return replace(given, directions=vectors)


def _order(side: SideCalibration, aperture: Aperture, name: str, k: float) -> Array:
    """For each channel of the data, the index of the same channel in the calibration."""
    vectors, placed = stated(aperture), isinstance(aperture, Antennas)
    kinds, cure = ("direction", "position"), "Use a calibration of this rig, read with the same settings."
    if placed != side.placed:
        raise UnusableCalibration(
            f"The calibration has its {name}s by {kinds[side.placed]}, but the data by {kinds[placed]}. {cure}"
        )
    if len(vectors) != len(side.stated):
        raise UnusableCalibration(
            f"The calibration is for {len(side.stated)} {name}s, but the data have {len(vectors)}. {cure}"
        )
    tolerance = _SAME_PLACE / (k if placed else 1)
    if np.linalg.norm(vectors - side.stated, axis=1).max() <= tolerance:
        return np.arange(len(vectors))
    from scipy.spatial import KDTree  # it would slow every start

    apart, order = KDTree(side.stated).query(vectors)
    if apart[worst := int(apart.argmax())] > tolerance:
        gap = f"{apart[worst]:.3g}" if placed else f"{np.degrees(2 * np.arcsin(min(apart[worst] / 2, 1))):.3g}°"
        raise UnusableCalibration(
            f"The calibration has no {name} at the {kinds[placed]} of the data's {name} {worst + 1}; "
            f"the nearest is {gap} away. {cure}"
        )
    if len(set(order.tolist())) < len(order):
        cause = f"Several {name}s share a {kinds[placed]}, so they cannot be matched with the calibration's."
        raise UnusableCalibration(f"{cause} List them in the same order as in the file that it was learnt from.")
    return order


def _check_band(calibration: Calibration, k: Array) -> None:
    low, high = calibration.band
    outside = k[(k < low * (1 - _SAME_K)) | (k > high * (1 + _SAME_K))]
    if len(outside) and any(side.values[:, : SHIFT.start].any() for side in calibration.sides):
        band = f"at k = {low:.6g}" if low == high else f"from k = {low:.6g} to {high:.6g}"
        raise UnusableCalibration(
            f"The calibration's gains and phases were learnt {band}, and do not hold at the data's k = "
            f"{outside[0]:.6g}. Use only frequencies that it covers, or calibrate at these."
        )


def matched(calibration: Calibration, data: Measurements) -> Calibration:
    """The calibration with its channels in the data's order, and in the data's band. Another rig is refused."""
    band, sides = (float(data.k.min()), float(data.k.max())), []
    to_band = np.eye(QUANTITIES)
    to_band[CABLE, PHASE] = np.mean(band) - np.mean(calibration.band)
    for side, aperture, name in zip(calibration.sides, data.sides, _CHANNELS, strict=True):
        order = _order(side, aperture, name, band[1])
        values, faults = side.values[order] @ to_band, tuple(side.faults[channel] for channel in order)
        own, modes = side.own_errors[order] @ to_band, side.modes[:, order] @ to_band
        sides.append(
            replace(side, stated=side.stated[order], values=values, faults=faults, own_errors=own, modes=modes)
        )
    _check_band(calibration, data.k)
    return Calibration(band, (sides[0], sides[1]))
