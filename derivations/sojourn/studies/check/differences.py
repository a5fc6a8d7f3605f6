"""Derivatives and leading terms, from differences."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache

from flint import arb, ctx, fmpq, fmpq_mat

from sojourn.studies.check.estimate import OverBudget, Undecided
from sojourn.studies.check.numbers import ZERO, Function, Number, ball, middle, power, size, tenth, widened

_ACCURACY = 5
"""The power of the step at which the error of a difference falls."""
_ATTEMPTS = 14
_DEEP = (56, 150, 500)
"""The halvings of the small parameters after which a first power is confirmed."""


def digits_for(digits: float, order: int) -> float:
    """Return the digits that values need, for their derivative to have `digits`."""
    return min(digits * (1 + order / _ACCURACY) + 2, ctx.prec / 5)


@cache
def _weights(order: int, first: int, count: int) -> list[fmpq]:
    """Return the weights that give a Taylor coefficient at 0 from values at `first`, `first` + 1, ..."""
    inverse = fmpq_mat([[(first + j) ** k for k in range(count)] for j in range(count)]).inv()
    return [inverse[order, j] for j in range(count)]


def coefficient(
    f: Function, order: int, scale: fmpq, digits: float, *, reach: fmpq | None = None, first: int = 0
) -> arb:
    """Return the Taylor coefficient of `f` at 0, from its values at even steps.

    `scale` is a guess at the distance over which `f` changes, and `reach` is how far it is smooth. The
    first value is taken `first` steps from 0: 1 leaves 0 itself out, and a negative number looks left too.
    """
    count = order + _ACCURACY + 1
    weights, coarser = _weights(order, first, count), _weights(order, first, count - 1)
    known = ball(f(min(scale, reach or scale) / 2**20 if first > 0 else ZERO))
    good = min(max(known.rel_accuracy_bits(), 24), 3.33 * digits_for(digits, order) + 20)
    longest = (reach or 4 * scale) / (count + 1)
    step = min(middle(scale, 4) / 2 ** int(good / (order + _ACCURACY) + 2), middle(longest, 4))
    found, shrunk = None, False
    for _ in range(_ATTEMPTS):
        values = [ball(f(step * (first + j))) for j in reversed(range(count))][::-1]
        fine, coarse = (
            sum(x * w for x, w in zip(values, rule, strict=False)) / step**order
            for rule in (weights, coarser)
        )
        error, noise = size(fine.mid() - coarse.mid()), fine.rad()
        wanted = tenth(digits) * size(fine)
        if error > wanted and error > noise:
            if found is not None:
                return found
            excess = float((error / max(noise, wanted.mid(), error / 10**12)).log()) / math.log(2)
            step, shrunk = step / 2 ** int(excess / _ACCURACY + 1.5), True
            continue
        if found is not None and not found.overlaps(widened(fine, 2 * error)):
            return found  # With the longer step, the two rules agree by chance.
        found = widened(fine, 2 * error)
        # A longer step loses fewer digits, but only where some are missing and none was too long.
        if shrunk or noise <= 1000 * wanted or error * 30 > noise or step * 8 > longest:
            return found
        step *= 8
    if found is None:
        raise Undecided("a derivative does not exist, or the check cannot find it.")
    return found


def leading(f: Function, terms: int, digits: float) -> Number:
    """Return the sum at 1 of the first `terms` terms, other than zero, of the expansion of `f` at 0."""
    start = _first_power(f)
    if start is None:
        return ZERO
    exponent, radius = start
    root = int(exponent.q)
    scale = middle(power(radius, fmpq(1, root)), 4)

    def rest(x: fmpq) -> Number:
        return ball(f(x**root)) / ball(power(x, exponent * root))

    found: list[arb] = []
    for order in range(root * (2 * terms + 1)):
        term = coefficient(rest, order, scale, digits, first=1)
        if not term.contains(0):
            found.append(widened(term, size(term) * tenth(digits + 1)))
        elif not found or not term.rad() * scale**order < size(found[0]) / 1000:
            raise Undecided("the independent solution has too few digits for these leading terms.")
        if len(found) == terms:
            return sum(found)
    # The expansion seems to end, and then its terms are the whole.
    if not ball(f(fmpq(1))).overlaps(sum(found)):
        raise Undecided("the check cannot find so many leading terms.")
    return sum(found)


def _first_power(f: Function) -> tuple[fmpq, fmpq] | None:
    """Return the power at which `f` starts, and how far it follows that. None stands for a zero."""
    last, zeros, tried = None, 0, {}
    for bits in (6, 8, 10, 12, 20, 30, 42, 56, 72, 90):
        x = fmpq(1, 2**bits)
        near, far = ball(f(x)), ball(f(2 * x))
        tried[x] = near
        zeros += near == 0 and far == 0
        slope = (far / near).log() / arb(2).log()
        if not slope.is_finite() or slope.rad() > 1e-3 or abs(slope) > 1000:
            last = None
            continue
        guess = Fraction(float(slope)).limit_denominator(12)
        exponent = fmpq(guess.numerator, guess.denominator)
        miss = size(slope - exponent)
        if last and last[0] == exponent and miss < 1e-3 and (miss < last[1] / 2 or miss <= 2 * slope.rad()):
            factor = near / ball(power(x, exponent))
            if any(_leaves_power(f, factor, exponent, deep) for deep in _DEEP if deep > bits):
                last = None
                continue
            seen, gap = (x, miss) if miss > 2 * slope.rad() else (last[2], last[1])
            # A high power leaves no trace in the slope, however soon it takes over.
            off = (u for u, y in tried.items() if abs(y / ball(power(u, exponent)) / factor - 1) > fmpq(1, 2))
            return exponent, min(middle(seen / (gap + slope.rad() + tenth(40)), 4), fmpq(2**10), *off)
        last = exponent, miss, x
    if zeros == 10:
        return None
    raise Undecided("it does not start as a power of the small parameters.")


def _leaves_power(f: Function, factor: arb, exponent: fmpq, bits: int) -> bool:
    """Return whether a part with a tiny coefficient has taken over from ``factor x^exponent`` at 2^-bits."""
    x = fmpq(1, 2**bits)
    try:
        near = ball(f(x))
        slope = (ball(f(2 * x)) / near).log() / arb(2).log()
    except OverBudget:
        raise
    except Undecided:
        return False
    moved = abs(near / ball(power(x, exponent)) / factor - 1) > fmpq(1, 20)
    return bool(slope.is_finite() and slope.rad() < 1e-3 and (slope < exponent - fmpq(1, 100) or moved))
