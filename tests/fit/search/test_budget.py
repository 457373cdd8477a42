"""The search ends after a counted amount of work, shows its rows as they come, and can be stopped."""

import numpy as np
import pytest

from musicgui import Region, locate, read_measurements
from musicgui.analysis.calibrated import fitted
from musicgui.analysis.screening import screen
from musicgui.analysis.settings import Analysis
from musicgui.base.progress import silent
from musicgui.data.far_field import as_measurements
from musicgui.fit import estimate
from musicgui.fit.observer import Observer
from validation import simulated, sweeps
from validation.measured import SIMULATED
from validation.scenes import BOX, SKEW, confident, exactly, measured, noisy, sample, sphere, with_values, worst_error


def codes(findings):
    return [finding.code for finding in findings]


def followed(data, region, stop_at=np.inf):
    """The estimate, and each list of rows that was shown on the way."""
    shown = []
    observer = Observer(shown.append, lambda: bool(shown) and len(shown[-1]) >= stop_at)
    return fitted(screen(as_measurements(data), False, silent), region, Analysis(), None, silent, observer), shown


def test_rows_are_shown_as_they_are_found_and_none_as_confident():
    result, shown = followed(measured(delta=0.02), BOX)
    assert [len(rows) for rows in shown] == [1, 2, 3]
    assert not any(row.confident for rows in shown for row in rows)
    assert worst_error(shown[-1], SKEW) < 0.01
    assert all(row.confident for row in result.scatterers[:3])


def test_a_stop_keeps_the_rows_so_far_as_doubtful():
    result, shown = followed(measured(delta=0.02), BOX, stop_at=2)
    assert codes(result.findings) == ["fit_stopped"]
    assert [row.confident for row in result.scatterers] == [False, False]
    assert worst_error(result.scatterers, [row.position for row in shown[-1]]) < 1e-9


def test_a_sweep_can_be_stopped_too():
    data, region, truth, _ = sweeps.swept(3)
    result, _ = followed(data, region, stop_at=1)
    assert codes(result.findings) == ["fit_stopped"]
    assert np.linalg.norm(truth - result.scatterers[0].position, axis=1).min() < 0.1


def test_at_the_bound_the_result_says_so_keeps_its_rows_and_is_reproducible(monkeypatch):
    case = simulated.large_spheres(0)
    monkeypatch.setattr(estimate, "_WORK", 3e6)
    monkeypatch.setattr(estimate, "_WORK_PER_VALUE", 0)
    first, second = (locate(case.data, case.region) for _ in range(2))
    assert "search_limit" in codes(first.notices)
    assert first.scatterers
    assert all(np.linalg.norm(case.truth - row.position, axis=1).min() < 0.3 for row in confident(first))
    assert [row.position.tolist() for row in first.scatterers] == [row.position.tolist() for row in second.scatterers]


def test_scatterers_that_the_singular_values_show_do_not_use_up_the_work(monkeypatch):
    monkeypatch.setattr(estimate, "_WORK", 2e6)
    monkeypatch.setattr(estimate, "_WORK_PER_VALUE", 0)
    truth = 1.2 * sphere(8)
    assert exactly(locate(measured(truth, -1.5, delta=0.01), Region([-1.5, 1.5] * 3, 0.1)), truth, 0.01)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_dense_background_is_not_fitted_one_by_one(seed):
    case = simulated.amid_clutter(seed)
    result = locate(case.data, case.region)
    assert exactly(result, case.truth, 0.05)
    assert len(result.scatterers) <= 6


def test_the_forward_lobe_of_a_cloud_does_not_make_bodies_of_points():
    data = measured(delta=0.0)
    forward = 3 * np.abs(data.values).max() * np.eye(32)
    result = locate(with_values(data, noisy(data.values, 0.02, 0) + forward), BOX)
    assert exactly(result, SKEW, 0.005)
    assert [row.order for row in confident(result)] == [0, 0, 0]
    assert result.rig.leakage == pytest.approx(np.sum(forward**2) / np.sum(np.abs(data.values) ** 2), rel=0.05)


def test_the_sample_of_clutter():
    known = SIMULATED["clutter.npz"]
    result = locate(read_measurements(sample(known.name)), known.region)
    assert exactly(result, known.truth, known.within)
    assert "search_limit" not in codes(result.notices)
