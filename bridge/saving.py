"""Filling the folder of a run or a plan."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import pandas as pd

from bridge.findings import Findings
from bridge.planning.hindsight import Hindsight
from bridge.preparation.inputs import Inputs
from bridge.preparation.prepared import Prepared
from bridge.preparation.unused_keys import unused_key_warnings
from bridge.report.run_page import write_run_report
from bridge.results import tables
from bridge.results.borders import GROUP_BORDERS, SERVICE_AREA, write_group_borders, write_service_area
from bridge.results.energy import charging_tables
from bridge.results.folder import RunFolder
from bridge.results.gis import write_gis
from bridge.results.groups import group_figures, groups_of, groups_table, with_origins
from bridge.results.kerbs import kerb_warnings, kerbs_table, parking_table
from bridge.results.modes import mode_outputs
from bridge.results.real_road import Comparison, against_counts, against_recorded_rides
from bridge.results.run import Result, RunMap
from bridge.results.summary import run_figures, summarise
from bridge.results.traffic import roads_table
from bridge.results.transit.outputs import TransitOutputs
from bridge.results.transit.transit_map import TRANSIT_MAP
from bridge.results.vehicles import vehicles_table
from bridge.scenario.releases import version_notes
from bridge.simulation.session import Driven
from bridge.units import clock_shift_s

Tables = dict[str, pd.DataFrame]
"""By the name of each one's file."""


def result_of(run: Prepared, driven: Driven, best: Hindsight | None, began: float) -> Result:
    """A run's summary and tables, with no folder. Nothing is written."""
    result = _run_result(run, driven, best)
    _note_time(result.summary, began)
    return result


def save_run(folder: RunFolder, run: Prepared, driven: Driven, best: Hindsight | None, began: float) -> Result:
    inputs = run.inputs
    result = replace(_run_result(run, driven, best), folder=folder.path)
    folder.write_tables(result)
    _note_time(result.summary, began)
    folder.write_map(run_map := RunMap.of(inputs.network, inputs.zones, driven.record))
    _save_borders(folder, inputs)
    if journeys := _journeys(run, driven):
        journeys.map(driven.record.ended_s).write(folder.claim(TRANSIT_MAP))
    if inputs.scenario.output.gis != "none":
        with folder.filling("gis"):
            write_gis(result, run_map, inputs.scenario.output.gis)
    if inputs.scenario.output.report:
        folder.claim("report.html")
        write_run_report(result, run_map, inputs.scenario)
    _note_time(result.summary, began)
    folder.finish(result.summary)
    return result


def save_plan(folder: RunFolder, run: Prepared, began: float) -> Result:
    figures = {"fleet": len(run.start_edge), "requests": run.inputs.counted_requests(run.day)}
    result = _result(run, _summary(run, Findings(), figures), {"requests": pd.DataFrame(), "legs": pd.DataFrame()})
    result = replace(result, folder=folder.path)
    folder.write_tables(result)
    _note_time(result.summary, began)
    folder.finish(result.summary)
    return result


def _run_result(run: Prepared, driven: Driven, best: Hindsight | None) -> Result:
    """Each feature that the run used adds its tables and its part of the summary."""
    inputs = run.inputs
    record = driven.record
    scenario = inputs.scenario
    network = inputs.network
    period = inputs.demand.period
    group_names = scenario.demand.groups or []
    shift_s = clock_shift_s(period.begin_s)
    journeys = _journeys(run, driven)
    trips = journeys.requested_trips() if journeys else run.day.trips
    requests = tables.requests_table(record, trips.ids, network, inputs.zones, scenario.economics, shift_s)
    legs = tables.legs_table(record.legs, network, shift_s)
    baseline = None if record.failure else run.baseline
    figures = run_figures(driven, requests, legs, scenario, period, best, baseline)
    made = {"roads": roads_table(driven, baseline, network.edge_ids)}
    made["kerbs"] = kerbs_table(record, network.edge_ids, period)
    if scenario.service.stops != "lots":  # a lot lies off the street
        figures["warnings"] += kerb_warnings(made["kerbs"], network)
    if record.parking:
        made["parking"] = parking_table(record.parking, network.edge_ids, period)
    for name, check in ({} if record.failure else _against_the_real_road(run, driven, requests)).items():
        made[name] = check.table
        figures[name] = check.figures
    if scenario.traffic.counts and driven.version and not driven.traffic:
        figures["warnings"].append("traffic.counts is not compared, since an attached SUMO keeps its own records.")
    if record.stops:
        made["stops"] = tables.stops_table(record.stops, requests, network, period.start_s + shift_s)
    groups = groups_of(requests, trips, group_names)
    if group_names:
        made["groups"] = groups_table(requests, groups, scenario, period.start_s + shift_s)
        figures["groups"] = group_figures(made["groups"])
    if journeys:
        of_travellers, figures["transit"] = journeys.tables_and_figures(group_names)
        made |= of_travellers
    if run.choices and not record.failure:
        modes = mode_outputs(run.choices, requests, group_names, shift_s)
        figures["modes"] = modes.figures
        figures["warnings"] += modes.warnings
        made |= modes.tables
    made |= {
        "requests": with_origins(requests, trips, groups),
        "legs": legs,
        "vehicles": vehicles_table(record, requests, legs, network.edge_ids, shift_s),
    }
    if record.energy:
        legs["kwh"] = record.energy.leg_kwh.round(4)
        made |= charging_tables(record.energy, network.edge_ids, shift_s)
    return _result(run, _summary(run, driven.findings, figures), made)


def _journeys(run: Prepared, driven: Driven) -> TransitOutputs | None:
    transit = run.inputs.transit
    record = driven.record.journeys
    return TransitOutputs(transit, run.day.trips, record, run.inputs.demand.period) if transit and record else None


def _save_borders(folder: RunFolder, inputs: Inputs) -> None:
    groups = inputs.source.by_period.groups
    polygons = inputs.tazs.polygons
    if groups and polygons and groups.of_place:
        of_polygons = {name: of_place[len(inputs.network) :] for name, of_place in groups.of_place.items()}
        write_group_borders(folder.claim(GROUP_BORDERS), polygons.outlines, of_polygons)
    if area := inputs.source.doors.area:
        write_service_area(folder.claim(SERVICE_AREA), area.outline)


def _against_the_real_road(run: Prepared, driven: Driven, requests: pd.DataFrame) -> dict[str, Comparison]:
    """By the name of its table, and of its part of the summary."""
    scenario = run.inputs.scenario
    period = run.inputs.demand.period
    checks = {}
    traffic = run.baseline.traffic if run.baseline else driven.traffic
    if traffic and traffic.at_counts is not None:
        checks["counts"] = against_counts(traffic.at_counts, is_baseline=run.baseline is not None)
    if scenario.traffic.calibrate:
        rides = run.inputs.source.recorded
        shift_s = clock_shift_s(period.begin_s)
        recorded = pd.DataFrame({"request": rides.ids, "time": rides.time_s + shift_s, "duration_s": rides.duration_s})
        recorded = recorded[(period.start_s <= rides.time_s) & (rides.time_s <= period.end_s)]
        is_same_day = not (scenario.demand.resample or run.day.added)
        checks["ride_times"] = against_recorded_rides(
            requests, recorded, period.start_s + shift_s, scenario.service.boarding_s, is_same_day
        )
    return checks


def _summary(run: Prepared, of_driving: Findings, figures: dict[str, Any]) -> dict[str, Any]:
    inputs = run.inputs
    findings = Findings(notes=version_notes(inputs.scenario.written_by)) + inputs.findings + of_driving
    findings.warnings += unused_key_warnings(inputs, is_planned=run.plan is not None)
    return summarise(inputs.figures(run.day), inputs.generated, findings, run.plan, figures)


def _result(run: Prepared, summary: dict[str, Any], own: Tables) -> Result:
    zones = run.inputs.zones
    frames = own | {
        "zones": tables.zones_table(zones, run.inputs.network, run.vehicles),
        "skims": tables.skims_table(run.skims, zones) if run.skims else pd.DataFrame(),
        "plan": tables.plan_table(run.plan, zones) if run.plan else pd.DataFrame(),
    }
    return Result(cast(Path, None), summary, **frames, **(run.plan.tables if run.plan else {}))


def _note_time(summary: dict[str, Any], began: float) -> None:
    summary["timing_s"] = {"total": round(time.perf_counter() - began, 2), "sumo": summary["timing_s"]["sumo"]}
