"""Run a scenario: simulate or read, then analyse. The window and the command line both come through here."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from musicgui.analysis.settings import Analysis
from musicgui.analysis.steps import Outcome, Watcher, analyse, from_sweep, from_traces, rough_grid
from musicgui.base.abandoning import abandonable
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.memo import Memo
from musicgui.base.progress import Progress, part, silent
from musicgui.data.measurements import SWEEP, Measurements
from musicgui.data.region import sides
from musicgui.data.traces import Traces
from musicgui.io import reading_once
from musicgui.io.choices import read_as
from musicgui.io.choices.origins import GIVEN
from musicgui.io.choices.read_as import Premise
from musicgui.io.importing import Imported
from musicgui.project.files.calibration_file import read_calibration, write_calibration
from musicgui.project.files.scenario_file import is_scenario, read_scenario
from musicgui.project.scenario import Scenario, SearchRegion, Source, analysed_scene, region_of, simulate
from musicgui.traces.gates import Gates


@dataclass(frozen=True, eq=False)
class Run:
    """A scenario with the outcome of its analysis, and what was read on the way."""

    scenario: Scenario
    outcome: Outcome
    measurement: Imported | None  # None for a simulation
    gates: Gates | None = None  # of traces
    sweep: Measurements | None = None  # of other data: all frequencies, within the band or not

    @property
    def image_name(self) -> str:
        method = self.scenario.analysis.method
        if method == "matched":
            return "Matched filter"
        return "TFM" if method == "tfm" or not self.outcome.subspaces else "Indicator"

    @property
    def speed(self) -> float | None:
        return speed_of(self.scenario, self.measurement)

    @property
    def truth(self) -> Array | None:
        return None if self.measurement else self.scenario.scene.positions

    @property
    def unit(self) -> str:
        return unit_of(self.scenario, self.measurement)

    @property
    def premises(self) -> list[Premise]:
        """The assumptions that the result rests on, as "Read as" lists them."""
        analysis, k = self.scenario.analysis, self.outcome.data.k
        simulated = Premise("format", "simulation", "simulation", read_as.SCENARIO)
        found = list(self.measurement.read_as) if self.measurement else [simulated]
        if self.gates:
            found += read_as.of_gates(self.gates, bool(analysis.band), bool(analysis.gate))
        elif not self.measurement:
            found.append(read_as.wavenumbers(k, self.unit, read_as.SCENARIO))
        elif analysis.band:
            text = f"{analysis.band[0]:g} to {analysis.band[1]:g}" + " Hz" * bool(self.speed)
            found.append(Premise("band", list(analysis.band), f"{text}, which keeps {len(k)}", GIVEN))
        if unit := self.scenario.unit:
            named = Premise("length_unit", unit, unit, read_as.SCENARIO)
            found = [named if premise.key == "length_unit" and premise.value is None else premise for premise in found]
        return found


def unit_of(scenario: Scenario, measurement: Imported | None) -> str:
    """Return the name of the length unit, or "" if it is unknown."""
    if scenario.source:
        return scenario.unit or (measurement.waves.unit if measurement else "")
    return scenario.unit or ("m" if scenario.scene.wave.given_as == "frequency" else "")


def speed_of(scenario: Scenario, measurement: Imported | None) -> float | None:
    """Return the wave speed, which turns wavenumbers into frequencies, or None if it is unknown."""
    if measurement is None:
        return scenario.scene.wave.speed if scenario.scene.wave.given_as == "frequency" else None
    if isinstance(measurement.data, Traces):
        return measurement.data.speed
    waves = measurement.waves
    return None if waves.frequencies is None else float(np.median(2 * np.pi * waves.frequencies / waves.k))


def scenario_for(path: Path) -> Scenario:
    """Read a scenario file, or build the scenario that reads a data file."""
    return read_scenario(path) if is_scenario(path) else Scenario(source=Source(path.absolute()))


def analysis_of(scenario: Scenario) -> Analysis:
    """Return the analysis, with coupling off for a simulation that has none, which its data could not tell."""
    single = not scenario.scene.multiple_scattering and scenario.analysis.coupling == "auto"
    return replace(scenario.analysis, coupling="none") if single else scenario.analysis


def as_keywords(run: Run) -> Analysis:
    """Return the analysis as `locate` takes it. Measurements know no speed, so their band is in wavenumbers."""
    analysis, speed = analysis_of(run.scenario), run.speed
    if analysis.band and speed and not run.gates:
        return replace(analysis, band=(2 * np.pi * analysis.band[0] / speed, 2 * np.pi * analysis.band[1] / speed))
    return analysis


def files_of(source: Source) -> list[Path]:
    """List the files that reading a source may open."""
    return reading_once.files_of(source.path, source.options)


def read(source: Source, progress: Progress, memo: Memo) -> Imported:
    inputs = source, reading_once.stamps(*files_of(source))
    return memo.get("file", inputs, lambda: reading_once.read(source.path, source.options, progress))


def run(
    scenario: Scenario,
    progress: Progress = silent,
    memo: Memo | None = None,
    quick: bool = False,
    watcher: Watcher[Run] | None = None,
) -> Run:
    """Simulate or read the data, and analyse them. A quick run, for a drag, has a coarser grid and no fit."""
    memo = memo or Memo()
    measurement = truth = gates = sweep = None
    if scenario.source:
        measurement = read(scenario.source, part(progress, 0, 0.2), memo)
        data = measurement.data
    else:
        truth, report = scenario.scene.positions, part(progress, 0, 0.2)
        work = partial(simulate, scenario.scene)
        data = memo.get("simulation", scenario.scene, partial(abandonable, work, len(truth) ** 2, report, "Simulating"))
    analysis, search = analysis_of(scenario), scenario.search
    if isinstance(data, Traces):
        data, region, gates = from_traces(data, search.bounds, search.step, analysis, part(progress, 0.2, 0.25), memo)
    else:
        region = search.region(data.k, *data.sides, truth)
        sweep, data = data, from_sweep(data, analysis, speed_of(scenario, measurement), memo)
    if quick:
        region, analysis = (
            rough_grid(region),
            replace(analysis, fit=False, count=None, known=(), dismissed=(), search_from=()),
        )

    def run_of(outcome: Outcome) -> Run:
        return Run(scenario, outcome, measurement, gates, sweep)

    calibration = inner = None
    if path := scenario.calibration:
        calibration = memo.get("calibration", reading_once.stamps(path) or path, partial(read_calibration, path))
    if watcher:
        inner = Watcher[Outcome](watcher.is_due, lambda early: watcher.show(run_of(early)), watcher.wants_stop)
    return run_of(analyse(data, region, analysis, truth, part(progress, 0.25, 1), memo, calibration, inner))


def preview_of(scenario: Scenario) -> Scenario:
    """Cheapen a sweep for a drag: keep the frequencies that the image needs, and drop the delay that a fit removes."""
    scene, analysis = analysed_scene(scenario), scenario.analysis
    if scenario.source or (scene.wave.count or 0) < SWEEP or (analysis.band and scene is scenario.scene):
        return scenario
    if analysis.exclude_frequencies:  # their numbers would mean others in a thinner band
        return scenario
    region = region_of(scenario)  # which a narrower band must not change
    if analysis.fit and analysis.self_calibration and analysis.corrected_image and not scenario.calibration:
        scene = replace(scene, rig=replace(scene.rig, delay=0.0))
    count, summed = SWEEP, scene.backscatter or min(map(len, scene.apertures())) < 2
    if summed or analysis.method == "tfm":  # an echo repeats along the range after π over the step in k
        count = max(count, math.ceil(np.ptp(scene.wave.k) * np.linalg.norm(sides(region)) / np.pi) + 1)
    if summed:  # the rank then counts the peaks, and refining those takes longer than the image
        analysis = replace(analysis, rank=analysis.rank or max(len(scene.scatterers), 1))
    search = SearchRegion(region.bounds, region.step)
    return replace(scenario, scene=scene.thinned(count), analysis=analysis, search=search)


def protect_inputs(output: Path, scenario: Scenario, opened: Path | None) -> None:
    """Refuse to overwrite a file that the result rests on. `opened` is the one that the scenario came from."""
    inputs = [opened, scenario.calibration, *(files_of(scenario.source) if scenario.source else [])]
    if any(isinstance(path, Path) and path.resolve() == output.resolve() for path in inputs):
        raise InputError(f"This result rests on {output.name}. Save under another name.")


def save_calibration(path: Path, run: Run, opened: Path | None) -> None:
    protect_inputs(path, run.scenario, opened)
    write_calibration(path, run.outcome.result.rig_calibration)
