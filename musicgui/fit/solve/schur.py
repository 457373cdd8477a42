"""Normal equations for real parameters that all frequencies share, and complex ones that each has for itself.

Each frequency's block is eliminated by itself (a Schur complement), so the cost is linear in their number.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from musicgui.base.arrays import Array

_LEAST_DAMPING = 1e-13  # keeps what the data leave open finite


def _scales(matrix: Array) -> Array:
    return 1 / np.sqrt(np.maximum(matrix.diagonal(0, -2, -1).real, 1e-200))


def solve_scaled(gram: Array, targets: Array, damping: float) -> Array:
    """With the columns scaled to length 1, so that their units do not matter. Both may have a first axis of k."""
    scale = _scales(gram)[..., None]
    return scale * np.linalg.solve(gram * scale * scale.mT + damping * np.eye(gram.shape[-1]), scale * targets)


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Half the curvature of the misfit in noise variances, J*J, and the targets J*r."""

    shared: Array  # [shared, shared]
    mixed: Array  # [k, own, shared]
    own: Array  # [k, own, own]
    shared_target: Array
    own_target: Array  # [k, own]

    def with_prior(self, precisions: Array, values: Array | float = 0.0) -> "NormalEquations":
        """Adds Σ precision·value²/2 over the shared parameters to the cost."""
        target = self.shared_target - precisions * values / 2
        return replace(self, shared=self.shared + np.diag(precisions / 2), shared_target=target)

    def among(self, shared: Array, own: Array) -> "NormalEquations":
        """The equations for these parameters alone."""
        return NormalEquations(
            self.shared[np.ix_(shared, shared)],
            self.mixed[:, own[:, None], shared],
            self.own[:, own[:, None], own],
            self.shared_target[shared],
            self.own_target[:, own],
        )

    def _reduced(self, damping: float) -> tuple[Array, Array, Array, Array]:
        """The own blocks solved for `mixed` and for their targets; the rest's scaled Cholesky factor; its scales."""
        solved = solve_scaled(self.own, np.concatenate([self.mixed, self.own_target[..., None]], axis=2), damping)
        flat = self.mixed.reshape(self.own_target.size, len(self.shared))
        scale = _scales(self.shared)
        matrix = (self.shared - (flat.conj().T @ solved[..., :-1].reshape(flat.shape)).real) * scale * scale[:, None]
        while np.isfinite(matrix).all():
            factor, failed = lapack.dpotrf(matrix + damping * np.eye(len(matrix))) if len(matrix) else (matrix, 0)
            if not failed:
                return solved[..., :-1], solved[..., -1], factor, scale
            damping *= 30  # round-off has made it indefinite
        raise np.linalg.LinAlgError("The equations are not finite.")

    def step(self, damping: float) -> tuple[Array, Array]:
        """The Levenberg–Marquardt step of the shared and of the own parameters."""
        following, own, factor, scale = self._reduced(max(damping, _LEAST_DAMPING))
        target = self.shared_target - np.einsum("kos,ko->s", self.mixed.conj(), own).real
        shared = scale * lapack.dpotrs(factor, scale * target)[0] if len(scale) else target
        return shared, own - following @ shared

    def predicted_gain(self, shared: Array, own: Array) -> float:
        """What this step would gain if the model were linear, at most."""
        return float(shared @ self.shared_target + np.vdot(own, self.own_target).real)

    def errors_of_sums(self, shared: Array, own: Array) -> Array:
        """The standard errors of complex sums of the parameters, with weights [k, sum, parameter] on each kind.

        Those of a sum's real and imaginary parts are the two parts of one number.
        """
        following = self._reduced(_LEAST_DAMPING)[0]
        alone = np.vecdot(own.conj(), solve_scaled(self.own, own.conj().mT, _LEAST_DAMPING).mT).real / 2
        through, covariance = shared - own @ following, self.covariance()[0]
        real, imaginary = (np.abs(alone + np.vecdot(part, part @ covariance)) for part in (through.real, through.imag))
        return np.sqrt(real) + 1j * np.sqrt(imaginary)

    def covariance(self) -> tuple[Array, Array]:
        """The covariance of the shared parameters, and the variance of each own one."""
        following, _, factor, scale = self._reduced(_LEAST_DAMPING)
        upper = np.triu(lapack.dpotri(factor)[0]) if len(scale) else factor
        shared = (upper + np.triu(upper, 1).T) * (scale * scale[:, None] / 2)
        alone = solve_scaled(self.own, np.eye(self.own.shape[1]), _LEAST_DAMPING).diagonal(0, 1, 2).real
        return shared, np.abs(alone + np.vecdot(following, following @ shared).real)
