"""Reaching SUMO: in this process, or over the TraCI socket. The only code that imports libsumo or traci."""

import contextlib
import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from bridge.errors import BridgeError, InputError
from bridge.findings import Findings
from bridge.scenario.schema import Scenario
from bridge.sumo_programs import environment, explain_failure, program, run_program

_ATTACH_PATIENCE_S = 5
_EXIT_PATIENCE_S = 3
_OLDEST_TO_ATTACH = (1, 23)  # the first that can remove a route
_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Transport:
    """How SUMO is reached: by libsumo in this process, which is the default, or over a socket."""

    gui: bool = False
    socket: bool = False
    attach: tuple[str, int] | None = None

    @staticmethod
    def chosen(gui: bool, traci: bool, attach: str | None) -> "Transport":
        if attach is None:
            if gui and sys.platform == "linux" and not os.environ.get("DISPLAY"):
                raise BridgeError(explain_failure("sumo-gui", "unable to open display"))
            return Transport(gui, gui or traci)
        host, _, port = attach.rpartition(":")
        if not host or not port.isdecimal() or not 0 < int(port) < 65_536:
            raise InputError(f"--attach {attach}: write it as HOST:PORT, such as localhost:8813.")
        if gui:
            raise InputError("--attach uses the SUMO that you started. Leave out --gui, and start sumo-gui yourself.")
        return Transport(False, True, (host, int(port)))

    def check(self, scenario: Scenario) -> None:
        settings = {
            "traffic.background": scenario.traffic.background,
            "traffic.baseline": scenario.traffic.baseline,
            "demand.share": scenario.demand.share is not None,
            "traffic.calibrate": scenario.traffic.calibrate,
            "sumo.options": scenario.sumo.options,
            "sumo.model": scenario.sumo.model != "queue",
            "traffic.emissions": scenario.traffic.emissions,
            "fleet.vtype": scenario.fleet.vtype,
        }
        if scenario.sumo.model == "none":
            needs = (
                {"--gui, --traci or --attach": self.socket}
                | settings
                | {"sumo.model": False, "traffic.calibrate": False, "fleet.vtype": False}
            )
            if used := [key for key, is_used in needs.items() if is_used]:
                raise InputError(f'{used[0]} needs SUMO, and sumo.model is "none". Leave out one of the two.')
        if self.attach and (used := [key for key, is_used in settings.items() if is_used]):
            raise InputError(
                f"--attach leaves your SUMO's traffic and options alone, so {used[0]} would have no effect. "
                f"Unset it with --set {used[0]}= and give your SUMO what it should have."
            )


class SumoConnection:
    """An open connection to SUMO. `api` has TraCI's domains under any transport, and its calls raise `errors`."""

    def __init__(self, api: Any, errors: tuple[type[Exception], ...], process: "_Process | None" = None) -> None:
        self.api = api
        self.errors = errors
        self._process = process

    @property
    def is_socket(self) -> bool:
        return OSError in self.errors

    def version(self) -> str:
        with self.explained():
            return str(self.api.getVersion()[1].removeprefix("SUMO ").lstrip("v"))

    def explain(self, error: Exception) -> BridgeError:
        if self._process and (cause := self._process.why_it_ended()):
            return BridgeError(cause)
        if isinstance(error, OSError) or getattr(self.api, "_socket", True) is None:
            return BridgeError(f"The connection to SUMO was lost ({str(error).rstrip('.')}).")
        return BridgeError(f"SUMO stopped: {error}")

    @contextlib.contextmanager
    def explained(self) -> Iterator[None]:
        """The calls that are made for each drive catch `errors` themselves, which is faster."""
        try:
            yield
        except self.errors as error:
            raise self.explain(error) from error


_LANE_QUEUES_SO_FAR: set[bool] = set()
"""Once libsumo has run without `meso-lane-queue`, it ignores cycle lanes for the rest of the process."""


def connect(
    transport: Transport, configuration: Path, findings: Findings
) -> contextlib.AbstractContextManager[SumoConnection]:
    if transport.attach:
        return _attached(*transport.attach)
    if transport.socket:
        return _started(configuration, transport.gui)
    try:
        with _sumos_environment():
            import libsumo
    except (ImportError, OSError) as error:
        findings.notes.append(f"libsumo did not load ({error}), so SUMO ran over the socket, which is slower.")
        return _started(configuration, gui=False)
    if libsumo.simulation.isLoaded():
        findings.notes.append("libsumo held another simulation, so SUMO ran over the socket, which is slower.")
        return _started(configuration, gui=False)
    has_lane_queues = b"<meso-lane-queue " in configuration.read_bytes()
    if has_lane_queues and False in _LANE_QUEUES_SO_FAR:
        findings.notes.append("libsumo would ignore the cycle lanes, so SUMO ran over the socket, which is slower.")
        return _started(configuration, gui=False)
    _LANE_QUEUES_SO_FAR.add(has_lane_queues)
    return _in_process(libsumo, configuration)


@contextlib.contextmanager
def _sumos_environment() -> Iterator[None]:
    """Only for a moment: its PROJ_DATA would mislead pyproj and GDAL, which bring their own."""
    before = dict(os.environ)
    os.environ.update(environment(), LIBSUMO_AS_TRACI="quiet")  # else it warns about pyarrow on standard output
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextlib.contextmanager
def _in_process(libsumo: Any, configuration: Path) -> Iterator[SumoConnection]:
    errors = (libsumo.TraCIException, libsumo.FatalTraCIError)
    # SUMO reads a comma in a path as a list, and expands escapes, so from such a folder it gets bare names.
    is_odd = any(mark in str(configuration) for mark in ",;%$")
    try:
        with _sumos_environment(), contextlib.chdir(configuration.parent) if is_odd else contextlib.nullcontext():
            libsumo.start(["sumo", "-c", configuration.name if is_odd else str(configuration)])
    except errors as error:
        raise _refusal(configuration, error) from error
    try:
        yield SumoConnection(libsumo, errors)
    finally:
        libsumo.close()


def _refusal(configuration: Path, error: Exception) -> InputError:
    """libsumo's exception does not always say why it would not start, but the program does."""
    begin = ElementTree.parse(configuration).find("begin")
    end_s = 1 + (0 if begin is None else int(begin.attrib["value"]))  # SUMO refuses a meter that ends as it begins
    try:
        run_program("sumo", ["-c", configuration.name, "--end", str(end_s)], configuration.parent)
    except BridgeError as cause:
        return _bad_start(str(cause))
    return _bad_start(f"SUMO did not start: {error}")


def _bad_start(cause: str) -> InputError:
    return InputError(f"{cause} Check sumo.options and the files that SUMO loads.")


class _Process:
    """A SUMO program that we started, which listens on a local port."""

    def __init__(self, configuration: Path, gui: bool) -> None:
        self.name = "sumo-gui" if gui else "sumo"
        with socket.socket() as probe:
            probe.bind((_LOOPBACK, 0))
            self.port = probe.getsockname()[1]
        self._log = configuration.with_name("log.txt")
        command = [program(self.name), "-c", configuration.name, "--remote-port", str(self.port)]
        with self._log.open("wb") as log:
            self.handle = subprocess.Popen(
                command + (["--start", "--quit-on-end"] if gui else []),
                cwd=configuration.parent,
                env=environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def why_it_ended(self) -> str | None:
        try:
            status = self.handle.wait(1)
        except subprocess.TimeoutExpired:
            return None
        output = self._log.read_text(encoding="utf-8", errors="replace")
        if status < 0 and "Error" not in output:
            return f"{self.name} was ended by signal {-status}."
        if self.name == "sumo-gui" and status == 0 and "Error" not in output:
            return "The sumo-gui window was closed."
        return explain_failure(self.name, output)

    def end(self) -> None:
        try:
            self.handle.wait(_EXIT_PATIENCE_S)
        except subprocess.TimeoutExpired:
            pass
        finally:
            self.handle.kill()
            self.handle.wait()


@contextlib.contextmanager
def _started(configuration: Path, gui: bool) -> Iterator[SumoConnection]:
    process = _Process(configuration, gui)
    try:
        while (api := _dial(_LOOPBACK, process.port)) is None and process.handle.poll() is None:
            time.sleep(0.02)
        if api is None:
            cause = process.why_it_ended() or ""
            raise _bad_start(cause) if cause.startswith(f"{process.name} stopped:") else BridgeError(cause)
        with _socket(api, process) as connection:
            yield connection
    finally:
        process.end()


@contextlib.contextmanager
def _attached(host: str, port: int) -> Iterator[SumoConnection]:
    give_up = time.monotonic() + _ATTACH_PATIENCE_S
    while (api := _dial(host, port)) is None:
        if time.monotonic() > give_up:
            raise InputError(f"No SUMO answers at {host}:{port}. Start it with --remote-port {port}, then run again.")
        time.sleep(0.1)
    with _socket(api, None) as connection:
        version = connection.version()
        numbers = tuple(map(int, re.findall(r"\d+", version)[:2]))
        if numbers < _OLDEST_TO_ATTACH:
            raise InputError(
                f"The SUMO at {host}:{port} is version {version}, and --attach needs "
                f"{'.'.join(map(str, _OLDEST_TO_ATTACH))} or later. Start this one in its place: {program('sumo')}"
            )
        yield connection


def _dial(host: str, port: int) -> Any:
    import traci.main  # which a plain `import traci` skips where LIBSUMO_AS_TRACI is set

    try:
        return traci.main.connection.Connection(host, port, None, None, False)
    except OSError:
        return None


@contextlib.contextmanager
def _socket(api: Any, process: _Process | None) -> Iterator[SumoConnection]:
    from traci.connection import FatalTraCIError, TraCIException  # libsumo replaces those of traci.exceptions

    errors = (TraCIException, FatalTraCIError, OSError)
    try:
        yield SumoConnection(api, errors, process)
    finally:
        if api._socket is not None:
            # After an interruption SUMO may never answer, as when its window is paused.
            api._socket.settimeout(_EXIT_PATIENCE_S)
            line = api._socket
            with contextlib.suppress(Exception), contextlib.redirect_stdout(None):
                api.close(wait=False)
            line.close()
