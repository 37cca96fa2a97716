"""The former name of `backend.py`, until all its importers have switched."""

from bridge.simulation.backend import NoTraffic, TrafficBackend

Link = TrafficBackend
__all__ = ["Link", "NoTraffic"]
