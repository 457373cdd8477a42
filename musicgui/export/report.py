"""A result as text for people, and as JSON for programs."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from musicgui.base.errors import first_few
from musicgui.data.measurements import Measurements
from musicgui.data.region import AXES, corners, sides
from musicgui.data.result import Result, Scatterer
from musicgui.data.rig import SIDE_NAMES, Rig, RigSide
from musicgui.io.choices import read_as
from musicgui.notices import steering
from musicgui.notices.reasons import why
from musicgui.notices.wording import place
from musicgui.units.numerals import show_complex

_WIDTH = 100  # characters


def _pair(value: complex | None) -> list[float] | None:
    return None if value is None else [value.real, value.imag]


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _rig_side(side: RigSide) -> dict[str, Any]:
    sizes = {field.name: _number(getattr(side, field.name)) for field in fields(side) if field.name != "gains"}
    gains, phases = (list(map(_number, values)) for values in (np.abs(side.gains), np.angle(side.gains, deg=True)))
    return sizes | {"gains": gains, "phases_deg": phases}


def _rig(rig: Rig) -> dict[str, Any]:
    parts = {name: _rig_side(getattr(rig, name)) for name in SIDE_NAMES} | {"faulty": list(map(asdict, rig.faulty))}
    return parts | {field.name: _number(getattr(rig, field.name)) for field in fields(rig) if field.name not in parts}


def _scatterer(found: Scatterer) -> dict[str, Any]:
    return {
        "position": found.position.tolist(),
        "sigma": found.sigma.tolist(),
        "alpha": _pair(found.alpha),
        "confident": found.confident,
        "snr": found.snr,
        "height": found.height,
        "alphas": [_pair(alpha) for alpha in found.alphas],
        "strengths": [_pair(strength) for strength in found.strengths],
        "error": found.error,
        "match": found.match,
        "order": int(found.order),
        "parts": int(found.parts),
        "rival": None if found.rival is None else found.rival.tolist(),
        "alpha_sigma": _pair(found.alpha_sigma),
        "alpha_sigmas": [_pair(sigma) for sigma in found.alpha_sigmas],
        "imposed": found.imposed,
        "reason": found.reason,
        "reason_text": why(found),
    }


def as_json(result: Result, premises: Sequence[read_as.Premise] = ()) -> dict[str, Any]:
    return {
        "scatterers": list(map(_scatterer, result.scatterers)),
        "rank": result.rank,
        "warnings": result.warnings,
        "notices": [{"code": notice.code, "text": notice.text} for notice in result.notices],
        "explained": result.explained,
        "calibration": result.calibration,
        "rig": _rig(result.rig) if result.rig else None,
        "missed": result.missed,
        "region": {"bounds": list(result.region.bounds), "step": result.region.step},
        "read_as": read_as.as_json(premises),
        "dismissed": list(map(_scatterer, result.dismissed)),
        "steering": asdict(result.steering),
    }


def with_error(value: float, sigma: float, size: float) -> str:
    """The value to the second digit of its error, but to no less than a millionth of the region's size."""
    shown = max(sigma, 1e-6 * size)
    decimals = 1 - math.floor(math.log10(shown))
    if not sigma:
        return f"{value + 0.0:.6g}"
    if not -3 <= decimals <= 8:
        return f"{round(value, decimals) + 0.0:.9g} ± {sigma:.1e}"
    error = f"{sigma:.{max(decimals, 0)}f}" if sigma == shown else f"{sigma:.0e}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f} ± {error}"


def alpha_text(found: Scatterer) -> str:
    if found.alpha is None:
        return "unknown"
    decimals = 2 - math.floor(math.log10(abs(found.alpha) or 1))
    return show_complex(complex(np.round(found.alpha, decimals)), 3) + (" …" if len(found.alphas) > 1 else "")


def per_wave(found: Scatterer, data: Measurements) -> list[str]:
    """A line for each wavenumber, with the strength there."""
    return [
        f"k = {k:.5g}: "
        + (f"g × gain = {show_complex(strength, 3)}" if alpha is None else f"α = {show_complex(alpha, 3)}")
        for k, alpha, strength in zip(data.k, found.alphas, found.strengths, strict=True)
    ]


def _larger_part(sigma: complex) -> str:
    return f"{max(sigma.real, sigma.imag):.2g}"


def _kind(found: Scatterer) -> str:
    if found.parts > 1:
        return f"{found.parts} merged points"
    return f"body, order {found.order}" if found.order else "point"


def table(result: Result, unit: str) -> tuple[list[str], list[list[str]]]:
    """The titles and rows of the table of scatterers, with only those columns that hold something."""
    size = float(sides(result.region).max()) or result.region.step
    suffix = f" [{unit}]" if unit else ""
    found = result.scatterers
    columns = {
        name + suffix: [with_error(row.position[axis], row.sigma[axis], size) for row in found]
        for axis, name in enumerate(AXES)
    }
    if result.explained is None:
        columns["Height"] = [f"{row.height:.3g}" for row in found]
    else:
        columns["α"] = [alpha_text(row) for row in found]
        if any(row.alpha_sigma is not None for row in found):
            columns["α ±"] = ["" if row.alpha_sigma is None else _larger_part(row.alpha_sigma) for row in found]
        columns["SNR [dB]"] = ["" if row.snr is None else f"{row.snr:.0f}" for row in found]
    if any(row.order or row.parts > 1 for row in found):
        columns["Kind"] = list(map(_kind, found))
    columns["Status"] = ["confident" if row.confident else "doubtful" for row in found]
    if any(row.imposed for row in found):
        columns["Imposed"] = [steering.IMPOSED[row.imposed] for row in found]
    if any(row.rival is not None for row in found):
        columns["Rival" + suffix] = ["" if row.rival is None else place(row.rival) for row in found]
    if result.missed is not None:
        columns["Error" + suffix] = ["no match" if row.error is None else f"{row.error:.2g}" for row in found]
        columns["Row"] = ["" if row.match is None else str(row.match + 1) for row in found]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def of_dismissed(result: Result) -> Result:
    """Put the dismissed rows in place of the listed ones, for a table of their own."""
    return replace(result, scatterers=result.dismissed)


def reasons(result: Result, numbers: Sequence[int]) -> list[str]:
    """Say why each row is confident or doubtful. Confident rows with the same reason share a sentence."""
    plain = sorted(
        number for number, row in zip(numbers, result.scatterers, strict=True) if row.reason == "significant"
    )
    shared = plain if len(plain) > 1 else []
    together = "They are confident, because their echoes stand above the noise and nothing else explains them."
    rows = sorted(zip(numbers, map(why, result.scatterers), strict=True))
    lines = [f"Rows {', '.join(map(str, shared))}: {together}"] * bool(shared)
    return lines + [f"Row {number}: {text}" for number, text in rows if number not in shared]


def summary(result: Result) -> str:
    confident = sum(row.confident for row in result.scatterers)
    doubtful = len(result.scatterers) - confident
    text = f"{confident or 'No'} confident scatterer{'s' * (confident != 1)}"
    text += f" and {doubtful} doubtful" * (doubtful > 0) + f"; rank {result.rank}" * bool(result.rank) + "."
    text += f" {len(result.dismissed)} dismissed." * bool(result.dismissed)
    if result.explained is not None:
        text += f" The fit explains {100 * result.explained:.{2 if result.explained > 0.99 else 1}f} % of the data."
    if result.missed:
        listed = first_few([index + 1 for index in result.missed])
        text += f" Not found: row{'s' * (len(result.missed) > 1)} {listed} of the scenario's scatterers."
    return text


def aligned(cells: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]


def _read_as(premises: Sequence[read_as.Premise]) -> list[str]:
    """Say how the file was read, with as many phrases to a line as fit."""
    lines: list[str] = []
    for phrase in read_as.lines(premises):
        if lines and len(lines[-1]) + len(phrase) < _WIDTH:
            lines[-1] += f"; {phrase}"
        else:
            lines.append(f"  {phrase}" if lines else f"Read as {phrase}")
    return lines


def as_text(result: Result, unit: str, premises: Sequence[read_as.Premise] = ()) -> str:
    titles, rows = table(result, unit)
    cells = [["#", *titles]] + [[str(number), *row] for number, row in enumerate(rows, 1)]
    region = result.region
    spans = zip(AXES, *corners(region), strict=True)
    ends = ", ".join(f"{name} {low:g} to {high:g}" for name, low, high in spans)
    parts = [summary(result), f"Searched {ends}, step {region.step:g}.", *_read_as(premises)]
    parts += steering.sentences(result, unit)
    parts += ["", *aligned(cells), "", *reasons(result, range(1, len(rows) + 1)), ""] if rows else [""]
    if result.dismissed:
        titles, rows = table(of_dismissed(result), unit)
        parts += ["Dismissed, but kept in the model:", *aligned([titles, *rows]), ""]
    parts += [result.calibration] * (bool(result.calibration) and result.calibration not in result.warnings)
    return "\n".join(parts + [f"Warning: {warning}" for warning in result.warnings]).rstrip()
