"""One quantity of one model, with its two formulas, its steps and its function, each made when wanted."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import sympy

from sojourn.algebra.present import written
from sojourn.algebra.present.apart import label_apart
from sojourn.core.errors import InputError, LimitError, NoClosedForm, Place
from sojourn.core.measure import Term, View
from sojourn.core.notation import Label
from sojourn.core.query import Leading, Provided, Slope, Value, settings_of
from sojourn.core.result import Step
from sojourn.core.spec import substitute
from sojourn.core.symbols import parameter, s, t
from sojourn.core.totals import after_the_start
from sojourn.studies.assembly import Assembly
from sojourn.studies.lowering.complements import telescoped
from sojourn.studies.lowering.domain import Domain
from sojourn.studies.lowering.impulses import by_transform, with_impulses
from sojourn.studies.lowering.scopes import lower
from sojourn.studies.open_laws import refuse_moving_means
from sojourn.studies.presentation import Presentation, layout, presented
from sojourn.studies.study import Query, Study, Symbolic
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.routine import Argument, Requirement, Routine

_AVERAGES = (View.POINT, View.MEAN, View.STEADY)


@contextmanager
def reported(place: Place, prefix: str = "") -> Iterator[None]:
    """Give the code generator's errors a place, and make them errors of ours."""
    try:
        yield
    except CodegenError as error:
        raise InputError(f"{prefix}{error}", place=place) from None


class Result:
    """A quantity with the parameters in `symbolic` left as symbols.

    `formula` is the form to read, short or expanded as `form` says, and `computable` the form to compute
    with. Both are in the study's symbols.
    `expr` is the lowered question, and `binding` the model that it is asked of.
    """

    def __init__(self, study: Study, text: str | Query, symbolic: Symbolic = (), form: str = "short") -> None:
        self.form = layout(form)
        self.query = study.query(text) if isinstance(text, str) else text
        study = study.focused(self.query)
        self.study, self.text = study.asked(self.query), self.query.text
        self._functions: dict[tuple[bool, str], Any] = {}
        self.symbolic = study.symbolic(symbolic, [self.query])
        self.binding = study.bind(self.symbolic)
        self.expr = lower(self.query, self.binding)
        self._domain = Domain(self.expr, self.binding)
        self.late: dict[sympy.Symbol, sympy.Expr] = {}
        self._outside = {t: study.time, s: study.frequency}

    @cached_property
    def work(self) -> sympy.Expr:
        """The lowered question with its guards, and with the impulses in each integral written out."""
        return with_impulses(by_transform(self._domain.expr, self.binding), self.binding)

    @cached_property
    def terms(self) -> list[Term]:
        """The model's terms that the quantity uses."""
        return list(
            dict.fromkeys(
                node.term for node in sympy.preorder_traversal(self.expr) if isinstance(node, Value)
            )
        )

    @cached_property
    def assembly(self) -> tuple[Assembly, Formula]:
        """The closed formula in t and s, and how it was put together."""
        assembly = Assembly(self.binding, closed=True)
        with reported(self.study.place):
            return assembly, assembly.formula(self.work, whole=True)

    @cached_property
    def derived(self) -> Formula:
        """The closed form as the solvers leave it. Raises `NoClosedForm` if that is out of reach."""
        assembly, formula = self.assembly
        terms = (found.formula for found in assembly.derivations.values())
        refuse_moving_means(self.study.description, self.query.tree, terms)
        if sympy.false in self.derived_conditions:
            raise NoClosedForm(
                f"the closed form of {self.text} does not hold there.", "Ask `eval` for its value."
            )
        if formula.expr.has(sympy.zoo, sympy.nan) or formula.has(sympy.AccumBounds):
            cure = "It is 0/0 or the like in this model. Derive its parts one by one to see why."
            raise InputError(f"{self.text} has no value.", cure, self.study.place)
        return self.renamed(formula)

    @cached_property
    def derived_conditions(self) -> tuple[sympy.Basic, ...]:
        """The conditions under which that form holds, with no named parts."""
        conditions = self.assembly[0].conditions
        try:
            found = [condition.expanded().xreplace(self._outside) for condition in conditions]
        except TypeError:
            cause = f"the closed form of {self.text} needs real poles, and at these values they are complex."
            raise NoClosedForm(cause, "Ask `eval` for its value.") from None
        return tuple(dict.fromkeys(condition for condition in found if condition is not sympy.true))

    @cached_property
    def presentation(self) -> Presentation:
        """The closed form and its conditions as they are printed."""
        return presented(self, self.derived, self.derived_conditions)

    @cached_property
    def formula(self) -> Formula:
        """The closed form that is printed and checked. Raises `NoClosedForm` if that is out of reach."""
        return self.presentation.formula

    @cached_property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """The conditions under which it holds, which may use its names."""
        return self.presentation.conditions

    @cached_property
    def computable(self) -> Formula:
        """The form to compute with, which needs no closed form."""
        with reported(self.study.place):
            work = telescoped(self.work, self.study.translator.measures)
            formula = Assembly(self.binding, closed=False).formula(work)
        # SymPy lifts the pieces of a kernel out of an integral in whose variable they switch, with their age.
        if formula.has(MarkovRenewal) and any(x.is_Dummy for x in formula.free_symbols - {t, s}):
            cause = f"{self.text} integrates a quantity of time over a parameter that moves a clock's kinks."
            cure = "Evaluate the quantity on a grid of that parameter, and integrate the table."
            raise LimitError(cause, cure, self.study.place)
        return self.renamed(formula)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What anyone who is given the quantity, even as a number, should be told."""
        notes = [note for term in self.terms for note in self.binding.spec.notes(term)]
        periods = self.study.spec.periods() if self.symbolic else ()
        names = {symbol.name for period in periods for symbol in period.free_symbols}
        if len(names) > 1 and names <= self.study.shaping:
            notes.append(
                f"The periods {', '.join(sorted(names))} keep their values, as their ratio shapes the model. "
                'Write them as "T" and "n*T" to keep T as a symbol.'
            )
        return tuple(dict.fromkeys(notes))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The sentences that go with the closed form."""
        own = (note for found in self.assembly[0].derivations.values() for note in found.notes)
        return tuple(dict.fromkeys([*self.cautions, *own]))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The steps of each term's derivation, and then how the terms are combined."""
        steps: list[Step] = []
        for found in self.assembly[0].derivations.values():
            steps += [step for step in found.steps() if step not in steps]
        head, parts = written(self.formula)
        if type(self.expr) is not Value or self.expr.term not in self.assembly[0].derivations:
            meaning = [(self.label, self.definition)] * (self.definition not in (self.label, head))
            text = f"The definition of {self.text} then gives its formula."
            steps.append(Step("The quantity", text, (*meaning, (self.label, head), *parts)))
        return tuple(steps)

    @cached_property
    def label(self) -> sympy.Expr:
        """The left-hand side of the result."""
        if self.text.strip() in self.study.description.definitions:
            return Label.of(self.text.strip(), "", *self.variables)
        return self.definition

    @cached_property
    def definition(self) -> sympy.Expr:
        """The quantity in the labels of the model's terms."""
        return label_apart(self._displayed(after_the_start(self.expr)), self.study.parameters)

    @cached_property
    def summary(self) -> str:
        """What the quantity is, as a noun phrase."""
        measure = (
            self.study.translator.measures.get(self.expr.term.name) if isinstance(self.expr, Value) else None
        )
        if measure is None or self.text.strip() in self.study.description.definitions:
            return f"quantity {self.text}"
        term = self.expr.term
        phrase = measure.summary + (f" {term.index}" if isinstance(term.index, str) else "")
        prefix = {
            View.INTEGRAL: "integral of the ",
            View.MEAN: "time average of the ",
            View.STEADY: "long-run ",
        }
        prefix[View.LAPLACE] = "Laplace transform of the "
        return prefix.get(term.view, "") + phrase + (" in the limit cycle" if term.periodic else "")

    @cached_property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """Time and the variable of the transform, if the quantity depends on them."""
        return tuple(
            self._outside[x] for x in (t, s) if x in self.expr.free_symbols | self.query.tree.free_symbols
        )

    @property
    def is_probability(self) -> bool:
        """Whether the quantity is known to lie between 0 and 1."""
        measure = (
            self.study.translator.measures.get(self.expr.term.name) if isinstance(self.expr, Value) else None
        )
        return measure is not None and measure.probability and self.expr.term.view in _AVERAGES

    def routine(self, shown: str = "") -> Routine:
        """Return the description of the quantity's numeric function."""
        study, formula = self.study, self.computable
        used = {symbol.name for symbol in formula.free_symbols.difference(self.variables)}
        optional = study.spec.variables() | (study.parameters.keys() - study.description.parameters.keys())
        # A name that the question itself holds is accepted even if the result is free of it.
        asked = {x.name for x in self.query.tree.free_symbols - {t, s}} - study.spec.variables()
        arguments = [Argument(variable, positional=True) for variable in self.variables]
        for name in [*study.parameters, *sorted((used | asked) - study.parameters.keys())]:
            free = name in self.symbolic or study.parameters.get(name) is None
            if free and (name in used | asked or name not in optional):
                value = study.values.get(name)
                default = float(value) if value is not None and value.is_number else None
                arguments.append(Argument(study.symbol(name), default))
        known = {a.symbol for a in arguments if a.default is not None or a.symbol in formula.free_symbols}
        bounds = (0.0, 1.0) if self.is_probability else (-math.inf, math.inf)
        requirements = tuple(r for r in self._requirements() if r.condition.free_symbols <= known)
        text = self.text
        for index in (term.index for term in self.terms if hasattr(term.index, "in_words")):
            text = text.replace(str(index), getattr(index, "in_words", ""))
        name = re.sub(r"\W+", "_", text).strip("_") if re.search(r"\W", text) else text
        return Routine(name, formula, tuple(arguments), f"the {self.summary}", shown, bounds, requirements)

    def function(self, gradient: bool = False, backend: str = "auto") -> Any:
        """Return the compiled function."""
        from sojourn_codegen.runtime import compile_routine

        if (gradient, backend) not in self._functions:
            with reported(self.study.place, f"{self.text}: "):
                self._functions[gradient, backend] = compile_routine(self._routine, gradient, backend)
        return self._functions[gradient, backend]

    def call(self, values: Mapping[str, Any], backend: str = "numpy") -> Any:
        """Return the compiled function at those of `values`, by the names of symbols, that it takes."""
        function = self.function(backend=backend)
        names = (argument.symbol.name for argument in self._routine.arguments)
        try:
            return function(**{name: values[name] for name in names if name in values})
        except ValueError as error:
            raise InputError(str(error), place=self.study.place) from None

    def outside(self, variable: sympy.Symbol) -> sympy.Symbol:
        """Return t or s as the formulas name it."""
        return self._outside[variable]

    @cached_property
    def _routine(self) -> Routine:
        return self.routine()

    def _requirements(self) -> Sequence[Requirement]:
        laws = [substitute(law, self.binding.rule) for law in self.study.translator.laws]
        found = [*self.binding.spec.requirements(), *(r for law in laws for r in law.requirements())]
        found += substitute(tuple(self._domain.requirements), self._outside)
        # A need that holds a quantity is part of the question itself.
        return [r for r in dict.fromkeys(found) if not (r.condition is sympy.true or r.condition.has(Value))]

    def renamed(self, formula: Formula) -> Formula:
        """Return a formula with t and s as the results name them."""
        names = {old: new for old, new in self._outside.items() if old != new}
        return formula.substitute(names) if names else formula

    def _displayed(self, expr: sympy.Basic) -> sympy.Expr:
        """Return a query with each term as its label."""
        if isinstance(expr, Value):
            settings = {
                n: x for n, x in settings_of(expr).items() if x != self._own(n) and x != self.study.symbol(n)
            }
            return self._term_label(expr.term, *map(self._displayed, (expr.point, *settings.values())))
        if isinstance(expr, Slope):
            point = self._displayed(expr.point)
            named = self._own(expr.variable.name) == expr.point
            variable = self.study.symbol(expr.variable.name) if named else point
            variable = variable if variable.is_Symbol else expr.variable
            slope = sympy.Derivative(self._displayed(expr.body.xreplace({expr.variable: variable})), variable)
            return slope if named or variable == point else sympy.Subs(slope, variable, point)
        if isinstance(expr, Leading):
            rule = {
                x: self._outside.get(p) or self.study.symbol(x.name)
                for x, p in zip(expr.small, expr.points, strict=True)
            }
            return Label.of("leading", "", self._displayed(expr.body.xreplace(rule)))
        if isinstance(expr, Provided):
            return self._displayed(expr.body)
        if not expr.args:
            return self._outside[expr] if expr in (t, s) else expr
        return expr.func(*map(self._displayed, expr.args))

    def _own(self, name: str) -> sympy.Expr | None:
        return self.binding.rule.get(parameter(name))

    def _term_label(self, term: Term, point: sympy.Expr, *settings: sympy.Expr) -> sympy.Expr:
        measure = self.study.translator.measures.get(term.name)
        base, mark = (measure.symbol, measure.mark) if measure else (term.name, "")
        index = ", ".join([*([] if term.index is None else [str(term.index)]), *["cycle"] * term.periodic])
        if term.view is View.INTEGRAL:
            u = sympy.Dummy("u")
            return sympy.Integral(Label.of(base, index, u, *settings, mark=mark), (u, 0, point))
        if term.view is View.STEADY:
            averaged = bool(self.binding.spec.periods())
            return Label.of(base, index, sympy.oo, *settings, mark=mark or "bar" * averaged)
        if term.view is not View.POINT:
            own = "bar" if term.view is View.MEAN else "hat"
            if mark:
                return Label.of(term.view.value, "", Label.of(base, index, point, *settings, mark=mark))
            return Label.of(base, index, point, *settings, mark=own)
        return Label.of(
            base, index, *([point] if measure is None or measure.of_time else []), *settings, mark=mark
        )
