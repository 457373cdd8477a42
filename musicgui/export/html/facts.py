"""The report's lists of names and values: the rig, the reading and the settings."""

import numpy as np

from musicgui.analysis.settings import METHODS
from musicgui.base.arrays import Array
from musicgui.data.region import AXES, corners
from musicgui.export.subject import Subject
from musicgui.io.choices import read_as
from musicgui.notices import WINDOW
from musicgui.physics.apertures import Aperture
from musicgui.project.settings.measures import units_of
from musicgui.project.settings.schema import settings_at
from musicgui.units import symbols
from musicgui.workflow import Run, analysis_of

Facts = dict[str, str]


def _yes(value: bool) -> str:
    return "yes" if value else "no"


def _span(low: float, high: float) -> str:
    return f"{low:.5g}" if low == high else f"{low:.5g} to {high:.5g}"


def _lengths(subject: Subject, low: float, high: float) -> str:
    unit = subject.shown_unit()
    return f"{_span(low * unit.factor, high * unit.factor).replace('-', '−')} {unit.name}".strip()


def _box(subject: Subject, low: Array, high: Array) -> str:
    ends = np.array([low, high])
    ends[np.abs(ends) <= 1e-9 * np.abs(ends).max()] = 0  # what is left of a cosine
    return ", ".join(f"{name} = {_lengths(subject, *span)}" for name, span in zip(AXES, ends.T, strict=True))


def _side(subject: Subject, aperture: Aperture) -> str:
    count, places = len(aperture), aperture.places
    if not len(places):
        return f"{count} direction{'s' * (count != 1)}"
    return f"{count} antenna{'s' * (count != 1)} at {_box(subject, places.min(0), places.max(0))}"


def of_rig(subject: Subject, run: Run) -> Facts:
    data = run.outcome.data
    facts = {
        "Receivers": _side(subject, data.observation),
        "Transmitters": _side(subject, data.incidence),
        "Measured pairs": f"{data.measured.any(axis=0).sum():,} of {len(data.observation) * len(data.incidence):,}",
    }
    ends, count = np.unique([data.k.min(), data.k.max()]), f" ({len(data.k)} in all)" * (len(data.k) > 1)
    if run.speed:
        hertz = (float(f"{k * run.speed / (2 * np.pi):.4g}") for k in ends)
        facts["Frequency"] = " to ".join(map(symbols.show_frequency, hertz)) + count
    facts["Wavelength"] = _lengths(subject, 2 * np.pi / ends[-1], 2 * np.pi / ends[0]) + count * (not run.speed)
    return facts


def of_reading(run: Run) -> Facts:
    source, scene = run.scenario.source, run.scenario.scene
    facts = {"File": source.path.name} if source else {}
    for premise in run.premises:
        if premise.text:
            name, text = read_as.named(premise, WINDOW)
            facts[name] = read_as.sourced(premise, text)
    if not source:
        facts["True scatterers"] = str(len(scene.scatterers))
        facts["Multiple scattering"] = _yes(scene.multiple_scattering)
        facts["Noise"] = f"{100 * scene.noise.delta:g} %, seed {scene.noise.seed}"
    return facts


def of_settings(subject: Subject) -> Facts:
    region, run = subject.result.region, subject.run
    facts = {
        "Region": _box(subject, *corners(region)),
        "Step": f"{_lengths(subject, region.step, region.step)} ({' × '.join(map(str, region.shape))} points)",
    }
    if run is None:
        return facts
    analysis, subspaces = analysis_of(run.scenario), bool(run.outcome.subspaces)
    unused = {
        "side": not subspaces or run.image_name != "Indicator",
        **dict.fromkeys(("coupling", "self_calibration"), not analysis.fit),
        "corrected_image": not subject.result.rig,
        **dict.fromkeys(("rank", "band", "gate"), True),  # they are given below, or with the reading
    }
    units = units_of(run.scenario, run.measurement)
    for setting in settings_at("analysis"):
        if not unused.get(setting.name) and (text := setting.show(getattr(analysis, setting.name), units)):
            facts[setting.title] = text
    if run.image_name == "TFM":
        facts["Image"] = METHODS["tfm"]
    if subject.result.rank:
        facts["Rank"] = f"{subject.result.rank} ({'given' if analysis.rank else 'estimated'})"
    if analysis.band and not run.measurement:
        facts["Band"] = _span(*analysis.band) + " Hz" * bool(run.speed)
    if run.scenario.calibration:
        facts["Calibration"] = run.scenario.calibration.name
    return facts
