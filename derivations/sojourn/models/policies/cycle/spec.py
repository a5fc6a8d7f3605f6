"""The data of a cycle: what is random, and the user's formulas for its length and its cost."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Self

import sympy
from sympy.core.relational import Relational

from sojourn.core.errors import NOWHERE, InputError, Place, SojournError
from sojourn.core.exact import put
from sojourn.core.laws import Constant, Exponential, Gamma, Law, Normal, Uniform
from sojourn.core.laws.derived import is_searched
from sojourn.core.laws.discrete import Binomial, Poisson
from sojourn.core.laws.stochastic import (
    POSITION,
    Draw,
    GammaProcess,
    Gathered,
    Hidden,
    Largest,
    OrderStatistic,
    Passage,
    Process,
    Random,
)
from sojourn.core.measure import Measure, Term
from sojourn.core.partial import is_partial
from sojourn.core.spec import Decision, Goal, Spec, expressions, names_in, substitute
from sojourn.core.symbols import parameter, t
from sojourn.models.policies.cycle.ties import tying
from sojourn.models.policies.renewal.spec import constant, without_jumps
from sojourn_codegen.routine import Requirement

if TYPE_CHECKING:
    from sojourn.core.question_parser import QuestionParser
    from sojourn.core.syntax import Call

OPERATORS = ("expect", "variance", "probability")
AT_A_POINT = " at"
"""Ends the name of the term of an operator whose formula has a variable of its own, which stands as t."""


@dataclass(frozen=True)
class Asked:
    """The index of a term of an operator: a random formula in the unbound parameters, and its text."""

    text: str
    formula: sympy.Expr

    def __repr__(self) -> str:
        return f"Asked({self.text!r}, {sympy.sstr(self.formula, order='none')})"

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Ending:
    """An outcome of a cycle. `happens` is 1 in it and 0 outside."""

    words: str
    happens: sympy.Expr


@dataclass(frozen=True, kw_only=True)
class CycleSpec(Spec):
    """A renewal cycle whose `length`, `cost` and `uptime` are formulas in what is random.

    `laws` and `processes` are the independent sources. `formulas` are the variables that are written in them,
    which the amounts already have written out. The names in `sequences` take an index, POSITION. `values`
    holds each parameter's own symbol, so that a bound spec can bind the formula of a question.
    """

    laws: dict[str, Law]
    processes: dict[str, Process]
    formulas: dict[str, sympy.Expr]
    sequences: frozenset[str]
    length: sympy.Expr | None
    cost: sympy.Expr | None
    uptime: sympy.Expr | None
    discount_rate: sympy.Expr
    endings: tuple[Ending, ...]
    values: dict[str, sympy.Expr]
    decisions: tuple[str, ...] = ()
    places: dict[str, Place] = field(default_factory=dict, compare=False)

    kind: ClassVar[str] = "cycle"

    def measures(self) -> Mapping[str, Measure]:
        found: dict[str, Measure] = {}
        names = [ending.words for ending in self.endings]
        if self.cost is not None:
            found["cost_rate"] = constant("C", "long-run cost per unit time")
            found["cycle_cost"] = constant("K", "expected cost of a cycle")
            found["outcome_cost"] = Measure(
                "K", "part of the expected cost that comes with", False, False, names
            )
        if self.length is not None:
            found["cycle_length"] = constant("L", "expected length of a cycle")
            found["outcome"] = Measure("p", "probability that a cycle ends with", False, True, names)
            found["outcome_length"] = Measure(
                "L", "part of the expected length that comes with", False, False, names
            )
        if self.uptime is not None:
            found["availability"] = Measure(
                "A", "long-run availability", False, True, complement="unavailability"
            )
            found["unavailability"] = Measure(
                "U", "long-run unavailability", False, True, complement="availability"
            )
        for suffix in ("", AT_A_POINT):
            found[f"expect{suffix}"] = Measure("E", "expectation", bool(suffix))
            found[f"variance{suffix}"] = Measure("Var", "variance", bool(suffix))
            found[f"probability{suffix}"] = Measure("P", "probability", bool(suffix), True)
        return found

    def headline(self) -> Sequence[str]:
        if self.length is None:
            return ()
        own = ("cost_rate" if self.cost is not None else "cycle_length",)
        return (*own, "steady(availability)") if self.uptime is not None else own

    def operators(self) -> Sequence[str]:
        return OPERATORS

    def operator(self, parser: QuestionParser, tree: Call) -> sympy.Expr:
        from sojourn.models.policies.cycle.language import question

        return question(self, parser, tree)

    def index(self, name: str, text: str) -> Hashable:
        numbered = {str(k): ending.words for k, ending in enumerate(self.endings, 1)}
        alike = (ending.words for ending in self.endings if _comparisons(ending.words) == _comparisons(text))
        return numbered.get(text) or next(alike, None) or super().index(name, text)

    def missing(self, name: str) -> str | None:
        if name in self.processes:
            return f"{name} is a process. Ask for expect({name}(10)), or write the formula under [random]."
        if name in self.laws or name in self.formulas:
            return f"{name} is random. Ask for expect({name}), or write the formula under [random]."
        keys = {"cost_rate": "cost", "cycle_cost": "cost", "cycle_length": "length"}
        key = (keys | dict.fromkeys(("availability", "unavailability"), "uptime")).get(name)
        return f"Add {key} = ... under [cycle]." if key else None

    def asked(self, term: Term) -> sympy.Expr:
        """Return the formula in the term of an operator, with this spec's values put in."""
        assert isinstance(term.index, Asked)
        values = {parameter(name): value for name, value in self.values.items()}
        self._refuse_infinite(term.index.formula, values)
        self._refuse_no_step(term.index.formula, values)
        with self._real():
            return put(term.index.formula, values)

    def at_point(self, term: Term, point: sympy.Expr) -> Term:
        if not isinstance(term.index, Asked):
            return term
        self._refuse_no_step(term.index.formula, {t: point})
        # The formula for every point may divide by the variable, as that of a*X < 1 does.
        with suppress(TypeError, ValueError):
            formula = put(term.index.formula, {t: point})
            if not formula.has(sympy.zoo, sympy.nan):
                return replace(term, index=replace(term.index, formula=formula))
        cause = f"{term.index} has no value where its variable is {point}."
        raise InputError(cause, "Check its denominators and logarithms.", self._file)

    def ending(self, term: Term) -> sympy.Expr:
        """Return the indicator of the outcome that a term names."""
        return next(ending.happens for ending in self.endings if ending.words == term.index)

    def law(self, name: str, *index: sympy.Expr) -> Law:
        """Return the law of a variable, or of one term of a sequence."""
        if not index:
            return self.laws[name]
        if index[0].is_number and not (index[0].is_Integer and index[0] >= 1):
            cause = f"there is no {name}[{index[0]}]."
            raise InputError(cause, "The terms of a sequence are numbered 1, 2, 3...", self.laws[name].place)
        law = substitute(self.laws[name], {POSITION: index[0]})
        law.validate()
        return law

    def is_alike(self, name: str) -> bool:
        """Return whether all the terms of a sequence have one law."""
        return not any(part.has(POSITION) for part in expressions(self.laws[name]))

    def adds_up(self, node: Gathered) -> Draw | None:
        """Return the term of a sum of like variables, if their total has a law of the same family."""
        draw = node.body.as_independent(node.variable, as_Add=False)[1]
        if node.kind != "sum" or not isinstance(draw, Draw) or draw.given != (node.variable,):
            return None
        family = isinstance(
            self.laws[draw.name], Exponential | Gamma | Normal | Constant | Binomial | Poisson
        )
        return draw if family and self.is_alike(draw.name) else None

    def is_stepwise(self, node: Gathered) -> bool:
        """Return whether there is a product in a node, which is taken only factor by factor."""
        return any(part.kind == "product" for part in node.atoms(Gathered))

    def amounts(self) -> list[sympy.Expr]:
        """Return those of the length, the cost and the uptime that are given."""
        return [amount for amount in (self.length, self.cost, self.uptime) if amount is not None]

    def overridden(self, names: Iterable[str]) -> Self:
        """Return the spec in which a parameter that is given a value is no decision, if others remain."""
        given = set(names)
        left = tuple(name for name in self.decisions if name not in given)
        return replace(self, decisions=left) if left and left != self.decisions else self

    def goal(self) -> Goal | None:
        if self.length is None or (self.cost is None and self.uptime is None):
            return None
        whole = self.integers()
        over = tuple(
            Decision(name, sympy.S.One, sympy.Integer(20), integer=True) if name in whole else Decision(name)
            for name in self.decisions
        )
        return Goal("cost_rate", over=over) if self.cost is not None else Goal("availability", True, over)

    def argument(self) -> str | None:
        names = self.decisions or tuple(names_in(self.length or ()))
        return names[0] if len(names) == 1 else None

    def bind(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        self._refuse_infinite(sympy.Tuple(*self.amounts(), *self.formulas.values()), values)
        self._refuse_no_step(sympy.Tuple(*self.amounts()), values)
        with self._real():
            return super().bind(values)

    @contextmanager
    def _real(self) -> Iterator[None]:
        """Name the cause where SymPy cannot compare the values that are put in."""
        try:
            yield
        except SojournError:
            raise
        except (TypeError, ValueError) as error:
            cause = "at these values, a part of a min, a max or a condition has no real value."
            raise InputError(
                cause, "Check its logarithms, roots, denominators and quantiles.", self._file
            ) from error

    def nonnegative(self) -> frozenset[str]:
        signed = frozenset().union(*(names_in(law) - law.nonnegative() for law in self.all_laws()))
        return (
            names_in(self.laws, self.processes, self.formulas, *self.amounts(), self.discount_rate) - signed
        )

    def zeros(self) -> frozenset[str]:
        return super().zeros() | self.tying(sympy.Tuple(*self.amounts(), *self.formulas.values()))

    def tying(self, formula: sympy.Basic) -> set[str]:
        """Return the parameters at whose zero the expectation of a formula may jump."""
        return tying(formula, {**self.laws, **self.processes})

    def integers(self) -> frozenset[str]:
        ends = (node.high for node in self._nodes(Gathered) if node.kind != "integral" and _plain(node.high))
        stepping = self.whole().union(*(end.free_symbols for end in ends))
        return frozenset(x.name for x in stepping)

    def whole(self) -> frozenset[sympy.Symbol]:
        """Return the parameters that must be whole. The upper end of a sum counts too, but is any number."""
        return frozenset(x for count in self._counts() for x in count.free_symbols if _steps(count, x))

    def shaping(self) -> frozenset[str]:
        linear = self.discount_rate == 0
        sizes = tuple(size for amount in self.amounts() for size in self._written_out(amount, linear))
        # The sign of a time is tested, and a sum of x[k] stands in a condition only term by term.
        for node in sympy.Tuple(self.length or 0, self.uptime or 0).atoms(sympy.Sum):
            if is_partial(node):
                sizes += node.limits[-1][1:]
        return frozenset(x.name for size in sizes for x in size.free_symbols if not x.is_Dummy)

    def validate(self) -> None:
        for name, law in self.laws.items():
            (self.law(name, sympy.S.One) if name in self.sequences else law).validate()
        for process in self.processes.values():
            process.validate()
            for law in process.laws():
                law.validate()
                if law.end().is_extended_nonpositive or (isinstance(law, Uniform) and law.low.is_negative):
                    raise InputError(f"{law} must be above zero here.", "Give another law.", law.place)
        rate = self.discount_rate
        if rate.is_extended_negative or (rate.is_number and not rate.is_real):
            raise self.error("discount_rate", f"the discount rate is {rate}.", "Give a number, zero or more.")
        for count in self._counts():
            if count.is_number and count is not sympy.oo and not count.is_Integer:
                raise self.error("length", f"a count is {count}.", "Give a whole number.")
        if self.length is not None and self.length.is_extended_positive is False:
            raise self.error("length", f"the length of a cycle is {self.length}.", "It must be above zero.")

    def requirements(self) -> Sequence[Requirement]:
        laws = [substitute(law, {POSITION: sympy.S.One}) for law in self.all_laws()]
        found = [requirement for law in laws for requirement in law.requirements()] + without_jumps(laws)
        for process in self.processes.values():
            found += [
                Requirement(sympy.Gt(value, 0, evaluate=False), f"the {name} of {process} must be above zero")
                for name, value in process.positive().items()
            ]
            if isinstance(process, GammaProcess):
                found.append(Requirement(process.continuity(), f"the shape of {process} must not jump"))
        counts = {*self.whole(), *(law.n for law in laws if isinstance(law, Binomial))}
        found += [
            Requirement(sympy.Le(x, sympy.floor(x), evaluate=False), f"{x} must be a whole number")
            for x in sympy.ordered(counts)
            if not x.is_integer
        ]
        return [requirement for requirement in found if requirement.condition.free_symbols]

    def time_scale(self) -> float:
        medians = []
        for law in self.all_laws():
            with suppress(SojournError, TypeError):
                medians.append(substitute(law, {POSITION: sympy.S.One}).as_time().curves.median())
        return min((x for x in medians if 0 < x < math.inf), default=1.0)

    def assumptions(self) -> Sequence[str]:
        def named(name: str) -> str:
            return f"{name}[k]" if name in self.sequences else name

        found = [f"{named(name)} follows {law}." for name, law in self.laws.items()]
        found += [f"{name} is {process}." for name, process in self.processes.items()]
        found += ["These are all independent."] * (len(found) > 1 or bool(self.sequences))
        found += [f"{named(name)} is {self.shown(value, name)}." for name, value in self.formulas.items()]
        amounts = (("A cycle lasts", self.length), ("It costs", self.cost), ("Its uptime is", self.uptime))
        found += [f"{words} {self.shown(amount)}." for words, amount in amounts if amount is not None]
        if self.discount_rate != 0:
            found.append(
                f"The cost falls at the end of the cycle, and is discounted at {self.discount_rate}."
            )
        return found + ["Each cycle starts anew, independently of the last."] * (self.length is not None)

    def shown(self, expr: sympy.Basic, but: str = "") -> str:
        """Return a random formula as text, in the names that the user gave to its parts."""
        return shown(
            expr, {name: x for name, x in self.formulas.items() if name not in (but, *self.sequences)}
        )

    def error(self, key: str, cause: str, cure: str) -> InputError:
        """Return an error at the place of a key."""
        return InputError(cause, cure, self.places.get(key, NOWHERE))

    def check_uptime(self, up: float, length: float) -> None:
        """Refuse a mean uptime that is no share of the mean length."""
        if length > 0 and abs(2 * up / length - 1) > 1 + 1e-9:
            cause = f"the mean uptime of a cycle is {up:.6g}, but its mean length is {length:.6g}."
            cure = "The uptime lies between 0 and the length. Bound it, as in min(X, T)."
            raise self.error("uptime", cause, cure)

    def all_laws(self) -> list[Law]:
        """Return the laws of the variables and those in the processes."""
        return [*self.laws.values(), *(law for process in self.processes.values() for law in process.laws())]

    @property
    def _file(self) -> Place:
        """The place of a fault that lies in no one line."""
        return replace(self.places.get("length", NOWHERE), line=None, key="")

    def _refuse_infinite(self, formula: sympy.Basic, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        infinite = [x for x, value in values.items() if sympy.sympify(value).is_infinite]
        for test in formula.atoms(sympy.Rel) if infinite else ():
            if test.has(*infinite):
                refuse_against_infinity(test, self.processes, self._file)

    def _refuse_no_step(self, formula: sympy.Basic, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        """Refuse to count steps of length 0, which a factor of 0 would hide, as in ``T*ceil(X/T)``."""
        for step in step_lengths(formula):
            if step.free_symbols and step.xreplace(values) == 0:
                cause = "at these values, a ceil or a floor holds a division by zero."
                raise InputError(cause, "Give an interval above zero.", self._file)

    def _nodes(self, *types: type) -> set[sympy.Expr]:
        return sympy.Tuple(*self.amounts(), *self.formulas.values()).atoms(*types)

    def _counts(self) -> Iterator[sympy.Expr]:
        """Yield what must be a whole number."""
        yield from (law.n for law in self.laws.values() if isinstance(law, Binomial))
        for node in self._nodes(Gathered, Random, Largest):
            if isinstance(node, Gathered):
                yield from (node.low,) if node.kind != "integral" else ()
            elif isinstance(node, Largest):
                yield node.args[0]
            elif isinstance(node, Draw | OrderStatistic) or (
                isinstance(node, Passage) and self.processes[node.name].counts
            ):
                yield from node.given

    def _written_out(self, expr: sympy.Basic, linear: bool) -> Iterator[sympy.Expr]:
        """Yield the sizes of the sums and sets whose terms must be taken one by one."""
        if isinstance(expr, Largest):
            yield expr.args[0]
        elif isinstance(expr, OrderStatistic) and not self.is_alike(expr.name):
            yield from expr.given
        elif isinstance(expr, Gathered) and expr.kind != "integral" and expr.body.has(Random):
            own = linear and not self.is_stepwise(expr)
            yield from () if own or self.adds_up(expr) or expr.high.has(Random) else (expr.low, expr.high)
            yield from self._written_out(expr.body, own)
            return
        if isinstance(expr, sympy.Piecewise):
            for value, condition in expr.args:
                yield from (*self._written_out(value, linear), *self._written_out(condition, False))
            return
        for part in expr.args:
            yield from self._written_out(part, linear and (expr.is_Add or expr.is_Mul))


def refuse_against_infinity(sides: sympy.Basic, processes: Mapping[str, Process], place: Place) -> None:
    """Refuse to compare infinity with a passage that may never come, which SymPy takes to be finite."""
    for node in sympy.ordered(sides.atoms(Passage)):
        if processes[node.name].may_stop():
            cause = f"{node} may never come, and is compared with inf."
            raise InputError(cause, f"Compare the final level {node.name}(inf) with {node.given[0]}.", place)


def step_lengths(expr: sympy.Basic, rounded: bool = False) -> Iterator[sympy.Expr]:
    """Yield the fixed divisors of what is random and rounded, but none that a choice may pass over."""
    if isinstance(expr, sympy.Piecewise | Hidden | sympy.Min | sympy.Max | Relational):
        return
    if rounded and expr.is_Pow and expr.exp.is_negative and not expr.base.has(Random):
        yield expr.base
    for part in expr.args:
        yield from step_lengths(
            part, rounded or (isinstance(expr, sympy.ceiling | sympy.floor) and expr.has(Random))
        )


def _comparisons(words: str) -> set[str]:
    """Return the conditions of an outcome, whatever their order and the way round that each is written."""
    parts = (part.replace(" ", "") for part in words.split(" and "))
    return {re.sub(r"^([^<>]*)>(=?)([^<>]*)$", r"\3<\2\1", part) for part in parts}


def _plain(count: sympy.Expr) -> bool:
    return all(_steps(count, x) for x in count.free_symbols)


def _steps(count: sympy.Expr, symbol: sympy.Symbol) -> bool:
    """Return whether a parameter moves a count in steps of one, from a whole number."""
    rest, own = count.as_independent(symbol, as_Add=True)
    return not symbol.is_Dummy and own in (symbol, -symbol) and rest.as_coeff_Add()[0].is_Integer


class _Printer(sympy.printing.StrPrinter):
    """Prints in the formula language."""

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        (value, condition), *rest = expr.args
        if not rest:
            return self._print(value)
        return f"if({self._print(condition)}, {self._print(value)}, {self._print(sympy.Piecewise(*rest))})"

    def _print_Relational(self, expr: sympy.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: sympy.And) -> str:
        return " and ".join(map(self._print, sympy.ordered(expr.args)))

    def _print_Or(self, expr: sympy.Or) -> str:
        return f"({' or '.join(map(self._print, sympy.ordered(expr.args)))})"

    def _print_Min(self, expr: sympy.Expr) -> str:
        name = {"ceiling": "ceil"}.get(type(expr).__name__, type(expr).__name__.lower())
        return f"{name}({self.stringify(sympy.ordered(expr.args), ', ')})"

    _print_Max = _print_ceiling = _print_Abs = _print_Min


def shown(expr: sympy.Basic, names: Mapping[str, sympy.Expr]) -> str:
    """Return a random formula in the formula language, with these names for its parts."""
    rule = {value: sympy.Symbol(name, real=True) for name, value in names.items() if value.has(Random)}
    # To order the terms of a sum, SymPy would try to work out a quantile that is found by search.
    searched = (x for x in expr.atoms(sympy.Integral, sympy.Sum) if x.is_number and is_searched(x))
    rule |= {x: sympy.Symbol(_Printer({"order": "none"}).doprint(x), real=True) for x in searched}
    with sympy.evaluate(False):
        expr = expr.xreplace(rule)
    return _Printer().doprint(expr).replace("**", "^")
