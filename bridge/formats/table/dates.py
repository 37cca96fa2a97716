"""Calendar dates in the spellings that spreadsheets and databases use."""

import datetime
import math
import re

FIRST_DAY = datetime.date(1970, 1, 1)
SPREADSHEET_1970 = 25_569
LAST_NUMBERED_DAY = 9999

_MONTH_STEMS = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
]


def day_readings(text: str) -> tuple[float, float]:
    """Days since 1970 if the day comes before the month, and if it comes after. NaN where that is no date."""
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)T?", text):
        text = "-".join(compact.groups())
    fields = re.findall(r"[0-9]+", text[:60])
    months = [month for word in re.findall(r"[^\W\d_]{3,}", text[:60]) if (month := _month(word.lower()))]
    if len(fields) == 2 and months:
        year, day = fields if len(fields[0]) == 4 else fields[::-1]
        return (_day(year, str(months[-1]), day),) * 2
    if len(fields) != 3:
        return math.nan, math.nan
    first, second, third = fields
    if len(first) == 4:
        return (_day(first, second, third),) * 2
    if re.search(r"\d\. ?\d+\. ?\d", text) and int(second) <= 12:  # no country writes dots and the month first
        return (_day(third, second, first),) * 2
    return _day(third, second, first), _day(third, first, second)


def date_text(day: int) -> str:
    return (FIRST_DAY + datetime.timedelta(int(day))).isoformat()


def numbered_day_text(day: int) -> str:
    """What stands in place of a date, for a file that only numbers its days."""
    return f"day {day}"


def is_numbered_day(text: str) -> bool:
    return text.startswith("day ")


def day_of(text: str) -> int:
    if is_numbered_day(text):
        return int(text.split()[1])
    return (datetime.date.fromisoformat(text) - FIRST_DAY).days


def _month(word: str) -> int | None:
    return next((month for month, stems in enumerate(_MONTH_STEMS, 1) if word.startswith(tuple(stems.split()))), None)


def _day(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4):
        return math.nan
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return (datetime.date(century + int(year), int(month), int(day)) - FIRST_DAY).days
    except (ValueError, OverflowError):
        return math.nan
