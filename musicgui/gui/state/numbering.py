"""Gives each scatterer a number that lasts while the document is open. Numbers are not saved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from musicgui.analysis.truth import match
from musicgui.base.arrays import Array
from musicgui.gui.state.frame import Frame
from musicgui.project.scenario import Point, Source

Numbers = tuple[int, ...]

_REACH = 0.5  # wavelengths: a peak that moves less than the resolution counts as the same one
_SAME_PLACE = 1e-2  # steps: a scene that is built from a result rounds the positions to a tenth of this


def _paired(places: Sequence[Array], known: dict[int, Array], within: float) -> dict[int, int]:
    """Match places to known ones, and return the known place's number for each matched index."""
    if not len(places) or not known:
        return {}
    rows, columns, _ = match(np.array(places), np.array(list(known.values())), within)
    numbers = list(known)
    return {int(row): numbers[column] for row, column in zip(rows, columns, strict=True)}


class Numbering:
    """A found scatterer has the number of the true one that it matches, or else the one that its place had before."""

    def __init__(self, true: int = 0) -> None:
        self.shown: Frame | None = None
        self._highest = true  # of all true scatterers so far, any of which Undo may bring back
        self._places: dict[int, Array] = {}  # of found ones that match no true one
        self._source: Source | None = None

    def _unused(self) -> Iterator[int]:
        return (number for number in count(self._highest + 1) if number not in self._places)

    def knows(self, number: int) -> bool:
        """Tell whether an unmatched found scatterer has this number, even if the region now leaves it out."""
        return number in self._places

    def found_at(self, places: Sequence[Array]) -> dict[int, int]:
        """Map the index of each place that holds a found scatterer to its number."""
        if not (frame := self.shown):
            return {}
        found = {number: row.position for number, row in zip(frame.numbers, frame.result.scatterers, strict=True)}
        return _paired(places, found, _SAME_PLACE * frame.region.step)

    def after_edit(self, before: Sequence[Point], numbers: Numbers, after: Sequence[Point]) -> Numbers:
        """Renumber after an edit: an unchanged scatterer keeps its number, and a changed one that of its row."""
        if after == before:
            return numbers
        old = dict(zip(before, numbers, strict=True))
        kept = {row: old.pop(point) for row, point in enumerate(after) if point in old}
        if not kept and len(built := self.found_at([np.array(point.position) for point in after])) == len(after):
            kept = built  # a scene that is built from the result
        taken, unused = set(kept.values()), self._unused()
        for row in range(len(after)):
            if row not in kept:
                kept[row] = numbers[row] if row < len(numbers) and numbers[row] not in taken else next(unused)
        self._highest = max([self._highest, *kept.values()])
        self._places = {number: place for number, place in self._places.items() if number not in kept.values()}
        return tuple(kept[row] for row in range(len(after)))

    def numbered(self, frame: Frame, true: Numbers) -> Frame:
        """Number a frame's found scatterers. `true` are the numbers of those that it was simulated from."""
        found, truth, source = frame.all_rows, frame.run.truth, frame.run.scenario.source
        reach = max(_REACH * 2 * np.pi / float(frame.run.outcome.data.k.mean()), frame.region.step)
        numbers = {index: true[row.match] for index, row in enumerate(found) if row.match is not None}

        def pair(known: dict[int, Array], confident: bool = False) -> None:
            left = [index for index, row in enumerate(found) if index not in numbers and row.confident >= confident]
            free = {number: place for number, place in known.items() if number not in numbers.values()}
            paired = _paired([found[index].position for index in left], free, reach)
            numbers.update({left[index]: number for index, number in paired.items()})

        rough = frame.quick or frame.provisional
        if rough and truth is not None:  # its peaks are rough
            pair(dict(zip(true, truth, strict=True)))
        pair(self._places, confident=True)  # first, so that a side lobe does not take a scatterer's number
        pair(self._places)
        if source != self._source and not numbers and not rough:  # new import options, and no peak stayed
            self._places = {}
        unused = self._unused()
        listed = tuple(numbers.get(index) or next(unused) for index in range(len(found)))
        if not rough:
            own = {number: row.position for number, row in zip(listed, found, strict=True) if row.match is None}
            self._places, self._source = (self._places if source else {}) | own, source
        kept, true = len(frame.result.scatterers), () if truth is None else true
        frame = replace(frame, numbers=listed[:kept], dismissed_numbers=listed[kept:], true_numbers=true)
        self.shown = self.shown if frame.provisional else frame
        return frame
