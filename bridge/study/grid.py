"""The runs of a study: every case, with every combination of the varied settings, with every seed."""

import functools
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bridge.cache import code_digest, digest
from bridge.control.policies import check_combination
from bridge.errors import InputError
from bridge.scenario.keys import settings_of, shown
from bridge.scenario.load import layered, load_scenario, plain_settings, scenario_text
from bridge.scenario.schema import Scenario
from bridge.study.definition import MAX_RUNS, Case, Study, seed_list
from bridge.study.inputs import InputScanner, StudyInputs

_SHAPE_NO_RESULT = ("cli", "comparison", "report", "study", "shipped")
_LONGEST_NAME = 60  # leaves room within Windows's 260 characters a path


@dataclass(frozen=True)
class StudyRun:
    """One combination of settings with one seed."""

    name: str
    """Of its folder. It stays the same when the study gains cases, values or seeds."""
    case: Case
    scenario: Scenario
    inputs: StudyInputs
    fingerprint: str
    """A hash of all that decides the results: the settings, the input files and the code."""


@functools.cache
def code_version() -> str:
    """Changes with the code that computes results, released or not, and with SUMO and HiGHS."""
    packages = sorted({file.parent.name for file in Path(__file__).parents[1].glob("*/*.py")} - {*_SHAPE_NO_RESULT})
    sources = code_digest("*.py", *(f"{package}/**/*.py" for package in packages))
    return digest(sources, version("eclipse-sumo"), version("highspy"))


def overridden(study: Study, overrides: Mapping[str, Any], seeds: int | list[int] | None) -> Study:
    """The study with the overrides set for all runs. A key that was varied no longer is."""
    fixed = plain_settings(overrides, Path.cwd())
    if "seed" in fixed:
        seeds = [fixed.pop("seed")]
    new_seeds = seed_list(fixed.pop("seeds", seeds))
    fixed = layered({}, fixed, "The overrides")
    cases = [
        replace(
            case,
            settings={key: value for key, value in case.settings.items() if key not in fixed},
            vary={key: values for key, values in case.vary.items() if key not in fixed},
            seeds=new_seeds or case.seeds,
        )
        for case in study.cases
    ]
    return replace(study, settings=study.settings | fixed, cases=cases)


def list_runs(study: Study) -> list[StudyRun]:
    """Every run, with its settings checked and its input files found."""
    count = sum(len(case.seeds or [0]) * math.prod(map(len, case.vary.values())) for case in study.cases)
    if count > MAX_RUNS:
        raise InputError(f"{study.path} asks for {count:,} runs, and a study holds {MAX_RUNS:,} at most. Split it.")
    scanner = InputScanner()
    runs = [run for case in study.cases for run in _runs_of(study, case, scanner)]
    uses = Counter(run.name for run in runs)
    return [run if uses[run.name] == 1 else _told_apart(run) for run in runs]


def _runs_of(study: Study, case: Case, scanner: InputScanner) -> Iterator[StudyRun]:
    code = code_version()
    for values in itertools.product(*case.vary.values()):
        varied = dict(zip(case.vary, values, strict=True))
        try:
            settings: dict[str, Any] = {"output.report": False}
            for layer in (study.settings, case.settings, varied):
                settings = layered(settings, layer, "The overrides")
            scenario = load_scenario(case.scenario, settings)
            check_combination(scenario)
            inputs = scanner.scan(scenario)
        except InputError as error:
            which = [f'case "{case.label}"'] if case.label else []
            which += [f"{key} = {shown(value)}" for key, value in varied.items()]
            cause = str(error).replace("The overrides: ", "")
            raise InputError(f"{', '.join([str(study.path), *which])}: {cause}") from error
        name = _slug([case.label, *(Path(value).name if isinstance(value, str) else shown(value) for value in values)])
        for seed in case.seeds or [scenario.seed]:
            day = scenario.model_copy(update={"seed": seed})
            fingerprint = digest(scenario_text(day), inputs.digest, code)
            yield StudyRun(f"{name}_seed-{seed}".lstrip("_"), case, day, inputs, fingerprint)


def _slug(parts: list[str]) -> str:
    """A folder's name that every system takes."""
    plain = (unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode().lower() for part in parts)
    words = (re.sub(r"[^a-z0-9.]+", "-", part).strip("-.") for part in plain)
    return "_".join(filter(None, words))[:_LONGEST_NAME]


def _told_apart(run: StudyRun) -> StudyRun:
    settings = settings_of(run.scenario)
    mark = digest(run.case.label, [shown(settings.get(key)) for key in run.case.vary])[:8]
    return replace(run, name=f"{run.name}_{mark}")
