"""The report's HTML. All text enters through `_tag`, which escapes whatever is not `_Html` already."""

import base64
import html
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from musicgui._version import __version__
from musicgui.analysis.settings import METHODS
from musicgui.base.arrays import Array
from musicgui.base.progress import Progress, silent
from musicgui.data.region import AXES, Region, corners
from musicgui.data.result import Result, Scatterer
from musicgui.export import report
from musicgui.export.html import figures
from musicgui.export.html.figures import Picture
from musicgui.export.subject import Subject, printable
from musicgui.io.choices import read_as
from musicgui.io.disk import files
from musicgui.notices import WINDOW, rig_summary, steering, word
from musicgui.physics.apertures import Aperture
from musicgui.project.examples import RESOURCES
from musicgui.project.settings.measures import units_of
from musicgui.project.settings.schema import settings_at
from musicgui.units import symbols
from musicgui.workflow import Run, analysis_of

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"  # the browser, too, refuses anything else
_STALE = "This result was out of date: the scenario had been changed since. It is shown with its own settings."
Facts = dict[str, str]


class _Html(str):
    pass


def _tag(tag: str, *content: str, **attributes: str) -> _Html:
    named = {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items() if value}
    listed = "".join(f' {name}="{html.escape(printable(value))}"' for name, value in named.items())
    if tag in ("meta", "img"):
        return _Html(f"<{tag}{listed}>")
    inner = "".join(piece if isinstance(piece, _Html) else html.escape(printable(piece)) for piece in content)
    return _Html(f"<{tag}{listed}>{inner}</{tag}>" + "\n" * (tag not in ("td", "th", "dt", "b")))


def _section(title: str, *content: str, kind: str = "") -> _Html:
    return _tag("section", _tag("h2", title), *content, class_=kind)


def _definitions(listed: Facts) -> _Html:
    return _tag("dl", *(_tag("div", _tag("dt", name), _tag("dd", value)) for name, value in listed.items()))


def _figures(pictures: Iterable[Picture], numbers: Iterator[int], progress: Progress) -> Iterator[_Html]:
    for picture in pictures:
        number = next(numbers)
        progress(min(number / 6, 1), "Drawing the report")
        source = f"data:{picture.kind};base64,{base64.b64encode(picture.content).decode()}"
        caption = _tag("figcaption", _tag("b", f"Figure {number}. {picture.title}. "), picture.caption)
        kind = "pixels" * (picture.kind == "image/png")
        yield _tag("figure", _tag("img", src=source, alt=picture.title, class_=kind), caption)


def _scaled(result: Result, factor: float) -> Result:
    """Convert the lengths that the table shows to another unit."""

    def scaled(found: Scatterer) -> Scatterer:
        lengths = {name: getattr(found, name) for name in ("position", "sigma", "error", "rival")}
        return replace(found, **{name: value * factor for name, value in lengths.items() if value is not None})

    region = Region([end * factor for end in result.region.bounds], result.region.step * factor)
    return replace(result, region=region, scatterers=list(map(scaled, result.scatterers)))


def _framed(table: _Html, columns: int) -> _Html:
    return _tag("div", table, class_="table" + " wide" * (columns > 9))


def _table(subject: Subject) -> list[_Html]:
    result, unit = subject.result, subject.shown_unit()
    if not result.scatterers:
        return [_tag("p", "Nothing is listed." if result.steering.needs_fit else "Nothing was found.")]
    titles, rows = report.table(_scaled(result, unit.factor), unit.name)
    in_order = isinstance(subject.numbers, range)  # else a scatterer's number already names the true one
    kept = [index for index, title in enumerate(titles) if title != "Row" or in_order]
    labels = subject.labels
    labelled = any(labels)
    head = [_tag("th", "#"), *[_tag("th", "Label", class_="text")] * labelled]
    head += [_tag("th", titles[column]) for column in kept]
    body = [
        _tag(
            "tr",
            _tag("th", str(subject.numbers[index])),
            *[_tag("td", labels[index], class_="text")] * labelled,
            *(_tag("td", rows[index][column].replace("-", "−")) for column in kept),
            class_="" if result.scatterers[index].confident else "doubtful",
        )
        for index in sorted(range(len(rows)), key=subject.numbers.__getitem__)
    ]
    notes = ["± is one standard error." if result.explained is not None else "These are the image's plain peaks."]
    if any(len(found.alphas) > 1 and found.alpha is not None for found in result.scatterers):
        notes.append("α is given at the first frequency.")
    if "α ±" in titles:
        notes.append("α ± is the larger of the errors of its real and imaginary parts.")
    if unit.factor != 1 and any(found.alpha is not None for found in result.scatterers):
        notes.append(f"α is for lengths in {subject.unit}.")
    if any(found.parts > 1 for found in result.scatterers):
        notes.append("Merged points lie closer together than the data resolve, so they share a row.")
    if result.missed is not None:
        notes.append("Error is the distance from the true scatterer.")
    scale = subject.run.outcome.scale if subject.run else None
    if result.calibration not in result.warnings:
        notes.append(word(scale, WINDOW) if scale else result.calibration)
    table = _tag("table", _tag("thead", _tag("tr", *head)), _tag("tbody", *body))
    reasons = report.reasons(_scaled(result, unit.factor), subject.numbers)
    return [_framed(table, len(head)), *(_tag("p", text, class_="note") for text in (" ".join(notes), *reasons))]


def _imposed(subject: Subject) -> list[_Html]:
    """Make the section on how the user steered the result, if they did."""
    result, unit = subject.result, subject.shown_unit()
    parts = [_tag("p", text) for text in steering.sentences(result, subject.unit)]
    if result.dismissed:
        titles, rows = report.table(_scaled(report.of_dismissed(result), unit.factor), unit.name)
        head = _tag("thead", _tag("tr", *(_tag("th", title) for title in titles)))
        body = _tag("tbody", *(_tag("tr", *(_tag("td", cell.replace("-", "−")) for cell in row)) for row in rows))
        note = _tag("p", "These rows were dismissed. Their echoes stay in the model.", class_="note")
        parts += [_framed(_tag("table", head, body), len(titles)), note]
    return [_section("Imposed by the user", *parts)] if parts else []


def _span(low: float, high: float) -> str:
    return f"{low:.5g}" if low == high else f"{low:.5g} to {high:.5g}"


def _lengths(subject: Subject, low: float, high: float) -> str:
    unit = subject.shown_unit()
    return f"{_span(low * unit.factor, high * unit.factor).replace('-', '−')} {unit.name}".strip()


def _box(subject: Subject, low: Array, high: Array) -> str:
    ends = np.array([low, high])
    ends[np.abs(ends) <= 1e-9 * np.abs(ends).max()] = 0  # what is left of a cosine
    return ", ".join(f"{name} = {_lengths(subject, *span)}" for name, span in zip(AXES, ends.T, strict=True))


def _side(subject: Subject, aperture: Aperture) -> str:
    count, places = len(aperture), aperture.places
    if not len(places):
        return f"{count} direction{'s' * (count != 1)}"
    return f"{count} antenna{'s' * (count != 1)} at {_box(subject, places.min(0), places.max(0))}"


def _rig_facts(subject: Subject, run: Run) -> Facts:
    data = run.outcome.data
    facts = {
        "Receivers": _side(subject, data.observation),
        "Transmitters": _side(subject, data.incidence),
        "Measured pairs": f"{data.measured.any(axis=0).sum():,} of {len(data.observation) * len(data.incidence):,}",
    }
    ends, count = np.unique([data.k.min(), data.k.max()]), f" ({len(data.k)} in all)" * (len(data.k) > 1)
    if run.speed:
        hertz = (float(f"{k * run.speed / (2 * np.pi):.4g}") for k in ends)
        facts["Frequency"] = " to ".join(map(symbols.show_frequency, hertz)) + count
    facts["Wavelength"] = _lengths(subject, 2 * np.pi / ends[-1], 2 * np.pi / ends[0]) + count * (not run.speed)
    return facts


def _reading_facts(run: Run) -> Facts:
    source, scene = run.scenario.source, run.scenario.scene
    facts = {"File": source.path.name} if source else {}
    for premise in run.premises:
        if premise.text:
            name, text = read_as.named(premise, WINDOW)
            facts[name] = read_as.sourced(premise, text)
    if not source:
        facts["True scatterers"] = str(len(scene.scatterers))
        facts["Multiple scattering"] = "yes" if scene.multiple_scattering else "no"
        facts["Noise"] = f"{100 * scene.noise.delta:g} %, seed {scene.noise.seed}"
    return facts


def _setting_facts(subject: Subject) -> Facts:
    region, run = subject.result.region, subject.run
    facts = {
        "Region": _box(subject, *corners(region)),
        "Step": f"{_lengths(subject, region.step, region.step)} ({' × '.join(map(str, region.shape))} points)",
    }
    if run is None:
        return facts
    analysis, subspaces = analysis_of(run.scenario), bool(run.outcome.subspaces)
    unused = {
        "side": not subspaces or run.image_name != "Indicator",
        **dict.fromkeys(("coupling", "self_calibration"), not analysis.fit),
        "corrected_image": not subject.result.rig,
        **dict.fromkeys(("rank", "band", "gate"), True),  # they are given below, or with the reading
    }
    units = units_of(run.scenario, run.measurement)
    for setting in settings_at("analysis"):
        if not unused.get(setting.name) and (text := setting.show(getattr(analysis, setting.name), units)):
            facts[setting.title] = text
    if run.image_name == "TFM":
        facts["Image"] = METHODS["tfm"]
    if subject.result.rank:
        facts["Rank"] = f"{subject.result.rank} ({'given' if analysis.rank else 'estimated'})"
    if analysis.band and not run.measurement:
        facts["Band"] = _span(*analysis.band) + " Hz" * bool(run.speed)
    if run.scenario.calibration:
        facts["Calibration"] = run.scenario.calibration.name
    return facts


def _about_rig(subject: Subject) -> list[_Html]:
    run, rig = subject.run, subject.result.rig
    if run is None:
        return [_tag("p", "Its faults are among the warnings." if rig else "No fault of the rig was found.")]
    if rig:
        said = rig_summary.with_rig(WINDOW, rig, run.outcome.data.k)
    else:
        said = rig_summary.without_rig(run.outcome.fit is not None, run.scenario.analysis.self_calibration)[0]
    return [_definitions(_rig_facts(subject, run)), _tag("p", said)]


def page(subject: Subject, progress: Progress = silent) -> str:
    run, rig, numbers = subject.run, subject.result.rig, itertools.count(1)
    pictures: Iterable[Picture] = figures.of_result(subject)
    if subject.picture_3d:
        caption = "The numbers are those of the table."
        pictures = itertools.chain([Picture("The result in space", caption, subject.picture_3d, "image/png")], pictures)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    warnings = _tag("ul", *(_tag("li", text) for text in subject.warnings), class_="warnings")
    parts = [
        _tag(
            "header",
            _tag("p", f"Report of musicgui {__version__} · {made}", class_="made"),
            _tag("h1", subject.title),
            _tag("p", subject.summary, class_="summary"),
            *[_tag("p", _STALE, class_="stale")] * subject.stale,
        ),
        _section("Scatterers", *_table(subject)),
        *_imposed(subject),
        _section("Warnings", warnings if subject.warnings else _tag("p", "There are none.")),
        _section("Figures", *_figures(pictures, numbers, progress)),
        _section("The rig", *_about_rig(subject), *_figures(figures.of_rig(rig) if rig else (), numbers, progress)),
    ]
    if run:
        title = "How the file was read" if run.measurement else "The simulation"
        parts.append(_section(title, _definitions(_reading_facts(run)), kind="whole"))
    parts.append(_section("Settings", _definitions(_setting_facts(subject)), kind="whole"))
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("meta", name="generator", content=f"musicgui {__version__}"),
        _tag("title", subject.title),
        _tag("style", _Html((RESOURCES / "report.css").read_text("utf-8"))),
    )
    return "<!DOCTYPE html>\n" + _tag("html", head, _tag("body", _tag("main", *parts)), lang="en")


def save(path: Path, subject: Subject, progress: Progress = silent) -> None:
    files.save_text(path, page(subject, progress))
