"""The quantiles and the renewal function of a law."""

from __future__ import annotations

import sympy
from sympy import Piecewise, log, oo
from sympy.core.relational import Relational

from sojourn.core.errors import InputError
from sojourn.core.laws.base import Law
from sojourn.core.laws.custom import Hazard, Written, fresh
from sojourn.core.laws.discrete import Discrete, Geometric, Poisson
from sojourn.core.laws.families import Constant, Exponential, Normal, Uniform, Weibull
from sojourn.core.spec import expressions
from sojourn.core.totals import sealed, total
from sojourn_codegen.renewal import RenewalFunction
from sojourn_codegen.special import log1p

_SCORE = 39
"""A normal quantile is within so many deviations, for every probability that a float can hold."""
_TIE = sympy.Rational(1, 10**13)
"""A step of a discrete law that is short of the probability by only this share reaches it."""


def quantile(law: Law, p: sympy.Expr) -> sympy.Expr:
    """Return the least x at which the distribution function reaches p.

    Where no formula inverts the law, x is the length of the range in which the function is below p.
    """
    if p.is_number and not (p.is_positive and (1 - p).is_positive):
        raise InputError(
            f"there is no quantile at {p}.", "Give a probability above 0 and below 1.", law.place
        )
    value = _inverse(law, p)
    return value if p.is_number else Piecewise((value, (p > 0) & (p < 1)))


def is_searched(expr: sympy.Basic) -> bool:
    """Return whether a formula holds a search, such as that for a quantile, which SymPy cannot evaluate."""
    for node in expr.atoms(sympy.Integral, sympy.Sum):
        for test in node.function.atoms(Relational):
            if not test.has(*node.variables):
                continue
            plain = all(side.is_polynomial(*node.variables) for side in test.args)
            if test.has(sympy.Sum) or (isinstance(node, sympy.Integral) and not plain):
                return True
    return False


def _inverse(law: Law, p: sympy.Expr) -> sympy.Expr:
    level, u = -log(1 - p) if p.is_number else -log1p(-p), sympy.Dummy("u", real=True)
    if isinstance(law, Constant):
        return law.value
    if isinstance(law, Exponential):
        return level / law.rate
    if isinstance(law, Weibull):
        return law.scale * level ** (1 / law.shape)
    if isinstance(law, Uniform):
        return law.low + p * (law.high - law.low)
    if isinstance(law, Geometric):
        trials = sympy.S.One if law.p == 1 else sympy.ceiling((1 - _TIE) * log1p(-p) / log1p(-law.p))
        return Piecewise((trials, law.p < 1), (1, True))
    if isinstance(law, Discrete):
        return _whole(law, p - _TIE * p * (1 - p), u)
    if isinstance(law, Normal):
        standard, zero = Normal(sympy.S.Zero, sympy.S.One), sympy.S.Zero
        above, below = (_beyond(standard.sf(u), x) for x in (1 - p, p))
        score = (
            zero
            if p == sympy.S.Half
            else total(sympy.Integral, above - below, u, zero, sympy.Integer(_SCORE))
        )
        return law.mu + law.sigma * score
    if isinstance(law, Written) and _has_plain_hazard(law, u):
        # Its distribution function is 1 less something, which has no digits left where p is small.
        short = Piecewise((1, sealed(law.cumulative_hazard(u, age=True)) < level), (0, True))
    else:
        short = _short(law.cdf(u, age=True), law.sf(u, age=True), p)
    return total(sympy.Integral, short, u, sympy.S.Zero, oo)


def _has_plain_hazard(law: Written, u: sympy.Symbol) -> bool:
    """Return whether the cumulative hazard is known by itself, and not as the logarithm of what may be 0."""
    if isinstance(law, Hazard):
        return True
    known = law.cumulative_hazard(u, age=True)
    return not known.has(oo, sympy.zoo, sympy.nan, log1p) and not any(x.has(u) for x in known.atoms(log))


def _short(below: sympy.Expr, above: sympy.Expr, p: sympy.Expr) -> sympy.Expr:
    """Return 1 where the probability `below` is short of p, as told by the tail that keeps its digits."""
    early = Piecewise((1, sympy.Lt(*_sides(sealed(below), p))), (0, True))
    return Piecewise((early, 2 * p < 1), (_beyond(sealed(above), 1 - p), True))


def _beyond(tail: sympy.Expr, level: sympy.Expr) -> sympy.Expr:
    """Return 1 where a tail is above a positive level, and else 0."""
    return Piecewise((1, sympy.Gt(*_sides(tail, level))), (0, True))


def _sides(tail: sympy.Expr, level: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the sides of a comparison with a positive level, in a form that SymPy leaves alone.

    It would turn `tail > 1 - p` into `p > 1 - tail`, which rounds a small tail away. With some other sums it
    swaps the sides without end.
    """
    return (tail / level, sympy.S.One) if level.is_Add else (tail, level)


def _whole(law: Discrete, p: sympy.Expr, k: sympy.Symbol) -> sympy.Expr:
    level = -log1p(-p)
    low, high = sympy.S.Zero, law.end() - 1
    if isinstance(law, Poisson):
        # Bernstein's inequality bounds the search on both sides.
        below, above = (sympy.sqrt(2 * law.average * x) for x in (-log(p), level))
        low, high = sympy.Max(0, sympy.floor(law.average - below)), sympy.ceiling(law.average + above + level)
    return low + total(sympy.Sum, _short(law.up_to(k), law.above(k), p), k, low, high)


def renewals(law: Law, x: sympy.Expr) -> sympy.Expr:
    """Return the expected number of renewals up to the time x."""
    law, x = law.as_time(), x if x.is_nonnegative else sympy.Max(x, 0)
    if isinstance(law, Exponential):
        return law.rate * x
    if isinstance(law, Constant):
        return sympy.floor(x / law.value)
    u = fresh("u", x, *expressions(law))
    return RenewalFunction(law.cdf(u), u, x)
