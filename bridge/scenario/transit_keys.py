"""The `transit` section."""

import datetime
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from bridge.scenario.section import InputFile, Section


def _as_names(value: object) -> object:
    """A route called 18 may be written without quotes, and one name without brackets."""
    values = value if isinstance(value, list) else [value]
    return [str(name) if type(name) is int else name for name in values]


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _iso_date(text: str) -> str:
    try:
        return datetime.date.fromisoformat(text).isoformat()
    except ValueError:
        raise ValueError('write a date as "2019-05-15"') from None


_Names = Annotated[list[str], BeforeValidator(_as_names)]


class TransitKeys(Section):
    """Rail and bus beside the fleet: see transit.md. Without `file`, none of it applies."""

    file: InputFile | list[InputFile] | None = None
    """A GTFS zip or folder, a MATSim schedule, or a list of them."""
    date: Annotated[str, BeforeValidator(_as_text), AfterValidator(_iso_date)] | None = None
    """The service day. Default: `time.date`, or else the day with the most runs."""
    hubs: _Names | None = None
    """The stops or stations at which the fleet connects, by id or name. Default: the rail stations, or with none
    every stop in the service area."""
    hubs_tried: int = Field(20, ge=1, le=10_000)
    """How many of the nearest hubs a traveller considers at each end of a trip."""
    change_s: int = Field(120, ge=0, le=3600)
    """The least time to change vehicles, on top of any walk. Walking up to a first vehicle needs none."""
    change_penalty_s: int = Field(120, ge=0, le=86_400)
    """A journey with one more change of vehicle is chosen only if it arrives more than this much earlier."""
    slack_s: int = Field(30, ge=0, le=3600)
    """A ride to a hub is due this long before the last moment at which its connection can be made. The margin for
    traffic comes on top."""
    max_walk_m: float = Field(1000.0, ge=0, le=10_000)
    """The longest walk to, from and between transit stops, and for a whole trip on foot."""
    max_journey_s: int = Field(21_600, ge=60, le=86_400)
    """A journey that would take longer, with its waits, counts as no way at all."""
    remove_routes: _Names = Field(default_factory=list)
    """The routes that no longer run, by id or short name."""
    cost_per_hour: float | None = Field(None, ge=0, le=1e9)
    """What an hour of a removed route's vehicle costs. With it, the output sets the saving beside the fleet's cost."""
    fleet_alone: bool = True
    """Whether the fleet may carry a whole trip."""
    baseline: bool = False
    """Also route everybody on the timetable as published, with no fleet, and compare."""

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else list(self.file or [])
