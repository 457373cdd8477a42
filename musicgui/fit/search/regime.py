"""What the search asks of a kind of data, and the few types that the two exchange."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.data.region import Region
from musicgui.data.result import Scatterer
from musicgui.fit.detection import CONFIDENT, detection_threshold
from musicgui.fit.model import Model
from musicgui.fit.problem import Problem
from musicgui.fit.residual import ScannedResidual
from musicgui.fit.results.uncertainty import snr
from musicgui.fit.solve.solver import refined
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm, Term
from musicgui.imaging.subspace import Subspace

Offers = Callable[[Model], Sequence[Term]]
"""Lists the terms of one kind that could apply to a model."""


@dataclass(frozen=True, eq=False)
class Options:
    """What the user has said about the data, and what their screening has shown."""

    coupling: str
    calibrate: bool
    subspaces: Sequence[Subspace] = ()
    bodies: bool = True  # whether a scatterer may be more than a point


class Proposal(NamedTuple):
    """A fit that is worth refining. Only the score decides whether it is kept."""

    start: Fit
    gain: float  # a linear estimate of the log-likelihood that it gains, which is negative for a smaller fit
    obvious: bool = False  # no other kind of proposal could do better, so none need be made


class Row(NamedTuple):
    """One row of the result, and the scatterers of the fit that it stands for. The strongest is the first."""

    scatterer: Scatterer
    parts: list[int]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fit, as a regime sees it."""

    fit: Fit
    regime: "Regime"

    @cached_property
    def residual(self) -> ScannedResidual:
        return self.regime.residual(self.fit)

    @cached_property
    def discount(self) -> float:
        """What is taken off the detection threshold because scatterers that are within 10 dB of it are there already.

        The allowed false alarms grow with their number, which holds the false discovery rate (Benjamini and Hochberg).
        """
        faint = snr(self.fit, self.fit.variances) < 10 * np.log10(self.regime.threshold) + 10 if len(self.fit) else []
        return float(np.log(max(int(np.sum(faint)), 1)))

    @cached_property
    def occam_factor(self) -> float:
        """That of the terms with a learnt prior. It is infinite if the waves overflow, so any other fit is better."""
        try:
            return self.fit.occam_factor(self.fit.all(ChannelTerm))
        except np.linalg.LinAlgError:
            return np.inf


@dataclass(frozen=True, eq=False)
class Found:
    """The outcome of a search."""

    best: Candidate
    furthest: Candidate  # the last that the search reached before it gave up
    alternatives: list[Candidate] = field(default_factory=list)  # other sets of points that it met


class Regime(ABC):
    """All that differs between separate frequencies, a smooth band and a pulse."""

    offers: Sequence[Offers] = ()  # the terms that the search may add
    restarts: Sequence[Callable[[Found], Found]] = ()  # second attempts; each returns the better outcome
    doubtful_caution = 1.0  # the share of the clutter's charge that a doubtful scatterer must pay

    def __init__(self, problem: Problem, options: Options, region: Region | None = None) -> None:
        """Scatterers are sought in `region`, which is the problem's own unless a wider one is given."""
        self.problem, self.options, self.region = problem, options, region or problem.region
        self.threshold = self.threshold_for(CONFIDENT)
        self.peaks = np.empty((0, 3))
        """The highest places of every scan so far. Any rival of a scatterer was high in the scan that found it."""

    def threshold_for(self, false_alarms: float) -> float:
        """The gain that a point in noise passes somewhere in the region with this probability."""
        return detection_threshold(self.problem.data, self.region, false_alarms, self.problem.coherent)

    # ---- Starting and refining

    @abstractmethod
    def start(self) -> Fit:
        """The fit that the search grows from."""

    def coarser(self) -> "Regime | None":
        """A regime for part of the data, whose much quicker search gives this one its start."""
        return None

    def adopted(self, coarse: Candidate) -> Candidate:
        """The outcome of the coarser regime, as a start for all the data."""
        self.peaks = coarse.regime.peaks
        return Candidate(coarse.fit, self)

    def refined(self, fit: Fit, rounds: int, tolerance: float) -> Fit:
        return refined(fit, rounds, tolerance)

    def finished(self, best: Candidate) -> Candidate:
        """The best fit with what can only be learnt once the search is over."""
        return best

    # ---- Proposing

    @abstractmethod
    def residual(self, fit: Fit) -> ScannedResidual:
        """What the fit leaves, with the image in which the next scatterer is sought."""

    @abstractmethod
    def new_points(self, current: Candidate) -> Proposal | None:
        """The fit with a point at the highest peak of the residual's image, and perhaps at other clear peaks."""

    def larger_shapes(self, current: Candidate) -> Iterable[Proposal]:
        """Fits in which scatterers that are there already grow, split or merge."""
        return ()

    def smaller_shapes(self, fit: Fit) -> Iterator[tuple[object, Proposal]]:
        """Fits in which a scatterer is simpler, each with a key by which a trial in vain is remembered."""
        return iter(())

    def expects(self, fit: Fit) -> bool:
        """Whether the data are known to hold at least as much as this fit does."""
        return False

    def trusts_channels(self, candidate: Candidate) -> bool:
        """Whether the fit is too poor, or the data are of the wrong kind, for any channel to be called faulty."""
        return False

    # ---- Judging

    @abstractmethod
    def scatterer_charge(self, judge: Candidate, fit: Fit) -> Array:
        """The energy at each frequency that the fit's scatterers must explain because of the judge's clutter."""

    @abstractmethod
    def significance(self, fit: Fit) -> Array:
        """A linear estimate of the log-likelihood that the fit would lose without each scatterer."""

    @abstractmethod
    def is_elsewhere(self, fit: Fit, index: int, places: Array) -> Array:
        """Whether each place is another peak than this scatterer's own."""

    @abstractmethod
    def rows(self, best: Candidate, kappa: Array) -> list[Row]:
        """The scatterers with their error bars, grouped into targets, and the strongest first."""

    def findings(self, best: Candidate) -> list[Finding]:
        """What else the user should know about this fit."""
        return []

    @abstractmethod
    def misreading(self, found: Found) -> Finding | None:
        """The finding that another time convention or sense of incidence fits the data clearly better."""
