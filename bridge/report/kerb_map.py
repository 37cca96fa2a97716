"""Where riders got in and out and where vehicles stood, as layers of dots for one map."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bridge.report.charts import BLUE, GREEN, GREY, PURPLE, Json
from bridge.report.playback import packed
from bridge.results.folder import read_table_of
from bridge.results.kerbs import room_along
from bridge.results.run import Result, RunMap

_MOST_DOTS = 20_000
_MOST_ROWS = 8


class KerbMap(NamedTuple):
    """The layers that a reader chooses among, and the tables beside them, each with its headings first."""

    layers: list[Json]
    tables: dict[str, list[list[str]]]


def kerb_map(result: Result, run_map: RunMap, at_lots: bool) -> KerbMap:
    """It is empty for a folder from before version 0.2.0."""
    found = KerbMap([], {})
    for name, add in (("stops", _add_stops), ("kerbs", _add_kerbs), ("parking", _add_parking)):
        if (result.folder / f"{name}.csv").is_file() and len(table := read_table_of(result.folder, name)):
            table["index"] = pd.Index(run_map.edge_ids).get_indexer(pd.Index(table["edge"]))
            table["room"] = np.inf if at_lots else room_along(run_map.length_m[table["index"]])
            add(found, table)
    return found


def _add_stops(found: KerbMap, stops: pd.DataFrame) -> None:
    stops["label"] = stops["name"].fillna(stops["stop"])
    for column, colour in (("boardings", BLUE), ("alightings", GREEN)):
        found.layers.append(_layer(f"{column.capitalize()} at stops", stops, column, column, colour))
    stops["riders"] = stops["boardings"] + stops["alightings"]
    title = f"The busiest of {len(stops):,} stops, of which {(stops['riders'] > 0).sum():,} were used"
    found.tables[title] = _rows(
        stops, "riders", {"label": "Stop", "boardings": "Boardings", "alightings": "Alightings"}
    )


def _add_kerbs(found: KerbMap, kerbs: pd.DataFrame) -> None:
    has_stops = bool(found.layers)
    kerbs["label"] = kerbs["edge"]
    kerbs["standing_min"] = (60 * kerbs["standing_h"]).round()
    kerbs["is_over"] = kerbs["peak_standing"] > kerbs["room"]
    measures = [("Pickups", "pickups", "pickups", BLUE), ("Drop-offs", "dropoffs", "drop-offs", GREEN)] * (
        not has_stops
    )
    for title, column, unit, colour in measures:
        found.layers.append(_layer(title, kerbs[kerbs[column] > 0].drop(columns="is_over"), column, unit, colour))
    standing = kerbs[kerbs["peak_standing"] > 0]
    found.layers.append(_layer("Time standing", standing, "standing_min", "vehicle minutes", GREY))
    found.layers.append(_layer("Most standing at once", standing, "peak_standing", "vehicles at once", GREY))
    columns = {"label": "Edge", "pickups": "Pickups", "standing_min": "Standing (min)", "peak_standing": "Most at once"}
    columns |= {"room": "Room for"} if np.isfinite(kerbs["room"]).all() else {}
    found.tables["Where the most vehicles stood at once"] = _rows(standing, "peak_standing", columns)


def _add_parking(found: KerbMap, places: pd.DataFrame) -> None:
    places["label"] = places["place"]
    found.layers.append(_layer("Most parked at once", places, "peak", "vehicles at once", PURPLE))
    columns = {"label": "Place", "spaces": "Spaces", "peak": "Most at once", "vehicle_h": "Vehicle hours"}
    found.tables["The busiest parking places"] = _rows(places, "vehicle_h", columns)


def _layer(title: str, places: pd.DataFrame, column: str, unit: str, colour: str) -> Json:
    """The largest dots come first, so that they hide no small ones."""
    shown = places.nlargest(_MOST_DOTS, column)
    return {
        "title": title if len(shown) == len(places) else f"{title}: the top {len(shown):,}",
        "unit": unit,
        "colour": colour,
        "names": shown["label"].tolist(),
        "edge": packed(shown["index"]),
        "value": packed(shown[column]),
        "isOver": packed(shown["is_over"] if "is_over" in shown else np.zeros(len(shown))),
    }


def _rows(places: pd.DataFrame, by: str, headings: dict[str, str]) -> list[list[str]]:
    busiest = places[places[by] > 0].nlargest(_MOST_ROWS, by)[list(headings)]
    rows = [
        [name, *(f"{round(value, 1):,.10g}" for value in values)] for name, *values in busiest.itertuples(index=False)
    ]
    return [list(headings.values()), *rows]
