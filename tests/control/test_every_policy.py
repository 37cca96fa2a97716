"""What must hold for all the built-in policies."""

import itertools

import numpy as np
import pytest

import bridge
from bridge.control.policies import BUILT_IN, check_combination, make_policies
from bridge.scenario.forecast_keys import FORECASTS
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips, run_without_traffic

DISPATCHERS = [name for name in BUILT_IN["dispatch"] if name != "none"]
REPOSITIONERS = [name for name in BUILT_IN["reposition"] if name not in ("none", "plan", "rolling")]
AS_PUBLISHED = {
    "min-supply": "nearest",
    "feedback": "lot",
    "proportional": "lot",
    "reactive": "insertion",
    "coverage": "insertion",
    "mid-linear": "joint",
    "mid-quadratic": "batch",
}


def service(dispatcher, repositioner):
    return {
        "dispatch.policy": dispatcher,
        "reposition.policy": repositioner,
        "service.stops": "lots" if dispatcher == "lot" else "doors",
    }


@pytest.fixture(scope="module")
def busy_city(tmp_path_factory):
    trips = random_trips(60, until_s=1200, largest_party=2) + random_trips(60, 1, 1200, one_way=True)
    settings = {"time.end": "00:20", "fleet.size": 30, "fleet.seats": 3, "fleet.start": "even", "zones.count": 6}
    settings |= {"service.boarding_s": 10, "service.max_wait_s": 260, "reposition.period_s": 120}
    return grid_city(tmp_path_factory.mktemp("busy"), trips, settings | {"reposition.coverage.requests_per_vehicle": 3})


@pytest.fixture(scope="module")
def one_way_city(tmp_path_factory):
    """The way back takes longer than anyone waits."""
    trips = random_trips(120, until_s=3600, columns=9, rows=2, one_way=True)
    settings = {"time.end": "01:00", "fleet.size": 20, "zones.count": 5, "service.max_wait_s": 120}
    return grid_city(tmp_path_factory.mktemp("one-way"), trips, settings, columns=9, rows=2)


@pytest.mark.parametrize(("repositioner", "dispatcher"), AS_PUBLISHED.items())
def test_the_audit_passes_in_sumo(busy_city, tmp_path, repositioner, dispatcher):
    settings = service(dispatcher, repositioner) | {"service.max_wait_s": 120}
    result = bridge.run(busy_city, overrides=settings, out=tmp_path / "run")
    assert faults(result.folder) == []
    assert result.summary["relocations"] > 0
    if dispatcher in ("insertion", "joint"):
        assert result.legs.sumo_id.duplicated().any(), "some drives are diverted"
    if dispatcher == "insertion":
        assert result.legs.passengers.max() == 3


@pytest.mark.parametrize(
    ("repositioner", "dispatcher"), [*AS_PUBLISHED.items(), ("rolling", "lot"), ("rolling", "trips"), ("plan", "lot")]
)
def test_every_policy_runs_in_micro(busy_city, tmp_path, repositioner, dispatcher):
    settings = service(dispatcher, repositioner) | {"sumo.model": "micro", "time.end": "00:10"}
    result = bridge.run(busy_city, overrides=settings, out=tmp_path / "run")
    assert faults(result.folder) == []
    assert result.summary["served_share"] > 0.3


@pytest.mark.parametrize(("dispatcher", "repositioner"), list(itertools.product(DISPATCHERS, BUILT_IN["reposition"])))
def test_any_dispatcher_works_with_any_policy_and_keeps_the_wait(busy_city, dispatcher, repositioner):
    settings = service(dispatcher, repositioner) | {"time.end": "00:10"}
    check_combination(load_scenario(busy_city, settings))
    run = run_without_traffic(busy_city, settings)
    assert run.record.solver_work.failures == 0
    assert (run.requests.status == "served").mean() > 0.3
    assert (run.requests.pickup_s - run.requests.time).max() <= 260 + 5  # drives end on whole seconds


@pytest.mark.parametrize(("repositioner", "dispatcher"), AS_PUBLISHED.items())
@pytest.mark.parametrize("lack", [{"fleet.size": 0}, {"zones.count": 1}, {"demand.count": 0}], ids=str)
def test_no_fleet_one_zone_or_no_demand_is_no_error(busy_city, repositioner, dispatcher, lack):
    run = run_without_traffic(busy_city, service(dispatcher, repositioner) | {"time.end": "00:05"} | lack)
    assert run.record.solver_work.failures == 0
    assert run.summary["relocations"] == 0 or repositioner == "reactive"


@pytest.mark.parametrize(
    ("dispatcher", "repositioner"),
    [("lot", name) for name in REPOSITIONERS] + [("nearest", name) for name in REPOSITIONERS] + [("joint", "none")],
)
def test_with_one_way_demand_every_policy_serves_more_than_none(one_way_city, dispatcher, repositioner):
    baseline = service("batch" if dispatcher == "joint" else dispatcher, "none")
    served = [
        run_without_traffic(one_way_city, settings).summary["served"]
        for settings in (baseline, service(dispatcher, repositioner))
    ]
    assert served[0] < served[1]


class Overheard:
    """The scenario's own policies, with a log of their orders."""

    def __init__(self, scenario):
        self.orders = []
        dispatcher, repositioner, *_ = make_policies(scenario, {})
        self.dispatch = self._logged(dispatcher.dispatch)
        self.reposition = self._logged(repositioner.reposition)
        self.follow_up = self._logged(getattr(repositioner, "follow_up", lambda view: []))

    def _logged(self, decide):
        def logging(view):
            for order in decide(view):
                self.orders.append((view.now_s, order))
                yield order

        return logging


@pytest.mark.parametrize("forecast", FORECASTS)
@pytest.mark.parametrize(("repositioner", "dispatcher"), [*AS_PUBLISHED.items(), ("rolling", "lot")])
def test_only_the_perfect_forecast_sees_ahead(busy_city, repositioner, dispatcher, forecast):
    change_s = 400
    scenario = load_scenario(busy_city, service(dispatcher, repositioner) | {"forecast.method": forecast})
    settings = service(dispatcher, repositioner) | {
        "forecast.method": forecast,
        "dispatch.period_s": scenario.dispatch.period_s,
    }

    def early_orders(trips):
        policies = Overheard(scenario)
        run_without_traffic(busy_city, settings, policies, policies, trips=trips)
        return [order for order in policies.orders if order[0] < change_s]

    def with_another_future(day):
        late = np.flatnonzero(day.time_s >= change_s)
        return day[np.append(np.arange(late[0]), np.repeat(late[-1], 40))]

    sees_ahead = forecast == "perfect" and repositioner not in ("feedback", "reactive")
    assert (early_orders(None) != early_orders(with_another_future)) == sees_ahead
