"""A row of several merged points is exported as that, and not as a body."""

import csv
import json

import numpy as np
from scipy.io import loadmat

from musicgui import Region, Result, Scatterer, write_report, write_result
from musicgui.export.report import as_text


def test_every_export_counts_the_merged_points(tmp_path):
    rows = [
        Scatterer(position=np.array([x, 0, 0]), sigma=np.zeros(3), confident=True, height=1.0, parts=parts)
        for x, parts in ((0.2, 3), (0.8, 1))
    ]
    region = Region((0, 1, 0, 0, 0, 0), 0.25)
    result = Result(scatterers=rows, rank=2, warnings=[], region=region, volume=np.ones(region.shape), explained=0.9)
    for name in ("a.json", "a.csv", "a.mat"):
        write_result(tmp_path / name, result)
    write_report(tmp_path / "a.html", result)
    listed = json.loads((tmp_path / "a.json").read_text())["scatterers"]
    assert [(row["parts"], row["order"]) for row in listed] == [(3, 0), (1, 0)]
    assert [row["parts"] for row in csv.DictReader((tmp_path / "a.csv").read_text().splitlines())] == ["3", "1"]
    assert loadmat(tmp_path / "a.mat", simplify_cells=True)["scatterers"]["parts"].tolist() == [3, 1]
    for text in (as_text(result, ""), (tmp_path / "a.html").read_text("utf-8")):
        assert "3 merged points" in text
        assert "body, order" not in text
