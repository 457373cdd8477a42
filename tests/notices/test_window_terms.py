"""The command line and the window each word a message's parts, and neither touches its literal text."""

import pickle

import pytest

from musicgui import read_measurements
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment, Key, Location, Message, Option, Phrase, Pointer, Role
from musicgui.io.choices.questions import Unanswered, ask
from musicgui.notices import WINDOW, word
from musicgui.notices.window_terms import fields_named, in_window
from musicgui.project.settings.schema import in_editor

LOOKALIKES = ["scan --final 2.csv", "obs_x.csv", "--speed", "give --k 3, re and im", r"C:\tx_data\rx_one", "angle_unit"]


@pytest.mark.parametrize(
    ("part", "flags", "window"),
    [
        (Option("speed", "give"), "give --speed", "set “Speed”"),
        (
            Option("angle_unit", "Give", ("deg", "rad")),
            "Give --angle-unit deg or rad",
            "Set “Angles” to “Degrees” or “Radians”",
        ),
        (
            Option("time_convention", "add", ("exp(+iwt)",)),
            "add --time-convention 'exp(+iwt)'",
            "set “Time convention” to “exp(+iωt)”",
        ),
        (Option("variable", "Give", placeholder="NAME"), "Give --variable NAME", "Set “Array”"),
        (Option("variable", "with", ("run1.F",)), "with --variable run1.F", "with “Array” set to run1.F"),
        (Option("k", "leave out"), "leave out --k", "clear “Wavenumber k”"),
        (Option("columns"), "--column", "the table's Role row"),
        (Assignment({3: "magnitude_db"}, "give"), "give --column 3=magnitude_db", "set column 3 to “Magnitude in dB”"),
        (
            Assignment({2: "re", 3: "im"}, "with"),
            "with --column 2=re --column 3=im",
            "by setting column 2 to “Real part” and column 3 to “Imaginary part”",
        ),
        (Assignment({None: None}, "with"), "with --column NAME=ROLE", "in the table's Role row"),
        (Role("obs_phi"), "obs_phi", "“Observation φ”"),
        (Phrase("|alpha|", "|α|"), "|alpha|", "|α|"),
    ],
)
def test_each_part_has_two_wordings(part, flags, window):
    error = InputError("a: ", part, ".")
    assert (str(error), in_window(error)) == (f"a: {flags}.", f"a: {window}.")


@pytest.mark.parametrize("text", LOOKALIKES)
def test_literal_text_survives_nesting_and_pickling(text):
    inner = InputError(f"{text} is odd; ", Option("speed", "give"))
    error = pickle.loads(pickle.dumps(InputError(f"{text}: " + Message(inner) + ".")))
    assert str(error) == f"{text}: {text} is odd; give --speed."
    assert in_window(error) == f"{text}: {text} is odd; set “Speed”."
    assert fields_named(error) == {"speed"}
    assert in_window(text) == in_window(ValueError(text)) == text


def test_a_question_at_its_field_does_not_point_there():
    error = ask("trace", "Which: --k, b?", Pointer("Pick one ", Option("trace", "with")), " Or turn it.", choices="ab")
    question = pickle.loads(pickle.dumps(error)).questions["trace"]
    assert (question, question.choices) == ("Which: --k, b? Pick one with --trace. Or turn it.", ("a", "b"))
    assert in_window(question) == "Which: --k, b? Pick one with “Trace”. Or turn it."
    assert in_window(question, "trace") == "Which: --k, b? Or turn it."
    assert fields_named(question) == {"trace"}


def test_several_questions_keep_their_parts_behind_the_files_name(tmp_path):
    (path := tmp_path / "scan --final 2.csv").write_text("1+2i,2+1i,5i\n3+1i,1-4i,2\n7i,1,1+1i\n")
    with pytest.raises(Unanswered) as caught:
        read_measurements(path)
    assert str(caught.value).startswith("scan --final 2.csv: More is needed.\n- ")
    assert fields_named(caught.value) >= {"k", "observation", "incidence"}
    assert in_window(caught.value).count("--") == 1


def test_a_notice_words_a_message_among_its_facts_and_leaves_the_other_facts():
    cause = Message("'--k' is unclear; ", Option("distance", "give"), ".")
    nested = Finding("in_background", finding=Finding("setting_unused", cause=cause))
    assert word(nested).startswith("Background: '--k' is unclear; give --distance.")
    assert word(nested, WINDOW).startswith("Background: '--k' is unclear; set “Distance”.")
    assert "a --speed 2" in word(Finding("columns_passed_over", names="a --speed 2"), WINDOW)


@pytest.mark.parametrize("text", [*LOOKALIKES, "noise.delta: k = 3", "The delay.csv"])
def test_a_form_titles_settings_and_leaves_text_that_looks_like_them(text):
    error = InputError(Location("noise.delta"), Location("noise"), Key("k"), f" must be a number; got {text}.")
    assert str(error) == in_window(error) == f"noise.delta: noise: k must be a number; got {text}."
    assert in_editor(error) == f"“Noise δ”: “Wavenumber k” must be a number; got {text}."
    assert in_editor(InputError(text)) == text
