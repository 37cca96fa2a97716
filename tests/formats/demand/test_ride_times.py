"""When a ride was booked and when it must arrive, however a table writes them."""

import re

import numpy as np
import pytest

from bridge.errors import InputError
from tests.support.demand import all_rows, lay, read, write_town, written


def file_of(folder, column, cells, times=("07:00", "08:30")):
    lines = "".join(f"{time},1,2,{cell}\n" for time, cell in zip(times, cells, strict=True))
    return read(written(folder, f"time,from_zone,to_zone,{column}\n{lines}"))


def has_only(file, warning):
    return [bool(re.search(warning or "", text)) for text in file.findings.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("column", "cells", "lead_s", "warning"),
    [
        ("booked", ["0", "0"], [0, 0], "taken for a no.*: 2"),
        ("booked_s", ["0.0", "0.0"], [0, 0], "taken for a no"),
        ("booked", ["0", "08:00"], [0, 1800], "taken for a no.*: 1"),
        ("booked", ["0", "28800"], [0, 1800], "taken for a no"),
        ("booked", ["0", ""], [25_200, 0], "taken for midnight"),
        ("booked", ["00:00", "00:00"], [25_200, 30_600], None),
        ("booked", ["FALSE", "TRUE"], [0, 0], "is not a time"),
        ("booked", ["0630", "0800"], [1800, 1800], None),
        ("booked", ["063000", "080000"], [1800, 1800], None),
        ("booked", ["630", "800"], [1800, 1800], "read as HHMM"),
        ("booked", ["390", "480"], [1800, 1800], "read as minutes"),
        ("Booked (min)", ["390", "480"], [1800, 1800], None),
        ("Booking time [h]", ["6.5", "8"], [1800, 1800], None),
        ("booked", ["3600", "3600"], [21_600, 27_000], "not as the time ahead"),
        ("booked_s", ["30", "60"], [25_170, 30_540], None),
    ],
)
def test_a_booking_is_read_by_the_evidence(tmp_path, column, cells, lead_s, warning):
    file = file_of(tmp_path, column, cells)
    assert all_rows(file).lead_s.tolist() == lead_s
    assert has_only(file, warning)


@pytest.mark.parametrize("column", ["booked", "arrive_by"])
@pytest.mark.parametrize("cells", [["30", "45"], ["1800", "1800"], ["0630", "0875"]])
def test_a_number_that_nothing_settles_is_refused(tmp_path, column, cells):
    with pytest.raises(InputError, match=r'demand.csv, line \d: .* "06:00"'):
        file_of(tmp_path, column, cells)


@pytest.mark.parametrize(
    ("times", "cells", "allowed_s", "warning"),
    [
        (["07:00", "08:30"], ["07:20", ""], [1200, np.inf], None),
        (["25200", "30600"], ["0", "30900"], [np.inf, 300], None),
        (["07:00", "08:30"], ["0720", "0900"], [1200, 1800], None),
        (["2025-04-03 23:50", "2025-04-03 08:30"], ["00:20", "09:00"], [1800, 1800], None),
        (["2025-04-03 23:50", "2025-04-03 08:30"], ["2025-04-04 00:20", ""], [1800, np.inf], None),
        (["07:00", "08:30"], ["06:50", ""], [-600, np.inf], "cannot arrive in time: 1"),
    ],
)
def test_the_latest_drop_off(tmp_path, times, cells, allowed_s, warning):
    file = file_of(tmp_path, "Arrive by", cells, times)
    assert all_rows(file).allowed_s.tolist() == allowed_s
    assert has_only(file, warning)


def test_a_date_that_stands_for_none_books_nothing(tmp_path):
    file = file_of(tmp_path, "booked", ["1900-01-01 00:00", "2025-04-03 08:00"], ["2025-04-03 08:30"] * 2)
    assert all_rows(file).lead_s.tolist() == [0, 1800] and has_only(file, "over a year before")


def test_a_latest_drop_off_moves_with_its_trip(tmp_path):
    text = "time,from_zone,to_zone,arrive_by\n07:00,west,east,07:20\n08:00,east,west,\n"
    town, file = write_town(tmp_path), written(tmp_path, text)
    assert lay(town, file).trips.arrive_by_s.tolist() == [26_400, np.inf]
    for settings in ({"demand.count": 30, "time.warm_up_s": 600, "time.days": 2}, {"demand.spread_s": 900}):
        trips = lay(town, file, settings).trips
        assert set(trips.time_s) != {25_200, 28_800}
        assert set(trips.arrive_by_s - trips.time_s) == {1200, np.inf}
