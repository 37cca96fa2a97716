"""How much faster a study is with two workers than with one. Run it on an idle machine with two cores or more.

python tools/benchmarks/workers.py [SCENARIO] [--seeds N]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 1.7


def sweep_s(study: Path, out: Path, *options: str) -> float:
    """The whole command's wall time, with its start, its table and its report."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "bridge", "sweep", str(study), "--out", str(out), *options]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="austin")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    scenario = Path(arguments.scenario)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = folder / "workers.toml"
        named = str(scenario.absolute()) if scenario.exists() else arguments.scenario
        study.write_text(f"scenario = {json.dumps(named)}\nseeds = {arguments.seeds}\n", encoding="utf-8")
        sweep_s(study, folder / "warm", "--seeds", "1")  # fills the cache, so that neither side pays for it
        one_s, two_s = (sweep_s(study, folder / jobs, "--jobs", jobs) for jobs in ("1", "2"))
    print(f"{arguments.seeds} runs of {arguments.scenario}, with a warm cache")
    print(f"one worker   {one_s:6.1f} s")
    print(f"two workers  {two_s:6.1f} s")
    print(f"speed-up     {one_s / two_s:6.2f}   (target {TARGET})")


if __name__ == "__main__":
    main()
