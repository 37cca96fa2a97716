"""Progress on standard error, and results on standard output."""

import contextlib
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bridge.progress import Progress

_COMPILING = "Compiling machine code, which later runs reuse"


@contextlib.contextmanager
def working() -> Iterator[Progress]:
    """Show progress. Meanwhile, whatever SUMO or a user's policy prints goes to standard error too."""
    from bridge.cli.compiling import watching_compiler

    with _output_to_standard_error():
        if sys.stderr.isatty():
            with _bar() as progress:
                yield progress
        else:
            with watching_compiler(_told_once()):
                yield _lines()


def _told_once() -> Callable[[bool], None]:
    untold = [_COMPILING]

    def tell(is_compiling: bool) -> None:
        if is_compiling and untold:
            print(untold.pop(), file=sys.stderr, flush=True)

    return tell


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

    from bridge.cli.compiling import watching_compiler

    label = rich.TextColumn("{task.description}", markup=False)
    columns = (label, rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeElapsedColumn())
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, share_done: float | None) -> None:
            bar.tasks[0].total = None if share_done is None else 1  # update() cannot take a total away
            bar.update(task, description=stage, completed=min(share_done or 0, 0.999))

        compiling = bar.add_task(_COMPILING, total=None, visible=False)
        with watching_compiler(lambda is_compiling: bar.update(compiling, visible=is_compiling)):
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
