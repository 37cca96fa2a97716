"""Who takes which plug, and for how long: an assignment of vehicles to the plugs that are free or soon will be.

A charge gains its kWh's worth. It costs its price, the drive, the vehicle's time, the plug's time with any gap before
it, and the way from the site to the coming demand. A vehicle leaves only in time for its plug, so it seldom queues.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.charging.planned.budget import CHARGE_SHARE, EnergyBudget, band_tops
from bridge.control.charging.planned.fleet_forecast import FleetForecast
from bridge.control.charging.ways import Candidates, electric, ways_to_sites
from bridge.control.imbalance import empty_cost_per_m
from bridge.control.orders import Charge
from bridge.control.view import View
from bridge.solver import Model
from bridge.units import HOUR_S

_AHEAD_S = 1800
"""How far ahead plugs are given out."""
_UNDER_WAY_S = 600
"""A charge that lasts beyond this counts against the budget's plugs."""
_SLOTS_A_VEHICLE = 6
_LEAST_GAIN_SHARE = 0.1
_LEAST_GAIN_IN_DRIVES = 5
"""A charge adds at least this share of the battery, and so many times what the drive to it takes. Or else vehicles
that are nearly full would drive from site to site, and put back only what that drive took."""
_TOLERANCE_IN_RIDES = 0.5
"""The budget's prices make a usual charge break even. One may lose that charge's worth, and this much of a ride's."""
_BACK_SHARE = 0.5
"""Of the longer way from a site to the demand. A vehicle is also of some use where the site is."""
_SPENT_RIDES = 2.0
"""One with energy for fewer rides than this is of little use until it has charged."""
_HELD_SHARE = 0.5
"""Of its charge, a vehicle that drove to its site gets this much before a request may take it."""


class PlugSlots(NamedTuple):
    """The plugs of a site that come free within one period."""

    site: Ints
    free_s: Floats
    plugs: Ints


class PlugOffers(NamedTuple):
    """Pairs of a candidate and a slot."""

    row: Ints
    slot: Ints
    gain: Floats
    to_share: Floats
    enough_share: Floats
    spare_s: Floats
    """How long it could put off leaving."""


def spent(view: View, who: Candidates, forecast: FleetForecast) -> Floats:
    """From 0 for a vehicle that can take most rides, to 1 for one that can take none."""
    spare_kwh = (who.share_at_site - view.scenario.charging.reserve) * electric(view)[0].battery_kwh[who.vehicle]
    return np.asarray(1 - spare_kwh / (_SPENT_RIDES * forecast.ride.kwh)).clip(0, 1)


def fill_slots(view: View, who: Candidates, forecast: FleetForecast, budget: EnergyBudget) -> Iterator[Charge]:
    fleet = view.fleet
    kinds = len(budget.plugs)
    staying = fleet.site[(fleet.site >= 0) & (fleet.free_s > view.now_s + _UNDER_WAY_S)]
    wanted = (np.rint(budget.plugs) - np.bincount(budget.kind_of_site[staying], minlength=kinds)).clip(min=0)
    all_plugs = np.bincount(budget.kind_of_site, electric(view)[0].sites.plugs)
    wanted[budget.plugs > all_plugs - 0.25] = len(who.vehicle)  # the slots are then the only limit
    who = who if wanted.any() else who.only(spent(view, who, forecast) > 0.5)
    if not len(who.vehicle) or not len((slots := _slots(view)).site):
        return
    offers = _offers(view, who, slots, forecast, budget)
    if not (is_due := offers.spare_s < view.scenario.charging.period_s).any():
        return
    is_counted = spent(view, who, forecast)[offers.row] <= 0.5
    model = Model(maximise=True)
    taken = model.variables(offers.gain, upper=1)
    model.at_most(taken.sum_by(offers.row, len(who.vehicle)), 1)
    model.at_most(taken.sum_by(offers.slot, len(slots.site)), slots.plugs)
    model.at_most(taken.sum_by(np.where(is_counted, budget.kind_of_site[slots.site[offers.slot]], -1), kinds), wanted)
    is_taken = model.solve(lean=True)[taken] > 0.5 + 1e-6  # it is nearly a network flow, so few are fractions
    for offer in np.flatnonzero(is_taken & is_due).tolist():
        vehicle = int(who.vehicle[offers.row[offer]])
        site = int(slots.site[offers.slot[offer]])
        yield Charge(vehicle, site, float(offers.to_share[offer]), float(offers.enough_share[offer]))


def _slots(view: View) -> PlugSlots:
    """In a queue in order of arrival, the plugs end with the charges that end last."""
    fleet = view.fleet
    sites = electric(view)[0].sites
    period_s = view.scenario.charging.period_s
    bound = np.flatnonzero(fleet.site >= 0)
    bound = bound[np.lexsort((-fleet.free_s[bound], fleet.site[bound]))]
    site = fleet.site[bound]
    is_last = np.arange(len(bound)) - site.searchsorted(site) < sites.plugs[site]
    is_soon = is_last & (fleet.free_s[bound] <= view.now_s + _AHEAD_S)
    plugs = np.zeros((len(sites), _AHEAD_S // period_s + 2), np.int64)
    plugs[:, 0] = (sites.plugs - np.bincount(site, minlength=len(sites))).clip(min=0)
    np.add.at(plugs, (site[is_soon], np.rint((fleet.free_s[bound[is_soon]] - view.now_s) / period_s).astype(int)), 1)
    at, period = plugs.nonzero()
    return PlugSlots(at, view.now_s + period_s * period.astype(float), plugs[at, period])


def _offers(view: View, who: Candidates, slots: PlugSlots, forecast: FleetForecast, budget: EnergyBudget) -> PlugOffers:
    energy, _ = electric(view)
    ways = ways_to_sites(view, who)
    arrive_s = who.free_s[:, None] + ways.drive_s[:, slots.site]
    hassle_s = np.where(
        ways.is_safe[:, slots.site], ways.drive_s[:, slots.site] + abs(arrive_s - slots.free_s) / 4, np.inf
    )
    hassle_s += energy.battery_kwh[who.vehicle, None] * _LEAST_GAIN_SHARE * HOUR_S / energy.sites.kw[slots.site]
    slot = np.argsort(hassle_s, axis=1, kind="stable")[:, :_SLOTS_A_VEHICLE]
    row = np.repeat(np.arange(len(slot)), slot.shape[1])
    slot = slot.ravel()
    row, slot = (side[np.isfinite(hassle_s[row, slot])] for side in (row, slot))
    site = slots.site[slot]
    vehicle = who.vehicle[row]
    early_s = slots.free_s[slot] - arrive_s[row, slot]
    drive_s = ways.drive_s[row, site]
    drive_m = ways.drive_m[row, site]
    from_kwh = ways.kwh[row, site]

    is_spent = spent(view, who, forecast)[row]
    battery_kwh = energy.battery_kwh[vehicle]
    plug_hour = budget.plug_hour[budget.kind_of_site[site]]
    zone = view.zones.of_edge
    back_s = _BACK_SHARE * (
        forecast.to_demand_s[zone[energy.sites.edge[site]]] - forecast.to_demand_s[zone[who.edge[row]]]
    )
    detour = (1 + back_s / drive_s.clip(min=1)).clip(min=0.5)
    trip_cost = budget.vehicle_hour * drive_s / HOUR_S + empty_cost_per_m(view) * drive_m
    fixed_cost = detour * (trip_cost + budget.kwh_value * (who.kwh[row] - from_kwh))
    fixed_cost += plug_hour * (-early_s).clip(min=0) / HOUR_S

    targets = band_tops(view.scenario.charging.reserve)
    targets = targets[targets >= budget.least_share, None]
    added_kwh = targets * battery_kwh - from_kwh
    charge_h = energy.charge_s(vehicle, site, from_kwh, targets * battery_kwh) / HOUR_S
    cost = fixed_cost + (budget.vehicle_hour + plug_hour) * charge_h
    drive_kwh = (who.kwh[row] - from_kwh) * (is_spent == 0)
    is_worth_a_stop = added_kwh >= _LEAST_GAIN_SHARE * battery_kwh + _LEAST_GAIN_IN_DRIVES * drive_kwh
    best = np.where(is_worth_a_stop, cost / added_kwh.clip(min=1e-9), np.inf).argmin(axis=0), np.arange(len(row))
    to_share = targets[best[0], 0]
    from_share = from_kwh / battery_kwh

    usual_s = float(np.median(HOUR_S * charge_h[best])) if len(row) else 0.0
    price = energy.sites.mean_price(view.now_s, view.now_s + usual_s + view.scenario.charging.period_s)[site]
    gain = (budget.kwh_value - price) * (added_kwh[best] + CHARGE_SHARE * battery_kwh) - cost[best]
    gain += _TOLERANCE_IN_RIDES * forecast.ride.margin
    left_h = (np.minimum(view.fleet.end_s[vehicle], view.period.end_s) - arrive_s[row, slot]) / HOUR_S - charge_h[best]
    gain += is_spent * (
        budget.vehicle_hour * (charge_h[best] + left_h.clip(max=1)) + forecast.ride.margin * (left_h > 1)
    )
    held = np.where((drive_m > 0) | (is_spent > 0), _HELD_SHARE, 0.0)
    spare_s = early_s - view.scenario.charging.period_s * (plug_hour > budget.vehicle_hour)  # the cheaper one waits
    offers = PlugOffers(row, slot, gain, to_share, from_share + held * (to_share - from_share), spare_s)
    return PlugOffers._make(column[is_worth_a_stop[best] & (gain > 0) & (left_h > 0)] for column in offers)
