"""Spieser and others: the four panels of Figures 1 to 4. The paper gives curves, and no numbers."""

from .common.markdown import MILES_PER_KM, lateness
from .common.pictures import link, picture, plot_against_fleet
from .common.registry import remakes
from .common.work import Work


@remakes("results.md")
def spieser(work: Work) -> dict[str, str]:
    """Spieser's four policies on 40 hubs."""
    study = work.study("spieser")
    runs = study.runs
    figures = {
        "Walk-aways (%)": 100 * (1 - runs["served_share"]),
        "Utilisation (%)": 100 * runs["utilisation"],
        "Empty miles": runs["empty_km"] * MILES_PER_KM,
        "Operating cost": runs["spieser_cost"],
    }
    with picture(study, len(figures)) as panels:
        for axes, name in zip(panels, figures, strict=True):
            plot_against_fleet(axes, runs.assign(**figures), name, name)
    image = link(study, "Walk-aways, utilisation, empty miles and cost against the fleet")
    return {"extent": study.extent() + lateness(runs), "picture": image}
