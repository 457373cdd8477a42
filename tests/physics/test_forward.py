"""The model, against its defining equations, physical laws and another solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import lebedev_rule

from musicgui import InputError, far_field, near_field
from musicgui.physics.simulation import alpha_from_g, noise_for
from musicgui.physics.space import VOLUME
from validation.scenes import SKEW, SKEW_ALPHA, K, soft_spheres, sphere

OBSERVATION, INCIDENCE = sphere(11), sphere(7)[:, [2, 0, 1]]


def test_the_impedance_condition_holds_at_each_scatterer():
    shell = np.vstack([np.eye(3), -np.eye(3)])
    radii = np.array([1e-4, 2e-4, 3e-4])
    for position, alpha in zip(SKEW, SKEW_ALPHA, strict=True):
        means = [
            near_field(SKEW, SKEW_ALPHA, K, position + r * shell, INCIDENCE, total=True).mean(axis=0) for r in radii
        ]
        singular, regular, _ = np.linalg.solve(np.column_stack([1 / (4 * np.pi * radii), np.ones(3), radii]), means)
        assert_allclose(regular, alpha * singular, rtol=1e-5)


def test_the_far_field_is_the_limit_of_the_near_field():
    distance = 1e6
    near = near_field(SKEW, SKEW_ALPHA, K, distance * OBSERVATION, INCIDENCE)
    expected = far_field(SKEW, SKEW_ALPHA, K, OBSERVATION, INCIDENCE)
    assert_allclose(near * 4 * np.pi * distance * np.exp(-1j * K * distance), expected, atol=2e-5)


def test_reciprocity():
    forward = far_field(SKEW, SKEW_ALPHA, K, OBSERVATION, INCIDENCE)
    assert_allclose(far_field(SKEW, SKEW_ALPHA, K, -INCIDENCE, -OBSERVATION).T, forward, atol=1e-13)


@pytest.mark.parametrize(("imaginary", "balance"), [(0, 0), (-0.3, 1), (0.3, -1)])
def test_real_alpha_conserves_energy_and_negative_imaginary_alpha_absorbs(imaginary, balance):
    nodes, weights = lebedev_rule(59)
    alpha = SKEW_ALPHA.real + 1j * imaginary
    scattered = weights @ np.abs(far_field(SKEW, alpha, K, nodes.T, INCIDENCE)) ** 2 / (4 * np.pi) ** 2
    extinguished = np.diag(far_field(SKEW, alpha, K, INCIDENCE, INCIDENCE)).imag / K
    assert (np.sign(np.round(extinguished - scattered, 12)) == balance).all()


def test_a_separate_foldy_lax_iteration_agrees():
    g = np.array([0.9, -0.5 + 0.2j, 0.7j])
    incident = np.exp(1j * K * SKEW @ INCIDENCE.T)
    exciting = incident.copy()
    for _ in range(60):
        for j in range(3):
            apart = {i: np.linalg.norm(SKEW[i] - SKEW[j]) for i in range(3) if i != j}
            exciting[j] = incident[j] + sum(
                g[i] * exciting[i] * np.exp(1j * K * r) / (4 * np.pi * r) for i, r in apart.items()
            )
    outgoing, alpha = np.exp(-1j * K * OBSERVATION @ SKEW.T) * g, [alpha_from_g(each, K) for each in g]
    assert_allclose(far_field(SKEW, alpha, K, OBSERVATION, INCIDENCE), outgoing @ exciting, atol=1e-13)
    single = far_field(SKEW, alpha, K, OBSERVATION, INCIDENCE, multiple_scattering=False)
    assert_allclose(single, outgoing @ incident, atol=1e-13)


def test_the_monopole_t_matrix_of_acoustotreams_agrees():
    radii = [0.05, 0.03, 0.08]
    ours = far_field(SKEW, [VOLUME.soft_alpha(radius, K) for radius in radii], K, OBSERVATION, INCIDENCE)
    assert_allclose(ours, soft_spheres(SKEW, radii, OBSERVATION, INCIDENCE, orders=0), atol=1e-12, rtol=0)


def test_many_scatterers_are_assembled_in_blocks_like_few():
    positions = np.random.default_rng(0).uniform(-5, 5, (400, 3))
    apart = np.linalg.norm(positions[:, None] - positions, axis=2) + np.eye(400)
    p = np.exp(1j * K * apart) / (4 * np.pi * apart)
    np.fill_diagonal(p, 1j * K / (4 * np.pi) - 2)
    expected = -np.exp(-1j * K * OBSERVATION @ positions.T) @ np.linalg.solve(
        p, np.exp(1j * K * positions @ INCIDENCE.T)
    )
    assert_allclose(far_field(positions, 2, K, OBSERVATION, INCIDENCE), expected, atol=1e-10)


def test_an_infinite_g_is_fine_while_p_is_invertible():
    assert np.isfinite(far_field(SKEW, [1j, 2, 3], 4 * np.pi, OBSERVATION, INCIDENCE)).all()


def test_very_unequal_strengths_are_not_taken_for_a_singular_p(recwarn):
    alone = far_field(SKEW[:1], [1], K, OBSERVATION, INCIDENCE)
    assert_allclose(far_field(SKEW[:2], [1, 1e15], K, OBSERVATION, INCIDENCE), alone, atol=1e-12)
    assert not recwarn


def test_a_singular_p_is_refused_and_a_nearly_singular_one_is_warned_of():
    pair = [[0, 0, 0], [0.3, 0, 0]]
    resonant = 1j * K / (4 * np.pi) + np.exp(0.3j * K) / (4 * np.pi * 0.3)
    for positions, alpha in ((pair, resonant), (pair[:1], 0.5j)):
        with pytest.raises(InputError, match="P is singular"):
            far_field(positions, alpha, K, OBSERVATION, INCIDENCE)
        with pytest.warns(UserWarning, match="nearly singular"):
            far_field(positions, alpha + 1e-9, K, OBSERVATION, INCIDENCE)


@pytest.mark.parametrize(
    ("positions", "alpha", "k", "message"),
    [
        ([[1, 2, 3], [0, 0, 0], [1, 2, 3]], 1, K, "1 and 3 are in the same place"),
        (SKEW, [1, 2], K, "3 positions but 2"),
        (SKEW, 1, -1, "k must be one positive"),
        (SKEW, np.nan, K, "finite"),
        ([[1, 2, 3, 4]], 1, K, "x, y, z"),
        ([], 1, K, "no scatterers"),
    ],
)
def test_bad_input_names_its_cause(positions, alpha, k, message):
    with pytest.raises(InputError, match=message):
        far_field(positions, alpha, k, OBSERVATION, INCIDENCE)


def test_the_noise_is_the_papers_and_is_seeded():
    values = np.full((200, 200), 3 + 4j)
    noise = noise_for(values, 0.2, np.random.default_rng(1))
    assert_allclose([noise.real.max(), -noise.imag.min(), noise.var()], [1, 1, 2 / 3], rtol=0.02)
    assert np.array_equal(noise_for(values, 0.2, np.random.default_rng(1)), noise)
