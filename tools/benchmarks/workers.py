"""How much faster a study is with two workers than with one. Run it on an idle machine with two cores or more.

python tools/benchmarks/workers.py [STUDY_FILE] [--rounds N]

The default study's runs keep to one core. A run at lots solves its hindsight on a second, which flatters the single worker.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 1.7
MORNINGS = """
scenario = "bloomington"
seeds = 6
set = { "time.start" = "06:00", "time.end" = "10:00" }
"""


def sweep_s(study: Path, out: Path, *options: str) -> float:
    """The whole command's wall time, with its start, its table and its report."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "bridge", "sweep", str(study), "--out", str(out), *options]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = arguments.study or folder / "mornings.toml"
        if not arguments.study:
            study.write_text(MORNINGS, encoding="utf-8")
        sweep_s(study, folder / "warm", "--seeds", "1")  # fills the cache, so that neither side pays for it
        speed_ups = []
        for turn in range(arguments.rounds):  # in turns, since a shared machine's speed drifts
            one_s, two_s = (sweep_s(study, folder / f"{turn}-{jobs}", "--jobs", jobs) for jobs in ("1", "2"))
            speed_ups.append(one_s / two_s)
            print(f"one worker {one_s:.1f} s, two workers {two_s:.1f} s: {speed_ups[-1]:.2f}", flush=True)
    print(f"median speed-up {statistics.median(speed_ups):.2f} (target {TARGET})")


if __name__ == "__main__":
    main()
