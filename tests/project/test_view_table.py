import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from musicgui.base.errors import InputError
from musicgui.project.files.scenario_file import as_toml, from_table, read_scenario, read_view, to_table
from musicgui.project.scenario import Scenario
from musicgui.project.view import OVERLAYS, RENDERINGS, View

SAVED = Path(__file__).parents[1] / "saved"


def test_a_view_of_format_1_keeps_its_look_and_its_format():
    view = read_view({"colour_map": "magma"})
    assert (view.rendering, view.walls, view.drop_lines, view.framed) == ("maximum", False, False, False)
    table = to_table(Scenario(view=view), None)
    assert (table["format"], table["view"]) == (1, {"colour_map": "magma"})


def test_a_scenario_without_a_view_has_solid_peaks_and_stays_in_format_1():
    scenario = read_scenario(SAVED / "data-1.toml")
    table = to_table(scenario, SAVED)
    assert (scenario.view.rendering, table["format"], "view" in table) == ("peaks", 1, False)


def test_every_view_reads_back_as_it_was():
    changes = [{}, {"scale": "linear"}, {"limits": (-3.0, 9.0)}, *({name: False} for name in OVERLAYS)]
    for base in (View(), read_view({"level": 0.5})):
        for view in (replace(base, rendering=name, **change) for name in RENDERINGS for change in changes):
            assert from_table(tomllib.loads(as_toml(Scenario(view=view), None)), Path()).view == view


def test_a_saved_view_of_format_2_opens_whole():
    wanted = View(limits=(-20, 5), level_value=-4, opacity=0.6, labels=False, framed=False)
    assert read_scenario(SAVED / "view-2.toml").view == wanted


@pytest.mark.parametrize(
    "table",
    [{"limits": [3, 1]}, {"limits": [1]}, {"opacity": 2}, {"below_peak": 0}, {"limits": [0, 1], "below_peak": 6}],
)
def test_a_view_that_cannot_be_drawn_is_refused(table):
    with pytest.raises(InputError, match=r"limits|opacity|below the peak"):
        read_view(table)


def test_numbers_follow_the_scale():
    view = View(limits=(-20, 20), level_value=0).with_setting("scale", "linear")
    assert (*view.limits, view.level_value) == pytest.approx((0.1, 10, 1))
    assert replace(view, limits=(0, 10)).with_setting("scale", "db").limits is None
