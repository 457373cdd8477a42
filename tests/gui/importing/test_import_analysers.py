from tests.gui.importing.test_import import answer, asked, previewed
from validation.scenes import sample


def test_ports_are_placed_and_their_reflections_can_be_kept(app):
    app.open(sample("user_files/ring.s16p"))
    assert asked(app) == {"speed", "observation", "incidence"}
    app.type("Speed [m/s]", "299792458", previewed(app))
    for side in ("Observation", "Incidence"):
        answer(app, side, "Evenly on a circle in z = 0")
    answer(app, "Reflections", "Keep")
    assert not asked(app)
    assert previewed(app).accept_button.isEnabled()
    previewed(app).reject()
