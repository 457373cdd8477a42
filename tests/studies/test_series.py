import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import musicgui
from musicgui.base.progress import silent
from musicgui.cli import main
from musicgui.studies import pools, series
from musicgui.studies.series import Entry

FLAGS = ["--region", "-1", "1", "-1", "1", "0", "0", "--step", "0.1", "--no-self-calibration"]
TRUTH = {"a.csv": [[0.5, 0.2, 0], [-0.4, -0.3, 0]], "b.csv": [[-0.1, 0.6, 0]], "none.csv": []}


def write(name, positions):
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    values = np.random.default_rng(0).normal(size=(14, 14, 2)) @ [1e-5, 1e-5j]
    if positions:
        values += musicgui.far_field(positions, [-1.2] * len(positions), 2 * np.pi, ring, ring)
    musicgui.write_far_field(name, musicgui.FarField(values, ring, ring, 2 * np.pi))


def rows():
    return list(csv.DictReader(Path("out.csv").read_text("utf-8").splitlines()))


def locate(*words):
    return main(["locate", *words, *FLAGS])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, positions in TRUTH.items():
        write(name, positions)


@pytest.fixture
def ran(monkeypatch):
    """The files that were worked on, in this process."""
    names, original = [], Entry.run
    monkeypatch.setattr(series, "open_pool", lambda *_: pools.InProcess(silent))
    monkeypatch.setattr(Entry, "run", lambda self, progress: names.append(self.name) or original(self, progress))
    return names


class Deadly(Entry):
    def run(self, progress):
        return os._exit(1) if self.name == "deadly.csv" else super().run(progress)


def test_bad_files_cost_no_other_even_if_they_kill_the_worker(monkeypatch):
    monkeypatch.setattr(series, "Entry", Deadly)
    Path("bad.csv").write_text("nonsense\n")
    names = ["deadly.csv", "a.csv", "bad.csv", "missing.csv", "none.csv", "b.csv"]
    assert locate(*names, "-o", "out.csv", "--workers", "1") == 1
    assert [row["file"] for row in rows()] == [*names[:2], *names[1:]]
    assert [bool(row["failure"]) for row in rows()] == [True, False, False, True, True, False, False]
    assert "died" in rows()[0]["failure"]
    for name, truth in TRUTH.items():
        found = [[float(row[x]) for x in "xyz"] for row in rows() if (row["file"], row["confident"]) == (name, "true")]
        np.testing.assert_allclose(sorted(found), sorted(truth), atol=1e-3)


def test_a_series_resumes_and_takes_only_rows_that_still_hold(ran, monkeypatch):
    def redone(*flags):
        ran.clear()
        assert locate("*.csv", "-o", "out.csv", *flags) == 0
        return ran

    assert redone() == list(TRUTH)
    whole = Path("out.csv").read_bytes()
    assert redone() == []
    Path("out.csv").write_bytes(b"".join(whole.splitlines(keepends=True)[:3])[:-5])  # within a.csv's second row
    assert redone() == list(TRUTH)
    assert Path("out.csv").read_bytes() == whole
    before = Path("b.csv").stat()
    write("b.csv", [[0.3, 0.3, 0]])
    os.utime("b.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert redone() == ["b.csv"]
    assert float(rows()[2]["x"]) == pytest.approx(0.3, abs=1e-3)
    assert redone("--no-fit") == list(TRUTH)
    monkeypatch.setattr(series, "__version__", "9.0.0")
    assert redone("--no-fit") == list(TRUTH)


def test_no_input_and_no_unrelated_file_is_overwritten(ran):
    assert locate("b.csv", "-o", "out.csv") == 0
    Path("set").mkdir()
    before = {path: path.read_bytes() for path in Path().glob("*.csv")}
    for words in (
        "a.csv b.csv -o a.csv",
        "a.csv -o b.csv",
        "a.csv -o out.csv",
        "set -o set/t.csv",
        "a.csv b.csv --json",
    ):
        assert locate(*words.split()) == 2
    assert {path: path.read_bytes() for path in Path().rglob("*.csv")} == before


def test_the_table_is_printed_or_returned(ran, capsys):
    assert locate("b.csv", "missing.csv") == 1
    titles, found, failed = capsys.readouterr().out.splitlines()
    assert (titles.split()[2], float(found.split()[2])) == ("x", pytest.approx(-0.1, abs=1e-3))
    assert "does not exist" in failed
    region = musicgui.Region((-1, 1, -1, 1, 0, 0), 0.1)
    fresh, resumed = (musicgui.locate_series(["b.csv"], "out.csv", region=region, fit=False) for _ in range(2))
    assert fresh == resumed
    assert fresh[0]["y"] == pytest.approx(0.6, abs=0.02)
    with pytest.raises(musicgui.InputError, match="'rank'"):
        musicgui.locate_series(["b.csv"], rnak=2)


def test_the_saved_table_is_recognised(ran):
    shutil.copy(Path(__file__).parents[1] / "saved" / "series-1.csv", "out.csv")
    assert locate("b.csv", "-o", "out.csv") == 0
    assert [row["file"] for row in rows()] == ["b.csv"]


def test_the_table_takes_no_other_formats_name(ran, capsys):
    assert locate("a.csv", "-o", "found.mat") == 2
    assert "name it found.csv" in capsys.readouterr().err
    assert not Path("found.mat").exists()
