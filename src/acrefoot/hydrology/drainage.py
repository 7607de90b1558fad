"""The way that water takes over a map of heights."""

import heapq
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

from .water_year import Floats

_AROUND = [step for step in product((-1, 0, 1), repeat=2) if any(step)]


def flow_directions(
    heights: Floats, steps: tuple[float, float]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The flat positions of the cells that are not NaN, from uphill, and the one that each drains to, or -1.

    Hollows are filled by flooding inwards from the lowest edge (Barnes et al. 2014). A cell then drains
    to its steepest neighbour, or on the flat to the one from which it was flooded.
    """
    padded = np.pad(heights, 1, constant_values=np.nan)
    width, levels = padded.shape[1], padded.ravel().tolist()
    moves = [
        (row * width + column, float(np.hypot(row * steps[0], column * steps[1]))) for row, column in _AROUND
    ]
    is_land, tie = ~np.isnan(padded.ravel()), count()
    land = np.flatnonzero(is_land)
    shore = land[~np.all([is_land[land + move] for move, _ in moves], axis=0)].tolist()
    queue = sorted((levels[cell], next(tie), cell) for cell in shore)
    unseen, downhill = set(land.tolist()) - set(shore), {}
    flooded_from: dict[int, int] = {}
    while queue:
        level, _, cell = heapq.heappop(queue)
        falls = [
            ((level - levels[cell + move]) / far, cell + move)
            for move, far in moves
            if cell + move in downhill
        ]
        fall, lowest = max(falls, default=(0.0, -1))
        downhill[cell] = lowest if fall > 0 else flooded_from.get(cell, -1)
        for other in (cell + move for move, _ in moves if cell + move in unseen):
            unseen.remove(other)
            levels[other], flooded_from[other] = max(levels[other], level), cell
            heapq.heappush(queue, (levels[other], next(tie), other))

    cells, below = np.array(list(downhill.items())[::-1], np.int64).reshape(-1, 2).T
    cells, unpadded = ((own // width - 1) * (width - 2) + own % width - 1 for own in (cells, below))
    return cells, np.where(below < 0, -1, unpadded)
