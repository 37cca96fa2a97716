"""The `parking` section."""

from pydantic import Field

from bridge.scenario.section import InputFile, Section


class ParkingKeys(Section):
    """Where idle vehicles must go. Without these keys they stand where their work ended."""

    file: InputFile | None = None
    """A table of places with `spaces`, or a SUMO file or `.sumocfg` with `parkingArea`s: see parking.md."""
    after_s: int = Field(300, ge=0, le=604_800)
    """A vehicle that has been idle for so long drives to the nearest free space."""
    hold_lots: bool = False
    """At lots, each lot holds only `plan.spaces` vehicles, and any other drives on at once to a free space."""
