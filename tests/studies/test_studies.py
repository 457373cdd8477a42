import csv
import multiprocessing
import subprocess
import sys
import time
import tracemalloc
from contextlib import ExitStack

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, run_study
from musicgui.base.progress import Cancelled
from musicgui.cli import main
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario, write_scenario
from musicgui.project.files.study_file import Study, read_study, write_study
from musicgui.project.scenes.error_bounds import error_bounds
from musicgui.studies import summary, trials
from musicgui.studies.trials import Row
from tests.support.driver import FLAT, SKEWED
from validation.bounds import cramer_rao
from validation.scenes import BOX, PLANE, SKEW, SKEW_ALPHA, measured, sphere

STUDY = """format = 1
scenario = "scene.toml"
trials = 6
vary = { "noise.delta" = [0.1, 3], observation.count = [12, 20] }
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_scenario(folder / "scene.toml", FLAT)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


@pytest.fixture(scope="module")
def expected(study):
    run_study(study, study.with_suffix(".csv"), workers=1)
    return study.with_suffix(".csv").read_text()


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out.csv"


def once_at(share, act):
    """A progress callback that acts one time, part of the way through."""
    acts = [act]
    return lambda done, step: acts.pop()() if acts and done > share else None


def cancel():
    raise Cancelled


def test_there_is_a_row_for_each_setting_trial_and_method(expected):
    rows = list(csv.DictReader(expected.splitlines()))
    assert list(rows[0])[:7] == ["noise.delta", "observation.count", "trial", "method", "found", "false", "rms_error"]
    assert (len(rows), len({row["seed"] for row in rows})) == (4 * 6 * 3, 4 * 6)
    assert {row["found"] for row in rows if (row["noise.delta"], row["method"]) == ("0.1", "fit")} == {"3"}
    assert np.mean([int(row["found"]) for row in rows if row["noise.delta"] == "3"]) < 1


def test_two_processes_give_the_same_rows(study, expected, output, capsys):
    assert main(["study", str(study), "-o", str(output), "--workers", "2"]) == 0
    assert output.read_text() == expected
    assert "Cramér–Rao bound" in capsys.readouterr().out


def test_a_killed_worker_changes_nothing(study, expected, output):
    run_study(study, output, workers=2, progress=once_at(0.2, lambda: multiprocessing.active_children()[0].kill()))
    assert output.read_text() == expected
    assert not multiprocessing.active_children()


def test_a_cancelled_study_resumes_even_from_a_torn_line(study, expected, output, monkeypatch):
    with pytest.raises(Cancelled):
        run_study(study, output, workers=2, progress=once_at(0.4, cancel))
    kept = len(output.read_text().splitlines()) // 3
    output.write_text(output.read_text()[:-20])
    ran, original = [], trials.Trial.run
    monkeypatch.setattr(trials.Trial, "run", lambda *arguments: ran.append(1) or original(*arguments))
    run_study(study, output, workers=1)
    assert output.read_text() == expected
    assert 0 < len(ran) == 24 - kept + 1 < 20


def test_a_killed_program_resumes(study, expected, output):
    with subprocess.Popen([sys.executable, "-m", "musicgui", "study", study, "-o", output, "--workers", "2"]) as child:
        while child.poll() is None and not (output.exists() and output.read_text().count("\n") > 6):
            time.sleep(0.01)
        child.kill()
    run_study(study, output, workers=1)
    assert output.read_text() == expected


def test_dask_gives_the_same_rows_even_when_a_worker_is_killed(study, expected, output, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    local = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # it still serves a few routes
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=local, **options) as cluster, ExitStack() as stack:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += [
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--nthreads",
            "1",
            "--local-directory",
            tmp_path,
        ]
        workers = [stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        cluster.wait_for_workers(2, timeout=120)
        run_study(study, output, scheduler=cluster.scheduler_address, progress=once_at(0.2, workers[0].kill))
        assert workers[0].wait(10) != 0
    assert output.read_text() == expected


def test_without_dask_the_message_says_how_to_install_it(study, output, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        run_study(study, output, scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize(("old", "new"), [("6", "7"), ("0.1", "0.2"), ("noise.delta", "k")])
def test_a_changed_study_is_not_mixed_in(study, expected, output, old, new):
    output.write_text(expected)
    (changed := study.with_name("changed.toml")).write_text(STUDY.replace(old, new))
    with pytest.raises(InputError, match="changed study"):
        run_study(changed, output)
    assert output.read_text() == expected


def test_a_failing_trial_is_retried_then_reported_and_later_made_up(study, expected, output, monkeypatch, capsys):
    attempts, original = [], trials.Trial.run

    def flaky(trial, progress):
        if trial.setting == (0, 0) and trial.number < 2:
            attempts.append(trial.number)
            if trial.number or attempts.count(0) == 1:
                raise OSError("cosmic ray")
        return original(trial, progress)

    with monkeypatch.context() as patch:
        patch.setattr(trials.Trial, "run", flaky)
        assert main(["study", str(study), "-o", str(output), "--workers", "1"]) == 1
    assert (attempts, output.read_text().count("cosmic ray")) == ([0, 0, 1, 1, 1], 3)
    assert "1 trials failed" in capsys.readouterr().err
    run_study(study, output, workers=1)
    assert output.read_text() == expected


def test_waiting_trials_take_no_memory(study, output):
    (large := study.with_name("large.toml")).write_text(STUDY.replace("6", "2000000"))
    tracemalloc.start()
    with pytest.raises(Cancelled):
        run_study(large, output, workers=2, progress=once_at(1e-7, cancel))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6  # under five bytes a trial


@pytest.mark.parametrize(
    ("vary", "check"),
    [
        (
            {"separation": [0.25]},
            lambda s: (
                np.isclose(np.linalg.norm(s.positions[0] - s.positions[1]), 0.25)
                and np.allclose(s.positions.sum(0), SKEW.sum(0))
            ),
        ),
        ({"scatterers.count": [2]}, lambda s: len(s.scatterers) == 2),
        (
            {"scatterers.2.radius": [0.1], "scatterers.3.z": [5]},
            lambda s: (s.scatterers[1].given_as, s.positions[2, 2]) == ("radius", 5),
        ),
        ({"scatterers.alpha": [["1i", 2, 3]]}, lambda s: [p.strength for p in s.scatterers] == [1j, 2, 3]),
        ({"wavelength": [2]}, lambda s: s.wave.k == np.pi),
        ({"incidence.count": [5]}, lambda s: [len(side) for side in s.apertures()] == [32, 5]),
    ],
)
def test_what_can_be_varied(vary, check, tmp_path):
    write_study(tmp_path / "a.toml", Study(SKEWED, vary))
    assert check(read_study(tmp_path / "a.toml").scenario_at((0,) * len(vary)).scene)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"noise.detla": [1]}, "'noise.delta'"),
        ({"noise.delta": [-1]}, "noise.delta = -1"),
        ({"k": [1, 1]}, "once"),
        ({}, "one or two"),
        ({"scatterers.9.x": [1]}, "only 3"),
    ],
)
def test_a_bad_study_is_refused_before_any_trial(vary, message):
    with pytest.raises(InputError, match=message):
        Study(SKEWED, vary)


def test_eight_studies_ship():
    assert [read_study(path).size > 2 for path in examples.studies()] == [True] * 8


def test_the_intervals_cover_the_true_rates():
    generator, plan, hits = np.random.default_rng(0), Study(SKEWED, {"k": [1]}, methods=("fit",)), []
    for _ in range(300):
        draws = zip(
            3 * generator.binomial(1, 0.7, 40), generator.poisson(0.2, 40), generator.chisquare(9, 40) / 9, strict=True
        )
        rows = [Row((0,), i, "fit", found, false, np.sqrt(square)) for i, (found, false, square) in enumerate(draws)]
        intervals = summary.summarise(plan, rows)[0].intervals.values()
        hits.append([each.low <= true <= each.high for each, true in zip(intervals, (0.7, 0.2, 1), strict=True)])
    assert_allclose(np.mean(hits, axis=0), 0.955, atol=0.04)


def test_the_error_bounds_are_cramer_raos_and_mark_the_hopeless():
    variance = 2 / 3 * (0.02 * np.abs(measured().values).max()) ** 2
    assert_allclose(
        error_bounds(SKEWED.scene, BOX).bound,
        np.linalg.norm(cramer_rao(SKEW, SKEW_ALPHA, sphere(32), variance), axis=1),
        rtol=1e-4,
    )
    assert error_bounds(read_scenario(examples.paper()[11]).scene, PLANE).hidden.tolist() == [
        True,
        True,
        True,
        False,
        True,
        True,
    ]
    assert not error_bounds(read_scenario(examples.paper()[5]).scene, PLANE).hidden.any()
