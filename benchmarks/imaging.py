"""`indicator` beside its peers. The direct formula and Acoular are scaled up from a slab of five layers."""

import math
import tracemalloc

import numpy as np

from benchmarks import peers
from benchmarks.timing import fastest, seconds
from musicgui import Region, indicator
from validation.scenes import direct_indicator, measured, sphere

GENERATOR = np.random.default_rng(0)
BOX = np.array([-10.0, 10] * 3)


def new_data(count, rank):
    return measured(
        GENERATOR.uniform(-9, 9, (rank, 3)), -1.5, sphere(count), delta=0.02, seed=GENERATOR.integers(2**30)
    )


def new_region(bounds, step):
    """Moved and stretched a little, so that nothing about it could have been kept."""
    stretch = 1 + GENERATOR.uniform(0, 1e-3)
    return Region(np.array(bounds) * stretch + np.repeat(GENERATOR.uniform(-0.5, 0.5, 3), 2), step * stretch)


def ours(count, rank, bounds=BOX, step=0.1, repeats=9):
    return fastest(
        lambda data, region: indicator(data, region, rank),
        repeats,
        lambda: (new_data(count, rank), new_region(bounds, step)),
    )


def peer_time(peer, data, region, rank, whole):
    """After checking that it agrees with ours, for the grid `whole`."""
    if (answer := peer(data, region, rank)) is None:
        return None
    image, checked = answer[0], region
    if peer is peers.acoular:  # only near the origin are its waves plane enough to compare
        image = peer(data, checked := Region([-0.5, 0.4, -0.3, 0.5, 0, 0.4], 0.1), rank)[0]
        image *= np.median(indicator(data, checked, rank) / image)
    assert np.quantile(np.abs(image / indicator(data, checked, rank) - 1), 0.999) < 5e-3, f"{peer.__name__} disagrees"
    return answer[1] * math.prod(whole.shape) / math.prod(region.shape)


def against(theirs, mine):
    return "not installed" if theirs is None else f"{seconds(theirs)} ({theirs / mine:.3g} ×)"


def rows():
    yield "Case", "Ours", "Direct formula", "Acoular", "finufft", "Separable product"
    whole, slab = Region(BOX, 0.1), Region([*BOX[:4], 0, 0.4], 0.1)
    for count, rank in ((64, 6), (20, 6), (256, 20), (1024, 50)):
        data, mine = new_data(count, rank), ours(count, rank, repeats=9 if count < 1000 else 3)
        part = slab if count < 1000 else Region([-2, 2, -2, 2, 0, 0.4], 0.1)
        times = [peer_time(peer, data, part, rank, whole) for peer in (peers.direct, peers.acoular) if count < 1000]
        times += [peer_time(peers.finufft, data, whole, rank, whole)]
        times += [peer_time(peers.separable, data, whole, rank, whole)] if count < 1000 else []
        cells = [against(each, mine) for each in times]
        yield f"201³, N = {count}, rank {rank}", seconds(mine), *(cells if count < 1000 else ["", "", *cells, ""])
    for name, bounds, step in (
        ("41³, step λ/2", BOX, 0.5),
        ("A plane, 201²", [*BOX[:4], 0, 0], 0.1),
        ("A line, 2001 points", [-10, 10, 0, 0, 0, 0], 0.01),
    ):
        data, region, mine = new_data(64, 6), Region(bounds, step), ours(64, 6, bounds, step)
        direct, separable = (
            against(peer_time(peer, data, region, 6, region), mine) for peer in (peers.direct, peers.separable)
        )
        yield f"{name}, N = 64, rank 6", seconds(mine), direct, "", "", separable
    mine, limit = ours(64, 6), fastest(lambda: np.full(whole.shape, 1, np.float32), 9)
    yield (
        "One pass over a new 201³ output: the limit",
        f"{seconds(limit)}; ours is {mine / limit:.1f} × that",
        *[""] * 4,
    )
    for name, bounds, step in (("±10", BOX, 0.05), ("±20", 2 * BOX, 0.1)):
        large, data, region = ours(64, 6, bounds, step, 3), new_data(64, 6), Region(bounds, step)
        tracemalloc.start()
        volume = indicator(data, region, 6)
        extra = (tracemalloc.get_traced_memory()[1] - volume.nbytes) / 1e6
        tracemalloc.stop()
        assert np.allclose(
            volume[::40, ::40, ::40], direct_indicator(data, [axis[::40] for axis in region.axes], 6), rtol=1e-3
        )
        text = f"{seconds(large)}: {large / mine:.1f} × the time for 7.9 × the points; output + {extra:.0f} MB"
        yield f"401³ over {name}, N = 64, rank 6", text, *[""] * 4
