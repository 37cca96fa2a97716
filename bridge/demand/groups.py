"""The groups of `demand.groups` that come from the zones' polygons, and not from the file of trips."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bridge.arrays import Ints, Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.header import plain
from bridge.formats.unused import unused_findings
from bridge.network.places import Tazs


@dataclass(frozen=True, eq=False)
class Groups:
    """A trip is in the groups that its file gives it, and for the other names in those of the zone where it starts."""

    names: tuple[str, ...]
    of_place: dict[str, Texts]

    @classmethod
    def of(cls, names: Sequence[str], in_file: Collection[str], file_name: str, tazs: Tazs) -> "Groups":
        fields = {plain(field): values for field, values in (tazs.polygons.fields if tazs.polygons else {}).items()}
        of_place = {}
        for name in names:
            if name in in_file:
                continue
            if not tazs.polygons or plain(name) not in fields:
                have = f" The polygons have {', '.join(list(tazs.polygons.fields)[:30])}." if tazs.polygons else ""
                raise InputError(
                    f'demand.groups: "{name}" is neither given for each trip of {file_name} nor a field of the '
                    f"polygons of zones.taz.{have} Correct the name, or take it out."
                )
            taz_of_place = np.append(tazs.polygons.of_edge, np.arange(len(tazs)))
            of_place[name] = np.append(fields[plain(name)], "")[taz_of_place]
        return cls(tuple(names), of_place)

    def of_rides(self, from_place: Ints, own: Texts | None) -> Texts:
        """As [ride, name]. `own` has the file's groups, in the order of their names."""
        from_file = iter(() if own is None else own.T)
        return np.column_stack(
            [self.of_place[name][from_place] if name in self.of_place else next(from_file) for name in self.names]
        )


def unused_fields(tazs: Tazs, groups: Groups | None) -> Findings:
    if not tazs.polygons:
        return Findings()
    used = set(map(plain, [tazs.polygons.id_field, *(groups.of_place if groups else ())]))
    return unused_findings("the zones", "Columns", [name for name in tazs.polygons.fields if plain(name) not in used])
