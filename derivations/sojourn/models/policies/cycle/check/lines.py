"""The user's own lines in floating point, for many runs at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy
from sympy.core.relational import Relational

from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError, LimitError
from sojourn.core.laws.derived import is_searched
from sojourn.core.laws.stochastic import (
    Draw,
    Gathered,
    Hidden,
    Largest,
    Level,
    OrderStatistic,
    Passage,
    Random,
)
from sojourn.core.measure import Term
from sojourn.models.kind import Floats
from sojourn.models.policies.cycle.spec import AT_A_POINT, CycleSpec
from sojourn_codegen.renewal import RenewalFunction
from sojourn_codegen.special import plain

MOST_TERMS = 2_000
"""The most terms of a sum, and the most events of a process, in one cycle."""
Bound = Mapping[sympy.Symbol, Any]
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_COMPARISONS |= {"==": np.equal, "!=": np.not_equal}
_FOLDS: dict[type, Callable[[Any, Any], Any]] = {
    sympy.Add: np.add,
    sympy.Mul: np.multiply,
    sympy.Pow: lambda base, exponent: np.power(base + 0.0, exponent),  # 1/-0.0 would be -inf.
    sympy.And: np.logical_and,
    sympy.Or: np.logical_or,
}
_STEPS = np.arange(-100, 101) / 28
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi * np.cosh(_STEPS) / (4 * np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2) / 28


def amounts(spec: CycleSpec, term: Term, point: float) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the two random amounts whose means have the term as their ratio. A variance is of the first."""
    name, one = term.name.removesuffix(AT_A_POINT), sympy.S.One
    length, cost, rate = spec.length, spec.cost, spec.discount_rate
    if name in ("expect", "variance", "probability"):
        return spec.asked(spec.at_point(term, sympy.Rational(repr(point)))), one
    if name.startswith("outcome"):
        return spec.ending(term) * {"outcome": one, "outcome_cost": cost, "outcome_length": length}[name], one
    if name == "cost_rate" and rate != 0:
        return cost * sympy.exp(-rate * length), 2 * sympy.tanh(rate * length / 2) / rate / (
            1 + sympy.tanh(rate * length / 2)
        )
    if name == "unavailability":
        assert length is not None
        return length - spec.uptime, length
    table = {"cost_rate": (cost, length), "availability": (spec.uptime, length)}
    return (table | {"cycle_cost": (cost, one), "cycle_length": (length, one)})[name]


class Lines(ABC):
    """Evaluates formulas in `size` runs. `choices` is a number for each run that tells which way it went."""

    strict = False
    """Whether a choice has no value where something that it compares has none."""

    def __init__(self, spec: CycleSpec, size: int) -> None:
        self.spec, self.size = spec, size
        self.choices: Any = 0.0
        self._made = 0
        self._known: dict[sympy.Basic, Any] = {}

    @abstractmethod
    def draw(self, name: str, index: int | None) -> Floats:
        """Return a variable, or a term of a sequence. It is the same when asked again."""

    @abstractmethod
    def level(self, name: str, times: Floats) -> Floats:
        """Return the level of a process in each run."""

    @abstractmethod
    def passage(self, name: str, levels: Floats) -> Floats:
        """Return when a process first reaches a level in each run."""

    def values(self, expr: sympy.Basic) -> Floats:
        """Return a formula in each run."""
        with np.errstate(all="ignore"):
            return self._each(self._value(expr, {}))

    def chose(self, choice: Any) -> Any:
        """Note a whole number that a run came to, such as the branch of an `if`."""
        self._made += 1
        self.choices = self.choices + np.sqrt(self._made + np.pi) * choice
        return choice

    def _each(self, value: Any) -> Floats:
        return np.zeros(self.size) + value

    def _value(self, expr: sympy.Basic, bound: Bound) -> Any:
        if expr in bound:
            return bound[expr]
        if bound and not expr.free_symbols.isdisjoint(bound):
            return self._computed(expr, bound)
        if expr not in self._known:
            own = expr.has(Random, Gathered, Hidden, Largest) or isinstance(expr, sympy.Lambda)
            self._known[expr] = self._computed(expr, {}) if own else self._constant(expr)
        return self._known[expr]

    def _constant(self, expr: sympy.Basic) -> Any:
        try:
            return _number(expr)
        except LimitError:
            if not expr.has(sympy.Sum) or expr.has(sympy.Integral, sympy.oo):
                raise
            return self._computed(expr, {})

    def _computed(self, expr: sympy.Basic, bound: Bound) -> Any:
        if isinstance(expr, Gathered):
            return self._gathered(expr, bound)
        if isinstance(expr, Hidden):
            return self._value(expr.choice(), bound)
        if isinstance(expr, sympy.Piecewise):
            tests = [self.chose(self._value(test, bound)) for _, test in expr.args]
            values = [self._each(self._value(value, bound)) for value, _ in expr.args]
            for k, (_, test) in enumerate(expr.args if self.strict else ()):
                undecided = self._undecided(test, bound)
                tests[k], values[k] = tests[k] | undecided, np.where(undecided, np.nan, values[k])
            return np.select([self._each(test) > 0 for test in tests], values, np.nan)
        if isinstance(expr, sympy.Sum | sympy.Product) and not expr.limits[-1].has(sympy.oo, -sympy.oo):
            *inner, (variable, low, high) = expr.limits
            body = expr.func(expr.function, *inner) if inner else expr.function
            kind = "sum" if isinstance(expr, sympy.Sum) else "product"
            return self._gathered(Gathered.of(kind, body, variable, low, high), bound)
        if isinstance(expr, RenewalFunction):
            cause = "a renewal function is taken at a random point."
            raise LimitError(cause, "Count with a RenewalProcess under [random], or use `eval`.")
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Lambda):
            cause = "a law that is an integral or a series is taken at a random point."
            raise LimitError(cause, "Write its formula out, or use `eval`.")
        parts = [self._value(part, bound) for part in (expr.given if isinstance(expr, Random) else expr.args)]
        if isinstance(expr, Random):
            return self._random(expr, *map(self._each, parts))
        if isinstance(expr, Relational):
            return self.chose(_COMPARISONS[expr.rel_op](*_snapped(*parts)))
        if isinstance(expr, sympy.Min | sympy.Max | Largest):
            rank = (
                1
                if isinstance(expr, sympy.Max)
                else len(parts)
                if isinstance(expr, sympy.Min)
                else parts.pop(0)
            )
            missing = reduce(np.logical_or, map(np.isnan, parts)) if self.strict else False
            return np.where(missing, np.nan, self._largest(rank, parts))
        if isinstance(expr, sympy.ceiling | sympy.floor):
            value = _snapped(parts[0], np.round(parts[0]))[0]
            return self.chose(np.ceil(value) if isinstance(expr, sympy.ceiling) else np.floor(value))
        if isinstance(expr, sympy.Abs):
            return parts[0] * self.chose(np.sign(parts[0]))
        if isinstance(expr, sympy.ITE):
            return np.where(*parts)
        if isinstance(expr, sympy.Not):
            return np.logical_not(*parts)
        return (
            reduce(_FOLDS[expr.func], parts)
            if expr.func in _FOLDS
            else _function(expr.func, len(parts))(*parts)
        )

    def _undecided(self, test: Any, bound: Bound) -> Any:
        """Return in which runs a condition hangs on a comparison of something that has no value."""
        if isinstance(test, Relational):
            return np.isnan(self._value(test.lhs, bound)) | np.isnan(self._value(test.rhs, bound))
        if isinstance(test, sympy.ITE):
            first, second, third = (self._undecided(part, bound) for part in test.args)
            return first | np.where(self._value(test.args[0], bound), second, third)
        parts = [self._undecided(part, bound) for part in test.args]
        found = reduce(np.logical_or, parts, np.False_)
        if isinstance(test, sympy.And | sympy.Or) and found.any():
            for part, undecided in zip(test.args, parts, strict=True):
                found = found & (undecided | (self._value(part, bound) == isinstance(test, sympy.And)))
        return found

    def _largest(self, rank: float, parts: list[Any]) -> Floats:
        if not 1 <= rank <= len(parts) or rank % 1:
            raise InputError(f"there is no largest number {rank:g} of {len(parts)}.", "Correct the rank.")
        if len(parts) == 2:
            return np.where(self.chose(np.greater(*parts)) == (rank == 1), *parts)
        table = np.array([self._each(part) for part in parts])
        return table[self.chose(np.argsort(table, axis=0, kind="stable")[-int(rank)]), np.arange(self.size)]

    def _random(self, node: Random, *given: Floats) -> Floats:
        if isinstance(node, Level):
            levels = self.level(node.name, np.maximum(given[0], 0))
            return np.where(np.isnan(given[0]), np.nan, levels) if self.strict else levels
        if isinstance(node, Passage):
            times = self.passage(node.name, given[0])
            if self.strict and self.spec.processes[node.name].counts:
                whole = np.equal(*_snapped(given[0], np.round(given[0])))
                return np.where(whole & (node.is_rounded | (given[0] >= 0)), times, np.nan)
            return times
        if isinstance(node, OrderStatistic):
            if given[1][0] % 1:
                return self._each(np.nan)
            terms = [self.draw(node.name, k + 1) for k in range(_count(given[1]))]
            return self._largest(given[0][0], terms)
        assert isinstance(node, Draw)
        if not given:
            return self.draw(node.name, None)
        _count(given[0])
        # An index that is no term's may stand in a branch that is not taken.
        found = self._each(np.nan)
        for index in np.unique(given[0][(given[0] >= 1) & (given[0] % 1 == 0)]):
            found = np.where(given[0] == index, self.draw(node.name, int(index)), found)
        return found

    def _gathered(self, node: Gathered, bound: Bound) -> Floats:
        low, high = (self._each(self._value(end, bound)) for end in (node.low, node.high))
        if node.kind == "integral":
            points = (low + (high - low) * share for share in _NODES)
            heights = (self._value(node.body, {**bound, node.variable: point}) for point in points)
            return (high - low) * sum(
                w * np.nan_to_num(y, posinf=0, neginf=0) for w, y in zip(_WEIGHTS, heights, strict=True)
            )
        counts = self.chose(np.floor(high - low + 1e-9) + 1)
        fold, total = (np.add, self._each(0)) if node.kind == "sum" else (np.multiply, self._each(1))
        for step in range(_count(counts)):
            checkpoint()
            total = np.where(
                step < counts,
                fold(total, self._value(node.body, {**bound, node.variable: low + step})),
                total,
            )
        return total


def _count(counts: Floats) -> int:
    if not counts.max() <= MOST_TERMS:
        raise LimitError(
            f"a cycle has more than {MOST_TERMS:,} terms or events.", "Use `eval` for its value."
        )
    return int(counts.max())


def _snapped(value: Any, other: Any) -> tuple[Any, Any]:
    """Return two values, made equal where only rounding parts them, as it does 3*0.1 and 0.3."""
    return np.where(abs(value - other) < 4e-15 * abs(other), other, value), other


def _in_steps(node: sympy.Sum | sympy.Product) -> sympy.Expr:
    """Return a sum or a product over whole steps. SymPy gives other ranges fractional or negative terms."""
    body = node.function
    for variable, low, high in node.limits:
        count = high - low + 1
        if not (
            count.has(sympy.oo, -sympy.oo) or (count.is_nonnegative and low.is_integer and high.is_integer)
        ):
            step = sympy.Dummy(integer=True, nonnegative=True)
            body = body.xreplace({variable: low + step})
            variable, low, high = step, 0, sympy.Max(sympy.floor(count), 0) - 1
        body = node.func(body, (variable, low, high))
    return body


@cache
def _number(expr: sympy.Basic) -> Any:
    if expr in (sympy.true, sympy.false):
        return bool(expr)
    if is_searched(expr):
        cause = "a quantile that is found by search cannot be worked out in a simulation."
        raise LimitError(cause, "Compute it with `sojourn eval`, and write its number in its place.")
    expr = expr.replace(lambda part: isinstance(part, sympy.Sum | sympy.Product), _in_steps)
    try:
        return np.float64(plain(expr).evalf(20))
    except TypeError:
        pass
    try:  # SymPy's evalf leaves a sum within a sum as it is.
        return np.float64(plain(expr).doit().evalf(20))
    except TypeError:
        cause = f"{str(expr)[:60]} cannot be worked out in a simulation."
        raise LimitError(cause, "Give its value as a parameter, or use `eval`.") from None


@cache
def _function(function: type, count: int) -> Callable[..., Any]:
    arguments = sympy.symbols(f"x:{count}", real=True)
    own = sympy.lambdify(arguments, plain(function(*arguments)), ["scipy", "numpy"])
    return lambda *parts: np.real(own(*parts))
