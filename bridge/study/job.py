"""A run as a worker is told of it, and what the worker tells of it."""

from dataclasses import dataclass
from pathlib import Path

from bridge.scenario.schema import Scenario
from bridge.study.grid import StudyRun, code_version
from bridge.study.parcel import Parcel


@dataclass(frozen=True)
class Job:
    """Each place is absolute, or relative to the worker's store of inputs, where a bundle lies under its digest.

    Places are text, since a Windows path cannot be unpickled on Linux.
    """

    scenario: Scenario
    code: str
    working_folder: str
    import_roots: list[str]
    stand_ins: dict[str, str]


@dataclass(frozen=True)
class Outcome:
    """What a worker brings back of a run."""

    files: Parcel | None
    """The run folder, as far as it was written, and the log."""
    cause: str = ""
    tries: int = 1


def job_in_place(run: StudyRun) -> Job:
    """For a worker on this machine, which reads the user's own files."""
    roots = [str(bundle.root) for bundle in run.inputs.modules]
    return Job(run.scenario, code_version(), str(Path.cwd()), roots, {})


def job_on_copies(run: StudyRun) -> Job:
    stand_ins = {
        name: f"{bundle.digest}/{path.relative_to(bundle.root).as_posix()}"
        for name, (bundle, path) in run.inputs.named.items()
    }
    roots = [bundle.digest for bundle in run.inputs.modules]
    return Job(run.scenario, code_version(), run.inputs.loose.digest, roots, stand_ins)
