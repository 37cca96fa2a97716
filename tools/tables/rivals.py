"""`rolling` against the other policies at their best settings, on a generated grid."""

import itertools
import tempfile
from pathlib import Path

import bridge
from bridge.report.estimates import paired

from .common.markdown import interval, mean, number, table
from .common.one_way_grid import write_grid
from .common.registry import remakes
from .common.work import Settings, Work
from .planning import FIRST_SEED

UNSEEN_GRID = 19, (2.0, 3.5)
"""Its side and skew. `rolling` was tuned on the default ones."""
DISPATCHERS = "nearest", "batch", "insertion"
PERIODS_S = {"period_s": (30, 100, 300)}
SEARCH: dict[str, dict[str, tuple[float, ...]]] = {
    "none": {},
    "plan": {},
    "reactive": {},
    "feedback": PERIODS_S,
    "min-supply": PERIODS_S | {"min_supply.horizon_s": (600, 1800)},
    "proportional": PERIODS_S | {"proportional.horizon_s": (300, 1800)},
    "coverage": {"period_s": (60, 180), "coverage.requests_per_vehicle": (1, 3), "coverage.radius_s": (120, 360)},
    "mid-linear": PERIODS_S,
    "mid-quadratic": PERIODS_S,
}
RIVALS_SHOWN, DAYS = 2, 3


@remakes("rolling-doors.md")
def doors_ranking(work: Work) -> str:
    """`rolling` and its two best rivals on a grid with a one-way flow, which tuned nothing of `rolling`."""
    grid = write_grid(work.folder / "one-way", *UNSEEN_GRID)
    rows = []
    for dispatcher in DISPATCHERS:
        common = {"dispatch.policy": dispatcher}
        chosen = {"rolling": {"reposition.policy": "rolling"}} | best_rivals(grid, common)
        results = work.runs(grid, {policy: common | own for policy, own in chosen.items()}, DAYS, FIRST_SEED)
        ours = results.pop("rolling")
        ranked = sorted(results, key=lambda policy: -results[policy]["profit"].mean())
        rivals = [f"`{policy}` {interval(paired(results[policy], ours, 'profit'), sign='+')}" for policy in ranked]
        shortfall = 1 - results[ranked[0]]["profit"].mean() / ours["profit"].mean()
        rows.append([f"`{dispatcher}`", mean(ours["profit"]), *rivals, number(100 * shortfall, 1)])
    return table(["Dispatcher", "`rolling`", "Best rival", "Next", "The best rival earns less by (%)"], rows)


def best_rivals(grid: Path, common: Settings) -> dict[str, Settings]:
    """The policies that earn most on seed 0 without traffic, each with its best settings."""
    tried = [(_profit(grid, common | case), policy, case) for policy in SEARCH for case in _cases(policy)]
    best: dict[str, Settings] = {}
    for profit, policy, case in sorted(tried, key=lambda trial: -trial[0]):
        if policy not in best:
            best[policy] = case
            print(f"{profit:8,.0f} {common | case}", flush=True)
    return dict(list(best.items())[:RIVALS_SHOWN])


def _cases(policy: str) -> list[Settings]:
    keys = [f"reposition.{key}" for key in SEARCH[policy]]
    choices = itertools.product(*SEARCH[policy].values())
    return [{"reposition.policy": policy} | dict(zip(keys, values, strict=True)) for values in choices]


def _profit(grid: Path, settings: Settings) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run = bridge.run(grid, settings | {"sumo.model": "none", "output.report": False}, out=folder)
    return float(run.summary["profit"])
