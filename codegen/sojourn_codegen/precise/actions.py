"""Reference methods for the matrix nodes, in ball arithmetic."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_poly

from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.nodes import Span
from sojourn_codegen.precise import balls
from sojourn_codegen.precise.balls import INFINITY, NAN, ONE, ZERO
from sojourn_codegen.precise.effort import Effort
from sojourn_codegen.precision import working_precision

Entries = Sequence[tuple[int, int, arb]]
Vector = Sequence[arb]

#: The most steps in one solution of a differential equation.
MAX_STEPS = 20_000


def _dot(a: Vector, b: Vector) -> arb:
    return sum((x * y for x, y in zip(a, b, strict=True)), ZERO)


def _generator(entries: Entries, weights: Vector) -> arb_mat:
    """Return Q with one more column, through which a last component gathers the weighted time."""
    size = len(weights)
    matrix = arb_mat(size + 1, size + 1)
    for i, j, rate in entries:
        matrix[i, j] += rate
        matrix[i, i] -= rate
    for i, weight in enumerate(weights):
        matrix[i, size] = weight
    return matrix


def _read(row: Vector, weights: Vector, time: arb, span: Span) -> arb:
    if span == Span.POINT or (span == Span.MEAN and (time.is_zero() or not time.is_finite())):
        return _dot(row[:-1], weights)
    return row[-1] / time if span == Span.MEAN else row[-1]


def exp_action(
    entries: Entries, start: Vector, weights: Vector, time: arb, span: Span, effort: Effort
) -> arb:
    """Return the value of an `ExpAction`."""
    if not (all(rate.is_finite() for _, _, rate in entries) and (time.is_finite() or time > 0)):
        return NAN
    effort.checkpoint()
    if not time.is_finite():
        return _limit(entries, start, weights, span)
    row = arb_mat([[*start, ZERO]]) * (_generator(entries, weights) * time).exp()
    return _read(row.entries(), weights, time, span)


def _limit(entries: Entries, start: Vector, weights: Vector, span: Span) -> arb:
    """Return the value at infinite time, from the time spent in passing and in each closed class."""
    if any(rate.contains(0) and balls.compare(rate, ZERO) is None for _, _, rate in entries):
        return NAN
    entries = [entry for entry in entries if not entry[2].contains(0)]
    reach = np.eye(len(start), dtype=bool)
    for i, j, _ in entries:
        reach[i, j] = True
    for k in range(len(start)):
        reach |= reach[:, k, None] & reach[k]
    live = np.flatnonzero(reach[[not p.is_zero() for p in start]].any(0)).tolist()
    passing = [i for i in live if (reach[i] & ~reach[:, i]).any()]
    stays = _stays(entries, passing, start)
    arrived = list(start)
    for i, j, rate in entries:
        arrived[j] += stays.get(i, ZERO) * rate
    level, lasting = ZERO, False
    for members in dict.fromkeys(tuple(np.flatnonzero(reach[i]).tolist()) for i in live if i not in stays):
        if not all(weights[i].is_zero() for i in members):
            # The time in each state for each unit of time in the first.
            inflow = [
                sum((r for i, j, r in entries if (i, j) == (members[0], k)), ZERO) for k in range(len(start))
            ]
            times = {members[0]: ONE, **_stays(entries, members[1:], inflow)}
            mean = sum((time * weights[i] for i, time in times.items()), ZERO) / sum(times.values(), ZERO)
            level, lasting = level + mean * sum((arrived[i] for i in members), ZERO), True
    if span != Span.INTEGRAL:
        return level
    if lasting:
        return INFINITY if level > 0 else -INFINITY if level < 0 else NAN
    return sum((time * weights[i] for i, time in stays.items()), ZERO)


def _stays(entries: Entries, states: Sequence[int], inflow: Vector) -> dict[int, arb]:
    """Return the mean time in each of the states before the chain leaves them."""
    place = {state: k for k, state in enumerate(states)}
    system = arb_mat(len(states), len(states))
    for i, j, rate in entries:
        if i in place:
            system[place[i], place[i]] += rate
            if j in place:
                system[place[j], place[i]] -= rate
    times = system.solve(arb_mat(len(states), 1, [inflow[i] for i in states]), nonstop=True)
    return dict(zip(states, times.entries(), strict=True))


def power_action(entries: Entries, start: Vector, weights: Vector, count: arb, summed: bool) -> arb:
    """Return the value of a `PowerAction`."""
    whole = count.unique_fmpz() if count.is_finite() else None
    if whole is None or whole < 0:
        return NAN
    size = len(start)
    matrix = arb_mat(size + 1, size + 1)
    for i, j, value in entries:
        matrix[i, j] += value
    for i, weight in enumerate([*weights, ONE]):
        matrix[i, size] = weight
    row = arb_mat([[*start, ZERO]])
    for bit in reversed(bin(int(whole))[2:]):
        row = row * matrix if bit == "1" else row
        matrix = matrix * matrix
    return _read(row.entries(), weights, count, Span.INTEGRAL if summed else Span.POINT)


@functools.lru_cache(maxsize=16)
def _radau(stages: int, precision: int) -> tuple[list[arb], list[list[arb]]]:
    """Return the nodes of Radau's collocation method and the inverse of its matrix."""
    polynomial = fmpq_poly.legendre_p(stages) - fmpq_poly.legendre_p(stages - 1)
    with working_precision(ball_bits=2 * precision):
        nodes = sorted(((z.real + 1) / 2 for z, _ in polynomial.complex_roots()), key=arb.mid)
        powers = arb_mat([[c**k for k in range(1, stages + 1)] for c in nodes])
        slopes = arb_mat([[k * c ** (k - 1) for k in range(1, stages + 1)] for c in nodes])
        return [c.mid() for c in nodes], (slopes * powers.inv()).mid().tolist()


class _Kolmogorov:
    """Follows p' = p Q(t) with adaptive steps of a method that is stable however stiff Q is."""

    def __init__(
        self, rates: Callable[[arb], Entries], start: Vector, weights: Vector, effort: Effort
    ) -> None:
        self.rates, self.weights, self.effort = rates, weights, effort
        self.nodes, slopes = _radau(min(max(effort.bits // 8, 6), 24), ctx.prec)
        # The last node is kept just inside its step, at whose end a rate may jump.
        self.nodes = [*self.nodes[:-1], (1 - effort.tolerance / 4096).mid()]
        size, stages = len(weights), len(self.nodes)
        self.derivative = arb_mat(size * stages, size * stages)
        for a, b, i in itertools.product(range(stages), range(stages), range(size)):
            self.derivative[a * size + i, b * size + i] = slopes[a][b]
        last = arb_mat([[int(a == stages - 1)] for a in range(stages)])
        self.quadrature = arb_mat(slopes).transpose().solve(last, algorithm="approx").entries()
        self.row, self.time, self.error = [*start, ZERO], ZERO, ZERO
        self.width, self.steps = INFINITY, 0

    def _step(self, row: Vector, time: arb, width: arb) -> list[arb]:
        size, stages = len(self.weights), len(self.nodes)
        self.effort.spend(stages * size)
        system, known = arb_mat(self.derivative), arb_mat(size * stages, 1)
        for a, node in enumerate(self.nodes):
            # The unknowns are the changes from `row`, so that small ones keep their digits.
            for i, j, rate in self.rates(time + node * width):
                if rate < 0 or not rate.is_finite():
                    raise UndefinedValue(
                        f"A rate is negative or has no value at time {float(time + node * width):g}."
                    )
                flow = rate * width
                system[a * size + j, a * size + i] -= flow
                system[a * size + i, a * size + i] += flow
                known[a * size + j, 0] += flow * row[i]
                known[a * size + i, 0] -= flow * row[i]
        changes = system.solve(known, algorithm="approx").entries()
        states = [[row[i] + changes[a * size + i] for i in range(size)] for a in range(stages)]
        gathered = _dot([_dot(state, self.weights) for state in states], self.quadrature) * width
        return [x.mid() for x in (*states[-1], row[-1] + gathered)]

    def advance(self, end: arb) -> None:
        end, order = end.mid(), 2 * len(self.nodes)
        while self.time < end:
            self.steps += 1
            if self.steps > MAX_STEPS:
                raise UndefinedValue(f"The Kolmogorov equations need more than {MAX_STEPS:,} steps.")
            last = not self.width < end - self.time
            width = (end - self.time).mid() if last else self.width
            whole = self._step(self.row, self.time, width)
            halves = self._step(self._step(self.row, self.time, width / 2), self.time + width / 2, width / 2)
            gap = sum((abs(a - b) for a, b in zip(whole[:-1], halves, strict=False)), ZERO).mid()
            excess = (gap * 256 / self.effort.tolerance).mid()
            if excess > 1:
                # At a singular start the order is far below the method's own.
                shrink = excess ** (-ONE / (2 if self.time.is_zero() else order))
                self.width = (width * min(shrink.mid(), arb(0.5))).mid()
                continue
            self.row, self.error = halves, self.error + gap
            self.time = end if last else (self.time + width).mid()
            growth = min((0.85 * excess ** (-ONE / order)).mid(), arb(8)) if excess > 0 else arb(8)
            self.width = self.width if last else (width * growth).mid()

    def value(self, span: Span) -> arb:
        scale = sum(map(abs, self.weights), ZERO) * (self.time if span == Span.INTEGRAL else ONE)
        return balls.blur(_read(self.row, self.weights, self.time, span), self.error * scale)


def ode_action(
    rates: Callable[[arb], Entries],
    start: Vector,
    weights: Vector,
    time: arb,
    span: Span,
    points: Vector,
    effort: Effort,
) -> arb:
    """Return the value of an `OdeAction`, whose rates are smooth between the `points`."""
    if not (time > 0 or time.is_zero()):
        return NAN
    solution = _Kolmogorov(rates, start, weights, effort)
    for point in sorted((p for p in points if 0 < p < time), key=arb.mid):
        solution.advance(point)
    if time.is_finite():
        solution.advance(time)
        return solution.value(span)
    return _settle(solution, span == Span.INTEGRAL)


def _settle(solution: _Kolmogorov, gathered: bool) -> arb:
    """Follow the solution over ever longer times until it no longer changes."""

    def busy(exponent: int) -> bool:
        time = balls.power_of_two(exponent)
        return sum((rate for _, _, rate in solution.rates(time)), ZERO) * time > 1

    first = next(filter(busy, range(-256, 257, 4)), 0)
    span = Span.INTEGRAL if gathered else Span.POINT
    calm, before, value = 0, list(solution.row), ZERO
    for exponent in itertools.islice(itertools.count(first), 400):
        if balls.power_of_two(exponent) <= solution.time:
            continue
        solution.advance(balls.power_of_two(exponent))
        moved = [abs(a - b) for a, b in zip(solution.row, before, strict=True)]
        still = sum(moved[:-1], ZERO) < solution.effort.tolerance * 16
        before = solution.row
        if still and gathered and not moved[-1] <= abs(before[-1]) * solution.effort.tolerance * 16:
            level = _dot(before[:-1], solution.weights)
            if abs(level) > solution.effort.tolerance.sqrt():
                return INFINITY if level > 0 else -INFINITY
            still = False
        calm = calm + 1 if still else 0
        value = solution.value(span) if calm <= 1 else value
        if calm == 4:
            return value
    raise UndefinedValue("The solution of the Kolmogorov equations does not settle as time goes on.")
