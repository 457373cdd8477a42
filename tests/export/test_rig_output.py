"""Rigs, bodies and rivals on the command line and in exported files."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import Region, locate, read_measurements, write_result
from musicgui.cli import main
from musicgui.notices.wording import WORDINGS
from tests.support import rig_files
from tests.support.rig_files import BOUNDS, GAINS


@pytest.fixture
def printed(capsys):
    def run(path, *flags):
        assert main(["locate", str(path), "--region", *map(str, BOUNDS), "--step", "0.1", *flags]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if "--json" in flags else text

    return run


def test_the_json_has_the_rig_and_the_flags_switch_it(tmp_path, printed):
    answer = printed(path := rig_files.rough(tmp_path), "--json")
    rig = answer["rig"]
    assert rig["faulty"] == [{"side": "observation", "number": 7, "fault": "dead"}]
    assert rig["leakage"] is rig["delay"] is rig["observation"]["gains"][6] is None
    for side, true in zip((rig["observation"], rig["incidence"]), GAINS, strict=True):
        assert side["distance"] == pytest.approx(6, rel=0.1)
        assert side["gain_spread"] == pytest.approx(np.log(np.abs(true)).std(), rel=0.3)
        ratios = np.array(side["gains"], float) / np.abs(true)
        assert np.nanstd(ratios) < 0.02
    assert [each["text"] for each in answer["notices"]] == answer["warnings"]
    assert {"rig", "faulty_channels"} <= {each["code"] for each in answer["notices"]}
    assert [(each["order"], each["rival"]) for each in answer["scatterers"]] == [(0, None)] * 3

    plain = printed(path, "--json", "--uncorrected-image")
    assert plain["rig"] == rig
    for before, after in zip(answer["scatterers"], plain["scatterers"], strict=True):
        assert after["position"] == before["position"]
        assert after["height"] < before["height"] / 3


def test_an_ideal_rig_is_null_and_so_is_one_that_is_not_learnt(tmp_path, printed):
    assert printed(rig_files.ideal(tmp_path), "--json")["rig"] is None
    assert not re.search("Kind|Rival", printed(rig_files.ideal(tmp_path)))
    assert printed(rig_files.rough(tmp_path), "--json", "--no-self-calibration")["rig"] is None


def test_the_table_names_bodies_and_rivals(tmp_path, printed):
    assert re.search(r"body, order [1-4] +confident", printed(rig_files.cylinder(tmp_path)))
    assert re.search(r"doubtful +\(0.3, -?1, 0\)", printed(rig_files.mirrored(tmp_path)))


def test_exports_have_the_order_and_the_rival_after_the_released_columns(tmp_path):
    result = locate(read_measurements(rig_files.mirrored(tmp_path)), Region(BOUNDS, 0.1))
    write_result(tmp_path / "a.csv", result)
    write_result(tmp_path / "a.json", result)
    titles, row = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert titles[10:19] == ["error", "label", "unit", "order", "rival_x", "rival_y", "rival_z", "number", "parts"]
    (found,) = json.loads((tmp_path / "a.json").read_text())["scatterers"]
    assert [float(each) for each in row[13:19]] == [0, *found["rival"], 1, 1]
    assert_allclose(found["rival"], np.multiply(found["position"], [1, -1, 1]), atol=0.01)


def test_the_manual_lists_every_code_of_a_warning():
    text = (Path(__file__).parents[2] / "docs" / "measurements.md").read_text("utf-8").partition("## Warnings")[2]
    listed = set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", text, re.MULTILINE))))
    never_warnings = {"scale_stated", "scale_confirmed", "scale_measured", "scale_unknown"}
    assert listed == WORDINGS.keys() - never_warnings
