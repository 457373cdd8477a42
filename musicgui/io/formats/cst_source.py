"""CST's far-field source, .ffs, version 3. It names no incidence, so it opens as one of a set of files.

After the version come the number of frequencies, a position, two axes, and three powers and a frequency for each block.
A block is its counts of φ and θ, and rows of φ, θ, Eθ and Eφ.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from musicgui.base import limits
from musicgui.base.errors import InputError
from musicgui.io.solvers.blocks import FieldBlock, Lines, block_format, numbers_in

_GLOBAL_AXES = [0, 0, 0, 0, 0, 1, 1, 0, 0]


def _blocks(lines: Lines) -> Iterator[FieldBlock]:
    bare = ((number, line.partition("//")[0].strip()) for number, line in lines)
    rows = ((number, text) for number, text in bare if text and text.lower() != "farfield")

    def take(count: int) -> tuple[int, list[float]]:
        if (row := next(rows, None)) is None:
            raise InputError("The file ends before all its frequencies' fields. Export it again.")
        return row[0], numbers_in(row[1], row[0], count)

    version, count = take(1)[1][0], take(1)[1][0]
    if not 3 <= version < 4 or not 1 <= count <= limits.FREQUENCIES:
        raise InputError(f"Only version 3 of .ffs opens, with 1 to {limits.FREQUENCIES} frequencies. Export it again.")
    if not np.allclose([number for _ in range(3) for number in take(3)[1]], _GLOBAL_AXES, atol=1e-9):
        raise InputError(
            "The far field has its own origin or axes, which the incident wave does not share. "
            "Set them to the global ones in the far field's properties, and export it again."
        )
    for frequency in [take(1)[1][0] for _ in range(4 * int(count))][3::4]:
        line, (phis, thetas) = take(2)
        block = FieldBlock(line, frequency, (), int(min(abs(phis * thetas), limits.ENTRIES)))
        for number, text in itertools.islice(rows, block.expected):
            phi, theta, *fields = numbers_in(text, number, 6)
            block.add((theta, phi, *fields), number)
        yield block.checked()
    if extra := next(rows, None):
        raise InputError(f"Line {extra[0]} follows the last block that the header announces. Export the file again.")


FORMAT = block_format("CST far-field source", r"//\s*CST Farfield Source File", _blocks)
