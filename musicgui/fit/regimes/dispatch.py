"""Which regime a measurement belongs to, and the problem that it is given."""

from dataclasses import fields, replace

import numpy as np

from musicgui.data.measurements import Measurements, is_sweep
from musicgui.data.pairs import Pairs
from musicgui.data.region import Region
from musicgui.data.snapshot import reciprocal_columns
from musicgui.fit.budget import Budget
from musicgui.fit.problem import Amplitudes, problem_of
from musicgui.fit.regimes.separate.regime import SeparateFrequencies
from musicgui.fit.search.regime import Options, Regime


def _whole(data: Measurements) -> Measurements:
    """Mirror half a matrix, since a whole one is many times as quick. `Residual.repetition` allows for that."""
    whole = data.pairs.full and data.measured.all()
    if whole or not data.pairs.dense or (mirror := reciprocal_columns(data)) is None:
        return data
    square = data.pairs.spread(data.values, np.nan)[:, :, mirror]
    gaps = np.isnan(square)
    if np.count_nonzero(gaps & ~gaps.mT) < 0.4 * gaps.size * (1 - 1 / len(mirror)):
        return data
    values = np.where(gaps, square.mT, square)[:, :, np.argsort(mirror)]
    return data.changed(values=values.reshape(len(data.k), -1), pairs=Pairs(data.pairs.shape))


def _with_shared_antennas(data: Measurements) -> Measurements:
    """Make antennas that both send and receive one object, whose waves the model computes once."""
    first, second = (vars(side) for side in data.sides)
    same = type(data.observation) is type(data.incidence) and all(
        np.array_equal(first[field.name], second[field.name]) for field in fields(data.observation)
    )
    return data.changed(incidence=data.observation) if same else data


def regime_for(data: Measurements, region: Region, options: Options, amplitudes: Amplitudes, budget: Budget) -> Regime:
    coherent = is_sweep(data)
    problem = problem_of(_with_shared_antennas(_whole(data)) if coherent else data, region, coherent)
    ceilings = np.array([part.most_variance * part.snapshot.scale**2 for part in options.subspaces] or [np.inf])
    problem = replace(
        problem, noise_ceilings=ceilings / np.abs(problem.scales) ** 2, budget=budget, amplitudes=amplitudes
    )
    if not coherent:
        return SeparateFrequencies(problem, options)
    from musicgui.fit.regimes.band import (  # they take a while to load, and a single frequency needs neither
        pulse,
        sweep,
    )

    return pulse.Pulse(problem, options) if data.timed else sweep.Sweep(problem, options)
