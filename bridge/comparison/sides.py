"""The two things that are compared: each is a run, or one combination of a study with its seeds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from bridge.errors import InputError
from bridge.report.study_runs import StudyTable, read_study
from bridge.results.folder import read_map, read_result, read_summary
from bridge.results.run import Result, RunMap
from bridge.scenario.load import load_scenario
from bridge.scenario.schema import Scenario

_MOST_NAMES_SHOWN = 20


@dataclass(frozen=True, eq=False)
class Side:
    """Finished runs that differ only in their seeds."""

    name: str
    folders: dict[int, Path]
    """By seed."""

    @cached_property
    def summaries(self) -> list[dict[str, Any]]:
        return [read_summary(folder) for folder in self.folders.values()]

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(next(iter(self.folders.values())) / "scenario.toml")

    def runs(self) -> Iterator[tuple[Result, RunMap]]:
        """One at a time, since a city's tables are large."""
        for folder in self.folders.values():
            yield read_result(folder), read_map(folder)


def side_named(name: str) -> Side:
    """`name` is the folder of a run or a study, or `STUDY:CASE` for one of a study's combinations."""
    folder, choice = _folder_and_choice(name)
    if (folder / "study.json").is_file():
        study = read_study(folder)
        runs = study.done[_chosen(study, choice, folder)]
        if runs.empty:
            raise InputError(f"{name} has no finished run. Give its sweep again.")
        return Side(
            name, {int(seed): folder / "runs" / run for seed, run in zip(runs["seed"], runs["run"], strict=True)}
        )
    if "served" not in read_summary(folder):
        raise InputError(f"{folder} holds a plan, and no run. Run its scenario.toml, and compare that run.")
    return Side(name, {load_scenario(folder / "scenario.toml").seed: folder})


def on_shared_seeds(a: Side, b: Side) -> tuple[Side, Side, list[str]]:
    """The sides with their runs in pairs, and warnings."""
    seeds = sorted(a.folders.keys() & b.folders.keys())
    if len(a.folders) == len(b.folders) == 1:
        return a, b, [] if seeds else ["A and B have different seeds, so a part of each difference may be chance."]
    if not seeds:
        raise InputError(
            f"{a.name} and {b.name} share no seed, so their runs cannot be paired. Sweep both on the same seeds."
        )
    unpaired = len(a.folders.keys() ^ b.folders.keys())
    warnings = [f"Runs whose seed only one side has are left out: {unpaired:,}."] * bool(unpaired)
    a, b = (replace(side, folders={seed: side.folders[seed] for seed in seeds}) for side in (a, b))
    return a, b, warnings


def _folder_and_choice(name: str) -> tuple[Path, str]:
    """A folder's own name may hold a colon, as on Windows, and so may a case's."""
    for colon in (place for place, character in enumerate(name) if character == ":"):
        if name[:colon] and (Path(name[:colon]) / "study.json").is_file():
            return Path(name[:colon]), name[colon + 1 :].strip()
    return Path(name), ""


def _chosen(study: StudyTable, choice: str, folder: Path) -> int:
    """By its name on the study's page, or by parts between commas, each of which it must fit."""
    table = study.combinations
    found = [combination for combination in table.index if study.name(combination) == choice]
    if not found:
        parts = [choice] if choice in set(table["case"]) else choice.split(",")
        for part in filter(None, map(str.strip, parts)):
            table = table[_fits(table, part)]
        found = table.index.tolist()
    if len(found) == 1:
        return int(found[0])
    fault = f"has {len(found):,} combinations" if found else "has no combination"
    names = [f'\n  "{folder}:{study.name(each)}"' for each in (found or study.combinations.index)[:_MOST_NAMES_SHOWN]]
    matching = f' that "{choice}" fits' if choice else ""
    raise InputError(f"The study in {folder} {fault}{matching}. Name one, such as:{''.join(names)}")


def _fits(table: pd.DataFrame, part: str) -> pd.Series:
    """`part` is a case's label, `key=value`, or a value alone. A file may be named by the end of its path."""
    if part in set(table["case"]):
        return table["case"] == part
    key, is_keyed, value = map(str.strip, part.partition("="))
    cells, wanted = (table[[key]], value) if is_keyed and key in table else (table, part)
    return cells.map(lambda cell: _is_named(str(cell), wanted)).any(axis=1)


def _is_named(cell: str, value: str) -> bool:
    return cell == value or cell.replace("\\", "/").endswith("/" + value.replace("\\", "/"))
