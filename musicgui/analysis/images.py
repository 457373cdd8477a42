"""The image that the settings ask for, and its plain peaks."""

import numpy as np
import scipy

from musicgui.analysis.settings import Analysis
from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, middle, reach_of, sides
from musicgui.data.result import Scatterer
from musicgui.imaging.image import Image, Music, coherent, matched, music
from musicgui.imaging.subspace import Subspace, check_rank, largest_rank, shapes_of
from musicgui.regions.resolution import spatial_spread

_MOST_PEAKS = 20
_MOST_FREQUENCIES = 32  # of a pulse in I_z, whose time grows with their number
_SADDLE = 0.7  # of the lower peak: two that are resolved have less than this between them
_SIDE_LOBES = 0.5  # of the highest peak; a ring's reach 0.4


def ranks_for(subspaces: list[Subspace], analysis: Analysis, fitted: int = 0) -> list[int]:
    """The rank at each frequency. The `fitted` one is a better estimate than the singular values give."""
    if analysis.rank is not None and subspaces:
        check_rank(analysis.rank, shapes_of(subspaces), analysis.side)
        return [analysis.rank] * len(subspaces)
    return [min(fitted or subspace.rank, largest_rank(shapes_of([subspace]), analysis.side)) for subspace in subspaces]


def _passband(data: Measurements) -> Array:
    """Pick frequencies from a pulse's −6 dB band, since MUSIC would weigh the faint ones as much as the strong."""
    levels = scipy.ndimage.uniform_filter1d(energies(data.filled), len(data.k) // 10 + 1, mode="nearest")
    loud = np.flatnonzero(levels >= levels.max() / 4)
    return loud[:: -(-len(loud) // _MOST_FREQUENCIES)]


def image_for(data: Measurements, subspaces: list[Subspace], ranks: list[int], analysis: Analysis) -> Image:
    if analysis.method == "matched":
        return matched(data)
    if analysis.method == "tfm" or not subspaces:
        return coherent(data)
    if data.timed:
        loud = _passband(data)
        subspaces, ranks = [subspaces[at] for at in loud], [ranks[at] for at in loud]
    return music(subspaces, ranks, analysis.method, analysis.side)


def plain_peaks(image: Image, judge: Music, volume: Array, region: Region, rank: int) -> list[Scatterer]:
    """The `rank` highest peaks. One is confident if three quarters of its φ_z, beyond chance, lie in the subspace.

    The standard errors are rough: they take the rest of φ_z for noise, and the peak for a lone one.
    """
    positions, projectors = image.peaks(volume, region, rank), judge.projectors
    left = np.mean([len(projector.vectors) - projector.vectors.shape[1] for projector in projectors])
    headings = [projector.k * projector.aperture.headings(middle(region)) for projector in projectors]
    spread = np.mean([len(wavevectors) * wavevectors.var(axis=0) for wavevectors in headings], axis=0)
    reach = reach_of(region, np.array([projector.k for projector in projectors]))
    found = []
    for position, height, missed in zip(positions, image.at(positions), judge.at(positions) ** -2 / left, strict=True):
        sigma = (sides(region) > 0) / np.sqrt(2 * spread / missed + reach**-2)
        confident = bool(missed < 0.25)
        found.append(Scatterer(position=position + 0.0, sigma=sigma, confident=confident, height=float(height)))
    return sorted(found, key=lambda peak: not peak.confident)


def bright_peaks(data: Measurements, image: Image, volume: Array, region: Region, count: int | None) -> list[Scatterer]:
    """List a matched filter's `count` highest peaks, or those above its side lobes.

    One is confident if it also stands above what clutter as bright as the image's median would reach.
    """
    from musicgui.fit.detection import CONFIDENT, detection_threshold  # MUSIC's peaks need nothing of the fit

    positions = image.peaks(volume, region, count or _MOST_PEAKS)
    heights, background_power = image.at(positions), float(np.median(volume)) ** 2 / np.log(2) + 1e-300
    bright, ratios = heights >= _SIDE_LOBES * heights.max(initial=0), heights**2 / background_power
    for at, position in enumerate(positions):  # a ripple on a higher peak's flank is no peak of its own
        between = image.at((position + positions[:at]) / 2) if at else np.empty(0)
        near = np.linalg.norm(position - positions[:at], axis=1) < 3 * 2 * np.pi / data.k.mean()
        bright[at] &= not (near & (between > _SADDLE * heights[at])).any()
    level = detection_threshold(data, region, CONFIDENT, coherent=True)
    spread = spatial_spread(data, region, coherent=True)
    found = [
        Scatterer(
            position=position + 0.0,
            sigma=(sides(region) > 0) / np.sqrt(2 * min(ratio, level) * spread**2 + reach_of(region, data.k) ** -2),
            confident=bool(above and ratio > 2 * level),
            height=float(height),
        )
        for position, height, ratio, above in zip(positions, heights, ratios, bright, strict=True)
        if above or count
    ]
    return sorted(found, key=lambda peak: not peak.confident)
