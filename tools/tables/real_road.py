"""A real scenario's flows beside its traffic counts."""

import tomli_w

from .common.data import data_folder
from .common.registry import remakes
from .common.work import Work, run_table


@remakes("real-road.md")
def wildau_counts(work: Work) -> str:
    """Wildau's own flows against its counts. It needs BRIDGE_DATA."""
    wildau = data_folder("formats/sumo/wildau")
    (folder := work.folder / "wildau").mkdir(parents=True, exist_ok=True)
    (folder / "trips.csv").write_text("time,from_edge,to_edge\n54000,27149243,880137010\n", encoding="utf-8")
    scenario = {
        "time": {"start": "15:00", "end": "16:00"},
        "network": {"file": str(wildau / "Netzmodell2.net.xml")},
        "zones": {"count": 4},
        "demand": {"file": "trips.csv"},  # a run needs a request, though no vehicle serves it
        "fleet": {"size": 0},
        "service": {"stops": "doors"},
        "traffic": {
            "background": str(wildau / "flows_SUMOV2.2.rou.xml"),
            "counts": str(wildau / "edgedata-file_Wildau.xml"),
            "predict": False,
        },
    }
    (folder / "scenario.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    run = work.runs(folder / "scenario.toml", {"alone": {}})["alone"].iloc[0]
    geh = run_table(run["folder"], "counts")["geh"]
    return f"Over its {len(geh)} counts, the largest GEH is {geh.max():.1f}, and R² is {run['counts.r2']:.3f}."
