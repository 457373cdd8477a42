"""A result for other programs, in the format that the name's ending chooses."""

from pathlib import Path

from musicgui.base.errors import InputError
from musicgui.export import exports
from musicgui.export.mat_export import result_mat
from musicgui.export.subject import Subject

SUFFIXES = (".mat", ".json", ".csv", ".npz")


def check_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"The name {path.name} does not tell the format. End it in one of {', '.join(SUFFIXES)}.")


def save(path: Path, subject: Subject) -> None:
    result, run, labels, unit = subject.result, subject.run, subject.labels, subject.unit
    premises, name = run.premises if run else [], subject.image_name
    match path.suffix.lower():
        case ".csv":
            exports.peaks_csv(path, result, labels, subject.numbers, unit)
        case ".json":
            exports.peaks_json(path, result, labels, subject.numbers, unit, premises)
        case ".npz":
            exports.volume_npz(path, result, name)
        case ".mat":
            result_mat(path, result, labels, subject.numbers, unit, name, run.outcome.data.k if run else None, premises)
