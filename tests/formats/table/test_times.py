import datetime

import numpy as np
import pandas as pd
import pytest

from bridge.errors import InputError
from bridge.formats.table import Spelling, read_table
from bridge.formats.table.times import read_times
from tests.support.demand import written

AFTERNOON_S = datetime.datetime(2025, 3, 14, 13, 5, 30, tzinfo=datetime.UTC).timestamp()


def times(folder, *cells, time_zone=None, **spelling):
    path = written(folder, "row\ttime\n" + "".join(f"x\t{cell}\n" for cell in cells))
    return read_times(
        read_table(path, ["row", "time"], spelling=Spelling("demand", **spelling)), "time", None, time_zone
    )


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-14 13:05:30",
        "2025-03-14T13:05:30.000000000",
        "2025-03-14T13:05:30-05:00",
        "2025/3/14 13:05:30",
        "20250314 13:05:30",
        "03/14/2025 01:05:30 PM",
        "3/14/25 1:05:30\u202fp.m.",
        "14/03/2025 13:05:30",
        "14.03.2025, 13:05:30",
        "14-Mar-25 13:05:30",
        "Friday, March 14th, 2025 1:05:30 pm",
        "Fri Mar 14 13:05:30 2025",
        "14. März 2025 13:05:30",
        "2025 Mar 14 01:05:30 PM",
        "45730.545486",
        "1741957530",
        "1741957530000",
    ],
)
def test_one_moment_in_many_spellings(tmp_path, cell):
    read = times(tmp_path, cell)
    assert (read.seconds.tolist(), read.is_dated) == ([AFTERNOON_S], True)


def test_times_of_day_may_be_negative_or_past_a_day(tmp_path):
    read = times(
        tmp_path, "7:05", "07:05:30", "12:10 AM", "12:10 PM", "26:00", "-00:30", "-90", "90.5", "7h30", "soon", ""
    )
    np.testing.assert_equal(read.seconds, [25500, 25530, 600, 43800, 93600, -1800, -90, 90.5, 27000, np.nan, np.nan])
    assert not read.is_dated


def test_a_fraction_of_a_day_is_a_time_that_lost_its_format(tmp_path):
    assert times(tmp_path, "0.291666667", "0.5").seconds.tolist() == [25200, 43200]


def test_an_ambiguous_date_is_settled_by_another_row_or_by_the_key(tmp_path):
    with pytest.raises(InputError, match=r'line 3: "03/04/2025 08:00" .*Set demand.date_order to "day-first"'):
        times(tmp_path, "03/03/2025 08:00", "03/04/2025 08:00")
    april_3, march_4 = times(tmp_path, "2025-04-03 08:00", "2025-03-04 08:00").seconds
    assert times(tmp_path, "03/04/2025 08:00", "13/04/2025 08:00").seconds[0] == april_3
    assert times(tmp_path, "03/04/2025 08:00", "03/13/2025 08:00").seconds[0] == march_4
    assert times(tmp_path, "03/04/2025 08:00", date_order="day-first").seconds[0] == april_3
    with pytest.raises(InputError, match="dates with the day first and dates with the month first"):
        times(tmp_path, "13/04/2025 08:00", "04/13/2025 08:00")


@pytest.mark.parametrize("cell", ["2025-03-14T13:05:30Z", "1741957530"])
def test_utc_is_a_warning_until_the_time_zone_is_given(tmp_path, cell):
    assert "demand.time_zone" in times(tmp_path, cell).findings.warnings[0]
    local = times(tmp_path, cell, time_zone="America/New_York")
    assert (local.seconds.tolist(), local.findings.warnings) == ([AFTERNOON_S - 4 * 3600], [])


def test_parquet_types(tmp_path):
    moment = pd.Timestamp("2025-03-14 13:05:30")
    frame = pd.DataFrame(
        {
            "plain": [moment, None],
            "zoned": [moment.tz_localize("Europe/Berlin"), None],
            "clock": [moment.time(), None],
            "elapsed": [pd.Timedelta(hours=25), None],
        }
    )
    frame.to_parquet(tmp_path / "a.parquet")
    table = read_table(tmp_path / "a.parquet")
    read = [read_times(table, name).seconds for name in frame]
    np.testing.assert_equal(read, [[first, np.nan] for first in (AFTERNOON_S, AFTERNOON_S, 47130, 90000)])
