"""Searches over the size of a fleet, for figures that are costly to work out."""

import math
from collections.abc import Callable

Figure = Callable[[int], float]

_GOLDEN = 0.382


def smallest_reaching(figure: Figure, target: float, enough: int, tolerance: float = 0.0, short: int = 0) -> int:
    """The smallest size at which a rising figure reaches `target`, given that `enough` does and `short` does not."""
    points = [(short, 0.0), (enough, figure(enough))]
    widths = [math.inf] * 3
    while enough - short > max(1, tolerance * enough):
        (before, figure_before), (last, figure_last) = points[-2:]
        size = (short + enough) // 2
        if figure_last != figure_before and enough - short <= widths[-3] / 2:  # the secant, while it makes headway
            guess = last + (target - figure_last) * (last - before) / (figure_last - figure_before)
            if short <= guess <= enough:
                size = min(max(math.ceil(guess), short + 1), enough - 1)
        widths.append(enough - short)
        points.append((size, figure(size)))
        short, enough = (short, size) if points[-1][1] >= target else (size, enough)
    return enough


def highest(figure: Figure, first: int, most: int, tolerance: float) -> int:
    """The size from 0 to `most` at which a figure with one peak is highest. `figure` should remember its answers."""
    stride = max(1, round(0.1 * first))
    low = max(0, first - stride)
    best = first
    high = min(most, first + stride)
    while high > best and figure(high) > figure(best):
        stride *= 2
        low = best
        best = high
        high = min(most, high + stride)
    while low < best and figure(low) >= figure(best):
        stride *= 2
        high = best
        best = low
        low = max(0, low - stride)
    while max(high - best, best - low) > max(1, tolerance * best):
        side = high - best if high - best >= best - low else low - best
        size = best + int(math.copysign(max(1, round(_GOLDEN * abs(side))), side))
        if figure(size) > figure(best):
            low, best, high = (best, size, high) if size > best else (low, size, best)
        else:
            low, high = (low, size) if size > best else (size, high)
    return best
