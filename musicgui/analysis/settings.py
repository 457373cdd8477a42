"""How data are analysed."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from musicgui.base.errors import InputError, numbers, points, whole
from musicgui.base.messages import Message, Phrase
from musicgui.data.steering import Places, Steering
from musicgui.units import symbols
from musicgui.units.quantities import LENGTH
from musicgui.units.setting import check_choices, setting, settings_of

METHODS = {
    "svd": "MUSIC, SVD",
    "pinv": "MUSIC, pseudo-inverse",
    "matched": "Matched filter",
    "tfm": "Coherent sum (TFM)",
    "svd-untruncated": "Untruncated SVD (fails on noise)",
    "pinv-untruncated": "Untruncated pseudo-inverse (fails on noise)",
}
SIDE_TITLES = {"observation": "Observation side", "incidence": "Incidence side", "both": "Both sides"}
COUPLINGS = {
    "auto": "Decide from the data",
    "calibrated": "Calibrated, with multiple scattering",
    "free": "Unknown gain",
    "none": "Calibrated, no multiple scattering",
}


def _span(given: tuple[float, float] | None, name: str) -> tuple[float, float] | None:
    if given is None:
        return None
    ends = numbers(given, f"The {name}").ravel()
    if len(ends) != 2:
        raise InputError(f"The {name} needs two numbers, its start and its end; got {len(ends)}.")
    if ends[0] >= ends[1]:
        raise InputError(f"The {name} must end above its start; got {ends[0]:g} to {ends[1]:g}.")
    return float(ends[0]), float(ends[1])


def named(key: str) -> Phrase:
    """Name a setting of the analysis in a message: by its flag, or in the window by its title."""
    described = next(described for described in settings_of(Analysis) if described.key == key)
    return Phrase(described.options[0], f"“{described.title}”")


def _places(given: Any, key: str) -> Places:
    return tuple(map(tuple, points(given, named(key)).tolist()))


def _numbers(given: Any, key: str) -> tuple[int, ...]:
    listed = given if np.iterable(given) and not isinstance(given, str) else [given]
    return tuple(sorted({whole(number, Message("Each number in ", named(key)), 1) for number in listed}))


@dataclass(frozen=True)
class Analysis:
    """Holds the settings of the image and the fit."""

    # fmt: off
    rank: int | None = setting(None, "Rank",
        "How many singular vectors of F count as signal. It shapes the image, not the fit. By default it is estimated.",
        since=1, flag="--rank M", empty="automatic", study=())
    method: str = setting("svd", "Image",
        "What the views show. The untruncated forms are the paper's, taken literally: any noise ruins them.",
        since=1, flag="--method NAME", choices=METHODS, study=("svd", "pinv", "tfm"))
    side: str = setting("observation", "Image from",
        "MUSIC uses the receivers. If those lie in one plane and the sources do not, use both sides.",
        since=1, flag="--side SIDE", choices=SIDE_TITLES, study=tuple(SIDE_TITLES))
    fit: bool = setting(True, "Fit the model",
        "Fit the multiple-scattering model, for the count, error bars and α. Off: the image's plain peaks.",
        since=1, flag="--no-fit --fit")
    coupling: str = setting("auto", "Amplitude calibration",
        "α needs the data's scale. Multiple scattering can reveal it; otherwise the data must be calibrated.",
        since=1, flag="--coupling NAME", choices=COUPLINGS, study=("auto", "calibrated", "free"))
    keep_outliers: bool = setting(False, "Keep outliers",
        "Entries far from the low-rank model of the others are left out, unless this is on.",
        since=1, flag="--keep-outliers")
    self_calibration: bool = setting(True, "Self-calibration",
        "The fit also learns the rig's faults, such as each channel's gain. Off: the rig is taken as stated.",
        since=2, flag="--no-self-calibration", study=(False, True))
    corrected_image: bool = setting(True, "Corrected image",
        "Draw the image with the rig's faults taken out of the data. The found scatterers stay as they are.",
        since=2, flag="--uncorrected-image", row=False)
    band: tuple[float, float] | None = setting(None, "Band",  # held in Hz, or in wavenumbers
        "The frequencies to use of a sweep or of traces, such as 2MHz 5MHz; wavenumbers where no speed is known.",
        since=2, flag="--band LOW HIGH", parse=partial(symbols.quantity, kind="frequency", name="The band"), row=False)
    gate: tuple[float, float] | None = setting(None, "Gate",  # held in seconds, as the traces count them
        "The times to use of traces, such as 40us 70us. It narrows the gates that follow from the region.",
        since=2, flag="--gate FROM TO", parse=partial(symbols.duration, name="The time"), row=False)
    count: int | None = setting(None, "Count",
        "List exactly this many rows. Each is still confident only if the data support it.",
        since=3, flag="--count N", empty="automatic")
    known: Places = setting((), "Known scatterers",
        "A scatterer is held at each of these places, and only its strength is fitted.",
        since=3, flag="--known X Y Z", dimension=LENGTH, empty="none")
    dismissed: Places = setting((), "Dismissed",
        "What lies at these places is not listed. Its echo stays in the model, so the other rows are not biased.",
        since=3, flag="--dismiss X Y Z", dimension=LENGTH, empty="none")
    search_from: Places = setting((), "Search from",
        "A scatterer is sought within half a wavelength of each of these places, and what is found there is listed.",
        since=3, flag="--search-from X Y Z", dimension=LENGTH, empty="none")
    exclude_receivers: tuple[int, ...] = setting((), "Excluded receivers",
        "Leave these receivers out. They count from 1, as in the rig's report.",
        since=3, flag="--exclude-receivers N", empty="none")
    exclude_transmitters: tuple[int, ...] = setting((), "Excluded transmitters",
        "Leave these transmitters out. They count from 1, as in the rig's report.",
        since=3, flag="--exclude-transmitters N", empty="none")
    exclude_frequencies: tuple[int, ...] = setting((), "Excluded frequencies",
        "Leave these frequencies out. They count from 1, in the order of the data and before any band is cut.",
        since=3, flag="--exclude-frequencies N", empty="none")
    # fmt: on

    @property
    def steering(self) -> Steering:
        return Steering(*(getattr(self, member.name) for member in fields(Steering)))

    def __post_init__(self) -> None:
        if self.rank is not None:
            whole(self.rank, "The rank", 1)
        if self.count is not None:
            self.__dict__["count"] = whole(self.count, named("count"), 0)
        for member in fields(Steering)[1:]:
            given, checked = getattr(self, member.name), _places if member.type is Places else _numbers
            is_empty = given is None or (isinstance(given, tuple) and not given)
            self.__dict__[member.name] = () if is_empty else checked(given, member.name)
        check_choices(self)
        self.__dict__.update(band=_span(self.band, "band"), gate=_span(self.gate, "gate"))
        if self.band and self.band[0] < 0:
            raise InputError(f"The band cannot start below zero; got {self.band[0]:g}.")
