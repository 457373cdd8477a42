"""About matrices, the arrays beside them, and antennas that a file gives by their numbers."""

from musicgui.notices.wording import Voice, templates, wording

templates(
    arrays_unused="These arrays were not used: {names}. If one matters, <give its role with --column NAME=ROLE, or "
    "its value with a flag|enter it in the import settings>.",
    trace_arrays_unused="These arrays were not used: {names}. If one matters, save it as time, speed, delay, "
    "element_width or centre_frequency.",
    theta_as_azimuth="{names}: read as the azimuth in the plane z = 0, since the file has no φ. If θ is measured from "
    "+z, save a φ for each side too.",
    sofa_convention="The transfer functions were taken for the Fourier transforms of impulse responses, which is "
    "exp(+iwt). If a solver wrote them in exp(-iwt), <give --time-convention 'exp(-iwt)'|change the Time convention>.",
    reflections_left_out="The {count} reflections, such as S11, were left out, since an antenna's own mismatch "
    "usually swamps them. To use them, <give --reflections keep|set Reflections to Keep, in the import settings>.",
    antennas_unused="The data use {used} of the {count} {who} that are listed. The list's first row was taken for "
    "number {first}.",
    layouts_differ="{receivers} receivers and {sources} sources were each spread over a whole layout. If they are "
    "antennas of one set, give a file that lists it, for both sides.",
    looks_like_ports="The values in {column}, {first} to {last}, were read as angles. If they number antennas, <name "
    "it rx_port or tx_port|make it the Receiver number or the Transmitter number>.",
)


@wording
def turn_closed(say: Voice, side: str, count: int) -> str:
    return (
        f"The last {side} direction repeats the first, as 360° repeats 0°. It was left out, and the circle has {count} "
        f"steps from 0°. For other angles, list them in a file for {say(f'--{side}', side.capitalize())}."
    )
