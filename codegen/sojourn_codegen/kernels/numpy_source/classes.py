"""Whether the long run of a chain has a derivative where some of its rates are zero."""

from typing import Any

import numpy as np


def _stay_apart(moves: Any, rates: Any, near: Any, start: Any, weights: Any) -> bool:
    """Return whether no closed class comes to lead to another one, or to a weight."""
    # 2 stands for a way that is open now, and 1 for one that opens nearby.
    ways = 2 * np.eye(len(start), dtype=int)
    np.maximum.at(ways, moves, np.where(rates, 2, near))
    for k in range(len(start)):
        ways = np.maximum(ways, np.minimum(ways[:, k, None], ways[k]))
    closed = ~((ways == 2) & (ways.T < 2)).any(axis=1)
    onward = ways[closed & ways[start].any(axis=0)]
    return not (((onward == 1) & closed) | ((onward > 0) & weights)).any()


def _same_classes(trusted: Any, sources: Any, targets: Any, *vectors: Any) -> Any:
    """Return 1 where the long run has a derivative, and NaN where it may jump.

    `vectors` are the rates, and what is nonzero nearby of the rates, the start and the weights.
    """
    if np.asarray(trusted).all():
        return np.float64(1.0)
    table = np.stack(np.broadcast_arrays(*(x != 0 for vector in vectors for x in vector)), axis=-1)
    patterns, which = np.unique(table.reshape(-1, table.shape[-1]), axis=0, return_inverse=True)
    ends = np.cumsum([len(vector) for vector in vectors[:-1]])
    moves = (np.array(sources, dtype=int), np.array(targets, dtype=int))
    apart = np.array([_stay_apart(moves, *np.split(pattern, ends)) for pattern in patterns])
    return np.where(trusted | apart[which].reshape(table.shape[:-1]), 1.0, np.nan)[()]
