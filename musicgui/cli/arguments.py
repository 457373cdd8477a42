"""The command line's flags, and the scenario that they describe."""

import argparse
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from musicgui._version import __version__
from musicgui.base.errors import InputError, whole
from musicgui.notices.fields import FIELDS, OptionField
from musicgui.project.scenario import Scenario
from musicgui.project.settings.overrides import FLAGGED, Overrides, needs_units
from musicgui.units import numerals
from musicgui.units.quantities import Units, has_unit
from musicgui.units.setting import Setting

COMMANDS = {
    "locate": "find the scatterers in a scenario or a data file, or in a series of them",
    "report": "find them likewise, and write a self-contained HTML report",
    "simulate": "write a scenario's far field as CSV",
    "study": "run or resume a parameter study, and print its rates",
    "paper": "regenerate the paper's figures, and a table of what each method finds",
    "self-test": "check this installation, and print what a bug report needs",
}
_METAVARS: dict[str, str | tuple[str, ...]] = {
    "k": "K", "frequency": "HZ", "speed": "C", "delay": "T", "frame": "N|all", "time_convention": "SIGN",
    "angle_unit": "UNIT", "length_unit": "UNIT", "distance": "R", "dimensions": "N", "file_angles": ("START", "STEP"),
    "observation": "LAYOUT|FILE", "incidence": "LAYOUT|FILE",
}  # fmt: skip


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _typed(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """Wrap a reader so that argparse reports its InputError with the flag's name."""

    def convert(text: str) -> Any:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None

    return convert


_count = _typed(lambda text: whole(numerals.typed_whole(text), "It", 1))


def _number(setting: Setting, text: str) -> float | str:
    return text if needs_units(setting) and has_unit(text) else setting.number(text, Units())


def _column(text: str) -> tuple[str, str]:
    name, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=ROLE, such as WaveTheta=src_theta")
    return name, role


def _listed(titles: Mapping[Any, str]) -> str:
    return " Values: " + ", ".join(f"{word} ({title})" for word, title in titles.items()) + "." if titles else ""


def _add_flag(add: Callable[..., object], setting: Setting) -> None:
    """Add the flag of a described setting. Its value is None unless it is given."""
    add = partial(add, dest=setting.keyword, default=None)
    text, names = setting.help.replace("%", "%%"), tuple(setting.flag.split()[len(setting.options) :])
    if setting.scalar is bool:
        for option, on in zip(setting.options, (not setting.default, setting.default), strict=False):
            more = ", whatever the scenario says." if on == setting.default else f". {text}"
            add(option, action="store_const", const=on, help=f"Turn {'on' if on else 'off'} '{setting.title}'{more}")
    elif setting.choices:
        text += _listed(setting.choices) + f" The default is {setting.default}." * bool(setting.default)
        add(*setting.options, choices=setting.choices, metavar=names[0], help=text)
    else:
        add(
            *setting.options,
            action="append" if len(setting.shape) > 1 else "extend" if setting.shape and len(names) == 1 else "store",
            nargs=len(names) if len(names) > 1 else "+" if setting.shape else None,
            type=str if setting.scalar is str else _typed(partial(_number, setting)),
            metavar=names if len(names) > 1 else names[0],
            help=text + " Repeat it for each." * (len(setting.shape) > 1),
        )


def _add_analysis(parser: argparse.ArgumentParser) -> None:
    about = "Without a region or a step, they follow from k and the directions."
    add = parser.add_argument_group("search", about).add_argument
    for setting in FLAGGED:
        _add_flag(add, setting)
    add("--calibration", type=Path, metavar="FILE", help="Apply a saved calibration of the same rig.")


def _add_data(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each row of the import dialog, and one for the columns' roles."""
    about = "For what a data file does not say itself. The default time convention is exp(-iwt)."
    add = parser.add_argument_group("data", about).add_argument
    for name, field in FIELDS.items():
        metavar = _METAVARS.get(name, "FILE" if field.kind == "file" else "NAME")
        default = f" Default: {field.unset.lower()}." * (field.unset != OptionField.unset)
        add(
            "--" + name.replace("_", "-"),
            nargs=len(metavar) if isinstance(metavar, tuple) else "+" if field.kind == "several" else None,
            type=int if name == "dimensions" else str,
            metavar=metavar,
            help=(field.tip + _listed(field.titles) + default).replace("%", "%%"),
        )
    about = "A column's role, such as 'Ang=phase_deg' or '3=ignore'. Repeat it for each."
    add("--column", dest="columns", action="append", type=_column, metavar="NAME=ROLE", help=about)


def _add_workers(parser: argparse.ArgumentParser, tasks: str) -> None:
    add = parser.add_argument
    add("--workers", type=_count, metavar="N", help="processes on this machine (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help=f"send the {tasks} to this Dask scheduler, which must be trusted")


def _parser(command: str | None) -> _Parser:
    if command is None:
        listed = "\n".join(f"  {name:<10} {purpose}" for name, purpose in COMMANDS.items())
        parser = _Parser(
            "musicgui",
            "%(prog)s [FILE] [options]\n       %(prog)s COMMAND …",
            "Find point-like scatterers from far-field measurements. Without a command, this opens the window.",
            f"commands (each has its own --help):\n{listed}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    else:
        parser = _Parser(f"musicgui {command}", description=COMMANDS[command][0].upper() + COMMANDS[command][1:] + ".")
    add = parser.add_argument
    match command:
        case None:
            add("file", nargs="?", type=Path, metavar="FILE", help="a scenario or a data file; default: an example")
            add("--screenshot", type=Path, metavar="OUT.png", help="save a picture of the finished window, and exit")
            add("--version", action="version", version=f"musicgui {__version__}")
        case "locate" | "report":
            if command == "locate":
                add("files", nargs="+", type=Path, metavar="FILE", help="scenarios (.toml) or data files")
                add("-o", "--output", type=Path, metavar="OUT.csv", help="write or resume one table of all the files")
                _add_workers(parser, "files")
            else:
                add("file", type=Path, metavar="FILE", help="a scenario (.toml) or a data file")
                add("-o", "--output", type=Path, required=True, metavar="OUT.html")
                add("--title", metavar="TEXT", help="the heading (default: the scenario's title, or the file's name)")
            add("--json", action="store_true", help="print one JSON object in place of the table")
            add("--save-calibration", type=Path, metavar="FILE", help="save what was learnt of the rig, as JSON")
            add("--export", type=Path, metavar="FILE", help="also save the result, as .mat, .json, .csv or .npz")
        case "simulate":
            add("file", type=Path, metavar="SCENARIO.toml")
            add("-o", "--output", type=Path, required=True, metavar="OUT.csv")
        case "study":
            add("file", type=Path, metavar="STUDY.toml", help="or the name of one that ships, such as noise")
            add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="one row for each trial and method")
            _add_workers(parser, "trials")
            add("--plot", type=Path, metavar="OUT.png", help="also draw the rates, as PNG or SVG")
        case "paper":
            add("-o", "--output", type=Path, required=True, metavar="FOLDER")
            add("--seeds", type=_count, default=12, metavar="N", help="noise draws for each row (default: 12)")
    if command in (None, "locate", "report"):
        _add_analysis(parser)
        _add_data(parser)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    command = words[0] if words and words[0] in COMMANDS else None
    # argparse takes -1e-3 and -2pi for flags, unless a space stands before them.
    negative = re.compile(r"-(?:[\d.]|pi$|λ|lambda|[ij]wt$)")
    words = [" " + word if negative.match(word) else word for word in words[command is not None :]]
    return _parser(command).parse_args(words, argparse.Namespace(command=command))


def overrides(arguments: argparse.Namespace) -> Overrides:
    return Overrides.of(vars(arguments) | {"columns": arguments.columns and dict(arguments.columns)})


def applied(scenario: Scenario, arguments: argparse.Namespace) -> Scenario:
    """Put the flags' values in place of the scenario's own."""
    return overrides(arguments).applied(scenario)
