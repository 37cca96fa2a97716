"""The manual's Markdown: figures as the cells of a table, and a page's blocks of code."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from bridge.report.estimates import Estimate, estimate
from bridge.units import METRES

MILES_PER_KM = METRES["km"] / METRES["mile"]
NONE = "–"


def number(value: float, digits: int = 0, sign: str = "") -> str:
    return NONE if math.isnan(value) else f"{value:{sign}z,.{digits}f}".replace("-", "−")


def interval(found: Estimate, digits: int = 0, sign: str = "") -> str:
    """With the half-width of the 95% interval, where there are several seeds."""
    margin = "" if math.isnan(found.margin) else f" ± {number(found.margin, digits)}"
    return number(found.mean, digits, sign) + margin


def mean(values: pd.Series, digits: int = 0) -> str:
    return interval(estimate(values), digits)


def served(runs: pd.DataFrame) -> str:
    """In per cent."""
    return mean(100 * runs["served_share"], 1) + on_time(runs)


def on_time(runs: pd.DataFrame) -> str:
    """To follow a share of the requests: the share on time, wherever that shows another figure than the served one."""
    share, punctual = (number(100 * runs[key].mean(), 1) for key in ("served_share", "on_time_share"))
    return "" if punctual in (share, NONE) else f"; {punctual} on time"


def lateness(runs: pd.DataFrame) -> str:
    """For a picture that shows only who was served: a sentence, if some of them were late."""
    most = number(100 * (runs["served_share"] - runs["on_time_share"]).max(), 1)
    return "" if most in ("0.0", NONE) else f" Up to {most}% of a run's requests were served, but not on time."


def beside(ours: str, papers: float | None, digits: int = 0) -> str:
    return ours if papers is None else f"{ours} *({number(papers, digits)})*"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])


def code_blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text(encoding="utf-8"))
