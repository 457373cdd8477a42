"""Lengths on axes, with the SI prefix that keeps their numbers short."""

import math
from dataclasses import dataclass

_METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "μm": 1e-6, "um": 1e-6, "nm": 1e-9, "pm": 1e-12}
_NAMES = {3: "km", 0: "m", -3: "mm", -6: "µm", -9: "nm", -12: "pm"}


@dataclass(frozen=True)
class ShownUnit:
    name: str
    factor: float  # a length times this is the number that is shown

    def number(self, length: float, resolution: float) -> str:
        """Format a length, rounded to the first digit of `resolution`."""
        digits = -math.floor(math.log10(resolution * self.factor) + 1e-9)
        return f"{round(length * self.factor, digits) + 0.0:.12g}".replace("-", "−")

    def text(self, length: float, resolution: float) -> str:
        return f"{self.number(length, resolution)} {self.name}".rstrip()


def shown_unit(unit: str, size: float) -> ShownUnit:
    """Choose the prefix for lengths up to `size`. A unit that is not metric, or reads well, is kept."""
    if unit not in _METRES or size <= 0 or 1 <= size < 1000:
        return ShownUnit(unit, 1.0)
    power = min(max(3 * math.floor(math.log10(size * _METRES[unit]) / 3 + 1e-9), min(_NAMES)), max(_NAMES))
    return ShownUnit(_NAMES[power], _METRES[unit] / 10.0**power)
