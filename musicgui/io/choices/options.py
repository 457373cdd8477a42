"""What the user adds to a file."""

from dataclasses import dataclass
from pathlib import Path

from musicgui.base.errors import InputError, one_of, positive
from musicgui.base.messages import Option, Phrase
from musicgui.physics.apertures import Antennas
from musicgui.physics.directions import Vector
from musicgui.physics.space import space_of
from musicgui.units.symbols import TIME_CONVENTIONS

SideChoice = str | Path | tuple[Vector, ...] | Antennas
"""A bare matrix's side: a layout's name, a file, the directions themselves, or antennas."""

ANGLE_UNITS = ("deg", "rad")
SENSES = ("travel", "source")
ROWS = ("observation", "incidence")
KEEP, DROP = REFLECTIONS = ("keep", "drop")
FAR = "far"
ALL_FRAMES = "all"
TURNS = {"turntable-ccw": 1, "turntable-cw": -1}  # as the angle grows, seen from +z
EACH_FILE = ("incidence", "observation", *TURNS)


def needless(option: str, why: str) -> InputError:
    """Make the error for an option that means nothing for this file."""
    return InputError(Option(option), f" {why}. Leave it out.")


@dataclass(frozen=True)
class ReadOptions:
    """What a data file does not say itself, or says wrongly. Each is a keyword of `read_measurements` and a flag."""

    k: tuple[float, ...] = ()
    frequency: tuple[float, ...] = ()
    speed: float | None = None
    time_convention: str | None = None
    angle_unit: str | None = None
    incidence_sense: str | None = None
    columns: tuple[tuple[str, str], ...] = ()  # a header's name or number, and what it should have been
    observation: SideChoice | None = None
    incidence: SideChoice | None = None
    rows: str | None = None
    imaginary: Path | None = None
    background: Path | None = None
    sheet: str | None = None
    variable: str | None = None
    distance: tuple[float | str, ...] = ()  # for both sides or for each: in the unit of 1/k, "760 mm", or "far"
    dimensions: int | None = None
    delay: float | None = None  # of time traces, in seconds
    frame: int | str | None = None  # of a file with several: one, counted from 1, or "all"
    trace: str | None = None  # of a file with several: the polarisation, trace, parameter or component
    reflections: str | None = None  # of numbered ports, such as S11; they are dropped unless this says "keep"
    length_unit: str | None = None  # of the lengths that name none, and of 1/k: a key of `units.LENGTHS`
    members: tuple[str, ...] = ()  # of a folder or a zip archive: the names or patterns of the files to read
    each_file: str | None = None  # what the angle in a member's name is
    file_angles: tuple[float, ...] = ()  # in place of those angles: the first, and the step, in degrees

    def __post_init__(self) -> None:
        if self.file_angles and (len(self.file_angles) != 2 or not 0 < abs(self.file_angles[1]) < 360):
            raise InputError("Give two angles in degrees: the first file's, and a step that is not 0, as in 0 and 10.")
        for name in ("k", "frequency"):
            for value in getattr(self, name):
                positive(value, name)
        if self.speed is not None:
            positive(self.speed, "The speed")
        if len(self.distance) > 2:
            raise InputError("Give one distance for both sides, or two: the receivers' and then the sources'.")
        if self.dimensions is not None:
            space_of(self.dimensions)
        choices = {"time_convention": TIME_CONVENTIONS, "angle_unit": ANGLE_UNITS, "incidence_sense": SENSES}
        for name, allowed in (choices | {"rows": ROWS, "reflections": REFLECTIONS, "each_file": EACH_FILE}).items():
            if getattr(self, name) is not None:
                one_of(getattr(self, name), allowed, Phrase(name, name.replace("_", " ")))
