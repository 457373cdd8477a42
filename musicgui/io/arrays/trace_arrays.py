"""The arrays beside named traces, in seconds and metres, and those that were not used."""

import re

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.io.arrays.array_names import holder_of
from musicgui.io.arrays.array_settings import may_matter
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.origins import GIVEN, Origins
from musicgui.io.choices.questions import ask
from musicgui.units import symbols

_KINDS = {
    **dict.fromkeys(("time", "delay"), "time"),
    **dict.fromkeys(("rx_pos", "tx_pos", "element_width"), "length"),
    "speed": "speed",
    "centre_frequency": "frequency",
}
_GENERAL = {"time": "time|t", "length": "length|pos|position|distance", "frequency": "f|freq|frequency"}
_FACTORS = symbols.FACTORS | {"time": symbols.DURATIONS, "length": symbols.LENGTHS}
_TIME_WORDS = {"": "s", "milli": "ms", "micro": "us", "nano": "ns", "pico": "ps"}
_MATTERS = re.compile(r"^(?:t_?0|t_?start|fs|dt|c0?)$|sampl|width|pitch|wedge|pos|gain|dead|zero")


def _known(text: str, kind: str) -> str | None:
    if kind == "time":
        word = re.fullmatch(r"(\w*?)sec(?:ond)?s?", text := re.sub("[µμ]", "u", text.strip().lower()))
        unit = _TIME_WORDS.get(word[1], word[1] + "s") if word else text
    else:
        unit = (symbols.length_unit if kind == "length" else symbols.canonical)(text) or ""
    return unit if unit in _FACTORS[kind] else None


class TraceArrays:
    """Those in the traces' own struct or group, with their attributes, go before those at the file's top."""

    def __init__(self, arrays: dict[str, Array], traces: str, options: ReadOptions) -> None:
        self._arrays, self._options, self._used, self.origins = arrays, options, {traces}, Origins()
        prefix = traces[: traces.rfind(".") + 1]
        self._names = {name.lower(): name for name in arrays if "." not in name}
        self._names |= {name.removeprefix(prefix).lower(): name for name in arrays if name.startswith(prefix)}
        self._names |= {  # a dataset's attributes count as standing beside it
            key: name
            for name in arrays
            if holder_of(name) == traces and (key := name.rpartition(".")[2].lower()) in _KINDS.keys() - self._names
        }
        self._lengths: dict[str, str | None] = {}  # each one's stated unit

    def _stated(self, name: str, kind: str) -> list[str]:
        """Find the arrays that state a unit: an attribute `units`, or a text such as `time_unit`."""
        own = [label for label in self._arrays if re.fullmatch(re.escape(name) + r"[._]?units?", label, re.IGNORECASE)]
        pattern = rf"(?:{_GENERAL.get(kind, kind)})s?_?units?"
        general = [label for key, label in self._names.items() if re.fullmatch(pattern, key)]
        self._used.update(own or general)
        return [label for label in own or general if self._arrays[label].size and str(self._arrays[label]).strip()]

    def _unit(self, name: str, kind: str) -> str | None:
        texts = {label: self._arrays[label] for label in self._stated(name, kind)}
        plain = {label: array.astype(str).flat[0] if array.dtype.kind in "SU" else "" for label, array in texts.items()}
        found = {_known(text, kind) for text in plain.values()}
        asked = self._options.length_unit if kind == "length" else None
        if len(found) == 1 and (unit := min(found, key=str)):
            if kind == "length":
                self.origins.note("position_unit", f"array {min(texts)!r}", unit)
            if asked not in (None, unit):
                raise InputError(
                    f"The file says that {name} is in {unit}, not {asked}. ", Option("length_unit", "Leave out"), "."
                )
            return unit
        if asked:
            self.origins.note("position_unit", GIVEN, asked)
        elif found:
            said = ", and ".join(
                f"{label} says {shorten(str(text))}" if text else f"{label} cannot be decoded"
                for label, text in plain.items()
            )
            self._ask(kind, name, f"The unit of {name} is unclear: {said}.")
        return asked

    def _ask(self, kind: str, name: str, cause: str) -> None:
        if kind == "length":
            raise ask("length_unit", f"{cause} Give it ", Option("length_unit", "with"), ".")
        if (key := name.rpartition(".")[2].lower()) in ("speed", "delay"):
            raise ask(key, f"{cause} Give its value ", Option(key, "with"), ".")
        raise InputError(f"{cause} Save it as plain text, one of: {', '.join(symbols.offered(_FACTORS[kind]))}.")

    def get(self, key: str) -> Array | None:
        """Return an array in SI units. Return None if it is absent, or is unclear but not needed."""
        if (name := self._names.get(key)) is None:
            return None
        array, kind = self._arrays[name], _KINDS[key]
        try:
            if array.dtype.kind == "O":
                cause = f"The array {name} cannot be decoded, or is only a link."
                if key in ("speed", "delay"):
                    self._ask(kind, name, cause)
                raise InputError(f"{cause} Save it as plain numbers.")
            unit = self._unit(name, kind)
        except InputError:
            if key == "centre_frequency" or getattr(self._options, key, None) is not None:
                return None
            raise
        self._used.add(name)
        if kind == "length" and array.dtype.kind in "iuf" and array.any():
            self._lengths[name] = unit
            if bare := [label for label, own in self._lengths.items() if not own]:
                for stated in set(self._lengths.values()) - {None, "m"}:
                    self._ask(kind, name, f"Some lengths are in {stated}, and {bare[0]} has no unit.")
        return array.astype(float) * _FACTORS[kind][unit] if unit and array.dtype.kind in "iuf" else array

    def findings(self) -> list[Finding]:
        """Report the unused arrays that may matter. Call this after the last `get`."""
        unused = {
            key: name
            for key, name in self._names.items()
            if name not in self._used and holder_of(name) not in self._arrays and self._arrays[name].size
        }
        self.origins.unused += [f"array {name!r}" for name in unused.values()]
        matter = [name for key, name in unused.items() if _MATTERS.search(key) or may_matter(name, self._arrays[name])]
        return [Finding("trace_arrays_unused", names=first_few(matter))] * bool(matter)
