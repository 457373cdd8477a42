"""Scenes and references that the tests and the benchmarks share. The references use nothing of the product's."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.special import j0, y0

import musicgui
from musicgui.analysis.truth import match
from musicgui.physics.layouts import Layout

K = 2 * np.pi
SAMPLES = Path(__file__).parents[2] / "shared" / "samples"
THREE = np.array([[5, 0, 0], [-5, 0, 0], [3, 9, 0]], float)
THREE_ALPHA = [1 + 1j, 3 + 5j, -1 + 5j]
PLANE = musicgui.Region((-10, 10, -10, 10, 0, 0), 0.1)
SKEW = np.array([[0.8, -0.35, 0.4], [-0.6, 0.7, -0.15], [0.1, 0.25, -0.9]])
SKEW_ALPHA = np.array([-1.2, -1.5, -1.8 - 0.2j])
BOX = musicgui.Region((-1.5, 1.3, -1.1, 1.4, -1.2, 1.0), 0.1)
CUBE = musicgui.Region([-1.5, 1.5] * 3, 0.1)
CYLINDERS = np.array([[-2.5, 46.1, 0], [-12.3, -43.6, 0]]) / 1000
TANK = musicgui.Region((-0.1, 0.1, -0.1, 0.1, 0, 0), 0.002)
FOUR = np.array([[0.8, -0.3, 0.4], [-0.6, 0.7, -0.2], [0.1, 0.2, -0.9], [-0.4, -0.8, 0.6]])  # of the samples' rigs
FOUR_ALPHA = [-1.2, -1.8, -3, -8]
DIALECT_SCENE = np.array([[0.5, -0.2, 0.3], [-0.4, 0.6, -0.5], [0.1, 0.3, 0.8]])
DIALECTS = """
    plain.csv excel_german.csv excel_unicode.txt pandas.csv db_phase.csv workbook.xlsx arrays.mat arrays.npz
    solver_export.csv matrix_matlab.csv matrix_numpy.txt matrix_julia.tsv matrix_mathematica.csv matrix.npy
    matrix_real.csv
""".split()  # noqa: SIM905


def dialect_options(name):
    """What the user must add to this sample."""
    if name == "solver_export.csv":
        return {"speed": 1480, "incidence_sense": "source", "time_convention": "exp(+iwt)"}
    options = {"k": K, **{side: sample(f"dialects/{side}.csv") for side in ("observation", "incidence")}}
    if name == "matrix_real.csv":
        options["imaginary"] = sample("dialects/matrix_imag.csv")
    return options if name.startswith("matrix") else {}


def sample(name):
    if not (SAMPLES / name).exists():
        pytest.skip("the samples are not beside the checkout")
    return SAMPLES / name


def sphere(count):
    return Layout("sphere", count).vectors()


def circle(count):
    return Layout("circle", count).vectors()


def noisy(values, delta, seed):
    real, imaginary = np.random.default_rng(seed).uniform(-1, 1, (2, *values.shape))
    return values + delta * np.abs(values).max() * (real + 1j * imaginary)


def measured(
    positions=SKEW, alpha=SKEW_ALPHA, observation=None, incidence=None, delta=0.0, seed=0, k=K, gain=1, **model
):
    observation = sphere(32) if observation is None else observation
    incidence = observation if incidence is None else incidence
    values = musicgui.far_field(positions, alpha, k, observation, incidence, **model)
    return musicgui.FarField(gain * noisy(values, delta, seed), observation, incidence, k)


def with_values(data, values):
    return musicgui.FarField(values, data.observation, data.incidence, data.k)


def with_gaps(data, share, seed=0):
    return with_values(
        data, np.where(np.random.default_rng([seed, 1]).random(data.values.shape) < share, np.nan, data.values)
    )


def grid_points(axes):
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)


def direct_indicator(data, axes, rank):
    """The paper's formula, 1/‖φ − UU*φ‖, in blocks of points."""
    signal = np.linalg.svd(data.values)[0][:, :rank]
    points = grid_points(axes)
    values = np.empty(len(points))
    for start in range(0, len(points), 4096):
        phi = np.exp(-1j * data.k * (data.observation @ points[start : start + 4096].T))
        values[start : start + 4096] = 1 / np.maximum(
            np.linalg.norm(phi - signal @ (signal.conj().T @ phi), axis=0), 1e-30
        )
    return values.reshape([len(axis) for axis in axes])


def antenna_fields(places, k, points, dimensions=3):
    """Φ up to a constant, as [antenna, point]. A point on an antenna counts as 1e-9/k away."""
    kr = np.maximum(k * cdist(places[:, :dimensions], points[:, :dimensions]), 1e-9)
    return np.exp(1j * kr) / kr if dimensions == 3 else j0(kr) + 1j * y0(kr)


def confident(result):
    return [each for each in result.scatterers if each.confident]


def paired(found, truth):
    """The found scatterers in the order of the true ones, and their distances from them."""
    assert len(found) == len(truth), [each.position for each in found]
    apart = np.linalg.norm(np.asarray(truth)[:, None] - [each.position for each in found], axis=2)
    rows, columns = linear_sum_assignment(apart)
    return [found[column] for column in columns], apart[rows, columns]


def worst_error(found, truth):
    return paired(found, truth)[1].max()


def soft_spheres(centres, radii, observation, incidence, orders=2, k=K):
    return spheres(centres, radii, ["soft"] * len(radii), observation, incidence, orders, k)


def spheres(centres, radii, materials, observation, incidence, orders, k=K):
    """The far field of finite spheres, from acoustotreams' cluster T-matrix.

    A material is soft, hard, or the density and the speed of a fluid over those outside.
    """
    treams = pytest.importorskip("acoustotreams")
    from scipy.special import sph_harm_y

    outside = treams.AcousticMaterial()

    def material(given):
        if isinstance(given, str):
            return treams.AcousticMaterial({"soft": 0, "hard": np.inf}[given], 0, 0)
        return treams.AcousticMaterial(given[0] * outside.rho, given[1] * outside.c, 0)

    each = [
        treams.AcousticTMatrix.sphere(orders, k, [radius], [material(given), outside])
        for radius, given in zip(radii, materials, strict=True)
    ]
    cluster = treams.AcousticTMatrix.cluster(each, np.asarray(centres)).interaction.solve()
    basis = cluster.basis

    def harmonics(directions):
        theta, phi = np.arccos(directions[:, 2:]), np.arctan2(directions[:, 1:2], directions[:, :1])
        return sph_harm_y(basis.l, basis.m, theta, phi) * np.exp(
            -1j * k * directions @ np.asarray(centres)[basis.pidx].T
        )

    outgoing = 4 * np.pi / k * (-1j) ** (basis.l + 1) * harmonics(observation)
    incoming = 4 * np.pi * 1j**basis.l * harmonics(incidence).conj()
    return outgoing @ np.asarray(cluster) @ incoming.T


def at_frequency(data, index):
    return data.changed(values=data.values[[index]], k=data.k[[index]])


def scattered_about(generator, count, half_side, apart):
    points = []
    while len(points) < count:
        point = generator.uniform(-half_side, half_side, 3)
        if all(np.linalg.norm(point - other) > apart for other in points):
            points.append(point)
    return np.array(points)


def exactly(result, truth, within):
    found = np.array([row.position for row in confident(result)])
    return len(found) == len(truth) == len(match(found, truth, within)[0])
