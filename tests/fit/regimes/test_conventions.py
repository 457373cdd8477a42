"""The other time convention or sense of incidence is named where the data tell, and only there."""

import numpy as np
import pytest

from musicgui import Antennas, FarField, Measurements, locate, response_matrix
from musicgui.analysis.settings import Analysis
from musicgui.analysis.steps import analyse
from musicgui.data.far_field import as_measurements
from validation.rigs import INCIDENCE, OBSERVATION, Faults, spoiled
from validation.scenes import CUBE, K, confident, exactly, noisy

TRUTH = np.array([[0.5, -0.2, 0.3], [-0.1, 0.4, -0.3], [0.2, 0.3, 0.7], [-0.5, -0.4, 0.1]])
ALPHA = np.array([-0.6, 0.5, -0.8, -1.0])


def offered(data):
    outcome = analyse(as_measurements(data), CUBE, Analysis())
    facts = [each.facts for each in outcome.findings if each.code == "other_convention"]
    assert not (facts and confident(outcome.result))
    return (facts[0]["time"], facts[0]["incidence"]) if facts else (False, False)


def read_as(values, time, incidence):
    return FarField(values.conj() if time else values, OBSERVATION, -INCIDENCE if incidence else INCIDENCE, K)


@pytest.mark.parametrize("time", [False, True])
@pytest.mark.parametrize("incidence", [False, True])
def test_multiple_scattering_tells(time, incidence):
    values = noisy(response_matrix(TRUTH, ALPHA, K, OBSERVATION, INCIDENCE), 0.02, 0)
    assert offered(read_as(values, time, incidence)) == (time, incidence)


@pytest.mark.parametrize("time", [False, True])
def test_an_unstated_distance_tells(time):
    data, _ = spoiled(TRUTH[:2], [-20, -30], Faults(distance=6), np.random.default_rng(0))
    assert offered(read_as(data.values, time, False)) == (time, False)


@pytest.mark.parametrize("time", [False, True])
def test_near_antennas_tell(time):
    sides = Antennas(3 * OBSERVATION[OBSERVATION[:, 2] > 0]), Antennas(-3.5 * INCIDENCE[INCIDENCE[:, 0] > 0])
    values = noisy(response_matrix(TRUTH[:2], [-20, -30], K, *sides), 0.02, 0)
    assert offered(Measurements(values.conj() if time else values, *sides, K)) == (time, False)


def test_weak_scatterers_far_away_are_only_mirrored():
    values = noisy(response_matrix(TRUTH, 1000 * ALPHA, K, OBSERVATION, INCIDENCE), 0.02, 0)
    assert exactly(locate(read_as(values, True, False), CUBE), -TRUTH, 0.01)
