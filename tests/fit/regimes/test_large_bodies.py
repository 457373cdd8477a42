"""Bodies at and past the model's highest order: one confident row each, with the SNR that the data hold."""

import numpy as np
import pytest

from musicgui import locate, read_measurements
from validation.scenes import CYLINDERS, TANK, confident, sample, worst_error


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
    assert all(whole - 10 < row.snr < whole for row in (first, second))


@pytest.mark.parametrize("frequency", [None, 4e9], ids=["overflow", "no false convention"])
def test_a_cylinder_in_foam_is_one_body(frequency):
    result = locate(read_measurements(sample("fresnel/FoamDielIntTM.exp"), frequency=frequency))
    (only,) = confident(result)
    assert np.linalg.norm(only.position - [-0.005, 0, 0]) < 0.003


@pytest.mark.parametrize(("name", "ghz", "y"), [("rectTM_cent.txt", 8, -0.007), ("FoamDielIntTM.exp", 10, 0)])
def test_a_body_beyond_the_model_is_one_row_whose_error_bars_hold_its_centre(name, ghz, y):
    (only,) = confident(locate(read_measurements(sample(f"fresnel/{name}"), frequency=ghz * 1e9), TANK))
    assert np.linalg.norm(only.position - [-0.005, y, 0]) < max(0.002, np.linalg.norm(only.sigma))
