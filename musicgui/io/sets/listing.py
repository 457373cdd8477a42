"""Which files of a folder or a zip archive make up the measurement, and which only lie beside them."""

import fnmatch
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from musicgui.base import limits
from musicgui.base.errors import InputError, first_few, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered, pick_one
from musicgui.io.disk import files, packed
from musicgui.io.disk.paths import plain
from musicgui.io.sets import names

_DEPTH = 3  # of folders within the folder: enough for run/phi_030/field.txt
_HIDDEN = re.compile(r"(?:^|/)(?:\.|~\$|__macosx|__pycache__|thumbs\.db$|desktop\.ini$)|~$")
_NO_DATA = re.compile(
    r"(?:^|/)(?:read_?me|licen[cs]e|notes?|liesmich)(?![a-z])[^/]*$"
    r"|\.(?:md|pdf|docx?|pptx?|html?|png|jpe?g|gif|bmp|tiff?|svg|fig|toml|json|ya?ml|ini|log|py|m|ipynb|sh|bat|bak)$"
)
_BACKGROUND = re.compile(r"(?<![a-z])(?:background|bg|bkg|empty|leer|baseline|reference|ref)(?![a-z])")


@dataclass(frozen=True)
class Listing:
    members: list[str]  # in the order of their numbers
    findings: list[Finding]


def gathered(paths: Sequence[Path], options: ReadOptions) -> tuple[Path, ReadOptions]:
    """Express several files as their common folder and their names in it."""
    if not paths:
        raise InputError("The list of files is empty. Give at least one.")
    paths = [plain(path) for path in paths]
    if len(paths) == 1:
        return paths[0], options
    for path in paths:
        if not path.exists():
            raise files.MissingFile(path)
        if path.is_dir():
            raise InputError(f"{path.name} is a folder. Open one folder, or several files.")
    try:
        folder = Path(os.path.commonpath([path.parent for path in paths]))
    except ValueError:
        raise InputError("The files lie on different drives. Copy them into one folder.") from None
    return folder, replace(options, members=tuple(path.relative_to(folder).as_posix() for path in paths))


def _walk(folder: Path) -> dict[str, bool]:
    """Each entry, and whether it may be opened. No link is followed out of the folder, and none to a folder."""
    found: dict[str, bool] = {}
    waiting, root, seen = [""], folder.resolve(), 0
    while waiting:
        with os.scandir(folder / (above := waiting.pop())) as entries:
            for entry in entries:
                if (seen := seen + 1) > packed.MOST_ENTRIES:
                    raise packed.too_many_entries()
                name = above + entry.name
                may_lead_out = entry.is_symlink() or os.name == "nt"
                inside = not may_lead_out or Path(os.path.realpath(entry)).is_relative_to(root)
                if not entry.is_dir(follow_symlinks=False):
                    found[name] = inside and os.path.isfile(entry)
                elif inside and name.count("/") < _DEPTH and not _HIDDEN.search(name.lower()):
                    waiting.append(name + "/")
                else:
                    found[name + "/"] = False
    return found


def _entries(path: Path, wanted: Sequence[str]) -> dict[str, bool]:
    try:
        if not path.is_dir():
            with packed.archive(path) as (opened, members):
                if len(members) < sum(not member.filename.endswith(("/", "\\")) for member in opened.infolist()):
                    raise InputError("The archive holds two files of one name. Pack it again, with each file once.")
                return {name: packed.stays_inside(name, member) for name, member in members.items()}
        if wanted and all(os.path.isfile(path / name) for name in wanted):  # the user named each one
            return dict.fromkeys(wanted, True)
        return _walk(path)
    except OSError as error:
        raise InputError(f"It cannot be listed: {error.strerror or error}. Check it and its permissions.") from None


def on_disk(path: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """List the files whose change could change the measurement."""
    if path.is_dir():
        with suppress(InputError):
            return [path / name for name, usable in sorted(_entries(path, wanted).items()) if usable]
    return [packed.holder(path)]


def _picked(entries: dict[str, bool], wanted: Sequence[str]) -> dict[str, bool]:
    picked: dict[str, bool] = {}
    for choice in wanted:
        matches = [choice] if choice in entries else []
        matches = matches or [
            name
            for name in entries
            if names.pattern(name) == choice or any(fnmatch.fnmatch(end, choice) for end in (name, name.split("/")[-1]))
        ]
        if not matches:
            cause = f"It has no file {shorten(choice)}; it has {first_few(sorted(entries), 6) or 'none'}."
            raise InputError(f"{cause} Put the file back, or correct ", Option("members"), ".")
        picked |= {name: entries[name] for name in matches}
    return picked


def _groups(candidates: list[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in candidates:
        groups.setdefault(names.pattern(name), []).append(name)
    return groups


def _which(groups: dict[str, list[str]]) -> Unanswered:
    listed = first_few([f"'{pattern}' ({len(held)})" for pattern, held in groups.items()], 6)
    return Unanswered({"members": pick_one("members", f"It holds several series of files: {listed}.", groups)})


def _series(candidates: list[str]) -> list[str]:
    """The files whose names share the commonest pattern; all, if no two do."""
    groups = _groups(candidates)
    first, *others = sorted(groups, key=lambda pattern: -len(groups[pattern]))
    if len(groups[first]) == 1:
        return candidates
    if rivals := [pattern for pattern in others if len(groups[pattern]) >= max(2, len(groups[first]) / 2)]:
        raise _which({pattern: groups[pattern] for pattern in (first, *rivals)})
    return groups[first]


def listed(path: Path, options: ReadOptions) -> Listing:
    wanted = () if path == options.background else options.members
    entries = _entries(path, wanted)
    entries = _picked(entries, wanted) if wanted else entries
    companions = {
        os.path.realpath(option) for option in vars(options).values() if isinstance(option, Path) and option != path
    }
    for name in list(entries) if companions else ():
        whole = path / name
        if any(os.path.realpath(place) in companions for place in (whole, *whole.parents[: name.count("/")])):
            del entries[name]
    barred = sorted(name for name, usable in entries.items() if not usable and not _HIDDEN.search(name.lower()))
    data = [name for name, usable in entries.items() if usable]
    data = [name for name in data if not _HIDDEN.search(name.lower()) and not _NO_DATA.search(name.lower())]
    backgrounds = sorted(name for name in data if _BACKGROUND.search(name.lower()))
    backgrounds = backgrounds if len(backgrounds) < len(data) else []
    if 2 * len(backgrounds) > len(data) + 1:  # the measurement itself may be named so
        raise _which(_groups(sorted(data)))
    if not data:
        held = f", only {first_few(sorted(entries), 6)}" * bool(entries)
        links = " Links and names that lead out of it are not followed." * bool(barred)
        raise InputError(f"It is empty of data files{held}.{links} Choose the one that holds the measurements.")
    members = names.in_order(_series(sorted(set(data) - set(backgrounds))))
    if len(members) > limits.DIRECTIONS:
        raise InputError(f"{len(members):,} files are past the limit of {limits.DIRECTIONS}. Use at most that many.")
    others = sorted(entries.keys() - {*members, *barred, *backgrounds}, key=lambda name: (name not in data, name))
    left_out = {"files_left_out": others, "links_left_out": barred, "background_left_out": backgrounds}
    return Listing(members, [Finding(code, names=group) for code, group in left_out.items() if group])


def members_of(path: Path, options: ReadOptions) -> list[Path]:
    """The files on the disk that hold the measurement itself."""
    if path.is_dir():
        with suppress(InputError):
            return [path / name for name in listed(path, options).members]
    return [packed.holder(path)]


def check_size(path: Path, members: Sequence[str]) -> None:
    """Apply the size limit of one file to all members together."""
    size = room = 0
    for name in members:
        with files.named(path / name):
            size += files.size_of(path / name)
        room = room + (path / name).stat().st_size if path.is_dir() else path.stat().st_size
        packed.check_unpacked(size, room)
