"""Fastest routes from the end of an edge to a door, at the times that the controller knows.

`router.py` is the interface for Python, and `paths.py` the same for compiled code. Behind both are kept searches of one
of two kinds: `trees.py`, or `labels.py` over the contraction hierarchy of `hierarchy.py`. `in_time.py` routes through
times that change during a drive.
"""

from bridge.network.routing.router import Router

__all__ = ["Router"]
