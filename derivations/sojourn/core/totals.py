"""Integrals and sums as users write them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar

import sympy

from sojourn.core.errors import LimitError
from sojourn.core.symbols import t
from sojourn_codegen.nodes import Node
from sojourn_codegen.renewal import RenewalFunction


class Sealed:
    """Hides the cases inside a node that binds a variable, such as an inner integral or sum.

    SymPy would lift them into an enclosing integral, out of the scope of the variable that they test. In a
    formula, a name of its own does the same for it.
    """

    plain: ClassVar[type]

    def has(self, *patterns: object) -> bool:
        return patterns != (sympy.Piecewise,) and sympy.Basic.has(self, *patterns)


class _AsWritten(Sealed):
    is_number = False  # Or SymPy would try to compare it.

    def __new__(cls, body: sympy.Expr, *limits: sympy.Tuple) -> sympy.Expr:
        node = sympy.Expr.__new__(cls, sympy.sympify(body), *(sympy.Tuple(*limit) for limit in limits))
        node.is_commutative = True
        return node


class _InnerIntegral(_AsWritten, sympy.Integral):
    plain = sympy.Integral


class _InnerSum(_AsWritten, sympy.Sum):
    plain = sympy.Sum


SEALED = {sympy.Integral: _InnerIntegral, sympy.Sum: _InnerSum}


def sealed(expr: sympy.Expr) -> sympy.Expr:
    """Return an expression whose integrals and sums keep their cases to themselves."""
    if not expr.has(sympy.Piecewise):
        return expr
    return expr.replace(lambda part: type(part) in SEALED, lambda part: SEALED[type(part)](*part.args))


def is_plain_number(part: sympy.Basic) -> bool:
    """Return whether this is an integral of which SymPy would work out the value, when it wants a sign."""
    return isinstance(part, sympy.Integral) and not part.free_symbols and not part.has(Node)


def undecided(expr: sympy.Expr) -> sympy.Expr:
    """Return an operand whose constant integrals SymPy leaves alone. Its quadrature knows no kinks."""
    if not isinstance(expr, sympy.Expr) or not expr.has(sympy.Integral):
        return expr
    return expr.replace(is_plain_number, lambda part: _InnerIntegral(*part.args))


def with_parts(node: sympy.Basic, parts: Iterable[sympy.Basic]) -> sympy.Expr:
    """Return a node with new arguments. If it is an integral or a sum, those inside it keep their cases."""
    first, *rest = parts
    return node.func(sealed(first) if isinstance(node, (*SEALED,)) else first, *rest)


def total(
    node: type, body: sympy.Expr, variable: sympy.Symbol, low: sympy.Expr, high: sympy.Expr
) -> sympy.Expr:
    """Return a `Sum` or an `Integral` over a new dummy, which knows its sign if the ends tell it."""
    kind = {"integer": True} if issubclass(node, sympy.Sum) else {"real": True}
    if low.is_extended_nonnegative and (issubclass(node, sympy.Sum) or high.is_extended_nonnegative):
        kind["nonnegative"] = True
    dummy = sympy.Dummy("u" if variable == t or variable.name == "_t" else variable.name, **kind)
    if body.has(sympy.Piecewise):
        if any(x.cdf.has(sympy.Piecewise) and x.cdf.has(variable) for x in body.atoms(RenewalFunction)):
            cause = f"{variable.name} runs through a range, and moves a kink of a renewal function's law."
            raise LimitError(cause, "Evaluate it on a grid of that parameter, and add up the table.")
        body = sealed(body)
        choices = [body] if _has_own_cases(body) else body.atoms(sympy.Piecewise)
        cases = (part for choice in choices for part in sympy.preorder_traversal(choice))
        if any(sympy.Basic.atoms(part, sympy.Piecewise) for part in cases if isinstance(part, Sealed)):
            node = SEALED.get(node, node)  # SymPy would never stop trying to lift them.
    return node(body.xreplace({variable: dummy}), (dummy, low, high))


def _has_own_cases(expr: sympy.Basic) -> bool:
    return isinstance(expr, sympy.Piecewise) or (
        not isinstance(expr, Sealed) and any(map(_has_own_cases, expr.args))
    )


def average(body: sympy.Expr) -> sympy.Expr:
    """Return the mean of a function of t over [0, t], which at t = 0 is the function's own value."""
    mean, start = total(sympy.Integral, body, t, sympy.S.Zero, t) / t, body.xreplace({t: sympy.S.Zero})
    return mean if start.has(sympy.zoo, sympy.nan) else sympy.Piecewise((mean, t > 0), (start, True))


def integrand(expr: sympy.Basic) -> sympy.Expr | None:
    """Return the function of t whose integral over [0, t] this is, if it is written as one."""
    if not isinstance(expr, sympy.Integral) or tuple(expr.limits[-1][1:]) != (0, t):
        return None
    *inner, (variable, _, _) = expr.limits
    body = sympy.Integral(expr.function, *inner) if inner else expr.function
    return None if t in body.free_symbols else body.xreplace({variable: t})


def averaged(expr: sympy.Basic) -> sympy.Expr | None:
    """Return the function of t of which this is the `average`, if it is one."""
    if isinstance(expr, sympy.Piecewise) and len(expr.args) == 2 and expr.args[0].cond == (t > 0):
        return integrand(expr.args[0].expr * t)
    return None


def after_the_start(expr: sympy.Expr) -> sympy.Expr:
    """Return a formula without the cases that its averages have for t = 0."""
    return expr.replace(lambda part: averaged(part) is not None, lambda part: part.args[0].expr)
