"""Lowers a question from the inside out, and gives each bound variable its scope."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from sojourn.core import exact
from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError, LimitError, SojournError
from sojourn.core.measure import View
from sojourn.core.products import product
from sojourn.core.query import Leading, Rebound, Slope
from sojourn.core.question import (
    At,
    DerivativeOf,
    Element,
    IntegralOf,
    Laplace,
    LeadingOf,
    Mean,
    Operator,
    Periodic,
    ProductOf,
    Steady,
    SumOf,
    Total,
    Value,
)
from sojourn.core.spec import substitute
from sojourn.core.symbols import parameter, s, t
from sojourn.core.totals import sealed, total
from sojourn.studies.lowering.complements import complement
from sojourn.studies.lowering.long_run import LongRun
from sojourn.studies.lowering.zeros import Zeros
from sojourn.studies.study import Binding, Query, Study

Scope = Mapping[str, sympy.Expr]
"""The parameters that are bound, each to a number or a dummy."""
_WRITTEN_OUT = 12
"""A sum over a parameter of the model with up to this many terms is written out."""
_NEARLY = sympy.Rational(1, 1000)
"""A constant this near to 1 costs a probability three digits when it is taken from it."""
MAX_SHAPES = 200
"""The most terms of a sum over a parameter that shapes the model."""


def lower(query: Query, binding: Binding) -> sympy.Expr:
    """Return a question as arithmetic on the terms of a bound model."""
    study = binding.study.asked(query)
    for law in dict.fromkeys(study.translator.laws):
        substitute(law, binding.rule).validate()
    try:
        expr = _Lowering(study, binding).lower(query.tree, {})
    except SojournError:
        raise
    except (TypeError, ValueError):  # SymPy cannot compare what has no real value.
        expr = sympy.nan
    if expr.has(sympy.zoo, sympy.nan, sympy.AccumBounds):
        cause = f"{query.text} divides by zero or has no value at these values."
        raise InputError(cause, "Check the parameters in its denominators.", binding.study.place)
    return expr


class _Lowering:
    def __init__(self, study: Study, binding: Binding) -> None:
        self.study, self.binding = study, binding
        self.time, self.zeros = LongRun(binding), Zeros(study)

    def lower(self, node: sympy.Basic, scope: Scope) -> sympy.Expr:
        checkpoint()
        if isinstance(node, Operator):
            return _RULES[type(node)](self, node, scope)
        if isinstance(node, Value):
            inside = {name: value for name, value in scope.items() if name in self.study.in_model}
            return Rebound.under(Value.of(node.term, self.lower(node.point, scope)), inside)
        if not node.has(Value, Operator):
            plain = self.zeros.put(node, self._values(node, scope))
            return plain.replace(lambda part: isinstance(part, sympy.Integral | sympy.Sum), _with_signs)
        if isinstance(node, sympy.Piecewise):
            return self._cases(node, scope)
        parts = [self.lower(argument, scope) for argument in node.args]
        if node.is_Relational:
            parts = [sealed(side) for side in parts]
        if node.is_Mul:
            return self.zeros.product(node.args, parts)
        return self._add(parts) if node.is_Add else exact.apply(node.func, parts, self.study.place)

    def _values(self, node: sympy.Basic, scope: Scope) -> dict[sympy.Symbol, sympy.Expr]:
        own = {x: self.study.symbol(x.name) for x in node.free_symbols if x == parameter(x.name)}
        if not (scope and own):
            return own | self.binding.rule
        return own | {parameter(n): x for n, x in self.study.resolve(self.binding.free | dict(scope)).items()}

    def _cases(self, node: sympy.Piecewise, scope: Scope) -> sympy.Expr:
        """Return a choice without the branches that cannot be taken, which may have no meaning."""
        cases = []
        for value, test in node.args:
            if (condition := self.lower(test, scope)) is not sympy.false:
                cases.append((self.lower(value, scope), condition))
            if condition is sympy.true:
                break
        return sympy.Piecewise(*cases)

    def _add(self, parts: list[sympy.Expr]) -> sympy.Expr:
        """Return a sum, with 1 - X as the complement of X, which is derived without cancellation.

        The distance from a target of many nines, X - 0.99999, cancels too, and is written likewise.
        """
        constant, rest = sympy.Add(*parts).as_coeff_Add()
        found = {}
        for part in sympy.Add.make_args(rest):
            factor, value = part.as_coeff_Mul()
            other = complement(value, self.study.translator.measures)
            if other is not None and (factor * constant).is_negative:
                found[part] = factor, other
        left = constant + sum(factor for factor, _ in found.values())
        if not found or not abs(left) < _NEARLY * abs(constant):
            return constant + rest
        complements = sympy.Add(*(factor * other for factor, other in found.values()))
        return left + rest - sympy.Add(*found) - complements

    def _inside(
        self, body: sympy.Expr, variable: sympy.Symbol, value: sympy.Expr, scope: Scope
    ) -> sympy.Expr:
        """Return `body` with `variable` bound to a lowered expression."""
        value = sealed(value)
        if variable in (t, s):
            return self.zeros.put(self.lower(body, scope), {variable: value})
        if value.is_Dummy or value.is_Rational:
            return self.lower(body, {**scope, variable.name: value})
        # The body may bind a symbol of the value again, so the value goes in afterwards.
        dummy = sympy.Dummy(variable.name, real=True)
        return self.zeros.put(self._inside(body, variable, dummy, scope), {dummy: value})

    def _like(self, variable: sympy.Symbol) -> sympy.Dummy:
        own = variable if variable in (t, s) else self.study.symbol(variable.name)
        facts = {"nonnegative": True} if own.is_integer else own.assumptions0  # A size cannot vary smoothly.
        return sympy.Dummy(variable.name.lstrip("_"), **facts)

    def _at(self, node: At, scope: Scope) -> sympy.Expr:
        point = self.lower(node.point, scope)
        if node.variable == t and point.is_extended_negative:
            raise InputError(
                f"a quantity is asked at the time {point}.", "Time starts at 0.", self.study.place
            )
        if node.variable == t and point is sympy.oo:
            return self.time.limit(self.lower(node.body, scope))
        return self._inside(node.body, node.variable, point, scope)

    def _integral(self, node: IntegralOf, scope: Scope) -> sympy.Expr:
        low, high = self.lower(node.low, scope), self.lower(node.high, scope)
        u = sympy.Dummy("u" if node.variable.name in ("t", "_t") else node.variable.name, real=True)
        return self.time.integral(self._inside(node.body, node.variable, u, scope), u, low, high)

    def _sum(self, node: SumOf, scope: Scope) -> sympy.Expr:
        low, high = self.lower(node.low, scope), self.lower(node.high, scope)
        name, span = node.variable.name, high - low
        ends = (end for x in node.body.atoms(Total) if x.has(Element) for end in (x.low, x.high))
        if any(node.variable in x.free_symbols for x in (*node.body.atoms(Element), *ends)):
            return sympy.Add(*self._each(node, low, high, scope))
        if name in self.study.in_model and node.body.has(Value) and low.is_Rational and span.is_Rational:
            if span < _WRITTEN_OUT or (name in self.study.shaping and span < MAX_SHAPES):
                values = (low + k for k in range(sympy.floor(span) + 1))
                return sympy.Add(*(self._inside(node.body, node.variable, x, scope) for x in values))
            if name in self.study.shaping:
                cause = f"a sum over {name}, which shapes the model, has more than {MAX_SHAPES} terms."
                raise LimitError(cause, f"Use a list, with --set {name}=...", self.study.place)
        k = sympy.Dummy(name.lstrip("_"), integer=True)
        origin = sympy.S.Zero if _is_whole(low) else low
        last = high - origin if _is_whole(high - origin) else sympy.floor(high - origin)
        if (last - (low - origin)).is_extended_negative:
            return sympy.S.Zero
        return total(
            sympy.Sum, self._inside(node.body, node.variable, origin + k, scope), k, low - origin, last
        )

    def _each(self, node: Total, low: sympy.Expr, high: sympy.Expr, scope: Scope) -> list[sympy.Expr]:
        """Return the terms of a sum or a product that must be written out."""
        if not (low.is_Rational and high.is_Rational and high - low <= MAX_SHAPES):
            cause = f"the terms from {low} to {high} must be written out, and can be up to {MAX_SHAPES}."
            raise InputError(cause, "Give the ends values, which cannot stay symbols here.", self.study.place)
        values = (low + k for k in range(sympy.floor(high - low) + 1))
        return [self._inside(node.body, node.variable, x, scope) for x in values]

    def _product(self, node: ProductOf, scope: Scope) -> sympy.Expr:
        low, high = self.lower(node.low, scope), self.lower(node.high, scope)
        if node.body.has(Value, Element) or (
            low.is_Rational and high.is_Rational and high - low < MAX_SHAPES
        ):
            return sympy.Mul(*self._each(node, low, high, scope))
        k = sympy.Dummy(node.variable.name.lstrip("_"), integer=True, nonnegative=True)
        last = high - low if _is_whole(high - low) else sympy.floor(high - low)
        return product(self._inside(node.body, node.variable, low + k, scope), k, sympy.S.Zero, last)

    def _element(self, node: Element, scope: Scope) -> sympy.Expr:
        index = self.lower(node.body, scope)
        if not index.is_Integer or not 0 <= index <= Element.MOST:
            cure = f"An index needs a value: a whole number from 0 to {Element.MOST}."
            raise InputError(f"there is no {node.name}[{index}].", cure, self.study.place)
        return self.lower(node.at(index), scope)

    def _derivative(self, node: DerivativeOf, scope: Scope) -> sympy.Expr:
        dummy = self._like(node.variable)
        body = self._inside(node.body, node.variable, dummy, scope)
        for _ in range(node.order - 1):
            outer = self._like(node.variable)
            body, dummy = _slope(body, dummy, outer), outer
        return _slope(body, dummy, self.lower(node.variable, scope))

    def _leading(self, node: LeadingOf, scope: Scope) -> sympy.Expr:
        dummies = {variable: self._like(variable) for variable in node.small}
        inside = {**scope, **{x.name: dummy for x, dummy in dummies.items() if x != t}}
        body = self.lower(node.body, inside).xreplace({t: dummies.get(t, t)})
        points = sympy.Tuple(*(self.lower(variable, scope) for variable in dummies))
        return Leading(body, sympy.Tuple(*dummies.values()), points, sympy.Integer(node.order))


_RULES: dict[type, Callable[[_Lowering, Any, Scope], sympy.Expr]] = {
    At: _Lowering._at,
    IntegralOf: _Lowering._integral,
    SumOf: _Lowering._sum,
    ProductOf: _Lowering._product,
    Element: _Lowering._element,
    DerivativeOf: _Lowering._derivative,
    LeadingOf: _Lowering._leading,
    Mean: lambda own, node, scope: own.time.viewed(own.lower(node.body, scope), View.MEAN),
    Laplace: lambda own, node, scope: own.time.viewed(own.lower(node.body, scope), View.LAPLACE),
    Steady: lambda own, node, scope: own.time.steady(own.lower(node.body, scope)),
    Periodic: lambda own, node, scope: own.time.cycle(own.lower(node.body, scope)),
}


def _slope(body: sympy.Expr, dummy: sympy.Dummy, point: sympy.Expr) -> sympy.Expr:
    return Slope(body, dummy, point) if dummy in body.free_symbols else sympy.S.Zero


def _is_whole(end: sympy.Expr) -> bool:
    """Return whether the end of a sum is whole. A parameter there is a count, but time is none."""
    if end.is_Add or end.is_Mul:
        return all(map(_is_whole, end.args))
    if end.is_Symbol and not end.is_Dummy:
        return end not in (t, s)
    return bool(end.is_integer or end.is_infinite or isinstance(end, sympy.floor | sympy.ceiling))


def _with_signs(node: sympy.Expr) -> sympy.Expr:
    """Return an integral or a sum whose variables know what the bound ends now tell of their signs."""
    body = node.function
    for variable, low, high in node.limits:
        body = total(type(node), body, variable, low, high)
    return body
