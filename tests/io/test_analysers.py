import contextlib
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, read_far_field, read_measurements
from musicgui.cli import main
from musicgui.io.analysers.touchstone_parser import parse
from musicgui.io.choices.questions import Unanswered
from musicgui.project.files.scenario_file import read_scenario, write_scenario
from tests.support.analyser_files import (
    FREQUENCIES,
    by_name,
    keysight,
    labview,
    network,
    numbered,
    rohde,
    seeds,
    touchstone,
)
from validation.scenes import circle, sample

RING = {"speed": 3e8, "observation": "circle", "incidence": "circle"}
ALL = RING | {"reflections": "keep"}
TRUTH = np.array([[0.05, -0.02, 0], [-0.04, 0.06, 0], [0.07, 0.08, 0]])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="data.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


def parsed(text, ports=None):
    return parse(enumerate(text.splitlines(), 1), ports)


def with_angles(text, mark=","):
    """An analyser's CSV to which a script has added its angles."""
    added = {True: f"Src Angle(deg){mark}Rx Angle(deg){mark}", False: f"0{mark}30{mark}"}
    rows = [added[line[0] in "Ff"] + line if line[:1] in set("Ff23") else line for line in text.splitlines()]
    return "\n".join(rows)


@pytest.mark.parametrize("ports", [1, 2, 3, 5, 11])
@pytest.mark.parametrize(
    "style",
    [
        {"form": "RI", "unit": "Hz"},
        {"form": "MA", "unit": "kHz"},
        {"form": "DB", "unit": "MHz", "version": 2, "order": "12_21"},
        {"version": 2},
        {"version": 2, "shape": "Upper", "order": "12_21"},
        {"version": 2, "shape": "Lower", "order": "12_21"},
    ],
)
def test_touchstone_gives_what_was_written_and_what_scikit_rf_reads(saved, ports, style):
    s = network(ports, ports, "shape" in style)
    text = touchstone(s, **style)
    for known in (ports, None):
        assert_allclose(parsed(text, known).s, s, rtol=1e-9)
    theirs = pytest.importorskip("skrf.io.touchstone").Touchstone(saved(text, f"a.s{ports}p"))
    assert_allclose(parsed(text).s, theirs.s, rtol=1e-9)
    assert_allclose(parsed(text).frequencies, theirs.f)


@pytest.mark.parametrize("parameter", "ZY")
def test_impedances_and_admittances_are_converted(parameter):
    convert = getattr(pytest.importorskip("skrf.network"), f"s2{parameter.lower()}")
    s = network(3)
    assert_allclose(parsed(touchstone(convert(s, 1), parameter=parameter)).s, s, rtol=1e-8)
    text = touchstone(convert(s, np.array([[50, 75, 20]] * 3)), version=2, parameter=parameter, ohms="50 75\n20")
    assert_allclose(parsed(text).s, s, rtol=1e-8)


def test_noise_data_and_decimal_commas_change_nothing():
    s, noise = network(2), "2 1.1 0.5 30 0.2\n3 1.2 0.4 40 0.3\n"
    second = touchstone(s, version=2).replace("[End]", f"[Noise Data]\n{noise}[End]")
    for text in (touchstone(s) + noise, second, touchstone(s).replace(".", ",")):
        assert_allclose(parsed(text, 2).s, s, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (touchstone(network(2), parameter="H"), "a.s2p", "H-parameters"),
        (touchstone(network(4)), "a.s3p", "starts on line 3"),
        (touchstone(network(3))[:-60], "a.s3p", "starts on line 9"),
        (touchstone(network(3)).replace("RI", "MA"), "a.s3p", "negative"),
        (touchstone(network(3), version=2).replace("ies] 3", "ies] 4"), "a.ts", "announces 4"),
        (touchstone(network(3), version=2).replace("rts] 3", "rts] 99999999"), "a.ts", "limit"),
        (touchstone(network(4), version=2).replace("[Net", "[Mixed-Mode Order] D1,2\n[Net"), "a.ts", "mixed-mode"),
        (touchstone(network(1)), "a.s1p", "Open the folder"),
        (keysight([by_name(network(3))])[:-30], "a.csv", "cut short"),
        ("BEGIN CH1_DATA\nFreq(Hz),S21(DB)\n1e9,-3\nEND\n", "a.csv", "only its magnitude"),
        ("Frequency, Formatted Data, Formatted Data\n1e9, -3, 0.0E+00\n", "a.csv", "without its phase"),
        (labview(network(2)).replace("Phase", "Other", 1), "a.lvm", "other channels"),
        (numbered(network(4), pairs=[(0, 0), (1, 3), (3, 1)]), "a.csv", "with gaps"),
        (numbered(network(3), 0.5), "a.csv", "no number of an antenna"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_read_is_named(saved, text, name, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(saved(text, name), **RING)


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
def test_all_pairs_of_ports_are_a_matrix_in_our_time_convention(saved, form):
    s = network(3)
    halves = [dict(list(by_name(s).items())[part]) for part in (slice(4), slice(4, None))]
    for text in (touchstone(s, form), keysight(halves, form), rohde(by_name(s), form), rohde(by_name(s), form, ",")):
        data = read_far_field(saved(text), **ALL)
        assert_allclose(data.values, s.conj(), rtol=1e-9)
        assert_allclose(data.k, 2 * np.pi * FREQUENCIES / 3e8)
        assert_allclose(data.incidence, -circle(3), atol=1e-12)


def test_reflections_are_left_out_unless_they_are_asked_for(saved):
    path = saved(touchstone(network(4)), "a.s4p")
    data = read_far_field(path, **RING)
    assert (np.isnan(data.values) == np.eye(4, dtype=bool)).all()
    assert any("--reflections keep" in note for note in data.notes)
    assert not read_far_field(path, **RING, reflections="drop").notes
    less = read_far_field(path, **RING, background=saved(touchstone(network(4) / 4), "b.s4p"))
    assert_allclose(less.values, 0.75 * data.values)
    assert less.notes == data.notes
    with pytest.raises(InputError, match="--reflections is for ports"):
        read_far_field(saved("k,obs_phi_deg,inc_phi_deg,re,im\n1,0,0,1,2\n"), reflections="drop")


def test_several_traces_are_asked_about_unless_one_alone_holds_anything(saved):
    s = network(2)
    for text, choices, wanted in (
        (with_angles(keysight([by_name(s)])), ("S11", "S12", "S21", "S22"), "s21"),
        (with_angles(keysight([{"S21": s[:, 0, 0]}, {"S21": s[:, 1, 0]}])), ("CH1 S21", "CH2 S21"), "CH2"),
        (with_angles(rohde({"S11": s[:, 0, 0], "S21": s[:, 1, 0]}), ";"), ("Trc1_S11", "Trc2_S21"), "S21"),
    ):
        with pytest.raises(Unanswered) as asked:
            read_far_field(saved(text), speed=3e8)
        assert asked.value.questions["trace"].choices == choices
        assert_allclose(read_far_field(saved(text), speed=3e8, trace=wanted).values.ravel(), s[:, 1, 0].conj())
    text = with_angles(keysight([{"S11": 0 * s[:, 0, 0], "S21": s[:, 1, 0]}], "RI"))
    assert_allclose(read_far_field(saved(text), speed=3e8).values.ravel(), s[:, 1, 0].conj())


@pytest.mark.parametrize("kind", ["s1p", "s2p", "keysight", "rohde", "formatted"])
def test_a_file_for_each_stop_of_a_turntable_opens_as_a_folder(tmp_path, saved, kind):
    stops, options = [network(2, seed) for seed in range(4)], {"speed": 3e8, "each_file": "turntable-ccw"}
    for stop, s in enumerate(stops):
        trace = {"S21": s[:, 1, 0]}
        rows = keysight([trace], "RI").splitlines()[5:-1]
        text = {
            "s1p": touchstone(s[:, 1:, :1]),
            "s2p": touchstone(s),
            "keysight": keysight([trace]),
            "rohde": rohde(trace),
            "formatted": "\n".join(["# Channel 1", "# Trace 1", "Frequency, Formatted Data, Formatted Data", *rows]),
        }[kind]
        saved(text, f"stop_{90 * stop}deg.{kind if kind[0] == 's' else 'csv'}")
    if answer := {"s2p": {"trace": "S21"}, "formatted": {"columns": {"2": "re", "3": "im"}}}.get(kind, {}):
        with pytest.raises(Unanswered) as asked:
            read_far_field(tmp_path, **options)
        assert set(asked.value.questions) == set(answer)
    if kind in ("s2p", "keysight", "rohde"):  # S21 is between two antennas
        options |= {"observation": "circle", "incidence": "circle"}
    values = read_far_field(tmp_path, **options, **answer).values
    assert_allclose(np.diagonal(values, axis1=1, axis2=2).T, [s[:, 1, 0].conj() for s in stops])


def test_a_scenario_keeps_the_choice_of_reflections(tmp_path, saved):
    path = saved('format = 2\n[data]\nfile = "a.s3p"\nreflections = "keep"\n', "a.toml")
    write_scenario(tmp_path / "b.toml", read_scenario(path))
    assert read_scenario(tmp_path / "b.toml").source.options.reflections == "keep"


def test_columns_that_the_user_names_are_read_as_a_plain_table(saved):
    s = network(1)[:, 0, 0]
    columns = {"S21(DB)": "magnitude_db", "S21(DEG)": "phase_deg"}
    assert_allclose(
        read_far_field(saved(with_angles(keysight([{"S21": s}]))), speed=3e8, columns=columns).values.ravel(), s
    )


@pytest.mark.parametrize(
    "style",
    [{}, {"decimal": ","}, {"separator": ","}, {"x_columns": "No"}, {"x_columns": "Multi"}, {"headers": False}],
)
def test_labview_files_give_their_values(saved, style):
    s = network(3)
    data = read_far_field(saved(labview(s, **style), "a.lvm"), **ALL | {"speed": None})
    assert_allclose(data.values, s, rtol=1e-9)
    assert_allclose(data.k, 2 * np.pi * FREQUENCIES / 3e8)


@pytest.mark.parametrize(("first", "names"), [(0, "rx,tx"), (1, "Receiver,Source"), (1, "rx_port,tx_index")])
def test_numbers_of_antennas_are_asked_about_and_placed(saved, first, names):
    s, places = network(4), np.random.default_rng(1).normal(size=(4, 3))
    path = saved(numbered(s, first, names, list(np.ndindex(4, 4))[::-1]))
    with pytest.raises(Unanswered) as asked:
        read_measurements(path, speed=3e8, angle_unit="deg")
    assert set(asked.value.questions) == {"observation", "incidence"}
    antennas = saved("x_m,y_m,z_m\n" + "\n".join(",".join(map(str, row)) for row in places), "antennas.csv")
    data = read_measurements(path, speed=3e8, observation=antennas, incidence=antennas, reflections="keep")
    assert_allclose(data.observation.positions, places)
    assert_allclose(data.incidence.positions, places)
    assert_allclose(read_far_field(path, **ALL).values, s[-1])


def test_half_a_matrix_shares_one_ring_and_two_rings_keep_their_diagonal(saved):
    half = read_far_field(saved(numbered(network(5), pairs=list(zip(*np.triu_indices(5, 1), strict=True)))), **RING)
    assert_allclose(half.observation, circle(5)[:4], atol=1e-12)
    assert_allclose(half.incidence, -circle(5)[1:], atol=1e-12)
    other = saved("phi_deg\n10\n130\n250\n", "sources.csv")
    assert not np.isnan(read_far_field(saved(numbered(network(3))), **RING | {"incidence": other}).values).any()


def test_a_bare_matrix_with_numbered_rows_stays_one(saved):
    path = saved("rx,a,b,c\n1,1+2i,2-1i,3+1i\n2,5+2i,1-4i,2+2i\n3,4-2i,2+3i,1+7i\n")
    assert read_far_field(path, k=2, observation="circle", incidence="circle").values[1, 0] == 5 + 2j


def test_numbers_that_are_read_as_angles_are_doubted(saved):
    columns = {"rx": "obs_phi_deg", "tx": "src_phi_deg"}
    notes = read_far_field(saved(numbered(network(8))), speed=3e8, columns=columns).notes
    assert sum("If they number antennas" in note for note in notes) == 2


@pytest.mark.parametrize("kind", ["touchstone", "trace_csv", "labview", "ports"])
def test_damage_raises_nothing_but_input_errors(tmp_path, kind):
    random, path, read = np.random.default_rng(3), tmp_path / "damaged", 0
    for whole in seeds(kind) * 25:
        at, to = random.integers(len(whole), size=2)
        patch = (b"", b"\n", b"nan", b"-1e999", b",", whole[to : to + 30])[random.integers(6)]
        path.write_bytes(whole[:at] + patch + whole[at + random.integers(12) :])
        with contextlib.suppress(InputError):
            read += bool(read_measurements(path, **RING))
    assert read < 25 * len(seeds(kind))


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("ring.s16p", "--speed 299792458 --observation circle --incidence circle --frequency 3GHz"),
        ("port_numbers.csv", "--speed 299792458 --observation circle --incidence circle --time-convention exp(+iwt)"),
        ("keysight.csv", "--speed 299792458"),
        ("labview.lvm", "--k 62.87535"),
    ],
)
def test_the_samples_give_their_answer(capsys, name, flags):
    search = "--region -0.15 0.15 -0.15 0.15 0 0 --step 0.005 --json"
    assert not main(["locate", str(sample(f"user_files/{name}")), *flags.split(), *search.split()])
    found = [each["position"] for each in json.loads(capsys.readouterr().out)["scatterers"] if each["confident"]]
    assert len(found) == 3
    assert np.linalg.norm(TRUTH[:, None] - found, axis=2).min(axis=1).max() < 0.002


def test_the_cure_for_a_missing_speed_works_in_touchstone(tmp_path):
    path, text = tmp_path / "a.s3p", "# GHz S RI R 50\n1" + " 1 2 3 4 5 6\n" * 3
    layout = {"observation": "circle", "incidence": "circle"}
    for line, cure in ("", "'! speed = …'"), ("# speed = 3e8\n", "Start a setting with !"):
        path.write_text(line + text)
        with pytest.raises(InputError, match=cure):
            read_measurements(path, **layout)
    path.write_text("! speed = 3e8\n" + text)
    assert read_measurements(path, **layout).k == pytest.approx([2 * np.pi / 0.3])
