import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

from bridge.errors import InputError
from bridge.sumo_programs import program
from tests.support.demand import all_rows, read, write_town, written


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
        ('<include href="more.xml"/>', "the include is not followed"),
        ('<edge id="a"/>', "has no trip, vehicle, flow or tazRelation"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        read(routes(tmp_path, body))
