"""Field solvers' files and wide tables."""

import contextlib
import json
import re

import numpy as np
import pytest

from musicgui import InputError, read_measurements
from musicgui.cli import main
from musicgui.io.choices.options import ReadOptions
from musicgui.io.importing import import_file
from musicgui.io.solvers.polarisation import signs
from musicgui.units.symbols import PLUS
from tests.support import solver_files as made
from tests.support.solver_files import FIELD, LIT, SEEN, degrees
from validation.scenes import sample

LIGHT = 299792458.0
SOURCE = {"incidence_sense": "source"}
RE_IM = {"re_{}": np.real, "im_{}": np.imag}


def ring(angles):
    return np.column_stack([np.cos(np.radians(angles)), np.sin(np.radians(angles)), 0 * angles])


@pytest.fixture
def read(tmp_path):
    def imported(text, **options):
        (tmp_path / "file.txt").write_text(text, encoding="utf-8")
        return import_file(tmp_path / "file.txt", ReadOptions(**{"speed": LIGHT} | options)).data

    return imported


def holds_field(data, gain=1.0):
    np.testing.assert_allclose(data.values[0], gain * FIELD.conj().ravel(), rtol=1e-9)
    np.testing.assert_allclose(data.incidence.directions, -ring(LIT), atol=1e-12)
    return True


def codes(data):
    return [finding.code for finding in data.findings]


SAMPLES = {
    "feko.ffe": "--speed 299792458",
    "hfss.csv": "--speed 299792458 --incidence-sense source",
    "cst_joined_m2.csv": "--k 62.87535",
    "cst_joined_db.txt": "--k 62.87535",
    "cst": "--k 62.87535 --incidence-sense source",
    "comsol.csv": "--speed 343 --angle-unit rad --incidence-sense travel",
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_gives_its_scatterers_without_being_told_the_convention(name, capsys):
    flags = f"{SAMPLES[name]} --json --region -0.15 0.15 -0.15 0.15 0 0 --step 0.005".split()
    assert main(["locate", str(sample(f"user_files/{name}")), *flags]) == 0
    found = [each["position"] for each in json.loads(capsys.readouterr().out)["scatterers"] if each["confident"]]
    np.testing.assert_allclose(sorted(found), [(-0.04, 0.06, 0), (0.05, -0.02, 0), (0.07, 0.08, 0)], atol=0.002)


def test_feko_settles_the_convention_the_sense_and_the_only_polarisation(read):
    data = read(made.feko(cross=1e-12))
    assert holds_field(data)
    np.testing.assert_allclose(data.observation.directions, ring(SEEN), atol=1e-12)
    assert data.k == pytest.approx(2 * np.pi * 3e9 / LIGHT)


def test_two_polarisations_are_a_question(read):
    with pytest.raises(InputError, match=r"Etheta, Ephi\. Pick one with --trace"):
        read(made.feko(cross=1e-4))
    assert holds_field(read(made.feko(cross=0.5), trace="phi"), 0.5)
    with pytest.raises(InputError, match="Ephi holds nothing"):
        read(made.feko(), trace="Ephi")


def test_a_second_run_over_the_same_waves_is_not_averaged_with_the_first(read):
    text = made.feko() + made.feko(3 * FIELD)
    with pytest.raises(InputError, match="Etheta 1, Etheta 2"):
        read(text)
    assert holds_field(read(text, trace="Etheta 2"), 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (made.feko().rsplit("\n", 2)[0], "7 rows, where its header announces 8"),
        (made.feko(extra="#Origin: (0, 0, 0.1)\n"), "its own origin"),
        (made.feko(extra="#U-Vector: (0, 1, 0)\n"), "its own origin or axes"),
        (re.sub("#Incident.*\n", "", made.feko()), "one file for each incidence"),
        (made.cst_source(FIELD[:, 0]), "one file for each incidence"),
        (made.hfss({"mag(rEZ) [V]": abs}), "alone does not give complex values"),
        (made.hfss({"re(rEZ) [V]": np.real, "im(rEZ) [furlong]": np.imag}), "furlong"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_cannot_be_used_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **SOURCE)


def test_a_cut_through_the_poles_reads_the_same_however_it_is_written(read):
    """The field along y is Eφ at φ = 0, and −Eφ at φ = 180°."""
    along_y, signed = FIELD[:, :1], [(theta, 0) for theta in range(-135, 181, 45)]
    halves = [(abs(theta), 180 * (theta < 0)) for theta, _ in signed]
    turned = along_y * [[-1 if phi else 1] for _, phi in halves]
    one, other = (
        read(made.feko(field, 1, angles, [(90, 0)]), trace="Ephi")
        for field, angles in ((along_y, signed), (turned, halves))
    )
    np.testing.assert_allclose(one.values[0], along_y.conj().ravel())
    np.testing.assert_allclose(other.values, -one.values)  # φ̂ of its first row is −y
    assert "poles_crossed" in codes(other)
    assert "poles_crossed" not in codes(one)


def test_on_a_sphere_negative_theta_changes_the_sign_and_a_pole_is_kept_once():
    theta, phi = np.radians([[0, 0, 40, -40, 40, 220], [0, 90, 0, 180, 90, 0]])
    np.testing.assert_array_equal(signs(theta, phi), [1, np.nan, 1, -1, 1, -1])
    np.testing.assert_array_equal(signs(*np.radians([[90, 90], [0, 180]])), [1, 1])


@pytest.mark.parametrize(
    "text",
    [
        made.cst().replace("]\n", "] a remark\n"),
        made.cst(unit="m^2   ", size=lambda e: abs(e) ** 2, zero=0),
        made.cst("Abs(Dir.)", "      ", lambda e: abs(e) ** 2, 0),
        made.cst("Abs(E   )", "V/m   ", abs, 0),
    ],
    ids=["dB", "area", "directivity", "field"],
)
def test_cst_in_each_scale(read, text):
    assert holds_field(read(text, k=(2.0,), speed=None))


def test_a_folder_of_cst_sources(tmp_path):
    for angle, values in zip(LIT, FIELD.T, strict=True):
        (tmp_path / f"phi_{angle:03}.ffs").write_text(made.cst_source(values))
    assert holds_field(read_measurements(tmp_path, speed=LIGHT, **SOURCE))


@pytest.mark.parametrize(
    "parts",
    [
        None,
        {"mag(rETheta) [mV]": lambda e: 1e3 * abs(e), "ang_deg(rETheta) [deg]": degrees},
        {"dB(rEZ) []": lambda e: 20 * np.log10(abs(e)), "cang_rad(rEZ) [rad]": np.angle},
        {"dB10(rEZ) []": lambda e: 10 * np.log10(abs(e)), "ang_deg(rEZ) [deg]": degrees},
    ],
)
def test_hfss_with_its_variations_in_the_header(read, parts):
    with pytest.raises(InputError, match="--incidence-sense"):
        read(made.hfss(parts))
    assert holds_field(read(made.hfss(parts), **SOURCE))


def test_a_solver_is_known_in_any_letter_case_and_with_unbreakable_spaces(read):
    assert holds_field(read(made.hfss().lower(), **SOURCE))
    data = read(made.comsol().replace("Length unit", "Length\u00a0unit"), speed=343, **SOURCE)
    np.testing.assert_allclose(data.observation.positions, 2 * ring(SEEN), atol=1e-9)


def test_a_design_variable_tells_traces_apart(read):
    parts = {f"{part.__name__}(rEZ) [V] - r='{r}mm'": lambda e, r=r, part=part: r * part(e)
             for r in (1, 2) for part in (np.real, np.imag)}  # fmt: skip
    with pytest.raises(InputError, match="rEZ r=1, rEZ r=2"):
        read(made.hfss(parts), **SOURCE)
    assert holds_field(read(made.hfss(parts), trace="rEZ r=2", **SOURCE), 2)


@pytest.mark.parametrize("mark", [",", "   ", " ", "\t"])
@pytest.mark.parametrize("name", ["acpr.p_s (Pa) @ freq=3430, phi={}", "acpr.p_s (Pa) @ 1: phi={} deg; freq=3.43 kHz"])
def test_comsol_places_its_receivers_in_its_length_unit(read, mark, name):
    data = read(made.comsol(mark, name), speed=343, **SOURCE)
    assert holds_field(data)
    np.testing.assert_allclose(data.observation.positions, 2 * ring(SEEN), atol=1e-9)
    assert data.k == pytest.approx(20 * np.pi)
    assert ("study_in_hertz" in codes(data)) == ("kHz" not in name)


def test_comsol_is_asked_about_a_small_frequency_and_an_unknown_parameter(read):
    text, columns = made.comsol(name="acpr.p_t (Pa) @ freq=3.43, th0={}"), ()
    for answer in ("5=src_phi_deg", "4=frequency_hz"):
        with pytest.raises(InputError, match=f"--column {answer}"):
            read(text, speed=343, columns=columns)
        columns += (tuple(answer.replace("_hz", "_khz").split("=")),)
    data = read(text, speed=343, columns=columns)
    assert holds_field(data)
    assert data.k == pytest.approx(20 * np.pi)
    assert "total_field" in codes(data)


def test_comsol_with_a_column_for_each_point(read):
    names = [f'"Pressure (Pa), Point: ({x:.12f}, {y:.12f}, 0)"' for x, y, _ in 2 * ring(SEEN)]
    rows = [(3430, angle, *map(made.spelled, row)) for angle, row in zip(LIT, FIELD.T, strict=True)]
    data = read("% Model,a.mph\n" + made.table(["% freq (Hz)", "phi (deg)", *names], rows), speed=343, **SOURCE)
    assert holds_field(data)
    np.testing.assert_allclose(data.observation.positions, 2 * ring(SEEN), atol=1e-9)


@pytest.mark.parametrize(
    "parts",
    [
        {"re_{}deg": np.real, "im_{}deg": np.imag},
        {"Re({}°)": np.real, "Im({}°)": np.imag},
        {"re-{}deg": np.real, "im-{}deg": np.imag},
        {"src{}_real": np.real, "src{}_imag": np.imag},
        {"tx_phi={} [dB]": lambda e: 20 * np.log10(abs(e)), "tx_phi={} phase [deg]": degrees},
        {"mag_dB_{}deg": lambda e: 20 * np.log10(abs(e)), "phase_rad_{}deg": np.angle},
        {"{} deg": made.spelled},
        {"inc_phi_{}": made.spelled},
    ],
    ids=lambda parts: next(iter(parts)),
)
def test_a_column_or_a_pair_for_each_incidence(read, parts):
    assert holds_field(read(made.wide("angle_deg", parts), k=(2.0,), speed=None, time_convention=PLUS, **SOURCE))


def test_a_pair_for_each_frequency(read):
    rows = [(SEEN[i], LIT[j], e.real, e.imag, 2 * e.real, 2 * e.imag) for (i, j), e in np.ndenumerate(FIELD)]
    names = ["obs_phi_deg", "src_phi_deg", "re_900MHz", "im_900MHz", "Re 1.5 GHz", "Im 1.5 GHz"]
    data = read(made.table(names, rows))
    np.testing.assert_allclose(data.values, [FIELD.ravel(), 2 * FIELD.ravel()])
    np.testing.assert_allclose(data.k, 2 * np.pi * np.array([9e8, 1.5e9]) / LIGHT)


def test_bare_numbers_in_a_header_are_asked_about(read):
    text, options = made.wide("obs_phi_deg", RE_IM), {"k": (2.0,), "speed": None, "time_convention": PLUS}
    with pytest.raises(InputError, match=r"10, 130, 250 in the header.*--column 2=src_phi_deg"):
        read(text, **options)
    assert holds_field(read(text, columns=(("2", "src_phi_deg"),), **options))


@pytest.mark.parametrize("text", made.all_kinds(), ids=lambda text: text[:12])
def test_damage_gives_no_other_error(read, text):
    random = np.random.default_rng(0)
    pieces = ["", "\n", ",", " ", "#", "=", "'", '"', "(", "]", "@", "-", "nan", "1e999", "0", "i", "é"]
    for _ in range(25):
        at = int(len(text) * random.random() ** 3)
        with contextlib.suppress(InputError):
            read(text[:at] + random.choice(pieces) + text[at + random.integers(12) :], **SOURCE)
