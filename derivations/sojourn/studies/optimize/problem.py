"""An optimisation problem as numeric functions: something to minimise, and excesses to keep at or below 0."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import mpmath
import numpy as np
import sympy

from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError, LimitError, SojournError, suggest
from sojourn.core.language import parse, quoted
from sojourn.core.query import Value
from sojourn.core.question import At, Element, Mean, Steady
from sojourn.core.question_parser import QuestionParser
from sojourn.core.spec import Decision, Goal
from sojourn.core.symbols import parameter, s, t
from sojourn.core.syntax import Condition
from sojourn.models.kind import Floats
from sojourn.models.markov.spec import ChainSpec
from sojourn.models.policies.renewal.spec import PolicySpec
from sojourn.studies.optimize.budget import optional, precisely
from sojourn.studies.optimize.corners import Corners
from sojourn.studies.result import Result, reported
from sojourn.studies.study import Query, Study
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.nodes import OdeAction
from sojourn_codegen.runtime import compile_routine

_STEP = 1e-5
"""The relative step of a difference quotient."""
_FUNCTIONS: WeakKeyDictionary[Study, dict[object, Function]] = WeakKeyDictionary()
"""The compiled functions of each model, which the cases of a sweep share."""

_ROUNDING = 2.0**-50
_FAINTEST = mpmath.mpf("1e-1000")
"""Not far below this, an excess is zero even in high precision."""


@dataclass(frozen=True)
class Axis:
    """A decision with numbers for its bounds. `scale` is the size that it is likely to have."""

    name: str
    low: float
    high: float
    integer: bool
    scale: float


@dataclass(frozen=True)
class Constraint:
    """``excess <= 0``, or with `equal` ``excess == 0``. `size` is what the excess is small against."""

    text: str
    excess: Query
    size: Query
    equal: bool = False
    strict: bool = False

    def fails_at(self, sign: int) -> bool:
        """Return whether an excess of exactly this sign breaks it. Zero breaks only a `strict` one."""
        return sign > 0 or (self.equal if sign else self.strict)


class Function:
    """A compiled quantity that takes every argument by keyword, and is NaN outside its domain."""

    def __init__(self, result: Result, backend: str) -> None:
        self.result, self._backend = result, backend
        routine = result.routine()
        self._routine = replace(
            routine, arguments=tuple(replace(a, positional=False) for a in routine.arguments)
        )
        self.names = [argument.symbol.name for argument in routine.arguments]
        self.needs = {symbol.name for symbol in routine.formula.free_symbols}
        self._corners: dict[str, Corners] = {}
        formula = routine.formula
        self.noise = (
            1e-9
            if formula.has(OdeAction, MarkovRenewal)
            else 1e-10
            if formula.has(sympy.Integral, sympy.Sum)
            else 1e-12
        )

    @cached_property
    def _plain(self) -> Any:
        return self._compiled(False)

    @cached_property
    def _with_gradient(self) -> Any:
        """The function with its gradient, or None if the formula has no rule for that."""
        try:
            return self._compiled(True)
        except InputError:
            return None

    def _compiled(self, gradient: bool) -> Any:
        formula = self._routine.formula
        if formula.has(MarkovRenewal) and not formula.has(sympy.Integral, sympy.Sum):
            # Each point of a search solves the equations anew, and C does that several times faster.
            with suppress(CodegenError):
                return compile_routine(self._routine, gradient, "c")
        with reported(self.result.study.place):
            return compile_routine(self._routine, gradient, self._backend)

    def values(self, point: Mapping[str, Any]) -> Floats:
        """Return the values at points of which one-dimensional arrays give the coordinates that vary."""
        checkpoint()
        function, shape = self._plain, np.broadcast_shapes(*map(np.shape, point.values()))
        try:
            with np.errstate(all="ignore"):
                return np.array(np.broadcast_to(function(**self._own(point)), shape), dtype=float)
        except (ValueError, ArithmeticError):
            if shape in ((), (1,)):
                return np.full(shape, np.nan)
        halves = (slice(shape[0] // 2), slice(shape[0] // 2, None))
        parts = [{name: x[half] if np.ndim(x) else x for name, x in point.items()} for half in halves]
        return np.concatenate([self.values(part) for part in parts])

    def slopes(self, point: Mapping[str, float], names: Iterable[str]) -> tuple[float, Floats]:
        """Return the value at one point, and its derivatives in `names`."""
        checkpoint()
        if (function := self._with_gradient) is None:
            value = float(self.values(point))
            return value, np.array([self._difference(point, name, value) for name in names])
        try:
            with np.errstate(all="ignore"):
                value, gradient = function(**self._own(point))
        except (ValueError, ArithmeticError):
            value, gradient = math.nan, np.full(len(self.names), np.nan)
        return float(value), np.array(
            [gradient[self.names.index(n)] if n in self.names else 0.0 for n in names]
        )

    def _difference(self, point: Mapping[str, float], name: str, value: float) -> float:
        """Return a central difference quotient, or a one-sided one at the edge of the domain."""
        step = _STEP * (abs(point[name]) or 1)
        beside = self.values({**point, name: point[name] + np.array([-step, step])})
        sides = [x for x in ((beside - value) / [-step, step]).tolist() if math.isfinite(x)]
        return sum(sides) / len(sides) if sides else math.nan

    def accepts(self, point: Mapping[str, float]) -> bool:
        """Return whether the model makes sense at a point, whether or not its value is in range there."""
        try:
            with np.errstate(all="ignore"):
                self._plain(**self._own(point))
        except ValueError:
            return False
        return True

    def corners(self, name: str) -> Corners:
        """Return the corners that the formula shows in one argument."""
        if name not in self._corners:
            result, spec = self.result, self.result.binding.spec
            of_cycle = type(result.expr) is Value and result.expr.point.is_zero
            smooth = of_cycle and isinstance(spec, PolicySpec) and spec.is_smooth()
            formula = Formula(sympy.S.Zero) if smooth else self._routine.formula
            symbol = next((x for x in formula.free_symbols if x.name == name), sympy.Dummy())
            self._corners[name] = Corners(formula, symbol)
        return self._corners[name]

    def _own(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return {name: point[name] for name in self.names if name in point}


class Problem:
    """A goal in one case. The names in `shared` stay arguments, so that other cases reuse the functions."""

    def __init__(self, study: Study, goal: Goal, case: Mapping[str, sympy.Expr], shared: Iterable[str] = ()):
        self.base, self.goal, self._given = study, goal, (case, shared)
        self.place = goal.place if goal.place.source else study.place
        self.case = {self._argument(name): value for name, value in case.items()}
        self.study = study.with_values({n: v for n, v in case.items() if study.variable(n) is None})
        self.sign = -1.0 if goal.maximize else 1.0
        self.objective = study.query(goal.quantity)
        self._targets: set[str] = set()
        self.constraints = [
            constraint for text in goal.subject_to or () for constraint in self._constraints(text)
        ]
        self._decided = [self._argument(decision.name) for decision in goal.over]
        self.axes = [self._axis(decision) for decision in goal.over]
        if not study.shaping.intersection(self._decided):
            self.study.bind()
        self._shared = {
            n for n in shared if n in self.case and n not in study.shaping and 0 < self.case[n] < sympy.oo
        }
        # A double holds few digits of the distance from 1 of a target of many nines.
        self._shared -= {n for n in self._shared & self._targets if 0 < 1000 * (1 - self.case[n]) < 1}
        self._backend = "auto" if shared else "numpy"
        self.fixed = {name: float(value) for name, value in self.case.items() if name not in self._decided}

    def function(self, query: Query, point: Mapping[str, Any]) -> Function:
        """Return a quantity's function, for the model that the whole numbers in `point` shape."""
        study = self.base
        shapes = {name: sympy.Integer(int(point[name])) for name in self._decided if name in study.shaping}
        own = {n: v for n, v in self.case.items() if study.variable(n) is None and n not in self._decided}
        exact = {name: value for name, value in own.items() if name not in self._shared} | shapes
        key = (query, frozenset(exact.items()), frozenset(self._shared), tuple(self._decided), self._backend)
        known = _FUNCTIONS.setdefault(study, {})
        if key not in known:
            # A decision that may be negative must not be taken for a positive symbol.
            signs = {
                a.name: sympy.S.NegativeOne for a in self.axes if a.low < 0 and a.name not in study.shaping
            }
            signed = {name: value for name, value in signs.items() if study.symbol(name).is_positive}
            signed = {name: value for name, value in signed.items() if name not in study.spec.nonnegative()}
            bound = study.with_values(own | signed | shapes)
            symbolic = {*self._shared, *self._decided} & bound.parameters.keys() - study.shaping
            known[key] = Function(Result(bound, query, sorted(symbolic)), self._backend)
        for name in sorted(known[key].needs - {*self.fixed, *self._decided}):
            raise study.no_value(name)
        return known[key]

    def values(self, query: Query, point: Mapping[str, Any]) -> Floats:
        """Return a quantity at the decisions in `point`."""
        return self.function(query, point).values({**self.fixed, **point})

    def slopes(self, query: Query, point: Mapping[str, float], names: Iterable[str]) -> tuple[float, Floats]:
        """Return a quantity and its derivatives at the decisions in `point`."""
        return self.function(query, point).slopes({**self.fixed, **point}, names)

    def cost(self, point: Mapping[str, Any]) -> Floats:
        """Return what is to be minimised."""
        return self.sign * self.values(self.objective, point)

    def exactly(self, point: Mapping[str, float]) -> dict[str, sympy.Expr]:
        """Return the case and the decisions as exact numbers."""
        return self.case | {name: sympy.Rational(x) for name, x in point.items()}

    def precise_cost(self, point: Mapping[str, float], digits: int) -> mpmath.mpf:
        """Return the cost in high precision, which knows no overflow. Raises `LimitError` if that is dear."""
        return self.sign * self.precise_value(self.objective, point, digits)

    def precise_value(self, query: Query, point: Mapping[str, float], digits: int) -> mpmath.mpf:
        """Return the same for any quantity."""
        formula = self.function(query, point).result.computable
        known = self.base.values | self.exactly(point)
        return precisely(formula, {x: known[x.name] for x in formula.free_symbols}, digits)

    def excesses(self, point: Mapping[str, Any]) -> list[Floats]:
        """Return by how much each constraint is broken, relative to its sides."""
        with np.errstate(all="ignore"):
            pairs = ((self.values(c.excess, point), self.values(c.size, point)) for c in self.constraints)
            return [np.where(np.isinf(x), np.sign(x), x / np.where(size > 0, size, 1.0)) for x, size in pairs]

    def feasible(self, point: Mapping[str, Any], slack: float = 0.0) -> Any:
        """Return whether the constraints hold. One that is an equation holds to nine digits.

        Whole numbers cannot be nudged inside, so for them a constraint that only rounding breaks holds.
        """
        slack = max(slack, _ROUNDING) if all(np.all(np.mod(x, 1) == 0) for x in point.values()) else slack
        holds = np.ones(np.broadcast_shapes(*map(np.shape, point.values())), dtype=bool)
        for constraint, excess in zip(self.constraints, self.excesses(point), strict=True):
            if constraint.equal:
                holds &= (np.abs(excess) <= 1e-9) | self._beside_root(constraint, point)
            else:
                holds &= excess <= slack
        return holds

    def defined(self, point: Mapping[str, Any]) -> Any:
        """Return whether every constraint has a value."""
        found = np.ones(np.broadcast_shapes(*map(np.shape, point.values())), dtype=bool)
        for constraint in self.constraints:
            found &= ~np.isnan(self.values(constraint.excess, point))
        return found

    def close_calls(self, point: Mapping[str, float]) -> dict[int, int | None]:
        """Return the true sign of each excess that whole numbers alone decide, and doubles cannot tell.

        The keys are positions among the constraints. None stands for a sign that is too dear to find.
        """
        smooth = {axis.name for axis in self.axes if not axis.integer}
        signs: dict[int, int | None] = {}
        for k, (constraint, excess) in enumerate(zip(self.constraints, self.excesses(point), strict=True)):
            function = self.function(constraint.excess, point)
            if abs(excess) <= (1e-9 if constraint.equal else function.noise) and not smooth & function.needs:
                true = None
                with optional():
                    finite = {name: x for name, x in point.items() if math.isfinite(x)}
                    true = self.precise_value(constraint.excess, finite, 3)
                if true is not None and 0 < true < _FAINTEST:
                    cause = f"{constraint.text} fails by ever less, until no precision can tell."
                    raise LimitError(cause, "Leave it a margin, or narrow the range.", self.place)
                signs[k] = None if true is None else int(mpmath.sign(true))
        return signs

    def _beside_root(self, constraint: Constraint, point: Mapping[str, Any]) -> Any:
        """Return whether a decision is within nine digits of a root, where both sides may be next to zero."""
        here = self.values(constraint.excess, point)
        near: Any = np.False_
        for name in (axis.name for axis in self.axes if not axis.integer and axis.name in point):
            with np.errstate(all="ignore"), suppress(InputError):
                change = np.abs(
                    self.values(constraint.excess, {**point, name: point[name] * (1 - 1e-4)}) - here
                )
                near = near | ((np.abs(here) <= 1e-5 * change) & np.isfinite(change))
        return near

    def noise(self, point: Mapping[str, Any]) -> float:
        """Return the relative difference in the objective below which two decisions are equally good."""
        return self.function(self.objective, point).noise

    def complement(self) -> Problem | None:
        """Return the same problem in one minus the objective, if that is a quantity with its own digits."""
        if not self._has_complement(self.objective.tree):
            return None
        goal = replace(self.goal, quantity=f"1 - ({self.goal.quantity})", maximize=not self.goal.maximize)
        return Problem(self.base, goal, *self._given)

    def also(self, point: Mapping[str, float]) -> dict[str, float]:
        """Return the goal's further quantities, where they have values."""
        found = {}
        for text in self.goal.also:
            try:
                found[text] = float(self.values(self.base.query(text), point))
            except SojournError:
                continue
        return {text: value for text, value in found.items() if not math.isnan(value)}

    def _argument(self, name: str) -> str:
        variable = self.base.variable(name)
        return name if variable is None else {t: self.base.time, s: self.base.frequency}[variable].name

    def _constraints(self, text: str) -> list[Constraint]:
        place = replace(self.place, key=f"constraint {quoted(text)}")
        trees, found = [parse(self.base.description.units.plain(text, place), place)], []
        for tree in trees:
            if isinstance(tree, Condition) and tree.operator == "and":
                trees += tree.operands
                continue
            if not isinstance(tree, Condition) or tree.operator not in ("<", "<=", ">", ">=", "=="):
                raise InputError("this is not a comparison.", 'Write one such as "cost <= budget".', place)
            parser = self.base.translator.fork()
            left, right = _balanced(*(parser.formula(side, place) for side in tree.operands))
            small, large = (right, left) if ">" in tree.operator else (left, right)
            constraint = _constraint(text, small, large, tree.operator == "==", parser)
            if self._is_in_nines(left, right) or self._is_in_nines(right, left):
                # Near 1 any two probabilities are close, so it is their complements that give the size.
                constraint = replace(constraint, size=Query(text, abs(1 - left) + abs(1 - right), parser))
                self._targets |= {x.name for x in (left - right).free_symbols}
            elif all(decision.integer for decision in self.goal.over) and not (left - right).has(Value):
                # Rounding grows with the terms, and high precision decides whatever lies within it.
                terms = (abs(term) for side in (left, right) for term in sympy.Add.make_args(side))
                constraint = replace(constraint, size=Query(text, sympy.Add(*terms), parser))
            found.append(replace(constraint, strict=tree.operator in ("<", ">")))
        return found

    def _is_in_nines(self, quantity: sympy.Expr, target: sympy.Expr) -> bool:
        """Return whether a probability that has a complement is compared with a number such as 0.99999."""
        level = target.xreplace({parameter(name): x for name, x in self.study.values.items()})
        return bool(self._has_complement(quantity) and level.is_Rational and 0 < 1000 * (1 - level) < 1)

    def _has_complement(self, quantity: sympy.Basic) -> bool:
        while isinstance(quantity, At | Mean | Steady):
            quantity = quantity.args[0]
        if not isinstance(quantity, Value):
            return False
        return bool(getattr(self.base.translator.measures.get(quantity.term.name), "complement", None))

    def _axis(self, decision: Decision) -> Axis:
        study, name = self.study, self._argument(decision.name)
        queries = [self.objective, *(constraint.excess for constraint in self.constraints)]
        used = {symbol.name for query in queries for symbol in query.tree.free_symbols}
        families = {node.name for query in queries for node in query.tree.atoms(Element)}
        used |= {name} if name.endswith("]") and name.partition("[")[0] in families else set()
        if any(query.tree.has(Value) for query in queries):
            used |= {symbol.name for symbol in study.description.spec.symbols()} | study.shaping
        if name not in study.with_bases(used):
            known = name in study.parameters
            cause = (
                f"{self.goal.quantity} does not depend on {name}."
                if known
                else f"there is no parameter {name!r}."
            )
            raise InputError(
                cause, suggest(name, sorted(used & study.parameters.keys()), "parameters"), self.place
            )
        integer = decision.integer or name in study.spec.integers()
        if name in study.shaping and not integer:
            cause = f"{name} shapes the model, so it cannot vary continuously."
            cure = f"Make it an integer decision, or give a list with --set {name}=..."
            plan = study.spec.inspections if isinstance(study.spec, ChainSpec) else None
            if plan is not None and name in plan.shaping():
                cause = f"{name} is in the ratio of two inspection periods, which must be a whole number."
                cure = 'Write the periods as "T" and "n*T". Then T may vary freely, and n as an integer.'
            raise InputError(cause, cure, self.place)
        low, high = (self._end(name, end, side) for end, side in ((decision.low, -1), (decision.high, 1)))
        if integer:
            low, high = float(np.ceil(low)), float(np.floor(high))
        if not low <= high or low == math.inf or high == -math.inf:
            raise InputError(f"the range of {name} is empty.", "Give its lower end first.", self.place)
        own = study.values.get(name, sympy.S.Zero)
        default = study.spec.goal()
        timed = study.variable(name) is not None or (default and name in [d.name for d in default.over])
        known_size = not timed and own.is_number and own.is_finite and own != 0
        return Axis(name, low, high, integer, abs(float(own)) if known_size else study.time_scale())

    def _end(self, name: str, end: sympy.Expr, side: int) -> float:
        """Return a bound as a number. One that moves with another decision becomes a constraint."""
        if any(symbol.name in self._decided for symbol in end.free_symbols):
            text = f"{name} {'<=' if side > 0 else '>='} {end}"
            small, large = (parameter(name), end)[::side]
            self.constraints.append(_constraint(text, small, large, equal=False))
            return math.inf if side > 0 else 0.0 if self.study.symbol(name).is_positive else -math.inf
        value = end.xreplace({parameter(key): number for key, number in self.study.values.items()})
        for symbol in sorted(value.free_symbols, key=str):
            raise self.study.no_value(symbol.name)
        return float(value)


def _balanced(left: sympy.Expr, right: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return ``a - b`` against 0 as a against b, whose sides do not vanish where they are equal."""
    if left != 0 and right != 0:
        return left, right
    terms = sympy.Add.make_args(left - right)
    moved = -sympy.Add(*(term for term in terms if term.as_coeff_Mul()[0] < 0))
    return left - right + moved, moved


def _constraint(
    text: str, small: sympy.Expr, large: sympy.Expr, equal: bool, parser: QuestionParser | None = None
) -> Constraint:
    return Constraint(
        text, Query(text, small - large, parser), Query(text, abs(small) + abs(large), parser), equal
    )
