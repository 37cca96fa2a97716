"""A request's life. Only this file writes its status.

WAITING ⇄ ASSIGNED → RIDING → SERVED or STRANDED
WAITING → REJECTED, WALKED_AWAY or DECLINED
"""

import numpy as np

from bridge.compiled import inner
from bridge.schedule.requests import Requests, Status

_COMES_FROM = {
    Status.WAITING: Status.ASSIGNED,
    Status.ASSIGNED: Status.WAITING,
    Status.RIDING: Status.ASSIGNED,
    Status.SERVED: Status.RIDING,
    Status.STRANDED: Status.RIDING,
    Status.REJECTED: Status.WAITING,
    Status.WALKED_AWAY: Status.WAITING,
    Status.DECLINED: Status.WAITING,
}
_BEFORE = tuple(_COMES_FROM[status].value for status in Status)


@inner
def _become(requests: Requests, request: int, status: int) -> None:
    if requests.status[request] != _BEFORE[status]:
        raise ValueError("a request cannot go from its present status to that one")
    requests.status[request] = status


@inner
def offer(requests: Requests, request: int, pickup_s: float, dropoff_s: float) -> None:
    """Store the times of the first offer, beside its fare. No later plan changes them."""
    if np.isnan(requests.promised_pickup_s[request]) and dropoff_s < np.inf:
        requests.promised_pickup_s[request] = pickup_s
        requests.promised_dropoff_s[request] = dropoff_s


def withdraw_offer(requests: Requests, request: int) -> None:
    """For a waiting request that is to be made anew, for another time."""
    requests.promised_pickup_s[request] = requests.promised_dropoff_s[request] = np.nan
    requests.offered_sharing[request] = False


@inner
def assign(requests: Requests, request: int, vehicle: int) -> None:
    _become(requests, request, Status.ASSIGNED.value)
    requests.vehicle[request] = vehicle


@inner
def release(requests: Requests, request: int) -> None:
    _become(requests, request, Status.WAITING.value)
    requests.vehicle[request] = -1


@inner
def lose(requests: Requests, request: int, status: int) -> None:
    """The status says why: it was rejected, walked away or declined."""
    _become(requests, request, status)


@inner
def board(requests: Requests, request: int, edge: int, time_s: float) -> None:
    _become(requests, request, Status.RIDING.value)
    requests.pickup_edge[request] = edge
    requests.pickup_s[request] = time_s


@inner
def alight(requests: Requests, request: int, edge: int, time_s: float, has_arrived: bool) -> None:
    _become(requests, request, Status.SERVED.value if has_arrived else Status.STRANDED.value)
    requests.dropoff_edge[request] = edge
    requests.dropoff_s[request] = time_s
