"""The real Austin network among its own cars: what prediction gains, and what a fleet does to the traffic."""

from pathlib import Path

import pandas as pd

from .common.markdown import number, table
from .common.registry import remakes
from .common.work import Settings, Work, run_table

SERVICES: dict[str, Settings] = {
    "Lots": {"fleet.size": 2960, "fleet.start": "plan"},
    "Doors": {
        "service.stops": "doors",
        "dispatch.policy": "insertion",
        "reposition.policy": "reactive",
        "fleet.size": 2000,
        "fleet.seats": 4,
        "service.max_wait_s": 600,
        "service.boarding_s": 30,
    },
}
_ALIKE = {"demand.share": 1.0, "output.report": False}
"""Riders who are not served drive, so every case has the same travellers on the roads."""


def austin_runs(work: Work) -> dict[tuple[str, bool], pd.DataFrame]:
    """By service and `traffic.predict`. The run at doors that predicts also has a baseline."""
    cases = {
        (service, predict): settings | _ALIKE | {"traffic.predict": predict}
        for service, settings in SERVICES.items()
        for predict in (True, False)
    }
    cases["Doors", True]["traffic.baseline"] = True
    return work.runs("austin-real-traffic", cases, seeds=1, first_seed=100)


@remakes("equilibrium.md")
def foresight(work: Work) -> str:
    """`austin-real-traffic` at lots and at doors, with and without prediction, at equal fleets."""
    rows = []
    for (service, predict), runs in austin_runs(work).items():
        rows.append(
            [
                service,
                f"`{str(predict).lower()}`",
                number(runs["fleet"].mean()),
                *(number(100 * runs[key].mean(), 1) for key in ("served_share", "on_time_share")),
                number(runs["profit"].mean()),
                number(runs["folder"].map(_ride_over_direct).mean(), 2),
                number(runs["traffic.time_index"].mean(), 2),
                number(100 * runs["traffic.gap"].mean(), 1),
            ]
        )
    header = ["Service", "`predict`", "Fleet", "Served (%)", "On time (%)", "Profit"]
    return table([*header, "Median ride / `direct_s`", "`time_index`", "Gap (%)"], rows, 2)


def _ride_over_direct(folder: Path) -> float:
    requests = run_table(folder, "requests")
    return float(((requests["dropoff_s"] - requests["pickup_s"]) / requests["direct_s"]).median())
