"""Made-up positions for the nodes of a network that has no coordinates, such that near stays near."""

import numpy as np
import pandas as pd

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.formats.networks.stated import StatedRoads
from bridge.network.building.measures import sizes
from bridge.seeds import stream

_PIVOTS = 50


def lay_out(stated: StatedRoads) -> pd.DataFrame:
    """The nodes, at positions in the unit of the stated lengths."""
    name = stated.path.name
    lengths = sizes(stated.links["length"])
    if np.isnan(lengths).mean() > 0.5:
        raise InputError(f"{name} states no lengths, and has no node file beside it. Set network.nodes to one.")
    stated.findings.warnings.append(
        f"The layout is made up, since {name} has no node file. Lengths and times are the file's, but positions, maps "
        "and the shapes of zones show only what is near what. Set network.nodes if you have the coordinates."
    )
    return _scaled_nodes(stated.nodes, stated.links, lengths)


def _scaled_nodes(nodes: pd.DataFrame, links: pd.DataFrame, lengths: Floats) -> pd.DataFrame:
    """Pivot MDS (Brandes and Pich 2007) on the distances along the links."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    start, end = (pd.Index(nodes["id"]).get_indexer(links[side]) for side in ("from_node", "to_node"))
    typical = float(np.nanmedian(lengths))
    steps = pd.Series(np.nan_to_num(lengths, nan=typical / 2)).groupby([start, end]).min()
    ends = tuple(steps.index.get_level_values(side).to_numpy(dtype=np.int32) for side in (0, 1))
    graph = csr_array((steps.to_numpy(), ends), shape=(len(nodes),) * 2)
    rows = []
    nearest = np.full(len(nodes), np.inf)
    for _ in range(min(_PIVOTS, len(nodes))):
        distances = dijkstra(graph, directed=False, indices=int(nearest.argmax()))
        nearest = np.minimum(nearest, distances)
        rows.append(distances)
    far = np.array(rows).T
    squares = np.minimum(far, far[np.isfinite(far)].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((len(nodes), 2))
    xy[:, : len(weights[:2])] = axes[:, :2] * np.sqrt(weights[:2])
    xy *= typical / (np.median(np.hypot(*(xy[start] - xy[end]).T)) or np.abs(xy).max() or 1)
    xy += stream("made-up layout").normal(0, typical / 50, xy.shape)  # nodes with the same neighbours would coincide
    x, y = (xy - xy.min(axis=0)).T
    return nodes.assign(x=x, y=y)
