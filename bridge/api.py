"""The commands, for Python. Bad input raises `InputError`, and a failed run `BridgeError`."""

import copy
import math
from collections.abc import Mapping
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

from bridge import pipeline
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.errors import BridgeError, InputError
from bridge.forking import Fork
from bridge.preparation.own_policies import OwnPolicies
from bridge.results.run import Result
from bridge.scenario.keys import flatten
from bridge.scenario.load import load_scenario
from bridge.simulation.sumo.connection import Transport
from bridge.units import clock


class Simulation:
    """A run that the caller advances, looks at and gives orders to. It takes the arguments of `run`.

    Between calls it pauses just after the scenario's dispatcher. Leaving its `with` block or calling `close` before it
    is `done` stops SUMO, and writes an incomplete run.
    """

    def __init__(
        self,
        scenario: str | PathLike[str],
        overrides: Mapping[str, Any] | None = None,
        *,
        dispatcher: Any = None,
        repositioner: Any = None,
        charging: Any = None,
        pricing: Any = None,
        out: str | PathLike[str] | None = None,
        gui: bool = False,
        traci: bool = False,
        attach: str | None = None,
    ) -> None:
        policies = OwnPolicies(dispatcher, repositioner, charging, pricing)
        transport = Transport.chosen(gui, traci, attach)
        settings = load_scenario(_name(scenario), flatten(overrides or {}) | policies.names())
        self._run: pipeline.Run | Fork = pipeline.Run(
            settings, _path(out), Path(scenario).stem, policies=policies, transport=transport, takes_orders=True
        )
        self._is_advancing = False
        self.advance(0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error and not self.done:
            self._run.close(error)
        self.close()

    @property
    def done(self) -> bool:
        return self._run.is_closed

    @property
    def view(self) -> View:
        """What a policy would see now. Its `lost` are those since the last `advance` began."""
        return self._run.engine.view()

    @property
    def result(self) -> Result:
        if self._run.result is None:
            raise BridgeError("The simulation has no result yet. Advance it until it is done, or close it.")
        return self._run.result

    def order(self, order: Order) -> None:
        """An impossible order raises `BridgeError`, and changes nothing."""
        if self.done:
            raise BridgeError("The simulation is done, and takes no more orders.")
        self._run.engine.order(order)

    def advance(self, seconds: float = 1) -> None:
        """The scenario's own policies run meanwhile. It stops at the run's end, which `math.inf` reaches."""
        if not (isinstance(seconds, Real) and seconds >= 0 and (seconds == math.inf or seconds % 1 == 0)):
            raise InputError(f"A simulation cannot advance by {seconds!r}. Give a whole number of seconds, from 0.")
        if not self.done:
            self._is_advancing = True
            try:
                self._run.advance(seconds)
            finally:
                self._is_advancing = False

    def fork(self, seed: int | None = None) -> Self:
        """A simulation that goes on from this second by itself, without SUMO and with no folder.

        It has copies of the policies, and its `result` counts the whole period. With a `seed`, the requests still to
        come are those of that seed's day. Without one they are the true ones, and this run warns that it knew the day.
        """
        if seed is not None and not (isinstance(seed, Integral) and seed >= 0):
            raise InputError(f"A fork cannot have the seed {seed!r}. Give a whole number, from 0, or None.")
        if self.done:
            raise BridgeError("The simulation is done, so there is nothing left to fork.")
        if self._is_advancing:
            raise BridgeError("A simulation cannot be forked by its own policy. Fork it between two calls of advance.")
        twin = copy.copy(self)
        twin._run = Fork(self._run, None if seed is None else int(seed), [self])
        return twin

    def close(self) -> None:
        if not self.done:
            self._run.close(BridgeError(f"The caller closed the simulation at {clock(self._run.engine.now_s)}."))


def run(
    scenario: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    dispatcher: Any = None,
    repositioner: Any = None,
    charging: Any = None,
    pricing: Any = None,
    out: str | PathLike[str] | None = None,
    gui: bool = False,
    traci: bool = False,
    attach: str | None = None,
) -> Result:
    """Plan if the fleet's size is open, simulate, and write the run folder (by default a new one under `runs`).

    `scenario` is a built-in name or a TOML file. `overrides` maps dotted keys to values. `dispatcher`,
    `repositioner`, `charging` and `pricing` are policies, as classes or objects. A run that is cut short writes its
    tables with `"complete": false`, and then raises.
    """
    policies = OwnPolicies(dispatcher, repositioner, charging, pricing)
    transport = Transport.chosen(gui, traci, attach)
    settings = load_scenario(_name(scenario), flatten(overrides or {}) | policies.names())
    return pipeline.Run(settings, _path(out), Path(scenario).stem, policies=policies, transport=transport).to_the_end()


def plan(
    scenario: str | PathLike[str], overrides: Mapping[str, Any] | None = None, *, out: str | PathLike[str] | None = None
) -> Result:
    """Plan only. The result has no requests and no legs."""
    return pipeline.plan(load_scenario(_name(scenario), overrides), _path(out), Path(scenario).stem)


def _name(scenario: str | PathLike[str]) -> str | Path:
    return scenario if isinstance(scenario, str) else Path(scenario)


def _path(out: str | PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out).expanduser().absolute()
