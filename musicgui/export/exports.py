"""Results as files for other programs."""

import csv
import io
import json
import pprint
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from musicgui.analysis.settings import Analysis
from musicgui.data.result import Result
from musicgui.export import report
from musicgui.io.choices.read_as import Premise
from musicgui.io.disk import files
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.project.files.scenario_file import changed, to_table
from musicgui.project.scenario import Scenario, Scene
from musicgui.project.scenes.point_rows import as_literal

_CSV_TITLES = (  # a new column goes last, since programs may read them by place
    "x,y,z,sigma_x,sigma_y,sigma_z,alpha_re,alpha_im,snr_db,confident,error,label,unit,order,rival_x,rival_y,rival_z,"
    "number,parts"
)


def peaks_csv(path: Path, result: Result, labels: list[str], numbers: Sequence[int], unit: str) -> None:
    """Write a row for each scatterer, with one of `labels` and one of the `numbers` that it was shown with."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_TITLES.split(","))
    for found, label, number in zip(report.as_json(result)["scatterers"], labels, numbers, strict=True):
        fitted = [*found["position"], *found["sigma"], *(found["alpha"] or [None] * 2), found["snr"]]
        verdict = [str(found["confident"]).lower(), found["error"]]
        typed = [as_literal(" ".join(words.splitlines())) for words in (label, unit)]
        rival = found["rival"] or [None] * 3
        writer.writerow([*fitted, *verdict, *typed, found["order"], *rival, number, found["parts"]])
    files.save_text(path, text.getvalue())


def peaks_json(
    path: Path, result: Result, labels: list[str], numbers: Sequence[int], unit: str, premises: Sequence[Premise] = ()
) -> None:
    answer = report.as_json(result, premises)
    answer["unit"] = unit
    for found, label, number in zip(answer["scatterers"], labels, numbers, strict=True):
        found.update(label=label, number=number)
    files.save_text(path, json.dumps(answer, indent=2, allow_nan=False) + "\n")


def volume_npz(path: Path, result: Result, name: str = "Indicator") -> None:
    """Write the image and its axes. The array is called `indicator` whatever the image is, and `name` says which."""
    x, y, z = result.region.axes
    with files.saving(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, indicator=result.volume, x=x, y=y, z=z, name=name)


def _literal(name: str, value: object) -> str:
    """Write an assignment in Python, in which whatever the user typed stays inside a string literal."""
    return f"{name} = {pprint.pformat(value, width=116)}"


def _keywords(values: dict[str, object]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def _aperture(aperture: Aperture) -> str:
    if isinstance(aperture, PlaneWaves):
        return pprint.pformat(aperture.directions.tolist(), width=116)
    return f"musicgui.Antennas({pprint.pformat(aperture.places.tolist(), width=116)})"


def _scenario_lines(scene: Scene) -> list[str]:
    return [
        _literal("scenario", to_table(Scenario(scene), None)),
        _literal("positions", scene.positions.tolist()),
        "data = musicgui.simulate(scenario)",
    ]


def _simulation_lines(scenario: Scenario) -> list[str]:
    scene = scenario.scene
    if scene.rig.present or scene.wave.count or scene.backscatter:
        return _scenario_lines(scene)
    k = scene.wave.k.tolist()
    space = "" if scene.dimensions == 3 else f", dimensions={scene.dimensions}"
    observation, incidence = map(_aperture, scene.apertures())
    coupling = "" if scene.multiple_scattering else ", multiple_scattering=False"
    return [
        _literal("labels", [point.label for point in scene.scatterers]),
        _literal("positions", scene.positions.tolist()),
        _literal("wavenumbers", k),
        _literal("alphas", [[point.alpha(wavenumber, scene.space) for point in scene.scatterers] for wavenumber in k])
        + "  # for each wavenumber",
        f"observation = {observation}",
        f"incidence = {'observation' if incidence == observation else incidence}",
        f"delta, generator = {scene.noise.delta!r}, np.random.default_rng({scene.noise.seed})",
        "",
        "values = []",
        "for k, alpha in zip(wavenumbers, alphas):",
        f"    exact = musicgui.response_matrix(positions, alpha, k, observation, incidence{space}{coupling})",
        "    real, imaginary = generator.uniform(-1, 1, (2, *exact.shape))",
        "    values.append(exact + delta * np.abs(exact).max() * (real + 1j * imaginary))",
        f"data = musicgui.Measurements(values, observation, incidence, wavenumbers, dimensions={scene.dimensions})",
    ]


def script(path: Path, scenario: Scenario, analysis: Analysis, result: Result) -> None:
    """Write a program that reproduces the result through the public interface. `analysis` is the one that was used."""
    lines = ['"""Reproduces a musicgui result."""', "", "import numpy as np", "", "import musicgui", ""]
    lines.append(_literal("title", scenario.title))
    if source := scenario.source:
        lines.append(
            f"data = musicgui.read_measurements({source.path.absolute().as_posix()!r}"
            f"{_keywords(changed(source.options))})"
        )
    else:
        lines += _simulation_lines(scenario)
    keywords = _keywords(changed(analysis))
    if scenario.calibration:
        lines.append(f"calibration = musicgui.read_calibration({scenario.calibration.absolute().as_posix()!r})")
        keywords += ", calibration=calibration"
    lines += [
        f"region = musicgui.Region({result.region.bounds!r}, {result.region.step!r})",
        f"result = musicgui.locate(data, region{keywords}{'' if source else ', truth=positions'})",
        "",
        "for found in result.scatterers:",
        '    print(np.round(found.position, 9), "+/-", found.sigma, found.alpha, "confident:", found.confident)',
        "for warning in result.warnings:",
        '    print("Warning:", warning)',
    ]
    files.save_text(path, "\n".join(lines) + "\n")
