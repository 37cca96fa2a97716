import numpy as np
import pytest

from tests.support.demand import all_rows, read


@pytest.mark.parametrize(
    ("name", "total", "zones", "period"),
    [
        ("austin/Austin_sdb_trips.txt", 695_013, None, None),
        ("formats/tntp/SiouxFalls/SiouxFalls_trips.tntp", 360_600, 24, None),
        ("formats/tntp/Anaheim/Anaheim_trips.tntp", 104_694.4, 38, None),
        ("formats/gmns/Lima/demand.csv", 32_041, 417, None),
        ("formats/sumo/bo4mob_smallRegion/od_filled.xml", 150_962, None, [0, 3600]),
        ("formats/sumo/bo4mob_smallRegion/od_4smallRegion.csv", 150_962, None, None),
        ("formats/sumo/bo4mob_smallRegion/od.xml", 0, None, [0, 3600]),
        ("formats/sumo/munich/OD_7.0_8.0.txt", 106_258, 73, [25200, 28800]),
        ("formats/sumo/visum_small/matrix_v_format.mtx", 257, 4, None),
        ("formats/sumo/visum_small/matrix_o_format.mtx", 257.01, 4, None),
    ],
)
def test_od_tables(real_data, name, total, zones, period):
    table = read(real_data / name)
    assert table.trips.sum() == pytest.approx(total, abs=0.005)
    assert zones in (None, len(table.zone_ids))
    assert period == (None if table.span_s is None else table.span_s[0].tolist())
    assert not table.findings.warnings
    if name.startswith("austin"):
        assert (len(table.trips), table.trips[table.origin == table.destination].sum()) == (234_729, 19_873)


@pytest.mark.parametrize(
    ("name", "rows", "without_place", "dates", "left_out"),
    [
        ("formats/trips/nyc_yellow_2014_joined.csv", 48, 4, None, {}),
        ("formats/trips/nyc_yellow_2014-01_first1024bytes.csv", 4, 0, 1, {"cut_off": 1}),
        ("formats/trips/nyc_yellow_2015-01.csv", 999, 20, 20, {}),
        ("formats/trips/chicago_taxi_trips.csv", 31, 2, None, {}),
        ("manhattan/yellow_2015-12-01.parquet", 370_999, 5921, 1, {}),
    ],
)
def test_trips_by_coordinates(real_data, name, rows, without_place, dates, left_out):
    file = read(real_data / name)
    trips = all_rows(file)
    assert (np.isfinite(file.times.seconds).sum(), file.left_out) == (rows, left_out)
    assert np.isnan(trips.origin.lon_lat + trips.destination.lon_lat).any(axis=1).sum() == without_place
    assert dates in (None, len(np.unique(file.times.seconds // 86_400)))
    if name.startswith("manhattan"):
        assert ((trips.duration_s <= 0).sum(), (trips.passengers == 0).sum()) == (420, 12)


def test_csv_and_parquet_hold_the_same_trips_by_zones(real_data):
    files = [read(real_data / f"formats/trips/nyc_yellow_sample.{suffix}") for suffix in ("csv", "parquet")]
    text, typed = map(all_rows, files)
    np.testing.assert_equal(files[0].times.seconds, files[1].times.seconds)
    np.testing.assert_equal(vars(text.origin) | {"p": text.passengers}, vars(typed.origin) | {"p": typed.passengers})
    assert (len(text.passengers), len(np.unique(files[0].times.seconds // 86_400))) == (10_000, 2)
    assert (np.maximum(text.origin.zone.astype(int), text.destination.zone.astype(int)) > 263).sum() == 126


def test_wildau_has_its_car_trips(real_data):
    time_s = read(real_data / "formats/sumo/wildau/flows_SUMOV2.2.rou.xml").times.seconds
    assert (len(time_s), time_s.min()) == (2253, 15 * 3600)
    assert time_s.max() < 16 * 3600
