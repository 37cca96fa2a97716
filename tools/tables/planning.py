"""The results of docs/planning.md. Every row of a table meets the same riders."""

from pathlib import Path

import pandas as pd
import tomli_w

from bridge.control.policies import BUILT_IN, check_combination
from bridge.errors import InputError
from bridge.report.estimates import paired
from bridge.scenario.load import load_scenario

from .common.data import data_folder
from .common.markdown import interval, mean, number, on_time, table
from .common.registry import remakes
from .common.work import Settings, Work

FIRST_SEED = 100
"""So that none is a day on which `rolling` was developed."""
BY_TRIALS = {"plan.fleet_by": "simulation", "plan.trial_days": 1}
POLICIES = ["rolling", *(policy for policy in BUILT_IN["reposition"] if policy != "rolling")]
CITIES: dict[str, tuple[str, Settings, list[str], int]] = {
    "`austin-real`": ("austin-real", {}, POLICIES, 1),
    "`bloomington` (generated)": ("bloomington", {}, ["rolling", "none", "plan"], 3),
}
"""The scenario, its settings, the policies and the days."""


@remakes("planning.md")
def hindsight_shares(work: Work) -> str:
    """What `rolling` earns of hindsight, and what that rests on."""
    cases = {
        "`rolling`, with the true rates and the planned fleet": {},
        "With the forecast `recent`": {"forecast.method": "recent"},
        "With 2,000 vehicles, placed by the plan": {"fleet.size": 2000, "fleet.start": "plan"},
        "No repositioning, with the planned fleet": {"reposition.policy": "none"},
        "No repositioning, with a fleet sized for that by simulation": {"reposition.policy": "none"} | BY_TRIALS,
    }
    rows = _shares(work.runs("austin-real", cases, 3, FIRST_SEED), "`austin-real`")
    unseen = {name: cases[name] for name in list(cases)[:2] + list(cases)[3:4]}
    rows += _shares(work.runs(_anaheim(work), unseen, 3, FIRST_SEED), "Anaheim")
    header = ["City", "Case", "Fleet", "Served (%)", "Profit", "Of the hindsight profit (%)"]
    return table(header, rows, 2)


def _shares(results: dict[str, pd.DataFrame], city: str) -> list[list[str]]:
    """Every row is set against the same profit: the hindsight of the first row's fleet."""
    best = next(iter(results.values()))["hindsight_profit"].to_numpy()
    return [[city, name, *_outcome(runs), mean(100 * runs["profit"] / best, 1)] for name, runs in results.items()]


def _anaheim(work: Work) -> Path:
    """The TNTP network and trips, with Austin's hours, prices and number of trips."""
    folder = data_folder("formats/tntp/Anaheim")
    scenario = {
        "extends": "austin",
        "network": {"file": str(folder)},
        "zones": {"count": 0},
        "demand": {"file": str(folder / "Anaheim_trips.tntp"), "count": 27_500},
    }
    file = work.folder / "anaheim" / "scenario.toml"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(tomli_w.dumps(scenario), encoding="utf-8")
    return file


@remakes("planning.md")
def plan_methods(work: Work) -> str:
    """The three plan methods, operated."""
    cases = {method: {"plan.method": method} for method in ("sampled", "stochastic", "paper")}
    results = work.runs("austin-real", cases, 16, FIRST_SEED)
    plan = results["stochastic"].iloc[0]
    return (
        f"{_against_first('plan.method', results)}\n\nIn the model, `stochastic` earns {plan['plan.profit']:,.0f} "
        f"on the fitted days and {plan['plan.unseen_profit']:,.0f} ± "
        f"{plan['plan.unseen_profit_high'] - plan['plan.unseen_profit']:,.0f} on as many others."
    )


@remakes("planning.md")
def fleet_sizing(work: Work) -> str:
    """A fleet sized by the model, and by simulation."""
    results = work.runs("austin-real", {"model": {}, "simulation": BY_TRIALS}, 16, FIRST_SEED)
    return _against_first("plan.fleet_by", results)


@remakes("planning.md")
def repositioning(work: Work) -> str:
    """The profit of each repositioning policy against `rolling`, at lots and at doors."""
    columns = []
    for scenario, settings, policies, days in CITIES.values():
        results = work.runs(scenario, policy_cases(scenario, settings, policies), days, FIRST_SEED)
        columns.append({policy: _profit(runs, results["rolling"]) for policy, runs in results.items()})
    rows = [[f"`{policy}`", *(column.get(policy, "") for column in columns)] for policy in POLICIES]
    return table(["Policy", *CITIES], [row for row in rows if any(row[1:])])


def policy_cases(scenario: str, settings: Settings, policies: list[str]) -> dict[str, Settings]:
    """Each policy that applies, at its own period, with the scenario's dispatcher, wait, fleet and forecast."""
    wait_s, cases = load_scenario(scenario, settings).service.max_wait_s, {}
    for policy in policies:
        case = settings | {"reposition.policy": policy, "service.max_wait_s": wait_s}
        try:
            check_combination(load_scenario(scenario, case))
        except InputError:
            continue
        cases[policy] = case
    return cases


def _profit(runs: pd.DataFrame, first: pd.DataFrame) -> str:
    return mean(runs["profit"]) if runs is first else interval(paired(runs, first, "profit"), sign="+")


def _days(runs: pd.DataFrame) -> str:
    return f"Over {len(runs)} day{'s' * (len(runs) > 1)}"


def _outcome(runs: pd.DataFrame) -> list[str]:
    share = number(100 * runs["served_share"].mean(), 1) + on_time(runs)
    return [number(runs["fleet"].mean()), share, number(runs["profit"].mean())]


def _against_first(key: str, results: dict[str, pd.DataFrame]) -> str:
    first_name, first = next(iter(results.items()))
    rows = [
        [
            f"`{name}`",
            *_outcome(runs),
            "" if runs is first else interval(paired(runs, first, "profit"), sign="+"),
            mean(100 * runs["hindsight_share"], 1),
        ]
        for name, runs in results.items()
    ]
    figures = ["Fleet", "Served (%)", "Profit", f"Against `{first_name}`", "Of hindsight (%)"]
    return table([f"`{key}`, {_days(first).lower()}", *figures], rows)
