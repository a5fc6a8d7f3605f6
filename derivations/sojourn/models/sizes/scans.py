"""The quantities of a ladder as recurrences in which nothing is subtracted, for one loop over its states."""

from __future__ import annotations

import sympy
from sympy.core.relational import Relational

from sojourn.algebra.sizes.facts import line
from sojourn.core.symbols import t
from sojourn.models.sizes.ladder import ONE, ZERO, Ladder, where
from sojourn.models.sizes.sized import no_general_form
from sojourn.models.sizes.sums import linear_rates
from sojourn_codegen.scan import Scan
from sojourn_codegen.special import exprel

Links = dict[tuple[int, int], sympy.Expr | int]
_LEFT, _ENDED, _ABOVE, _BELOW = range(4)


def share(own: Ladder, above: sympy.Expr, below: sympy.Expr) -> sympy.Expr:
    """Return the ratio of the long-run averages of two weights, where the top may be left."""
    top, kill = own.top, own.on(own.kill, 0, own.top - 1)
    if kill == 0:
        return _eliminated(own, top, ZERO, above, below, [1, 0, 0, 0])
    if own.at(own.fall, top) != 0:
        raise no_general_form("a step back from the state to which a jump leads makes a continued fraction")
    # A jump is a return by way of the top, whose earnings it brings with it.
    kill, back = where(own.j < top, kill), own.at(own.reset, top)
    above, below = (x * back + kill * own.at(x, top) for x in (above, below))
    return _eliminated(own, top, kill, above, below, [1, 0, 0, 0])


def surely(own: Ladder, last: sympy.Expr) -> sympy.Expr:
    """Return 1, or no value if a rate of zero may hold the process in the states up to `last` for good."""
    onward = own.on(own.rise + own.kill, 0, last)
    return Scan.of({(0, 0): onward, (1, 1): onward}, [1, 1], (own.j, 0, last), 0, 1)


def until_failure(own: Ladder, weight: sympy.Expr) -> sympy.Expr:
    """Return the expected total of a weight up to the first failure."""
    if own.start == 0:
        return _eliminated(own, own.last, own.kill, weight, own.kill, [1, 1, 0, 1])
    if own.on(own.reset, 1, own.last) != 0 or own.on(own.kill, 0, own.last) != 0:
        raise no_general_form("a model with jumps must start at the end of its range")
    # The total from each state to the next follows from the one before, and counts from the start on.
    rise = _rate(own, own.rise, own.last)
    step = [own.on(weight, 0, own.last) / rise, _rate(own, own.fall, own.last) / rise]
    links: Links = {(0, 0): 1, (2, 2): 1}
    for column, factor in enumerate(step):
        links |= {(1, column): factor, (2, column): where(own.j >= own.start) * factor}
    return Scan.of(links, [1, 0, 0], (own.j, 0, own.last), 2, 0)


def _eliminated(
    own: Ladder, last: sympy.Expr, kill: sympy.Expr, above: sympy.Expr, below: sympy.Expr, start: list[int]
) -> sympy.Expr:
    """Return the ratio of what two weights gather from state 0 until a return to it, or a failure.

    The states are eliminated from `last` down. A stay in state j and above ends by a step back or by a jump.
    Over the common denominator _LEFT, _ENDED is the chance of the jump, and the others are what is gathered.
    """
    rise, fall, jump = (_rate(own, x, last) for x in (own.rise, own.fall, own.reset + kill))
    links: Links = {(_LEFT, _LEFT): fall + jump, (_LEFT, _ENDED): rise}
    for row, value in ((_ENDED, jump), (_ABOVE, above), (_BELOW, below)):
        links |= {(row, _LEFT): own.on(value, 0, last), (row, row): rise}
    downward = {place: _one_sided(sympy.S(x)).xreplace({own.j: last - own.i}) for place, x in links.items()}
    return Scan.of(downward, start, (own.i, 0, last), _ABOVE, _BELOW)


def _one_sided(expr: sympy.Expr) -> sympy.Expr:
    """Return a formula in which whole numbers are compared with a constant.

    Given sums on both sides, as in n - i <= n - k, SymPy may turn a case around for ever.
    """
    whole = (x for x in expr.atoms(Relational) if x.lhs.is_integer and x.rhs.is_integer)
    return expr.xreplace({x: x.func(sympy.expand_mul(x.lhs - x.rhs), 0) for x in whole})


def at_time(
    own: Ladder, weight: sympy.Expr, last: sympy.Expr, time: sympy.Expr = t, over: sympy.Expr | None = None
) -> sympy.Expr:
    """Return the expected weight at a time in the states up to `last`, or its ratio to that of `over`."""
    rise, leave, slope = linear_rates(own, last)
    j, shrinks = own.j, sympy.Max(-slope, 0)
    # Each term is held without the factor exp(-t * least rate of leaving), which may underflow.
    decay, spread = sympy.exp(-shrinks * time), time * exprel(-abs(slope) * time)
    links: Links = {(0, 0): _rate(own, rise, last) * spread / (j + 1), (1, 1): decay}
    links[1, 0] = own.on(weight, 0, last)
    if over is not None:
        return Scan.of(links | {(2, 0): over, (2, 2): decay}, [1, 0, 0], (j, 0, last), 1, 2)
    least = own.at(leave, last) if shrinks == -slope else own.at(leave, 0) - shrinks * last
    return Scan.of(links | {(2, 2): ONE}, [1, 0, 1], (j, 0, last), 1, 2, -least * time)


def _rate(own: Ladder, rate: sympy.Expr, last: sympy.Expr) -> sympy.Expr:
    """Return a rate, with no value where it is negative unless the requirements on its ends rule that out."""
    rate = own.on(rate, 0, last)
    if line(rate, own.j) or own.facts.within(own.j, 0, own.top).is_nonnegative(rate):
        return rate
    return sympy.Piecewise((rate, rate >= 0), (sympy.nan, True))
