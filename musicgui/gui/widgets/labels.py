"""Tooltips and titles that several parts of the window share."""

from musicgui.physics.apertures import Aperture

ANTENNAS_TIP = "Draw the receivers and transmitters in the 3-D view, and step back to see them all."
CORRECTED_TIP = "Draw the image with the rig's faults taken out of the data. The found scatterers stay as they are."
FRAMED_TIP = "Draw the part of the region that holds what was found, on a finer grid. Off, all of the region is drawn."
STOP_TIP = "End the search now, and take what it has found as the result. Update runs the whole fit again."
CYLINDERS_TIP = (
    "The scatterers are long cylinders along z, and antennas are lines. The scene moves into the plane z = 0."
)


def side_titles(observation: Aperture, incidence: Aperture) -> tuple[str, str]:
    return (
        "receivers" if len(observation.places) else "observation",
        "transmitters" if len(incidence.places) else "incidence",
    )


def channel_counts(observation: Aperture, incidence: Aperture) -> str:
    """Describe the rig's size, such as "40 × 32 directions" or "16 receivers × 8 incidence directions"."""
    if not len(observation.places) and not len(incidence.places):
        return f"{len(observation)} × {len(incidence)} directions"
    first = "receiver" if len(observation.places) else "observation direction"
    second = "transmitter" if len(incidence.places) else "incidence direction"
    counts = {first: len(observation), second: len(incidence)}
    return " × ".join(f"{count} {name}{'s' * (count != 1)}" for name, count in counts.items())
