"""The legs as they begin and end, packed so that compiled code can write them and a week of them stays small.

A drive is one SUMO vehicle, and has several legs if it is diverted.
"""

from typing import Any

import numpy as np

from bridge.arrays import Floats, Ints, gather
from bridge.compiled import inner
from bridge.records import Record
from bridge.simulation.drive_routes import DriveRoutes
from bridge.simulation.record import Legs

_GROWTH = 1.125
_COLUMNS = (
    "drive",
    "vehicle",
    "purpose",
    "passengers",
    "from_edge",
    "depart_s",
    "edge_count",
    "arrive_s",
    "distance_m",
)


class LegLog(Record):
    """The present leg of each vehicle, and all the legs that have ended."""

    routes: DriveRoutes
    drive: Ints
    purpose: Ints
    passengers: Ints
    from_edge: Ints
    depart_s: Ints
    first_place: Ints
    """Of each vehicle's present leg."""
    ended: Floats
    """A row of `_COLUMNS` for each."""
    edges: Ints
    """The routes of those that have ended, end to end."""
    drive_count: Ints
    leg_count: Ints
    edge_count: Ints

    def make_room(self) -> None:
        """For one more leg of every vehicle, which is the most that end in a second."""
        if (needed := self.leg_count.item() + len(self.drive)) > len(self.ended):
            self.ended = _grown(self.ended, needed)
        if (needed := self.edge_count.item() + self.routes.edge.size) > len(self.edges):
            self.edges = _grown(self.edges, needed)

    def columns(self) -> dict[str, Any]:
        """Of the legs that have ended. Do not keep them: the table grows in place."""
        return dict(zip(_COLUMNS, self.ended[: self.leg_count.item()].T, strict=True))

    def order(self) -> Ints:
        """Of the rows, by departure."""
        rows = self.columns()
        return np.lexsort((rows["drive"], rows["depart_s"]))

    def legs(self) -> Legs:
        rows = self.columns()
        order = self.order()
        measured = {name: rows.pop(name)[order] for name in ("arrive_s", "distance_m")}
        last = rows["edge_count"].cumsum().astype(np.int64)[order]
        whole = {name: column[order].astype(np.int64) for name, column in rows.items()}
        count = whole.pop("edge_count")
        edges, start = gather(self.edges, last - count, count)
        to_edge = whole["from_edge"].copy()
        to_edge[count > 0] = edges[start[1:][count > 0] - 1]
        return Legs(**whole, **measured, to_edge=to_edge, route_edges=edges, route_start=start)


def new_log(routes: DriveRoutes) -> LegLog:
    present = ("drive", "purpose", "passengers", "from_edge", "depart_s", "first_place")
    return LegLog(
        routes=routes,
        ended=np.zeros((0, len(_COLUMNS))),
        edges=np.zeros(0, np.int32),
        **{name: np.zeros(len(routes.length), np.int64) for name in present},
        **{name: np.zeros(1, np.int64) for name in ("drive_count", "leg_count", "edge_count")},
    )


def _grown(table: np.ndarray, rows: int) -> np.ndarray:
    table.resize((int(_GROWTH * rows), *table.shape[1:]), refcheck=False)  # in place, where a copy would double it
    return table


@inner
def begin_leg(log: LegLog, vehicle: int, purpose: int, from_edge: int, first_place: int) -> None:
    """One that begins at the first place begins a drive."""
    if not first_place:
        log.drive[vehicle] = log.drive_count[0]
        log.drive_count[0] += 1
    log.purpose[vehicle] = purpose
    log.passengers[vehicle] = log.routes.schedules.fleet.aboard[vehicle]
    log.from_edge[vehicle] = from_edge
    log.first_place[vehicle] = first_place
    log.depart_s[vehicle] = log.routes.schedules.now_s


@inner
def end_leg(log: LegLog, vehicle: int, end: int, arrive_s: float) -> None:
    """Before the place `end` of its route. A leg that never arrived has NaN for `arrive_s`."""
    row = log.ended[log.leg_count[0]]
    first = log.first_place[vehicle]
    driven_m = log.routes.driven_m[vehicle]
    distance_m = np.nan if np.isnan(arrive_s) else driven_m[end - 1] - (driven_m[first - 1] if first else 0.0)
    row[0] = log.drive[vehicle]
    row[1] = vehicle
    row[2] = log.purpose[vehicle]
    row[3] = log.passengers[vehicle]
    row[4] = log.from_edge[vehicle]
    row[5] = log.depart_s[vehicle]
    row[6] = end - first
    row[7] = arrive_s
    row[8] = distance_m
    for place in range(first, end):
        log.edges[log.edge_count[0] + place - first] = log.routes.edge[vehicle, place]
    log.leg_count[0] += 1
    log.edge_count[0] += end - first


@inner
def ended_leg(log: LegLog, row: int) -> tuple[int, int, int, float]:
    """Its vehicle, its count of edges, its arrival and its metres."""
    return int(log.ended[row, 1]), int(log.ended[row, 6]), int(log.ended[row, 7]), float(log.ended[row, 8])
