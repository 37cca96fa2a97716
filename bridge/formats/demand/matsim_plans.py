"""MATSim's plans: each trip between two real activities of a person's selected plan. Only the wanted trips are held."""

import sys
from array import array
from collections import Counter
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.demand.bookings import whole_lead_s
from bridge.formats.demand.matsim_trips import STEP_ATTRIBUTES, PlanStep, PlanTrip, is_fleet_mode, trips_of
from bridge.formats.demand.modes import check_modes, listed
from bridge.formats.demand.records import MAX_TRIPS, Ends, TripFile, TripRows
from bridge.formats.matsim_xml import CRS_ATTRIBUTE, crs_of, read_with_attributes
from bridge.formats.table.header import plain
from bridge.formats.table.times import Times
from bridge.formats.text_file import MAX_FILE_BYTES
from bridge.formats.unused import BOOKING, DEADLINE, AttributeLog
from bridge.formats.xml_file import Attributes
from bridge.scenario.demand_keys import DemandKeys

_MOST_STEPS = 100_000
_MODE_GROUP = "mode"
"""As one of `demand.groups`, the trip's main mode, unless its person has an attribute of that name."""
_CURES = {
    BOOKING: "A booking is read from prebooking:submissionTime, on the activity before the trip.",
    DEADLINE: "To give a latest drop-off, write the trips as a table with arrive_by.",
}


def read_matsim_plans(path: Path, keys: DemandKeys) -> TripFile:
    plans = _Plans(path, keys.modes, keys.groups or [])
    read_with_attributes(path, plans.start, plans.attribute, max_bytes=MAX_FILE_BYTES)
    plans.finish_person()
    if not plans.totals:
        raise InputError(f"{path.name} has no plan with a leg between two activities. Name a file of MATSim plans.")
    findings = Findings()
    check_modes(path, plans.totals, keys.modes or list(plans.taken) or ["drt", "taxi", "car"], findings)
    others = {mode: count for mode, count in plans.totals.items() if mode not in plans.taken}
    findings.notes.append(
        f"{path.name} holds MATSim plans. The trips are the selected plans' trips by {listed(plans.taken)}"
        + (f", and not {listed(others)}" if others else "")
        + ". demand.modes chooses the modes."
    )
    if plans.joined:
        findings.notes.append(f"Trips of several legs, each read whole and by its main mode: {plans.joined:,}.")
    if plans.feeders:
        findings.warnings.append(
            f"Legs by drt or taxi in {path.name} that are no requests, since they are part of a trip by another "
            f"mode: {plans.feeders:,}. Add that mode to demand.modes for the fleet to carry the whole trip."
        )
    if plans.early:
        findings.warnings.append(
            f"Legs in {path.name} that are timed by an activity's duration, after a leg with no travel time: "
            f"{plans.early:,}. That leg is taken to be instant, so they leave too early. Use MATSim's output plans."
        )
    time_s = np.array(plans.time_s)
    lead_s = whole_lead_s(time_s, np.array(plans.booked_s))
    if booked := int((lead_s > 0).sum()):
        findings.notes.append(f"Rides that are booked ahead: {booked:,}.")
        plans.lead_s = lead_s.clip(min=0)
    if late := int((lead_s < 0).sum()):
        findings.warnings.append(
            f"Rides in {path.name} that count as not booked, since their submissionTime is after they leave: "
            f"{late:,}. Correct the times."
        )
    findings += plans.log.findings(path.name, _CURES)
    return TripFile(Times(time_s, is_dated=False), plans.rows, {}, findings, is_booked=lead_s > 0)


class _Plans:
    """Follows the XML, and keeps the wanted trips of each person as the person ends."""

    def __init__(self, path: Path, modes: list[str] | None, groups: list[str]) -> None:
        self._path = path
        self._modes = modes and set(map(plain, modes))
        self._crs: str | None = None
        self._has_fleet = False
        self._group_names = {plain(name): name for name in groups}
        self._found_groups = {_MODE_GROUP}
        self._own_groups: dict[str, str] = {}
        self._person = ""
        self._plan = list[PlanStep]()
        self._is_reading = self._is_selected = self._has_plan = False
        self.totals: Counter[str] = Counter()
        self.log = AttributeLog(STEP_ATTRIBUTES)
        self.feeders = 0
        self.lead_s: Ints | None = None
        self._clear()

    def start(self, tag: str, given: Attributes) -> None:
        self.log.see(tag, given)
        if tag in ("activity", "act", "leg"):
            if self._is_reading:
                self._plan.append(PlanStep(tag, given))
                if len(self._plan) > _MOST_STEPS:
                    raise ValueError(f"the plan has over {_MOST_STEPS:,} steps")
        elif tag == "route" and self._is_reading and self._plan and (leg := self._plan[-1]).mode:
            leg.take_route(given)
        elif tag == "plan":  # with none selected, MATSim takes the first
            is_selected = given.get("selected") == "yes"
            self._is_reading = not self._has_plan or (is_selected and not self._is_selected)
            if self._is_reading:
                self._plan = []
                self._has_plan = True
                self._is_selected = is_selected
        elif tag == "person":
            self.finish_person()
            self._person = given["id"]
            self._own_groups = {}
            for name in given.keys() - {"id"}:  # as the first versions of the format have them
                self.attribute("person", name, given[name])

    def attribute(self, owner: str, name: str, value: str) -> None:
        if owner == "population" and name == CRS_ATTRIBUTE:
            self._crs = crs_of(value)
        elif owner == "person" and self._group_names and (group := self._group_names.get(plain(name))):
            self._own_groups[group] = sys.intern(value)
            self._found_groups.add(group)
        elif owner not in ("activity", "act", "leg"):
            self.log.add(name)
        elif self._is_reading and self._plan:
            try:
                if not self._plan[-1].take_attribute(name, value):
                    self.log.add(name)
            except ValueError as error:
                place = f'{self._path.name}, person "{self._person[:60]}"'
                raise InputError(f"{place}: {name[:60]} cannot be read ({error}). Write it in seconds.") from error

    def finish_person(self) -> None:
        for trip in trips_of(self._plan):
            self.totals[trip.mode] += 1
            if self._wants(trip.mode):
                self._add(trip)
            elif len(trip.legs) > 1 and not is_fleet_mode(trip.mode):
                self.feeders += sum(is_fleet_mode(str(leg.mode)) for leg in trip.legs)
        self._plan = []
        self._has_plan = False
        self._is_reading = False
        self._is_selected = False

    def rows(self, keep: Bools) -> TripRows:
        links = np.array(self._links, dtype=object).reshape(-1, 2)[keep]
        xy = np.array(self._xy).reshape(-1, 2, 2)[keep]
        origin, destination = (Ends(edge=links[:, side], xy=xy[:, side]) for side in (0, 1))
        ones = np.ones(len(links))
        ids = np.array(self._ids, dtype=object)[keep]
        findings = Findings()
        if count := ((links == "") & np.isnan(xy).any(axis=2)).any(axis=1).sum():
            findings.warnings.append(
                f"Legs in {self._path.name} at an activity with no link and no coordinates: {count:,}. "
                "Facilities are not read, so write the plans with their coordinates."
            )
        lead_s = None if self.lead_s is None else self.lead_s[keep]
        groups = {
            name: np.array(own, dtype=object)[keep] for name, own in self._groups.items() if name in self._found_groups
        }
        return TripRows(
            ids, origin, destination, ones, ones * np.nan, ones == 0, findings, self._crs, lead_s=lead_s, groups=groups
        )

    def _wants(self, mode: str) -> bool:
        if self._modes:
            return plain(mode) in self._modes
        is_fleet = is_fleet_mode(mode)
        if is_fleet and not self._has_fleet:
            self._has_fleet = True
            self._clear()
        return is_fleet or (mode == "car" and not self._has_fleet)

    def _add(self, trip: PlanTrip) -> None:
        if len(self._ids) == MAX_TRIPS:
            raise InputError(f"{self._path} has more than the limit of {MAX_TRIPS:,} trips. Use a sample of it.")
        self.taken[trip.mode] += 1
        self.early += trip.is_early
        self.joined += len(trip.legs) > 1
        self._ids.append(f"{self._person}.{trip.number}")
        time_s, booked_s = trip.times_s()
        self.time_s.append(time_s)
        self.booked_s.append(booked_s)
        for name, values in self._groups.items():
            values.append(self._own_groups.get(name, trip.mode if name == _MODE_GROUP else ""))
        self._links += trip.links()
        self._xy.extend([*trip.origin.xy, *trip.destination.xy])

    def _clear(self) -> None:
        self._ids = list[str]()
        self._links = list[str]()
        self.time_s = array("d")
        self.booked_s = array("d")
        self._xy = array("d")
        self._groups = {name: list[str]() for name in self._group_names.values()}
        self.taken = Counter[str]()
        self.early = self.joined = 0
