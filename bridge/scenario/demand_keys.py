"""The `time`, `demand` and `traffic` sections."""

from typing import Annotated, Literal

from pydantic import Field

from bridge.scenario.section import ClockTime, InputFile, NamesFile, Section


class TimeKeys(Section):
    start: ClockTime | None = None
    """When the counted requests begin. Default: the span of the trips, or the matrix's own period."""
    end: ClockTime | None = None
    """When requests stop, on each day. The run goes on until every vehicle has arrived."""
    date: str | None = None
    """The first day to take from a file of several days, as `2015-12-01`."""
    days: int = Field(1, ge=1, le=366)
    """How many days to run in a row. The fleet carries on across midnight."""
    warm_up_s: int = Field(0, ge=0)
    """How long to simulate before `start`. The tables hold the warm-up, and the summary leaves it out."""
    clear_s: int = Field(14_400, ge=0)
    """How long after the last request a jammed run is ended."""


class DemandKeys(Section):
    file: InputFile
    """Trips, or an OD table."""
    count: int | None = Field(None, ge=0)
    """How many trips to draw a day, before elasticity thins them. Default: all that the file holds."""
    passengers: Literal["recorded", "one"] = "recorded"
    """A party too large for a vehicle is left out and counted. A recorded 0 counts as 1."""


class TrafficKeys(Section):
    background: Annotated[int | str, NamesFile] = 0
    """Private-car trips to draw from the OD table, or a SUMO route file."""
    calibrate: bool = False
    """Scale the network's speeds by the quarter hour to the trip file's recorded durations."""
    update_s: int | None = Field(None, ge=0)
    """How often the controller reads SUMO's travel times; 0 is never. Default: 300 with background traffic, signals
    or `--attach`, else 0."""
