"""A busy lot takes its vehicles on several streets in turn. Policies see them all at the lot's own edge."""

import numpy as np

from bridge.arrays import Ints
from bridge.compiled import inlined
from bridge.records import Record


class LotStreets(Record):
    """The streets of each lot, and whose turn it is."""

    lot_of: Ints
    """By edge: the lot that it is a street of, or else itself."""
    following: Ints
    """By edge: the next street of the same lot, round and round."""
    in_turn: Ints
    """By a lot's edge: the street that was used last."""


def new_lot_streets(lot_of: Ints) -> LotStreets:
    following = np.arange(len(lot_of))
    for lot in np.unique(lot_of[lot_of != following]):
        streets = np.flatnonzero(lot_of == lot)
        following[streets] = np.roll(streets, -1)
    return LotStreets(lot_of=lot_of.astype(np.int64), following=following, in_turn=np.arange(len(lot_of)))


@inlined
def next_street(lots: LotStreets, door: int) -> int:
    if door >= len(lots.in_turn):
        return door
    lots.in_turn[door] = lots.following[lots.in_turn[door]]
    return int(lots.in_turn[door])
