"""A service area: which trips are left out, and where vehicles stop."""

import numpy as np
import pytest
import shapely

import bridge
from bridge.errors import InputError
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.demand import CRS, JUNCTIONS, lay, lon_lat, written
from tests.support.network_samples import write_layer

WEST = shapely.box(*JUNCTIONS["a0"] - 100, *JUNCTIONS["b2"] + [400, 100])
"""It ends 100 m short of the junctions c0 to c2."""
TRIPS = "from_zone,to_zone,trips\n" + "".join(f"{a},{b},300\n" for a in ("west", "south") for b in ("west", "south"))
TAZS = '<tazs><taz id="west" edges="a0_a1 a1_a2"/><taz id="south" edges="a0_b0 b0_c0 c0_d0 b0_a0"/></tazs>'


def scenario_in(town, folder):
    area = write_layer(folder / "area.gpkg", [WEST], crs=CRS, name=["west"])
    lines = [f"network.file = '{town / 'town.net.xml'}'", f"demand.file = '{written(folder, TRIPS)}'"]
    lines += [f"service.area = '{area}'", "fleet.size = 6", "output.report = false"]
    return written(folder, "\n".join(lines), "scenario.toml")


def test_a_point_is_judged_where_it_lies(town_folder, tmp_path):
    ends = {"inside": lon_lat("b1", 350), "outside": lon_lat("b1", 450), "far": lon_lat("d1", 5000)}
    rows = "".join("{},0,{},{},{},{}\n".format(name, *lon_lat("a1"), *end) for name, end in ends.items())
    box = [*(np.array(lon_lat("a0")) - 0.001), lon_lat("b1", 400)[0], lon_lat("a2")[1] + 0.001]
    file = written(tmp_path, f"request,time,from_lon,from_lat,to_lon,to_lat\n{rows}")
    day = lay(town_folder, file, {"service.area": list(map(float, box))})
    assert (day.trips.ids.tolist(), day.edges[0][1][-2:], day.left_out) == (["inside"], "b1", {"outside_area": 2})


@pytest.mark.parametrize("stops", ["doors", "lots"])
def test_a_zone_that_the_border_cuts_keeps_its_share(town_folder, tmp_path, stops):
    """Half of the south's doors are inside, and two of its twelve pairs."""
    settings = {"zones.taz": str(written(tmp_path, TAZS, "taz.xml")), "service.stops": stops, "demand.share": 1.0}
    inputs = read_inputs(load_scenario(scenario_in(town_folder, tmp_path), settings), silent)
    day, period = inputs.demand.simulated_day(0), inputs.demand.period
    expected = inputs.demand.expected(period.start_s, period.end_s).toarray()
    assert expected == pytest.approx(np.array([[300, 150], [150, 50]] if stops == "doors" else [[0, 150], [150, 0]]))
    assert day.left_out["outside_area"] == pytest.approx(550, abs=45)
    assert len(day.cars) == 1200, "those who are left out drive"


@pytest.mark.parametrize(("stops", "method"), [("doors", "hubs"), ("lots", "grid")])
def test_vehicles_stop_only_inside(town_folder, tmp_path, stops, method):
    settings = {"zones.taz": str(written(tmp_path, TAZS, "taz.xml")), "zones.method": method, "zones.cell_m": 400.0}
    settings |= {"service.stops": stops, "demand.count": 80, "reposition.policy": "reactive", "service.max_wait_s": 300}
    result = bridge.run(scenario_in(town_folder, tmp_path), settings, out=tmp_path / "run")
    assert {edge[-2] for edge in (*result.legs.to_edge, *result.zones.edge, *result.requests.to_edge)} == {"a", "b"}
    assert result.summary["served"] and result.summary["inputs"]["left_out"]["outside_area"]
    assert faults(result.folder) == []


def test_an_area_with_no_street_is_refused(town_folder, tmp_path):
    with pytest.raises(InputError, match=r"service.area holds no street .* around -97"):
        lay(town_folder, written(tmp_path, TRIPS), {"service.area": [30.0, 50.0, 31.0, 51.0]})
