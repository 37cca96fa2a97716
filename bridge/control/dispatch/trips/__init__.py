"""Optimal pooled batches: J. Alonso-Mora, S. Samaranayake, A. Wallar, E. Frazzoli and D. Rus, PNAS 2017."""

from bridge.control.dispatch.trips.policy import TripAssignment

__all__ = ["TripAssignment"]
