"""All the files that a run reads: those its scenario names, and those that travel with them."""

import os
from dataclasses import dataclass
from pathlib import Path

from bridge.cache import digest
from bridge.demand.load import demand_files
from bridge.errors import BridgeError, InputError
from bridge.formats.networks.recognise import zone_files
from bridge.formats.sumo_includes import with_includes
from bridge.network.load import network_files
from bridge.scenario.files import file_names, input_files, locate
from bridge.scenario.keys import flatten
from bridge.scenario.schema import Scenario
from bridge.simulation.sumo.options import FILE_LISTS, users_options
from bridge.study.policy_sources import is_installed, module_sources, script_sources


@dataclass(frozen=True)
class Bundle:
    """Files that must keep their names and their places under `root`."""

    root: Path
    files: tuple[Path, ...]
    digest: str
    stats: tuple[tuple[int, int], ...]

    def check_unchanged(self) -> None:
        for file, stat in zip(self.files, self.stats, strict=True):
            if not file.exists() or _stat(file) != stat:
                raise BridgeError(f"{file} changed while the study was running. Give the same command again.")


@dataclass(frozen=True)
class StudyInputs:
    """The files that one run reads."""

    named: dict[str, tuple[Bundle, Path]]
    """By the scenario's own text for it: the file or folder, and its bundle."""
    modules: list[Bundle]
    """The user's policies that are named as modules. Each root belongs on the import path."""
    loose: Bundle
    """Files under the working folder that options name."""
    unshipped: list[Bundle]
    """What a worker must have of its own: installed policies, and other files that options name."""

    @property
    def shipped(self) -> list[Bundle]:
        return [*(bundle for bundle, _ in self.named.values()), *self.modules, self.loose]

    @property
    def digest(self) -> str:
        return digest([bundle.digest for bundle in self.shipped + self.unshipped])


class InputScanner:
    """Hashes each file once, however many runs read it."""

    def __init__(self) -> None:
        self._bundles: dict[tuple[Path, tuple[Path, ...]], Bundle] = {}

    def scan(self, scenario: Scenario) -> StudyInputs:
        names = file_names(scenario)
        named = {}
        modules: list[Bundle] = []
        unshipped: list[Bundle] = []
        for key, path in input_files(scenario).items():
            if names[key] not in named or key == "network.file":
                named[names[key]] = self._around(path, _companions(scenario, key, path))
        for policy in scenario.policies.values():
            source = policy.rpartition(":")[0]
            if source.endswith(".py"):
                named[source] = self._around(locate(source), script_sources(locate(source)))
            elif source:
                root, files = module_sources(source)
                (unshipped if is_installed(root) else modules).append(self._bundle(root, files))
        in_options = _option_files(scenario)
        below = [file for file in in_options if file.is_relative_to(Path.cwd())]
        unshipped += [self._around(file, [])[0] for file in in_options if file not in below]
        return StudyInputs(named, modules, self._bundle(Path.cwd(), below), unshipped)

    def _around(self, path: Path, companions: list[Path]) -> tuple[Bundle, Path]:
        files = companions if path.is_dir() else [path, *companions]
        return self._bundle(Path(os.path.commonpath([path.parent, *files])), files), path

    def _bundle(self, root: Path, files: list[Path]) -> Bundle:
        distinct = tuple(sorted(set(files)))
        if (root, distinct) not in self._bundles:
            try:
                stats = tuple(map(_stat, distinct))
                content = digest({file.relative_to(root).as_posix(): file for file in distinct})
            except OSError as error:
                raise InputError(f"{error.filename} cannot be read: {error.strerror}. Check it.") from error
            self._bundles[root, distinct] = Bundle(root, distinct, content, stats)
        return self._bundles[root, distinct]


def _companions(scenario: Scenario, key: str, path: Path) -> list[Path]:
    if key == "network.file" and path.suffix.lower() != ".toml":  # a region's sketch stands alone
        nodes = scenario.network.nodes
        return [file for file in network_files(scenario.network) if not nodes or file != locate(nodes)]
    if key == "demand.file" and path.suffix.lower() != ".toml":
        return demand_files(scenario)
    if key.startswith(("transit.file", "service.stops_file")) and path.is_dir():  # GTFS
        return [file for file in path.rglob("*") if file.is_file()]
    if key == "traffic.background":
        return with_includes([path])
    return zone_files(path) if key in ("zones.taz", "network.area", "service.area", "service.stops_file") else []


def _option_files(scenario: Scenario) -> list[Path]:
    """A policy's options are free text, so whatever names a file counts."""
    words = [word for section in scenario.policies for word in flatten(getattr(scenario, section).options).values()]
    sumo_options = users_options(scenario.sumo.options)
    words += [file for name in FILE_LISTS for file in sumo_options.get(name, "").split(",")]
    paths = (os.path.normpath(Path.cwd() / word) for word in words if isinstance(word, str))
    return [Path(path) for path in paths if os.path.isfile(path)]  # noqa: PTH113 - Path.is_file raises on long text


def _stat(file: Path) -> tuple[int, int]:
    stat = file.stat()
    return stat.st_size, stat.st_mtime_ns
