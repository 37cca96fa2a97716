"""Random streams that cannot collide."""

import zlib

import numpy as np


def stream(purpose: str, *seeds: int) -> np.random.Generator:
    """The generator for one purpose. Seed 0 of the plan and seed 0 of the simulated day draw different days."""
    return np.random.default_rng([zlib.crc32(purpose.encode()), len(seeds), *seeds])
