"""Scenarios whose rig has faults: the data, the file, the bounds and studies."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import musicgui
from musicgui import Antennas, InputError, Region, locate, response_matrix, workflow
from musicgui.analysis.settings import Analysis
from musicgui.export import exports
from musicgui.physics.layouts import Layout
from musicgui.physics.rig_faults import FAULTS, RigFaults
from musicgui.project import examples
from musicgui.project.files.scenario_file import from_table, read_scenario, to_table, write_scenario
from musicgui.project.files.study_file import Study, keys_for
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave, simulate
from musicgui.project.scenes.error_bounds import error_bounds
from validation.scenes import K, confident, paired

POINTS = (Point((0.8, -0.5, 0.0), -1.2), Point((-0.7, 0.6, 0.0), -1.6))
FAR = Scene(Wave(), Layout("sphere", 30), Layout("sphere", 24), POINTS, Noise(0.02, 4))
NEAR = replace(FAR, observation=Layout("sphere", 30, distance=4.0), incidence=Layout("sphere", 24, distance=3.5))
FLAT = Scene(Wave("k", (K, 1.2 * K)), Layout("circle", 30), Layout("circle", 24), POINTS, Noise(0.02, 4), dimensions=2)
RING = replace(FLAT, observation=Layout("circle", 30, distance=4.0), incidence=Layout("circle", 24, distance=3.5))
MIXED = replace(NEAR, incidence=FAR.incidence, wave=FLAT.wave)
EVERY = RigFaults(0.1, 10.0, 1.0, 0.01, 8.0, 0.5, 1, 1, 1, 2.0, 0.1, 0.05)


def faulty(scene, **faults):
    return replace(scene, rig=RigFaults(**faults))


def exact(scene):
    return simulate(replace(scene, noise=Noise(0, scene.noise.seed))).matrix(0)


def region_for(scene):
    return Region([-1.2, 1.2] * 2 + [-1.2 * (scene.dimensions == 3), 1.2 * (scene.dimensions == 3)], 0.1)


def test_an_ideal_rig_has_the_released_noise_and_writes_no_table():
    values = response_matrix(FAR.positions, [-1.2, -1.6], K, *FAR.apertures())
    real, imaginary = np.random.default_rng(4).uniform(-1, 1, (2, *values.shape))
    assert_array_equal(simulate(FAR).matrix(), values + 0.02 * np.abs(values).max() * (real + 1j * imaginary))
    table = to_table(Scenario(FAR), None)
    assert table["format"] == 1
    assert not {"rig", "analysis"} & table.keys()
    assert to_table(from_table(table | {"rig": {"dead": 0, "gain_spread": 0}}, Path()), None) == table


def test_the_size_of_one_fault_redraws_nothing():
    small, large = (exact(faulty(FAR, gain_spread=size, phase_spread_deg=9)) / exact(FAR) for size in (0.1, 0.2))
    assert_allclose(np.abs(large), np.abs(small) ** 2)
    assert_allclose(np.angle(large), np.angle(small))
    rough = faulty(FAR, gain_spread=0.2)
    assert_allclose(simulate(rough).matrix() - exact(rough), simulate(FAR).matrix() - exact(FAR), atol=1e-15)
    few, many = (np.concatenate(faulty(FAR, dead=n, reversed=3).drawn_rig().broken) for n in (1, 18))
    assert_array_equal(few[few != ""], many[few != ""])
    assert (many != "").sum() == 21


def test_a_distance_and_leakage_are_what_real_antennas_give():
    directions = [side.directions for side in FAR.apertures()]
    values = response_matrix(FAR.positions, [-1.2, -1.6], K, Antennas(5 * directions[0]), Antennas(-5 * directions[1]))
    assert_allclose(exact(faulty(FAR, distance=5)), values * (4 * np.pi * 5) ** 2)
    leaked, (receivers, transmitters) = exact(faulty(NEAR, leakage=3)) - exact(NEAR), NEAR.apertures()
    apart = np.linalg.norm(receivers.places[:, None] - transmitters.places, axis=2)
    assert_allclose(ratio := leaked * apart * np.exp(-1j * K * apart), ratio[0, 0])
    assert_allclose(np.linalg.norm(leaked) ** 2, 3 * np.linalg.norm(exact(NEAR)) ** 2)


def test_an_antenna_that_sends_and_receives_is_misplaced_once():
    line = replace(FLAT, observation=Layout("line", 12, pitch=0.5, centre=(0.0, -4.0, 0.0)), incidence=None)
    values = exact(scene := faulty(line, position_spread=0.05, leakage=1))
    assert_allclose(values, values.T)
    assert_array_equal(simulate(scene).sides[0].places, line.apertures()[0].places)


@pytest.mark.parametrize(
    "scene",
    [
        faulty(FAR, gain_spread=0.15, phase_spread_deg=20, pointing_spread_deg=2, distance=8),
        faulty(FAR, dead=2, reversed=1, noisy=1),
        faulty(NEAR, position_spread=0.02),
        faulty(NEAR, leakage=2, gain_spread=0.1),
        faulty(FLAT, phase_spread_deg=15, pointing_spread_deg=2),
        faulty(RING, position_spread=0.02, leakage=1),
    ],
)
def test_locate_recovers_the_faults_with_the_error_bars_that_were_expected(scene):
    result = locate(simulate(scene), region := region_for(scene))
    found = confident(result)
    assert len(found) == 2
    sigmas = [np.linalg.norm(each.sigma) for each in paired(found, scene.positions)[0]]
    assert_allclose(sigmas, error_bounds(scene, region).bound, rtol=0.3)
    for key in set(scene.rig.present) - {"dead", "reversed", "noisy"}:
        holders = [result.rig] if key == "leakage" else [result.rig.observation, result.rig.incidence]
        assert np.mean([getattr(each, key) for each in holders]) == pytest.approx(getattr(scene.rig, key), rel=0.3)
    drawn = zip(("observation", "incidence"), scene.drawn_rig().broken, strict=True)
    broken = [(side, number, kind) for side, kinds in drawn for number, kind in enumerate(kinds, 1) if kind]
    assert [(each.side, each.number, each.fault) for each in result.rig.faulty] == broken


def test_without_noise_the_phases_still_bound_the_error():
    """A shift of the whole scene looks like phases that follow each direction, and only their spread limits it."""
    scene = replace(faulty(FAR, phase_spread_deg=20), noise=Noise())
    assert_allclose(error_bounds(scene, region_for(FAR)).bound, 3 * np.radians(20) / K / np.sqrt(54), rtol=0.03)


def test_there_is_no_bound_for_a_great_many_uncertain_channels():
    many = replace(FAR, observation=Layout("sphere", 240))
    assert error_bounds(faulty(many, gain_spread=0.1), region_for(FAR)) is None
    assert error_bounds(faulty(many, dead=1), region_for(FAR)).bound.all()


def test_faults_survive_the_file_and_the_exported_script(tmp_path):
    scenario = Scenario(
        replace(MIXED, rig=EVERY),
        search=SearchRegion((-1.0, 1.0, -1.0, 1.0, 0.0, 0.0), 0.1),
        analysis=Analysis(fit=False, self_calibration=False, corrected_image=False),
    )
    write_scenario(path := tmp_path / "rough.toml", scenario)
    assert read_scenario(path) == scenario
    assert "format = 2" in path.read_text()
    exports.script(tmp_path / "again.py", scenario, scenario.analysis, workflow.run(scenario).outcome.result)
    for data in (runpy.run_path(str(tmp_path / "again.py"))["data"], musicgui.simulate(path)):
        assert_array_equal(data.values, simulate(scenario.scene).values)


@pytest.mark.parametrize(
    ("scene", "rig", "message"),
    [
        (FAR, {"leakage": 1}, "Leakage needs a side with antennas"),
        (FAR, {"position_spread": 1}, "needs a side with antennas"),
        (NEAR, {"pointing_spread_deg": 1}, "needs a side with directions"),
        (NEAR, {"distance": 9}, "needs a side with directions"),
        (FAR, {"gain_spread": 20}, "1, which is 100 %"),
        (FAR, {"phase_spread_deg": -1}, "between 0 and 180"),
        (FAR, {"pointing_spread_deg": 21}, "between 0 and 20"),
        (FAR, {"distance": 0}, "positive"),
        (FAR, {"dead": 19}, "third of the 54 channels"),
        (FAR, {"dead": 1.5}, "whole number"),
        (FAR, {"gain": 0.1}, "Did you mean 'gain_spread'"),
        (replace(FAR, noise=Noise()), {"noisy": 1}, "δ = 0"),
    ],
)
def test_a_fault_that_cannot_apply_is_refused(scene, rig, message):
    with pytest.raises(InputError, match=message):
        musicgui.simulate(to_table(Scenario(scene), None) | {"rig": rig})


def test_a_study_varies_each_fault_and_self_calibration():
    for key in FAULTS:
        study = Study(Scenario(MIXED), {f"rig.{key}": [getattr(EVERY, key)], "analysis.self_calibration": [False]})
        varied = Scenario(faulty(MIXED, **{key: getattr(EVERY, key)}), analysis=Analysis(self_calibration=False))
        assert study.scenario_at((0, 0)) == varied
    assert set(keys_for(FAR)) & {"rig.distance", "rig.leakage"} == {"rig.distance"}


def test_the_example_of_a_rough_rig_comes_out_right():
    found = confident(workflow.run(read_scenario(examples.ROUGH_RIG)).outcome.result)
    assert [each.error < 0.05 for each in found] == [True] * 3


def test_each_distortion_follows_its_formula():
    ideal = exact(FAR)
    sizes, neighbours = np.abs(ideal), np.eye(30, k=1) + np.eye(30, k=-1)
    time = (np.arange(30)[:, None] + 30 * np.arange(24)) / (30 * 24 - 1) - 0.5
    assert_allclose(offsets := exact(faulty(FAR, offset=0.5)) - ideal, offsets[0, 0])
    assert_allclose(abs(offsets[0, 0]), 0.5 * np.sqrt(np.mean(sizes**2)))
    assert_allclose(exact(faulty(FAR, iq_imbalance=0.08)), ideal + 0.08 * ideal.conj())
    assert_allclose(exact(faulty(FAR, compression_db=10 * np.log10(2))), ideal / np.hypot(1, sizes / sizes.max()))
    assert_allclose(exact(faulty(FAR, crosstalk=0.1)), ideal + 0.1 * neighbours @ ideal)
    drifted = ideal * np.exp((0.1 + 1j * np.radians(40)) * time)
    assert_allclose(exact(faulty(FAR, drift_gain=0.1, drift_phase_deg=40)), drifted)
    assert to_table(Scenario(faulty(FAR, offset=0.5)), None)["format"] == 3


@pytest.mark.parametrize(
    "faults",
    [
        {"offset": 0.5},
        {"iq_imbalance": 0.08},
        {"compression_db": 3},
        {"crosstalk": 0.1},
        {"drift_gain": 0.1, "drift_phase_deg": 40},
    ],
    ids=str,
)
def test_locate_names_each_distortion(faults):
    scene = faulty(replace(FLAT, wave=Wave(), dimensions=3, noise=Noise(0.01, 4)), **faults)
    scene = replace(scene, scatterers=(*POINTS, Point((0.3, 0.9, 0.0), -1.0)))
    result = locate(simulate(scene), region_for(FLAT))
    assert len(confident(result)) == 3
    holder = result.rig.observation if "crosstalk" in faults else result.rig
    assert {key: getattr(holder, key) for key in faults} == pytest.approx(faults, rel=0.3)
