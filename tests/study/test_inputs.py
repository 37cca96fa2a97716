from bridge.scenario.load import load_scenario
from bridge.study.inputs import InputScanner


def shipped(folder, overrides, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    inputs = InputScanner().scan(load_scenario("demo", overrides))
    own = (file for bundle in inputs.shipped for file in bundle.files if file.is_relative_to(folder))
    return {file.relative_to(folder).as_posix() for file in own}


def test_a_gmns_folder_and_a_shapefile_travel_with_their_parts_only(tmp_path):
    parts = ["net/link.csv", "net/node.csv", "net/config.csv", "zones.shp", "zones.dbf", "zones.shx", "zones.prj"]
    files = dict.fromkeys([*parts, "net/notes.txt", "other.dbf"], "link_id,from_node_id,to_node_id\n")
    overrides = {"network.file": tmp_path / "net", "zones.taz": tmp_path / "zones.shp"}
    assert shipped(tmp_path, overrides, files) == set(parts)


def test_a_policy_travels_with_what_it_imports_and_what_options_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    needed = {
        "mine/__init__.py": "",
        "mine/policy.py": "import numpy\nfrom weights import load",
        "weights.py": "import mine.policy",
        "model.bin": "1",
        "signs.xml": "<additional/>",
    }
    overrides = {
        "dispatch.policy": "mine.policy:Mine",
        "dispatch.options": {"model": "model.bin", "motto": "long " * 1000},
        "sumo.options": ["-a", "signs.xml", "--fcd-output", "fcd.xml"],
    }
    assert shipped(tmp_path, overrides, needed | {"unused.py": "", "fcd.xml": ""}) == set(needed)


def test_each_timetable_of_a_list_travels_with_a_folders_tables(tmp_path):
    for name in ("bus/stops.txt", "rail.zip"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("stop_id")
    (tmp_path / "town.toml").write_text('extends = "demo"\n[transit]\nfile = ["bus", "rail.zip"]')
    scenario = load_scenario(tmp_path / "town.toml")
    named = InputScanner().scan(scenario).named

    assert [named[name][0].files for name in scenario.transit.files] == [
        (tmp_path / "bus/stops.txt",),
        (tmp_path / "rail.zip",),
    ]
    assert (scenario.service.stops, scenario.dispatch.policy) == ("doors", "nearest")
