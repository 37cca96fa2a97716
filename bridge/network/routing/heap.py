"""A four-way heap in two arrays, for the searches. It is twice as fast as numba's `heapq`."""

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined


@inlined
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    hole = size
    while hole > 0 and keys[(hole - 1) >> 2] > key:
        parent = (hole - 1) >> 2
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
    return size + 1


@inlined
def drop_first(keys: Floats, items: Ints, size: int) -> int:
    """Returns the new size."""
    size -= 1
    key = keys[size]
    item = items[size]
    hole = 0
    while 4 * hole + 1 < size:
        least = 4 * hole + 1
        for child in range(least + 1, min(least + 4, size)):
            if keys[child] < keys[least]:
                least = child
        if keys[least] >= key:
            break
        keys[hole] = keys[least]
        items[hole] = items[least]
        hole = least
    keys[hole] = key
    items[hole] = item
    return size
