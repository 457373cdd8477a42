"""Measurements in several files, packed files, and files that are refused."""

import bz2
import contextlib
import gzip
import io
import lzma
import shutil
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, Region, locate, read_far_field, read_measurements, workflow
from musicgui.base import limits
from musicgui.base.memo import Memo
from musicgui.base.progress import silent
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.sets import names
from musicgui.notices import WINDOW, word
from musicgui.project.files.scenario_file import read_scenario, to_table
from musicgui.project.scenario import Scenario, Source
from validation.scenes import sample, worst_error

K, POINT = 6.0, np.array([0.3, -0.2, 0])
STOPS, RECEIVERS = range(0, 360, 30), range(0, 360, 45)
SOURCE = {"k": K, "incidence_sense": "source"}


def way(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])


def field(receiver, source, point=POINT):
    """One weak point's far field, for a source that stands at this azimuth."""
    return np.exp(-1j * K * (way(receiver) + way(source)) @ point)


def turned(degrees):
    """Where the point is once the table has turned anticlockwise."""
    place = complex(*POINT[:2]) * np.exp(1j * np.radians(degrees))
    return np.array([place.real, place.imag, 0])


def table(source, receivers=RECEIVERS):
    rows = (f"{each},{field(each, source).real},{field(each, source).imag}\n" for each in receivers)
    return "obs_phi_deg,re,im\n" + "".join(rows)


def write(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def zipped(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def check(path, shape=(8, 12), **keywords):
    """The values are the point's, at the directions that were read."""
    data = read_far_field(path, **keywords)
    exact = np.exp(1j * K * (data.incidence[None] - data.observation[:, None]) @ POINT)
    known = ~np.isnan(data.values)
    assert data.values.shape == shape
    assert_allclose(data.values[known], exact[known], atol=1e-9)
    return " ".join(data.notes)


def asked(path, **keywords):
    with pytest.raises(Unanswered) as caught:
        read_measurements(path, **keywords)
    return caught.value.questions


SERIES = {f"phi_{stop:03}.csv": table(stop) for stop in STOPS}


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "scan", SERIES)


@pytest.mark.parametrize(
    ("listed", "phi", "theta"),
    [
        ("phi_030.txt phi_000.txt phi_120.txt", [0, 30, 120], None),
        ("az-12.5deg.s1p az0deg.s1p az+12.5deg.s1p", [-12.5, 0, 12.5], None),
        ("m30.csv 0.csv p30.csv", [-30, 0, 30], None),
        ("azm30.csv az0.csv az12p5.csv", [-30, 0, 12.5], None),
        ("phi-000.txt phi-030.txt phi-060.txt", [0, 30, 60], None),
        ("az--30.txt az-0.txt az-30.txt", [-30, 0, 30], None),
        ("az_-30.txt az_-20.txt", [-30, -20], None),
        ("beam30deg.txt beam60deg.txt", [30, 60], None),
        ("scan_000.dat scan_090.dat scan_180.dat", [0, 90, 180], None),
        ("1_10GHz_az40.txt 2_10GHz_az80.txt", [40, 80], None),
        ("2024-05-01_phi=20,5.txt 2024-05-01_phi=41.txt", [20.5, 41], None),
        ("phi_0/e.txt phi_15/e.txt.gz", [0, 15], None),
        ("theta60_phi030.txt theta90_phi030.txt", [30, 30], [60, 90]),
        ("t60p30.txt t60p90.txt", [30, 90], [60, 60]),
        ("el10_az30.txt el-20_az60.txt", [60, 30], [110, 80]),
        ("theta_0.txt theta_120.txt theta_240.txt", [0, 120, 240], None),
        ("phi0rad.txt phi3.14159265rad.txt", [0, 180], None),
    ],
)
def test_angles_in_names(listed, phi, theta):
    angles = names.angles_of(names.in_order(listed.split()), ReadOptions(), True)
    assert_allclose(angles.phi, phi, atol=1e-6)
    assert theta == (None if angles.theta is None else angles.theta.tolist())


@pytest.mark.parametrize(
    "listed",
    [
        "scan_1.csv scan_2.csv scan_3.csv",
        "angle_01.csv angle_02.csv",
        "run10.csv run20.csv",
        "m1.csv m2.csv",
        "az-10.csv az-20.csv",
        "x_0mm.csv x_100mm.csv",
        "az0000.csv az0900.csv",
        "az12_5.csv az15_0.csv az17_5.csv",
        "theta30.csv theta60.csv",
        "t_120301.csv t_120420.csv",
    ],
)
def test_doubtful_numbers_are_asked_about(listed):
    ordered = names.in_order(listed.split())
    with pytest.raises(Unanswered, match="--file-angles"):
        names.angles_of(ordered, ReadOptions(), True)
    assert names.angles_of(ordered, ReadOptions(file_angles=(5, -10)), True).phi[:2].tolist() == [5, -5]


def test_a_folder_a_zip_and_a_list_are_one_measurement(folder, tmp_path):
    assert set(asked(folder, k=K)) == {"incidence_sense"}
    assert "phi_030.csv at 30°" in check(folder, **SOURCE)
    check(shutil.make_archive(tmp_path / "all", "zip", tmp_path, "scan"), **SOURCE)
    check(sorted(folder.iterdir())[:5], (8, 5), **SOURCE)


def test_strays_are_named(folder, tmp_path):
    strays = ["README.txt", ".DS_Store", "background.csv", "phi_030 copy.csv"]
    write(folder, dict.fromkeys([*strays, "__MACOSX/._phi_000.csv"], "junk"))
    write(tmp_path, {"outside.csv": table(0)})
    (folder / "phi_015.csv").symlink_to(tmp_path / "outside.csv")
    notes = check(folder, **SOURCE)
    assert all(name in notes for name in [*strays, "__MACOSX", "--background", "phi_015.csv"])
    for finding in read_measurements(folder, **SOURCE).findings:
        assert "--" not in word(finding, WINDOW)


def test_names_that_leave_an_archive_are_not_opened(tmp_path):
    outside = write(tmp_path, {"phi_015.csv": table(0)}) / "phi_015.csv"
    notes = check(zipped(tmp_path / "a.zip", SERIES | {"../phi_015.csv": "", str(outside): ""}), **SOURCE)
    assert "../phi_015.csv" in notes


def test_two_series_are_a_question_whose_answers_work(folder):
    write(folder, {f"hh_{stop}.csv": table(stop, [0, 90]) for stop in STOPS})
    first, second = sorted(asked(folder, **SOURCE)["members"].choices)
    check(folder, (2, 12), members=first, **SOURCE)
    check(folder, members=second, **SOURCE)
    check(folder, members="phi_*", **SOURCE)


def test_a_series_named_like_a_background_is_not_passed_over(tmp_path):
    write(tmp_path, {f"ref_{name}": text for name, text in SERIES.items()} | {"other.csv": table(0)})
    check(tmp_path, members=asked(tmp_path, **SOURCE)["members"].choices[1], **SOURCE)


def test_a_missing_number_leaves_its_angle_out(tmp_path):
    write(tmp_path, {f"run{n + 1}.csv": table(10 + 30 * n) for n in range(12) if n != 4})
    assert set(asked(tmp_path, k=K)) == {"file_angles", "incidence_sense"}
    check(tmp_path, (8, 11), file_angles=(10, 30), **SOURCE)


def test_columns_of_bare_values(tmp_path):
    write(tmp_path, {f"src_{s}.txt": "".join(f"{field(r, s)}\n" for r in RECEIVERS) for s in STOPS})
    check(tmp_path, k=K, observation="circle")


@pytest.mark.parametrize(("kind", "sign"), [("turntable-ccw", 1), ("turntable-cw", -1)])
def test_a_turntable_with_one_background(tmp_path, kind, sign):
    def text(value):
        return "obs_phi_deg,src_phi_deg,value\n" + "".join(f"{r},30,{value(r) + 2 + r * 1j}\n" for r in (60, 150))

    write(tmp_path, {f"az{s}.csv": text(lambda r, s=s: field(r, 30, turned(sign * s))) for s in STOPS})
    write(tmp_path, {"empty.csv": text(lambda r: 0)})
    assert asked(tmp_path, k=K)["each_file"].choices == ("turntable-ccw", "turntable-cw")
    check(tmp_path, (12, 12), k=K, each_file=kind, background=tmp_path / "empty.csv")


def test_one_port_on_a_turntable(tmp_path):
    echoes = {stop: field(0, 0, turned(stop)).conjugate() for stop in range(-60, 61, 30)}
    write(tmp_path, {f"az{s}deg.s1p": f"# Hz S RI R 50\n1000 {v.real} {v.imag}\n" for s, v in echoes.items()})
    keywords = {"speed": 2 * np.pi * 1000 / K, "time_convention": "exp(+iwt)"}
    assert "each_file" in asked(tmp_path, **keywords)
    assert "one antenna" in check(tmp_path, (5, 5), each_file="turntable-ccw", **keywords)


def test_a_transmission_needs_both_antennas(tmp_path):
    echoes = {stop: field(40, 0, turned(-stop)).conjugate() for stop in (0, 50, 100)}
    rows = {f"az{s}.s2p": f"# Hz S RI R 50\n1000 1 0 {v.real} {v.imag} 1 0 1 0\n" for s, v in echoes.items()}
    write(tmp_path, rows | {"rx.csv": "obs_phi_deg\n40\n"})
    keywords = {"speed": 2 * np.pi * 1000 / K, "trace": "S21", "each_file": "turntable-cw"}
    assert "observation" in asked(tmp_path, **keywords)
    sides = {"observation": tmp_path / "rx.csv", "incidence": "circle", "incidence_sense": "source"}
    check(tmp_path, (3, 3), time_convention="exp(+iwt)", **keywords, **sides)


def test_a_background_folder(folder, tmp_path):
    zeros = "obs_phi_deg,re,im\n" + "".join(f"{each},0,0\n" for each in RECEIVERS)
    check(folder, background=write(tmp_path / "none", dict.fromkeys(SERIES, zeros)), **SOURCE)
    with pytest.raises(InputError, match="a file for each"):
        read_measurements(folder, background=tmp_path / "none" / "phi_000.csv", **SOURCE)


def test_files_that_state_their_sides_are_joined(tmp_path):
    for name, k in (("low", 2), ("high", 3)):
        write(tmp_path, {f"{name}.csv": f"k,obs_phi_deg,inc_phi_deg,re,im\n{k},0,0,{k},1\n{k},90,0,{k},2\n"})
    data = read_far_field(tmp_path)
    assert data.values.ravel().tolist() == [2 + 1j, 2 + 2j, 3 + 1j, 3 + 2j]


def test_members_that_disagree_are_named(folder):
    write(folder, {"phi_060.csv": table(60, RECEIVERS[:-2])})
    assert "receivers of phi_060.csv are not" in check(folder, **SOURCE)
    write(folder, {name: f"# k = {7 if '090' in name else 6}\n{text}" for name, text in SERIES.items()})
    with pytest.raises(InputError, match=r"frequencies of phi_090\.csv"):
        read_measurements(folder, incidence_sense="source")
    write(folder, SERIES | {"phi_120.csv": "# time_convention = exp(+iwt)\n" + table(120)})
    with pytest.raises(InputError, match=r"time convention.*from phi_120\.csv"):
        read_measurements(folder, **SOURCE)


def test_a_changed_member_is_read_again(folder):
    source, memo = Source(folder, read_options(SOURCE)), Memo()
    first = workflow.read(source, silent, memo)
    assert workflow.read(source, silent, memo) is first
    assert "file_angles" in {each.key for each in first.read_as}
    write(folder, {"phi_030.csv": table(31)})
    assert workflow.read(source, silent, memo) is not first


def test_scenarios(folder):
    assert to_table(Scenario(source=Source(folder)), folder.parent)["format"] == 2
    options = read_scenario(Path(__file__).parents[1] / "saved" / "folder-2.toml").source.options
    assert options == ReadOptions(k=(6,), members=("scan_*.csv",), each_file="turntable-cw", file_angles=(0, 30))


@pytest.mark.parametrize("packed", [False, True])
def test_the_solver_s_folder(tmp_path, packed):
    path = sample("user_files/cst")
    path = shutil.make_archive(tmp_path / "cst", "zip", path) if packed else path
    data = read_measurements(path, k=62.87535, time_convention="exp(+iwt)", incidence_sense="source")
    found = locate(data, Region([-0.15, 0.15, -0.15, 0.15, 0, 0], 0.005)).scatterers
    assert (
        worst_error(
            [each for each in found if each.confident], np.array([[50, -20, 0], [-40, 60, 0], [70, 80, 0]]) / 1000
        )
        < 0.002
    )


WHOLE = "k,obs_phi_deg,src_phi_deg,value\n" + "".join(f"6,{r},{s},{field(r, s)}\n" for r in RECEIVERS for s in STOPS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_packed_text(tmp_path, encoding):
    (tmp_path / "a.csv.gz").write_bytes(content := gzip.compress(WHOLE.encode(encoding)))
    check(tmp_path / "a.csv.gz")
    assert "README" in check(zipped(tmp_path / "a.zip", {"in/a.csv.gz": content, "README": "text"}))
    check(tmp_path / "a.zip" / "in" / "a.csv.gz")


def test_limits_hold_for_what_is_packed(tmp_path, monkeypatch):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"1,1\n" * 2**20) * 1000)
    with pytest.raises(InputError, match="200 times"):
        read_measurements(tmp_path / "bomb.gz")
    with pytest.raises(InputError, match="zip archive, where one file is needed"):
        read_measurements(zipped(tmp_path / "b.zip", {"a.zip": zipped(tmp_path / "a.zip", SERIES).read_bytes()}))
    with pytest.raises(InputError, match="20,000 files"):
        read_measurements(zipped(tmp_path / "many.zip", dict.fromkeys(map(str, range(20_001)), "")))
    monkeypatch.setattr(limits, "FILE_BYTES", (tmp_path / "a.zip").stat().st_size)
    with pytest.raises(InputError, match="past the limit"):
        read_measurements(zipped(tmp_path / "c.zip", dict.fromkeys(SERIES, "# " + "x" * 999)), **SOURCE)


def test_damaged_packing_gives_an_error_or_the_values(tmp_path):
    generator = np.random.default_rng(0)
    few = dict(list(SERIES.items())[:2])
    for whole in (gzip.compress(WHOLE.encode()), zipped(tmp_path / "a.zip", few).read_bytes()):
        for _ in range(150):
            content = bytearray(whole)
            content[generator.integers(len(content))] = generator.integers(256)
            (tmp_path / "b.zip").write_bytes(content[: generator.choice([len(content), len(content) // 2])])
            with contextlib.suppress(InputError):
                assert_allclose(np.abs(read_far_field(tmp_path / "b.zip", **SOURCE).values), 1)


def test_any_names_give_angles_or_an_error():
    generator = np.random.default_rng(0)
    words = ["phi", "theta", "el", "-", "_", "m", "p", ".", "deg", "rad", "#", "#", "#", "/", "t"]
    for _ in range(500):
        form = "".join(generator.choice(words, 6))
        listed = {"".join(str(generator.integers(400)) if c == "#" else c for c in form) for _ in range(3)}
        with contextlib.suppress(InputError):
            if len(listed) > 1:
                assert len(names.angles_of(names.in_order(list(listed)), ReadOptions(), True).shown()) == len(listed)


def _tar():
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls\)"),
        ("a.ods", {"mimetype": "x", "content.xml": "x"}, "OpenDocument"),
        ("a.xlsb", {"xl/workbook.bin": "x"}, "binary Excel"),
        ("a.mph", {"model.xml": "x"}, "COMSOL"),
        ("a.pdf", b"%PDF-1.7\n1 0 obj", "PDF"),
        ("a.png", b"\x89PNG\r\n\x1a\n", "picture"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "7z"),
        ("a.rar", b"Rar!\x1a\x07\x01", "RAR"),
        ("a.tar", _tar(), "tar archive"),
        ("a.tgz", gzip.compress(_tar()), "tar archive"),
        ("a.bz2", bz2.compress(b"1"), "bzip2"),
        ("a.xz", lzma.compress(b"1"), "xz"),
        ("a.gz", gzip.compress(gzip.compress(b"1")), "twice"),
        ("a.gz", gzip.compress(b""), "empty"),
        ("a.zip", {}, "empty"),
        ("a.tdms", b"TDSm\x0e\0\0\0", "TDMS"),
        ("a.parquet", b"PAR1\x15\x04", "Parquet"),
        ("a.nc", b"CDF\x01\0\0", "NetCDF"),
        ("a.cst", b"\x01\0\x02", "CST Studio"),
        ("a.aedt", b"$begin 'AnsoftProject'\n", "HFSS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_file_is_named_for_what_it_is(tmp_path, name, content, kind):
    zipped(tmp_path / name, content) if isinstance(content, dict) else (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=kind):
        read_measurements(tmp_path / name)


@pytest.mark.parametrize(("name", "comment"), [("turntable_run", ""), ("run", "# Positioner: 2\n")])
def test_a_turntable_that_is_only_mentioned_is_asked_about(tmp_path, name, comment):
    folder = write(tmp_path / name, {member: comment + text for member, text in SERIES.items()})
    assert "each_file" in asked(folder, **SOURCE)


def test_a_fieldfox_on_a_turntable(tmp_path):
    def saved(names, width=2):
        texts = {}
        for angle in range(0, 360, 30):
            row = ",".join(["3000000000", str(angle + 1), "0.5"][: width + 1])
            head = f"! FILETYPE CSV\n! MODEL N9918A\n! DATA Freq,{names}\n! FREQ UNIT Hz\n! DATA UNIT dB\n"
            texts[f"stop_{angle}deg.csv"] = f"{head}BEGIN\n{row}\nEND\n"
        return write(tmp_path / str(len(names) + width), texts)

    options, expected = {"speed": 3e8, "each_file": "turntable-cw"}, np.arange(1, 361, 30) - 0.5j
    data = read_measurements(saved("S11 Real,S11 Imag"), **options)
    assert np.allclose(np.diag(data.matrix()), expected)
    with pytest.raises(InputError, match="--column 2=re --column 3=im"):
        read_measurements(folder := saved("S11,S11"), **options)
    assert np.allclose(np.diag(read_measurements(folder, columns={"2": "re", "3": "im"}, **options).matrix()), expected)
    with pytest.raises(InputError, match="S1P or S2P"):
        read_measurements(saved("S11", 1), **options)
