"""A folder or a zip archive as one measurement. Its members are read by the other formats."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from musicgui.base import limits
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option
from musicgui.base.progress import Progress, part, silent
from musicgui.io.choices.options import ROWS, TURNS, needless
from musicgui.io.choices.origins import DEFAULT, GIVEN
from musicgui.io.choices.questions import Unanswered, sense_question
from musicgui.io.containers import refused
from musicgui.io.contents import UNSTATED, Contents
from musicgui.io.disk import files, packed
from musicgui.io.format import DataFile, FirstLook, Format, signature
from musicgui.io.geometry.placement import sense_of
from musicgui.io.recording import Recording
from musicgui.io.sets import joining, listing, names, stops
from musicgui.io.values import background


def _claims(file: DataFile) -> bool:
    if file.path.is_dir():
        return True
    if not file.path.is_file():
        return False
    with suppress(OSError), file.path.open("rb") as stream:
        if stream.read(4) not in packed.ZIP:
            return False
        with packed.archive(file.path) as (_, members):
            held = list(members)
        if refused.what_it_is(file) or any(name.startswith("xl/") for name in held):
            return False
        arrays = [name for name in held if name.endswith(".npy")]
        numbered = len({names.pattern(name) for name in arrays}) < len(arrays) / 2
        return not arrays or (numbered and file.path.suffix.lower() == ".zip")  # or else it is an .npz
    return False


@contextmanager
def _listed(file: DataFile) -> Iterator[listing.Listing]:
    with ExitStack() as stack:
        if not file.path.is_dir():
            stack.enter_context(packed.archive(file.path))
        found = listing.listed(file.path, file.options)
        listing.check_size(file.path, found.members)
        yield found


def _member(formats: Sequence[Format], file: DataFile, path: Path, *, alone: bool) -> tuple[Format, DataFile]:
    member = replace(file, path=path, member=not alone, progress=file.progress if alone else silent)
    return next(kind for kind in formats if kind.claims(member)), member


def _spectra(formats: Sequence[Format], file: DataFile, path: Path, progress: Progress) -> Contents:
    with files.named(path):
        kind, member = _member(formats, file, path, alone=False)
        contents = kind.contents(member, progress)
        if isinstance(contents, Recording):
            raise InputError("Time traces are read from one file at a time. Open this one alone.")
        return contents


def _is_flat(first: Contents) -> bool:
    return all(
        np.abs(side.points[:, 2]).max() <= 1e-3 * np.abs(side.points).max()
        for side in (first.observation, first.incidence)
    )


def _angles(members: list[str], first: Contents, file: DataFile) -> tuple[names.Angles, str, bool]:
    """Return the files' angles, their meaning, and whether that is assumed. Ask all open questions at once."""
    questions: dict[str, str] = {}
    kind, assumed = "", False
    try:
        kind, assumed = stops.meaning(first, members[0], file)
    except Unanswered as error:
        questions |= error.questions
    try:
        angles = names.angles_of(members, file.options, _is_flat(first))
    except Unanswered as error:
        questions |= error.questions
    if kind == "incidence" and not sense_of(stops.incidence_prefix(members[0]), False, file, first.metadata):
        questions |= sense_question(f"The angles in the files' names, as in {members[0]}")
    if questions:
        raise Unanswered(questions)
    return angles, kind, assumed


def _check_repeats(members: list[str], angles: names.Angles, parts: list[Contents]) -> None:
    seen: dict[object, str] = {}
    for name, *key in zip(members, angles.shown(), joining.wave_keys(parts), strict=True):
        if (other := seen.setdefault(tuple(key), name)) != name:
            raise InputError(
                f"{other} and {name} are both at {key[0]}. Take one out, or pick files ", Option("members", "with"), "."
            )


def _without_background(formats: Sequence[Format], file: DataFile, parts: list[Contents], kind: str) -> bool:
    """Subtract one background file from every stop of a turntable. Return whether that was done."""
    path = file.options.background
    if path is None or path == file.path or _claims(replace(file, path=path)):
        return False
    empty = _spectra(formats, file, path, silent)
    if kind not in TURNS:
        if UNSTATED in (empty.observation, empty.incidence):
            raise InputError(
                f"The background changes with the {kind} direction, and {path.name} is for one only. "
                "Give a folder with a file for each, named like the measurement's."
            )
        return False
    joining.check_alike([file.path.name, path.name], [parts[0], empty])
    for member in parts:
        background.subtract(member, empty)
    return True


def _speak_for_themselves(parts: list[Contents], file: DataFile) -> bool:
    """Tell whether the files state their own distinct directions, so that their names do not matter."""
    if file.options.each_file or file.options.file_angles or UNSTATED in (parts[0].observation, parts[0].incidence):
        return False
    keys = zip(joining.wave_keys(parts), *(joining.side_keys(parts, side) for side in ROWS), strict=True)
    return 2 * len(set(keys)) > len(parts) + (len(parts) > 2)


def _of_members(members: list[str], parts: list[Contents]) -> list[Finding]:
    """The first finding of each kind, with its file's name unless all files have it."""
    found: dict[str, list[tuple[str, Finding]]] = {}
    for name, member in zip(members, parts, strict=True):
        for finding in member.findings:
            found.setdefault(finding.code, []).append((name, finding))
    findings = []
    for held in found.values():
        owners = list(dict.fromkeys(name for name, _ in held))
        own = [finding for name, finding in held if name == owners[0]]
        attributed = [Finding("in_members", names=owners, finding=finding) for finding in own]
        findings += own if owners == members else attributed
    return findings


def _several(formats: Sequence[Format], file: DataFile, members: list[str], progress: Progress) -> Contents:
    parts, entries = [], 0
    for number, name in enumerate(members):
        share = part(progress, number / len(members), (number + 1) / len(members))
        parts.append(_spectra(formats, file, file.path / name, share))
        if (entries := entries + parts[-1].values.size) > limits.ENTRIES:
            cause = f"The files hold more than the limit of {limits.ENTRIES:,} values."
            raise InputError(f"{cause} Pick ", Option("frequency", "with"), ".")
    joining.check_alike(members, parts)
    joining.check_waves(members, parts)
    origins, assumed, subtracted = parts[0].metadata.origins, dict(parts[0].assumed), False
    if _speak_for_themselves(parts, file):
        findings = [Finding("files_joined", names=members), *_of_members(members, parts)]
        origins.note("members", "their contents", f"{len(members)} files, each with its own directions")
        if len(set(joining.side_keys(parts, "incidence"))) > 1:
            findings += joining.odd_channels(members, parts, "observation")
    else:
        angles, kind, unsure = _angles(members, parts[0], file)
        _check_repeats(members, angles, parts)
        subtracted = _without_background(formats, file, parts, kind)
        shown = angles.shown()
        findings = [Finding("angles_from_names", names=members, angles=shown, kind=kind, counted=angles.counted)]
        findings += [finding for side in ROWS for finding in joining.odd_channels(members, parts, side)]
        findings += _of_members(members, parts)
        parts, placing = stops.placed(parts, angles, kind, members[0], file)
        findings += placing
        assumed |= {"each_file": Finding("incidences_assumed")} if unsure else {}
        span = f"{shown[0]} ({members[0]}) to {shown[-1]} ({members[-1]})"
        origins.note("file_angles", GIVEN if angles.counted else "the files' names", f"{len(members)} files, {span}")
        if kind == "incidence":
            origins.places.setdefault("incidence_sense", "the files' names")
        origins.note("each_file", DEFAULT if unsure else "the files' names", kind)
    if file.options.members:
        origins.note("members", GIVEN, f"{len(members)} picked")
    whole = joining.joined(parts)
    return replace(whole, findings=findings + whole.findings, assumed=assumed, subtracted=subtracted)


def _read(formats: Sequence[Format], file: DataFile, progress: Progress) -> Contents | Recording:
    with _listed(file) as found:
        if len(found.members) > 1:
            framed, contents = False, _several(formats, file, found.members, progress)
        else:
            with files.named(path := file.path / found.members[0]):
                kind, member = _member(formats, file, path, alone=True)
                framed, contents = kind.framed, kind.contents(member, progress)  # type: ignore[assignment]
            if file.options.each_file or file.options.file_angles:
                cure = Message(Option("each_file", "Leave out"), " and ", Option("file_angles"))
                raise InputError(f"It holds one data file, {path.name}. ", cure, ".")
    if file.options.frame and not framed:
        raise needless("frame", "picks from an MFMC file, and this is none")
    contents.findings.extend(found.findings)
    return contents


def _look(formats: Sequence[Format], file: DataFile) -> FirstLook:
    """Preview the first member, and list all members with their angles."""
    with _listed(file) as found, files.named(path := file.path / found.members[0]):
        kind, member = _member(formats, file, path, alone=len(found.members) == 1)
        look = kind.look(member)
    if len(found.members) == 1:
        return look
    angles = [""] * len(found.members)
    with suppress(InputError):
        angles = names.angles_of(found.members, file.options, True).shown()
    placed = any(column.role.startswith(("obs_", "rx_")) for column in look.columns)
    return replace(
        look,
        signature=signature((look.signature, names.pattern(found.members[0]))),
        open_options=look.open_options | {"members", "each_file", "file_angles", *(() if placed else ROWS)},
        members=tuple(zip(found.members, angles, strict=True)),
    )


def of(formats: Sequence[Format]) -> Format:
    """Make the format of file sets whose members are in these formats."""
    return Format(_claims, partial(_look, formats), partial(_read, formats), framed=True, packs=True)
