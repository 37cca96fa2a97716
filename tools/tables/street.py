"""Two real SUMO scenarios in the mesoscopic and in the microscopic model. `BRIDGE_DATA` must hold their files."""

from pathlib import Path

import tomli_w

from .common.data import data_folder
from .common.markdown import mean, table
from .common.registry import remakes
from .common.work import Work

SETTINGS = {
    "demand.share": 0.05,
    "zones.count": 4,
    "fleet.size": 30,
    "service.stops": "doors",
    "service.boarding_s": 30,
    "traffic.predict": False,
    "traffic.emissions": True,
    "time.clear_s": 1800,
    "output.report": False,
}
MODELS = {
    "Meso": {},
    "Micro": {"sumo.model": "micro"},
    "Micro, on the lane": {"sumo.model": "micro", "service.kerb": "lane"},
}


@remakes("street.md")
def meso_and_micro(work: Work) -> str:
    """Pasubio and Wildau in meso, in micro, and with boarding on the lane."""
    rows = []
    for name, scenario in _scenarios(work.folder / "street").items():
        for model, runs in work.runs(scenario, MODELS, seeds=3).items():
            figures = [
                mean(100 * runs["on_time_share"]),
                mean(runs["mean_ride_s"]),
                mean(runs["traffic.private_delay_s"]),
                mean(1000 * runs["emissions.co2_kg"] / runs["traffic.total_km"]),
                mean(1e6 * runs["emissions.nox_kg"] / runs["traffic.total_km"]),
            ]
            rows.append([name, model, *figures, f"{runs['teleports'].sum():,.0f}"])
    header = ["Scenario", "Model", "On time (%)", "Ride, s", "A car's delay, s", "CO2, g/km", "NOx, mg/km", "Teleports"]
    return table(header, rows, text_columns=2)


def _scenarios(folder: Path) -> dict[str, Path]:
    data = data_folder("formats/sumo")
    folder.mkdir(parents=True, exist_ok=True)
    wildau = folder.absolute() / "wildau.sumocfg"
    files = f'<n value="{data}/wildau/Netzmodell2.net.xml"/><r value="{data}/wildau/flows_SUMOV2.2.rou.xml"/>'
    wildau.write_text(f"<configuration>{files}</configuration>", encoding="utf-8")
    quarters = {"Pasubio": (data / "pasubio/run.sumocfg", "00:00", "00:15"), "Wildau": (wildau, "15:00", "15:15")}
    scenarios = {}
    for name, (config, start, end) in quarters.items():
        own = {"network.file": str(config), "demand.file": str(config), "time.start": start, "time.end": end}
        scenarios[name] = folder.absolute() / f"{name.lower()}.toml"
        lines = (f"{key} = {tomli_w.dumps({'v': value})[4:]}" for key, value in (SETTINGS | own).items())
        scenarios[name].write_text("".join(lines), encoding="utf-8")
    return scenarios
