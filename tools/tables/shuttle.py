"""The worked example of a shuttle: its page's own commands are run."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from .common.markdown import code_blocks, number, table
from .common.registry import remakes
from .common.work import Work

_EXAMPLE = Path(__file__).parents[2] / "examples" / "shuttle-town"
_COMPARED = {
    "requests": ("Requests", 1, 1),
    "on_time_share": ("Served on time (%)", 100, 1),
    "mean_wait_s": ("Wait (min)", 1 / 60, 1),
    "mean_ride_s": ("Ride (min)", 1 / 60, 1),
    "walking.mean_access_m": ("Walk to the stop (m)", 1, 0),
    "walking.mean_egress_m": ("Walk from the stop (m)", 1, 0),
    "mean_journey_s": ("Journey, with walks and wait (min)", 1 / 60, 1),
    "agency.cost_per_ride": ("Cost of a ride", 1, 2),
}
"""Each figure's name, scale and digits."""


def run_commands(page: Path, folder: Path) -> None:
    shutil.copytree(_EXAMPLE, folder / "examples" / _EXAMPLE.name, dirs_exist_ok=True)
    for block in code_blocks(page, "sh"):
        for line in block.splitlines():
            subprocess.run([sys.executable, *shlex.split(line)[1:]], cwd=folder, check=True)


@remakes("shuttle.md")
def shuttle(work: Work) -> dict[str, str]:
    """A town's shuttle: its fleet, the cost of a ride, and doors against stops."""
    run_commands(work.docs / "shuttle.md", folder := work.folder / "shuttle")
    sized = json.loads((folder / "runs" / "sized" / "summary.json").read_bytes())
    figures = json.loads((folder / "runs" / "doors-or-stops" / "comparison.json").read_bytes())["figures"]
    agency = sized["agency"]
    size = (
        f"The answer is {sized['fleet']} vehicles. On the fourth day they serve {sized['on_time_share']:.1%} on time, "
        f"with {agency['rides_per_vehicle_h']:.1f} rides a vehicle hour. "
        f"A ride costs {agency['cost_per_ride']:.2f}, and needs a subsidy of {agency['subsidy_per_ride']:.2f}."
    )
    rows = [_row(figures[key], *look) for key, look in _COMPARED.items()]
    return {"size": size, "stops": table(["", "Doors", "Stops", "Difference, with its 95% interval"], rows)}


def _row(figure: dict[str, float | None], name: str, scale: float, digits: int) -> list[str]:
    def text(key: str, sign: str = "") -> str:
        return "" if (value := figure.get(key)) is None else number(scale * value, digits, sign)

    change = f"{text('difference', '+')} ({text('low', '+')} to {text('high', '+')})" if "low" in figure else ""
    return [name, text("a"), text("b"), change]
