"""What `trips` gains over `insertion`, and how much of that comes from our reward."""

from .common.markdown import number, served, table
from .common.registry import remakes
from .common.work import Settings, Work

FLEET: Settings = {"fleet.size": 900, "fleet.seats": 4, "demand.passengers": "one", "reposition.policy": "none"}
LIMITS: Settings = {"service.max_wait_s": 300, "service.max_detour": 0.5, "service.boarding_s": 30}
HOURS = {"08:00": "09:00", "19:00": "20:00"}
RULES: dict[str, Settings] = {
    "`insertion`": {"dispatch.policy": "insertion"},
    "`trips`, with the paper's rule": {"dispatch.policy": "trips", "dispatch.trips.reward": 1000.0},
    "`trips`, with our reward": {"dispatch.policy": "trips"},
}


@remakes("policies.md")
def batch_rules(work: Work) -> str:
    """`insertion`, and `trips` with the paper's rule and with ours, at one fleet."""
    cases = {
        (rule, start): FLEET | LIMITS | own | {"time.start": start, "time.end": end}
        for rule, own in RULES.items()
        for start, end in HOURS.items()
    }
    results = work.runs("manhattan-pool", cases)
    rows = []
    for rule in RULES:
        hours = [results[rule, start] for start in HOURS]
        shares = [runs["solver.capped_share"].mean() for runs in hours if rule != "`insertion`"]
        rows.append([rule, *map(served, hours), " and ".join(number(100 * share) for share in shares)])
    return table(["Dispatcher", *(f"Served from {start} (%)" for start in HOURS), "Capped batches (%)"], rows)
