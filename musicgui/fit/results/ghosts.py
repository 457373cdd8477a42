"""Rows that a receiver's distortion could have made, beyond what the fit's own terms for it explain."""

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.findings import Finding
from musicgui.data.result import Scatterer
from musicgui.fit.residual import Residual
from musicgui.fit.state import Fit
from musicgui.fit.terms.distortion import Compression, GhostMaker, Harmonics, Offset
from musicgui.physics.foldy_lax import stacked

_WEAK = 0.02  # of the energy: one product of a distortion of 30 % holds less
_UNMODELLED = 0.003  # of a nonlinear term's energy, which its products of higher degree can reach


def _echo(fit: Fit, parts: list[int]) -> Array:
    """The echo of these scatterers, without what they exchange with others."""
    model = fit.model
    sources = model.cluster.t_matrices[:, parts] @ model.incident[1][:, parts]
    return model.pairs.product(stacked(model.incident[0][:, parts]), stacked(sources)) * fit.problem.data.measured


def _as_a_function(echo: Array, signal: Array, measured: Array) -> float:
    """The share of an echo that a smooth function of the signal explains, value by value, beyond chance."""
    some = np.random.default_rng(0).permutation(np.flatnonzero(measured))[:5000]
    echo, signal = echo[some], signal[some, None]
    turns = np.exp(1j * np.angle(signal) * np.arange(-7, 10))
    products = np.hstack([turns * np.abs(signal) ** power for power in (0, 2, 4)])
    left = echo - products @ np.linalg.lstsq(products, echo, rcond=1e-6)[0]
    return float(1 - energies(left) / max(energies(echo), 1e-300) - 2 * products.shape[1] / max(len(some), 1))


def is_distortion_product(residual: Residual, parts: list[int]) -> bool:
    """Whether a row is weak, and is in good part a function of the other rows' signal, value by value.

    The terms only approximate a harsh distortion. So where one is needed, or clutter is left, such products may remain.
    """
    fit = residual.fit
    nonlinear = [term for term in fit.all(GhostMaker) if isinstance(term, Compression | Harmonics)]
    if len(parts) == len(fit) or not (nonlinear or (residual.clutter.any() and not fit.problem.data.timed)):
        return False
    echo = _echo(fit, parts)
    share = energies(echo).sum() / fit.problem.energies.sum()
    if share > _WEAK or share < _UNMODELLED * sum(term.share(fit.model, fit.problem.data) ** 2 for term in nonlinear):
        return bool(share < _WEAK)
    # With no term for a distortion it takes more, since a true scatterer may stand near a product's place by chance.
    least = 0.03 if nonlinear else 0.15
    signals = fit.without_scatterers(*parts).model.values
    shares = [
        _as_a_function(echo[at], signals[at], fit.problem.data.measured[at]) for at in fit.problem.spread_over_band(4)
    ]
    return bool(np.mean(shares) > least)


def offset_findings(fit: Fit, rows: list[Scatterer]) -> list[Finding]:
    """Say so if an offset was fitted, or if a confident row has an echo that is the same in every value."""
    if fit.all(Offset):
        return [Finding("offset_or_origin", taken="the offset fits clearly better, so no row is listed for it")]
    near = [row for row in rows if row.confident and np.linalg.norm(row.position) < fit.problem.wavelength / 50]
    for index in (int(np.linalg.norm(fit.positions - row.position, axis=1).argmin()) for row in near):
        echo = _echo(fit, [index])
        if np.sum(np.abs(echo.sum(axis=1)) ** 2 / fit.problem.counts) > 0.99 * energies(echo).sum():
            return [Finding("offset_or_origin", taken="the row at the origin is kept, though it may be an offset")]
    return []
