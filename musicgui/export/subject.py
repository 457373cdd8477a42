"""What a report is about."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.region import Region
from musicgui.data.result import Result
from musicgui.export import report
from musicgui.project.view import View
from musicgui.units.lengths import ShownUnit, shown_unit
from musicgui.workflow import Run


def printable(text: str) -> str:
    """Blank the characters that HTML and XML cannot hold, and those that reverse the direction of the text."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]", " ", text)


@dataclass(frozen=True, eq=False)
class Subject:
    """A result with all that an export says about it.

    Without a `run`, nothing is known of the data. `numbers`, `summary` and `warnings` are given together.
    """

    result: Result
    title: str
    unit: str = ""
    run: Run | None = None
    numbers: Sequence[int] = ()  # that the found scatterers are shown with; by default, they count in order
    summary: str = ""
    warnings: Sequence[str] = ()  # like the summary, in those numbers
    depth_axis: int | None = None  # is drawn downward
    picture_3d: bytes = b""  # PNG
    stale: bool = False

    def __post_init__(self) -> None:
        if not self.summary:
            numbers, summary = range(1, len(self.result.scatterers) + 1), report.summary(self.result)
            self.__dict__.update(numbers=numbers, summary=summary, warnings=self.result.warnings)

    def shown_unit(self, region: Region | None = None) -> ShownUnit:
        """Choose the unit's prefix to suit the searched region, or this part of it."""
        return shown_unit(self.unit, float(np.abs((region or self.result.region).bounds).max()))

    @property
    def view(self) -> View:
        return self.run.scenario.view if self.run else View()

    @property
    def labels(self) -> list[str]:
        """Each found scatterer takes the label of the true one that it matches."""
        points = self.run.scenario.scene.scatterers if self.run else ()
        return [points[row.match].label if points and row.match is not None else "" for row in self.result.scatterers]

    @property
    def truth(self) -> Array | None:
        return self.run.truth if self.run else None

    @property
    def image_name(self) -> str:
        return self.run.image_name if self.run else "Image"
