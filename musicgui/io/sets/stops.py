"""What changes from one file of a set to the next, and where that puts each file's antennas."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option, Phrase, Pointer, joined
from musicgui.io.arrays import side_files
from musicgui.io.choices.options import EACH_FILE, ROWS, TURNS
from musicgui.io.choices.questions import Unanswered, ask, sense_question
from musicgui.io.contents import UNSTATED, Contents, Side
from musicgui.io.format import DataFile
from musicgui.io.geometry.placement import sense_of
from musicgui.io.sets import names
from musicgui.physics.directions import from_angles

_TRANSMISSION = re.compile(r"S(\d)(?!\1)\d", re.IGNORECASE)  # as S21, which is between two antennas
_MENTION = re.compile(r"turn[ _-]?table|rotat|rotary|positioner|pedestal|dreh", re.IGNORECASE)
_TURNTABLE = Message(
    Option("each_file", values=("turntable-ccw",)),
    " if the table turns anticlockwise as the angle grows, seen from +z, or ",
    Phrase("turntable-cw", "turning clockwise"),
    "; the wrong way mirrors the scene",
)


def _lacking(first: Contents) -> list[str]:
    return [name for name in ROWS if getattr(first, name) is UNSTATED]


def _turntable_mentioned(name: str, file: DataFile) -> bool:
    """In the name of the set, or in the first lines of a member."""
    start = replace(file, path=file.path / name).start.replace(b"\0", b"").decode("latin-1")
    return bool(_MENTION.search(f"{file.path.name} {start}"))


def meaning(first: Contents, name: str, file: DataFile) -> tuple[str, bool]:
    """Decide which of `EACH_FILE` the names' angle is, and whether that is only assumed."""
    lacking, hint = _lacking(first), names.hint(name)
    if asked := file.options.each_file:
        if asked not in TURNS and asked not in lacking:
            given = Message(f"The {asked} side is given already, by the files or by ", Option(asked))
            cure = Message(Option(asked, "Leave out"), ", or give ", _TURNTABLE)
            raise InputError(given, ", so their names cannot give it. ", cure, ".")
        return asked, False
    if hint != "turntable":
        if "incidence" in lacking and hint in ("source", "incidence"):
            return "incidence", False
        if lacking == ["observation"] and hint == "receiver":
            return "observation", False
        if lacking == ["incidence"] and not file.options.incidence and not _turntable_mentioned(name, file):
            return "incidence", True
    choices = [kind for kind in EACH_FILE if kind in TURNS or kind in lacking]
    moving = [Message(Option("each_file", values=(side,)), f" if it is the {side} direction") for side in lacking]
    cause = "What is the angle in the files' names?" if lacking else "The files are a turntable's stops, by their look."
    raise ask("each_file", cause, Pointer("Give ", joined("; or ", [*moving, _TURNTABLE])), choices=choices)


def incidence_prefix(name: str) -> str:
    """Only a name that speaks of the source tells the sense."""
    return "src" if names.hint(name) == "source" else "wave"


def _fixed(name: str, file: DataFile) -> Side:
    """The one antenna of a side that neither the files nor their names give."""
    if not getattr(file.options, name):
        way = "the wave travels along +x" if name == "incidence" else "it stands on +x"
        cause = f"The files do not say where the fixed {'transmitter' if name == 'incidence' else 'receiver'} is. "
        by_file = Message(Option(name, "Give"), " with a file of its one direction or position")
        raise ask(name, cause, by_file, ", or ", Option(name, values=("circle",)), f" if {way}.")
    listed = side_files.from_option(name, file)
    if not listed.fits(1):
        raise InputError(
            f"Each file has one {name} channel, but ", Option(name), " lists several. Give the one that is fixed."
        )
    return listed.of(1)


def _turned(side: Side, degrees: float) -> Side:
    """Rotate a side anticlockwise about z."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    matrix = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    lists = {name: getattr(side, name) for name in ("directions", "positions")}
    return replace(side, **{name: array @ matrix for name, array in lists.items() if array is not None})


def placed(
    parts: Sequence[Contents], angles: names.Angles, kind: str, name: str, file: DataFile
) -> tuple[list[Contents], list[Finding]]:
    """Give each member both its sides, in the frame of the scene."""
    first, options, lacking = parts[0], file.options, _lacking(parts[0])
    one_antenna = len(lacking) == 2 and kind != "observation" and not (options.observation or options.incidence)
    one_antenna &= not _TRANSMISSION.search(first.metadata.origins.values.get("trace", ""))
    findings = [Finding("one_antenna_assumed", turntable=kind in TURNS)] * one_antenna
    if kind in TURNS:
        if angles.theta is not None and np.ptp(angles.theta):
            raise InputError(
                "The names hold two angles, but a turntable turns about z alone. Pick one elevation ",
                Option("members", "with"),
                ", or give each file columns for its directions in the target's frame.",
            )
        if one_antenna:
            ahead = from_angles(np.radians(90 if angles.theta is None else angles.theta[:1]), np.zeros(1))
            if options.incidence_sense == "travel":  # the antenna stands on +x, whatever the sense
                fixed = {"observation": Side(ahead), "incidence": Side(-ahead, prefix="inc")}
            else:
                fixed = {"observation": Side(ahead), "incidence": Side(ahead, prefix="src")}
        else:
            fixed = {side: _fixed(side, file) for side in lacking}
        turns = -TURNS[kind] * angles.phi  # seen from the target, the rig turns the other way
        return [
            replace(part, **{side: _turned(fixed.get(side, getattr(part, side)), turn) for side in ROWS})  # type: ignore[arg-type]
            for part, turn in zip(parts, turns, strict=True)
        ], findings
    if getattr(options, kind):
        raise InputError(f"The files' names give the {kind} side. ", Option(kind, "Leave out"), ".")
    vectors: Array = from_angles(np.radians(90 if angles.theta is None else angles.theta), np.radians(angles.phi))
    prefix = incidence_prefix(name) if kind == "incidence" else "obs"
    sides = [{kind: Side(vector[None], prefix=prefix, title=UNSTATED.title)} for vector in vectors]
    if one_antenna:
        if not (sense := sense_of(prefix, False, file, first.metadata)):
            raise Unanswered(sense_question(UNSTATED.title))
        for given, vector in zip(sides, vectors if sense == "source" else -vectors, strict=True):
            given["observation"] = Side(vector[None])
    else:
        others = {side: _fixed(side, file) for side in lacking if side != kind}
        sides = [given | others for given in sides]
    return [replace(part, **given) for part, given in zip(parts, sides, strict=True)], findings  # type: ignore[arg-type]
