"""Tests whether a claim is what the quantity tends to as some rates become small.

The small parameters must be the smallest ones of the model, unless the error at the model's values is under
25 %. A true leading term excuses nothing else: a claim is wrong if another of its terms only adds to the
error, or if it is no series and holds at short times only, as one that forgets repair does.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy
from flint import acb

from sojourn.core.syntax import Call, Name, Number, Power, Product, Sum, Syntax, children
from sojourn.studies.claims.rounding import leeway, with_fractions
from sojourn.studies.claims.sample import Sample, real_float
from sojourn.studies.claims.subject import Point, Subject
from sojourn.studies.claims.trees import free_names, negated, renamed, walk

Degrees = tuple[float, float]
"""The least and the greatest power of the small parameters in a sum of such powers."""

_MOST_SUBSETS, _MOST_TERMS = 40, 100
_LONG = 4
"""A series that spans so many orders may have terms below the known digits."""
_PIECEWISE = frozenset({"if", "min", "max", "floor", "ceil"})
FAIR = 0.25
"""Parameters that are not the smallest may be taken as small only if the error is then at most this."""


@dataclass(frozen=True)
class Regime:
    """The parameters that go to zero together, and the power of their reciprocal with which time grows."""

    small: tuple[str, ...]
    stretch: int = 0

    def __str__(self) -> str:
        names = " and ".join(filter(None, (", ".join(self.small[:-1]), self.small[-1])))
        return f"small {names}" + " and long times" * bool(self.stretch)


class Limit:
    """A quantity at two points on its way to the limit of a regime."""

    def __init__(
        self, subject: Subject, regime: Regime, step: int | None = None, start: Point | None = None
    ) -> None:
        self.regime = regime
        self._step = step or (3 if subject.is_dear else 6)
        # The time is past the first inspections, if there are any.
        start = start or subject.timed(
            subject.scattered(1)[0], sympy.Rational(f"{2.37 * subject.study.time_scale():.4g}")
        )
        points = []
        for power in (self._step, 2 * self._step):
            size = sympy.Rational(1, 10**power)
            factors = {subject.time: size**-regime.stretch} | dict.fromkeys(regime.small, size)
            points.append({name: value * factors.get(name, 1) for name, value in start.items()})
        self._sample, self._start = Sample(subject, points), start

    @property
    def is_early(self) -> bool:
        """Whether all the rates shrink together, so that the regime is just that of short times."""
        subject = self._sample.subject
        if subject.time is None or self.regime.stretch:
            return False
        early = {**self._start, subject.time: self._start[subject.time] / 10**self._step}
        return bool(subject.value(early).overlaps(self._sample.truth[0]))

    def prefers(self, tree: Syntax, other: Syntax) -> bool:
        """Return whether, in the limit, a claim is clearly nearer to the quantity than another is."""
        first, second = (abs(self._sample.values(x)[0] - self._sample.truth[0]) for x in (tree, other))
        return bool(2 * first < second)

    def expansion(self, tree: Syntax) -> bool:
        """Return whether a claim is the first terms of the series in the small parameters, and no more."""
        return any(
            self._expansion(meant) and all(other._expansion(meant) for other in self._elsewhere)
            for meant in dict.fromkeys([tree, with_fractions(tree), with_fractions(tree, simplest=True)])
        )

    def approaches(self, tree: Syntax) -> bool:
        """Return whether a claim has the true leading term, and the true next one if that is a constant."""
        return self._approaches(tree) and all(other._approaches(tree) for other in self._elsewhere)

    @cached_property
    def _elsewhere(self) -> list[Limit]:
        """The same limit in the other pieces of the model and of the claim, since each has its own series."""
        subject = self._sample.subject
        if subject.time in self.regime.small:
            return []
        starts = subject.across([self._start])
        if subject.time and subject.has_steps and not self.regime.stretch:
            times = (self._start[subject.time] * sympy.Rational(k, 100) for k in (13, 57, 171, 1130))
            starts += [subject.timed(self._start, time) for time in times]
        others = (Limit(subject, self.regime, self._step, start) for start in starts)
        return [x for x in others if x._has_order]

    @property
    def _has_order(self) -> bool:
        """Whether the quantity is finite and not zero at both points, which then show its power."""
        return sum(x.is_finite() and not x.contains(0) for x in self._sample.truth) == 2

    def _expansion(self, tree: Syntax) -> bool:
        degrees = None if self.regime.stretch or len(self._sample.truth) < 2 else self._degrees(tree)
        if degrees is None:
            return False
        # A claim that vanishes has powers too, but leaves the whole quantity as its error.
        highest = max(degrees[1], self._order(self._sample.truth))
        return self._resolved_order(tree, degrees[1] - degrees[0]) > highest + 0.3 or (
            degrees[0] == degrees[1] and self._is_rounded(tree)
        )

    def _resolved_order(self, tree: Syntax, spread: float) -> float:
        """Return the error's order where the known digits show a term so many orders after the first."""
        subject = self._sample.subject
        step = max(1, (subject.digits - 1) // math.ceil(2 * spread + 3))
        limit = self if step >= self._step else Limit(subject, self.regime, step, self._start)
        order = limit._error_order(tree)
        # If the parameters are small to begin with, the late terms of a long series show only further out.
        for decades in range(8) if order == math.inf and spread >= _LONG else ():
            start = {n: x * 10**decades if n in self.regime.small else x for n, x in self._start.items()}
            if math.isfinite(further := Limit(subject, self.regime, 1, start)._error_order(tree)):
                return further
        return order

    def _is_rounded(self, tree: Syntax) -> bool:
        """Return whether a single term is the leading one but for the rounding of its decimals."""
        slack = sum(abs(column[1]) for column in leeway(self._sample, tree))
        if not 0 < slack < abs(self._sample.truth[1]) / 20:
            return False
        rest = 10.0**-self._step  # Lopsided points are less near the limit.
        return self._within_rounding(tree) and all(
            x._within_rounding(tree, rest) for x in self._lopsided(tree)
        )

    def _within_rounding(self, tree: Syntax, rest: float = 0) -> bool:
        moves = [column[1] for column in leeway(self._sample, tree)]
        # A number that is rounded or cut stands for those from half a unit below it to one unit above.
        slack, middle = sum(abs(x) for x in moves), self._sample.values(tree)[1] + sum(moves) * 0.249
        true = self._sample.truth[1]
        return bool(abs(middle - true) < slack * 3 / 4 + abs(true) * rest)

    def _lopsided(self, tree: Syntax) -> Iterator[Limit]:
        """Yield the limit with each parameter far smaller, so that no addend's rounding hides another."""
        subject = self._sample.subject
        if subject.scope.conditions or not any(isinstance(node, Sum) for _, node in walk(tree)):
            return
        counts = subject.study.spec.integers() | subject.study.translator.counts | subject.study.shaping
        for name in sorted((free_names(tree) & set(subject.parameters)) - counts):
            start = {**self._start, name: self._start[name] / 1000}
            other = Limit(subject, self.regime, self._step, start)
            if other._has_order:
                yield other

    def _approaches(self, tree: Syntax) -> bool:
        if len(truth := self._sample.truth) < 2 or self._sample.subject.time in self.regime.small:
            return False
        order = self._order(truth)
        if abs(order) < 0.1 and self._sample.subject.result.is_probability:
            if self._step > 1 and not (rest := abs(1 - truth[1])) > 10**self._step * 100 * rest.rad():
                return Limit(self._sample.subject, self.regime, self._step // 2, self._start)._approaches(
                    tree
                )
            order = self._order([1 - value for value in truth])
        return self._error_order(tree) > order + 0.3

    def _degrees(self, tree: Syntax) -> Degrees | None:
        """Return the least and the greatest power of the small parameters, if a tree is a sum of such."""
        subject = self._sample.subject
        if (names := free_names(tree)) and names <= subject.study.shaping:
            return 0, 0  # Such as (k - 1)!, in sizes that keep their values.
        if (
            isinstance(tree, Power)
            and (names := free_names(tree.exponent))
            and names <= subject.study.shaping
        ):
            base, count = self._degrees(tree.base), self._sample.values(tree.exponent)[0]
            whole = count.unique_fmpz() if count.is_finite() else None
            return None if base is None or whole is None else _product([(int(whole), base)])
        if isinstance(tree, Call) and all(isinstance(child, Number) for child in children(tree)):
            before, after = self._sample.values(tree)
            return (0, 0) if before.overlaps(after) else None  # Such as the moment G*''(0).
        if isinstance(tree, Call) and tree.name in _PIECEWISE:
            return self._degrees_of_piece(tree)
        if isinstance(tree, Call) and (alike := self._with_same_powers(tree)) is not None:
            return self._degrees(alike)
        parts = [self._degrees(child) for child in children(tree)]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts) or not self._sample.is_plain(tree):
            return None
        match tree:
            case Name(name) if name in self.regime.small:
                return 1, 1
            case Name():
                before, after = self._sample.values(tree)
                return (0, 0) if before.overlaps(after) else None
            case Sum():
                return min(low for low, _ in known), max(high for _, high in known)
            case Product(factors):
                return _product([(power, part) for (power, _), part in zip(factors, known, strict=True)])
            case Power(_, Number(text)) if text.isdigit():
                return _product([(int(text), known[0])])
            case Power(_, Sum(((-1, Number(text)),))) if text.isdigit():
                return _product([(-int(text), known[0])])
            case Power(_, exponent) if known[0][0] == known[0][1] != 0 and known[1] == (0, 0):
                power = real_float(self._sample.values(exponent)[0])  # Such as a Weibull shape.
                return _product([(power, known[0])]) if math.isfinite(power) else None
        return (0, 0) if all(part == (0, 0) for part in known) else None

    def _with_same_powers(self, tree: Call) -> Syntax | None:
        """Return arithmetic with the powers of an integral, or of a finite sum or product."""
        match tree:
            case Call("integral", (body, Name(variable), *ends)) if len(ends) == 2:
                # The integral of x^n from 0 has the power of x*x^n.
                ends = [end for end in ends if end != Number("0")]
                parts = [Product(((1, end), (1, renamed(body, {variable: end})))) for end in ends]
                return Sum(tuple((1, part) for part in parts)) if parts else None
            case Call("sum" | "product" as name, (body, Name(variable), low, high)):
                if not free_names(Sum(((1, low), (1, high)))) <= self._sample.subject.study.shaping:
                    return None
                first, last = (real_float(self._sample.values(end)[0]) for end in (low, high))
                if not (first.is_integer() and 0 <= last - first < _MOST_TERMS):
                    return None
                indices = range(int(first), math.floor(last) + 1)
                numbers = (negated(Number(str(-k))) if k < 0 else Number(str(k)) for k in indices)
                terms = tuple((1, renamed(body, {variable: number})) for number in numbers)
                return Sum(terms) if name == "sum" else Product(terms)
        return None

    def _degrees_of_piece(self, tree: Call) -> Degrees | None:
        """Return the degrees of a step or a choice, if the small parameters do not move its breakpoints."""
        deciding = tree.arguments[:1] if tree.name == "if" else tree.arguments
        if any(free_names(part) & set(self.regime.small) for part in deciding):
            return None
        values = self._sample.values(tree)
        if tree.name != "if":
            return (0, 0) if values[0].overlaps(values[1]) else None
        taken = (x for x in tree.arguments[1:] if all(map(acb.overlaps, values, self._sample.values(x))))
        return next(map(self._degrees, taken), None)

    def _error_order(self, tree: Syntax) -> float:
        if len(self._sample.truth) < 2:
            return -float("inf")
        errors = [
            value - true for value, true in zip(self._sample.values(tree), self._sample.truth, strict=True)
        ]
        if errors[1].is_finite() and errors[1].contains(0):
            # An error below the known digits is of a higher order than any that a claim spells out.
            return float("inf") if errors[1].rad() <= 100 * self._sample.truth[1].rad() else -float("inf")
        return self._order(errors)

    def _order(self, values: list[acb]) -> float:
        return float(((abs(values[0]) / abs(values[1])).log_base(10) / self._step).mid())


def limits(subject: Subject, used: set[str], error: float) -> Iterator[Limit]:
    """Yield the regimes in which a claim with this error at the model's values may be meant."""
    counts = subject.study.spec.integers() | subject.study.translator.counts
    names = [name for name in subject.parameters if subject.centre[name] > 0 and name not in counts]
    valued = sorted(
        (n for n in names if subject.study.parameters.get(n) is not None), key=subject.centre.__getitem__
    )
    # Without a value to tell, a repair rate is known by its name, and is not small.
    open_ = [name for name in names if name not in valued and not re.match("mu|μ", name)]
    steps = [
        k
        for k in range(1, len(valued) + 1)
        if k == len(valued) or 2 * subject.centre[valued[k - 1]] <= subject.centre[valued[k]]
    ]
    sets = [valued[:k] for k in steps] + [
        list(c) for k in range(len(open_)) for c in combinations(open_[:5], k + 1)
    ]
    if error <= FAIR:
        own = [name for name in valued if name in used][:8]
        sets += [list(chosen) for size in range(len(own)) for chosen in combinations(own, size + 1)]
    regimes = list(dict.fromkeys(tuple(name for name in names if name in chosen) for chosen in sets))
    for stretch in (0, 1) if subject.time and not subject.is_dear else (0,):
        for small in regimes[: _MOST_SUBSETS // (5 if subject.is_dear else 1)]:
            yield Limit(subject, Regime(small, stretch))
    if subject.time:
        yield Limit(subject, Regime((subject.time,)))


def _product(factors: list[tuple[float, Degrees]]) -> Degrees | None:
    if any(power < 0 and low != high for power, (low, high) in factors):
        return None
    return sum(power * low for power, (low, _) in factors), sum(power * high for power, (_, high) in factors)
