"""The examples in the docstrings of the functions that simulate, locate and run studies."""

import doctest

import pytest

import musicgui

NAMES = "simulate simulate_traces indicator locate locate_series run_study write_calibration"


@pytest.mark.parametrize("name", NAMES.split())
def test_the_example_runs_as_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(musicgui, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, bool(attempted)) == (0, True)
