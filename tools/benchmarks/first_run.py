"""A newcomer's first `run austin`, with no cache and no machine code, against the runs after it."""

import tempfile
from pathlib import Path

from measure import bridge_cost

_TURNS = 2


def against_later_runs(folder: Path) -> None:
    for _ in range(_TURNS):
        with tempfile.TemporaryDirectory(dir=folder) as cache:
            empty = {"BRIDGE_CACHE": cache, "NUMBA_CACHE_DIR": f"{cache}/compiled"}
            first, second = (bridge_cost("run", "austin", folder / "run", env=empty).wall_s for _ in range(2))
        print(f"a first run of austin: {first:.1f} s; the second {second:.1f} s; ratio {first / second:.2f}.")
