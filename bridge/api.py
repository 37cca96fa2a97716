"""The commands, for Python. Bad input raises `InputError`, and a failed run `BridgeError`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from bridge import pipeline
from bridge.preparation.own_policies import OwnPolicies
from bridge.results.run import Result
from bridge.scenario.keys import flatten
from bridge.scenario.load import load_scenario
from bridge.simulation.sumo.connection import Transport


def run(
    scenario: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    dispatcher: Any = None,
    repositioner: Any = None,
    out: str | PathLike[str] | None = None,
    gui: bool = False,
    traci: bool = False,
    attach: str | None = None,
) -> Result:
    """Plan if the fleet's size is open, simulate, and write the run folder (by default a new one under `runs`).

    `scenario` is a built-in name or a TOML file. `overrides` maps dotted keys to values. `dispatcher` and
    `repositioner` are policies of your own, as classes or objects. A run that is cut short writes its tables with
    `"complete": false`, and then raises.
    """
    policies = OwnPolicies(dispatcher, repositioner)
    settings = load_scenario(_name(scenario), flatten(overrides or {}) | policies.names())
    return pipeline.run(settings, _path(out), Path(scenario).stem, policies, Transport.chosen(gui, traci, attach))


def plan(
    scenario: str | PathLike[str], overrides: Mapping[str, Any] | None = None, *, out: str | PathLike[str] | None = None
) -> Result:
    """Plan only. The result has no requests and no legs."""
    return pipeline.plan(load_scenario(_name(scenario), overrides), _path(out), Path(scenario).stem)


def _name(scenario: str | PathLike[str]) -> str | Path:
    return scenario if isinstance(scenario, str) else Path(scenario)


def _path(out: str | PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out).expanduser().absolute()
