"""Names for the kinds of array that the modules pass to each other."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

AnyArray = TypeVar("AnyArray", bound=np.ndarray)


def read_only(array: AnyArray) -> AnyArray:
    """A window on `array` that follows its changes and cannot make any."""
    window = array.view()
    window.flags.writeable = False
    return window


def apportion(total: int, weights: Floats | Ints) -> Ints:
    """Split `total` into whole shares in proportion to `weights`, by largest remainder. Zero weights split evenly."""
    shares = np.asarray(weights, dtype=float)
    if not shares.any():
        shares = np.ones_like(shares)
    exact = total * shares / shares.sum()
    whole = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole


def gather(values: AnyArray, first: Ints, count: Ints) -> tuple[AnyArray, Ints]:
    """The runs `values[first[k] : first[k] + count[k]]` laid end to end, and where each starts, with the end last."""
    start = np.concatenate([[0], np.cumsum(count)]).astype(np.int64)
    places = np.repeat(first - start[:-1], count)
    places += np.arange(len(places))
    return values.take(places), start  # type: ignore[return-value]
