"""The record as tables, and tables as CSV files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from bridge.arrays import Ints, Texts
from bridge.formats.spreadsheet import as_text, from_text
from bridge.network.graph import Network
from bridge.network.places import Skims, Zones
from bridge.network.service_stops import ServiceStops
from bridge.planning.plan import Plan
from bridge.results.quality import shares_a_leg
from bridge.scenario.service_keys import EconomicsKeys
from bridge.schedule.requests import Status
from bridge.simulation.record import Legs, Purpose, RunRecord
from bridge.simulation.sumo.files import DRIVE_PREFIX

_NAME_COLUMNS: tuple[str, ...] = ("request", "sumo_id", "zone", "edge", "from_edge", "to_edge", "from_zone", "to_zone")
_NAME_COLUMNS += ("stop", "from_stop", "to_stop", "traveller", "trip", "route", "feed")
_NAME_COLUMNS += ("name", "start_edge", "site", "place", "column", "group", "source_request")
_FINAL = {Status.SERVED, Status.REJECTED, Status.WALKED_AWAY, Status.STRANDED, Status.DECLINED}
_STATUSES = np.array([status.name.lower() if status in _FINAL else "unfinished" for status in Status], dtype=object)
_PURPOSES = np.array([purpose.name.lower() for purpose in Purpose], dtype=object)


def names_at(names: Texts, rows: Ints) -> pd.Series:
    """A column of text with the name in each of these rows. It is blank for the row -1."""
    return pd.Series(np.append(names, np.array([None])), dtype="str").take(rows).reset_index(drop=True)


def requests_table(
    record: RunRecord, ids: Texts, network: Network, zones: Zones, money: EconomicsKeys, shift_s: int
) -> pd.DataFrame:
    requests = record.requests
    promise_shift_s = np.where(requests.status == Status.DECLINED, np.nan, shift_s)  # a declined offer is no promise
    table = pd.DataFrame(
        {
            "request": pd.Series(np.append(ids, np.array(record.created_ids, object))[record.trip], dtype="str"),
            "time": requests.time_s + shift_s,
            "from_edge": names_at(network.edge_ids, requests.pickup_edge),
            "to_edge": names_at(network.edge_ids, requests.dropoff_edge),
            "from_zone": names_at(zones.ids, requests.from_zone),
            "to_zone": names_at(zones.ids, requests.to_zone),
            "passengers": requests.passengers,
            "status": names_at(_STATUSES, requests.status),
            "vehicle": pd.Series(requests.vehicle, dtype="Int64").mask(requests.vehicle < 0),
            "pickup_s": requests.pickup_s + shift_s,
            "dropoff_s": requests.dropoff_s + shift_s,
            "direct_s": requests.direct_s.round(1),
            "direct_m": requests.direct_m.round(1),
            "fare": requests.fare.round(6),
            "promised_pickup_s": (requests.promised_pickup_s + promise_shift_s).round(1),
            "promised_dropoff_s": (requests.promised_dropoff_s + promise_shift_s).round(1),
            "booked_s": np.where(requests.booked_s < requests.time_s, requests.booked_s + shift_s, np.nan),
        }
    )
    if (has_deadline := np.isfinite(requests.arrive_by_s)).any():
        table["arrive_by_s"] = np.where(has_deadline, requests.arrive_by_s + shift_s, np.nan)
    if record.stops or requests.access_s.any() or requests.egress_s.any():
        table = table.assign(**_walks(record))
    if money.pooled_discount:
        is_cheaper = shares_a_leg(table) | requests.offered_sharing
        table["fare"] = (table.fare * (1 - money.pooled_discount * is_cheaper)).round(6)
    return table


def _walks(record: RunRecord) -> dict[str, Any]:
    """A request that got no vehicle has its nearest stops."""
    requests = record.requests
    ids = record.stops.ids if record.stops else np.zeros(0, dtype=object)
    stop = np.append(record.places.stop, -1)
    walk_m = np.append(record.places.walk_m, 0).round(1)
    return {
        "from_stop": names_at(ids, stop[requests.from_place]),
        "to_stop": names_at(ids, stop[requests.to_place]),
        "access_m": walk_m[requests.from_place],
        "access_s": requests.access_s,
        "egress_m": walk_m[requests.to_place],
        "egress_s": requests.egress_s,
    }


def stops_table(stops: ServiceStops, requests: pd.DataFrame, network: Network, start_s: int) -> pd.DataFrame:
    """It counts the passengers of the served requests, without the warm-up."""
    served = requests[(requests.status == "served") & (requests.time >= start_s)]
    ids = pd.Series(stops.ids, dtype="str")
    x, y = network.end_xy[stops.edge].round(1).T
    table = pd.DataFrame({"stop": ids, "name": pd.Series(stops.names, dtype="str").replace("", np.nan)})
    counts = {
        name: ids.map(served.groupby(end).passengers.sum()).fillna(0).astype(np.int64)
        for name, end in (("boardings", "from_stop"), ("alightings", "to_stop"))
    }
    return table.assign(edge=names_at(network.edge_ids, stops.edge), x=x, y=y, **counts)


def legs_table(legs: Legs, network: Network, shift_s: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "leg": np.arange(len(legs.drive)),
            "sumo_id": DRIVE_PREFIX + pd.Series(pa.array(legs.drive).cast(pa.string()), dtype="str"),
            "vehicle": legs.vehicle,
            "purpose": names_at(_PURPOSES, legs.purpose),
            "from_edge": names_at(network.edge_ids, legs.from_edge),
            "to_edge": names_at(network.edge_ids, legs.to_edge),
            "depart_s": legs.depart_s + shift_s,
            "arrive_s": legs.arrive_s + shift_s,
            "distance_m": legs.distance_m.round(1),
            "passengers": legs.passengers,
        }
    )


def zones_table(zones: Zones, network: Network, vehicles: Ints) -> pd.DataFrame:
    x, y = zones.xy.round(1).T
    ids = pd.Series(zones.ids, dtype="str")
    edges = names_at(network.edge_ids, zones.lot_edge)
    return pd.DataFrame({"zone": ids, "edge": edges, "x": x, "y": y, "vehicles": vehicles})


def skims_table(skims: Skims, zones: Zones) -> pd.DataFrame:
    origins, destinations = np.divmod(np.arange(len(zones) ** 2), len(zones))
    return pd.DataFrame(
        {
            "from_zone": names_at(zones.ids, origins),
            "to_zone": names_at(zones.ids, destinations),
            "time_s": skims.time_s.ravel().round(1),
            "distance_m": skims.distance_m.ravel().round(1),
        }
    )


def plan_table(plan: Plan, zones: Zones) -> pd.DataFrame:
    flows = plan.flows.reset_index(drop=True)
    return flows.assign(**{end: names_at(zones.ids, flows[end].to_numpy(int)) for end in ("from_zone", "to_zone")})


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """UTF-8 with a header. Names that a spreadsheet would run as formulas get a leading apostrophe."""
    table = pa.table([_cells(frame[name]) for name in frame], names=[str(name) for name in frame])
    header = frame.iloc[:0].rename(columns=lambda name: as_text(str(name))).to_csv(index=False, lineterminator="\n")
    for quoting in ("none", "needed"):  # Arrow's "needed" quotes all text, and its "none" refuses text that needs it
        try:
            with path.open("wb") as file:
                file.write(header.encode())
                pyarrow.csv.write_csv(
                    table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
                )
            return
        except pa.ArrowInvalid:
            if quoting == "needed":
                raise


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype == object:
        column = column.map(lambda cell: as_text(cell) if isinstance(cell, str) else str(cell), na_action="ignore")
        return pa.array(column.astype("str"))
    if column.dtype == "str":
        first = column.str[:1]
        suspects = column[first.isin([mark for mark in first.dropna().unique() if not mark.isalnum()])].unique()
        if guarded := {name: as_text(name) for name in suspects if as_text(name) != name}:
            column = column.map(guarded).fillna(column)
    return pa.array(column)


def read_csv(path: Path) -> pd.DataFrame:
    """One of a run's tables, as it was before `write_csv`."""
    kinds = dict.fromkeys((*_NAME_COLUMNS, "status", "purpose"), "str")
    kinds |= dict.fromkeys(("pickup_s", "dropoff_s", "arrive_s", "direct_s", "direct_m", "distance_m"), "float64")
    kinds |= dict.fromkeys(("x", "y", "time_s", "fare", "promised_pickup_s", "promised_dropoff_s"), "float64")
    kinds |= dict.fromkeys(
        ("km", "kwh", "from_kwh", "start_kwh", "end_kwh", "booked_s", "arrive_by_s", "access_m", "egress_m"), "float64"
    )
    frame = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""])
    for name in frame.columns.intersection(list(_NAME_COLUMNS)):
        if frame[name].str.startswith("'").any():
            frame[name] = frame[name].map(from_text, na_action="ignore")
    return frame.astype({"vehicle": "Int64"}) if "request" in frame and "vehicle" in frame else frame
