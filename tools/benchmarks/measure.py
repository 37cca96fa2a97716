"""Timing whole commands, as a user would meet them. Needs Linux or macOS."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from bridge.sumo_programs import environment, program


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def cost_of(command: Sequence[object], env: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began
        if status:
            log.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{log.read()[-2000:]}")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def median(costs: Sequence[Cost]) -> Cost:
    wall_s, cpu_s, peak_mb = zip(*map(astuple, costs), strict=True)
    return Cost(statistics.median(wall_s), statistics.median(cpu_s), max(peak_mb))


def warm_environment() -> dict[str, str]:
    """A warm cache holds Python's bytecode too."""
    return os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


def _command(command: str, scenario: object, settings: dict[str, Any] | None) -> list[object]:
    sets = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={json.dumps(value)}")]
    return [sys.executable, "-m", "bridge", command, scenario, *sets]


def bridge_cost(
    command: str, scenario: object, out: Path, settings: dict[str, Any] | None = None, env: dict[str, str] | None = None
) -> Cost:
    return cost_of([*_command(command, scenario, settings), "--out", out], warm_environment() | (env or {}))


def warm_up(scenario: object, settings: dict[str, Any], out: Path, env: dict[str, str] | None = None) -> None:
    """For a run too long to make for nothing: a short one compiles the code, and `check` reads the day."""
    short = {"time.start": "09:00", "time.end": "09:01"} | ({} if isinstance(scenario, str) else {"demand.count": 300})
    bridge_cost("run", scenario, out, settings | short, env)
    cost_of(_command("check", scenario, settings), warm_environment() | (env or {}))


def sumo_cost(configuration: Path, *options: object) -> Cost:
    return cost_of([program("sumo"), "-c", configuration, *options], environment())


def summary_of(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def against_replay(name: str, scenario: object, settings: dict[str, Any], repeats: int, folder: Path) -> None:
    """The whole command with a warm cache, against SUMO replaying its drives with the same options."""
    if scenario in ("austin", "austin-real-traffic"):
        bridge_cost("run", scenario, folder, settings)  # which makes its plan
    else:
        warm_up(scenario, settings, folder)
    pairs = [
        (bridge_cost("run", scenario, folder, settings), sumo_cost(folder / "sumo" / "replay.sumocfg"))
        for _ in range(repeats)
    ]
    ours, replay = (median(side) for side in zip(*pairs, strict=True))
    summary, ratios = summary_of(folder), ", ".join(f"{run.wall_s / plain.wall_s:.2f}" for run, plain in pairs)
    print(
        f"{name}: {ours.wall_s:.1f} s and {ours.peak_mb:,.0f} MB; replay {replay.wall_s:.1f} s; "
        f"ratio {ours.wall_s / replay.wall_s:.2f} (by pair: {ratios}; in processor time {ours.cpu_s:.1f} s and "
        f"{replay.cpu_s:.1f} s). {summary['requests']:,} requests, "
        f"{summary['served_share']:.1%} served, {summary['on_time_share']:.1%} on time; "
        f"report {(folder / 'report.html').stat().st_size / 1e6:.1f} MB."
    )
