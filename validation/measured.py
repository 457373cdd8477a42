"""The sample files of the validation set, with their answers. They lie in shared/samples, beside the checkout."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from musicgui import Region, read_measurements
from validation.cases import Case
from validation.scenes import CUBE, CYLINDERS, FOUR, SAMPLES, TANK


def mm(*rows):
    return np.array(rows, float) / 1000


def in_mm(bounds, step):
    return Region(mm(*bounds), step / 1000)


@dataclass(frozen=True, eq=False)
class Sample:
    name: str
    region: Region | None
    truth: np.ndarray
    within: float
    allowed: Callable = lambda position: False
    reading: dict = field(default_factory=dict)  # for `read_measurements`

    @property
    def path(self):
        return SAMPLES / self.name

    @property
    def flags(self):
        """The same request on the command line."""
        flags = [f"--{key}={value}" for key, value in self.reading.items()]
        return flags + (
            ["--region", *map(str, self.region.bounds), f"--step={self.region.step}"] if self.region else []
        )

    def case(self):
        data = read_measurements(self.path, **self.reading)
        return Case(data, self.region, self.truth, self.within, self.allowed, exact=False)


def _near(centre, radius):
    return lambda position: np.linalg.norm(position - centre) < radius


def _at(name, ghz, truth, within):
    """One frequency of a Fresnel file."""
    return Sample(f"fresnel/{name}", TANK, truth, within, reading={"frequency": ghz * 1e9})


def _on_the_u(position):
    return bool((np.abs(position[:2]) < [0.035, 0.05]).all())


# These two files come without centres. The rods' are rounded from this program's own fits, and only their distance of
# 90 mm is published. Those in the clutter are the five highest peaks of MUSIC's image.
_OTHER_CYLINDERS = mm([-2, -44, 0], [-2, 45, 0])
_IN_CLUTTER = [
    [-0.585, 0.967, -0.662],
    [0.052, 1.528, -1.217],
    [1.506, -0.641, -0.249],
    [-0.146, -1.22, -0.314],
    [-1.578, 0.859, 0.125],
]
_SPHERES = [[0.8, -0.35, 0.4], [-0.6, 0.7, -0.15], [0.1, 0.25, -0.9], [-0.3, -0.85, 0.55], [0.45, 0.05, 0.75]]
_TABLE = [[1.6, -0.6, 0], [-1.2, 1.4, 0], [0.2, 0.4, 0], [-0.8, -1.6, 0]]
_SCANNED = mm([29.78, 0, 50.85], [48.77, 0, 55.46], [69.32, 0, 60.40], [88.58, 0, 65.72])
_FLAWS = mm([-2.33, -3.89, 26.91], [7.90, -3.43, 31.70])
_NOTCH = mm([-2.06, 0, 20.01])

MEASURED = {
    "Two plastic rods, 2 GHz, as a CSV": Sample("two_cylinders_measured.csv", TANK, CYLINDERS, 0.002),
    **{f"Two plastic rods, {ghz} GHz": _at("twodielTM_8f.txt", ghz, CYLINDERS, 0.002) for ghz in (1, 3, 4, 5, 6, 7, 8)},
    "Two plastic rods, 1 to 8 GHz": Sample("fresnel/twodielTM_8f.txt", TANK, CYLINDERS, 0.002),
    "Other rods, 4 to 16 GHz": Sample("fresnel/twodielTM_4f.txt", TANK, _OTHER_CYLINDERS, 0.004),
    "A rod inside foam": Sample("fresnel/FoamDielIntTM.exp", TANK, mm([-5, 0, 0]), 0.003),
    "A rod beside foam": Sample("fresnel/FoamDielExtTM.exp", TANK, mm([2.2, 1.6, 0], [-53.6, 1.4, 0]), 0.002),
    "A metal bar": Sample("fresnel/rectTM_cent.txt", TANK, mm([-5, -7, 0]), 0.002),
    **{f"A metal bar, {ghz} GHz": _at("rectTM_cent.txt", ghz, mm([-5, -7, 0]), 0.002) for ghz in (4, 8, 12, 16)},
    **{f"A rod inside foam, {ghz} GHz": _at("FoamDielIntTM.exp", ghz, mm([-5, 0, 0]), 0.003) for ghz in (2, 4, 7, 10)},
    **{f"Other rods, {ghz} GHz": _at("twodielTM_4f.txt", ghz, _OTHER_CYLINDERS, 0.004) for ghz in (8, 12)},
    "A metal U": Sample("fresnel/uTM_shaped.txt", TANK, mm(), 0, _on_the_u),
    "Two steel pins": Sample(
        "echoes/steel_pins.npz", in_mm([-18, 18, 0, 0, 32, 50], 0.1), mm([-9.49, 0, 42.61], [10.55, 0, 37.61]), 4e-4
    ),
    "Four pins under a scan": Sample("echoes/pin_scan.npz", in_mm([15, 100, 0, 0, 45, 69], 0.3), _SCANNED, 0.001),
    "A notch": Sample("echoes/notch_v7.mat", in_mm([-12, 12, 0, 0, 12, 30], 0.3), _NOTCH, 0.0013, _near(_NOTCH, 0.005)),
    "Two flaws in aluminium": Sample("echoes/aluminium_3d.mat", in_mm([-8, 13, -10, 4, 24, 35], 0.5), _FLAWS, 0.001),
    "A breast phantom": Sample(
        "echoes/phantom.csv",
        in_mm([-36, 36, -36, 36, 8, 54], 2),
        mm([15.8, 2.0, 26.3]),
        0.006,
        reading={"background": SAMPLES / "echoes/phantom_turned.csv"},
    ),
    "Random traces": Sample("echoes/layout_only.mfmc", None, mm(), 0),
}

SIMULATED = {
    "five_spheres.csv": Sample("five_spheres.csv", CUBE, np.array(_SPHERES), 0.01),
    "close_antennas.csv": Sample("scenes/close_antennas.csv", CUBE, FOUR, 0.01),
    "rough_rig.csv": Sample("scenes/rough_rig.csv", CUBE, FOUR, 0.05),
    "turntable.csv": Sample("scenes/turntable.csv", Region([-3, 3, -3, 3, 0, 0], 0.1), np.array(_TABLE), 0.02),
    "clutter.npz": Sample("scenes/clutter.npz", Region([-2, 2] * 3, 0.1), np.array(_IN_CLUTTER), 0.05),
}
