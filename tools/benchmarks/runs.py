"""Whole runs against plain SUMO. Run it alone on the machine, with the real data sets at hand.

python tools/benchmarks/runs.py [CASE ...] [--keep DIR]      # default: all of them
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from big_city import big_city
from first_run import against_later_runs
from measure import against_replay, bridge_cost, summary_of, warm_up
from release import against_release
from taxi_device import against_taxi_device

FLEETPY_CASE = {
    "time.start": "08:00",
    "time.end": "09:00",
    "demand.passengers": "one",
    "fleet.size": 900,
    "fleet.seats": 4,
    "service.max_wait_s": 300,
    "service.max_detour": 0.5,
    "service.boarding_s": 30,
    "reposition.policy": "none",
}

A_MILLION = {"demand.count": 1_000_000, "fleet.size": 3300}


def batches(folder: Path) -> None:
    """`trips` against `insertion` on FleetPy's case, in an evening hour too, and with bookings."""
    evening, booked = {"time.start": "19:00", "time.end": "20:00"}, {"demand.booked_share": 0.3}
    for policy in ("insertion", "trips"):
        warm_up("manhattan-pool", FLEETPY_CASE | booked | {"dispatch.policy": policy}, folder / policy)
        for name, own in (("08:00", {}), ("19:00", evening), ("booked", booked)):
            out = folder / f"{policy}-{name.replace(':', '')}"
            cost = bridge_cost("run", "manhattan-pool", out, FLEETPY_CASE | own | {"dispatch.policy": policy})
            summary = summary_of(out)
            print(
                f"{policy}, {name}: {cost.wall_s:.1f} s; {summary['requests']:,} requests, "
                f"{summary['served_share']:.2%} served, {summary['on_time_share']:.2%} on time. "
                f"Booked: {summary.get('booked')}"
            )


def tenfold(folder: Path) -> None:
    """Ten times the demand and the fleet, on the same roads."""
    bridge_cost("run", "austin", folder)
    summary = summary_of(folder)
    costs = []
    for factor in (1, 10):
        scaled = {
            "demand.count": round(factor * summary["inputs"]["trips_read"]),
            "fleet.size": factor * summary["fleet"],
        }
        costs.append(bridge_cost("run", "austin", folder, scaled))
        print(f"{factor} times austin: {costs[-1].wall_s:.1f} s, {summary_of(folder)['served_share']:.1%} served.")
    print(f"ten times austin: ratio {costs[1].wall_s / costs[0].wall_s:.1f}, {costs[1].peak_mb:,.0f} MB.")


def week(folder: Path) -> None:
    """The process's memory at each midnight of a week of `bloomington`, beside what the record holds by then."""
    import psutil

    import bridge
    from bridge.control.reposition.min_supply import MinSupply
    from bridge.units import DAY_S

    resident_mb = []

    class Watched(MinSupply):
        def reposition(self, view: bridge.View) -> object:
            if (view.now_s + view.scenario.reposition.period_s) % DAY_S == 0:
                resident_mb.append(psutil.Process().memory_info().rss / 1e6)
            return super().reposition(view)

    result = bridge.run("bloomington", {"time.days": 7}, repositioner=Watched, out=folder)
    tables_mb = sum((folder / name).stat().st_size for name in ("requests.csv", "legs.csv", "map.npz")) / 1e6
    print(
        f"a week of bloomington ({result.summary['requests']:,} requests): "
        f"{', '.join(f'{mb:.0f}' for mb in resident_mb)} "
        f"MB at the end of each day; its tables and routes take {tables_mb / 7:.0f} MB a day on disk."
    )


CASES: dict[str, Callable[[Path], None]] = {
    "austin": partial(against_replay, "austin", "austin", {}, 5),
    "manhattan": partial(against_replay, "manhattan", "manhattan", {}, 1),
    "manhattan-pool": partial(against_replay, "manhattan-pool", "manhattan-pool", {}, 1),
    "million": partial(against_replay, "a million requests", "manhattan-pool", A_MILLION, 1),
    "traffic": partial(against_replay, "austin-real-traffic", "austin-real-traffic", {}, 1),
    "batches": batches,
    "big": big_city,
    "first": against_later_runs,
    "fleetpy": partial(against_replay, "FleetPy's case", "manhattan-pool", FLEETPY_CASE, 3),
    "release": against_release,
    "taxi": against_taxi_device,
    "tenfold": tenfold,
    "week": week,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep each case's files under this folder")
    chosen = parser.parse_args()
    if unknown := set(chosen.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}")
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen.cases:
            folder = (chosen.keep or Path(scratch)).absolute() / name
            folder.mkdir(parents=True, exist_ok=True)
            CASES[name](folder)


if __name__ == "__main__":
    main()
