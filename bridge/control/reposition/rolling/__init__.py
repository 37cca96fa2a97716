"""Our policy: the time-expanded model, solved again every period from the simulated state.

areas → outlook → safety stock → model → the first step's relocations → top-ups until the next solve.
docs/planning.md gives the model.
"""

from bridge.control.reposition.rolling.policy import Rolling

__all__ = ["Rolling"]
