"""About how a file was read."""

from musicgui.base.errors import shorten
from musicgui.base.findings import Finding
from musicgui.notices.wording import Voice, templates, word, wording

templates(
    gaps_spelled="{count} cells hold NaN, and count as not measured.",
    degrees_assumed="{names}: no unit is given; read as degrees, which alone fit the values.",
    looks_like_radians="The values in {column} all lie within 2π, but were read as degrees. Are they radians?",
    looks_like_db="The values in {column} look like dB, but were read as plain. If so, <name it magnitude_db|set its "
    "Unit to dB>.",
    other_sheet="The sheet {read!r} was read, but {other!r} holds data too. Choose with <--sheet|Sheet>.",
    convention_mentioned="The file's text mentions {convention}, so that was taken for its time convention.",
    hertz_assumed="{name} has no unit in its name, and was read as Hz.",
    matrix_lines_skipped="Lines without numbers between the matrix's rows were skipped. Write NaN in an unmeasured "
    "row.",
    index_dropped="The first {line} only numbers the others, and was left out.",
    frequency_axis_assumed="The array's first index was taken for the frequency, though its last would fit too. If it "
    "is the last, save the array with that index first, as MATLAB's permute(F, [3 1 2]) does, or with one frequency "
    "fewer.",
    rows_assumed="The matrix's rows were taken as observation directions. If they are incidence directions, positions "
    "are mirrored: <give --rows incidence|say so under Rows are>.",
    rows_missing="The file has {count} of the {expected} rows that its header implies. It may be cut short.",
    no_background="{count} entries have no background, and count as not measured.",
    taken_as_directions="{names}: taken as directions, since they are unit vectors. If the antennas stand there, <add "
    "a length unit to the names, or give --distance 1|set Distance to 1>.",
    distance_unused="<--distance|Distance> was not used for the {side} side, whose positions are given.",
    setting_unused="{cause} It was not used; <--distance and --dimensions|Distance and Dimensions> can say it.",
    columns_unused="{names}: not used, since {used} give that side. To use the former, <leave those out with --column "
    "NAME=ignore|set the Role of those to ignore>.",
    length_unit_unused="The length unit {given} changes nothing: no length in the file lacks a unit, and k is per "
    "{used}. The region and the positions are in {used}. <Leave out --length-unit|Clear “Length unit”>.",
    unit_of_k_assumed="The antennas' places have a unit but k has none, so k was taken in 1/{unit}. If that is wrong, "
    "<name its unit in the file, as in k [1/mm]|set its Unit, or give Frequency and Speed>.",
    speed_replaced="The speed is taken as {used:.7g} m/s, in place of the file's {stated:.7g} m/s.",
    real_part_taken="The traces are an analytic signal, so their real part was taken.",
    empty_traces="{count} of the {total} traces are constant or empty, and count as not measured.",
    first_frame="This is the first of the file's {count} frames. <Give --frame N for another, or --frame all to join "
    "them.|Choose others under Frame, in the import settings.>",
    dead_elements="The file marks these elements as dead: {numbers}. Their {count} traces count as not measured.",
    slow_wave="The speed is only {speed:g} m/s. If the file is in millimetres and microseconds, then so is every "
    "result that is given in metres and seconds.",
    no_background_traces="{count} traces have no background, and count as not measured.",
    elements_grouped="Elements that fired or listened together are taken as one wide element. That holds from about "
    "{near:.2g} m on; what is found nearer to the probe is misplaced.",
)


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
def placed_at_distance(say: Voice, side: str, reach: list[float], unit: str, opposite: bool) -> str:
    span = " ".join([" to ".join(dict.fromkeys(f"{distance:.4g}" for distance in reach)), unit]).strip()
    where = ", opposite the ways that their waves travel" * opposite
    return (
        f"The {'receivers' if side == 'observation' else 'sources'} were taken as antennas at positions {span} from "
        f"the origin{where}. For the far field, {say('give --distance far', 'set Distance to far')}."
    )
