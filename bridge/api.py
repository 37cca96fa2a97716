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
    """A run that the caller advances step by step, looks at and gives orders to.

        with bridge.Simulation("demo") as simulation:
            while not simulation.done:
                print(len(simulation.view.waiting))
                simulation.advance(300)

    Between calls it pauses just after the scenario's dispatcher. Leaving its `with` block or calling `close` before it
    is `done` stops SUMO, and writes an incomplete run.

    Args:
        scenario: The name of a built-in scenario, or the path of a TOML file.
        overrides: Scenario keys to change, as in `{"fleet.size": 100}`. A value of None unsets its key.
        dispatcher, repositioner, charging, pricing: Policies that replace the scenario's, as for `run`.
        out: The run folder to write. By default it is a new one under `runs`.
        gui, traci, attach: How SUMO is run, as for `run`.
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
        """Whether the run has reached its end or has been closed."""
        return self._run.is_closed

    @property
    def view(self) -> View:
        """What a policy would see now. Its `lost` holds the requests lost since the last `advance` began."""
        return self._run.engine.view()

    @property
    def result(self) -> Result:
        """The summary and the tables. Asking for them before the run is `done` raises `BridgeError`."""
        if self._run.result is None:
            raise BridgeError("The simulation has no result yet. Advance it until it is done, or close it.")
        return self._run.result

    def order(self, order: Order) -> None:
        """Carry out an order now. An impossible one raises `BridgeError`, and changes nothing.

        Args:
            order: An `Assign`, `SetPlan`, `Release`, `Reject`, `Move` or `Charge`.
        """
        if self.done:
            raise BridgeError("The simulation is done, and takes no more orders.")
        self._run.engine.order(order)

    def advance(self, seconds: float = 1) -> None:
        """Simulate further, under the scenario's own policies, but not beyond the run's end.

        Args:
            seconds: A whole number of simulated seconds, or `math.inf` to finish the run.
        """
        if not (isinstance(seconds, Real) and seconds >= 0 and (seconds == math.inf or seconds % 1 == 0)):
            raise InputError(f"A simulation cannot advance by {seconds!r}. Give a whole number of seconds, from 0.")
        if not self.done:
            self._is_advancing = True
            try:
                self._run.advance(seconds)
            finally:
                self._is_advancing = False

    def fork(self, seed: int | None = None) -> Self:
        """Return a copy that goes on from this second by itself, without SUMO and with no folder.

        The copy has its own copies of the policies, and its `result` counts the whole period.

        Args:
            seed: The requests still to come are those of this seed's day. With None they are the true ones, and the
                present run then warns that it knew the day.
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
        """Stop SUMO and write the run as incomplete. It does nothing if the run is already `done`."""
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
    """Simulate a scenario and write its run folder. If the scenario gives no fleet, a plan sizes one first.

    Args:
        scenario: The name of a built-in scenario, or the path of a TOML file.
        overrides: Scenario keys to change, as in `{"fleet.size": 100}`. A value of None unsets its key.
        dispatcher: A class or an object with `dispatch(view)`, in place of `dispatch.policy`.
        repositioner: One with `reposition(view)`, in place of `reposition.policy`.
        charging: One with `charging(view)`, in place of `charging.policy`.
        pricing: One with `price(view, request)`, in place of `pricing.policy`.
        out: The run folder, which must be new, empty or an earlier run's. By default it is a new one under `runs`.
        gui: Show the run in sumo-gui.
        traci: Run SUMO as a process of its own, and not inside this one.
        attach: The "HOST:PORT" of a SUMO that you have started, to use in place of a new one.

    Returns:
        The summary, the tables and the path of the folder.

    Raises:
        InputError: A file or a setting is wrong.
        BridgeError: The run failed. One that is cut short first writes its tables, with `"complete": false`.
    """
    policies = OwnPolicies(dispatcher, repositioner, charging, pricing)
    transport = Transport.chosen(gui, traci, attach)
    settings = load_scenario(_name(scenario), flatten(overrides or {}) | policies.names())
    return pipeline.Run(settings, _path(out), Path(scenario).stem, policies=policies, transport=transport).to_the_end()


def plan(
    scenario: str | PathLike[str], overrides: Mapping[str, Any] | None = None, *, out: str | PathLike[str] | None = None
) -> Result:
    """Size and place a scenario's fleet, without running the scenario.

    Args:
        scenario: The name of a built-in scenario, or the path of a TOML file.
        overrides: Scenario keys to change, as in `{"plan.served_share": 0.9}`. A value of None unsets its key.
        out: The folder to write. By default it is a new one under `runs`.

    Returns:
        A result whose `summary`, `zones`, `skims` and `plan` are filled. It has no requests and no legs.

    Raises:
        InputError: A file or a setting is wrong.
    """
    return pipeline.plan(load_scenario(_name(scenario), overrides), _path(out), Path(scenario).stem)


def _name(scenario: str | PathLike[str]) -> str | Path:
    return scenario if isinstance(scenario, str) else Path(scenario)


def _path(out: str | PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out).expanduser().absolute()
