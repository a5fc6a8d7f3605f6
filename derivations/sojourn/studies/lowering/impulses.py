"""Adds to each integral the amounts that fall in the instants of inspections."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from sojourn.core.errors import InputError
from sojourn.core.measure import View
from sojourn.core.query import Between, Count, Leading, Provided, Slope, Value, altered, settings_of
from sojourn.core.totals import total, with_parts
from sojourn.studies.lowering.views import line, moment, moment_from, split
from sojourn.studies.study import Binding
from sojourn_codegen.landmarks import innermost_last


def with_impulses(expr: sympy.Basic, binding: Binding) -> sympy.Expr:
    """Return a lowered question whose integrals are those of plain functions, beside sums of impulses."""
    if isinstance(expr, Between) or not (expr.has(sympy.Integral) and expr.has(Value)):
        return expr
    if not isinstance(expr, sympy.Integral):
        return with_parts(expr, (with_impulses(part, binding) for part in expr.args))
    body, (u, *ends) = innermost_last(expr)
    body, low, high = (with_impulses(part, binding) for part in (body, *ends))
    return _Integral(binding, body, u, low, high).whole()


def definition(value: Value, binding: Binding) -> sympy.Expr:
    """Return the integral, with its impulses, that a view of a term stands for."""
    u, view, point = sympy.Dummy("u", nonnegative=True), value.term.view, value.point
    rate = altered(value, u, view=View.POINT)
    body, end = (sympy.exp(-point * u) * rate, sympy.oo) if view is View.LAPLACE else (rate, point)
    area = _Integral(binding, body, u, sympy.S.Zero, end).whole(rate)
    return area / point if view is View.MEAN else area


class _Integral:
    def __init__(
        self, binding: Binding, body: sympy.Expr, u: sympy.Symbol, low: sympy.Expr, high: sympy.Expr
    ) -> None:
        self.binding, self.body, self.u, self.low, self.high = binding, body, u, low, high
        self.rates = list(dict.fromkeys(self._rates(body)))

    def whole(self, *plain: Value) -> sympy.Expr:
        """Return the integral. The terms in `plain` are to be integrated as they stand, impulses or not."""
        between = self.body.xreplace({rate: Between(rate) for rate in (*self.rates, *plain)})
        parts = [self._impulses(rate) for rate in self.rates]
        return sympy.Add(total(sympy.Integral, between, self.u, self.low, self.high), *parts)

    def _rates(self, expr: sympy.Basic) -> Iterator[Value]:
        """Yield the terms with impulses whose time runs with the variable."""
        if isinstance(expr, Between) or not expr.has(Value):
            return
        timed = isinstance(expr, Value) and expr.term.view is View.POINT and self.u in expr.point.free_symbols
        if timed and self.binding.around(settings_of(expr))[0].spec.has_impulses(expr.term):
            yield expr
        for part in expr.args:
            yield from self._rates(part)

    def _impulses(self, rate: Value) -> sympy.Expr:
        inner, names = self.binding.around(settings_of(rate))
        spacing = sympy.sympify(inner.spec.spacing()).xreplace(names)
        found = line(rate.point, self.u)
        if found is None or found[0].is_nonzero is None or self.u in spacing.free_symbols:
            raise self._refusal(rate, "its time is not linear in the variable, or lies in the long run")
        if any(variable in spacing.free_symbols for variable in self._differentiated(rate)):
            raise self._refusal(rate, "they move with the parameter of a derivative")
        if not (rate.point.free_symbols - {self.u}).isdisjoint(self._bound_inside()):
            raise self._refusal(rate, "its time also runs with the variable of an inner sum")
        if not spacing.free_symbols.isdisjoint(self._bound_inside()):
            raise self._refusal(rate, "they move with the variable of an inner integral or sum")
        speed, start = found
        mark, k = sympy.Dummy(real=True), sympy.Dummy("k", integer=True, positive=True)
        share = self._share(self.body, rate, altered(rate, mark, view=View.IMPULSE))
        # The term is asked halfway to the next inspection, so that no rounding can move it.
        amount = self._after(share.xreplace({self.u: (k * spacing - start) / speed}), k)
        amount = amount.xreplace({mark: (k + sympy.S.Half) * spacing}) / speed
        first, last = (_count((speed * end + start) / spacing) for end in (self.low, self.high))
        length = speed * (self.high - self.low)
        forward = 0 if length.is_extended_nonpositive else _sum(amount, k, first + 1, last)
        return forward - (0 if length.is_extended_nonnegative else _sum(amount, k, last + 1, first))

    def _share(self, expr: sympy.Expr, rate: Value, impulse: Value) -> sympy.Expr:
        """Return the part of `expr` that is in proportion to `rate`, with the impulse in its place."""
        holders = [k for k, part in enumerate(expr.args) if any(self._rates(part))]
        if expr == rate and not holders:
            return impulse
        if not holders:
            return sympy.S.Zero
        parts = [*expr.args]
        if expr.is_Add:
            return sympy.Add(*(self._share(part, rate, impulse) for part in parts))
        if isinstance(expr, sympy.Piecewise) and not any(any(self._rates(pair.cond)) for pair in parts):
            return sympy.Piecewise(*((self._share(value, rate, impulse), test) for value, test in parts))
        linear = holders == [0] and isinstance(expr, Slope | Provided | sympy.Integral | sympy.Sum)
        if not linear and not (expr.is_Mul and len(holders) == 1):
            raise self._refusal(rate, "the integrand is not in proportion to it")
        parts[holders[0]] = share = self._share(parts[holders[0]], rate, impulse)
        return share if share == 0 else with_parts(expr, parts)

    def _after(self, weight: sympy.Expr, k: sympy.Symbol) -> sympy.Expr:
        """Return a weight just after an inspection, where a limit cycle would give the value just before."""
        rule = {}
        for value in weight.atoms(Value):
            if value.term.periodic and value.term.view is View.POINT and k in value.point.free_symbols:
                inner, names = self.binding.around(settings_of(value))
                if (period := inner.spec.period()) is not None:
                    period = period.xreplace(names)
                    rule[value] = altered(value, value.point - period * _count(value.point / period))
        return weight.xreplace(rule)

    def _differentiated(self, rate: Value) -> list[sympy.Symbol]:
        return [node.variable for node in self.body.atoms(Slope) if node.body.has(rate)]

    def _bound_inside(self) -> set[sympy.Symbol]:
        found = {node.variable for node in self.body.atoms(Slope)}
        found |= {x for node in self.body.atoms(Leading) for x in node.small}
        return found | {x for node in self.body.atoms(sympy.Sum, sympy.Integral) for x in node.variables}

    def _refusal(self, rate: Value, why: str) -> InputError:
        cause = f"{rate.term.name} has amounts at the inspections, which this integral cannot count: {why}."
        cure = f"Integrate a weight times {rate.term.name}, and apply other operators to the result."
        return InputError(cause, cure, self.binding.study.place)


def by_transform(expr: sympy.Basic, binding: Binding) -> sympy.Expr:
    """Return the question with each discounted total of a rate with impulses as its Laplace transform."""

    def transformed(node: sympy.Integral) -> sympy.Expr:
        body, (u, low, high) = innermost_last(node)
        factor, varying = split(body, u)
        if (low, high) != (0, sympy.oo) or (found := moment(varying, u)) is None:
            return node
        power, rate, value = found
        if rate.is_nonpositive or not binding.around(settings_of(value))[0].spec.has_impulses(value.term):
            return node
        result = moment_from(altered(value, rate, view=View.LAPLACE), power)
        cause = "a total that is discounted at a negative rate needs a finite end."
        return factor * (result if rate.is_nonnegative else Provided.of(result, rate, ">=", 0, cause))

    return expr.replace(lambda node: type(node) is sympy.Integral and node.has(Value), transformed)


def _count(ratio: sympy.Expr) -> sympy.Expr:
    ratio = (
        ratio if ratio.has(sympy.oo, -sympy.oo) else sympy.cancel(ratio) if not ratio.has(Value) else ratio
    )
    if ratio.has(sympy.oo) and ratio.is_extended_positive:
        return sympy.oo
    return sympy.floor(ratio) if ratio.is_number or ratio.is_integer else Count(ratio)


def _sum(amount: sympy.Expr, k: sympy.Symbol, first: sympy.Expr, last: sympy.Expr) -> sympy.Expr:
    if amount == 0 or (last - first).is_extended_negative:
        return sympy.S.Zero
    return amount.xreplace({k: first}) if first == last else total(sympy.Sum, amount, k, first, last)
