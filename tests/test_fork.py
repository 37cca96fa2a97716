import math
import threading

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import bridge
from bridge import Assign, BridgeError, InputError, Move, Reject
from tests.support.audit import faults, table_faults
from tests.support.cities import grid_city, random_trips

QUICK = {"sumo.model": "none", "output.report": False, "time.end": "07:20", "fleet.size": 30}
POOLED = {"service.stops": "doors", "fleet.seats": 3, "dispatch.policy": "insertion", "demand.booked_share": 0.3}


def finished(simulation):
    simulation.advance(math.inf)
    return simulation.result


def assert_same(one, other):
    assert one.summary | {"timing_s": 0} == other.summary | {"timing_s": 0}
    for table in ("requests", "legs", "vehicles", "charges", "energy"):
        assert_frame_equal(getattr(one, table), getattr(other, table))


def knew_the_day(result):
    return any("may have known the day" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    "chosen", [{}, POOLED | {"fleet.battery_kwh": 4, "choice.model": "logit"}], ids=["lots", "doors"]
)
def test_a_fork_with_no_seed_gives_its_parents_result(tmp_path, chosen):
    with bridge.Simulation("demo", QUICK | chosen, out=tmp_path / "run") as parent:
        parent.advance(431)
        early = parent.fork()
        early.advance(100)
        late = early.fork()
        assert (parent.view.now_s + 100, early.view.now_s) == (late.view.now_s,) * 2
        assert_same(finished(late), finished(parent))
    assert_same(finished(early), parent.result)
    assert knew_the_day(parent.result)
    assert early.result.folder is None
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_seeded_fork_keeps_the_past_and_takes_that_seeds_future(tmp_path):
    chosen = (
        QUICK | POOLED | {"reposition.policy": "reactive", "forecast.method": "perfect", "demand.booked_lead_s": 200}
    )
    alone, other = (bridge.run("demo", chosen | {"seed": seed}, out=tmp_path / str(seed)) for seed in (0, 5))
    with bridge.Simulation("demo", chosen, out=tmp_path / "run") as parent:
        parent.advance(600)
        now_s = parent.view.now_s
        fork = parent.fork(seed=5)
        foreseen = fork.view.forecast.departures(now_s, math.ceil(now_s + 3600)).sum()
        fork.order(Move(int(fork.view.fleet.stop_count.argmin()), int(fork.view.zones.lot_edge[0])))
        forked = finished(fork).requests
        assert_same(finished(parent), alone)

    def asked(requests, is_past):
        rows = requests[(requests.booked_s.fillna(requests.time) <= now_s) == is_past]
        return sorted(zip(rows.time, rows.from_zone, rows.to_zone, strict=True))

    assert asked(forked, True) == asked(alone.requests, True)
    assert asked(forked, False) == asked(other.requests, False) != asked(alone.requests, False)
    assert forked.request.is_unique
    assert foreseen == (forked.time >= now_s).sum()
    assert table_faults(forked, fork.result.legs, 30, 3) == []
    assert fork.result.summary["requests"] == len(forked)


def test_a_fork_of_a_run_in_sumo_keeps_the_speeds_that_it_knew_and_leaves_its_parent_alone(tmp_path):
    scenario = grid_city(tmp_path, random_trips(40, until_s=900), {"time.end": "00:15", "traffic.update_s": 60})
    alone = bridge.run(scenario, out=tmp_path / "alone")
    with bridge.Simulation(scenario, out=tmp_path / "run") as parent:
        parent.advance(400)
        fork = parent.fork(seed=1)
        assert not np.shares_memory(fork.view.router.roads.times.edge_s, parent.view.router.roads.times.edge_s)
        assert (fork.view.skims.time_s == parent.view.skims.time_s).all()
        forked = finished(fork)
        assert_frame_equal(finished(parent).legs, alone.legs)
    assert faults(parent.result.folder) == table_faults(forked.requests, forked.legs, 4, 1) == []
    assert forked.summary["served"] == pytest.approx(alone.summary["served"], abs=3)
    assert knew_the_day(parent.result), "every seed gives the same day of a trip file"


class Keeper:
    """It keeps an array of the first view, and a function that refers to itself."""

    def __init__(self):
        self.idle = None
        self.answered = []
        self.note = lambda request: self.answered.append(request)

    def dispatch(self, view):
        self.idle = view.fleet.idle if self.idle is None else self.idle
        for request in view.waiting:
            self.note(request)
            yield Assign(self.idle.argmax(), request) if self.idle.any() else Reject(request)


def test_a_fork_has_its_own_copy_of_all_that_a_policy_keeps(tmp_path):
    scenario = grid_city(tmp_path, random_trips(30), {"sumo.model": "none"})
    policy = Keeper()
    with bridge.Simulation(scenario, dispatcher=policy, out=tmp_path / "run") as parent:
        parent.advance(500)
        answered = len(policy.answered)
        forked = finished(parent.fork())
        assert len(policy.answered) == answered > 0
        for seed in (-1, 0.5, "1"):
            with pytest.raises(InputError, match="whole number"):
                parent.fork(seed)
        policy.lock = threading.Lock()
        with pytest.raises(BridgeError, match=r"cannot be copied.*lock"):
            parent.fork()
        assert_same(finished(parent), forked)
    with pytest.raises(BridgeError, match="is done"):
        parent.fork()
