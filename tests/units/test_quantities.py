"""Units in scenarios, studies, pasted rows and flags; and the same scene in another unit."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui.base.errors import InputError
from musicgui.cli import main
from musicgui.cli.arguments import applied, parse
from musicgui.project import examples
from musicgui.project.files import typed_toml
from musicgui.project.files.scenario_file import as_toml, from_table, read_scenario
from musicgui.project.files.study_file import Study
from musicgui.project.scenario import Point, region_of, simulate
from musicgui.project.scenes import point_rows
from musicgui.project.settings.conversion import converted
from musicgui.units import quantities as q
from musicgui.units.quantities import Units
from musicgui.workflow import scenario_for

MM = Units("mm", wavelength=4, speed=1.5e6)
PINS = examples.START.with_name("pins.npz")


def read(text):
    return from_table(typed_toml.parse(text), Path())


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("2", q.LENGTH, 2), ("0,3 cm", q.LENGTH, 3), ("1e-3m", q.LENGTH, 1), ("2 in", q.LENGTH, 50.8),
        ("−40 µm", q.LENGTH, -0.04), ("5 λ", q.LENGTH, 20), ("λ/10", q.LENGTH, 0.4), ("2 us", q.PATH, 3),
        ("2 1/m", q.PER_LENGTH, 0.002), ("21/m", q.PER_LENGTH, 0.021), ("2pi rad/mm", q.PER_LENGTH, 2 * np.pi),
        ("1+2i /cm", q.PER_LENGTH, 0.1 + 0.2j), ("343 m/s", q.SPEED, 343e3), ("1.4 MHz", q.FREQUENCY, 1.4e6),
        ("3°", q.ANGLE, 3), ("pi/4 rad", q.ANGLE, 45), ("20 %", q.SHARE, 0.2),
    ],
)  # fmt: skip
def test_typed(text, dimension, value):
    assert MM.number(text, dimension) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("units", "text", "dimension", "reason"),
    [
        (MM, "2 MHz", q.LENGTH, "is a frequency, but a length is needed"),
        (MM, "2 ms", q.LENGTH, "is a time"),
        (MM, "2 mHz", q.FREQUENCY, "unknown unit"),
        (MM, "much", q.LENGTH, "not a number"),
        (MM, "λ/0", q.LENGTH, "not a number"),
        (MM, "1e308 km", q.LENGTH, "too large"),
        (Units(), "2 mm", q.LENGTH, "have none"),
        (Units("px"), "2 mm", q.LENGTH, "converts to no other"),
        (Units("mm"), "2 ns", q.PATH, "no speed"),
    ],
)
def test_refused(units, text, dimension, reason):
    with pytest.raises(InputError, match=reason):
        units.real(text, dimension)


def test_what_is_shown_has_a_prefix_where_that_reads_better_and_reads_back():
    metres = Units("m")
    assert [metres.show(each, q.LENGTH) for each in (0, 0.76, -0.008, 4e-4)] == ["0", "0.76", "-8 mm", "400 µm"]
    assert (MM.show(1.48e6, q.SPEED), MM.show(1.4e6, q.FREQUENCY)) == ("1480 m/s", "1.4 MHz")
    for units in (metres, MM, Units(), Units("inch")):
        for dimension in (q.LENGTH, q.SPEED, q.FREQUENCY, q.PER_LENGTH):
            for value in 1.234 * 10.0 ** np.arange(-13, 13, 2):
                assert units.real(units.show(value, dimension), dimension) == pytest.approx(value, rel=1e-9, abs=0)


def test_vectors_and_pasted_rows():
    assert MM.vector("1 2 3 cm", q.LENGTH) == MM.vector("1 cm, 20, 0.03m", q.LENGTH) == (10, 20, 30)
    rows = point_rows.pasted("x [cm]\ty\tradius (µm)\n1\t1 λ\t50", [], Point((0, 0, 0)), 0, MM)
    assert rows == [Point((10, 4, 0), 0.05, "radius")]
    with pytest.raises(InputError, match="pure number"):
        point_rows.with_cell(rows[0], 3, "g = 2 mm", replace(MM, dimensions=2))


SCENE = """unit = "mm"
frequency = {}
speed = {}
observation = {{ layout = "arc", count = 9, start_deg = {}, stop_deg = 90 }}
noise = {{ delta = {} }}
region = {{ step = {} }}
scatterers = [{{ position = [{}, 0], alpha = {}, label = "2 mm" }}]
"""


def test_a_file_with_units_is_the_file_without_them_and_is_written_as_that():
    typed = read(SCENE.format('"1.5 MHz"', '"1500 m/s"', '"3°"', '"20 %"', '"λ/10"', '"0.2 cm"', '"10-20i /cm"'))
    plain = read(SCENE.format(1.5e6, 1.5e6, 3, 0.2, 0.1, 2, '"1-2i"'))
    assert as_toml(typed, None) == as_toml(plain, None)
    assert "format = 1" in as_toml(typed, None)
    with pytest.raises(InputError, match=r"region.step: '2 Hz' is a frequency"):
        read(SCENE.format(1, 1, 3, 0, '"2 Hz"', 2, 1))


def test_a_study_with_units_is_the_study_without_them():
    start = read_scenario(examples.START)
    typed = Study(start, {"noise.delta": ["10 %", "pi"], "separation": ["500 µm", "2 λ"]})
    assert typed.fingerprint == Study(start, {"noise.delta": [0.1, "pi"], "separation": [0.5, 2]}).fingerprint
    with pytest.raises(InputError, match="no one wavelength"):
        Study(start, {"wavelength": [1, 2], "separation": ["2 λ"]})


def test_flags_and_a_data_scenario_take_the_unit_of_the_file(capsys):
    words = ["locate", str(PINS), "--region", "-8mm", "8mm", "0", "0", "1.3cm", "0.028", "--step", "100um"]
    search = applied(scenario_for(PINS), parse(words)).search
    assert search == read_scenario(PINS.with_suffix(".toml")).search
    assert read(f'data = {json.dumps(str(PINS))}\nregion = {{ step = "0.1 mm" }}').search.step == search.step
    assert main(["locate", str(examples.START), "--step", "2Hz"]) == 2
    assert "--step: '2Hz' is a frequency" in capsys.readouterr().err


RIGS = [
    """k = { from = 5, to = 7, count = 4 }
    observation = { layout = "line", count = 6, pitch = 0.5, centre = [0, -4, 0] }
    incidence = { layout = "arc", count = 5, start_deg = 10, stop_deg = 80 }
    rig = { position_spread = 0.02, distance = 30, delay = 2, cable_spread = 0.1, leakage = 0.2, gain_spread = 0.1 }
    analysis = { band = [5.5, 7] }""",
    """frequency = 1e6
    speed = 1.5e6
    dimensions = 2
    observation = { layout = "circle", count = 6, distance = 5 }
    incidence = { positions = [[3, 4], [-5, 1]] }""",
    'wavelength = [1, 2]\nobservation = { layout = "sphere", count = 8 }',
]


@pytest.mark.parametrize("rig", RIGS)
def test_a_converted_scene_gives_the_same_data_but_for_their_own_unit(rig):
    points = "{ position = [1, 0], alpha = '-1-0.2i' }, { position = [0, 0.4], g = 0.5 }, "
    points += "{ position = [-1, 1], radius = 0.1 }"
    region = "region = { bounds = [-2, 2, -1, 3, 0, 0], step = 0.1 }"
    before = read(f'unit = "mm"\n{rig}\nnoise = {{ delta = 0.1 }}\n{region}\nscatterers = [{points}]')
    after = converted(before, "m")
    old, new = simulate(before.scene), simulate(after.scene)
    assert_allclose(new.k, 1000 * old.k)
    ratio = new.values / old.values
    assert_allclose(ratio, ratio.flat[0].real, rtol=1e-9)
    assert_allclose(region_of(after).bounds, np.divide(region_of(before).bounds, 1000))
    assert region_of(after).shape == region_of(before).shape
    assert after.analysis.band == (before.analysis.band and (5500, 7000))
    assert converted(after, "mm") == before
