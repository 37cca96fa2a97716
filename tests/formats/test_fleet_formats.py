"""Vehicles and sites in the formats of other programs, and in tables as people write them."""

import gzip
import os
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings

from bridge.errors import InputError
from bridge.formats.fleets.shifts import settle_shifts
from bridge.formats.fleets.sites import read_sites
from bridge.formats.fleets.vehicles import read_vehicles
from bridge.formats.table import read_table
from tests.formats.networks.test_fuzz import DAMAGE, damaged
from tests.formats.test_fleet_files import FLEET, inputs_of
from tests.support.demand import read as read_demand
from tests.support.demand import written
from tests.support.fleet_samples import SITES, VEHICLES

EXAMPLES = int(os.environ.get("BRIDGE_FUZZ_EXAMPLES", "12"))


@pytest.mark.parametrize("name", VEHICLES)
def test_every_format_gives_the_same_vehicles(tmp_path, name):
    rows = read_vehicles(written(tmp_path, VEHICLES[name], name))
    assert (rows.names().tolist(), rows.texts["edge"].tolist()) == (["van-1", "van-2"], ["a0b0"] * 2)
    numbers = {role: set(rows.numbers[role]) for role in ("seats", "start", "end", "battery_kwh", "charge")}
    assert numbers == {"seats": {6}, "start": {21_600}, "end": {52_200}, "battery_kwh": {60}, "charge": {0.5}}
    assert not rows.findings.warnings


@pytest.mark.parametrize("name", SITES)
def test_every_format_gives_the_same_sites(tmp_path, name):
    rows = read_sites(written(tmp_path, SITES[name], name))
    assert (rows.numbers["plugs"].tolist(), rows.numbers["kw"].tolist()) == ([2, 4], [50, 11])
    assert len(set(rows.names())) == 2 and not rows.findings.warnings


def test_spaces_in_the_header_and_a_total_change_nothing(tmp_path):
    rows = read_vehicles(
        written(tmp_path, "vehicle ,edge ,battery_kwh ,count \nvan,a,60,2\ncar,b,40,1\nTotal,,100,3\n")
    )
    assert rows.numbers["battery_kwh"].tolist() == [60, 60, 40]


def test_a_flow_of_taxis_is_so_many_vehicles(tmp_path):
    flow = '<flow id="f" from="a" number="3" end="30"><param key="has.taxi.device" value="1"/></flow>'
    rows = read_vehicles(written(tmp_path, f"<routes>{flow}</routes>"))
    assert (rows.names().tolist(), rows.numbers["start"].tolist()) == (["f.0", "f.1", "f.2"], [0, 10, 20])


def test_fleetpys_stations_stand_at_their_nodes(tmp_path):
    inputs = inputs_of(tmp_path, FLEET, SITES["fleetpy.csv"])
    assert [edge[2:] for edge in inputs.network.edge_ids[inputs.equipment.sites.edge]] == ["b0", "b0"]


@pytest.mark.parametrize(
    ("column", "cell", "role", "value"),
    [
        ("Battery capacity (kWh)", "60", "battery_kwh", 60),
        ("battery in kWh", "60", "battery_kwh", 60),
        ("Capacity [kWh]", "60", "battery_kwh", 60),
        ("Battery", "60 kWh", "battery_kwh", 60),
        ("Battery (%)", "80", "charge", 0.8),
        ("SoC_pct", "80", "charge", 0.8),
        ("Charge (%)", "0.8", "charge", 0.8),
        ("Consumption (kWh/100 km)", "15", "kwh_per_km", 0.15),
        ("Energy use (Wh/km)", "150", "kwh_per_km", 0.15),
        ("Capacity (persons)", "8", "seats", 8),
        ("Start (h)", "6.5", "start", 23_400),
        ("start_min", "390", "start", 23_400),
        ("Shift end (hh:mm)", "14:30", "end", 52_200),
        ("Fuel", "Diesel", "battery_kwh", 0),
    ],
)
def test_a_header_may_state_its_unit(tmp_path, column, cell, role, value):
    rows = read_vehicles(written(tmp_path, f"edge,{column}\na,{cell}\n"))
    assert {role: values[0] for role, values in rows.numbers.items() if not np.isnan(values[0])} == {role: value}


@pytest.mark.parametrize(
    ("read", "column", "topic"),
    [
        (read_vehicles, "Range (km)", "a battery"),
        (read_vehicles, "Battery (Ah)", "a battery"),
        (read_vehicles, "Lunch break", "a shift"),
        (read_vehicles, "Anzahl", "a count"),
        (read_vehicles, "Colour", None),
        (read_sites, "Total power", "a power"),
        (read_sites, "Price ($/min)", "a price"),
        (read_sites, "Opening hours", "opening hours"),
    ],
)
def test_a_column_that_is_not_used_is_named(tmp_path, read, column, topic):
    findings = read(written(tmp_path, f"edge,{column},blank\na,7,\n")).findings
    assert f"that are not used: {column}." in findings.notes[-1]
    assert [f"looks like {topic}." in warning for warning in findings.warnings] == [True] * bool(topic)


@pytest.mark.parametrize(
    ("shifts", "run_h", "hours"),
    [
        ("600,1430\na,1400,2200", (0, 24), [6, 14.5]),
        ("360,870", (0, 24), [6, 14.5]),
        ("600,1430", (7, 10), [6, 14.5]),
        ("900,1800", (0, 1), [0.25, 0.5]),
        ("900,36000", (0, 24), [0.25, 10]),
        ("600,1400", (0, 24), None),
    ],
)
def test_a_bare_shift_is_read_by_what_fits_the_run(tmp_path, shifts, run_h, hours):
    rows = read_vehicles(written(tmp_path, f"edge,start,end\na,{shifts}\n"))
    if hours is None:
        with pytest.raises(InputError, match="line 2: the shift's 1400 could be 14:00 as HHMM, 23:20 as minutes"):
            settle_shifts(rows, run_h[0] * 3600, run_h[1] * 3600)
        return
    settle_shifts(rows, run_h[0] * 3600, run_h[1] * 3600)
    assert [rows.numbers[role][0] / 3600 for role in ("start", "end")] == hours
    assert len(rows.findings.warnings) == (hours[0] == 6)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_vehicles, "edge,battery\na,1\nb,0\n", "looks like a yes or no"),
        (read_vehicles, "edge,start\na,0675\n", "is no time, though the column is read as HHMM"),
        (read_vehicles, "edge,count\na,2.5\n", "count = 2.5 is not possible"),
        (read_vehicles, "edge,count\na,1e12\n", "limit of 1,000,000 vehicles"),
        (read_vehicles, "<routes><trip id='a' depart='0' from='a'/></routes>", "has no taxi"),
        (read_vehicles, "<kml><Placemark/></kml>", "is XML that starts with <kml>"),
        (read_sites, "<kml><Placemark/></kml>", "is XML that starts with <kml>"),
        (read_demand, "<events><event time='1'/></events>", "is XML that starts with <events>"),
        (read_table, "<?xml version='1.0'?>\n<Workbook>\n</Workbook>", "is XML that starts with <Workbook>"),
        (read_sites, "edge,charger_id\na,GAS_PUMP\n", "has only fuel pumps"),
        (read_sites, "node_index,charging_units\n1,fast\n", 'line 2: "fast" under charging_units'),
    ],
)
def test_faults_are_named(tmp_path, read, text, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text))


def test_the_limit_on_vehicles_applies_while_reading(tmp_path):
    row = b"the-name-of-a-long-edge,4\n"
    path = written(tmp_path, gzip.compress(b"edge,seats\n") + gzip.compress(row * 100_000) * 300 + b"\x1f\x8b damaged")
    with pytest.raises(InputError, match="limit of 1,000,000 vehicles"):
        read_vehicles(path)


def test_blanks_between_tags_take_no_memory(tmp_path):
    person = b'<person id="p"><plan><act link="a" end_time="8:00"/><leg mode="car"/><act link="b"/></plan></person>'
    blanks = gzip.compress((b" " * 999 + b"\n") * 10_000) * 30
    start = gzip.compress(b"<population>" + person) + blanks
    tracemalloc.start()
    file = read_demand(written(tmp_path, start + gzip.compress(b"</population>")))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert file.times.seconds.tolist() == [28_800] and peak_bytes < 100e6
    with pytest.raises(InputError, match="line 300001: <person> lacks"):
        read_demand(written(tmp_path, start + gzip.compress(b"<person/></population>")))


@pytest.mark.parametrize(
    ("read", "texts", "name"),
    [pytest.param(read_vehicles, VEHICLES, name, id=f"vehicles-{name}") for name in VEHICLES]
    + [pytest.param(read_sites, SITES, name, id=f"sites-{name}") for name in SITES],
)
@settings(max_examples=2 * EXAMPLES)
@given(damage=DAMAGE)
def test_a_damaged_file_gives_rows_or_an_input_error(tmp_path_factory, read, texts, name, damage):
    try:
        rows = read(written(tmp_path_factory.mktemp("damaged"), damaged(texts[name], damage), name))
        settle_shifts(rows, 0, 86_400)
    except InputError:
        return
    assert len(rows) and all(len(values) == len(rows) for values in (*rows.numbers.values(), *rows.texts.values()))
    assert not any(np.isinf(values).any() for values in rows.numbers.values())
