"""About antennas that a file gives by their numbers."""

from musicgui.notices.wording import template

template(
    "reflections_left_out",
    "The {count} reflections, such as S11, were left out, since an antenna's own mismatch usually swamps them. To "
    "use them, {cure}.",
    ("give --reflections keep", "set Reflections to Keep, in the import settings"),
)
template(
    "antennas_unused",
    "The data use {used} of the {count} {who} that are listed. The list's first row was taken for number {first}.",
)
template(
    "layouts_differ",
    "{receivers} receivers and {sources} sources were each spread over a whole layout. If they are antennas of one "
    "set, give a file that lists it, for both sides.",
)
template(
    "looks_like_ports",
    "The values in {column}, {first} to {last}, were read as angles. If they number antennas, {cure}.",
    ("name it rx_port or tx_port", "make it the Receiver number or the Transmitter number"),
)
