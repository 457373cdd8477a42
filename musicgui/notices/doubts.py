"""About what a file holds that was overridden, passed over, or hard to believe."""

from musicgui.notices.wording import Voice, template, wording

template("setting_replaced", "The {name} is taken as {used}, in place of the file's {stated}.")
template("wave_chosen", "The wavenumber is taken from {used}, and not from {others}.")
template(
    "speed_unusual",
    "The file's speed, {speed:.5g}, is no usual wave speed in m/s. Lengths are in the unit that it implies. If it "
    "is not the wave's, {cure}.",
    ("give --speed", "set Speed"),
)
template(
    "lines_unused",
    "These settings in the file were not used: {lines}. If they matter, put them in the columns or their names.",
)
template(
    "columns_passed_over",
    "These columns were not used: {names}. If one matters, {cure}.",
    ("give its role with --column NAME=ROLE", "choose its Role"),
)
template("unit_unknown", "{names}: the unit {unit} is not known. It scales the strengths, but moves no position.")
template("zeros_as_gaps", "{count} values are exactly zero, which no measurement is, and count as not measured.")


@wording
def speed_doubted(say: Voice, speed: float, implied: bool) -> str:
    what = f"k and the frequency imply a speed of {speed:.5g}" if implied else f"The file's speed is {speed:.5g}"
    return f"{what}, which is no usual wave speed in m/s. k was used as it stands: check it, and its unit."


@wording
def angle_unit_unused(say: Voice, column: str, unit: str) -> str:
    cure = say("give its role and unit with --column", "set its Unit")
    return f"{say('--angle-unit', 'Angles')} was not used: {column} says {unit}. If that is wrong, {cure}."


@wording
def angle_word_assumed(say: Voice, column: str, polar: bool) -> str:
    if polar:
        cure = say("give it the role of an elevation with --column", "set its Role to an elevation")
        return f"The angle in {column} was read as θ, down from +z. If it rises from the x–y plane, {cure}."
    return (
        f"The angle in {column} was read as turning from +x toward +y. "
        "If it turns clockwise from north, then x is north and y is east."
    )
