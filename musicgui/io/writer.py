"""The long table, in the form that the product writes."""

from pathlib import Path

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress, silent
from musicgui.data.far_field import FarField, as_measurements
from musicgui.data.measurements import Measurements
from musicgui.io.api import PathLike
from musicgui.io.disk import files
from musicgui.io.geometry.channels import first_appearances


def _sides(data: Measurements) -> list[tuple[str, Array]]:
    """Each side's prefix, and its three numbers for each channel."""
    observation, incidence = (side.headings(np.zeros(3)) for side in data.sides)
    return [
        ("rx_pos", data.observation.places) if len(data.observation.places) else ("obs", -observation),
        ("tx_pos", data.incidence.places) if len(data.incidence.places) else ("inc", incidence),
    ]


def _with_idle_channels(data: Measurements) -> tuple[Array, Array]:
    """The pairs' channels, and then a pair for each channel that is in none."""
    rows, columns = data.pairs.channels
    idle = [np.setdiff1d(np.arange(len(side)), used) for side, used in zip(data.sides, (rows, columns), strict=True)]
    return (
        np.concatenate([rows, idle[0], np.full_like(idle[1], rows[0])]),
        np.concatenate([columns, np.full_like(idle[0], columns[0]), idle[1]]),
    )


def write_far_field(path: PathLike, data: FarField | Measurements, *, progress: Progress = silent) -> None:
    """Write a CSV table with one row for each pair and frequency, with all digits.

    Parameters
    ----------
    path
        The file to write. It is replaced only once the new one is whole.
    data
        What to save. An unmeasured entry gets empty value cells.
    progress
        Called with the share that is done and a description. It cancels by raising.

    Examples
    --------
    >>> import musicgui
    >>> axes = [[1, 0, 0], [0, 1, 0]]
    >>> musicgui.write_far_field("data.csv", musicgui.FarField([[1j, 2], [3, 4j]], axes, axes, 6.0))
    >>> musicgui.read_far_field("data.csv").values.shape
    (2, 2)
    """
    held = as_measurements(data)
    sides = [("obs", data.observation), ("inc", data.incidence)] if isinstance(data, FarField) else _sides(held)
    channels = _with_idle_channels(held)
    plain = held.pairs.full and not any(len(side.places) for side in held.sides)
    names, texts = ["k"], []
    for (prefix, points), used, short in zip(sides, channels, ("rx", "tx"), strict=True):
        # Channels are numbered as they first appear, so only where that would go wrong are their numbers written.
        numbered = not plain and not np.array_equal(first_appearances(points[used])[1], used)
        names += [f"{short}_channel"] * numbered + [f"{prefix}_{axis}" for axis in "xyz"]
        texts.append([",".join(map(repr, [n] * numbered + row)) for n, row in enumerate(points.tolist(), 1)])
    count = len(channels[0])
    with files.saving(Path(path)) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        if held.dimensions == 2 or (held.dimensions and not plain):  # a plain table starts with its header
            stream.write(f"# dimensions = {held.dimensions}\n")
        stream.write(",".join([*names, "re", "im"]) + "\n")
        for index, (k, values) in enumerate(zip(held.k.tolist(), held.values, strict=True)):
            values = np.pad(values, (0, count - len(values)), constant_values=np.nan)
            for block in blocks(count, 4096):
                progress((index + block.start / count) / len(held.k), "Writing")
                cells = ("," if z != z else f"{z.real!r},{z.imag!r}" for z in values[block].tolist())
                rows = zip(channels[0][block].tolist(), channels[1][block].tolist(), cells, strict=True)
                stream.writelines(f"{k!r},{texts[0][row]},{texts[1][column]},{cell}\n" for row, column, cell in rows)
