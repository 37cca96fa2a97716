"""The `forecast` section."""

from typing import Literal

from pydantic import Field

from bridge.scenario.section import Section

FORECASTS = {
    "expected": "The OD table's rates",
    "recent": "The next horizon repeats the last one (de Souza; Pouls)",
    "history": "The mean of like days (Dandl; Spieser)",
    "online": "The mean of like days, corrected by today's counts (Dandl)",
    "perfect": "The requests to come",
}


class ForecastKeys(Section):
    """How the policies' forecast of the requests is made."""

    method: Literal["expected", "recent", "history", "online", "perfect"] | None = None
    """Default: `expected` for an OD table, `recent` for trips."""
    days: int = Field(6, ge=1, le=100)
    """How many like days `history` and `online` average."""
    period_s: int = Field(900, ge=1)
    """`online` compares today with its history over the last four periods of this length."""
    error: float = Field(0.0, ge=0, le=10)
    """Spoils the forecast: each zone's figures for each hour get a random factor, with a mean of 1 and this standard
    deviation."""
