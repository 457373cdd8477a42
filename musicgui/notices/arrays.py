"""About matrices, and the arrays beside them."""

from musicgui.notices.wording import Voice, template, wording

template(
    "arrays_unused",
    "These arrays were not used: {names}. If one matters, {cure}.",
    ("give its role with --column NAME=ROLE, or its value with a flag", "enter it in the import settings"),
)
template(
    "trace_arrays_unused",
    "These arrays were not used: {names}. If one matters, save it as time, speed, delay, element_width or "
    "centre_frequency.",
)
template(
    "theta_as_azimuth",
    "{names}: read as the azimuth in the plane z = 0, since the file has no φ. If θ is measured from +z, save a φ "
    "for each side too.",
)
template(
    "sofa_convention",
    "The transfer functions were taken for the Fourier transforms of impulse responses, which is exp(+iwt). If a "
    "solver wrote them in exp(-iwt), {cure}.",
    ("give --time-convention 'exp(-iwt)'", "change the Time convention"),
)


@wording
def turn_closed(say: Voice, side: str, count: int) -> str:
    return (
        f"The last {side} direction repeats the first, as 360° repeats 0°. It was left out, and the circle has {count} "
        f"steps from 0°. For other angles, list them in a file for {say(f'--{side}', side.capitalize())}."
    )
