"""`locate` for many files, or into a table."""

import glob
import os
import sys
from argparse import Namespace
from pathlib import Path

from musicgui.base.errors import InputError
from musicgui.cli import arguments, terminal
from musicgui.export import report
from musicgui.studies.series_table import Record


def expanded(paths: list[Path]) -> list[Path]:
    """Expand patterns such as *.csv, which Windows' shells leave to the program."""

    def matches(path: Path) -> list[Path]:
        return [] if os.path.exists(path) else [Path(name) for name in sorted(glob.glob(str(path)))]

    return [match for path in paths for match in matches(path) or [path]]


def _as_text(records: list[Record]) -> str:
    rows = [["file", "number", "x", "y", "z", "unit", "confident"]]
    for record in records:
        if record["number"]:
            position = [f"{record[axis] + 0.0:.6g}" for axis in "xyz"]
            confident = str(record["confident"]).lower()
            rows.append([record["file"], str(record["number"]), *position, record["unit"], confident])
        else:
            rows.append([record["file"], "failed" if record["failure"] else "none", *[""] * 5])
    ends = ["failure", *(record["failure"] for record in records)]
    return "\n".join(f"{line}  {end}".rstrip() for line, end in zip(report.aligned(rows), ends, strict=True))


def locate(given: Namespace) -> int:
    from musicgui.studies import series

    for name in ("json", "export", "save_calibration"):
        if getattr(given, name):
            raise InputError(
                f"--{name.replace('_', '-')} is for one file, without -o or --scheduler. Leave it out for a series."
            )
    with terminal.progress_bar() as progress:
        records = series.run(
            given.files, arguments.overrides(given), given.output, given.workers, given.scheduler, progress
        )
    if not given.output:
        print(_as_text(records))
    each_file = {record["file"]: record for record in records}
    for name, record in each_file.items():
        if record["warnings"] and not given.output:
            print(f"Warning: {name}: {record['warnings']}", file=sys.stderr)
        if record["failure"] and given.output:
            print(f"musicgui: {name} failed. {record['failure']}", file=sys.stderr)
    failed, warned = (sum(bool(record[key]) for record in each_file.values()) for key in ("failure", "warnings"))
    text = f"{len(each_file) - failed} of {len(each_file)} files done" + f", {warned} with warnings" * bool(warned)
    print(f"{text}." + f" The table is in {given.output}." * bool(given.output), file=sys.stderr)
    return int(bool(failed))
