"""Formulas for a chain with periodic inspections.

Seen just after each cycle of inspections, the process is a chain in discrete time. Its limit and its
expected totals are those of the continuous chain whose rates are its probabilities of moving.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import sympy

from sojourn.algebra.graph import classes
from sojourn.algebra.markov import LongRun, accumulated
from sojourn.algebra.powers import Matrix, Vector, dot
from sojourn.algebra.present.chains import Structure
from sojourn.core.errors import InputError, LimitError
from sojourn.core.measure import View
from sojourn.core.result import Derivation, Step
from sojourn.core.spec import names_in
from sojourn.core.symbols import s, t
from sojourn.models.kind import Form
from sojourn.models.markov.observable import (
    ChainNode,
    ChainWeight,
    HazardRate,
    Observable,
    Quotient,
    Total,
    Weight,
)
from sojourn.models.markov.solve.inspected import explain
from sojourn.models.markov.solve.inspected.arithmetic import Arithmetic, Closed, Computable
from sojourn.models.markov.solve.inspected.calendar import Calendar
from sojourn.models.markov.solve.inspected.chain import InspectedChain
from sojourn.models.markov.solve.inspected.cycle import Cycle
from sojourn.models.markov.spec import ChainSpec
from sojourn_codegen.nodes import Action
from sojourn_codegen.special import log1p

_ZERO, _ONE = sympy.S.Zero, sympy.S.One


def solve(spec: ChainSpec, node: ChainNode, form: Form) -> Derivation | None:
    """Return the formula of a node of a bound chain of constant rates with [inspection] tables."""
    taken = ("t", "s", *sorted(names_in(spec)))
    writer = _Writer(spec, Computable(taken) if form.guarded else Closed(taken))
    value, found = writer.value(node), writer.arithmetic
    if value is None:
        return None
    if form.guarded:
        return Derivation(found.parts.formula(value))
    return Derivation(
        found.parts.formula(value),
        lambda: [step for steps in writer.steps for step in steps()],
        conditions=tuple(found.parts.formula(c).expanded() for c in dict.fromkeys(found.conditions)),
        notes=tuple(dict.fromkeys(found.notes)),
        names=lambda: Structure(
            list(spec.transitions()), [_ONE] * len(spec.states), spec.states, taken
        ).names(),
    )


class _Embedded:
    """The chain of the states that are possible just after a cycle, numbered from zero."""

    def __init__(self, cycle: Cycle, start: Vector) -> None:
        self.rows: Matrix = cycle.matrix(start)
        place = {state: k for k, state in enumerate(self.rows)}
        self.rates = [
            (place[i], place[j], p) for i, row in self.rows.items() for j, p in row.items() if i != j
        ]
        self.start = self.dense(start)

    def dense(self, vector: Vector) -> list[sympy.Expr]:
        return [vector.get(i, _ZERO) for i in self.rows]


class _Writer:
    """Writes one node, and the observables that it is made of, in one arithmetic."""

    def __init__(self, spec: ChainSpec, arithmetic: Arithmetic) -> None:
        assert spec.inspections is not None
        self.spec, self.plan, self.arithmetic = spec, spec.inspections, arithmetic
        self.parts, self.form = arithmetic.parts, arithmetic.form
        self.steps: list[Callable[[], list[Step]]] = []
        # Where a symbolic rate turns out to be zero, the chain may stay in states that it otherwise leaves.
        self._may_stay = self.form.guarded and bool(names_in(spec))
        self._cycles = cache(lambda node: Cycle(InspectedChain.of(spec, node), arithmetic))

    def value(self, node: ChainNode) -> sympy.Expr | None:
        match node:
            case Observable():
                return self._expectation(node)
            case Total():
                return self._mean_time(node.body)
            case Quotient():
                return self._quotient(node)
            case HazardRate():
                return self._hazard(node)
        raise TypeError(f"an inspected chain has no method for {type(node).__name__}")

    def _cycle(self, node: Observable[ChainWeight]) -> Cycle:
        return self._cycles(Observable(node.weight, node.stopped))

    def _expectation(self, node: Observable[ChainWeight]) -> sympy.Expr:
        cycle = self._cycle(node)
        if node.view is View.STEADY:
            return self._steady(node)
        start = self._limit_cycle(cycle) if node.periodic else cycle.chain.start
        if node.view is View.LAPLACE:
            stopped = Cycle(cycle.chain.discounted(s), self.arithmetic)
            self.steps.append(lambda: [explain.TRANSFORM])
            return self._total(stopped, start)
        if node.view is View.IMPULSE:
            return self._impulse(cycle, start, node.periodic)
        value = self._timed(cycle, start, node.view is not View.POINT, node.periodic)
        return self._mean(value, dot(start, cycle.chain.weights)) if node.view is View.MEAN else value

    def _mean(self, total: sympy.Expr, first: sympy.Expr) -> sympy.Expr:
        return sympy.Piecewise((total / t, t > 0), (first, True)) if self.form.guarded else total / t

    def _timed(
        self, cycle: Cycle, start: Vector, total: bool, periodic: bool, at_inspection: bool = False
    ) -> sympy.Expr:
        """Return the measure at t, or just after the last inspection up to t, or its integral up to then."""
        calendar = Calendar(self.plan.shortest, cycle.lengths, self.parts, self.form)
        # An integral counts the moves at the end of the cycle, which the value there has yet to see.
        wraps = not periodic or (total and (self.form.guarded or bool(cycle.chain.jump(cycle.everything)[1])))
        date = calendar.running() if wraps else calendar.in_cycle()
        worth = cycle.within(date.blocks, _ZERO if at_inspection else date.rest, total, cycle.chain.weights)
        if not periodic:
            self._describe(cycle, start, total)
            self.steps.append(lambda: [explain.across(total)])
            return cycle.repeated(cycle.top, start, date.cycles, worth, total)
        self.steps.append(lambda: [explain.within(total)])
        value = dot(start, {i: worth(i) for i in start})
        if wraps:
            return value + date.cycles * dot(start, cycle.gains(list(start)))
        self.arithmetic.conditions.append(t <= self.plan.period())
        return value

    def _impulse(self, cycle: Cycle, start: Vector, periodic: bool) -> sympy.Expr:
        """Return the expected amount at the last inspection up to t."""
        calendar = Calendar(self.plan.shortest, cycle.lengths, self.parts, self.form)
        date, values = calendar.previous(), {}
        for number in self.plan.patterns():
            worth = cycle.within(date.blocks, date.rest, False, cycle.chain.jump(cycle.chain.due(number))[1])
            values[number] = cycle.repeated(
                cycle.top, start, _ZERO if periodic else date.cycles, worth, False
            )
        self._describe(cycle, start, False)
        self.steps.append(lambda: [explain.IMPULSE])
        return calendar.by_last(values)

    def _describe(self, cycle: Cycle, start: Vector, gains: bool) -> None:
        self.steps.append(lambda: explain.one_cycle(cycle, start, gains))

    def _limit_cycle(self, cycle: Cycle) -> Vector:
        """Return the probabilities just after a cycle, in the long run."""
        embedded = _Embedded(cycle, cycle.chain.start)
        limit = LongRun(embedded.rates, embedded.start, taken=self.arithmetic.taken)
        blocks = [*limit.closed, limit.passing * self._may_stay]
        states = [list(embedded.rows)[k] for k in sorted(k for block in blocks for k in block)]
        shares = {
            i: self.parts.name(f"p_{i + 1}", self._average(limit, embedded.dense({i: _ONE}))) for i in states
        }
        self._describe(cycle, cycle.chain.start, False)
        self.steps.append(lambda: [explain.limit_cycle(cycle, shares)])
        return shares

    def _average(self, limit: LongRun, weights: list[sympy.Expr]) -> sympy.Expr:
        if len(weights) == 1:
            return weights[0]
        return (
            self.parts.adopt(limit.average(weights, guarded=self.form.guarded))
            if limit.reaches(weights) or (self._may_stay and any(weight != 0 for weight in weights))
            else _ZERO
        )

    def _steady(self, node: Observable[ChainWeight]) -> sympy.Expr:
        cycle = self._cycle(node)
        embedded = _Embedded(cycle, cycle.chain.start)
        gains = embedded.dense(cycle.gains(list(embedded.rows)))
        self._describe(cycle, cycle.chain.start, True)
        self.steps.append(lambda: [explain.LONG_RUN])
        limit = LongRun(embedded.rates, embedded.start, gains, self.arithmetic.taken)
        if self.arithmetic.form.guarded or not (weights := self._weights(limit, embedded)):
            return self._average(limit, gains) / self.plan.period()
        return dot(weights, cycle.gains(list(weights))) / (sympy.Add(*weights.values()) * self.plan.period())

    def _weights(self, limit: LongRun, embedded: _Embedded) -> Vector:
        """Return names for the numerators of three or four long-run probabilities with one denominator."""
        if len(limit.closed) > 1 or len(limit.closed[0]) not in (3, 4):
            return {}
        shares = {list(embedded.rows)[k]: share for k, share in limit.distribution().items()}
        fractions = {i: sympy.fraction(share.expanded()) for i, share in sorted(shares.items())}
        if len({below for _, below in fractions.values()}) > 1 or sympy.Add(*embedded.start) != 1:
            return {}
        return {i: self.parts.name(f"w_{i + 1}", above) for i, (above, _) in fractions.items()}

    def _total(self, cycle: Cycle, start: Vector) -> sympy.Expr:
        """Return the integral of the measure over all time."""
        embedded = _Embedded(cycle, start)
        gains = embedded.dense(cycle.gains(list(embedded.rows)))
        self._describe(cycle, start, True)
        leaks = [_ZERO] * len(gains)
        return self.parts.adopt(
            accumulated(
                embedded.rates, leaks, embedded.start, gains, self.form.guarded, self.arithmetic.taken
            )
        )

    def _mean_time(self, body: Observable[ChainWeight]) -> sympy.Expr:
        cycle = self._cycle(body)
        embedded = _Embedded(cycle, cycle.chain.start)
        states = list(embedded.rows)
        closed = [[states[k] for k in block] for block in LongRun(embedded.rates, embedded.start).closed]
        for i, *_ in (block for block in closed if any(gain != 0 for gain in cycle.gains(block).values())):
            self.arithmetic.notes.append(
                f"The {body.caption.noun} is infinite: from {cycle.chain.states[i]} it never fails."
            )
            if not self.form.guarded:
                return sympy.oo
        value = self._total(cycle, cycle.chain.start)
        self.steps.append(lambda: [explain.FIRST_FAILURE] * (body.weight is Weight.UP))
        return sympy.oo if value.has(sympy.oo) and not value.has(Action) else value

    def _quotient(self, node: Quotient) -> sympy.Expr:
        share, frequency = self._steady(node.above), self._steady(node.below)
        if frequency == 0 and share == 0:
            raise node.error(self.spec.place)
        self.steps.append(lambda: [node.step()])
        return sympy.oo if frequency == 0 else share / frequency

    def _hazard(self, node: HazardRate) -> sympy.Expr | None:
        view = node.density.view
        if node.density.periodic:
            cause = "the hazard has no limit cycle, as it concerns only the units that have never failed."
            raise InputError(cause, "Ask for hazard at a late time, or for periodic(failure_frequency).")
        if view is View.LAPLACE:
            return None
        if view is View.STEADY:
            return self._lasting_hazard(self._cycle(node.survival))
        failing, living = self._cycle(node.density), self._cycle(node.survival)
        if view is View.IMPULSE:
            after = self._timed(living, living.chain.start, False, False, at_inspection=True)
            return self._log1p(self._impulse(failing, failing.chain.start, False) / after)
        density = self._timed(failing, failing.chain.start, view is not View.POINT, False)
        ratio = density / self._timed(living, living.chain.start, False, False)
        self.steps.append(lambda: [explain.HAZARD])
        if view is View.POINT:
            return ratio
        first = dot(failing.chain.start, failing.chain.weights) / dot(
            living.chain.start, living.chain.weights
        )
        return self._log1p(ratio) if view is View.INTEGRAL else self._mean(self._log1p(ratio), first)

    def _lasting_hazard(self, cycle: Cycle) -> sympy.Expr:
        """Return the rate at which the reliability decays, that of the state which is left most slowly."""
        rows = cycle.matrix(cycle.chain.start)
        groups = classes([list(rows.get(i, ())) for i in range(max(rows) + 1)], sorted(cycle.chain.start))
        if any(len(group) > 1 for group in groups):
            cause = "the long-run hazard is an eigenvalue of one cycle, for which this chain has no formula."
            raise LimitError(cause, "Ask for mean(hazard) at a late time, or for 1/mttf.", self.spec.place)
        self._describe(cycle, cycle.chain.start, False)
        self.steps.append(lambda: [explain.LASTING_HAZARD])
        rates = [
            self._log1p(sympy.Add(*(p for j, p in row.items() if j != i)) / row[i])
            for i, row in rows.items()
            if i in row and i not in cycle.chain.ended
        ]
        return sympy.Min(*rates, evaluate=len(rates) < 2) / self.plan.period() if rates else sympy.oo

    def _log1p(self, value: sympy.Expr) -> sympy.Expr:
        return log1p(value) if self.form.guarded else sympy.log(1 + value)
