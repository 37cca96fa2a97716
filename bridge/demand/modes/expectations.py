"""What travellers expect of the roads and of the fleet, and how a day's experience changes that."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.demand.modes.travellers import ModeOptions


class Conditions(NamedTuple):
    """By traveller, what they expect, or what a day would have given them."""

    car_s: Floats
    wait_s: Floats
    """For the fleet, with the walks to and from its stops."""
    ride_factor: Floats
    """A ride's time over the car's."""
    fare_factor: Floats
    """The fare that is paid over the tariff."""
    refused_share: Floats

    @staticmethod
    def with_idle_fleet(car_s: Floats) -> "Conditions":
        zeros = np.zeros(len(car_s))
        return Conditions(car_s, zeros, zeros + 1, zeros + 1, zeros)

    @staticmethod
    def mean(days: "list[Conditions]") -> "Conditions":
        return Conditions(*np.mean(days, axis=0))

    def after(self, met: "Conditions", day: int) -> "Conditions":
        """The mean of the days so far, in which day k has the weight k, so that the start is forgotten."""
        step = 2 / (day + 1)
        return Conditions(*(old + step * (new - old) for old, new in zip(self, met, strict=True)))


class FleetService(NamedTuple):
    """By request, what the fleet did on one day. The last four count only where it was served."""

    traveller: Ints
    is_served: Bools
    wait_s: Floats
    walk_s: Floats
    ride_s: Floats
    fare: Floats


def conditions_met(options: ModeOptions, car_s: Floats, service: FleetService, max_wait_s: float) -> Conditions:
    """Everybody hears how the fleet did in their zone and hour, whether or not they asked it."""
    if not len(service.traveller):
        return Conditions.with_idle_fleet(car_s)
    served = service.is_served
    riders = service.traveller[served]
    ones = np.ones(len(served))
    return Conditions(
        car_s=car_s,
        wait_s=local_ratio(options, riders, (service.wait_s + service.walk_s)[served], ones[served], max_wait_s),
        ride_factor=local_ratio(options, riders, service.ride_s[served], car_s[riders], 1.0),
        fare_factor=local_ratio(options, riders, service.fare[served], options.tariff[riders], 1.0),
        refused_share=local_ratio(options, service.traveller, ones - served, ones, 0.0),
    )


def local_ratio(options: ModeOptions, seen_by: Ints, amount: Floats, base: Floats, unknown: float) -> Floats:
    """Σ amount / Σ base in each traveller's zone and hour.

    The hour's ratio counts as one more request in each zone, and the day's as one more in each hour.
    """
    if not base.sum():
        return np.full(len(options.zone), unknown)
    ratio = np.full(len(options.zone), amount.sum() / base.sum())
    for cell in (options.hour, options.hour * (options.zone.max() + 1) + options.zone):
        amounts, bases = (np.bincount(cell[seen_by], values, cell.max() + 1)[cell] for values in (amount, base))
        ratio = (amounts + base.mean() * ratio) / (bases + base.mean())
    return ratio
