"""A scenario: everything that the user sets. It is immutable, so an edit makes a new one."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from musicgui.analysis.settings import Analysis
from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, one_of, points, positive, whole
from musicgui.base.findings import Finding
from musicgui.base.messages import FormPhrase, Key
from musicgui.base.progress import Progress, silent
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, checked_bounds
from musicgui.io.choices.options import ReadOptions
from musicgui.physics import simulation
from musicgui.physics.apertures import Aperture
from musicgui.physics.directions import Vector
from musicgui.physics.foldy_lax import Cluster
from musicgui.physics.layouts import Layout
from musicgui.physics.rig_faults import DrawnRig, RigFaults, Sides, draw_rig
from musicgui.physics.space import VOLUME, Space, space_of
from musicgui.project.view import View
from musicgui.regions.default_region import default_bounds, with_default_step
from musicgui.traces.band import within_band
from musicgui.units.quantities import ANGLE, LENGTH, SHARE, SPEED
from musicgui.units.setting import check_choices, setting

STRENGTHS = ("alpha", "g", "radius")
WAVES = ("k", "wavelength", "frequency")
PAIRS = {"all": "All", "backscatter": "Backscatter"}


@dataclass(frozen=True)
class Wave:
    """One or more waves, kept the way the user gave them. `speed` counts only with frequencies.

    With a `count`, it is a band: the two values are its ends, and its waves are evenly spaced in frequency.
    """

    given_as: str = "k"
    values: tuple[float, ...] = (2 * np.pi,)
    # fmt: off
    speed: float = setting(343.0, "Speed", "Type 343 m/s for air, 1480 m/s for water, or 299792458 m/s for microwaves.",
        since=1, dimension=SPEED, study=())
    # fmt: on
    count: int | None = None

    def __post_init__(self) -> None:
        one_of(self.given_as, WAVES, "kind of wave")
        if not self.values:
            raise InputError(f"Give at least one {self.given_as}.")
        positive(self.speed, "The speed")
        for value in self.values:
            positive(value, Key(self.given_as))
        if self.count is not None:
            if whole(self.count, FormPhrase("The band's count", "“Frequencies”"), 2) > limits.FREQUENCIES:
                raise InputError(f"A band has at most {limits.FREQUENCIES} frequencies; got {self.count:,}. Use fewer.")
            if len(self.values) != 2 or self.values[0] == self.values[1]:
                raise InputError("A band needs two different ends. For one wave, give a single value.")

    @property
    def k(self) -> Array:
        given = self._given_k
        return np.linspace(given.min(), given.max(), self.count) if self.count else given

    @property
    def _given_k(self) -> Array:
        values = np.array(self.values)
        if self.given_as == "frequency":
            return 2 * np.pi * values / self.speed
        return values if self.given_as == "k" else 2 * np.pi / values

    def expressed_as(self, given_as: str) -> "Wave":
        k = self._given_k
        values = {"k": k, "wavelength": 2 * np.pi / k, "frequency": k * self.speed / (2 * np.pi)}[given_as].tolist()
        return replace(self, given_as=given_as, values=tuple(sorted(values) if self.count else values))

    def as_band(self, width: float, count: int) -> "Wave":
        """Make a band about the same middle frequency, with `width` as its fractional bandwidth."""
        if not 0 < width < 2:
            raise InputError(f"A band's width is a share of its middle frequency, between 0 and 2; got {width:g}.")
        middle = float(self.k.min() + self.k.max()) / 2
        ends = middle * (1 - width / 2), middle * (1 + width / 2)
        return Wave("k", ends, self.speed, count).expressed_as(self.given_as)

    def middle(self) -> "Wave":
        return Wave("k", (float(self.k.mean()),), self.speed).expressed_as(self.given_as)


@dataclass(frozen=True)
class Point:
    """A true scatterer. Its strength is α, the Foldy–Lax g, or the radius of a sound-soft sphere or cylinder."""

    position: Vector
    strength: complex = 1.0
    given_as: str = "alpha"
    label: str = ""

    def __post_init__(self) -> None:
        one_of(self.given_as, STRENGTHS, "kind of strength")
        points(self.position, "A position")
        size = abs(numbers(self.strength, self.given_as, complex).item())
        if self.given_as == "radius" and (self.strength.imag or self.strength.real <= 0):
            raise InputError("A radius must be a positive real number.")
        if self.given_as == "g" and not size:
            raise InputError("g = 0 scatters nothing. Give another strength, or delete the scatterer.")
        if size:
            name = f"|{self.given_as}|"
            positive(size, FormPhrase(name, name.replace("alpha", "α")))

    def alpha(self, k: float, space: Space = VOLUME) -> complex:
        if self.given_as == "radius":
            return complex(space.soft_alpha(self.strength.real, k))
        return simulation.alpha_from_g(self.strength, k, space) if self.given_as == "g" else complex(self.strength)

    def g(self, k: float, space: Space = VOLUME) -> complex:
        """Give the Foldy–Lax scattering coefficient; NaN at a resonance, where it is infinite."""
        inverse = self.alpha(k, space) - 1j * float(space.radiation(np.array(k)))
        return 1 / inverse if inverse else complex(np.nan)


@dataclass(frozen=True)
class Noise:
    # fmt: off
    delta: float = setting(0.0, "Noise δ",
        "Each entry gets uniform complex noise of up to δ times the largest echo in F. Such as 0.2, or 20 %.",
        since=1, dimension=SHARE, study=(0.05, 0.1, 0.2, 0.5, 1, 2))
    seed: int = setting(0, "Seed", "Another whole number gives another draw of the noise, and of the rig's faults.",
        since=1)
    # fmt: on

    def __post_init__(self) -> None:
        if not 0 <= numbers(self.delta, "The noise level δ") <= 1e12:
            raise InputError(f"The noise level δ must lie between 0 and 1e12; got {self.delta:g}.")
        whole(self.seed, "The seed", 0)


@dataclass(frozen=True)
class Scene:
    """What is simulated. Without `incidence`, the observation layout serves both sides.

    With `pairs` as backscatter, each receiver hears one transmitter: itself, or one at the bistatic angle from it.
    """

    wave: Wave = field(default_factory=Wave)
    observation: Layout = field(default_factory=Layout)
    incidence: Layout | None = None
    scatterers: tuple[Point, ...] = ()
    noise: Noise = field(default_factory=Noise)
    # fmt: off
    multiple_scattering: bool = setting(True, "Multiple scattering",
        "Each scatterer also receives the waves that the others send out (Foldy–Lax).", since=1, study=(True, False))
    dimensions: int = setting(3, "Dimensions", "2 for long cylinders along z.", since=2, study=(2, 3), row=False)
    rig: RigFaults = field(default_factory=RigFaults)
    pairs: str = setting("all", "Pairs", "Which pairs are measured.", since=2, choices=PAIRS, row=False)
    bistatic_angle_deg: float = setting(0.0, "Bistatic angle",
        "Between the source and the receiver, as seen from the turntable's axis. 0 is backscatter.",
        since=2, dimension=ANGLE, study=(0, 30, 60, 90, 120), row=False)
    # fmt: on

    def __post_init__(self) -> None:
        limits.check_scatterers(len(self.scatterers))
        self._check_pairs()
        sides, k = self.apertures(), self.wave.k
        if self.backscatter:
            limits.check_pairs(len(k), len(sides[0]))
        else:
            limits.check_matrix(len(k), *map(len, sides))
        self.rig.check(sides, k, self.noise.delta)

    def _check_pairs(self) -> None:
        check_choices(self)
        if not abs(angle := numbers(self.bistatic_angle_deg, "The bistatic angle")) <= 180:
            raise InputError(f"The bistatic angle must lie between −180° and 180°; got {angle:g}°.")
        if self.backscatter and self.incidence:
            cure = FormPhrase("Remove incidence, or pairs", "Choose another “Incidence”")
            raise InputError("In backscatter the transmitters follow from the receivers. ", cure, ".")
        if angle and not self.backscatter:
            cure = FormPhrase('Add pairs = "backscatter"', "Set “Incidence” to backscatter")
            raise InputError("A bistatic angle belongs to a turntable. ", cure, ", or remove the angle.")
        if angle and self.observation.kind.placed:
            raise InputError("A bistatic angle needs a layout that turns, such as a circle. Use one, or no angle.")
        if self.backscatter and self.rig.leakage and not angle:
            raise InputError("Leakage needs two antennas that stand apart. Remove it, or give a bistatic angle.")
        if self.backscatter and self.rig.crosstalk:
            raise InputError("Crosstalk needs receivers that listen together. Remove it, or measure all pairs.")

    @property
    def backscatter(self) -> bool:
        return self.pairs == "backscatter"

    @property
    def positions(self) -> Array:
        return self.space.flattened(np.array([point.position for point in self.scatterers], float).reshape(-1, 3))

    @property
    def space(self) -> Space:
        return space_of(self.dimensions)

    @property
    def layouts(self) -> tuple[Layout, Layout]:
        return self.observation, self.incidence or self.observation

    @property
    def has_antennas(self) -> bool:
        return any(layout.placed for layout in self.layouts)

    def apertures(self) -> tuple[Aperture, Aperture]:
        observation, incidence = self.layouts
        receivers = observation.aperture("observation", self.space)
        if self.backscatter:
            return receivers, observation.partners(self.bistatic_angle_deg, self.space)
        return receivers, incidence.aperture("incidence", self.space)

    def listed_pairs(self) -> Array | None:
        """List the measured (receiver, transmitter) pairs in backscatter; None for the whole matrix."""
        return np.arange(len(self.observation.vectors())).repeat(2).reshape(-1, 2) if self.backscatter else None

    def thinned(self, count: int) -> "Scene":
        """Keep at most this many frequencies over the same band. A list of waves is kept whole."""
        return replace(self, wave=replace(self.wave, count=min(count, self.wave.count))) if self.wave.count else self

    def drawn_rig(self) -> DrawnRig:
        return draw_rig(self.rig, self.apertures(), self.wave.k, self.noise.seed)

    def cluster(self, k: float) -> Cluster:
        alpha = [point.alpha(k, self.space) for point in self.scatterers]
        return simulation.point_cluster(self.positions, alpha, k, self.multiple_scattering, self.space)

    def echoes(self, k: float, sides: Sides) -> tuple[Array, tuple[Finding, ...]]:
        """Compute the noise-free response matrix F at one wavenumber, or in backscatter its diagonal."""
        solution = simulation.solve(self.cluster(k), sides[1])
        return (solution.paired if self.backscatter else solution.matrix)(sides[0]), solution.findings


@dataclass(frozen=True)
class Source:
    """A data file, and how to read it."""

    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class SearchRegion:
    """The region as far as it was given. What is None follows from k and the directions."""

    # fmt: off
    bounds: tuple[float, ...] | None = setting(None, "Region",
        "The ends along each axis, as numbers or as lengths such as -8mm. Equal ends make an axis flat.",
        since=1, dimension=LENGTH, flag="--region X0 X1 Y0 Y1 Z0 Z1", study=(), row=False)
    step: float | None = setting(None, "Step",
        "The distance between grid points, such as 0.4mm. lambda/10 is plenty: positions are refined off the grid.",
        since=1, dimension=LENGTH, flag="--step S", empty="automatic", study=(0.05, 0.1, 0.2, 0.4))
    # fmt: on

    def __post_init__(self) -> None:
        if self.step is not None:
            positive(self.step, "The step")
        if self.bounds is not None:
            checked_bounds(self.bounds)
            if self.step is not None:
                Region(self.bounds, self.step)

    def region(self, k: Array, observation: Aperture, incidence: Aperture, holding: Array | None = None) -> Region:
        bounds = self.bounds or default_bounds(k, observation, incidence, () if holding is None else holding)
        return with_default_step(bounds, self.step, k)


@dataclass(frozen=True)
class Scenario:
    """Everything that the user sets. With a `source`, its measurements take the place of the simulated scene."""

    scene: Scene = field(default_factory=Scene)
    source: Source | None = None
    search: SearchRegion = field(default_factory=SearchRegion)
    analysis: Analysis = field(default_factory=Analysis)
    view: View = field(default_factory=View)
    title: str = ""
    unit: str = ""  # the name of the length unit; it converts nothing
    calibration: Path | None = None  # a saved one, to apply


def region_of(scenario: Scenario) -> Region:
    """Find the search region of a simulated scene."""
    scene = scenario.scene
    return scenario.search.region(scene.wave.k, *scene.apertures(), scene.positions)


def analysed_scene(scenario: Scenario) -> Scene:
    """Narrow the scene's band to the part that the analysis uses, if two or more frequencies remain."""
    scene, wave, band = scenario.scene, scenario.scene.wave, scenario.analysis.band
    if not (band and wave.count):
        return scene
    held = wave.k * (wave.speed / (2 * np.pi) if wave.given_as == "frequency" else 1)
    k = wave.k[within_band(held, band)].tolist()
    if len(k) < 2:
        return scene
    return replace(scene, wave=Wave("k", (k[0], k[-1]), wave.speed, len(k)).expressed_as(wave.given_as))


def simulate(scene: Scene, progress: Progress = silent) -> Measurements:
    """Simulate a scene's measurements. They state the nominal rig, and reveal nothing of its faults."""
    rig = scene.drawn_rig()
    generator = np.random.default_rng(scene.noise.seed)
    k = scene.wave.k
    values = []
    findings: list[Finding] = []
    for index, wavenumber in enumerate(k):
        progress(index / len(k), "Simulating")
        echoes, found = scene.echoes(wavenumber, rig.sides)
        values.append(rig.measured(wavenumber, echoes, simulation.noise_for(echoes, scene.noise.delta, generator)))
        findings += found
    data = Measurements(values, *scene.apertures(), k, pairs=scene.listed_pairs(), dimensions=scene.dimensions)
    return data.changed(findings=tuple(findings))
