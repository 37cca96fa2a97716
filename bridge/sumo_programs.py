"""Finding and running the programs in SUMO's wheel. No SUMO_HOME is needed, and one that is set is not used."""

import importlib.util
import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from bridge.errors import BridgeError

_DEBIAN_PACKAGES = "libgl1 libx11-6 libxext6 libxrender1 libatomic1"


def sumo_home() -> Path:
    spec = importlib.util.find_spec("sumo")
    if spec is None or spec.origin is None:
        raise BridgeError("SUMO is not installed. Install it with: pip install eclipse-sumo")
    return Path(spec.origin).parent


def program(name: str) -> str:
    return str(sumo_home() / "bin" / (f"{name}.exe" if os.name == "nt" else name))


def environment() -> dict[str, str]:
    projections = str(sumo_home() / "data" / "proj")
    return os.environ | {"SUMO_HOME": str(sumo_home()), "PROJ_LIB": projections, "PROJ_DATA": projections}


def explain_failure(name: str, output: str) -> str:
    """Why a SUMO program stopped, from what it printed, with the cure where one is known."""
    if missing := re.search(r"(lib[\w.+-]+): cannot open shared object", output):
        return (
            f"{name} needs the system library {missing[1]}, which is missing. "
            f"On Debian or Ubuntu: apt-get install {_DEBIAN_PACKAGES}"
        )
    if "unable to open display" in output:
        return f"{name} found no display. Leave out --gui, or start the command with xvfb-run (package xvfb)."
    errors = re.findall(r"^Error: (.*(?:\n .*)*)", output, flags=re.MULTILINE)
    cause = " ".join(" ".join(errors[:3]).split()) or output.strip()[-300:]
    return f"{name} stopped: {cause}" if cause else f"{name} stopped without a message."


def run_program(name: str, arguments: Sequence[str | Path], folder: Path | None = None) -> str:
    """Run a program to its end in `folder`, and return what it printed."""
    done = subprocess.run(
        [program(name), *map(str, arguments)],
        cwd=folder,
        env=environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise BridgeError(explain_failure(name, done.stdout))
    return done.stdout
