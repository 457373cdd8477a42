"""Scenarios with antennas: where they stand, their files, studies and exported scripts."""

import re
import runpy
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import hankel1, j0

from musicgui import InputError, workflow
from musicgui.export import exports
from musicgui.physics.layouts import Layout
from musicgui.project import examples
from musicgui.project.files.scenario_file import as_toml, from_table, read_scenario
from musicgui.project.files.study_file import Study, keys_for
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Wave, simulate
from musicgui.project.view import View
from musicgui.studies.trials import Trial

SAVED = Path(__file__).parent.parent / "saved"
TWO = Scenario(
    Scene(
        Wave("wavelength", (1.0,)),
        Layout("line", 12, pitch=0.5, centre=(0.25, -4.0, 0.0), along=(2.0, 1.0, 0.0)),
        Layout("arc", 5, 30.0, 150.0, distance=6.0),
        (Point((0.5, 0.25, 0.0), 0.05, "radius"),),
        Noise(0.01, 2),
        dimensions=2,
    ),
    view=View(antennas=True),
    title="Antennas",
)
PLANE = Layout("plane", 3, rows=2, pitch=2.0, centre=(0.0, 5.0, 1.0), normal=(0.0, 1.0, 0.0))
LISTED = Layout("positions", positions=((1.0, 2.0, 3.0), (0.0, 0.0, -4.0)))
PAIR = (Point((0.5, 0.25, 0.0), -1.2), Point((-0.4, -0.3, 0.0), 0.06, "radius"))
SQUARE = SearchRegion((-1.0, 1.0, -1.0, 1.0, 0.0, 0.0), 0.1)


def places(layout):
    return Scene(observation=layout).apertures()[0].places


def test_arrays_stand_where_they_say():
    assert_allclose(
        places(Layout("line", 3, pitch=5, centre=(1, 1, 1), along=(0, 3, 4))), [[1, -2, -3], [1, 1, 1], [1, 4, 5]]
    )
    assert sorted(places(PLANE).tolist()) == [[x, 5, z] for x in (-2, 0, 2) for z in (0, 2)]
    assert places(PLANE)[:3, 0].tolist() == [-2, 0, 2]


def test_antennas_far_away_measure_the_far_field_of_the_same_layout():
    far, distance = Scene(observation=Layout("cap", 7), incidence=Layout("arc", 4), scatterers=PAIR), 1e6
    near = replace(
        far,
        observation=replace(far.observation, distance=distance),
        incidence=replace(far.incidence, distance=distance),
    )
    assert_allclose(simulate(near).values * (4 * np.pi * distance) ** 2, simulate(far).values, rtol=1e-4)


def test_a_radius_in_2d_is_a_soft_cylinders():
    data, k, at = simulate(replace(TWO.scene, noise=Noise())), 2 * np.pi, TWO.scene.positions
    back, forth = (hankel1(0, k * np.linalg.norm(side.places - at, axis=1)) for side in data.sides)
    assert_allclose(data.matrix(), -0.25j * j0(k * 0.05) / hankel1(0, k * 0.05) * np.outer(back, forth))


def test_a_file_of_format_2_opens_whole():
    assert read_scenario(SAVED / "scene-2.toml") == TWO


@pytest.mark.parametrize(
    ("scenario", "number"),
    [
        (Scenario(Scene(scatterers=PAIR)), 1),
        (Scenario(view=View(antennas=True)), 2),
        (Scenario(Scene(dimensions=2)), 2),
        (Scenario(Scene(incidence=Layout(distance=3.0))), 2),
        (Scenario(Scene(observation=PLANE, incidence=LISTED)), 2),
        (TWO, 2),
    ],
)
def test_only_a_new_key_makes_format_2(scenario, number):
    table = tomllib.loads(as_toml(scenario, None))
    assert (table["format"], from_table(table, Path())) == (number, scenario)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('observation = { layout = "circle", count = 4, distance = 0 }', "distance must be one positive"),
        ('observation = { layout = "line", count = 4, pitch = 1 }', "centre is missing"),
        ("observation = { positions = [[0, 1]], distance = 2 }", "distance means nothing for the layout positions"),
        ("observation = { positions = [] }", "no antennas"),
        ('observation = { layout = "plane", count = 99, rows = 99, pitch = 1, centre = [0, 0, 1] }', "limit of 4096"),
        ('dimensions = 2\nobservation = { layout = "sphere", count = 4, distance = 2 }', "the same z"),
        ('dimensions = 1\nobservation = { layout = "circle", count = 4 }', "dimensions must be 3, or 2"),
    ],
)
def test_each_slip_is_named(lines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_table(tomllib.loads(f"k = 1\n{lines}"), Path())


def test_a_study_varies_distance_and_pitch_where_they_apply():
    scene = Study(TWO, {"distance": [9], "pitch": [0.3]}).scenario_at((0, 0)).scene
    assert (scene.observation.pitch, scene.observation.distance, scene.incidence.distance) == (0.3, None, 9)
    assert {"pitch", "observation.pitch", "incidence.distance"} <= set(keys_for(TWO.scene))
    assert not {"pitch", "observation.pitch"} & set(keys_for(Scene()))
    with pytest.raises(InputError, match="pitch means nothing for the layout circle"):
        Study(Scenario(Scene(scatterers=PAIR)), {"pitch": [1]})


def test_a_trial_with_antennas_finds_its_scatterers():
    study = Study(Scenario(Scene(scatterers=PAIR, noise=Noise(0.02)), search=SQUARE), {"distance": [3]}, 1)
    assert [(row.found, row.failure) for row in Trial.of(study, (0,), 0).run()] == [(2, "")] * 3


@pytest.mark.parametrize("scene", [TWO.scene, Scene(observation=PLANE, incidence=Layout(), scatterers=PAIR)])
def test_the_exported_script_reproduces_the_result(tmp_path, scene):
    scenario = Scenario(replace(scene, noise=Noise(0.01, 5)), search=SQUARE)
    outcome = workflow.run(scenario).outcome
    exports.script(tmp_path / "a.py", scenario, scenario.analysis, outcome.result)
    names = runpy.run_path(str(tmp_path / "a.py"))
    assert_allclose(names["data"].values, outcome.data.values)
    assert_allclose(names["result"].volume, outcome.result.volume, rtol=1e-4)


def test_the_example_finds_its_rods():
    result = workflow.run(read_scenario(examples.ANTENNAS)).outcome.result
    assert [each.error < 0.5 for each in result.scatterers if each.confident] == [True] * 3
