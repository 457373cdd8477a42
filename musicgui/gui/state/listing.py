"""Turns a frame's result into table cells and sentences, under the numbers that the window shows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, ScattererRow
from musicgui.data.region import AXES, sides
from musicgui.data.result import Scatterer
from musicgui.export import report
from musicgui.gui.state.frame import Frame
from musicgui.notices import WINDOW, word
from musicgui.notices.reasons import why
from musicgui.units.lengths import shown_unit
from musicgui.units.numerals import show_complex

_MOST_WAVES = 8  # lines of a tooltip; the Strength view has them all
_IMPOSED = {
    "known": "You hold it at this place, so only its strength is fitted.",
    "searched": "You asked for a search here.",
    "count": "It is listed to make up the count that you fixed.",
}


def length(value: float, unit: str) -> str:
    """Format a length to two digits, such as 33 µm."""
    shown = shown_unit(unit if math.isfinite(value) else "", value := float(f"{value:.2g}"))
    return f"{value * shown.factor:.3g} {shown.name}".strip().replace("inf", "∞")


def _signed(text: str) -> str:
    return text.replace("-", "−")


class Row(NamedTuple):
    number: int
    position: Array
    found: Scatterer | None  # None for a true one that was missed
    cells: dict[str, str]  # by the column's title; empty where there is nothing to say
    details: list[str]
    verdict: str  # why it is confident, doubtful or missed
    dismissed: bool = False


def _status(frame: Frame, found: Scatterer, dismissed: bool) -> list[tuple[str, str]]:
    """List what is unusual about a scatterer, each as a short note and a sentence. The verdict comes first."""
    if frame.provisional:
        return [("provisional", "Provisional: the fit is still running, and may yet move or drop it.")]
    if dismissed:
        return [("dismissed", "You dismissed it. Its echo stays in the model, so the other rows are not biased.")]
    if found.rival is not None:
        notes = [("has a rival", f"Doubtful: it could as well be at {place(frame, found.rival)}.")]
    else:
        notes = [("doubtful" * (not found.confident), why(found))]
    if found.imposed:
        notes.append((found.imposed, _IMPOSED[found.imposed]))
    if (parts := found.parts) > 1:
        notes.append((f"{parts} merged points", f"The data do not resolve the {parts} points that were fitted here."))
    elif found.order:
        notes.append(("body", f"Fitted as a body, with waves up to order {found.order}."))
    if frame.run.truth is not None and found.match is None:
        notes.append(("extra", "No true scatterer of its own lies within a quarter wavelength."))
    return notes


def place(frame: Frame, position: Array) -> str:
    unit = frame.unit
    return f"({', '.join(unit.number(value, frame.region.step / 10) for value in position)}) {unit.name}".strip()


def _alpha(found: Scatterer) -> str:
    """Format α with the larger of its two parts' standard errors, to the digit at which that error begins."""
    sigma = max(found.alpha_sigma.real, found.alpha_sigma.imag) if found.alpha_sigma else 0.0
    if found.alpha is None or not 0 < sigma < math.inf:
        return _signed(report.alpha_text(found))
    decimals = -math.floor(math.log10(max(sigma / 2, 1e-4 * abs(found.alpha))))  # a leading 1 gets a second digit
    value = show_complex(complex(round(found.alpha.real, decimals), round(found.alpha.imag, decimals)), 5)
    return _signed(value) + f" ± {round(sigma, decimals) or float(f'{sigma:.1g}'):g}" + " …" * (len(found.alphas) > 1)


def _found(frame: Frame, number: int, found: Scatterer, label: str) -> Row:
    """Build the row of a found scatterer."""
    factor, unit = frame.unit.factor, frame.unit.name
    dismissed = number in frame.dismissed_numbers
    region, fitted = frame.region, frame.provisional or frame.result.explained is not None
    size, status = factor * (float(sides(region).max()) or region.step), _status(frame, found, dismissed)
    suffix = f" [{unit}]" * bool(unit)
    if frame.provisional:
        coordinates = [_signed(frame.unit.number(value, region.step / 10)) for value in found.position]
    else:
        scaled = zip(factor * found.position, factor * found.sigma, strict=True)
        coordinates = [_signed(report.with_error(value, sigma, size)) for value, sigma in scaled]
    cells = {
        name + suffix: text * bool(side or value)
        for name, text, side, value in zip(AXES, coordinates, sides(region), found.position, strict=True)
    } | {
        "α": _alpha(found) if found.strengths else "",
        "Height": "" if fitted else f"{found.height:.3g}",
        "SNR [dB]": "" if found.snr is None else _signed(f"{found.snr:.0f}"),
        "Error": "" if found.error is None or frame.provisional else length(found.error, frame.run.unit),
        "Note": ", ".join(brief for brief, _ in status if brief),
        "Label": label,
    }
    details = [f"{name} = {text} {unit}".strip() for name, text in zip(AXES, coordinates, strict=True)]
    if found.strengths:
        waves = [_signed(line) for line in report.per_wave(found, frame.run.outcome.data)]
        details += waves if len(waves) <= _MOST_WAVES else [waves[0], "The Strength view has the other frequencies."]
    details += [f"With its error, α = {cells['α']}"] * ("±" in cells["α"])
    details += [f"SNR: {cells['SNR [dB]']} dB"] * bool(cells["SNR [dB]"])
    details += [f"Distance from the true position: {cells['Error']}"] * bool(cells["Error"])
    sentences = [sentence for _, sentence in status]
    return Row(number, found.position, found, cells, details + sentences, " ".join(sentences), dismissed)


def rows(frame: Frame) -> list[Row]:
    """List the found scatterers and the missed ones by number, and then the dismissed ones."""
    points, truth = frame.run.scenario.scene.scatterers, frame.run.truth
    listed = [
        _found(frame, number, found, "" if found.match is None else points[found.match].label)
        for number, found in zip(frame.numbers + frame.dismissed_numbers, frame.all_rows, strict=True)
    ]
    for number in frame.missed:
        assert truth is not None
        index = frame.true_numbers.index(number)
        sentence = f"Missed: nothing was found within a quarter wavelength of {place(frame, truth[index])}."
        cells = {"Note": "missed", "Label": points[index].label}
        listed.append(Row(number, truth[index], None, cells, [sentence], sentence))
    return sorted(listed, key=lambda row: (row.dismissed, row.number))


def titles(listed: Sequence[Row]) -> list[str]:
    """List the titles of the columns that hold something."""
    every = max((row.cells for row in listed), key=len, default={})
    return [title for title in every if any(row.cells.get(title) for row in listed)]


def summary(frame: Frame) -> str:
    if frame.provisional:
        count = len(frame.result.scatterers)
        return f"{count or 'No'} scatterer{'s' * (count != 1)} so far. Error bars and warnings follow the fit."
    missed = f" Missed: scatterer{'s' * (len(frame.missed) > 1)} {first_few(sorted(frame.missed))}."
    return report.summary(replace(frame.result, missed=None)) + missed * bool(frame.missed)


def _renumbered(finding: Finding, numbers: Sequence[int]) -> Finding:
    """Replace a finding's row numbers, which follow the result's order, by the window's."""
    if finding.code == "rivals":
        rivals = sorted((numbers[row - 1], place) for row, place in finding.facts["rivals"].items())
        return Finding("rivals", rivals=dict(rivals))
    if finding.code in ("bodies", "merged_points", "on_border"):
        return Finding(finding.code, numbers=sorted(numbers[row - 1] for row in finding.facts["numbers"]))
    return finding


def warnings(frame: Frame) -> list[str]:
    return [word(_renumbered(finding, frame.numbers), WINDOW) for finding in frame.run.outcome.findings]


def renumbered_error(error: InputError, numbers: Sequence[int]) -> InputError:
    """Give the scatterers in a simulation's error the numbers that the table shows for their rows."""
    shown: dict[object, int] = {ScattererRow(row): number for row, number in enumerate(numbers)}
    parts = (shown.get(part, part) if isinstance(part, ScattererRow) else part for part in Message(error).parts)
    return InputError(*parts)
