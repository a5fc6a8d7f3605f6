"""The value of a question, by the definition of each operator in `core.question`."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import Any

import mpmath
import sympy
from flint import arb, ctx, fmpq
from sympy.core.relational import Relational

from sojourn.core.description import Description
from sojourn.core.errors import InputError
from sojourn.core.measure import Term, View
from sojourn.core.question import (
    At,
    DerivativeOf,
    Element,
    IntegralOf,
    Laplace,
    LeadingOf,
    Mean,
    Periodic,
    ProductOf,
    Steady,
    SumOf,
    Total,
    Value,
)
from sojourn.core.spec import Spec
from sojourn.core.symbols import parameter, s, t
from sojourn.models.kind import Oracle
from sojourn.models.kinds import kind_named
from sojourn.studies.check import differences, numbers, sequences, series, totals
from sojourn.studies.check.estimate import Estimate, Meaningless, OverBudget, Undecided
from sojourn.studies.check.functions import FUNCTIONS
from sojourn.studies.check.numbers import (
    ONE,
    ZERO,
    Function,
    Number,
    ball,
    infinite,
    middle,
    sign,
    widened,
)
from sojourn.studies.check.scope import Model, Scope, Work
from sojourn.studies.check.structure import Spacing, Structure, as_operator
from sojourn_codegen.precision import working_precision
from sojourn_codegen.renewal import RenewalFunction

BUDGET = 400_000
"""The work allowed for one value. A sample of a formula counts 1, a term 10 and a new solution 50."""
_PRECISIONS = (256, 1024, 4096)
_DIGITS = (30, 13, 11, 9)
"""The digits asked for, by how deeply integrals, sums and derivatives are nested."""
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_LATER = 1024
"""The cycle over which a delayed term is averaged."""
_OFF_GRID = fmpq(1_234_567, 1_000_003)
"""Late times are multiples of this, so that they meet no period of a formula."""

Compiled = Callable[[Scope], Any]


class Interpreter:
    """Evaluates questions on one model, and keeps what they share.

    `oracle` makes the oracle of a spec of numbers, and is the kind's own unless given.
    """

    def __init__(
        self, description: Description, oracle: Callable[[Spec], Oracle] | None = None, budget: float = BUDGET
    ) -> None:
        self.description, self.structure, self.work = description, Structure(description), Work(budget)
        self._make = oracle or kind_named(description.spec.kind).oracle
        self._models: dict[Hashable, Model] = {}
        self._used: Model | None = None
        self._symbols = sorted(self.structure.model, key=str)
        self.integrands: dict[Hashable, totals.Integrand] = {}
        self.compiled, self.ordered = cache(self._compile), cache(self._ordered)
        self._both_sides = False

    @cached_property
    def two_sided(self) -> Interpreter:
        """The reader for which a derivative in a parameter spans its values on both sides of the point."""
        other = Interpreter(self.description, self._make, 2 * self.work.budget)
        other._both_sides = True
        return other

    @property
    def method(self) -> str:
        """How the last value was found, as a noun phrase."""
        return self._used.oracle.method if self._used else "direct summation and quadrature"

    @property
    def term_digits(self) -> float:
        """The digits of the last term that was used."""
        return self._used.oracle.digits if self._used else math.inf

    def value(
        self, tree: sympy.Expr, values: Mapping[Any, Any] | None = None, digits: float | None = None
    ) -> Estimate:
        """Return the value of a tree, with `values` for t, s and any parameters, as ``--set`` gives them.

        A key is a symbol or the name of a parameter. `digits` are aimed at, and the estimate says how many
        were reached. Raises `Undecided` if the value is out of reach, and `InputError` if there is none.
        """
        wanted = digits or _DIGITS[min(_depth(tree), len(_DIGITS) - 1)]
        # More precision mends only what plain arithmetic has lost.
        precisions = _PRECISIONS[: 1 if tree.has(Value) or _depth(tree) else None]
        self.work.done = self.work.steps = 0
        for precision in precisions:
            with working_precision(bits=130, ball_bits=precision):
                try:
                    found = self._top(tree, values or {}, wanted)
                except Undecided:
                    if precision == precisions[-1]:
                        raise
                    continue
                if infinite(found):
                    return Estimate(mpmath.mpf(found), mpmath.mpf(0))
                found = numbers.checked(ball(found))
                if found.rel_accuracy_bits() > 3.33 * wanted + 10:
                    break
        return Estimate(numbers.to_mpf(found), numbers.to_mpf(found.rad()))

    def _top(self, tree: sympy.Expr, values: Mapping[Any, Any], digits: float) -> Number:
        scope = Scope({}, digits)
        for name, value in values.items():
            symbol = name if name in (t, s) else parameter(str(name))
            given = sympy.sympify(value, strict=True)
            number = numbers.from_sympy(sympy.Rational(given) if given.is_Float else given)
            scope.values[symbol] = number if infinite(number) else middle(number)
        if infinite(scope.values.get(t)):
            return self._at_infinity(tree, scope)
        return self.compiled(tree)(scope)

    def model(self, scope: Scope) -> Model:
        """Return the model at the values of a scope."""
        name = scope.key(self._symbols)
        if name not in self._models:
            self._models[name] = Model(self.description, self._symbols, scope, self._make, self.work)
        return self._models[name]

    def scale(self, body: sympy.Expr, variable: sympy.Symbol, scope: Scope) -> fmpq:
        """Return a guess at the distance in a variable over which a tree changes."""
        own = self.description.parameters.get(variable.name) if variable == parameter(variable.name) else None
        if own is not None and own.is_Rational and own != 0:
            return middle(numbers.from_sympy(abs(own)), 4)
        if body.has(Value) and variable not in self.structure.model:
            return self.model(scope).time_scale ** (-1 if variable == s else 1)
        return ONE

    def _ordered(self, tree: sympy.Basic, without: sympy.Symbol | None = None) -> tuple[sympy.Symbol, ...]:
        return tuple(self.structure.needs(tree) - {without})

    # Arithmetic

    def _compile(self, tree: sympy.Basic) -> Compiled:
        """Return a tree as a function of the scope."""
        node = as_operator(tree)
        if node.is_Symbol:
            return self._symbol(node)
        if isinstance(node, sympy.logic.boolalg.Boolean):
            return self._condition(node)
        if isinstance(node, Spacing):
            return lambda scope: self.model(scope).spacing
        if node.is_Rational:
            constant = numbers.from_sympy(node)
            return lambda scope: constant
        if node.is_Pow and t in self.structure.needs(node.exp):
            base, exponent = self.compiled(node.base), self.compiled(node.exp)
            return lambda scope: numbers.power(base(scope), exponent(scope), limit=scope.cycle is not None)
        if node.is_Atom:
            at_precision = cache(lambda precision: numbers.from_sympy(node))
            return lambda scope: at_precision(ctx.prec)
        if isinstance(node, sympy.Piecewise):
            return self._choice([(self.compiled(x), self.compiled(test)) for x, test in node.args])
        if type(node) in _OPERATORS:
            return self._remembered(node, _OPERATORS[type(node)])
        parts = [self.compiled(argument) for argument in node.args]
        if node.is_Add or node.is_Mul:
            gather = numbers.add if node.is_Add else numbers.multiply
            return lambda scope: gather([part(scope) for part in parts])
        function = FUNCTIONS.get(type(node).__name__)
        if function is None:
            raise Undecided(f"the check does not know the function {type(node).__name__}.")
        if isinstance(node, sympy.floor | sympy.ceiling | sympy.sign) and t in self.structure.needs(node):
            return lambda scope: function(_off_the_edge(parts[0](scope), scope, whole=True))
        return lambda scope: function(*[part(scope) for part in parts])

    def _symbol(self, symbol: sympy.Symbol) -> Compiled:
        own = self.description.parameters.get(symbol.name) if symbol == parameter(symbol.name) else None
        is_time = symbol == t

        def value(scope: Scope) -> Number:
            if is_time and scope.cycle is not None:
                return math.inf
            if (bound := scope.values.get(symbol)) is not None:
                return bound
            if own is None:
                raise Undecided(f"{symbol} has no value.")
            return self.compiled(own)(scope)

        return value

    def _condition(self, node: sympy.Basic) -> Compiled:
        """Return a condition as a function that gives None where errors hide the answer."""
        if node in (sympy.true, sympy.false):
            return lambda scope: bool(node)
        if isinstance(node, Relational):
            left, right, holds = self.compiled(node.lhs), self.compiled(node.rhs), _RELATIONS[node.rel_op]
            timed = t in self.structure.needs(node)

            def compare(scope: Scope) -> bool | None:
                gap = numbers.subtract(left(scope), right(scope))
                side = sign(_off_the_edge(gap, scope) if timed else gap)
                return None if side is None else holds(side, 0)

            return compare
        if not isinstance(node, sympy.And | sympy.Or):
            return self.compiled(node.to_nnf())
        parts, decisive = [self.compiled(part) for part in node.args], isinstance(node, sympy.Or)

        def connect(scope: Scope) -> bool | None:
            # One part may guard another, which has no meaning where the first decides the whole.
            answers, fault = [], None
            for part in parts:
                try:
                    answers.append(part(scope))
                except Meaningless as error:
                    fault = error
            if decisive in answers:
                return decisive
            if fault is not None and None not in answers:
                raise fault
            return None if None in answers else not decisive

        return connect

    def _choice(self, cases: list[tuple[Compiled, Compiled]]) -> Compiled:
        def choose(scope: Scope, start: int = 0) -> Number:
            for k in range(start, len(cases)):
                value, test = cases[k]
                if (holds := test(scope)) is not False:
                    return value(scope) if holds else numbers.either(value(scope), choose(scope, k + 1))
            raise Meaningless("none of the cases holds.")

        return choose

    def _remembered(self, node: sympy.Expr, rule: Callable[[Interpreter, Any, Scope], Number]) -> Compiled:
        known: dict[Hashable, tuple[float, Number]] = {}
        symbols = self.ordered(node)

        def value(scope: Scope) -> Number:
            if scope.cycle is not None and t not in symbols:
                scope = scope.bind(t, ZERO)
            name = scope.key(symbols)
            if name not in known or known[name][0] < scope.digits:
                known[name] = scope.digits, rule(self, node, scope)
            return known[name][1]

        return value

    # The model's terms

    def _term(self, node: Value, scope: Scope) -> Number:
        if scope.cycle is not None and t not in self.structure.needs(shift := node.point - t):
            return self._late_term(node.term, scope.values[t] + middle(self.compiled(shift)(scope)), scope)
        return _around(self.compiled(node.point)(scope), lambda x: self._term_at(node.term, x, scope))

    def _term_at(self, term: Term, point: Number, scope: Scope) -> Number:
        if point < 0:
            raise Meaningless(f"{term.name} is asked at a negative time.", "Time starts at 0.")
        if infinite(point) and term.view in (View.POINT, View.MEAN):
            return self._at_infinity(Value.of(term, t), scope)
        self._used = self.model(scope)
        found = self._used.value(term, point)
        if found is not None:
            return found
        body = Value.of(replace(term, view=View.POINT), t)
        if term.view is View.LAPLACE:
            return self._transform(body, scope.bind(s, point))
        if term.view is View.MEAN:
            return self._average(body, scope.bind(t, point))
        if term.view is View.INTEGRAL:
            return totals.integral(self, IntegralOf(body, t, sympy.S.Zero, t), scope, ZERO, point)
        raise Undecided(f"there is no second method for the {term.view.value} value of {term.name}.")

    def _late_term(self, term: Term, phase: fmpq, scope: Scope) -> Number:
        period = self._period(Value.of(term), scope)
        if term.view is View.INTEGRAL:
            return self._term_at(term, math.inf, scope)
        if term.view is View.MEAN or (term.view is View.POINT and period == 0):
            return self._term_at(replace(term, view=View.STEADY), ZERO, scope)
        if period != scope.cycle or term.view not in (View.POINT, View.IMPULSE):
            raise Undecided("the limit cycle changes inside the long run.")
        cycles = (phase / period).floor()
        # A cycle ends just before its last inspection, whose impulse the next one starts with.
        if term.view is View.IMPULSE or (phase > 0 and phase == cycles * period):
            cycles -= 1
        return self._term_at(replace(term, periodic=True), phase - cycles * period, scope)

    def _own_term(self, body: sympy.Expr, variable: sympy.Symbol = t) -> Term | None:
        """Return the term that a body is, if the oracle may be asked for a view of it."""
        plain = isinstance(body, Value) and body.point == variable and body.term.view is View.POINT
        return body.term if plain and variable not in self.structure.model else None

    # Operators

    def _at(self, node: At, scope: Scope) -> Number:
        body = self.compiled(node.body)
        if (
            node.variable == t
            and scope.cycle is not None
            and t not in self.structure.needs(shift := node.point - t)
        ):
            return body(scope.late(scope.values[t] + middle(self.compiled(shift)(scope)), scope.cycle))

        def value(x: Number) -> Number:
            if node.variable == t and x < 0 and t in self.structure.needs(node.body):
                raise Meaningless("it is asked at a negative time.", "Time starts at 0.")
            if node.variable == t and infinite(x):
                return self._at_infinity(node.body, scope)
            return body(scope.bind(node.variable, x))

        return _around(self.compiled(node.point)(scope), value)

    def _total(self, node: Total, scope: Scope) -> Number:
        low, high = self.compiled(node.low)(scope), self.compiled(node.high)(scope)
        moving = scope.cycle is not None and node.variable != t and t in self.structure.needs(node.body)
        if moving and (infinite(low) or infinite(high)):
            raise Undecided("a limit cannot be taken inside an infinite range.")
        if isinstance(node, SumOf):
            return totals.summed(self, node, scope, low, high)
        if low == 0 and high >= 0 and (term := self._own_term(node.body, node.variable)):
            return _around(high, lambda x: self._term_at(replace(term, view=View.INTEGRAL), x, scope))
        if low == 0 and infinite(high) and high > 0 and (found := self._moment(node, scope)) is not None:
            return found
        return totals.integral(self, node, scope, low, high)

    def _moment(self, node: Total, scope: Scope) -> Number | None:
        """Return the integral of a constant times a power of time times a term, if the oracle has it."""
        factors = [x for x in sympy.Mul.make_args(node.body) if node.variable in self.structure.needs(x)]
        own = [x for x in factors if self._own_term(x, node.variable)]
        base, power = sympy.Mul(*(x for x in factors if x not in own)).as_base_exp()
        if len(own) != 1 or base != node.variable or not (power.is_Integer and 0 < power <= 8):
            return None
        self._used = self.model(scope)
        found = self._used.moment(own[0].term, int(power))
        rest = [x for x in sympy.Mul.make_args(node.body) if x not in factors]
        return None if found is None else numbers.multiply([found, *(self.compiled(x)(scope) for x in rest)])

    def _mean(self, node: Mean, scope: Scope) -> Number:
        if t not in self.structure.needs(node.body):
            return self.compiled(node.body)(scope)
        if scope.cycle is not None:
            return self.compiled(Steady(node.body))(scope)
        if term := self._own_term(node.body):
            return self._term_at(replace(term, view=View.MEAN), self.compiled(t)(scope), scope)
        return self._average(node.body, scope)

    def _average(self, body: sympy.Expr, scope: Scope) -> Number:
        time = self.compiled(t)(scope)
        if time == 0:
            return self.compiled(body)(scope)
        area = totals.integral(self, IntegralOf(body, t, sympy.S.Zero, t), scope, ZERO, time)
        return numbers.multiply([area, 1 / time])

    def _laplace(self, node: Laplace, scope: Scope) -> Number:
        if term := self._own_term(node.body):
            return self._term_at(replace(term, view=View.LAPLACE), self.compiled(s)(scope), scope)
        return self._transform(node.body, scope)

    def _transform(self, body: sympy.Expr, scope: Scope) -> Number:
        node = IntegralOf(sympy.exp(-s * t) * body, t, sympy.S.Zero, sympy.oo)
        return totals.integral(self, node, scope, ZERO, math.inf)

    def _derivative(self, node: DerivativeOf, scope: Scope) -> Number:
        variable, order = node.variable, node.order
        if variable not in self.structure.needs(node.body):
            self.compiled(node.body)(scope)
            return ZERO
        late = variable == t and scope.cycle is not None
        inner = scope.asking(differences.digits_for(scope.digits, order))
        section = totals.Section(self, Periodic(node.body) if late else node.body, variable, inner)

        def slope(x: Number) -> Number:
            if infinite(x):
                raise Undecided("a derivative is asked at infinity.")
            natural = self.scale(node.body, variable, scope)
            scale = (max(abs(x), natural) if variable == t else abs(x)) or natural
            if variable == t and node.body.has(Value):
                scale = min(scale, 4 * natural if self._period(node.body, scope) else scale)
            try:
                found = self._slope(section, x, order, scale, scope.digits, 1)
            except InputError as error:
                if isinstance(error, Meaningless):
                    raise
                # The model ends here, as it does at a probability of 1.
                try:
                    return self._slope(section, x, order, scale, scope.digits, -1)
                except InputError:
                    raise Undecided(f"the model allows no change in {variable} alone.") from None
            if self._both_sides and variable != t and x > 0:
                return numbers.either(found, self._slope(section, x, order, scale, scope.digits, -1))
            return found

        return _around(scope.values[t] if late else self.compiled(variable)(scope), slope)

    def _slope(
        self, section: totals.Section, x: fmpq, order: int, scale: fmpq, digits: float, side: int
    ) -> Number:
        def f(h: fmpq) -> Number:
            return section.f(x + side * h)

        reach, on_edge = section.smooth(x, side * scale / 4)
        found = differences.coefficient(f, order, scale, digits, reach=reach, first=int(on_edge))
        if found.rel_accuracy_bits() < 24 and not on_edge and self.term_digits < 16:
            # Points on both sides lose fewer digits. They count if they bear out those on one side.
            with suppress(InputError, Undecided):
                reaches = [r for r in (reach, section.smooth(x, -side * scale / 4)[0]) if r is not None]
                first, reach = -(order + 5) // 2, min(reaches, default=None)
                both = differences.coefficient(f, order, scale, digits, reach=reach, first=first)
                found = both if both.overlaps(found) and both.rad() < found.rad() else found
        return found * side**order * math.factorial(order)

    def _leading(self, node: LeadingOf, scope: Scope) -> Number:
        if scope.cycle is not None:
            raise Undecided("a limit cannot be taken inside leading terms.")
        own = {x: middle(self.compiled(x)(scope)) for x in node.small}
        body, digits = self.compiled(node.body), differences.digits_for(scope.digits, node.order)

        def shrunk(factor: fmpq) -> Number:
            self.work.spend()
            return body(Scope(scope.values | {x: value * factor for x, value in own.items()}, digits))

        return differences.leading(shrunk, node.order, min(scope.digits, 14))

    # The long run

    def _period(self, body: sympy.Expr, scope: Scope) -> fmpq:
        cyclic = any(self.description.spec.follows_inspections(node.term) for node in body.atoms(Value))
        moved = {node.variable for node in body.atoms(Total, At)} - {t}
        periods = sympy.Tuple(*self.description.spec.periods())
        if cyclic and not moved.isdisjoint(self.structure.needs(periods)):
            raise Undecided("the period of the inspections is bound inside the long run.")
        return self.model(scope).period if cyclic else ZERO

    def _steady(self, node: Steady, scope: Scope) -> Number:
        if term := self._own_term(node.body):
            return self._term_at(replace(term, view=View.STEADY), ZERO, scope)
        if t not in self.structure.needs(node.body):
            return self.compiled(node.body)(scope)
        period = self._period(node.body, scope)
        if period == 0 or infinite(self._limit(node.body, scope, period / _OFF_GRID, period)):
            return self._limit(node.body, scope, period / _OFF_GRID, period)
        if not self.structure.keeps_step(node.body):
            raise Undecided("a time inside the long run does not keep step with the inspections.")
        cycle = IntegralOf(Periodic(node.body), t, sympy.S.Zero, t)
        # A delayed term has no inspections to count in the first cycles, so a later one is taken.
        delayed = any(x.variable == t and x.point.is_Add for x in node.body.atoms(At))
        start = _LATER * period if delayed else ZERO
        return totals.integral(self, cycle, scope, start, start + period) / period

    def _periodic(self, node: Periodic, scope: Scope) -> Number:
        if t not in self.structure.needs(node.body):
            return self.compiled(node.body)(scope)
        if t not in scope.values:
            raise Undecided("t has no value.")
        period = self._period(node.body, scope)
        if period != 0 and scope.cycle not in (None, period):
            raise Undecided("the limit cycle changes inside the long run.")
        return self._limit(node.body, scope, scope.values[t], period)

    def _at_infinity(self, body: sympy.Expr, scope: Scope) -> Number:
        period = self._period(body, scope) if t in self.structure.needs(body) else ZERO
        phases = [ZERO] if period == 0 else [period * k / (4 * _OFF_GRID) for k in range(1, 5)]
        first, *others = (self._limit(body, scope, phase, period) for phase in phases)
        if any(first != x if infinite(first) or infinite(x) else sign(first - x) for x in others):
            if scope.cycle:  # The time is then late but not infinite, and has a phase that was lost.
                raise Undecided("the limit cycle is asked at another time than t.")
            raise Meaningless(
                "it has no limit, as it keeps cycling.", "Ask for steady(...) or periodic(...)."
            )
        return first

    def _limit(self, body: sympy.Expr, scope: Scope, phase: fmpq, period: fmpq) -> Number:
        """Return the limit over whole periods: from the limits of the parts, or else from late values."""
        compiled = self.compiled(body)
        try:
            return compiled(scope.late(phase, period))
        except OverBudget:
            raise
        except Undecided:
            scope = scope.asking(scope.digits + 8)
        if period != 0:
            first = period * (4 if _depth(body) > 1 else 64)
            return series.limit(lambda k: compiled(scope.bind(t, phase + first * 2**k)), 12, scope.digits - 8)
        first = self.scale(body, t, scope) * _OFF_GRID * (2**24 if self.term_digits > 16 else 4)
        return series.limit(lambda k: compiled(scope.bind(t, first * 2**k)), 30, scope.digits - 8)


_OPERATORS: dict[type, Callable[[Interpreter, Any, Scope], Number]] = {
    Value: Interpreter._term,
    At: Interpreter._at,
    IntegralOf: Interpreter._total,
    SumOf: Interpreter._total,
    ProductOf: sequences.product,
    Element: sequences.element,
    RenewalFunction: sequences.renewals,
    Mean: Interpreter._mean,
    Laplace: Interpreter._laplace,
    DerivativeOf: Interpreter._derivative,
    LeadingOf: Interpreter._leading,
    Steady: Interpreter._steady,
    Periodic: Interpreter._periodic,
}


def _around(point: Number, f: Function) -> Number:
    """Return a function at a point that has an error of its own."""
    if type(point) is not arb:
        return f(point)
    found = f(middle(point))
    if infinite(found) or point.rel_accuracy_bits() > 150:
        return found if infinite(found) else widened(found, ball(found) * numbers.tenth(40))
    return widened(found, ball(f(middle(point.upper()))).mid() - ball(found).mid())


def _off_the_edge(x: Number, scope: Scope, whole: bool = False) -> Number:
    """Return `x`, unless it is a limit that lies on a jump and so does not tell the side."""
    if scope.cycle is not None and not infinite(x) and (ball(x).contains_integer() if whole else not sign(x)):
        raise Undecided("a limit lies on the edge of a condition.")
    return x


@lru_cache(maxsize=4096)
def _depth(tree: sympy.Basic) -> int:
    """Return how deeply the operators that need many samples are nested."""
    node = as_operator(tree)
    own = isinstance(node, Total | Mean | Laplace | Steady | DerivativeOf | LeadingOf)
    return own + max(map(_depth, node.args), default=0)
