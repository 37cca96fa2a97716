"""The rows that travellers who choose their mode add to what a run prints."""

from typing import Any


def mode_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    if not (modes := summary.get("modes")):
        return []
    state = "settled" if modes["settled"] else "not settled"
    assumed = f"if the fleet's constant is {modes['constants']['fleet']:g}, which is an assumption"
    return [
        ("Travellers", f"{modes['travellers']:,}, {state} after {modes['days']} days"),
        ("With no fleet", _listed(modes["before"])),
        ("With the fleet", _listed(modes["shares"])),
        ("Riders came from", _listed(modes["fleet_from"])),
        ("Benefit", f"{modes['benefit']:,.2f}, {assumed}"),
    ]


def _listed(shares: dict[str, float]) -> str:
    return ", ".join(f"{share:.1%} {mode}" for mode, share in shares.items() if share) or "nobody"
