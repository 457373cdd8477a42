"""Links, code pages, no console, Apple's BLAS; and work that is not done twice or waited for."""

import ntpath
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import pytest

from musicgui import (
    InputError,
    Measurements,
    Region,
    _accelerate,
    cli,
    indicator,
    locate,
    read_measurements,
    workflow,
    write_far_field,
)
from musicgui.base import abandoning
from musicgui.base.memo import Memo
from musicgui.base.parallel import cores
from musicgui.base.progress import Cancelled, silent
from musicgui.gui.shell import launch, system
from musicgui.io import reading_once
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.disk import paths
from musicgui.io.sets.listing import gathered
from musicgui.project.files.scenario_file import read_scenario, write_scenario
from musicgui.project.scenario import Scenario, Source
from validation.scenes import circle, measured, sphere

SCENE = 'k = 6\nobservation = { layout = "circle", count = 8 }\n'


@pytest.fixture
def link(tmp_path):
    """To a folder at another depth."""
    (tmp_path / "deep" / "down").mkdir(parents=True)
    try:
        (tmp_path / "link").symlink_to(tmp_path / "deep" / "down", target_is_directory=True)
    except OSError:
        pytest.skip("This account may not make links.")
    return tmp_path / "link"


def named_by(scenario):
    options = scenario.source.options
    named = scenario.source.path, options.background, options.observation, scenario.calibration
    return [each.resolve(strict=True) for each in named]


def test_a_scenario_in_a_linked_folder_finds_its_files(tmp_path, link):
    data, empty, side, rig = named = [tmp_path / name for name in ("a.csv", "b.csv", "c.csv", "d.json")]
    for each in named:
        each.touch()
        (tmp_path / "deep" / each.name).touch()  # where a plain `..` would lead
    scenario = Scenario(source=Source(data, ReadOptions(background=empty, observation=side)), calibration=rig)
    write_scenario(link / "s.toml", scenario)
    write_scenario(tmp_path / "again.toml", read_scenario(link / "s.toml"))
    for path in (link / "s.toml", link.resolve() / "s.toml", tmp_path / "again.toml"):
        assert named_by(read_scenario(path)) == named
    assert gathered([link / ".." / "a.csv"], ReadOptions())[0].samefile(link / ".." / "a.csv")


def test_paths_as_windows_wrote_them_and_a_linked_scenario(tmp_path, link):
    (data := tmp_path / "a.csv").touch()
    (link / "s.toml").write_text("[data]\nfile = '..\\a.csv'\nmembers = ['sub\\x.txt']")
    source = read_scenario(link / "s.toml").source
    assert source.path.samefile(data)
    assert source.options.members == ("sub/x.txt",)
    (tmp_path / "t.toml").write_text("data = 'a.csv'")
    (link / "t.toml").symlink_to(tmp_path / "t.toml")
    write_scenario(link / "t.toml", read_scenario(link / "t.toml"))
    assert read_scenario(tmp_path / "t.toml").source.path.samefile(data)
    for text in ('data = "C:\\data\\a.csv"', 'data = "run\\new.csv"'):
        (tmp_path / "t.toml").write_text(text)
        with pytest.raises(InputError, match=r"[Ww]rite /"):
            read_scenario(tmp_path / "t.toml")


def test_a_path_on_another_drive_stays_absolute(monkeypatch):
    rules = SimpleNamespace(**vars(ntpath) | {"realpath": ntpath.normpath})
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=rules))
    monkeypatch.setattr(paths, "Path", PureWindowsPath)
    folder = PureWindowsPath(r"C:\work\scenes")
    assert paths.written(PureWindowsPath(r"D:\data\a.csv"), folder) == "D:/data/a.csv"
    assert paths.written(PureWindowsPath(r"C:\work\data\a.csv"), folder) == "../data/a.csv"


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp932", "測定表示"), ("gbk", "测量数据"), ("cp950", "許功蓋"), ("cp1251", "Измерение"), ("cp1252", "Größe")]
    + [(each, "測定表示") for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
)
def test_an_encoding_is_told_by_the_file_that_is_named(tmp_path, encoding, word):
    (tmp_path / f"{word}.csv").touch()
    (path := tmp_path / "s.toml").write_text(f'title = "{word}"\ndata = "{word}.csv"\n', encoding)
    scenario = read_scenario(path)
    assert (scenario.title, scenario.source.path.name) == (word, f"{word}.csv")
    path.write_text(f"# {word}\n{SCENE}", encoding)
    assert read_scenario(path).scene.observation.count == 8


@pytest.mark.parametrize(("encoding", "word", "name"), [("cp932", "表示", "Shift-JIS"), ("cp1251", "Опыт", "1251")])
def test_an_ambiguous_encoding_is_named_unless_it_is_the_machines_own(tmp_path, monkeypatch, encoding, word, name):
    (path := tmp_path / "s.toml").write_text(f'title = "{word}"\n{SCENE}', encoding)
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    with pytest.raises(InputError, match=f"{name}.*as UTF-8"):
        read_scenario(path)
    monkeypatch.setattr("locale.getencoding", lambda: encoding)
    assert read_scenario(path).title == word


def test_a_failure_without_a_console_is_shown_and_logged(tmp_path, monkeypatch, private_home):
    shown = []
    (path := tmp_path / "s.toml").write_text("k = = 6")
    monkeypatch.setattr(cli.terminal, "_show", shown.append)
    monkeypatch.setattr(sys, "stderr", None)
    assert cli.main(["locate", str(path)]) == 2
    assert not shown
    assert cli.main([str(path)]) == 2
    monkeypatch.setattr(cli, "_scenario", lambda given: 1 / 0)
    assert cli.main([]) == 1
    log = (private_home / "musicgui.log").read_text("utf-8")
    for cause, message in zip(("not valid TOML", "ZeroDivisionError"), shown, strict=True):
        assert cause in message
        assert cause in log


@pytest.mark.parametrize(
    ("argv", "command", "ours"),
    [
        (["-m", "locate", "a.csv"], "python -P -m musicgui locate a.csv", True),
        (["bin/musicgui"], "python bin/musicgui", True),
        (["-m", "musicgui"], "python -m pytest musicgui", False),
        (["script.py"], "python script.py", False),
    ],
)
def test_accelerate_is_limited_in_our_programs_alone(monkeypatch, argv, command, ours):
    monkeypatch.setattr(sys, "argv", argv)
    monkeypatch.setattr(sys, "orig_argv", command.split())
    assert _accelerate.is_our_program() == ours
    monkeypatch.delenv(_accelerate.VARIABLE, raising=False)
    with _accelerate.serial_in_children():
        assert os.environ[_accelerate.VARIABLE] == "1"
    assert _accelerate.VARIABLE not in os.environ


@pytest.fixture
def readings(monkeypatch):
    calls, read = [], reading_once.import_file
    monkeypatch.setattr(reading_once, "import_file", lambda *given: calls.append(given[0]) or read(*given))
    return calls


def test_a_data_file_is_read_once_until_it_changes(tmp_path, monkeypatch, readings):
    write_far_field(data := tmp_path / "a.csv", measured(observation=sphere(8), incidence=sphere(6)))
    (path := tmp_path / "s.toml").write_text('data = "a.csv"\nregion = { step = "0.2 λ" }', "utf-8")
    monkeypatch.setattr(system, "has_display", lambda: True)
    monkeypatch.setattr(launch, "launch", lambda scenario, _: workflow.read(scenario.source, silent, Memo()) and 0)
    assert cli.main([str(path), "--step", "λ/4"]) == 0
    assert len(readings) == 1
    held = reading_once.read(data, ReadOptions())
    assert workflow.read(Source(data), silent, Memo()) is held
    assert reading_once.read(data, replace(ReadOptions(), time_convention="exp(+iwt)")) is not held
    data.write_bytes(b"")
    assert cli.main([str(data)]) == 2


def test_a_file_that_asks_is_read_once_too(tmp_path, readings):
    np.save(path := tmp_path / "a.npy", np.ones((4, 4), complex))
    for _ in range(2):
        with pytest.raises(Unanswered, match=r"^a\.npy: More"):
            reading_once.read(path, ReadOptions())
    assert len(readings) == 1


def assert_cancel_leaves(monkeypatch, owner, name, call, when=lambda *_: True):
    """`call(progress)` ends while `owner.name` is still at work on arguments that `when` accepts."""
    original, entered, released = getattr(owner, name), threading.Event(), threading.Event()

    def stuck(*given, **options):
        if when(*given):
            entered.set()
            released.wait(20)
        return original(*given, **options)

    def cancel(done, step):
        if entered.is_set():
            raise Cancelled

    monkeypatch.setattr(owner, name, stuck)
    with pytest.raises(Cancelled):
        call(cancel)
    [thread] = abandoning._still_running()
    released.set()
    thread.join()


@pytest.mark.parametrize("call", [locate, indicator])
def test_cancel_does_not_wait_for_a_decomposition(monkeypatch, call):
    data, region = measured(observation=sphere(16), incidence=sphere(12), delta=0.01), Region([-1, 1] * 3, 0.5)
    expected = indicator(data, region)
    monkeypatch.setattr(abandoning, "LARGE", 1)
    np.testing.assert_array_equal(indicator(data, region), expected)
    assert_cancel_leaves(
        monkeypatch,
        np.linalg,
        "svd",
        lambda cancel: call(data, region, progress=cancel),
        when=lambda matrix: matrix.shape == (16, 12),
    )


def test_cancel_does_not_wait_for_the_fit_of_a_long_sweep(monkeypatch):
    k, ring = np.linspace(3, 6, 800), circle(60)
    values = np.exp(-2j * np.outer(k, ring @ [0.3, 0.2, 0]))
    data = Measurements(values, ring, -ring, k, pairs=np.column_stack([np.arange(60)] * 2))
    region = Region([-1, 1, -1, 1, 0, 0], 0.1)
    assert_cancel_leaves(monkeypatch, np.linalg, "solve", lambda cancel: locate(data, region, progress=cancel))


def test_cancel_does_not_wait_for_a_large_array_to_unpack(tmp_path, monkeypatch):
    np.savez(path := tmp_path / "a.npz", F=np.full((100, 100), 1j), k=6, obs=sphere(100), inc=sphere(100))
    assert_cancel_leaves(
        monkeypatch, np.lib.format, "read_array", lambda cancel: read_measurements(path, progress=cancel)
    )


def test_an_error_of_abandonable_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        abandoning.abandonable(lambda report: 1 / 0, abandoning.LARGE, silent, "")


@pytest.mark.skipif(sys.platform == "darwin", reason="There the call is waited for.")
def test_a_call_that_was_left_behind_neither_delays_nor_crashes_the_exit():
    script = """if True:
        import sys, numpy
        from musicgui.base.abandoning import abandonable
        matrix, polls = numpy.ones((1500, 1500)), iter(range(10))
        def work(report):
            while True:
                matrix @ matrix
        print("kept")
        abandonable(work, matrix.size, lambda *_: next(polls, None) is None and sys.exit(7), "")
    """
    ended = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, timeout=60, cwd=Path(__file__).parents[1]
    )
    assert (ended.returncode, ended.stdout.strip(), ended.stderr) == (7, b"kept", b"")


THREADS_IN_TURN = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from musicgui.base.parallel import serial_blas

def on(thread, step):
    thread.submit(step).result()
    print(max(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"))

first, second = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
for enters, leaves in [(first, first), (second, second), (first, second)]:
    on(enters, serial_blas.__enter__)
    on(leaves, serial_blas.__exit__)
"""


@pytest.mark.skipif(sys.platform == "darwin" or cores() < 2, reason="BLAS has no second thread that can be stopped")
def test_any_thread_can_limit_blas_and_any_can_free_it():
    """Spinning BLAS threads make the fit several times slower on a busy machine."""
    settings = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", THREADS_IN_TURN], env=settings, text=True)
    assert printed.split() == ["1", "2"] * 3
