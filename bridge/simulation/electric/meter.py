"""Every battery's level, second by second.

A leg uses its distance, and the standing rate for the time that its vehicle stood before it or lost in jams. The
distance comes first: a battery that has only enough for the rest of its route has nothing left for standing.
"""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import entry, inlined, inner
from bridge.records import Record
from bridge.schedule.availability import hold
from bridge.schedule.energy import CURVE_STEPS, Curve, Sites
from bridge.schedule.fleet import Task
from bridge.schedule.limits import Limits
from bridge.simulation.leg_log import LegLog, ended_leg
from bridge.simulation.setup import Setup
from bridge.units import DAY_S, HOUR_S

_JAM_CHECK_S = 30
_LEGS_A_SECOND = 4
"""The most legs that one vehicle can end in a second."""


class Plugs(Record):
    """The charges that are under way, by vehicle, and the totals of all charges so far."""

    is_plugged: Bools
    kw: Floats
    target_kwh: Floats
    enough_kwh: Floats
    paid: Floats
    """For the present charge."""
    price: Floats
    power: Floats
    """Those of `Sites` and `Curve`."""
    charged_kwh: Floats
    total_paid: Floats
    peak_kw: Floats
    """Each of these three is one number."""


class Meter(Record):
    """What is needed to know each battery's level. Its arrays are by vehicle unless they say otherwise."""

    log: LegLog
    limits: Limits
    plugs: Plugs
    battery_kwh: Floats
    settled_kwh: Floats
    """The level when its last leg or charge ended."""
    standing_kwh: Floats
    """Used since then."""
    drive_began_s: Floats
    jam_s: Floats
    """What has been counted of its present drive."""
    leg_kwh: Floats
    """Beside the rows of the log."""
    leg_count: Ints
    found: Ints
    """The vehicles that the last call found."""

    def make_room(self) -> None:
        """For the legs that can end before the next call."""
        if (needed := self.log.leg_count.item() + _LEGS_A_SECOND * len(self.found)) > len(self.leg_kwh):
            self.leg_kwh = np.pad(self.leg_kwh, (0, needed))


def new_meter(setup: Setup, sites: Sites, curve: Curve, log: LegLog) -> Meter:
    roster = setup.roster
    count = len(roster)
    limits = Limits(
        schedules=log.routes.schedules,
        kwh=roster.start_kwh.copy(),
        reserve_kwh=setup.scenario.charging.reserve * roster.battery_kwh,
        kwh_per_m=roster.kwh_per_km / 1000,
        kwh_per_s=(roster.battery_kwh > 0) * setup.scenario.fleet.standing_kw / HOUR_S,
        site_m=sites.nearest_m,
    )
    plugs = Plugs(
        is_plugged=np.zeros(count, dtype=bool),
        **{name: np.zeros(count) for name in ("kw", "target_kwh", "enough_kwh", "paid")},
        price=sites.price,
        power=curve.power,
        charged_kwh=np.zeros(1),
        total_paid=np.zeros(1),
        peak_kw=np.zeros(1),
    )
    return Meter(
        log=log,
        limits=limits,
        plugs=plugs,
        battery_kwh=roster.battery_kwh,
        settled_kwh=roster.start_kwh.copy(),
        **{name: np.zeros(count) for name in ("standing_kwh", "drive_began_s", "jam_s")},
        leg_kwh=np.zeros(_LEGS_A_SECOND * count),
        leg_count=np.zeros(1, np.int64),
        found=np.zeros(count, np.int64),
    )


@entry
def count_second(meter: Meter) -> int:
    """After this second's arrivals. Finds the vehicles whose charge has reached its target, and returns how many."""
    schedules = meter.limits.schedules
    fleet = schedules.fleet
    now_s = schedules.now_s
    plugs = meter.plugs
    routes = meter.log.routes
    count = 0
    load_kw = 0.0
    _settle_legs(meter)
    for vehicle in range(len(meter.battery_kwh)):
        if plugs.is_plugged[vehicle]:
            load_kw += HOUR_S * _charge(meter, vehicle)
            if meter.settled_kwh[vehicle] >= plugs.target_kwh[vehicle]:
                meter.found[count] = vehicle
                count += 1
        elif routes.length[vehicle]:
            if now_s % _JAM_CHECK_S == 0:
                _count_jam(meter, vehicle, routes.place[vehicle] + 1, now_s)
        elif fleet.in_service[vehicle] or fleet.task[vehicle] == Task.HALT:
            meter.standing_kwh[vehicle] += meter.limits.kwh_per_s[vehicle]
        meter.limits.kwh[vehicle] = max(_left_kwh(meter, vehicle, routes.place[vehicle]), 0.0)
        if fleet.site[vehicle] >= 0:
            has_enough = meter.limits.kwh[vehicle] >= plugs.enough_kwh[vehicle] and not fleet.stop_count[vehicle]
            hold(schedules, vehicle, not has_enough)
    plugs.peak_kw[0] = max(plugs.peak_kw[0], load_kw)
    return count


@entry
def find_out_of_range(meter: Meter) -> int:
    """After this second's orders. Finds the vehicles that cannot finish their route, and returns how many."""
    routes = meter.log.routes
    count = 0
    _settle_legs(meter)
    for vehicle, length in enumerate(routes.length):
        if length and not meter.log.first_place[vehicle]:
            meter.drive_began_s[vehicle] = meter.log.depart_s[vehicle]
        if length and _left_kwh(meter, vehicle, length - 1) < 0:
            meter.found[count] = vehicle
            count += 1
    return count


@entry
def edges_in_range(meter: Meter, vehicle: int) -> int:
    """How many of its route, from the start."""
    count = meter.log.routes.length[vehicle]
    while count and _left_kwh(meter, vehicle, count - 1) < 0:
        count -= 1
    return int(count)


@inlined
def _left_kwh(meter: Meter, vehicle: int, place: int) -> float:
    """At the end of a place of its route, if it drives."""
    routes = meter.log.routes
    first = meter.log.first_place[vehicle]
    driven_m = 0.0
    if routes.length[vehicle] and place >= first:
        driven_m = routes.driven_m[vehicle, place] - (routes.driven_m[vehicle, first - 1] if first else 0.0)
    return float(meter.settled_kwh[vehicle] - meter.standing_kwh[vehicle] - meter.limits.kwh_per_m[vehicle] * driven_m)


@inner
def _settle_legs(meter: Meter) -> None:
    log = meter.log
    for row in range(meter.leg_count[0], log.leg_count[0]):
        vehicle, edge_count, arrive_s, distance_m = ended_leg(log, row)
        if not log.routes.length[vehicle]:
            _count_jam(meter, vehicle, log.first_place[vehicle] + edge_count, arrive_s)
            meter.jam_s[vehicle] = 0.0
        used_kwh = meter.limits.kwh_per_m[vehicle] * distance_m + meter.standing_kwh[vehicle]
        meter.leg_kwh[row] = min(used_kwh, meter.settled_kwh[vehicle])
        meter.settled_kwh[vehicle] -= meter.leg_kwh[row]
        meter.standing_kwh[vehicle] = 0.0
    meter.leg_count[0] = log.leg_count[0]


@inner
def _count_jam(meter: Meter, vehicle: int, edge_count: int, time_s: int) -> None:
    """By then it has driven so many edges at the most. What they took beyond free flow was a jam."""
    routes = meter.log.routes
    roads = meter.limits.schedules.roads
    jam_s = time_s - meter.drive_began_s[vehicle]
    for place in range(edge_count):
        jam_s -= roads.landmarks.base_s[routes.edge[vehicle, place]]
        jam_s -= roads.forks.arc_turn_s[routes.arc[vehicle, place]] if place else 0.0
    if jam_s > meter.jam_s[vehicle]:
        meter.standing_kwh[vehicle] += meter.limits.kwh_per_s[vehicle] * (jam_s - meter.jam_s[vehicle])
        meter.jam_s[vehicle] = jam_s


@inner
def _charge(meter: Meter, vehicle: int) -> float:
    """For the second that has just ended. Returns the kWh."""
    plugs = meter.plugs
    schedules = meter.limits.schedules
    before_kwh = meter.settled_kwh[vehicle]
    kw = plugs.kw[vehicle] * plugs.power[int(CURVE_STEPS * before_kwh / meter.battery_kwh[vehicle])]
    meter.settled_kwh[vehicle] = np.minimum(before_kwh + kw / HOUR_S, plugs.target_kwh[vehicle])
    kwh = meter.settled_kwh[vehicle] - before_kwh
    part = (schedules.now_s - 1) % DAY_S * plugs.price.shape[1] // DAY_S
    cost = kwh * plugs.price[schedules.fleet.site[vehicle], part]
    plugs.paid[vehicle] += cost
    plugs.charged_kwh[0] += kwh
    plugs.total_paid[0] += cost
    return float(kwh)
