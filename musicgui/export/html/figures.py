"""The report's figures, drawn by matplotlib as SVG."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from musicgui.analysis.close_up import close_up
from musicgui.base.arrays import Array
from musicgui.base.progress import silent
from musicgui.data.region import AXES, Region, corners, free_axes, spacing
from musicgui.data.result import Result
from musicgui.data.rig import SIDE_NAMES, Rig
from musicgui.export.colouring import colour
from musicgui.export.subject import Subject, printable
from musicgui.workflow import Run

_FOUND, _DOUBTFUL, _TRUE, _GREY, _FAULT = "#ff6a3d", "#b9a9a0", "#22b8f0", "#6a707a", "#b3261e"
_WIDTH = 7.4  # inches: about the text's width on A4
_TALLEST = 3.2  # inches, of a map; two fit on a page with the table
_MOST_CELLS = 400  # along a map's side; paper and screens show no more
_MOST_NUMBERS = 40  # more would cover each other
_METADATA = "Creator", "Date", "Format", "Type"  # left out, since they hold addresses
_STYLE = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "text.parse_math": False,  # a unit's name may hold $
    "svg.fonttype": "none",  # so the browser finds a font for any script
    "svg.hashsalt": "musicgui",
    "axes.edgecolor": _GREY,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    content: bytes
    kind: str = "image/svg+xml"


def _svg(draw: Callable[[Any], None], height: float) -> bytes:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout|Matplotlib currently")
        figure, stream = Figure((_WIDTH, height), layout="compressed"), io.BytesIO()
        draw(figure)
        figure.savefig(stream, format="svg", bbox_inches="tight", metadata=dict.fromkeys(_METADATA))
    return stream.getvalue()


def _length_unit(subject: Subject, region: Region) -> tuple[float, str]:
    """The factor to the unit that the axes show, and how their titles end."""
    unit = subject.shown_unit(region)
    return unit.factor, f" [{printable(unit.name[:24])}]" * bool(unit.name)


def _reduced(values: Array) -> Array:
    """Shrink a map by block maxima, which keep peaks that are one cell wide."""
    for axis, count in enumerate(values.shape):
        if count > _MOST_CELLS:
            values = np.maximum.reduceat(values, np.arange(_MOST_CELLS) * count // _MOST_CELLS, axis)
    return values


def _mark(axes: Any, subject: Subject, plane: list[int], factor: float) -> None:
    if subject.truth is not None:
        axes.scatter(*factor * subject.truth[:, plane].T, 16, "none", marker="D", edgecolors=_TRUE, linewidths=0.8)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    rim = [patheffects.withStroke(linewidth=2, foreground="#00000050")]
    for found, number in zip(subject.result.scatterers, subject.numbers, strict=True):
        at, tint = factor * found.position[plane], _FOUND if found.confident else _DOUBTFUL
        axes.scatter(*at, 130, "none", edgecolors=tint, linestyles="-" if found.confident else ":", path_effects=rim)
        if len(subject.numbers) <= _MOST_NUMBERS:
            axes.annotate(str(number), at, (6.5, 6), textcoords="offset points", size=6.5, bbox=box, in_layout=False)


def _legend(figure: Any, subject: Subject) -> None:
    found = subject.result.scatterers
    kinds = [
        ("found", "o", _FOUND, 8, any(row.confident for row in found)),
        ("doubtful", "o", _DOUBTFUL, 8, not all(row.confident for row in found)),
        ("true", "D", _TRUE, 4, subject.truth is not None and len(subject.truth) > 0),
    ]
    handles = [
        Line2D([], [], ls="", marker=marker, mec=tint, mfc="none", ms=size, label=name)
        for name, marker, tint, size, shown in kinds
        if shown
    ]
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3)


def _maps(subject: Subject, shown: Result, most: float = _TALLEST) -> bytes:
    """Draw the maximum projection along each axis, all at one scale of length."""
    coloured = colour(shown, subject.view, subject.image_name, True, silent)
    edges = np.array(corners(shown.region)) + spacing(shown.region) * np.array([[-0.5], [0.5]])
    factor, unit = _length_unit(subject, shown.region)
    free, extent = free_axes(subject.result.region).tolist(), np.ptp(edges, axis=0)
    planes = [free] if len(free) == 2 else [[0, 1], [0, 2], [1, 2]]
    widths, tallest = [extent[across] for across, _ in planes], max(extent[up] for _, up in planes)
    to_scale = 1 / 8 < tallest / max(widths) < 8 and min(widths) > max(widths) / 8  # or else a map would be a sliver

    def draw(figure: Any) -> None:
        panels = figure.subplots(1, len(planes), squeeze=False, width_ratios=widths if to_scale else None)[0]
        for axes, plane in zip(panels, planes, strict=True):
            levels = _reduced(coloured.projections[3 - sum(plane)].squeeze(3 - sum(plane))) / 255
            ends = factor * edges[:, plane].T
            image = axes.imshow(
                coloured.low + levels.T * (coloured.high - coloured.low),
                subject.view.colour_map,
                vmin=coloured.low,
                vmax=coloured.high,
                origin="lower",
                extent=ends.ravel(),
                interpolation="none",
                aspect="equal" if to_scale else "auto",
            )
            _mark(axes, subject, plane, factor)
            axes.set(xlim=ends[0], ylim=ends[1], xlabel=AXES[plane[0]] + unit, ylabel=AXES[plane[1]] + unit)
            axes.yaxis.set_inverted(plane[1] == subject.depth_axis)
            axes.locator_params(nbins=4 if len(planes) > 1 else 7)
        figure.colorbar(image, ax=panels, label=coloured.title, aspect=22, pad=0.02)
        _legend(figure, subject)

    room = _WIDTH - 0.9 - 0.65 * len(planes)
    return _svg(draw, float(np.clip(room * tallest / sum(widths), 1.2, most)) + 0.8 if to_scale else 3)


def _profile(subject: Subject, axis: int) -> bytes:
    result = subject.result
    factor, unit = _length_unit(subject, result.region)
    in_db, values = subject.view.scale == "db", result.volume.ravel()

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(xlabel=AXES[axis] + unit, ylabel=subject.image_name + " [dB]" * in_db)
        levels = 20 * np.log10(np.maximum(values, 1e-30)) if in_db else values
        axes.plot(factor * result.region.axes[axis], levels, color="#2f6fd0", lw=1.2)
        for found, number in zip(result.scatterers, subject.numbers, strict=True):
            at, tint = factor * found.position[axis], _FOUND if found.confident else _DOUBTFUL
            axes.axvline(at, color=tint, lw=0.8, ls="--", zorder=0)
            axes.text(at, 1.02, str(number), transform=axes.get_xaxis_transform(), ha="center")

    return _svg(draw, 2.6)


def _images(subject: Subject) -> Iterator[Picture]:
    result, run, name = subject.result, subject.run, subject.image_name
    region, free = result.region, free_axes(result.region)
    if len(free) == 1:
        yield Picture(name, "Along the searched line. Dashes mark what was found.", _profile(subject, int(free[0])))
    if len(free) < 2:
        return
    flat = 3 - int(free.sum())
    how = "The maximum along each axis" if len(free) == 3 else f"The plane {AXES[flat]} = {region.bounds[2 * flat]:g}"
    part = close_up(run.outcome, silent) if run and run.measurement and not run.scenario.search.bounds else None
    if part:
        yield Picture(f"{name}, close up", f"{how}, around what was found.", _maps(subject, part))
    caption = f"{how}, over the whole region. Values beyond the ends of the colour scale saturate."
    yield Picture(name, caption, _maps(subject, result, _TALLEST * (0.7 if part else 1)))


def _singular_values(run: Run) -> Picture:
    subspaces, rank = run.outcome.subspaces, run.outcome.result.rank
    subspace = subspaces[len(subspaces) // 2]
    values = subspace.singular_values[: max(64, 3 * rank)]
    levels = 20 * np.log10(np.maximum(np.append(values, subspace.noise_floor) / (values[0] or 1), 1e-18))

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(xlabel="Number", ylabel="Over the largest [dB]")
        numbers = np.arange(1, len(values) + 1)
        axes.scatter(numbers[:rank], levels[:-1][:rank], 14, _FOUND, label=f"signal, rank {rank}")
        axes.scatter(numbers[rank:], levels[rank:-1], 14, _TRUE, label="the rest")
        axes.axhline(levels[-1], color=_GREY, ls="--", lw=0.8, label="noise floor")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)

    caption = f"Of the matrix F at k = {subspace.snapshot.k:.5g}. MUSIC sees what stands above the noise floor."
    return Picture("Singular values", caption, _svg(draw, 2.3))


def of_rig(rig: Rig) -> Iterator[Picture]:
    """Draw the channels' gains and phases, unless all channels are alike."""

    def draw(figure: Any) -> None:
        panels = figure.subplots(2, 2, sharex="col", sharey="row")
        for column, side, title in zip(panels.T, SIDE_NAMES, ("Receiver", "Transmitter"), strict=True):
            gains = getattr(rig, side).gains
            numbers = np.arange(1, len(gains) + 1)
            for axes, values, ideal in zip(column, (np.abs(gains), np.angle(gains, deg=True)), (1, 0), strict=True):
                axes.axhline(ideal, color=_GREY, lw=0.6)
                axes.vlines(numbers, ideal, values, _TRUE, lw=0.8)
                axes.scatter(numbers, values, min(10, 600 / len(gains)), _TRUE)
                for channel in rig.faulty:
                    if channel.side == side:
                        axes.axvline(channel.number, color=_FAULT, ls="--", lw=1)
                axes.spines[["top", "right"]].set_visible(False)
                axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            column[1].set_xlabel(title)
        panels[0, 0].set_ylabel("Gain")
        panels[1, 0].set_ylabel("Phase [°]")

    caption = "Each channel's gain and phase, as the fit found them."
    caption += " Dashes mark faulty channels." * bool(rig.faulty)
    gains = np.concatenate([rig.observation.gains, rig.incidence.gains])
    if rig.faulty or not np.allclose(gains[np.isfinite(gains)], 1):
        yield Picture("The channels", caption, _svg(draw, 3))


def of_result(subject: Subject) -> Iterator[Picture]:
    yield from _images(subject)
    if subject.run and subject.run.outcome.subspaces:
        yield _singular_values(subject.run)
