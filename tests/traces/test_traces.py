"""From traces to spectra: the gates, the band, the first region and the findings."""

from pathlib import Path

import numpy as np
import pytest

import musicgui
from musicgui import InputError, Region, workflow
from musicgui.analysis.settings import Analysis
from musicgui.base.memo import Memo
from musicgui.data.region import beyond, grid_point
from musicgui.imaging.coherent import coherent_on
from musicgui.project.files.scenario_file import from_table, to_table
from musicgui.project.scenario import Scenario, SearchRegion, Source
from musicgui.project.view import View
from musicgui.traces.spectra import spectra
from musicgui.traces.walls import overview, region_for
from validation.echoes import SPEED, TARGETS, delay_and_sum, echoes, line, save
from validation.scenes import SAMPLES

BOX = Region((-0.008, 0.008, 0, 0, 0.016, 0.030), 0.00025)


def mismatch(traces, region=BOX, truth=None):
    plain = delay_and_sum(truth or traces, region)
    return np.abs(coherent_on(spectra(traces, region), region.axes) - plain).max() / plain.max()


def hertz(data):
    return data.k[[0, -1]] * SPEED / (2 * np.pi)


def codes(traces, region=BOX, **keywords):
    return [each.code for each in spectra(traces, region, **keywords).findings]


@pytest.mark.parametrize("keywords", [{}, {"pairs": "half", "delay": 2e-6}, {"times": (24e-6, 42e-6)}])
def test_the_image_is_delay_and_sum(keywords):
    assert mismatch(echoes(**keywords)) < 0.02


def test_a_target_on_the_border_keeps_its_echo():
    assert mismatch(echoes([[0.008, 0, 0.030], [0, 0, 0.016]], [3, 1])) < 0.02


SPOILT = {
    "drift": {"spoil": lambda samples, time: samples + 50 + 30 * np.exp(-time / 30e-6)},
    "tone": {"spoil": lambda samples, time: samples + 2 * np.sin(2 * np.pi * 6.3e6 * time)},
    "clipped wall": {"wall": 0.032, "ring_down": 30, "spoil": lambda samples, time: np.clip(samples, -2, 2)},
    "wrong hint": {"centre_frequency": 7e6},
}


@pytest.mark.parametrize("name", SPOILT)
def test_what_is_no_echo_moves_neither_band_nor_image(name):
    traces = echoes(**SPOILT[name])
    low, high = hertz(spectra(traces, BOX))
    assert 0.3e6 < low < 1.3e6
    assert 2.7e6 < high < 4e6
    assert mismatch(traces, truth=echoes()) < 0.04
    assert codes(traces) == []


def test_echoes_under_the_noise_are_imaged():
    image = musicgui.indicator(echoes(noise=1), BOX, method="tfm")
    assert np.linalg.norm(grid_point(BOX, np.unravel_index(image.argmax(), BOX.shape)) - TARGETS[0]) < 5e-4


def test_white_noise_gets_a_band_and_no_finding():
    assert codes(echoes([], noise=1)) == []


def test_findings():
    assert codes(echoes(spoil=lambda samples, time: np.clip(samples, -0.4, 0.4))) == ["clipped"]
    assert codes(echoes(noise=0)) == []
    assert codes(echoes(times=(0, 37e-6))) == ["region_partly_covered"]
    assert codes(echoes(rate=5.5e6)) == ["band_at_sampling_limit"]
    with pytest.raises(InputError, match=r"cover depths from 0 to 0\.04"):
        spectra(echoes(), Region((-8, 8, 0, 0, 16, 30), 1))


@pytest.mark.parametrize("tilt", [0, 0.05])
def test_the_first_region_lies_between_ring_down_and_wall(tilt):
    traces = echoes(wall=0.035, tilt=tilt, ring_down=30)
    region = region_for(traces, overview(traces), None, None)
    assert max(beyond(region, each) for each in TARGETS) < 0
    assert region.shape[1] == 1
    assert region.bounds[4] > 0.002
    assert 0.031 < region.bounds[5] < 0.0345


def test_a_long_record_starts_with_a_region_that_can_be_transformed():
    traces = echoes([], elements=line(4), noise=1, times=(0, 3e-3))
    assert len(spectra(traces, region_for(traces, overview(traces), None, None)).k) < 1500


def test_a_far_point_is_no_wall():
    assert overview(echoes([[0, 0, 0.04]], elements=line(16, 0.0005))).walls == ()


def test_band_and_gate_narrow():
    traces = echoes()
    assert hertz(spectra(traces, BOX, band=(1.5e6, 2.5e6))) == pytest.approx([1.5e6, 2.5e6], rel=0.04)
    image = musicgui.indicator(traces, BOX, method="tfm", gate=(33e-6, 50e-6))
    assert np.linalg.norm(grid_point(BOX, np.unravel_index(image.argmax(), BOX.shape)) - TARGETS[1]) < 5e-4
    for keywords in ({"gate": (1, 2)}, {"band": (2, 5)}, {"band": (2e9, 5e9)}, {"band": (3e6, 2e6)}):
        with pytest.raises(InputError, match=next(iter(keywords))):
            musicgui.indicator(traces, BOX, **keywords)


def test_a_scenario_picks_from_a_sweep():
    table = {"format": 2, "frequency": [1e3, 2e3, 3e3], "speed": 343, "observation": {"layout": "circle", "count": 8}}
    table |= {"scatterers": [{"position": [0, 0, 0], "alpha": 1}]}
    scenario = from_table(table | {"analysis": {"band": ["2 kHz", 4e3], "fit": False}}, Path())
    assert to_table(scenario, None)["format"] == 2
    assert from_table(to_table(scenario, None), Path()) == scenario
    run = workflow.run(scenario)
    assert run.outcome.data.k == pytest.approx(2 * np.pi * np.array([2e3, 3e3]) / 343)
    assert workflow.as_keywords(run).band[0] == pytest.approx(run.outcome.data.k[0])


def test_another_view_or_step_keeps_the_spectra(tmp_path):
    given = {"source": Source(save(tmp_path / "a.npz", echoes(pairs="scan"))), "analysis": Analysis(1, fit=False)}
    memo = Memo()
    first = workflow.run(Scenario(search=SearchRegion(BOX.bounds, 5e-4), **given), memo=memo)
    second = workflow.run(Scenario(search=SearchRegion(BOX.bounds, 4e-4), view=View("linear"), **given), memo=memo)
    assert second.outcome.data is first.outcome.data


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs the measured samples")
def test_the_measured_pins_agree_with_delay_and_sum():
    traces = musicgui.read_measurements(SAMPLES / "echoes" / "steel_pins.npz")
    assert mismatch(traces, Region((-0.018, 0.018, 0, 0, 0.032, 0.05), 0.0002)) < 0.02
