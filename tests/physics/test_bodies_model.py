"""The model's higher waves against another solver, and antennas given by direction against those given by position."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import Antennas, response_matrix
from musicgui.physics.apertures import Distant, PlaneWaves, aperture_of
from musicgui.physics.foldy_lax import Cluster, stacked
from musicgui.physics.leakage import direct_wave
from musicgui.physics.space import PLANE, VOLUME
from validation.scenes import SKEW, K, circle, sphere, spheres

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:incompatible key")
both_spaces = pytest.mark.parametrize("space", [VOLUME, PLANE], ids=["3-D", "2-D"])

RADII, MATERIALS = [0.2, 0.3, 0.25], ["soft", "hard", (1.7, 0.7)]
RECEIVERS, SOURCES = 2.5 * sphere(5) + 0.1, 3.1 * sphere(4)[:, [2, 0, 1]]
BAND = np.array([0.6 * K, K])


def ways(space, count):
    return (sphere if space is VOLUME else circle)(count)


def response(space, positions, t_matrices, observation, incidence, gain=1.0):
    cluster = Cluster(space, np.array([K]), positions, gain * np.array([t_matrices]), np.array([1 / gain]))
    received = cluster.incident(aperture_of(observation, "observation", space))
    sources = cluster.sources(cluster.incident(aperture_of(incidence, "incidence", space)))
    return (stacked(received).mT @ stacked(sources))[0] / gain


def round_bodies(space, order):
    """acoustotreams' bodies, and their T in the model's terms, in which a receiver sees odd waves reversed."""
    treams = pytest.importorskip("acoustotreams")
    outside, material = treams.AcousticMaterial(), treams.AcousticMaterial
    insides = material(0, 0, 0), material(np.inf, 0, 0), material(1.7 * outside.rho, 0.7 * outside.c, 0)
    bodies, t_matrices, degrees = [], [], space.degrees(order)
    for radius, inside in zip(RADII, insides, strict=True):
        if space is VOLUME:
            body = treams.AcousticTMatrix.sphere(order, K, [radius], [inside, outside])
        else:
            body = treams.AcousticTMatrixC.cylinder(0, order, K, [radius], [inside, outside])
        by_degree = dict(zip(body.basis.l if space is VOLUME else body.basis.m, np.diag(body), strict=True))
        bodies.append(body)
        t_matrices.append(np.diag([(-1) ** each * by_degree[each] for each in degrees]) / (1j * space.radiation(K)))
    return bodies, t_matrices


def assert_same(got, expected, within=1e-10):
    assert got.shape == expected.shape
    assert np.abs(got - expected).max() < within * np.abs(expected).max()


@pytest.mark.parametrize(("order", "gain"), [(1, 1.0), (2, 3e4 - 2e4j), (5, 1.0)])
def test_the_far_field_of_spheres_agrees_with_acoustotreams(order, gain):
    got = response(VOLUME, SKEW, round_bodies(VOLUME, order)[1], sphere(9), sphere(7), gain)
    assert_same(got, spheres(SKEW, RADII, MATERIALS, sphere(9), sphere(7), order))


@both_spaces
@pytest.mark.parametrize("order", [1, 4])
def test_spheres_and_cylinders_between_antennas_agree_with_acoustotreams(space, order):
    treams = pytest.importorskip("acoustotreams")
    bodies, t_matrices = round_bodies(space, order)
    basis, unit = (
        (treams.ScalarSphericalWaveBasis, 1j * K / np.sqrt(4 * np.pi))
        if space is VOLUME
        else (treams.ScalarCylindricalWaveBasis, 0.25j)
    )
    cluster, expected = type(bodies[0]).cluster(bodies, space.flattened(SKEW)).interaction.solve(), []
    for source in space.flattened(SOURCES):
        at = basis([[0, 0, 0]], positions=[source])
        wave = treams.AcousticsArray([unit], basis=at, k0=K, material=treams.AcousticMaterial(), modetype="singular")
        scattered = cluster @ wave.expand(cluster.basis, "regular")
        expected.append([complex(scattered.pfield(receiver)) for receiver in space.flattened(RECEIVERS)])
    assert_same(response(space, SKEW, t_matrices, Antennas(RECEIVERS), Antennas(SOURCES)), np.transpose(expected))


@both_spaces
def test_two_close_points_scatter_as_one_oblong_body_beside_a_third(space):
    """The pair's T is its far field's expansion in harmonics, and the third point's T is all but empty."""
    pair, alpha, order = np.array([[0.03, -0.02, 0.04], [-0.04, 0.03, -0.02]]), [-0.7, 0.9 - 0.1j, -1.2], 7
    nodes, weights = space.quadrature(order + 3)
    harmonics = space.harmonics(nodes, order) * weights[:, None]
    far = response_matrix(pair, alpha[:2], K, -nodes, nodes, dimensions=space.dimensions)
    body = harmonics.T @ far @ harmonics
    point = np.zeros_like(body)
    point[0, 0] = 1 / (alpha[2] - 1j * space.radiation(K))
    sides = Antennas(RECEIVERS), ways(space, 6)
    expected = response_matrix([*(SKEW[0] + pair), SKEW[1]], alpha, K, *sides, dimensions=space.dimensions)
    assert_same(response(space, SKEW[:2], [body, point], *sides), expected, 1e-8)


@both_spaces
@pytest.mark.parametrize("receiving", [False, True])
@pytest.mark.parametrize("order", [0, 3])
@pytest.mark.parametrize("distance", [2.0, 40.0, 1e4])
def test_distant_antennas_are_antennas_whose_wave_is_1_at_the_origin(space, receiving, order, distance):
    distant = Distant(ways(space, 7), receiving, 1 / distance, space=space)
    antennas = Antennas((distance if receiving else -distance) * ways(space, 7), space=space)
    at_origin = antennas.field(BAND, np.zeros((1, 3)))[:, :, None]
    assert_same(distant.waves(BAND, SKEW, order), antennas.waves(BAND, SKEW, order) / at_origin)
    assert_allclose(distant.places, antennas.places, atol=1e-12 * distance)
    assert_allclose(distant.headings(SKEW[0]), antennas.headings(SKEW[0]), atol=1e-12)


@both_spaces
@pytest.mark.parametrize("receiving", [False, True])
def test_they_pass_smoothly_through_plane_waves_as_the_curvature_changes_sign(space, receiving):
    def waves(curvature):
        return Distant(ways(space, 7), receiving, curvature, space=space).waves(BAND, SKEW, 3)

    plane = PlaneWaves(ways(space, 7), receiving, space=space).waves(BAND, SKEW, 3)
    assert_same(waves(0.0), plane, 1e-14)
    slope = (waves(1e-3) - waves(-1e-3)) / 2e-3
    for curvature in (1e-5, -1e-5, 1e-9, -1e-9):
        assert_same((waves(curvature) - plane) / curvature, slope, 1e-3)


@both_spaces
def test_a_negative_curvature_is_the_other_time_convention(space):
    real, mirrored = (Distant(ways(space, 7), True, each, space=space) for each in (0.2, -0.2))
    assert_same(mirrored.waves(BAND, -SKEW, 3), real.waves(BAND, SKEW, 3).conj())


@both_spaces
@pytest.mark.parametrize("receiving", [False, True])
def test_the_direct_wave_tends_to_that_of_plane_waves(space, receiving):
    def leak(far):
        return direct_wave(BAND, *(Antennas(SOURCES, space=space), far)[:: -1 if receiving else 1])[0]

    plane = leak(PlaneWaves(ways(space, 7), receiving, space=space))
    for curvature in (1e-7, -1e-7):
        assert_same(leak(Distant(ways(space, 7), receiving, curvature, space=space)), plane, 1e-5)
