"""The report of a study."""

from collections.abc import Container
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from bridge.report.charts import Chart, Json
from bridge.report.estimates import CONFIDENCE, SERVICE_REWARD, estimate, paired, value_of_information
from bridge.report.figures import Figure, counted, figures_in
from bridge.report.page import write_page
from bridge.report.study_notices import grouped_warnings, seed_warnings, shared_settings, warnings_of_runs
from bridge.report.study_runs import StudyTable, breaks_promises, read_study
from bridge.report.study_views import Arrangement, Estimates, lines_along, plot_in_view, plot_lines, views, with_margin

_SERVICE = ["served_share", "on_time_share"]
_PLOTTED = [*_SERVICE, "profit", "mean_wait_s", "empty_km", "utilisation", "relocations", "walked_away", "fleet"]
_COMPARED = [*_SERVICE, "profit", "mean_wait_s", "empty_km"]
_TABLED = ["fleet", *_SERVICE, "mean_wait_s", "empty_km", "empty_share", "profit", "operating_cost"]
_OF_POOLING = ["occupancy", "mean_detour", "saved_share"]
_OF_AN_AGENCY = ["agency.cost_per_ride", "agency.subsidy_per_ride"]
_OF_THE_CITY = ["km_change", "hours_change", "delay_change_h"]


def write_study_report(folder: Path) -> Path:
    study = read_study(folder)
    page = _Page(study, folder)
    has_results = any(len(runs) for runs in study.done.values())
    shown = [
        (view.name, page.sections(view, number), page.baseline_names(view))
        for number, view in enumerate(views(study) if has_results else [])
    ]
    charts = [chart for _, sections, _ in shown for section in sections.values() for chart in section]
    left_out = study.runs[study.runs["status"] != "done"]
    is_full_grid = len(study.runs) == len(study.combinations) * len(study.seeds)
    sizes = [len(runs) for runs in study.done.values() if len(runs)]
    return write_page(
        folder / "report.html",
        "study.html",
        ["charts.js", "study.js"],
        {"charts": {chart.name: chart.figure() for chart in charts}, "chartHeight": 290},
        title=study.title,
        description=study.description,
        settings=[
            *(f"scenario: {name}" for name in study.scenarios),
            counted(len(study.runs), "run"),
            counted(len(study.combinations), "combination"),
            ("" if is_full_grid else "up to ") + counted(len(study.seeds), "seed"),
        ],
        generated=bool(study.runs["generated"].any()),
        generated_trips=bool(study.runs["generated_trips"].any()),
        fewest_seeds=min(sizes, default=0),
        most_seeds=max(sizes, default=0),
        confidence=f"{CONFIDENCE:.0%}",
        views=shown,
        headings=["Combination", "Runs", *(page.figures[key].title for key in page.tabled)],
        rows=[(page.row(combination), [page.links(combination)]) for combination in study.done],
        pair_headings=[
            "Combination",
            "Against",
            "Seeds",
            *(_as_difference(page.figures[key]).title for key in page.tabled),
        ],
        pairings={name: page.pair_rows(pairs) for name, pairs in study.pairings.items()} if has_results else {},
        warnings=seed_warnings(study) + grouped_warnings(warnings_of_runs(folder, study), len(study.runs)),
        shared_settings=shared_settings(folder, study),
        run_count=len(study.runs),
        left_out=[(study.name(run["combination"]), run) for _, run in left_out.iterrows()],
    )


class Link(NamedTuple):
    """From the study's page to one of its runs."""

    text: str
    address: str


def _as_difference(figure: Figure) -> Figure:
    return replace(figure, unit="% points") if figure.unit == "%" else figure


class _Page:
    """The estimates of a study, and the charts of them."""

    def __init__(self, study: StudyTable, folder: Path) -> None:
        self.folder = folder
        self.study = study
        self.figures = figures_in(study.unit)
        self.hidden = set() if breaks_promises(study.runs) else {"on_time_share"}
        self.hidden |= {"profit"} if study.has_agency else set()
        self.tabled = [key for key in _TABLED if key not in self.hidden]
        self.tabled += _OF_POOLING if (study.runs["pooled_share"] > 0).any() else []
        self.city = _OF_THE_CITY if study.runs["km_change"].notna().any() else []
        self.tabled += ["mean_journey_s"] if "walking.mean_access_m" in study.runs.dropna(axis=1, how="all") else []
        self.agency = _OF_AN_AGENCY if study.has_agency else []
        self.tabled += self.agency + self.city
        self.means = {
            key: {combination: estimate(runs[key]) for combination, runs in study.done.items()}
            for key in {
                *_PLOTTED,
                *_TABLED,
                *_OF_POOLING,
                *_OF_THE_CITY,
                *_OF_AN_AGENCY,
                "mean_journey_s",
                "spieser_cost",
            }
        }
        pairs = {ours: (study.done[ours], study.done[theirs]) for ours, theirs in study.baselines.items()}
        self.differences = {key: {ours: paired(*pair, key) for ours, pair in pairs.items()} for key in _COMPARED}
        self.information = {ours: value_of_information(*pair) for ours, pair in pairs.items()}

    def row(self, combination: int) -> list[str]:
        cells = [with_margin(self.figures[key], self.means[key][combination]) for key in self.tabled]
        return [self.study.name(combination), str(len(self.study.done[combination])), *cells]

    def links(self, combination: int, seeds: Container[int] | None = None) -> list[Link]:
        """To each run's own report where it has one, else to its folder."""
        runs = self.study.done[combination]
        return [
            Link(
                str(seed),
                f"runs/{quote(run)}/" + "report.html" * (self.folder / "runs" / run / "report.html").is_file(),
            )
            for seed, run in zip(runs["seed"], runs["run"], strict=True)
            if seeds is None or seed in seeds
        ]

    def pair_rows(self, pairs: dict[int, int]) -> list[tuple[list[str], list[list[Link]]]]:
        """A row of differences for each pair, and the links to the runs of its two sides."""
        study, rows = self.study, []
        for ours, theirs in sorted(pairs.items()):
            seeds = set(study.done[ours]["seed"]) & set(study.done[theirs]["seed"])
            differences = (
                with_margin(self.figures[key], paired(study.done[ours], study.done[theirs], key), is_signed=True)
                for key in self.tabled
            )
            cells = [study.name(ours), study.name(theirs), str(len(seeds)), *differences]
            rows.append((cells, [self.links(ours, seeds), self.links(theirs, seeds)]))
        return rows

    def baseline_names(self, view: Arrangement) -> list[str]:
        study = self.study
        baselines = (study.baselines[each] for each in view.combinations if each in study.baselines)
        return list(dict.fromkeys(study.name(baseline, without=study.condition_keys) for baseline in baselines))

    def sections(self, view: Arrangement, number: int) -> dict[str, list[Chart]]:
        sections = {"figures": self._figures(view), "trade-offs": self._trade_offs(view), "pairs": self._pairs(view)}
        return {
            heading: [replace(chart, name=f"{chart.name.replace('_', '-')}-{number + 1}") for chart in charts]
            for heading, charts in sections.items()
        }

    def _figures(self, view: Arrangement) -> list[Chart]:
        return [
            Chart(figure.key, figure.name, "", *plot_in_view(self.study, view, figure, self.means[figure.key]))
            for figure in self._worth_drawing(self.city + self.agency + _PLOTTED, view)
        ]

    def _worth_drawing(self, keys: list[str], view: Arrangement) -> list[Figure]:
        """Not a figure that is 0 throughout, nor a fleet that is one size or is the axis itself."""
        figures = []
        for key in keys:
            means = {self.means[key][each].mean for each in view.combinations if self.means[key][each].size}
            tells_nothing = means <= {0} or (key == "fleet" and (view.key == "fleet.size" or len(means) == 1))
            if key == "served_share" or not (tells_nothing or key in self.hidden):
                figures.append(self.figures[key])
        return figures

    def _trade_offs(self, view: Arrangement) -> list[Chart]:
        by_fleet = {
            name: sorted(line, key=lambda combination: self.means["fleet"][combination].mean)
            for name, line in lines_along(self.study, "fleet.size", view.combinations).items()
        }
        return [
            Chart(
                "service-against-empty",
                "Service against empty distance",
                "Higher and further left is better.",
                *self._against(view.lines, "empty_km", "served_share"),
            ),
            Chart(
                "operating-cost",
                "Operating cost against fleet size",
                "The cost of the vehicles, of all their driving, and of any energy.",
                *self._against(by_fleet, "fleet", "operating_cost"),
            ),
            Chart(
                "spieser-cost",
                "Spieser's cost against fleet size",
                "The cost of the vehicles and of empty driving, plus the lost fares of unserved riders "
                "(Spieser et al. 2015). It leaves out the loaded driving. Lower is better.",
                *self._against(by_fleet, "fleet", "spieser_cost"),
            ),
        ]

    def _against(self, lines: dict[str, list[int]], x: str, y: str) -> tuple[list[Json], Json]:
        return plot_lines(self.study, lines, (self.figures[x], self.means[x]), (self.figures[y], self.means[y]))

    def _pairs(self, view: Arrangement) -> list[Chart]:
        if not self.study.baselines.keys() & set(view.combinations):
            return []
        charts = []
        for figure in self._worth_drawing(_COMPARED, view):
            change = replace(_as_difference(figure), name="Difference")
            plot = self._from_zero(view, change, self.differences[figure.key])
            charts.append(Chart(f"paired-{figure.key}", f"{figure.name}: difference from the baseline", "", *plot))
        caption = (
            f"The relative gain over the baseline in the objective of Dandl et al. (2019): {SERVICE_REWARD:g} for each "
            "served request, plus the fares, less the cost of driving. 0.5 is a gain of 50%. There is none where the "
            "baseline's objective is not positive."
        )
        figure = self.figures["value_of_information"]
        return [*charts, Chart(figure.key, figure.name, caption, *self._from_zero(view, figure, self.information))]

    def _from_zero(self, view: Arrangement, figure: Figure, values: Estimates) -> tuple[list[Json], Json]:
        traces, layout = plot_in_view(self.study, view, figure, values)
        layout["yaxis" if view.key else "xaxis"]["rangemode"] = "tozero"
        return traces, layout
