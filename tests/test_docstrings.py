"""Every public name has a numpydoc docstring, whose example runs as shown."""

import doctest
import inspect
import re

import pytest

import musicgui

NAMES = [name for name in musicgui.__all__ if name != "__version__"]


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_names_every_argument(name):
    public = getattr(musicgui, name)
    summary, *_ = inspect.getdoc(public).splitlines()
    assert summary.endswith(".")
    if not (isinstance(public, type) and issubclass(public, Exception)):
        assert re.search(r"^(Parameters|Attributes)\n-+$", inspect.getdoc(public), re.MULTILINE)
        assert set(inspect.signature(public).parameters) <= set(re.findall(r"\w+", public.__doc__))


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_as_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(musicgui, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, bool(attempted)) == (0, True)
