"""The time, memory and gap of planning on `austin`, against their targets.

python tools/benchmarks/planning.py [sampled stochastic every-taz]

Each plan is solved in a process of its own, with the inputs read and the compiled code loaded. Runs on Linux and macOS.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NoReturn

from bridge.planning.planner import make_plan
from bridge.preparation.fleet_plan import planning_skims
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario

CASES: dict[str, tuple[dict[str, object], str]] = {
    "sampled": ({}, "3 s"),
    "stochastic": ({"plan.method": "stochastic"}, "120 s, gap 0.5%"),
    "every-taz": ({"zones.count": 0}, "300 s, gap 0.5%, 4 GB"),
}


def no_trials(*_: object) -> NoReturn:
    raise AssertionError("these plans are sized by the model")


def timed_plan(name: str, overrides: dict[str, object]) -> str:
    inputs = read_inputs(load_scenario(name, overrides), silent)
    skims = planning_skims(inputs)
    began_s, began_cpu_s = time.perf_counter(), time.process_time()
    plan = make_plan(inputs.readable, skims, lambda _: inputs.demand, no_trials)
    wall_s, cpu_s = time.perf_counter() - began_s, time.process_time() - began_cpu_s
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return (
        f"{len(inputs.zones):,} zones: {wall_s:.1f} s ({cpu_s:.1f} s of CPU), gap {plan.gap:.3%}, {peak_gb:.2f} GB, "
        f"{plan.vehicles.sum():,} vehicles, profit {plan.profit:,.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    for case in parser.parse_args().cases:
        if case not in CASES:
            parser.error(f"there is no case {case}")
        overrides, target = CASES[case]
        with ProcessPoolExecutor(1) as process:
            process.submit(timed_plan, "demo", {}).result()
            print(f"{case}: {process.submit(timed_plan, 'austin', overrides).result()}. Target: {target}.", flush=True)


if __name__ == "__main__":
    main()
