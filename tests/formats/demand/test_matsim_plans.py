import gzip

import numpy as np
import pyarrow as pa
import pytest

from bridge.errors import InputError
from bridge.formats.demand import matsim_plans
from tests.support.demand import all_rows, read, written

DRIVER = """<person id="driver">
    <plan selected="no"><activity link="x" end_time="01:00:00"/><leg mode="drt"/><activity link="y"/></plan>
    <plan selected="yes"><activity link="a" end_time="07:00:00" max_dur="09:00:00"/>
        <leg mode="car"><route trav_time="00:10:00">a b</route></leg><activity link="b" max_dur="01:00:00"/>
        <leg mode="walk" trav_time="00:05:00"/><activity link="c" max_dur="00:00:30"/>
        <leg mode="car"/><activity link="d" end_time="25:00"/><leg mode="car"/><activity x="5" y="6"/>
    </plan></person>"""
RIDER = """<person id="rider"><plan><act link="a" end_time="08:00:00"/><leg mode="drt_walk" trav_time="60"/>
    <act type="drt interaction" dur="00:00:00"/><leg mode="drt"><route start_link="s" end_link="t"/></leg>
    <act dur="01:00:00"/><leg mode="taxi"/><act link="a"/></plan></person>"""


def plans(folder, *persons):
    return written(folder, gzip.compress(f"<population>{''.join(persons)}</population>".encode()))


def legs(file):
    rows = all_rows(file)
    return list(zip(rows.ids, file.times.seconds / 60, rows.origin.edge + rows.destination.edge, strict=True))


def test_the_car_legs_of_the_selected_plan_are_timed_by_ends_and_durations(tmp_path):
    file = read(plans(tmp_path, DRIVER))
    assert legs(file) == [("driver.0", 420, "ab"), ("driver.2", 495.5, "cd"), ("driver.3", 1500, "d")]
    np.testing.assert_equal(all_rows(file).destination.xy[2], [5, 6])
    assert 'by "car" (3), and not "walk" (1)' in file.findings.notes[0] and not file.findings.warnings


def test_legs_by_drt_and_taxi_go_before_those_by_car(tmp_path):
    file = read(plans(tmp_path, DRIVER, RIDER, DRIVER))
    assert legs(file) == [("rider.1", 480, "at"), ("rider.2", 541, "a")]
    assert "after a leg with no travel time: 1" in file.findings.warnings[0]
    assert "no link and no coordinates: 1" in all_rows(file).findings.warnings[0]


def test_a_key_chooses_the_modes(tmp_path):
    assert len(legs(read(plans(tmp_path, DRIVER, RIDER), modes=["walk", "Taxi"]))) == 2
    with pytest.raises(InputError, match=r'no trip by pt. Its modes are "car" \(3\), "walk" \(1\)'):
        read(plans(tmp_path, DRIVER), modes="pt")


def test_faults_and_limits_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"line 3: .*7 am"):
        read(plans(tmp_path, DRIVER.replace("07:00:00", "7 am")))
    with pytest.raises(InputError, match="entities are not read"):
        read(written(tmp_path, '<!DOCTYPE population [<!ENTITY a "aa">]><population>&a;</population>'))
    monkeypatch.setattr(matsim_plans, "MAX_FILE_BYTES", 100_000)
    with pytest.raises(InputError, match="GB of XML, the limit"):
        read(plans(tmp_path, "<broken", " " * 300_000))


def test_plans_packed_by_zstandard(tmp_path):
    packed = pa.compress(f"<population>{DRIVER}</population>".encode(), "zstd", asbytes=True)
    assert legs(read(written(tmp_path, packed))) == legs(read(plans(tmp_path, DRIVER)))
    with pytest.raises(InputError, match="damaged archive"):
        read(written(tmp_path, packed[:-9]))
