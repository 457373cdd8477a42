"""A calibration that one scene taught, applied to another."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import (
    Antennas,
    FarField,
    InputError,
    Measurements,
    Region,
    locate,
    read_calibration,
    response_matrix,
    write_calibration,
    write_far_field,
)
from musicgui.cli import main
from musicgui.data.calibration import gains
from musicgui.project.files.scenario_file import as_toml, read_scenario, write_scenario
from musicgui.project.files.study_file import Study
from musicgui.project.scenario import Scenario
from validation.calibrations import FIRST, PLANE, SAVED, SECOND, on_rig, on_saved_rig
from validation.rigs import Faults
from validation.scenes import CUBE, K, circle, confident, noisy, worst_error

ROUGH = Faults(gain=0.2, phase_deg=30, pointing_deg=2, distance=10, broken=(0, 0))


@cache
def taught(faults=ROUGH):
    return locate(on_rig(*FIRST, faults, 1, 0)[0], CUBE)


def codes(result):
    return [each.code for each in result.notices]


@pytest.mark.parametrize("faults", [ROUGH, Faults(gain=0.1, stated_distance=4, placement=0.03)])
def test_the_second_scene_needs_no_self_calibration_and_inherits_the_first_ones_shift(faults, tmp_path):
    first, (data, broken) = taught(faults), on_rig(*SECOND, replace(faults, delta=0.1), 1, 1)
    write_calibration(tmp_path / "a.json", first.rig_calibration)
    result = locate(data, CUBE, calibration=read_calibration(tmp_path / "a.json"), self_calibration=False)
    assert codes(result)[0] == "calibration_applied"
    assert not {"not_point_like", "rig"} & set(codes(result))
    found = confident(result)
    assert len(found) == 2
    errors = [each.position for each in found] - SECOND[0]
    assert (np.abs(errors) < 3 * np.array([each.sigma for each in found])).all()
    assert np.linalg.norm(errors[0] - errors[1]) < 0.02
    assert_allclose(found[0].sigma, first.scatterers[0].sigma, rtol=0.35)
    assert_allclose(found[0].covariance.diagonal(), found[0].sigma ** 2)
    assert result.rig.faulty == first.rig.faulty
    assert {(each.side, each.number) for each in result.rig.faulty} >= broken
    assert_allclose(result.rig.incidence.gains, first.rig.incidence.gains)
    assert result.rig.observation.gain_spread == pytest.approx(faults.gain, rel=0.3)


def test_it_finds_a_weak_scatterer_that_wild_phases_hide():
    wild = Faults(phase_deg=50)
    data = on_rig(SECOND[0][:1], [-1.5], replace(wild, delta=6), 1, 1)[0]
    (found,) = confident(locate(data, CUBE, calibration=taught(wild).rig_calibration))
    assert worst_error([found], SECOND[0][:1]) < 0.2
    # Such phases on both sides cost 6.6 dB of the echo.
    assert all(each.snr < found.snr - 3 for each in locate(data, CUBE).scatterers)


def test_plain_peaks_are_corrected_and_widened_too():
    data, calibration = on_rig(*SECOND, ROUGH, 1, 1)[0], taught().rig_calibration
    result = locate(data, CUBE, 2, fit=False, calibration=calibration)
    assert worst_error(result.scatterers, SECOND[0]) < 0.08
    assert (result.scatterers[0].sigma > 0.7 * taught().scatterers[0].sigma).all()
    raw = locate(data, CUBE, 2, fit=False, calibration=calibration, corrected_image=False)
    assert_allclose(raw.volume, locate(data, CUBE, 2, fit=False).volume, rtol=1e-4)


def test_channels_are_matched_by_direction_in_any_order():
    data, order = on_saved_rig(), np.random.default_rng(0).permutation(12)
    mixed = FarField(data.values[order, ::-1], data.observation[order].round(3), data.incidence[::-1], K)
    plain, other = (locate(each, PLANE, calibration=read_calibration(SAVED)) for each in (data, mixed))
    assert_allclose(other.scatterers[0].position, plain.scatterers[0].position, atol=1e-3)
    assert [order[each.number - 1] for each in other.rig.faulty] == [4]


def test_drift_is_learnt_on_top_and_saved_with_the_rest(tmp_path):
    drift = np.exp(0.15 * np.random.default_rng(3).normal(size=12))
    data = on_saved_rig()
    data.values[...] *= drift
    result = locate(data, PLANE, calibration=read_calibration(SAVED))
    assert codes(result)[:2] == ["calibration_applied", "rig"]
    assert np.std(np.abs(result.rig.incidence.gains) / drift) < 0.02
    write_calibration(tmp_path / "both.json", result.rig_calibration)
    again = locate(data, PLANE, calibration=read_calibration(tmp_path / "both.json"))
    assert not {"rig", "not_point_like"} & set(codes(again))
    assert_allclose(again.rig.observation.gains, result.rig.observation.gains)


def on_cables(positions, k, seed):
    lengths, sides = np.add.outer(*0.06 * np.random.default_rng(1).normal(size=(2, 16))), (circle(16), circle(16))
    values = np.array([response_matrix(positions, [-1.3] * len(positions), each, *sides) for each in k])
    return Measurements(noisy(values * np.exp(1j * np.multiply.outer(k, lengths)), 0.01, seed), *sides, k)


def test_cables_hold_between_the_frequencies_and_not_beyond():
    first = locate(on_cables([[0.3, 0.1, 0], [-0.4, 0.5, 0]], [4, 4.5, 5, 8], 1), PLANE)
    assert_allclose(gains(first.rig_calibration, 0, np.array([5.0]))[0], first.rig.observation.gains)
    for k in ([7.5], [4.2, 4.4, 7]):
        data = on_cables([[-0.2, -0.6, 0]], k, 2)
        result = locate(data, PLANE, calibration=first.rig_calibration, self_calibration=False)
        assert result.explained > 0.999
        assert_allclose(result.scatterers[0].sigma, first.scatterers[0].sigma, rtol=0.25)
    with pytest.raises(InputError, match=r"from k = 4 to 8, and do not hold at the data's k = 8\.1"):
        locate(on_cables([[0, 0, 0]], [8.1], 2), PLANE, calibration=first.rig_calibration)


def test_a_distance_holds_at_any_frequency():
    def near(positions, k):
        values = response_matrix(positions, [-1.3] * 2, k, Antennas(5 * circle(24)), Antennas(-5 * circle(24)))
        return FarField(noisy(values, 0.01, 1), circle(24), circle(24), k)

    truth, region = np.array([[0.9, 0.2, 0], [-0.5, -0.7, 0]]), Region([-1.5, 1.5, -1.5, 1.5, 0, 0], 0.05)
    calibration = locate(near([[0.3, 1, 0], [-1, 0.5, 0]], K), region).rig_calibration
    result = locate(near(truth, 1.4 * K), region, calibration=calibration, self_calibration=False)
    assert worst_error(confident(result), truth) < 0.002
    assert result.rig.observation.distance == pytest.approx(5, rel=0.05)


TURNED = circle(12) @ np.array([[0.9998, 0.02, 0], [-0.02, 0.9998, 0], [0, 0, 1]])


@pytest.mark.parametrize(
    ("observation", "message"),
    [
        (circle(13), "for 12 receivers, but the data have 13"),
        (TURNED, r"no receiver at the direction of the data's receiver \d+; the nearest is 1.15° away"),
        (Antennas(5 * circle(12)), "by direction, but the data by position"),
        (circle(12)[[1, *range(1, 12)]], "share a direction"),
    ],
)
def test_another_rig_is_refused(observation, message):
    data = Measurements(np.ones((len(observation), 12)), observation, circle(12), K)
    with pytest.raises(InputError, match=message):
        locate(data, PLANE, calibration=read_calibration(SAVED))


def test_format_1_holds_the_rigs_true_gains_and_is_written_as_it_was(tmp_path):
    calibration = read_calibration(SAVED)
    levels = np.abs(gains(calibration, 0, np.array([K]))[0]) / np.exp(0.2 * np.cos(2 * np.arange(12)))
    assert np.std(np.delete(levels, 4)) < 0.005
    write_calibration(tmp_path / "a.json", calibration)
    assert_allclose(read_calibration(tmp_path / "a.json").sides[0].values, calibration.sides[0].values)
    assert json.loads((tmp_path / "a.json").read_text())["errors"] == json.loads(SAVED.read_text())["errors"]


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("format",), 2, "has format 2, but this musicgui reads up to format 1"),
        (("kind",), "peaks", "not a calibration"),
        (("k",), [2, 1], "lowest, highest"),
        (("errors",), {}, "observation is missing"),
        (("observation", "distance"), 0, "cannot be 0"),
        (("observation", "channels"), [], "none is left"),
        (("observation", "channels", 2, "gain"), -1, "observation: channels: number 3: gain must be"),
        (("observation", "channels", 2, "phase_deg"), float("nan"), "number 3: phase_deg"),
        (("observation", "channels", 2, "fault"), "odd", "fault"),
        (("errors", "observation", "own", 3), [[1, None]], "damaged"),
        (("errors", "incidence", "curvature"), [], "damaged"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(place, value, message, tmp_path):
    inner = table = json.loads(SAVED.read_text())
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = value
    (tmp_path / "a.json").write_text(json.dumps(table))
    with pytest.raises(InputError, match=f"^a.json: .*{message}"):
        read_calibration(tmp_path / "a.json")


def test_what_is_no_calibration_is_refused(tmp_path):
    (tmp_path / "cut.json").write_text(SAVED.read_text()[:900])
    with pytest.raises(InputError, match="not a readable calibration"):
        read_calibration(tmp_path / "cut.json")
    with pytest.raises(InputError, match="read_calibration"):
        locate(on_saved_rig(), PLANE, calibration=str(SAVED))
    with pytest.raises(InputError, match="no calibration to save"):
        write_calibration(tmp_path / "a.json", taught(Faults()).rig_calibration)


def test_the_command_line_saves_and_applies(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_far_field("a.csv", on_saved_rig())
    locating = ["locate", "a.csv", "--json", "--region", "-1", "1", "-1", "1", "0", "0"]
    assert main([*locating, "--save-calibration", "a.csv"]) == 2
    assert main([*locating, "--save-calibration", "rig.json"]) == 0
    assert "under another name" in capsys.readouterr().err
    assert main([*locating, "--calibration", "rig.json", "--no-self-calibration"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["explained"] > 0.999
    assert [each["number"] for each in answer["rig"]["faulty"]] == [5]


def test_a_scenario_keeps_a_relative_path_in_format_2_and_makes_no_study(tmp_path):
    scenario = replace(read_scenario(SAVED.with_name("scene-1.toml")), calibration=tmp_path / "rigs" / "a.json")
    write_scenario(path := tmp_path / "a.toml", scenario)
    assert {"format = 2", 'calibration = "rigs/a.json"'} <= set(Path(path).read_text("utf-8").splitlines())
    assert read_scenario(path) == scenario
    assert as_toml(Scenario(), None).startswith("format = 1")
    with pytest.raises(InputError, match="Remove the calibration"):
        Study(scenario, {"noise.delta": [0.1]})
