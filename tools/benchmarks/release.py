"""This checkout against the last release, in turns, so that the machine's drift falls on both."""

import subprocess
from pathlib import Path
from typing import Any

from measure import Cost, bridge_cost, median

RELEASE = "37819f4"
_ROOT = Path(__file__).parents[2]
_TURNS = 2
_AN_HOUR = {"time.start": "08:00", "time.end": "09:00"}
_ALL_BOOKED = {
    "service.stops": "doors",
    "fleet.seats": 4,
    "dispatch.policy": "insertion",
    "reposition.policy": "none",
    "demand.booked_share": 1.0,
    "sumo.model": "none",
    "output.report": False,
}
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "austin": ("austin", {}),
    "an hour of manhattan-pool": ("manhattan-pool", _AN_HOUR),
    "an hour of manhattan": ("manhattan", _AN_HOUR),
    "1,200 bookings": ("demo", _ALL_BOOKED | {"fleet.size": 200, "demand.count": 1200}),
    "12,000 bookings": ("demo", _ALL_BOOKED | {"fleet.size": 2000, "demand.count": 12_000}),
}


def against_release(folder: Path) -> None:
    (old := folder / RELEASE).mkdir(exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=_ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
    sides = [
        {
            "PYTHONSAFEPATH": "1",  # or the working directory's package would be the one that runs
            "PYTHONPATH": str(code),
            "BRIDGE_CACHE": str(folder / f"cache-{code.name}"),
            "NUMBA_CACHE_DIR": str(folder / f"numba-{code.name}"),
        }
        for code in (_ROOT, old)
    ]
    for name, (scenario, settings) in CASES.items():
        first, *turns = (
            [bridge_cost("run", scenario, folder / "run", settings, env) for env in sides] for _ in range(1 + _TURNS)
        )
        if name == "austin":
            _compare("a first run of austin", [first])
        _compare(name, turns)


def _compare(name: str, turns: list[list[Cost]]) -> None:
    ours, released = (median(side) for side in zip(*turns, strict=True))
    ratios = ", ".join(f"{new.wall_s / old.wall_s:.2f}" for new, old in turns)
    print(
        f"{name}: {ours.wall_s:.1f} s and {ours.peak_mb:,.0f} MB; {RELEASE} {released.wall_s:.1f} s and "
        f"{released.peak_mb:,.0f} MB; ratio {ours.wall_s / released.wall_s:.2f} (by turn: {ratios}; "
        f"in processor time {ours.cpu_s:.1f} s and {released.cpu_s:.1f} s)."
    )
