"""Huang's P0 by sample average: one start for many days, each with its own rides and relocations.

Benders decomposition. Each day is a `DayModel`, whose prices at a start bound its value at every other start. A small
master model over those bounds proposes the next start, near the best one so far.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.planning.day_model import DayModel
from bridge.planning.placement import Placement
from bridge.planning.schedule import Schedule
from bridge.planning.stopping import GapOrDeadline, gap_between
from bridge.progress import Progress
from bridge.solver import Model, Solution, Sums, Variables

MAX_ROUNDS = 200


class ManyDays:
    """A `Placer` that chooses one start for all the days."""

    def __init__(self, days: list[DayModel], stop: GapOrDeadline, progress: Progress) -> None:
        self._days = days
        self._stop = stop
        self._progress = progress
        scenario = days[0].grid.scenario
        self._vehicle_cost = scenario.economics.vehicle_cost
        self._spaces = np.inf if scenario.plan.spaces is None else scenario.plan.spaces
        self._cuts: list[tuple[Floats, Floats]] = []
        """For each start tried: every day's value is at most its `levels + slopes @ start`."""

    def place(self, size: int | None) -> Placement:
        foreseen = []
        for count, day in enumerate(self._days):
            self._progress("Planning each day", count / len(self._days))
            foreseen.append(day.place(size))
        # No shared start beats a day's own best one.
        slope = self._vehicle_cost if size is None else 0.0
        levels = np.array([day.bound - slope * day.vehicles.sum() for day in foreseen])
        foresight = levels, np.full((len(foreseen), len(foreseen[0].vehicles)), slope)

        trial: Ints | None = _rounded(np.mean([day.vehicles for day in foreseen], axis=0))
        best: list[Schedule] = []
        tried = set()
        bound = np.inf
        reach = 0.5
        while trial is not None:
            tried.add(trial.tobytes())
            days = self._try(trial)
            if not best or self._earned(days) > self._earned(best):
                best = days
            else:
                reach *= 0.7
            cuts = [foresight, *self._cuts]
            bound = min(bound, self._master(cuts, size)[0].objective)
            if self._stop.reached(self._earned(best), bound) or len(tried) >= MAX_ROUNDS:
                break
            centre = best[0].vehicles.astype(float)
            radius = np.ceil(reach * np.sqrt(centre + 1))
            solution, start = self._master(cuts, size, centre - radius, centre + radius)
            trial = _rounded(solution[start])
            if trial.tobytes() in tried:
                solution, start = self._master(cuts, size, whole=True)
                bound = min(bound, solution.objective + solution.gap * abs(solution.objective))
                trial = None if solution.whole(start).tobytes() in tried else solution.whole(start)
        return Placement(best[0].vehicles, best, gap_between(self._earned(best), bound))

    def _try(self, vehicles: Ints) -> list[Schedule]:
        days = []
        for count, day in enumerate(self._days):
            self._progress(f"Planning for all days, round {len(self._cuts) + 1}", count / len(self._days))
            days.append(day.operate(vehicles))
        slopes = np.array([day.marginal_start_value for day in days])
        self._cuts.append((np.array([day.bound for day in days]) - slopes @ vehicles, slopes))
        return days

    def _earned(self, days: list[Schedule]) -> float:
        return float(np.mean([day.value for day in days]) - self._vehicle_cost * days[0].vehicles.sum())

    def _master(
        self,
        cuts: list[tuple[Floats, Floats]],
        size: int | None,
        lower: Floats | float = 0.0,
        upper: Floats | float = np.inf,
        whole: bool = False,
    ) -> tuple[Solution, Variables]:
        days, zones = cuts[0][1].shape
        model = Model(maximise=True)
        start = model.variables(np.full(zones, -self._vehicle_cost), np.minimum(upper, self._spaces), whole)
        value = model.variables(np.full(days, 1 / days))
        day, zone = np.divmod(np.arange(days * zones), zones)
        for levels, slopes in cuts:
            model.at_most(
                value.sum_by(np.arange(days), days) - Sums(days, day, start.columns[zone], slopes.ravel()), levels
            )
        model.at_least(start.sum_by(np.arange(zones), zones), lower)
        if size is not None:
            model.equal(start.total(), size)
        return model.solve(gap=0.0), start


def _rounded(vehicles: Floats) -> Ints:
    """Each zone goes to a neighbouring whole number, and so does the total."""
    floor = np.floor(vehicles + 1e-6).astype(np.int64)
    left = round(float(vehicles.sum())) - int(floor.sum())
    floor[np.argsort(floor - vehicles, kind="stable")[:left]] += 1
    return floor
