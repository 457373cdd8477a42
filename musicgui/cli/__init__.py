"""The command line: arguments in, calls, printing out."""

import glob
import json
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from musicgui import workflow
from musicgui._accelerate import is_our_program
from musicgui._loading import loading
from musicgui.base.errors import InputError
from musicgui.base.messages import Option
from musicgui.base.progress import part
from musicgui.cli import arguments, terminal
from musicgui.export import report, result_files
from musicgui.export.subject import Subject
from musicgui.gui.shell import system
from musicgui.io.choices.questions import Unanswered
from musicgui.io.disk.files import MissingFile
from musicgui.io.reading_once import read_ahead
from musicgui.io.writer import write_far_field
from musicgui.notices import word
from musicgui.project import examples
from musicgui.project.files.scenario_file import is_scenario, read_scenario
from musicgui.project.scenario import Scenario, Source, simulate

_SMALL_FILE = 10_000_000  # bytes


def _scenario(given: Namespace) -> Scenario:
    if given.file and not os.path.exists(given.file):
        raise MissingFile(given.file)
    return arguments.applied(workflow.scenario_for(given.file or examples.START), given)


def _run(scenario: Scenario) -> workflow.Run:
    with loading(freeze=is_our_program()):  # the run would import these too, but with garbage collection
        for name in ("scipy.linalg", "scipy.special", *["musicgui.io.registry"] * bool(scenario.source)):
            import_module(name)
    with terminal.progress_bar() as progress:
        return workflow.run(scenario, progress)


def _as_text(run: workflow.Run) -> str:
    return report.as_text(run.outcome.result, run.unit, run.premises if run.measurement else ())


def _located(given: Namespace, *outputs: Path | None) -> workflow.Run:
    """Run the analysis for `locate` and `report`. Output names are checked before the work starts."""
    scenario = _scenario(given)
    if given.export:
        result_files.check_name(given.export)
    named = [path for path in (given.export, given.save_calibration, *outputs) if path]
    if len({path.resolve() for path in named}) < len(named):
        raise InputError("Two outputs have the same name. Give each its own.")
    for output in named:
        workflow.protect_inputs(output, scenario, given.file)
    run = _run(scenario)
    if given.json:
        print(json.dumps(report.as_json(run.outcome.result, run.premises), allow_nan=False))
    elif not outputs:
        print(_as_text(run))
    if given.export:
        result_files.save(given.export, Subject(run.outcome.result, "", run.unit, run))
        print(f"Saved the result as {given.export}.", file=sys.stderr)
    if given.save_calibration:
        workflow.save_calibration(given.save_calibration, run, given.file)
        print(f"Saved the calibration as {given.save_calibration}.", file=sys.stderr)
    return run


def _expanded(paths: list[Path]) -> list[Path]:
    """Expand patterns such as *.csv, which Windows' shells leave to the program."""

    def matches(path: Path) -> list[Path]:
        return [] if os.path.exists(path) else [Path(name) for name in sorted(glob.glob(str(path)))]

    return [match for path in paths for match in matches(path) or [path]]


def _series_text(records: list[dict[str, Any]]) -> str:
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


def _locate_series(given: Namespace) -> int:
    """Run `locate` for many files, or into a table."""
    from musicgui.studies import series

    for name in ("json", "export", "save_calibration"):
        if getattr(given, name):
            raise InputError(Option(name), " is for one file, without -o or --scheduler. Leave it out for a series.")
    with terminal.progress_bar() as progress:
        overrides = arguments.overrides(given)
        records = series.run(given.files, overrides, given.output, given.workers, given.scheduler, progress)
    if not given.output:
        print(_series_text(records))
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


def _locate(given: Namespace) -> int:
    given.files = _expanded(given.files)
    if len(given.files) > 1 or given.output or given.scheduler:
        return _locate_series(given)
    given.file = given.files[0]
    _located(given)
    return 0


def _report(given: Namespace) -> int:
    from musicgui.export.html import page
    from musicgui.gui.exporting import reporting
    from musicgui.gui.shell.headless import picture_without_window
    from musicgui.gui.state.frame import frame_of

    frame = frame_of(_located(given, given.output))
    picture = picture_without_window(frame) if reporting.has_depth(frame) else b""
    title = given.title or frame.run.scenario.title or given.file.resolve().name
    page.save(given.output, reporting.subject_of(frame, title, picture))
    if reporting.has_depth(frame) and not picture:
        print("The report has no 3-D view: that needs Qt and OpenGL, and MUSICGUI_NO_3D unset.", file=sys.stderr)
    print(f"{report.summary(frame.result)} Saved the report as {given.output}.", file=sys.stderr)
    return 0


def _check_output(given: Namespace) -> None:
    if given.output.resolve() == given.file.resolve():
        raise InputError(f"The output would overwrite the input, {given.file}. Give -o another name.")


def _simulate(given: Namespace) -> int:
    _check_output(given)
    scenario = read_scenario(given.file)
    if scenario.source:
        raise InputError(f"{given.file.name} refers to measured data, so there is nothing to simulate.")
    with terminal.progress_bar() as progress:
        data = simulate(scenario.scene, part(progress, 0, 0.3))
        write_far_field(given.output, data, progress=part(progress, 0.3, 1))
    for note in map(word, data.findings):
        print(f"Warning: {note}", file=sys.stderr)
    shape = [len(data.k)] * (len(data.k) > 1) + list(data.pairs.shape if data.pairs.full else [len(data.pairs)])
    print(f"Wrote {' × '.join(map(str, shape))} entries to {given.output}.", file=sys.stderr)
    return 0


def _study(given: Namespace) -> int:
    from musicgui.project.files.study_file import read_study
    from musicgui.studies import journal, running, summary

    _check_output(given)
    shipped = {path.stem.partition("-")[2]: path for path in examples.studies()}
    study = read_study(given.file if os.path.exists(given.file) else shipped.get(str(given.file), given.file))
    with terminal.progress_bar() as progress:
        rows = running.run(study, given.output, given.workers, given.scheduler, progress)
    rates = summary.summarise(study, rows)
    print("\n".join(report.aligned(summary.as_table(study, rates))))
    print(f"\nIn brackets: 95 % confidence intervals. The trials are in {given.output}.")
    if note := journal.about_version(given.output, rows):
        print(f"Warning: {note}", file=sys.stderr)
    if given.plot:
        from musicgui.gui.shell.headless import save_study_plot

        save_study_plot(study, rates, given.plot)
    if failed := summary.about_failures(rows):
        print(f"musicgui: {failed}", file=sys.stderr)
    return int(bool(failed))


def _paper(given: Namespace) -> int:
    from musicgui.studies.paper import regenerate

    with terminal.progress_bar() as progress:
        table = regenerate(given.output, given.seeds, progress)
    print(f"{table}\nThe figures and this table are in {given.output}.")
    return 0


def _self_test(given: Namespace) -> int:
    from musicgui.cli.self_test import self_test

    return self_test()


def _refuse_broken(source: Source | None) -> None:
    """Read a small data file before the window opens, so that a fault in it gets the usual exit status.

    What the window can ask about is left to it, as is everything if there is no console to print to.
    """
    if source and terminal.has_console() and os.path.isfile(source.path) and source.path.stat().st_size < _SMALL_FILE:
        with suppress(Unanswered, MissingFile):
            read_ahead(source.path, source.options)


def _window(given: Namespace) -> int:
    """Open the window. Without a display, print the result and save a picture instead."""
    scenario = _scenario(given)
    if system.has_display():
        from musicgui.gui.shell.launch import launch, take_screenshot

        if not given.screenshot:
            _refuse_broken(scenario.source)
            return launch(scenario, given.file)
        take_screenshot(scenario, given.file if given.file and is_scenario(given.file) else None, given.screenshot)
        return 0
    run = _run(scenario)
    print(_as_text(run))
    from musicgui.gui.shell.headless import save_picture

    picture = given.screenshot or Path(f"musicgui-{given.file.stem if given.file else 'example'}.png")
    save_picture(run, picture)
    print(f"\nThere is no display for the window, so a picture was saved instead: {picture}")
    return 0


_COMMANDS = {
    None: _window,
    "locate": _locate,
    "report": _report,
    "simulate": _simulate,
    "study": _study,
    "paper": _paper,
    "self-test": _self_test,
}


def main(words: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, or 2 for bad input, or 1 for failed tasks or a broken installation."""
    words = sys.argv[1:] if words is None else words
    if list(words) == [system.PROBE_FLAG]:
        return system.report_opengl()
    terminal.never_fail_to_print()
    announce = partial(terminal.announce, window=not words or words[0] not in arguments.COMMANDS)
    try:
        given = arguments.parse(words)
        return _COMMANDS[given.command](given)
    except (InputError, system.Unavailable) as error:
        announce(error, str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("musicgui: interrupted.", file=sys.stderr)
        return 130
    except MemoryError as error:
        announce(error, "There is not enough memory. Use a coarser step, or fewer frequencies.")
        return 1
    except BrokenPipeError:  # as after `| head`
        return 1
    except Exception as error:
        announce(error, None)
        return 1
