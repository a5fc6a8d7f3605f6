"""Local optima over several continuous decisions.

A space-filling scan gives starts for SLSQP, in coordinates that are logarithmic and so blind to the units.
Searches along each axis then tell a bound or a limit from a point that merely stopped moving.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from sojourn.models.kind import Floats
from sojourn.studies.optimize import tail
from sojourn.studies.optimize.line import Candidate, Line, scan
from sojourn.studies.optimize.problem import Axis, Problem
from sojourn.studies.study import Query

_POINTS, _STARTS, _ROUNDS = 2048, 6, 4
_RANGE = 1e15
_SHORT, _SHORT_STEPS = 2.0, 20
"""The logarithm of the factor by which a short step may change a decision, and the most such steps."""
_RUNGS = tuple(16.0**-k for k in range(1, 7))
"""The shares of the far end of one decision at which the others are found, to see where they tend."""


class Space:
    """The problem over `axes`, with the other decisions as in `others`."""

    def __init__(self, problem: Problem, axes: Sequence[Axis], others: Mapping[str, float]) -> None:
        self.problem, self.axes, self.others = problem, axes, dict(others)
        self.names = [axis.name for axis in axes]
        low, high = np.array([[axis.low, axis.high] for axis in axes]).T
        scale = np.where(np.isfinite(high - low), high - low, [axis.scale for axis in axes])
        self._origin = np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 0.0))
        self._unit = np.where(np.isfinite(low) | np.isfinite(high), 1e-9, 1e-3) * np.where(
            scale > 0, scale, 1.0
        )
        self._low, self._high = (
            np.maximum(low, self._origin - _RANGE * scale),
            np.minimum(high, self._origin + _RANGE * scale),
        )
        self._passed: list[Candidate] = []

    def candidates(self) -> list[Candidate]:
        """Return the local minima found, the best first."""
        descended = [found for start in self._starts() if (found := self._descend(start)) is not None]
        settled = [self._outwards(self._settle(candidate)) for candidate in self._distinct(descended)]
        for _ in range(_ROUNDS if settled else 0):
            # A search along one axis may have seen a deeper valley than any descent ended in.
            deepest = self._distinct([*settled, *self._passed])[0]
            if any(math.isclose(deepest.cost, x.cost, rel_tol=1e-7) for x in settled):
                break
            settled.append(self._outwards(self._settle(deepest)))
        return self._distinct(settled)

    def finer(self, best: Candidate) -> list[Axis]:
        """Return the axes with the scale of an optimum that is too small for these coordinates, or none."""
        offsets = np.abs([best.point[name] for name in self.names] - self._origin)
        if not offsets.any() or (offsets > 1e3 * self._unit).any():
            return []
        return [replace(axis, scale=float(offsets.max())) for axis in self.axes]

    def _point(self, x: Floats) -> dict[str, float]:
        return self.others | dict(zip(self.names, x.tolist(), strict=True))

    def _inner(self, x: Floats) -> Floats:
        return np.arcsinh((np.clip(x, self._low, self._high) - self._origin) / self._unit)

    def _outer(self, u: Floats) -> Floats:
        return np.clip(self._origin + self._unit * np.sinh(u), self._low, self._high)

    def _starts(self) -> list[Floats]:
        """Return the points of the scan that beat all their neighbours, the best first."""
        count = len(self.axes)
        # An additive recurrence on the generalised golden ratio fills the cube evenly.
        ratio = max(np.roots([1, *[0] * (count - 1), -1, -1]).real)
        shares = (0.5 + np.arange(_POINTS)[:, None] * ratio ** -np.arange(1.0, count + 1)) % 1
        grids = [scan(axis) for axis in self.axes]
        x = np.array(
            [np.interp(share, np.linspace(0, 1, len(g)), g) for share, g in zip(shares.T, grids, strict=True)]
        )
        point = {**self.others, **dict(zip(self.names, x, strict=True))}
        cost = np.nan_to_num(self.problem.cost(point), nan=np.inf, posinf=np.inf)
        pairs = zip(self.problem.constraints, self.problem.excesses(point), strict=True)
        broken = sum((np.maximum(np.abs(e) - 0.05 if c.equal else e, 0) for c, e in pairs), np.zeros(_POINTS))
        order = [k for k in np.lexsort((cost, np.nan_to_num(broken, nan=np.inf))) if cost[k] < np.inf]
        radius = 1.2 * (4 * count / _POINTS) ** (1 / count)
        starts: list[Floats] = []
        for rank, k in enumerate(order[: _POINTS // 2]):
            if (
                len(starts) < _STARTS
                and not (np.abs(shares[order[:rank]] - shares[k]).max(axis=1) < radius).any()
            ):
                starts.append(x[:, k])
        return starts

    def _descend(self, start: Floats) -> Candidate | None:
        """Return where SLSQP leads. If it leaps out of the feasible set, it is led in short steps."""
        best, ended_inside = self._slsqp(self._entered(start), math.inf)
        for _ in range(0 if ended_inside else _SHORT_STEPS):
            if best is None:
                break
            before = best
            best = self._slsqp(np.array([best.point[name] for name in self.names]), _SHORT)[0] or before
            if not best.cost < before.cost - 1e-6 * abs(before.cost):
                break
        return best

    def _entered(self, start: Floats) -> Floats:
        """Return a point near the start that meets the constraints, or comes as close as it can."""
        problem, low, high = self.problem, self._inner(self._low), self._inner(self._high)
        if problem.feasible(self._point(start), 1e-11):
            return start
        floors = [-1 + 1e-15 if constraint.equal else 0 for constraint in problem.constraints]

        def broken(u: Floats) -> Floats:
            # This is half the logarithm of the ratio of the sides, which stays steep far from the edge.
            excesses = np.nan_to_num(problem.excesses(self._point(self._outer(u))), nan=1.0)
            return np.arctanh(np.clip(excesses, floors, 1 - 1e-15))

        with np.errstate(all="ignore"):
            found = scipy.optimize.least_squares(
                broken, self._inner(start), bounds=(low, high + 1e-9), gtol=1e-14, max_nfev=50
            )
        return self._outer(found.x)

    def _slsqp(self, start: Floats, reach: float) -> tuple[Candidate | None, bool]:
        """Return the best feasible point of one run, and whether the run ended on a feasible one."""
        problem, first, middle = self.problem, self._point(start), self._inner(start)
        low = np.maximum(self._inner(self._low), middle - reach)
        high = np.minimum(self._inner(self._high), middle + reach)

        def scaled(query: Query, factor: float) -> dict[str, object]:
            @lru_cache(maxsize=2)
            def both(u: tuple[float, ...]) -> tuple[float, Floats]:
                value, slopes = problem.slopes(query, self._point(self._outer(np.array(u))), self.names)
                gradient = factor * slopes * self._unit * np.cosh(u)
                return (
                    factor * value if math.isfinite(value) else math.copysign(1e30, factor * problem.sign)
                ), np.nan_to_num(gradient)

            return {"fun": lambda u: both(tuple(u))[0], "jac": lambda u: both(tuple(u))[1]}

        size = abs(float(problem.cost(first)))
        constraints = [
            {
                "type": "eq" if c.equal else "ineq",
                **scaled(c.excess, -1 / (float(problem.values(c.size, first)) or 1)),
            }
            for c in problem.constraints
        ]
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            found = scipy.optimize.minimize(
                x0=middle,
                method="SLSQP",
                bounds=list(zip(low, high, strict=True)),
                constraints=constraints,
                options={"ftol": 1e-16, "maxiter": 200},
                **scaled(problem.objective, problem.sign / (size if 0 < size < math.inf else 1)),
            )
        points = [self._point(self._outer(found.x)), first] if np.isfinite(found.x).all() else [first]
        fit = [
            Candidate(point, float(problem.cost(point))) for point in points if problem.feasible(point, 1e-11)
        ]
        if not (inside := bool(problem.feasible(points[0], 1e-11))):
            # SLSQP may give up outside a constraint, from where one decision alone often leads back in.
            lines = (self._line(axis, point) for point in points for axis in self.axes)
            fit += [c for line in lines for c in line.candidates()[:1] if not c.limit]
        return min((c for c in fit if not math.isnan(c.cost)), key=lambda c: c.cost, default=None), inside

    def _line(self, axis: Axis, point: Mapping[str, float]) -> Line:
        return Line(self.problem, axis, {name: x for name, x in point.items() if name != axis.name})

    def _settle(self, best: Candidate) -> Candidate:
        """Return the candidate after searches along each axis, and descents from wherever they lead."""
        noise = self.problem.noise(best.point)
        for _ in range(_ROUNDS):
            before = best.cost
            for axis in self.axes:
                best = self._along(axis, best, noise)
                if best.limit:
                    return self._in_the_limit(axis, best)
            gained = before - 1e3 * noise * abs(before)
            # On a constraint no single axis leads on, so only a fresh descent can tell a stall.
            if best.cost < gained or self.problem.constraints:
                again = self._descend(np.array([best.point[name] for name in self.names]))
                best = again if again is not None and again.cost < best.cost else best
            if not best.cost < gained:
                break
        return self._polish(best, noise)

    def _along(self, axis: Axis, best: Candidate, noise: float) -> Candidate:
        """Return the minimum along an axis that lies nearest, unless it is worse."""
        here = best.point[axis.name]
        found = self._line(axis, best.point).candidates()
        self._passed += [c for c in found[:1] if not c.limit]
        fit = [c for c in found if c.cost <= best.cost + noise * abs(best.cost)]
        return min(fit, key=lambda c: abs(c.point[axis.name] - here), default=best)

    def _in_the_limit(self, axis: Axis, best: Candidate) -> Candidate:
        """Return the best of the other decisions while one is at the far end that it runs to."""
        if math.isinf(best.cost):
            return best
        k, end = self.names.index(axis.name), best.point[axis.name]
        far = float(
            np.clip(end, self._low[k], self._high[k])
            if math.isinf(end)
            else np.nextafter(end, self._high[k] / 2)
        )
        found = self._best_at(axis, far)
        if found is not None and math.isinf(end):
            found = self._followed(axis, found)
        if found is None:
            return best
        # A limit along one axis is not that of the whole if the other decisions move on.
        stays = all(
            math.isclose(found.point[n], best.point[n], rel_tol=1e-6) for n in self.names if n != axis.name
        )
        if found.cost > best.cost and (stays or not found.short):
            return best
        return replace(found, point=found.point | {axis.name: end}, limit=True)

    def _best_at(self, axis: Axis, x: float) -> Candidate | None:
        """Return the best of the other decisions while one is held at x."""
        rest = [other for other in self.axes if other != axis]
        return next(iter(continuous(self.problem, rest, self.others | {axis.name: x})), None)

    def _followed(self, axis: Axis, last: Candidate) -> Candidate:
        """Return where the cost and the other decisions tend as one grows, from their best far out on it."""
        rest, path = [other for other in self.axes if other != axis], [last]
        for share in _RUNGS:
            if (found := self._best_at(axis, last.point[axis.name] * share)) is None:
                return replace(last, short=True)
            path.insert(0, found)
            settled = math.isclose(path[-2].cost, last.cost, rel_tol=1e-9)
            moving = [
                a for a in rest if not math.isclose(path[-2].point[a.name], last.point[a.name], rel_tol=1e-9)
            ]
            if settled and not moving:
                return last
        point = dict(last.point)
        for other in moving:
            if (x := _tendency([found.point[other.name] for found in path])) is not None:
                point[other.name] = min(max(x, other.low), other.high)
        cost = last.cost if settled else _tendency([found.cost for found in path])
        if cost is None or cost == math.inf:
            return replace(last, point=point, short=True)
        return replace(last, point=point, cost=cost)

    def _runs_off(self, axis: Axis, best: Candidate) -> Candidate:
        """Return the limit, if the cost falls as one decision grows and the others follow on a curve."""
        here, cost, noise = best.point[axis.name], best.cost, self.problem.noise(best.point)
        for factor in (1e2, 1e4, 1e6):
            found = self._best_at(axis, here * factor)
            if found is None or found.cost > cost + noise * abs(cost):
                return best
            cost = found.cost
        assert found is not None
        before = self._best_at(axis, here * 1e-3)
        if before is not None and not before.cost > cost + noise * abs(cost):
            return best  # The floor of the valley is level.
        found = self._followed(axis, self._best_at(axis, math.copysign(_RANGE * axis.scale, here)) or found)
        return replace(found, point=found.point | {axis.name: math.copysign(math.inf, here)}, limit=True)

    def _outwards(self, best: Candidate) -> Candidate:
        """Return the limit, if the cost falls as several decisions grow together though none can alone."""
        x = np.array([best.point[name] for name in self.names])
        ends = np.array([a.high if at > 0 else a.low for a, at in zip(self.axes, x, strict=True)])
        # The share of the way to the artificial end of an open range.
        way = np.where(np.isinf(ends), np.abs(x) / [_RANGE * axis.scale for axis in self.axes], 0)
        far = way > 1e3 / _RANGE
        if best.limit:
            return replace(best, point=self._point(np.where(np.isclose(way, 1), ends, x)))
        if not far.any():
            return best
        # Far out the gains are lost in noise, so the fall is looked for from halfway back, in decades.
        back = min(2.0**-10, (_RANGE * way[far].min()) ** -0.5)
        factors = np.array([back, *2.0 ** np.array([-10, 0, 20, 40, 60])])
        rays = zip(self.names, x, far, strict=True)
        ray = {**self.others, **{name: at * factors**moves for name, at, moves in rays}}
        cost, slack = self.problem.cost(ray), self.problem.noise(best.point) * abs(best.cost)
        goes_on = (np.diff(cost[1:]) <= slack).all() and self.problem.feasible(ray, 1e-9)[2:].all()
        if not ((cost[:2] > cost[2] + slack).any() if goes_on else 0.5 < way.max() < 2):
            return self._runs_off(self.axes[int(way.argmax())], best)
        before, last = cost[-2:] if goes_on else cost[1:3]
        value = (
            last if math.isclose(last, before, rel_tol=1e-6) else 0.0 if 0 < last < before / 2 else -math.inf
        )
        return Candidate(self._point(np.where(far, ends, x)), float(value), limit=True)

    def _polish(self, best: Candidate, noise: float) -> Candidate:
        """Return the candidate after Newton's steps on the conditions of Lagrange, for the last digits."""
        problem = self.problem
        free = [a.name for a in self.axes if a.low < best.point[a.name] < a.high and best.point[a.name]]
        excesses = problem.excesses(best.point)
        active = [c.excess for c, excess in zip(problem.constraints, excesses, strict=True) if excess > -1e-7]
        equations = any(constraint.equal for constraint in problem.constraints)
        if len(free) < (1 if equations else 2):
            return best
        # An equation is met only to nine digits so far, which may have flattered the cost.
        slack = max(100 * noise, 1e-7 * equations) * abs(best.cost)
        sizes = np.array([best.point[name] for name in free])
        # Each function is measured in its own size, so that the units cannot spoil the linear algebra.
        queries = (problem.objective, *active)
        slopes = (problem.slopes(query, best.point, free) for query in queries)
        units = np.array([max(abs(value), *np.abs(gradient * sizes)) or 1 for value, gradient in slopes])

        def residual(unknown: Floats) -> Floats:
            point = best.point | dict(zip(free, (unknown[: len(free)] * sizes).tolist(), strict=True))
            values, gradients = zip(*(problem.slopes(query, point, free) for query in queries), strict=True)
            rows = np.array(gradients) * sizes / units[:, None]
            return np.concatenate([rows[0] + unknown[len(free) :] @ rows[1:], (values / units)[1:]])

        unknown = np.concatenate([np.ones(len(free)), np.zeros(len(active))])
        with np.errstate(all="ignore"):
            for _ in range(3 + bool(active)):
                here, steps = residual(unknown), 1e-6 * np.maximum(np.abs(unknown), 1)
                columns = [(residual(unknown + step) - here) / step.sum() for step in np.diag(steps)]
                if not np.isfinite(columns).all():
                    return best
                unknown -= np.linalg.lstsq(np.array(columns).T, here, rcond=1e-15)[0]
        point = best.point | dict(zip(free, (unknown[: len(free)] * sizes).tolist(), strict=True))
        near = np.abs(unknown[: len(free)] - 1).max() < 1e-2 and all(
            a.low <= point[a.name] <= a.high for a in self.axes
        )
        if near and problem.feasible(point, 1e-14) and problem.cost(point) <= best.cost + slack:
            return Candidate(point, float(problem.cost(point)))
        return best

    def _distinct(self, candidates: list[Candidate]) -> list[Candidate]:
        kept: list[Candidate] = []
        for candidate in sorted(candidates, key=lambda c: c.cost):
            if not any(math.isclose(candidate.cost, other.cost, rel_tol=1e-7) for other in kept):
                kept.append(candidate)
        return kept


def _tendency(values: Sequence[float]) -> float | None:
    """Return the limit of values that rise or fall, which may be infinite, or None if they do not show it."""
    sign = 1 if values[-1] < values[-2] else -1
    falling = [sign * value for value in values]
    # Noise too may fall by steps that happen to grow.
    endless = tail.diverges(falling) and not math.isclose(values[-2], values[-1], rel_tol=1e-3)
    found = -math.inf if endless else tail.limit(falling, 0.0)
    return None if found is None else sign * found + 0.0


def continuous(problem: Problem, axes: Sequence[Axis], others: Mapping[str, float]) -> list[Candidate]:
    """Return the local minima over any number of continuous decisions, the best first."""
    if len(axes) > 1:
        space = Space(problem, axes, others)
        found = space.candidates()
        if found and (finer := space.finer(found[0])):
            again = Space(problem, finer, others).candidates()
            return again if again and again[0].cost < found[0].cost else found
        return found
    if axes:
        return Line(problem, axes[0], others).candidates()
    cost = float(problem.cost(others))
    return [Candidate(dict(others), cost)] if cost < math.inf and problem.feasible(others) else []
