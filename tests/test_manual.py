"""The manual's files, commands and code work, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import musicgui
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.files.study_file import read_study
from tests.cli.test_cli import program

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(title for _, title, _ in blocks(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, title, text in blocks(page):
        if title:
            Path(title).write_text(text, "utf-8")
            if kind == "toml":
                assert (read_study if "vary" in text else read_scenario)(Path(title))
            elif title not in ("matrix.csv", "sources.csv"):  # a command reads those
                assert musicgui.read_measurements(title).values.size > 1
        elif kind == "sh":
            for line in text.splitlines():
                done = program(*shlex.split(line)[1:])
                assert done.returncode == 0, done.stderr
        elif kind == "python":
            Path("example.py").write_text(text, "utf-8")
            runpy.run_path("example.py", run_name="__main__")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "scripting.md").read_text("utf-8")
    assert [name for name in musicgui.__all__ if name not in text] == ["__version__"]
