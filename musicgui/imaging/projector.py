"""Q, and I_z = 1/‖Qφ_z‖ by the direct formula."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.physics.apertures import Aperture

SMALLEST = 1e-36  # keeps I_z finite


@dataclass(frozen=True, eq=False)
class Projector:
    """The projector Q onto the noise subspace, for steering vectors φ_z whose mean square is 1.

    If `signal`, then Q = I − VV* with orthonormal V. Otherwise ‖Qφ‖ = ‖V*φ‖.
    """

    aperture: Aperture
    k: float
    vectors: Array
    signal: bool = True

    def steering_vectors(self, positions: Array) -> Array:
        """The steering vectors φ_z of these positions, as rows."""
        rows = self.aperture.field(np.array([self.k]), positions)[0]
        return rows * np.sqrt(rows.shape[1] / np.maximum(energies(rows), 1e-300))[:, None]

    def apply(self, rows: Array) -> Array:
        """Map steering vectors, as rows, to rows whose lengths are ‖Qφ‖. Nothing cancels in their squares."""
        inside = rows @ self.vectors.conj()
        return rows - inside @ self.vectors.T if self.signal else inside


def indicator_at(projectors: Sequence[Projector], positions: Array) -> Array:
    """I_z at these positions. With several projectors, ‖Qφ‖² is their mean."""
    total = sum(energies(projector.apply(projector.steering_vectors(positions))) for projector in projectors)
    return 1 / np.sqrt(np.maximum(total / len(projectors), SMALLEST))
