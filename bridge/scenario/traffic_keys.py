"""The `traffic` section."""

from typing import Annotated, Literal

from pydantic import Field

from bridge.scenario.section import InputFile, NamesFile, Section

NOTHING_MEASURED = {"traffic.baseline": False, "traffic.counts": None, "traffic.emissions": False}
"""For a day that only prepares a run. These keys add to the results, and change no drive."""


class TrafficKeys(Section):
    """The other traffic on the roads, and what the controller knows of it."""

    background: Annotated[int | str, NamesFile] = 0
    """Private-car trips to draw from the OD table, or a SUMO route file."""
    platoon: int = Field(1, ge=1, le=20)
    """One SUMO vehicle stands for this many drawn private cars, which is faster. Figures count cars."""
    routes: Literal["equilibrium", "static"] = "equilibrium"
    """How drawn cars get their routes: by rounds of SUMO, until few could gain by another, or by a static assignment,
    which is much faster and overstates their delay."""
    gap: float = Field(0.05, ge=0, le=1)
    """The rounds stop once the cars' fastest routes would save no more than this share of their time."""
    max_iterations: int = Field(30, ge=1, le=1000)
    """Or after so many rounds."""
    fallback: bool = True
    """With `demand.share`, a rider who is not served drives after all, from that moment and as a single car."""
    baseline: bool = False
    """Also run the same people with no fleet, and compare."""
    calibrate: bool = False
    """Scale the network's speeds by the quarter hour to the trip file's recorded durations."""
    update_s: int | None = Field(None, ge=0)
    """How often the controller reads SUMO's travel times; 0 is never. Default: 300 with other traffic, signals
    or `--attach`, but 120 where it predicts at doors. Without those, 120 with a busy lot, else 0."""
    predict: bool | None = None
    """Route, promise and plan by the time that each road is expected to take when it is reached. `false` goes by the
    latest readings, and plans for empty roads. Default: true with other traffic, unless `update_s` is 0."""
    certainty: float = Field(0.95, ge=0, lt=1)
    """With `predict`, a promise leaves a margin that this share of the recent drives kept to."""
    signal_delay: bool = True
    """Where there are signals, measure their delay in SUMO, and allow for it in promises, plans and calibration."""
    emissions: bool = False
    """Give the CO2, NOx and particles of all the vehicles, by SUMO's models, for the run and its baseline."""
    counts: InputFile | None = None
    """Observed traffic counts, to which the run compares its flows: SUMO `edgeData`, or a table of `edge, count` with
    optional `start, end`. With a baseline, the baseline is compared."""
