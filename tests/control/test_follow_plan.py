import pytest

from tests.support.cities import grid_city, random_trips, run_without_traffic


@pytest.mark.parametrize("period_s", [100, 300, 700])
def test_relocations_leave_at_their_steps_whatever_the_period(tmp_path, period_s):
    settings = {
        "service.stops": "lots",
        "fleet.size": None,
        "economics.vehicle_cost": 1.0,
        "reposition.policy": "plan",
        "reposition.period_s": period_s,
    }
    run = run_without_traffic(grid_city(tmp_path, random_trips(120, one_way=True), settings))
    planned = run.setup.plan.flows.set_index(["step", "from_zone", "to_zone"]).relocated
    zone = {run.setup.network.edge_ids[lot]: zone for zone, lot in enumerate(run.setup.zones.lot_edge)}
    legs = run.legs[run.legs.purpose == "reposition"]
    driven = legs.groupby([legs.depart_s / 300, legs.from_edge.map(zone), legs.to_edge.map(zone)]).size()
    assert all(count <= planned[key] for key, count in driven.items())
    assert driven.sum() > planned.sum() / 2 > 0
