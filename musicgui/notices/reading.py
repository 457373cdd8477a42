"""About how a file was read."""

from musicgui.base.errors import shorten
from musicgui.base.findings import Finding
from musicgui.notices.wording import Voice, word, wording


@wording
def gaps_spelled(say: Voice, count: int) -> str:
    return f"{count} cells hold NaN, and count as not measured."


@wording
def text_skipped(say: Voice, count: int, line: int, text: str) -> str:
    return f"{count} lines of text among the rows were skipped, first line {line}: {shorten(text)}."


@wording
def frequencies_merged(say: Voice, count: int, deviation: float) -> str:
    return (
        f"The frequency readings jitter by up to {100 * deviation:.2g} % about {count} value{'s' * (count != 1)}, "
        "so each was replaced by the mean of its group. If the frequency really changed by that much, the phase of a "
        f"path of ten wavelengths is off by up to {3600 * deviation:.2g}°."
    )


@wording
def repeats_averaged(say: Voice, count: int, full_turn: str = "") -> str:
    cause = f"In {full_turn}, the last angle is the first, a whole turn on. " * bool(full_turn)
    return (
        f"{cause}{count} entries were measured more than once, and the repeats were averaged. "
        "If they are different experiments, save each in a file of its own."
    )


@wording
def degrees_assumed(say: Voice, names: str) -> str:
    return f"{names}: no unit is given; read as degrees, which alone fit the values."


@wording
def looks_like_radians(say: Voice, column: str) -> str:
    return f"The values in {column} all lie within 2π, but were read as degrees. Are they radians?"


@wording
def looks_like_db(say: Voice, column: str) -> str:
    cure = say("name it magnitude_db", "set its Unit to dB")
    return f"The values in {column} look like dB, but were read as plain. If so, {cure}."


@wording
def other_sheet(say: Voice, read: str, other: str) -> str:
    return f"The sheet {read!r} was read, but {other!r} holds data too. Choose with {say('--sheet', 'Sheet')}."


@wording
def convention_mentioned(say: Voice, convention: str) -> str:
    return f"The file's text mentions {convention}, so that was taken for its time convention."


@wording
def hertz_assumed(say: Voice, name: str) -> str:
    return f"{name} has no unit in its name, and was read as Hz."


@wording
def matrix_lines_skipped(say: Voice) -> str:
    return "Lines without numbers between the matrix's rows were skipped. Write NaN in an unmeasured row."


@wording
def index_dropped(say: Voice, line: str) -> str:
    return f"The first {line} only numbers the others, and was left out."


@wording
def frequency_axis_assumed(say: Voice) -> str:
    return (
        "The array's first index was taken for the frequency, though its last would fit too. If it is the last, save "
        "the array with that index first, as MATLAB's permute(F, [3 1 2]) does, or with one frequency fewer."
    )


@wording
def rows_assumed(say: Voice) -> str:
    return (
        "The matrix's rows were taken as observation directions. If they are incidence directions, "
        f"positions are mirrored: {say('give --rows incidence', 'say so under Rows are')}."
    )


@wording
def rows_missing(say: Voice, count: int, expected: int) -> str:
    return f"The file has {count} of the {expected} rows that its header implies. It may be cut short."


@wording
def no_background(say: Voice, count: int) -> str:
    return f"{count} entries have no background, and count as not measured."


@wording
def in_background(say: Voice, finding: Finding) -> str:
    return f"Background: {word(finding, say)}"


@wording
def taken_as_positions(say: Voice, names: str, unit: str) -> str:
    if unit:
        return f"{names}: taken as the antennas' positions, since they are in {unit}."
    return (
        f"{names}: taken as the antennas' positions, in the unit of 1/k, since they are not unit vectors. "
        "If they are directions, divide each by its length."
    )


@wording
def taken_as_directions(say: Voice, names: str) -> str:
    cure = say("add a length unit to the names, or give --distance 1", "set Distance to 1")
    return f"{names}: taken as directions, since they are unit vectors. If the antennas stand there, {cure}."


@wording
def placed_at_distance(say: Voice, side: str, reach: list[float], unit: str, opposite: bool) -> str:
    span = " ".join([" to ".join(dict.fromkeys(f"{each:.4g}" for each in reach)), unit]).strip()
    where = ", opposite the ways that their waves travel" * opposite
    return (
        f"The {'receivers' if side == 'observation' else 'sources'} were taken as antennas at positions {span} from "
        f"the origin{where}. For the far field, {say('give --distance far', 'set Distance to far')}."
    )


@wording
def distance_unused(say: Voice, side: str) -> str:
    return f"{say('--distance', 'Distance')} was not used for the {side} side, whose positions are given."


@wording
def setting_unused(say: Voice, cause: str) -> str:
    return f"{cause} It was not used; {say('--distance and --dimensions', 'Distance and Dimensions')} can say it."


@wording
def columns_unused(say: Voice, names: str, used: str) -> str:
    cure = say("leave those out with --column NAME=ignore", "set the Role of those to ignore")
    return f"{names}: not used, since {used} give that side. To use the former, {cure}."


@wording
def length_unit_unused(say: Voice, given: str, used: str) -> str:
    return (
        f"The length unit {given} changes nothing: no length in the file lacks a unit, and k is per {used}. "
        f"The region and the positions are in {used}. {say('Leave out --length-unit', 'Clear “Length unit”')}."
    )


@wording
def unit_of_k_assumed(say: Voice, unit: str) -> str:
    cure = say("name its unit in the file, as in k [1/mm]", "set its Unit, or give Frequency and Speed")
    return f"The antennas' places have a unit but k has none, so k was taken in 1/{unit}. If that is wrong, {cure}."


@wording
def speed_replaced(say: Voice, stated: float, used: float) -> str:
    return f"The speed is taken as {used:.7g} m/s, in place of the file's {stated:.7g} m/s."


@wording
def real_part_taken(say: Voice) -> str:
    return "The traces are an analytic signal, so their real part was taken."


@wording
def empty_traces(say: Voice, count: int, total: int) -> str:
    return f"{count} of the {total} traces are constant or empty, and count as not measured."


@wording
def first_frame(say: Voice, count: int) -> str:
    cure = say(
        "Give --frame N for another, or --frame all to join them.", "Choose others under Frame, in the import settings."
    )
    return f"This is the first of the file's {count} frames. {cure}"


@wording
def dead_elements(say: Voice, numbers: str, count: int) -> str:
    return f"The file marks these elements as dead: {numbers}. Their {count} traces count as not measured."


@wording
def slow_wave(say: Voice, speed: float) -> str:
    return (
        f"The speed is only {speed:g} m/s. If the file is in millimetres and microseconds, "
        "then so is every result that is given in metres and seconds."
    )


@wording
def no_background_traces(say: Voice, count: int) -> str:
    return f"{count} traces have no background, and count as not measured."


@wording
def elements_grouped(say: Voice, near: float) -> str:
    return (
        "Elements that fired or listened together are taken as one wide element. "
        f"That holds from about {near:.2g} m on; what is found nearer to the probe is misplaced."
    )
