"""Antennas by position: the model against another solver and physical laws, and what is made of their data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import hankel1

from musicgui import Antennas, InputError, Measurements, Region, far_field, indicator, near_field, response_matrix
from musicgui.analysis.checks import about_setup
from musicgui.data.snapshot import snapshots
from musicgui.notices import word
from musicgui.physics.space import PLANE, VOLUME
from musicgui.regions.default_region import default_bounds
from validation.scenes import BOX, CYLINDERS, SKEW, SKEW_ALPHA, K, circle, grid_points, sample, sphere

RECEIVERS, SOURCES = 2.5 * sphere(9) + 0.1, 3.1 * sphere(7)[:, [2, 0, 1]]
RADII = [0.05, 0.08, 0.11]
FLAT = np.array([1, 1, 0])
LINE = np.outer(np.arange(16) / 2 - 3.75, [1, 0, 0])
GRID = grid_points([np.arange(6) - 2.5, np.arange(6) - 2.5, [0]])


def response(receivers, sources, dimensions=3, alpha=SKEW_ALPHA):
    return response_matrix(SKEW, alpha, K, Antennas(receivers), Antennas(sources), dimensions=dimensions)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("dimensions", [3, 2])
def test_the_monopoles_of_soft_spheres_and_cylinders_agree_with_acoustotreams(dimensions):
    treams = pytest.importorskip("acoustotreams")
    soft = [treams.AcousticMaterial(0, 0, 0), treams.AcousticMaterial()]
    if dimensions == 3:
        space, kind, basis = VOLUME, treams.AcousticTMatrix, treams.ScalarSphericalWaveBasis
        bodies, unit = [kind.sphere(0, K, [radius], soft) for radius in RADII], 1j * K / np.sqrt(4 * np.pi)
    else:
        space, kind, basis = PLANE, treams.AcousticTMatrixC, treams.ScalarCylindricalWaveBasis
        bodies, unit = [kind.cylinder(0, 0, K, [radius], soft) for radius in RADII], 0.25j
    cluster = kind.cluster(bodies, space.flattened(SKEW)).interaction.solve()
    expected = []
    for source in space.flattened(SOURCES):
        at = basis([[0, 0, 0]], positions=[source])
        wave = treams.AcousticsArray([unit], basis=at, k0=K, material=soft[1], modetype="singular")
        scattered = cluster @ wave.expand(cluster.basis, "regular")
        expected.append([complex(scattered.pfield(receiver)) for receiver in space.flattened(RECEIVERS)])
    got = response(RECEIVERS, SOURCES, dimensions, [space.soft_alpha(radius, K) for radius in RADII])
    assert np.abs(got - np.transpose(expected)).max() < 1e-10 * np.abs(got).max()


@pytest.mark.parametrize("dimensions", [3, 2])
def test_it_tends_to_the_far_field_as_one_over_the_distance(dimensions):
    out, into = (sphere(9), sphere(7)) if dimensions == 3 else (circle(9), circle(7))
    far = response_matrix(SKEW, SKEW_ALPHA, K, out, into, dimensions=dimensions)
    assert dimensions == 2 or np.array_equal(far, far_field(SKEW, SKEW_ALPHA, K, out, into))
    for distance in (1e2, 1e4, 1e6):
        green = (
            np.exp(1j * K * distance) / (4 * np.pi * distance) if dimensions == 3 else 0.25j * hankel1(0, K * distance)
        )
        error = (
            np.abs(response(distance * out, -distance * into, dimensions) / green**2 - far).max() / np.abs(far).max()
        )
        assert 0.5 < error * distance < 10


@pytest.mark.parametrize("dimensions", [3, 2])
def test_reciprocity(dimensions):
    assert_allclose(response(RECEIVERS, SOURCES, dimensions), response(SOURCES, RECEIVERS, dimensions).T, rtol=1e-11)
    one = response_matrix(SKEW, SKEW_ALPHA, K, Antennas(RECEIVERS), circle(5), dimensions=dimensions)
    other = response_matrix(SKEW, SKEW_ALPHA, K, -circle(5), Antennas(RECEIVERS), dimensions=dimensions)
    assert_allclose(one, other.T, rtol=1e-11)


@pytest.mark.parametrize(("imaginary", "balance"), [(0, 0), (-0.3, 1), (0.3, -1)])
def test_in_2d_what_a_line_source_gives_off_leaves_unless_it_is_absorbed(imaginary, balance):
    alpha, source, ways = SKEW_ALPHA.real / 4 + 1j * imaginary, np.array([[1.5, 0.4, 0]]), circle(200)
    given = 0.25 + response(source, source, 2, alpha)[0, 0].imag
    scattered = response_matrix(SKEW, alpha, K, ways, Antennas(source), dimensions=2)[:, 0]
    leaving = np.mean(np.abs(np.exp(-1j * K * ways @ source[0]) + scattered) ** 2) / 4
    assert np.sign(round(given - leaving, 12)) == balance


def test_a_receiver_gets_the_scattered_field():
    assert_allclose(response(RECEIVERS, SOURCES), near_field(SKEW, SKEW_ALPHA, K, RECEIVERS, Antennas(SOURCES)))


@pytest.mark.parametrize(("dimensions", "shift"), [(3, 0), (2, 5)])
def test_an_antenna_on_a_scatterer_is_refused(dimensions, shift):
    touching = np.vstack([RECEIVERS[:2], SKEW[1] + [0, 0, shift]])
    for sides in ((touching, SOURCES), (SOURCES, touching)):
        with pytest.raises(InputError, match="Antenna 3 stands on scatterer 2"):
            response(*sides, dimensions)


@pytest.mark.parametrize("diagonal", [0, 1])
def test_half_a_reciprocal_matrix_images_as_the_whole(diagonal):
    places, order = 3 * sphere(20), np.random.default_rng(0).permutation(20)
    whole = response(places, places)
    rows, columns = np.triu_indices(20, diagonal)
    pairs = np.column_stack([rows, np.argsort(order)[columns]])
    half = Measurements(whole[rows, columns], Antennas(places), Antennas(places[order]), K, pairs=pairs)
    assert snapshots(half)[0].count == 400 - 20 * diagonal
    region = Region(np.array(BOX.bounds) + 0.013, 0.2)
    expected = indicator(Measurements(whole, Antennas(places), Antennas(places), K), region, 3)
    assert_allclose(indicator(half, region, 3), expected, rtol=2e-3)


@pytest.mark.parametrize(
    ("values", "pairs", "message"),
    [
        ([1, 2], [0, 1], "one row of receiver and transmitter"),
        ([], np.empty((0, 2)), "one row of receiver and transmitter"),
        ([1, 2], [[0, 0], [9, 0]], r"pairs\[1\].*9 receivers and 7 transmitters"),
        ([1, 2], [[0, 7], [1, 0]], r"pairs\[0\]"),
        ([1, 2], [[0, -1], [1, 0]], "Count each from 0"),
        ([1, 2], [[0, 0.5], [1, 0]], r"pairs\[0\]"),
        ([1, 2], [[0, np.nan], [1, 0]], "pairs"),
        ([1, 2], [[3, 2], [3, 2]], r"\(3, 2\) is listed twice"),
        ([1, 2, 3], [[0, 0], [1, 0]], "Each pair has one value"),
    ],
)
def test_bad_pairs_are_refused(values, pairs, message):
    with pytest.raises(InputError, match=message):
        Measurements(values, Antennas(RECEIVERS), Antennas(SOURCES), K, pairs=pairs)


def test_pairs_may_come_in_any_order():
    data = Measurements([1, 2, 3], Antennas(RECEIVERS), Antennas(SOURCES), K, pairs=[[8, 6], [0, 1], [2, 0]])
    assert data.matrix()[[8, 0, 2], [6, 1, 0]].tolist() == [1, 2, 3]
    assert np.isnan(data.matrix()).sum() == 60


def rig(observation, incidence=None, dimensions=3, k=K):
    sides = [Antennas(observation), Antennas(observation) if incidence is None else incidence]
    return Measurements(np.ones([np.size(k), *map(len, sides)]), *sides, k, dimensions=dimensions)


def default_box(data, holding=()):
    return np.reshape(default_bounds(data.k, *data.sides, holding), (3, 2)).T


CENTRE = np.array([40, -7, 3])
ARC, CAP = circle(60)[:12], sphere(200)[:30]
ROUGH = np.random.default_rng(0).normal(0, 0.03, (36, 3))


@pytest.mark.parametrize(
    ("data", "held", "flat"),
    [
        (rig(5 * circle(16) + CENTRE), CENTRE + 2 * circle(8), [2]),
        (rig(5 * circle(16)[:, [0, 2, 1]] + CENTRE), [CENTRE], [1]),
        (rig(5 * circle(16) + CENTRE, sphere(9)), CENTRE + sphere(8), []),
        (rig(5 * circle(16) + CENTRE, dimensions=2), [CENTRE * FLAT], [2]),
        (rig(4 * sphere(36) + CENTRE + ROUGH), CENTRE + 1.5 * sphere(8), []),
        (rig(6 * ARC + CENTRE, Antennas(9 * ARC + CENTRE)), CENTRE + 2 * circle(8), [2]),
        (rig(6 * CAP + CENTRE), CENTRE + 2 * sphere(8), []),
        (rig(0.3 * circle(12)), 0.15 * circle(8), [2]),
        (rig(LINE), [[3, 0, 2], [-3, 0, 7]], [1]),
        (rig(LINE[:, ::-1]), [[0, 4, 0]], [0]),
        (rig(LINE - [0, 6, 0]), 3 * circle(8), [2]),
        (rig(LINE, dimensions=2), [[3, 2, 0], [-3, 7, 0]], [2]),
        (rig(LINE + ROUGH[:16], dimensions=2), [[0, 4, 0]], [2]),
        (rig(GRID), [[2, -2, 2], [0, 0, 6]], []),
        (rig(GRID + ROUGH), [[0, 0, 4]], []),
        (rig(GRID + np.array([0, 0, 2])), [[0, 0, 0], [1, 1, -3]], []),
        (rig(GRID + CENTRE, Antennas(GRID + CENTRE + [0, 0, 8])), CENTRE + [0, 0, 4] + 2 * sphere(8), []),
        (rig(LINE, Antennas(LINE + np.array([0, 4, 0]))), [[-3, 1, 0], [3, 3, 0]], [2]),
        (rig(np.vstack([LINE, LINE + np.array([0, 4, 0])]), dimensions=2), [[-3, 1, 0], [3, 3, 0]], [2]),
        (rig(0.76 * circle(72), Antennas(0.72 * circle(36)), 2, [21, 335]), CYLINDERS, [2]),
        (rig(0.76 * circle(72), Antennas(0.72 * circle(36)), 2, 21), CYLINDERS, [2]),
    ],
)
def test_the_default_region_lies_where_the_antennas_look(data, held, flat):
    low, high = default_box(data)
    assert np.flatnonzero(low == high).tolist() == flat
    assert ((low <= held) & (held <= high)).all()
    places = data.space.flattened(np.vstack([side.places for side in data.sides]))
    assert np.linalg.norm(places - np.clip(places, low, high), axis=1).min() > 0.03 * (high - low).max()
    assert not {"around_axis", "not_flat_in_2d"} & set(codes(data, np.column_stack([low, high])))


@pytest.mark.parametrize("data", [rig(LINE), rig(GRID), rig(5 * circle(16)), rig(3 * sphere(16)), rig([[0, 0, 0]])])
@pytest.mark.parametrize("held", [[[1, 12, 0], [-9, 3, 0]], SKEW - [0, 0, 7]])
def test_the_default_region_grows_to_hold_the_true_scatterers(data, held):
    low, high = default_box(data, held)
    assert ((low <= held) & (held <= high)).all()


def test_the_default_region_holds_the_scatterers_of_the_close_antennas():
    table = np.loadtxt(sample("scenes/close_antennas.csv"), delimiter=",", skiprows=1)
    low, high = default_box(rig(np.unique(table[:, 1:4], axis=0), Antennas(np.unique(table[:, 4:7], axis=0))))
    assert (low < -1.2).all()
    assert (high > 1.2).all()


def codes(data, bounds, side="observation"):
    found = about_setup(data, Region(bounds, np.pi / 2 / data.k.max()), side)
    assert all(word(each).endswith(".") for each in found)
    return [each.code for each in found]


@pytest.mark.parametrize(
    ("data", "bounds", "expected"),
    [
        (rig(LINE), [-3, 3, 0, 0, 1, 9], []),
        (rig(LINE), [-3, 3, -1, 1, 1, 5], ["around_axis"]),
        (rig(LINE), [0, 0, -2, 2, 1, 5], ["around_axis"]),
        (rig(LINE), [-3, 3, 0, 0, -1, 9], ["mirror_image"]),
        (rig(LINE), [-3, 3, -2, 2, 4, 4], ["mirror_image"]),
        (rig(LINE, dimensions=2), [-3, 3, -4, 4, 0, 0], ["mirror_image"]),
        (rig(LINE, dimensions=2), [-3, 3, 1, 4, 0, 0], []),
        (rig(LINE, dimensions=2), [-3, 3, 1, 4, 0, 1], ["not_flat_in_2d"]),
        (rig(GRID / 2), [-2, 2, -2, 2, 0, 4], []),
        (rig(GRID / 2), [-2, 2, -2, 2, -0.5, 9], ["mirror_image"]),
        (rig(5 * circle(24)), [-2, 2, -2, 2, 0, 0], []),
        (rig(5 * circle(24)), [-2, 2, -2, 2, -1, 1], ["mirror_image"]),
        (rig(5 * circle(24)), [-2, 2, -2, 2, 1, 3], []),
        (rig(3 * sphere(24)), [-1.5, 1.5] * 3, []),
        (rig(20 * circle(5)), [-4, 4, -4, 4, 0, 0], ["too_few_antennas"]),
        (rig(4 * LINE[5:11]), [-20, 20, 0, 0, 30, 40], ["too_few_antennas"]),
    ],
)
def test_the_checks_say_what_antennas_cannot_tell(data, bounds, expected):
    assert codes(data, bounds) == expected


def test_the_other_side_can_break_a_symmetry():
    data, bounds = rig(GRID / 2, sphere(40)), [-2, 2] * 3
    assert "both sides" in word(about_setup(data, Region(bounds, 0.2), "observation")[0])
    assert codes(data, bounds, "both") == []
