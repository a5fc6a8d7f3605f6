"""A derived quantity as users see it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import sympy

from sojourn.algebra.present.terms import canonical, substituted
from sojourn.core.deadline import deadline
from sojourn.core.errors import InputError
from sojourn.core.result import Step
from sojourn.reports import latex, standard, text
from sojourn.reports.maths.names import named_as_in
from sojourn.studies.result import Result
from sojourn.studies.study import Study
from sojourn_codegen.formula import Formula

if TYPE_CHECKING:
    from sojourn.studies.claims import Verdict
    from sojourn.studies.verify import Checks


class Quantity:
    """A closed form, with the steps that led to it and the means to check, print and compute it.

    `Model.derive` makes it.
    """

    def __init__(self, result: Result, own: Mapping[str, sympy.Symbol], timeout: float | None) -> None:
        self._result, self._timeout = result, timeout
        with deadline(timeout):
            self._formula = result.formula
            _compare_sizes(result, printed=True)
        self._own = {x: own[x.name] for x in self._formula.free_symbols if own.get(x.name, x) != x}

    @property
    def name(self) -> str:
        """The quantity as it was asked for."""
        return self._result.text

    @cached_property
    def expr(self) -> sympy.Expr:
        """The formula as one SymPy expression, in the model's symbols."""
        return standard.whole(self._surface)

    @cached_property
    def short(self) -> sympy.Expr:
        """The formula with its long parts named; `where` defines them."""
        return standard.standard(self._surface.expr)

    @property
    def where(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The named parts of `short`, and any values kept as symbols. Each may use those before it."""
        return {name: standard.standard(value) for name, value in self._surface.where}

    @property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """What the symbols must satisfy for the formula to hold. The compiled function needs none of it."""
        where = self._formula.where
        return tuple(
            Formula(c, where).pruned().expanded().xreplace(self._own) for c in self._result.conditions
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the result, such as why an MTTF is infinite."""
        from sojourn.studies.evaluate import leading_remarks

        return (*self._result.notes, *leading_remarks(self._result))

    @property
    def steps(self) -> tuple[Step, ...]:
        """The derivation: each step has a `title`, a `text` and `equations`, which are pairs of sides."""
        from sojourn.reports.notebook import displayable

        with deadline(self._timeout):
            return displayable(self._result.steps)

    def latex(self, *, steps: bool = False) -> str:
        """Return the formula for maths mode, or with `steps` the whole derivation for a document's body."""
        with named_as_in(self._result.study.description):
            return latex.steps_latex(self.steps) if steps else latex.equation(None, self._formula)

    def verify(self, *, simulate: bool = False) -> Checks:
        """Run the checks. Each has a `name`, `passed` and a `detail`; the result is true if all pass."""
        from sojourn.reports.notebook import displayable
        from sojourn.studies.simulate import verify_by_simulation
        from sojourn.studies.verify import verify

        with deadline(self._timeout):
            checks = verify(self._result)
        if not checks.independent and not checks.failed:
            warnings.warn(" ".join(checks.notes), stacklevel=2)
        return displayable(checks + verify_by_simulation(self._result) if simulate else checks)

    def check(self, formula: str) -> Verdict:
        """Judge somebody's formula for this quantity, given as plain text or LaTeX."""
        from sojourn.reports.notebook import displayable
        from sojourn.studies.claims import judge

        with deadline(self._timeout):
            return displayable(judge(self._result.study, self.name, str(formula)))

    def compile(
        self, *, gradient: bool = False, backend: Literal["auto", "numpy", "c"] = "auto"
    ) -> Callable[..., Any]:
        """Return the quantity as a function that broadcasts like a ufunc.

        Time comes first; the symbolic parameters are keyword-only and default to the model's values. With
        `gradient` it returns the value and an array of its derivatives in those parameters.
        """
        with deadline(self._timeout):
            return compiled(self._result, gradient, backend)

    def __float__(self) -> float:
        from sojourn.studies.cases import Cases
        from sojourn.studies.evaluate import evaluate

        if self._formula.free_symbols:
            names = ", ".join(sorted(symbol.name for symbol in self._formula.free_symbols))
            raise InputError(f"{self.name} depends on {names}.", "Use compile(), or the model's evaluate().")
        return float(evaluate(self._result.study, [self.name], Cases())[self.name][0])

    def __reduce__(self) -> tuple[Callable[..., Quantity], tuple[object, ...]]:
        """Travel as the question, which is derived again on arrival."""
        own = {symbol.name: symbol for symbol in self._own.values()}
        return _derived, (
            self._result.study,
            self.name,
            self._result.symbolic,
            own,
            self._timeout,
            self._result.form,
        )

    def __repr__(self) -> str:
        return "\n".join(text.equation(self._result.label, self._formula))

    def _sympy_(self) -> sympy.Expr:
        return self.expr

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        from sojourn.reports.notebook import display

        return display(self._result)

    @cached_property
    def _surface(self) -> Formula:
        formula = standard.unfolded(self._formula)
        if not self._own:
            return formula
        where = tuple((name, substituted(value, self._own)) for name, value in formula.where)
        return Formula(canonical(substituted(formula.expr, self._own)), where)


def compiled(result: Result, gradient: bool, backend: str) -> Any:
    """Return the function of a result, which is first compared with explicit models if it takes sizes."""
    function = result.function(gradient, backend)
    _compare_sizes(result, printed=False)
    return function


def _compare_sizes(result: Result, printed: bool) -> None:
    if result.binding.sizes:
        from sojourn.studies.confirm import confirm_sizes

        for note in confirm_sizes(result, printed):
            warnings.warn(note, stacklevel=4)


def _derived(
    study: Study,
    name: str,
    symbolic: frozenset[str],
    own: dict[str, sympy.Symbol],
    timeout: float | None,
    form: str = "short",
) -> Quantity:
    return Quantity(Result(study, name, symbolic, form), own, timeout)
