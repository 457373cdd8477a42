"""How a result is shown."""

import math
from dataclasses import dataclass, replace
from typing import Any

from musicgui.base.errors import InputError, numbers, one_of
from musicgui.units.quantities import SHARE
from musicgui.units.setting import setting, settings_of

COLOUR_MAPS = ("viridis", "inferno", "magma", "plasma", "cividis")
SCALES = ("db", "linear")
RENDERINGS = {
    "peaks": "Solid peaks",
    "maximum": "Maximum intensity",
    "translucent": "Translucent",
    "isosurface": "Isosurface",
    "none": "None",
}
_CONFLICTS = {"limits": ("below_peak",), "below_peak": ("limits",), "level": ("level_value",)}
_WIDEST = 600  # dB: the image is floored at 1e-30


def _in_scale(value: float | None, scale: str) -> float | None:
    """Convert a value from the other colour scale to this one; None if it cannot be represented."""
    if scale == "db":
        return 20 * math.log10(value) if value and value > 0 else None
    return 10 ** (value / 20) if value is not None and abs(value) <= _WIDEST else None


@dataclass(frozen=True)
class View:
    """How the image is drawn. `limits` and `level_value` are in the units of `scale`; None means automatic."""

    scale: str = setting("db", "Colour scale", since=1)
    colour_map: str = setting("viridis", "Colour map", since=1)
    rendering: str = setting("peaks", "Rendering", since=1, choices=RENDERINGS)
    level: float = setting(0.5, "Relative level", "As a share of the colour scale.", since=1, dimension=SHARE)
    planes: bool = setting(False, "Slice planes", since=1)
    projection: bool = setting(False, "Maximum projection", since=1)
    antennas: bool = setting(False, "Antennas", since=2)  # in the 3-D view
    limits: tuple[float, ...] | None = setting(None, "Colour limits", since=2)
    below_peak: float | None = setting(None, "dB below peak", "The colours run this far down from the peak.", since=2)
    level_value: float | None = setting(None, "Isosurface level", "It goes before the relative level.", since=2)
    opacity: float = setting(1.0, "Opacity", since=2, dimension=SHARE)
    found_markers: bool = setting(True, "Found markers", since=2)
    true_markers: bool = setting(True, "True markers", since=2)
    labels: bool = setting(True, "Labels", since=2)
    ellipsoids: bool = setting(True, "Error ellipsoids", since=2)
    drop_lines: bool = setting(True, "Drop lines", since=2)
    walls: bool = setting(True, "Wall projections", since=2)
    crosshair: bool = setting(True, "Crosshair", since=2)
    axes: bool = setting(True, "Axes", since=2)
    triad: bool = setting(True, "Triad", since=2)
    colour_bar: bool = setting(True, "Colour bar", since=2)
    legend: bool = setting(True, "Legend", since=2)
    framed: bool = setting(True, "Frame what was found", since=2)  # in measurements without a given region

    def __post_init__(self) -> None:
        one_of(self.scale, SCALES, "scale")
        one_of(self.colour_map, COLOUR_MAPS, "colour_map")
        one_of(self.rendering, RENDERINGS, "rendering")
        if not 0 < numbers(self.level, "The level") < 1:
            raise InputError(f"The isosurface's level must lie between 0 and 1; got {self.level:g}.")
        if self.level_value is not None:
            numbers(self.level_value, "The level")
        if not 0 <= numbers(self.opacity, "The opacity") <= 1:
            raise InputError(f"The opacity must lie between 0 and 1; got {self.opacity:g}.")
        if self.below_peak is not None and not 0 < numbers(self.below_peak, "The range below the peak") <= _WIDEST:
            raise InputError(f"The range below the peak must be from 0 to {_WIDEST} dB; got {self.below_peak:g}.")
        if self.limits is not None:
            if len(numbers(self.limits, "The colour limits")) != 2 or not self.limits[0] < self.limits[1]:
                raise InputError("The colour limits are two numbers, the lower one first.")
            if self.below_peak is not None:
                raise InputError("The colour limits and the range below the peak both set the scale. Remove one.")

    def with_setting(self, name: str, value: Any) -> "View":
        """Change one setting, clear those that conflict with it, and convert values to a new scale."""
        changes: dict[str, Any] = {name: value} | dict.fromkeys(_CONFLICTS.get(name, ()))
        if name == "scale" and value != self.scale:
            low, high = (_in_scale(limit, value) for limit in self.limits or (None, None))
            changes["limits"] = None if low is None or high is None else (low, high)
            changes["level_value"] = _in_scale(self.level_value, value)
        return replace(self, **changes)

    def level_share(self, low: float, high: float) -> float:
        """Give the isosurface's level as a fraction of a colour scale with these ends, kept inside the scale."""
        if self.level_value is None:
            return self.level
        return min(max((self.level_value - low) / (high - low), 0.002), 0.998)


OVERLAYS = {
    switch.name: switch.title
    for switch in sorted(settings_of(View), key=lambda switch: not switch.default)
    if switch.scalar is bool and switch.name not in ("planes", "projection", "framed")
}
"""The titles of what can be drawn over the image. Those that are on by default come first."""
