import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

from bridge.errors import InputError
from bridge.sumo_programs import program
from tests.support.demand import all_rows, lay, read, write_town, written


def routes(folder, body):
    return written(folder, f'<?xml version="1.0"?>\n<routes>\n{body}\n</routes>', "demand.rou.xml")


def test_flows_send_their_vehicles_when_sumo_does(tmp_path):
    ends = 'from="a0_b0" to="b0_c0"'
    path = routes(
        tmp_path,
        f"""<flow id="number" begin="0" end="100" number="4" {ends}/>
        <flow id="period" begin="0:01:00" end="0:02:40" period="30" {ends}/>
        <flow id="hourly" begin="200" end="560" vehsPerHour="30" {ends}/>
        <flow id="both" begin="600" number="3" period="7" {ends}/>
        <interval begin="700" end="800"><flow id="inner" number="2" {ends}/></interval>""",
    )
    command = [
        program("duarouter"),
        "-n",
        write_town(tmp_path) / "town.net.xml",
        "-r",
        path,
        "-o",
        tmp_path / "out.xml",
    ]
    subprocess.run(command, check=True, capture_output=True)
    sent = {car.get("id"): float(car.get("depart")) for car in ElementTree.parse(tmp_path / "out.xml").iter("vehicle")}
    file = read(path)
    assert len(sent) == 16
    assert dict(zip(all_rows(file).ids, file.times.seconds, strict=True)) == pytest.approx(sent)


def test_a_random_flow_has_its_mean_number_of_trips(tmp_path):
    body = '<flow id="a" end="100" probability="0.2" from="e" to="f"/><flow id="b" end="100" period="exp(0.1)"/>'
    time_s = read(routes(tmp_path, body)).times.seconds
    assert len(time_s) == 30
    assert 0 <= time_s.min() < time_s.max() < 100


def test_cars_and_riders_are_trips_and_other_traffic_is_counted_apart(tmp_path):
    file = read(
        routes(
            tmp_path,
            """<vType id="lorry" vClass="truck"/><route id="r" edges="a b c"/>
            <trip id="trip" depart="1" from=" a " to="b" via="x"/>
            <vehicle id="named" depart="2" route="r"/>
            <vehicle id="inner" depart="3"><route edges="d e"/></vehicle>
            <vehicle id="choice" depart="4"><routeDistribution>
                <route edges="x y" probability="0"/><route edges="f g" probability="1"/></routeDistribution></vehicle>
            <person id="rider" depart="5"><walk from="h" to="i"/><ride to="j" lines="taxi"/></person>
            <trip id="zones" depart="triggered" fromTaz="1" toXY="5,6"/>
            <person id="walker" depart="5"><walk from="h" to="i"/></person>
            <flow id="goods" type="lorry" number="3" route="r"/>""",
        )
    )
    rows = all_rows(file)
    np.testing.assert_equal(file.times.seconds, [1, 2, 3, 4, 5, np.nan])
    assert list(rows.origin.edge + rows.destination.edge) == ["ab", "ac", "de", "fg", "ij", ""]
    assert (rows.origin.zone[-1], rows.destination.xy[-1].tolist()) == ("1", [5, 6])
    assert "1 pedestrian, 3 truck" in " ".join(file.findings.notes)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<flow id="a" number="1e12" from="a" to="b"/>', "line 3: the flow takes the file past the limit"),
        ('<flow id="a" begin="9" end="3" number="1"/>', "line 3: the flow ends before it begins"),
        ('<flow id="a" number="some"/>', 'line 3: the flow has number="some"'),
        ('<trip id="a" depart="1"', "the XML is broken"),
        ('<include href="more.xml"/>', "includes .*more.xml, which does not exist"),
        ('<include href="demand.rou.xml"/>', "in a circle"),
        ('<edge id="a"/>', "has no trip, vehicle, flow or tazRelation"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        read(routes(tmp_path, body))


def test_rides_by_car_or_taxi_are_requests_and_name_their_persons(tmp_path):
    path = routes(
        tmp_path,
        """<person id="driver" depart="0"><ride from="a" to="b" lines="own"/></person>
        <vehicle id="own" depart="triggered"><route edges="a b"/></vehicle>
        <person id="both" depart="10"><personTrip from="a" to="b" modes="public"/><stop lane="c_0" until="500"/>
            <personTrip parkingArea="park" modes="car"/></person>
        <trip id="both" depart="20" from="a" to="b"/>
        <personFlow id="pair" begin="30" end="30" number="2">
            <ride from="a" to="b" lines="taxi:x" group="g"/></personFlow>
        <person id="anyone" depart="40"><ride from="a" to="b" lines="ANY"/></person>
        <trip id="cab" depart="0" from="a" to="b"><param key="has.taxi.device" value="true"/></trip>
        <trip id="bus" type="coach" line="7" depart="0" from="a" to="b"/>
        <vType id="coach" vClass="bus"/><parkingArea id="park" lane="d_0"/>""",
    )
    file = read(path)
    rows = all_rows(file)
    assert list(
        zip(rows.ids, file.times.seconds, rows.origin.edge + rows.destination.edge, rows.passengers, strict=True)
    ) == [
        ("driver", 0, "ab", 1),
        ("both|2", 500, "cd", 1),
        ("both", 20, "ab", 1),
        ("pair.0", 30, "ab", 2),
    ]
    riders = {name: [rider[:2] for rider in party] for name, party in file.travellers.riders.items()}
    assert riders == {"driver": [("driver", 0)], "both|2": [("both", 2)], "pair.0": [("pair.0", 0), ("pair.1", 0)]}
    assert "1 bus, 1 car of one of its riders, 2 public, 1 taxi of its own fleet" in " ".join(file.findings.notes)
    assert list(all_rows(read(path, modes=["public"])).ids) == ["both", "anyone"] and not file.findings.warnings


def test_a_ride_after_a_stage_of_unknown_length_is_estimated_and_called_so(tmp_path):
    plan = '<ride from="a0_b0" to="c0_d0" lines="taxi"/><stop duration="600"/><ride to="a0_b0" lines="taxi"/>'
    day = lay(write_town(tmp_path), routes(tmp_path, f'<person id="p" depart="0">{plan}</person>'))
    assert list(day.trips.time_s) == [0, 130 + 600] and "whose time is estimated" in day.warnings
