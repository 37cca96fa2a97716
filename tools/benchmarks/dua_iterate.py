"""Our search for the drivers' equilibrium against SUMO's duaIterate.py, in processor time to the same gap.

Both start from the same static routes of the same cars in `demo`, and run the same mesoscopic model. Every round's
routes are judged alike, by driving them once more, which is not timed. duaIterate.py gets the best of three settings.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import sumo
import sumolib

from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.search import Round
from bridge.demand.private_cars.routes import RoutedCars, written
from bridge.preparation.drivers import another_days_cars, drive_with_no_fleet
from bridge.preparation.inputs import Inputs, read_inputs
from bridge.preparation.rounds import RepeatedDay, find_equilibrium
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from bridge.sumo_programs import environment

CARS = 6000
MOST_ROUNDS = 15
THEIR_SETTINGS = {
    "Gawron (the default)": [],
    "Gawron, with a memory of the weights": ["--weight-memory"],
    "successive averages": ["--method-of-successive-average"],
}


def ours(inputs: Inputs, start: RoutedCars) -> tuple[float, int]:
    """Seconds and rounds."""
    day = RepeatedDay("", lambda cars: drive_with_no_fleet(inputs, cars), None, ())
    began = time.process_time()
    found = find_equilibrium(inputs, start, day, silent)
    assert found.gaps[-1] <= inputs.scenario.traffic.gap
    return time.process_time() - began, len(found.gaps)


def theirs(inputs: Inputs, start: RoutedCars, flags: list[str]) -> tuple[float, int, float]:
    """Seconds, rounds and the least gap. The seconds are those rounds at the mean time of a round."""
    network = inputs.network
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [sys.executable, Path(sumo.SUMO_HOME, "tools", "assign", "duaIterate.py"), *flags]
        command += ["-n", network.sumo_file, "-r", start.files[0], "--skip-first-routing", "--mesosim"]
        command += ["--aggregation", "300", "--last-step", MOST_ROUNDS, "--begin", inputs.demand.period.begin_s]
        command += ["--additional", ",".join(map(str, network.sumo_additional))] if network.sumo_additional else []
        command += ["--disable-summary", "--disable-tripinfos", "sumo--meso-edgelength", inputs.scenario.sumo.segment_m]
        before_s = _children_s()
        subprocess.run(map(str, command), cwd=folder, env=os.environ | environment(), check=True, capture_output=True)
        a_round_s = (_children_s() - before_s) / MOST_ROUNDS
        least_gap = np.inf
        for number in range(1, MOST_ROUNDS):
            least_gap = min(least_gap, _judged(inputs, start, folder / f"{number:03}").gap)
            if least_gap <= inputs.scenario.traffic.gap:
                break
    return a_round_s * (number + 1), number + 1, least_gap


def _children_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _judged(inputs: Inputs, start: RoutedCars, round_folder: Path) -> Round:
    with sumolib.miscutils.openz(str(next(round_folder.glob("*[0-9].rou.xml.gz")))) as file:
        cars = ElementTree.parse(file).findall("vehicle")
    cars.sort(key=lambda car: int(car.attrib["id"].removeprefix("bridge-car")))
    each = [[inputs.network.edge_of_id[edge] for edge in car[0].attrib["edges"].split()] for car in cars]
    routes = Routes(np.concatenate(each).astype(np.int32), np.cumsum([0, *map(len, each)]))
    return drive_with_no_fleet(inputs, written(start.cars, routes, inputs.network, inputs.demand.period, round_folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=100)
    settings = {"traffic.background": CARS, "traffic.routes": "static", "traffic.predict": False}
    inputs = read_inputs(load_scenario("demo", settings | {"plan.seed": parser.parse_args().seed}), silent)
    start = another_days_cars(inputs, silent)
    assert start
    ours(inputs, start)  # loads the compiled code
    our_s, rounds = ours(inputs, start)
    print(f"Ours: a gap of {inputs.scenario.traffic.gap:.0%} in {rounds} rounds and {our_s:.1f} s", flush=True)
    for name, flags in THEIR_SETTINGS.items():
        their_s, rounds, gap = theirs(inputs, start, flags)
        print(
            f"duaIterate.py, {name}: {gap:.1%} in {rounds} rounds and {their_s:.1f} s, {their_s / our_s:.1f} times ours"
        )


if __name__ == "__main__":
    main()
