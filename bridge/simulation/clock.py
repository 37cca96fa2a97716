"""The former name of `engine.py`, until all its importers have switched."""

from bridge.simulation.engine import Engine, simulate

Clock = Engine
__all__ = ["Clock", "simulate"]
