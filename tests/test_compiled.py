import copy
import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import cloudpickle
import numpy as np
import pytest

import bridge
from bridge.cli.rehearsal import rehearsed
from bridge.compiled import entry
from bridge.control.policies import check_combination
from bridge.records import Record
from bridge.scenario.load import load_scenario
from tests.support.commands import bridge_command

CALLEE = """
from bridge.compiled import inner
from own import constants
from own.constants import BASE

@inner
def answer():
    return BASE + constants.STEP + {}
"""
CALLER = """
import numpy as np
from bridge.compiled import compiled
from own.callee import answer

@compiled
def asked(values):
    return answer() + 0 * values[1]

try:
    print(asked(np.zeros(2, int)[:1]), "kept" if asked.stats.cache_hits else "compiled")
except IndexError:
    print("out of bounds")
"""


@pytest.fixture
def own(tmp_path):
    """A package whose compiled function takes a callee and two constants from other files."""
    folder = tmp_path / "own"
    folder.mkdir()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    (folder / "constants.py").write_text("BASE = 100\nSTEP = 10\n")
    return folder


def output(own, **variables):
    usual = {"NUMBA_CACHE_DIR": "", "NUMBA_BOUNDSCHECK": "0", "BRIDGE_CACHE": str(own.parent / "cache")}
    command = [sys.executable, "-B", "-c", "import own.caller"]
    return subprocess.check_output(command, text=True, cwd=own.parent, env=os.environ | usual | variables).strip()


def test_compiled_code_is_kept_until_a_constant_changes_or_its_file_is_damaged(own):
    assert [output(own), output(own)] == ["111 compiled", "111 kept"]
    (own / "constants.py").write_text("BASE = 200\nSTEP = 10\n")
    assert output(own) == "211 compiled"
    (own / "constants.py").write_text("BASE = 200\nSTEP = 20\n")
    assert output(own) == "221 compiled"
    (kept,) = (own / "__pycache__").glob("own.caller.*")
    kept.write_bytes(kept.read_bytes()[:1000])
    assert output(own) == "221 compiled"
    assert kept.stat().st_size > 1000
    assert output(own, NUMBA_BOUNDSCHECK="1") == "out of bounds"


def test_a_function_needs_compiling_until_its_present_code_is_kept(own):
    (own / "idle.py").write_text(CALLER[: CALLER.index("try:")])
    program = "from bridge.machine_code import needs_compiling as n; from own.idle import asked; print(n(asked))"

    def needs(then=""):
        command = [sys.executable, "-B", "-c", program + then]
        return subprocess.check_output(command, text=True, cwd=own.parent, env=os.environ | {"NUMBA_CACHE_DIR": ""})

    assert [needs("; import numpy; asked(numpy.zeros(2, int))"), needs()] == ["True\n", "False\n"]
    (own / "callee.py").write_text(CALLEE.format(2))
    assert needs() == "True\n"


@pytest.mark.parametrize("name", ["austin", "feeder-town", "bloomington"])
def test_the_rehearsal_of_a_first_run_has_its_policies(name):
    scenario = load_scenario(name, None)
    rehearsal = load_scenario("demo", rehearsed(scenario))
    check_combination(rehearsal)
    assert rehearsal.dispatch.policy == scenario.dispatch.policy
    assert rehearsal.reposition.policy == scenario.reposition.policy


def test_the_terminal_says_when_it_compiles(own):
    program = "from bridge.cli.terminal import working\nwith working():\n    import own.caller"
    command = [sys.executable, "-B", "-c", program]
    told = [
        subprocess.run(
            command, capture_output=True, text=True, cwd=own.parent, env=os.environ | {"NUMBA_CACHE_DIR": ""}
        ).stderr
        for _ in range(2)
    ]
    assert [text.count("Compiling machine code") for text in told] == [1, 0]


def test_an_installation_that_cannot_be_written_to_sees_a_changed_callee(own):
    (own / "__pycache__").touch()  # which stops root too, as permissions do not
    assert [output(own), output(own)] == ["111 compiled", "111 kept"]
    (own / "callee.py").write_text(CALLEE.format(2))
    assert output(own) == "112 compiled"


class Part(NamedTuple):
    flags: np.ndarray
    count: int


class Whole(Record):
    table: np.ndarray
    factor: float
    part: Part


@entry
def scale(whole, row):
    for column in range(whole.table.shape[2]):
        if whole.part.flags[column]:
            whole.table[row, -1, column] *= whole.factor
    return whole.table[row].sum() + whole.part.count


def test_python_and_compiled_code_share_a_record():
    whole = Whole(table=np.ones((2, 2, 3), np.float32), factor=2.0, part=Part(np.array([True, False, True]), 10))
    twin = copy.deepcopy(whole)
    assert scale(whole, 1) == 18
    assert whole.table[1].tolist() == [[1, 1, 1], [2, 1, 2]]
    whole.table, whole.factor = np.ones((3, 1, 2), np.float32), -0.5
    assert scale(whole, 2) == 10.5
    assert scale(twin, 1) == 18
    for wrong in (np.ones((1, 1, 1)), np.ones((2, 2, 4), np.float32)[:, :, ::2]):
        with pytest.raises(TypeError, match="table"):
            whole.table = wrong
    assert whole.table.shape == (3, 1, 2)


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))], ids=["copy", "pickle"]
)
def test_records_that_share_an_array_share_its_copy(duplicate):
    table = np.ones((1, 1, 1), np.float32)
    originals = [Whole(table=table, factor=factor, part=Part(np.array([True]), 0)) for factor in (2.0, 3.0)]
    doubling, tripling = duplicate(originals)
    assert [scale(doubling, 0), scale(tripling, 0)] == [2, 6]
    assert table.item() == 1


def test_a_record_whose_arrays_arrive_read_only_gets_its_own():
    whole = Whole(table=np.ones((1, 1, 1), np.float32), factor=2.0, part=Part(np.array([True]), 0))
    buffers = []
    pickled = pickle.dumps(whole, protocol=5, buffer_callback=buffers.append)
    frozen = [bytes(buffer) for buffer in buffers]
    assert scale(pickle.loads(pickled, buffers=frozen), 0) == 2
    assert frozen == [bytes(buffer) for buffer in buffers]


def test_a_router_works_in_another_process():
    with bridge.Simulation("demo", {"sumo.model": "none", "fleet.size": 5, "time.end": "07:10"}) as simulation:
        router = simulation.view.router
        pickled = [module.dumps(router) for module in (pickle, cloudpickle)]
        expected = router.matrix(range(9), range(20, 29))[0]
    program = (
        "import pickle, sys; routers = map(pickle.loads, pickle.load(sys.stdin.buffer));"
        "print([router.matrix(range(9), range(20, 29))[0].tolist() for router in routers])"
    )
    answer = subprocess.check_output([sys.executable, "-c", program], input=pickle.dumps(pickled))
    assert expected.min() > 0
    assert answer.decode().strip() == str([expected.tolist()] * 2)


@pytest.mark.parametrize(
    "settings",
    [{}, {"service.stops": "doors", "dispatch.policy": "insertion", "fleet.seats": 3, "reposition.policy": "reactive"}],
    ids=["lots", "doors"],
)
def test_a_run_gives_the_same_as_plain_python_for_a_debugger(tmp_path, settings):
    settings |= {"time.end": "07:10", "fleet.size": 25, "output.report": False}
    sets = [f"--set={key}={str(value).lower()}" for key, value in settings.items()]
    done = bridge_command("run", "demo", *sets, "--out", tmp_path / "plain", env={"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 0, done.stderr
    usual = bridge.run("demo", settings, out=tmp_path / "usual")
    assert (tmp_path / "plain" / "legs.csv").read_bytes() == (usual.folder / "legs.csv").read_bytes()
