"""The manual's examples, run as they are printed, and what their pages say of the results."""

import json
import runpy
from pathlib import Path

import pytest

from tests.support.audit import faults
from tests.support.cities import run_without_traffic
from tools.tables.common.markdown import code_blocks
from tools.tables.examples import run_page, shown

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def blocks(page, language):
    return code_blocks(DOCS / page, language)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return run_page(DOCS / "examples.md", tmp_path_factory.mktemp("examples"))


def test_more_vehicles_serve_more_and_the_profit_peaks_in_between(made):
    means = made["fleets"].groupby("fleet")[["served_share", "profit"]].mean()
    assert means.served_share.is_monotonic_increasing and 0 < means.profit.argmax() < len(means) - 1


def test_single_rides_add_driving_and_pooling_takes_it_away(made):
    single, pooled = (run.summary["traffic"] for run in made["services"].values())
    assert single["total_km"] > single["baseline"]["total_km"] == pooled["baseline"]["total_km"] > pooled["total_km"]
    assert [faults(run.folder) for run in made["services"].values()] == [[], []]


def test_the_policies_meet_the_same_days_and_ours_beats_none(made):
    mine, others = made["mine"], made["others"]
    assert all(runs[["requests", "fleet"]].equals(mine[["requests", "fleet"]]) for runs in others.values())
    assert (mine.profit > others["none"].profit).all()


def test_the_page_shows_each_picture(made, tmp_path):
    page = (DOCS / "examples.md").read_text(encoding="utf-8")
    assert all(link in page for link in shown(made, tmp_path / "images").values())
    assert len(list((tmp_path / "images").iterdir())) == 3


def test_stepping_and_naming_the_policy_give_its_results(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (stepping,) = (block for block in blocks("own-policy.md", "python") if "bridge.Simulation(" in block)
    exec(stepping, made)
    assert made["simulation"].result.summary["profit"] == made["mine"].profit[0]
    (policy,) = (block for block in blocks("examples.md", "python") if "class " in block)
    Path("fill_the_gap.py").write_text(policy, encoding="utf-8")
    Path("mine.toml").write_text(*blocks("own-policy.md", "toml"), encoding="utf-8")
    assert run_without_traffic(tmp_path / "mine.toml").summary["profit"] > made["others"]["none"].profit[0]


def test_the_example_of_learning_trains_and_its_weights_beat_chance_in_sumo(tmp_path):
    names = {}
    exec("\n".join(blocks("learning.md", "python")), names)
    names["env"].close()
    example = runpy.run_path(str(ROOT / "examples" / "learning.py"))
    example["train"](tmp_path / "new.json", rounds=1, pairs=1)
    new, kept = (json.loads(file.read_text()) for file in (tmp_path / "new.json", example["LEARNT"]))
    assert {name: len(new[name]) for name in new} == {name: len(kept[name]) for name in kept}
    margins = {name: day["margin"] for name, (day,) in example["evaluate"](days=range(1)).items()}
    assert margins["Learnt"] > margins["Random action"] > margins["No repositioning"]
