"""The environment for prices, and environments with a researcher's own parts."""

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import Box, Discrete
from gymnasium.utils.env_checker import check_env

import bridge
import bridge.envs
from tests.envs.test_reposition import DRAWN, QUICK, play
from tests.support.cities import grid_city, random_trips


@pytest.fixture
def city(tmp_path):
    return grid_city(tmp_path, random_trips(40))


@pytest.mark.filterwarnings("error")
def test_the_price_environment_passes_gymnasiums_checker(city):
    with gymnasium.make("bridge/Price-v0", scenario=city, overrides=DRAWN, render_mode=None) as env:
        check_env(env.unwrapped)


def test_no_change_of_price_is_the_plain_run_and_higher_prices_lose_riders(city, tmp_path):
    plain = bridge.run(city, QUICK | {"choice.model": "logit"}, out=tmp_path / "plain").summary
    with gymnasium.make("bridge/Price-v0", scenario=city, overrides=QUICK) as env:
        _, rewards, info = play(env, lambda seen: np.zeros(4), seed=0)
        _, _, dear = play(env, lambda seen: np.ones(4), seed=0)
    assert sum(rewards) == pytest.approx(plain["margin"]) and info["summary"]["served"] == plain["served"]
    assert dear["summary"]["declined"] > plain["declined"]


def test_a_fork_tries_an_action_without_changing_the_episode(city):
    with gymnasium.make("bridge/Price-v0", scenario=city, overrides=QUICK | {"choice.model": "accept"}) as env:
        env.reset(seed=0)
        inner = env.unwrapped
        fork = inner.fork()
        for order in inner.orders_for(fork.view, np.ones(4)):
            fork.order(order)
        fork.advance(300)
        env.step(np.zeros(4))
        later = inner.view.requests.time_s > 0
        assert later.any() and fork.view.requests.fare[later] == pytest.approx(2 * inner.view.requests.fare[later])


def test_an_own_observation_action_and_reward(city):
    def send_first_idle(view, zone):
        return [bridge.Move(vehicle, view.zones.lot_edge[zone]) for vehicle in np.flatnonzero(view.fleet.idle)[:1]]

    own = {
        "observe": lambda view: np.array([view.fleet.idle.mean()], np.float32),
        "observation_space": Box(0, 1),
        "act": send_first_idle,
        "action_space": Discrete(4),
        "reward": lambda view: -len(view.lost),
    }
    with gymnasium.make("bridge/Reposition-v0", scenario=city, overrides=QUICK | {"fleet.size": 3}, **own) as env:
        _, rewards, info = play(env, lambda seen: 2, seed=0)
    summary = info["summary"]
    assert summary["relocations"] and -sum(rewards) == summary["rejected"] + summary["walked_away"] > 0


@pytest.mark.parametrize(
    ("given", "says"), [({"act": print}, "both act and action_space"), ({"render_mode": "ansi"}, "no render_mode")]
)
@pytest.mark.filterwarnings("ignore:.*render_mode")
def test_half_a_part_or_a_picture_is_refused(city, given, says):
    with pytest.raises(bridge.InputError, match=says):
        gymnasium.make("bridge/Price-v0", scenario=city, **given)
