"""Environments for reinforcement learning. Importing this registers them with Gymnasium."""

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'bridge.envs needs Gymnasium, which the extra rl brings. Run: pip install "gymnasium>=1.1"', name=error.name
    ) from error

gymnasium.register("bridge/Reposition-v0", entry_point="bridge.envs.reposition:RepositionEnv")
gymnasium.register("bridge/Price-v0", entry_point="bridge.envs.price:PriceEnv")
