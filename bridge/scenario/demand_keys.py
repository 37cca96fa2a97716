"""The `time` and `demand` sections."""

import codecs
import datetime
import re
import zoneinfo
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from bridge.scenario.section import ClockTime, InputFile, Section

COLUMN_ROLES = (
    *("time", "date", "end_time", "duration_s", "request", "passengers", "mode", "booked", "arrive_by"),
    *("from_edge", "to_edge", "from_node", "to_node", "from_zone", "to_zone"),
    *("from_x", "from_y", "to_x", "to_y", "from_lon", "from_lat", "to_lon", "to_lat"),
    *("trips", "start", "end", "population", "jobs"),
)


def _iso_date(value: object) -> str:
    if numbered := re.fullmatch(r"(?:day )?([0-9]{1,4})", str(value).strip().lower()):
        return f"day {int(numbered[1])}"
    try:
        return datetime.date.fromisoformat(str(value).strip()).isoformat()
    except ValueError:
        raise ValueError('write a date as "2015-12-01"') from None


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError('name an encoding such as "utf-8", "cp1252" or "shift_jis"') from None
    return codecs.lookup(name).name


def _time_zone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise ValueError('name a time zone such as "America/New_York"') from None


def _roles(columns: dict[str, str]) -> dict[str, str]:
    if unknown := [role for role in columns if role not in COLUMN_ROLES]:
        raise ValueError(f'"{unknown[0]}" is none of our columns. Write OURS = "yours", with {", ".join(COLUMN_ROLES)}')
    return columns


def _listed(value: object) -> object:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


def _distinct(names: list[str]) -> list[str]:
    if not all(name.strip() for name in names):
        raise ValueError('a name is blank. Write them as ["income", "age"]')
    return list(dict.fromkeys(names))


def _profile(weights: list[float]) -> list[float]:
    if not any(weights) or min(weights) < 0 or 1440 % len(weights):
        raise ValueError("give weights of 0 or more, not all 0, that divide the day into whole minutes: 24 for hours")
    return weights


class TimeKeys(Section):
    """The days and the hours that are simulated."""

    start: ClockTime | None = None
    """When the counted requests begin. Default: the span of the trips, or the matrix's own period."""
    end: ClockTime | None = None
    """When requests stop, on each day. The run goes on until every vehicle has arrived."""
    date: Annotated[str, BeforeValidator(_iso_date)] | None = None
    """The first day to take from a file of several days, as `2015-12-01`, or its number if the file numbers its days.
    Default: the busiest."""
    days: int = Field(1, ge=1, le=366)
    """How many days to run in a row. The fleet carries on across midnight."""
    warm_up_s: int = Field(0, ge=0, le=86_400)
    """How long to simulate before `start`. The tables hold the warm-up, and the summary leaves it out."""
    clear_s: int = Field(28_800, ge=0)
    """How long after the last request a jammed run is ended."""


class DemandKeys(Section):
    """The file of trips, how it is read, and which of its trips ask the fleet."""

    file: InputFile
    """Trips, an OD table, or people and jobs, in any of the formats of demand.md."""
    modes: Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)] | None = None
    """The modes that ask the fleet, as in `["car", "pt"]`. Default: MATSim's `drt` and `taxi`, else its `car`; SUMO's
    cars and taxi rides; every row of a table."""
    matrix: str | list[str] | None = None
    """The OMX matrix, OD column or `tazRelation` interval id to read, or a list to add up. Default: that of cars."""
    count: int | None = Field(None, ge=0)
    """How many trips to draw a day, before elasticity thins them. Default: all that the file holds, or one for every
    hundred of its people."""
    mean_km: float | None = Field(None, gt=0)
    """The mean length by road of trips that are generated from people and jobs. Default: the middle of what their
    places allow."""
    towards_jobs: float = Field(0.5, ge=0, le=1)
    """The share of the generated trips that go from a home to a job. The others go the other way."""
    groups: Annotated[list[str], BeforeValidator(_listed), AfterValidator(_distinct)] | None = None
    """Columns of the trip file, attributes of MATSim's persons, or fields of the polygons where trips start, as in
    `["income"]`. They are added to `requests.csv`, and the results are given for each group. In MATSim's plans,
    `mode` is the trip's own."""
    share: float | None = Field(None, ge=0, le=1)
    """The share of the trips that ask the fleet. The others drive their own cars in SUMO, and so do those whom the
    service leaves out. Default: all ask, and nobody drives."""
    booked_share: float = Field(0.0, ge=0, le=1)
    """The share of the requests that are booked ahead, of those that the file does not give as booked."""
    booked_lead_s: int = Field(1800, ge=1, le=604_800)
    """How long before its time each of them is booked."""
    passengers: Literal["recorded", "one"] = "recorded"
    """A party too large for a vehicle is left out and counted. A recorded 0 counts as 1."""
    resample: bool = False
    """Simulate a drawn day like the file's, so that `seed` varies it, in place of the file's own trips or cells."""
    max_snap_m: float = Field(1000.0, gt=0)
    """A trip with an end farther than this from any place where a vehicle can stop is left out and counted."""
    profile: Annotated[list[float], AfterValidator(_profile)] | None = None
    """Weights for equal parts of the day from midnight, such as 24 hours, that spread an OD table's trips. A table
    that states no period then holds a whole day."""
    columns: Annotated[dict[str, str], AfterValidator(_roles)] = Field(default_factory=dict)
    """The file's name for each of our columns, as in `{time = "Abfahrt"}`. An empty name ignores a column."""
    crs: str | int | None = None
    """The coordinate system of `from_x` and the like. Default: the network's own coordinates."""
    time_zone: Annotated[str, AfterValidator(_time_zone)] | None = None
    """The city's time zone, for Unix times and times with an offset from UTC. Default: they are read as written."""
    spread_s: int | None = Field(None, ge=0, le=86_400)
    """The step that the file's times are rounded to. Each is spread at random over its step; 0 keeps them. Default:
    900 or 3,600 where many trips share times that all fall on it."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 03/04/2025. Default: as the file's other dates show."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a number such as 1,234. Default: as the file's other numbers show."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """The encoding of a text file, such as `"cp1250"`. Default: detected."""
    sheet: str | None = None
    """The sheet of a workbook. Default: the first that has the columns."""
