"""The fit on rigs with faults, on real bodies, and with few directions. The rates are in benchmarks/."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import Antennas, FarField, Region, far_field, locate, read_measurements, simulate
from musicgui.analysis.truth import match
from musicgui.fit.terms.placement import Placement
from validation import rigs, simulated
from validation.cases import tally_of
from validation.scenes import (
    CUBE,
    CYLINDERS,
    FOUR,
    SKEW,
    TANK,
    K,
    circle,
    confident,
    measured,
    noisy,
    sample,
    sphere,
    worst_error,
)

ALTERNATE = (-1) ** np.arange(16)[:, None]


@pytest.mark.parametrize("name", rigs.RIGS)
def test_each_fault_is_survived_and_reported_and_an_ideal_rig_has_none(name):
    tally = tally_of(partial(simulated.faulty_rig, faults=rigs.RIGS[name]), range(2))
    assert tally.right == tally.reported == [True, True]
    assert tally.mean("covered") >= 0.75  # of about twenty coordinates, whose errors are partly shared
    assert np.median(tally.sigmas) < 0.02


def test_with_few_directions_the_confident_are_true():
    tally = tally_of(simulated.few_directions, range(2))
    assert tally.false == [0, 0]
    assert tally.mean("found") >= 0.4


def test_each_sphere_is_one_row_at_its_centre():
    tally = tally_of(simulated.large_spheres, [0])
    assert tally.right == [True]
    assert tally.mean("covered") >= 0.75


def test_the_sample_of_a_rough_rig():
    result = locate(read_measurements(sample("scenes/rough_rig.csv")), CUBE)
    assert worst_error(confident(result), FOUR) < 0.05
    assert rigs.reported(result.rig, rigs.Faults(0.15, 20, distance=10), {("observation", 7)})
    for side in (result.rig.observation, result.rig.incidence):
        assert np.sqrt(2) * side.pointing_spread_deg == pytest.approx(1.5, rel=0.3)  # about both axes together
    assert result.rig.faulty[0].fault == "dead"


def test_the_sample_of_ghosts():
    truth = [[1.1, -0.7, 0.4], [-1.32, 0.45, 0.4], [-1.88, -0.77, -0.27], [1.2, 1.2, -1.0], [0.04, 0.46, 0.4]]
    result = locate(simulate(sample("scenes/ghosts.toml")), Region((-2, 2, -2, 2, -1.5, 1.5), 0.2))
    found = np.array([each.position for each in confident(result)])
    assert len(match(found, np.array(truth), 0.17)[0]) == len(found) > 0  # within a quarter wavelength


@pytest.mark.parametrize("ghz", [1, 4, 8])
def test_the_measured_cylinders_are_exactly_two(ghz):
    data = read_measurements(sample("fresnel/twodielTM_8f.txt"), frequency=ghz * 1e9)
    assert worst_error(confident(locate(data, TANK)), CYLINDERS) < 0.002


def test_the_calibration_and_the_correction_of_the_image_can_be_switched_off():
    generator = np.random.default_rng(1)
    truth, alpha = rigs.random_scene(generator)
    data = rigs.spoiled(truth, alpha, rigs.Faults(gain=0.2, phase_deg=30), generator)[0]
    corrected, plain = locate(data, CUBE), locate(data, CUBE, corrected_image=False)
    assert locate(data, CUBE, self_calibration=False).rig is None
    assert plain.rig.observation.gain_spread == corrected.rig.observation.gain_spread
    assert_allclose([each.position for each in plain.scatterers], [each.position for each in corrected.scatterers])
    assert min(each.height for each in corrected.scatterers) > 3 * max(each.height for each in plain.scatterers)
    assert plain.volume.max() < corrected.volume.max()


def test_of_two_places_that_are_alike_one_is_doubtful_and_the_other_its_rival():
    """All directions have an x of 0 or ±1/2, so a shift by two wavelengths along x changes no phase."""
    directions = sphere(15)[:, 1:]
    x = np.resize([-0.5, 0, 0.5], 15)[:, None]
    directions = np.hstack([x, np.sqrt(1 - x**2) * directions / np.linalg.norm(directions, axis=1, keepdims=True)])
    places = np.array([[-0.9, 0.2, 0.1], [1.1, 0.2, 0.1]])
    values = noisy(far_field(places[:1], [-1.5], K, directions, directions), 0.05, 0)
    data = FarField(values, directions, directions, K)
    (only,) = locate(data, CUBE).scatterers
    assert not only.confident
    assert_allclose(sorted([only.position.tolist(), only.rival.tolist()]), places, atol=0.02)
    (only,) = locate(data, Region((-1.5, 0, -1, 1, -1, 1), 0.1)).scatterers
    assert only.confident
    assert only.rival is None


@pytest.mark.parametrize("count", [1, 3])
def test_targets_off_a_flat_region_are_not_focused_into_it_by_an_invented_rig(count):
    result = locate(measured(SKEW[:count], -1.3, delta=0.02), Region([-2, 2, -2, 2, 0, 0], 0.1))
    assert not confident(result)
    assert result.rig is None


def test_a_lone_target_outside_the_region_is_reported_as_that():
    result = locate(measured([[2.6, 0.3, -0.2]], -1.3, delta=0.02), Region([-1, 1] * 3, 0.1))
    assert not confident(result)
    assert "outside_region" in [each.code for each in result.notices]


@pytest.mark.parametrize(
    ("along", "across", "plausible"),
    [
        (0.08 * ALTERNATE, 0.5, True),
        (0.2 * ALTERNATE, 0, False),
        (0, 5, False),
        (0.5, 0, True),
        (0.5 * (np.arange(16)[:, None] < 3), 0, True),
    ],
    ids=["turn", "phase", "far", "all alike", "a few"],
)
def test_an_antenna_may_stand_further_off_across_its_line_of_sight_than_along_it(along, across, plausible):
    """At 20 wavelengths, half a wavelength across is 1.4°, and a fifth of one along is a phase of 72°."""
    ring = 20 * circle(16)
    shifts = (along * ring + across * np.cross(ring, [0, 0, 1])) / 20
    term = Placement(shifts.T, 0, unit=1 / K, spread=np.sqrt(np.mean(shifts**2)))
    model = SimpleNamespace(
        sides=[Antennas(ring)], cluster=SimpleNamespace(positions=np.zeros((1, 3)), k=np.array([K]))
    )
    assert term.plausible(model) == plausible
