"""What a reader understood, for `check` and the run's summary."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """The notes and the warnings that a step of the work has for the user."""

    notes: list[str] = field(default_factory=list)
    """Plain facts, one sentence each: the format, the units, the coordinate system, a correction."""
    warnings: list[str] = field(default_factory=list)
    """Likely mistakes, each with its cure. A run prints them too."""

    def extend(self, other: "Findings") -> None:
        """Add the other's to these, in place."""
        self.notes += other.notes
        self.warnings += other.warnings

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.notes + other.notes, self.warnings + other.warnings)
