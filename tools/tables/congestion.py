"""The fleet among private cars in equilibrium."""

import pandas as pd

from bridge.report.estimates import estimates

from .common.markdown import mean, number, served, table
from .common.pictures import link, picture
from .common.registry import remakes
from .common.work import Work
from .foresight import austin_runs

_CARS_ALONE = {
    "traffic.max_iterations": 12,
    "fleet.size": 0,
    "reposition.policy": "none",
    "traffic.predict": False,
    "output.report": False,
}
_TRAVELLERS = 6000
_CHANGES = {"km_change": "Distance (%)", "hours_change": "Hours (%)"}


@remakes("equilibrium.md")
def congestion(work: Work) -> dict[str, str]:
    """The study of what a fleet does to a town's traffic."""
    study = work.study("congestion")
    runs = study.runs.assign(share=100 * study.runs["demand.share"].astype(float))
    runs[list(_CHANGES)] *= 100
    travellers = runs["served"] + runs["traffic.private_trips"]
    assert (travellers == runs["traffic.baseline.private_trips"]).all() and (travellers == _TRAVELLERS).all()
    with picture(study, len(_CHANGES)) as panels:
        for axes, key, title in zip(panels, _CHANGES, ("Distance driven", "Hours driven"), strict=True):
            for case, group in runs.groupby("case", sort=False):
                points = estimates(group, ["share"], key)
                axes.errorbar(points["share"], points["mean"], points["margin"], marker="o", markersize=3, label=case)
            axes.axhline(0, color="black", linewidth=0.8)
            axes.set(title=f"{title}, against no fleet (%)", xlabel="Travellers who ask the fleet (%)")
    rows = [
        _row(number(share), case, group)
        for (share, case), group in runs.sort_values("share", kind="stable").groupby(["share", "case"], sort=False)
    ]
    austin = austin_runs(work)["Doors", True].copy()
    austin[list(_CHANGES)] *= 100
    asking = 100 * (austin["requests"] / austin["traffic.baseline.private_trips"]).mean()
    rows.append(_row(number(asking), "Real Austin: pooled, repositioned", austin))
    gaps = ["Gap (%)", "Gap with no fleet (%)"]
    changes = table(["Ask (%)", "Service", "Served (%)", *_CHANGES.values(), "Delay, h", *gaps], rows, 2)
    without = f"With no fleet, the town's `time_index` is {runs['traffic.baseline.time_index'].mean():.2f}."
    return {"table": f"{study.extent()} {without}\n\n{changes}\n\n{link(study, 'Distance and hours against no fleet')}"}


def _row(asking: str, service: str, runs: pd.DataFrame) -> list[str]:
    changes = [*(mean(runs[key], 1) for key in _CHANGES), mean(runs["delay_change_h"])]
    gaps = [number(100 * runs[key].mean(), 1) for key in ("traffic.gap", "traffic.baseline.gap")]
    return [asking, service, served(runs), *changes, *gaps]


@remakes("equilibrium.md")
def platoons(work: Work) -> str:
    """Single cars against platoons, each in its own equilibrium, from light traffic to heavy."""
    cases = {
        (cars, platoon): _CARS_ALONE | {"traffic.background": cars, "traffic.platoon": platoon}
        for cars in (3000, 6000, 8000)
        for platoon in (1, 5)
    }
    figures = ("traffic.time_index", 2), ("traffic.private_delay_s", 0), ("traffic.gap", 3)
    rows = [
        [number(cars), platoon, *(mean(runs[key], digits) for key, digits in figures)]
        for (cars, platoon), runs in work.runs("demo", cases, seeds=3).items()
    ]
    return table(["Cars", "`platoon`", "`time_index`", "A car's delay, s", "Gap"], rows, 0)
