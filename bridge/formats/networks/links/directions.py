"""Which way each row of a link table may be driven."""

import numpy as np
import pandas as pd

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.formats.networks.links.fields import LinkFields
from bridge.formats.table.header import plain

FORWARD = 1
BACKWARD = -1
BOTH = 0
NEITHER = 2
YES = ("1", "true", "t", "yes", "y", "-1", "wahr")
NO = ("0", "false", "f", "no", "n", "falsch")
_WORDS = {
    FORWARD: "1 true t yes y wahr ft ab forward with w oneway indirection falsetrue truefalse",
    BACKWARD: "-1 tf ba reverse backward against a inoppositedirection",
    BOTH: "0 2 false f no n falsch b both tw twoway bothdirections alternating reversible",
    NEITHER: "nv closed",
}
_WAYS = {word: way for way, words in _WORDS.items() for word in words.split()}
_DIALECTS: list[tuple[set[str], dict[str, int]]] = [  # letters that mean something else beside one of these
    ({"ft", "tf"}, {"n": NEITHER}),
    ({"w", "a"}, {"t": BOTH, "p": NEITHER}),
    ({"b"}, {"f": FORWARD, "t": BACKWARD, "n": NEITHER}),
]
_COMPASS = {"e", "s", "eb", "sb", "nb", "wb", "north", "south", "east", "west"}
_LEAST_UNKNOWN_SHARE = 0.05


def gmns_ways(fields: LinkFields, links: pd.DataFrame) -> Floats:
    """By `directed`, where `dir_flag` 0 stands in for a blank. NaN where neither says."""
    directed = fields.words("directed")
    flag = fields.words("dir_flag")
    if (unknown := ~directed.isin([*YES, *NO, ""])).any():
        cell = fields.table.quote("directed", int(unknown.argmax()))
        raise InputError(f"{cell} is neither true nor false. Write 1 for one way, or 0 for both.")
    ways = np.select([directed.isin(NO), (directed != "") | (flag != "")], [BOTH, FORWARD], np.nan)
    is_flagged = ((directed == "") & (flag == "0")).to_numpy()
    has_way_back = has_reverse(links)
    if has_way_back[is_flagged].sum() <= 0.1 * is_flagged.sum():  # else 0 only says that there is no geometry
        ways[is_flagged & ~has_way_back] = BOTH
    return ways


def tagged_ways(fields: LinkFields) -> Floats:
    """By a column such as `oneway` or `direction`, in which a blank means both ways. NaN without one."""
    table = fields.table
    name = fields.column("direction")
    if not name or table.is_blank(name).all():
        return np.full(len(table), np.nan)
    words = fields.words("direction").map(lambda word: word if word == "-1" else plain(word))
    used = set(words) | ({"b"} if "fclass" in table else set())
    meanings = _WAYS | next((own for marks, own in _DIALECTS if marks & used), {}) | {"": BOTH}
    ways = words.map(meanings).to_numpy(dtype=float, copy=True)
    if (unknown := np.isnan(ways)).any():
        fault = f"{table.quote(name, int(unknown.argmax()))} is no direction of travel"
        cure = "Write 1 for forward, -1 for backward and 0 for both, or set network.columns.direction."
        if used & _COMPASS or unknown.mean() > _LEAST_UNKNOWN_SHARE:
            fields.findings.warnings.append(f"{fault}, so the column is ignored. {cure}")
            return np.full(len(table), np.nan)
        fields.findings.warnings.append(f"{fault}. Such rows are read as two-way: {unknown.sum():,}. {cure}")
    return np.nan_to_num(ways, nan=BOTH)


def implied_one_way(fields: LinkFields) -> Bools:
    """OpenStreetMap tags no direction on roundabouts and motorways."""
    is_implied = fields.words("junction").isin(["roundabout", "circular"]) | (fields.words("kind") == "motorway")
    return np.asarray(is_implied & (fields.words("direction") == "") & fields.is_from_osm)


def has_reverse(links: pd.DataFrame) -> Bools:
    ends = pd.MultiIndex.from_frame(links[["from_node", "to_node"]])
    return np.asarray(ends.swaplevel().isin(ends))


def has_twin(links: pd.DataFrame) -> Bools:
    """Whether the same road has a row for its way back. Another road between the same nodes is no twin."""
    middles = [(np.nan, np.nan) if points is None else points.mean(axis=0) for points in links["shape"]]
    reach = [np.nan if points is None else np.ptp(points, axis=0).max() for points in links["shape"]]
    x, y = np.reshape(middles, (-1, 2)).T
    rows = links[["from_node", "to_node", "length"]].assign(row=np.arange(len(links)), x=x, y=y, reach=reach)
    rows = rows[rows.groupby(["from_node", "to_node"]).cumcount() < 20]  # which bounds the pairs
    pairs = rows.merge(rows, left_on=["from_node", "to_node"], right_on=["to_node", "from_node"], suffixes=("", "2"))
    is_apart = np.hypot(pairs["x"] - pairs["x2"], pairs["y"] - pairs["y2"]) > 0.05 * pairs["reach"]
    is_apart |= (pairs["length"] - pairs["length2"]).abs() > 0.1 * pairs["length"]
    return np.isin(np.arange(len(links)), pairs["row"][~is_apart & (pairs["row"] != pairs["row2"])])
