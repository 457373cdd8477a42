"""Simulated bands, turntables and traces, against formulas written out here."""

import runpy
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

import musicgui
from musicgui import InputError, workflow
from musicgui.cli import main
from musicgui.export import exports
from musicgui.gui.state import edits
from musicgui.project import examples
from musicgui.project.files.scenario_file import as_toml, from_table, read_scenario, to_table, write_scenario
from musicgui.project.files.study_file import Study, keys_for
from musicgui.project.scenario import region_of
from musicgui.project.scenes.error_bounds import error_bounds
from musicgui.workflow import preview_of

AT = np.array([0.7, -0.4, 0.0])
MATRIX = {
    "k": {"from": 5, "to": 8, "count": 13},
    "observation": {"layout": "circle", "count": 24},
    "scatterers": [{"position": AT.tolist(), "g": 0.5}],
    "region": {"bounds": [-1.5, 1.5, -1.5, 1.5, 0, 0]},
    "analysis": {"fit": False},
}
TURNTABLE = MATRIX | {"pairs": "backscatter"}
RING = {"observation": {"layout": "circle", "count": 24, "distance": 4}}
LINE = {"observation": {"layout": "line", "count": 8, "pitch": 0.4, "centre": [0, -3, 0]}}
TWO = {"scatterers": [{"position": AT.tolist(), "alpha": -0.5}, {"position": [-0.3, 0.5, 0], "alpha": -0.7}]}
NOISY = {"noise": {"delta": 0.1, "seed": 2}}
K = np.linspace(5, 8, 13)


def scenario(table):
    return from_table(table, Path())


def ring(turn_deg=0):
    angles = np.radians(15 * np.arange(24) + turn_deg)
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


def test_a_band_is_its_list_of_waves_with_the_same_noise():
    band, listed = (musicgui.simulate(MATRIX | NOISY | {"k": k}) for k in (MATRIX["k"], K.tolist()))
    assert_array_equal(band.values, listed.values)
    assert [to_table(scenario(MATRIX | {"k": k}), None)["format"] for k in (MATRIX["k"], K.tolist())] == [2, 1]


@pytest.mark.parametrize("kind", ["wavelength", "frequency"])
def test_a_band_is_even_in_frequency_however_it_is_given(kind):
    assert_allclose(scenario(MATRIX).scene.wave.expressed_as(kind).k, K)


@pytest.mark.parametrize("angle", [0, 40, -75])
def test_a_turntable_gives_the_echo_of_a_point(angle):
    table = TURNTABLE | {"bistatic_angle_deg": angle}
    far, near = musicgui.simulate(table), musicgui.simulate(table | RING)
    assert_allclose(far.values, 0.5 * np.exp(-1j * np.outer(K, (ring() + ring(angle)) @ AT)))
    out, back = (np.linalg.norm(4 * ring(turn) - AT, axis=1) for turn in (angle, 0))
    assert_allclose(near.values, 0.5 * np.exp(1j * np.outer(K, out + back)) / (16 * np.pi**2 * out * back))


def test_the_bistatic_angle_holds_off_the_plane():
    data = musicgui.simulate(TURNTABLE | {"observation": {"layout": "sphere", "count": 9}, "bistatic_angle_deg": 60})
    assert_allclose(np.sum(data.observation.directions * -data.incidence.directions, axis=1), 0.5)


@pytest.mark.parametrize("layout", [LINE, {"observation": LINE["observation"] | {"layout": "plane", "rows": 2}}])
def test_one_moving_transducer_hears_the_diagonal(layout):
    whole, own = (musicgui.simulate(table | TWO | layout) for table in (MATRIX, TURNTABLE))
    assert_allclose(own.values, [whole.matrix(index).diagonal() for index in range(13)])


def test_noise_is_up_to_delta_times_each_frequencys_largest_echo():
    exact = musicgui.simulate(TURNTABLE | TWO).values
    noise = (musicgui.simulate(TURNTABLE | TWO | NOISY).values - exact) / np.abs(exact).max(axis=1, keepdims=True)
    assert 0.098 < np.abs([noise.real, noise.imag]).max() <= 0.1


def fault(table, **rig):
    return musicgui.simulate(table | {"rig": rig}).values / musicgui.simulate(table).values


def test_a_delay_and_a_ripple_are_shared_by_all_channels():
    assert_allclose(fault(TURNTABLE, delay=1.3), np.exp(1.3j * K)[:, None] * np.ones(24))
    ripple = np.log(fault(TURNTABLE | {"k": {"from": 5, "to": 8, "count": 101}}, response_ripple=0.2))
    assert_allclose(ripple, ripple[:, :1] * np.ones(24), atol=1e-12)
    assert_allclose([ripple.real.std(), ripple.imag.std()], 0.2, rtol=0.03)
    assert np.abs(np.diff(ripple[:, 0])).max() < 0.08


def test_cables_turn_each_channels_phase_evenly_over_the_band():
    phases = np.angle(fault(TURNTABLE | {"observation": {"layout": "circle", "count": 400}}, cable_spread=0.05))
    lengths = phases[-1] / 1.5
    assert_allclose(phases, np.outer(K - 6.5, lengths), atol=1e-12)
    assert lengths.std() == pytest.approx(0.05 * np.sqrt(2), rel=0.15)


def test_leakage_on_a_turntable_is_the_same_at_each_angle():
    table = TURNTABLE | RING | {"bistatic_angle_deg": 20}
    echoes = musicgui.simulate(table).values
    leaked = musicgui.simulate(table | {"rig": {"leakage": 4}}).values - echoes
    assert_allclose(leaked, leaked[:, :1] * np.ones(24))
    assert_allclose(np.linalg.norm(leaked, axis=1), 2 * np.linalg.norm(echoes, axis=1))


@pytest.mark.parametrize(
    "table",
    [
        TURNTABLE | {"rig": {"delay": 0.1, "response_ripple": 0.1, "cable_spread": 0.01}},
        TURNTABLE | RING | {"bistatic_angle_deg": 30},
        TURNTABLE | {"bistatic_angle_deg": 10},
        TURNTABLE | LINE,
        MATRIX | {"incidence": {"layout": "circle", "count": 1}},
    ],
)
def test_files_and_scripts_give_the_same_data(table, tmp_path):
    made, data = scenario(table | NOISY), musicgui.simulate(table | NOISY)
    assert scenario(tomllib.loads(as_toml(made, None))) == made
    write_scenario(tmp_path / "sweep.toml", made)
    assert main(["simulate", str(tmp_path / "sweep.toml"), "-o", str(tmp_path / "sweep.csv")]) == 0
    back = musicgui.read_measurements(tmp_path / "sweep.csv")
    assert_array_equal(back.values, data.values)
    assert_array_equal(back.k, data.k)
    for read, stated in zip(back.sides, data.sides, strict=True):
        assert_allclose(read.field(K, AT[None]), stated.field(K, AT[None]))
    result = workflow.run(made).outcome.result
    assert result.scatterers[0].error < 0.1
    exports.script(tmp_path / "again.py", made, made.analysis, result)
    assert_array_equal(runpy.run_path(str(tmp_path / "again.py"))["data"].values, data.values)


def test_measured_backscatter_becomes_a_scene_of_backscatter(tmp_path):
    musicgui.write_far_field(tmp_path / "sweep.csv", musicgui.simulate(TURNTABLE))
    table = {key: TURNTABLE[key] for key in ("region", "analysis")} | {"data": str(tmp_path / "sweep.csv")}
    scene = edits.found_as_scenario(workflow.run(scenario(table))).scene
    assert (scene.backscatter, scene.wave.values, scene.wave.count) == (True, (5, 8), 13)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": {"from": 5, "to": 8}}, "count is missing"),
        ({"k": {"from": 5, "to": 5, "count": 3}}, "two different ends"),
        ({"k": {"from": 5, "to": 8, "count": 1}}, "band's count"),
        ({"k": {"from": 5, "to": 8, "count": 10**12}}, "at most 4096"),
        ({"k": 5, "rig": {"delay": 1}}, "several frequencies"),
        ({"pairs": "own"}, "backscatter"),
        ({"incidence": MATRIX["observation"]}, "Remove incidence"),
        ({"pairs": "all", "bistatic_angle_deg": 5}, "belongs to a turntable"),
        ({"bistatic_angle_deg": 200}, "between"),
        (LINE | {"bistatic_angle_deg": 5}, "layout that turns"),
        (RING | {"rig": {"leakage": 1}}, "stand apart"),
    ],
)
def test_a_sweep_that_cannot_be_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        scenario(TURNTABLE | change)


def test_a_study_varies_the_band():
    study = Study(scenario(TURNTABLE), {"band.count": [5], "band.width": [0.2]})
    assert_allclose(study.scenario_at((0, 0)).scene.wave.k, np.linspace(5.85, 7.15, 5))
    keys = set(keys_for(study.scenario.scene))
    assert {"band.count", "band.width", "rig.delay", "bistatic_angle_deg"} <= keys
    assert "incidence.count" not in keys
    with pytest.raises(InputError, match="has no band"):
        Study(scenario(MATRIX | {"k": 5}), {"band.count": [5]})


def test_a_drag_uses_fewer_frequencies_and_sees_the_same_peaks():
    full = read_scenario(examples.TURNTABLE)
    quick = preview_of(replace(full, scene=replace(full.scene, wave=replace(full.scene.wave, count=201))))
    assert len(quick.scene.wave.k) < 30
    assert workflow.run(quick, quick=True).outcome.result.missed == []


def test_a_drag_keeps_to_the_analysed_band():
    wide = TURNTABLE | {"k": {"from": 5, "to": 25, "count": 401}}
    for band, count in (([6, 7], 12), ([6, 6.01], 1)):
        k = workflow.run(preview_of(scenario(wide | {"analysis": {"band": band}})), quick=True).outcome.data.k
        assert_allclose(k, np.linspace(*band, count))


PULSED = {
    "frequency": {"from": 1e6, "to": 2e6, "count": 2},
    "speed": 1500,
    "observation": {"layout": "line", "count": 3, "pitch": 0.004, "centre": [0, 0, 0]},
    "scatterers": [{"position": [0.003, 0, 0.012], "g": 1e-4}],
}
TIME = np.arange(1500) / 5e7


def test_a_trace_is_the_pulse_after_its_time_of_flight():
    traces = musicgui.simulate_traces(PULSED | {"rig": {"delay": 0.003}}, TIME)
    ranges = np.hypot(0.003 - np.array([-0.004, 0, 0.004]), 0.012)
    late = TIME - (np.add.outer(ranges, ranges).reshape(-1, 1) + 0.003) / 1500
    pulse = np.exp(-((np.pi * 1e6 * late) ** 2) / (4 * np.log(2))) * np.cos(2 * np.pi * 1.5e6 * late)
    expected = pulse * 1e-4 / (16 * np.pi**2 * np.outer(ranges, ranges).reshape(-1, 1))
    assert_allclose(traces.samples, expected, atol=2e-3 * expected.max())


def test_an_echo_after_the_record_does_not_wrap_into_it():
    early, whole = (np.abs(musicgui.simulate_traces(PULSED, time).samples).max() for time in (TIME[:300], TIME))
    assert early < 2e-3 * whole


def test_wide_elements_hear_less_from_the_side():
    point, wide = (
        np.abs(hilbert(musicgui.simulate_traces(PULSED | {"pairs": "backscatter"}, TIME, width=width).samples)).max(1)
        for width in (None, 0.0005)
    )
    offsets = 0.003 - np.array([-0.004, 0, 0.004])
    assert_allclose(wide / point, np.sinc(0.5 * offsets / np.hypot(offsets, 0.012)) ** 2, atol=0.02)


@pytest.mark.parametrize(
    ("change", "time", "width", "message"),
    [
        ({"frequency": 1e6}, TIME, None, "pulse's band"),
        ({"observation": MATRIX["observation"]}, TIME, None, "antennas on both sides"),
        ({}, TIME**2, None, "evenly spaced"),
        ({}, TIME * 20, None, "cannot hold the band"),
        ({}, TIME + 1, None, "too long"),
        ({}, TIME, 0.005, "the pitch"),
    ],
)
def test_traces_that_cannot_be_are_refused(change, time, width, message):
    with pytest.raises(InputError, match=message):
        musicgui.simulate_traces(PULSED | change, time, width=width)


def test_the_shipped_traces_are_what_their_script_makes():
    made = runpy.run_path(str(Path(__file__).parents[2] / "packaging" / "echo_example.py"))["arrays"]()
    path = examples.ECHOES.with_suffix(".npz")
    with np.load(path) as shipped:
        assert sorted(shipped) == sorted(made)
        for name, values in made.items():
            assert_allclose(shipped[name], values, atol=name == "traces")
    assert path.stat().st_size < 300_000


@pytest.mark.parametrize("count", [13, 801])
def test_the_bound_on_a_turntable_is_the_formulas(count):
    made = scenario(TURNTABLE | NOISY | {"k": {"from": 5, "to": 8, "count": count}})
    bounds, ratio = error_bounds(made.scene, region_of(made)), 1 / (2 / 3 * 0.1**2)
    information = 2 * ratio * np.sum(4 * np.linspace(5, 8, count) ** 2) * 24 / 2  # along each of two axes
    assert_allclose(bounds.bound, np.sqrt(2 / information), rtol=0.01)
    assert_allclose(bounds.snr, 10 * np.log10(ratio * 24 * count), atol=0.05)


def test_a_band_shows_what_one_frequency_hides():
    loud = TURNTABLE | {"noise": {"delta": 6}}
    tables = loud | {"k": 6.5}, loud | {"k": {"from": 5, "to": 8, "count": 101}}
    assert [error_bounds(made.scene, region_of(made)).hidden[0] for made in map(scenario, tables)] == [True, False]
