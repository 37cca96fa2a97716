"""`bridge/Reposition-v0`: an episode is a run, and a step is one repositioning period. See docs/learning.md."""

import math
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Dict

from bridge.arrays import Floats
from bridge.envs.episode import BY_ZONE, Episode, Observation
from bridge.errors import BridgeError, InputError
from bridge.preparation.prepared import checked_inputs
from bridge.progress import silent
from bridge.scenario.keys import flatten
from bridge.scenario.load import load_scenario

_DRAWN_SEEDS = 1_000_000, 2**31
"""Above those that people choose, so that training never meets a day that is kept for a test."""
_NO_LIMIT = float(np.finfo(np.float32).max)


class RepositionEnv(gymnasium.Env[dict[str, Any], Floats]):
    """A Gymnasium environment whose action shares the idle vehicles out over the zones, once a period."""

    def __init__(self, scenario: str | PathLike[str] = "demo", overrides: Mapping[str, Any] | None = None) -> None:
        self._scenario = scenario if isinstance(scenario, str) else Path(scenario)
        given = flatten(overrides or {})
        for key, cure in (("seed", "Give it to reset"), ("reposition.policy", "The actions take its place")):
            if given.get(key) not in (None, "none"):
                raise InputError(f"The environment would ignore {key} in its overrides. {cure}.")
        own = {"reposition.policy": "none", "reposition.options": None}
        self._overrides = {"output.report": False} | given | own
        inputs = checked_inputs(load_scenario(self._scenario, self._overrides), None, silent)
        shape = (len(inputs.zones),)
        self.action_space = Box(0, 1, shape)
        boxes: dict[str, gymnasium.Space[Any]] = {name: Box(0, _NO_LIMIT, shape) for name in BY_ZONE}
        self.observation_space = Dict(boxes | {"elapsed": Box(0, 1)})
        self._episode: Episode | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._rewarded = 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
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
        return self._episode.observation(), {"seed": seed}

    def step(self, action: Floats) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        episode = self._episode
        shares = np.asarray(action, dtype=float)
        if episode is None or episode.done:
            raise BridgeError("No episode is under way. Call reset first.")
        if shares.shape != self.action_space.shape or not (np.isfinite(shares) & (shares >= 0)).all():
            raise InputError(
                f"An action is a share for each of the {len(episode.view.zones)} zones, and none is negative, "
                f"infinite or NaN. This one is {np.array2string(shares, threshold=20)}."
            )
        episode.share_out(shares)
        view = episode.view
        period_s = view.scenario.reposition.period_s
        episode.advance(period_s if view.now_s + period_s < view.period.end_s else math.inf)
        before = self._rewarded
        self._rewarded = episode.margin()
        info: dict[str, Any] = {"summary": episode.result.summary} if episode.done else {}
        return episode.observation(), self._rewarded - before, episode.done, False, info

    def close(self) -> None:
        if self._episode:
            self._episode.close()
        if self._scratch:
            self._scratch.cleanup()
        self._episode = self._scratch = None
