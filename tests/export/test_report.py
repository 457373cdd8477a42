"""The HTML report and .mat files, on the command line and in Python."""

import base64
import json
import os
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
import tomli_w
from numpy.testing import assert_allclose
from scipy.io import loadmat

import musicgui
from musicgui.base import limits
from musicgui.cli import main
from musicgui.data.rig import FaultyChannel, Rig, RigSide
from musicgui.export import result_files

MARKUP = "<script>a</script><i x='\"'>&amp;$_$"
PLACES = [[0.5, 0.1, 0], [-0.3, 0.4, 0]]
SCENE = {
    "format": 1,
    "wavelength": 1,
    "observation": {"layout": "circle", "count": 20},
    "noise": {"delta": 0.02, "seed": 1},
    "region": {"bounds": [-1, 1, -0.5, 1, 0, 0], "step": 0.05},
    "scatterers": [{"position": PLACES[0], "alpha": -2.5, "label": "weak"}, {"position": PLACES[1], "alpha": -1.2}],
}
TAGS = "html head meta title style body main header section h1 h2 p b div table thead tbody tr th td ul li dl dt dd"


class Page(HTMLParser):
    """Reading one checks that it holds nothing that runs or loads."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.figures, self.pictures = [], [], []
        source = path.read_text("utf-8")
        self.feed(source)
        self.text = "\n".join(self.texts)
        assert not any(word in source for word in ("url(", "@import", "http:", "https:"))

    def handle_starttag(self, tag, attributes):
        assert tag in [*TAGS.split(), "figure", "figcaption", "img"]
        assert set(dict(attributes)) <= {"lang", "charset", "http-equiv", "content", "name", "class", "src", "alt"}
        if tag == "img":
            kind, content = dict(attributes)["src"].split(";base64,")
            if kind == "data:image/png":
                self.pictures.append(base64.b64decode(content))
            else:
                drawing = ElementTree.fromstring(base64.b64decode(content))
                assert not [each for each in drawing.iter() if each.tag.endswith("script")]
                self.figures.append("".join(drawing.itertext()))

    def handle_data(self, data):
        self.texts.append(data)


def scenario(folder, **changes):
    (folder / "scene.toml").write_text(tomli_w.dumps(SCENE | changes), "utf-8")
    return str(folder / "scene.toml")


@pytest.fixture(scope="module")
def result():
    return musicgui.locate(musicgui.simulate(SCENE), musicgui.Region(SCENE["region"]["bounds"], 0.05))


def test_a_scenarios_own_words_stay_text_and_rows_have_its_numbers(tmp_path):
    points = [SCENE["scatterers"][0] | {"label": "L" + MARKUP}, SCENE["scatterers"][1]]
    file = scenario(tmp_path, title="T" + MARKUP, unit="<b>$_$\x01", scatterers=points)
    assert main(["report", file, "-o", str(tmp_path / "a.html")]) == 0
    page = Page(tmp_path / "a.html")
    assert page.texts.count("T" + MARKUP) == 2
    assert "x [<b>$_$ ]" in page.texts
    assert "x [<b>$_$ ]" in page.figures[0]
    at = page.texts.index("L" + MARKUP)
    value, sigma = map(float, page.texts[at + 1].split("±"))
    assert page.texts[at - 1] == "1"  # though it is the weaker, and so second in the result
    assert abs(value - 0.5) < 4 * sigma < 0.02
    assert musicgui.__version__ in page.text


def test_a_files_words_stay_text_and_flags_show(tmp_path, capsys):
    file = tmp_path / ("a&lt;.csv" if sys.platform == "win32" else "<img src=x>.csv")
    musicgui.write_far_field(file, musicgui.simulate(SCENE))
    lines = file.read_text("utf-8").splitlines()
    head = next(index for index, line in enumerate(lines) if not line.startswith("#"))
    rows = [f"{lines[head]},<u>note</u>", *(f"{line},x" for line in lines[head + 1 :])]
    file.write_text("\n".join(lines[:head] + rows), "utf-8")
    flags = ["--region", "0.2", "1", "-1", "1", "0", "0", "--step", "0.05", "--rank", "2", "--json"]
    assert main(["report", str(file), "-o", str(tmp_path / "a.html"), *flags]) == 0
    page, printed = Page(tmp_path / "a.html"), json.loads(capsys.readouterr().out)
    assert file.name in page.texts
    assert "<u>note</u>" in page.texts[page.texts.index("Not used") + 1]
    assert page.texts[page.texts.index("Rank") + 1] == "2 (given)"
    assert "x = 0.2 to 1, y = −1 to 1, z = 0" in page.text
    assert printed["warnings"]
    assert all(warning[:25] in page.text for warning in printed["warnings"])


@pytest.mark.skipif(sys.platform != "linux", reason="EGL is Linux's way to draw without a display")
@pytest.mark.parametrize("working", [True, False])
def test_with_no_display_the_3d_view_is_there_unless_qt_crashes(tmp_path, working):
    file = scenario(tmp_path, region={"bounds": [-1, 1, -1, 1, -0.4, 0.4], "step": 0.1})
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    if not working:
        (tmp_path / "PySide6.py").write_text("import os; os.abort()")
        environment["PYTHONPATH"] = os.pathsep.join([str(tmp_path), *sys.path])
    command = [sys.executable, "-m", "musicgui", "report", file, "-o", tmp_path / "a.html", "--no-fit"]
    said = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stderr
    page = Page(tmp_path / "a.html")
    assert (len(page.pictures), len(page.figures), "no 3-D view" in said) == (working, 2, not working)


@pytest.mark.parametrize("bounds", [(-1, 1, 0.1, 0.1, 0, 0), (0.5, 0.5, 0.1, 0.1, 0, 0)])
def test_python_reports_a_line_a_point_and_nothing(tmp_path, result, bounds):
    region = musicgui.Region(bounds, 0.05)
    empty = replace(result, region=region, volume=np.ones(region.shape, np.float32), scatterers=[])
    musicgui.write_report(tmp_path / "a.html", empty, title=MARKUP)
    page = Page(tmp_path / "a.html")
    assert {MARKUP, "Nothing was found."} <= set(page.texts)
    assert len(page.figures) == (bounds[0] < bounds[1])
    musicgui.write_result(tmp_path / "a.mat", empty)
    assert loadmat(tmp_path / "a.mat")["scatterers"]["position"][0, 0].shape == (0, 3)


def test_lengths_in_metres_take_a_prefix(tmp_path, result):
    found = replace(result.scatterers[0], position=np.array([0.0123, 0, 0]), sigma=np.array([2e-4, 0, 0]))
    region = musicgui.Region(np.array(result.region.bounds) / 50, 0.001)
    musicgui.write_report(tmp_path / "a.html", replace(result, region=region, scatterers=[found]), unit="m")
    assert {"x [mm]", "12.30 ± 0.20"} <= set(Page(tmp_path / "a.html").texts)


def test_no_input_is_overwritten_and_a_wrong_name_is_refused(tmp_path, capsys):
    file = scenario(tmp_path)
    for words, cure in (
        (["report", file, "-o", file], "another name"),
        (["locate", file, "--export", str(tmp_path / "a.xls")], ".mat"),
        (["report", file, "-o", str(tmp_path / "missing" / "a.html")], "folder does not exist"),
    ):
        assert main(words) == 2
        assert cure in capsys.readouterr().err
    with pytest.raises(musicgui.InputError, match="Give a Result"):
        musicgui.write_report(tmp_path / "a.html", 3)
    assert [each.name for each in tmp_path.iterdir()] == ["scene.toml"]


def test_a_mat_file_has_the_table_and_the_image_on_its_axes(tmp_path):
    assert main(["locate", scenario(tmp_path, unit="µm"), "--export", str(tmp_path / "a.mat")]) == 0
    held = loadmat(tmp_path / "a.mat", simplify_cells=True)
    found, image = held["scatterers"], held["image"]
    assert_allclose(found["position"], PLACES[::-1], atol=0.005)
    assert_allclose(found["alpha"], [-1.2, -2.5], atol=0.1)
    assert_allclose(np.sqrt(np.diagonal(found["covariance"])), found["sigma"])
    assert (found["label"][1], held["unit"], held["k"]) == ("weak", "µm", pytest.approx(2 * np.pi))
    ix, iy = np.unravel_index(image["values"].argmax(), image["values"].shape)
    assert np.linalg.norm(np.subtract(PLACES, [image["x"][ix], image["y"][iy], 0]), axis=1).min() < 1e-9


def test_a_mat_file_has_the_rig_and_the_warnings(tmp_path, result):
    side = RigSide(gains=np.array([1j, np.nan, 2]), distance=7.0)
    rig = Rig(observation=side, incidence=side, faulty=(FaultyChannel("observation", 2, "dead"),))
    musicgui.write_result(tmp_path / "a.mat", replace(result, rig=rig, warnings=["α is odd.", "Two."]))
    held = loadmat(tmp_path / "a.mat", simplify_cells=True)
    assert list(held["warnings"]) == ["α is odd.", "Two."]
    assert held["rig"]["faulty"] == {"side": "observation", "number": 2, "fault": "dead"}
    assert_allclose(held["rig"]["incidence"]["gains"], side.gains)
    assert held["rig"]["incidence"]["distance"] == 7
    assert np.isnan(held["rig"]["leakage"])


def test_the_largest_grid_fits_a_mat_file_and_more_is_refused(tmp_path, result):
    assert limits.GRID_POINTS * result.volume.itemsize < result_files.LARGEST
    with pytest.raises(musicgui.InputError, match="coarser step"):
        musicgui.write_result(tmp_path / "a.mat", replace(result, volume=np.broadcast_to(1.0, (700, 700, 700))))
    assert not list(tmp_path.iterdir())


def test_a_unit_that_contradicts_the_scenarios_is_refused(tmp_path):
    (path := tmp_path / "s.toml").write_text(
        'unit = "m"\nk = 6\nobservation = { layout = "circle", count = 8 }\n'
        "scatterers = [{ position = [0, 0, 0], alpha = -1 }]"
    )
    with pytest.raises(musicgui.InputError, match="are in m, not mm"):
        musicgui.write_result(tmp_path / "a.mat", path, unit="mm")
