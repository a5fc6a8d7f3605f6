"""The mean of a function of independent standard exponential values, which may jump where it likes.

The function also tells, by a number for each point, which choices it made there. A panel in which that
number changes is cut at the change, which is found by halving.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from sojourn.core.deadline import checkpoint
from sojourn.models.kind import Floats

Function = Callable[[Floats], tuple[Floats, Floats]]
"""From points, one to a column, to the values and the choices."""
Steps = Callable[[Floats], Floats]
"""The cumulative hazard of a variable of whole numbers."""

_MOST_ATOMS = {0: 500_000, 1: 1_000, 2: 6}
"""By the number of continuous variables, the most combinations of whole numbers that are summed over."""
_EDGES = np.array([-690, -100, -36, -18, -9, -4, -1.5, 0.3, 1.5, 2.5, 3.7, 5, 6.5])
"""The first panels, in the logarithm of the exponential value."""
_NODES = (1 - np.cos(np.pi * np.arange(17) / 16)) / 2
_SCRAMBLES, _SIGMAS = 16, 4.5


class TooRough(Exception):
    """The quadrature needs more points than it may have."""


@cache
def _weights(step: int) -> Floats:
    """Return the Clenshaw-Curtis weights, whose nodes include the ends and so straddle every jump."""
    count = 16 // step
    moments = [0 if k % 2 else 1 / (1 - k * k) for k in range(count + 1)]
    table = np.polynomial.chebyshev.chebvander(2 * _NODES[::step] - 1, count).T
    return np.linalg.solve(table, moments).astype(float)


class Nested:
    """Adaptive quadrature in each of a few dimensions, to a `tolerance` beside the mean absolute value."""

    def __init__(self, function: Function, dimensions: int, tolerance: float, budget: int) -> None:
        self._function, self._dimensions, self._tolerance, self._left = (
            function,
            dimensions,
            tolerance,
            budget,
        )

    def mean(self) -> tuple[float, float]:
        """Return the mean and its error, or raise `TooRough`."""
        total, size = self._over(np.empty((0, 1)))
        return float(total[0]), self._tolerance * float(size[0])

    def given(self, fixed: Floats) -> tuple[Floats, Floats]:
        """Return the means and the mean absolute values, where the first variables have these columns."""
        if len(fixed) < self._dimensions:
            return self._over(fixed)
        values = self._function(fixed)[0]
        return values, abs(values)

    def _at(self, fixed: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the values, their sizes and the choices, as the next variable takes the logarithms y."""
        points = np.vstack([np.repeat(fixed, y.shape[1], axis=1), np.exp(y).ravel()])
        if len(points) < self._dimensions:
            values, sizes = self._over(points)
            return values.reshape(y.shape), sizes.reshape(y.shape), self._choices(fixed, y)
        self._left -= y.size + 500
        if self._left < 0:
            raise TooRough
        values, choices = (x.reshape(y.shape) for x in self._function(points))
        return values, abs(values), choices

    def _choices(self, fixed: Floats, y: Floats) -> Floats:
        """Return the choices alone. Those at the two ends of an inner variable show where its mean bends."""
        if len(fixed) + 1 == self._dimensions:
            return self._at(fixed, y)[2]
        points = np.vstack([np.repeat(fixed, y.shape[1], axis=1), np.exp(y).ravel()])
        ends = self._choices(points, np.tile([-80.0, 3.5], (y.size, 1)))
        return (ends[:, 0] + np.e * ends[:, 1]).reshape(y.shape)

    def _over(self, fixed: Floats) -> tuple[Floats, Floats]:
        rows = fixed.shape[1]
        owner = np.repeat(np.arange(rows), len(_EDGES) - 1)
        low, high = np.tile(_EDGES[:-1], rows), np.tile(_EDGES[1:], rows)
        total, size = np.zeros(rows), np.zeros(rows)
        tolerance = self._tolerance / 30
        while len(owner):
            checkpoint()
            y = low[:, None] + (high - low)[:, None] * _NODES
            y[:, -1] = high
            values, sizes, choices = self._at(fixed[:, owner], y)
            density = np.exp(y - np.exp(y)) * (high - low)[:, None]
            values, sizes = (
                np.where(np.isfinite(x) | (density > 1e-40), x, 0) * density for x in (values, sizes)
            )
            if not np.isfinite(values).all():
                raise TooRough
            fine, mass = values @ _weights(1), sizes @ _weights(1)
            scale = tolerance * (size + np.bincount(owner, mass, rows))[owner]
            if (sizes[high == _EDGES[-1], -1] > scale[high == _EDGES[-1]] + 1e-200).any():
                raise TooRough
            changes = choices[:, 1:] != choices[:, :-1]
            # Between nodes of no value there may be a narrow range that has some.
            peak = np.maximum(sizes.max(axis=1), density.max(axis=1) * (scale / tolerance + (scale == 0)))
            jumps = changes.any(axis=1) & (peak > scale / 30) & (peak > 1e-280)
            rough = ~jumps & (abs(fine - values[:, ::2] @ _weights(2)) > scale) & (high - low > 1e-13)
            done = ~jumps & ~rough
            total += np.bincount(owner[done], fine[done], rows)
            size += np.bincount(owner[done], mass[done], rows)
            many = changes.sum(axis=1) > 4
            rough, jumps = rough | (jumps & many & (high - low > 1e-13)), jumps & ~many
            before, after = self._located(fixed[:, owner[jumps]], y[jumps], choices[jumps], changes[jumps])
            middle = (low + high)[rough] / 2
            low = np.concatenate([low[rough], middle, low[jumps], after])
            high = np.concatenate([middle, high[rough], before, high[jumps]])
            owner = np.concatenate([owner[rough], owner[rough], owner[jumps], owner[jumps]])
            owner, low, high = (x[high > low] for x in (owner, low, high))
        return total, size

    def _located(
        self, fixed: Floats, y: Floats, choices: Floats, changes: np.ndarray
    ) -> tuple[Floats, Floats]:
        """Return two close points on either side of the middle change of each panel."""
        rows, counts = np.arange(len(y)), np.cumsum(changes, axis=1)
        k = np.argmax(2 * counts >= counts[:, -1:], axis=1)
        low, high, left = y[rows, k], y[rows, k + 1], choices[rows, k]
        while len(y) and (high - low > np.maximum(self._tolerance / 1000, 4e-16 * abs(low))).any():
            middle = (low + high) / 2
            same = self._choices(fixed, middle[:, None])[:, 0] == left
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        return low, high


def summed(
    function: Function, dimensions: int, steps: Mapping[int, Steps], budget: int
) -> tuple[float, float]:
    """Return the mean and its error, by summing over the variables with `steps` and integrating the rest."""
    tables, free = [_atoms(level) for level in steps.values()], dimensions - len(steps)
    if free not in _MOST_ATOMS or math.prod(len(table[0]) for table in tables) > _MOST_ATOMS[free]:
        raise TooRough
    points, shares, last = (
        np.array([x.ravel() for x in np.meshgrid(*own)]) for own in zip(*tables, strict=True)
    )
    back = np.argsort([*steps, *(k for k in range(dimensions) if k not in steps)])
    tolerance = 1e-8 if free == 2 else 1e-11
    means, sizes = Nested(lambda x: function(x[back]), dimensions, tolerance, budget).given(points)
    weights = shares.prod(axis=0)
    size = weights @ sizes
    # What is left out must be nothing beside the rest, and a size of 0 may hide a rare event.
    if not np.isfinite(size) or not (weights * sizes) @ last.any(axis=0) < 1e-14 * size:
        raise TooRough
    return float(weights @ means), tolerance * float(size)


def _atoms(level: Steps) -> tuple[Floats, Floats, np.ndarray]:
    """Return for each value a point that gives it, its probability, and whether the law is cut there."""
    with np.errstate(all="ignore"):
        high = level(np.arange(4096.0))
    high = high[: np.searchsorted(high, 50) + 1]
    low = np.append(0, high[:-1])
    shares, cut = np.exp(-low) * -np.expm1(low - high), (high == high[-1]) & np.isfinite(high)
    if not high[-1] >= 50:
        raise TooRough
    kept = shares > 0
    return (low + np.minimum(high - low, 1) / 2)[kept], shares[kept], cut[kept]


def sampled(batch: Callable[[int], Floats], rounds: int, tolerance: float) -> tuple[float, float]:
    """Return the mean and its error from independent streams. `batch` gives further values of a stream."""
    sums, seen = np.zeros(_SCRAMBLES), np.zeros(2)
    mass = largest = 0.0
    for count in range(1, rounds + 1):
        for stream in range(_SCRAMBLES):
            checkpoint()
            values = batch(stream)
            sums[stream] += values.mean()
            seen += (values != values[0]).sum(), (values != values[-1]).sum()
            mass, largest = mass + abs(values).sum(), max(largest, abs(values).max())
        mean, error = sums.mean() / count, _SIGMAS * sums.std(ddof=1) / count / np.sqrt(_SCRAMBLES)
        if error <= tolerance * abs(mean) and count & (count - 1) == 0:
            break
    # Values that hardly ever differ say nothing of a rare event, nor does a mean that one value sways.
    if not np.isfinite(mean) or seen.min() < 500 or largest > mass / 100:
        raise TooRough
    return float(mean), float(error + 1e-14 * abs(mean))


def quasi_random(
    function: Function, dimensions: int, batch: int, rounds: int, tolerance: float
) -> tuple[float, float]:
    """Return the mean and its error from scrambled Sobol points."""
    from scipy.stats import qmc

    streams = [qmc.Sobol(dimensions, seed=seed) for seed in range(_SCRAMBLES)]
    return sampled(lambda k: function(-np.log(streams[k].random(batch).T + 2.0**-31))[0], rounds, tolerance)
