"""The user's choices: how a file is read, how data are analysed, and how the result is shown."""

from dataclasses import dataclass
from pathlib import Path

from musicgui.core.directions import Vector
from musicgui.core.errors import InputError, numbers, one_of, positive, whole
from musicgui.core.subspace import SIDES

Bearings = str | Path | tuple[Vector, ...]
"""A bare matrix's directions: a layout's name, a file, or the vectors themselves."""

METHODS = {
    "svd": "MUSIC, SVD",
    "pinv": "MUSIC, pseudo-inverse",
    "matched": "Matched filter",
    "svd-untruncated": "Untruncated SVD (fails on noise)",
    "pinv-untruncated": "Untruncated pseudo-inverse (fails on noise)",
}
COUPLINGS = {
    "auto": "Decide from the data",
    "calibrated": "Calibrated, with multiple scattering",
    "free": "Unknown gain",
    "none": "Calibrated, no multiple scattering",
}
MINUS, PLUS = TIME_CONVENTIONS = ("exp(-iwt)", "exp(+iwt)")
ANGLE_UNITS = ("deg", "rad")
SENSES = ("travel", "source")
ROWS = ("observation", "incidence")
COLOUR_MAPS = ("viridis", "inferno", "magma", "plasma", "cividis")
SCALES = ("db", "linear")
RENDERINGS = {"maximum": "Maximum intensity", "translucent": "Translucent", "isosurface": "Isosurface", "none": "None"}


@dataclass(frozen=True)
class Analysis:
    rank: int | None = None
    method: str = "svd"
    side: str = "observation"
    fit: bool = True
    coupling: str = "auto"
    keep_outliers: bool = False

    def __post_init__(self) -> None:
        if self.rank is not None:
            whole(self.rank, "The rank", 1)
        one_of(self.method, METHODS, "method")
        one_of(self.side, SIDES, "side")
        one_of(self.coupling, COUPLINGS, "coupling")


@dataclass(frozen=True)
class ReadOptions:
    """What a data file does not say itself, or says wrongly. Each is a keyword of `read_far_field` and a flag."""

    k: tuple[float, ...] = ()
    frequency: tuple[float, ...] = ()
    speed: float | None = None
    time_convention: str | None = None
    angle_unit: str | None = None
    incidence_sense: str | None = None
    columns: tuple[tuple[str, str], ...] = ()  # a header's name or number, and what it should have been
    observation: Bearings | None = None
    incidence: Bearings | None = None
    rows: str | None = None
    imaginary: Path | None = None
    background: Path | None = None
    sheet: str | None = None
    variable: str | None = None

    def __post_init__(self) -> None:
        for name in ("k", "frequency"):
            for value in getattr(self, name):
                positive(value, name)
        if self.speed is not None:
            positive(self.speed, "The speed")
        choices = {"time_convention": TIME_CONVENTIONS, "angle_unit": ANGLE_UNITS, "incidence_sense": SENSES}
        for name, allowed in (choices | {"rows": ROWS}).items():
            if getattr(self, name) is not None:
                one_of(getattr(self, name), allowed, name)


@dataclass(frozen=True)
class View:
    scale: str = "db"
    colour_map: str = "viridis"
    rendering: str = "maximum"
    level: float = 0.5  # of the isosurface, as a share of the colour scale
    planes: bool = False
    projection: bool = False

    def __post_init__(self) -> None:
        one_of(self.scale, SCALES, "scale")
        one_of(self.colour_map, COLOUR_MAPS, "colour_map")
        one_of(self.rendering, RENDERINGS, "rendering")
        if not 0 < numbers(self.level, "The level") < 1:
            raise InputError(f"The isosurface's level must lie between 0 and 1; got {self.level:g}.")
