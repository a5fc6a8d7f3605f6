"""The quantity that a claim is about: its true value anywhere, and the points at which to compare."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import acb, arb

from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError
from sojourn.core.question import Periodic
from sojourn.core.symbols import parameter, s, t
from sojourn.core.syntax import Syntax
from sojourn.studies.cases import Cases
from sojourn.studies.check import Estimate, Interpreter
from sojourn.studies.claims.trees import written
from sojourn.studies.evaluate import evaluate
from sojourn.studies.regimes import in_parameters
from sojourn.studies.result import Result, reported
from sojourn.studies.samples import Draw, Sampler
from sojourn.studies.size import is_large
from sojourn.studies.study import Study
from sojourn_codegen import precise
from sojourn_codegen.composition import ComposedIntegral
from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Node, OdeAction
from sojourn_codegen.precise import balls

Point = Mapping[str, sympy.Rational]
"""A value for each parameter that varies, and for time or s if the claim or the quantity has them."""

BITS = 1024
"""The working precision of all that is done with claims."""
_DIGITS, _SAMPLED_DIGITS, _CALCULATED_DIGITS = 60, 24, 10
_MOST_TERMS = 250


@dataclass(frozen=True)
class Scope:
    """The conditions of a claim, and its meaning, whose own cases make regimes."""

    conditions: tuple[sympy.Basic, ...] = ()
    meaning: sympy.Expr = sympy.S.Zero


class Subject:
    """A quantity as a function of the parameters `names`, and of those that have no value.

    A parameter that is a formula follows the parameters in it. One that shapes the model keeps its value.
    `formula` is None for a model so large that only a calculator gives its values. `claim` is the text of a
    claim that is more than arithmetic, as it may be known to fewer digits than the quantity. `scope` says
    where the claim is meant to hold, and outside it the quantity counts as having no value.
    """

    def __init__(
        self, study: Study, text: str, names: Iterable[str], claim: str = "", scope: Scope | None = None
    ) -> None:
        self.study, self.text, self.scope = study, text, scope or Scope()
        names = set(names)
        self.symbolic = frozenset(_bases(study, names) - study.shaping)
        self.result = Result(study, text, self.symbolic)
        self.formula = None if is_large(study) else self.result.computable
        if self.formula is not None and self.formula.has(ComposedIntegral):
            self.formula = None  # It has no method in high precision.
        self.is_dear = self.formula is None or _is_sampled(self.formula)
        self.is_dear |= bool(claim) and _is_sampled(Result(study, claim, self.symbolic).computable)
        self.claim = claim
        self.digits = (
            _CALCULATED_DIGITS if self.formula is None else _SAMPLED_DIGITS if self.is_dear else _DIGITS
        )
        own = {x.name for x in (self.formula or self.result.expr).free_symbols}
        self.variables = [x.name for x in (study.time, study.frequency) if x.name in own | names]
        self.parameters = [name for name in study.parameters if name in own | self.symbolic]
        self.parameters += sorted(own - {*self.parameters, *self.variables})
        self.time = study.time.name if study.time.name in self.variables else None
        self._values: dict[tuple[tuple[str, sympy.Rational], ...], acb] = {}
        self._parts: dict[str, Formula | None] = {}
        # A condition has edges too: it may reach a little way past one of the model's.
        shown = [Formula(self.scope.meaning), *filter(None, [self.formula])]
        shown += map(Formula, self.scope.conditions)
        self.sampler = Sampler(self.result, self.scope.conditions, shown, timed=bool(self.variables))
        self._draws: list[Draw] = []

    def value(self, point: Point) -> acb:
        """Return the true value, which is NaN where the quantity has none."""
        key = tuple(sorted(point.items()))
        if key not in self._values and self.scope.conditions and not self.sampler.admits(self.inside(point)):
            self._values[key] = acb(arb.nan())
        if key not in self._values:
            known = self.formula
            self._values[key] = self._evaluate(known, point, self.digits) if known else self._calculate(point)
        return self._values[key]

    def inside(self, point: Point) -> dict[sympy.Symbol, sympy.Expr]:
        """Return a point in t, s and the model's symbols, with a value for all that has none."""
        return {
            self.study.variable(n) or self.study.symbol(n): x
            for n, x in {**self._drawn(1)[0], **point}.items()
        }

    def second_opinion(self, point: Point, budget: int) -> tuple[Estimate, str]:
        """Return the value by the definition of the quantity, apart from its derivation, and the method."""
        reader = Interpreter(self.study.description, budget=budget)
        return reader.value(self.result.query.tree, self.inside(point), 9), reader.method

    def computable(self, tree: Syntax) -> Formula | None:
        """Return any formula in the model's names as it is evaluated, or None if it has no meaning."""
        text = written(tree)
        if text not in self._parts:
            try:
                self._parts[text] = Result(self.study, text, self.symbolic).computable
            except InputError:
                self._parts[text] = None
        return self._parts[text]

    def part(self, tree: Syntax, points: Iterable[Point]) -> list[acb]:
        """Return the values of any formula in the model's names, by the same means as the true value."""
        formula = self.computable(tree)
        if formula is None:
            return [acb(arb.nan()) for _ in points]
        digits = _SAMPLED_DIGITS + 6 if _is_sampled(formula) else BITS // 4
        return [self._evaluate(formula, point, digits) for point in points]

    @cached_property
    def centre(self) -> dict[str, sympy.Rational]:
        """The model's values, and ordinary ones for the parameters that it leaves open."""
        centre = dict(self._drawn(1)[0])
        for name in self.parameters:
            value = self.study.values.get(name, sympy.oo)
            if value.is_number and value.is_finite:
                centre[name] = value if value.is_Rational else sympy.Rational(str(value.evalf(20)))
        if self.scope.conditions and not self.sampler.admits(self.inside(centre)):
            centre = self._drawn(1)[0]
        return {name: centre[name] for name in self.parameters}

    def at_centre(self) -> list[Point]:
        """Return the model's own values, at round times that span those at which anything happens."""
        unit = sympy.Integer(10) ** round(math.log10(self.study.time_scale()))
        factors = [sympy.Rational(n, 100) for n in (1, 10, 20, 50, 100, 200, 500, 1000)]
        factors += [] if self.is_dear else [sympy.Integer(10) ** k for k in (2, 3, 4, 6, -3, -4, -6)]
        return [self.timed(self.centre, unit * factor) for factor in factors[: None if self.variables else 1]]

    @property
    def in_one_cycle(self) -> bool:
        """Whether times are kept within the first period, as they are for a limit cycle."""
        return bool(self.time) and self.result.query.tree.has(Periodic)

    def timed(self, values: Point, time: sympy.Rational) -> Point:
        """Return parameters with a time, or with the s that answers to it. A limit cycle has one period."""
        if self.in_one_cycle:
            period: sympy.Expr = self.study.spec_at({name: values[name] for name in self.parameters}).period()
            time %= period if period.is_Rational else sympy.Rational(str(period.evalf(6)))
        if self.time and self.scope.conditions:
            time = self.sampler.required_time(self.inside({**values, self.time: time}))
        return {**values, **{name: time if name == self.time else 1 / time for name in self.variables}}

    def scattered(self, count: int) -> list[Point]:
        """Return random points around the model's values, the same ones each time."""
        if not self.parameters and not self.variables:
            return [{}]
        rng, drawn, scale = random.Random(1), self._drawn(count), self.study.time_scale()
        points: list[Point] = []
        for k in range(count):
            # Far from the model's own times are the fast and the slow modes of a stiff chain.
            reach = 1 if self.is_dear or k % 3 < 2 else 6
            for attempt in range(60):
                time = sympy.Rational(f"{scale * 10 ** (rng.uniform(-1, 1) * (reach + attempt // 10)):.7e}")
                point = self.timed({name: drawn[k % len(drawn)][name] for name in self.parameters}, time)
                if not (self.scope.conditions and self.variables) or self.sampler.admits(self.inside(point)):
                    break
            points.append(point)
        return points

    def across(self, points: Iterable[Point]) -> list[Point]:
        """Return a point in each regime of the model, and of the claim, that `points` leave out."""
        seen = [self.inside(point) for point in points] if self.sampler.edges else []
        return [self._named(point) for point in self.sampler.across(seen)]

    def singled_out(self, points: Iterable[Point]) -> list[Point]:
        """Return points like `points` at which the claim has a case of its own, such as that of lam = mu."""
        cases = sorted(self.scope.meaning.atoms(sympy.Eq, sympy.Ne), key=sympy.default_sort_key)
        free = (x.lhs - x.rhs for x in cases if x.free_symbols <= self.scope.meaning.free_symbols)
        gaps = [in_parameters(self.study, gap) for gap in free if not gap.has(Node)]
        found = (self.sampler.onto(gap, self.inside(point)) for point in points for gap in gaps)
        return [self._named(point) for point in found if point is not None]

    @cached_property
    def has_steps(self) -> bool:
        """Whether the quantity or the claim has a floor or a ceiling, as it has between inspections."""
        own = self.formula is not None and self.formula.has(sympy.floor, sympy.ceiling)
        return own or self.scope.meaning.has(sympy.floor, sympy.ceiling)

    def on_steps(self, points: Iterable[Point]) -> list[Point]:
        """Return points like `points` at which a floor or a ceiling of parameters has a whole argument.

        Which side of a step in time counts is a convention, so time is left alone.
        """
        own = self.formula
        parts = [self.scope.meaning, *([own.expr, *(x for _, x in own.where)] if own else [])]
        steps = {x.args[0] for part in parts for x in part.atoms(sympy.floor, sympy.ceiling)}
        levels = [in_parameters(self.study, x) for x in sorted(steps, key=str) if not x.has(Node, t, s)]
        found = (self.sampler.onto_whole(x, self.inside(point)) for point in points for x in levels)
        return [self._named(point) for point in found if point is not None]

    def far(self) -> list[Point]:
        """Return points with the parameters in another order, and decades away from the model's values."""
        self._drawn(1)
        others = self.sampler.far(self._draws[0], 1 if self.is_dear else 3)
        return [self._named(draw.values | point) for draw in others for point in draw.points]

    def moved(self, point: Point, name: str, value: sympy.Rational) -> Point | None:
        """Return a point with one value changed, and those tied to it, if the model accepts that."""
        symbol = self.study.variable(name) or parameter(name)
        found = self.sampler.onto(symbol - value, self.inside(point))
        return None if found is None else self._named(found)

    def name_of(self, symbol: sympy.Symbol) -> str:
        """Return the name that a point has for a symbol."""
        return str((self.result.outside(symbol) if symbol in (t, s) else symbol).name)

    def _named(self, point: Mapping[sympy.Symbol, sympy.Expr]) -> Point:
        named = {self.name_of(x): value for x, value in point.items()}
        own = {name: named[name] for name in (*self.parameters, *self.variables)}
        return self.timed(own, own[self.time]) if self.variables == [self.time] else own

    def _drawn(self, count: int) -> list[dict[str, sympy.Rational]]:
        while len(self._draws) < (count if self.sampler.names else 1):
            self._draws.append(self.sampler.near(timed=False))
        return [{x.name: value for x, value in draw.values.items()} for draw in self._draws[:count]]

    def _evaluate(self, formula: Formula, point: Point, digits: int) -> acb:
        values = {x: point.get(x.name, sympy.S.One) for x in formula.free_symbols}
        with reported(self.study.place):
            try:
                return _ball(precise.evaluate(formula, values, digits, checkpoint=checkpoint), digits)
            except UndefinedValue:
                return acb(arb.nan())

    def _calculate(self, point: Point) -> acb:
        try:
            return _ball(evaluate(self.study, [self.text], Cases.of_rows([point]))[self.text][0], self.digits)
        except InputError:
            return acb(arb.nan())


def _ball(number: object, digits: int) -> acb:
    value = balls.from_mpf(number)
    return acb(balls.blur(value, abs(value) * arb(10) ** (1 - digits)) if value.is_finite() else value)


def _bases(study: Study, names: Iterable[str]) -> set[str]:
    """Return the parameters with plain values on which those among `names` depend."""
    found: set[str] = set()
    for name in study.parameters.keys() & set(names):
        inner = {symbol.name for symbol in getattr(study.parameters[name], "free_symbols", ())}
        found |= _bases(study, inner) if inner else {name}
    return found


def _is_sampled(formula: Formula) -> bool:
    """Return whether digits are dear, as they are for quadratures, series and differential equations.

    A short sum is arithmetic, and needs all its digits to be told from the series that it starts.
    """
    parts = (formula.expr, *(value for _, value in formula.where))
    counts = [high - low + 1 for x in parts for sum_ in x.atoms(sympy.Sum) for _, low, high in sum_.limits]
    short = all(n.is_Integer for n in counts) and math.prod(max(n, 1) for n in counts) <= _MOST_TERMS
    return not short or formula.has(sympy.Integral, OdeAction)
