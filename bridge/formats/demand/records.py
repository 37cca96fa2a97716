"""What the demand readers return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bridge.arrays import Bools, Floats, Ints, Texts
from bridge.findings import Findings
from bridge.formats.table.times import Times

MAX_TRIPS = 20_000_000
"""The most trips that one run may hold."""


@dataclass(frozen=True, eq=False)
class Ends:
    """One end of each trip. A row's place is the first of these that it fills; blanks are "" or NaN."""

    edge: Texts | None = None
    junction: Texts | None = None
    xy: Floats | None = None
    lon_lat: Floats | None = None
    zone: Texts | None = None


@dataclass(frozen=True, eq=False)
class TripRows:
    """All that a file says of its trips but their times, as columns with a row for each trip."""

    ids: Texts | None
    origin: Ends
    destination: Ends
    passengers: Floats
    duration_s: Floats
    is_unreadable: Bools
    findings: Findings
    crs: str | None = None
    """The system that the file states for its x and y."""
    zone_system: str | None = None
    """Whose zones the ids are known to be, such as a city's taxi zones."""
    lead_s: Ints | None = None
    """How long before its time each was booked, where the file says so."""
    allowed_s: Floats | None = None
    """The seconds from each trip's time to its latest drop-off, or infinity, where the file has such times."""
    groups: dict[str, Texts] = field(default_factory=dict)
    """For each name of `demand.groups` that the file has, in that order, the group of each trip, or ""."""


@dataclass(frozen=True, eq=False)
class TripFile:
    """Every trip's time, and the means to read the rest of those that are wanted."""

    times: Times
    rows: Callable[[Bools], TripRows]
    left_out: dict[str, int]
    """The rows that have no entry in `times`."""
    findings: Findings
    rounded_to_s: int | None = None
    """The step to whose nearest multiple the publisher rounds times: 0 where they are exact, None where unknown."""
    is_booked: Bools | None = None
    """The rides that were booked for their time, which is therefore exact."""


@dataclass(frozen=True, eq=False)
class OdTable:
    """Cells, which may repeat a pair. Zones are indices into `zone_ids`."""

    zone_ids: Texts
    origin: Ints
    destination: Ints
    trips: Floats
    span_s: Floats | None
    """Each cell's start and end, or None for a table that states no period."""
    findings: Findings
    zone_system: str | None = None

    @classmethod
    def of_cells(
        cls,
        origins: Sequence[str] | Texts,
        destinations: Sequence[str] | Texts,
        trips: Floats,
        span_s: Floats | None,
        findings: Findings,
    ) -> "OdTable":
        zone_ids, codes = factorise(np.concatenate([np.array(ids, dtype=object) for ids in (origins, destinations)]))
        return cls(zone_ids, codes[: len(trips)], codes[len(trips) :], trips, span_s, findings)


def factorise(texts: Texts) -> tuple[Texts, Ints]:
    """The distinct texts in order of appearance, and each text's index among them."""
    distinct = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    codes = np.fromiter(map(distinct.__getitem__, texts), dtype=np.int32, count=len(texts))
    return np.array(list(distinct), dtype=object), codes
