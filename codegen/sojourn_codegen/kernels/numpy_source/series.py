"""Finite and infinite sums of several terms at many points at once."""

from typing import Any

import numpy as np

from sojourn_codegen.kernels.numpy_source.quadrature import _flatten, _integrate, _rows, _sample

# Gregory's formula: a sum from k on, less the integral from k on, in terms of f(k), ..., f(k + 8).
_GREGORY = np.array([5174847, -4274870, 6996434, -9005886, 8277760, -5232322, 2161710, -526154, 57281])
_EIGHTH_DIFFERENCE = np.array([1, -8, 28, -56, 70, -56, 28, -8, 1])
_MOST_TERMS = 2**22


def _stretch(f: Any, captured: Any, a: Any, b: Any, smooth: bool, total: Any) -> None:
    """Add the terms from each a to its b to `total`, working inwards from both ends."""
    count = len(total)
    size, previous = np.zeros_like(total), np.zeros((count, len(a)))
    rows, done, width = np.arange(len(a)), 0, 16
    while rows.size:
        given, steps = _rows(captured, rows), np.arange(width, dtype=float)
        left = (b - a)[rows] + 1
        block = np.zeros((count, len(rows)))
        for end, sign in ((a, 1), (b, -1)):
            taken = np.minimum(left, width) * np.isfinite(end[rows])
            if taken.any():
                # Steps beyond the range repeat its last term, which is known to make sense.
                offset = sign * np.minimum(steps[: int(taken.max())], np.maximum(taken, 1)[:, None] - 1)
                anchor = np.where(taken > 0, end[rows], np.where(np.isfinite(a), a, b)[rows])[:, None]
                terms = _sample(f, given, anchor + offset, np.zeros(()), 1.0)
                terms = np.where(steps[: terms.shape[2]] < taken[:, None], terms, 0)
                total[:, rows] += terms.sum(2)
                block += abs(terms).sum(2)
                end[rows] += sign * taken
                left = left - taken
        # A factor that overflows after a finite start does not show that a series is infinite.
        overflow = np.isinf(block) & np.isfinite(size[:, rows]) & (left == np.inf) & (done > 0)
        total[:, rows] = np.where(overflow, np.nan, total[:, rows])
        done += width
        size[:, rows] += block
        faded = (block <= previous[:, rows]) & (block * done <= 1e-15 * width * size[:, rows])
        faded &= (size[:, rows] > 0) | (done > 4096 and not smooth)
        previous[:, rows] = block
        settled = (faded & (left == np.inf)) | ~np.isfinite(total[:, rows])
        going = (left > 0) & ~settled.all(0)
        if smooth and done >= 256 and (long := going & (left > 4096)).any():
            going[long] = ~_bridge(f, _rows(given, long), a, b, rows[long], total, size)
        if done >= _MOST_TERMS:
            total[:, rows] = np.where(going & ~settled, np.nan, total[:, rows])
            return
        rows = rows[going]
        width = min(done, max(16, 2**17 // (count * max(len(rows), 1))))


def _bridge(f: Any, captured: Any, a: Any, b: Any, rows: Any, total: Any, size: Any) -> Any:
    """Take the rest of a sum from its integral, and return the rows where Gregory's formula allows that."""
    ends = rough = 0.0
    for end, sign in ((a[rows, None], 1), (b[rows, None], -1)):
        if np.isfinite(end).any():
            terms = np.where(
                np.isfinite(end), _sample(f, captured, end + sign * np.arange(9.0), np.zeros(()), 1.0), 0
            )
            ends = ends + terms @ _GREGORY / 7257600
            rough = rough + abs(terms @ _EIGHTH_DIFFERENCE)
    fit = ((rough <= 1e-11 * size[:, rows]) | np.isnan(total[:, rows])).all(0)
    columns = [x[:, 0] if x.ndim else x for x in _rows(captured, fit)]
    rest = np.asarray(ends)[:, fit] + _integrate(f, columns, len(total), a[rows[fit]], b[rows[fit]], [])
    final = np.isfinite(rest).all(0) | ((b - a)[rows[fit]] > _MOST_TERMS)
    fit[fit] = final
    total[:, rows[fit]] += rest[:, final]
    return fit


def _add_up(f: Any, captured: Any, count: int, low: Any, high: Any, cuts: Any, smooth: bool) -> Any:
    """Return the sums of the `count` results of f(anchor, offset, *captured) from low to high.

    The error is below 1e-10 times the sum of the absolute values. What does not converge is NaN.
    """
    whole_line = np.where(np.isinf(low) & np.isinf(high), 0.0, np.nan)
    shape, table, columns = _flatten([low, high, whole_line, *cuts], captured)
    first, last = table[:, :1], table[:, 1:2]
    origin = np.where(np.isfinite(first), first, np.where(np.isfinite(last), last, 0))
    # A last term counts if only the rounding of the ends leaves it out.
    slack = np.minimum(2e-15 * (1 + abs(last) + abs(origin)), 1e-3)
    stop = origin + np.floor(last - origin + slack) + 1
    inner = origin + np.ceil(table[:, 2:] - origin)
    # Short sums are not worth cutting, and far out whole numbers are not exact.
    useful = (first < inner) & (inner < stop) & (stop - first > 256) & (abs(inner) < 2.0**52)
    edges = np.concatenate([first, np.sort(np.where(useful, inner, stop)), stop], 1)
    owner, piece = np.nonzero(edges[:, :-1] < edges[:, 1:])
    total = np.zeros((count, len(table)))
    total[:, np.isnan(table[:, :2]).any(1)] = np.nan
    for k in range(0, len(owner), 4096):
        rows, at = owner[k : k + 4096], piece[k : k + 4096]
        part = np.zeros((count, len(rows)))
        _stretch(f, _rows(columns, rows), edges[rows, at], edges[rows, at + 1] - 1, smooth, part)
        np.add.at(total.T, rows, part.T)
    return total.reshape(count, *shape)
