"""The service by group on a run's page: a table for each column, and a map where its groups are areas."""

from typing import NamedTuple

import pandas as pd

from bridge.report.charts import Json, numbers
from bridge.report.figures import Figure
from bridge.report.playback import on_the_map
from bridge.results.borders import GROUP_BORDERS
from bridge.results.folder import read_json_of, read_table_of
from bridge.results.run import Result, RunMap

NO_GROUP = "(none)"
MEASURES = ("requests", "served_share", "on_time_share", "mean_wait_s")
_MOST_ROWS = 200


class GroupSection(NamedTuple):
    """One column of `demand.groups`."""

    column: str
    rows: list[list[str]]
    group_count: int
    areas: list[Json]
    """For the map. Empty unless the groups come from polygons."""


def group_sections(result: Result, run_map: RunMap, figures: dict[str, Figure]) -> list[GroupSection]:
    if "groups" not in result.summary:
        return []
    borders = read_json_of(result.folder, GROUP_BORDERS) if (result.folder / GROUP_BORDERS).is_file() else {}
    sections = []
    for column, groups in read_table_of(result.folder, "groups").groupby("column", sort=False):
        largest = groups.nlargest(_MOST_ROWS, "requests").sort_index().fillna({"group": NO_GROUP})
        rows = [
            [row["group"], *(figures[key].number(row[key]) for key in MEASURES)] for row in largest.to_dict("records")
        ]
        sections.append(GroupSection(str(column), rows, len(groups), _areas(groups, borders.get(column, {}), run_map)))
    return sections


def _areas(groups: pd.DataFrame, borders: dict[str, list[list[float]]], run_map: RunMap) -> list[Json]:
    """An area with no request is drawn too."""
    corner = run_map.shape_xy.min(axis=0)
    service = groups.set_index("group").reindex(list(borders)).fillna({"requests": 0})
    values = {key: numbers(service[key]) for key in MEASURES}
    return [
        {"name": name, "rings": on_the_map(rings, corner)} | {key: values[key][row] for key in MEASURES}
        for row, (name, rings) in enumerate(borders.items())
    ]
