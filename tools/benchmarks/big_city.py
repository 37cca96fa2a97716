"""Pooled rides at doors in a generated Austin, as its network grows."""

import re
from pathlib import Path

from measure import against_replay, summary_of

EDGES = (25_000, 100_000)
_SKETCH = Path(__file__).parents[2] / "networks" / "regions" / "austin.toml"
_SCENARIO = """extends = "austin"
network.file = "sketch.toml"
demand = { file = "sketch.toml", count = 60000 }
economics.elasticity = 0.0
fleet = { size = 5000, seats = 4 }
service = { stops = "doors", max_wait_s = 600, boarding_s = 30 }
dispatch.policy = "insertion"
reposition.policy = "reactive"
"""


def big_city(folder: Path) -> None:
    for edges in EDGES:
        sketch = re.sub(r"(?m)^edges = \d+", f"edges = {edges}", _SKETCH.read_text(encoding="utf-8"))
        (folder / "sketch.toml").write_text(sketch, encoding="utf-8")
        (folder / "big.toml").write_text(_SCENARIO, encoding="utf-8")
        against_replay(f"{edges:,} edges", folder / "big.toml", {}, 1, folder / "run")
        assert summary_of(folder / "run")["inputs"]["edges"] > 0.95 * edges
