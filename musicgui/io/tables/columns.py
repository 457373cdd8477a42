"""What a column's name says about its role and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from musicgui.base.errors import one_of, shorten
from musicgui.base.messages import Assignment, Message, Phrase, Role
from musicgui.io.choices.questions import ask
from musicgui.units import numerals, symbols

COMPONENTS = ("x", "y", "z")
ANGLES = ("theta", "phi", "elevation", "azimuth")
_PARTS = COMPONENTS + ANGLES
INCIDENT_SIDES = ("inc", "src", "wave")
"""The way the wave travels, where its source stands, and one of the two: the name does not tell."""
VALUES = ("re", "im", "value", "magnitude", "phase")
VALUE_FORMS = (("re", "im"), ("value",), ("magnitude", "phase"))
ANTENNA_ROLES = (
    *(f"{side}_{part}" for side in ("rx", "tx") for part in ("pos_x", "pos_y", "pos_z", "range", "channel")),
    "range",
)
ROLES = (
    "ignore",
    "k",
    "frequency",
    *VALUES,
    *(f"{side}_{part}" for side in ("obs", *INCIDENT_SIDES) for part in _PARTS),
    *ANTENNA_ROLES,
)


def by_spelling(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_SIDE_WORDS = by_spelling(
    obs="obs observation observer observed rx receiver rec scattered scat sca out s",
    inc="inc incidence incident",
    src="src source",
    wave="wave tx transmitter emitter illumination excitation in i",
)
_PART_WORDS = by_spelling(
    x="x", y="y", z="z", theta="theta θ ϑ polar zenith zenit colatitude colat inclination polarwinkel",
    phi="phi φ ϕ angle winkel", elevation="elevation elev el", azimuth="azimuth az azim azi azimut azimuthal bearing",
)  # fmt: skip
_WORDS = by_spelling(
    k="k k0 wavenumber",
    frequency="frequency freq f frequenz",
    re="re real realpart realteil",
    im="im imag imaginary imagpart imaginarypart imaginärteil",
    value="value values complex farfield field data",
    magnitude="magnitude level spl mag abs amplitude amp modulus betrag",
    phase="phase arg ang",
)
_POWER_WORDS = re.compile(r"(?<![a-z])(?:power|pwr|intensity|rcs|cross[ _-]?section|leistung)(?![a-z])", re.IGNORECASE)
_MAGNITUDES = symbols.FACTORS["level"] | symbols.AMPLITUDES | symbols.FACTORS["power"]
_CALL = re.compile(r"(re|im|real|imag|abs|mag|arg|ang|phase)\(([^()]*)\)", re.IGNORECASE)  # abs(p) names no unit
_NO_UNITS = {"", "-", "1", *_PART_WORDS, *_WORDS, *_SIDE_WORDS} - {"s", "in"}
_NO_SCALE = re.compile(
    r"[pEuUF](?:_?s)?|[sS]\d+,?\d+|(\w+)/\1|(?i:normali[sz]ed|norm\.?|rms|peak|(?:1|rad)/(?:λ|lambda))"
)
"""A field's symbol, a ratio, a remark, or a k that counts lengths in wavelengths."""
_FILLERS = {"dir", "direction", "part", "of", "in"}
_ANTENNA_WORDS = by_spelling(
    rx="rx receiver rec obs observation observer",
    tx="tx transmitter emitter src source inc incidence incident",
    pos="pos position positions loc location locations coord coords coordinate coordinates",
    range="range ranges distance distances dist radius r",
    channel="channel chan ch index idx number no id port element",
    x="x", y="y", z="z", antenna="antenna antennas ant",
)  # fmt: skip
_PLACE_WORDS = {
    *_PART_WORDS,
    *(word for word, meaning in _ANTENNA_WORDS.items() if meaning in ("pos", "range") and word != "r"),
    *("latitude", "longitude", "altitude", "heading", "tilt", "pitch", "yaw", "rotation", "aspect", "grazing"),
    *("height", "depth", "wavelength", "lambda", "frequency", "freq", "wavenumber"),
}
_ANTENNA_WORD = re.compile("|".join(sorted(_ANTENNA_WORDS, key=len, reverse=True)))


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str = "ignore"
    unit: str = ""
    unit_in_cells: bool = False

    @property
    def title(self) -> str:
        return f"column {self.index + 1}" + (f" ({shorten(self.name)})" if self.name else "")

    def cell(self, row: Sequence[str]) -> str:
        """Return this column's text in a row, or nothing if the row ends before it."""
        return row[self.index] if self.index < len(row) else ""


def unit_choices(role: str) -> dict[str, float]:
    """The units that a column in this role can have, with their factors."""
    if role == "phase" or role.partition("_")[2] in ANGLES:
        return symbols.FACTORS["angle"]
    if role.rpartition("_")[2] in (*COMPONENTS, "range") and not role.startswith("inc_"):
        return symbols.LENGTHS
    if role == "magnitude":
        return _MAGNITUDES
    return symbols.AMPLITUDES if role in VALUES else symbols.FACTORS.get(role, {})


def offered_units(column: Column) -> list[str]:
    """List the usual units for a column's role, and its own."""
    usual = symbols.USUAL if column.role in VALUES else symbols.offered(unit_choices(column.role))
    return [unit for unit in unit_choices(column.role) if unit in usual or unit in column.unit.split(" or ")]


def _words(name: str) -> tuple[list[str], str]:
    """A name's words, and its unit: a known one, or else what stands in its last brackets."""
    written = name
    name, unit = numerals.tidy(name)[:200].replace("°", " deg").replace("º", " deg"), ""
    name = re.sub(r"(?<=[\[(\s_])(db)\s*\([^()]*\)", r"\1", name, flags=re.IGNORECASE)  # its reference
    name = re.sub(r"(?<=[mVa])(?:\^|\*\*)2", "2", name)
    if (call := _CALL.match(name)) and not symbols.canonical(call[2]):
        name = f"{call[1]} {name[call.end() :]}"
    for inside in re.findall(r"[\[(]([^\[\]()]*)[\])]", name) + re.findall(r"\s/\s*(\S+)$", name):
        inside = re.sub(r"[\s_,]+(?:rms|peak|pk|pp)$", "", inside.strip(), flags=re.IGNORECASE)
        if inside.lower() not in _NO_UNITS and not _NO_SCALE.fullmatch(inside):
            unit = symbols.canonical(inside) or (unit if symbols.canonical(unit) else inside)
    name = re.sub(r"[\[(][^\[\]()]*[\])]|\s/\s*\S+$", " ", name)
    words = re.findall(r"[^\W_]+", name)
    if level := next((at for at, word in enumerate(words) if at and symbols.canonical(word) == "dB"), 0):
        words = words[: level + 1]  # as in magnitude_db_re_1upa
    if words and (suffix := symbols.canonical(words[-1])) and (len(words) > 1 or suffix == "dB"):
        words, unit = words[:-1] or ["magnitude"], suffix
    elif words and words[0].lower() == "db":
        words, unit = ["magnitude"], "dB"
    return [word.lower() for word in words], symbols.in_capitals(unit, written)


def _role(words: list[str]) -> str:
    joined = "".join(words)
    if joined in _WORDS:
        return _WORDS[joined]
    for kept in (words, [word for word in words if word not in _FILLERS]):
        for joined in ("".join(kept), "".join(kept).removesuffix("angle")):
            if joined in _PART_WORDS:
                return _PART_WORDS[joined]
            for cut in range(1, min(len(joined), 14)):
                for side, part in ((joined[:cut], joined[cut:]), (joined[cut:], joined[:cut])):
                    if side in _SIDE_WORDS and part in _PART_WORDS and (len(joined) > 3 or len(kept) > 1):
                        return f"{_SIDE_WORDS[side]}_{_PART_WORDS[part]}"
    roles = {_WORDS.get(word) for word in words if word not in _FILLERS and word not in ("f", "u", "far", "scattered")}
    roles -= {"value"} if len(roles) > 1 else set()
    return (roles.pop() or "ignore") if len(roles) == 1 else "ignore"


def _length(name: str) -> tuple[list[str], str, bool]:
    """As `_words`, for a name that may end in a unit of length; and whether it does."""
    words, unit = _words(name)
    if len(words) > 1 and words[-1] != "in" and (suffix := symbols.length_unit(words[-1])):
        return words[:-1], suffix, True
    return words, symbols.length_unit(unit) or unit, False


def _antenna_role(words: list[str], in_lengths: bool) -> str:
    """A whole array of positions has the role `rx_pos_`, and a coordinate without a side `pos_x`."""
    found = _ANTENNA_WORD.findall(joined := "".join(words))
    meant = [_ANTENNA_WORDS[word] for word in found if _ANTENNA_WORDS[word] != "antenna"]
    side = "".join(f"{meaning}_" for meaning in meant if meaning in ("rx", "tx"))
    rest = "".join(meaning for meaning in meant if meaning not in ("rx", "tx", "pos"))
    if "".join(found) != joined or len(side) > 3:
        return "ignore"
    if (rest in COMPONENTS or (side and not rest)) and ("pos" in meant or in_lengths):
        return f"{side}pos_{rest}"
    return side + rest if (rest == "range" and joined != "radius") or (side and rest == "channel") else "ignore"


@lru_cache(maxsize=1024)  # each format asks about the same header
def guess(index: int, name: str) -> Column:
    """Guess a column's role and unit from its name. A plain `theta` keeps that role, without a side."""
    words, unit = _words(name)
    role = _role(words)
    if role == "ignore":
        words, unit, in_lengths = _length(name)
        role = _antenna_role(words, in_lengths)
    elif role.rpartition("_")[2] in COMPONENTS:
        unit = symbols.length_unit(unit) or unit
    unit = "dB" if role == "magnitude" and "spl" in words else unit
    unit = unit or ("power" if role == "magnitude" and _POWER_WORDS.search(name) else "")
    return Column(index, name, role, "" if role == "ignore" else unit)


def _as_power(column: Column) -> Column:
    """The magnitude, if its name or its unit is that of a power or a cross-section."""
    unit = _words(column.name)[1]
    if unit.rpartition(" or ")[2] in symbols.FACTORS["power"] or _POWER_WORDS.search(column.name):
        return replace(column, role="magnitude", unit="power" if unit in ("", "linear") else unit)
    return column


def plain_name(name: str) -> str:
    """Reduce a name to lower case, without its unit and its spaces."""
    return "".join(_words(name)[0])


def _letters(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()))


def may_place(name: str) -> bool:
    """Whether a name that has no role may still tell a direction, a place or a wave."""
    words, unit, _ = _length(name)
    known = symbols.canonical(unit) in (*symbols.FACTORS["angle"], *symbols.FACTORS["frequency"])
    found = _letters(name) | set(words)
    aside = any(word.startswith("temp") or _WORDS.get(word) in VALUES for word in found)
    return (known or unit in symbols.LENGTHS or bool(found & _PLACE_WORDS)) and not aside


def may_measure(name: str) -> bool:
    """Tell whether a name suggests more values, or a setting."""
    telling = {*_WORDS, "unit", "units", "speed", "velocity"} - {"data", "f"}
    return bool(_letters(name) & telling) and plain_name(name) != "xvalue"  # a plot's abscissa


def side_of(name: str) -> str | None:
    """The side that an array of whole directions is named for, as in `obs` or `incident_directions`."""
    joined = re.sub(r"(?:dirs?|directions?|vectors?)$", "", "".join(_words(name)[0]))
    return {"xhat": "obs", "d": "inc"}.get(joined) or (_SIDE_WORDS.get(joined) if len(joined) > 1 else None)


def recognised(names: Sequence[str]) -> int:
    """How many different roles these names have. The header is the line with the most."""
    roles = {guess(0, name).role for name in names[:100]}
    return sum(not role.endswith(("ignore", "range", "channel", "_")) for role in roles)  # titles use such words too


def _chosen(column: Column, choice: str) -> Column:
    """`choice` is a role, with a unit if wanted: `phase deg`. Any name that is recognised will do."""
    guessed = guess(column.index, choice)
    guessed = _as_power(guessed) if guessed.role == "ignore" else guessed
    if guessed.role not in (*ROLES[1:], *_PARTS):
        one_of(choice, ROLES, "role")
    written = symbols.canonical(_words(column.name)[1]) or symbols.length_unit(_length(column.name)[1])
    unit = guessed.unit or written or ""
    if guessed.role == "magnitude" and not guessed.unit and _as_power(column).role == "magnitude":
        unit = unit if unit in _MAGNITUDES else _as_power(replace(column, unit="")).unit
    return replace(column, role=guessed.role, unit=unit if guessed.unit or unit in unit_choices(guessed.role) else "")


def assign(
    names: Sequence[str], sample: Sequence[Sequence[str]], choices: Sequence[tuple[str, str]] = ()
) -> list[Column]:
    """The columns of a long table: guessed from names and cells, except where the user chose."""
    columns = [guess(index, name) for index, name in enumerate(names)]
    picked = set()
    for key, choice in choices:
        matches = [column for column in columns if column.name.strip().lower() == key.strip().lower()]
        matches = matches or [column for column in columns if str(column.index + 1) == key.strip()]
        if not matches:
            one_of(key, [name for name in names if name][:30] or [f"1 to {len(names)}"], "column")
        for column in matches:
            columns[column.index] = _chosen(column, choice)
            picked.add(column.index)
    if not {"re", "value", "magnitude"} & {column.role for column in columns}:  # else a power may be the source's
        columns = [
            _as_power(column) if column.role == "ignore" and column.index not in picked else column
            for column in columns
        ]
    taken = {columns[index].role for index in picked}
    sides = {column.role.partition("_")[0] for column in columns}
    for column in columns:
        role, guessed = column.role, column.index not in picked
        if role in _PARTS:  # field solvers leave out the observation side's name
            role = "ignore" if "obs" in sides or role in COMPONENTS else f"obs_{role}"
        if role == "range" and guessed:  # it goes with such angles; or else with both sides
            lone_letter = _length(column.name)[0] == ["r"]
            role = "rx_range" if "obs" not in sides else "ignore" if lone_letter else role
        if role not in ROLES or (role in taken and guessed):
            role = "ignore"
        cells = [parsed for row in sample if (parsed := numerals.parse(column.cell(row)))]
        if role == "ignore" and guessed and any(value.imag for value, _ in cells):
            role = "ignore" if sides & set(VALUES) else "value"
        if role == "frequency" and column.name.strip().lower() == "f" and any(value.imag for value, _ in cells):
            role = "value"
        if role.endswith("channel") and guessed and (len(cells) < len(sample) or any(text for _, text in cells)):
            role = "ignore"
        suffixes = dict.fromkeys(text for _, text in cells)
        written = (symbols.canonical(text) or symbols.length_unit(text) for text in suffixes)
        unit = next((known for known in written if known in unit_choices(role)), None)
        columns[column.index] = replace(column, role=role)
        if unit and not column.unit:
            columns[column.index] = replace(column, role=role, unit=unit, unit_in_cells=True)
    return columns


def by_role(columns: Sequence[Column]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in columns:
        if column.role in found:
            rival = found[column.role]
            cause = Message(f"Both {rival.title} and {column.title} look like ", Role(column.role), ". ")
            first, second = Assignment({rival.index + 1: "ignore"}, "with"), Assignment({column.index + 1: "ignore"})
            cure = Message("Leave out the wrong one, ", first, Phrase(" or ", " or by "), second, ".")
            raise ask("columns", cause, cure, " The values must be the scattered field." * (column.role in VALUES))
        if column.role != "ignore":
            found[column.role] = column
    return found
