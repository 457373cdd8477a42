"""The way from frequencies to k, picking among a file's waves, and merging readings that jitter from row to row."""

from dataclasses import dataclass, replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, positive
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import QUESTIONS, Question, Unanswered, ask
from musicgui.io.tables.metadata import Metadata, is_possible_speed
from musicgui.units import symbols

_SAME_WAVE = 1e-3  # how far off a typed k or frequency may be, as a share
_AGREED = 5e-3  # how far two statements of one wave may differ: what rounding to three digits leaves
# Relative widths of one frequency's readings. The widest turns the phase of a path of 100 wavelengths by ±18°.
_WIDTHS = 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6
_LAST_RESORT = 3e-2, 1e-2, 3e-3  # for a table that would otherwise be refused as too sparse
_FEWEST_READINGS = 4  # different ones for each frequency; fewer may be one number written with more or fewer digits
_REPEATS = 0.1  # the share of values that may then repeat a pair, as those at 0° and 360° do


@dataclass(frozen=True)
class Waves:
    """The waves that a file holds."""

    k: Array
    frequencies: Array | None = None  # in Hz
    unit: str = ""  # of length


def wave_questions(has_k: bool, has_frequency: bool, metadata: Metadata, options: ReadOptions) -> dict[str, str]:
    """What must be answered before `resolve_waves` can work. The flags tell what the file has among its data."""
    if has_k or (options.k and not has_frequency):
        return {}
    if not has_frequency and not options.frequency and metadata.number("k"):
        return {}
    if has_frequency or options.frequency or metadata.number("frequency"):
        known = options.speed or options.k or (metadata.number("speed") and not metadata.speed_in_doubt())
        return {} if known else _speed_question(metadata)
    return {"k": QUESTIONS["k"]}


def _pick(held: Array, wanted: tuple[float, ...], name: str, unit: str = "") -> Array:
    nearest = np.array([np.argmin(np.abs(held - value)) for value in wanted])
    for value, index in zip(wanted, nearest, strict=True):
        if abs(held[index] / value - 1) > _SAME_WAVE:
            listed = first_few([f"{number:.7g}" for number in held])
            cause = f"The file has no {name} {value:.7g}{unit}; it has {listed}{unit}."
            raise InputError(f"{cause} Pick from those, or ", Option(name, "leave out"), ".")
    return np.unique(nearest)


@dataclass(frozen=True)
class _Reading:
    """One way to the file's wavenumbers."""

    source: str
    waves: Waves
    metres: float = 1.0  # in its unit of length

    def __str__(self) -> str:
        return f"{self.source} (k = {first_few([f'{wavenumber:.7g}' for wavenumber in self.waves.k])})"

    def agrees(self, other: "_Reading") -> bool:
        """A single number above a sweep only has to lie within it."""
        few, many = sorted((self.waves.k / self.metres, other.waves.k / other.metres), key=len)
        return _agree(few, many)


def _agree(few: Array, many: Array) -> bool:
    if len(few) == len(many):
        return bool(np.allclose(few, many, rtol=_AGREED, atol=0))
    return bool(many.min() * (1 - _AGREED) <= few.min() and few.max() <= many.max() * (1 + _AGREED))


def holds(held: Array | None, wanted: tuple[float, ...]) -> bool:
    return held is not None and all(np.abs(held / value - 1).min() <= _SAME_WAVE for value in wanted)


def _speed(metadata: Metadata, options: ReadOptions) -> float | None:
    """Return the user's speed, or else the file's if it is plausible."""
    stated = metadata.numbers.get("speed")
    if options.speed:
        if stated and abs(stated / options.speed - 1) > _SAME_WAVE:
            metadata.findings.append(Finding("speed_replaced", stated=stated, used=options.speed))
        return options.speed
    return None if "speed" in metadata.unreadable or metadata.speed_in_doubt() else stated


def _speed_question(metadata: Metadata) -> dict[str, str]:
    if not (stated := metadata.number("speed")):
        return {"speed": QUESTIONS["speed"]}
    why = "may be a motor's" if is_possible_speed(stated) else "is no usual wave speed in m/s, and may be a motor's"
    cure = Message("Give the wave's ", Option("speed", "with"), ", also if it is this one.")
    return {"speed": Question(f"The file's speed, {stated:g}, {why} or in another unit. ", cure)}


def _from_frequencies(source: str, frequencies: Array, speed: float) -> _Reading:
    return _Reading(f"{source} with the speed {speed:.9g}", Waves(2 * np.pi * frequencies / speed, frequencies, "m"))


def _stated_frequency(frequencies: Array | None, metadata: Metadata) -> Array | None:
    """Return the header's frequency, unless it only repeats the data's, perhaps without its prefix."""
    if "frequency" in metadata.unreadable or "frequency" not in metadata.numbers:
        return None
    stated = np.array([metadata.numbers["frequency"]])
    usual = [symbols.FACTORS["frequency"][unit] for unit in symbols.offered(symbols.FACTORS["frequency"])]
    factors = usual if "frequency" in metadata.bare else [1]
    repeats = frequencies is not None and any(_agree(stated * factor, frequencies) for factor in factors)
    return None if repeats else stated


def _readings(
    k: Array | None, frequencies: Array | None, speed: float | None, metadata: Metadata, options: ReadOptions
) -> list[_Reading]:
    """List every way to obtain k: the data before the header, and k before frequencies."""
    metres = symbols.LENGTHS[metadata.unit_of_k or options.length_unit or "m"]
    readings = [] if k is None else [_Reading("the file's k", Waves(k, frequencies), metres)]
    if frequencies is not None and speed:
        readings.append(_from_frequencies("the file's frequency", frequencies, speed))
    if "k" in metadata.numbers and "k" not in metadata.unreadable:
        readings.append(_Reading("the header's k", Waves(np.array([metadata.numbers["k"]]), frequencies), metres))
    if speed and (stated := _stated_frequency(frequencies, metadata)) is not None:
        readings.append(_from_frequencies("the header's frequency", stated, speed))
    return readings


def _agreed(readings: list[_Reading], metadata: Metadata, options: ReadOptions) -> Waves:
    """Return the waves on which the readings agree, or those that an option picks. Otherwise ask."""
    if all(readings[0].agrees(other) for other in readings[1:]):
        return readings[0].waves
    usable = [reading for reading in readings if len(reading.waves.k) == len(readings[0].waves.k)]
    by_speed = [reading for reading in usable if reading.waves.unit]
    picked = []
    if options.frequency:
        picked = [reading for reading in by_speed if holds(reading.waves.frequencies, options.frequency)]
    elif options.k:
        picked = [reading for reading in usable if holds(reading.waves.k, options.k)]
    elif options.speed and len(by_speed) == 1 and "speed" in metadata.numbers:
        picked = by_speed
    elif options.speed and len(usable) > 1 and usable[0].waves.unit and len(by_speed) == 1:
        picked = by_speed  # a header's k beside a column of frequencies, for which a speed is asked
    if not picked:
        listed = " against ".join(map(str, readings))
        cure = Message("Pick the right ones ", Option("k", "with"))
        if len(by_speed) == 1 and not options.speed:
            cure += Message(", or ", Option("speed"), " to go by the frequency")
        raise ask("k", f"The wavenumbers disagree: {listed}. ", cure, ".")
    others = " or ".join(str(reading) for reading in readings if not reading.agrees(picked[0]))
    metadata.findings += [Finding("wave_chosen", used=str(picked[0]), others=others)] * bool(others)
    return picked[0].waves


def _supplied(readings: list[_Reading], speed: float | None, metadata: Metadata, options: ReadOptions) -> Waves:
    """Take the user's waves, for data that hold none. They override the header's."""
    metres = symbols.LENGTHS[metadata.unit_of_k or options.length_unit or "m"]
    given = [_Reading("the given k", Waves(np.array(options.k)), metres)] if options.k else []
    if options.frequency and speed:
        given.append(_from_frequencies("the given frequency", np.array(options.frequency), speed))
    if not given:
        raise Unanswered(_speed_question(metadata))
    others = [str(reading) for reading in given[1:] + readings if not reading.agrees(given[0])]
    others += [f"the header's {key}, which is unclear" for key in ("k", "frequency") if key in metadata.unreadable]
    if others:
        metadata.findings.append(Finding("wave_chosen", used=str(given[0]), others=" or ".join(others)))
    return given[0].waves


def _doubt_k(waves: Waves, metadata: Metadata, options: ReadOptions) -> None:
    """Report a k whose speed, stated or implied, is implausible."""
    if metadata.speed_in_doubt() and (waves.frequencies is not None or "frequency" in metadata.numbers):
        speed, implied = metadata.numbers["speed"], False
    elif waves.frequencies is not None and len(waves.frequencies) == len(waves.k):
        metres = symbols.LENGTHS[metadata.unit_of_k or options.length_unit or "m"]
        speed, implied = float(2 * np.pi * waves.frequencies[0] / waves.k[0] * metres), True
    else:
        return
    if not (implied and is_possible_speed(speed)):
        metadata.findings.append(Finding("speed_doubted", speed=speed, implied=implied))


def resolve_waves(
    k: Array | None, frequencies: Array | None, metadata: Metadata, options: ReadOptions
) -> tuple[Waves, Array]:
    """The file's waves, and the indices of those picked. Options pick from what the file has, or supply it.

    What was overridden or doubted is added to `metadata.findings`.
    """
    for value in (value for listed in (k, frequencies) if listed is not None for value in listed):
        positive(value, "Each wavenumber and frequency")
    speed = _speed(metadata, options)
    readings = _readings(k, frequencies, speed, metadata, options)
    if k is None and frequencies is None:
        if options.k or options.frequency:
            waves = _supplied(readings, speed, metadata, options)
            return waves, np.arange(len(waves.k))
        if not metadata.number("k"):
            metadata.check("frequency")
    if k is None and frequencies is not None and not speed:
        if len(options.k) != len(frequencies):
            raise Unanswered(_speed_question(metadata))
        waves = Waves(np.array(options.k), frequencies)
    elif not readings:
        raise Unanswered(_speed_question(metadata))
    else:
        waves = _agreed(readings, metadata, options)
        if waves.unit:
            metadata.origins.places.pop("k", None)
        if not speed:
            _doubt_k(waves, metadata, options)
        elif waves.unit and not options.speed and not is_possible_speed(speed):
            metadata.findings.append(Finding("speed_unusual", speed=speed))
    if waves.frequencies is None and speed and (options.speed or options.frequency):
        waves = replace(waves, frequencies=waves.k * speed / (2 * np.pi))
    if options.frequency:
        if waves.frequencies is None:
            cause = Message("The file gives k, so ", Option("frequency"), " needs ", Option("speed"))
            raise InputError(cause, " to pick from it. Or pick ", Option("k", "with"), ".")
        return waves, _pick(waves.frequencies, options.frequency, "frequency", " Hz")
    return waves, _pick(waves.k, options.k, "k") if options.k else np.arange(len(waves.k))


def nominal_frequencies(readings: Array, pairs: Array) -> Array | None:
    """Label each row with the frequency that its reading scatters about. Return None if the readings do not jitter.

    They do if they form clusters that are narrower than the gaps between them, and a cluster holds each pair once.
    The steps of a fine sweep repeat every pair, so they are never merged.
    """
    distinct = np.unique(readings)
    if not distinct[0] > 0:
        return None
    logs, many = np.log(distinct), len(distinct) > limits.SPARSEST
    sparse = many and limits.is_too_sparse(len(readings), len(distinct), np.unique(pairs).size)
    for width in _LAST_RESORT * sparse + _WIDTHS:
        starts = np.flatnonzero(np.diff(logs, prepend=-np.inf) > width)
        if _FEWEST_READINGS * len(starts) > len(distinct):
            break
        if (np.maximum.reduceat(logs, starts) - logs[starts]).max() <= width:
            labels = np.searchsorted(distinct[starts], readings, side="right") - 1
            unmerged = np.unique(pairs * len(distinct) + np.searchsorted(distinct, readings)).size
            if np.unique(pairs * len(starts) + labels).size >= (1 - _REPEATS) * unmerged:
                return labels
    return None
