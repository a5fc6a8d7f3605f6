"""Walks a formula and closes its integrals and sums, the innermost first."""

from __future__ import annotations

import sympy

from sojourn.algebra.integrals.definite import integrate
from sojourn.algebra.integrals.sums import add_up
from sojourn.algebra.integrals.terms import Needs, NoRule
from sojourn.core.deadline import checkpoint
from sojourn_codegen.formula import Formula, free_through
from sojourn_codegen.nodes import OdeAction
from sojourn_codegen.renewal import Recurrence, RenewalFunction
from sojourn_codegen.scan import Scan
from sojourn_codegen.special import Stable, erfc, gamma_p, gamma_q, log_gamma_q, plain

MAX_NODES = 2_000
"""The largest integrand or summand, and the largest result, in nodes of its tree."""
MAX_UNROLLED = 12
"""The highest order of an incomplete gamma function that is written in elementary ones."""

_OPEN = (sympy.Integral, sympy.Sum)
_SCOPES = (*_OPEN, sympy.Product, OdeAction, Recurrence, RenewalFunction, Scan)
"""These bind a variable of their own, so a range cannot be split at the conditions inside them."""


def close(formula: Formula) -> Formula:
    """Return the formula with each ``Integral`` and ``Sum`` closed where a rule applies.

    The functions that are made for floating point are written in standard ones.
    The result is right for every value of the symbols: a form that needs a condition comes in a
    ``Piecewise`` whose other branch is the integral itself.

    Examples
    --------
    >>> x, a, b = sympy.symbols("x a b", positive=True)
    >>> close(Formula(sympy.Integral(sympy.exp(-(x**2)), (x, 0, a)))).expr
    sqrt(pi)*erf(a)/2
    >>> close(Formula(sympy.Integral(sympy.exp((b - a) * x), (x, 0, 1)))).expr
    Piecewise(((exp(-a + b) - 1)/(-a + b), Ne(a - b, 0)), (Integral(exp(x*(-a + b)), (x, 0, 1)), True))
    """
    return _Closer(formula, None).closed()


def close_generic(formula: Formula) -> tuple[Formula, tuple[sympy.Basic, ...]]:
    """Return what `close` does, but with the conditions listed apart, which is easier to read."""
    conditions: list[sympy.Basic] = []
    return _Closer(formula, conditions).closed(), tuple(dict.fromkeys(conditions))


class _Closer:
    def __init__(self, formula: Formula, conditions: list[sympy.Basic] | None) -> None:
        self.formula, self.conditions = in_standard_functions(formula), conditions
        self.values: dict[sympy.Symbol, sympy.Expr] = {}
        self.signed: dict[sympy.Symbol, sympy.Symbol] = {}
        self.done: dict[sympy.Basic, sympy.Basic] = {}
        self.bound: set[sympy.Symbol] = set()

    def closed(self) -> Formula:
        if not self.formula.has(*_OPEN):
            return self.formula
        for part in (self.formula.expr, *(value for _, value in self.formula.where)):
            self.bound.update(x for node in part.atoms(*_OPEN) for x in node.variables)
        for name, value in self.formula.where:
            self.values[name] = self._walk(value)
        return Formula(self._walk(self.formula.expr), tuple(self.values.items())).pruned()

    def _walk(self, expr: sympy.Basic) -> sympy.Basic:
        if expr.is_Atom or not expr.has(*_OPEN):
            return expr
        if expr not in self.done:
            checkpoint()
            if isinstance(expr, _OPEN):
                found = self._walk(expr.function)
                for x, *ends in expr.limits:
                    found = self._one(type(expr), found, x, [self._walk(end) for end in ends])
            else:
                found = expr.func(*map(self._walk, expr.args))
            self.done[expr] = found
        return self.done[expr]

    def _one(self, node: type, body: sympy.Expr, x: sympy.Symbol, ends: list[sympy.Expr]) -> sympy.Expr:
        needs = Needs()
        try:
            if len(ends) != 2:
                raise NoRule
            variable = _variable(node is sympy.Sum, ends)
            inlined = self._inlined(body, x, {}).xreplace({x: variable})
            if any(part.has_free(variable) for part in inlined.atoms(*_SCOPES)):
                raise NoRule
            low, high = (self._inlined(end, None, {}) for end in ends)
            value = (integrate if node is sympy.Integral else add_up)(inlined, variable, low, high, needs)
            if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I) or _too_large(value):
                raise NoRule
        except NoRule:
            return node(body, (x, *ends))
        back = {signed: name for name, signed in self.signed.items()}
        conditions = [condition.xreplace(back) for condition in needs.conditions]
        local = any(free_through(c, self.formula.dependencies) & self.bound for c in conditions)
        if self.conditions is None or local:
            otherwise = node(body, (x, *ends))
            return sympy.Piecewise((value.xreplace(back), sympy.And(*conditions)), (otherwise, True))
        self.conditions += conditions
        return value.xreplace(back)

    def _inlined(
        self, expr: sympy.Expr, x: sympy.Symbol | None, seen: dict[sympy.Symbol, sympy.Expr]
    ) -> sympy.Expr:
        """Return `expr` with the definitions that mention x written out, and the others given a sign."""
        for name in sorted(expr.free_symbols & self.values.keys(), key=str):
            if name not in seen:
                moves = x in self.formula.dependencies[name]
                seen[name] = self._inlined(self.values[name], x, seen) if moves else self._signed(name)
        found = expr.xreplace(seen)
        if _too_large(found):
            raise NoRule
        return found

    def _signed(self, name: sympy.Symbol) -> sympy.Symbol:
        """Return a symbol for a definition that knows the sign of its value."""
        for earlier, value in self.values.items() if name not in self.signed else ():
            if earlier not in self.signed:
                known = value.xreplace(self.signed) if not value.has(*_OPEN) else sympy.Dummy()
                facts = {
                    fact: True
                    for fact in ("positive", "negative", "nonnegative", "integer")
                    if getattr(known, f"is_{fact}")
                }
                self.signed[earlier] = sympy.Dummy(earlier.name, real=True, **facts)
            if earlier == name:
                break
        return self.signed[name]


def in_standard_functions(formula: Formula) -> Formula:
    """Return the formula without the functions that are made for floating point."""
    if not formula.has(Stable, erfc):
        return formula
    return Formula(_standard(formula.expr), tuple((name, _standard(value)) for name, value in formula.where))


def _standard(expr: sympy.Expr) -> sympy.Expr:
    if not expr.has(Stable, erfc):
        return expr
    return plain(expr.replace(_is_unrolled, _held)).replace(erfc, sympy.erfc)


def _is_unrolled(node: sympy.Basic) -> bool:
    """Return whether SymPy would write an incomplete gamma function out in a great many terms."""
    incomplete = isinstance(node, gamma_p | gamma_q | log_gamma_q)
    return incomplete and (2 * node.args[0]).is_Integer and bool(node.args[0] > MAX_UNROLLED)


def _held(node: sympy.Expr) -> sympy.Expr:
    return node.func(sympy.UnevaluatedExpr(node.args[0]), node.args[1])


def _variable(whole: bool, ends: list[sympy.Expr]) -> sympy.Symbol:
    """Return a variable that assumes no more than its range allows."""
    facts = {"nonnegative": True} if all(end.is_extended_nonnegative for end in ends) else {}
    return sympy.Dummy("k", integer=True, **facts) if whole else sympy.Dummy("x", real=True, **facts)


def _too_large(expr: sympy.Basic) -> bool:
    return any(count > MAX_NODES for count, _ in enumerate(sympy.preorder_traversal(expr)))
