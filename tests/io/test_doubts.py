"""Nothing is guessed in silence: sources that disagree, unknown units, spare columns and what is hard to believe."""

import json
import re

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, read_far_field, read_measurements
from musicgui.cli import main
from musicgui.io.choices.questions import Unanswered
from musicgui.notices import word
from validation.scenes import sample

K = 2 * np.pi * 3430 / 343
SIDES = "obs_phi_deg,inc_phi_deg"
SAMPLES = {
    "colatitude.csv": {},
    "turntable_speed.csv": {"speed": 343},
    "antenna_positions.csv": {"speed": 299792458, "time_convention": "exp(+iwt)"},
}


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_far_field(tmp_path / "data.csv", **options)

    return from_text


def table(head="", **columns):
    """One row, whose value is 3 + 4i."""
    return f"{head}\n{','.join([*columns, SIDES])},re,im\n{','.join([*map(str, columns.values()), '90,0,3,4'])}\n"


def its_cures(error):
    """The keywords for each run of --column flags in a message."""
    runs = re.findall(r"(?:--column \d+=ignore ?)+", str(error))
    return [{"columns": dict.fromkeys(re.findall(r"\d+", run), "ignore")} for run in runs]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        (table("# speed = 343", k=12, frequency_hz=3430), {"speed": 343}),
        (table("# speed = 1480", k=K, frequency_hz=3430), {"k": 62.83}),
        (table("# k = 12\n# f = 3430 Hz\n# c = 343"), {"k": K}),
        (table("# k = 12\n# speed = 343", frequency_hz=3430), {"speed": 343}),
        (table("# k = 12", k=K), {"k": K}),
        (table(f"# k = {K}", k=12), {"k": K}),
        (table("# frequency = 1 kHz\n# speed = 343", frequency_hz=3430), {"frequency": 3430}),
        (table(f"# k = {K}\n# k0 = 12"), {"k": K}),
        (table("# speed = 1480\n# sound speed = 343", frequency_hz=3430), {"speed": 343}),
        (table("# speed = 1480", frequency_hz=3430, sound_speed=343), {"speed": 343}),
        (table("# Speed: 5", frequency_hz=3430), {"speed": 343}),
        (table("# Speed: 5 rpm", frequency_hz=3430), {"speed": 343}),
        (table("# sound speed = 343000", frequency_hz=3430), {"speed": 343}),
        (table("# Turntable\n# Speed: 200", frequency_hz=3430), {"speed": 343}),
        (table(k=K, k0=12), {"columns": {"k0": "ignore"}}),
    ],
)
def test_a_quarrel_or_a_doubt_is_asked_and_the_answer_settles_it(read, text, cure):
    with pytest.raises(Unanswered):
        read(text)
    assert read(text, **cure).k == pytest.approx(K)


@pytest.mark.parametrize(
    "text",
    [
        table("# speed = 343\n# k = 62.8\n# frequency = 3.43", k=K, frequency_khz=3.43),
        table("# Turntable\n# Speed: 343", frequency_hz=3430),
        table("# Speed: 5", k=K),
        table(frequency_hz=3430, speed=343),
        table(k=K, temperature_deg=21, time=5, operator="x"),
        table(k=K, magnitude=13.98, phase=53.13, obs_azimuth=1.5708, src_phi_deg=180),
    ],
)
def test_what_agrees_or_does_not_matter_passes_without_a_note(read, text):
    data = read(text)
    assert (data.k, data.notes) == (pytest.approx(K), ())


def test_k_in_another_unit_agrees_and_a_header_may_name_a_sweeps_centre(read):
    assert read(table("# speed = 343", **{"k [1/mm]": K / 1000, "f_hz": 3430})).k == pytest.approx(K / 1000)
    assert len(read(table("# speed = 343\n# f = 4 kHz", f_hz=3430) + "5000,90,0,3,4").k) == 2


def test_a_speed_that_contradicts_a_sound_file_is_asked_about(read):
    text = table(k=12, frequency_hz=3430)
    with pytest.raises(Unanswered, match=r"k = 12\) against .*343"):
        read(text, speed=343)
    assert read(text, speed=343, frequency=3430).k == pytest.approx(K)
    with pytest.raises(Unanswered, match="'k' disagree with those from 'frequency_hz'"):
        read(text + "12,5000,90,0,3,4")


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (table("# speed = 1480", frequency_hz=3430), {"speed": 343}, "in place of the file's 1480"),
        (table("# k = 12"), {"k": K}, "not from the header's k (k = 12)"),
        (table("# f = 1 kHz\n# speed = 343"), {"frequency": 3430}, "not from the header's frequency"),
        (table("# convention = exp(+iwt)", k=K), {"time_convention": "exp(-iwt)"}, "the file's exp(+iwt)"),
        (table("# Phasors go as exp(+jwt)", k=K), {"time_convention": "exp(-iwt)"}, "the file's exp(+iwt)"),
        (table(k=K), {"angle_unit": "rad"}, "--angle-unit was not used"),
        (table("# c = 1", frequency_hz=10), {}, "no usual wave speed"),
        (table(k=K, frequency_hz=50), {}, "imply a speed of 5"),
        (table("# angle unit: rad\n# Polarisation = TE", k=K), {}, "'angle unit: rad', 'Polarisation = TE'"),
        (table(k=K, rx_tilt_deg=30), {}, "not used: 'rx_tilt_deg'"),
        (table(k=K, theta=60, re2=1, im2=1, pol="H"), {}, "not used: 'theta', 're2', 'im2', 'pol'"),
        (table(k=K, obs_z=0.5), {}, "not used: 'obs_z'"),
        (table(k=K).replace("re,im", "re [Pa m],im [Pa m]"), {}, "'Pa m' is not known"),
        (table(k=K).replace("obs_phi", "obs_bearing"), {}, "clockwise from north"),
    ],
)
def test_what_is_overridden_or_passed_over_is_told(read, text, options, note):
    data = read(text, **options)
    assert (data.k, data.values[0, 0]) == (pytest.approx(K), 3 + 4j)
    assert note in " ".join(data.notes)


def test_an_overridden_distance_is_told(tmp_path):
    (path := tmp_path / "data.csv").write_text(table("# rx_distance = 2 m", k=K))
    for distance, told in (("3 m", True), ("200 cm", False)):
        notes = " ".join(map(word, read_measurements(path, distance=distance).findings))
        assert ("in place of the file's 2 m" in notes) == told


@pytest.mark.parametrize(
    "extra",
    [
        {"obs_azimuth_deg": 45},
        {"src_phi_deg": 0},
        {"obs_theta_deg": 60, "obs_elevation_deg": 60},
        {"obs_x": 1, "obs_y": 0, "obs_z": 0},
    ],
)
def test_two_sets_of_directions_that_disagree_are_asked_about(read, extra):
    with pytest.raises(Unanswered, match=r"directions from .* disagree") as asked:
        read(table(k=K, **extra))
    one, other = (read(table(k=K, **extra), **cure) for cure in its_cures(asked.value))
    assert not np.allclose([one.observation, one.incidence], [other.observation, other.incidence])


def test_two_sets_of_values_that_disagree_are_asked_about(read):
    text = table(k=K, mag=1, phase_deg=0) + f"{K},1,180,45,0,3,4"
    with pytest.raises(Unanswered, match=r"values from .* disagree") as asked:
        read(text)
    assert_allclose([read(text, **cure).values[1, 0] for cure in its_cures(asked.value)], [-1, 3 + 4j], atol=1e-9)


@pytest.mark.parametrize("name", ["colatitude", "polar angle", "zenith", "inclination", "colat"])
def test_other_words_for_theta(read, name):
    assert read(table(k=K, **{f"receiver {name} [deg.]": 60})).observation[0, 2] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("mag [W]", 25), ("magnitude_mw", 25e3), ("Abs(Theta)[m^2]", 25), ("RCS (m²)", 25), ("rcs", 25),
        ("power", 25), ("abs [cm^2]", 25e4), ("RCS [dBsm]", 13.9794), ("Abs(Phi)[dB(m^2)]", 13.9794),
        ("Power (dBm)", 13.9794), ("level [dBi]", 13.9794), ("mag [pV]", 5e12), ("mag [MPa]", 5e-6),
        ("mag [hPa]", 0.05), ("abs(p)", 5), ("mag [a.u.]", 5), ("mag [mm]", 5e3),
        ("mag [mPa rms]", 5e3), ("mag [V/V]", 5), ("Magnitude (S21)", 5), ("mag (normalized)", 5),
    ],
)  # fmt: skip
def test_powers_take_a_root_and_prefixes_a_factor(read, name, number):
    data = read(f"k,{SIDES},{name},phase [deg.]\n2,90,0,{number},53.1301024")
    assert_allclose(data.values, [[3 + 4j]], rtol=1e-6)


@pytest.mark.parametrize(
    "names",
    [
        f"k,{SIDES},mag [sone],phase_deg",
        f"k,{SIDES},re [V],im [xV]",
        f"k,{SIDES},re [dB],im [dB]",
        f"k [cycles/m],{SIDES},re,im",
        "k,obs_phi [mil],inc_phi_deg,re,im",
    ],
)
def test_an_unknown_unit_is_a_question_whose_cure_works(read, names):
    text, chosen = names + "\n2,90,0,3,4", {}
    for _ in range(2):
        with pytest.raises(Unanswered, match=r"unit .* is not known") as asked:
            read(text, columns=chosen)
        number, quoted, plain = re.search(r"--column (\d)=(?:'(.*)'|(\w+))", str(asked.value)).groups()
        chosen[number] = quoted or plain
        if "dB" not in names:
            break
    assert read(text, columns=chosen).k == 2


def test_rows_that_differ_in_a_spare_column_are_not_averaged_unasked(read):
    rows = f"{SIDES},re,im\nH,2,90,0,3,4\nV,2,90,0,1,2\n"
    with pytest.raises(Unanswered, match="H, V") as asked:
        read("Pol,k," + rows)
    assert asked.value.questions["trace"].choices == ("H", "V")
    assert read("Pol,k," + rows, trace="V").values == 1 + 2j
    assert read("Pol,k," + rows, **its_cures(asked.value)[0]).values == 2 + 3j
    assert read("Pol,k," + rows.replace("3,4", "0,0")).values == 1 + 2j
    with pytest.raises(Unanswered, match="differ in column 1"):
        read("mast_height,k," + rows)
    assert "not used: 'run'" in read("run,k," + rows).notes[1]


def test_a_whole_turn_is_named_and_a_block_of_zeros_is_unmeasured(read):
    rows = [f"2,{10 * i},0,{np.cos(i) * (i > 5):.6f},{np.sin(i) * (i > 5):.6f}" for i in range(36)]
    data = read("\n".join([f"k,{SIDES},re,im", *rows, "2,360,0,0.3,0.2"]))
    assert np.isnan(data.values[:, 0]).tolist() == [False] + 5 * [True] + 30 * [False]
    assert "6 values are exactly zero" in data.notes[0]
    assert "a whole turn on" in read(table(k=2) + "2,450,0,3,4").notes[0]


def test_zeros_that_rounding_leaves_are_measured(read):
    parts = np.round(np.random.default_rng(0).normal(size=(200, 2)))
    data = read(f"k,{SIDES},re,im\n" + "".join(f"2,{i},0,{a},{b}\n" for i, (a, b) in enumerate(parts)))
    assert ((data.values == 0).sum() > 20, data.notes) == (True, ())


def test_a_sheets_text_may_have_thousands_marks_but_its_numbers_have_none(tmp_path):
    def sheet(k):
        book = openpyxl.Workbook()
        for row in (["k", *SIDES.split(","), "re", "im"], [k, "90", "0", "1,234", "0,5"]):
            book.active.append(row)
        book.save(tmp_path / "data.xlsx")
        return read_far_field(tmp_path / "data.xlsx")

    with pytest.raises(InputError, match=r"'3\.430' could have a decimal mark or a thousands mark"):
        sheet("3.430")
    data = sheet(3.431)
    assert (data.k, data.values) == (3.431, 1.234 + 0.5j)


def test_a_background_keeps_its_zeros(read, tmp_path):
    rows = [f"2,{10 * i},0,{np.cos(i):.6f},{np.sin(i):.6f}\n" for i in range(8)]
    head = f"k,{SIDES},re,im\n"
    (tmp_path / "empty.csv").write_text(head + "".join([f"2,{10 * i},0,0,0\n" for i in range(6)] + rows[6:]))
    assert_allclose(
        abs(read(head + "".join(rows), background=tmp_path / "empty.csv").values.T), [6 * [1] + [0, 0]], 1e-5
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_gives_its_scatterers(name, capsys):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in SAMPLES[name].items()]
    region = "--json --region -0.15 0.15 -0.15 0.15 0 0 --step 0.005"
    assert main(["locate", str(sample(f"user_files/{name}")), *flags, *region.split()]) == 0
    found = [each["position"] for each in json.loads(capsys.readouterr().out)["scatterers"] if each["confident"]]
    assert_allclose(sorted(found), [[-0.04, 0.06, 0], [0.05, -0.02, 0], [0.07, 0.08, 0]], atol=0.002)


def test_the_samples_that_cannot_be_believed_name_the_cause():
    with pytest.raises(Unanswered, match="speed, 5, is no usual wave speed"):
        read_measurements(sample("user_files/turntable_speed.csv"))
    with pytest.raises(InputError, match="thousands mark"):
        read_measurements(sample("user_files/thousands_point.xlsx"), speed=343)
