import numpy as np
import pytest

from musicgui import InputError, indicator
from musicgui.data.far_field import as_measurements
from musicgui.data.snapshot import snapshots
from musicgui.imaging.subspace import decompose
from validation.scenes import BOX, circle, measured, sphere, with_gaps, with_values


def subspace(data):
    return decompose(snapshots(as_measurements(data))[0])


@pytest.mark.parametrize("gain", [1, 1e-150, 1e150j])
@pytest.mark.parametrize("delta", [0, 1e-3, 0.2])
@pytest.mark.parametrize("missing", [0, 0.3])
def test_the_rank_is_estimated_at_any_scale(gain, delta, missing):
    assert subspace(with_gaps(measured(incidence=sphere(21), delta=delta, gain=gain), missing)).rank == 3


def test_noise_alone_has_rank_zero():
    generator, data = np.random.default_rng(0), measured()
    ranks = [subspace(with_values(data, generator.normal(size=(32, 64)).view(complex))).rank for _ in range(100)]
    assert np.count_nonzero(ranks) <= 2


def test_many_equal_scatterers_do_not_hide_each_other():
    positions = np.random.default_rng(0).uniform(-4, 4, (12, 3))
    assert subspace(measured(positions, 3, sphere(20), delta=0.01)).rank == 12


def test_completion_recovers_a_missing_band():
    full = measured(observation=circle(48), incidence=circle(24))
    gaps = full.observation @ full.incidence.T < -0.5
    completed = subspace(with_values(full, np.where(gaps, np.nan, full.values)))
    assert np.abs(completed.matrix() * completed.snapshot.scale - full.values).max() < 1e-6


def test_a_direction_without_measurements_is_left_out():
    data = measured()
    values = data.values.copy()
    values[5] = np.nan
    assert subspace(with_values(data, values)).left.shape[0] == 31


def test_backscatter_alone_is_too_sparse():
    data = measured(observation=circle(20), incidence=-circle(20))
    with pytest.raises(InputError, match="too sparse"):
        subspace(with_values(data, np.where(np.eye(20), data.values, np.nan)))


def test_a_rank_without_a_noise_subspace_is_refused():
    with pytest.raises(InputError, match=r"rank of 32 leaves no noise subspace.*largest allowed is 31"):
        indicator(measured(), BOX, rank=32)
