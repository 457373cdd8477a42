"""About a measurement that came in several files."""

from musicgui.base.errors import first_few
from musicgui.base.findings import Finding
from musicgui.notices.wording import Voice, templates, word, wording

_KINDS = {
    "incidence": "one for each incidence",
    "observation": "one for each receiver",
    "turntable-ccw": "the stops of a table that turns anticlockwise, seen from +z",
    "turntable-cw": "the stops of a table that turns clockwise, seen from +z",
}

templates(
    incidences_assumed="The receivers were taken to keep their places around the target. If it stood on a turntable, "
    "<give --each-file turntable-ccw or turntable-cw|say so under Each file is>."
)


@wording
def angles_from_names(say: Voice, names: list[str], angles: list[str], kind: str, counted: bool) -> str:
    listed = [f"{name} at {angle}" for name, angle in zip(names, angles, strict=True)]
    listed = listed if len(listed) < 6 else [*listed[:3], "…", listed[-1]]
    source = "the start and the step" if counted else "their names"
    return f"{len(names)} files were joined, {_KINDS[kind]}. Check the angles, from {source}: {'; '.join(listed)}."


@wording
def files_joined(say: Voice, names: list[str]) -> str:
    return f"{len(names)} files were joined, each with the directions that it states: {first_few(names, 4)}."


@wording
def one_antenna_assumed(say: Voice, turntable: bool) -> str:
    cure = say("give --observation" + " and --incidence" * turntable, "choose them in the import settings")
    return (
        f"The files name no directions, so one antenna was taken to send and receive{', on +x at 0°' * turntable}. "
        f"If there were two, {cure}."
    )


@wording
def members_differ(say: Voice, names: list[str], usual: str, side: str) -> str:
    return (
        f"The {'receivers' if side == 'observation' else 'sources'} of {first_few(names, 6)} are not those of {usual}. "
        "What a file lacks counts as not measured. Check that they belong together."
    )


@wording
def in_members(say: Voice, names: list[str], finding: Finding) -> str:
    others = f" (and likewise {first_few(names[1:], 4)})" * (len(names) > 1)
    return f"In {names[0]}{others}: {word(finding, say)}"


@wording
def files_left_out(say: Voice, names: list[str]) -> str:
    return f"Not read, as no part of the series: {first_few(names)}. If one belongs to it, name it like the others."


@wording
def links_left_out(say: Voice, names: list[str]) -> str:
    return (
        f"Not opened, since they lead elsewhere or lie too deep: {first_few(names)}. "
        "If one belongs to the measurement, put the file itself beside the others."
    )


@wording
def background_left_out(say: Voice, names: list[str]) -> str:
    cure = say("give it with --background", "choose it under Background in the import settings")
    return f"Not read, since it is named like a background: {first_few(names, 4)}. To subtract it, {cure}."
