"""A run against observed counts and recorded rides."""

import pandas as pd
import pytest

import bridge
from bridge import pipeline
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.cities import grid_city

EASTWARDS = [(time_s, "a0b0", "d0e0") for time_s in range(0, 1500, 200)]
"""Eight trips. Three of them are on c0d0 by 00:10."""


def city(folder, counts, settings=None, trips=EASTWARDS):
    (folder / "counts.txt").write_text(counts, encoding="utf-8")
    return grid_city(folder, trips, {"traffic.counts": "counts.txt"} | (settings or {}))


def test_the_baseline_is_compared_by_the_geh_of_hourly_flows(tmp_path):
    counts = "Link;Start;End;Count\nc0d0;00:00;00:10;3\nc0d0;00:10;00:30;30\nd0c0;00:00;00:30;0\n"
    result = bridge.run(city(tmp_path, counts, {"traffic.baseline": True, "output.report": True}), out=tmp_path / "run")
    table = pd.read_csv(result.folder / "counts.csv")

    assert list(table) == ["edge", "begin_s", "end_s", "observed", "simulated", "geh"]
    assert table.to_numpy().tolist() == [
        ["c0d0", 0, 600, 3, 3, 0],
        ["c0d0", 600, 1800, 30, 5, pytest.approx((2 * (90 - 15) ** 2 / (90 + 15)) ** 0.5, abs=1e-4)],
        ["d0c0", 0, 1800, 0, 0, 0],  # the fleet drives back over it, and the baseline's cars do not
    ]
    figures, r = result.summary["counts"], pd.Series([18, 90, 0]).corr(pd.Series([18, 15, 0]))
    assert (figures["sites"], figures["geh_under_5_share"], figures["r2"]) == pytest.approx((2, 2 / 3, r**2), abs=1e-5)
    assert "66.7% of 3 counts have a GEH under 5" in (result.folder / "report.html").read_text(encoding="utf-8")
    assert faults(result.folder) == []


def test_without_a_baseline_the_fleet_counts_and_a_platoon_counts_as_its_cars(tmp_path):
    counts = '<data><interval begin="0:00:00" end="3600"><edge id="c0d0" entered="60" departed="5"/></interval></data>'
    settings = {"traffic.background": 50, "traffic.platoon": 5, "traffic.predict": False}
    result = bridge.run(city(tmp_path, counts, settings), out=tmp_path / "run")
    (row,) = pd.read_csv(result.folder / "counts.csv").itertuples()

    replay = (result.folder / "sumo" / "replay.rou.xml").read_text()
    assert (row.observed, row.simulated) == (65, 50 + replay.count("c0d0")) and row.simulated > 50
    assert any("as little as 50% of one" in warning for warning in result.summary["warnings"])


def test_counts_that_cannot_be_compared_are_counted(tmp_path):
    rows = ["c0d0,0,900,3", "c0d0,0,900,4", "nowhere,0,900,1", "c0d0,7200,9000,1", "b0c0,0,900,"]
    found = pipeline.check(load_scenario(city(tmp_path, "\n".join(["edge,start,end,count", *rows]))))

    for told in ("no count are left out: 1", 'no edge "nowhere"', "00:30, are left out: 1", "would be: 1"):
        assert sum(told in warning for warning in found["warnings"]) == 1
    assert "counts.txt gives 1 counts on 1 edges." in found["notes"]


@pytest.mark.parametrize(
    ("counts", "fault"),
    [
        ("edge,cars\nc0d0,3", "has no column count"),
        ("edge,count,start\nc0d0,3,00:00", "has no column end"),
        ("edge,count\nc0d0,-3", 'line 2: "-3" under count is negative'),
        ("edge,count\nnowhere,3", "no count of counts.txt is on the roads"),
        ("edge,count,start,end\nc0d0,3,00:20,00:10", "line 2.*is not after the row's start"),
        ("edge,count,start,end\nc0d0,3,,00:10", "line 2.*is no time"),
        ("edge,count,start,end\nc0d0,3,2024-05-01 07:00,2024-05-01 08:00", "from 07:00 to 08:00, and none is in"),
        ('<data><interval begin="0" end="60"><edge id="c0d0" speed="3"/></interval></data>', 'has entered=""'),
        ("<routes/>", "holds no counts"),
    ],
    ids=range(9),
)
def test_wrong_counts_are_refused_before_the_run(tmp_path, counts, fault):
    with pytest.raises(bridge.InputError, match=fault):
        pipeline.check(load_scenario(city(tmp_path, counts)))


def test_a_calibrated_run_sets_the_rides_that_it_served_beside_their_records(tmp_path):
    scenario = grid_city(tmp_path, [], {"traffic.calibrate": True, "sumo.model": "none", "output.report": True})
    rows = [f"{time_s},a0b0,d0e0,300,1" for time_s in (0, 400, 1000)] + ["500,a0b0,d0e0,900,9"]
    (tmp_path / "trips.csv").write_text("\n".join(["time,from_edge,to_edge,duration_s,passengers", *rows]))
    result = bridge.run(scenario, out=tmp_path / "run")
    table = pd.read_csv(result.folder / "ride_times.csv")

    assert table[["begin_s", "recorded_rides", "recorded_median_s"]].to_numpy().tolist() == [[0, 2, 300], [900, 1, 300]]
    assert table.simulated_median_s.tolist() == pytest.approx([300, 300], abs=2)
    assert (
        result.summary["ride_times"]["simulated_median_s"]
        == (result.requests.dropoff_s - result.requests.pickup_s).median()
    )
    assert "Both lines are of the same trips" in (result.folder / "report.html").read_text(encoding="utf-8")


def test_wildaus_own_flows_meet_its_counts(real_data, tmp_path):
    wildau = real_data / "formats" / "sumo" / "wildau"
    files = {"network.file": "Netzmodell2.net.xml", "traffic.counts": "edgedata-file_Wildau.xml"}
    settings = {key: wildau / name for key, name in (files | {"traffic.background": "flows_SUMOV2.2.rou.xml"}).items()}
    settings |= {"time.start": "15:00", "time.end": "16:00", "fleet.size": 0, "traffic.predict": False}
    scenario = grid_city(tmp_path, [(54_000, "27149243", "880137010")])
    counts = bridge.run(scenario, settings, out=tmp_path / "run").summary["counts"]

    assert counts["sites"] == 18 and counts["geh_under_5_share"] >= 0.94
