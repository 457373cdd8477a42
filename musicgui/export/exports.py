"""A result as a Python script that reproduces it."""

import pprint
from pathlib import Path

from musicgui.analysis.settings import Analysis
from musicgui.data.result import Result
from musicgui.io.disk import files
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.project.files.scenario_file import changed, to_table
from musicgui.project.scenario import Scenario, Scene


def _literal(name: str, value: object) -> str:
    """Write an assignment in Python, in which whatever the user typed stays inside a string literal."""
    return f"{name} = {pprint.pformat(value, width=116)}"


def _keywords(values: dict[str, object]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def _aperture(aperture: Aperture) -> str:
    if isinstance(aperture, PlaneWaves):
        return pprint.pformat(aperture.directions.tolist(), width=116)
    return f"musicgui.Antennas({pprint.pformat(aperture.places.tolist(), width=116)})"


def _simulation_lines(scene: Scene) -> list[str]:
    positions = _literal("positions", scene.positions.tolist())
    if scene.rig.present or scene.wave.count or scene.backscatter:
        table = _literal("scenario", to_table(Scenario(scene), None))
        return [table, positions, "data = musicgui.simulate(scenario)"]
    k = scene.wave.k.tolist()
    space = "" if scene.dimensions == 3 else f", dimensions={scene.dimensions}"
    observation, incidence = map(_aperture, scene.apertures())
    coupling = "" if scene.multiple_scattering else ", multiple_scattering=False"
    return [
        _literal("labels", [point.label for point in scene.scatterers]),
        positions,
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
        options = _keywords(changed(source.options))
        lines.append(f"data = musicgui.read_measurements({source.path.absolute().as_posix()!r}{options})")
    else:
        lines += _simulation_lines(scenario.scene)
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
