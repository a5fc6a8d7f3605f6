"""What the shape of a tree tells: the symbols that it needs, where it may break, and its impulses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import sympy
from sympy.core.relational import Relational

from sojourn.core.description import Description
from sojourn.core.measure import Term, View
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
from sojourn.core.spec import expressions, symbols_in
from sojourn.core.symbols import parameter, s, t
from sojourn.studies.check.estimate import Meaningless, Undecided
from sojourn_codegen.nodes import Node
from sojourn_codegen.renewal import RenewalFunction

Symbols = frozenset[sympy.Symbol]
_KINKS = (Relational, sympy.Min, sympy.Max, sympy.Abs)
_SHORT_SUM = 40
"""A sum of up to so many terms has the breaks and the impulses of each."""


class Spacing(Node):
    """The time between the model's inspections, which is infinite if it has none."""


class Switch(NamedTuple):
    """A tree may break where `expr` crosses zero, or any whole number if `whole`."""

    expr: sympy.Expr
    whole: bool = False


class Impulse(NamedTuple):
    """Whenever `clock` passes a whole number, the integral over the clock gains `amount`."""

    clock: sympy.Expr
    amount: sympy.Expr


def as_operator(node: sympy.Basic) -> sympy.Basic:
    """Return SymPy's own integrals, sums, derivatives and substitutions as the operators that they equal."""
    if isinstance(node, sympy.Integral | sympy.Sum):
        body = node.function
        for limits in node.limits:
            if len(limits) != 3:
                raise Meaningless("an integral without ends has no value.")
            body = (SumOf if isinstance(node, sympy.Sum) else IntegralOf)(body, *limits)
        return body
    if isinstance(node, sympy.Derivative | sympy.Subs):
        body = node.expr
        if isinstance(node, sympy.Subs):
            for variable, point in zip(node.variables, node.point, strict=True):
                body = At(body, variable, point)
        else:
            for variable, order in node.variable_count:
                body = DerivativeOf(body, variable, order)
        return body
    return node


class Structure:
    """Reads the trees of one model."""

    def __init__(self, description: Description) -> None:
        self._definitions = {parameter(n): x for n, x in description.parameters.items() if x is not None}
        self._spec = description.spec
        self.model = self._with_bases(x for x in description.spec.symbols() if x != t)
        """The symbols that the model's terms depend on."""
        self.needs, self.switches = cache(self._needs), cache(self._switches)

    def _with_bases(self, symbols: Iterable[sympy.Symbol]) -> Symbols:
        found = frozenset(symbols)
        bases = {y for x in found if x in self._definitions for y in self._definitions[x].free_symbols}
        return found if bases <= found else self._with_bases(found | bases)

    def _needs(self, node: sympy.Basic) -> Symbols:
        """Return the symbols whose values in the environment may change the value of a tree."""
        node = as_operator(node)
        if node.is_Symbol:
            return self._with_bases([node])
        if isinstance(node, Value):
            return self.model | self.needs(node.point)
        if isinstance(node, Spacing):
            return self._with_bases(symbols_in(self._spec.periods())) or self.model
        if isinstance(node, Element):
            return self.needs(node.body) | self._with_bases(map(node.at, range(Element.MOST + 1)))
        if isinstance(node, RenewalFunction):
            return self.needs(node.cdf) - {node.variable} | self.needs(node.time)
        if isinstance(node, At | Total):
            return (self.needs(node.body) - {node.variable}).union(*map(self.needs, node.args[2:]))
        if isinstance(node, Steady | Laplace):
            return self.needs(node.body) - {t} | ({s} if isinstance(node, Laplace) else set())
        return frozenset().union(*map(self.needs, node.args))

    def keeps_step(self, body: sympy.Expr) -> bool:
        """Return whether each time at which inspections are felt moves by whole cycles when t does."""
        for node in body.atoms(Value, At, Total):
            if any(self._spec.follows_inspections(own.term) for own in node.atoms(Value)):
                for time in map(sympy.expand_mul, [node.point] if isinstance(node, Value) else node.args[2:]):
                    if not (speed := time.coeff(t)).is_Integer or t in self.needs(time - speed * t):
                        return False
        return True

    @cached_property
    def _dates(self) -> tuple[sympy.Expr, ...]:
        """Return the lines in t at whose zeros the model changes, where parameters can move those."""
        formulas = (x for x in expressions(self._spec) if not x.is_Atom and x.has(t))
        tests = (test for x in formulas for test in sympy.ordered(x.atoms(*_KINKS)))
        gaps = dict.fromkeys(switch.expr for test in tests for switch in _own_switches(test))
        lines = (gap for gap in gaps if gap.is_polynomial(t) and not gap.diff(t).has(t))
        return tuple(gap for gap in lines if {t} < gap.free_symbols <= self.model | {t})

    def _switches(self, node: sympy.Basic) -> tuple[Switch, ...]:
        """Return the switches of a tree, the inner ones first."""
        return tuple(dict.fromkeys(self._each_switch(as_operator(node))))

    def _each_switch(self, node: sympy.Basic) -> Iterator[Switch]:
        if node in self._definitions:
            yield from self.switches(self._definitions[node])
        elif isinstance(node, Value):
            yield from self.switches(node.point)
            timed = node.term.view not in (View.STEADY, View.LAPLACE) and node.point != 0
            if timed and self._spec.follows_inspections(node.term):
                yield Switch(node.point * sympy.Pow(Spacing(), -1), whole=True)
            if timed:
                yield from (Switch(At(gap, t, node.point)) for gap in self._dates)
        elif isinstance(node, RenewalFunction):
            yield from self.switches(node.time)
        elif isinstance(node, At | Total):
            for end in node.args[2:]:
                yield from self.switches(end)
                if isinstance(node, SumOf | ProductOf):
                    yield Switch(end - node.low if node.low.is_finite else end, whole=True)
            points = (_indices(node) if isinstance(node, SumOf) else None) or node.args[2:]
            for switch in self.switches(node.body):
                if node.variable not in self.needs(switch.expr):
                    yield switch
                else:
                    finite = (point for point in points if not point.is_infinite)
                    yield from (switch._replace(expr=At(switch.expr, node.variable, x)) for x in finite)
        elif isinstance(node, Steady | Laplace):
            yield from (switch for switch in self.switches(node.body) if t not in self.needs(switch.expr))
        elif isinstance(node, Periodic):
            for switch in self.switches(node.body):
                yield switch._replace(expr=Periodic(switch.expr)) if switch.expr.has(Value) else switch
        else:
            for argument in node.args:
                yield from self.switches(argument)
            yield from _own_switches(node)

    def impulses(self, node: IntegralOf, pulsed: Callable[[Term], bool]) -> list[Impulse]:
        """Return the impulses of the body of an integral. `pulsed` tells the terms that have any."""

        def walk(part: sympy.Basic, moving: Symbols, inner: Symbols) -> list[Impulse]:
            # Times move with the symbols in `moving`. Those that move with `inner` count further in.
            part = as_operator(part)
            if isinstance(part, Value):
                time = self.needs(part.point)
                if part.term.view is not View.POINT or not time & moving or time & inner:
                    return []
                amount = Value.of(replace(part.term, view=View.IMPULSE), part.point)
                return [Impulse(part.point / Spacing(), amount / Spacing())] if pulsed(part.term) else []
            if isinstance(part, Operator):
                return through(part, moving, inner)
            if isinstance(part, sympy.Piecewise):
                return [
                    Impulse(clock, sympy.Piecewise(*((amount if b is a else 0, b.cond) for b in part.args)))
                    for a in part.args
                    for clock, amount in walk(a.expr, moving, inner)
                ]
            found = {k: own for k, x in enumerate(part.args) if (own := walk(x, moving, inner))}
            if part.is_Add or not found:
                return [impulse for own in found.values() for impulse in own]
            if not part.is_Mul or len(found) > 1:
                raise Meaningless("the integrand is not linear in a quantity that has impulses.")
            ((k, own),) = found.items()
            return [Impulse(x.clock, sympy.Mul(*part.args[:k], x.amount, *part.args[k + 1 :])) for x in own]

        def through(part: Operator, moving: Symbols, inner: Symbols) -> list[Impulse]:
            if isinstance(part, At):
                used, own = self.needs(part.point), {part.variable}
                moving, inner = (group | own if used & group else group - own for group in (moving, inner))
                return [Impulse(*(At(x, *part.args[1:]) for x in y)) for y in walk(part.body, moving, inner)]
            if isinstance(part, DerivativeOf) and part.variable == t and t in moving:
                return []  # A derivative in time is taken between the instants.
            if isinstance(part, SumOf) and (indices := _indices(part)):
                return [x for k in indices for x in walk(At(part.body, part.variable, k), moving, inner)]
            if isinstance(part, Total):
                own = {part.variable}
                moving, inner = moving - own, inner | own if isinstance(part, IntegralOf) else inner - own
            elif isinstance(part, Mean | Steady | Laplace):
                inner |= {t}
            found = walk(part.body, moving, inner)
            bound = set(part.small if isinstance(part, LeadingOf) else part.args[1:2])
            if any(bound & self.needs(impulse.clock) for impulse in found):
                raise Undecided("an operator inside the integral moves the instants of impulses.")
            return [Impulse(clock, part.func(amount, *part.args[1:])) for clock, amount in found]

        return walk(node.body, frozenset([node.variable]), frozenset())


def _indices(node: SumOf) -> list[sympy.Integer]:
    short = node.low.is_Integer and node.high.is_Integer and node.high - node.low < _SHORT_SUM
    return [sympy.Integer(k) for k in range(node.low, node.high + 1)] if short else []


def _own_switches(node: sympy.Basic) -> Iterator[Switch]:
    if isinstance(node, Relational | sympy.Min | sympy.Max):
        yield from (Switch(a - b) for a, b in combinations(node.args, 2) if not (a - b).is_number)
    elif isinstance(node, sympy.floor | sympy.ceiling | sympy.frac):
        yield Switch(node.args[0], whole=True)
    elif isinstance(node, sympy.Abs | sympy.sign | sympy.erf | sympy.erfc):
        yield Switch(node.args[0])
    elif isinstance(node, sympy.exp):
        # The middle of a bell, which may be too narrow for any sample to meet.
        squares = (x for x in sympy.Mul.make_args(node.args[0]) if x.is_Pow and x.exp == 2)
        yield from (Switch(x.base) for x in squares if x.base.is_Add)
