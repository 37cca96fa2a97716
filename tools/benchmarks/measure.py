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


def bridge_cost(
    command: str, scenario: object, out: Path, settings: dict[str, Any] | None = None, env: dict[str, str] | None = None
) -> Cost:
    sets = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={json.dumps(value)}")]
    env = warm_environment() | (env or {})
    return cost_of([sys.executable, "-m", "bridge", command, scenario, "--out", out, *sets], env)


def sumo_cost(configuration: Path, *options: object) -> Cost:
    return cost_of([program("sumo"), "-c", configuration, *options], environment())


def summary_of(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))
