"""How long work tells a caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with the name of the stage, and the share of it that is done where that is known."""


def silent(stage: str, share_done: float | None) -> None:
    """Tell nobody."""
