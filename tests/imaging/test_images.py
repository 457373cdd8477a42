"""The variants of the image, and its plain peaks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import FarField, Region, indicator, locate
from validation.scenes import (
    BOX,
    PLANE,
    SKEW,
    THREE,
    THREE_ALPHA,
    K,
    circle,
    grid_points,
    measured,
    sphere,
    with_gaps,
    worst_error,
)


@pytest.mark.parametrize("side", ["observation", "incidence", "both"])
def test_the_truncated_variants_agree(side):
    data = measured(incidence=sphere(20), delta=0.1)
    assert_allclose(indicator(data, BOX, method="pinv", side=side), indicator(data, BOX, side=side), rtol=1e-3)
    assert worst_error(locate(data, BOX, fit=False, side=side).scatterers, SKEW) < 0.01


@pytest.mark.parametrize("method", ["svd-untruncated", "pinv-untruncated"])
def test_the_untruncated_variants_work_on_exact_data_and_fail_on_any_noise(method):
    exact = locate(measured(THREE, THREE_ALPHA, circle(20)), PLANE, method=method, fit=False)
    assert worst_error(exact.scatterers, THREE) < 1e-4
    spoiled = locate(measured(THREE, THREE_ALPHA, circle(20), delta=0.001), PLANE, method=method, fit=False)
    assert 1e9 < spoiled.volume.min() <= spoiled.volume.max() < np.inf
    assert any("demonstration" in warning for warning in spoiled.warnings)


def test_both_sides_find_the_height_that_planar_receivers_cannot():
    result = locate(measured(observation=circle(32), incidence=sphere(32), delta=0.01), BOX, fit=False, side="both")
    assert worst_error(result.scatterers, SKEW) < 0.005
    assert not result.warnings


@pytest.mark.parametrize(
    "region", [BOX, Region([100, 118, 0, 1, 3, 3], 0.05), Region([-4, 4] * 3, 0.5), Region([0, 0, -1, 1, -9, 9], 0.1)]
)
def test_the_matched_filter_is_its_definition(region):
    data = with_gaps(measured(incidence=sphere(20), delta=0.3), 0.1)
    values, points = np.nan_to_num(data.values), grid_points(region.axes)
    sums = np.einsum(
        "pl,pl->p", np.exp(1j * K * points @ data.observation.T) @ values, np.exp(-1j * K * points @ data.incidence.T)
    )
    expected = np.abs(sums) / np.linalg.norm(values) / np.sqrt(np.count_nonzero(values))
    assert_allclose(indicator(data, region, method="matched").ravel(), expected, atol=1e-3)


def test_several_frequencies_give_one_joint_image():
    parts = [measured(k=k, delta=0.05) for k in (4.0, K)]
    joint = indicator(FarField([part.values for part in parts], sphere(32), sphere(32), [4.0, K]), BOX, 3)
    assert_allclose(joint**-2, np.mean([indicator(part, BOX, 3) ** -2 for part in parts], axis=0), rtol=2e-3)


@pytest.mark.parametrize("fit", [False, True])
def test_peaks_are_refined_off_the_grid_and_kept_on_the_border(fit):
    result = locate(measured(), Region((-0.6, 0.8, -1.03, 1.1, -0.9, 1.07), 0.13), fit=fit)
    assert worst_error(result.scatterers, SKEW) < 1e-4
    assert any("Peak 1, 2, 3 lies on the region's border" in warning for warning in result.warnings)
