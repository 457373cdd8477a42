from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from musicgui.gui.widgets.fields import Field
from musicgui.project.scenario import Wave
from tests.support.driver import FLAT


def shown(app, *names):
    visible = {field.accessibleName() for field in app.window.editor.findChildren(Field) if field.isVisible()}
    return [name in visible for name in names]


def test_the_editor_makes_a_turntable_and_takes_it_back(start):
    app = start(replace(FLAT, analysis=replace(FLAT.analysis, fit=False)))
    app.click(app.named("Show rig faults"))
    rows = "Wave", "Frequencies", "Bistatic angle", "Cable delay"
    assert shown(app, *rows) == [True, False, False, False]
    assert "Strength" not in app.views.offered
    app.choose("Given as", "Band of k").type("Frequencies", "12")
    app.choose("Incidence", "Backscatter (turntable)").type("Bistatic angle", "10")
    app.type("Band to", "8")
    app.type("Cable delay", "0.01")
    assert shown(app, *rows) == [False, True, True, True]
    data = app.runner.frame.run.outcome.data
    assert (data.values.shape, data.k.max()) == ((12, 32), 8)
    assert app.type("Frequencies", "1").invalid
    app.type("Frequencies", "12")
    app.choose("Incidence", "Same as observation").choose("Given as", "Wavenumber k")
    assert replace(app.document.scenario.scene, wave=FLAT.scene.wave) == FLAT.scene


def test_the_strength_follows_the_results_table(start):
    app = start(replace(FLAT, scene=replace(FLAT.scene, wave=Wave("k", (5.0, 7.0), count=3))))
    app.views.bring_forward("Strength")
    view, k = app.views.strengths, np.array([5, 6, 7])
    for row in (1, 0):
        app.window.results.table.selectRow(row)
        alpha = FLAT.scene.scatterers[row].strength
        level = -20 * np.log10(np.abs(alpha - 1j * k / (4 * np.pi)))
        assert_allclose(view.true[0].getData(), [k, level])
        assert_allclose(view.found[0].getData()[1], level, atol=0.3)
        assert_allclose(view.found[1].getData()[1], view.true[1].getData()[1], atol=3)
    app.choose("Quantity", "α")
    assert_allclose(view.found[0].getData()[1], 20 * np.log10(abs(alpha)), atol=0.5)
