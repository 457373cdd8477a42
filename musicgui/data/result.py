"""What `locate` returns."""

from dataclasses import dataclass, field, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.calibration import Calibration
from musicgui.data.region import Region
from musicgui.data.rig import Rig
from musicgui.data.steering import Steering


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatterer:
    """One row of a `Result`. A plain peak of the image has no `alpha`, `snr` or `covariance`.

    Attributes
    ----------
    position, sigma : ndarray, shape (3,)
        x, y and z in the length unit of 1/k, and their standard errors, which are 0 on a flat axis.
    confident : bool
        False for a doubtful row.
    height : float
        The image's value here.
    alphas, strengths : tuple of complex
        At each k: α, or None where the data's scale leaves it unknown; and the Foldy–Lax g times the rig's gain.
    snr : float or None
        Its energy in the data over the noise variance of one entry, in dB.
    covariance : ndarray, shape (3, 3), or None
        Of the position.
    error, match : float and int, or None
        In a simulation, the distance to the true scatterer that it is matched with, and that one's index.
    order : int
        The highest order of its waves: 0 for a point, and 1 or more for a body.
    parts : int
        How many fitted points or bodies were merged into this row, because the data do not resolve them.
    rival : ndarray, shape (3,), or None
        Another place that explains its echo nearly as well, which makes it doubtful.
    alpha_sigmas : tuple of complex
        At each k, the standard errors of the real and imaginary parts of α, as the two parts of one number.
    reason : str
        A code for why it is confident or doubtful, such as "significant" or "rival". It is empty for a plain peak.
    imposed : str
        What the user asked for that made this row: "known", "searched" or "count". Otherwise it is empty.

    Examples
    --------
    >>> import numpy as np
    >>> from musicgui import Scatterer
    >>> Scatterer(position=np.zeros(3), sigma=np.full(3, 0.01), confident=True, height=40.0, alphas=(2j,)).alpha
    2j
    """

    position: Array
    sigma: Array
    confident: bool
    height: float
    alphas: tuple[complex | None, ...] = (None,)
    strengths: tuple[complex, ...] = ()
    snr: float | None = None
    covariance: Array | None = None
    error: float | None = None
    match: int | None = None
    order: int = 0
    parts: int = 1
    rival: Array | None = None
    alpha_sigmas: tuple[complex | None, ...] = (None,)
    reason: str = ""
    imposed: str = ""

    @property
    def alpha(self) -> complex | None:
        """α at the first wavenumber."""
        return self.alphas[0]

    @property
    def alpha_sigma(self) -> complex | None:
        """The standard errors of that α's real and imaginary parts, as the two parts of one number."""
        return self.alpha_sigmas[0]

    def doubted(self, reason: str) -> "Scatterer":
        """The same row as a doubtful one. One that is doubtful already keeps its reason."""
        return replace(self, confident=False, reason=reason) if self.confident else self


def widened(found: Scatterer, extra: Array) -> Scatterer:
    """Add an independent error, with this covariance, to a scatterer's position."""
    covariance = None if found.covariance is None else found.covariance + extra
    return replace(found, sigma=np.sqrt(found.sigma**2 + extra.diagonal()), covariance=covariance)


@dataclass(frozen=True)
class Notice:
    code: str  # it stays the same from release to release
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The scatterers that `locate` found, with the image and the warnings.

    Attributes
    ----------
    scatterers : list of Scatterer
        Confident ones before doubtful ones, and the strongest first.
    rank : int
        The dimension of the signal subspace.
    warnings, notices : list
        What the user should know, as sentences; and each again as an object with a `code` and a `text`.
    region, volume : Region, and ndarray of shape `region.shape`
        The box that was searched, and the image on its grid as [ix, iy, iz].
    explained : float or None
        The share of the data's energy that the fit explains.
    calibration : str
        A sentence that says what the values of α rest on.
    missed : list of int, or None
        In a simulation, the indices of the true scatterers with no row within a quarter wavelength.
    rig, rig_calibration : Rig and Calibration, or None
        The instrument's faults, if any are evident; and those that carry over, for `locate(calibration=...)`.
    dismissed : list of Scatterer
        What lies at the places that were dismissed. It is part of the model, but is not among the scatterers.
    steering : Steering
        What the user imposed: `count`, `known`, `dismissed`, `search_from` and the exclusions, as `locate` took them.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 12}}
    >>> data = musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0, 0], "alpha": 1}]})
    >>> result = musicgui.locate(data, musicgui.Region((0, 1, 0, 0, 0, 0), 0.05), fit=False)
    >>> round(float(result.scatterers[0].position[0]), 3), result.volume.shape
    (0.5, (21, 1, 1))
    """

    scatterers: list[Scatterer]
    rank: int
    warnings: list[str]
    region: Region
    volume: Array = field(repr=False)
    explained: float | None = None
    calibration: str = ""
    missed: list[int] | None = None
    notices: list[Notice] = field(default_factory=list)
    rig: Rig | None = None
    rig_calibration: Calibration | None = None
    dismissed: list[Scatterer] = field(default_factory=list)
    steering: Steering = field(default_factory=Steering)
