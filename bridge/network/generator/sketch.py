"""What a sketch may say, and reading one."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from bridge.errors import InputError
from bridge.scenario.section import ClockTime, Section
from bridge.scenario.shipped import REGIONS, shipped_file, suggestion
from bridge.scenario.toml_file import read_toml
from bridge.units import DAY_S

MAX_EDGES = 100_000
MAX_TAZS = 5_000


class SketchError(Exception):
    """A sketch that reads well cannot be built. The text gives the place, the cause and the cure."""


def _on_earth(place: list[float]) -> list[float]:
    if len(place) != 2 or abs(place[0]) > 180 or abs(place[1]) > 84:
        raise ValueError("write a place as [longitude, latitude] in degrees, such as [-97.74, 30.27]")
    return place


Place = Annotated[list[float], AfterValidator(_on_earth)]


class County(Section):
    """A part of the region, with its own TAZs, people and jobs."""

    name: str
    outline: list[Place] = Field(min_length=3)
    tazs: int = Field(ge=1)
    people: int = Field(ge=0)
    """With those of its towns. The rest are spread evenly, and so are the jobs."""
    jobs: int = Field(ge=0)


class Town(Section):
    """A place around which people and jobs gather."""

    name: str
    at: Place
    radius_km: float = Field(gt=0, le=100)
    """Holds 86% of the town's people. Its jobs lie closer in."""
    people: int = Field(ge=0)
    jobs: int = Field(ge=0)


class Highway(Section):
    """A main road, by the points that it passes through."""

    name: str
    kind: Literal["motorway", "highway", "arterial"] = "highway"
    through: list[Place] = Field(min_length=2)
    lanes: int | None = Field(None, ge=1, le=8)
    """In each direction."""


class Water(Section):
    """A river or a lake, as a line with a width."""

    name: str
    through: list[Place] = Field(min_length=2)
    width_m: float = Field(100.0, gt=0, le=50_000)


class Streets(Section):
    """The size and the direction of the street grid."""

    edges: int = Field(ge=50, le=MAX_EDGES)
    """About how many directed edges the whole network has."""
    bearing: float = Field(0.0, ge=-90, le=90)
    """How many degrees east of north the street grid runs."""


class Slice(Section):
    """A part of the day, with its share of the trips."""

    start: ClockTime
    end: ClockTime
    weight: float = Field(1.0, gt=0)
    """The slices share the trips in proportion to their weights."""
    towards_jobs: float = Field(0.5, ge=0, le=1)
    """The share of trips that go from a home to a job. The others go back."""

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        if not 0 <= self.start < self.end <= DAY_S:
            raise ValueError('start must come before end, both from "00:00" to "24:00"')
        return self


class Travel(Section):
    """How many trips there are, how long they are, and when they are made."""

    trips: float = Field(gt=0, le=100_000_000)
    mean_km: float = Field(gt=0)
    """The mean length of a trip, by the shortest roads between its TAZs."""
    slices: list[Slice] = Field(min_length=1, max_length=96)


class Sketch(Section):
    """The whole of a sketch file."""

    name: str
    seed: int = Field(0, ge=0)
    streets: Streets
    travel: Travel
    counties: list[County] = Field(min_length=1, max_length=100)
    towns: list[Town] = Field(default_factory=list, max_length=1000)
    highways: list[Highway] = Field(default_factory=list, max_length=1000)
    waters: list[Water] = Field(default_factory=list, max_length=100)

    @model_validator(mode="after")
    def _tazs_within_limits(self) -> Self:
        total = sum(county.tazs for county in self.counties)
        if not 2 <= total <= MAX_TAZS:
            raise ValueError(f"the counties' tazs add up to {total:,}. Give them from 2 to {MAX_TAZS:,} in all")
        return self


_TABLES: dict[str, type[Section]] = {
    "streets": Streets,
    "travel": Travel,
    "slices": Slice,
    "counties": County,
    "towns": Town,
    "highways": Highway,
    "waters": Water,
}


def read_sketch(path: Path) -> Sketch:
    content = read_toml(path)
    if "extends" in content:
        content = read_toml(shipped_file(REGIONS, str(content.pop("extends")), "region")) | content
    try:
        return Sketch.model_validate(content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the more useful of the two.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError("\n".join(f"{path}{_explain(fault, content)}" for fault in faults[:5])) from None


def _explain(fault: ErrorDetails, content: Any) -> str:
    steps = fault["loc"]
    place = ""
    for step in steps:
        content = content[step] if isinstance(step, int) else content.get(step)
        if isinstance(step, str):
            place += f", {step}"
        else:
            place += f" {step + 1}" + (
                f" ({content['name']})" if isinstance(content, dict) and "name" in content else ""
            )
    if fault["type"] == "extra_forbidden":
        table = next((_TABLES[step] for step in reversed(steps[:-1]) if isinstance(step, str)), Sketch)
        keys = list(table.model_fields)
        return f"{place}: a sketch has no such key.{suggestion(str(steps[-1]), keys)} Use {', '.join(keys)}."
    if fault["type"] == "missing":
        return f"{place}: this is missing. Add it; docs/regions.md shows a whole sketch."
    rule = (
        fault["msg"].removeprefix("Value error, ").replace("Input should", "it must").replace(" after validation", "")
    )
    return f"{place}: {rule}."
