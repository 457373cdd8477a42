import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from musicgui import FarField, InputError, Region
from musicgui.physics.apertures import PlaneWaves
from musicgui.physics.directions import blind_axes
from musicgui.physics.layouts import Layout
from musicgui.project.scenario import SearchRegion
from validation.scenes import K, circle, sphere


def test_layouts_lie_where_they_say():
    assert_allclose(circle(4), [[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]], atol=1e-15)
    assert_allclose(
        Layout("arc", 3, 90, 180).vectors(), [[0, 1, 0], [-(0.5**0.5), 0.5**0.5, 0], [-1, 0, 0]], atol=1e-15
    )
    assert_allclose(sphere(200).T @ sphere(200) / 200, np.eye(3) / 3, atol=2e-3)
    cap = Layout("cap", 300, axis=(1, 1, 0), half_angle_deg=30).vectors()
    assert 29.5 < np.degrees(np.arccos(cap @ [0.5**0.5, 0.5**0.5, 0])).max() < 30
    assert_allclose(Layout("list", directions=((0, 0, 2), (3, 4, 0))).vectors(), [[0, 0, 1], [0.6, 0.8, 0]])


def test_directions_in_any_plane_are_recognised():
    turn = Rotation.from_rotvec([0.3, 0.5, 0.1])
    assert_allclose(np.abs(blind_axes(turn.apply(circle(12)).round(3)) @ turn.apply([0, 0, 1])), [1], atol=1e-5)
    assert len(blind_axes(0.6 * circle(12) + [0, 0, 0.8])) == 1
    assert len(blind_axes(circle(12), sphere(12))) == 0


def test_a_region_includes_both_ends():
    region = Region((-10, 10, 0, 1, 2, 2), 0.3)
    assert region.shape == (68, 5, 1)
    assert [(axis[0], axis[-1]) for axis in region.axes] == [(-10, 10), (0, 1), (2, 2)]
    assert Region([-0.1, 0.1] * 3, 0.002).shape == (101, 101, 101)


def test_a_grid_past_the_limit_is_refused_with_a_step_that_fits():
    with pytest.raises(InputError, match=r"limit of 134,217,728.*step of 0\.04 or more"):
        Region([-10, 10] * 3, 1e-5)
    assert Region([-10, 10] * 3, 0.04).shape == (501,) * 3


@pytest.mark.parametrize(
    ("bounds", "step"), [((1, 0, 0, 1, 0, 1), 1), ((0, 1), 1), ((0, 1) * 3, 0), ((0, np.inf) * 3, 1)]
)
def test_bad_regions_are_refused(bounds, step):
    with pytest.raises(InputError):
        Region(bounds, step)


def test_the_default_region_follows_k_and_the_directions():
    assert SearchRegion().region(np.array([K]), *[PlaneWaves(circle(20))] * 2) == Region((-10, 10, -10, 10, 0, 0), 0.1)
    assert SearchRegion().region(np.array([1000 * K]), *[PlaneWaves(sphere(16))] * 2) == Region(
        [-0.002, 0.002] * 3, 1e-4
    )


@pytest.mark.parametrize(
    ("values", "observation", "k", "message"),
    [
        (np.ones((3, 4)), circle(4), K, r"shape \(3, 4\)"),
        (np.ones((4, 3)), 2 * circle(4), K, "unit vectors"),
        (np.full((4, 3), np.inf), circle(4), K, "infinite"),
        (np.ones((2, 4, 3)), circle(4), [1, 2, 3], "shape"),
        (np.ones((4, 3)), circle(4), 0, "positive"),
    ],
)
def test_inconsistent_measurements_are_refused(values, observation, k, message):
    with pytest.raises(InputError, match=message):
        FarField(values, observation, circle(3), k)
