"""Why a row is confident or doubtful, in one sentence."""

from musicgui.data.result import Scatterer
from musicgui.notices.wording import place

_SENTENCES = {
    "significant": "It is confident, because its echo stands {snr} above the noise and nothing else explains it.",
    "marginal": "It is doubtful, because noise alone would now and then give an echo this strong ({snr}).",
    "rival": "It is doubtful, because a scatterer at {rival} would explain the same echo nearly as well.",
    "beside_body": "It is doubtful, because it may stand for what the model lacks of a larger body.",
    "in_clutter": "It is doubtful, because it does not stand clear of the echoes that the fit leaves around it.",
    "distortion": "It is doubtful, because the receiver's distortion could make such an echo of the stronger ones.",
    "unsupported": "It is doubtful, because the data do not show a scatterer here. It is listed at your request.",
    "unfinished": "It is doubtful, because the search ended before it had been checked.",
    "other_convention": "It is doubtful, because the data fit clearly better when they are read the other way.",
    "implausible_rig": "It is doubtful, because it only comes into focus with errors that no real rig has.",
    "strong_peak": "It is confident, because it is a clear peak of the image. The model was not fitted.",
    "weak_peak": "It is doubtful, because it is only a weak peak of the image. The model was not fitted.",
}


def why(row: Scatterer) -> str:
    """Put a row's `reason` into words."""
    reason = row.reason or ("strong_peak" if row.confident else "weak_peak")
    return _SENTENCES[reason].format(snr=f"{row.snr or 0:.0f} dB", rival="" if row.rival is None else place(row.rival))
