"""The scenarios, studies, sketches and manifests that come with the package."""

import difflib
from collections.abc import Iterable
from pathlib import Path

from bridge.errors import InputError

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent  # a wheel, or a checkout

SCENARIOS = _ROOT / "scenarios"
STUDIES = SCENARIOS / "studies"
REGIONS = _ROOT / "networks" / "regions"
DATA_SETS = _ROOT / "networks" / "data-sets"


def shipped_names(folder: Path) -> list[str]:
    return sorted(file.stem for file in folder.glob("*.toml"))


def shipped_file(folder: Path, name: str, kind: str) -> Path:
    names = shipped_names(folder)
    if name not in names:
        raise InputError(f'There is no {kind} "{name}".{suggestion(name, names)} Built in are: {", ".join(names)}.')
    return folder / f"{name}.toml"


def named_file(folder: Path, name: str | Path, kind: str, base: Path = Path()) -> Path:
    """A built-in name, else a file relative to `base`, else a folder that holds `<kind>.toml`."""
    path = (base / Path(name).expanduser()).absolute()
    if isinstance(name, str) and name in shipped_names(folder):
        return shipped_file(folder, name, kind)
    for candidate in (path, path / f"{kind}.toml"):
        if candidate.is_file():
            return candidate
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"The {kind} file {path} does not exist. Check the path, or name a built-in {kind}.")
    return shipped_file(folder, str(name), kind)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest known word; or nothing."""
    nearest = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.6)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""
