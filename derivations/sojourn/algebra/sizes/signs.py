"""Whether a formula in the sizes can vanish: by its form, and by its values at a few sizes."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice, product

import sympy
from sympy import Integral, Product, Sum

from sojourn.algebra.sizes.facts import Facts
from sojourn.core.deadline import checkpoint
from sojourn_codegen import precise
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula
from sojourn_codegen.landmarks import innermost_last

_TRIED, _MOST_SIZES = (8, 5, 3, 2), 6


def sign(expr: sympy.Expr, facts: Facts) -> int:
    """Return 1 if a formula is negative at no size, -1 if it is positive at none, and 0 if that is open.

    A part without whole numbers has the sign that it has at one ordinary point. So terms of one sign
    cancel at no size, except at special values of the other symbols.

    Examples
    --------
    >>> n, c = sympy.Symbol("n", integer=True, nonnegative=True), sympy.Symbol("c")
    >>> sign((1 - c) * n + 2, Facts()), sign(n - 25, Facts()), sign(25 - n, Facts((n - 30,)))
    (1, 0, -1)
    """
    if isinstance(expr, Sum | Product | Integral):
        body, (i, low, high) = innermost_last(expr)
        own = sign(body, facts if isinstance(expr, Integral) else facts.within(i, low, high))
        return 0 if own < 0 and isinstance(expr, Product) else own
    if not any(x.is_integer for x in expr.free_symbols) and not expr.has(Sum, Product, Integral):
        value = expr.xreplace(_ordinary(expr))
        return 1 if value.is_extended_nonnegative else -1 if value.is_extended_negative else 0
    if expr.is_Mul:
        return int(sympy.Mul(*(sign(x, facts) for x in expr.args)))
    if expr.is_Pow:
        own = sign(expr.base, facts)
        return 1 if own > 0 or expr.exp.is_even else own if expr.exp.is_odd else 0
    if isinstance(expr, sympy.factorial | sympy.harmonic | sympy.exp | sympy.Abs):
        return 1
    if isinstance(expr, sympy.binomial | sympy.floor | sympy.ceiling) and sign(expr.args[0], facts) > 0:
        return 1
    if expr.is_Add or isinstance(expr, sympy.Min | sympy.Max | sympy.Piecewise):
        parts = [facts.settle(pair.expr) for pair in expr.args] if expr.is_Piecewise else expr.args
        signs = {sign(x, facts) for x in parts if x != 0}
        if signs in ({1}, {-1}) or (isinstance(expr, sympy.Max) and (1 in signs or 0 in parts)):
            return 1 if isinstance(expr, sympy.Max) and 0 in parts else max(signs)
    if all(x.is_integer for x in expr.free_symbols) and not expr.has(Sum, Product):
        return 1 if facts.shows(expr) else -1 if facts.shows(-expr) else 0
    return 1 if expr.is_nonnegative else 0


def cancels(expr: sympy.Expr, facts: Facts) -> bool:
    """Return whether a formula is zero at each of some sizes that the facts allow, and there are such."""
    sizes = sorted((x for x in expr.free_symbols if x.is_integer), key=str)
    points = (
        dict(zip(sizes, map(sympy.Integer, x), strict=True)) for x in product(_TRIED, repeat=len(sizes))
    )
    allowed = (x for x in points if Facts(tuple(gap.xreplace(x) for gap in facts.gaps)).are_possible)
    zeros = 0
    for point in islice(allowed, _MOST_SIZES):
        with suppress(CodegenError):
            values = [
                precise.evaluate(Formula(term), _ordinary(expr) | point, 20, checkpoint=checkpoint)
                for term in sympy.Add.make_args(expr)
            ]
            if abs(sum(values)) > 1e-13 * max(map(abs, values)):
                return False
            zeros += 1
    return zeros > 0


def _ordinary(expr: sympy.Expr) -> dict[sympy.Symbol, sympy.Expr]:
    """Return a value below one for each real symbol, which depends on its name alone."""
    return {
        x: sympy.Rational(1000 + int.from_bytes(x.name.encode()) * 389 % 1009, 7919)
        for x in expr.free_symbols
        if not x.is_integer
    }
