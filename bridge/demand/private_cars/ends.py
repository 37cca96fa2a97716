"""Where a private car may set off and arrive: from any side, and at any connector of its zone."""

from dataclasses import replace

import numpy as np

from bridge.arrays import Ints
from bridge.demand.trips import Cars
from bridge.network.building.components import largest_strong_part
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.network.routing.forks import Forks, forks_of

FORBIDDEN_S = 1e6
_MOST_SIDES = 255  # a tree keeps the side in one byte


def with_car_turns(network: Network) -> Network:
    """A turn that is closed to cars takes so long that no route has it."""
    return replace(network, turn_s=network.turn_s + FORBIDDEN_S * network.turn_closed_to_cars)


def car_forks(network: Network, tazs: Tazs) -> Forks:
    """With a door for each TAZ, last. These overlap other doors, so they are for trees alone and not for `is_at`."""
    forks = forks_of(with_car_turns(network), network.to_junction)
    door_ends = len(forks.door_edge) + np.cumsum([len(own) for own in tazs.connector_edges])
    forks.door_start = np.append(forks.door_start, door_ends).astype(np.int32)
    forks.door_edge = _nearest_open(network)[np.concatenate([forks.door_edge, *tazs.connector_edges])]
    return forks


def car_doors(cars: Cars, forks: Forks, tazs: Tazs) -> Ints:
    """As [car, end]. A trip within one zone or junction keeps the edges that were drawn for it."""
    taz = cars.place - len(forks.of_edge)
    first_taz_door = len(forks.door_start) - 1 - len(tazs)
    doors = np.where(cars.names_edge, cars.edge, forks.widest_door[cars.edge])
    doors = np.where(doors[:, :1] == doors[:, 1:], cars.edge, doors)
    sides = np.diff(forks.door_start)[first_taz_door:]
    has_connectors = (sides > 0) & (sides <= _MOST_SIDES)
    is_taz = (taz >= 0) & has_connectors[taz.clip(0)] & (taz[:, :1] != taz[:, 1:])
    return np.where(is_taz, first_taz_door + taz, doors).astype(np.int64)


def _nearest_open(network: Network) -> Ints:
    """For each edge itself, or else the nearest that cars can circulate on."""
    nearest = np.arange(len(network))
    is_open = ~network.turn_closed_to_cars
    if not is_open.all():
        from scipy.spatial import KDTree

        circulates = largest_strong_part(len(network), network.turn_from[is_open], network.turn_to[is_open])
        usable = np.flatnonzero(circulates)
        nearest[~circulates] = usable[KDTree(network.end_xy[usable]).query(network.end_xy[~circulates])[1]]
    return nearest
