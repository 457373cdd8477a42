"""About the apertures, the region and the image."""

import math

from musicgui.base.arrays import Array
from musicgui.notices.wording import Voice, place, templates, wording

templates(
    not_flat_in_2d="The data are 2-D, of long cylinders along z, so nothing depends on z and peaks become streaks "
    "along it. Make the region flat in z.",
    coarse_step="The step {step:g} is too coarse for the wavelength {wavelength:.3g}, so the image can miss peaks. "
    "Use a step of {enough:g} or less.",
    no_noise_subspace="No noise subspace can be told apart: with {count} directions on one side, signal may fill all "
    "of F, and MUSIC's image is then unreliable. Use more directions than there are scatterers, on both sides.",
    untruncated="This untruncated form is a demonstration: noise gives F full rank, so Q is round-off and the image "
    "means nothing. For real work use the SVD or the pseudo-inverse, which are truncated at the rank.",
    too_large_to_fit="The region is {wavelengths:.3g} wavelengths long, past the limit of the fit, so only the "
    "image's peaks are listed. Check the units of k and of the region, or shrink the region.",
    no_subspace="MUSIC needs each of several transmitters observed by several receivers. These data have too few "
    "pairs for that, so the image is the coherent matched filter (TFM).",
)


def _along(normal: Array) -> str:
    return "xyz"[normal.argmax()] if normal.max() > 0.9999 else place(normal)


@wording
def one_plane(say: Voice, normal: Array, flat: bool = False) -> str:
    if flat:
        return (
            f"The directions lie in one plane, and the flat region is tilted against it: positions along "
            f"{_along(normal)} cannot be told apart, so a scatterer off the region shows at a shifted place in it. "
            "Trust the positions only if the scatterers are known to lie in the region, or add directions out of "
            "that plane."
        )
    cure = "Make the region flat, or add" if normal.max() > 0.9999 else "Only the place across it is known. Add"
    return (
        f"The directions lie in one plane and the region leaves it: positions along {_along(normal)} cannot be told "
        f"apart, and peaks become streaks. {cure} directions out of that plane."
    )


@wording
def side_in_one_plane(say: Voice, side: str, normal: Array) -> str:
    return (
        f"The {side} directions lie in one plane and the region leaves it, so the image streaks along "
        f"{_along(normal)}. Image from both sides{say(' (--side both)', '')}, or make the region flat."
    )


@wording
def too_few_directions(say: Voice, count: int, likeness: float, enough: int, layout: str) -> str:
    return (
        f"Too few directions for this region: with {count}, two separate places can look "
        f"{math.floor(100 * likeness)} % alike, so the image may show ghosts. "
        f"Use at least {enough}, spread over a {layout}, or a smaller region."
    )


def _antennas(side: str | None) -> str:
    return f"The {side} antennas" if side else "The antennas"


def _other_cure(say: Voice, side: str | None, off: str) -> str:
    return f"image from both sides{say(' (--side both)', '')}" if side else f"add antennas off that {off}"


@wording
def around_axis(say: Voice, axis: Array, side: str | None) -> str:
    return (
        f"{_antennas(side)} stand on one line, along {_along(axis)}, so they cannot tell where around it a scatterer "
        f"lies, and peaks become arcs. Make the region a plane through that line, or {_other_cure(say, side, 'line')}."
    )


@wording
def mirror_image(say: Voice, normal: Array, side: str | None) -> str:
    return (
        f"{_antennas(side)} stand in one plane and the region crosses it along {_along(normal)}, so a scatterer and "
        "its mirror image in that plane look the same. Keep the region to one side of that plane, or "
        f"{_other_cure(say, side, 'plane')}."
    )


@wording
def too_few_antennas(say: Voice, count: int, likeness: float) -> str:
    return (
        f"Too few antennas for this region: with {count}, two separate places can look "
        f"{math.floor(100 * likeness)} % alike, so the image may show ghosts. "
        "Use more antennas, closer together, or a smaller region."
    )


@wording
def on_border(say: Voice, numbers: list[int]) -> str:
    return (
        f"Peak {', '.join(map(str, numbers))} lies on the region's border, or just past it: the region may be too "
        "small. Enlarge it."
    )
