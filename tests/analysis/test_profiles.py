import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import workflow
from musicgui.analysis.close_up import close_up
from musicgui.analysis.profiles import FINEST, profiles, top_near
from musicgui.analysis.settings import Analysis
from musicgui.base.progress import silent
from musicgui.data.region import Region
from musicgui.physics.layouts import Layout
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave

BOX, TOP, HALF = Region((-2, 2, -2, 2, -2, 2), 0.5), np.array([0.31, -0.17, 0.08]), 20 * np.log10(2)


def bell(widths):
    """Its amplitude is a half at half of each width."""
    return lambda at: 1 / (1 + np.sum((2 * (at - TOP) / widths) ** 2, axis=1))


def widths_of(image, start, region=BOX, drop=HALF):
    top = top_near(image, start, region, 1.0, silent)
    return [each.width for each in profiles(image, top, region, 1.0, drop)]


@pytest.mark.parametrize("widths", [(0.3, 0.7, 1.9), (0.002, 0.001, 0.004)])
def test_widths_are_those_of_the_function_whatever_the_grid_and_the_start(widths):
    assert_allclose(widths_of(bell(widths), TOP + 0.03), widths, rtol=2e-3)
    at_half_power = np.multiply(widths, np.sqrt(np.sqrt(2) - 1))
    assert_allclose(widths_of(bell(widths), TOP - 0.02, drop=HALF / 2), at_half_power, rtol=2e-3)


def test_no_width_is_made_up():
    assert widths_of(bell((0.3, 0.3, 9)), TOP)[2] is None
    assert max(widths_of(bell((1e-9,) * 3), TOP)) < 2 * FINEST
    assert top_near(bell((1, 1, 1)), TOP + 0.9, BOX, 1.0, silent) is None


def outcome_of(positions, method):
    scene = Scene(Wave(), Layout("circle", 64), None, tuple(map(Point, positions)), Noise(0.001, 1))
    search = SearchRegion((-6, 6, -6, 6, 0, 0), 0.2)
    return workflow.run(Scenario(scene, search=search, analysis=Analysis(method=method))).outcome


def test_a_ring_focuses_to_the_width_of_a_squared_bessel_function():
    outcome = outcome_of([(0.33, -0.21, 0.0)], "tfm")
    found = widths_of(outcome.image.at, outcome.result.scatterers[0].position, outcome.result.region)
    assert_allclose(found, [2 * 1.12636 / (2 * np.pi)] * 2, rtol=3e-3)  # J₀(1.12636)² = ½


def test_a_close_up_is_the_same_image_on_a_finer_grid_about_what_was_found():
    outcome = outcome_of([(2.0, 1.0, 0.0), (2.6, 1.3, 0.0)], "svd")
    part = close_up(outcome, silent)
    assert_allclose(part.region.bounds, (1, 3.6, 0, 2.3, 0, 0), atol=0.26)
    assert part.region.step < 0.02
    x, y, _ = part.region.axes
    assert part.volume[7, 31, 0] == pytest.approx(outcome.image.at(np.array([[x[7], y[31], 0]]))[0], rel=1e-3)
    assert close_up(outcome_of([(-4.0, -4.0, 0.0), (4.0, 4.0, 0.0)], "svd"), silent) is None
