"""The peak memory of cutting a generated month of New York taxi trips to one day, as Parquet and as CSV.

python tools/benchmarks/month.py [--rows N] [--formats parquet csv]

The trips have the columns of TLC's 2015 yellow taxi files, and lie on the generated `demo` town. Twelve million rows
need about 2 GB of temporary disk. Runs on Linux and macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from bridge.arrays import Floats
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from bridge.seeds import stream
from bridge.units import DAY_S

TARGET_GB = {"parquet": 1.0, "csv": 2.0}
DATE = "2015-12-15"
BATCH_ROWS = 1_000_000
AMOUNTS = ["fare_amount", "extra", "mta_tax", "tip_amount", "tolls_amount", "improvement_surcharge", "total_amount"]


def month(rows: int, junctions: Floats) -> Iterator[pa.Table]:
    """In no order of time, as TLC's files are, so that no part of the file can be skipped."""
    rng = stream("generated month")
    for done in range(0, rows, BATCH_ROWS):
        count = min(BATCH_ROWS, rows - done)
        pickup = np.datetime64("2015-12-01", "s") + rng.integers(31 * DAY_S, size=count)
        ends = junctions[rng.integers(len(junctions), size=(2, count))] + rng.normal(0, 2e-4, (2, count, 2))
        yield pa.table(
            {
                "VendorID": rng.integers(1, 3, count),
                "tpep_pickup_datetime": pickup,
                "tpep_dropoff_datetime": pickup + rng.integers(120, 1800, count),
                "passenger_count": rng.integers(1, 5, count),
                "trip_distance": rng.gamma(2, 1.5, count).round(2),
                "pickup_longitude": ends[0, :, 0],
                "pickup_latitude": ends[0, :, 1],
                "RatecodeID": np.ones(count, dtype=int),
                "store_and_fwd_flag": pa.repeat("N", count),
                "dropoff_longitude": ends[1, :, 0],
                "dropoff_latitude": ends[1, :, 1],
                "payment_type": rng.integers(1, 3, count),
            }
            | {name: rng.gamma(2, 3, count).round(1) for name in AMOUNTS}
        )


def write(path: Path, rows: int) -> None:
    network = read_inputs(load_scenario("demo", None), silent).network
    batches = month(rows, network.projection.to_lon_lat(network.end_xy))
    first = next(batches)
    with (parquet.ParquetWriter if path.suffix == ".parquet" else csv.CSVWriter)(path, first.schema) as writer:
        writer.write_table(first)
        for batch in batches:
            writer.write_table(batch)


def check(path: Path) -> tuple[dict, float, float]:
    """What `check` prints, its peak memory in GB, and its wall time."""
    settings = [f"demand.file={path}", f"time.date={DATE}", "time.start=00:00", "time.end=24:00"]
    command = [sys.executable, "-m", "bridge", "check", "demo", "--json", *(f"--set={text}" for text in settings)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"check failed on {path.name}")
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return json.loads(printed), peak_gb, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=12_000_000)
    parser.add_argument("--formats", nargs="+", choices=TARGET_GB, default=list(TARGET_GB))
    parser.add_argument("--write", type=Path, help="only write the month to this .parquet or .csv file")
    arguments = parser.parse_args()
    if arguments.write:
        write(arguments.write, arguments.rows)
        return
    for kind in arguments.formats:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"month.{kind}")
            os.environ["BRIDGE_CACHE"] = str(Path(folder, "cache"))
            # Written by another process, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, __file__, f"--rows={arguments.rows}", f"--write={path}"], check=True)
            printed, peak_gb, wall_s = check(path)
            read = printed["inputs"]["trips_read"]
            on_date = read - printed["inputs"]["left_out"]["other_date"]
            print(
                f"{kind:8} {path.stat().st_size / 1e9:4.2f} GB on disk, {read:,} rows, {on_date:,} on {DATE}: "
                f"peak {peak_gb:.2f} GB (target {TARGET_GB[kind]:g}), {wall_s:.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
