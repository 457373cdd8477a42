from tests.gui.importing.test_import import answer, asked, previewed
from tests.support import solver_files


def test_the_dialog_asks_which_polarisation(app, tmp_path):
    (tmp_path / "two.ffe").write_text(solver_files.feko(cross=0.5))
    app.answer_files(tmp_path / "two.ffe")
    app.do("Import data")
    app.type("Speed [m/s]", "299792458", previewed(app))
    assert asked(app) == {"trace"}
    answer(app, "Trace", "Ephi")
    assert not asked(app)
    assert previewed(app).accept_button.isEnabled()
