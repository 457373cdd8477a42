"""About what a file holds that was overridden, passed over, or hard to believe."""

from musicgui.base.errors import shorten
from musicgui.notices.wording import Voice, templates, wording

templates(
    setting_replaced="The {name} is taken as {used}, in place of the file's {stated}.",
    wave_chosen="The wavenumber is taken from {used}, and not from {others}.",
    speed_unusual="The file's speed, {speed:.5g}, is no usual wave speed in m/s. Lengths are in the unit that it "
    "implies. If it is not the wave's, <give --speed|set Speed>.",
    lines_unused="These settings in the file were not used: {lines}. If they matter, put them in the columns or their "
    "names.",
    columns_passed_over="These columns were not used: {names}. If one matters, <give its role with --column "
    "NAME=ROLE|choose its Role>.",
    unit_unknown="{names}: the unit {unit} is not known. It scales the strengths, but moves no position.",
    zeros_as_gaps="{count} values are exactly zero, which no measurement is, and count as not measured.",
    angle_unit_unused="<--angle-unit|Angles> was not used: {column} says {unit}. If that is wrong, <give its role and "
    "unit with --column|set its Unit>.",
)


@wording
def speed_doubted(say: Voice, speed: float, implied: bool) -> str:
    what = f"k and the frequency imply a speed of {speed:.5g}" if implied else f"The file's speed is {speed:.5g}"
    return f"{what}, which is no usual wave speed in m/s. k was used as it stands: check it, and its unit."


@wording
def angle_word_assumed(say: Voice, column: str, polar: bool) -> str:
    if polar:
        cure = say("give it the role of an elevation with --column", "set its Role to an elevation")
        return f"The angle in {column} was read as θ, down from +z. If it rises from the x–y plane, {cure}."
    return (
        f"The angle in {column} was read as turning from +x toward +y. "
        "If it turns clockwise from north, then x is north and y is east."
    )


@wording
def poles_crossed(say: Voice, turned: int, left: int) -> str:
    done = [f"{turned} values changed sign"] * bool(turned) + [f"{left} repeats of a pole were left out"] * bool(left)
    return f"The unit vectors of θ and φ turn over across a pole, so {' and '.join(done)}."


@wording
def study_in_hertz(say: Voice, name: str) -> str:
    cure = say(f"give --column {name}=frequency_khz (or _mhz, _ghz)", "set that column's Unit")
    return f"{shorten(name)} has no unit, and was read in Hz. If the study used another, {cure}."


@wording
def total_field(say: Voice, name: str) -> str:
    cure = say("give the empty scene with --background", "choose the empty scene as Background")
    return f"{shorten(name)} is the total pressure, but the scattered one is needed. Export p_s, or {cure}."
