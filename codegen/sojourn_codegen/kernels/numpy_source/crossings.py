"""Where a function changes its sign, found by sampling."""

from typing import Any

import numpy as np

from sojourn_codegen.kernels.numpy_source.quadrature import _flatten, _rows


def _crossings(f: Any, captured: Any, count: int, origin: Any, end: Any) -> Any:
    """Return `count` - 1 places between origin and end where f changes its sign, or NaN, and then 0.

    The last value is NaN if there are more such places. A dip between two samples is searched for too.
    """
    shape, table, columns = _flatten([origin, end], captured)
    found = np.full((count, len(table)), np.nan)
    for row, (start, stop) in enumerate(table):
        own = [value.ravel()[0] for value in _rows(columns, row)]

        def height(x: Any, own: Any = own) -> Any:
            return f(x, 0.0 * x, *own)[0] + 0.0 * x

        # Close together at first, as time scales may be far apart.
        steps = np.append(np.geomspace(1e-12, 1 / 32, 200)[:-1], np.linspace(1 / 32, 1 - 1e-12, 249))
        x = start + (
            (stop - start) * steps if np.isfinite(stop) else np.sign(stop) * np.geomspace(1e-12, 1e15, 528)
        )
        # Beside zero, floats can tell far smaller places apart.
        x = np.append(np.sign(stop) * 1e-300, x) if start == 0 else x
        y = height(x)
        x, y = x[abs(y) > 0], y[abs(y) > 0]
        size, side = abs(y), np.sign(y)
        low = (size[1:-1] <= np.minimum(size[:-2], size[2:])) & (
            2 * size[1:-1] < np.maximum(size[:-2], size[2:])
        )
        dips = np.flatnonzero(low & (side[:-2] == side[1:-1]) & (side[1:-1] == side[2:]))
        a, b = x[dips], x[dips + 2]
        for _ in range(60 if dips.size else 0):
            left, right = (2 * a + b) / 3, (a + 2 * b) / 3
            falls = side[dips] * (height(left) - height(right)) > 0
            a, b = np.where(falls, left, a), np.where(falls, b, right)
        deep = side[dips] * height(a) < 0 if dips.size else dips > 0
        changes = np.flatnonzero(side[:-1] != side[1:])
        before = np.concatenate([x[changes], x[dips[deep]], x[dips[deep] + 2]])
        after = np.concatenate([x[changes + 1], a[deep], a[deep]])
        first = np.concatenate([side[changes], side[dips[deep]], side[dips[deep]]])
        for _ in range(70 if before.size else 0):
            far = (before != 0) & (after / before > 4)
            middle = np.where(far, before * np.sqrt(abs(after)) / np.sqrt(abs(before)), (before + after) / 2)
            same = first * height(middle) > 0
            before, after = np.where(same, middle, before), np.where(same, after, middle)
        if len(before) < count:
            found[: len(before), row], found[-1, row] = before, 0.0
    return found.reshape(count, *shape)
