"""A study's folder, read as combinations of settings that were each run on several seeds."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from bridge.errors import InputError
from bridge.formats.spreadsheet import from_text
from bridge.report.estimates import spieser_cost
from bridge.report.figures import figures_in

_POLICY_SECTIONS: tuple[str, ...] = ("dispatch.", "reposition.", "forecast.", "plan.", "fleet.start")
_POLICY_SECTIONS += tuple(f"charging.{key}" for key in ("policy", "period_s", "options.", "threshold.", "planned."))
_POLICY_IN_A_CASE = ("service.max_", "service.boarding_s", "fleet.seats")
"""A case that names a policy sets these to suit it. Varied for all policies, they are conditions."""
_SHORT_NAMES = {
    "dispatch.policy": "dispatch",
    "reposition.policy": "reposition",
    "charging.policy": "charging",
    "forecast.method": "forecast",
    "plan.method": "plan",
    "fleet.size": "fleet",
}
_TEXTS = ["run", "case", "scenario", "status", "cause"]
_COSTS = ["costs.loaded", "costs.empty", "costs.vehicles"]
_BASELINE = [f"traffic.baseline.{key}" for key in ("total_km", "total_h", "delay_h")]


@dataclass(frozen=True, eq=False)
class StudyTable:
    """What `study.json` and `runs.csv` say."""

    title: str
    description: str
    unit: str
    seeds: list[int]
    varied: list[str]
    case_keys: list[str]
    runs: pd.DataFrame
    """`runs.csv`, with its settings as text, and with `combination` and the figures that are derived from it."""
    scenarios: list[str]
    """The names of its scenarios. Version 0.1.0 did not record them."""
    has_agency: bool

    @cached_property
    def combinations(self) -> pd.DataFrame:
        """The settings of each, in the study's order."""
        settings = list(dict.fromkeys(["case", "scenario", *self.varied, *self.case_keys]))
        return self.runs.drop_duplicates("combination").set_index("combination")[settings]

    @cached_property
    def done(self) -> dict[int, pd.DataFrame]:
        """The complete runs of each combination, one a seed."""
        done = self.runs[self.runs["status"] == "done"].drop_duplicates(["combination", "seed"])
        return {combination: done[done["combination"] == combination] for combination in self.combinations.index}

    @cached_property
    def policy_keys(self) -> list[str]:
        in_cases = [key for key in self.case_keys if key.startswith(_POLICY_IN_A_CASE)]
        return [key for key in self.combinations.columns if key.startswith(_POLICY_SECTIONS) or key in in_cases]

    @cached_property
    def condition_keys(self) -> list[str]:
        return [key for key in self.combinations.columns if key != "case" and key not in self.policy_keys]

    @cached_property
    def baselines(self) -> dict[int, int]:
        """For each combination that has one, its baseline: another policy, the first listed under its conditions."""
        baselines: dict[int, int] = {}
        for _, group in self.combinations.groupby(self.condition_keys, sort=False):
            policies = group[self.policy_keys]
            others = group.index[(policies != policies.iloc[0]).any(axis=1)]
            baselines |= dict.fromkeys(others.tolist(), int(group.index[0]))
        return baselines

    @cached_property
    def pairings(self) -> dict[str, dict[int, int]]:
        """Each way to pair the combinations, as `baselines` does: by policy, by each varied key, and by case."""
        ways = {"policy": self.baselines}
        for key in self.varied:
            ways[key] = self._against_first(key, ["case", *(other for other in self.varied if other != key)])
        by_case = self.combinations.groupby("case")
        varied_in_all = [key for key in self.varied if (by_case[key].nunique() > 1).all()]
        ways["case"] = self._against_first("case", varied_in_all)
        distinct: dict[str, dict[int, int]] = {}
        for name, pairs in ways.items():
            if pairs and pairs not in distinct.values():
                distinct[name] = pairs
        return distinct

    def _against_first(self, key: str, held: list[str]) -> dict[int, int]:
        """Each combination against the first that has the same values of `held`, and another of `key`."""
        table = self.combinations
        groups = [group for _, group in table.groupby(held, sort=False)] if held else [table]
        return {
            int(other): int(group.index[0])
            for group in groups
            for other in group.index[group[key] != group[key].iloc[0]]
        }

    def name(self, combination: int, without: Sequence[str] = ()) -> str:
        """The case, and the settings that tell this combination from the others of its case."""
        settings = self._telling_settings[combination]
        parts = [
            value if key == "case" else f"{self._short_name(key)}: {value or 'open'}"
            for key, value in settings.items()
            if key not in without
        ]
        return ", ".join(part for part in parts if part) or "all runs"

    def _short_name(self, key: str) -> str:
        last = key.rpartition(".")[2]
        is_clear = "_" in last and sum(other.endswith(f".{last}") for other in self.varied) == 1
        return _SHORT_NAMES.get(key, last if is_clear else key)

    @cached_property
    def _telling_settings(self) -> dict[int, dict[str, str]]:
        telling: dict[int, dict[str, str]] = {}
        for _, case in self.combinations.groupby("case", sort=False):
            keys = ["case", *(key for key in self.varied if case[key].nunique() > 1)]
            telling |= {index: {key: str(case.at[index, key]) for key in keys} for index in case.index}
        return telling


def breaks_promises(runs: pd.DataFrame) -> bool:
    return bool((runs["on_time_share"] < runs["served_share"]).any())


def read_study(folder: Path) -> StudyTable:
    try:
        about = json.loads((folder / "study.json").read_text(encoding="utf-8"))
        runs = _read_runs(folder / "runs.csv", about["vary"], about["case_keys"], about["unit"])
        return StudyTable(
            title=about["title"] or folder.absolute().name,
            description=about["description"],
            unit=about["unit"],
            seeds=about["seeds"],
            varied=about["vary"],
            case_keys=about["case_keys"],
            runs=runs,
            scenarios=about.get("scenarios", []),
            has_agency=about.get("has_agency", False),
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder}: study.json and runs.csv cannot be read ({type(error).__name__}: {error}). "
            "Run the same sweep again: it keeps the finished runs and writes both files anew."
        ) from error


def _read_runs(file: Path, varied: list[str], case_keys: list[str], unit: str) -> pd.DataFrame:
    cells = pd.read_csv(file, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    text_columns = list(dict.fromkeys([*_TEXTS, *varied, *case_keys]))
    texts = cells.reindex(columns=text_columns, fill_value="").map(from_text)
    figures = cells.drop(columns=text_columns, errors="ignore").apply(pd.to_numeric, errors="coerce")
    # Where no run finished, the table has no figures.
    figures = figures.reindex(columns=list(dict.fromkeys([*figures.columns, *figures_in(unit), *_COSTS, *_BASELINE])))
    figures = figures.assign(
        combination=texts.groupby(["case", *varied], sort=False).ngroup(),
        empty_share=figures["empty_km"] / (figures["empty_km"] + figures["loaded_km"]),
        operating_cost=figures["cost"],
        spieser_cost=spieser_cost(figures),
        km_change=figures["traffic.total_km"] / figures["traffic.baseline.total_km"] - 1,
        hours_change=figures["traffic.total_h"] / figures["traffic.baseline.total_h"] - 1,
        delay_change_h=figures["traffic.delay_h"] - figures["traffic.baseline.delay_h"],
        seed=cells["seed"].astype(int),
        generated=_is_true(cells, "generated"),
        generated_trips=_is_true(cells, "inputs.generated_trips"),
    )
    return pd.concat([texts, figures], axis=1)


def _is_true(cells: pd.DataFrame, column: str) -> pd.Series:
    return cells.reindex(columns=[column], fill_value="")[column].str.lower() == "true"
