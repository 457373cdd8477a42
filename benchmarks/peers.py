"""Other ways to I_z. Each returns its image and its time, or None if it is not installed."""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import fastest
from validation.scenes import antenna_fields, direct_indicator, grid_points


def timed(compute, repeats):
    images = []
    took = fastest(lambda: images.append(compute()), repeats)
    return images[-1], took


def direct(data, region, rank):
    return timed(lambda: direct_indicator(data, region.axes, rank), 2)


def direct_for_antennas(data, region, rank):
    def compute():
        signal = np.linalg.svd(data.matrix())[0][:, :rank]
        points, values = grid_points(region.axes), []
        for start in range(0, len(points), 4096):
            phi = antenna_fields(data.observation.positions, data.k[0], points[start : start + 4096], data.dimensions)
            left = np.linalg.norm(phi - signal @ (signal.conj().T @ phi), axis=0)
            values.append(np.linalg.norm(phi, axis=0) / np.sqrt(len(phi)) / left)
        return np.concatenate(values).reshape(region.shape)

    return timed(compute, 2)


def acoular(data, region, rank):
    """Its map is I_z², scaled by an unknown factor."""
    if importlib.util.find_spec("acoular") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.npz"
        np.savez(
            job,
            values=data.values,
            directions=data.observation,
            k=data.k,
            rank=rank,
            bounds=region.bounds,
            step=region.step,
        )
        subprocess.run([sys.executable, "-P", Path(__file__).with_name("acoular_peer.py"), job], check=True, cwd=folder)
        with np.load(job) as answer:
            return np.sqrt(answer["image"]), float(answer["seconds"])


def finufft(data, region, rank):
    """‖Qφ‖² = Σ Q_jl e^{ik(θ_j − θ_l)·z}, as one type-1 transform of half the pairs."""
    if importlib.util.find_spec("finufft") is None:
        return None
    from finufft import nufft3d1

    def compute():
        signal = np.linalg.svd(data.values)[0][:, :rank]
        first, second = np.triu_indices(len(signal), 1)
        waves = data.k * (data.observation[first] - data.observation[second])
        centre = [axis[len(axis) // 2] for axis in region.axes]
        weights = (signal @ signal.conj().T)[first, second] * np.exp(1j * waves @ centre)
        angles = np.ascontiguousarray((waves * region.step).T, np.float32)
        pairs = nufft3d1(*angles, weights.astype(np.complex64), region.shape, eps=1e-4, isign=1)
        return 1 / np.sqrt(np.maximum(len(signal) - rank - 2 * pairs.real, 1e-12))

    return timed(compute, 2)


def separable(data, region, rank):
    """One complex64 product for each slab, with no exponentials per point, and exact values at the peaks."""

    def compute():
        signal = np.linalg.svd(data.values)[0][:, :rank]
        order = np.argsort(region.shape, kind="stable")
        exact = [np.exp(-1j * data.k * np.outer(region.axes[axis], data.observation[:, axis])) for axis in order]
        x, y, z = (table.astype(np.complex64) for table in exact)
        right = (signal.conj().astype(np.complex64)[:, :, None] * z.T[:, None]).reshape(len(signal), -1)
        squares = np.empty((len(x), len(y), len(z)), np.float32)
        for index, row in enumerate(x):
            inside = ((row * y) @ right).reshape(len(y), rank, -1)
            squares[index] = len(signal) - (inside.real**2 + inside.imag**2).sum(axis=1)
        near = np.nonzero(squares < 0.01 * len(signal))
        phi = exact[0][near[0]] * exact[1][near[1]] * exact[2][near[2]]
        squares[near] = np.linalg.norm(phi - phi @ signal.conj() @ signal.T, axis=1) ** 2
        return (1 / np.sqrt(squares)).transpose(np.argsort(order))

    return timed(compute, 9)
