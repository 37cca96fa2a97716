"""The multinomial logit: utilities, choices, logsums, and constants that fit observed shares."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from bridge.arrays import Floats, Ints
from bridge.demand.modes.expectations import Conditions
from bridge.demand.modes.travellers import MODE_NAMES, Mode, ModeOptions
from bridge.errors import InputError
from bridge.scenario.choice_keys import ChoiceKeys
from bridge.units import HOUR_S

_MOST_REFUSED = 0.99
_FIT_STEPS = 300
_FIT_TO_TASTES_STEPS = 60
_FITS_WITHIN = 0.005
_LEAST_SHARE = 1e-9


class Choices(NamedTuple):
    """Each traveller's `Mode`."""

    first: Ints
    without_fleet: Ints
    """Which they take if they are refused."""


@dataclass(frozen=True, eq=False)
class ModeLogit:
    """The travellers' preferences. The constants are by mode, and the car's is 0."""

    options: ModeOptions
    keys: ChoiceKeys
    constants: Floats

    @staticmethod
    def of(options: ModeOptions, keys: ChoiceKeys) -> "ModeLogit":
        constants = np.zeros(Mode.NONE)
        constants[Mode.FLEET] = keys.constant
        return ModeLogit(options, keys, constants)

    def without_fleet(self) -> "ModeLogit":
        has_mode = self.options.has_mode & (np.arange(Mode.NONE) != Mode.FLEET)
        return replace(self, options=replace(self.options, has_mode=has_mode))

    def utilities(self, expected: Conditions) -> Floats:
        """As [traveller, mode], without the tastes. A mode that a traveller lacks has minus infinity.

        Asking pays if (1 − r) × the ride's advantage exceeds r × the cost of a refusal, which gives the odds below.
        """
        options = self.options
        keys = self.keys
        money_s = HOUR_S / keys.value_of_time
        refused = expected.refused_share.clip(max=_MOST_REFUSED)
        cost_s = np.empty(options.has_mode.shape)
        cost_s[:, Mode.CAR] = expected.car_s + money_s * keys.car_cost_per_km * options.direct_m / 1000
        cost_s[:, Mode.FLEET] = (
            expected.ride_factor * expected.car_s
            + keys.wait_weight * expected.wait_s
            + money_s * expected.fare_factor * options.tariff
            + 60 * keys.refusal_minutes * refused / (1 - refused)
        )
        cost_s[:, Mode.TRANSIT] = (
            options.transit_aboard_s + keys.wait_weight * options.transit_outside_s + money_s * keys.transit_fare
        )
        cost_s[:, Mode.WALK] = keys.wait_weight * options.walk_s
        return np.where(options.has_mode, self.constants + keys.minute * cost_s / 60, -np.inf)

    def choices(self, expected: Conditions) -> Choices:
        liking = self.utilities(expected) + self.options.taste
        first = _best(liking)
        liking[:, Mode.FLEET] = -np.inf
        return Choices(first, _best(liking))

    def chances(self, expected: Conditions) -> Floats:
        """As [traveller, mode], for somebody who does not know the tastes."""
        return _chances(self.utilities(expected))

    def mean_chances(self, expected: Conditions) -> Floats:
        return np.asarray(self.chances(expected)[self.options.is_counted].mean(axis=0))

    def benefits(self, before: Conditions, after: Conditions) -> Floats:
        """The change of each traveller's logsum, in money. NaN for one who has no way without the fleet.

        What the fleet adds to the logsum counts only on the days when they are not refused.
        """
        has_way = (others := self.without_fleet()).options.has_mode.any(axis=1)
        old, without_fleet, with_fleet = (
            logsumexp(logit.utilities(conditions)[has_way], axis=1)
            for logit, conditions in ((others, before), (others, after), (self, after))
        )
        change = np.full(len(after.car_s), np.nan)
        change[has_way] = without_fleet - old + (1 - after.refused_share[has_way]) * (with_fleet - without_fleet)
        return change * self.keys.value_of_time / (-60 * self.keys.minute)

    def fitted(self, expected: Conditions, observed: Floats) -> "ModeLogit":
        """With the constants at which those who have a way without the fleet choose the `observed` shares."""
        others = self.without_fleet()
        rows = others.options.is_counted & others.options.has_mode.any(axis=1)
        if not rows.any():
            raise InputError("No traveller has a way without the fleet, so no shares can be fitted. Give some a car.")
        utilities = others.utilities(expected)[rows]
        target = np.log(observed.clip(min=_LEAST_SHARE))
        shift: Floats = np.zeros(Mode.NONE)
        for _ in range(_FIT_STEPS):
            shares = _chances(utilities + shift).mean(axis=0)
            if np.abs(shares - observed).max() < 1e-6:
                break
            shift += target - np.log(shares.clip(min=_LEAST_SHARE))
        if np.abs(shares - observed).max() > _FITS_WITHIN:
            raise InputError(_unreachable(others.options.has_mode[rows].mean(axis=0), shares, observed))
        shift = _fitted_to_tastes(utilities + self.options.taste[rows], shift, observed)
        shift -= shift[Mode.CAR]
        shift[Mode.FLEET] = 0
        return replace(self, constants=self.constants + shift)


def _best(liking: Floats) -> Ints:
    return np.where(np.isfinite(liking).any(axis=1), liking.argmax(axis=1), Mode.NONE)


def _chances(utilities: Floats) -> Floats:
    weights = np.exp(utilities - utilities.max(axis=1, keepdims=True).clip(min=np.finfo(float).min))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True).clip(min=1))


def _fitted_to_tastes(liking: Floats, shift: Floats, observed: Floats) -> Floats:
    """These very travellers' shares differ from the mean chances by the luck of their tastes, which this takes out."""
    tried = []
    for _ in range(_FIT_TO_TASTES_STEPS):
        error = observed - np.bincount((liking + shift).argmax(axis=1), minlength=Mode.NONE) / len(liking)
        tried.append((np.abs(error).max(), shift))
        shift = shift + 2 * error
    return min(tried, key=lambda pair: pair[0])[1]


def _unreachable(having: Floats, nearest: Floats, observed: Floats) -> str:
    modes = ", ".join(
        f"{MODE_NAMES[mode]} {nearest[mode]:.1%} for {observed[mode]:.1%} ({having[mode]:.1%} have it)"
        for mode in np.flatnonzero(observed + having)
    )
    return (
        f"No constants give the observed shares, since too few or too many travellers have a mode. The nearest are "
        f"{modes}. Check choice.shares, who has a car, and transit.max_walk_m."
    )
