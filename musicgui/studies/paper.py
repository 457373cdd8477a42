"""The paper's figures, and a table of what each method finds in its 18 settings."""

from pathlib import Path
from typing import Any

import numpy as np

from musicgui import workflow
from musicgui.base.memo import Memo
from musicgui.base.progress import Progress, part, share
from musicgui.io.disk import files
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from musicgui.project.scenario import Scenario
from musicgui.studies.scoring import analysed, score, seeded

_VARIATIONS = ("count", "directions", "wavenumber", "strengths", "noise")
_IMAGES = {
    "Literal I − FF†": {"method": "pinv-untruncated"},
    "Matched filter": {"method": "matched"},
    "MUSIC": {},
    "MUSIC, both sides": {"side": "both"},
}


def _row(scenario: Scenario, seeds: int, progress: Progress) -> str:
    count, totals = len(scenario.scene.scatterers), []
    for seed in range(seeds):
        progress(seed / seeds, "Scoring the methods")
        drawn, memo = seeded(scenario, seed), Memo()
        peaks = [score(analysed(drawn, fit=False, rank=count, **how), memo).found for how in _IMAGES.values()]
        fit = score(drawn, memo)
        totals.append([*peaks, fit.found, fit.false])
    return " | ".join([scenario.title, str(count), *(f"{mean:.2f}" for mean in np.mean(totals, axis=0))])


def _draw(figure: Any, panels: list[tuple[str, Scenario]]) -> None:
    """Draw I_z as the paper's 3-D heatmap, and below it the view from the top with the truth and the fit."""
    for column, (title, scenario) in enumerate(panels):
        result = workflow.run(scenario).outcome.result
        x, y, _ = result.region.axes
        level = 20 * np.log10(result.volume[:, :, 0].T)
        level = np.minimum(level, np.sort(level, axis=None)[-len(scenario.scene.scatterers) - 1] + 3)
        above = figure.add_subplot(2, len(panels), column + 1, projection="3d")
        mesh = np.meshgrid(x, y)
        above.plot_surface(*mesh, level, cmap="viridis", rstride=1, cstride=1, antialiased=False, linewidth=0)
        above.set(title=title, xlabel="x", ylabel="y")
        below = figure.add_subplot(2, len(panels), len(panels) + column + 1, xlabel="x", ylabel="y")
        image = below.imshow(level, origin="lower", extent=result.region.bounds[:4])
        figure.colorbar(image, label="Indicator [dB]", shrink=0.8)
        found = np.array([scatterer.position for scatterer in result.scatterers if scatterer.confident]).reshape(-1, 3)
        below.scatter(*scenario.scene.positions.T[:2], 70, "none", marker="D", edgecolors="#22b8f0", label="true")
        below.scatter(*found.T[:2], 220, "none", edgecolors="#ff6a3d", label="found by the fit")
        if not column:
            below.legend(loc="lower left", labelspacing=1.2, borderpad=0.8)


def regenerate(folder: Path, seeds: int, progress: Progress) -> str:
    """Write the figures and table.md into `folder`, and return the table."""
    from matplotlib.figure import Figure

    with files.write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    settings = [read_scenario(path) for path in examples.paper()]
    exact, slight, noisy = settings[:3]
    figures = {
        "variants": [
            ("SVD, δ = 0", analysed(exact, method="svd-untruncated")),
            ("Untruncated SVD, δ = 0.001", analysed(slight, method="svd-untruncated")),
            ("Pseudo-inverse, δ = 0", analysed(exact, method="pinv-untruncated")),
            ("Truncated pseudo-inverse, δ = 0.2", analysed(noisy, method="pinv")),
        ]
    }
    for index, name in enumerate(_VARIATIONS, 1):
        figures[name] = [(case.title, analysed(case, method="pinv")) for case in settings[3 * index : 3 * index + 3]]
    for number, (name, panels) in enumerate(figures.items(), 1):
        progress(0.5 * (number - 1) / len(figures), "Drawing the figures")
        figure = Figure((4.6 * len(panels), 8), layout="constrained")
        _draw(figure, panels)
        with files.saving(folder / f"figure-{number}-{name}.png") as temporary:
            figure.savefig(temporary, dpi=110)
    titles = ["Setting", "Scatterers", *_IMAGES, "Fit", "Fit, false"]
    scoring = part(progress, 0.5, 1)
    rows = [_row(scenario, seeds, share(scoring, index, len(settings))) for index, scenario in enumerate(settings)]
    table = f"Mean number found within a quarter wavelength, over {seeds} noise seeds. "
    table += "Only the fit is not told the count.\n\n"
    table += "".join(f"| {row} |\n" for row in (" | ".join(titles), " | ".join(["---"] * len(titles)), *rows))
    files.save_text(folder / "table.md", table)
    return table
