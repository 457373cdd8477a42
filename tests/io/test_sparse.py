"""Tables in which few pairs share a frequency: readings that jitter, and a frequency for each value."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, Measurements, Region, locate, read_measurements
from musicgui.imaging.coherent import coherent_at

PLACE = np.array([0.5, -0.2, 0])
REGION = Region((-1, 1, -1, 1, 0, 0), 0.05)


def towards(angles):
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


def table(path, k, receivers, sources):
    """A row for each k and pair of angles, with the echo of one weak scatterer."""
    values = np.exp(-1j * k * ((towards(receivers) + towards(sources)) @ PLACE))
    rows = np.column_stack([k, np.degrees(receivers), np.degrees(sources), values.real, values.imag])
    np.savetxt(path, rows, delimiter=",", header="k,obs_phi_deg,src_phi_deg,re,im", comments="")
    return path


def turntable(path, nominal, count, jitter):
    angles = np.arange(count) * 2 * np.pi / count
    k, receivers, sources = (grid.ravel() for grid in np.meshgrid(nominal, angles, angles))
    return table(path, k * (1 + jitter * np.random.default_rng(0).uniform(-1, 1, len(k))), receivers, sources)


@pytest.mark.parametrize(
    ("nominal", "count", "jitter"),
    [([6.0], 12, 1e-5), ([5.0, 6.0, 7.0], 40, 3e-4), (6 + 1e-3 * np.arange(4), 8, 1e-6), ([6.0], 40, 5e-3)],
)
def test_readings_that_jitter_are_one_frequency(tmp_path, nominal, count, jitter):
    data = read_measurements(turntable(tmp_path / "a.csv", nominal, count, jitter))
    assert_allclose(data.k, nominal, rtol=jitter / 4)
    assert data.measured.all()
    result = locate(data, REGION, rank=1, fit=False)
    assert_allclose(result.scatterers[0].position, PLACE, atol=1e-3)
    assert "frequencies_merged" in [notice.code for notice in result.notices]


def test_a_fine_sweep_keeps_its_frequencies(tmp_path):
    assert len(read_measurements(turntable(tmp_path / "a.csv", 6 + 1e-4 * np.arange(20), 4, 0)).k) == 20


def test_a_small_table_keeps_readings_that_differ_much(tmp_path):
    assert len(read_measurements(turntable(tmp_path / "a.csv", [6.0], 6, 5e-3)).k) == 36


def one_value_each(path, count):
    angles = np.arange(count) * 2 * np.pi / count
    return table(path, np.random.default_rng(0).uniform(6, 20, count), angles, angles + 0.2)


def test_a_frequency_for_each_value_is_imaged_coherently(tmp_path):
    data = read_measurements(one_value_each(tmp_path / "a.csv", 200))
    assert_allclose(coherent_at(data, PLACE[None]), 200)
    assert_allclose(locate(data, REGION, fit=False).scatterers[0].position, PLACE, atol=1e-6)


def test_a_large_table_of_gaps_is_refused_before_it_is_made(tmp_path):
    path = one_value_each(tmp_path / "a.csv", 2000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"2,000 values are spread over .* common grid"):
            read_measurements(path)
        assert tracemalloc.get_traced_memory()[1] < 16 * 2000**2 / 2
    finally:
        tracemalloc.stop()


def test_so_is_one_from_a_script():
    count = 1500
    sides, pairs = towards(np.linspace(0, 6, count)), np.arange(count).repeat(2).reshape(-1, 2)
    data = Measurements(np.where(np.eye(count), 1, np.nan), sides, sides, np.linspace(6, 9, count), pairs=pairs)
    with pytest.raises(InputError, match="common grid"):
        locate(data, REGION)
