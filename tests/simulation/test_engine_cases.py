"""Small scenarios that the engine once got wrong, each with its right value."""

from pathlib import Path

import bridge

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def test_a_vehicle_that_is_full_of_bookings_has_room_for_a_locked_move(tmp_path):
    requests = bridge.run(CASES / "full-of-bookings/scenario.toml", out=tmp_path).requests
    assert requests.status.tolist() == ["served"] * 130
