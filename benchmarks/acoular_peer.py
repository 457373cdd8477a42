"""Acoular's MUSIC, in a process of its own: it must be imported before numpy, whose threads it then limits."""

import sys
import time

import acoular

# isort: split
import numpy as np


def music(values, directions, k, rank, bounds, step):
    # Acoular weighs each noise vector by its eigenvalue. In place of FF* it gets a matrix with the same eigenvectors
    # and equal noise eigenvalues: the same work, and the paper's I_z.
    signal = np.linalg.svd(values)[0][:, :rank]
    spectra = acoular.PowerSpectraImport(
        csm=(np.eye(len(values)) + signal @ signal.conj().T)[None], frequencies=k * 343 / (2 * np.pi)
    )
    ends = {f"{axis}_{end}": bounds[2 * i + j] for i, axis in enumerate("xyz") for j, end in enumerate(("min", "max"))}
    grid = acoular.RectGrid3D(increment=step, **ends)
    # Far microphones see plane waves. Acoular's time convention is the other one, hence the sign.
    # They cannot be much farther, because it takes phases in single precision.
    steering = acoular.SteeringVector(
        grid=grid,
        mics=acoular.MicGeom(pos_total=-1000 * directions.T),
        env=acoular.Environment(c=343),
        steer_type="classic",
    )
    return np.array(acoular.BeamformerMusic(freq_data=spectra, steer=steering, n=rank, cached=False).result[0]).reshape(
        grid.shape
    )


if __name__ == "__main__":
    acoular.config.global_caching = "none"
    with np.load(sys.argv[1]) as job:
        given = job["values"], job["directions"], float(job["k"]), int(job["rank"])
        bounds, step = job["bounds"].tolist(), float(job["step"])
    music(*given, [0, 1] * 3, 1.0)  # compiles
    times = []
    for _ in range(2):
        started = time.perf_counter()
        image = music(*given, bounds, step)
        times.append(time.perf_counter() - started)
    np.savez(sys.argv[1], image=image, seconds=min(times))
