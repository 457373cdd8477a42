import errno
import os
import pickle
import sys
from concurrent.futures import Future
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from musicgui import InputError, __version__, run_study
from musicgui.cli import main
from musicgui.io.disk import files
from musicgui.studies import cluster, locked_file
from musicgui.studies.locked_file import LockedFile

SAVED = Path(__file__).parents[1] / "saved"
STUDY = SAVED / "study-1.toml"
RELEASED = (SAVED / "study-1.csv").read_text()
OTHER = RELEASED.replace("study\n", "study,version\n").replace("ed6\n", "ed6,0.9.1\n")


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out.csv"


@pytest.mark.parametrize(("text", "maker"), [(RELEASED, "earlier method"), (OTHER, "musicgui 0.9.1")], ids=["1", "2"])
def test_another_versions_file_is_kept_if_finished_and_refused_if_not(text, maker, output, capsys, caplog):
    output.write_text(text)
    assert main(["study", str(STUDY), "-o", str(output)]) == 0
    assert run_study(STUDY, output)[0]["rms_error"] == pytest.approx(0.00105844)
    assert maker in capsys.readouterr().err
    assert maker in caplog.text
    assert output.read_text() == text
    output.write_text(text[:-20])
    with pytest.raises(InputError, match=f"unfinished.*{maker}.*delete"):
        run_study(STUDY, output)
    assert output.read_text() == text[:-20]


def test_the_saved_file_with_versions_opens_whole(output):
    output.write_text(text := (SAVED / "study-2.csv").read_text())
    assert [each["trials"] for each in run_study(STUDY, output, workers=1)] == [1] * 6
    assert output.read_text() == text


@pytest.mark.parametrize("released", [False, True])
def test_a_late_worker_of_another_version_ends_the_run_and_gives_no_row(released, output, monkeypatch):
    futures = []

    def submit(call, parcel, pure):
        futures.append(future := Future())
        with monkeypatch.context() as patch:
            if len(futures) > 1:
                patch.setattr(cluster, "__version__", "0.9.1")
                parcel = parcel.replace(b"studies.cluster", b"studies.lacking") if released else parcel
            try:
                future.set_result(call(parcel))
            except ImportError as error:
                future.set_exception(pickle.loads(pickle.dumps(error)))
        return future

    client = SimpleNamespace(status="running", nthreads=lambda: {"a": 1}, submit=submit, close=lambda: None)
    client.run = lambda *_, **__: {"a": __version__, "b": "0.9.1"}
    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(Client=lambda *_, **__: client))
    with pytest.raises(InputError, match=r"\(b has 0.9.1\)"):
        run_study(STUDY, output, scheduler="mock")
    assert [line.split(",")[-1] for line in output.read_text().splitlines()] == ["version"] + [__version__] * 3


@pytest.mark.parametrize("mocked", [False, True])
def test_a_second_run_is_locked_out_on_windows_too(mocked, output, monkeypatch):
    held = set()

    def locking(descriptor, mode, count):
        place = os.lseek(descriptor, 0, os.SEEK_CUR)
        if (place in held) == (mode == "lock"):
            raise PermissionError(errno.EACCES, "Permission denied")
        held.symmetric_difference_update({place})

    if mocked:
        monkeypatch.setattr(locked_file, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="free"))
    with closing(LockedFile(output)) as first:
        first.append(b"a\nb\nc")
        with pytest.raises(InputError, match="Another run"):
            LockedFile(output)
        assert (len(held), output.read_bytes()) == (mocked, b"a\nb\nc")
    with closing(LockedFile(output)) as second:
        assert second.lines_under(b"a\n") == b"b\n"


def test_a_file_that_excel_holds_is_not_called_read_only(output, monkeypatch):
    def deny(path, *_, **__):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    def deny_replacing(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), 5, str(target))

    output.write_text("before")
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    for owner, name, mock, write, cause in [
        (os, "replace", deny_replacing, lambda: files.save_text(output, "after"), "such as Excel"),
        (Path, "open", deny, lambda: LockedFile(output), "such as Excel"),
        (Path, "touch", deny, lambda: files.save_text(output, "after"), "read-only"),
        (os, "access", lambda *_: False, lambda: files.save_text(output, "after"), "read-only"),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, mock)
            with pytest.raises(InputError, match=cause):
                write()
    assert output.read_text() == "before"
