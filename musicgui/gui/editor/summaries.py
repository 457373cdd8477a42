"""What each folded group of the editor holds, in a few words, and which of its settings are not at their defaults."""

from typing import NamedTuple

from musicgui.analysis.settings import METHODS
from musicgui.project.scenario import Scenario
from musicgui.project.settings.schema import non_defaults, settings_at, value_at
from musicgui.units.quantities import LENGTH, Units

_PLAIN_LAYOUTS = ("circle", "sphere")  # a count says all of them


class Summary(NamedTuple):
    words: list[str]
    unusual: list[str]


def _changed_rows(scenario: Scenario, units: Units, path: str, *, worded: tuple[str, ...] = ()) -> Summary:
    """Name the rows of one part that are not at their defaults, and state those that are not `worded` elsewhere."""
    rows = [setting for setting in settings_at(path) if setting.row and setting.name in non_defaults(scenario, path)]
    words = [
        f"{setting.title}: {setting.show(value_at(scenario, setting.path), units)}".lower()
        for setting in rows
        if setting.name not in worded
    ]
    return Summary(words, [setting.name for setting in rows])


def of_simulation(scenario: Scenario, units: Units) -> Summary:
    """Summarise the simulation. No seed, unit or way to give the wave counts as unusual."""
    scene = scenario.scene
    words = [f"in {units.unit}" if units.unit else "no unit", f"seed {scene.noise.seed}"]
    words.append("multiple scattering" if scene.multiple_scattering else "single scattering")
    others, unusual = _changed_rows(scenario, units, "scene", worded=("multiple_scattering",))
    return Summary(words + others, unusual)


def of_rig(scenario: Scenario, units: Units) -> Summary:
    scene = scenario.scene
    other = f"from {scene.incidence.kind.title.lower()}" if scene.incidence else ""
    other = "backscatter" if scene.backscatter else other
    unusual = {
        "layout": scene.observation.layout not in _PLAIN_LAYOUTS,
        "antennas": scene.has_antennas,
        "incidence": bool(other),
        "dimensions": scene.dimensions == 2,
    }
    words = [scene.observation.kind.title.lower(), other or "both sides", "2-D" * unusual["dimensions"]]
    return Summary(words, [name for name, holds in unusual.items() if holds])


def of_faults(scenario: Scenario, units: Units) -> Summary:
    present = scenario.scene.rig.present
    titles = [fault.title.lower() for fault in settings_at("scene.rig") if fault.name in present]
    return Summary(titles or ["none"], present)


def of_region(scenario: Scenario, units: Units) -> Summary:
    """For measured data it is the setting that matters most, given or not."""
    bounds, step = scenario.search.bounds, scenario.search.step
    words = ["automatic"]
    if bounds:
        sides = [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True) if high > low] or [0]
        unit, size = units.best(max(sides), LENGTH)
        words = [(" × ".join(f"{side / size:.4g}" for side in sides) + f" {unit}").strip()]
    if step:
        unit, size = units.best(step, LENGTH)
        words.append(f"step {step / size:.4g} {unit}".strip())
    return Summary(words, [*non_defaults(scenario, "search"), *["measured"] * bool(scenario.source)])


def of_analysis(scenario: Scenario, units: Units) -> Summary:
    analysis = scenario.analysis
    words = [METHODS[analysis.method], f"rank {analysis.rank}" * bool(analysis.rank)]
    words.append("with the fit" if analysis.fit else "no fit")
    others, unusual = _changed_rows(scenario, units, "analysis", worded=("method", "rank", "fit"))
    return Summary(words + others, unusual)
