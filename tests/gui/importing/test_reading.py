"""What the window does and says as it reads a file."""

from musicgui import write_far_field
from musicgui.io import reading_once
from validation.scenes import measured, sphere


def test_accepting_the_import_dialog_does_not_read_again(app, qtbot, tmp_path, monkeypatch):
    calls, read, files = [], reading_once.import_file, app.window.files
    monkeypatch.setattr(reading_once, "import_file", lambda *given: calls.append(given[0]) or read(*given))
    write_far_field(path := tmp_path / "a.csv", measured(observation=sphere(16), incidence=sphere(12), delta=0.01))
    files.open(path, review=True)
    qtbot.waitUntil(lambda: files.dialog is not None and files.dialog.accept_button.isEnabled(), timeout=30_000)
    files.dialog.accept_button.click()
    app.settled()
    assert app.window.document.scenario.source.path == path
    assert calls == [path]
