"""Which of a file's arrays go with the chosen one, and in what units."""

import re
from dataclasses import dataclass, field, replace

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, one_of, shorten
from musicgui.base.messages import Option
from musicgui.io.arrays.array_names import holder_of, matrix_names, meaning
from musicgui.io.choices.options import ANGLE_UNITS, ReadOptions
from musicgui.io.choices.questions import ask, ask_among
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import KEYS
from musicgui.io.tables.side_columns import ANTENNAS, PREFIXES
from musicgui.units import symbols

_SETTINGS = {
    "time_convention": re.compile(r"(time|sign|phasor|phase|harmonic)(conv|depend|sign|factor)\w*"),
    "incidence_sense": re.compile(r"(inc|incidence|incident|direction)?sense|inc(idence|ident)?(dir\w*)?convention"),
}
_GENERAL_UNITS = {
    "angle": re.compile(r"(angle|angular|ang)s?units?"),
    "length": re.compile(r"(length|pos|position|distance|spatial|coordinate)s?units?"),
    "frequency": re.compile(r"(f|freq|frequency)units?"),
}


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]|\{\d+\}", "", name.rpartition(".")[2]).lower()


def quantity_of(column: Column) -> str:
    """Name what an array describes: `waves`, a side, a setting's key, or nothing."""
    plain, prefix = plain_name(column.name), column.role.partition("_")[0]
    if column.role in ("k", "frequency"):
        return "waves"
    if column.role.endswith("range"):
        return column.role
    side = next((name for name in PREFIXES if prefix in (*PREFIXES[name], ANTENNAS[name])), "")
    key = KEYS.get(plain) or KEYS.get(re.sub(r"(ms|mps)$", "", plain))
    return side or next((key for key, names in _SETTINGS.items() if names.fullmatch(plain)), key or "")


@dataclass
class Companions:
    """A reader takes out what it uses. The rest is told to the user."""

    arrays: dict[Column, Array]
    spare: list[str] = field(default_factory=list)  # passed over, though they look as if they matter

    def take(self, quantity: str) -> dict[Column, Array]:
        return {column: self.arrays.pop(column) for column in list(self.arrays) if quantity_of(column) == quantity}


def _nearness(arrays: dict[str, Array], chosen: str) -> dict[str, int]:
    """Count the structs that each array shares with the chosen one, omitting other measurements' arrays."""
    path, shape = chosen.split("."), arrays[chosen].shape
    rivals = [
        name.split(".")
        for name in matrix_names(arrays)
        if meaning(name).role == "value" or plain_name(name) == plain_name(chosen) or arrays[name].shape == shape
    ]
    theirs = {tuple(rival[:depth]) for rival in rivals for depth in range(1, len(rival) + 1)}
    found = {}
    for name in arrays:
        parts = name.split(".")
        shared = next((i for i, (own, b) in enumerate(zip(parts, path, strict=False)) if own != b), len(path))
        if shared < min(len(path), len(parts) - 1):
            numbered_alike = re.sub(r"\d+", "", parts[shared]) == re.sub(r"\d+", "", path[shared])
            if numbered_alike or tuple(parts[: shared + 1]) in theirs:
                continue
        if name != chosen and (holder_of(name) == chosen or holder_of(name) not in arrays):
            found[name] = min(shared, len(path) - 1)  # its own attributes count as standing beside it
    return found


def _kind_of_unit(column: Column) -> str:
    choices = columns.unit_choices(column.role)
    if column.role in ("k", "frequency"):
        return column.role
    if quantity_of(column) == "speed":
        return "speed"
    if "deg" in choices or column.role in columns.ANGLES:
        return "angle"
    return "side" if column.role.endswith("_") else "length" if "mm" in choices else ""


def _known(text: str, kind: str) -> str | None:
    text = re.sub(r"^radians?/|^rad per ", "rad/", text)
    if kind in ("length", "side") and (length := symbols.length_unit(text)):
        return length
    unit = symbols.canonical(text)
    return unit if unit in symbols.FACTORS.get("angle" if kind == "side" else kind, {}) else None


def _with_unit(column: Column, stated: dict[str, Array], used: set[str], options: ReadOptions) -> Column:
    """Find an array's unit in its attribute `units`, or in a text such as `freq_unit` or `angle_unit`."""
    if not (kind := _kind_of_unit(column)):
        return column
    own = [name for name in stated if re.fullmatch(re.escape(column.name) + r"[._]?units?", name, re.IGNORECASE)]
    pattern = _GENERAL_UNITS.get("length" if column.role.endswith("_pos_") else kind)
    general = [name for name in stated if pattern and pattern.fullmatch(plain_name(name))]
    general += [
        name
        for name, text in stated.items()
        if plain_name(name) in ("unit", "units") and holder_of(name) in ("", holder_of(column.name))
        if _known(str(text), kind) and kind != "side"
    ]
    names = own or ([] if column.unit else general)
    texts = {name: str(stated[name]) for name in names if str(stated[name]) not in ("", "1", "-", "none")}
    used.update(names)
    found = {_known(text, kind) for text in texts.values()} | ({column.unit} if column.unit else set())
    if len(found) < 2 and None not in found:
        return replace(column, unit=found.pop() or "") if found else column
    if kind == "side" and all(stated[name].dtype.kind == "U" for name in texts) and not column.unit:
        used.difference_update(names)  # such as "unit vector"
        return column
    said = ", and ".join(
        f"{name} {'cannot be decoded' if stated[name].dtype.kind == 'O' else f'says {shorten(text)}'}"
        for name, text in texts.items()
    )
    cause = f"The unit of {column.name} is unclear: {said}."
    if kind == "angle":
        if not options.angle_unit:
            raise ask_among("angle_unit", cause, ANGLE_UNITS)
        return replace(column, unit=options.angle_unit)
    if kind in ("length", "side"):
        if not options.length_unit:
            raise ask("length_unit", f"{cause} Give it ", Option("length_unit", "with"), ".")
        return replace(column, unit=options.length_unit)
    if not getattr(options, kind):
        raise ask(kind, f"{cause} Give the values ", Option(kind, "with"), ".")
    return replace(column, name=f"{column.name} (unclear unit)", role="ignore")


def _roles(arrays: dict[str, Array], names: list[str], options: ReadOptions) -> list[Column]:
    """Give each array the role that the user chose, or else the one that its name implies."""
    found = {name: meaning(name) for name in names}
    for name, choice in options.columns:
        one_of(name, list(arrays), "array")
        if choice == "ignore":
            found.pop(name, None)
        elif (chosen := meaning(choice)).role == "ignore":
            raise InputError(f"Unknown role {shorten(choice)}. Use a name such as k, frequency_hz or obs_phi_deg.")
        else:
            found[name] = replace(chosen, name=name, unit=chosen.unit or meaning(name).unit)
    return list(found.values())


def companions_of(arrays: dict[str, Array], chosen: str, options: ReadOptions) -> Companions:
    """Collect the arrays that describe the chosen one. Its own struct wins over the file's top level."""
    nearness = _nearness(arrays, chosen)
    listed = _roles(arrays, [name for name in nearness if arrays[name].size], options)
    nearness |= {name: len(chosen) for name, _ in options.columns if name not in nearness}
    nearest: dict[str, int] = {}
    for column in listed:
        if quantity := quantity_of(column):
            nearest[quantity] = max(nearest.get(quantity, 0), nearness[column.name])
    farther = [column for column in listed if nearness[column.name] < nearest.get(quantity_of(column), 0)]
    stated = {
        name: array
        for name, array in arrays.items()
        if re.search(r"units?$", name, re.IGNORECASE) and array.dtype.kind in "UO" and array.size == 1
        if name in nearness or holder_of(name) in nearness
    }
    used: set[str] = set()
    listed = [_with_unit(column, stated, used, options) for column in listed if column not in farther]
    kept = {column: arrays[column.name.removesuffix(" (unclear unit)")] for column in listed if column.name not in used}
    return Companions(kept, [column.name for column in farther])
