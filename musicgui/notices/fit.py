"""About what the fit found, and what α rests on."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import first_few
from musicgui.notices.wording import Voice, place, templates, wording


@wording
def nothing_found(say: Voice) -> str:
    return (
        "Nothing stands above the noise in this region. Check the region, k and the directions, "
        "or measure with less noise or more directions."
    )


@wording
def unexplained(say: Voice) -> str:
    return (
        "Point scatterers explain too little of these data, so none is confident: the targets are extended and not "
        "point-like, or lie outside the region, or the data are corrupt. Use a lower frequency, or check the region, "
        "k and the directions. If the channels' cables differ in length, calibrate at the antennas first."
    )


@wording
def not_point_like(say: Voice, widening: float) -> str:
    return (
        "What the fit leaves is not noise: the targets are extended or not quite point-like, or the rig departs from "
        f"the model. The error bars are widened {widening:.1f} times to suit."
    )


@wording
def bodies(say: Voice, numbers: list[int]) -> str:
    several = len(numbers) > 1
    return (
        f"Scatterer{'s' * several} {first_few(numbers)} {'are' if several else 'is'} extended, not quite point-like, "
        f"and {'each is' if several else 'is'} fitted as a body. The position is its centre, and α is its monopole's."
    )


@wording
def rivals(say: Voice, rivals: dict[int, Array]) -> str:
    each = [f"scatterer {number} could as well be at {place(position)}" for number, position in rivals.items()]
    text = "; ".join(each[:4]) + f"; and {len(each) - 4} more have rivals" * (len(each) > 4)
    return f"Too few directions to tell two places apart: {text}. Add directions or frequencies, or shrink the region."


@wording
def other_convention(say: Voice, time: bool, incidence: bool) -> str:
    choices = [("time convention", "--time-convention")] * time
    choices += [("sense of incidence", "--incidence-sense")] * incidence
    names, flags = (" and ".join(each) for each in zip(*choices, strict=True))
    return f"These data fit clearly better with the other {names}, so nothing here is confident. " + say(
        f"Read them again with the other {flags}.", "Read them again that way."
    )


@wording
def long_cylinders(say: Voice) -> str:
    return "The data fit long cylinders along z better than bodies in 3-D, so the fit and α are those of 2-D."


@wording
def outside_region(say: Voice, positions: list[Array]) -> str:
    more = f" and {len(positions) - 3} more" * (len(positions) > 3)
    return (
        f"Something scatters beyond the region's border, at {', '.join(map(place, positions[:3]))}{more}. "
        "It is allowed for but not listed; enlarge the region to see it."
    )


@wording
def scale_stated(say: Voice) -> str:
    return "α rests on the data being calibrated, as the settings say."


@wording
def scale_confirmed(say: Voice) -> str:
    return "α takes the data as calibrated, which the multiple scattering in them confirms."


@wording
def scale_measured(say: Voice, gain: complex) -> str:
    shown = f"{abs(gain):.3g} at {round(np.degrees(np.angle(gain)))}°"
    return f"α rests on the gain that the multiple scattering reveals, {shown}, not on a calibration."


@wording
def scale_unknown(say: Voice) -> str:
    cure = say("with --coupling calibrated, or none for single scattering", "under Amplitude calibration")
    return (
        "α is unknown: the data's scale cannot be told from the multiple scattering. "
        f"If the data are calibrated, say so {cure}."
    )


@wording
def scale_assumed(say: Voice) -> str:
    cure = say("give --coupling free", "set Amplitude calibration to Unknown gain")
    return (
        "α rests on the data being calibrated, because the multiple scattering is too weak to measure the gain. "
        f"If they are not, {cure}; the positions hold either way."
    )


@wording
def free_strengths(say: Voice) -> str:
    return (
        "The echoes do not vary smoothly over the band, as with resonances, bodies or a drifting phase. Each frequency "
        "is fitted with strengths of its own, so the band adds nothing to the range."
    )


@wording
def implausible_rig(say: Voice) -> str:
    return (
        "These data fit only a rig whose errors are large enough to focus any echo anywhere, so nothing is confident. "
        "The targets may lie outside the region or off its plane, or k, the directions or the time convention may be "
        "wrong. If the channels' phases really differ that much, calibrate them first."
    )


@wording
def merged_points(say: Voice, numbers: list[int]) -> str:
    several = len(numbers) > 1
    return (
        f"Scatterer{'s' * several} {first_few(numbers)} {'each stand' if several else 'stands'} for several points "
        "of the fit that lie too close to be told apart, as the echoes of an extended target do. The error bars allow "
        "for that, and no size or shape was fitted."
    )


@wording
def search_limit(say: Voice) -> str:
    return (
        "The search reached its bound on work while the fit was still improving. What it had found is kept, but "
        "weaker scatterers may be missing. A smaller region or fewer frequencies leave it more work for each target."
    )


@wording
def fit_stopped(say: Voice) -> str:
    return (
        "The fit was stopped before it had checked its rows, so none is confident and others may be missing. "
        "Run it again to finish it."
    )


@wording
def dense_background(say: Voice) -> str:
    return (
        "Dozens of weak scatterers fill the region, too many to tell apart. They are treated as clutter, and only "
        "scatterers that stand well above them are listed."
    )


@wording
def nothing_dismissed(say: Voice, position: Array) -> str:
    return f"Nothing was found at {place(position)}, so nothing is dismissed there."


@wording
def more_than_count(say: Voice, positions: list[Array]) -> str:
    more = f" and {len(positions) - 3} more" * (len(positions) > 3)
    return (
        f"The data show more scatterers than the fixed count: at {', '.join(map(place, positions[:3]))}{more}. "
        "They are allowed for, but not listed."
    )


templates(
    offset_or_origin="A constant offset of the receiver and a scatterer at the origin look alike, and only multiple "
    "scattering tells them apart. Here {taken}. To be sure, measure and subtract a background.",
)
