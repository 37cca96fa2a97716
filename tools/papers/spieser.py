"""Spieser and others: the four panels of Figures 1 to 4. The paper gives curves, and no numbers."""

from papers.common import MILES_PER_KM, Finished, by_fleet, mean, plot_against_fleet, table


def blocks(study: Finished) -> dict[str, str]:
    runs = study.runs
    figures = {
        "Walk-aways (%)": (100 * (1 - runs["served_share"]), 1),
        "Utilisation (%)": (100 * runs["utilisation"], 1),
        "Empty miles": (runs["empty_km"] * MILES_PER_KM, 0),
        "Operating cost": (runs["operating_cost"], 0),
    }
    runs = runs.assign(**{name: values for name, (values, _) in figures.items()})
    with study.picture(len(figures)) as panels:
        for axes, name in zip(panels, figures, strict=True):
            plot_against_fleet(axes, runs, name, name)
    rows = [
        [fleet, case, *(mean(group[name], digits) for name, (_, digits) in figures.items())]
        for fleet, case, group in by_fleet(runs)
    ]
    link = study.link("Walk-aways, utilisation, empty miles and cost against the fleet")
    return {"table": f"{link}\n\n{table(['Fleet', 'Policy', *figures], rows, 2)}"}
