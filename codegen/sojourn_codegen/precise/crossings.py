"""Where a function changes its sign, found by sampling, for conditions that cannot be solved."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from flint import arb

from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.precise import balls
from sojourn_codegen.precise.balls import ZERO
from sojourn_codegen.precise.effort import Effort
from sojourn_codegen.precise.quadrature import Function

#: The most changes of one condition within the range of an integral.
MAX_CROSSINGS = 200
_STEPS, _GROWTH, _NEAREST, _FARTHEST = 256, 1 / 8, 1e-12, 1e15
_LEAST = arb(1e-300)


def crossings(gap: Function, low: arb, high: arb, effort: Effort) -> list[arb]:
    """Return the places between the ends at which `gap` changes its sign, in narrow dips too."""
    if not low.is_finite():
        if high.is_finite():
            return crossings(gap, high, low, effort)
        infinite = balls.is_infinite(low) and balls.is_infinite(high)
        return [x for end in (low, high) if infinite for x in crossings(gap, ZERO, end, effort)]

    def height(x: arb) -> arb:
        effort.spend()
        return balls.real(gap(x))

    samples = [(x, y) for x in _grid(low, high) if (y := height(x)) > 0 or y < 0]
    if low.is_zero() and samples:
        with suppress(UndefinedValue):
            least = _LEAST if high > 0 else -_LEAST
            if (first := height(least)) * samples[0][1] < 0:
                samples.insert(0, (least, first))
    found = []
    for k, ((a, left), (b, right)) in enumerate(pairwise(samples)):
        if left * right < 0:
            found.append(_bisect(height, a, b, effort))
        elif k + 2 < len(samples) and (after := samples[k + 2][1]) * right > 0:
            # A parabola through the three can reach zero only if the middle one is low enough.
            sizes = [abs(y).mid() for y in (left, right, after)]
            if sizes[1] == min(sizes) and 2 * sizes[1] < max(sizes):
                c = samples[k + 2][0]
                if (bottom := _dip(height, a, c, 1 if right > 0 else -1)) is not None:
                    found += [_bisect(height, a, bottom, effort), _bisect(height, bottom, c, effort)]
        if len(found) > MAX_CROSSINGS:
            raise UndefinedValue(
                f"A condition changes more than {MAX_CROSSINGS} times within an integral. Split the range."
            )
    return found


def _grid(origin: arb, end: arb) -> Iterator[arb]:
    """Yield points from `origin` on, close together at first, as time scales may be far apart."""
    if not (end > origin or end < origin):
        return
    width = float(abs(end - origin)) if end.is_finite() else _FARTHEST
    distance = _NEAREST * (width if end.is_finite() else 1)
    while distance < width:
        yield (origin + distance * (1 if end > origin else -1)).mid()
        distance += min(distance * _GROWTH, width / _STEPS)
    if end.is_finite():
        yield (end + (origin - end) * _NEAREST).mid()


def _bisect(height: Function, a: arb, b: arb, effort: Effort) -> arb:
    first = height(a)
    for _ in range(effort.bits + 18):
        middle = (a * (b / a).sqrt() if b / a > 4 else (a + b) / 2).mid()
        side = height(middle) * first
        if not (side > 0 or side < 0):
            return middle
        a, b = (middle, b) if side > 0 else (a, middle)
    return ((a + b) / 2).mid()


def _dip(height: Function, a: arb, b: arb, sign: int) -> arb | None:
    """Return a point at which a function with one turn between a and b has left its sign, if it does."""
    for _ in range(60):
        x, y = ((2 * a + b) / 3).mid(), ((a + 2 * b) / 3).mid()
        left, right = sign * height(x), sign * height(y)
        if left < 0 or right < 0:
            return x if left < 0 else y
        a, b = (a, y) if left.mid() < right.mid() else (x, b)
    return None
