"""The hourly capacity of each road, from capacities that may be a lane's or a day's."""

import numpy as np
import pandas as pd

from bridge.formats.networks.stated import StatedRoads
from bridge.scenario.network_keys import NetworkKeys

LANE_PER_HOUR = 1800
_MOST_PER_LANE = 2600
_LEAST_PER_LANE = 150
_REAL_PER_HOUR = (20, 50_000)  # outside them, a capacity only stands for "none" or "unlimited"
_UNLIMITED = (99_999, 999_999, 9_999_999)
_WIDEST_LANES = 6
_MOST_HIGH_SHARE = 0.25


def capacities_per_hour(stated: StatedRoads, links: pd.DataFrame, keys: NetworkKeys) -> pd.Series:
    """Of all lanes together. NaN where none is stated."""
    findings = stated.findings
    hours = keys.capacity_hours or stated.capacity_hours
    hourly = links["capacity"].mask(links["capacity"].isin(_UNLIMITED)) / hours
    lanes = links["lanes"].where(lambda x: x >= 1)
    of_wide_roads = hourly[(lanes > 1) & (hourly > 0) & (hourly < 20_000)]
    unit = keys.capacity_of or stated.capacity_of
    if unit is None and (of_wide_roads > _MOST_PER_LANE).mean() > 0.2:
        findings.notes.append("The capacities are too high for one lane, so each is read as the whole link's.")
        unit = "link"
    if unit != "link":
        hourly = hourly * lanes.fillna(1)
    is_real = hourly.between(*_REAL_PER_HOUR)
    if unreal := (links["capacity"].gt(0) & ~is_real).sum():
        findings.notes.append(f"Capacities under 20 or over 50,000 an hour, which count as not stated: {unreal:,}.")
    if hours != 1 and is_real.any():
        findings.notes.append(f"The capacities are for {hours:g} hours: typically {hourly.median():,.0f} an hour.")
    if keys.capacities and not keys.capacity_hours and (hourly >= _REAL_PER_HOUR[0]).any():
        findings.warnings += _doubts_of_period(hourly[hourly >= _REAL_PER_HOUR[0]], lanes)
    if keys.capacities and unit == "link" and not keys.capacity_of and _is_flat(hourly[is_real], lanes[is_real]):
        findings.warnings.append(
            f"The capacities are read as whole links', which leaves {(hourly / lanes)[lanes > 1].median():,.0f} cars "
            'an hour for each lane of a wide road. If they are by the lane, set network.capacity_of to "lane".'
        )
    return hourly.where(is_real)


def _doubts_of_period(hourly: pd.Series, lanes: pd.Series) -> list[str]:
    lanes = lanes[hourly.index]
    is_too_high = hourly > LANE_PER_HOUR * (2 * lanes).fillna(_WIDEST_LANES)
    if is_too_high.mean() <= _MOST_HIGH_SHARE and lanes.isna().all() and hourly.quantile(0.1) > 2.5 * LANE_PER_HOUR:
        is_too_high[:] = True  # not even its smallest roads are streets
    if is_too_high.mean() > _MOST_HIGH_SHARE:
        high = hourly[is_too_high].median()
        return [
            f"{is_too_high.mean():.0%} of the roads carry about {high:,.0f} cars an hour, which takes "
            f"{np.ceil(high / LANE_PER_HOUR - 0.25):.0f} lanes. Capacities are read by the hour, not the day: set "
            "network.capacity_hours to about 10 for daily ones, or to 1 if they are hourly."
        ]
    if (hourly / lanes.fillna(1)).median() < _LEAST_PER_LANE:
        return [
            f"A typical road carries only {hourly.median():,.0f} cars an hour. If the capacities are for a shorter "
            "time, or for a sample of the traffic, set network.capacity_hours."
        ]
    return []


def _is_flat(hourly: pd.Series, lanes: pd.Series) -> bool:
    """Whether wide roads carry no more than one lane would."""
    wide = hourly[lanes > 1]
    narrow = hourly[lanes == 1]
    if len(wide) < 0.1 * len(hourly) or not len(wide) or wide.quantile(0.9) > _MOST_PER_LANE:
        return False
    return bool(wide.median() <= narrow.median() if len(narrow) else (hourly / lanes).median() < 500)
