"""Formulas for a chain whose rates depend on time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy

from sojourn.core.errors import InputError, NoClosedForm
from sojourn.core.measure import View
from sojourn.core.notation import Label
from sojourn.core.result import Derivation, Step
from sojourn.core.spec import names_in
from sojourn.core.symbols import t
from sojourn.models.kind import Form
from sojourn.models.markov.observable import (
    ChainNode,
    ChainWeight,
    HazardRate,
    Observable,
    Quotient,
    Weight,
    observe,
)
from sojourn.models.markov.solve.ageing import explain, forms, longrun, terms
from sojourn.models.markov.solve.ageing.factors import MOST_NESTING, Solution, cumulative, fresh
from sojourn.models.markov.solve.ageing.lingering import lingering
from sojourn.models.markov.solve.solver import Solver
from sojourn.models.markov.spec import ChainSpec
from sojourn_codegen.formula import Definitions, Formula
from sojourn_codegen.nodes import ExpAction, OdeAction, Span

_SPANS = {View.INTEGRAL: Span.INTEGRAL, View.MEAN: Span.MEAN}
_NUMERICAL = (
    "These Kolmogorov equations have no closed solution; `--steps` shows them, and `eval` and generated "
    "code integrate them."
)


class AgeingSolver(Solver[Form, Derivation | None]):
    """Solves the nodes of a bound chain: by integrating factors, or with cycles as its equations."""

    def __init__(self, spec: ChainSpec) -> None:
        self.spec = spec
        self._taken = [*sorted(names_in(spec)), "t", "s"]
        self._solutions: dict[bool, Solution] = {}

    def solve(self, node: ChainNode, given: Form) -> Derivation | None:
        found = super().solve(node, given)
        if given is Form.READ and found is not None and found.formula.has(OdeAction):
            return replace(found, notes=(*found.notes, _NUMERICAL))
        return found

    def observed(self, node: Observable[ChainWeight]) -> tuple[Solution, Sequence[sympy.Expr]]:
        """Return the chain to solve for an observable, and the weight of each of its states."""
        seen = observe(self.spec, node)
        if node.stopped not in self._solutions:
            self._solutions[node.stopped] = Solution(seen.states, seen.rates, seen.start, self._taken)
        return self._solutions[node.stopped], seen.weights

    def expectation(self, node: Observable[ChainWeight], form: Form) -> Derivation | None:
        solution, weights = self.observed(node)
        if node.view is View.STEADY:
            formula = longrun.settled(solution, weights, form, self.spec.place)
            return Derivation(formula, _then(solution, "Long run", "The limit as t grows gives the average."))
        if node.view is View.POINT:
            return self._point(solution, weights, form)
        return self._span(solution, weights, _SPANS[node.view], form) if node.view in _SPANS else None

    def _point(self, solution: Solution, weights: Sequence[sympy.Expr], form: Form) -> Derivation:
        wanted = [k for k in sorted(solution.live) if weights[k] != 0]
        value = solution.weighted(weights, form)
        if any(solution.depth(k, form) for k in wanted) and (timed := self._clocked(solution, weights, form)):
            return timed
        known = [solution.terms(k) or {} for k in wanted]
        formula = solution.parts[form].formula(value)
        if form is Form.READ:
            formula = _merged(solution, weights) or _inlined(formula)
        return Derivation(
            formula,
            lambda: explain.steps(solution),
            lambda formula: explain.checks(solution, weights, formula),
            tuple(dict.fromkeys(sympy.Ne(factor, 0) for part in known for factor in forms.divisors(part))),
        )

    def _clocked(self, solution: Solution, weights: Sequence[sympy.Expr], form: Form) -> Derivation | None:
        """Return the solution of a chain whose rates all age alike, as a constant one on another clock."""
        common = longrun.common_clock(solution)
        clock = common and cumulative(common[0], fresh("u", self._taken))
        if common is None or clock is None:
            return None
        rates = common[1]
        if form is not Form.READ:
            units = [
                [sympy.Integer(w == score) for w in weights] for score in dict.fromkeys(weights) if score != 0
            ]
            groups = units if any(weight.has(t) for weight in weights) else []
            total = sympy.Add(
                *(weights[u.index(1)] * ExpAction.of(rates, solution.start, u, clock) for u in groups)
            )
            return Derivation(
                Formula(total if groups else ExpAction.of(rates, solution.start, weights, clock))
            )
        from sojourn.algebra.transient import Transient

        parts = Definitions(self._taken)
        age, conditions, addends = parts.name("H", clock), [], []
        try:
            transient = Transient(rates, solution.start)
            for score in (weight for weight in dict.fromkeys(weights) if weight != 0):
                inverse = transient.invert([sympy.Integer(weight == score) for weight in weights])
                addends.append(score * parts.adopt(inverse.formula, {t: age}))
                conditions += [
                    c for c in inverse.conditions if not c.has(*(n for n, _ in inverse.formula.where))
                ]
        except NoClosedForm:
            return None
        text = "All rates age alike, so the chain is one of constant rates on the clock H."
        steps = _then(solution, "Change of clock", text, (Label.of("H", "", t), clock))
        return Derivation(
            parts.formula(sympy.Add(*addends)), steps, conditions=tuple(dict.fromkeys(conditions))
        )

    def _span(
        self, solution: Solution, weights: Sequence[sympy.Expr], span: Span, form: Form
    ) -> Derivation | None:
        steps = _then(solution, "Integral", "The solution is integrated from 0 to t.")
        if form is Form.READ and span is Span.INTEGRAL:
            try:
                area, parts = terms.antiderivative(solution.weighted_terms(weights)), Definitions(self._taken)
                conditions = tuple(sympy.Ne(factor, 0) for factor in forms.divisors(area))
                return Derivation(parts.formula(forms.readable(area, parts)), steps, conditions=conditions)
            except terms.NotClosed:
                pass
        solution.weighted(weights, form)
        most = MOST_NESTING - (form is not Form.READ)
        deep = any(solution.depth(k, form) > most for k in solution.live if weights[k] != 0)
        if not deep or any(weight.has(t) for weight in weights):
            return None
        return Derivation(Formula(solution.equations(weights, t, span)), steps)

    def total(self, body: Observable[ChainWeight], form: Form) -> Derivation:
        (solution, weights), noun = self.observed(body), body.caption.noun
        if (state := longrun.endless(solution, weights)) is not None:
            note = (
                f"The {noun} is infinite: from the state {state}, failure is not certain or comes too slowly."
            )
            return Derivation(Formula(sympy.oo), notes=(note,))
        if states := lingering(solution, weights):
            note = (
                f"The {noun} is infinite: the rate of leaving the states {', '.join(states)} fades with age, "
                "so that the reliability falls no faster than 1/t."
            )
            return Derivation(Formula(sympy.oo), notes=(note,))
        if body.weight is not Weight.UP:
            return Derivation(longrun.gathered(solution, weights, form), lambda: explain.steps(solution))
        formula = longrun.gathered(solution, weights, Form.READ if form is Form.READ else Form.BULK)
        area = sympy.Integral(Label.of("R", "", t), (t, 0, sympy.oo))
        text = "The mean time to failure is the area under the reliability."
        return Derivation(formula, _then(solution, "Mean time to failure", text, (Label.of("MTTF"), area)))

    def hazard(self, node: HazardRate, form: Form) -> Derivation | None:
        view = node.density.view
        if view is View.STEADY:
            cure = "Ask for the hazard at a late time."
            cause = "the long-run average of the hazard cannot be established for an ageing chain."
            raise InputError(cause, cure, self.spec.place)
        if view is not View.POINT:
            return None
        (solution, up), (_, failing) = self.observed(node.survival), self.observed(node.density)
        steps = _then(solution, "Hazard", "The hazard is the flow into failure divided by the reliability.")
        if len(rates := {failing[k] for k in solution.live if up[k] != 0}) == 1:
            return Derivation(Formula(rates.pop()), steps)
        top, bottom = (self._point(solution, weights, form) for weights in (failing, up))
        return Derivation(self._ratio(top.formula, bottom.formula), steps, conditions=bottom.conditions)

    def quotient(self, node: Quotient, form: Form) -> Derivation:
        top, bottom = (
            longrun.settled(*self.observed(part), form, self.spec.place) for part in (node.above, node.below)
        )
        if bottom.expr == 0 and top.expr == 0:
            raise node.error(self.spec.place)
        formula = Formula(sympy.oo) if bottom.expr == 0 else self._ratio(top, bottom)
        return Derivation(formula, lambda: [node.step()])

    def _ratio(self, top: Formula, bottom: Formula) -> Formula:
        parts = Definitions(self._taken)
        return parts.formula(parts.adopt(top) / parts.adopt(bottom))


def _then(
    solution: Solution, title: str, text: str, *equations: tuple[sympy.Basic, sympy.Basic]
) -> Callable[[], list[Step]]:
    return lambda: [*explain.steps(solution), Step(title, text, equations)]


def _merged(solution: Solution, weights: Sequence[sympy.Expr]) -> Formula | None:
    """Return a weighted sum with one term for each exponential, if it is closed."""
    parts = Definitions(solution.taken)
    try:
        return parts.formula(forms.readable(solution.weighted_terms(weights), parts))
    except terms.NotClosed:
        return None


def _inlined(formula: Formula) -> Formula:
    if formula.where and formula.expr == formula.where[-1][0]:
        return Formula(formula.where[-1][1], formula.where[:-1])
    return formula
