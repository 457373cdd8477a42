"""What the window calls a scenario's settings, in place of their keys."""

import re

from musicgui.notices.window_terms import in_window

FAULT_TITLES = {
    "gain_spread": "Gain error",
    "phase_spread_deg": "Phase error",
    "pointing_spread_deg": "Pointing error",
    "position_spread": "Position error",
    "distance": "True distance",
    "leakage": "Leakage",
    "dead": "Dead channels",
    "reversed": "Reversed channels",
    "noisy": "Noisy channels",
    "delay": "Cable delay",
    "response_ripple": "Response ripple",
    "cable_spread": "Cable error",
}
SIDE_TITLES = {"observation": "Observation side", "incidence": "Incidence side", "both": "Both sides"}
_OF_A_SIDE = {
    "start_deg": "arc's start",
    "stop_deg": "arc's end",
    "half_angle_deg": "half angle",
    "along": "line's direction",
    **{key: key for key in ("count", "layout", "axis", "distance", "pitch", "rows", "centre", "normal")},
}
_OF_A_POINT = {"alpha": "α", **{key: key for key in ("g", "radius", "position", "x", "y", "z")}}
GROUPS = {
    "Wave and noise": {
        "noise.delta": "Noise δ",
        "k": "Wavenumber k",
        "wavelength": "Wavelength",
        "frequency": "Frequency",
        "speed": "Speed",
        "band.count": "Number of frequencies",
        "band.width": "Width of the band",
    },
    "Scatterers": {
        "separation": "Separation of the first two",
        "scatterers.count": "Number of scatterers",
        "scatterers.alpha": "α of all scatterers",
        "scatterers.g": "g of all scatterers",
        "scatterers.radius": "Radius of all scatterers",
        "multiple_scattering": "Multiple scattering",
        "dimensions": "Dimensions",
    },
    "Directions and antennas": {
        **{
            f"{side}.{key}": f"{side.capitalize()} {title}"
            for side in ("observation", "incidence")
            for key, title in _OF_A_SIDE.items()
        },
        "observation": "Observation",
        "incidence": "Incidence",
        "distance": "Distance of the antennas",
        "pitch": "Pitch of the antennas",
        "bistatic_angle_deg": "Bistatic angle",
    },
    "Rig faults": {f"rig.{key}": title for key, title in FAULT_TITLES.items()},
    "Region and analysis": {
        "region.step": "Grid step",
        "region.bounds": "Region",
        "analysis.rank": "Rank",
        "analysis.method": "Image",
        "analysis.side": "Side imaged from",
        "analysis.coupling": "Scale",
        "analysis.self_calibration": "Self-calibration",
    },
    "One scatterer": {f"scatterers.1.{key}": f"Scatterer 1: {title}" for key, title in _OF_A_POINT.items()},
}
"""The settings that a study can vary. Any scatterer's number can stand in place of 1."""

_TITLES = {key: title for group in GROUPS.values() for key, title in group.items()}
_NUMBER = re.compile(r"(?<=^scatterers\.)\d+(?=\.)")
_KEY = r"[a-z][a-z_]*(?:\.\w+)*"
_FOR_FIELDS = {
    "The spread of the gains": "“Gain error”",
    "The spread of the phases": "“Phase error”",
    "The spread of the pointing": "“Pointing error”",
    "The spread of the positions": "“Position error”",
    "The spread of the cables": "“Cable error”",
    "The ripple of the response": "“Response ripple”",
    "The unstated distance": "“True distance”",
    "The delay": "“Cable delay”",
    "An unstated distance": "A true distance",
    "A spread of the cables": "A cable error",
    "A delay": "A cable delay",
    "The band's count": "“Frequencies”",
    "|alpha|": "|α|",
    "; --frequency picks from a file": "",
    "Remove incidence, or pairs": "Choose another “Incidence”",
    'Add pairs = "backscatter"': "Set “Incidence” to backscatter",
}
"""Words of the checks that suit a file or a script, each with those that suit the window."""


def _general(key: str) -> str:
    return _NUMBER.sub("1", key)


def title_of(key: str) -> str:
    title, number = _TITLES.get(_general(key), key), _NUMBER.search(key)
    return title.replace("1", number[0]) if number else title


def grouped(keys: list[str]) -> dict[str, list[str]]:
    groups = {title: [key for key in keys if _general(key) in group] for title, group in GROUPS.items()}
    return {title: members for title, members in groups.items() if members}


def in_editor(message: object) -> str:
    """An error of a scenario's or a study's settings, with each named as its field is."""

    def named(match: re.Match[str]) -> str:
        return f"“{title_of(match[0])}”" if _general(match[0]) in _TITLES else match[0]

    text = str(message)
    for words, ours in _FOR_FIELDS.items():
        text = text.replace(words, ours)
    text = re.sub(r"that fault \(rig\.(\w+)\)", lambda match: f"“{FAULT_TITLES[match[1]]}” under Rig faults", text)
    text = re.sub(rf"(?<=: )(?:(?:{_KEY}|number \d+): )+", "", text)  # the way to a value within its table
    text = re.sub(rf"(?:^|(?<=, )|(?<=: )){_KEY}(?= = |: | needs | must )", named, text)
    for key, title in _OF_A_SIDE.items():
        text = re.sub(rf"(?<=: ){key}(?= is missing| means nothing)", f"The {title}", text)
    return in_window(text)
