"""What a reader of a study must know besides its figures: the runs' warnings, and the settings that they share."""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from bridge.errors import InputError
from bridge.report.study_runs import StudyTable
from bridge.scenario.keys import default_of, flatten, shown
from bridge.scenario.toml_file import read_toml

_OUTCOMES = ["requests", "served", "mean_wait_s", "mean_ride_s", "loaded_km", "empty_km", "profit"]
_NOT_LISTED = ("written_by", "description", "seed", "output.")


def warnings_of_runs(folder: Path, study: StudyTable) -> Counter[str]:
    """How many finished runs gave each warning."""
    warnings = Counter[str]()
    for runs in study.done.values():
        for run in runs["run"]:
            try:
                warnings.update(json.loads((folder / "runs" / run / "summary.json").read_bytes())["warnings"])
            except (OSError, ValueError, KeyError, TypeError):
                warnings["The run's summary.json cannot be read, so this page lacks its warnings."] += 1
    return warnings


def grouped_warnings(warnings: Mapping[str, int], run_count: int) -> list[str]:
    """The commonest first. Warnings that differ only in their numbers are told once."""
    kinds: dict[str, Counter[str]] = {}
    for warning, count in warnings.items():
        kinds.setdefault(re.sub(r"\d[\d,.:]*", "", warning), Counter())[warning] = count
    return [
        f"In {min(kind.total(), run_count):,} of {run_count:,} runs{', with varying numbers' * (len(kind) > 1)}: "
        f"{kind.most_common(1)[0][0]}"
        for kind in sorted(kinds.values(), key=lambda kind: -kind.total())
    ]


def seed_warnings(study: StudyTable) -> list[str]:
    repeated = [runs for runs in study.done.values() if len(runs) > 1]
    alike = sum(len(runs[_OUTCOMES].drop_duplicates()) == 1 for runs in repeated)
    if not alike:
        return []
    where = "" if alike == len(repeated) else f" in {alike:,} of {len(repeated):,} combinations"
    return [
        f"The seeds change nothing{where}: every seed gave the same run, so the figures are those of one day and "
        "have no interval. Set demand.resample = true to draw a new day for each seed."
    ]


def shared_settings(folder: Path, study: StudyTable) -> list[tuple[str, str]]:
    """The keys that have one value in every combination, and not their default."""
    saved = []
    for run in study.runs.drop_duplicates("combination")["run"]:
        with contextlib.suppress(InputError):
            saved.append(flatten(read_toml(folder / "runs" / run / "scenario.toml")))
    return [
        (key, shown(value))
        for key, value in (saved[0] if saved else {}).items()
        if value != default_of(key)
        and not key.startswith(_NOT_LISTED)
        and all(other.get(key) == value for other in saved)
    ]
