"""The run, second by second: arrivals, new requests, the dispatcher, the repositioning policy, departures."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from bridge.arrays import Floats, Ints, read_only
from bridge.control.forecasts import make_forecast
from bridge.control.orders import Order
from bridge.control.view import Dispatcher, Fleet, Repositioner, View
from bridge.demand.trips import Demand, Trips
from bridge.errors import BridgeError, SolverError
from bridge.network.graph import Network
from bridge.network.places import Zones
from bridge.network.routing import Router
from bridge.planning.plan import Plan
from bridge.progress import Progress, silent
from bridge.scenario.schema import Scenario
from bridge.seeds import stream
from bridge.simulation.forecast_error import ForecastScore
from bridge.simulation.link import Link
from bridge.simulation.orders import consult
from bridge.simulation.record import Record
from bridge.simulation.riders import Riders
from bridge.simulation.traffic import KnownSpeeds
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock

_POSITION_CHECK_S = {"doors": 60, "lots": 300}  # at lots nothing is promised from a moving vehicle's position
_SHOW_S = 20
_NAMED_VEHICLES = 5


@dataclass(frozen=True, eq=False)
class Setup:
    """Everything that is settled before the first request."""

    scenario: Scenario
    network: Network
    router: Router
    zones: Zones
    demand: Demand
    pace: Floats | None
    plan: Plan | None
    start_edge: Ints


def simulate(
    setup: Setup,
    trips: Trips,
    dispatcher: Dispatcher,
    repositioner: Repositioner,
    link: Link,
    progress: Progress = silent,
) -> Record:
    """Serve `trips`. An interruption or a failure ends the run early, and is returned with the record so far."""
    run = _Run(setup, trips, dispatcher, repositioner, link)
    failure: BaseException | None = None
    try:
        run.to_the_end(progress)
    except (BridgeError, KeyboardInterrupt) as error:
        failure = error
    except SystemError as error:  # compiled code wraps an interruption
        if not isinstance(error.__cause__, KeyboardInterrupt):
            raise
        failure = error.__cause__
    return run.record(failure)


class _Run:
    def __init__(
        self, setup: Setup, trips: Trips, dispatcher: Dispatcher, repositioner: Repositioner, link: Link
    ) -> None:
        scenario, router = setup.scenario, setup.router
        self._setup, self._link, self._period = setup, link, setup.demand.period
        self._dispatcher, self._repositioner = dispatcher, repositioner
        self._follow_up = getattr(repositioner, "follow_up", None)
        self._now_s = self._period.begin_s
        self._speeds = KnownSpeeds(router, link, setup.pace, scenario.traffic.update_s or 0, self._now_s)
        self._riders = Riders(trips, router, scenario.service.max_wait_s)
        can_stop = setup.network.can_stop.copy()
        can_stop[setup.zones.lot_edge] = True
        self._vehicles = Vehicles(scenario, setup.start_edge, can_stop, self._riders, router, link, self._now_s)
        self._fleet = Fleet._make(map(read_only, self._vehicles.fleet))
        self._forecast = make_forecast(scenario, setup.demand, setup.network, setup.zones, router, trips)
        self._score = ForecastScore(self._forecast, self._period)
        self._same_in_every_view = (
            self._forecast, router, setup.network, setup.zones, self._period, setup.plan, scenario,
            stream("policies", scenario.seed),
        )  # fmt: skip
        self._solver_failures = 0

    def to_the_end(self, progress: Progress) -> None:
        period, vehicles, riders, scenario = self._period, self._vehicles, self._riders, self._setup.scenario
        check_s = _POSITION_CHECK_S[scenario.service.stops]
        last_s = period.end_s + scenario.service.max_wait_s + scenario.time.clear_s
        arrived: list[int] = []
        while True:
            now_s, elapsed_s = self._now_s, self._now_s - period.begin_s
            vehicles.begin_second(now_s, arrived)
            if self._speeds.update(now_s) or elapsed_s % check_s == 0:
                vehicles.drives.check_positions(now_s)
            riders.reveal(now_s)
            self._decide(elapsed_s)
            vehicles.end_second()
            if now_s >= period.end_s and vehicles.at_rest and not riders.waiting:
                return
            if now_s >= last_s:
                raise BridgeError(self._who_is_stuck())
            if elapsed_s % _SHOW_S == 0:
                self._link.show(now_s, self._fleet.edge[self._fleet.idle])
                progress(f"Simulating {clock(now_s - now_s % 60)}", min(elapsed_s / (period.end_s - period.begin_s), 1))
            arrived = self._link.step(now_s, vehicles.drives.courses)
            self._now_s += 1

    def _decide(self, elapsed_s: int) -> None:
        riders, dispatch, reposition = self._riders, self._setup.scenario.dispatch, self._setup.scenario.reposition
        in_service = self._now_s < self._period.end_s
        self._forecast.observe(self._now_s, riders.made)
        self._score.note(self._now_s)
        if elapsed_s % dispatch.period_s == 0 and (riders.waiting or (dispatch.period_s > 1 and in_service)):
            self._consult(dispatch.policy, self._dispatcher.dispatch)
        riders.walk_away(self._now_s)
        if in_service and elapsed_s % reposition.period_s == 0:
            self._consult(reposition.policy, self._repositioner.reposition)
            riders.forget_lost()
        elif in_service and self._follow_up:
            self._consult(reposition.policy, self._follow_up)

    def _consult(self, name: str, decide: Callable[[View], Iterable[Order]]) -> None:
        riders = self._riders
        waiting = np.array(sorted(riders.waiting), dtype=np.int64)
        view = View(self._now_s, self._fleet, riders.made, waiting, riders.lost(), *self._same_in_every_view)
        try:
            consult(name, decide, view, self._vehicles, riders)
        except SolverError:
            self._solver_failures += 1

    def _who_is_stuck(self) -> str:
        fleet, edge_ids = self._fleet, self._setup.network.edge_ids
        stuck = np.flatnonzero(~fleet.idle)
        named = ", ".join(
            f"vehicle {vehicle} on {edge_ids[fleet.edge[vehicle]]}" for vehicle in stuck[:_NAMED_VEHICLES]
        )
        return (
            f"The roads had not cleared at {clock(self._now_s)}: {len(stuck)} vehicles with {fleet.aboard.sum()} "
            f"passengers were still on the road ({named}{', ...' if len(stuck) > _NAMED_VEHICLES else ''}). They are "
            "the rows of legs.csv with no arrive_s. Lower the traffic, or raise time.clear_s."
        )

    def record(self, failure: BaseException | None) -> Record:
        requests = self._riders.made
        return Record(
            requests=requests,
            legs=self._vehicles.drives.close(),
            start_edge=self._setup.start_edge,
            ended_s=self._now_s,
            forecast_error=self._score.errors(requests, self._now_s),
            solver_failures=self._solver_failures,
            warnings=getattr(self._forecast, "warnings", []),
            failure=failure,
        )
