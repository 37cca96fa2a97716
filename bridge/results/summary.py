"""`summary.json`."""

import importlib.metadata
from typing import Any

import pandas as pd

from bridge.demand.trips import Period
from bridge.errors import BridgeError
from bridge.findings import Findings
from bridge.planning.hindsight import Hindsight
from bridge.planning.plan import Plan
from bridge.planning.target import target_warnings
from bridge.results.agency import agency_figures
from bridge.results.emissions import add_emissions
from bridge.results.equilibrium import equilibrium_warnings
from bridge.results.figures import hindsight_figures, plan_figures, service_figures
from bridge.results.quality import promise_warnings
from bridge.results.run import FORMAT
from bridge.results.traffic import stopped_s, traffic_summary, traffic_warnings
from bridge.results.vehicles import usage_of
from bridge.scenario.schema import Scenario
from bridge.simulation.record import RunRecord
from bridge.simulation.session import Driven
from bridge.simulation.sumo.no_fleet import Baseline
from bridge.units import clock_shift_s
from bridge.version import __version__


def summarise(
    inputs: dict[str, Any], generated: bool, findings: Findings, plan: Plan | None, figures: dict[str, Any]
) -> dict[str, Any]:
    """`figures` are those of a run, or of a plan alone."""
    versions = {"bridge": __version__, "sumo": importlib.metadata.version("eclipse-sumo")}
    versions |= {"highs": importlib.metadata.version("highspy")} | figures.get("versions", {})
    summary = {"format": FORMAT, "complete": True, "generated": generated, "inputs": inputs, **figures}
    return summary | {
        "plan": plan and plan_figures(plan),
        "notes": findings.notes + figures.get("notes", []),
        "warnings": findings.warnings + (plan.warnings if plan else []) + figures.get("warnings", []),
        "timing_s": figures.get("timing_s", {"sumo": 0.0}),
        "versions": versions,
    }


def run_figures(
    run: Driven,
    requests: pd.DataFrame,
    legs: pd.DataFrame,
    scenario: Scenario,
    period: Period,
    hindsight: Hindsight | None,
    baseline: Baseline | None,
) -> dict[str, Any]:
    record = run.record
    shift_s = clock_shift_s(period.begin_s)
    times_s = {"begin_s": period.begin_s, "start_s": period.start_s, "end_s": period.end_s, "stopped_s": stopped_s(run)}
    times_s = {name: int(time_s) + shift_s for name, time_s in times_s.items()}
    shifted = Period(times_s["begin_s"], times_s["start_s"], times_s["end_s"], period.night_s)
    usage = usage_of(record, period)
    service = service_figures(requests, legs, len(record.start_edge), scenario, shifted, usage)
    missed_target = [] if record.failure else target_warnings(scenario, service["on_time_share"], service["requests"])
    traffic = traffic_summary(run, baseline, requests.time.to_numpy(), shifted)
    rounds_key = "choice.days" if scenario.choice.model == "modes" else "traffic.max_iterations"
    figures = {
        "complete": record.failure is None,
        "error": record.failure and _cause(record.failure),
        "period": times_s,
        **service,
        "agency": agency_figures(service, usage.service_s),
        "teleports": run.teleports,
        **hindsight_figures(hindsight, service, scenario),
        "traffic": traffic,
        "forecast_error": record.forecast_error,
        "solver_failures": record.solver_work.failures,
        "solver": record.solver_work.figures(),
        "notes": _booking_notes(record, scenario) if "booked" in service else [],
        "warnings": _warnings(run, shift_s)
        + traffic_warnings(run, baseline)
        + equilibrium_warnings(traffic, scenario.traffic, rounds_key)
        + promise_warnings(service)
        + missed_target,
        "timing_s": {"sumo": round(run.sumo_s, 2)},
        "versions": {"sumo": run.version},
    }
    add_emissions(figures, run, baseline, scenario, requests.time.to_numpy(), shifted)
    return figures


def _booking_notes(record: RunRecord, scenario: Scenario) -> list[str]:
    if scenario.dispatch.plans_bookings:
        return [f"Moves and charges that a booking ended or ruled out: {record.called_off:,}."]
    return [
        f"The dispatcher does not plan ahead, so it saw each booking only {scenario.service.max_wait_s:,} s before its "
        'time. dispatch.policy = "insertion" and "trips" accept or refuse a ride when it is booked.'
    ]


def _cause(failure: BaseException) -> str:
    if isinstance(failure, KeyboardInterrupt):
        return "The run was interrupted."
    return str(failure) if isinstance(failure, BridgeError) else f"{type(failure).__name__}: {failure}"


def _warnings(run: Driven, shift_s: int) -> list[str]:
    warnings = list(run.record.warnings)
    if failures := run.record.solver_work.failures:
        warnings.append(f"HiGHS found no solution in {failures:,} periods, which were skipped.")
    if run.teleports:
        warnings.append(
            f"SUMO teleported a jammed vehicle {run.teleports:,} times, which makes jams look shorter than they are."
        )
    if shift_s:
        warnings.append("The warm-up begins before midnight, so the tables count from the midnight before it.")
    return warnings
