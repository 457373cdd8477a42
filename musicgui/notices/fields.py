"""The options of reading as the window names them. Each entry is a row of the import dialog, in this order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

CONVENTIONS = {"exp(-iwt)": "exp(−iωt)", "exp(+iwt)": "exp(+iωt)"}
CONVENTION_TIP = (
    "The wrong time convention mirrors every position through the origin, and the image still looks perfect. "
    "Network analysers and most field solvers use exp(+iωt)."
)


@dataclass(frozen=True)
class OptionField:
    """A `file` is a list that ends in a file chooser. `several` is text with semicolons between its values."""

    label: str
    kind: Literal["text", "several", "list", "file", "radios"]
    tip: str
    question: str = ""  # in place of the reader's, where that says nothing about the file
    titles: Mapping[str, str] = field(default_factory=dict)  # of the values that any file may take
    unset: str = "From the file, if it says"


def _side(name: str, question: str) -> OptionField:
    layouts = {"circle": "Evenly on a circle in z = 0", "sphere": "Fibonacci sphere"}
    tip = f"The {name} directions of a matrix or of numbered ports, or a file of the antennas' positions."
    return OptionField(name.capitalize(), "file", tip, question, layouts)


FIELDS = {
    "time_convention": OptionField("Time convention", "radios", CONVENTION_TIP, titles=CONVENTIONS),
    "members": OptionField(
        "Files", "several", "The files to read: names, or patterns such as phi_*.txt.", unset="All of the series"
    ),
    "each_file": OptionField(
        "Each file is",
        "list",
        "What the angle in a file's name is. A turntable's way is seen from +z, as the angle grows.",
        "What is the angle in the files' names? The wrong way round of a turntable mirrors the scene.",
        {
            "incidence": "One incidence",
            "observation": "One receiver",
            "turntable-ccw": "A stop of a table turning anticlockwise",
            "turntable-cw": "A stop of a table turning clockwise",
        },
        "As the files tell",
    ),
    "file_angles": OptionField(
        "Start; step [°]",
        "several",
        "For names that only count the files: the first one's azimuth, and the step to the next, in degrees.",
        unset="From the names",
    ),
    "sheet": OptionField("Sheet", "list", "The sheet of the workbook."),
    "variable": OptionField("Array", "list", "The array that holds F or the traces, or the sequence of an MFMC file."),
    "trace": OptionField("Trace", "list", "The polarisation, trace, parameter or component to use."),
    "k": OptionField(
        "Wavenumber k",
        "several",
        "The wavenumber, such as 6.283 or 2pi.",
        "What is the wavenumber? Give k, or a frequency and a speed.",
    ),
    "frequency": OptionField(
        "Frequency", "several", "Picks from the file's frequencies, or supplies one: 2e9 or 2GHz."
    ),
    "speed": OptionField(
        "Speed [m/s]",
        "text",
        "The wave speed in m/s, which turns a frequency into k, and a time into a distance.",
        "How fast is the wave? Air 343, water 1480, steel 5900, microwaves 299792458.",
    ),
    "delay": OptionField(
        "Delay [s]", "text", "How long after time zero the pulse's centre leaves: in seconds, or as 0.7us."
    ),
    "frame": OptionField(
        "Frame", "text", "One frame of the sequence, counted from 1; or all, which joins them.", unset="The first"
    ),
    "angle_unit": OptionField(
        "Angles", "list", "For angles whose column names no unit.", titles={"deg": "Degrees", "rad": "Radians"}
    ),
    "incidence_sense": OptionField(
        "Incidence is",
        "list",
        "What an incidence direction means. The two are opposite.",
        titles={"travel": "The way the wave travels", "source": "Where the source stands"},
    ),
    "observation": _side("observation", "Where were the receivers?"),
    "incidence": _side("incidence", "Which ways did the waves travel?"),
    "reflections": OptionField(
        "Reflections",
        "list",
        "What each port receives of its own signal, such as S11. An antenna's mismatch usually swamps the echo in it.",
        titles={"keep": "Keep", "drop": "Leave out"},
        unset="Left out",
    ),
    "distance": OptionField(
        "Distance",
        "several",
        "Turns directions into antennas this far from the origin: 0.76, 760mm, or far. "
        "Two values are the receivers' and the sources'.",
        unset="From the file, or else far",
    ),
    "length_unit": OptionField("Length unit", "list", "For lengths that name none, and for 1/k."),
    "dimensions": OptionField(
        "Dimensions",
        "list",
        "In 2-D the targets are long cylinders and the antennas are lines, all along z.",
        titles={"3": "3: points", "2": "2: long cylinders"},
        unset="From the file, or else the fit",
    ),
    "rows": OptionField(
        "Rows are",
        "list",
        "What the matrix's rows stand for.",
        "Are the rows receivers or sources? The wrong answer mirrors the positions.",
        {"observation": "Observation directions", "incidence": "Incidence directions"},
        "As the matrix's shape tells",
    ),
    "imaginary": OptionField(
        "Imaginary part",
        "file",
        "A second file, if this one holds the real part.",
        "These values are real. Where is their imaginary part?",
        unset="No second file",
    ),
    "background": OptionField(
        "Background", "file", "A measurement without the targets, which is subtracted.", unset="None to subtract"
    ),
}

_ROLES = {
    "ignore": "Not used",
    "k": "Wavenumber k",
    "re": "Real part",
    "im": "Imaginary part",
    "value": "Complex value",
    "range": "Distance",
}
_OWNERS = {
    "obs": "Observation",
    "inc": "Travel",
    "src": "Source",
    "wave": "Incidence",
    "rx": "Receiver",
    "tx": "Transmitter",
}
_PARTS = {"theta": "θ", "phi": "φ", "pos": "position", "range": "distance", "channel": "number", "db": "in dB"}
_PARTS |= {"deg": "in degrees", "rad": "in radians", "hz": "in Hz"}


def role_title(role: str) -> str:
    """What a column holds: "Observation θ" for obs_theta."""
    first, *rest = role.split("_")
    owner = _ROLES.get(first) or _OWNERS.get(first) or first.capitalize()
    return " ".join([owner, *(_PARTS.get(word, word) for word in rest)])
