"""What a table leaves in doubt is asked in the import dialog, and can be answered there."""

import pytest

from tests.gui.importing.test_import import answer, asked, previewed


def opened(app, path):
    app.answer_files(path)
    app.do("Import data")
    return previewed(app)


def test_a_quarrel_and_a_column_of_polarisations_are_settled_at_their_fields(app, tmp_path):
    rows = [f"{pol},12,{90 * i},{90 * j},{i + 1},{j}\n" for pol in "HV" for i in range(4) for j in range(4)]
    (tmp_path / "data.csv").write_text("# k = 3\npol,k,obs_phi_deg,inc_phi_deg,re,im\n" + "".join(rows))
    dialog = opened(app, tmp_path / "data.csv")
    assert asked(app) == {"k"}
    assert "disagree" in dialog.choices.notes["k"].text()
    assert "--" not in dialog.choices.notes["k"].text()
    app.type("Wavenumber k", "12", dialog)
    assert asked(app) == {"trace"}
    answer(app, "Trace", "V")
    assert previewed(app).accept_button.isEnabled()
    dialog.reject()


@pytest.mark.parametrize(
    ("names", "row", "shown"),
    [
        ("obs_phi_deg,inc_phi_deg,re,im", "1+2i,0,1,2", "but “Observation φ” must be real"),
        ("obs_phi_deg,inc_phi_deg,re,im", "0,0,1,", "but “Real part” holds"),
        ("obs_theta_deg,inc_phi_deg,re,im", "0,0,1,2", "“Observation φ” is missing"),
    ],
)
def test_errors_name_roles_as_the_role_row_does(app, tmp_path, names, row, shown):
    (tmp_path / "data.csv").write_text(f"# k = 3\n{names}\n10,20,3,4\n{row}\n")
    dialog = opened(app, tmp_path / "data.csv")
    assert shown in dialog.problem.text()
    dialog.reject()
