import dataclasses

import numpy as np
import pytest

import bridge
from bridge.records import Record
from tests.support.electric import electric_city


def arrays_in(value, path):
    """Every array that public attributes lead to."""
    if isinstance(value, np.ndarray):
        yield path, value
        return
    if isinstance(value, Record):
        names = [field.name for field in dataclasses.fields(vars(value).get("_record", value))]
    else:
        names = getattr(value, "_fields", None) or getattr(value, "__dict__", ())
    for name in names:
        if not name.startswith("_") and name not in ("scenario", "forecast", "projection"):
            yield from arrays_in(getattr(value, name), f"{path}.{name}")


def test_a_policy_can_change_no_array_that_the_view_reaches(tmp_path):
    scenario = electric_city(tmp_path, [(0, "a0b0", "e0e1")], "edge,battery_kwh\na0b0,40\n")
    with bridge.Simulation(scenario, out=tmp_path / "run") as simulation:
        view = simulation.view
        arrays = dict(arrays_in(view, "view"))
        assert {"view.schedules.fleet.edge", "view.router.roads.times.edge_s", "view.limits.kwh"} < set(arrays)
        copies = ["view.waiting", "view.lost"]
        assert [path for path, array in arrays.items() if array.flags.writeable] == copies
        with pytest.raises(AttributeError, match="read-only"):
            view.schedules.now_s = 5
        with pytest.raises(AttributeError, match="read-only"):
            view.router.set_pace(0.5)
        simulation.advance(100)
        assert view.schedules.now_s == 100
        assert view.schedules.fleet.edge[0] == simulation.view.fleet.edge[0] != view.requests.from_edge[0]
