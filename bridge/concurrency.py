"""Work on the other core, and work that Ctrl-C must not cut in two."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


def aside(work: Callable[[], Value]) -> Future[Value]:
    """Start `work` in a thread that an interrupted program does not wait for."""
    future: Future[Value] = Future()

    def settle() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=settle, daemon=True).start()
    return future


@contextlib.contextmanager
def interruption_held() -> Iterator[None]:
    """A first Ctrl-C takes effect when the block has ended, and a second at once."""
    held: list[int] = []

    def hold(number: int, _: object) -> None:
        held.append(number)
        if len(held) > 1:
            raise KeyboardInterrupt

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    interrupting = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]
    for number in interrupting:
        signal.signal(number, hold)
    try:
        yield
    finally:
        for number in interrupting:
            signal.signal(number, signal.default_int_handler)
    if held:
        raise KeyboardInterrupt
