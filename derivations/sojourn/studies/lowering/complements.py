"""One minus a product of probabilities, as a sum that does not cancel."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from sojourn.core.measure import Measure, View
from sojourn.core.query import Value, altered
from sojourn.core.totals import with_parts

_MOST_FACTORS = 32


def complement(node: sympy.Basic, measures: Mapping[str, Measure]) -> Value | None:
    """Return the term that is one minus this one, if the model has it."""
    if not isinstance(node, Value) or node.term.view not in (View.POINT, View.MEAN, View.STEADY):
        return None
    other = getattr(measures.get(node.term.name), "complement", None)
    return altered(node, name=other) if other in measures else None


def telescoped(expr: sympy.Expr, measures: Mapping[str, Measure]) -> sympy.Expr:
    """Return an expression with each 1 - X*Y as (1 - X) + X*(1 - Y), in the model's own complements.

    As written, the reliability of copies in parallel ends in rounding noise, which has no finite integral.
    """
    if isinstance(expr, Value) or not expr.has(Value):
        return expr
    parts = [telescoped(part, measures) for part in expr.args]
    if any(new is not old for new, old in zip(parts, expr.args, strict=True)):
        expr = with_parts(expr, parts)
    if not expr.is_Add:
        return expr
    constant, rest = expr.as_coeff_Add()
    for part in sympy.Add.make_args(rest):
        factor, product = part.as_coeff_Mul()
        if factor == -constant and (found := _one_minus(product, measures)) is not None:
            return rest - part + constant * found
    return expr


def is_complement(expr: sympy.Expr, measures: Mapping[str, Measure]) -> bool:
    """Return whether this is a multiple of one minus a product of probabilities."""
    constant, rest = expr.as_coeff_Add()
    factor, product = rest.as_coeff_Mul()
    return bool(factor == -constant) and _one_minus(product, measures) is not None


def _one_minus(product: sympy.Expr, measures: Mapping[str, Measure]) -> sympy.Expr | None:
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    if (
        not all(k.is_Integer and k > 0 for _, k in powers)
        or not 1 < sum(k for _, k in powers) <= _MOST_FACTORS
    ):
        return None
    found = sympy.S.Zero
    for base, k in powers:
        if (other := complement(base, measures)) is None:
            return None
        found = other * sympy.Add(*(base**j for j in range(k))) + base**k * found
    return found
