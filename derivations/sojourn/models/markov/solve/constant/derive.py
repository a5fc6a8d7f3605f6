"""The formulas of a chain with constant rates: one to read, and one to compute with."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import TypeVar

import sympy

from sojourn.algebra.field import leaves
from sojourn.algebra.inversion import Inverse
from sojourn.algebra.markov import accumulated
from sojourn.algebra.transient import Transient
from sojourn.core.errors import InputError, NoClosedForm
from sojourn.core.measure import View
from sojourn.core.result import Check, Derivation, Step
from sojourn.core.symbols import s, t
from sojourn.models.kind import FOR_EVER, Form
from sojourn.models.markov.observable import (
    ChainWeight,
    HazardRate,
    Observable,
    Quotient,
    WeightedChain,
    observe,
)
from sojourn.models.markov.solve.constant import exits, hazard
from sojourn.models.markov.solve.constant.checks import Auditor
from sojourn.models.markov.solve.constant.forms import with_forms
from sojourn.models.markov.solve.constant.solution import Solution
from sojourn.models.markov.solve.constant.steps import Explanation, conclusion, label, listing
from sojourn.models.markov.solve.reduce import lumped, pruned, reduced
from sojourn.models.markov.solve.solver import Solver
from sojourn.models.markov.spec import ChainSpec
from sojourn_codegen.formula import Definitions, Formula
from sojourn_codegen.nodes import ExpAction, Span
from sojourn_codegen.special import log1p

MOST_AS_WRITTEN = 8
"""A chain of up to this many states is solved as it was written, so that the steps keep its states."""
MOST_EMBEDDED = 40
"""The most states whose closed form goes into the form to compute with..."""
EMBEDDED_TERMS = 200
"""...and the most terms in one of its polynomials."""

_SPANS = {View.POINT: Span.POINT, View.INTEGRAL: Span.INTEGRAL, View.MEAN: Span.MEAN}
_ABOVE_ZERO = sympy.Integer(10) ** -300
"""Stands for zero in a test of a rate, which SymPy would otherwise settle from the sign of its symbols."""

Found = TypeVar("Found")


class ConstantSolver(Solver[Form, Derivation | None]):
    """Solves the nodes of one bound chain, and keeps the solutions that they share.

    The form to compute with holds the matrix, so it needs no closed form.
    """

    def __init__(self, spec: ChainSpec) -> None:
        self.spec = spec
        self._taken = tuple(symbol.name for symbol in spec.symbols())
        self._solved = lru_cache(16)(partial(Solution, taken=self._taken))
        self._auditor = lru_cache(16)(Auditor)
        self._embedded = lru_cache(16)(partial(Transient, taken=self._taken, limit=EMBEDDED_TERMS))

    def expectation(self, node: Observable[ChainWeight], form: Form) -> Derivation:
        if form.guarded:
            return Derivation(self._guarded(node, node.view))
        return self._attempt(node, partial(self._linear, node, node.view))

    def total(self, body: Observable[ChainWeight], form: Form) -> Derivation:
        if form.guarded:
            return Derivation(self._guarded(body, None))
        return self._attempt(body, partial(self._linear, body, None))

    def quotient(self, node: Quotient, form: Form) -> Derivation:
        above, below = observe(self.spec, node.above), observe(self.spec, node.below)
        limit = self._solution(below).long_run
        if not limit.reaches(below.weights):
            if not limit.reaches(above.weights):
                raise node.error(self.spec.place)
            # Where a symbolic rate is zero, the chain may stay in states that it otherwise leaves.
            if not form.guarded or self.expectation(node.below, form).formula.expr == 0:
                return Derivation(Formula(sympy.oo), notes=(node.infinite,))
        top, bottom = self.expectation(node.above, form), self.expectation(node.below, form)
        if form.guarded:
            return Derivation(self._combined(operator.truediv, top.formula, bottom.formula))

        def amounts(seen: WeightedChain) -> list[sympy.Expr]:
            return [above.weights[group[0]] for group in seen.origin]

        formula = self._attempt(
            node.below,
            lambda seen: self._solution(seen).long_run.average(amounts(seen), per=seen.weights),
            amounts,
        )

        def steps() -> Sequence[Step]:
            caption = node.caption
            meaning = label(node.above.caption, View.STEADY) / label(node.below.caption, View.STEADY)
            last = conclusion(caption.title, caption.meaning, label(caption), meaning, formula)
            return [*dict.fromkeys([*top.steps(), *bottom.steps()]), last]

        return Derivation(
            formula, steps, lambda given: top.checks(self._combined(sympy.Mul, given, bottom.formula))
        )

    def hazard(self, node: HazardRate, form: Form) -> Derivation | None:
        if node.density.view is View.LAPLACE:
            return None
        return Derivation(self._computable_hazard(node)) if form.guarded else self._hazard(node)

    def _solution(self, seen: WeightedChain) -> Solution:
        return self._solved(seen.rates, seen.start, _extra(seen.weights))

    def _attempt(
        self,
        node: Observable[ChainWeight],
        solve: Callable[[WeightedChain], Found],
        apart: Callable[[WeightedChain], Sequence[object]] | None = None,
    ) -> Found:
        """Solve a small chain as it is, and a large one, or one that is too hard so, lumped."""
        seen = pruned(observe(self.spec, node))
        failure = None
        if len(seen.states) <= MOST_AS_WRITTEN:
            try:
                return solve(seen)
            except NoClosedForm as error:
                failure = error
        small = lumped(seen, *([apart(seen)] if apart else []))
        if small is seen and failure:
            raise failure
        return solve(small)

    def _linear(self, node: Observable[ChainWeight], view: View | None, seen: WeightedChain) -> Derivation:
        """Return a weighted sum over the states under a view, or (None) its total over all time."""
        solution, weights = self._solution(seen), seen.weights
        if view is None:
            found = Inverse(solution.long_run.total(weights))
            if found.formula.expr is sympy.oo:
                safe = [i for block in solution.long_run.closed for i in block if weights[i] != 0]
                notes = (self._why_infinite(node, seen), *exits.cautions(seen, safe, everywhere=False))
                found = replace(found, notes=notes)
        elif view is View.STEADY:
            ends = [i for block in solution.long_run.closed for i in block]
            notes = exits.cautions(seen, ends, everywhere=True)
            found = Inverse(solution.long_run.average(weights), notes=notes)
        elif not any(weight != 0 for weight in weights):
            found = Inverse(Formula(sympy.S.Zero))
        elif view is View.LAPLACE:
            found = Inverse(solution.transient.laplace(weights))
        else:
            found = solution.transient.invert(weights, t, _SPANS[view])

        def checks(formula: Formula) -> Sequence[Check]:
            return (
                ()
                if found.formula.expr is sympy.oo
                else self._auditor(solution).checks(weights, view, formula)
            )

        explanation = Explanation(self.spec, node, seen, solution)
        steps = partial(explanation.total_steps if view is None else explanation.steps, found.formula)
        own = Derivation(found.formula, cache(steps), checks, found.conditions, found.notes)
        return with_forms(own, seen, view, self._taken)

    def _why_infinite(self, node: Observable[ChainWeight], seen: WeightedChain) -> str:
        limit = self._solution(seen).long_run
        safe = sorted(
            k for block in limit.closed for i in block if seen.weights[i] != 0 for k in seen.origin[i]
        )
        chance = "a positive probability"
        with suppress(NoClosedForm):
            share = limit.average(seen.weights)
            if not share.where and len(text := str(share.expr)) <= 60:
                chance = f"probability {text}"
        states = listing([self.spec.states[k] for k in safe])
        return (
            f"The {node.caption.noun} is infinite: with {chance} the system never fails, "
            f"as no down state can be reached from {states}."
        )

    def _guarded(self, node: Observable[ChainWeight], view: View | None) -> Formula:
        """Return a weighted sum over the states as a matrix node, with any short closed form in it."""
        seen = reduced(self.spec, node)
        rates, start, weights = seen.rates, seen.start, seen.weights
        if not any(weight != 0 for weight in weights):
            return Formula(sympy.S.Zero)
        if view is None:
            return self._solution(seen).long_run.total(weights, guarded=True)
        if view is View.STEADY:
            return self._solution(seen).long_run.average(weights, guarded=True)
        if view is View.LAPLACE:
            return accumulated(rates, [s] * len(start), start, weights, guarded=True, taken=self._taken)
        if len(start) == 1:
            return Formula(start[0] * weights[0] * (t if view is View.INTEGRAL else 1))
        return self._action(seen, _SPANS[view])

    def _action(self, seen: WeightedChain, span: Span) -> Formula:
        """Return the matrix node. A closed form in it saves time only if no call must search for poles."""
        rates, start, weights = seen.rates, seen.start, seen.weights
        if len(start) <= MOST_EMBEDDED:
            with suppress(NoClosedForm):
                transient = self._embedded(rates, start, _extra(weights))
                if transient.field.numeric or all(
                    pole.degree <= 2 for pole in transient.transform(weights).below
                ):
                    closed = transient.invert(weights, t, span).formula
                    return Formula(ExpAction.of(rates, start, weights, t, span, closed.expr), closed.where)
        return Formula(ExpAction.of(rates, start, weights, t, span))

    def _combined(self, rule: Callable[..., sympy.Expr], *formulas: Formula) -> Formula:
        parts = Definitions(["t", "s", *self._taken])
        return parts.formula(rule(*map(parts.adopt, formulas)))

    def _up(self, seen: WeightedChain) -> list[sympy.Expr]:
        """Return 1 for each state that is up, and 0 for the others."""
        return [sympy.Integer(bool(group) and bool(self.spec.up[group[0]])) for group in seen.origin]

    def _starts_up(self) -> sympy.Expr:
        """Return the reliability at time 0."""
        chance = sympy.Add(*(p for p, up in zip(self.spec.initial, self.spec.up, strict=True) if up))
        if chance == 0:
            cause = "the hazard has no meaning here: the system starts in a down state."
            raise InputError(cause, "Check `initial` and which states are up.", self.spec.place)
        return chance

    def _final_hazard(self, node: HazardRate) -> Formula:
        return self._attempt(
            node.survival, lambda seen: hazard.final_rate(self._solution(seen).transient, seen.weights)
        )

    def _hazard(self, node: HazardRate) -> Derivation:
        view, first = node.density.view, self._starts_up()
        survival = cache(partial(self.expectation, node.survival, Form.READ))
        now, left = label(node.survival.caption), label(node.density.caption, view)
        if view is View.POINT:
            found = self._attempt(
                node.density,
                lambda seen: hazard.quotient(self._solution(seen).transient, seen.weights, self._up(seen)),
                self._up,
            )
            meaning = -sympy.Derivative(now, t, evaluate=False) / now
            text = "The hazard is the rate at which the reliability falls, relative to the reliability."
        elif view is View.STEADY:
            found, meaning = Inverse(self._final_hazard(node)), left
            seen = pruned(observe(self.spec, node.survival))
            if _symbolic_parts(seen) and sum(x != 0 for x in self._up(seen)) > 1:
                found = replace(
                    found,
                    notes=("It holds while every up state can be reached: a rate of zero may change it.",),
                )
            text = "The hazard tends to the rate of the slowest exponential in the reliability."
        else:
            span = t if view is View.MEAN else 1

            def gathered(reliability: sympy.Expr) -> sympy.Expr:
                share = reliability / first
                return -(share.args[0] if isinstance(share, sympy.exp) else sympy.log(share)) / span

            found = Inverse(
                self._combined(gathered, survival().formula), survival().conditions, survival().notes
            )
            meaning, text = (
                gathered(now),
                "The integral of the hazard is minus the logarithm of the reliability.",
            )

        def steps() -> Sequence[Step]:
            return [*survival().steps(), conclusion("Hazard rate", text, left, meaning, found.formula)]

        return Derivation(found.formula, steps, conditions=found.conditions, notes=found.notes)

    def _computable_hazard(self, node: HazardRate) -> Formula:
        view, alive = node.density.view, self._starts_up()
        whole = pruned(observe(self.spec, node.density))
        flows = lumped(whole, self._up(whole))
        up = self._up(flows)
        if len(rates := {rate for rate, is_up in zip(flows.weights, up, strict=True) if is_up}) == 1:
            return Formula(rates.pop() * (t if view is View.INTEGRAL else 1))
        # Generated code keeps a quotient of two nodes on one matrix right where both underflow.
        if view is View.STEADY:
            density, survival = (
                ExpAction.of(flows.rates, flows.start, w, FOR_EVER) for w in (flows.weights, up)
            )
            with suppress(NoClosedForm):
                # A rate of zero may cut off the slowest state, which the closed form would still count.
                usual = sympy.And(*(x > _ABOVE_ZERO for x in _symbolic_parts(whole)))
                return self._combined(
                    lambda rate: sympy.Piecewise((rate, usual), (density / survival, True)),
                    self._final_hazard(node),
                )
            return Formula(density / survival)
        reliability = self._action(replace(flows, weights=tuple(up)), Span.POINT)
        if view is View.POINT:
            return self._combined(operator.truediv, self._action(flows, Span.POINT), reliability)
        # R(0)/R(t) is one plus the failures so far over R(t), and that keeps its digits at small times.
        gathered = self._combined(lambda a, b: log1p(a / b), self._action(flows, Span.INTEGRAL), reliability)
        if view is View.INTEGRAL:
            return gathered
        first = sympy.Add(*(p * w for p, w in zip(flows.start, flows.weights, strict=True))) / alive
        return self._combined(lambda total: sympy.Piecewise((total / t, t > 0), (first, True)), gathered)


def _extra(weights: Sequence[sympy.Expr]) -> frozenset[sympy.Expr]:
    return frozenset(leaf for weight in set(weights) for leaf in leaves(weight))


def _symbolic_parts(seen: WeightedChain) -> list[sympy.Expr]:
    """Return the rates and initial probabilities that depend on a symbol."""
    return [x for x in dict.fromkeys([*(rate for _, _, rate in seen.rates), *seen.start]) if x.free_symbols]
