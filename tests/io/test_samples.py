"""Every sample file gives its answer from the command line."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import indicator, read_far_field
from musicgui.analysis.truth import match
from musicgui.cli import main
from validation.scenes import CYLINDERS, DIALECT_SCENE, DIALECTS, TANK, THREE, dialect_options, sample

IN_TANK = ["--region", *map(str, TANK.bounds), "--step", "0.002"]


@pytest.fixture
def run(capsys):
    def located(name, *flags):
        assert main(["locate", str(sample(name)), "--json", *flags]) == 0
        answer = json.loads(capsys.readouterr().out)
        return [each for each in answer["scatterers"] if each["confident"]], " ".join(answer["warnings"])

    return located


def are_at(found, truth, within):
    return len(found) == len(truth) == len(match(np.array([each["position"] for each in found]), truth, within)[0])


@pytest.mark.parametrize("name", DIALECTS)
def test_each_dialect_gives_the_same_matrix_and_scatterers(name, run):
    options = dialect_options(name)
    data, plain = read_far_field(sample(f"dialects/{name}"), **options), read_far_field(sample("dialects/plain.csv"))
    for attribute in ("values", "observation", "incidence", "k"):
        assert_allclose(getattr(data, attribute), getattr(plain, attribute), atol=2e-6)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    found, _ = run(f"dialects/{name}", *flags, "--region", *["-1", "1"] * 3, "--step", "0.05")
    assert are_at(found, DIALECT_SCENE, 0.005)
    assert_allclose([each["alpha"] for each in found], [[-1.2, 0], [-1.5, 0], [-1.8, -0.2]], atol=0.02)


def test_the_solver_export_lists_all_that_is_missing(capsys):
    assert main(["locate", str(sample("dialects/solver_export.csv"))]) == 2
    message = capsys.readouterr().err
    assert all(words in message for words in ("--speed", "WaveTheta", "--incidence-sense", "--time-convention"))


def test_the_papers_scene_as_a_matlab_matrix(run):
    found, warnings = run(
        "dialects/circle_matlab.csv", "--k", "6.283185307", "--observation", "circle", "--incidence", "circle"
    )
    assert are_at(found, THREE, 0.02)
    assert "rows were taken as observation" in warnings


@pytest.mark.parametrize("frequencies", [["2GHz"], ["3e9"], ["2e9", "3e9"]])
def test_fresnels_two_cylinders(frequencies, run):
    assert are_at(run("fresnel/twodielTM_8f.txt", *IN_TANK, "--frequency", *frequencies)[0], CYLINDERS, 0.003)


def test_from_6_ghz_they_are_the_same_two_as_bodies(run):
    found, warnings = run("fresnel/twodielTM_8f.txt", *IN_TANK, "--frequency", "7e9")
    assert are_at(found, CYLINDERS, 0.002)
    assert "Scatterers 1, 2 are extended" in warnings


@pytest.mark.parametrize(("frequency", "least", "most"), [("4e9", 52, 64), ("16e9", 1, 1)])
def test_fresnels_corrupt_samples_are_counted(frequency, least, most, run):
    warnings = run("fresnel/twodielTM_4f.txt", *IN_TANK, "--frequency", frequency, "--no-fit")[1]
    assert least <= int(warnings.split(" gross outlier")[0].split()[-1]) <= most


@pytest.mark.parametrize("flags", [[], ["--keep-outliers"]])
def test_corrupt_samples_give_no_confident_ghost_at_the_origin(flags, run):
    found, _ = run("fresnel/twodielTM_4f.txt", *IN_TANK, "--frequency", "4e9", *flags)
    assert all(np.linalg.norm(each["position"]) > 0.02 for each in found)


def test_the_extended_target_of_2005(run):
    found, warnings = run("fresnel/FoamDielIntTM.exp", *IN_TANK, "--frequency", "2e9")
    assert are_at(found, np.array([[-0.005, 0, 0]]), 0.003)
    assert "extended" in warnings
    volume = indicator(read_far_field(sample("fresnel/FoamDielIntTM.exp"), frequency=2e9), TANK)
    brightest = [
        axis[index] for axis, index in zip(TANK.axes, np.unravel_index(volume.argmax(), volume.shape), strict=True)
    ]
    assert_allclose(brightest, [-0.005, 0, 0], atol=0.002)


def test_a_fresnel_file_is_recognised_under_any_name_and_without_its_header(tmp_path):
    original = sample("fresnel/twodielTM_8f.txt")
    (tmp_path / "data.csv").write_text("".join(original.read_text().splitlines(True)[10:]))
    assert np.array_equal(read_far_field(tmp_path / "data.csv").values, read_far_field(original).values, equal_nan=True)
