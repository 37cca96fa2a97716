"""MATSim's transit schedule. It holds one day, with no date."""

import math
from pathlib import Path

import numpy as np

from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.matsim_xml import CRS_ATTRIBUTE, crs_of, seconds
from bridge.formats.transit.feed import LATEST_S, MAX_CALLS, Calls, Feed, FeedRoutes, FeedRuns, FeedStops, Transfers
from bridge.formats.xml_file import Attributes, read_xml

_RAIL_MODES = ("rail", "train", "subway", "metro", "tram", "light_rail", "lightrail", "monorail")


def read_matsim_schedule(path: Path) -> Feed:
    reader = _ScheduleReader()
    read_xml(path, reader.start, reader.end, text=reader.texts.append)
    if not reader.runs:
        raise InputError(f"{path} has no <departure> on a route with two stops, so nothing runs. Check the file.")
    return reader.feed(path.name)


class _ScheduleReader:
    """A `transitLine` is a route, a `transitRoute` a trip, and a `departure` a run."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.runs: list[tuple[str, int, float, int]] = []
        self._crs: str | None = None
        self._attribute = ""
        self._stop_of_id: dict[str, int] = {}
        self._stops: list[tuple[str, str, str, float, float]] = []
        self._lines: list[tuple[str, str]] = []
        self._rail_lines: set[int] = set()
        self._calls: list[tuple[int, float, float, bool, bool]] = []
        self._trip_start: list[int] = []
        self._transfers: list[tuple[str, str, float]] = []
        self._short_runs = 0

    def start(self, tag: str, given: Attributes) -> None:
        self.texts.clear()
        if tag == "attribute":
            self._attribute = given["name"]
        elif tag == "stopFacility":
            self._add_stop(given)
        elif tag == "relation":
            self._transfers.append((given["fromStop"], given["toStop"], _time_s(given["transferTime"])))
        elif tag == "transitLine":
            self._lines.append((given["id"], given.get("name", "")))
        elif tag == "transitRoute" and self._lines:
            self._trip_start.append(len(self._calls))
        elif tag == "stop" and self._trip_start:
            self._add_call(given)
        elif tag == "departure" and self._trip_start:
            self._add_run(given)

    def end(self, tag: str) -> None:
        text = "".join(self.texts).strip()
        if tag == "attribute" and self._attribute == CRS_ATTRIBUTE:
            self._crs = crs_of(text)
        elif tag == "transportMode" and text.lower() in _RAIL_MODES:
            self._rail_lines.add(len(self._lines) - 1)

    def _add_stop(self, given: Attributes) -> None:
        x, y = map(float, (given["x"], given["y"]))
        if not math.isfinite(x + y) or given["id"] in self._stop_of_id:
            raise ValueError("a stop needs an id of its own, and numbers for x and y")
        self._stop_of_id[given["id"]] = len(self._stops)
        self._stops.append((given["id"], given.get("name", ""), given.get("stopAreaId", ""), x, y))

    def _add_call(self, given: Attributes) -> None:
        """Converters write a departure offset of 0 at the last stop, so no time is taken to be before the last one."""
        if given["refId"] not in self._stop_of_id:
            raise ValueError(f'no stopFacility has the id "{given["refId"][:40]}"')
        offsets_s = [_time_s(given[name]) for name in ("arrivalOffset", "departureOffset") if _is_set(given, name)]
        if not offsets_s:
            raise KeyError("departureOffset")
        if len(self._calls) >= MAX_CALLS:
            raise ValueError(f"the limit is {MAX_CALLS:,} stop times")
        is_first = len(self._calls) == self._trip_start[-1]
        arrive_s = offsets_s[-1] if is_first else max(offsets_s[0], self._calls[-1][2])
        can_board, can_alight = (given.get(name) != "false" for name in ("allowBoarding", "allowAlighting"))
        self._calls.append(
            (self._stop_of_id[given["refId"]], arrive_s, max(arrive_s, *offsets_s), can_board, can_alight)
        )

    def _add_run(self, given: Attributes) -> None:
        if len(self._calls) - self._trip_start[-1] < 2:
            self._short_runs += 1
        else:
            text = given["departureTime"]  # it is before midnight where a line was cut out of a larger region
            time_s = -_time_s(text[1:]) if text.startswith("-") else _time_s(text)
            self.runs.append((given["id"], len(self._trip_start) - 1, time_s, len(self._lines) - 1))

    def feed(self, name: str) -> Feed:
        findings = Findings()
        if self._short_runs:
            findings.warnings.append(
                f"Departures left out, since their route has fewer than two stops: {self._short_runs:,}. Add the stops."
            )
        stops = np.array(self._stops, dtype=object)
        lines = np.array(self._lines, dtype=object)
        calls = np.array(self._calls).astype(np.int32)
        runs = np.array(self.runs, dtype=object)
        trip, shift_s, route = runs[:, 1:].astype(np.int64).T
        known = self._stop_of_id
        rules = [
            (known[start], known[end], time_s) for start, end, time_s in self._transfers if {start, end} <= known.keys()
        ]
        if unknown := len(self._transfers) - len(rules):
            findings.notes.append(f"Transfers that are not used, since the file lacks their stop: {unknown:,}.")
        origin, destination, time_s = np.array(rules, float).reshape(-1, 3).T
        return Feed(
            name=name,
            crs=self._crs,
            stops=FeedStops(stops[:, 0], stops[:, 1], stops[:, 3:].astype(float), stops[:, 2], stops[:, 2]),
            routes=FeedRoutes(lines[:, 0], lines[:, 1], np.isin(np.arange(len(lines)), list(self._rail_lines))),
            calls=Calls(
                np.array([*self._trip_start, len(calls)]), calls[:, 0], calls[:, 1], calls[:, 2], *(calls[:, 3:].T > 0)
            ),
            runs=FeedRuns(runs[:, 0], trip, shift_s, route, np.zeros(len(runs), np.int64)),
            transfers=Transfers(origin.astype(int), destination.astype(int), time_s, np.zeros(len(rules), dtype=bool)),
            calendar=None,
            findings=findings,
        )


def _is_set(given: Attributes, name: str) -> bool:
    return given.get(name, "") not in ("", "undefined")


def _time_s(text: str) -> float:
    if not (time_s := seconds(text)) <= LATEST_S:
        raise ValueError(f'"{text[:40]}" is no time within a week')
    return time_s
