"""Offers to read a file in the other convention, where that fits the data clearly better."""

from dataclasses import replace
from functools import partial

from musicgui.base.findings import Finding
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.banner import Banner
from musicgui.io.choices.options import SENSES
from musicgui.io.importing import Imported
from musicgui.notices import WINDOW, word
from musicgui.project.scenario import Source
from musicgui.units.symbols import TIME_CONVENTIONS
from musicgui.workflow import Run

APPLY = "Read it that way"


def flipped(source: Source, read: Imported, finding: Finding) -> Source | None:
    """Return the source in the convention that the finding proposes, or None if the file itself fixes that."""
    options = source.options
    if finding.facts["time"]:
        options = replace(options, time_convention=TIME_CONVENTIONS[1 - TIME_CONVENTIONS.index(read.time_convention)])
    if finding.facts["incidence"]:
        if read.incidence_sense is None:
            return None
        options = replace(options, incidence_sense=SENSES[1 - SENSES.index(read.incidence_sense)])
    return replace(source, options=options)


class ConventionOffer:
    def __init__(self, document: Document, banner: Banner) -> None:
        self._document, self._banner = document, banner
        self._declined: Source | None = None

    def follow(self, run: Run) -> None:
        """Make the offer if the run calls for it, unless it was dismissed or the banner is in use."""
        finding = next((finding for finding in run.outcome.findings if finding.code == "other_convention"), None)
        source = run.scenario.source
        if not (finding and source and run.measurement) or source == self._declined or not self._banner.isHidden():
            return
        if other := flipped(source, run.measurement, finding):
            offers = {APPLY: partial(self._apply, source, other), "Dismiss": partial(self._decline, source)}
            self._banner.say(word(finding, WINDOW), offers)

    def _apply(self, source: Source, other: Source) -> None:
        self._banner.hide()
        if self._document.scenario.source == source:  # with live update off, the document may have moved on
            self._document.change("source", other, "Change convention")

    def _decline(self, source: Source) -> None:
        self._declined = source
        self._banner.hide()
