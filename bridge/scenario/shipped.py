"""The scenarios, studies, sketches and manifests that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent  # a wheel, or a checkout

SCENARIOS = _ROOT / "scenarios"
STUDIES = SCENARIOS / "studies"
REGIONS = _ROOT / "networks" / "regions"
DATA_SETS = _ROOT / "networks" / "data-sets"


def shipped_names(folder: Path) -> list[str]:
    return sorted(file.stem for file in folder.glob("*.toml"))
