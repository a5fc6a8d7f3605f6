"""Makes sure that no term is asked at a negative time, or of a model that makes no sense."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy

from sojourn.core.errors import InputError
from sojourn.core.measure import View
from sojourn.core.query import NODES, Leading, Provided, Slope, Value, settings_of
from sojourn.core.totals import total, with_parts
from sojourn.studies.lowering.views import line
from sojourn.studies.study import Binding
from sojourn_codegen.landmarks import innermost_last
from sojourn_codegen.routine import Requirement

_CURE = "Check the ends of the integrals and sums, and the times, in the quantity."


@dataclass(frozen=True)
class _Range:
    """The values that a dummy takes. Those of a sum rise from `low`, and there may be none."""

    variable: sympy.Symbol
    low: sympy.Expr
    high: sympy.Expr
    rising: bool = False


@dataclass(frozen=True)
class _Context:
    """The ranges around a term, the innermost last, and the condition under which it is reached."""

    ranges: tuple[_Range, ...] = ()
    taken: sympy.Basic = sympy.true

    @property
    def branched(self) -> bool:
        return self.taken is not sympy.true

    def within(self, *ranges: _Range) -> _Context:
        return replace(self, ranges=(*self.ranges, *ranges))


class Domain:
    """A lowered question with a guard on each term whose time or parameters may leave their range.

    What is sure to leave it is refused at once. `requirements` are the guards that the arguments decide.
    """

    def __init__(self, expr: sympy.Expr, binding: Binding) -> None:
        self.binding = binding
        self.requirements: list[Requirement] = []
        self._assumed = {gap for gap, _ in _gaps(binding)}
        self.expr = self._guarded(expr, _Context())

    def _guarded(self, expr: sympy.Basic, context: _Context) -> sympy.Expr:
        if not expr.has(Value):
            return expr
        if isinstance(expr, sympy.Integral | sympy.Sum):
            body, (u, low, high) = innermost_last(expr)
            summed = isinstance(expr, sympy.Sum)
            parts = [self._guarded(body, context.within(_Range(u, low, high, summed)))]
            parts += [self._guarded(end, context) for end in (low, high)]
            kind = sympy.Sum if summed else sympy.Integral
            return expr if parts == [body, low, high] else total(kind, parts[0], u, *parts[1:])
        if isinstance(expr, sympy.Piecewise):
            cases, left = [], context.taken
            for value, test in expr.args:
                own = self._guarded(value, replace(context, taken=left & test))
                cases.append((own, self._guarded(test, replace(context, taken=left))))
                left &= ~test
            return expr if cases == [tuple(pair) for pair in expr.args] else sympy.Piecewise(*cases)
        inner = context
        if isinstance(expr, Slope):
            inner = context.within(_Range(expr.variable, expr.point, expr.point))
        elif isinstance(expr, Leading):
            inner = context.within(*(_Range(x, p, p) for x, p in zip(expr.small, expr.points, strict=True)))
        parts = [self._guarded(part, context if k else inner) for k, part in enumerate(expr.args)]
        node = expr if tuple(parts) == expr.args else with_parts(expr, parts)
        return self._term(expr, node, context) if isinstance(expr, Value) else node

    def _term(self, value: Value, guarded: sympy.Expr, context: _Context) -> sympy.Expr:
        what = "s" if value.term.view is View.LAPLACE else "time"
        needs = [(value.point, f"the {what} at which {value.term.name} is asked must not be negative")]
        if settings := settings_of(value):
            inner, names = self.binding.around(settings)
            needs += [(x, f"{own} must not be negative") for own, x in names.items() if own.is_positive]
            needs += [(gap.xreplace(names), why) for gap, why in _gaps(inner) if gap.free_symbols & {*names}]
        for gap, why in needs:
            ranges = context.ranges
            if context.branched and not all(map(self._is_nonnegative, self._extremes(gap, ranges))):
                # The branch may leave out the part of a range in which the term has no meaning.
                ranges = tuple(own for own in ranges if own.low == own.high)
            for least in () if _shows(context.taken, gap) else self._extremes(gap, ranges):
                guarded = self._require(guarded, least, why, context)
        return guarded

    def _require(self, body: sympy.Expr, gap: sympy.Expr, why: str, context: _Context) -> sympy.Expr:
        if gap in self._assumed or self._is_nonnegative(gap):
            return body
        if gap.is_extended_negative and not context.branched:
            raise InputError(f"{why}.", _CURE, self.binding.study.place)
        if not context.branched and not gap.has(*NODES, sympy.Dummy, sympy.floor, sympy.ceiling):
            self.requirements.append(Requirement(gap >= 0, why))
        return Provided.of(body, gap, ">=", 0, f"{why}.")

    def _extremes(self, gap: sympy.Expr, ranges: tuple[_Range, ...]) -> list[sympy.Expr]:
        """Return expressions among which is the least value of `gap`, with as few dummies as can be."""
        if not ranges:
            return [gap]
        *outer, own = ranges
        ends = [gap]
        if own.low == own.high:
            ends = [gap.xreplace({own.variable: own.low})]
        elif own.variable in gap.free_symbols and (found := line(gap, own.variable)) is not None:
            slope, intercept = found
            ends = [slope if end is sympy.oo else slope * end + intercept for end in (own.low, own.high)]
            if own.rising and slope.is_nonnegative is not None:
                ends = ends[:1] if slope.is_nonnegative else ends[1:]
        return [least for end in ends for least in self._extremes(end, tuple(outer))]

    def _is_nonnegative(self, gap: sympy.Expr) -> bool:
        measures = self.binding.study.translator.measures
        known = {
            value: sympy.Dummy(nonnegative=True)
            for value in gap.atoms(Value)
            if (own := measures.get(value.term.name)) and (own.probability or value.term.name in _DURATIONS)
        }
        return bool(sympy.expand_mul(gap.xreplace(known)).is_extended_nonnegative)


_DURATIONS = ("mttf", "mean_up_time", "mean_down_time")


def _shows(condition: sympy.Basic, gap: sympy.Expr) -> bool:
    """Return whether a condition says that `gap` is not negative."""
    bounds = (part for part in sympy.And.make_args(condition) if hasattr(part, "gts"))
    return any(sympy.expand_mul(gap - (part.gts - part.lts)).is_nonnegative for part in bounds)


def _gaps(binding: Binding) -> Iterator[tuple[sympy.Expr, str]]:
    """Yield what a model needs to be zero or more, and why."""
    for need in binding.spec.requirements():
        for part in sympy.And.make_args(need.condition):
            if isinstance(part, sympy.Ge | sympy.Gt | sympy.Le | sympy.Lt):
                yield part.gts - part.lts, need.message
