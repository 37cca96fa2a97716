"""Progress on standard error, and results on standard output."""

import contextlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from bridge.progress import Progress


@contextlib.contextmanager
def working() -> Iterator[Progress]:
    """Show progress. Meanwhile, whatever SUMO or a user's policy prints goes to standard error too."""
    with _output_to_standard_error():
        if sys.stderr.isatty():
            with _bar() as progress:
                yield progress
        else:
            yield _lines()


@contextlib.contextmanager
def _output_to_standard_error() -> Iterator[None]:
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


@contextlib.contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress as rich
    from rich.console import Console

    label = rich.TextColumn("{task.description}", markup=False)
    columns = (label, rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeElapsedColumn())
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, share_done: float | None) -> None:
            bar.tasks[0].total = None if share_done is None else 1  # update() cannot take a total away
            bar.update(task, description=stage, completed=min(share_done or 0, 0.999))

        yield show


def _lines() -> Progress:
    """For a log file: a line for each stage, and for each quarter of one."""
    last: list[object] = [None]

    def show(stage: str, share_done: float | None) -> None:
        mark = stage if share_done is None else (stage.split()[0], int(share_done * 4))
        if mark != last[0]:
            last[0] = mark
            print(stage if share_done is None else f"{stage} ({share_done:.0%})", file=sys.stderr, flush=True)

    return show


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_rows(title: str, rows: Iterable[tuple[str, str]]) -> None:
    listed = list(rows)
    width = max((len(label) for label, _ in listed), default=0)
    print(title, *(f"  {label:<{width}}  {value}" for label, value in listed), sep="\n")


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
