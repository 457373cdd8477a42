"""What an answer rests on, and where each came from. What a reader did not note follows from the options."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import first_few, shorten
from musicgui.data.traces import Traces
from musicgui.io.choices.options import ROWS, ReadOptions
from musicgui.io.choices.origins import DEFAULT, FORMAT, GIVEN, Origins
from musicgui.io.contents import Contents
from musicgui.io.recording import Recording
from musicgui.notices.fields import CONVENTIONS, FIELDS
from musicgui.notices.wording import COMMAND_LINE, Voice
from musicgui.traces.gates import Gates
from musicgui.units import symbols

FILE, SCENARIO = "the file", "the scenario"
_SENSES = {"travel": "the way the wave travels", "source": "where the source stands"}
_NAMES = {
    "file_angles": "angles:",
    "k": "k =",
    "incidence_sense": "sense of incidence:",
    "rows": "rows:",
    "unused": "not used:",
}
_BRIEF = ("frequency", "k", "speed", "time_convention", "band")
_OWN = ("k", "frequency", "speed", "time_convention", "incidence_sense", "length_unit", "columns", "delay")


@dataclass(frozen=True)
class Premise:
    key: str
    value: Any  # as JSON holds it
    text: str
    origin: str


def _span(values: Array, texts: Sequence[str]) -> str:
    low, high = texts[int(values.argmin())], texts[int(values.argmax())]
    return ", ".join(texts) if len(texts) < 4 else f"{low} to {high} ({len(texts)})"


def _word(key: str, value: str, origin: str) -> Premise:
    return Premise(key, value, value, origin)


def wavenumbers(k: Array, unit: str, origin: str) -> Premise:
    texts = [f"{wavenumber:.7g}" for wavenumber in k]
    return Premise("k", k.tolist(), _span(k, texts) + f" /{unit}" * bool(unit), origin)


def _speed(value: float, origin: str) -> Premise:
    return Premise("speed", value, f"{value:.9g} m/s", origin)


def _time(seconds: float) -> str:
    return f"{1e6 * seconds:.5g} µs" if abs(seconds) < 1e-3 else f"{1e3 * seconds:.5g} ms"


def _same(given: Sequence[float], held: Array) -> bool:
    return len(given) == len(held) and bool(np.allclose(np.sort(given), np.sort(held), rtol=1e-12, atol=0))


def _waves(contents: Contents, options: ReadOptions) -> list[Premise]:
    waves, places = contents.waves, contents.metadata.origins.places
    stated = FORMAT if contents.metadata.rig_known else FILE
    k_from = GIVEN if _same(options.k, waves.k) else places.get("k", FILE)
    if waves.frequencies is None:
        return [wavenumbers(contents.k, waves.unit, k_from)]
    used = waves.frequencies[contents.picked]
    origin = GIVEN if _same(options.frequency, waves.frequencies) else places.get("frequency", FILE)
    found = [Premise("frequency", used.tolist(), _span(used, list(map(symbols.show_frequency, used))), origin)]
    speed = options.speed or contents.metadata.numbers.get("speed")
    per_metre = waves.k / symbols.LENGTHS.get(waves.unit, 1.0)
    if speed and np.allclose(2 * np.pi * waves.frequencies / speed, per_metre, rtol=1e-9):
        found.append(_speed(speed, GIVEN if options.speed else places.get("speed", stated)))
        if k_from == FILE:
            k_from = "frequency and speed"
        elif origin == FILE and "k" in places:
            found[0] = Premise("frequency", found[0].value, found[0].text, "k and speed")
    return [*found, wavenumbers(contents.k, waves.unit, k_from)]


def _the_rest(origins: Origins, options: ReadOptions) -> list[Premise]:
    """List the remaining options, the reader's other notes, and what was not used."""
    noted = {key: value for key, value in origins.values.items() if key not in _OWN}
    found = {key: _word(key, value, origins.places.get(key, FILE)) for key, value in noted.items()}
    for key, value in vars(options).items():
        if value and key not in _OWN:
            listed = ", ".join(map(str, value)) if isinstance(value, tuple) and key not in ROWS else "as listed"
            text = "yes" if value is True else value if isinstance(value, str | int) else getattr(value, "name", listed)
            found[key] = _word(key, origins.values.get(key, str(text)), GIVEN)
    found.pop("format", None)
    if options.columns:
        roles = dict(options.columns)
        found["columns"] = Premise("columns", roles, first_few([shorten(name) for name in roles]), GIVEN)
    names = list(dict.fromkeys(origins.unused))
    return [*found.values(), Premise("unused", names, first_few(names, 8), "")]


def of_contents(contents: Contents, options: ReadOptions) -> list[Premise]:
    metadata = contents.metadata

    def origin(key: str, otherwise: str) -> str:
        return GIVEN if getattr(options, key) else metadata.origins.places.get(key, otherwise)

    stated = FORMAT if metadata.rig_known else FILE
    found = [_word("format", metadata.origins.values["format"], FILE), *_waves(contents, options)]
    convention_from = origin("time_convention", stated) if metadata.time_convention else DEFAULT
    found.append(_word("time_convention", contents.convention, convention_from))
    if sense := contents.incidence_sense:
        found.append(Premise("incidence_sense", sense, _SENSES[sense], origin("incidence_sense", DEFAULT)))
    else:
        found.append(Premise("incidence_sense", "source", _SENSES["source"], stated))
    if unit := contents.waves.unit:
        where = "the speed's unit" if any(premise.key == "speed" for premise in found) else FILE
        where = GIVEN if options.length_unit == unit else metadata.origins.places.get("length_unit", where)
        found.append(_word("length_unit", unit, where))
    else:
        found.append(Premise("length_unit", None, "that of 1/k", DEFAULT))
    if "rows" in contents.assumed:
        found.append(_word("rows", ROWS[0], DEFAULT))
    return found + _the_rest(metadata.origins, options)


def of_traces(traces: Traces, recording: Recording, options: ReadOptions) -> list[Premise]:
    places = recording.origins.places
    delay_from = GIVEN if options.delay is not None else places.get("delay", FILE if recording.delay else DEFAULT)
    return [
        _word("format", recording.origins.values["format"], FILE),
        _speed(traces.speed, GIVEN if options.speed else places.get("speed", FILE)),
        Premise("delay", traces.delay, _time(traces.delay), delay_from),
        _word("length_unit", "m", FORMAT),
        *_the_rest(recording.origins, options),
    ]


def of_gates(gates: Gates, band_given: bool, gate_given: bool) -> list[Premise]:
    """Describe the band, and the time span that covers the gates of all pairs."""
    time, open_ = gates.traces.time, gates.stops > gates.starts
    ends = [float(time[gates.starts[open_].min()]), float(time[gates.stops[open_].max() - 1])]
    band = [float(end) for end in gates.band]
    shown = " to ".join(symbols.show_frequency(float(f"{end:.4g}")) for end in band)
    return [
        Premise("band", band, shown, GIVEN if band_given else "the echoes' spectrum"),
        Premise("gate", ends, " to ".join(map(_time, ends)), GIVEN if gate_given else "the region"),
    ]


def as_json(premises: Sequence[Premise]) -> dict[str, Any]:
    entries = {premise.key: {"value": premise.value, "from": premise.origin} for premise in premises}
    return entries | {"unused": entries.get("unused", {}).get("value", [])}


def named(premise: Premise, say: Voice) -> tuple[str, str]:
    """Return a premise's label and its value, as text."""
    key = premise.key
    label = FIELDS[key].label.partition(" [")[0] if key in FIELDS else key.replace("_", " ").capitalize()
    return "Not used" if key == "unused" else label, say(premise.text, CONVENTIONS.get(premise.text, premise.text))


def _stated(premise: Premise, say: Voice) -> str:
    label, text = named(premise, say)
    return f"{_NAMES.get(premise.key, label.lower() + ':')} {text}"


def sourced(premise: Premise, text: str) -> str:
    origins = {GIVEN: " (given)", DEFAULT: " (assumed)", "": ""}
    place = premise.origin if premise.origin.startswith("the only") else f"from {premise.origin}"
    return text if premise.key == "format" else text + origins.get(premise.origin, f" ({place})")


def lines(premises: Sequence[Premise], say: Voice = COMMAND_LINE) -> list[str]:
    """Describe each premise and its origin in a phrase."""
    ordered = sorted(premises, key=lambda premise: premise.key == "unused")
    return [sourced(premise, _stated(premise, say)) for premise in ordered if premise.text]


def brief(premises: Sequence[Premise], say: Voice) -> str:
    """Summarise the most important premises in one line."""
    held = {premise.key: premise for premise in premises}
    keys = [key for key in _BRIEF if key in held and not (key == "k" and "speed" in held)]
    parts = ["k = " * (key == "k") + named(held[key], say)[1] for key in keys]
    unused = len(held["unused"].value) if "unused" in held else 0
    return ", ".join(parts + [f"{unused} not used"] * bool(unused))
