"""A run's use of its traffic model: starting it, stopping it, and reading what it recorded."""

from dataclasses import dataclass, field
from typing import Protocol

import pandas as pd

from bridge.demand.private_cars.equilibrium.search import Round
from bridge.findings import Findings
from bridge.simulation.backend import NoTraffic, TrafficBackend
from bridge.simulation.record import RunRecord


@dataclass(frozen=True, eq=False)
class Traffic:
    """What SUMO recorded of all the vehicles."""

    trips: pd.DataFrame
    """SUMO's trip records, with each one's `vehicle_class` and the `cars` that it stands for."""
    unfinished: int | None
    """Private cars, or None where SUMO could not be asked."""
    cars_by_edge: pd.Series | None
    """Motor vehicles by SUMO's id of the edge. Only where there is a baseline to compare with."""
    at_counts: pd.DataFrame | None = None
    """With `traffic.counts`: `edge, begin_s, end_s, observed, simulated`."""
    unfinished_others: dict[str, int] = field(default_factory=dict)
    """The other vehicles that had not arrived, by their class, and the persons."""
    stopped_s: int = 0
    """When the last vehicle arrived, or else when SUMO was stopped."""
    drivers: Round | None = None
    """Where cars were drawn, how well their routes suited this day's traffic."""
    earlier_gaps: tuple[float, ...] = ()
    """Of each round in the search for those routes."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Driven:
    """A finished run: the engine's record, corrected by the traffic model's, and that model's record of all traffic."""

    record: RunRecord
    teleports: int | None = None
    traffic: Traffic | None = None
    """An attached SUMO keeps its own records."""
    version: str | None = None
    sumo_s: float = 0.0
    findings: Findings = field(default_factory=Findings)


class Session(Protocol):
    """The traffic model of one run, from its start until it has given its records."""

    @property
    def backend(self) -> TrafficBackend: ...

    def stop(self, record: RunRecord) -> RunRecord:
        """Let any other traffic finish, and close. A failure on the way is put in the record."""

    def settle(self, record: RunRecord) -> Driven:
        """After `stop`: check the record against the traffic model's own, and take the drives' lengths from that."""


class NoSumo:
    """The `Session` of a run without SUMO."""

    backend = NoTraffic()

    def stop(self, record: RunRecord) -> RunRecord:
        return record

    def settle(self, record: RunRecord) -> Driven:
        warning = 'SUMO did not run (sumo.model = "none"): every drive took just as long as the controller expected.'
        return Driven(record=record, findings=Findings(warnings=[warning]))
