import sys

import pytest

from bridge.control.policies import check_combination, describe_policies, make_policies
from bridge.errors import InputError, PolicyError
from bridge.scenario.forecast_keys import ForecastKeys
from bridge.scenario.load import load_scenario

OWN = """
from __future__ import annotations
from dataclasses import dataclass

@dataclass
class Own:
    share: float

    def __post_init__(self):
        if self.share > 1:
            raise ValueError("more than all")

    def reposition(self, view):
        return []
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with policies in it."""
    (tmp_path / "own_rule.py").write_text(OWN, encoding="utf-8")
    (tmp_path / "needy_rule.py").write_text("import a_library_that_is_absent", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield tmp_path
    sys.modules.pop("own_rule", None)


def own(policy, **options):
    settings = {f"reposition.options.{name}": value for name, value in options.items()}
    return make_policies(load_scenario("demo", {"reposition.policy": policy, **settings}), {}).repositioner


def test_every_name_is_listed_has_its_defaults_and_can_be_made():
    listed = describe_policies()
    assert [ForecastKeys(method=name).method for name in listed["forecast"]] == list(listed["forecast"])
    for name in listed["dispatch"]:
        assert callable(make_policies(load_scenario("demo", {"dispatch.policy": name}), {}).dispatcher.dispatch)
    for name in listed["reposition"]:
        assert callable(own(name).reposition)


@pytest.mark.parametrize("policy", ["own_rule:Own", "own_rule.py:Own"])
def test_an_own_class_gets_its_options(folder, policy):
    assert own(policy, share=0.25).share == 0.25


def test_a_file_is_read_anew_and_may_import_its_neighbours(folder):
    (folder / "rules").mkdir()
    (folder / "rules" / "own_rule.py").write_text(OWN, encoding="utf-8")
    for share in (0.1, 0.2):
        text = f"import own_rule\nclass Mine(own_rule.Own):\n    def __init__(self): self.share = {share}"
        (folder / "rules" / "random.py").write_text(text, encoding="utf-8")
        assert own("rules/random.py:Mine").share == share


@pytest.mark.parametrize(
    ("policy", "options", "error", "says"),
    [
        ("covrage", {}, InputError, 'Did you mean "coverage"'),
        ("coverage", {"share": 1}, InputError, "for a class of your own"),
        ("absent.rule:Own", {}, InputError, 'no module "absent"'),
        ("own_rul.py:Own", {}, InputError, "does not exist"),
        ("rules/own_rule:Own", {}, InputError, "no module name"),
        ("own_rule:Onw", {}, InputError, 'no class "Onw"'),
        ("pathlib:Path", {}, InputError, r"no method reposition\(self, view\)"),
        ("own_rule:Own", {}, InputError, "missing a required argument: 'share'"),
        ("own_rule:Own", {"share": 1, "shar": 1}, InputError, "unexpected keyword argument 'shar'"),
        ("own_rule:Own", {"share": 2}, PolicyError, "ValueError: more than all"),
        ("needy_rule:Own", {}, PolicyError, "a_library_that_is_absent"),
    ],
)
def test_a_policy_that_cannot_be_made_says_why(folder, policy, options, error, says):
    with pytest.raises(error, match=says):
        own(policy, **options)


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ({"dispatch.policy": "lot", "service.stops": "doors", "service.max_wait_s": 60}, "come to a lot"),
        ({"service.stops": "doors", "service.max_wait_s": 0}, "no time to drive"),
        ({"dispatch.policy": "batch", "service.max_wait_s": 20}, "never be considered"),
        ({"reposition.policy": "feedback", "service.max_wait_s": 0}, "nobody queues"),
    ],
)
def test_a_senseless_combination_is_refused_with_the_reason(settings, says):
    with pytest.raises(InputError, match=says):
        check_combination(load_scenario("demo", settings))
