"""Which points lie next to which."""

import numpy as np

from bridge.arrays import Floats, Ints


def nearest(candidates: Floats, points: Floats) -> Ints:
    """The index of the candidate nearest to each point."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(candidates).query(points)[1])


def delaunay_neighbours(xy: Floats) -> Ints:
    """Sorted rows (i, j) in both directions. Points on one line make a chain, and equal points are joined."""
    from scipy.spatial import Delaunay, QhullError

    centred = xy - xy.mean(axis=0)
    try:
        mesh = Delaunay(centred)
        sides = [mesh.simplices[:, [corner, corner - 1]] for corner in range(3)]
        pairs = np.vstack([*sides, mesh.coplanar[:, [0, 2]]])
    except QhullError:
        along = np.argsort(centred[:, np.ptp(centred, axis=0).argmax()], kind="stable")
        pairs = np.column_stack([along[:-1], along[1:]])
    pairs = pairs[(pairs < len(xy)).all(axis=1)]  # Qhull adds a point at infinity
    return np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0).astype(np.int64)
