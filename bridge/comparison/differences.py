"""All that a comparison finds."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bridge.comparison.figures import (
    Difference,
    figure_differences,
    group_differences,
    setting_differences,
    warnings_of,
)
from bridge.comparison.places import PlaceDifferences, place_differences
from bridge.comparison.sides import Side, on_shared_seeds, side_named


@dataclass(frozen=True, eq=False)
class Differences:
    """B against A, with their runs in pairs."""

    a: Side
    b: Side
    figures: dict[str, Difference]
    settings: dict[str, dict[str, Any]]
    groups: pd.DataFrame
    places: PlaceDifferences | None
    warnings: list[str]

    @property
    def seed_count(self) -> int:
        return len(self.a.folders)

    @property
    def origin(self) -> dict[str, Any]:
        """A summary that says whether either side's region or trips are generated."""
        summaries = self.a.summaries[0], self.b.summaries[0]
        return max(summaries, key=lambda summary: (summary["generated"], "generated_trips" in summary["inputs"]))

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        sides = {
            letter: {"name": side.name, "seeds": list(side.folders)} for letter, side in (("a", self.a), ("b", self.b))
        }
        return sides | {"figures": self.figures, "settings": self.settings, "warnings": self.warnings}


def differences_between(name_a: str, name_b: str) -> Differences:
    a, b, warnings = on_shared_seeds(side_named(name_a), side_named(name_b))
    places = place_differences(a, b)
    if places is None:
        warnings.append("A and B have different roads, so they are not compared by zone or by road.")
    of_a, of_b = warnings_of(a), warnings_of(b)
    for warning in dict.fromkeys(of_a + of_b):
        letters = ["A"] * (warning in of_a) + ["B"] * (warning in of_b)
        warnings.append(f"{' and '.join(letters)}: {warning}")
    return Differences(
        a, b, figure_differences(a, b), setting_differences(a, b), group_differences(a, b), places, warnings
    )
