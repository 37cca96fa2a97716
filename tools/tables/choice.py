"""Travellers who choose their mode: the best fare in a generated town, and a pooled fleet in Melun."""

import json
from pathlib import Path

from .common.data import data_folder
from .common.markdown import code_blocks, mean, number, table
from .common.registry import remakes
from .common.work import Work

_MODES = ("car", "transit", "walk")


@remakes("choice.md")
def fares(work: Work) -> str:
    """The study `fares`."""
    study = work.study("fares")
    rows = []
    for (fleet, fare), runs in study.runs.groupby(["fleet", "economics.fare"]):
        shares = (number(100 * runs[key].mean(), 1) for key in ("modes.shares.fleet", "served_share"))
        money = (mean(runs[key]) for key in ("profit", "modes.benefit"))
        rows.append([number(fleet), number(float(fare), 2), *shares, *money])
    header = ["Vehicles", "Fare a km", "Fleet's share (%)", "Served (%)", "Profit", "Benefit"]
    return f"{study.extent()}\n\n{table(header, rows, 0)}"


@remakes("choice.md")
def melun(work: Work) -> str:
    """What a pooled fleet takes from each mode in Melun, from the page's own scenario. It needs BRIDGE_DATA."""
    scenario = _melun_scenario(work)
    runs = work.runs(scenario, {"fleet": {}}, seeds=3)["fleet"]
    disliked = work.runs(scenario, {"disliked": {"choice.constant": -3.0}})["disliked"]
    rows = [
        [
            mode.capitalize(),
            *(number(100 * runs[f"modes.{key}.{mode}"].mean(), 1) for key in ("observed", "before")),
            *(mean(100 * runs[f"modes.{key}.{mode}"], 1) for key in ("shares", "fleet_from")),
        ]
        for mode in _MODES
    ]
    rows.append(["Fleet", "", "", mean(100 * runs["modes.shares.fleet"], 1), ""])
    header = [f"Of {runs['modes.travellers'].mean():,.0f} trips (%)", "In the file", "With no fleet", "With the fleet"]
    shares = [first["modes.shares.fleet"].iloc[0] for first in (disliked, runs)]
    settled = sum(json.loads((folder / "summary.json").read_bytes())["modes"]["settled"] for folder in runs["folder"])
    return (
        f"{table([*header, 'Where the riders came from'], rows)}\n\n"
        f"{settled} of the {len(runs)} seeds settled. With a constant of −3, the fleet's share on "
        f"the first seed is {shares[0]:.1%} in place of {shares[1]:.1%}."
    )


def _melun_scenario(work: Work) -> Path:
    text = next(block for block in code_blocks(work.docs / "choice.md", "toml") if "population.xml.gz" in block)
    file = work.folder / "melun" / "scenario.toml"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text.replace('file = "', f'file = "{data_folder("melun").as_posix()}/'), encoding="utf-8")
    return file
