"""Images from antennas by position. The direct formula is scaled up from a part of the grid, evenly spread."""

import math

import numpy as np

from benchmarks import peers
from benchmarks.imaging import GENERATOR, against, new_region
from benchmarks.timing import fastest, seconds
from musicgui import Antennas, Measurements, Region, indicator, response_matrix
from musicgui.imaging.matched import matched_at, matched_power
from validation.scenes import K, circle, grid_points, noisy, sphere

CUBE, SQUARE = np.array([-5.0, 5] * 3), np.array([-10.0, 10, -10, 10, 0, 0])
PLANE_ARRAY = grid_points([np.arange(8) - 3.5, np.arange(8) - 3.5, [-6]])


def new_data(places, bounds, dimensions):
    antennas, positions = Antennas(places), GENERATOR.uniform(0.9 * bounds[::2], 0.9 * bounds[1::2], (6, 3))
    values = response_matrix(positions, -1.5, K, antennas, antennas, dimensions=dimensions)
    return Measurements(noisy(values, 0.02, GENERATOR.integers(2**30)), antennas, antennas, K, dimensions=dimensions)


def indicator_row(name, places, bounds=CUBE, step=0.1, dimensions=3):
    def prepare():
        return new_data(places, bounds, dimensions), new_region(bounds, step)

    mine = fastest(lambda data, region: indicator(data, region, 6), 5, prepare)
    data, whole = new_data(places, bounds, dimensions), Region(bounds, step)
    volume, (image, took) = indicator(data, whole, 6), peers.direct_for_antennas(data, Region(bounds, 2 * step), 6)
    error = np.abs(volume[::2, ::2, ::2] / image - 1).max()
    return name, seconds(mine), against(took * volume.size / image.size, mine), f"{error:.0e}"


def matched_row(name, data, region):
    mine, power = fastest(lambda: matched_power(data, region.axes, False), 3), matched_power(data, region.axes, False)
    points = grid_points([axis[::3] for axis in region.axes])
    exact, took = peers.timed(lambda: np.sum(np.abs(matched_at(data, points)) ** 2, axis=0), 2)
    error = np.abs(power[::3, ::3, ::3].ravel() - exact).max() / power.max()
    return name, seconds(mine), against(took * math.prod(region.shape) / len(points), mine), f"{error:.0e}"


def backscatter(observation, incidence):
    k, positions = np.linspace(K / 2, K, 31), GENERATOR.uniform(-3, 3, (4, 3)) * [1, 1, 0]
    values = [np.diag(response_matrix(positions, -1.5, each, observation, incidence)) for each in k]
    return Measurements(values, observation, incidence, k, pairs=np.column_stack([np.arange(120)] * 2))


def rows():
    yield "Case", "Ours", "Direct formula", "Largest error"
    yield indicator_row("I_z, 101³, a sphere of radius 15", 15 * sphere(64))
    yield indicator_row("I_z, 101³, a plane array 1 before the box", PLANE_ARRAY)
    yield indicator_row("I_z, 101³, a sphere of radius 4, inside the box", 4 * sphere(64))
    yield indicator_row("I_z, 401² over ±10, a ring of radius 16 in 2-D", 16 * circle(64), SQUARE, 0.05, 2)
    for name, places in (("the sphere of radius 15", 15 * sphere(64)), ("the plane array", PLANE_ARRAY)):
        yield matched_row(f"Matched filter, 61³, {name}", new_data(places, CUBE, 3), Region(CUBE, 1 / 6))
    ring = Antennas(16 * circle(120))
    for name, sides in (("antennas", (ring, ring)), ("plane waves", (circle(120), -circle(120)))):
        name = f"Matched filter, 121² over ±10, backscatter of 120 {name} at 31 frequencies"
        yield matched_row(name, backscatter(*sides), Region(SQUARE, 1 / 6))
