"""This checkout against a released commit, in turns, so that the machine's drift falls on both."""

import subprocess
from pathlib import Path

from measure import Cost, bridge_cost, median, warm_up

RELEASE = "3335c4a"
_ROOT = Path(__file__).parents[2]
_TURNS = {"austin": 5, "manhattan-pool": 5}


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
    out = folder / "run"
    _compare("a first run of austin", [[bridge_cost("run", "austin", out, env=env) for env in sides]])
    for env in sides:
        warm_up("manhattan-pool", {}, out, env)
    for scenario, turns in _TURNS.items():
        _compare(scenario, [[bridge_cost("run", scenario, out, env=env) for env in sides] for _ in range(turns)])


def _compare(name: str, turns: list[list[Cost]]) -> None:
    ours, released = (median(side) for side in zip(*turns, strict=True))
    ratios = ", ".join(f"{new.wall_s / old.wall_s:.2f}" for new, old in turns)
    print(
        f"{name}: {ours.wall_s:.1f} s and {ours.peak_mb:,.0f} MB; {RELEASE} {released.wall_s:.1f} s and "
        f"{released.peak_mb:,.0f} MB; ratio {ours.wall_s / released.wall_s:.2f} (by turn: {ratios})."
    )
