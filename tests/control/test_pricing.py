"""The tariff, and the policies that change it. An edge is 500 m long, and takes 50 s."""

import pytest

import bridge
from bridge.policies import FixedFare
from tests.support.cities import grid_city, random_trips

RATES = {"economics.unit": "km", "economics.fare": 1.0, "economics.base_fare": 0.5, "sumo.model": "none"}


class Times:
    def __init__(self, factor):
        self.factor = factor

    def price(self, view, request):
        return self.factor * view.requests.fare[request]


def run(folder, trips, chosen=None, **policies):
    return bridge.run(grid_city(folder, trips, RATES | (chosen or {})), out=folder / "run", **policies)


def test_the_fare_by_the_minute_and_the_least_fare(tmp_path):
    """1.5 km in 150 s cost 0.5 + 1.5 + 1.5. 0.5 km in 50 s would cost 1.5."""
    trips = [(0, "a0b0", "d0e0"), (900, "a0b0", "b0c0")]
    result = run(tmp_path, trips, {"economics.fare_per_minute": 0.6, "economics.min_fare": 2.0})
    assert result.requests.fare.tolist() == pytest.approx([3.5, 2], abs=0.02)
    assert result.summary["revenue"] == pytest.approx(5.5, abs=0.02)


def test_the_plan_and_hindsight_count_the_whole_tariff(tmp_path):
    """One ride, whose only fares are by the minute and the least one."""
    free = {"economics.fare": 0.0, "economics.base_fare": 0.0, "service.stops": "lots", "zones.count": 2}
    for tariff in ({"economics.fare_per_minute": 30.0}, {"economics.min_fare": 100.0}):
        result = run(tmp_path, [(0, "b1a1", "d1e1")], free | tariff | {"fleet.size": None})
        assert result.summary["served"] == 1 and result.summary["profit"] > 20
        assert result.summary["hindsight_profit"] == pytest.approx(result.summary["profit"], abs=0.011)


def test_surge_follows_the_zones_shortage_up_to_its_cap(tmp_path):
    """The tariff is 1, and the zone has one vehicle. The n-th request has the factor 1 + ((n + 1) / 2 − 1) / 2."""
    trips = [(time_s, "a0b0", "b0c0") for time_s in range(0, 70, 10)]
    chosen = {"pricing.policy": "surge", "pricing.period_s": 1, "zones.count": 1, "fleet.size": 1}
    result = run(tmp_path, trips, chosen)
    assert result.requests.fare.tolist() == pytest.approx([1, 1.25, 1.5, 1.75, 2, 2, 2], abs=0.01)
    assert any("riders pay any fare" in warning for warning in result.summary["warnings"])


def test_revenue_is_the_served_offers_less_discounts_and_dear_offers_are_declined(tmp_path):
    chosen = {"dispatch.policy": "insertion", "economics.pooled_discount": 0.25, "choice.model": "logit"}
    chosen |= {"choice.constant": 1.0, "service.max_wait_s": 400}
    usual, dear = (run(tmp_path / str(k), random_trips(80), chosen, pricing=Times(k)) for k in (1, 6))
    assert dear.summary["declined"] > usual.summary["declined"]
    served = dear.requests[dear.requests.status == "served"]
    assert set((served.fare / (6 * (0.5 + served.direct_m / 1000))).round(4)) <= {1, 0.75}
    assert dear.summary["revenue"] == pytest.approx(served.fare.sum(), abs=0.01) and len(served)


def test_batch_weighs_the_offered_fare(tmp_path):
    chosen = {"dispatch.policy": "batch", "dispatch.batch.reward": 0.0}
    served = [run(tmp_path, [(0, "a0b0", "d0e0")], chosen, pricing=Times(k)).summary["served"] for k in (0, 1)]
    assert served == [0, 1]


def test_changed_fares_leave_no_hindsight(tmp_path):
    summary = run(tmp_path, random_trips(10), {"service.stops": "lots"}, pricing=Times(2)).summary
    assert summary["hindsight_profit"] is None


@pytest.mark.parametrize(
    ("policy", "says"),
    [
        (Times(-1), "A fare is a finite number"),
        (Times(float("nan")), "A fare is a finite number"),
        (Times(None), "raised TypeError"),
        (object(), r"no method price\(self, view, request\)"),
        (type("Cheat", (FixedFare,), {"price": lambda *_: 9.0}), "declares keeps_tariff"),
    ],
    ids=["negative", "nan", "raises", "no-method", "false-trait"],
)
def test_a_bad_pricing_policy_is_named(tmp_path, policy, says):
    with pytest.raises(bridge.BridgeError, match=says):
        run(tmp_path, random_trips(3), pricing=policy)
