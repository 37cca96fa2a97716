"""What the environments share: an episode is a run, and a step is one period of a policy. See docs/learning.md."""

import math
import tempfile
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Dict

from bridge.arrays import Floats
from bridge.control.view import View
from bridge.envs.episode import BY_ZONE, Episode, counts_by_zone
from bridge.errors import BridgeError, InputError
from bridge.preparation.prepared import checked_inputs
from bridge.progress import silent
from bridge.scenario.keys import flatten
from bridge.scenario.load import load_scenario

_DRAWN_SEEDS = 1_000_000, 2**31
"""Above those that people choose, so that training never meets a day that is kept for a test."""
_NO_LIMIT = float(np.finfo(np.float32).max)


class FleetEnv(gymnasium.Env[Any, Any]):
    """An environment whose actions take the place of one policy.

    `observe(view)`, `act(view, action)` and `reward(view)` replace its own observation, action and reward.
    """

    SECTION: ClassVar[str]
    """Of the policy that the actions replace."""
    POLICY: ClassVar[str]
    """What runs in that section instead."""
    ACTION_RANGE: ClassVar[tuple[float, float]]
    """Of the action's number for each zone."""
    DEFAULTS: ClassVar[dict[str, Any]] = {}

    def __init__(
        self,
        scenario: str | PathLike[str] = "demo",
        overrides: Mapping[str, Any] | None = None,
        *,
        observe: Callable[[View], Any] | None = None,
        observation_space: gymnasium.Space[Any] | None = None,
        act: Callable[[View, Any], Iterable[Any] | None] | None = None,
        action_space: gymnasium.Space[Any] | None = None,
        reward: Callable[[View], float] | None = None,
        render_mode: str | None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError(f'There is no render_mode "{render_mode}". Keep a run by reset(options={{"out": DIR}}).')
        pairs = {
            "observe and observation_space": (observe, observation_space),
            "act and action_space": (act, action_space),
        }
        for names, (function, space) in pairs.items():
            if (function is None) != (space is None):
                raise InputError(f"An environment needs both {names}, or neither.")
        self._scenario = scenario if isinstance(scenario, str) else Path(scenario)
        self._overrides = self._settings(flatten(overrides or {}))
        inputs = checked_inputs(load_scenario(self._scenario, self._overrides), None, silent)
        self._step_s: int = getattr(inputs.scenario, self.SECTION).period_s
        shape = (len(inputs.zones),)
        boxes: dict[str, gymnasium.Space[Any]] = {name: Box(0, _NO_LIMIT, shape) for name in BY_ZONE}
        usual_space = Dict(boxes | {"elapsed": Box(0, 1)})
        self.observation_space = usual_space if observation_space is None else observation_space
        self.action_space = Box(*self.ACTION_RANGE, shape) if action_space is None else action_space
        self._observe = observe
        self._act = act or self.orders_for
        self._reward = reward
        self._episode: Episode | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._rewarded = 0.0

    def orders_for(self, view: View, action: Floats) -> Iterable[Any]:
        """The orders that the environment's own kind of action stands for."""
        raise NotImplementedError

    @property
    def view(self) -> View:
        """What a policy would see now."""
        if self._episode is None:
            raise BridgeError("No episode is under way. Call reset first.")
        return self._episode.view

    def fork(self, seed: int | None = None) -> Episode:
        """A `bridge.Simulation` that goes on from this step by itself. See `Simulation.fork`."""
        return self._under_way().fork(seed)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """The day is that of `bridge.run` with this seed. `options={"out": DIR}` keeps the episode's run folder."""
        super().reset(seed=seed)
        if unknown := (options or {}).keys() - {"out"}:
            raise InputError(f'reset has no option "{min(unknown)}". Its only one is "out".')
        self.close()
        if (out := (options or {}).get("out")) is None:
            self._scratch = tempfile.TemporaryDirectory(prefix="bridge-episode-")
            out = self._scratch.name
        seed = int(self.np_random.integers(*_DRAWN_SEEDS)) if seed is None else seed
        self._episode = Episode(self._scenario, self._overrides | {"seed": seed}, out=out)
        self._rewarded = 0.0
        return self._observation(), {"seed": seed}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        episode = self._under_way()
        view = episode.view
        for order in self._act(view, action) or ():
            episode.order(order)
        episode.advance(self._step_s if view.now_s + self._step_s < view.period.end_s else math.inf)
        info: dict[str, Any] = {"summary": episode.result.summary} if episode.done else {}
        return self._observation(), self._step_reward(episode), episode.done, False, info

    def close(self) -> None:
        if self._episode:
            self._episode.close()
        if self._scratch:
            self._scratch.cleanup()
        self._episode = self._scratch = None

    def _settings(self, given: dict[str, Any]) -> dict[str, Any]:
        key = f"{self.SECTION}.policy"
        for ignored, cure in (("seed", "Give it to reset"), (key, "The actions take its place")):
            if given.get(ignored) not in (None, self.POLICY):
                raise InputError(f"The environment would ignore {ignored} in its overrides. {cure}.")
        return {"output.report": False} | self.DEFAULTS | given | {key: self.POLICY, f"{self.SECTION}.options": None}

    def _under_way(self) -> Episode:
        if self._episode is None or self._episode.done:
            raise BridgeError("No episode is under way. Call reset first.")
        return self._episode

    def _observation(self) -> Any:
        return self._observe(self.view) if self._observe else counts_by_zone(self.view, self._step_s)

    def _step_reward(self, episode: Episode) -> float:
        if self._reward:
            return float(self._reward(episode.view))
        before = self._rewarded
        self._rewarded = episode.margin()
        return self._rewarded - before
