"""The three Austin scenarios in full."""

import pytest

import bridge
from tests.support.audit import faults


def test_generated_austin_runs_both_ways(tmp_path):
    ours, paper = (bridge.run(name, out=tmp_path / name) for name in ("austin", "austin-paper"))
    assert faults(ours.folder) == faults(paper.folder) == []
    assert ours.summary["generated"]
    assert (ours.summary["inputs"]["taz"], ours.summary["inputs"]["zones"]) == (2210, 100)
    assert ours.summary["inputs"]["edges"] == pytest.approx(23_576, rel=0.1)
    assert ours.summary["requests"] / 0.8 == pytest.approx(18_000, rel=0.05)
    assert ours.requests.direct_m.mean() / 1609.344 == pytest.approx(15.6, rel=0.05)
    assert ours.requests.time.equals(paper.requests.time), "both plans meet the same riders"
    assert paper.summary["relocations"] == 0 < ours.summary["relocations"]


def test_on_real_austin_rolling_beats_the_plan_which_beats_nothing(tmp_path, real_data):
    none, plan, rolling = (
        bridge.run("austin-real", {"reposition.policy": policy, "output.report": False}, out=tmp_path / policy)
        for policy in ("none", "plan", "rolling")
    )
    assert faults(plan.folder) == faults(rolling.folder) == []
    assert none.summary["profit"] < plan.summary["profit"] < rolling.summary["profit"]
    assert rolling.summary["profit"] >= 0.96 * rolling.summary["hindsight_profit"]
