"""The report of one run."""

from pathlib import Path

from bridge.report import charging, city, equilibrium, real_road, run_charts, run_tables
from bridge.report.charts import GREY
from bridge.report.figures import figures_in
from bridge.report.groups import MEASURES, group_sections
from bridge.report.kerb_map import kerb_map
from bridge.report.modes import modes_section
from bridge.report.page import write_page
from bridge.report.playback import map_data, packed, purposes_on_the_map, unit_data
from bridge.report.tiles import tile_rows
from bridge.report.timeline import Timeline
from bridge.report.transit import transit_section
from bridge.results.agency import is_an_agencys
from bridge.results.by_zone import counted_requests, requests_by_zone
from bridge.results.run import Result, RunMap
from bridge.scenario.schema import Scenario


def write_run_report(result: Result, run_map: RunMap, scenario: Scenario) -> Path:
    summary = result.summary
    if not is_an_agencys(scenario.economics):
        summary = {key: value for key, value in summary.items() if key != "agency"}
    timeline = Timeline(**summary["period"])
    figures = figures_in(scenario.economics.unit)
    by_zone = requests_by_zone(result)
    by_zone["unserved"] -= by_zone.get("declined", 0)  # they were offered a ride
    has_plan = bool(summary.get("plan"))
    transit = transit_section(result, run_map)
    modes = modes_section(result)
    charts = [
        *([modes.chart] if modes else []),
        *(transit.charts if transit else []),
        run_charts.fleet_states(result, timeline),
        run_charts.requests_over_time(result, timeline),
        *run_charts.waits(result),
        *run_charts.worst_zones(result, by_zone),
        *equilibrium.charts(summary, scenario.traffic.gap),
        *real_road.charts(result, timeline),
        *charging.charts(result, timeline, scenario.charging),
        *(run_charts.plan_beside_run(result, timeline, scenario.plan.step_s) if has_plan else []),
    ]
    groups = group_sections(result, run_map, figures)
    kerbs = kerb_map(result, run_map, at_lots=scenario.service.stops == "lots")
    times_s = counted_requests(result)["time"]  # the map opens at the middle request, when there is something to see
    states = [*purposes_on_the_map(summary).values(), ("Standing", GREY)]
    states += [] if result.sites.empty else [charging.TO_A_SITE, charging.QUEUEING, charging.CHARGING]
    data = map_data(result, run_map, timeline) | {
        "charts": {chart.name: chart.figure() for chart in charts},
        "zones": {"ids": result.zones["zone"].astype(str).tolist()}
        | {column: packed(by_zone[column]) for column in ("requests", "unserved")},
        "clock": {
            "begin": timeline.begin_s,
            "start": timeline.start_s,
            "opening": int(times_s.iloc[len(times_s) // 2]) if len(times_s) else timeline.start_s,
            "stopped": timeline.stopped_s,
            "midnight": timeline.midnight_s,
            "hasDays": timeline.has_days,
        },
        "areas": {f"area-map-{number}": section.areas for number, section in enumerate(groups, 1) if section.areas},
        "transit": transit and transit.data,
        "speeds": city.speeds(run_map),
        "roadChanges": city.road_changes(result, run_map),
        "kerbLayers": kerbs.layers,
        "colours": [colour for _, colour in states],
        "unit": unit_data(scenario.economics),
    }
    name = result.folder.resolve().name
    return write_page(
        result.folder / "report.html",
        "run.html",
        [
            "charts.js",
            "roads.js",
            "map.js",
            "fleet.js",
            "sites.js",
            "city.js",
            "transit.js",
            "run.js",
            "transit_gains.js",
            "groups.js",
            "kerbs.js",
        ],
        data,
        title=": ".join(filter(None, [name, scenario.description.removesuffix(".")])),
        tab_title=f"{name}: {run_tables.what_was_run(scenario, summary)}",
        settings=run_tables.settings(scenario, summary, timeline),
        summary=summary,
        stopped=timeline.name(timeline.stopped_s),
        tile_rows=tile_rows(summary, figures),
        states=states,
        fleet=data["fleet"],
        has_service_area=bool(data["serviceArea"]),
        slow_roads=city.SLOW_ROADS if data["speeds"] else [],
        comparison=city.comparison(summary, figures),
        has_road_changes=bool(data["roadChanges"]),
        charts={chart.name: chart for chart in charts},
        plan=run_tables.plan_table(result, figures, timeline, scenario.plan.step_s) if has_plan else None,
        plans_many_days=scenario.plan.method == "stochastic",
        has_warm_up=timeline.begin_s < timeline.start_s,
        bookings=run_tables.bookings_table(summary, figures),
        transit=transit,
        modes=modes,
        groups=groups,
        group_headings=[figures[key].title for key in MEASURES],
        kerbs=kerbs,
        details=run_tables.details(summary, figures),
    )
