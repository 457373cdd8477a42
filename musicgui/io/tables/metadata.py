"""Settings that a file states in its comments or title lines, such as `# speed = 1480`."""

import math
import re
from dataclasses import dataclass, field

from musicgui.base.errors import InputError, first_few, positive, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option, Role
from musicgui.io.choices.options import FAR, ROWS, ReadOptions
from musicgui.io.choices.origins import Origins
from musicgui.io.choices.questions import ask
from musicgui.io.tables import columns
from musicgui.units import numerals, symbols
from musicgui.units.symbols import MINUS, PLUS

COMMENT_MARKS = ("#", "%", "!", "//")
KEYS = columns.by_spelling(
    speed="speed c c0 soundspeed speedofsound wavespeed velocity soundvelocity phasevelocity",
    k="k k0 wavenumber",
    frequency="frequency freq f",
    time_convention="timeconvention convention timedependence",
    dimensions="dimensions dimension",
)
_DISTANCES = {"rx_range": "observation", "tx_range": "incidence"}
_LINE = re.compile(r"([A-Za-z][A-Za-z0_ -]{0,30}?)\s*(?:[\[(]([^\])]{1,12})[\])])?[\s\"]*[=:;,\t][\s=:;,\"]*(.+)")
_MOTION = re.compile(r"turn.?table|motor|rotat|positioner|stage|scan|stepper|drehte|rpm|feed", re.IGNORECASE)
_MATTERS = re.compile(
    r"\b(?:pol|polari[sz]ation|units?|wavelength|lambda|theta|phi|elevation|azimuth|colatitude|zenith|"
    r"inclination|tilt|height|radius|range|distance|inciden\w+|angles?|phase|sign|permittivity)\b"
    r"(?! (?:step|count|points))",
    re.IGNORECASE,
)
_PHASOR = re.compile(
    r"\b(?:exp|e)[\s^({\[]*([+-]?)\s*[ij][\s*·]*(?:w|ω|\\?omega|2[\s*]*(?:pi|π)[\s*]*f)[\s*·]*t\b", re.IGNORECASE
)
_LIGHT = 299_792_458.0

_POSSIBLE_SPEEDS = ((50.0, 20_000.0), (_LIGHT / 30, _LIGHT * 1.01))
"""Sound from soft rubber to diamond, and light from ceramics to a vacuum's rounded 3e8. Slower waves are rarer than
motors and millimetres per microsecond."""

_FAMILIAR_SPEEDS = ((320.0, 360.0), (1400.0, 1600.0), _POSSIBLE_SPEEDS[1])  # air, water and light need no unit


def is_possible_speed(speed: float) -> bool:
    return any(low <= speed <= high for low, high in _POSSIBLE_SPEEDS)


def _is_familiar_speed(speed: float) -> bool:
    return any(low <= speed <= high for low, high in _FAMILIAR_SPEEDS)


def _same_length(*lengths: tuple[float, str]) -> bool:
    return math.isclose(*(value * symbols.LENGTHS.get(unit, 1) for value, unit in lengths))


@dataclass
class Metadata:
    numbers: dict[str, float] = field(default_factory=dict)
    time_convention: str | None = None
    unreadable: dict[str, str] = field(default_factory=dict)  # raised only if that setting is needed
    mentioned: set[str] = field(default_factory=set)  # time conventions in free text
    unit_of_k: str = ""  # the length that k is the inverse of
    dimensions: int | None = None
    distances: dict[str, tuple[float, str]] = field(default_factory=dict)  # with their units; under "" for both sides
    format_convention: str | None = None  # the time convention that the format itself prescribes
    rig_known: bool = False  # the format itself fixes where the antennas stand
    passed_over: list[str] = field(default_factory=list)  # why lines on distances or dimensions were not used
    origins: Origins = field(default_factory=Origins)
    bare: set[str] = field(default_factory=set)  # numbers without a unit; a speed only if called just that
    symbolic_speed: bool = False  # called c, as in a model's own units, where it may be any number
    motion: bool = False  # the text speaks of something that moves
    unheeded: dict[str, str] = field(default_factory=dict)  # lines that look like settings, by their names
    findings: list[Finding] = field(default_factory=list)  # from weighing these settings against others

    def overhear(self, text: str) -> None:
        self.mentioned |= {MINUS if sign == "-" else PLUS for sign in _PHASOR.findall(numerals.tidy(text[:1000]))}

    def settle_convention(self) -> list[Finding]:
        """Adopt and report a time convention that the text only mentions, if no line states one."""
        if self.time_convention is None and len(self.mentioned) == 1:
            self.time_convention = min(self.mentioned)
            self.unreadable.pop("time_convention", None)
            return [Finding("convention_mentioned", convention=self.time_convention)]
        self.check("time_convention")
        if self.time_convention is None and self.mentioned:
            cause = f"The file mentions both {MINUS} and {PLUS}."
            raise InputError(f"{cause} Say which its values use, ", Option("time_convention", "with"), ".")
        return []

    def note(self, line: str, number: int, decimal: str) -> bool:
        """Take in a line, and tell whether it states a setting."""
        self.overhear(line)
        self.motion |= bool(_MOTION.search(line[:300]))
        text = numerals.tidy(line[:300]).strip('"#%!/ ;,\t')
        match = _LINE.fullmatch(text)
        if not match:
            return False
        name, unit = match[1], match[2] or ""
        stem, _, suffix = name.replace(" ", "_").rpartition("_")
        if stem and symbols.canonical(suffix):
            name, unit = stem, suffix
        key = KEYS.get(re.sub(r"[\s_-]", "", name).lower())
        value = re.sub(r"[;\t\"]+", " ", re.split(r"\s#", match[3])[0])
        named = columns.guess(0, match[1])
        if key == "dimensions" or named.role in _DISTANCES or (named.role == "range" and "dist" in name.lower()):
            try:
                self._set_rig(key or named.role, value.strip(" ,"), unit or named.unit, decimal)
            except InputError as error:
                self.passed_over = [Message(f"Line {number}: " * bool(number), error)]
            return True
        if key is None:
            if re.match(r"[^=:,;\t]*[=:]", text) and len(name.split()) < 4 and _MATTERS.search(name.replace("_", " ")):
                self.unheeded.setdefault(name, text)
            return False
        if not unit and value.strip()[-1:].isdigit() and (key != "speed" or name.lower() in ("speed", "velocity")):
            self.bare.add(key)
        self.symbolic_speed |= name.lower() in ("c", "c0")
        self.origins.places.setdefault(key, f"line {number}" if number else shorten(name))
        try:
            self._set(key, value, unit, decimal)
        except InputError as error:
            self.unreadable[key] = Message(f"Line {number}: " * bool(number), error)
        return True

    def _set_rig(self, key: str, text: str, unit: str, decimal: str) -> None:
        """Headers use these words for other things too, so a line that cannot be used is only reported."""
        if key == "dimensions":
            if not (match := re.fullmatch(r"([23])(?:\.0*|[- ]?[dD])?", text)):
                raise InputError(f"The dimensions, {shorten(text)}, are neither 2 nor 3.")
            if self.dimensions not in (None, int(match[1])):
                self.unreadable["dimensions"] = "The file states both 2 and 3 dimensions."
            self.dimensions = int(match[1])
            return
        if numerals.may_be_thousands(next(iter(text.split()), ""), decimal):
            raise InputError(f"The distance {shorten(text)} could have a decimal mark or a thousands mark.")
        distance = symbols.length(text, "The distance", unit)
        if self.distances.setdefault(_DISTANCES.get(key, ""), distance) != distance:
            cause = f"The distance changes to {shorten(text)} within the file. "
            by_row = Message("Give each row its own, in a column ", Role("rx_range"), " or ", Role("tx_range"))
            self.unreadable["distance"] = (
                cause + by_row + Message(", or give one for all ", Option("distance", "with"), ".")
            )

    def _set(self, key: str, text: str, unit: str, decimal: str) -> None:
        before: float | str | None
        after: float | str
        if key == "time_convention":
            before = self.time_convention
            after = self.time_convention = symbols.time_convention(text)
        else:
            if numerals.may_be_thousands(text.split()[0] if text.split() else "", decimal):
                raise InputError(f"{shorten(text)} could have a decimal mark or a thousands mark. Write it plainly.")
            before = self.numbers.get(key)
            value = symbols.quantity(text, key, f"The {key}", unit)
            after = self.numbers[key] = positive(value, f"The {key}")
            if key == "k" and (inverse := re.search(r"(?:1|rad)/([cmuµμ]?m)\b|\b([cmu]?m)\^?-1", f"{text} {unit}")):
                self.unit_of_k = symbols.length_unit(inverse[1] or inverse[2]) or ""
        if before not in (None, after) and not (isinstance(before, float) and math.isclose(before, float(after))):
            raise InputError(
                f"The {key.replace('_', ' ')} changes from {before} to {after}. "
                "If each holds for some of the rows, save each part in a file of its own."
            )

    def check(self, key: str) -> None:
        if key == "distance" and key in self.unreadable:
            raise InputError(self.unreadable[key])
        if key in self.unreadable:
            cure = Message("Give the one that holds ", Option(key, "with"), ".")
            raise ask(key, self.unreadable[key] + " " + cure)

    def speed_in_doubt(self) -> bool:
        """Tell whether the stated speed is that of no medium, or may be a motor's."""
        if (speed := self.numbers.get("speed")) is None or self.symbolic_speed:
            return False
        return not is_possible_speed(speed) or (self.motion and "speed" in self.bare and not _is_familiar_speed(speed))

    def weigh(self, options: ReadOptions) -> list[Finding]:
        """Report the settings that were overridden or ignored. Call this before applying the options."""
        findings = list(self.findings)
        if not options.dimensions:
            self.check("dimensions")
        for key in ("time_convention", "dimensions"):
            stated, given = getattr(self, key), getattr(options, key)
            if key == "time_convention" and len(self.mentioned) == 1:
                stated = stated or min(self.mentioned)
            if stated and given and stated != given:
                name = "number of dimensions" if key == "dimensions" else "time convention"
                findings.append(Finding("setting_replaced", name=name, stated=str(stated), used=str(given)))
        for side, given in zip(ROWS, options.distance * (3 - len(options.distance)), strict=False):
            own = None if self.rig_known else self.distances.get(side) or self.distances.get("")
            if own and given != FAR and not _same_length(own, symbols.length(str(given), "The distance")):
                shown = f"{own[0]:g} {own[1]}".strip()
                findings.append(Finding("setting_replaced", name=f"{side} distance", stated=shown, used=str(given)))
        if self.unheeded:
            findings.append(Finding("lines_unused", lines=first_few([shorten(x) for x in self.unheeded.values()])))
        return findings

    def number(self, key: str) -> float | None:
        self.check(key)
        return self.numbers.get(key)
