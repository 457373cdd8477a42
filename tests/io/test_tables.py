"""Long tables: each way of writing one gives the right value, and each fault its message."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import FarField, InputError, read_far_field, write_far_field
from musicgui.units import numerals
from validation.scenes import circle, measured, sphere, with_gaps

HEAD = "k,obs_phi_deg,inc_phi_deg,re,im\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "data.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_far_field(tmp_path / "data.csv", **options)

    return from_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5-2i", 1.5 - 2j), ("(1.5-2j)", 1.5 - 2j), ("1.5 - 2.0im", 1.5 - 2j), ("1.5*^-3 + 2.*^2*I", 1.5e-3 + 200j),
        ("(1e-3+-2e+1j)", 1e-3 - 20j), ("-I", -1j), ("2IM", 2j), ("1 + I", 1 + 1j), ("(1.5,-2)", 1.5 - 2j),
        ("Complex[1., 2.]", 1 + 2j), ("1,5-2,5i", 1.5 - 2.5j),
        ("(1,5-2,5j)", 1.5 - 2.5j), ("1.5D-03", 1.5e-3), ("−3", -3),
        ("0.5`20.*^2", 50), ("1e-5i", 1e-5j), ("+.5", 0.5),
    ],
)  # fmt: skip
def test_numbers_as_programs_write_them(text, value):
    assert numerals.parse(numerals.tidy(text)) == (value, "")


@pytest.mark.parametrize(
    "text", ["1_000", "1 2i", "1.2.3", "1+2", "0x10", "--1", "1,234.5", "١٢", "inf", "", "1e", "2i3"]
)
def test_what_is_no_number_is_not_taken_for_one(text):
    assert (numerals.parse(text) or (0, "unit"))[1]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("k,obs_x,obs_y,obs_z,inc_x,inc_y,inc_z,re,im\n2,0,1,0,-1,0,0,3,4", {}),
        ("IM,Real,Obs Phi [°],SRC_PHI (rad),K\n4,3,90,0,2", {}),
        ("k,obs_elevation_deg,obs_azimuth_deg,inc_theta_deg,inc_phi_deg,value\n2,0,90,90,180,3+4i", {}),
        ("k,obs_phi,inc_phi,magnitude,phase\n2,90deg,180°,5,0.927295218 rad", {}),
        ("k;obs_phi;inc_phi;mag;phase\n;deg;deg;dB;deg\n2;90;180;13,9794001;53,1301024", {}),
        (
            "# speed = 1.5 km/s\n# time_convention = exp(+jωt)\n"
            "freq_khz,obs_phi_deg,inc_phi_deg,re,im\n0.477464829,90,180,3,-4",
            {},
        ),
        ('"# k = 2",,,\nobs_phi_deg,inc_phi_deg,re,im\n90,180,3,4\nEnd of data', {}),
        ("% k obs_phi_deg inc_phi_deg re im\n  2.0D0  9.0D+01  1.8D2  3  4  # a remark\n", {}),
        ('sep=;\nRun;12\n\nk;obs_phi_deg;inc_phi_deg;re;im;note\n2;90;180;3;4;"a;b"\n;;;;;', {}),
        ('k,obs_phi_deg,inc_phi_deg,re,im\r"2,0",90,180,"3,0","4,0"\r', {}),
        ("obs_phi,inc_phi,re,im\n1.57079633,3.14159265,3,4", {"k": 2, "angle_unit": "rad"}),
        ("obs_phi,inc_phi,re,im\n90,180,3,4", {"frequency": "1 Hz", "speed": np.pi}),
        ("a,b,c,d\n90,0,3,4", {"k": 2, "columns": {"a": "obs_phi_deg", "b": "src_phi_deg", "3": "re", "D": "im"}}),
        ("k,rx_phi_deg,tx_phi_deg,re [mV],im [mV]\n2,90,0,3000,4000", {"incidence_sense": "source"}),
        (HEAD + "2,90,180,2,5\n" + HEAD + "2,450,-180,4,3\n", {}),
        ("k,rx_x,rx_y,src_x,src_y,Magnitude [dB re 20 µPa],Phase [cycles]\n2,0,1,1,0,13.9794001,0.147583618", {}),
        ("k,obs_phi_deg,inc_phi_deg,magnitude_db_re_1upa,phase_deg\n2,90,180,13.9794001,53.1301024", {}),
        ("k,obs_phi_deg,inc_phi_deg,Level (dBFS),phase_deg\n2,90,180,13.9794001,53.1301024", {}),
        ("# Phasors use the exp(+j*omega*t) convention\n" + HEAD + "2,90,180,3,-4", {}),
        ("Sign convention: e^{jωt}\n" + HEAD + "2,90,180,3,-4", {}),
        ("# was exp(+iwt)\n# time_convention = exp(-iwt)\n" + HEAD + "2,90,180,3,4", {}),
        ("k,obs_phi_deg,inc_phi_deg,re,im,time_convention\n2,90,180,3,-4,exp(+iwt)", {}),
        ("# c = 3141.59265 m/s\n# f = 1 kHz\nobs_phi_deg,inc_phi_deg,re,im\n90,180,3,4", {}),
        ((HEAD + "2,90,180,3,4").encode("utf-16-be"), {}),
        ("Опыт 1\nk,obs_phi [°],inc_phi [°],re,im\n2,90,180,3,4".encode("cp1251"), {}),
    ],
)
def test_each_spelling_of_one_measurement(read, text, options):
    data = read(text, **options)
    assert_allclose(
        [*data.values.ravel(), data.k, *data.observation[0], *data.incidence[0]],
        [3 + 4j, 2, 0, 1, 0, -1, 0, 0],
        atol=1e-7,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        (HEAD, "empty"),
        (HEAD + "2,0,0,1,2\n\n2,5,0,oops,2\n", r"Line 4, column 4 \('re'\): 'oops'"),
        (HEAD + "oops,0,0,1,2\n2,5,0,1,2\n", r"Line 2, column 1 \('k'\): 'oops'"),
        (HEAD + "2,0,0,1,2\n2,5,0,1\n", r"Line 3 is cut short.*'1'.*column 5 \('im'\)"),
        (HEAD + "2,0\n2,5,0,1,2\n2,6,0,1,2\n", "Line 2 is cut short"),
        (HEAD + "2,0,0,1,5,2,5\n", "Line 2 has 7 cells.*decimal comma"),
        (HEAD + "2,0,0,1,\n", "Line 2, column 5.*empty"),
        (HEAD + "2,,0,1,2\n", "Line 2, column 2.*empty"),
        (HEAD + "2,0,0,inf,2\n", "'inf' is not a number"),
        (HEAD + "2,0,0,1e999,2\n", "too large"),
        (HEAD + "2,0,0,1,2\n#N/A,0,0,1,2\n", "Line 3.*#N/A"),
        (HEAD + "2,0,0,1x,2\n", "'1x'"),
        (HEAD + "2,0,0,1+2i,2\n", "complex"),
        (HEAD + "-2,0,0,1,2\n", "Line 2.*not positive"),
        (HEAD + "2,0,0,0,0\n2,5,0,0,0\n", "zero"),
        (HEAD + "2,0,0,1,2\nk,obs_phi_deg,inc_phi_deg,im,re\n2,5,0,1,2\n", "Line 3"),
        ("k;obs_phi_deg;inc_phi_deg;re;im\n1.480;0;0;1,5;2,5\n", "thousands"),
        ("obs_phi_deg,inc_phi_deg,re,im\n0,0,1,2\n", "--k.*--frequency.*k column"),
        ("k,obs_phi_deg,inc_phi_deg,re\n2,0,0,1\n", "column im is missing"),
        ("k,obs_phi,inc_phi,re,im\n2,1,3,1,2\n", "Degrees or radians"),
        ("k,obs_phi_rad,inc_phi_rad,re,im\n2,90,180,1,2\n", "out of range"),
        ("k,obs_theta_deg,inc_phi_deg,re,im\n2,0,0,1,2\n", "obs_phi is missing"),
        ("k,obs_x,obs_y,obs_z,inc_phi_deg,re,im\n2,3,4,0,0,1,2\n", "Line 2.*length 5"),
        ("k,obs_phi_deg,inc_phi_deg,re,im,real\n2,0,0,1,2,3\n", "Both column 4"),
        ("k,obs_phi_deg,inc_phi_deg,mag,phase_deg\n2,0,0,-20,2\n", "dB"),
        ("# speed = 343\nfrequency,obs_phi_deg,inc_phi_deg,re,im\n2,0,0,1,2\n", "no known unit"),
        ("# speed = fast\nfrequency_hz,obs_phi_deg,inc_phi_deg,re,im\n2,0,0,1,2\n", "Line 1.*fast"),
        ("# from exp(+iwt) to exp(-iwt)\n" + HEAD + "2,0,0,1,2\n", "mentions both"),
        ("# time_convention = odd\n" + HEAD + "2,0,0,1,2\n", "time convention"),
        ("obs_phi_deg,inc_phi_deg,re,im\n# k = 1\n0,0,1,2\n# k = 2\n0,0,1,2\n", "changes from 1"),
        (HEAD + "".join(f"2,{i / 20},0,1,2\n" for i in range(5000)), "limit of 4096"),
        (b"\x80\x04\x95", "pickle"),
        (bytes(range(256)), "not a text table"),
    ],
    ids=lambda text: repr(text)[-40:],
)
def test_each_fault_gets_its_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_fault_far_into_a_file_has_the_right_line_number(read):
    rows = [f"2,{i % 300},{i // 300},1.25,2.5" for i in range(60_000)]
    rows[50_000] = "2,0,0,1.25,?"
    with pytest.raises(InputError, match="Line 50002, column 5"):
        read(HEAD + "\n".join(rows))


def test_values_that_look_like_another_unit_get_a_note(read):
    rows = "".join(f"2,{10 * i},0,{110 + i},{i / 5 - 3}\n" for i in range(30))
    notes = read("k,obs_phi_deg,inc_phi_deg,magnitude,phase_deg\n" + rows).notes
    assert ("look like dB" in notes[0], "radians?" in notes[1]) == (True, True)


def test_gaps_and_repeats_are_told(read):
    data = read(HEAD + "2,0,0,1,2\n2,0,0,3,4\n2,5,0,,\n2,5,5,NaN,NaN\n2,0,5,1,1\n")
    assert np.array_equal(data.values, [[2 + 3j, 1 + 1j], [np.nan, np.nan]], equal_nan=True)
    assert "2 cells hold NaN" in data.notes[0]
    assert "1 entries were measured more than once" in data.notes[1]


def test_directions_that_differ_by_rounding_alone_are_one(read):
    generator = np.random.default_rng(0)
    rows = [
        ",".join(map(str, [2, *np.round([*observation, *incidence], generator.integers(3, 9)), 1, 1]))
        for observation in sphere(30)
        for incidence in sphere(20)
    ]
    data = read("k,obs_x,obs_y,obs_z,inc_x,inc_y,inc_z,re,im\n" + "\n".join(rows))
    assert_allclose(data.observation, sphere(30), atol=1e-5)
    assert not np.isnan(data.values).any()


@pytest.mark.parametrize("step", [0.1, 0.05, 0.025, 0.01])
def test_a_fine_scan_keeps_its_directions_apart(read, step):
    assert read(HEAD + "".join(f"2,{30 + i * step:.3f},0,1,2\n" for i in range(203))).values.shape == (203, 1)


def test_a_fine_sweep_keeps_its_frequencies_apart_and_a_rounded_k_is_one(read):
    assert len(read(HEAD + "".join(f"{1000 + i / 100:.2f},0,0,1,2\n" for i in range(52))).k) == 52
    assert read(HEAD + "6.283185307,0,0,1,2\n6.2832,5,0,1,2\n").values.shape == (2, 1)


def test_frequencies_are_picked_or_all_kept(read):
    text = "# speed = 343\nfrequency_khz,obs_phi_deg,inc_phi_deg,re,im\n2,0,0,2,1\n1,0,0,1,1\n3,0,0,3,1\n"
    assert read(text).values.real.ravel().tolist() == [1, 2, 3]
    assert read(text, frequency=[3000, 1000]).values.real.ravel().tolist() == [1, 3]
    assert read(text, frequency=2000).k == pytest.approx(2 * np.pi * 2000 / 343)
    with pytest.raises(InputError, match="no frequency 5 Hz; it has 1000, 2000, 3000 Hz"):
        read(text, frequency=5)


def test_what_we_write_reads_back_exactly(tmp_path):
    parts = [with_gaps(measured(incidence=circle(5), k=k), 0.2).values for k in (2.0, 3.0)]
    data = FarField(parts, sphere(32), circle(5), [2.0, 3.0])
    write_far_field(tmp_path / "out.csv", data)
    back = read_far_field(tmp_path / "out.csv")
    assert np.array_equal(back.values, data.values, equal_nan=True)
    assert_allclose(back.observation, data.observation, atol=1e-15)


def test_a_background_is_subtracted_whatever_its_order(read, tmp_path):
    (tmp_path / "empty.csv").write_text(HEAD + "2,9,0,1,1\n2,5,0,10,20\n2,0,0,30,40\n")
    assert read(HEAD + "2,0,0,31,42\n2,5,0,13,24\n", background=tmp_path / "empty.csv").values.tolist() == [
        [1 + 2j],
        [3 + 4j],
    ]
    with pytest.raises(InputError, match="lacks 1 of the measurement's observation"):
        read(HEAD + "2,7,0,1,2\n", background=tmp_path / "empty.csv")


def test_missing_huge_and_non_files(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(3 * 10**9)
    (tmp_path / "none").mkdir()
    for name, message in (("absent.csv", "does not exist"), ("none", "empty of data"), ("huge.csv", "limit of 2 GB")):
        with pytest.raises(InputError, match=message):
            read_far_field(tmp_path / name)


def test_a_name_too_long_for_the_system_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"cannot be (reached|read): "):
        read_far_field(tmp_path / ("a" * 300 + ".csv"))
