"""Trips on the network, and the demand that they come from."""

from dataclasses import dataclass, field, fields
from typing import Protocol

import numpy as np
from scipy import sparse

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.units import DAY_S


@dataclass(frozen=True, eq=False)
class Trips:
    """Sorted by time. At lots the edges are the zones' lots. No trip starts and ends on one edge."""

    ids: Texts
    time_s: Ints
    """Whole seconds after the first day's midnight. A warm-up may reach below 0."""
    from_edge: Ints
    to_edge: Ints
    from_zone: Ints
    to_zone: Ints
    passengers: Ints
    names_edge: Bools
    """As [trip, end]: whether the file gave that very edge, and not a place that the edge was chosen for."""
    lead_s: Ints | None = None
    """How long before its time it is booked: 0 for an immediate request."""
    taste: Floats | None = None
    """The rider's own liking for the fleet over driving, where riders choose."""
    arrive_by_s: Floats | None = None
    """The latest drop-off, on the clock of `time_s`, or infinity. None unless the file gives some trip one."""
    groups: Texts | None = None
    """As [trip, name], in the order of `demand.groups`. A trip that is in no group has ""."""
    source_ids: Texts | None = None
    """Where the simulated day has trips that are drawn from a trip file: each trip's id in that file."""
    beyond_xy: Floats | None = None
    """With transit, as [trip, end, axis]: where an end lies that is beyond the roads, or else NaN. Its edge is then
    only the nearest one."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Trips":
        return Trips(**{name: column[rows] for name, column in vars(self).items() if column is not None})

    @staticmethod
    def joined(parts: "list[Trips]") -> "Trips":
        names = [name for name, column in vars(parts[0]).items() if column is not None]
        return Trips(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


@dataclass(frozen=True, eq=False)
class Cars:
    """Trips by private car. Each end is a place of `Doors`, and the edge that was drawn for it."""

    time_s: Ints
    place: Ints
    edge: Ints
    names_edge: Bools
    """These three are [car, end]."""
    size: Ints
    """How many cars it stands for."""
    asks: Bools
    """Whether it is a request, whose rider drives only if there is no fleet or it does not serve them."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Ints | Bools) -> "Cars":
        return Cars(*(getattr(self, column.name)[rows] for column in fields(self)))

    @staticmethod
    def joined(parts: "list[Cars]") -> "Cars":
        return Cars(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(Cars)))


@dataclass(frozen=True)
class Period:
    """Seconds after the first day's midnight."""

    begin_s: int
    """When the simulation begins: `start_s` less the warm-up."""
    start_s: int
    end_s: int
    """When requests stop on the last day."""
    night_s: int = 0
    """In a run of several days, the time without requests between one day's end and the next day's start."""

    def open_s(self, time_s: float) -> float:
        """The seconds from `start_s` to `time_s`, without the nights. Negative in the warm-up."""
        if time_s < self.start_s:
            return time_s - self.start_s
        days, rest_s = divmod(time_s - self.start_s, DAY_S)
        return days * (DAY_S - self.night_s) + min(rest_s, DAY_S - self.night_s)

    def days_s(self) -> list[tuple[int, int]]:
        """When requests start and end on each day, without the warm-up."""
        starts_s = range(self.start_s, self.end_s, DAY_S)
        return [(start_s, min(start_s + DAY_S - self.night_s, self.end_s)) for start_s in starts_s]

    def time_after(self, open_s: float) -> float:
        """The inverse of `open_s`."""
        return self.start_s + open_s + max(open_s // (DAY_S - self.night_s), 0) * self.night_s


@dataclass(frozen=True, eq=False)
class Day:
    """The requests of one run, over the whole period, and the trips that did not become requests."""

    trips: Trips
    left_out: dict[str, int]
    added: dict[str, int] = field(default_factory=dict)
    """Trips drawn beyond the file's: read + added = requests from `start_s` on + left out."""
    cars: Cars | None = None
    """With `demand.share`, everybody's own car. Those that ask are `trips`, in the same order."""


class Demand(Protocol):
    """Trips or an OD table, laid on a scenario's zones and period."""

    @property
    def period(self) -> Period: ...

    def simulated_day(self, seed: int) -> Day:
        """The requests to simulate, thinned by elasticity."""

    def drawn_day(self, purpose: str, *seeds: int, thinned: bool = True) -> Trips:
        """A day like the simulated one and independent of it, from the stream `seeds.stream(purpose, *seeds)`."""

    def drawn_cars(self, purpose: str, *seeds: int) -> Cars | None:
        """The `cars` of such a day."""

    def departure_draws(self, trips: Trips, draws: int, *seeds: int) -> Floats:
        """Other departure times that each trip might have had, as [draw, trip]. Huang's plan averages them."""

    def expected(self, from_s: float, to_s: float) -> sparse.csr_array:
        """The mean number of requests from `from_s` up to `to_s`, as [from zone, to zone], thinned by elasticity."""

    def earlier_days(self, count: int) -> list[Trips]:
        """Like days before the simulated one, on its clock: recorded where the file has them, else drawn."""
