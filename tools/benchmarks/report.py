"""The CPU time and size of a run's report: `python tools/benchmarks/report.py RUN_DIR [COPIES]`.

With COPIES, the run is laid end to end so many times: 7 makes a week of a day.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.report.run_page import write_run_report
from bridge.results.folder import read_map, read_result
from bridge.results.run import Result, RunMap
from bridge.scenario.load import load_scenario


def repeated(result: Result, run_map: RunMap, copies: int) -> tuple[Result, RunMap]:
    period = result.summary["period"]
    shifts_s = [copy * (period["end_s"] - period["begin_s"]) for copy in range(copies)]

    def shifted(table: pd.DataFrame, *times: str) -> pd.DataFrame:
        tables = [table.assign(**{name: table[name] + shift_s for name in times}) for shift_s in shifts_s]
        return pd.concat(tables, ignore_index=True)

    longer = replace(
        result,
        summary=result.summary
        | {"period": period | {end: period[end] + shifts_s[-1] for end in ("end_s", "stopped_s")}},
        requests=shifted(result.requests, "time", "pickup_s", "dropoff_s"),
        legs=shifted(result.legs, "depart_s", "arrive_s"),
    )
    route_start = np.append(0, np.tile(np.diff(run_map.route_start), copies).cumsum())
    return longer, replace(run_map, route_edges=np.tile(run_map.route_edges, copies), route_start=route_start)


def main() -> None:
    folder, copies = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1
    result, run_map = repeated(read_result(folder), read_map(folder), copies)
    scenario = load_scenario(folder / "scenario.toml")
    with tempfile.TemporaryDirectory() as scratch:
        began = time.process_time()
        size = write_run_report(replace(result, folder=Path(scratch)), run_map, scenario).stat().st_size
        took_s = time.process_time() - began
    print(f"{len(result.requests):,} requests, {len(result.legs):,} legs: {took_s:.2f} s of CPU, {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
