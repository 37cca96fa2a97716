"""What a command prints answers the question that it was asked."""

import bridge
from bridge.cli.figures import run_rows
from bridge.scenario.load import load_scenario


def test_a_run_that_is_sized_for_a_share_on_time_states_that_share(tmp_path):
    quick = {"sumo.model": "none", "reposition.policy": "none", "output.report": False}
    given = quick | {"fleet.size": 50}
    summary = bridge.run("demo", given, out=tmp_path).summary
    assert summary["on_time_share"] == summary["served_share"]

    plain = dict(run_rows(summary, load_scenario("demo", given)))
    sized = dict(run_rows(summary, load_scenario("demo", quick | {"plan.served_share": 0.9})))
    assert "On time" not in plain
    assert sized["On time"] == f"{summary['served_share']:.1%} of the requests; no promise was broken"
    assert plain["Policies"] == "lot dispatch, no repositioning"
