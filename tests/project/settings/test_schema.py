"""A setting is declared once."""

import inspect
import os
import subprocess
import sys
from pathlib import Path

import musicgui
from musicgui.project.settings.overrides import KEYWORDS
from musicgui.project.settings.schema import settings_at


def test_one_declaration_gives_the_toml_key_the_flag_the_study_key_and_the_form_row():
    done = subprocess.run(
        [sys.executable, "-m", "tests.project.settings.new_settings"],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr


def test_locate_takes_and_documents_every_analysis_setting_with_its_default():
    parameters = inspect.signature(musicgui.locate).parameters
    for setting in settings_at("analysis"):
        assert parameters[setting.name].default == setting.default
        assert f"\n{setting.name} : " in inspect.getdoc(musicgui.locate)


def test_no_two_flags_share_a_keyword():
    assert len(set(KEYWORDS)) == len(KEYWORDS)
