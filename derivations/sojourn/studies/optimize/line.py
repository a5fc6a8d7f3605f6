"""Every local optimum along one continuous decision.

A scan that is even in the logarithm, so blind to the unit, brackets the optima and the edges of the feasible
set. It also visits the corners that the formula shows. Brent's method then finds each optimum as a root of
the exact derivative or of a constraint.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
import sympy

from sojourn.core.errors import LimitError
from sojourn.models.kind import Floats
from sojourn.studies.optimize import tail
from sojourn.studies.optimize.budget import optional
from sojourn.studies.optimize.problem import Axis, Problem
from sojourn.studies.study import Query
from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.nodes import OdeAction

_NEAR, _FAR = np.linspace(0, 3, 49)[1:], np.linspace(3, 15, 37)[1:]
_DECADES = np.concatenate([-_FAR[::-1], -_NEAR[::-1], [0], _NEAR, _FAR])
"""Powers of ten round the scale: close together near it, and wider apart out to 15 on each side."""
_EVEN = 96
_FURTHEST = 1e150
_FLAT = 30
"""The factor in the decision over which a dear cost must stay the same for the scan to end."""
_ZOOMS, _MOST_VALLEYS = 8, 24
_WAVES = 3
"""So many valleys make an oscillation."""
_PROMINENT = 1000
"""By how many times the noise the wall of a lesser valley must rise."""
_CLEAR = 1e-13
"""How far, relatively, an optimum is kept from a jump, so that rounding cannot put it on the other side."""
_SIDES = 1 + np.array([-1e-6, -_CLEAR, _CLEAR, 1e-6])


@dataclass(frozen=True)
class Candidate:
    """A local minimum of the cost. With `limit` it is only approached.

    With `short` that limit could not be told, and the cost is the one at the furthest point tried.
    """

    point: dict[str, float]
    cost: float
    limit: bool = False
    short: bool = False


def scan(axis: Axis) -> Floats:
    """Return the points at which to look first, in order, finite bounds included."""
    low, high = axis.low, axis.high
    if math.isfinite(high - low):
        offsets = (high - low) * 10.0 ** _DECADES[_DECADES < 0]
        points = [np.linspace(low, high, _EVEN + 1), low + offsets, high - offsets[-60::4]]
        if low < 0 < high:
            points += [offsets[::2], -offsets[::2], np.zeros(1)]
        if high - low > 1e3 * axis.scale:
            points.append(low + axis.scale * 10.0**_DECADES)
    else:
        offsets = axis.scale * 10.0**_DECADES
        origin = low if math.isfinite(low) else high if math.isfinite(high) else 0.0
        points = [origin + offsets, origin - offsets, np.array([origin])]
    found = np.unique(np.concatenate(points))
    found = found[(low <= found) & (found <= high)]
    # Points that only rounding tells apart would make steps of noise.
    apart = np.minimum(np.abs(found - low), np.abs(high - found)) > 1e-9 * np.abs(found)
    found = found[apart | (found == low) | (found == high)]
    return found[np.concatenate([[True], np.diff(found) > 1e-12 * np.abs(found[1:])])]


class Line:
    """The problem along `axis`, with the other decisions as in `others`."""

    def __init__(self, problem: Problem, axis: Axis, others: Mapping[str, float]) -> None:
        self.problem, self.axis, self.others = problem, axis, dict(others)
        self._function = problem.function(problem.objective, self.others)
        self.noise = self._function.noise
        self._in_range = [-math.inf, math.inf]
        self._outside: dict[float, bool] = {}

    def candidates(self) -> list[Candidate]:
        """Return the local minima, the best first."""
        x = scan(self.axis)
        for k in range(len(self.problem.constraints)):
            x = np.union1d(x, self._edges(k, x))
        x, cost = self._scanned(x)
        for side in (-1, 1):
            x, cost = self._extended(x, self._past_overflow(x, cost, side), side)
        x, cost = self._with_gaps(*self._with_corners(x, cost))
        allowed, valued = self.problem.feasible(self._at(x)) & ~self._underflows(x), cost < np.inf
        dips = []
        for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(allowed & valued)) + 1):
            if allowed[run[0]] and valued[run[0]]:
                dips += [(run, run[k]) for k in self._dips(cost[run])]
        deepest = sorted(dips, key=lambda dip: cost[dip[1]])[:_MOST_VALLEYS]
        found = [
            self._refined(x, cost, run, k)
            for run, k in deepest
            if self._stands_out(cost, run, k, deepest[0][1])
        ]
        found.sort(key=lambda candidate: candidate.cost)
        self._refuse_waves(found, x[[k for _, k in dips]])
        return found

    def _refuse_waves(self, found: list[Candidate], valleys: Floats) -> None:
        """Refuse an optimum that is one of countless valleys towards an open end, too many to scan."""
        axis = self.axis
        origin = next((end for end in (axis.low, axis.high) if math.isfinite(end)), 0.0)
        reach = axis.scale * 10.0 ** _NEAR[-1]
        if math.isfinite(axis.high - axis.low) or np.count_nonzero(abs(valleys - origin) > reach) < _WAVES:
            return
        tied = [c.point[axis.name] for c in found if not self._below(found[0].cost, c.cost)]
        nearest = min(tied, key=lambda x: abs(x - origin))
        if abs(nearest - origin) <= reach:
            return
        if math.isinf(nearest):
            nearest = max(valleys[np.isfinite(valleys)], key=lambda x: abs(x - origin))
        beside = self._costs(origin + (nearest - origin) * np.geomspace(0.9, 1.1, 64))
        if np.isfinite(beside).all() and len(list(self._dips(beside))) >= _WAVES:
            cause = f"{self.problem.goal.quantity} keeps oscillating in {axis.name}, and does better far out."
            cure = f"It may have no optimum. Give {axis.name} a finite range."
            raise LimitError(cause, cure, self.problem.place)

    def _underflows(self, x: Floats) -> np.ndarray:
        """Return where a constraint, such as exp(-x) <= 0, is broken by less than the least float."""

        def is_broken(query: Query, at: float) -> bool:
            with optional():
                excess = self.problem.precise_value(query, self.others | {self.axis.name: at}, 3)
                return bool(0 < excess < 1e-300)
            return False

        found = np.zeros(len(x), dtype=bool)
        for constraint in self.problem.constraints:
            zeros = np.flatnonzero(self.problem.values(constraint.excess, self._at(x)) == 0)
            for k in zeros.tolist() if len(zeros) > 1 else ():
                found[k] |= is_broken(constraint.excess, float(x[k]))
        return found

    def _at(self, x: Floats | float) -> dict[str, Floats | float]:
        return {**self.others, self.axis.name: x}

    def _cost(self, x: float) -> float:
        return float(self._costs(np.array([x]))[0])

    def _costs(self, x: Floats) -> Floats:
        """Return the costs, in high precision where floating point is known to overflow on the way."""
        cost = self.problem.cost(self._at(x))
        low, high = self._in_range
        for k in np.flatnonzero(((x < low) | (x > high)) & np.isfinite(x)):
            cost[k] = self._precise_cost(float(x[k]))
        for k in np.flatnonzero(np.isneginf(cost) & np.isfinite(x)):
            if x[k] in (self.axis.low, self.axis.high) and not self._falls_towards(float(x[k])):
                cost[k] = self._precise_cost(float(x[k]))
        for k in np.flatnonzero(
            np.isfinite(cost) & np.isfinite(x) & np.isin(x, (self.axis.low, self.axis.high))
        ):
            bound = float(x[k])
            if bound not in self._outside:
                self._outside[bound] = self._is_from_outside(bound, float(cost[k]))
            cost[k] = math.nan if self._outside[bound] else cost[k]
        return cost

    def _is_from_outside(self, bound: float, cost: float) -> bool:
        """Return whether the cost jumps at a bound to a value that only the sign of 1/0 has given it."""
        far, near = self._inside(bound)
        if not abs(near - cost) > max(100 * abs(far - near), 1e-6 * abs(cost)):
            return False
        with optional():
            try:
                self.problem.precise_cost(self.others | {self.axis.name: bound}, 5)
            except UndefinedValue:
                return True
        return False

    def _inside(self, bound: float) -> list[float]:
        """Return the costs close to a bound, and closer still."""
        axis = self.axis
        reach = min(abs(bound) or axis.scale, axis.high - axis.low)
        inside = bound + (reach if bound == axis.low else -reach) * np.array([1e-9, 1e-12])
        return list(self.problem.cost(self._at(inside)).tolist())

    def _falls_towards(self, bound: float) -> bool:
        """Return whether the cost falls on the way to a bound. There 1/0 may be the limit from outside."""
        far, near = self._inside(bound)
        return bool(near == -math.inf or not near >= far)

    def _precise_cost(self, x: float) -> float:
        point = self.others | {self.axis.name: x}
        with optional():
            if self._function.accepts(self.problem.fixed | point):
                return float(self.problem.precise_cost(point, 17))
        return math.nan

    def _scanned(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the scan and its costs. Integrals and series are not followed far along a flat tail."""
        axis = self.axis
        dear = self._function.result.computable.has(sympy.Integral, sympy.Sum, OdeAction)
        if not dear or self.problem.constraints or math.isfinite(axis.high) or math.isinf(axis.low):
            return x, self._costs(x)
        cost = self._costs(x[x <= axis.low + 10 * axis.scale])
        while len(cost) < len(x):
            valued = np.flatnonzero(np.isfinite(cost))
            if valued.size:
                offsets, last = x[valued] - axis.low, cost[valued[-1]]
                flat = np.abs(cost[valued] - last) <= self.noise * abs(last)
                # A flat stretch counts if it is long, or if the formula overflows after it.
                recent = offsets * (_FLAT if valued[-1] == len(cost) - 1 else 2) >= offsets[-1]
                if flat[recent].all() and not flat.all():
                    return x[: valued[-1] + 1], cost[: valued[-1] + 1]
                if flat[-2:].all() and not flat.all():
                    x = np.delete(x, slice(len(cost), min(len(cost) + 3, len(x) - 1)))
                    cost = np.append(cost, self._costs(x[len(cost) : len(cost) + 1]))
                    continue
            cost = np.append(cost, self._costs(x[len(cost) : len(cost) + 8]))
        return x, cost

    def _past_overflow(self, x: Floats, cost: Floats, side: int) -> Floats:
        """Return the costs, carried on in high precision if they fall until floating point gives out."""
        inner = np.flatnonzero(np.isfinite(cost[::side]))
        if (
            len(inner) < 3
            or inner[-1] >= len(x) - 2
            or self._function.result.computable.has(sympy.Integral, sympy.Sum)
        ):
            return cost
        # The last value may be spoilt already, by a number that has nearly underflowed.
        last, ordered = inner[-1], cost[::side]
        if not ordered[last - 1] < ordered[last - 2] or not math.isfinite(
            self._precise_cost(x[::side][last + 1])
        ):
            return cost
        self._in_range[side > 0] = x[::side][last - 1]
        return self._costs(x)

    def _with_corners(self, x: Floats, cost: Floats) -> tuple[Floats, Floats]:
        """Add both sides of the corners that the formulas show, and of ever more round the lowest points."""
        limits = (self.problem.function(c.excess, self._at(x)) for c in self.problem.constraints)
        corners = [found for f in (self._function, *limits) if (found := f.corners(self.axis.name))]
        values = self.problem.fixed | self.others
        places, best = np.concatenate([np.empty(0), *(own.first(values) for own in corners)]), math.nan
        for _ in range(_ZOOMS if corners else 0):
            ranked = np.where(self.problem.feasible(self._at(x)) & np.isfinite(cost), cost, np.inf)
            lowest = x[np.argsort(ranked, kind="stable")[:3]]
            if lowest[0] == best:
                break
            places, best = np.concatenate([places, *(own.near(values, lowest) for own in corners)]), lowest[0]
            sides = np.outer(places[(x[0] < places) & (places < x[-1]) & (places != 0)], _SIDES)
            new = np.setdiff1d(sides[(x[0] < sides) & (sides < x[-1])], x)
            if not new.size:
                break
            x, cost = self._with_points(x, cost, new)
        return x, cost

    def _with_gaps(self, x: Floats, cost: Floats) -> tuple[Floats, Floats]:
        """Add the edges of the stretches in which a constraint, or the cost between values, has none."""
        valued, defined = cost < np.inf, self.problem.defined(self._at(x))
        between = np.logical_or.accumulate(valued) & np.logical_or.accumulate(valued[::-1])[::-1]
        usable = valued & self.problem.feasible(self._at(x))
        gaps = ~defined & valued | ~valued & between

        def has_values(at: float) -> bool:
            return bool(self.problem.defined(self._at(np.array([at])))[0]) and self._cost(at) < math.inf

        steps = [(k, k + side) for side in (-1, 1) for k in np.flatnonzero(usable).tolist()]
        steps = [(k, j) for k, j in steps if 0 < j < len(x) - 1 and gaps[j]]
        new = []
        for k, j in sorted(steps, key=lambda step: cost[step[0]])[:_MOST_VALLEYS]:
            edge = _last_that(has_values, float(x[k]), float(x[j]))
            # Round a lone 0/0 there is no edge, only cancellation.
            if edge != x[k] and not has_values(edge + 1e-3 * float(x[j] - x[k])):
                new.append(edge)
        return self._with_points(x, cost, np.array(new)) if new else (x, cost)

    def _with_points(self, x: Floats, cost: Floats, new: Floats) -> tuple[Floats, Floats]:
        order = np.argsort(np.append(x, new))
        return np.append(x, new)[order], np.append(cost, self._costs(new))[order]

    def _stands_out(self, cost: Floats, run: np.ndarray, k: int, best: int) -> bool:
        """Return whether a valley is the best, or so deep that no failure of a quadrature explains it."""
        least = _PROMINENT * self.noise * abs(cost[k])
        for side in (cost[run[run < k]][::-1], cost[run[run > k]]):
            lower = np.flatnonzero(side < cost[k])
            if k != best and lower.size and not side[: lower[0]].max(initial=-np.inf) - cost[k] > least:
                return False
        return True

    def _slope(self, x: float) -> float:
        point = self.others | {self.axis.name: x}
        return self.problem.sign * self.problem.slopes(self.problem.objective, point, [self.axis.name])[1][0]

    def _edges(self, k: int, x: Floats) -> list[float]:
        """Return the roots of a constraint, each on its feasible side, even between points of the scan."""
        query = self.problem.constraints[k].excess

        def excess(at: float) -> float:
            return float(self.problem.values(query, self._at(at)))

        values = self.problem.values(query, self._at(x))
        middle, rise = values[1:-1], 1 + 1e-6
        with np.errstate(all="ignore"):
            dips = (
                np.flatnonzero((middle > 0) & (middle * rise < values[:-2]) & (middle * rise < values[2:]))
                + 1
            )
        lowest = [_lowest(excess, x[i - 1], x[i + 1]) for i in dips[:20]]
        pairs = sorted([*zip(x.tolist(), values.tolist(), strict=True), *((at, excess(at)) for at in lowest)])
        roots: list[float] = []
        for (a, at_a), (b, at_b) in pairwise(pairs):
            if self.problem.constraints[k].equal and (at_a < 0 == at_b or at_b < 0 == at_a):
                inside = a if at_a == 0 else b
                roots.append(_end_of_plateau(lambda at: -excess(at), inside, a + b - inside))
            if (at_a <= 0 < at_b or at_b <= 0 < at_a) and len(roots) < 40:
                root, inside = _root(excess, a, b), a if at_a <= 0 else b
                if excess(inside) == 0:  # On a plateau every point is a root, and its end is wanted.
                    root = _end_of_plateau(excess, inside, a + b - inside)
                # One point and an array are rounded differently, and the edge must hold both ways.
                steps = root + (inside - root) * np.append(0, 10.0 ** np.arange(-15, 0))
                steps = steps[self.problem.values(query, self._at(steps)) <= 0].tolist()
                roots.append(next((step for step in steps if excess(step) <= 0), inside))
        return roots + lowest

    def _extended(self, x: Floats, cost: Floats, side: int) -> tuple[Floats, Floats]:
        """Carry the scan on towards an open end for as long as the cost still falls there."""
        end = self.axis.high if side > 0 else self.axis.low
        x, cost = x[::side], cost[::side]
        last = len(x) - 1 if math.isinf(end) else len(x) - 2
        if last < 1 or end not in (0, math.inf, -math.inf) or (end == 0 and np.isfinite(cost[-1])):
            return x[::side], cost[::side]
        while 1 / _FURTHEST < abs(x[last]) < _FURTHEST and self._below(cost[last], cost[last - 1]):
            further = x[last] * 10.0 ** (np.arange(1, 31) * (0.5 if math.isinf(end) else -0.5))
            x, cost = (
                np.insert(x, last + 1, further),
                np.insert(cost, last + 1, self._costs(further)),
            )
            last += len(further)
        return x[::side], cost[::side]

    def _below(self, a: float, b: float) -> bool:
        return bool(a < b and (math.isinf(a) or b - a > self.noise * abs(a)))

    def _dips(self, cost: Floats) -> Iterator[int]:
        """Yield the lowest point of each valley that is deeper than the noise, or the end that it runs to."""
        values, best, peak, falling, first = cost.tolist(), 0, 0, True, True
        for k, value in enumerate(values):
            if falling and value < values[best]:
                best = k
            elif falling and self._below(values[best], value):
                yield 0 if first and not self._below(values[best], values[0]) else best
                falling, first, peak = False, False, k
            elif not falling and value > values[peak]:
                peak = k
            elif not falling and self._below(value, values[peak]):
                falling, best = True, k
        if falling:
            flat = first and not self._below(values[best], values[0])
            yield 0 if flat else len(values) - 1

    def _refined(self, x: Floats, cost: Floats, run: np.ndarray, k: int) -> Candidate:
        best, lowest = float(x[k]), float(cost[k])
        for side, end in ((-1, self.axis.low), (1, self.axis.high)):
            if k == run[::side][-1] and best != end and len(run) > 1:
                beyond = cost[k + 1 :] if side > 0 else cost[:k]
                if not (beyond < np.inf).any():
                    return self._limit(x[run][::side], cost[run][::side], end, len(beyond))
        at_end = k in (run[0], run[-1])
        # The floor of a valley may be flat to rounding, though its slope still tells where the bottom is.
        walls = (
            next(
                (i for i in part if at_end or self._below(lowest, float(cost[i]))),
                part[-1] if len(part) else k,
            )
            for part in (run[run < k][::-1], run[run > k])
        )
        left, right = (float(x[i]) for i in walls)
        if math.isfinite(lowest) and left < right:
            slope = self._slope(best)
            a, b = (best, right) if slope < 0 else (left, best)
            if a < b and (self._slope(b) > 0 if slope < 0 else self._slope(a) < 0 <= slope):
                found = _root(self._slope, a, b)
            else:
                found = best if at_end else self._narrowed(left, best, right)
            value = self._cost(found)
            better = self._below(value, lowest) if at_end else not self._below(lowest, value)
            if better and not math.isnan(value) and self.problem.feasible(self._at(found)):
                best, lowest = found, -math.inf if self._is_pole(found) else value
        return Candidate(self.others | {self.axis.name: best}, lowest, limit=lowest == -math.inf)

    def _narrowed(self, left: float, best: float, right: float) -> float:
        """Return the lowest point without the slope, which at a jump does not lead to it."""
        for _ in range(20):
            if right - left <= _CLEAR * abs(best):
                break
            x = np.union1d(np.linspace(left, best, 9), np.linspace(best, right, 9))
            k = int(np.argmin(self._ranked(x)))
            left, best, right = x[max(k - 1, 0)], x[k], x[min(k + 1, len(x) - 1)]
        x = best * (1 + _CLEAR * np.array([-1.0, 1.0]))
        return float(x[np.argmin(self._ranked(x))])

    def _ranked(self, x: Floats) -> Floats:
        cost = self._costs(x)
        return np.where(np.isnan(cost), np.inf, cost)

    def _is_pole(self, x: float) -> bool:
        """Return whether the cost falls as much in each step towards x, however short the steps become."""

        def beside(offsets: Floats) -> list[float]:
            costs = self._ranked(x * (1 + np.outer(offsets, [-1, 1]).ravel()))
            return list(costs.reshape(-1, 2).min(axis=1).tolist())

        far, near, nearest = beside(np.logspace(-5, -11, 3))
        if not near - nearest > max(0.9 * (far - near), 1e-3 * abs(near)):
            return False
        # Far out, a wave is shorter than these steps, and three of its values may fall so by chance.
        return all(a >= b for a, b in pairwise(beside(np.logspace(-6, -11, 16))))

    def _limit(self, x: Floats, cost: Floats, end: float, unseen: int) -> Candidate:
        """Return what the cost approaches where it falls for as far as it has values."""
        with np.errstate(invalid="ignore"):  # The last costs may have overflowed.
            settled = (
                len(cost) > 3 and abs(cost[-1] - cost[-4]) <= 1e-6 * np.abs(cost[[-1, len(cost) // 2]]).max()
            )
        if unseen > 1 and not settled and math.isfinite(cost[-1]):
            edge = self._edge_of_domain(float(x[-1]), end)
            if edge is not None:
                return Candidate(self.others | {self.axis.name: edge}, self._cost(edge))
        value, point = self._cost(end), self.others | {self.axis.name: end}
        if math.isnan(value) or self._below(float(cost[-1]), value) or (settled and math.isinf(value)):
            last = cost[-tail.POINTS :].tolist()
            if abs(cost[-1]) < 1e-100 * abs(cost[len(cost) // 2]):
                value = 0.0
            elif (found := tail.limit(last, self.noise)) is not None:
                value = found
            elif not settled and (math.isinf(last[-1]) or tail.diverges(last)):
                value = -math.inf
            else:
                return Candidate(point, last[-1], limit=True, short=True)
        return Candidate(point, value, limit=True)

    def _edge_of_domain(self, inside: float, end: float) -> float | None:
        """Return where the model stops making sense, as when a probability reaches 1, unless it overflows."""
        grid = scan(self.axis)
        further = grid[grid > inside] if end > inside else grid[grid < inside][::-1]
        if not len(further) or abs(self._cost(inside)) > 1e200:
            return None
        return _last_that(lambda at: math.isfinite(self._cost(at)), inside, float(further[0]))


def _last_that(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """Return the last point from `inside` on at which a condition holds, by bisection."""
    for _ in range(60):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def _root(function: Callable[[float], float], a: float, b: float) -> float:
    def finite(x: float) -> float:
        return float(np.nan_to_num(function(x), posinf=1e300, neginf=-1e300))

    try:
        return float(scipy.optimize.brentq(finite, a, b, xtol=1e-300, rtol=1e-15, maxiter=200, disp=False))
    except ValueError:  # Rounding put both ends on one side, so one of them is the root.
        return min((a, b), key=lambda x: abs(finite(x)))


def _end_of_plateau(function: Callable[[float], float], inside: float, outside: float) -> float:
    """Return the last point from `inside` on at which a function is not above zero."""
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if function(middle) <= 0 else (inside, middle)
    return inside


def _lowest(function: Callable[[float], float], a: float, b: float) -> float:
    def scaled(share: float) -> float:
        return float(np.nan_to_num(function(a + share * (b - a)), nan=1e300, posinf=1e300, neginf=-1e300))

    with np.errstate(all="ignore"):
        return float(
            a + scipy.optimize.minimize_scalar(scaled, bounds=(0, 1), options={"xatol": 1e-12}).x * (b - a)
        )
