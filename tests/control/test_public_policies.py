"""A subclass of a built-in policy, or a wrapper of one, runs exactly as the built-in does."""

from pathlib import Path

import pandas as pd
import pytest

import bridge
from bridge import policies
from bridge.control.policies import BUILT_IN
from bridge.policies import Insertion, Rolling, Threshold, Traits
from bridge.preparation.own_policies import OwnPolicies, declared
from bridge.scenario.keys import settings_of
from bridge.scenario.load import changed, load_scenario
from tests.support.cities import grid_city, random_trips
from tests.support.electric import electric_city

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
NAMES = [(section, name) for section, names in BUILT_IN.items() for name in names]
BOOKED = {"demand.booked_share": 0.4, "demand.booked_lead_s": 600, "dispatch.insertion.rider_weight": 0.2}
FLEET = "edge,battery_kwh,charge,end\n" + "b1c1,3,0.6,\n" * 3 + "a0b0,3,0.9,00:20\n"


def subclass(folder, section, name):
    parent = BUILT_IN[section][name].place.split(":")[1]
    file = folder / f"my_{section}.py"
    file.write_text(f"from bridge.policies import {parent}\nclass Mine({parent}): pass\n", encoding="utf-8")
    return f"{file}:Mine"


def assert_same_tables(run, other):
    assert run.summary["served"] > 0
    assert run.summary["warnings"] == other.summary["warnings"]
    assert run.summary["hindsight_profit"] == other.summary["hindsight_profit"]
    for table in ("requests", "legs", "vehicles"):
        pd.testing.assert_frame_equal(getattr(run, table), getattr(other, table))


@pytest.mark.parametrize(("section", "name"), NAMES)
def test_a_subclass_has_the_defaults_and_traits_of_its_parent(tmp_path, section, name):
    key = f"{section}.policy"
    built_in = load_scenario("demo", {key: name})
    own = changed(declared(load_scenario("demo", {key: subclass(tmp_path, section, name)})), {"seed": 0})
    assert settings_of(own) | {key: name} == settings_of(built_in)
    assert getattr(own, section).traits == getattr(built_in, section).traits


def test_a_key_that_is_set_beats_what_the_class_declares(tmp_path):
    chosen = {"dispatch.policy": subclass(tmp_path, "dispatch", "batch"), "service.max_wait_s": 600}
    scenario = declared(load_scenario("demo", chosen))
    assert (scenario.service.max_wait_s, scenario.dispatch.period_s) == (600, 30)


def test_subclasses_and_wrappers_with_bookings_shifts_and_batteries(tmp_path):
    class Wrapper:
        def __init__(self, inner):
            self.dispatch = inner.dispatch
            self.dispatch_traits = inner.dispatch_traits

    names = {"dispatch": "insertion", "reposition": "rolling", "charging": "threshold"}
    city = electric_city(tmp_path, random_trips(40), FLEET, "edge,plugs,kw\nc1d1,1,22\n", BOOKED)
    built_in = bridge.run(city, {f"{section}.policy": name for section, name in names.items()}, out=tmp_path / "a")
    assert len(built_in.charges) and built_in.requests.booked_s.lt(built_in.requests.time).any()
    files = {f"{section}.policy": subclass(tmp_path, section, name) for section, name in names.items()}
    assert_same_tables(bridge.run(city, files, out=tmp_path / "b"), built_in)
    objects = {"dispatcher": Wrapper(Insertion()), "repositioner": Rolling(), "charging": Threshold()}
    for _ in range(2):  # the same objects again
        assert_same_tables(bridge.run(city, **objects, out=tmp_path / "c"), built_in)


@pytest.mark.parametrize("name", ["rolling", "plan", "proportional"])
def test_subclasses_at_lots(tmp_path, name):
    chosen = {"service.stops": "lots", "sumo.model": "none", "fleet.size": 8, "forecast.method": "expected"}
    city = grid_city(tmp_path, random_trips(60, one_way=True), chosen)
    built_in = bridge.run(city, {"reposition.policy": name}, out=tmp_path / "a")
    assert built_in.summary["relocations"]
    files = {"reposition.policy": subclass(tmp_path, "reposition", name)}
    assert_same_tables(bridge.run(city, files, dispatcher=policies.Lot, out=tmp_path / "b"), built_in)
    assert_same_tables(bridge.run(tmp_path / "b" / "scenario.toml", out=tmp_path / "c"), built_in)


def test_a_subclass_in_a_study(tmp_path):
    grid_city(tmp_path, random_trips(30), BOOKED | {"sumo.model": "none"})
    mine = Path(subclass(tmp_path, "dispatch", "insertion")).name
    study = f'scenario = "scenario.toml"\n[vary]\n"dispatch.policy" = ["insertion", "{mine}"]\n'
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    runs = bridge.sweep(tmp_path / "study.toml", out=tmp_path / "study", jobs=1).runs
    built_in, own = ((tmp_path / "study" / "runs" / run / "requests.csv").read_bytes() for run in runs["run"])
    assert own == built_in


@pytest.mark.parametrize(
    ("traits", "says"),
    [
        (Traits(needs_lots=True), "come to a lot"),
        (Traits(period_s=0), "Own.dispatch_traits has period_s = 0"),
        ({"pools": True}, "Make it a bridge.policies.Traits"),
    ],
)
def test_what_a_class_declares_is_checked(tmp_path, traits, says):
    own = type("Own", (policies.Nearest,), {"dispatch_traits": traits})
    with pytest.raises(bridge.InputError, match=says):
        bridge.run("demo", {"service.stops": "doors"}, dispatcher=own, out=tmp_path)


def test_a_class_that_is_named_twice_is_one_object(tmp_path, capsys):
    bridge.run(CASES / "one-class-two-objects" / "scenario.toml", out=tmp_path)
    assert [int(line.split()[2]) for line in capsys.readouterr().out.splitlines()] == [1, 41, 81]


class Everything:
    def __init__(self, level=0):
        self.level = level

    dispatch = reposition = charging = print


@pytest.mark.parametrize(
    "passed", [Everything, Everything(), f"{__name__}:Everything"], ids=["class", "object", "name"]
)
@pytest.mark.parametrize("for_trial", [False, True])
def test_one_policy_in_all_three_roles_is_one_object(passed, for_trial):
    own = OwnPolicies(passed, passed, passed)
    made = own.made(load_scenario("demo", own.names()), for_trial)
    assert made.dispatcher is made.repositioner is made.charging
    assert (made.dispatcher is passed) == (isinstance(passed, Everything) and not for_trial)


@pytest.mark.parametrize(("dispatch_level", "levels", "objects"), [(None, (2, 2), 1), (2, (2, 2), 1), (1, (1, 2), 2)])
def test_only_different_options_make_two_objects(dispatch_level, levels, objects):
    own = OwnPolicies(Everything, Everything)
    options = {"dispatch.options.level": dispatch_level, "reposition.options.level": 2}
    made = own.made(load_scenario("demo", own.names() | options))
    assert (made.dispatcher.level, made.repositioner.level) == levels
    assert len({id(made.dispatcher), id(made.repositioner)}) == objects


def test_the_manuals_subclass_refuses_long_rides_and_pools_the_others(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "policies.md").read_text(encoding="utf-8")
    (tmp_path / "short_rides.py").write_text(page.split("```python")[1].split("```")[0], encoding="utf-8")
    trips = [(0, "a0b0", "d2e2")] * 2 + [(0, "a0b0", "b0c0")] * 2
    chosen = {"dispatch.policy": "short_rides.py:ShortRides", "fleet.size": 1, "fleet.seats": 4, "sumo.model": "none"}
    requests = bridge.run(
        grid_city(tmp_path, trips, chosen | {"service.max_wait_s": 900}, block_m=900.0), out=tmp_path / "a"
    ).requests
    assert requests.status.tolist() == ["rejected", "rejected", "served", "served"]
    assert requests.pickup_s.nunique() == 1
