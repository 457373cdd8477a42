"""The sum over pairs at every node of a grid, box by box so that the work stays in the processor's cache."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, run_all
from musicgui.base.progress import Progress, share, silent
from musicgui.data.pairs import Pairs
from musicgui.imaging.delay_and_sum.echoes import STEP, TAPS, Echoes
from musicgui.imaging.grids import Tile, halves, subgrid, whole_grid
from musicgui.physics.apertures import Aperture
from musicgui.physics.single_precision import turns

_BOX = 2**16  # the most nodes in a box
_CACHED, _CHANNEL_NODES = 2**19, 2**21  # channels times nodes: what stays in the cache, and the most
_NODES_PER_K = 256  # in a smaller box, making the tables costs more than the cache saves; found by trial
_BATCH = 2**15  # readings in one call to numpy
_TABLES = 2**16  # entries that are filled in at once
_TASK = 2**22  # readings between two reports of progress: about 5 ms
_LONGEST = 2**20  # frequencies times coarse entries. With the next it bounds the memory on a very coarse grid.
_MOST_ENTRIES = 2**18
_PRODUCT_COST, _WAVE_COST = 0.06, 3  # in readings: of one term in a matrix product, and of a channel's wave at a node


@dataclass(frozen=True, eq=False)
class _Side:
    """One aperture's delays and weights in a box, as arrays [channel, node]."""

    starts: Array  # each channel's shortest path
    entries: Array  # of the table, from there
    factors: Array  # the carrier's wave, times the weight
    squares: Array | None  # of the weights
    mean_path: Array  # [node]


def _side(echoes: Echoes, aperture: Aperture, axes: Sequence[Array], weighted: bool, alone: bool) -> _Side:
    starts, paths = aperture.paths_on(axes, float(echoes.data.k.max()))
    squares = aperture.power_on(float(echoes.data.k.mean()), axes) if weighted else None
    if squares is not None:
        squares *= 1 / np.maximum(squares.max(axis=0), np.float32(1e-30))
    entries, factors = np.empty(paths.shape, np.intp), np.empty(paths.shape, np.complex64)

    def fill(few: slice) -> None:
        entries[few] = np.rint(paths[few] * (1 / echoes.step))
        waves = turns(paths[few] * -echoes.carrier)
        factors[few] = waves if squares is None else waves * np.sqrt(squares[few])

    run_all(fill, blocks(len(paths), 4 * _BATCH // paths.shape[1]), alone=alone)
    return _Side(starts, entries, factors, squares, paths.mean(axis=0) + starts.mean())


def _runs(rows: Array, columns: Array, longest: int) -> Iterator[tuple[int, int, int, int]]:
    """Group pairs of one receiver with consecutive transmitters. Yield each run's start, channels and length."""
    receivers, transmitters, start = rows.tolist(), columns.tolist(), 0
    for stop in range(1, len(rows) + 1):
        run = stop - start
        expected = receivers[start], transmitters[start] + run
        if stop == len(rows) or run == longest or (receivers[stop], transmitters[stop]) != expected:
            yield start, receivers[start], transmitters[start], run
            start = stop


def _summed(echoes: Echoes, coarse: Array, rows: Array, columns: Array, back: _Side, forth: _Side) -> Array:
    """Sum these pairs' tables at each node. A receiver's factor is applied once, to its transmitters' sum."""
    nodes, length = back.entries.shape[1], (coarse.shape[1] - TAPS + 1) * echoes.filling
    longest = max(_BATCH // nodes, 1)
    following = length * np.arange(longest)[:, None]  # a run's tables follow one another
    index, read = np.empty((longest, nodes), np.intp), np.empty((longest, nodes), np.complex64)
    total, of_row = np.zeros(nodes, np.complex64), np.empty_like(read)

    def runs() -> Iterator[tuple[int, int, int, Array]]:
        for few in blocks(len(coarse), _TABLES // length):
            tables = echoes.filled(coarse[few])
            for place, row, column, count in _runs(rows[few], columns[few], longest):
                yield row, column, count, tables[place * length :]

    for row, its_runs in itertools.groupby(runs(), key=lambda run: run[0]):
        entries, used = back.entries[row : row + 1] + following if longest > 1 else back.entries[row : row + 1], 0
        for _, column, count, tables in its_runs:
            np.add(forth.entries[column : column + count], entries[:count], index[:count])
            taken = tables.take(index[:count], out=read[:count], mode="wrap")
            if used:
                taken *= forth.factors[column : column + count]
                of_row[used:count] = 0
                of_row[:count] += taken
            else:
                np.multiply(taken, forth.factors[column : column + count], of_row[:count])
            used = max(used, count)
        total += np.multiply(of_row[:used].sum(axis=0) if used > 1 else of_row[0], back.factors[row], read[0])
    return total


def _norm(pairs: Pairs, back: Array, forth: Array) -> Array:
    """The sum over pairs of the product of their channels' squared weights."""
    ones = np.ones(len(pairs), np.float32)
    listed = pairs.spread(ones) if pairs.dense else scipy.sparse.csr_array((ones, pairs.channels), pairs.shape)
    return np.einsum("cp,cp->p", listed @ forth, back)


def _by_tables(echoes: Echoes, back: _Side, forth: _Side, entries: int, progress: Progress, alone: bool) -> Array:
    (rows, columns), nodes, waves = echoes.pairs.channels, len(back.mean_path), echoes.waves(entries)
    tasks = blocks(len(rows), _TASK // (nodes + entries + 4 * len(waves) + waves.size // 16))
    sums = np.zeros((len(tasks), nodes), np.complex64)

    def add(number: int) -> None:
        task = tasks[number]
        starts = back.starts[rows[task]] + forth.starts[columns[task]]
        coarse = echoes.coarse(task, starts, waves)
        coarse *= turns(-echoes.carrier * starts)[:, None]
        sums[number] = _summed(echoes, coarse, rows[task], columns[task], back, forth)

    run_all(add, range(len(tasks)), progress, STEP, alone=alone)
    return sums.sum(axis=0)


def _by_products(echoes: Echoes, back: _Side, forth: _Side, progress: Progress) -> Array:
    """A matrix product at each frequency, which is quicker for a large matrix at a few of them."""
    total = np.zeros(len(back.mean_path), np.complex64)
    for wave, k in enumerate(echoes.data.k.tolist()):
        progress(wave / len(echoes.data.k), STEP)
        rest = np.float32((echoes.carrier - k) * echoes.step)
        left, right = (
            side.factors * turns(side.entries.astype(np.float32) * rest) * turns(-k * side.starts)[:, None]
            for side in (back, forth)
        )
        matrix = echoes.pairs.spread(echoes.values[:, wave].copy())
        for few in blocks(len(matrix), 32 * _TASK // right.size):
            progress(wave / len(echoes.data.k), STEP)
            total += np.sum((matrix[few] @ right) * left[few], axis=0)
    return total


def _in_box(echoes: Echoes, axes: Sequence[Array], weighted: bool, progress: Progress, alone: bool) -> Array:
    data, shape, nodes = echoes.data, echoes.pairs.shape, math.prod(map(len, axes))
    back = _side(echoes, data.observation, axes, weighted, alone)
    progress(0, STEP)
    forth = back if echoes.same_sides else _side(echoes, data.incidence, axes, weighted, alone)
    entries = int(back.entries.max() + forth.entries.max()) + 1
    products = len(data.k) * nodes * (_PRODUCT_COST * math.prod(shape) + _WAVE_COST * sum(shape))
    if products < len(echoes.pairs) * (nodes + entries):
        total = _by_products(echoes, back, forth, progress)
    else:
        total = _by_tables(echoes, back, forth, entries, progress, alone)
    total *= turns(echoes.carrier * (back.mean_path + forth.mean_path))
    if back.squares is not None and forth.squares is not None:
        total *= 1 / np.sqrt(np.maximum(_norm(data.pairs, back.squares, forth.squares), 1e-30))
    return total.reshape([len(points) for points in axes])


def _boxes(axes: Sequence[Array], index: Tile, most: int, widest: float) -> Iterator[Tile]:
    """Cut a grid into boxes by halving the longest side, which keeps the tables short."""
    box = subgrid(axes, index)
    lengths = [np.ptp(points) for points in box]
    if math.prod(map(len, box)) <= most and math.hypot(*lengths) <= widest:
        yield index
        return
    for half in halves(index, int(np.argmax(lengths))):
        yield from _boxes(axes, half, most, widest)


def sums_on(echoes: Echoes, axes: Sequence[Array], weighted: bool, progress: Progress) -> Array:
    """The sum on rising axes, over the echoes' scale, and without the carrier along the channels' mean path."""
    total = np.empty([len(points) for points in axes], np.complex64)
    channels = max(echoes.pairs.shape)
    most = min(max(_CACHED // channels, _NODES_PER_K * len(echoes.data.k)), _CHANNEL_NODES // channels, _BOX)
    widest = echoes.coarse_step / 2 * min(_LONGEST / len(echoes.data.k), _MOST_ENTRIES / echoes.filling)
    boxes = list(_boxes(axes, whole_grid(axes), most, widest))
    readings = total.size / len(boxes) * (len(echoes.pairs) + 2 * _WAVE_COST * sum(echoes.pairs.shape))
    brief = len(boxes) > 1 and readings + 16 * echoes.values.size < 4 * _TASK

    def fill(number: int) -> None:
        """Sum one box. Quick boxes run side by side on the cores, while a slow one uses them all itself."""
        report = silent if brief else share(progress, number, len(boxes))
        total[boxes[number]] = _in_box(echoes, subgrid(axes, boxes[number]), weighted, report, brief)

    run_all(fill, range(len(boxes)), progress, STEP, alone=not brief)
    return total
