from xml.etree import ElementTree

import pytest

import bridge
from bridge.simulation.sumo import tripinfo
from tests.support.cities import grid_city, random_trips

OTHERS = """<routes>
    <trip id="sav7x" depart="0" from="a0b0" to="d2e2"/>
    <trip id="Büs" depart="9" from="a0b0" to="d2e2"/>
</routes>"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """With other vehicles, and with a second line in each record."""
    folder = tmp_path_factory.mktemp("tripinfo")
    (folder / "others.rou.xml").write_text(OTHERS, encoding="utf-8")
    options = ["-r", str(folder / "others.rou.xml"), "--device.emissions.probability", "1"]
    bridge.run(grid_city(folder, random_trips(20)), {"sumo.options": options}, out=folder / "run")
    return folder / "run" / "sumo" / "tripinfo.xml"


def parsed(path):
    drives = {"sav7x": -1, "Büs": -1}
    return [
        [drives.get(trip.get("id")) or int(trip.get("id")[3:]), -1, -1, -1]
        + [float(trip.get(name)) for name in ("depart", "departDelay", "routeLength", "timeLoss", "duration")]
        + [trip.get("vType")]
        for trip in ElementTree.parse(path).iter("tripinfo")
    ]


@pytest.mark.parametrize("chunk_bytes", [100, 10**6])
def test_the_records_are_those_that_an_xml_parser_finds(written, monkeypatch, chunk_bytes):
    monkeypatch.setattr(tripinfo, "_CHUNK_BYTES", chunk_bytes)
    trips, removed = tripinfo.read_tripinfo(written)
    assert trips.to_numpy().tolist() == parsed(written)
    assert ((trips.drive < 0).sum(), removed) == (2, {})


@pytest.mark.parametrize("bytes_of_the_last", [0, 20, 200])
def test_a_file_that_is_cut_off_gives_its_whole_records(written, tmp_path, bytes_of_the_last):
    text = written.read_bytes()
    (tmp_path / "cut.xml").write_bytes(text[: text.rindex(b"<tripinfo ") + bytes_of_the_last])
    assert tripinfo.read_tripinfo(tmp_path / "cut.xml")[0].to_numpy().tolist() == parsed(written)[:-1]
