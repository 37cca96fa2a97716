"""The figures of the electric fleets."""

from pathlib import Path

import pandas as pd

from bridge.report.estimates import paired

from .common.markdown import interval, mean, number, served, table
from .common.registry import remakes
from .common.work import Settings, Work

HIVES_REQUESTS = 19_979
HIVES_RUN = 0.713 * HIVES_REQUESTS, 0.449, 61_891, 91_612
"""What HIVE 1.3.1 reports: the requests served, the final charge, and the loaded and all kilometres."""
CITIES: dict[str, tuple[str | Path, Settings]] = {
    "Bloomington": (
        "bloomington",
        {"demand.count": 3000, "fleet.battery_kwh": 40.0, "charging.lots": 3, "charging.kw": 50.0}
        | {"forecast.method": "expected", "economics.base_fare": 2.0}
        | {"charging.price": [0.07, 0.07, 0.12, 0.12, 0.12, 0.24, 0.24, 0.12]},
    ),
    "Manhattan": (Path(__file__).absolute().with_name("scarce-manhattan.toml"), {}),
}
SCARCE: Settings = {"zones.count": 30, "fleet.size": 50, "charging.plugs": 1, "output.report": False}
BEST_LEVELS = {"Bloomington": (0.11, 0.4, 0.4), "Manhattan": (0.15, 0.6, 0.6)}
"""`below`, `to` and `enough`: the most profitable of those tried on seed 100, with `sumo.model = "none"`."""


@remakes("electric.md")
def hive(work: Work) -> str:
    """`manhattan-electric`, in the figures that HIVE gives."""
    runs = work.runs("manhattan-electric", {"day": {}})["day"]
    run = runs.iloc[0]
    ours = _beside_hive(run["served"], run["energy.end_share"], run["loaded_km"], run["loaded_km"] + run["empty_km"])
    header = ["", "Served, of 19,979 (%)", "Mean ride, km", "Final charge (%)", "Loaded km", "All km"]
    return table(header, [["HIVE", *_beside_hive(*HIVES_RUN)], ["Ours", *ours]])


def _beside_hive(served: float, end_share: float, loaded_km: float, all_km: float) -> list[str]:
    share = number(100 * served / HIVES_REQUESTS, 1)
    return [share, number(loaded_km / served, 2), number(100 * end_share, 1), number(loaded_km), number(all_km)]


@remakes("electric.md")
def scarce_plugs(work: Work) -> str:
    """`planned` against the best `threshold`, in two cities."""
    rows = []
    for city, (scenario, own) in CITIES.items():
        below, to, enough = BEST_LEVELS[city]
        levels = {"charging.threshold.below": below, "charging.threshold.to": to, "charging.enough": enough}
        cases = {"threshold": levels | {"charging.policy": "threshold"}, "planned": {"charging.policy": "planned"}}
        done = work.runs(scenario, {name: SCARCE | own | case for name, case in cases.items()}, seeds=3)
        gain = interval(paired(done["planned"], done["threshold"], "profit"), sign="+")
        rows.append([city, f"`threshold` ({below:g}, {to:g}, {enough:g})", *_figures(done["threshold"]), ""])
        rows.append(["", "`planned`", *_figures(done["planned"]), gain])
    return table(["City", "Policy", "Served (%)", "Queues, h", "Final charge (%)", "Profit", "Gain"], rows, 2)


def _figures(runs: pd.DataFrame) -> list[str]:
    queues, charge = number(runs["energy.queue_h"].mean()), number(100 * runs["energy.end_share"].mean())
    return [served(runs), queues, charge, mean(runs["profit"])]


@remakes("electric.md")
def batteries_and_plugs(work: Work) -> str:
    """The study `electric`."""
    runs = work.study("electric").runs
    sizes = sorted(runs["fleet"].unique())
    rows = [
        [f"{float(kwh):g} kWh", 3 * int(plugs), *(served(own[own["fleet"] == size]) for size in sizes)]
        for (kwh, plugs), own in runs.groupby(["fleet.battery_kwh", "charging.plugs"])
    ]
    return table(["Battery", "Plugs", *(f"{size:.0f} vehicles" for size in sizes)], rows)
