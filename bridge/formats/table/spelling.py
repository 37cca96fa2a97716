"""What a user may state where a table is ambiguous."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Spelling:
    """A table's encoding, decimal mark, order of dates and sheet. None leaves one to the reader."""

    section: str | None = None
    """The scenario section whose keys these are. Without one, a message asks for a change in the file."""
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    sheet: str | None = None

    def cure(self, key: str, values: str, in_file: str) -> str:
        return f"Set {self.section}.{key} to {values}." if self.section else in_file
