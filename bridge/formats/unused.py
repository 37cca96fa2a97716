"""Naming the columns and attributes that a reader did not use, and warning of those that look as if they matter."""

import re
from collections.abc import Collection, Iterable, Mapping

from bridge.findings import Findings

DAY = "a day"
BOOKING = "a booking"
SHIFT = "a shift"
BATTERY = "a battery"
COUNT = "a count"
DEADLINE = "a deadline"
SEATS = "seats"
POWER = "a power"
PLUGS = "plugs"
PRICE = "a price"
HOURS = "opening hours"
PERIOD = "a day or a time of day"
_WORDS = {
    PERIOD: r"days?|weekday|date|hours?|period|interval|slice|tod|time of day",
    DAY: r"days?|weekday|dow|date|datum|wochentag|jour|fecha|month",
    BOOKING: r"(pre)?book(ed|ings?)?|(pre)?reserv(ed|ations?)|lead|advance|ahead|submi(ssion|tted)|buchung\w*",
    DEADLINE: r"deadline|latest|due|appointment|appt|arrive (by|before)|(desired|requested) arrival|max wait\w*",
    SHIFT: r"shifts?|schicht\w*|duty|breaks?|schedule|hours|availab\w+|begins?|starts?|ends?|until|finish|days?",
    BATTERY: r"batter\w+|akku\w*|soc|kwh|wh|range|charge|consumption|energy|efficiency|ev",
    COUNT: r"count|quantity|qty|anzahl|weight|expansion|^(n|num|number|units|vehicles|number of \w+|num \w+|n \w+)$",
    SEATS: r"seat\w*|sitz\w*|capacity|passengers?|pax",
    POWER: r"power|kw|watts?|leistung",
    PLUGS: r"plugs?|ports?|connectors?|chargers|stalls?|sockets?|points|evse|count|quantity|capacity",
    PRICE: r"price|cost|tariff|preis",
    HOURS: r"hours|open\w*|clos(e|es|ing)|util",
}
_LABEL = re.compile(r".+ (id|ref|reference|code|name|type)")
_MOST_NAMED = 30


def unused_findings(
    file_name: str, kind: str, names: Iterable[str], cures: Mapping[str, str] | None = None
) -> Findings:
    """A note that lists `names`, and a warning for those that look like one of the topics of `cures`.

    `kind` is "Columns" or "Attributes". `cures` holds a sentence for each topic that would change this file's results.
    """
    names = list(dict.fromkeys(name for name in names if name.strip()))
    if not names:
        return Findings()
    findings = Findings([f"{kind} of {file_name} that are not used: {_listed(names)}."])
    for topic, cure in (cures or {}).items():
        if suspects := [name for name in names if looks_like(name, topic)]:
            quoted = _listed([f'"{name[:60]}"' for name in suspects])
            verb = "is not read, though it looks" if len(suspects) == 1 else "are not read, though they look"
            findings.warnings.append(f"{file_name}: {quoted} {verb} like {topic}. {cure}")
            names = [name for name in names if name not in suspects]
    return findings


def looks_like(name: str, topic: str) -> bool:
    """By the words of the name. `booking_id` only labels a booking, and does not count."""
    parts = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", re.sub("kWh|kW|SoC", lambda unit: f" {unit[0].lower()} ", name))
    words = " ".join(parts).lower()
    return not _LABEL.fullmatch(words) and bool(re.search(rf"\b({_WORDS[topic]})\b", words))


class AttributeLog:
    """Collects the attributes of an XML file that its reader does not use."""

    def __init__(self, used: Mapping[str, Collection[str]]) -> None:
        """`used` has the attributes that are read, by tag. Elements with other tags are passed over."""
        self._known = {tag: set(names) for tag, names in used.items()}
        self._unused: dict[str, None] = {}

    def see(self, tag: str, attributes: Iterable[str]) -> None:
        known = self._known.get(tag)
        if known is not None and not known.issuperset(attributes):
            for name in attributes:
                if name not in known:
                    self.add(name)

    def add(self, name: str) -> None:
        """For what is not an XML attribute, such as the key of a `<param>`."""
        if len(self._unused) < 1000:
            self._unused[name] = None

    def findings(self, file_name: str, cures: Mapping[str, str] | None = None) -> Findings:
        return unused_findings(file_name, "Attributes", self._unused, cures)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(name[:62] for name in names[:_MOST_NAMED]) + more
