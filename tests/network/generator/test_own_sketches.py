"""Sketches as a user might write them."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w

from bridge.errors import InputError
from bridge.network.generator import generate_region
from bridge.network.generator.gravity import commute_shares
from bridge.network.generator.land import lay_land
from bridge.network.generator.roads import make_roads
from bridge.network.generator.sketch import Sketch
from bridge.network.load import load_network
from bridge.scenario.network_keys import NetworkKeys
from bridge.scenario.shipped import REGIONS

SQUARE = [[151.0, -33.9], [151.1, -33.9], [151.1, -33.8], [151.0, -33.8]]
COUNTY = {"name": "Shire", "outline": SQUARE, "tazs": 10, "people": 9000, "jobs": 4000}
TOWN = {"name": "Bree", "at": [151.05, -33.85], "radius_km": 2, "people": 5000, "jobs": 3000}
RIVER = {"name": "Brandywine", "through": [[151.05, -33.91], [151.05, -33.79]]}
ACROSS = [[151.01, -33.85], [151.09, -33.85]]
TRAVEL = {"trips": 100, "mean_km": 3, "slices": [{"start": "07:00", "end": "08:00"}]}
LEAST = {"name": "Own", "counties": [COUNTY], "streets": {"edges": 400}, "travel": TRAVEL}


def generate(folder, **changes):
    (folder / "own.toml").write_text(tomli_w.dumps(LEAST | changes), encoding="utf-8")
    return generate_region(folder / "own.toml")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"towns": [TOWN], "waters": [RIVER], "highways": [{"name": 'Brücke <"&">', "through": ACROSS}]},
        {"highways": [{"name": "Ring", "kind": "motorway", "through": [
            [151.03, -33.87], [151.07, -33.87], [151.07, -33.83], [151.03, -33.83], [151.03, -33.87]]}]},
        {"highways": [{"name": "A", "through": ACROSS}, {"name": "B", "kind": "motorway", "through": ACROSS}]},
        {"highways": [{"name": "Stub", "kind": "motorway", "through": [[151.05, -33.85], [151.052, -33.85]]}]},
    ],
    ids=["only a county", "a bridge", "a ring road", "two roads on one line", "a short motorway"],
)  # fmt: skip
def test_a_sketch_gives_a_connected_network_in_its_place(tmp_path, changes):
    network = load_network(NetworkKeys(file=str(generate(tmp_path, **changes).network_file)))
    assert len(network) == pytest.approx(400, rel=0.1)
    assert network.edges_left_out == 0
    assert network.projection.to_lon_lat(network.end_xy).mean(axis=0) == pytest.approx([151.05, -33.85], abs=0.015)


def test_a_ring_road_is_closed():
    ring = [[151.03, -33.87], [151.07, -33.87], [151.07, -33.83], [151.03, -33.83], [151.03, -33.87]]
    sketch = Sketch.model_validate(LEAST | {"highways": [{"name": "Ring", "through": ring}]})
    links = make_roads(sketch, lay_land(sketch)).links
    assert set(links[links.name == "Ring"].from_node.value_counts()) == {2}


def test_a_motorway_meets_streets_only_through_ramps():
    sketch = Sketch.model_validate(LEAST | {"highways": [{"name": "M1", "kind": "motorway", "through": ACROSS}]})
    links = make_roads(sketch, lay_land(sketch)).links
    motorway, streets = links[links.name == "M1"], links[links.can_stop]
    assert len(motorway) > 0
    assert not motorway.can_stop.any()
    assert not {*motorway.from_node, *motorway.to_node} & {*streets.from_node}
    assert motorway.speed_mps.min() > streets.speed_mps.max()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"town": [TOWN]}, r'town: a sketch has no such key.*"towns"'),
        ({"towns": [TOWN | {"radius": 2}]}, r"towns 1 \(Bree\), radius: .*radius_km"),
        ({"towns": [TOWN | {"people": -1}]}, r"towns 1 \(Bree\), people: it must be greater"),
        ({"towns": [TOWN | {"at": [-33.85, 151.05]}]}, r"Bree.*\[longitude, latitude\]"),
        ({"towns": [TOWN | {"at": [15.0, -33.85]}]}, "town Bree: .* is in no county"),
        ({"towns": [TOWN | {"people": 9001}]}, "county Shire: its towns have 9,001 people"),
        ({"streets": {}}, "streets, edges: this is missing"),
        ({"streets": {"edges": 10**7}}, "streets, edges: .*100000"),
        ({"counties": [COUNTY | {"tazs": 1000}]}, "too few for 1,000 TAZs"),
        ({"counties": [COUNTY | {"tazs": 1}]}, "from 2 to 5,000"),
        ({"counties": [COUNTY | {"jobs": 0}]}, "both homes and jobs"),
        ({"counties": [COUNTY | {"outline": [SQUARE[i] for i in (0, 2, 1, 3)]}]}, "crosses itself"),
        ({"counties": [COUNTY, COUNTY | {"name": "Twin"}]}, "Shire and Twin overlap"),
        ({"counties": [COUNTY, COUNTY | {"outline": [[x + 1, y] for x, y in SQUARE]}]}, "one piece"),
        ({"highways": [{"name": "A1", "through": [[151.05, -33.85], [15.1, -33.85]]}]}, "A1: place 2 is far outside"),
        ({"highways": [{"name": "A1", "through": [ACROSS[0], ACROSS[0]]}]}, "A1: places 1 and 2"),
        ({"waters": [RIVER]}, "cut off.*bridge"),
        ({"waters": [RIVER | {"width_m": 40_000}]}, "dry land"),
        ({"travel": TRAVEL | {"mean_km": 50}}, r"mean_km: .* from \d.* to \d"),
        ({"travel": TRAVEL | {"slices": [{"start": "09:00", "end": "08:00"}]}}, "slices 1: start must come before"),
    ],
)
def test_a_faulty_sketch_is_refused_with_the_place_and_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"own\.toml.*{message}"):
        generate(tmp_path, **changes)


def test_another_process_builds_the_same_bytes(tmp_path):
    code = "import sys, pathlib, bridge.network.generator as g; g.generate_region(pathlib.Path(sys.argv[1]))"
    changed = {"BRIDGE_CACHE": str(tmp_path), "PYTHONHASHSEED": "7"}
    subprocess.run([sys.executable, "-c", code, REGIONS / "demo.toml"], env=os.environ | changed, check=True)
    region = generate_region(REGIONS / "demo.toml")
    for file in (region.network_file, region.taz_file, region.od_file):
        assert next(tmp_path.rglob(file.name)).read_bytes() == file.read_bytes()


def test_another_seed_gives_other_streets(tmp_path):
    assert generate(tmp_path).network_file.read_bytes() != generate(tmp_path, seed=1).network_file.read_bytes()


def test_gravity_on_paper():
    """Homes 1 km from 100 jobs and 3 km from 300. A mean of 1.5 km sends three quarters to the near ones."""
    distance_km = np.array([[0.0, 1, 3], [1, 0, 2], [3, 2, 0]])
    shares = commute_shares(np.array([50.0, 0, 0]), np.array([70.0, 100, 300]), distance_km, mean_km=1.5)
    assert shares == pytest.approx(np.array([[0, 0.75, 0.25], [0, 0, 0], [0, 0, 0]]), abs=1e-3)


def test_the_manuals_sketch_builds(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "regions.md").read_text(encoding="utf-8")
    (tmp_path / "riverton.toml").write_text(manual.split("```toml")[1].split("```")[0], encoding="utf-8")
    assert pd.read_csv(generate_region(tmp_path / "riverton.toml").od_file).trips.sum() == pytest.approx(3000)
