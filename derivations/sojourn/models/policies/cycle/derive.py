"""The quantities of a cycle, each as arithmetic on expectations."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Sequence
from functools import cache, cached_property

import sympy
from sympy import S
from sympy.core.relational import Relational

from sojourn.algebra.integrals import close_generic, in_standard_functions
from sojourn.algebra.present import written
from sojourn.algebra.renewal import close_renewals
from sojourn.core.errors import InputError
from sojourn.core.laws import Hazard, Survival, fresh
from sojourn.core.laws.general import open_laws
from sojourn.core.laws.stochastic import Gathered, Random, hidden
from sojourn.core.measure import Term, View
from sojourn.core.notation import Label
from sojourn.core.partial import completed, is_partial
from sojourn.core.result import Derivation, Step
from sojourn.core.spec import expressions
from sojourn.core.symbols import t
from sojourn.models.kind import Form, FormDeriver
from sojourn.models.policies.cycle.expectation import Expectation, Lapse
from sojourn.models.policies.cycle.regions import Underivable, terms, written_out
from sojourn.models.policies.cycle.spec import AT_A_POINT, Asked, CycleSpec, step_lengths
from sojourn.models.policies.cycle.undefined import faults, negative_rates
from sojourn.models.policies.cycle.writing import LabelWriter, Writer
from sojourn.models.policies.renewal.scale import ages_in_units
from sojourn_codegen.formula import Definitions, Formula
from sojourn_codegen.special import plain

Mean = Callable[[str, sympy.Expr], sympy.Expr]
"""Gives the expectation of a random formula, under a name if one is given."""
_SHARES = ("availability", "unavailability")
_RATES = ("cost_rate", *_SHARES)
_ROUNDING = sympy.Rational(1, 10**9)
"""By how much quadrature may put a share of time outside [0, 1]."""
_NEGLIGIBLE = sympy.Rational(1, 10**12)
"""The probability of a negative length that is let pass, as a normal law always has some."""


class CycleDeriver(FormDeriver):
    """Derives the terms of a cycle."""

    def __init__(
        self, spec: CycleSpec, above_zero: Collection[sympy.Symbol] = (), reading: bool = False
    ) -> None:
        self._given, self._above_zero = spec, above_zero
        # A count is known to be whole while the regions are found, which spares the formula its roundings.
        # The upper end of a sum is taken to be one only for reading, as code may be given any number there.
        self._ends = [x for x in spec.symbols() if x.name in spec.integers() and x not in spec.whole()]
        self._whole = {
            x: sympy.Dummy(x.name, **{**x.assumptions0, "integer": True})
            for x in spec.symbols()
            if x in spec.whole() or (reading and x in self._ends)
        }
        for x in above_zero:
            self._whole[x] = sympy.Dummy(x.name, positive=True, integer=x in self._whole or None)
        self._back = {dummy: x for x, dummy in self._whole.items()}
        self.spec = spec.bind(self._whole) if self._whole else spec
        self._taken = {"t", "s", *spec.values, *(x.name for x in spec.symbols())}
        self._derived = cache(self._derive)

    def derive(self, term: Term, form: Form) -> Derivation | None:
        if term.view is not View.POINT:
            return None
        for law in open_laws(self.spec).values() if form.guarded else ():
            raise law.unknown()
        try:
            return (self if form.guarded else self._for_reading)._derived(term, form.guarded)
        except Underivable as error:
            place = error.place if str(error.place) else self.spec.places["length"]
            raise InputError(error.cause, error.cure, dataclasses.replace(place, line=None, key="")) from None

    @cached_property
    def _for_reading(self) -> CycleDeriver:
        """The deriver that leaves out the ties at a parameter's zero, unless the user tests for it."""
        tests = sympy.Tuple(*self._given.amounts()).atoms(Relational)
        tested = sympy.Tuple(*(test for test in tests if not test.has(Random))).free_symbols
        own = (x for x in self._given.symbols() if x not in {t, *tested} and not (x.is_Dummy or x.is_integer))
        weak = [x for x in own if x.is_nonnegative and not x.is_positive]
        return CycleDeriver(self._given, weak, reading=True) if weak or self._ends else self

    def _derive(self, term: Term, guarded: bool) -> Derivation:
        expectation, parts = Expectation(self.spec, guarded), Definitions(self._taken)
        writer = Writer(expectation.sources, parts)

        def mean(name: str, formula: sympy.Expr) -> sympy.Expr:
            step = {t: sympy.Dummy(t.name, positive=True)} if _counts_steps(formula) else {}
            value = expectation(formula.xreplace(step)).xreplace(dict.fromkeys(step.values(), t))
            value = writer(value)
            if (missing := self._missing(term, formula)) != 0 and guarded:
                sound = writer(expectation(missing)) <= _NEGLIGIBLE
                value = sympy.Piecewise((value, sound), (sympy.nan, True))
            if guarded and (steps := _doubtful_steps(formula)):
                value = sympy.Piecewise(
                    (value, sympy.And(*(sympy.Ne(x, 0) for x in steps))), (sympy.nan, True)
                )
            return parts.name(name, value) if name else value

        value = self._quantity(term, mean)
        if term.name in _SHARES and self._doubtful_uptime and guarded:
            value = sympy.Piecewise((value, abs(2 * value - 1) <= 1 + _ROUNDING), (sympy.nan, True))
        if term.name in (*_RATES, "cycle_length") and (negative := self._negative_length) != 0:
            risk = parts.name("P_negative", writer(expectation(negative)))
            value = sympy.Piecewise((value, risk <= _NEGLIGIBLE), (sympy.nan, True)) if guarded else value
            self._refuse_negative(negative)
        if term.name in _RATES:
            self._finite_length  # noqa: B018
        if guarded:
            for count in negative_rates(self.spec, self._sources(term)):
                value = sympy.Piecewise((value, parts.name("n_negative", count) < 1), (sympy.nan, True))
            return Derivation(self._outside(parts.formula(value)))
        closed, needed = _closed(parts.formula(value))
        symbols = [x.xreplace(self._back) for x in self.spec.symbols()]
        formula = ages_in_units(self._outside(closed), self.spec.all_laws(), (*symbols, t), symbols)
        conditions = tuple(x.xreplace(self._back) for x in (*writer.conditions, *needed))
        conditions += tuple(x > 0 for x in self._above_zero)
        conditions += tuple(sympy.Eq(x, sympy.floor(x)) for x in self._ends if x in formula.free_symbols)
        conditions = tuple(dict.fromkeys(x for x in conditions if x is not sympy.true))
        return Derivation(formula, lambda: self._steps(term, formula), conditions=conditions)

    def _sources(self, term: Term) -> set[str]:
        """Return the names of the variables and processes on which a term depends."""
        formulas = [self.spec.asked(term)] if isinstance(term.index, Asked) else self.spec.amounts()
        return {node.name for node in sympy.Tuple(*formulas).atoms(Random)}

    def _outside(self, formula: Formula) -> Formula:
        where = tuple((name, value.xreplace(self._back)) for name, value in formula.where)
        return Formula(formula.expr.xreplace(self._back), where)

    def _quantity(self, term: Term, mean: Mean) -> sympy.Expr:
        spec, name = self.spec, term.name.removesuffix(AT_A_POINT)
        length, cost, rate = spec.length, spec.cost, spec.discount_rate
        if name == "cost_rate" and rate != 0:
            return mean("K_r", cost * sympy.exp(-rate * length)) / mean("L_r", _lapse(length, rate))
        if name == "variance":
            return _variance(spec.asked(term), mean)
        tops: dict[str, Callable[[], tuple[str, sympy.Expr]]] = {
            "cost_rate": lambda: ("K", cost),
            "availability": lambda: ("W", spec.uptime),
            "unavailability": lambda: ("W_down", _less(length, spec.uptime)),
            "cycle_cost": lambda: ("", cost),
            "cycle_length": lambda: ("", length),
            "outcome": lambda: ("", spec.ending(term)),
            "outcome_cost": lambda: ("", spec.ending(term) * cost),
            "outcome_length": lambda: ("", spec.ending(term) * length),
            "expect": lambda: ("", spec.asked(term)),
            "probability": lambda: ("", spec.asked(term)),
        }
        top = mean(*tops[name]())
        return top / mean("L", length) if name in _RATES else top

    def _missing(self, term: Term, formula: sympy.Expr) -> sympy.Expr:
        """Return the count of the parts of a formula that have no value, if symbols decide it, and else 0."""
        expectation = Expectation(self.spec, True)
        count = faults(formula, expectation.signed, self.spec.processes)
        try:
            if count == 0 or expectation(count) == 0:
                return S.Zero
        except Underivable:
            return S.Zero
        if (mean := self._number(count)) is None:
            return count
        if mean > _NEGLIGIBLE:
            cause = f"{term.index or term.name} has no value in some cycles."
            cure = (
                "Check its logarithms, roots and indices. Terms, arrivals and ranks are numbered 1, 2, 3..."
            )
            raise Underivable(cause, cure)
        return S.Zero

    @cached_property
    def _negative_length(self) -> sympy.Expr:
        """The indicator of a negative length, or 0 if there can be none."""
        expectation = Expectation(self.spec, True)
        if expectation.signed(self.spec.length).is_nonnegative:
            return S.Zero
        negative = sympy.Piecewise((1, hidden(completed(self.spec.length)[0]) < 0), (0, True))
        return negative if expectation(negative) != 0 else S.Zero

    def _refuse_negative(self, negative: sympy.Expr) -> None:
        if (risk := self._number(negative)) is not None and risk > _NEGLIGIBLE:
            cause = f"the length of a cycle is negative with the probability {risk:.3g}."
            raise self.spec.error("length", cause, "Correct it, or write max(X, 0) for a normal time X.")

    @cached_property
    def _doubtful_uptime(self) -> bool:
        """Whether the symbols decide if the mean uptime lies between 0 and the mean length, as it must."""
        spec, signed = self.spec, Expectation(self.spec, True).signed
        assert spec.length is not None and spec.uptime is not None
        if signed(spec.uptime).is_nonnegative and signed(spec.length - spec.uptime).is_nonnegative:
            return False
        if (up := self._number(spec.uptime)) is None or (length := self._number(spec.length)) is None:
            return True
        spec.check_uptime(up, length)
        return False

    @cached_property
    def _finite_length(self) -> None:
        """Refuse a cycle that takes no time. Only a law that the user wrote can make its mean infinite."""
        spec = self.spec
        doubtful = spec.discount_rate == 0 and any(
            isinstance(law, Hazard | Survival) for law in spec.all_laws()
        )
        if doubtful and (mean := self._number(spec.length)) is not None and not math.isfinite(mean):
            cause = "the mean length of a cycle is infinite, or its tail is too heavy to integrate."
            raise spec.error("length", cause, "Bound it, as in min(X, T), or give a discount_rate.")
        if Expectation(spec, True)(spec.length) == 0:
            raise spec.error("length", "the length of a cycle is 0.", "It must be above zero.")

    def _number(self, formula: sympy.Expr) -> float | None:
        """Return an expectation in floating point, or None if it has symbols."""
        from sojourn_codegen.routine import Routine
        from sojourn_codegen.runtime import compile_routine

        expectation, parts = Expectation(self.spec, True), Definitions(self._taken)
        value = parts.formula(Writer(expectation.sources, parts)(expectation(formula)))
        return (
            None
            if value.free_symbols or open_laws(self.spec)
            else float(compile_routine(Routine("mean", value, ()), backend="numpy")())
        )

    def _steps(self, term: Term, formula: Formula) -> list[Step]:
        spec, expectation = self.spec, Expectation(self.spec, False)
        writer, equations = LabelWriter(expectation.sources), []

        def mean(name: str, random: sympy.Expr) -> sympy.Expr:
            value = plain(writer(expectation(random)).xreplace(self._back))
            if not name:
                return value
            equations.append((Label.of(*name.split("_")), value))
            return equations[-1][0]

        label = Label.of(spec.measures()[term.name].symbol, str(term.index or ""))
        general = self._quantity(term, mean)
        steps = [Step("Expectations", _EXPECTATIONS[term.name in _RATES], (*equations, (label, general)))]
        if term.name in _RATES and len(spec.endings) > 1:
            steps.insert(0, self._outcomes(mean))
        if writer.used:
            u = fresh("x", *expressions(spec))
            laws = [
                (Label.of("R", name, u), plain(law.sf(u)))
                for name, law in writer.used.items()
                if not open_laws(law)
            ]
            text = "Each variable has the survival function R, the distribution function F and the density f."
            steps.insert(0, Step("The laws", text, tuple((a, b.xreplace(self._back)) for a, b in laws)))
        head, where = written(formula)
        text = "The model's laws are put in, and each integral and series is closed where that is shorter."
        return [*steps, Step("The result", text, ((label, head), *where))]

    def _outcomes(self, mean: Mean) -> Step:
        spec, equations, words, total = self.spec, [], [], []
        for number, ending in enumerate(spec.endings, 1):
            try:
                amounts = {"p": S.One, "K": spec.cost, "L": spec.length}
                own = {
                    x: mean("", ending.happens * value) for x, value in amounts.items() if value is not None
                }
            except Underivable:
                return Step(
                    "The outcomes of a cycle", "They have no formulas of their own; `simulate` gives them."
                )
            if own["p"] != 0:
                words.append(f"({number}) {ending.words}")
                equations += [(Label.of(x, str(number)), value) for x, value in own.items()]
                total.append(Label.of("p", str(number)))
        text = (
            f"A cycle ends in exactly one of these ways: {'; '.join(words)}. Each has a probability p, "
            "and adds a part K to the expected cost and a part L to the expected length."
        )
        return Step("The outcomes of a cycle", text, (*equations, (sympy.Add(*total), S.One)))


_EXPECTATIONS: Sequence[str] = (
    "The formula is split at each min, max, if and ceil, and the variables are integrated out one by one.",
    "By the renewal-reward theorem, a long-run rate is the expected amount in a cycle over its expected "
    "length. Each is split at every min, max, if and ceil, and its variables are integrated out.",
)


def _closed(formula: Formula) -> tuple[Formula, tuple[sympy.Basic, ...]]:
    """Return the formula with its integrals and sums closed, unless that leaves some and makes it long."""
    formula, renewals = close_renewals(in_standard_functions(formula))
    closed, needed = close_generic(formula)
    sizes = [sum(x.count_ops() for x in (f.expr, *dict(f.where).values())) for f in (formula, closed)]
    longer = closed.has(sympy.Integral, sympy.Sum) and sizes[1] > 1.5 * sizes[0]
    return (formula, renewals) if longer else (closed, (*renewals, *needed))


def _less(length: sympy.Expr, uptime: sympy.Expr) -> sympy.Expr:
    """Return the downtime so that it is taken region by region, and is never a difference of two means."""
    gap = length - uptime
    signs = {bool(factor.could_extract_minus_sign()) for factor in terms(gap).values()}
    kinked = gap.has(sympy.Min, sympy.Max, sympy.Piecewise)
    return (
        sympy.Piecewise((gap, sympy.Ne(hidden(gap), 0)), (0, True))
        if kinked and len(signs) > 1 and not is_partial(gap)
        else gap
    )


def _lapse(length: sympy.Expr, rate: sympy.Expr) -> sympy.Expr:
    """Return the discounted length as a sum over its stages, whose terms are products of few variables."""
    sums = [x for x in length.atoms(Gathered) if x.kind == "sum" and (x.high - x.low).is_number]
    stages = sympy.Add.make_args(length.xreplace({x: written_out(x) for x in sums}))
    if any(stage.could_extract_minus_sign() for stage in stages):
        return Lapse(length, rate)
    return sympy.Add(
        *(Lapse(x, rate) * sympy.exp(-rate * sympy.Add(*stages[:k])) for k, x in enumerate(stages))
    )


def _variance(formula: sympy.Expr, mean: Mean) -> sympy.Expr:
    """Return the variance as the sum of those of the parts that share no source."""
    groups: list[tuple[set[str], sympy.Expr]] = []
    for part, factor in terms(formula).items():
        names = {node.name for node in part.atoms(Random)}
        joined = [group for group in groups if group[0] & names]
        groups = [group for group in groups if group not in joined]
        groups.append(
            (names.union(*(g[0] for g in joined)), sympy.Add(factor * part, *(g[1] for g in joined)))
        )
    return sympy.Add(*(mean("", part**2) - mean("", part) ** 2 for names, part in groups if names))


def _doubtful_steps(formula: sympy.Expr) -> list[sympy.Expr]:
    """Return the factors of step lengths that may be zero. Raises `Underivable` if an index decides."""
    counted = {x.variable: sympy.Dummy(positive=True) for x in formula.atoms(Gathered) if x.low.is_positive}
    factors = (x for step in step_lengths(formula) for x in sympy.Mul.make_args(step))
    found = [x for x in factors if not x.xreplace(counted).is_nonzero]
    if any(x.free_symbols - formula.free_symbols for x in found):
        cause = "a sum rounds a quotient whose divisor may be zero in one of its terms."
        raise Underivable(cause, "Start the sum at 1, and make the divisor a positive multiple of its index.")
    return found


def _counts_steps(formula: sympy.Expr) -> bool:
    """Return whether a formula rounds a quotient by t, and never tests t, so that it needs t above zero."""
    rounded = sympy.Tuple(*formula.atoms(sympy.ceiling, sympy.floor))
    return rounded.has(1 / t) and not any(test.has(t) for test in formula.atoms(Relational))
