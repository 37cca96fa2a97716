"""How much faster a study is with two workers than with one. Run it on an idle machine with two cores or more.

python tools/benchmarks/workers.py [STUDY_FILE] [--seeds N] [--rounds N]

The default study is at doors. A run at lots solves its hindsight on a second core, which helps a lone worker.
Where two workers need more CPU time than one, the machine's cores slow each other down.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from measure import Cost, cost_of, warm_environment

TARGET = 1.7
MORNINGS = """
scenario = "bloomington"
set = { "time.start" = "06:00", "time.end" = "10:00" }
"""


def sweep_cost(study: Path, out: Path, *options: str) -> Cost:
    """The whole command, with its start, its table and its report."""
    return cost_of([sys.executable, "-m", "bridge", "sweep", study, "--out", out, *options], warm_environment())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", type=Path)
    parser.add_argument("--seeds", default="6")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = arguments.study or folder / "mornings.toml"
        if not arguments.study:
            study.write_text(MORNINGS, encoding="utf-8")
        sweep_cost(study, folder / "warm", "--seeds", "1")  # fills the cache, so that neither side pays for it
        speed_ups = []
        for turn in range(arguments.rounds):  # in turns, since a shared machine's speed drifts
            one, two = (
                sweep_cost(study, folder / f"{turn}-{jobs}", "--jobs", jobs, "--seeds", arguments.seeds)
                for jobs in ("1", "2")
            )
            speed_ups.append(one.wall_s / two.wall_s)
            print(
                f"one worker {one.wall_s:.1f} s ({one.cpu_s:.0f} s of CPU), "
                f"two workers {two.wall_s:.1f} s ({two.cpu_s:.0f} s of CPU): {speed_ups[-1]:.2f}",
                flush=True,
            )
    print(f"median speed-up {statistics.median(speed_ups):.2f} (target {TARGET})")


if __name__ == "__main__":
    main()
