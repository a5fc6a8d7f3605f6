"""From a quantity as typed to its tree. Names are looked up, and nothing is rewritten."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Mapping

import sympy
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from sojourn.core.description import Description
from sojourn.core.errors import InputError, Place, nearest, suggest
from sojourn.core.language import parse
from sojourn.core.laws import Law
from sojourn.core.measure import Term
from sojourn.core.question import (
    At,
    DerivativeOf,
    Element,
    IntegralOf,
    Laplace,
    LeadingOf,
    Mean,
    Operator,
    Periodic,
    ProductOf,
    Steady,
    SumOf,
    Value,
)
from sojourn.core.symbols import parameter, s, t
from sojourn.core.syntax import Call, Index, Name, Number, Product, Syntax, children
from sojourn.core.translator import FUNCTIONS, Translator

MAX_ORDER = 8
_TIMES_AND_RATES = ("mttf", "mean_up_time", "mean_down_time", "hazard", "failure_frequency")
_OVER_TIME: dict[str, Callable[[sympy.Expr], sympy.Expr]] = {
    "steady": Steady,
    "mean": Mean,
    "integral": lambda body: IntegralOf(body, t, sympy.S.Zero, t),
    "laplace": Laplace,
    "periodic": Periodic,
}
_KNOWN_AS = {
    "a": "availability",
    "u": "unavailability",
    "r": "reliability",
    "f": "unreliability",
    "h": "hazard",
    "mttff": "mttf",
    "mut": "mean_up_time",
    "mdt": "mean_down_time",
    "mttr": "mean_down_time",
    "mtbf": "mean_up_time + mean_down_time",
    "pfd": "unavailability",
    "pfdavg": "steady(unavailability)",
    "pfh": "steady(failure_frequency)",
    "rocof": "failure_frequency",
}
"""The field's abbreviations. They stay free for parameters, so they serve only to point the way."""


class QuestionParser(Translator):
    """Adds a model's quantities, and the operators on them, to the formula language."""

    operators: tuple[str, ...] = (*_OVER_TIME, "at", "diff", "leading", *Translator.operators[1:])

    def __init__(self, description: Description) -> None:
        declared = {
            name: value for name, value in description.parameters.items() if value is not None or name != "s"
        }
        super().__init__(declared, description.definitions)
        self.spec = description.spec
        self.measures = self.spec.measures()
        self.sizes: set[str] = set()
        """The parameters that say how many of an indexed parameter are in use."""
        goal = description.goal
        self._decided = {x.name.partition("[")[0] for x in (goal.over if goal else ()) if "[" in x.name}
        self.operators = (*self.operators, *self.spec.operators())

    def fork(self) -> QuestionParser:
        """Return a parser that knows what this one does, and keeps what it learns to itself."""
        twin = copy.copy(self)
        twin.laws, twin.nonnegative, twin.counts = [*self.laws], {*self.nonnegative}, {*self.counts}
        twin.sizes, twin.zeros = {*self.sizes}, {*self.zeros}
        twin._meanings = {**self._meanings}
        return twin

    def known(self) -> list[str]:
        """Return the names that a quantity may use, the quantities first."""
        return [*self.definitions, *self._typed(), *sorted(self.declared)]

    def _typed(self) -> list[str]:
        """Return the quantities that are asked for by name, and not through an operator of the kind."""
        return [name for name in self.measures if name.partition(" ")[0] not in self.spec.operators()]

    def quantity(self, text: str, place: Place) -> sympy.Expr:
        """Return the tree of a quantity as typed."""
        with self._reading(text, place) as tree:
            return self.subject(tree) if isinstance(tree, Name) else self.formula(tree, place)

    def subject(self, tree: Syntax) -> sympy.Expr:
        """Return the meaning of a tree that should be a quantity, where an unknown name is surely a slip."""
        value = self.value(tree)
        known = [*self.known(), *self._bound]
        if isinstance(tree, Name) and value == parameter(tree.name) and tree.name not in known:
            raise self._unknown(tree.name)
        return value

    def value(self, tree: Syntax) -> sympy.Expr:
        try:
            term = self.spec.term_of(tree, self._bound)
        except InputError as error:
            raise self.error(error.cause, error.cure) from None
        # In a definition it is a product, as format 1 says, and the file's reader warns of it.
        for k in tree.calls if isinstance(tree, Product) and not self._open else ():
            first, second = children(tree)[k - 1 : k + 1]
            if self._varies(first) and not self._varies(second):
                cause = "the formula is ambiguous: the brackets after a quantity may hold a time or a factor."
                raise self.error(cause, "Write at(X, 2) for the value of X at 2, or * to multiply.")
        return super().value(tree) if term is None else self._value(term)

    def _varies(self, tree: Syntax) -> bool:
        """Return whether a tree is a quantity of the model that depends on t or on s."""
        meaning = self.value(tree)
        return not self.is_plain(meaning) and bool({self._time, s} & meaning.free_symbols)

    def name(self, name: str) -> sympy.Expr:
        term = self.spec.term_of(Name(name), self._bound)
        return super().name(name) if term is None else self._value(term)

    def undeclared(self, name: str) -> sympy.Expr:
        if name in self.spec.operators():
            raise self.error(f"{name} needs something in brackets.", f"Write {name}(...).")
        if name in self.measures:
            measure = self.measures[name]
            if measure.indices is not None:
                example = next(iter(measure.indices), "name")
                raise self.error(f"{name} needs something in square brackets.", f"Write {name}[{example}].")
            return self._value(Term(name))
        if self.spec.missing(name) or (
            len(name) > 3 and nearest(name, [*self.definitions, *self.measures], 0.8)
        ):
            raise self._unknown(name)
        return s if name == "s" else parameter(name)

    def index(self, name: str, text: str) -> sympy.Expr:
        indexed = [key for key, measure in self.measures.items() if measure.indices is not None]
        if name not in indexed and (self.elements(name) or name in self.definitions or self._is_new(name)):
            if name in self.definitions:
                return super().index(name, text)
            return self.element(name, self.value(parse(text, self.place)))
        if name not in indexed:
            raise self.error(
                f"{name} takes no square brackets.", suggest(name, indexed, "quantities that do")
            )
        try:
            return self._value(Term(name, self.spec.index(name, text)))
        except InputError as error:
            raise self.error(error.cause, error.cure) from None

    def _is_new(self, name: str) -> bool:
        """Return whether ``name[...]`` is an indexed parameter without values, and no slip for a quantity."""
        return name not in self.declared and (not self.measures or name in self._decided)

    def element(self, name: str, index: sympy.Expr) -> sympy.Expr:
        if self._in_law and self.elements(name):
            return super().element(name, index)
        if not index.is_number:
            return Element(index, Str(name))
        if not index.is_Integer or not 0 <= index <= Element.MOST:
            raise self.error(
                f"there is no {name}[{index}].", f"An index is a whole number up to {Element.MOST}."
            )
        return parameter(f"{name}[{index}]")

    def bound(self, body: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
        if not sympy.Tuple(body, *values.values()).has(Value, Operator):
            return super().bound(body, values)
        # All the values are read outside, before any argument is bound.
        held = {x: parameter(f"{x.name} of {self._open[-1]}") for x in values if len(values) > 1}
        for x, value in [*held.items(), *((held.get(x, x), value) for x, value in values.items())]:
            body = At(body, x, value)
        return body

    def call(self, tree: Call) -> sympy.Expr:
        name = tree.name
        if name in self.definitions or self.is_law(tree):
            return super().call(tree)
        if name in self.spec.operators() and name not in self.declared:
            return self.spec.operator(self, tree)
        if name in ("mean", "integral") and len(tree.arguments) in (2, 3):
            cure = f"Write at({name}(X), 100) for [0, 100], or integral(X, t, a, b) for other ends."
            raise self.error(f"{name} takes no time of its own.", cure)
        if name in _OVER_TIME and not (name == "integral" and len(tree.arguments) > 1):
            (subject,) = self.arguments(tree, 1, 1, f"{name}(availability)")
            if name == "periodic" and not self.spec.periods():
                cure = "Add an [inspection] table, or use steady(X)."
                raise self.error("this model has no limit cycle.", cure)
            with self._with(_time=t):
                meaning = _OVER_TIME[name](self.subject(subject))
            return meaning.xreplace({t: self._time})
        if name == "at":
            subject, point = self.arguments(tree, 2, 2, "at(availability, 10)")
            return self.at(self.subject(subject), lambda: self.subject(subject), self.extent(point))
        if name == "diff":
            subject, variable, *order = self.arguments(tree, 2, 3, "diff(mttf, mu)")
            count = self._order(order[0]) if order else sympy.S.One
            return DerivativeOf(self.subject(subject), self._variable(variable, "diff", (s,)), count)
        if name == "leading":
            return self._leading(tree)
        if name in self.measures and name not in self.declared and len(tree.arguments) < 2:
            return self.called(self.name(name), tree)
        if f"{name}(t)" in self.definitions and name not in (*self.declared, *FUNCTIONS, *self.operators):
            return self.called(self.name(f"{name}(t)"), tree)
        if name not in self.declared and self._meant(name):
            raise self._unknown(name)
        return super().call(tree)

    def open_needs(self, law: Law) -> Boolean:
        def is_open(need: sympy.Basic) -> bool:
            terms = (x for x in need.atoms(Value) if x.term.name in _TIMES_AND_RATES)
            plain = need.replace(lambda x: isinstance(x, Steady | At), lambda x: x.body)
            return plain.xreplace({x: sympy.Dummy(positive=True) for x in terms}) is not sympy.true

        needs = (x.condition for x in law.requirements())
        return sympy.And(*(need for need in needs if need.has(Value) and is_open(need)))

    def called(self, meaning: sympy.Expr, tree: Call) -> sympy.Expr:
        variable = self._argument(meaning)
        if variable is None:
            self._refuse_point(meaning)
        if variable is None or variable == self._time:
            return super().called(meaning, tree)
        (point,) = self.arguments(tree, 1, 1, f"{tree.name}({variable})")
        return At(meaning, variable, self.extent(point))

    def at(self, meaning: sympy.Expr, read: Callable[[], sympy.Expr], point: sympy.Expr) -> sympy.Expr:
        variable = self._argument(meaning)
        if variable is None:
            self._refuse_point(meaning)
            return meaning
        if variable == self._time:
            if self._in_law and self.is_plain(meaning):
                return super().at(meaning, read, point)
            meaning, variable = self._signed(meaning, read, point)
        return At(meaning, variable, point)

    def gather(self, name: str, body: sympy.Expr, variable: sympy.Symbol, *ends: sympy.Expr) -> sympy.Expr:
        if self._in_law and not sympy.Tuple(body, *ends).has(Value, Operator):
            # A law works on its formula, so it needs one of SymPy's own.
            return super().gather(name, body, variable, *ends)
        if variable == parameter("s") and "s" not in self.declared and s in body.free_symbols:
            body, variable = body.xreplace({variable: s}), s
        if name != "integral" and any(variable in node.free_symbols for node in body.atoms(Element)):
            self.sizes |= {x.name for end in ends for x in end.free_symbols} - {*self._bound}
        return {"sum": SumOf, "product": ProductOf, "integral": IntegralOf}[name](body, variable, *ends)

    def is_plain(self, meaning: sympy.Expr) -> bool:
        return not meaning.has(Value, Mean, Steady, Laplace, Periodic)

    def _refuse_point(self, meaning: sympy.Expr) -> None:
        if meaning.has(Value) and self.spec.goal():
            cause = "the quantity depends neither on t nor on a single decision, so it takes no argument."
            raise self.error(cause, 'Name what varies under [define], as in "C(T)" = "cost_rate".')

    def _argument(self, meaning: sympy.Expr) -> sympy.Symbol | None:
        """Return the x of ``X(x)``: time, or else s, or else the model's own decision, such as T or N."""
        for variable in (self._time, s):
            if variable in meaning.free_symbols:
                return variable
        decision = self.spec.argument()
        return parameter(decision) if decision and meaning.has(Value) else None

    def _order(self, tree: Syntax) -> sympy.Integer:
        count = self.value(tree)
        if not count.is_Integer or not 1 <= count <= MAX_ORDER:
            raise self.error(f"the order is {count}.", f"Give a whole number from 1 to {MAX_ORDER}.")
        return count

    def _leading(self, tree: Call) -> sympy.Expr:
        keywords = dict(tree.keywords)
        order = keywords.pop("order", Number("1"))
        if keywords or len(tree.arguments) < 2:
            raise self.error(
                "leading needs a quantity and its small parameters.", "Write leading(X, lam, order=1)."
            )
        count = self._order(order)
        small = dict.fromkeys(self._variable(name, "leading", ()) for name in tree.arguments[1:])
        return LeadingOf(self.subject(tree.arguments[0]), sympy.Tuple(*small), count)

    def _variable(self, tree: Syntax, operator: str, also: tuple[sympy.Symbol, ...]) -> sympy.Symbol:
        value = self.value(tree)
        names = sorted(self.declared)
        if isinstance(tree, Index) and value.is_Symbol:
            return value
        if value in (self._time, *also) or (
            isinstance(tree, Name)
            and value.is_Symbol
            and (tree.name in (*names, *self._bound) or not self.measures)
        ):
            return value
        name = tree.name if isinstance(tree, Name) else str(value)
        raise self.error(
            f"{operator} needs a parameter, and {name!r} is none.", suggest(name, names, "parameters")
        )

    def _value(self, term: Term) -> Value:
        return Value.of(term, t if self.measures[term.name].of_time else sympy.S.Zero)

    def _meant(self, name: str) -> str:
        """Return the quantity of this model for which a name is the usual abbreviation, if there is one."""
        meant = _KNOWN_AS.get(name.lower().replace("_", ""), "")
        return meant if any(word in self.measures for word in re.findall(r"\w+", meant)) else ""

    def _unknown(self, name: str) -> InputError:
        cure = self.spec.missing(name) or suggest(name, [*self.definitions, *self._typed()], "quantities")
        if meant := self._meant(name):
            cure = f"Did you mean {meant!r}? [define] can give it the name {name}."
        return self.error(f"this model has no quantity {name!r}.", cure)
