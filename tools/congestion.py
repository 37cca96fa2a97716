"""Measure what background traffic does to `austin-real`, and what the segment length and the model do to that.

    python tools/congestion.py [--cars 300000] [--set KEY=VALUE] [--out DIR] [CASE ...]

Prints the table of docs/traffic.md. Every case has the same fleet, requests and private cars.
"""

import argparse
import tempfile
import time
from pathlib import Path

import bridge
from bridge.results.run import Result
from bridge.scenario.load import parse_overrides

CASES: dict[str, dict[str, object]] = {
    "empty": {"traffic.background": 0},
    "500": {"sumo.segment_m": 500},
    "250": {"sumo.segment_m": 250},
    "100": {"sumo.segment_m": 100},
    "ltm": {"sumo.model": "ltm"},
    "blind": {"traffic.update_s": 0},
}


def figures(result: Result) -> dict[str, str]:
    summary, rides = result.summary, result.requests.query("status == 'served'")
    traffic, driven_s = summary["traffic"], rides.dropoff_s - rides.pickup_s
    ratio = rides.direct_s / driven_s
    return {
        "Ride, min": f"{driven_s.mean() / 60:.1f}",
        "Ride, km/h": f"{3.6 * rides.direct_m.sum() / driven_s.sum():.1f}",
        "direct_s / driven": f"{ratio.median():.3f}",
        "Median error": f"{(ratio - 1).abs().median():.1%}",
        "Served": f"{summary['served_share']:.1%}",
        "Teleports": f"{summary['teleports']:,}",
        "Fleet's delay, s": f"{traffic['fleet_delay_s']:.0f}",
        "Cars' delay, s": f"{traffic['private_delay_s'] or 0:.0f}",
        "Cars not arrived": f"{traffic['private_unfinished']:,}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; default: all")
    parser.add_argument("--cars", type=int, default=300_000)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--out", type=Path, help="keep the run folders here")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    shared = {"traffic.background": arguments.cars, "output.report": False} | parse_overrides(arguments.set)
    with tempfile.TemporaryDirectory() as scratch:
        for number, case in enumerate(arguments.cases or CASES):
            began_s = time.process_time()
            result = bridge.run("austin-real", shared | CASES[case], out=Path(arguments.out or scratch) / case)
            row = {"Case": case, **figures(result), "CPU, s": f"{time.process_time() - began_s:.0f}"}
            if not number:
                print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
            print(f"| {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    main()
