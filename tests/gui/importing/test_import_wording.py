"""File names and cells that look like flags or roles reach the dialog and the banner unchanged."""

import pytest

from musicgui.io.choices.options import ReadOptions
from musicgui.project.files.scenario_file import write_scenario
from musicgui.project.scenario import Scenario, Source
from tests.gui.importing.test_import_doubts import opened

HEADER = "obs_phi_deg,src_phi_deg,re,im\n"
ROWS = "".join(f"{a},{b},{1 + a / 90},{b / 70}\n" for a in range(0, 360, 60) for b in range(0, 360, 90))


@pytest.mark.parametrize("name", ["scan --final 2.csv", "obs_x.csv"])
def test_the_dialog_and_the_banner_quote_a_name_and_a_cell(app, tmp_path, name):
    (path := tmp_path / name).write_text("# k = 3\n" + HEADER + ROWS + "0,45,--speed,1\n")
    dialog = opened(app, path)
    assert dialog.problem.text().startswith(f"{name}: Line 27")
    assert "'--speed'" in dialog.problem.text()
    assert not dialog.choices.rows["delay"].isVisible()
    dialog.reject()

    path.write_text("# k = 3\n" + HEADER + ROWS)
    write_scenario(tmp_path / "a.toml", Scenario(source=Source(path, ReadOptions(delay=1.0))))
    app.open(tmp_path / "a.toml")
    app.qtbot.waitUntil(lambda: bool(app.message))
    assert f"{name}: “Delay” is for time traces" in app.message


def test_a_question_quotes_cells_that_look_like_flags(app, tmp_path):
    rows = "".join(f"{label},{row}\n" for label in ("a --speed", "obs_x") for row in ROWS.split())
    (tmp_path / "data.csv").write_text("# k = 3\npol," + HEADER + rows)
    dialog = opened(app, tmp_path / "data.csv")
    assert (
        dialog.choices.notes["trace"].text().endswith("a --speed, obs_x. To average them, set column 1 to “Not used”.")
    )
    dialog.reject()
