"""Pooling by the cheapest feasible insertion (Pouls et al.), for immediate requests and bookings alike."""

from bridge.control.dispatch.insertion.policy import Insertion

__all__ = ["Insertion"]
