"""What `locate` returns."""

from dataclasses import dataclass, field

from musicgui.base.arrays import Array
from musicgui.data.calibration import Calibration
from musicgui.data.region import Region
from musicgui.data.rig import Rig


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatterer:
    """A found scatterer. A plain peak of the image has no `alpha`, `snr` or `covariance`."""

    position: Array
    sigma: Array
    """Standard errors along x, y and z; 0 on a flat axis."""
    confident: bool
    height: float
    """The image's value here."""
    alphas: tuple[complex | None, ...] = (None,)
    """α at each wavenumber, or None where the data's scale leaves it unknown."""
    strengths: tuple[complex, ...] = ()
    """The Foldy–Lax g times the instrument's gain, at each wavenumber."""
    snr: float | None = None
    """Its energy in the data over the noise variance of one entry, in dB."""
    covariance: Array | None = None
    error: float | None = None
    """In a simulation, the distance to the true scatterer that it is matched with."""
    match: int | None = None
    """That true scatterer's index."""
    order: int = 0
    """The highest order of its waves: 0 for a point, and 1 or more for a body."""
    parts: int = 1
    """How many fitted points were merged into this row, because the data do not resolve them. Its `order` is 0."""
    rival: Array | None = None
    """Another place that explains its echo nearly as well, which makes it doubtful."""

    @property
    def alpha(self) -> complex | None:
        """α at the first wavenumber."""
        return self.alphas[0]


@dataclass(frozen=True)
class Notice:
    code: str
    """It stays the same from release to release."""
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    scatterers: list[Scatterer]
    """Confident ones before doubtful ones, and the strongest first."""
    rank: int
    warnings: list[str]
    region: Region
    volume: Array = field(repr=False)
    """The image on the region's grid, as [ix, iy, iz]."""
    explained: float | None = None
    """The share of the data's energy that the fit explains."""
    calibration: str = ""
    """A sentence that says what the values of α rest on."""
    missed: list[int] | None = None
    """In a simulation, the indices of the true scatterers with nothing listed within a quarter wavelength."""
    notices: list[Notice] = field(default_factory=list)
    """Each of `warnings` again, with its code."""
    rig: Rig | None = None
    """What the fit found out about the instrument; None if no fault is evident."""
    rig_calibration: Calibration | None = None
    """The same for `write_calibration` and `locate(calibration=)`; None if nothing would carry over."""
