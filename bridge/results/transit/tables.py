"""`travellers.csv` and `journeys.csv`."""

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.demand.trips import Trips
from bridge.network.transit.journeys import JourneyLeg, LegMode, Whereabouts
from bridge.network.transit.system import Transit
from bridge.results.tables import names_at
from bridge.simulation.journeys.record import JourneyOutcome, JourneyRecord
from bridge.simulation.journeys.traveller import trip_end

MODES = ("walk", "transit", "feeder", "fleet", "none")
_LEG_MODES = np.array([mode.name.lower() for mode in LegMode], dtype=object)


def travellers_table(record: JourneyRecord, trips: Trips, transit: Transit, shift_s: int) -> pd.DataFrame:
    """Without the groups."""
    outcomes = record.outcomes
    trips = trips[: len(outcomes)]
    baseline_s = _baseline_arrivals_s(trips, transit) if transit.keys.baseline else np.full(len(trips), np.nan)
    return pd.DataFrame(
        {
            "traveller": pd.Series(trips.ids, dtype="str"),
            "time": trips.time_s + shift_s,
            "mode": pd.Series(list(map(_mode, outcomes)), dtype="str"),
            "arrive_s": np.array([outcome.arrive_s for outcome in outcomes], float) + shift_s,
            "missed": np.array([outcome.missed for outcome in outcomes], np.int64),
            "baseline_arrive_s": baseline_s + shift_s,
        }
    )


def _mode(outcome: JourneyOutcome) -> str:
    if outcome.arrive_s is None:
        return "none" if outcome.is_over else "unfinished"
    modes = {leg.mode for leg in outcome.legs}
    if LegMode.FLEET in modes:
        return "feeder" if LegMode.TRANSIT in modes else "fleet"
    return "transit" if LegMode.TRANSIT in modes else "walk"


def _baseline_arrivals_s(trips: Trips, transit: Transit) -> Floats:
    """On the timetable as published, with no fleet."""
    arrive_s = np.full(len(trips), np.nan)
    for trip, time_s in enumerate(trips.time_s.tolist()):
        origin, destination = (trip_end(trips, trip, end, transit.footways) for end in (0, 1))
        latest_s = time_s + transit.keys.max_journey_s
        if journey := transit.published_planner.best(Whereabouts(time_s, origin), destination, latest_s):
            arrive_s[trip] = journey.arrive_s
    return arrive_s


def journeys_table(record: JourneyRecord, trips: Trips, transit: Transit, shift_s: int) -> pd.DataFrame:
    rows = np.array([leg for outcome in record.outcomes for leg in outcome.legs], np.int64)
    legs = dict(zip(JourneyLeg._fields, rows.reshape(-1, len(JourneyLeg._fields)).T, strict=True))
    counts = np.array([len(outcome.legs) for outcome in record.outcomes], np.int64)
    feeds = transit.feeds
    route = np.append(transit.runs.route, -1)[legs["run"]]
    return pd.DataFrame(
        {
            "traveller": names_at(trips.ids, np.repeat(np.arange(len(counts)), counts)),
            "mode": names_at(_LEG_MODES, legs["mode"]),
            "depart_s": legs["depart_s"] + shift_s,
            "arrive_s": legs["arrive_s"] + shift_s,
            "request": names_at(np.array(record.request_ids, dtype=object), legs["request"]),
            "trip": names_at(transit.runs.ids, legs["run"]),
            "from_stop": names_at(feeds.stop_ids, legs["from_stop"]),
            "to_stop": names_at(feeds.stop_ids, legs["to_stop"]),
            "route": names_at(feeds.route_ids, route),
            "feed": names_at(np.array([feed.name for feed in feeds.each], dtype=object)[feeds.route_feed], route),
        }
    )
