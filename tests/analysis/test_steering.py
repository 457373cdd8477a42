"""Steering and exclusions, as a user asks for them and as the exports show them."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

import musicgui
from musicgui import InputError, Region, locate, workflow
from musicgui.analysis.settings import Analysis
from musicgui.cli import arguments, main
from musicgui.data.snapshot import snapshots
from musicgui.notices.window_terms import in_window
from musicgui.project.files.scenario_file import from_table, read_scenario, to_table
from musicgui.project.files.study_file import Study
from musicgui.project.settings.conversion import converted

SAVED = Path(__file__).parents[1] / "saved" / "steered-3.toml"
REGION = Region((-1, 1, -1, 1, 0, 0), 0.1)
TRUTH = [[0.5, -0.4, 0], [-0.5, 0.3, 0]]
SCENE = {
    "k": [6.3, 7.0],
    "observation": {"layout": "circle", "count": 16},
    "noise": {"delta": 0.01},
    "scatterers": [{"position": position, "alpha": -1.2} for position in TRUTH],
}
RING = {"observation": {"layout": "circle", "count": 16, "distance": 2.5}}
BAND = {"k": {"from": 5, "to": 8, "count": 14}}
EXCLUDED = {"exclude_receivers": [3, 9], "exclude_transmitters": [16]}


def spoilt(data):
    """Copy the data with nonsense in the excluded channels, and at the second frequency."""
    receivers, transmitters = data.pairs.channels
    bad = np.isin(receivers, [2, 8]) | (transmitters == 15)
    if isinstance(data, musicgui.Traces):
        return data.changed(samples=np.where(bad[:, None], 1e3 * data.samples[:, ::-1], data.samples))
    return data.changed(values=np.where(bad | (np.arange(len(data.k)) == 1)[:, None], 1e3, data.values))


def assert_same(result, other):
    assert_array_equal(result.volume, other.volume)
    assert_array_equal(*([row.position for row in one.scatterers] for one in (result, other)))
    assert not (result.rig and result.rig.faulty)


@pytest.mark.parametrize("fit", [True, False])
@pytest.mark.parametrize("changes", [{}, RING, BAND, BAND | {"pairs": "backscatter"}], ids=str)
def test_excluded_values_change_nothing(changes, fit):
    data, keywords = musicgui.simulate(SCENE | changes), EXCLUDED | {"exclude_frequencies": [2], "fit": fit}
    result = locate(spoilt(data), REGION, **keywords, truth=TRUTH)
    assert_same(result, locate(data, REGION, **keywords))
    assert result.missed == []


@pytest.mark.parametrize("fit", [True, False])
def test_excluded_traces_change_nothing(fit):
    array = {"layout": "line", "count": 16, "pitch": 0.0007, "centre": [0, 0, 0]}
    scene = {"frequency": {"from": 7e5, "to": 13e5, "count": 12}, "speed": 1480, "observation": array}
    scene |= {"noise": {"delta": 0.01}, "scatterers": [{"position": [0.001, 0, 0.015], "radius": 5e-5}]}
    traces = musicgui.simulate_traces(scene, np.arange(200) * 2e-7)
    region = Region((-0.003, 0.003, 0, 0, 0.012, 0.018), 3e-4)
    result = locate(spoilt(traces), region, fit=fit, **EXCLUDED)
    assert_same(result, locate(traces, region, fit=fit, **EXCLUDED))
    assert_allclose(result.scatterers[0].position, [0.001, 0, 0.015], atol=1e-4)
    with pytest.raises(InputError, match=r"no list of frequencies.*--band"):
        locate(traces, region, exclude_frequencies=[1])


def test_frequencies_are_counted_before_the_band_is_cut():
    scenario = from_table(SCENE | {"k": [5, 6, 7, 8], "region": {"bounds": list(REGION.bounds)}}, Path())
    analysis = Analysis(fit=False, band=(5.5, 9), exclude_frequencies=(3,))
    assert workflow.run(replace(scenario, analysis=analysis)).outcome.data.k.tolist() == [6, 8]


def test_an_excluded_receiver_is_not_filled_in_by_reciprocity():
    data = musicgui.simulate(SCENE)
    without = data.changed(values=np.where(data.pairs.channels[0] == 2, np.nan, data.values))
    assert snapshots(without)[0].values.shape == (15, 16)


def test_channels_keep_their_numbers_and_an_excluded_one_is_not_dead():
    data = musicgui.simulate(SCENE | {"k": 6.3})
    data = data.changed(values=np.where(np.isin(data.pairs.channels[0], [2, 10]), 0, data.values))
    calibration = locate(data, REGION).rig_calibration
    for keywords in ({}, {"calibration": calibration}, {"calibration": calibration, "fit": False}):
        result = locate(data, REGION, exclude_receivers=[3], **keywords)
        assert [channel.number for channel in result.rig.faulty] == [11]
        assert "eceiver 3" not in " ".join(result.warnings)


def test_the_flags_say_what_the_saved_scenario_says():
    saved = read_scenario(SAVED)
    plain = replace(saved, analysis=Analysis())
    flags = """--count 3 --known 0.6cm -4mm 0 --dismiss -5 3 0 --search-from -7e0 -0.7cm 0 --exclude-receivers 7
        --exclude-receivers 3 --exclude-transmitters 20 --exclude-frequencies 2"""
    assert arguments.applied(plain, arguments.parse(["locate", "a.toml", *flags.split()])) == saved
    assert [to_table(scenario, None)["format"] for scenario in (plain, saved)] == [1, 3]
    assert converted(saved, "cm").analysis.steering == replace(
        saved.analysis.steering, known=((0.6, -0.4, 0),), dismissed=((-0.5, 0.3, 0),), search_from=((-0.7, -0.7, 0),)
    )


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({}, {"exclude_receivers": [17]}, "no receiver 17: the data have 16"),
        ({}, {"exclude_transmitters": [0]}, "1 or more"),
        ({}, {"exclude_transmitters": [1.5]}, "whole number"),
        ({}, {"exclude_frequencies": [3]}, "no frequency 3"),
        ({}, {"exclude_frequencies": [1, 2]}, "nothing is left"),
        ({}, dict.fromkeys(EXCLUDED, range(1, 16)), "only 2 values"),
        ({}, {"count": -1}, "0 or more"),
        ({}, {"count": 1, "known": TRUTH}, "Raise it to 2"),
        ({}, {"count": 100}, "at most 64"),
        ({}, {"count": 0, "fit": False}, "which is off"),
        ({"k": 1e5}, {"known": TRUTH}, "Shrink the region"),
        ({}, {"known": [[np.nan, 0, 0]]}, "finite"),
        ({}, {"dismissed": [TRUTH[0], TRUTH[0]]}, "twice"),
        ({}, {"known": TRUTH, "dismissed": TRUTH[1:]}, "also in --dismiss"),
        (RING, {"known": [[2.5, 0, 0]]}, "on receiver 1"),
        ({"dimensions": 2}, {"search_from": [[0, 0, 0.1]]}, "z = 0"),
        ({}, {"known": [[500, 0, 0]]}, "outside the region"),
    ],
)
def test_an_impossible_request_is_refused(changes, keywords, message):
    with pytest.raises(InputError, match=message) as refusal:
        locate(musicgui.simulate(SCENE | changes), REGION, **keywords)
    assert "--" not in in_window(refusal.value)


def test_a_count_of_zero_lists_nothing():
    result = locate(musicgui.simulate(SCENE), REGION, count=0)
    assert (result.scatterers, "more_than_count" in [notice.code for notice in result.notices]) == ([], True)


def test_a_series_is_steered_like_one_file():
    with pytest.raises(InputError, match="which is off"):
        musicgui.locate_series([SAVED], fit=False, dismissed=TRUTH)
    rows = musicgui.locate_series([SAVED], workers=1, count=1, known=np.array([[1, 8, 0]]), exclude_receivers=[1])
    assert [(row["x"], row["y"], row["confident"]) for row in rows] == [(1, 8, True)]


def test_a_study_refuses_what_it_cannot_honour():
    saved = read_scenario(SAVED)
    with pytest.raises(InputError, match="method music has none"):
        Study(saved, {"noise.delta": [0.1]})
    with pytest.raises(InputError, match="no transmitter 20"):
        Study(saved, {"observation.count": [20, 12]}, methods=("fit",))


def test_every_export_shows_what_was_imposed(tmp_path, capsys):
    assert main(["locate", str(SAVED), "--export", str(tmp_path / "a.json")]) == 0
    printed, result = capsys.readouterr().out, workflow.run(read_scenario(SAVED)).outcome.result
    musicgui.write_report(tmp_path / "a.html", result)
    for text in (printed, (tmp_path / "a.html").read_text("utf-8")):
        for words in (
            "Held at (6, -4, 0)",
            "Excluded receivers: 3, 7.",
            "searched for",
            "Row 3: It is doubtful",
            "α ±",
        ):
            assert words in text
    assert "Not found" not in printed

    answer = json.loads((tmp_path / "a.json").read_text())
    assert [row["imposed"] for row in answer["scatterers"]] == ["known", "", "searched"]
    assert [np.shape(row["alpha_sigma"]) for row in answer["scatterers"]] == [(2,), (2,), ()]
    assert answer["steering"]["exclude_frequencies"] == [2]
    assert_allclose(answer["dismissed"][0]["position"], [-5, 3, 0], atol=0.05)

    for name in ("a.csv", "a.mat"):
        musicgui.write_result(tmp_path / name, result)
    first = next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert (first["imposed"], first["reason"]) == ("known", "significant")
    assert "Dismissed at (-5, 3, 0)" in first["steering"]
    saved = loadmat(tmp_path / "a.mat", simplify_cells=True)
    assert (saved["steering"]["count"], saved["steering"]["exclude_receivers"].tolist()) == (3, [3, 7])
    assert saved["scatterers"]["alpha_sigma"][0, 0] == result.scatterers[0].alpha_sigma
    assert_array_equal(saved["dismissed"]["position"], result.dismissed[0].position)
