"""Declare three settings that the program lacks, then check all that must follow from the declarations alone.

The schema is built on import, so `test_schema.py` runs this in a process of its own.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from musicgui.analysis import settings
from musicgui.units.quantities import LENGTH
from musicgui.units.setting import setting


@dataclass(frozen=True)
class Extended(settings.Analysis):
    quota: int | None = setting(None, "Quota", "At most 5 %.", since=3, flag="--quota N", empty="any", study=(1, 2))
    pins: tuple[tuple[float, float, float], ...] = setting((), "Pins", since=3, flag="--pin X Y Z", dimension=LENGTH)
    muted: tuple[int, ...] = setting((), "Muted", since=3, flag="--mute N")


def check():
    from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

    from musicgui.cli import arguments
    from musicgui.gui.editor.analysis_rows import AnalysisRows
    from musicgui.gui.widgets.fields import Form
    from musicgui.project.files.scenario_file import from_table, to_table
    from musicgui.project.files.study_file import Study, keys_for
    from musicgui.project.scenario import Point, Scenario, Scene
    from musicgui.project.settings.conversion import converted
    from musicgui.project.settings.measures import units_of

    plain = Scenario(Scene(scatterers=(Point((0.0, 0.0, 0.0)),)), unit="mm")
    wanted = replace(plain, analysis=Extended(quota=2, pins=((10, -2, 0), (4, 5, 6)), muted=(3, 7)))

    # The TOML key. A scenario that does not use it keeps its format, and so its fingerprint.
    table = to_table(wanted, None)
    assert (table["format"], table["analysis"]) == (3, {"quota": 2, "pins": [[10, -2, 0], [4, 5, 6]], "muted": [3, 7]})
    assert from_table(table, Path()) == wanted
    assert (to_table(plain, None)["format"], "analysis" in to_table(plain, None)) == (1, False)
    assert converted(wanted, "cm").analysis.pins[0] == (1, -0.2, 0)

    # The flag.
    flags = "--quota 2 --pin 1cm -2 0 --pin 4 5 6 --mute 3 7"
    assert arguments.applied(plain, arguments.parse(["locate", "a.toml", *flags.split()])) == wanted
    assert "--quota N At most 5 %." in " ".join(arguments._parser("locate").format_help().split())

    # The study key.
    assert "analysis.quota" in keys_for(plain.scene)
    assert Study(plain, {"analysis.quota": [1, 4]}).scenario_at((1,)).analysis.quota == 4

    # The form row.
    application, panel, edits = QApplication([]), QWidget(), [plain]
    form = Form(panel, lambda: edits[-1], lambda scenario, name: edits.append(scenario), lambda: units_of(plain))
    AnalysisRows(form, None, None)
    rows = {row.accessibleName(): row for row in panel.findChildren(QLineEdit)}
    for title, text in {"Quota": "2", "Pins": "10 -2 0; 4 5 6 mm", "Muted": "3, 7"}.items():
        rows[title].setText(text)
        rows[title].finish()
    form.refresh()
    assert edits[-1] == wanted
    assert (form.layout.labelForField(rows["Pins"]).text(), rows["Muted"].text()) == ("Pins [mm]", "3; 7")
    application.quit()


if __name__ == "__main__":
    settings.Analysis = Extended
    check()
