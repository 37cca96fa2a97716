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


def file_names(scenario: Scenario) -> dict[str, str]:
    """The files as a scenario names them, by dotted key. Those of a list are numbered, as in `transit.file.0`."""
    settings = settings_of(scenario)
    names: dict[str, object] = {}
    for key in file_keys():
        value = settings.get(key)
        names |= (
            {f"{key}.{number}": item for number, item in enumerate(value)} if isinstance(value, list) else {key: value}
        )
    return {key: name for key, name in names.items() if isinstance(name, str)}


def input_files(scenario: Scenario) -> dict[str, Path]:
    """Where each of `file_names` is."""
    files = {}
    for key, name in file_names(scenario).items():
        try:
            files[key] = locate(name)
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
    return files
