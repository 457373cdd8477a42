"""From the numbers of ports to the antennas on them, and the reflections that an antenna sees of itself."""

from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment, Message, Option, Phrase, Pointer, Role
from musicgui.io.arrays import side_files
from musicgui.io.arrays.side_files import Listed
from musicgui.io.choices.options import KEEP, ROWS
from musicgui.io.choices.origins import DEFAULT, GIVEN
from musicgui.io.choices.questions import layouts_of
from musicgui.io.contents import Contents, Side
from musicgui.io.format import DataFile
from musicgui.io.geometry import channels
from musicgui.io.tables.columns import Column

_MOST_PORTS = 64  # of a usual switch matrix; a scan in steps of 1° reaches further
_WHO = {"observation": "receivers", "incidence": "sources"}
_AZIMUTHS = {"observation": "obs_phi_deg", "incidence": "src_phi_deg"}


def question(name: str, title: str) -> str:
    as_angles = Message(" If they are angles, ", Assignment({title: _AZIMUTHS[name]}, "give"), ".")
    return Message(
        f"The {_WHO[name]} are given by their numbers. Where do they stand?",
        Pointer(layouts_of(name, "Give"), ", or a file with a row for each"),
        as_angles if title.lower() in ("rx", "tx") else "",
    )


def doubt_angles(column: Column, values: Array) -> list[Finding]:
    """Angles that count up from 0 or 1, and stop short of any usual scan, may be antennas' numbers."""
    if values.min() not in (0, 1) or not 2 < values.max() <= _MOST_PORTS:
        return []
    if not np.array_equal(np.unique(values), np.arange(values.min(), values.max() + 1)):
        return []
    return [Finding("looks_like_ports", column=column.title, first=int(values.min()), last=int(values.max()))]


def _whole(side: Side, name: str) -> Array:
    numbers = side.points[:, 0]
    if len(bad := numbers[(numbers < 0) | (numbers > 1e9) | (numbers != np.round(numbers))]):
        cause = f"{side.title} holds {bad[0]:g}, which is no number of an antenna."
        cure = Message("name the column ", Role(_AZIMUTHS[name]), ", and ", Option(name, "leave out"))
        raise InputError(f"{cause} If these are angles, ", cure, ".")
    return numbers.astype(int)


def _layout_count(name: str, numbers: dict[str, Array], first: int, file: DataFile) -> int:
    """Count the antennas of a layout. Gaps are allowed only if both sides share one complete set."""

    def complete(each: Array) -> bool:
        return bool(len(each) == each.max() + 1 - first)

    both = np.unique(np.concatenate(list(numbers.values())))
    if not all(map(complete, numbers.values())) and file.options.observation == file.options.incidence:
        if complete(both):
            return len(both)
    elif complete(numbers[name]):
        return len(numbers[name])
    listed = first_few(np.sort(numbers[name]).tolist(), 6)
    cause = f"The {_WHO[name]} have the numbers {listed}, with gaps, so a layout cannot place them. "
    cure = Message(Option(name, "Give"), Phrase(" a", " to a"), " file with a row for each antenna")
    raise InputError(cause, cure, "; or, if these are angles, name the column ", Role(_AZIMUTHS[name]), ".")


def _rows(listed: Listed, name: str, numbers: Array, first: int, ports: int | None) -> Array:
    """Each number's row in a file of antennas, which lists them all, or just this side's in rising order."""
    count = len(listed.of(0))
    if count == ports or (ports is None and numbers.max() - first < count):
        return numbers - first
    if count == len(numbers):
        return np.argsort(np.argsort(numbers))
    cause = f" lists {count} antennas, but the data have {ports or numbers.max() + 1 - first}."
    raise InputError("The file for ", Option(name), cause, " Give a row for each port.")


def _leave_out_reflections(contents: Contents, numbers: dict[str, Array], file: DataFile, one_set: bool) -> None:
    """Outside an analyser's ports, a receiver and a source of the same number are one antenna if they share a place."""
    rx, tx = contents.pairs.channels
    own = numbers["observation"][rx] == numbers["incidence"][tx]
    if not one_set and not file.options.reflections:
        own &= np.isclose(contents.observation.points[rx], contents.incidence.points[tx], atol=1e-12).all(axis=1)
    kept = file.options.reflections == KEEP or (own.all() and not file.options.reflections)
    if own.any() or file.options.reflections:
        place = GIVEN if file.options.reflections else DEFAULT
        contents.metadata.origins.note("reflections", place, "kept" if kept else "left out")
    if own.any() and not kept:
        contents.values[:, own] = np.nan
        if not file.options.reflections:
            contents.findings.append(Finding("reflections_left_out", count=int(own.sum())))


def place(contents: Contents, names: list[str], file: DataFile, ports: int | None) -> None:
    """Replace the port numbers of the sides in `names` by antennas. `ports` is their count, if it is stated."""
    numbers = {name: _whole(getattr(contents, name), name) for name in names}
    first = min(1, *(int(side.min()) for side in numbers.values()))
    counts = []
    for name in names:
        listed = side_files.from_option(name, file)
        if listed.side is None:
            count = ports or _layout_count(name, numbers, first, file)
            limits.check_directions(count, name)
            side, rows = listed.of(count), numbers[name] - first
        else:
            side, rows = listed.side, _rows(listed, name, numbers[name], first, ports)
        if name == "incidence" and side.prefix in ("", "obs", "tx"):
            side = replace(side, prefix="src")  # a port has an antenna, which stands somewhere
            contents.metadata.origins.note("incidence_sense", "the antennas' numbers")
        setattr(contents, name, channels.take(side, rows))
        contents.findings += [finding for finding in listed.findings if finding not in contents.findings]
        counts.append(len(side))
        if ports is None and listed.side is not None and len(side) > len(rows):
            contents.findings.append(
                Finding("antennas_unused", who=_WHO[name], count=len(side), used=len(rows), first=first)
            )
    if len(set(counts)) > 1 and all(isinstance(getattr(file.options, name), str) for name in ROWS):
        contents.findings.append(Finding("layouts_differ", receivers=counts[0], sources=counts[1]))
    if len(names) == len(ROWS):
        _leave_out_reflections(contents, numbers, file, ports is not None)
