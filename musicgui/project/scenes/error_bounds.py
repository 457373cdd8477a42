"""The expected SNR and the Cramér–Rao bound of each scatterer in a simulated scene."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements, is_sweep
from musicgui.data.region import Region
from musicgui.data.rig import FaultyChannel
from musicgui.fit.detection import detection_threshold
from musicgui.fit.problem import Problem, problem_of
from musicgui.fit.results.uncertainty import position_covariances, snr
from musicgui.fit.state import Fit, empty_fit
from musicgui.fit.terms import RIG_TERMS
from musicgui.fit.terms.distance import Distance
from musicgui.fit.terms.gains import Cable, Gain, Phase
from musicgui.fit.terms.leakage import Leakage
from musicgui.fit.terms.placement import Placement
from musicgui.fit.terms.pointing import Pointing
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.response import Delay, Response
from musicgui.fit.terms.smooth import SmoothStrengths, polynomials
from musicgui.fit.terms.strengths import POINT, Strengths
from musicgui.fit.terms.term import ChannelTerm, RigTerm, Term
from musicgui.physics.rig_faults import RigFaults
from musicgui.project.scenario import Noise, Scene, simulate

_MOST = 200  # scatterers; the bound's cost grows with the cube of their number
_MOST_CHANNELS = 256  # with unknown faults; the cost grows likewise, and the window cannot cancel this step
_LEAST_VARIANCE = 1e-6  # beside less noise than this, a prior is lost in the round-off of the equations
_LEAST_SPREAD = 1e-100  # its precision must not overflow
_MOST_FREQUENCIES = 24  # sampled from a band, since the Fisher information changes smoothly with k
_SMOOTH_DEGREE = 4  # of the polynomial that stands for a true log g; it only weights the frequencies
_RESPONSE_DEGREE = 12  # what the fit needs for a simulated ripple


@dataclass(frozen=True, eq=False)
class ErrorBounds:
    snr: Array  # in dB, for each scatterer
    bound: Array  # the Cramér–Rao bound on its rms position error, with Gaussian noise, and α and the faults unknown
    hidden: Array  # noise alone makes a higher peak somewhere in the region, more often than not


def _spreads(faults: RigFaults) -> dict[type, float]:
    spreads: dict[type, float] = {
        Gain: faults.gain_spread,
        Phase: np.radians(faults.phase_spread_deg),
        Pointing: np.radians(faults.pointing_spread_deg),
        Placement: faults.position_spread,
        Cable: faults.cable_spread,
    }
    return {kind: max(spread, _LEAST_SPREAD) for kind, spread in spreads.items() if spread}


def _fault_terms(fit: Fit, faults: RigFaults) -> Iterator[RigTerm]:
    """Yield the fit's terms for these faults. Spreads become priors, and the others are unknowns without one."""
    spreads, model = _spreads(faults), fit.model
    for term in (term for offers in RIG_TERMS for term in offers(model)):
        if isinstance(term, Pointing) and term.stated is not None:
            continue  # a simulation turns only directions
        if isinstance(term, ChannelTerm) and type(term) in spreads:
            yield replace(term, spread=spreads[type(term)])
        elif isinstance(term, Distance) and faults.distance:
            yield replace(term, values=np.array([1 / faults.distance]))
        elif isinstance(term, Leakage) and faults.leakage:
            direct = np.sqrt(faults.leakage * energies(model.values) / energies(model.leaks[:, 0]))
            yield replace(term, values=np.outer(direct, [1, 0j]))


def _over_the_band(scene: Scene, problem: Problem, strengths: Array) -> Iterator[Term]:
    """Yield the terms of a sweep's fit. As in its error bars, a delay is unknown even where the rig has none."""
    k, logarithms = problem.k, np.log(np.abs(strengths)) + 1j * np.unwrap(np.angle(strengths), axis=0)
    values = np.linalg.lstsq(polynomials(k, _SMOOTH_DEGREE), logarithms)[0].T
    yield SmoothStrengths(np.stack([values.real, values.imag], axis=2), (POINT,) * len(values), scene.space, k, True)
    yield Delay(np.zeros(1))
    if scene.rig.response_ripple:
        rig = scene.drawn_rig()
        plain = Response(np.empty(0), np.abs([rig.response(wavenumber) for wavenumber in k]), np.empty((len(k), 0)))
        yield plain.of_degree(k, min(_RESPONSE_DEGREE, len(k) // 2), np.ones(len(k)))


def _exact(scene: Scene) -> Measurements:
    return simulate(replace(scene, noise=Noise(), rig=RigFaults(distance=scene.rig.distance)))


def error_bounds(scene: Scene, region: Region) -> ErrorBounds | None:
    """Compute the bounds without broken channels. None if the scene is too large, or a side has no good channel."""
    count, delta, uncertain = len(scene.scatterers), scene.noise.delta, bool(_spreads(scene.rig))
    broken = scene.drawn_rig().broken
    too_large = count > _MOST or (uncertain and sum(map(len, broken)) > _MOST_CHANNELS)
    if too_large or any((kinds != "").all() for kinds in broken):
        return None
    if not delta and not uncertain:
        return ErrorBounds(np.full(count, np.inf), np.zeros(count), np.zeros(count, bool))
    data = _exact(scene.thinned(_MOST_FREQUENCIES))
    coherent = is_sweep(data)
    problem = problem_of(data, region, coherent)
    faulty = [FaultyChannel.of(side, at, kind) for side in (0, 1) for at, kind in enumerate(broken[side]) if kind]
    problem = problem.without_channels(faulty) if faulty else problem
    strengths = np.array([scene.cluster(k).t_matrices.ravel() for k in problem.k]) / problem.scales[:, None]
    fit = empty_fit(problem, problem.scales * scene.multiple_scattering, False).with_terms(
        Positions(scene.positions, problem.axes), Strengths(strengths, (POINT,) * count, scene.space)
    )
    fit = fit.with_terms(
        *_fault_terms(fit, scene.rig), *(_over_the_band(scene, problem, strengths) if coherent else ())
    )
    largest = np.abs(data.values).max(axis=1) / np.abs(problem.scales)
    variances = np.maximum(2 / 3 * (delta * largest) ** 2 * len(data.k) / len(scene.wave.k), 1e-60)
    levels = snr(fit, variances) if delta else np.full(count, np.inf)
    covariances = position_covariances(fit, np.maximum(variances, _LEAST_VARIANCE * (uncertain or coherent)))
    hidden = levels < 10 * np.log10(detection_threshold(problem.data, region, 0.5, coherent))
    return ErrorBounds(levels, np.sqrt(np.abs(np.trace(covariances, axis1=1, axis2=2))), hidden)
