"""The report's HTML. All text enters through `_tag`, which escapes whatever is not `_Html` already."""

import base64
import html
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from musicgui._version import __version__
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region
from musicgui.data.result import Result, Scatterer
from musicgui.export import report
from musicgui.export.html import facts, figures
from musicgui.export.html.figures import Picture
from musicgui.export.subject import Subject, printable
from musicgui.io.disk import files
from musicgui.notices import WINDOW, rig_summary, word
from musicgui.project.examples import RESOURCES

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"  # the browser, too, refuses anything else
_STALE = "This result was out of date: the scenario had been changed since. It is shown with its own settings."


class _Html(str):
    pass


def _tag(tag: str, *content: str, **attributes: str) -> _Html:
    listed = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{html.escape(printable(value))}"'
        for name, value in attributes.items()
        if value
    )
    if tag in ("meta", "img"):
        return _Html(f"<{tag}{listed}>")
    inner = "".join(piece if isinstance(piece, _Html) else html.escape(printable(piece)) for piece in content)
    return _Html(f"<{tag}{listed}>{inner}</{tag}>" + "\n" * (tag not in ("td", "th", "dt", "b")))


def _section(title: str, *content: str, kind: str = "") -> _Html:
    return _tag("section", _tag("h2", title), *content, class_=kind)


def _facts(listed: facts.Facts) -> _Html:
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


def _table(subject: Subject) -> list[_Html]:
    result, unit = subject.result, subject.shown_unit()
    if not result.scatterers:
        return [_tag("p", "Nothing was found.")]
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
    return [_tag("div", table, class_="table" + " wide" * (len(head) > 9)), _tag("p", " ".join(notes), class_="note")]


def _warnings(subject: Subject) -> _Html:
    texts = subject.warnings
    listed = _tag("ul", *(_tag("li", text) for text in texts), class_="warnings")
    return _section("Warnings", listed if texts else _tag("p", "There are none."))


def _about_rig(subject: Subject) -> list[_Html]:
    run, rig = subject.run, subject.result.rig
    if run is None:
        return [_tag("p", "Its faults are among the warnings." if rig else "No fault of the rig was found.")]
    if rig:
        said = rig_summary.with_rig(WINDOW, rig, run.outcome.data.k)
    else:
        said = rig_summary.without_rig(run.outcome.fit is not None, run.scenario.analysis.self_calibration)[0]
    return [_facts(facts.of_rig(subject, run)), _tag("p", said)]


def page(subject: Subject, progress: Progress = silent) -> str:
    run, numbers = subject.run, itertools.count(1)
    pictures: Iterable[Picture] = figures.of_result(subject)
    if subject.picture_3d:
        caption = "The numbers are those of the table."
        pictures = itertools.chain([Picture("The result in space", caption, subject.picture_3d, "image/png")], pictures)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    parts = [
        _tag(
            "header",
            _tag("p", f"Report of musicgui {__version__} · {made}", class_="made"),
            _tag("h1", subject.title),
            _tag("p", subject.summary, class_="summary"),
            *[_tag("p", _STALE, class_="stale")] * subject.stale,
        ),
        _section("Scatterers", *_table(subject)),
        _warnings(subject),
        _section("Figures", *_figures(pictures, numbers, progress)),
        _section("The rig", *_about_rig(subject), *_figures(figures.of_rig(subject.result.rig), numbers, progress)),
    ]
    if run:
        title = "How the file was read" if run.measurement else "The simulation"
        parts.append(_section(title, _facts(facts.of_reading(run)), kind="whole"))
    parts.append(_section("Settings", _facts(facts.of_settings(subject)), kind="whole"))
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
