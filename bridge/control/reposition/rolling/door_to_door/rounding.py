"""From a model's fractions of vehicles to whole ones."""

import numpy as np

from bridge.arrays import Floats, Ints


def whole_vehicles(origins: Ints, targets: Ints, vehicles: Floats, idle: Ints) -> Ints:
    """Round so that what each place sends and gets stays near the model's, and none sends more than it has."""
    owed_out, owed_in = (np.bincount(side, vehicles, len(idle)) for side in (origins, targets))
    left = idle.copy()
    sent = np.zeros(len(vehicles), dtype=np.int64)

    def add(flow: int, count: int) -> None:
        count = min(count, left[origins[flow]])
        sent[flow] += count
        left[origins[flow]] -= count
        owed_out[origins[flow]] -= count
        owed_in[targets[flow]] -= count

    for flow, count in enumerate(vehicles.tolist()):
        add(flow, int(count + 1e-6))
    for flow in np.argsort(sent - vehicles, kind="stable").tolist():
        if vehicles[flow] - sent[flow] > 1e-6 and owed_out[origins[flow]] + owed_in[targets[flow]] >= 1:
            add(flow, 1)
    return sent
