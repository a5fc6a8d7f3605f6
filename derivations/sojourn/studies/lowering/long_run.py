"""What a function of time does in the end: its limit, its limit cycle and its long-run average."""

from __future__ import annotations

from functools import reduce
from itertools import combinations

import sympy
from sympy.core.relational import Relational

from sojourn.core import exact
from sojourn.core.errors import InputError
from sojourn.core.measure import View
from sojourn.core.query import NODES, Provided, Slope, Value, altered, settings_of
from sojourn.core.symbols import t
from sojourn.core.totals import averaged, total, with_parts
from sojourn.models.markov.rates import final_value
from sojourn.studies.lowering.views import Views, line, runs_with, split
from sojourn_codegen.landmarks import innermost_last
from sojourn_codegen.nodes import Node

_MONOTONE = ("reliability", "unreliability")
"""These settle whatever the inspections do."""
_NO_RULE = "the long-run value of this formula cannot be found by rule."
_CURE = "Apply steady to each quantity in it, or evaluate it at a late time with at(X, time)."
_NO_LIMIT = (sympy.Limit, sympy.AccumBounds, sympy.nan, sympy.zoo)


class LongRun(Views):
    """The operators that let t grow without end, on lowered expressions."""

    def limit(self, expr: sympy.Expr) -> sympy.Expr:
        """Return the value at an infinite time."""
        late = self.cycle(expr)
        if t in late.free_symbols:
            name = min(value.term.name for value in late.atoms(Value) if value.term.periodic)
            cause = f"{name} has no limit, as it follows the inspections."
            raise InputError(cause, "Ask for steady(X) or periodic(X).", self.place)
        return _by_sign(late)

    def steady(self, expr: sympy.Expr) -> sympy.Expr:
        """Return the long-run time average."""
        if expr.is_Add and (rate := self.rate(expr)) is not None:
            return self.over_all_time(rate)
        return _by_sign(self.linearly(expr, self._average, late=True))

    def cycle(self, expr: sympy.Basic) -> sympy.Expr:
        """Return what `expr` comes ever nearer to: a constant, or a function of the terms' limit cycles."""
        if t not in expr.free_symbols:
            return expr
        if isinstance(expr, Value):
            return self._term(expr)
        if isinstance(expr, sympy.Expr) and not expr.has(*NODES, sympy.Integral, sympy.Sum):
            return self._plain(expr)
        if isinstance(expr, sympy.Expr) and (late := self._accumulated(expr)) is not None:
            return late
        if isinstance(expr, Slope):
            return self._slope(expr)
        if isinstance(expr, sympy.Integral | sympy.Sum):
            return self._total(expr)
        if isinstance(expr, sympy.Piecewise):
            return self._cases(expr)
        if isinstance(expr, Provided):
            return Provided(self.cycle(expr.body), self.cycle(expr.left), *expr.args[2:])
        if isinstance(expr, NODES):
            raise self._refusal()
        if expr.is_Pow and t in expr.base.free_symbols and t in expr.exp.free_symbols:
            return sympy.exp(self.cycle(expr.exp * sympy.log(expr.base)))
        parts = [self.cycle(argument) for argument in expr.args]
        late = with_parts(expr, parts)
        if late.has(*_NO_LIMIT) or (t in late.free_symbols and any(part.is_infinite for part in parts)):
            if expr.has(*NODES, sympy.Integral, sympy.Sum):
                raise self._refusal()
            return self._plain(expr)
        if expr.is_Mul and late == 0:
            # A factor that dies out wins only against those that stay finite.
            return self._if_finite(late, sympy.Mul(*(part for part in parts if part != 0)))
        if (expr.is_Add or expr.is_Mul) and any(
            a.atoms(Value) & b.atoms(Value) for a, b in combinations(parts, 2)
        ):
            # SymPy cancels x/x and x - x, though the limit x may be zero or infinite.
            for part, argument in zip(parts, expr.args, strict=True):
                cancels = part.has(Value) and part not in expr.func.make_args(late)
                late = self._if_finite(late, part) if cancels and t in argument.free_symbols else late
        if isinstance(expr, sympy.floor | sympy.ceiling | sympy.sign) and t not in late.free_symbols:
            gap = parts[0] if isinstance(expr, sympy.sign) else parts[0] - late
            return Provided.of(late, gap, "!=", 0, _NO_RULE)
        return self._unless_outgrown(late, parts) if expr.is_Mul else late

    def _unless_outgrown(self, late: sympy.Expr, factors: list[sympy.Expr]) -> sympy.Expr:
        """Guard a product against 0 times exp(oo*a), which SymPy takes for 0 whatever the sign of a."""
        rates = {_rate_of(power) for factor in factors for power in _endless(factor)}
        rest = [factor for factor in factors if factor.has(*NODES) and t not in factor.free_symbols]
        if not rates or not rest:
            return late
        nonzero = Provided.of(late, sympy.Mul(*rest), "!=", 0, _NO_RULE)
        return sympy.Piecewise((late, sympy.And(*(rate <= 0 for rate in rates))), (nonzero, True))

    def _average(self, expr: sympy.Expr) -> sympy.Expr:
        if runs_with(expr, t):
            return altered(expr, sympy.S.Zero, view=View.STEADY, periodic=False)
        if isinstance(expr, sympy.Integral | sympy.Sum):
            body, (u, *ends) = innermost_last(expr)
            fixed = all(t not in end.free_symbols and end.is_finite is not False for end in ends)
            if fixed and not any(u in value.point.free_symbols for value in body.atoms(Value)):
                kind = sympy.Sum if isinstance(expr, sympy.Sum) else sympy.Integral
                return total(kind, self.steady(body), u, *ends)
        late = self.cycle(expr)
        if t not in late.free_symbols:
            return late
        if runs_with(late, t):
            return self._average(late)
        periods = [
            period / abs(self._speed(value.point))
            for value in self._cyclic(late)
            if (period := self._period(value)) is not None
        ]
        period = reduce(self._common, periods)
        if period.atoms(sympy.Dummy) - late.free_symbols:
            raise self._refusal()
        return total(sympy.Integral, self._in_phase(late), t, sympy.S.Zero, period) / period

    def _in_phase(self, late: sympy.Expr) -> sympy.Expr:
        """Return a limit cycle without the lead that all its terms share, which leaves its average alone.

        One period from 0 then lies within one cycle, where the closed forms of the terms hold.
        """
        points = {value.point for value in self._cyclic(late)}
        leads = {point.xreplace({t: sympy.S.Zero}) / self._speed(point) for point in points}
        if len(leads) != 1 or (lead := leads.pop()) == 0 or lead.free_symbols - late.free_symbols:
            return late
        return late.xreplace({t: t - lead})

    def _cyclic(self, expr: sympy.Basic) -> list[Value]:
        """Return the terms that go round their limit cycle as t grows."""
        if t not in expr.free_symbols:
            return []
        if isinstance(expr, Value):
            return [expr]
        parts = [expr.body.xreplace({expr.variable: expr.point})] if isinstance(expr, Slope) else expr.args
        return [value for part in parts for value in self._cyclic(part)]

    def _common(self, one: sympy.Expr, other: sympy.Expr) -> sympy.Expr:
        ratio = sympy.cancel(one / other)
        if not ratio.is_Rational:
            raise InputError(f"the periods {one} and {other} have no common multiple.", _CURE, self.place)
        return one * ratio.q

    def _period(self, value: Value) -> sympy.Expr | None:
        inner, names = self.binding.around(settings_of(value))
        measure = self.binding.study.translator.measures.get(value.term.name)
        monotone = value.term.name in _MONOTONE and measure is not None and measure.probability
        period = None if monotone or not inner.spec.follows_inspections(value.term) else inner.spec.period()
        return None if period is None else period.xreplace(names)

    def _speed(self, time: sympy.Expr) -> sympy.Expr:
        """Return how fast a time grows with t."""
        found = line(time, t)
        if found is None or not found[0].is_positive:
            raise self._refusal()
        return found[0]

    def _term(self, value: Value) -> sympy.Expr:
        view = value.term.view
        if t in sympy.Tuple(*value.args[2:]).free_symbols or view is View.LAPLACE:
            raise self._refusal()
        late = self.cycle(value.point)
        if late.is_extended_negative:
            raise InputError("a quantity is asked at a negative time.", "Time starts at 0.", self.place)
        if late is not sympy.oo:
            if late.has(sympy.oo, *NODES) or self._period(value) is not None:
                raise self._refusal()
            return altered(value, late)
        if view is View.INTEGRAL:
            return altered(value, late)
        if view is View.MEAN or (period := self._period(value)) is None:
            return altered(value, sympy.S.Zero, view=View.STEADY, periodic=False)
        # A delay may go, in whole periods, so that no time is negative.
        delay = self._speed(value.point) * t - value.point
        shift = sympy.S.Zero if delay.is_nonpositive else period * sympy.ceiling(delay / period)
        return altered(value, value.point + shift, periodic=True)

    def _plain(self, expr: sympy.Expr) -> sympy.Expr:
        if self._is_contest(expr):
            if (found := _tried_limit(expr)) is sympy.nan:
                raise self._refusal()
            return found
        powers = (x for x in expr.atoms(sympy.Pow) if x.base.has(t) and x.exp.has(t))
        try:
            late = sympy.nan if any(powers) else exact.put(expr, {t: sympy.oo}, self.place)
            if late.has(*_NO_LIMIT) or (late.has(sympy.oo, -sympy.oo) and not late.is_infinite):
                if any(t in node.free_symbols for node in expr.atoms(Node)):
                    late = sympy.nan  # SymPy does not know how it grows.
                elif _has_free_exponent(expr):
                    late = _tried_limit(expr)
                elif not (found := sympy.limit(expr, t, sympy.oo)).has(*_NO_LIMIT):
                    late = found
        except (NotImplementedError, ValueError, TypeError):
            late = sympy.nan if expr.has(Relational, sympy.Pow) else expr.xreplace({t: sympy.oo})
        waves = late.atoms(sympy.sin, sympy.cos, sympy.tan)
        if late.has(*_NO_LIMIT, sympy.frac) or any(wave.has(sympy.oo, -sympy.oo) for wave in waves):
            raise self._refusal()
        return late

    def _is_contest(self, expr: sympy.Expr) -> bool:
        """Return whether a power whose growth depends on a parameter meets a zero or an infinity."""
        powers = (x for x in expr.atoms(sympy.Pow, sympy.exp) if t in x.free_symbols)
        if not any(x.free_symbols - {t} for x in powers):
            return False
        for node in expr.atoms(sympy.Add, sympy.Mul):
            try:
                ends = [exact.put(x, {t: sympy.oo}, self.place) for x in node.args if t in x.free_symbols]
            except (NotImplementedError, ValueError, TypeError):
                continue
            undecided = [_is_undecided(end) for end in ends]
            extreme = [end.has(sympy.oo, -sympy.oo) or (node.is_Mul and end == 0) for end in ends]
            rivals = [end for end, own, far in zip(ends, undecided, extreme, strict=True) if far and not own]
            if any(undecided) and rivals:
                return True
        return False

    def _accumulated(self, expr: sympy.Expr) -> sympy.Expr | None:
        """Return the limit of an integral over [0, t] or of a mean, which has none term by term."""
        if (body := averaged(expr)) is not None:
            return self.steady(body)
        if (rate := self.rate(expr)) is not None:
            return self.over_all_time(rate)
        if expr.is_Mul and (rate := self.rate(expr * t)) is not None:
            return self.steady(rate)
        factor, varying = split(expr)
        powers = [part.as_base_exp() for part in sympy.Mul.make_args(varying)]
        if len(powers) == 2 and (n := powers[0][1]).is_Integer and abs(n) > 1 and powers[1][1] == -n:
            return factor * self.cycle(sympy.Mul(*(base ** sympy.sign(k) for base, k in powers))) ** abs(n)
        if len(varying.args) == 2 and varying.is_Mul:
            for above, below in (varying.args, varying.args[::-1]):
                rates = self.rate(above), self.rate(1 / below)
                if rates[0] is not None and rates[1] is not None:
                    return factor * self._ratio(*rates)
        return None

    def _ratio(self, above: sympy.Expr, below: sympy.Expr) -> sympy.Expr:
        """Return the limit of the ratio of two integrals over [0, t], given their integrands."""
        pace = self.steady(below)
        totals = self.over_all_time(above) / self.over_all_time(below)
        return sympy.Piecewise((self.steady(above) / pace, sympy.Ne(pace, 0)), (totals, True))

    def _slope(self, node: Slope) -> sympy.Expr:
        if t not in node.point.free_symbols:
            if not self.commutes(node, late=True):
                raise self._refusal()
            late = self.cycle(node.body)
            return Slope(late, *node.args[1:]) if node.variable in late.free_symbols else self._flat(late)
        if t in node.body.free_symbols or self._speed(node.point) * t != node.point:
            raise self._refusal()
        body = node.body.xreplace({node.variable: t})
        late = self.cycle(body if (rate := self.rate(body)) is None else rate)
        if t not in late.free_symbols:
            return self._flat(late) if rate is None else late
        if rate is not None:
            # The derivative is the rate alone, without the impulses, so it must stay a derivative.
            late = self.viewed(late, View.INTEGRAL)
        return Slope(late.xreplace({t: node.variable}), *node.args[1:])

    def _total(self, node: sympy.Integral | sympy.Sum) -> sympy.Expr:
        body, (u, low, high) = innermost_last(node)
        kind = sympy.Sum if isinstance(node, sympy.Sum) else sympy.Integral
        if t not in body.free_symbols and t not in low.free_symbols:
            end = self.limit(high)
            return (
                self.integral(body, u, low, end) if kind is sympy.Integral else total(kind, body, u, low, end)
            )
        if kind is sympy.Integral and (low, high) == (0, t):
            return self._convolution(body, u)
        if t in (high - low).free_symbols or ((high - low).is_infinite and t in low.free_symbols):
            raise self._refusal()
        if t in low.free_symbols:
            v = sympy.Dummy(u.name, real=True)
            body, u, low, high = body.xreplace({u: low + v}), v, sympy.S.Zero, high - low
        if any(u in value.point.free_symbols for value in body.atoms(Value)) and (high - low).is_infinite:
            raise self._refusal()
        late = self.cycle(body)
        if late.has(sympy.oo, -sympy.oo) and not late.has(*NODES):
            raise self._refusal()
        return late if late == 0 else total(kind, late, u, low, high)

    def _convolution(self, body: sympy.Expr, u: sympy.Symbol) -> sympy.Expr:
        """Return the limit of the integral of w(u) X(t - u) over [0, t]: the whole of w, times that of X."""
        weight, delayed = split(body)
        shifted = delayed.xreplace({t: t + u}).replace(lambda part: part.is_Add, sympy.expand_mul)
        if u in shifted.free_symbols or t in (late := self.cycle(shifted)).free_symbols:
            raise self._refusal()
        whole = self.integral(weight, u, sympy.S.Zero, sympy.oo)
        return self._if_finite(whole * late, whole)

    def _cases(self, node: sympy.Piecewise) -> sympy.Expr:
        """Return a choice whose conditions have settled. One that tends to its own boundary does not."""
        cases, gaps = [], []
        for value, test in node.args:
            tests = {part: part.func(*map(self.cycle, part.args)) for part in test.atoms(Relational)}
            gaps += [self.cycle(part.lhs) - self.cycle(part.rhs) for part in tests if t in part.free_symbols]
            if (condition := test.xreplace(tests)) is not sympy.false:
                cases.append((self.cycle(value), condition))
            if condition is sympy.true:
                break
        late = sympy.Piecewise(*cases)
        if any(gap.has(sympy.nan) for gap in gaps):
            raise self._refusal()
        for gap in gaps:
            if t not in gap.free_symbols and not gap.is_infinite:
                late = Provided.of(late, gap, "!=", 0, _NO_RULE)
        return late

    def _flat(self, late: sympy.Expr) -> sympy.Expr:
        return self._if_finite(sympy.S.Zero, late)

    def _if_finite(self, value: sympy.Expr, size: sympy.Expr) -> sympy.Expr:
        if size.has(sympy.oo, -sympy.oo) and not size.has(*NODES, sympy.Integral):
            raise self._refusal()
        size = size.xreplace({t: sympy.S.Zero})
        return Provided.of(value, size, "finite", 0, _NO_RULE) if size.has(*NODES, sympy.Integral) else value

    def _refusal(self) -> InputError:
        return InputError(_NO_RULE, _CURE, self.place)


def _by_sign(late: sympy.Expr) -> sympy.Expr:
    """Return a limit with cases in place of each exp(oo*a), which has no derivative in a as it stands."""

    def cases(power: sympy.exp) -> sympy.Expr:
        rate = _rate_of(power)
        return sympy.Piecewise((0, rate < 0), (1, sympy.Eq(rate, 0)), (sympy.oo, True))

    return late.xreplace({power: cases(power) for power in _endless(late)})


def _has_free_exponent(expr: sympy.Expr) -> bool:
    return any(x.base.has(t) and x.exp.free_symbols - {t} for x in expr.atoms(sympy.Pow))


def _tried_limit(expr: sympy.Expr) -> sympy.Expr:
    """Return a limit that is the same for small and large exponents, or else NaN.

    SymPy alone lets one of two powers win without asking the parameters.
    """
    for form in dict.fromkeys((expr, sympy.powsimp(sympy.expand_mul(expr)))):
        if (found := final_value(form)) is not None:
            return found
    return sympy.S.NegativeInfinity if final_value(-expr) is sympy.oo else sympy.nan


def _is_undecided(late: sympy.Basic) -> bool:
    """Return whether a limit holds a power such as oo**a, whose size depends on a parameter."""
    powers = late.atoms(sympy.Pow, sympy.exp)
    return any(x.free_symbols and x.has(sympy.oo, -sympy.oo) for x in powers)


def _endless(expr: sympy.Expr) -> list[sympy.exp]:
    return [power for power in expr.atoms(sympy.exp) if sympy.Mul.make_args(power.exp)[0].is_infinite]


def _rate_of(power: sympy.exp) -> sympy.Expr:
    return power.exp.xreplace({sympy.oo: sympy.S.One, -sympy.oo: sympy.S.NegativeOne})
