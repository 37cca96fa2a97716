"""From the text of a file key to the file."""

from pathlib import Path

from bridge.errors import InputError
from bridge.scenario.data_sets import data_set
from bridge.scenario.keys import file_keys, settings_of
from bridge.scenario.schema import Scenario
from bridge.scenario.shipped import REGIONS, shipped_file, suggestion

REGION_PREFIX = "region:"
DATA_PREFIX = "data:"

STAND_INS: dict[str, Path] = {}
"""On a study's worker, its own copies of the files that a scenario names."""


def is_symbolic(name: str) -> bool:
    """Whether the name means the same on every machine."""
    return name.startswith((REGION_PREFIX, DATA_PREFIX))


def locate(name: str) -> Path:
    """The file or folder that a path, `region:NAME` or `data:SET/FILE` stands for. It exists."""
    if name in STAND_INS:
        return STAND_INS[name]
    if name.startswith(REGION_PREFIX):
        return shipped_file(REGIONS, name.removeprefix(REGION_PREFIX), "region")
    if name.startswith(DATA_PREFIX):
        set_name, _, file_name = name.removeprefix(DATA_PREFIX).partition("/")
        return data_set(set_name).find(file_name)
    path = Path(name)
    try:
        if path.exists():
            return path
        beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and its permissions.") from error
    raise InputError(
        f"{path} does not exist.{suggestion(path.name, beside)} "
        "A path is relative to the file that names it; in --set, to the working folder."
    )


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by dotted key."""
    settings, files = settings_of(scenario), {}
    for key in file_keys():
        if isinstance(settings.get(key), str):
            try:
                files[key] = locate(settings[key])
            except InputError as error:
                raise InputError(f"{key}: {error}") from error
    return files
