"""The coherent image, and I_z for wide elements, against their formulas written out."""

import numpy as np
import pytest

from musicgui import Antennas, Measurements, Region
from musicgui.base.progress import Cancelled, silent
from musicgui.imaging.coherent import coherent_at, coherent_on
from musicgui.imaging.image import Music, coherent
from musicgui.imaging.projector import Projector, indicator_at
from musicgui.physics.apertures import Aperture, Distant, Elements
from validation.scenes import circle, grid_points, sphere

LINE = grid_points([np.arange(16) - 7.5, [0], [0]])
BAND, UNEVEN = np.linspace(3, 6, 14), np.random.default_rng(0).uniform(3, 6, 9)
AHEAD, AROUND = [(-6, 6, 150), (0, 0, 1), (9, 19, 170)], [(-2, 2, 36), (-1, 2, 31), (-2, 1, 33)]
FLAT = [(-4, 4, 120), (-3, 4, 110), (0, 0, 1)]
HALF, DIAGONAL = np.column_stack(np.triu_indices(16)), np.column_stack([np.arange(60)] * 2)
SOME = np.column_stack(np.divmod(np.random.default_rng(0).choice(16 * 16, 90, replace=False), 16))


def elements(cosine_power=0.0, width=0.45):
    half_axes = np.tile([[width, 0, 0], [0, 0.7, 0]], (16, 1, 1))
    return Elements(LINE, half_axes, np.tile([0, 0, 1.0], (16, 1)), cosine_power)


def noise(observation, incidence, k=BAND, pairs=None, **keywords):
    """The hardest case: no peak stands far above the errors."""
    shape = (len(observation), len(incidence)) if pairs is None else (len(pairs),)
    values = np.random.default_rng(1).normal(size=(len(k), *shape, 2)) @ [1e-7, 1e-7j]
    return Measurements(values, observation, incidence, k, pairs=pairs, **keywords)


def formula(data, points, weighted=False):
    sides = list(zip(data.sides, data.pairs.channels, strict=True))
    paths, weights = sum(side.paths(points)[:, at] for side, at in sides), 1
    if weighted:
        weights = np.prod([np.abs(side.field(data.k.mean(keepdims=True), points)[0])[:, at] for side, at in sides], 0)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return sum(weights * np.exp(-1j * k * paths) @ values for k, values in zip(data.k, data.filled, strict=True))


CASES = {
    "elements": (noise(elements(1.0), elements(1.0)), AHEAD),
    "half a matrix": (noise(Antennas(LINE), Antennas(LINE), UNEVEN, HALF), AHEAD),
    "some pairs": (noise(Antennas(LINE), Antennas(LINE + 1), pairs=SOME), AHEAD),
    "from the surface": (noise(Antennas(LINE), Antennas(LINE)), [(-6, 6, 260), (0, 0, 1), (0, 10, 280)]),
    "among antennas": (noise(Antennas(1.5 * sphere(9)), Antennas(2 * sphere(7))), AROUND),
    "plane waves": (noise(sphere(14), sphere(11), UNEVEN), AROUND),
    "one frequency": (noise(sphere(14), sphere(11), [5.0]), AROUND),
    "a large matrix": (noise(Antennas(9 * sphere(150)), Antennas(9 * sphere(150)), [3.0, 4.0]), AROUND),
    "curved fronts": (noise(Distant(sphere(12), True, 0.1), Distant(sphere(9), False, -0.05)), AROUND),
    "turntable": (noise(circle(60), -circle(60), pairs=DIAGONAL), FLAT),
    "line antennas": (noise(Antennas(7 * circle(60)), Antennas(7 * circle(60)), BAND, DIAGONAL, dimensions=2), FLAT),
    "far away": (noise(Antennas(1e6 * sphere(9)), Antennas(1e6 * sphere(9))), AROUND),
    "very coarse": (noise(sphere(5), sphere(4)), [(-1e5, 1e5, 4), (5e4, -5e4, 3), (1, 1, 1)]),
    "one pair": (noise(Antennas(LINE[:1]), Antennas(LINE[:1])), AHEAD),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("weighted", "fine"), [(False, True), (True, False)])
def test_the_grid_is_as_accurate_as_stated(case, weighted, fine):
    data, ranges = CASES[case]
    axes = [np.linspace(*each) for each in ranges]
    image = coherent_on(data, axes, weighted, fine)
    some = np.random.default_rng(2).integers(image.size, size=min(400, 2**21 // len(data.pairs)))
    picks = np.append(some, [0, image.size - 1, image.argmax()])
    exact = np.abs(formula(data, grid_points(axes)[picks], weighted))
    assert image.dtype == np.float32
    assert np.abs(image.ravel()[picks] - exact).max() < (0.01 if fine else 0.05) * exact.max()


@pytest.mark.parametrize("case", ["elements", "half a matrix", "turntable", "one frequency"])
def test_single_points_are_exact(case):
    data, points = CASES[case][0], np.random.default_rng(3).uniform(-9, 9, (20, 3))
    np.testing.assert_allclose(coherent_at(data, points), formula(data, points), rtol=1e-9)


def test_half_a_matrix_of_echoes_images_as_the_whole():
    values = noise(Antennas(LINE), Antennas(LINE)).values.reshape(-1, 16, 16)
    values, sides, region = values + values.mT, (Antennas(LINE), Antennas(LINE)), Region([-3, 3, 0, 0, 5, 9], 0.2)
    whole = Measurements(values, *sides, BAND)
    half = Measurements(values[:, *HALF.T], *sides, BAND, pairs=HALF)
    first, second = (coherent(each.changed(timed=True)).on(region, silent) for each in (whole, half))
    np.testing.assert_allclose(second, first, atol=0.01 * first.max())


def test_progress_rises_and_cancels():
    data, axes, done = CASES["elements"][0], [np.linspace(*each) for each in AHEAD], []
    coherent_on(data, axes, progress=lambda share, _: done.append(share))
    assert done == sorted(done)
    assert done[-1] == 1

    def cancel(share, _):
        if share:
            raise Cancelled

    with pytest.raises(Cancelled):
        coherent_on(data, axes, progress=cancel)


@pytest.mark.parametrize("aperture", [elements(), elements(1.5), elements(0.5, 0.0)])
def test_wide_elements_have_their_field_on_a_grid(aperture):
    axes = [np.linspace(-8, 8, 9), np.linspace(-2, 2, 3), np.linspace(0.5, 9, 7)]
    quick, exact = aperture.field_on(5.0, axes), Aperture.field_on(aperture, 5.0, axes)
    quick, exact = (each / np.linalg.norm(each, axis=(0, 1)) for each in (quick, exact))
    np.testing.assert_allclose(quick, exact, atol=1e-4)


def test_the_indicator_for_wide_elements():
    aperture, region = elements(1.0), Region([-6, 6, 0, 0, 9, 19], 0.025)
    fields = aperture.field(BAND[::3], np.array([[1.0, 0, 12], [-3, 0, 16]]))
    projectors = [Projector(aperture, k, np.linalg.qr(each.T)[0]) for k, each in zip(BAND[::3], fields, strict=True)]
    exact = indicator_at(projectors, grid_points([each[3::11] if len(each) > 1 else each for each in region.axes]))
    image = Music([projector.aperture for projector in projectors], projectors[0].k, projectors)
    np.testing.assert_allclose(image.on(region, silent)[3::11, :, 3::11].ravel(), exact, rtol=1e-3)
