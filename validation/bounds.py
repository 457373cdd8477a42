"""The Cramér–Rao bound by finite differences, and a forward model that is written out without the product."""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from musicgui import far_field
from validation.scenes import K


def bound_of(forward, positions, alpha, variance):
    """The Cramér–Rao bound on the positions, by finite differences of `forward(positions, alpha)`, with α unknown."""

    def model(parameters):
        coordinates, strengths = np.split(parameters, [positions.size])
        return forward(coordinates.reshape(-1, 3), strengths.view(complex)).ravel()

    start = np.concatenate([positions.ravel(), np.asarray(alpha, complex).view(float)])
    jacobian = np.array([(model(start + step) - model(start - step)) / 2e-6 for step in 1e-6 * np.eye(len(start))])
    information = 2 * (jacobian.conj() @ jacobian.T).real / variance
    return np.sqrt(np.linalg.inv(information).diagonal()[: positions.size]).reshape(-1, 3)


def cramer_rao(positions, alpha, directions, variance):
    return bound_of(partial(far_field, k=K, observation=directions, incidence=directions), positions, alpha, variance)


def between_antennas(positions, alpha, receivers, sources):
    """Foldy–Lax, written out without the product."""

    def green(distance):
        return np.exp(1j * K * distance) / (4 * np.pi * distance)

    system = -green(cdist(positions, positions) + np.eye(len(positions)))
    np.fill_diagonal(system, alpha - 1j * K / (4 * np.pi))
    return green(cdist(receivers, positions)) @ np.linalg.solve(system, green(cdist(positions, sources)))
