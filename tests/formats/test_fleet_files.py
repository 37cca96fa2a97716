"""Files of vehicles and of sites, from their text to a run's set-up."""

import numpy as np
import pytest

from bridge.errors import InputError
from bridge.formats.fleets.sites import read_sites
from bridge.formats.fleets.vehicles import read_vehicles
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from tests.support.electric import electric_city

FLEET, SITE = "edge,battery_kwh\na0b0,10\n", "edge,plugs,kw\nb0c0,1,50\n"


def inputs_of(folder, fleet, sites=SITE, settings=None, party=1):
    return read_inputs(
        load_scenario(electric_city(folder, [(0, "a0b0", "c0d0", party)], fleet, sites, settings)), silent
    )


def test_a_spreadsheets_file_is_read_and_its_blanks_take_the_keys(tmp_path):
    fleet = (
        "Our fleet\r\n\r\nVehicle;Edge;X;Y;Seats;Start;End;Battery kWh;Charge\r\n"
        "=van;a0b0;;;6;0:10;26:00;42,5;50%\r\ncar;;1990;1000;;;;;\r\n"
    )
    inputs = inputs_of(tmp_path, fleet, settings={"fleet.seats": 2, "fleet.battery_kwh": 30.0}, party=5)
    roster = inputs.equipment.roster
    assert roster.names.tolist() == ["=van", "car"]
    assert [edge[2:] for edge in inputs.network.edge_ids[roster.start_edge]] == ["b0", "e2"]
    assert (roster.seats.tolist(), roster.start_kwh.tolist()) == ([6, 2], [21.25, 24])
    assert (roster.start_s.tolist(), roster.end_s.tolist()) == ([600, 0], [93_600, np.inf])
    assert (inputs.scenario.fleet.size, inputs.scenario.fleet.seats) == (2, 2)
    assert len(inputs.demand.simulated_day(0).trips) == 1, "the party fits the largest vehicle"


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("battery_kwh", "-5", "battery_kwh = -5 is not possible. Give its size"),
        ("battery_kwh", "0.01", "a full battery of 0.01 kWh cannot reach the nearest site"),
        ("battery_kwh", "big", '"big" under battery_kwh is not a number'),
        ("kwh_per_km", "0", "cannot use 0 kwh_per_km"),
        ("charge", "80", "charge = 80 is not possible. Give a share"),
        ("seats", "2.5", "seats = 2.5 is not possible"),
        ("start", "22:00", "not after its start at 22:00. Correct it, or for the next day write 30:00"),
        ("start", "soon", "is no time of day"),
        ("start", "5", "would be seconds after midnight"),
        ("edge", "z9", 'no edge "z9". Name one such as'),
        ("edge", "", "has no place"),
        ("vehicle", "a", 'the name "a" is used twice'),
    ],
)
def test_a_vehicle_that_cannot_work_is_refused_with_its_line(tmp_path, column, value, message):
    row = {"vehicle": "a", "edge": "a0b0", "seats": "", "start": "", "end": "06:00", "battery_kwh": "10"}
    row |= {"kwh_per_km": "", "charge": ""}
    lines = (row, row.values(), (row | {"vehicle": "b", column: value}).values())
    with pytest.raises(InputError, match=f"fleet.csv, line 3: .*{message}"):
        inputs_of(tmp_path, "".join(",".join(line) + "\n" for line in lines))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0,0,0,50,", "plugs = 0 is not possible"),
        ("0,0,1,0,", "kw = 0 is not possible"),
        ("0,0,1,,", "has no kw. Fill a column kw, or set charging.kw"),
        ("0,0,1,,LEVEL_9", "none of HIVE's chargers"),
        ("9000,0,1,50,", "over 1,000 m from any street"),
    ],
)
def test_a_site_that_cannot_work_is_refused_with_its_line(tmp_path, row, message):
    with pytest.raises(InputError, match=f"sites.csv, line 3: .*{message}"):
        inputs_of(tmp_path, FLEET, f"x,y,plugs,kw,charger_id\n0,0,1,50,\n{row}\n")


@pytest.mark.parametrize(
    ("fleet", "settings", "warning"),
    [
        ("edge,initial_soc\na0b0,0.8\n", {}, "gives each vehicle's charge but no battery"),
        (FLEET, {"fleet.size": 9}, "fleet.size = 9 does not apply"),
        ("edge,battery_kwh,start\na0b0,10,\na0b0,10,08:00\n", {}, "never work, since their shifts"),
        ("edge,battery_kwh,charge\na0b0,10,0\n", {}, "too little to reach a site"),
    ],
)
def test_likely_mistakes_are_told(tmp_path, fleet, settings, warning):
    assert warning in " ".join(inputs_of(tmp_path, fleet, SITE, settings).findings.warnings)


def test_a_sites_own_price_replaces_the_days(tmp_path):
    text = "edge,plugs,kw,price\nb0c0,1,50,\nc0d0,1,50,0.5\n"
    sites = inputs_of(tmp_path, FLEET, text, {"charging.price": [0.1, 0.3]}).equipment.sites
    assert sites.mean_price(23 * 3600, 27 * 3600) == pytest.approx([0.15, 0.5])


def test_the_files_of_hive_and_matsim_are_read_as_they_are(real_data):
    vehicles = read_vehicles(real_data / "hive" / "nyc_200.csv")
    assert (len(vehicles), set(vehicles.numbers["charge"]), vehicles.names()[0]) == (200, {0.8}, "v0")
    sites = read_sites(real_data / "hive" / "nyc_stations.csv").numbers
    assert sorted(zip(sites["kw"], sites["plugs"], strict=True)) == [(7.2, 1000)] * 4 + [(50, 20)] * 15
    mielec = read_vehicles(real_data / "formats" / "matsim" / "mielec" / "vehicles-10-cap-4.xml")
    assert (len(mielec), set(mielec.numbers["seats"]), set(mielec.numbers["start"])) == (10, {4}, {21_600})
    assert (mielec.texts["edge"][0], mielec.where(0)) == ("385", "vehicles-10-cap-4.xml, line 5")
