"""The span of time that a policy asks its forecast about."""

from bridge.control.view import View


def coming(view: View, horizon_s: float) -> tuple[float, float]:
    """It begins with the next second: the requests of this one are known, and would count twice."""
    return view.now_s + 1, view.now_s + 1 + horizon_s
