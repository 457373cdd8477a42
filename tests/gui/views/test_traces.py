"""The Traces tab, and the views of data that have no subspace."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from musicgui.analysis.settings import Analysis
from musicgui.project.scenario import Scenario, SearchRegion, Source
from validation.echoes import TARGETS, echoes, line, save


def test_traces_are_edited_in_their_tab(start, tmp_path):
    source = Source(save(tmp_path / "scan.npz", echoes(TARGETS[:1], elements=line(24, 0.0005), pairs="scan")))
    search = SearchRegion((-0.006, 0.006, 0, 0, 0.016, 0.026), 0.0002)
    app = start(Scenario(source=source, search=search, analysis=Analysis(1, fit=False)))
    assert app.runner.frame.coloured.title.startswith("TFM")
    app.views.bring_forward("Singular values")
    assert "coherent" in app.named("About the singular values").text()
    app.views.bring_forward("Traces")
    view, automatic = app.views.traces, app.runner.frame.run.outcome.data.k

    def pixel(x):
        at = view.mapFromScene(view.band.plot.getViewBox().mapViewToScene(QPointF(x, -5)))
        return at.x(), at.y()

    app.drag(view.viewport(), pixel(view.band.control.item.getRegion()[1]), pixel(2.2))
    assert app.document.scenario.analysis.band[1] == pytest.approx(2.2e6, rel=0.03)
    assert app.runner.frame.run.outcome.data.k.max() < 0.8 * automatic.max()
    app.click(app.named("Automatic band"))
    assert np.array_equal(app.runner.frame.run.outcome.data.k, automatic)
    app.type("Gate to", "33")
    assert app.document.scenario.analysis.gate[1] == pytest.approx(33e-6) == view.gate.item.getRegion()[1] * 1e-6
    app.type("Delay", "2 us")
    assert app.runner.frame.result.scatterers[0].position[2] == pytest.approx(0.0185, abs=2e-4)
    app.do("Undo")
    app.type("Speed in the medium", "1650")
    assert app.runner.frame.result.scatterers[0].position[2] == pytest.approx(0.022, abs=3e-4)
    assert app.document.history.index() == 4
