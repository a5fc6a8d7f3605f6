"""Integrands that rise again far out, after double precision has seen them underflow to zero.

The mean of exp(X/10) under a lognormal law is infinite, yet quadrature in doubles settles on a number.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import sympy

from sojourn.core.deadline import checkpoint
from sojourn_codegen.formula import Formula

_FAR = (sympy.Float("1e150", 30), sympy.Float("1e300", 30))
_SAMPLED = 5
"""The rows that are tried first. The others are tried only if one of these is suspect."""


def with_rising_tail(
    formula: Formula, rows: np.ndarray, exact: Callable[[int], Mapping[str, sympy.Expr]]
) -> np.ndarray:
    """Return the rows at which an elementary integrand grows towards an infinite end of its range."""
    tails = _tails(formula)
    if not tails or not len(rows):
        return rows[:0]

    def rises(row: int) -> bool:
        checkpoint()
        given = exact(row)
        point = {x: given[x.name] for x in formula.free_symbols}
        for name, part in formula.where:
            if _is_elementary(part):
                point[name] = part.xreplace(point)
        return any(_rises(integrand.xreplace(point), x) for integrand, x in tails)

    sample = np.unique(rows[np.linspace(0, len(rows) - 1, _SAMPLED).astype(int)])
    if not any(map(rises, sample.tolist())):
        return rows[:0]
    return rows[[rises(row) for row in rows.tolist()]]


def _tails(formula: Formula) -> list[tuple[sympy.Expr, sympy.Symbol]]:
    """Return the integrands with an exponent that may rise, each turned so that its open end is at +oo."""
    found = []
    for part in (formula.expr, *dict(formula.where).values()):
        for node in part.atoms(sympy.Integral):
            integrand, (x, *ends) = node.function, node.limits[0]
            if not _is_elementary(integrand):
                continue
            exponents = _exponents(integrand, x)
            # A tower of exponentials is too large to work out so far away.
            if exponents and not any(_exponents(exponent, x) for exponent in exponents):
                signs = [sign for sign in (1, -1) if sign * sympy.oo in ends]
                found += [(integrand.xreplace({x: sign * x}), x) for sign in signs]
    return found


def _exponents(expr: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    return [power.exp for power in expr.atoms(sympy.exp, sympy.Pow) if power.exp.has(x)]


def _is_elementary(expr: sympy.Basic) -> bool:
    kinds = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log)
    return all(node.is_Atom or isinstance(node, kinds) for node in sympy.preorder_traversal(expr))


def _rises(integrand: sympy.Expr, x: sympy.Symbol) -> bool:
    if integrand.free_symbols != {x}:
        return False
    near, far = (abs(integrand.xreplace({x: place}).evalf()) for place in _FAR)
    return bool(near.is_Float and far.is_Float and far > near > _FAR[1])
