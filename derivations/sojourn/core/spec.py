"""What every kind of model declares about itself."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import sympy

from sojourn.core.diagram import Diagram
from sojourn.core.errors import NOWHERE, InputError, Place, suggest
from sojourn.core.exact import put
from sojourn.core.measure import Measure, Term
from sojourn.core.ties import tested_for_zero
from sojourn_codegen.routine import Requirement


@dataclass(frozen=True)
class Decision:
    """A parameter to optimise over. Its bounds may be infinite, or formulas in other parameters."""

    name: str
    low: sympy.Expr = sympy.S.Zero
    high: sympy.Expr = sympy.oo
    integer: bool = False


@dataclass(frozen=True)
class Goal:
    """An optimisation problem, with its quantity and constraints in the formula language.

    `also` names further quantities to show at the optimum. A goal that overrides another keeps that one's
    quantity or decisions if it has none, and its constraints if `subject_to` is None.
    """

    quantity: str
    maximize: bool = False
    over: tuple[Decision, ...] = ()
    subject_to: tuple[str, ...] | None = None
    also: tuple[str, ...] = ()
    place: Place = NOWHERE


class Spec(ABC):
    """The data of a model: a frozen dataclass of SymPy expressions, which pickles.

    Expressions may stand in nested dataclasses, tuples and the values of dicts. As read, a spec is in the
    symbols of `parameter`. Derivers, oracles and simulators get it bound: each parameter is then an exact
    number or, for a deriver, perhaps a symbol.
    """

    kind: ClassVar[str]

    @abstractmethod
    def measures(self) -> Mapping[str, Measure]:
        """Return the quantities that the model offers, by name."""

    @abstractmethod
    def headline(self) -> Sequence[str]:
        """Return the handful of quantities that most users want, in the formula language."""

    def exports(self) -> Sequence[str]:
        """Return the quantities that `generate` writes when none is named."""
        return self.headline()

    def index(self, name: str, text: str) -> Hashable:
        """Return the `Term.index` for ``name[text]``."""
        known = self.measures()[name].indices or ()
        if text not in known:
            alike = [other for other in known if _loosely(other) == _loosely(text)]
            if len(alike) == 1:
                return alike[0]
            raise InputError(f"{name}[{text}] names the unknown {text!r}.", suggest(text, known, "choices"))
        return text

    def term_of(self, tree: Any, bound: Collection[str]) -> Term | None:
        """Return the one term that a whole part of a question is, if any. `bound` hides the model's names."""
        return None

    def missing(self, name: str) -> str | None:
        """Return what the model would need in order to offer the quantity `name`, if it could."""
        return None

    def lost_in_chain(self) -> Sequence[str]:
        """Return a sentence on each part of the model that its plain chain lacks."""
        return ()

    def translate(self, text: str) -> sympy.Expr | None:
        """Return the query for a quantity written in a language of the kind's own, or None."""
        return None

    def focused(self, tree: sympy.Expr) -> Self:
        """Return the spec as one question needs it, which may be less of the model or more parameters."""
        return self

    def overridden(self, names: Iterable[str]) -> Self:
        """Return the spec in which these parameters have values from outside, in place of their own."""
        return self

    def operators(self) -> Sequence[str]:
        """Return the names of the kind's own operators, such as ``expect``."""
        return ()

    def operator(self, parser: Any, tree: Any) -> sympy.Expr:
        """Return the tree of a call of one of those, given the `QuestionParser` that has met it."""
        raise NotImplementedError

    def absorbed(self) -> frozenset[str]:
        """Return the definitions that the model has taken as part of itself, and offers as measures."""
        return frozenset()

    def nonnegative(self) -> frozenset[str]:
        """Return the parameters that are taken as non-negative, unless their value says otherwise."""
        return frozenset()

    def zeros(self) -> frozenset[str]:
        """Return the parameters at whose zero a quantity may jump, which are not taken as positive."""
        return frozenset().union(*map(tested_for_zero, expressions(self)))

    def shaping(self) -> frozenset[str]:
        """Return the parameters that shape the model, and so must have a value."""
        return frozenset()

    def integers(self) -> frozenset[str]:
        """Return the parameters that are whole numbers."""
        goal = self.goal()
        return frozenset(decision.name for decision in (goal.over if goal else ()) if decision.integer)

    def variables(self) -> frozenset[str]:
        """Return the parameters that are arguments only of the quantities that use them, such as z."""
        return frozenset()

    def validate(self) -> None:
        """Raise `InputError` if the values bound so far make no sense."""
        return

    def requirements(self) -> Sequence[Requirement]:
        """Return what the remaining symbols must satisfy, beyond their signs."""
        return ()

    def notes(self, term: Term) -> Sequence[str]:
        """Return what anyone who is given this term, as a formula or as a number, should be told."""
        return ()

    def only_bounds(self, term: Term) -> bool:
        """Return whether the formula of a term is a bound on the process that the simulator plays."""
        return False

    def identities(self) -> Sequence[sympy.Expr]:
        """Return what the parameters must make zero, such as a sum of probabilities less one."""
        return ()

    def periods(self) -> tuple[sympy.Expr, ...]:
        """Return the intervals at which something is done. Unlike `period`, it needs no values."""
        return ()

    def period(self) -> sympy.Expr | None:
        """Return the period of the limit cycle, or None if quantities of time settle to a limit."""
        return None

    def spacing(self) -> sympy.Expr | None:
        """Return the time at whose multiples the model's quantities may jump, or None if it has no such."""
        return None

    def at_point(self, term: Term, point: sympy.Expr) -> Term:
        """Return the term to derive in place of one that is wanted only at one value of its variable."""
        return term

    def follows_inspections(self, term: Term) -> bool:
        """Return whether `period` and `spacing` apply to a term. If not, it is smooth and settles."""
        return True

    def delays(self, term: Term, late: bool) -> Sequence[sympy.Expr]:
        """Return the times of clocks at whose sums a term may jump. If `late`, it must do so for ever."""
        return ()

    def has_impulses(self, term: Term) -> bool:
        """Return whether a rate also gathers amounts at multiples of `spacing`, which IMPULSE gives."""
        return False

    def time_scale(self) -> float:
        """Return a time over which the model changes visibly. All parameters are bound to numbers."""
        return 1.0

    def goal(self) -> Goal | None:
        """Return what to optimise when the file does not say."""
        return None

    def argument(self) -> str | None:
        """Return the decision that the 5 in ``cost_rate(5)`` stands for, if one does."""
        goal = self.goal()
        return goal.over[0].name if goal and goal.over else None

    def assumptions(self) -> Sequence[str]:
        """Return the sentences that describe the process to a reader."""
        return ()

    def diagrams(self) -> Sequence[Diagram]:
        """Return the pictures of the model."""
        return ()

    def bind(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        """Return the spec with `values` put in."""
        return substitute(self, values)

    def symbols(self) -> list[sympy.Symbol]:
        """Return the free symbols, time included, in the order in which they first appear."""
        return symbols_in(self)


def symbols_in(data: object) -> list[sympy.Symbol]:
    """Return the free symbols of all the expressions in `data`, in a fixed order."""
    formulas = (expr for expr in expressions(data) if not expr.is_Number)
    found = (symbol for expr in formulas for symbol in sorted(expr.free_symbols, key=str))
    return list(dict.fromkeys(found))


def names_in(*data: object) -> frozenset[str]:
    """Return the names of the free symbols in `data`."""
    return frozenset(symbol.name for symbol in symbols_in(data))


def expressions(data: object) -> Iterator[sympy.Basic]:
    """Yield the SymPy objects in nested dataclasses, tuples and dicts."""
    if isinstance(data, sympy.Basic):
        yield data
    elif isinstance(data, dict):
        yield from expressions(tuple(data.values()))
    elif isinstance(data, tuple):
        for item in data:
            if not isinstance(item, str):
                yield from expressions(item)
    elif dataclasses.is_dataclass(data):
        yield from expressions(tuple(getattr(data, field.name) for field in dataclasses.fields(data)))


def substitute(data: Any, values: Mapping[sympy.Symbol, sympy.Expr]) -> Any:
    """Return nested dataclasses, tuples and dicts with `values` put into every SymPy object."""
    if isinstance(data, sympy.Basic):
        return data if data.is_Number else put(data, values)
    if isinstance(data, dict):
        return {key: substitute(item, values) for key, item in data.items()}
    if type(data) is tuple:
        return tuple(item if isinstance(item, str) else substitute(item, values) for item in data)
    if dataclasses.is_dataclass(data) and not isinstance(data, type | Place):
        fields = dataclasses.fields(data)
        return dataclasses.replace(
            data, **{f.name: substitute(getattr(data, f.name), values) for f in fields}
        )
    return data


def _loosely(name: str) -> str:
    """Return a name without its case, spaces and outer brackets, so that 0,1 finds the state (0, 1)."""
    return "".join(name.casefold().split()).removeprefix("(").removesuffix(")")
