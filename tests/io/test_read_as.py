import json
from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import read_measurements, workflow
from musicgui.base.errors import InputError
from musicgui.cli import main
from musicgui.io.choices import read_as
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.importing import import_file
from musicgui.notices import WINDOW, word
from musicgui.notices.fields import FIELDS
from musicgui.notices.window_terms import in_window
from tests.support.echo_files import SPEED, named, save
from validation.scenes import sample

ROWS = "".join(f"{a},{b},{1 + a / 90},{b / 70}\n" for a in range(0, 360, 60) for b in range(0, 360, 90))


def table(folder, above=""):
    (folder / "a.csv").write_text(above + "obs_phi_deg,src_phi_deg,re,im\n" + ROWS)
    return folder / "a.csv"


def read(path, **options):
    return read_as.as_json(import_file(path, read_options(options)).read_as)


def test_the_json_and_the_table_tell_each_value_and_its_origin(tmp_path, capsys):
    words = ["locate", str(table(tmp_path, "# frequency = 2 kHz\n")), "--speed", "1000", "--no-fit"]
    assert main([*words, "--json"]) == 0
    told = json.loads(capsys.readouterr().out)["read_as"]
    assert told["speed"] == {"value": 1000, "from": "given"}
    assert told["frequency"]["value"] == [2000]
    assert told["frequency"]["from"] not in ("given", "the default")
    assert told["k"] == {"value": [pytest.approx(4 * np.pi)], "from": "frequency and speed"}
    assert told["time_convention"] == {"value": "exp(-iwt)", "from": "the default"}
    assert told["incidence_sense"] == {"value": "source", "from": "the name 'src_phi_deg'"}
    assert (told["length_unit"]["value"], told["unused"]) == ("m", [])
    assert main(words) == 0
    text = capsys.readouterr().out
    assert "speed: 1000 m/s (given)" in text
    assert "time convention: exp(-iwt) (assumed)" in text


def test_what_is_given_is_told_as_given(tmp_path):
    told = read(table(tmp_path), k=3, time_convention="+", incidence_sense="travel", length_unit="millimetres")
    assert {key: each["value"] for key, each in told.items() if key != "unused" and each["from"] == "given"} == {
        "k": [3],
        "time_convention": "exp(+iwt)",
        "incidence_sense": "travel",
        "length_unit": "mm",
    }
    assert "speed" not in told


def test_a_length_unit_scales_bare_lengths_and_is_reported_where_there_are_none(tmp_path):
    data = read_measurements(table(tmp_path), frequency=2000, speed=1000, distance=760, length_unit="mm")
    assert_allclose(np.linalg.norm(data.observation.places, axis=1), 0.76)
    data = read_measurements(table(tmp_path), frequency=2000, speed=1000, length_unit="mm")
    assert "length_unit_unused" in [each.code for each in data.findings]


def test_traces_in_millimetres(tmp_path):
    arrays = named()
    scaled = {name: 1000 * np.asarray(arrays[name]) for name in ("rx_pos", "tx_pos")}
    traces = read_measurements(save(tmp_path / "a.h5", arrays | scaled), length_unit="mm")
    assert_allclose(traces.observation.positions, arrays["rx_pos"], atol=1e-12)


def test_traces_tell_their_speed_delay_band_and_gate(tmp_path):
    run = workflow.run(workflow.scenario_for(save(tmp_path / "a.h5", named())), quick=True)
    told, time = json.loads(json.dumps(read_as.as_json(run.premises))), run.gates.traces.time
    assert told["speed"]["value"] == SPEED
    assert told["delay"] == {"value": 0, "from": "the default"}
    assert told["band"]["value"] == list(run.gates.band)
    assert time[0] <= told["gate"]["value"][0] < told["gate"]["value"][1] <= time[-1]


def test_every_option_has_its_row_in_the_dialog():
    assert {each.name for each in fields(ReadOptions)} - {"columns"} == FIELDS.keys()


def test_a_trace_cannot_be_picked_where_there_are_none(tmp_path):
    with pytest.raises(InputError, match="--trace"):
        read(table(tmp_path), k=3, trace="S21")


@pytest.mark.parametrize("options", [{}, {"k": 62.87535}, {"speed": 343, "observation": "circle", "delay": 1}])
def test_no_sample_makes_the_window_speak_of_flags(options):
    paths = [path for folder in ("user_files", "dialects") for path in sample(folder).iterdir()]
    said = []
    for path in paths:
        try:
            read = import_file(path, read_options(options))
        except InputError as error:
            said += map(in_window, getattr(error, "questions", {"": error}).values())
        else:
            said += [word(each, WINDOW) for each in read.data.findings] + read_as.lines(read.read_as, WINDOW)
    assert len(said) > len(paths)
    keys = ["--", *(key for key in FIELDS if "_" in key)]
    assert not [text for text in said if any(f" {key}" in text.replace("# ", "#") for key in keys)]
