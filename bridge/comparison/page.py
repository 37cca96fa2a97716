"""The page of a comparison."""

from pathlib import Path

import numpy as np

from bridge.comparison.differences import Differences
from bridge.comparison.figures import Difference
from bridge.comparison.places import PlaceDifferences
from bridge.report.charts import Json, numbers
from bridge.report.estimates import CONFIDENCE
from bridge.report.figures import Figure, counted, figures_in
from bridge.report.page import write_page
from bridge.report.playback import packed, road_data, unit_data
from bridge.results.agency import is_an_agencys
from bridge.scenario.keys import shown

_MOST_GROUPS = 400
_HEADLINES = (
    "transit.mean_journey_s",
    "transit.modes.none",
    "served_share",
    "on_time_share",
    "mean_wait_s",
    "mean_journey_s",
    "fleet",
    "empty_km",
)


def write_comparison_page(found: Differences, path: Path) -> Path:
    figures = _figures(found)
    data = _map_data(found.places) | {"unit": unit_data(found.a.scenario.economics)} if found.places else {}
    others = [Figure(key, key, digits=_digits(values)) for key, values in found.figures.items() if key not in figures]
    return write_page(
        path,
        "comparison.html",
        ["charts.js", "roads.js", "map.js", "city.js", "comparison.js"] if found.places else [],
        data,
        with_charts=False,
        title="B against A",
        tab_title=f"{found.b.name} against {found.a.name}",
        settings=[f"A: {found.a.name}", f"B: {found.b.name}", counted(found.seed_count, "pair") + " of runs"],
        summary=found.origin,
        warnings=found.warnings,
        tiles=headlines(found),
        has_seeds=found.seed_count > 1,
        confidence=f"{CONFIDENCE:.0%}",
        different_settings=[[key, *map(setting_text, values.values())] for key, values in found.settings.items()],
        figures=[_row(figure, found) for figure in figures.values()],
        other_figures=[_row(figure, found) for figure in others],
        groups=_group_rows(found),
        group_count=len(found.groups),
        has_maps=found.places is not None,
        counts_all_vehicles=found.places is not None and "all_vehicles_a" in found.places.roads,
    )


def headlines(found: Differences) -> list[tuple[str, str, str]]:
    """Name, difference, and the two sides."""
    figures = _figures(found)
    lines = []
    money = ["agency.cost_per_ride", "agency.subsidy_per_ride"] if "agency.cost_per_ride" in figures else ["profit"]
    for key in (key for key in (*_HEADLINES, *money) if key in figures):
        figure = figures[key]
        values = found.figures[key]
        if key == "on_time_share" and values == found.figures["served_share"]:
            continue
        unit = {"%": "points"}.get(figure.unit, figure.unit) * (values["difference"] is not None)
        sides = " to ".join(figure.text({key: values[side]}) for side in "ab")
        if interval := _interval(figure, values):
            sides += f"; {CONFIDENCE:.0%} interval {interval}"
        lines.append((figure.name, f"{figure.signed(values['difference'])} {unit}".strip(), f"from {sides}"))
    return lines


def setting_text(value: object) -> str:
    return "unset" if value is None else shown(value)


def _figures(found: Differences) -> dict[str, Figure]:
    """Those that have a name for readers, and are not 0 on both sides."""
    has_agency = any(is_an_agencys(side.scenario.economics) for side in (found.a, found.b))
    return {
        key: figure.fine_enough_for(found.figures[key]["a"], found.figures[key]["b"])
        for key, figure in figures_in(found.a.scenario.economics.unit).items()
        if key in found.figures
        and (found.figures[key]["a"] or found.figures[key]["b"] or key in _HEADLINES)
        and (has_agency or not key.startswith("agency."))
    }


def _digits(values: Difference) -> int:
    return 0 if all(value is None or value.is_integer() for value in values.values()) else 3


def _interval(figure: Figure, values: Difference) -> str:
    """Empty where the difference is the same for every seed."""
    if values.get("low") == values.get("high"):
        return ""
    return f"{figure.signed(values['low'])} to {figure.signed(values['high'])}"


def _row(figure: Figure, found: Differences) -> list[str]:
    values = found.figures[figure.key]
    cells = [figure.title, figure.number(values["a"]), figure.number(values["b"]), figure.signed(values["difference"])]
    return cells + [_interval(figure, values)] * (found.seed_count > 1)


def _group_rows(found: Differences) -> list[list[str]]:
    if found.groups.empty:
        return []
    figures = figures_in(found.a.scenario.economics.unit)
    groups = found.groups.reset_index()
    rows = []
    for group in groups.nlargest(_MOST_GROUPS, "requests_a").sort_index().to_dict("records"):
        cells = [f"{group['column']}: {group['group']}", figures["requests"].number(group["requests_a"])]
        for key in ("served_share", "mean_wait_s"):
            cells += [figures[key].number(group[f"{key}_{side}"]) for side in "ab"]
            cells.append(figures[key].signed(group[f"{key}_difference"]))
        rows.append(cells)
    return rows


def _map_data(places: PlaceDifferences) -> Json:
    zones = places.zones
    roads = places.roads
    vehicles = "all_vehicles" if "all_vehicles_a" in roads else "fleet_vehicles"
    before, after = (packed(np.rint(roads[f"{vehicles}_{side}"].fillna(0))) for side in "ab")
    return {
        "roads": road_data(places.run_map),
        "zones": {"ids": zones.index.tolist()} | {name: numbers(column) for name, column in zones.items()},
        "roadChanges": {"baseline": before, "cars": after},
    }
