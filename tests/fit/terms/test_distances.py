"""A distance that is unstated or a little off is learnt, and gives no ghosts. The data come from the formula."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from musicgui import Antennas, Measurements, Region, locate
from validation.scenes import K, circle, confident, worst_error
from validation.sweeps import band, with_noise

TRUTH, REGION = np.array([[0.9, -0.3, 0], [-0.5, 0.8, 0], [0.6, 1.1, 0]]), Region([-2, 2, -2, 2, 0, 0], 0.1)


def echoes(places, k):
    """[k, receiver, transmitter], for weak scatterers."""
    paths = cdist(places, TRUTH)
    waves = np.exp(1j * k[:, None, None] * paths) / paths
    return with_noise(waves * [1, 0.7, 0.5] @ waves.mT, 0.02, np.random.default_rng(0))


def rig_with_exactly_the_truth(data):
    result = locate(data, REGION)
    assert len(confident(result)) == len(TRUTH)
    assert worst_error(confident(result), TRUTH) < 0.005
    return result.rig, " ".join(result.warnings)


@pytest.mark.parametrize(
    ("k", "stated", "way"),
    [(np.array([K]), 4.3, "nearer to"), (band(21), 3.9, "further from"), (band(21), 4.03, "nearer to")],
)
def test_a_ring_whose_radius_is_a_little_off(k, stated, way):
    ring = Antennas(stated * circle(16))
    rig, said = rig_with_exactly_the_truth(Measurements(echoes(4 * circle(16), k), ring, ring, k))
    assert rig.observation.distance_error == rig.incidence.distance_error == pytest.approx(4 - stated, rel=0.2)
    assert f"{way} the centre than stated" in said


def test_a_turntable_whose_distance_is_not_stated():
    k, ring = band(), circle(72)
    values = echoes(15 * ring, k).diagonal(0, 1, 2)
    rig, _ = rig_with_exactly_the_truth(Measurements(values, ring, -ring, k, pairs=np.tile(np.arange(72), (2, 1)).T))
    assert rig.observation.distance == rig.incidence.distance == pytest.approx(15, rel=0.05)
