"""A frame holds what the views draw of a run. It is made on the worker thread."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from musicgui.analysis.close_up import close_up
from musicgui.base.arrays import Array
from musicgui.base.memo import Memo
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region, corners, nearest_index
from musicgui.data.result import Result, Scatterer
from musicgui.export.colouring import ColouredImage, colour
from musicgui.project.scenario import Scenario
from musicgui.units.lengths import ShownUnit, shown_unit
from musicgui.workflow import Run

if TYPE_CHECKING:
    from musicgui.project.scenes.error_bounds import ErrorBounds
_FLAT = 0.02  # of its width, within which an array's elements count as level


@dataclass(frozen=True, eq=False)
class Frame:
    """All that the views draw. A quick one has a coarser grid and no fit."""

    run: Run
    coloured: ColouredImage
    quick: bool = False
    error_bounds: "ErrorBounds | None" = None
    numbers: tuple[int, ...] = ()  # what each of `result.scatterers` is shown with; `Numbering` makes them last
    true_numbers: tuple[int, ...] = ()  # likewise for `run.truth`
    part: Result | None = None  # the result on the part of its region that is drawn, if that is not all
    provisional: bool = False  # its fit is still running, so its rows have only positions
    dismissed_numbers: tuple[int, ...] = ()  # as `numbers`, for `result.dismissed`
    of_residual: bool = False  # `part` and `coloured` hold the image of what the fit leaves

    def __post_init__(self) -> None:
        """Fill in default numbers: true scatterers count by row, and unmatched found ones follow them."""
        true = self.true_numbers or tuple(range(1, 1 + (0 if self.run.truth is None else len(self.run.truth))))
        unused = count(max(true, default=0) + 1)
        found = tuple(next(unused) if row.match is None else true[row.match] for row in self.all_rows)
        listed = len(self.result.scatterers)
        self.__dict__.update(numbers=self.numbers or found[:listed], true_numbers=true)
        self.__dict__.update(dismissed_numbers=self.dismissed_numbers or found[listed:])

    @property
    def dismissed_positions(self) -> Array:
        return np.reshape([row.position for row in self.result.dismissed], (-1, 3))

    @property
    def all_rows(self) -> list[Scatterer]:
        return [*self.result.scatterers, *self.result.dismissed]

    def rows_numbered(self, numbers: Collection[int]) -> list[Scatterer]:
        """Pick the listed rows that have these numbers."""
        return [row for number, row in zip(self.numbers, self.result.scatterers, strict=True) if number in numbers]

    def label(self, number: int) -> str:
        """Give a marker's text: its number, and a word if it was imposed, dismissed or missed."""
        words = [row.imposed for row in self.rows_numbered([number])]
        words += ["dismissed"] * (number in self.dismissed_numbers) + ["missed"] * (number in self.missed)
        return " ".join([str(number), *words]).strip()

    @property
    def missed(self) -> tuple[int, ...]:
        """The numbers of the true scatterers that were not found. A quick frame does not judge."""
        return () if self.quick else tuple(self.true_numbers[index] for index in self.result.missed or ())

    @property
    def result(self) -> Result:
        return self.run.outcome.result

    @property
    def region(self) -> Region:
        """The region that is drawn, which may be a part of the result's."""
        return (self.part or self.result).region

    @property
    def volume(self) -> Array:
        """The image on the grid of `region`."""
        return (self.part or self.result).volume

    @property
    def unit(self) -> ShownUnit:
        """The length unit of all axes."""
        return shown_unit(self.run.unit, float(np.abs(self.region.bounds).max()))

    @cached_property
    def depth_axis(self) -> int | None:
        """The axis along which a flat array looks, and which is drawn downward; None for any other rig."""
        places = np.vstack([side.places for side in self.run.outcome.data.sides])
        low, high = corners(self.result.region)
        if len(places) < 2:
            return None
        level = np.ptp(places, axis=0) <= _FLAT * np.ptp(places, axis=0).max()
        ahead = (high > low) & (low >= places.min(axis=0) - self.result.region.step)
        return int(np.flatnonzero(level & ahead)[-1]) if (level & ahead).any() else None

    @property
    def shows_truth(self) -> bool:
        """Whether to mark the document's true scatterers. While a file opens, they belong to the scene before it."""
        return not (self.provisional and self.run.measurement)

    @property
    def wavelength(self) -> float:
        return 2 * np.pi / float(self.run.outcome.data.k.max())

    @property
    def correctable(self) -> bool:
        """Whether the fit or a saved calibration has rig faults that can be taken out of the image."""
        return self.result.rig is not None

    @property
    def has_antennas(self) -> bool:
        return any(len(side.places) for side in self.run.outcome.data.sides)

    def rival_at(self, cursor: Array | None) -> tuple[int, Array, Array] | None:
        """Return the number, position and rival position of the scatterer under the crosshair, if it has a rival."""
        for number, found in zip(self.numbers, self.result.scatterers, strict=True):
            near = cursor is not None and np.linalg.norm(found.position - cursor) < self.region.step
            if near and found.rival is not None:
                return number, found.position, found.rival
        return None

    def section(self, axis: int, cursor: Array, projection: bool = False) -> Array:
        """Return the colour levels of the slice or projection across `axis`, which is kept with length 1."""
        if projection:
            return self.coloured.projections[axis]
        return self.coloured.levels.take([nearest_index(self.region, cursor)[axis]], axis)


def can_be_framed(scenario: Scenario) -> bool:
    return scenario.source is not None and not scenario.search.bounds


def frame_of(run: Run, quick: bool = False, progress: Progress = silent, memo: Memo | None = None) -> Frame:
    """Colour a run's image. Measurements with an automatic region are cropped to what was found."""
    scenario, part = run.scenario, None
    if scenario.view.framed and can_be_framed(scenario) and not quick:
        part = (memo or Memo()).get("close_up", run.outcome, lambda: close_up(run.outcome, progress))
    coloured = colour(part or run.outcome.result, scenario.view, run.image_name, quick, progress)
    return Frame(run, coloured, quick, part=part)


def redrawn_frame(frame: Frame, scenario: Scenario, memo: Memo, progress: Progress) -> Frame:
    """Redraw the same result for a scenario that differs only in its view."""
    drawn = frame_of(replace(frame.run, scenario=scenario), False, progress, memo)
    return replace(frame, run=drawn.run, coloured=drawn.coloured, part=drawn.part)
