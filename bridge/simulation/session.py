"""What moves a run's vehicles, from its start to its own record of them."""

from dataclasses import dataclass, field
from typing import Protocol

import pandas as pd

from bridge.arrays import Ints
from bridge.findings import Findings
from bridge.simulation.link import Link, NoTraffic
from bridge.simulation.record import Record


@dataclass(frozen=True, eq=False)
class Traffic:
    trips: pd.DataFrame
    """SUMO's trip records, with the `cars` that each stands for."""
    unfinished: int | None
    """Private cars, or None where SUMO could not be asked."""
    cars_by_edge: Ints | None
    """Only where there is a baseline to compare with."""
    at_counts: pd.DataFrame | None = None
    """With `traffic.counts`: `edge, begin_s, end_s, observed, simulated`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Driven:
    """The record, held against that of the traffic model."""

    record: Record
    teleports: int | None = None
    traffic: Traffic | None = None
    """An attached SUMO keeps its own records."""
    version: str | None = None
    sumo_s: float = 0.0
    findings: Findings = field(default_factory=Findings)


class Session(Protocol):
    @property
    def link(self) -> Link: ...

    def stop(self, record: Record) -> Record:
        """Let any other traffic finish, and close. A failure on the way is put in the record."""

    def settle(self, record: Record) -> Driven:
        """After `stop`."""


class NoSumo:
    link = NoTraffic()

    def stop(self, record: Record) -> Record:
        return record

    def settle(self, record: Record) -> Driven:
        warning = 'SUMO did not run (sumo.model = "none"): every drive took just as long as the controller expected.'
        return Driven(record=record, findings=Findings(warnings=[warning]))
