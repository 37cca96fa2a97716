"""What the sections of a scenario share."""

import datetime
import re
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer

from bridge.units import clock


class Section(BaseModel):
    """A table of settings. The docstring under a key is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class NamesFile:
    """Marks a key whose text is a file. The loader makes it absolute; `files.locate` turns it into a path."""


InputFile = Annotated[str, NamesFile]


def _clock_seconds(value: object) -> object:
    if isinstance(value, datetime.time):
        value = value.strftime("%H:%M:%S")
    if not isinstance(value, str):
        return value
    parts = re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", value.strip().removeprefix("-"))
    if not parts:
        raise ValueError('write a time of day as "07:00" or "07:00:30", or as seconds after midnight')
    seconds = 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)
    return -seconds if value.strip().startswith("-") else seconds


ClockTime = Annotated[int, BeforeValidator(_clock_seconds), PlainSerializer(clock)]
"""Seconds after midnight, written as a time of day."""
