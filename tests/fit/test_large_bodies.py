"""Bodies at and past the model's highest order: one confident row each, with the SNR that the data hold."""

from types import SimpleNamespace

import numpy as np
import pytest

from musicgui import Antennas, Measurements, locate, read_measurements
from musicgui.fit.problem import problem_of
from musicgui.fit.regimes.separate import parts
from musicgui.fit.state import empty_fit
from musicgui.fit.terms.strengths import Shape, parameter_count
from validation.scenes import CYLINDERS, TANK, K, circle, confident, sample, worst_error


def test_the_cylinders_at_all_their_frequencies_and_in_the_default_region():
    result = locate(read_measurements(sample("fresnel/twodielTM_8f.txt")))
    assert len(confident(result)) == 2
    assert worst_error(confident(result), CYLINDERS) < 0.002


@pytest.mark.parametrize("ghz", [8, 12])
def test_two_cylinders_that_need_every_wave_stand_as_far_apart_as_published(ghz):
    data = read_measurements(sample("fresnel/twodielTM_4f.txt"), frequency=ghz * 1e9)
    result = locate(data, TANK)
    first, second = confident(result)
    assert np.linalg.norm(first.position - second.position) == pytest.approx(0.09, abs=0.004)
    whole = 10 * np.log10(data.measured.sum() / (1 - result.explained))  # all the data's energy, in noise variances
    assert whole - 10 < second.snr <= first.snr < whole


@pytest.mark.parametrize("frequency", [None, 4e9], ids=["overflow", "no false convention"])
def test_a_cylinder_in_foam_is_one_body(frequency):
    result = locate(read_measurements(sample("fresnel/FoamDielIntTM.exp"), frequency=frequency))
    (only,) = confident(result)
    assert np.linalg.norm(only.position - [-0.005, 0, 0]) < 0.003


@pytest.mark.parametrize(
    ("shape", "last", "apart", "rows"),
    [
        (Shape(5, 3), 0, 1.6, 1),
        (Shape(5, 3), 0, 1.9, 2),
        (Shape(5), 0, 1.6, 2),
        (Shape(8), 1, 1.9, 1),
        (Shape(8), 1, 2.1, 2),
    ],
)
def test_which_bodies_are_pieces_of_one_amid_clutter(shape, last, apart, rows):
    """`apart` is in wavelengths, and `last` is the strength of the highest wave. The monopole's is 1."""
    ring = Antennas(10 * circle(16))
    data = Measurements(np.ones((16, 16), complex), ring, ring, K, dimensions=2)
    problem = problem_of(data, TANK)
    fit, strengths = empty_fit(problem, np.zeros(1), False), np.zeros((1, parameter_count(data.space, shape)), complex)
    strengths[0, [0, -1]] = 1, last
    for x in (0, apart * problem.wavelength):
        fit = fit.with_scatterer(np.array([x, 0, 0]), strengths, shape)
    assert len(parts.groups(SimpleNamespace(fit=fit, is_noise=False))) == rows
