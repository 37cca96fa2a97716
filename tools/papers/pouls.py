"""Pouls, Meyer and Ahuja: Figures 4 to 6 and 8, and the averages that the text gives of them."""

from bridge.units import HOUR_S
from papers.common import Finished, by_fleet, mean, number, plot_against_fleet, table

REJECTED, WAIT, DRIVING = "Rejected (%)", "Wait (s)", "Hours driven a vehicle"
PERFECT, NAIVE = "FDR, perfect", "FDR, naive"
CHANGES = (  # of a case against another, in a figure; the paper's mean change
    (PERFECT, "REACT", REJECTED, -1.5),
    (PERFECT, "REACT", WAIT, -13.2),
    (PERFECT, "REACT", DRIVING, 2.1),
    (NAIVE, PERFECT, REJECTED, 0.06),
    (NAIVE, PERFECT, WAIT, 0.2),
)
_CHANGE_NAMES = {REJECTED: "Rejections (points)", WAIT: "Wait (%)", DRIVING: "Driving time (%)"}


def blocks(study: Finished) -> dict[str, str]:
    runs = study.runs
    driven_s = [_driven_s(study, *run) for run in zip(runs["run"], runs["period.start_s"], strict=True)]
    figures = {REJECTED: 100 * (1 - runs["served_share"]), WAIT: runs["mean_wait_s"]}
    runs = runs.assign(**figures, **{DRIVING: driven_s / runs["fleet"] / HOUR_S})
    digits = {REJECTED: 1, WAIT: 0, DRIVING: 2}
    with study.picture(len(digits)) as panels:
        for axes, name in zip(panels, digits, strict=True):
            plot_against_fleet(axes, runs, name, name)
    rows = [
        [fleet, case, *(mean(group[name], digits[name]) for name in digits)] for fleet, case, group in by_fleet(runs)
    ]

    means, changes = runs.groupby("case")[list(digits)].mean(), []
    for case, other, name, papers in CHANGES:
        ours, theirs = means.at[case, name], means.at[other, name]
        change = ours - theirs if name == REJECTED else 100 * (ours / theirs - 1)
        changes.append([f"{case} against {other}", _CHANGE_NAMES[name], number(papers, 2, "+"), number(change, 2, "+")])
    link = study.link("Rejections, waits and driving time against the fleet")
    return {
        "changes": table(["Mean over the fleets", "Change in", "Paper", "Ours"], changes, 2),
        "table": f"{link}\n\n{table(['Fleet', 'Policy', *digits], rows, 2)}",
    }


def _driven_s(study: Finished, run: str, start_s: float) -> float:
    legs = study.run_table(run, "legs")
    return float((legs["arrive_s"] - legs["depart_s"])[legs["depart_s"] >= start_s].sum())
