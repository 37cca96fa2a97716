"""The command line, and its exit statuses: 0 done, 1 failed, 2 bad input, 130 interrupted."""

import functools
import gc
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

import typer

from bridge.cli import cache, catalogue, check, compare, new, report, run, sweep
from bridge.cli.terminal import print_json
from bridge.errors import BridgeError, InputError, is_disk_full, write_failure

app = typer.Typer(
    help="Plan shared autonomous vehicle fleets with HiGHS and drive them through SUMO.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _on_a_disk_with_room(command: Callable[..., None], arguments: dict[str, Any]) -> None:
    """The folders of runs, studies and the cache have messages of their own. This is for any other file."""
    try:
        command(**arguments)
    except OSError as error:
        if not is_disk_full(error):
            raise
        what = write_failure(error, "A temporary file, or the output,")
        raise BridgeError(f"{what} Free some space, or set TMPDIR to a folder that has some.") from error


def _without_tracebacks(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            _on_a_disk_with_room(command, arguments)
        except (BridgeError, KeyboardInterrupt, MemoryError) as error:
            status = 130 if isinstance(error, KeyboardInterrupt) else 2 if isinstance(error, InputError) else 1
            message = "The machine ran out of memory." if isinstance(error, MemoryError) else str(error)
            message = message or "Interrupted."
            print(
                f"{'' if status == 130 else 'Error: '}{message}",
                *getattr(error, "__notes__", ()),
                sep="\n",
                file=sys.stderr,
            )
            if arguments.get("as_json"):
                print_json({"complete": False, "error": message})
            raise typer.Exit(status) from None

    return guarded


_COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "plan": run.plan,
    "size": run.size,
    "check": check.check,
    "sweep": sweep.sweep,
    "compare": compare.compare,
    "report": report.report,
    "new": new.new,
    "fetch": catalogue.fetch,
    "cache": cache.cache,
    "list": catalogue.list_built_in,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, short_help=_command.__doc__)(_without_tracebacks(_command))  # or the list cuts it off


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a batch system's stop saves the tables, like Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Our arrays are too small for threads to pay, and a study's runs must not fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "linux":  # of the functions in SUMO's libraries and ours, few are ever called
        sys.setdlopenflags(os.RTLD_LAZY)
    # The libraries' many objects live until the end. Searching them for garbage slows the imports and the exit.
    gc.set_threshold(100_000)
    try:
        app(prog_name="python -m bridge" if sys.argv[0].endswith("__main__.py") else "sav-bridge")
    finally:
        gc.freeze()
