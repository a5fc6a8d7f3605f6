"""Integrals, means and transforms, handed to the model wherever they meet one of its terms."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import sympy

from sojourn.core import exact
from sojourn.core.errors import LimitError
from sojourn.core.measure import View
from sojourn.core.query import Slope, Value, altered, settings_of
from sojourn.core.spec import expressions
from sojourn.core.symbols import s, t
from sojourn.core.totals import average, integrand, total
from sojourn.studies.lowering.complements import is_complement
from sojourn.studies.study import Binding
from sojourn_codegen.landmarks import JUMPING

_OF_A_CONSTANT = {View.MEAN: sympy.S.One, View.INTEGRAL: t, View.LAPLACE: 1 / s}
_HIGHEST_MOMENT = 8


def split(term: sympy.Expr, variable: sympy.Symbol = t) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the factors of a product that are free of a variable, and the others."""
    fixed, varying = sympy.sift(sympy.Mul.make_args(term), lambda x: variable not in x.free_symbols, True)
    return sympy.Mul(*fixed), sympy.Mul(*varying)


def line(expr: sympy.Expr, variable: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
    """Return the slope and the intercept of an expression, if it is linear in a variable."""
    slope = intercept = sympy.S.Zero
    for term in sympy.Add.make_args(expr):
        factor, varying = split(term, variable)
        found = {sympy.S.One: (0, 1), variable: (1, 0)}.get(varying)
        if found is None and (not varying.is_Add or (found := line(varying, variable)) is None):
            return None
        slope, intercept = slope + factor * found[0], intercept + factor * found[1]
    return slope, intercept


def runs_with(expr: sympy.Expr, variable: sympy.Symbol, view: View = View.POINT) -> bool:
    """Return whether this is one term under a view, in which the variable is the time and nothing else."""
    return (
        isinstance(expr, Value)
        and (expr.point, expr.term.view) == (variable, view)
        and variable not in sympy.Tuple(*expr.args[2:]).free_symbols
    )


def moment(body: sympy.Expr, u: sympy.Symbol) -> tuple[int, sympy.Expr, Value] | None:
    """Return k, r and X, if `body` is ``u^k exp(-r u) X(u)`` for a term X."""
    power, rate, values = 0, sympy.S.Zero, []
    for factor in sympy.Mul.make_args(body):
        base, exponent = factor.as_base_exp()
        found = line(exponent, u) if u not in base.free_symbols else None
        if base == u and exponent.is_Integer and 0 < exponent <= _HIGHEST_MOMENT:
            power = int(exponent)
        elif found and found[1] == 0 and not factor.has(Value) and not base.is_extended_nonpositive:
            rate -= found[0] * sympy.log(base)
        elif runs_with(factor, u):
            values.append(factor)
        else:
            return None
    return (power, rate, values[0]) if len(values) == 1 and not rate.is_negative else None


def moment_from(transform: Value, power: int) -> sympy.Expr:
    """Return the integral of ``t^power exp(-s t) X`` over all time, by derivatives of X's transform in s."""
    points = [*(sympy.Dummy("s", positive=True) for _ in range(power)), transform.point]
    found = altered(transform, points[0])
    for variable, point in pairwise(points):
        found = -Slope(found, variable, point)
    return found


class Views:
    """The linear operators over time, on lowered expressions in t."""

    def __init__(self, binding: Binding) -> None:
        self.binding, self.place = binding, binding.study.place

    def viewed(self, expr: sympy.Expr, view: View) -> sympy.Expr:
        """Return the integral or the mean of `expr` over [0, t], or its transform."""

        def whole(varying: sympy.Expr) -> sympy.Expr:
            if varying == 1:
                return _OF_A_CONSTANT[view]
            if runs_with(varying, t):
                return altered(varying, s if view is View.LAPLACE else t, view=view)
            if view is View.MEAN:
                return average(varying)
            if view is View.INTEGRAL:
                return total(sympy.Integral, varying, t, sympy.S.Zero, t)
            if (rate := self.rate(varying)) is not None:
                return self.viewed(rate, view) / s
            return total(sympy.Integral, sympy.exp(-s * t) * varying, t, sympy.S.Zero, sympy.oo)

        return self.linearly(expr, whole)

    def linearly(
        self, expr: sympy.Expr, operator: Callable[[sympy.Expr], sympy.Expr], late: bool = False
    ) -> sympy.Expr:
        """Return a linear operator in t, taken into sums, multiples and derivatives in parameters.

        A `late` operator sees only the long run.
        """
        if (
            not late
            and t in expr.free_symbols
            and is_complement(expr, self.binding.study.translator.measures)
        ):
            return operator(expr)  # Taken apart, it would cancel.
        parts = []
        for term in sympy.Add.make_args(expr):
            factor, varying = split(term)
            if varying.is_Add:
                parts.append(factor * self.linearly(varying, operator, late))
            elif self.commutes(varying, late):
                parts.append(factor * Slope(self.linearly(varying.body, operator, late), *varying.args[1:]))
            else:
                parts.append(factor * operator(varying))
        return sympy.Add(*parts)

    def commutes(self, expr: sympy.Expr, late: bool) -> bool:
        """Return whether this is a derivative in a parameter which moves no jump in time, or no `late` one.

        A jump that a clock moves is refused, as the slopes beside it are too rough to be integrated.
        """
        if not isinstance(expr, Slope) or t in expr.point.free_symbols:
            return False
        jumps = [*expr.body.atoms(*JUMPING)]
        for value in expr.body.atoms(Value):
            if t in value.point.free_symbols and expr.variable in value.free_symbols:
                inner, names = self.binding.around(settings_of(value))
                found = (part for data in expressions(inner.spec) for part in data.atoms(*JUMPING))
                jumps += [part.xreplace(names) for part in found]
                if inner.spec.periods() and inner.spec.follows_inspections(value.term):
                    jumps += [sympy.Tuple(value.point, *(x.xreplace(names) for x in inner.spec.periods()))]
                delays = inner.spec.delays(value.term, late) if value.term.view is View.POINT else ()
                if any(expr.variable in delay.xreplace(names).free_symbols for delay in delays):
                    raise self._moving_jump(value.term.name, expr.variable.name)
        return not any({t, expr.variable} <= jump.free_symbols for jump in jumps)

    def _moving_jump(self, name: str, x: str) -> LimitError:
        cause = f"{name} may jump at times that move with {x}, and diff({name}, {x}) holds no jumps."
        cure = f"Take the derivative last, as in diff(integral({name}), {x}), which counts them."
        return LimitError(cause, cure, self.place)

    def integral(self, body: sympy.Expr, u: sympy.Symbol, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
        """Return the integral over the dummy u."""
        if low == high:
            return sympy.S.Zero
        if low != 0 or not any(u in value.point.free_symbols for value in body.atoms(Value)):
            return total(sympy.Integral, body, u, low, high)
        outer = sympy.Dummy("t", nonnegative=True)
        timed = body.xreplace({t: outer}).xreplace({u: t})
        if high is sympy.oo:
            return self.over_all_time(timed).xreplace({outer: t})
        return exact.put(self.viewed(timed, View.INTEGRAL), {t: high, outer: t}, self.place)

    def rate(self, expr: sympy.Expr) -> sympy.Expr | None:
        """Return the function whose integral over [0, t] this is, if each of its terms shows that."""
        rates = []
        rate: sympy.Expr | None
        for term in sympy.Add.make_args(expr):
            factor, varying = split(term)
            if runs_with(varying, t, View.INTEGRAL):
                rate = altered(varying, view=View.POINT)
            elif varying.is_Add:
                rate = self.rate(varying)
            else:
                rate = sympy.S.One if varying == t else integrand(varying)
            if rate is None:
                return None
            rates.append(factor * rate)
        return sympy.Add(*rates)

    def over_all_time(self, expr: sympy.Expr) -> sympy.Expr:
        """Return the integral over [0, ∞). A difference stays whole, as both its sides may diverge."""
        factor, varying = split(expr)
        terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(varying)]
        if varying == 1:
            return factor * sympy.oo if factor != 0 else factor
        if all(number > 0 and runs_with(rest, t) for number, rest in terms):
            return factor * sympy.Add(*(k * altered(x, sympy.oo, view=View.INTEGRAL) for k, x in terms))
        return factor * total(sympy.Integral, varying, t, sympy.S.Zero, sympy.oo)
