"""A tiny study whose runs can be watched, held and crashed, and the command that runs it."""

import json
import subprocess
import sys
from contextlib import contextmanager

import pandas as pd
import psutil

from bridge.study.child import end_tree
from tests.support.commands import wait_until

POLICY = '''
import json, os, time
from pathlib import Path

import bridge.preparation.fleet_plan as planning
from neighbour import HOLD


class Watched:
    """Moves nothing. Leaves a note of its run, and waits while its seed is on hold."""

    def __init__(self, notes):
        self.notes, self.has_begun, self.solved_plan = Path(notes), False, False
        make_plan = planning.make_plan

        def noted(*arguments, **options):
            self.solved_plan = True
            return make_plan(*arguments, **options)

        planning.make_plan = noted

    def reposition(self, view):
        if not self.has_begun:
            self.has_begun, seed = True, view.scenario.seed
            note = {"pid": os.getpid(), "parent": os.getppid(), "file": __file__, "solved_plan": self.solved_plan}
            (self.notes / f"{os.getpid()}.tmp").write_text(json.dumps(note | {"seed": seed}))
            (self.notes / f"{os.getpid()}.tmp").rename(self.notes / f"{os.getpid()}.json")
            while (self.notes / f"{HOLD}-{seed}").exists():
                time.sleep(0.05)
        return []


class Crashes:
    """Aborts its process, as a fault inside SUMO does, on the first tries."""

    def __init__(self, notes, crashes):
        if len(list(Path(notes).glob(f"crash-{crashes}-*"))) < crashes:
            Path(notes, f"crash-{crashes}-{os.getpid()}").touch()
            os.abort()

    def reposition(self, view):
        return []
'''

STUDY = """
scenario = "scenario.toml"
seeds = 2

[set]
"reposition.policy" = "policy.py:Watched"
"reposition.options.notes" = {notes}

[[case]]
label = '=1+1, "near"'
"dispatch.policy" = "nearest"

[[case]]
label = "<b>Straße</b>"
"dispatch.policy" = "insertion"
"""

SCENARIO = """
time = { start = "00:00", end = "00:20" }
network = { file = "roads/town_net.tntp", length_unit = "m", speed_unit = "km/h" }
zones = { count = 0 }
demand = { file = "od.csv" }
service = { stops = "doors", max_wait_s = 300 }
economics = { base_fare = 5.0, vehicle_cost = 2.0 }
"""


def write_study(folder):
    """Six junctions on a ring, as TNTP with a node file that the scenario does not name. The plan sizes the fleet."""
    (folder / "roads").mkdir(parents=True)
    (folder / "notes").mkdir()
    places = [(0, 0), (500, 0), (1000, 0), (1000, 500), (500, 500), (0, 500)]
    ring = [(node, node % 6 + 1) for node in range(1, 7)]
    links = "".join(f"\t{a}\t{b}\t1800\t500\t0.8333\t0.15\t4\t36\t0\t1\t;\n" for a, b in ring + [e[::-1] for e in ring])
    head = "<NUMBER OF ZONES> 6\n<NUMBER OF NODES> 6\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 12\n<END OF METADATA>\n"
    columns = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
    files = {
        "roads/town_net.tntp": head + columns + links,
        "roads/town_node.tntp": "Node\tX\tY\t;\n"
        + "".join(f"{n}\t{x}\t{y}\t;\n" for n, (x, y) in enumerate(places, 1)),
        "od.csv": "from_zone,to_zone,trips\n1,4,15\n4,1,10\n2,5,10\n6,3,5\n",
        "scenario.toml": SCENARIO,
        "policy.py": POLICY,
        "neighbour.py": 'HOLD = "hold"\n',
        "study.toml": STUDY.format(notes=json.dumps(str(folder / "notes"))),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "study.toml"


def notes(study):
    return [json.loads(file.read_text()) for file in (study.parent / "notes").glob("*.json")]


@contextmanager
def holding(study, *seeds):
    """Forget earlier notes, and keep the runs of these seeds waiting."""
    for file in (study.parent / "notes").iterdir():
        file.unlink()
    holds = [study.parent / "notes" / f"hold-{seed}" for seed in seeds]
    for hold in holds:
        hold.touch()
    try:
        yield
    finally:
        for hold in holds:
            hold.unlink()


@contextmanager
def started(*arguments, **options):
    """`python -m ...`, ended with all its children when the block is left."""
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            end_tree(process.pid)
        process.communicate()


def wait_for(is_so, *processes):
    """Fails at once if one of the processes ends first."""
    wait_until(lambda: is_so() or any(process.poll() is not None for process in processes), "the study")
    assert all(process.poll() is None for process in processes), "a process ended early"


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def cells(folder):
    """runs.csv as it is written, without the times taken."""
    table = pd.read_csv(folder / "runs.csv", dtype=str, keep_default_na=False)
    return table.drop(columns=[name for name in table if name.startswith("timing_s.")])


def results(folder):
    names = ("requests.csv", "legs.csv", "scenario.toml")
    return {(file.parent.name, name): file.read_bytes() for name in names for file in folder.glob(f"runs/*/{name}")}
