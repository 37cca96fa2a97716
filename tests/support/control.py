"""Brute force for the policies' models."""

import itertools

import numpy as np

from bridge.schedule.requests import blank_requests


def as_matrix(flows, zones):
    matrix = np.zeros((zones, zones), dtype=int)
    np.add.at(matrix, (flows.from_zone, flows.to_zone), flows.vehicles)
    return matrix


def every_flow(leaving):
    """Every whole [from, to] matrix with an empty diagonal, in which at most `leaving[i]` vehicles leave zone i."""
    zones = len(leaving)
    rows = [
        [row for row in itertools.product(range(most + 1), repeat=zones) if sum(row) <= most and not row[zone]]
        for zone, most in enumerate(leaving)
    ]
    return map(np.array, itertools.product(*rows))


def random_travel_s(rng, zones):
    """Fastest times, which differ by direction."""
    xy = rng.uniform(0, 400, (zones, 2))
    return np.abs(xy[:, None] - xy).sum(axis=2) + 0.3 * (xy[:, None, 0] - xy[:, 0])


def line_travel_s(*places_s):
    return np.abs(np.subtract.outer(places_s, places_s)).astype(float)


def requests_between(router, from_door, to_door, time_s, passengers, service):
    requests = blank_requests(len(from_door), service)
    given = {"from_door": from_door, "to_door": to_door, "time_s": time_s, "passengers": passengers}
    given["direct_s"], given["direct_m"] = router.pairs(from_door, to_door)
    for name, values in given.items():
        getattr(requests, name)[:] = values
    return requests
