"""A body that is not round, in a rig that is not ideal, is one row at its centre."""

import numpy as np
import pytest

from musicgui import locate
from validation import bars
from validation.scenes import TANK, confident


@pytest.mark.parametrize("along", ["E", "H"])
def test_the_boundary_elements_agree_with_the_exact_series(along):
    rig = bars.wavenumber(6), bars.SOURCE * bars.VIEWS[:3], bars.RECEIVER * bars.VIEWS[:3, None] * bars.BEARINGS
    exact = bars.circular(0.02j, 0.012, along)(*rig)
    solved = bars.metal(0.02j + 0.012 * np.exp(2j * np.pi * np.arange(96) / 96), along)(*rig)
    assert np.linalg.norm(solved - exact) < 2e-3 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("body", "centre", "ghz"), [("E", 0j, 8), ("H", 0.04j, 2), ("H", 0j, 4), ("dielectric", 0.03j, 8)]
)
def test_one_body_is_one_row_and_no_channel_is_blamed(body, centre, ghz):
    outline = centre + bars.rectangle(0.025, 0.013)
    solve = bars.circular(centre, 0.015, 3.0) if body == "dielectric" else bars.metal(outline, body)
    result = locate(bars.measure(solve, centre, ghz, seed=ghz), TANK)
    (only,) = confident(result)
    assert (np.abs(only.position - [centre.real, centre.imag, 0]) <= 2 * only.sigma).all()
    assert only.sigma.max() < 0.002
    assert result.rig is None or not result.rig.faulty
