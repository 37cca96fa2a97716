"""The charging sites: those of a file, or else chargers at the lots."""

import math
from dataclasses import replace

import numpy as np

from bridge.arrays import Floats, Ints, Texts
from bridge.demand.trips import Demand
from bridge.formats.fleets.rows import Rows
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.scenario.charging_keys import ChargingKeys
from bridge.schedule.energy import Sites

_LOT_KW = 50.0
_VEHICLES_A_PLUG = 5
_SITES_AT_ONCE = 64


def sites_of(rows: Rows, edges: Ints, keys: ChargingKeys, router: Router) -> Sites:
    plugs = rows.filled("plugs", keys.plugs)
    kw = rows.filled("kw", keys.kw)
    plugs = np.where(np.isnan(plugs), rows.numbers["usual_plugs"], plugs)
    for key, values in (("plugs", plugs), ("kw", kw)):
        rows.refuse(np.isnan(values), f"the site has no {key}. Fill a column {key}, or set charging.{key}.")
    if keys.lots:
        rows.findings.notes.append(f"charging.lots does not apply, since {rows.file_name} gives the sites.")
    own_price = rows.numbers["price"][:, None]
    price = np.where(np.isnan(own_price), np.atleast_1d(keys.price), own_price)
    return _sites(rows.names(), edges, (plugs, kw), price, router)


def sites_at_lots(keys: ChargingKeys, zones: Zones, demand: Demand, router: Router) -> Sites:
    """Without `charging.plugs` they have none, until `with_plugs` knows the fleet."""
    lots: Ints = np.arange(len(zones))
    if keys.lots and keys.lots < len(zones):
        rides = demand.expected(demand.period.begin_s, demand.period.end_s)
        ends = np.asarray(rides.sum(axis=0) + rides.sum(axis=1)) + 1e-9
        lots = _nearest_to(ends, router.skims(zones.lot_edge).time_s, keys.lots)
    power = np.full(len(lots), keys.plugs or 0), np.full(len(lots), keys.kw or _LOT_KW)
    return _sites(zones.ids[lots], zones.lot_edge[lots], power, np.tile(keys.price, (len(lots), 1)), router)


def with_plugs(sites: Sites, fleet: int) -> Sites:
    if sites.plugs.any():
        return sites
    return replace(sites, plugs=np.full(len(sites), max(math.ceil(fleet / _VEHICLES_A_PLUG / len(sites)), 1)))


def _nearest_to(trip_ends: Floats, time_s: Floats, count: int) -> Ints:
    """The greedy p-median: each further lot is the one that most shortens the drives to a site."""
    nearest_s = np.full(len(time_s), np.inf)
    is_taken = np.zeros(len(time_s), dtype=bool)
    for _ in range(count):
        lot = np.where(is_taken, np.inf, trip_ends @ np.minimum(time_s, nearest_s[:, None])).argmin()
        nearest_s = np.minimum(nearest_s, time_s[:, lot])
        is_taken[lot] = True
    return np.flatnonzero(is_taken)


def _sites(names: Texts, edges: Ints, power: tuple[Floats, Floats], price: Floats, router: Router) -> Sites:
    every_edge = np.arange(len(router.roads.forks.of_edge))
    targets = np.unique(edges)
    nearest_m = np.full(len(every_edge), np.inf)
    for first in range(0, len(targets), _SITES_AT_ONCE):
        nearest_m = np.minimum(
            nearest_m, router.matrix(every_edge, targets[first : first + _SITES_AT_ONCE])[1].min(axis=1)
        )
    plugs = power[0].astype(np.int64)
    kw = power[1].astype(float)
    return Sites(
        names=names, edge=edges.astype(np.int64), plugs=plugs, kw=kw, price=price.astype(float), nearest_m=nearest_m
    )
