import numpy as np
import pytest

from bridge import Assign, Charge
from bridge.errors import PolicyError
from tests.support.cities import grid_city, random_trips, run_without_traffic
from tests.support.electric import electric_city, run_with_orders

LOGIT = {"choice.model": "logit", "economics.unit": "km"}


def test_the_share_who_accept_is_the_logit_of_the_offer(tmp_path):
    """Each waits 100 s, and rides 1 km for 3 where driving costs 1. At 12 an hour, that is 10 minutes dearer."""
    keys = {"economics.fare": 3.0, "choice.car_cost_per_km": 1.0, "choice.value_of_time": 12.0, "choice.minute": -0.1}
    keys |= {"choice.constant": 0.5, "fleet.size": 2000, "time.end": "00:01"}
    scenario = grid_city(tmp_path, [(0, "c0d0", "e0e1")] * 2000, LOGIT | keys)
    summary = run_without_traffic(scenario, start=["a0b0"] * 2000).summary
    assert summary["served_share"] == pytest.approx(1 / (1 + np.exp(0.1 * (2 * 100 / 60 + 10) - 0.5)), abs=0.025)
    assert summary["served"] + summary["declined"] == 2000
    assert summary["pickup_km"] == summary["served"]


def test_every_policy_and_fare_meets_the_same_people(tmp_path):
    scenario = grid_city(tmp_path, random_trips(120), LOGIT | {"fleet.size": 120, "choice.minute": 0.0})

    def declined(**overrides):
        requests = run_without_traffic(scenario, overrides).requests
        return set(requests.request[requests.status == "declined"])

    people = declined()
    assert 40 < len(people) < 80
    assert all(declined(**{"dispatch.policy": name}) == people for name in ("batch", "insertion", "trips"))
    assert declined(**{"demand.booked_share": 0.5}) == people != declined(seed=1)
    assert declined(**{"choice.constant": 1.0}) < people


SHARING = [(0, "a0b0", "e0e1"), (10, "b0c0", "d0e0"), (600, "e0e1", "e1e2")]
POOLED = {"dispatch.policy": "insertion", "fleet.size": 1, "fleet.seats": 2, "economics.unit": "km"}


def test_only_those_who_share_get_the_discount(tmp_path):
    scenario = grid_city(tmp_path, SHARING, POOLED | {"economics.pooled_discount": 0.25})
    run = run_without_traffic(scenario, start=["a0b0"])
    assert (run.requests.fare.tolist(), run.summary["revenue"]) == ([1.5, 0.75, 0.5], 2.75)


@pytest.mark.parametrize(("discount", "status"), [(0.0, "declined"), (0.5, "served")])
def test_the_discount_is_in_the_offer(tmp_path, discount, status):
    """The constant is worth 0.3, and outweighs tastes and times. Driving would cost the riders 0.75 and 0.3."""
    keys = {"choice.minute": -1.0, "choice.constant": 1000.0, "choice.value_of_time": 0.018}
    keys |= {"economics.fare": 0.0, "economics.base_fare": 1.0, "choice.car_cost_per_km": 0.3}
    keys |= {"economics.pooled_discount": discount}
    trips = [(0, "a0b0", "e1e2"), (10, "b0c0", "d0e0")]
    requests = run_without_traffic(grid_city(tmp_path, trips, POOLED | LOGIT | keys), start=["a0b0"]).requests
    assert requests.status.tolist() == ["served", status]


BY_ORDERS = LOGIT | {"dispatch.policy": "none", "service.max_wait_s": 600}


def test_an_offer_is_timed_without_the_charge_that_it_calls_off(tmp_path):
    """The rider would wait for five minutes, and the charge would take ten."""
    keys = {"choice.minute": -100.0, "choice.constant": 1000.0, "economics.fare": 0.0, "choice.car_cost_per_km": 0.0}
    fleet, site = "edge,battery_kwh,charge\nb0c0,10,0.3\n", "site,edge,plugs,kw\nhub,b0c0,1,36\n"
    scenario = electric_city(tmp_path, [(30, "b0c0", "c0d0")], fleet, site, BY_ORDERS | keys | {"charging.enough": 0.9})
    requests = run_with_orders(scenario, {0: [Charge(0, 0, 1.0)], 30: [Assign(0, 0)]}).requests
    assert (requests.status.item(), requests.pickup_s.item()) == ("served", 30)


def test_too_large_a_party_is_refused_though_it_would_decline(tmp_path):
    keys = {"choice.constant": -1000.0}
    trips = [(0, "b0c0", "c0d0", 3)]
    with pytest.raises(PolicyError, match="3 passengers would ride in 2 seats"):
        run_with_orders(
            electric_city(tmp_path, trips, "edge,seats\na0b0,2\na0b0,3\n", None, BY_ORDERS | keys), {0: [Assign(0, 0)]}
        )
