"""From the syntax tree of a formula to SymPy: arithmetic, functions, laws and definitions."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy
from mpmath.libmp import NoConvergence
from sympy.logic.boolalg import Boolean

from sojourn.core import exact, limits
from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.description import Definition
from sojourn.core.errors import NOWHERE, InputError, LimitError, Place, SojournError, suggest
from sojourn.core.language import parse, plain_name, quoted
from sojourn.core.laws import LAWS, Law, make_law
from sojourn.core.laws.custom import Differentiated, Survival
from sojourn.core.laws.derived import quantile, renewals
from sojourn.core.laws.discrete import Discrete
from sojourn.core.laws.general import General
from sojourn.core.laws.uncertain import FAMILIES, Belief
from sojourn.core.partial import completed, only_where
from sojourn.core.products import product
from sojourn.core.spec import substitute, symbols_in
from sojourn.core.symbols import parameter, t
from sojourn.core.syntax import Call, Condition, Index, Name, Number, Power, Product, Sum, Syntax
from sojourn.core.ties import tested_for_zero
from sojourn.core.totals import sealed, total

CONSTANTS = {"e": sympy.E, "pi": sympy.pi, "π": sympy.pi, "inf": sympy.oo, "oo": sympy.oo, "∞": sympy.oo}
_ONE_ARGUMENT = (
    "exp sqrt sin cos tan asin acos atan sinh cosh tanh erf erfc erfi gamma loggamma factorial floor"
)
FUNCTIONS: dict[str, tuple[Callable[..., sympy.Expr], int, int]] = {
    **{name: (getattr(sympy, name), 1, 1) for name in _ONE_ARGUMENT.split()},
    **{name: (getattr(sympy, name), 2, 2) for name in ("binomial", "lowergamma", "uppergamma")},
    "log": (sympy.log, 1, 2),
    "ln": (sympy.log, 1, 1),
    "log10": (lambda x: sympy.log(x, 10), 1, 1),
    "abs": (sympy.Abs, 1, 1),
    "ceil": (sympy.ceiling, 1, 1),
    "ceiling": (sympy.ceiling, 1, 1),
    "lambertw": (sympy.LambertW, 1, 2),
    "min": (sympy.Min, 1, 100),
    "max": (sympy.Max, 1, 100),
}
"""Each function with the least and the most arguments that it takes."""
_OF_A_LAW = ("cdf", "pdf", "sf", "hazard", "quantile", "renewal")
_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "==": sympy.Eq, "!=": sympy.Ne}
_CONNECTIVES = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}
_ANY_TIME = parameter("_t")
"""Stands for t in a plain formula that may be taken at a negative number."""
_LAW_EXAMPLE = "Write a law such as Weibull(shape=2, scale=1000) or Exponential(rate=3)."


class Translator:
    """Gives formulas their meaning among a model's declared parameters and its definitions.

    A name that is neither, and is no constant, is a parameter without a value. `declared` may map each
    parameter to its `Definition` or its value.

    Examples
    --------
    >>> Translator().formula("2lam + 0.1")
    2*lam + 1/10
    """

    operators: tuple[str, ...] = ("integral", "sum", "product", "if", *_OF_A_LAW)

    def __init__(self, declared: Collection[str] = (), definitions: Mapping[str, Definition] | None = None):
        self.declared = set(declared)
        self.definitions = definitions or {}
        self.given = declared if isinstance(declared, Mapping) else {}
        self.place = NOWHERE
        self.laws: list[Law] = []
        """The laws that formulas have used, whose parameters must make sense."""
        self.stages: list[tuple[sympy.Expr, Place]] = []
        """The shape of each Erlang law that was read, with its place."""
        self.nonnegative: set[str] = set()
        """The parameters that formulas have used as times, counts or the parameters of laws."""
        self.zeros: set[str] = set()
        """The parameters at whose zero a formula may jump."""
        self.counts: set[str] = set()
        """The parameters that formulas have used in the ends of sums."""
        self._meanings: dict[tuple[str, sympy.Symbol, bool], tuple[sympy.Expr, int]] = {}
        self._time = t
        self._domains: list[sympy.Basic] | None = None
        self._in_law = False
        self._open: list[str] = []
        self._bound: list[str] = []
        self._size = 0

    def formula(self, source: str | Syntax | sympy.Expr, place: Place = NOWHERE) -> sympy.Expr:
        """Return the meaning of text, of a syntax tree, or of an expression that a user built in SymPy."""
        with self._reading(source, place) as tree:
            value = self.adopt(tree) if isinstance(tree, sympy.Basic) else self.value(tree)
            if value.has(sympy.zoo, sympy.nan):
                raise self.error("the formula divides by zero or has no value.", "Check its denominators.")
            if value.has(sympy.I):
                raise self.error("the formula is not a real number.", "Check its roots and logarithms.")
            return value

    def law(self, source: str | Syntax | sympy.Expr, place: Place = NOWHERE) -> Law:
        """Return the law that `source` writes. A plain formula is a constant."""
        with self._reading(source, place) as tree:
            law = None if isinstance(tree, sympy.Basic) else self._law(tree)
            if isinstance(law, Discrete):
                law.as_time()
            return law or make_law("Constant", {"value": self.formula(tree, place)}, place)

    def uncertain(self, given: Definition) -> Law | Belief:
        """Return the law of an uncertain parameter."""
        with self._reading(given.tree, given.place) as tree:
            if isinstance(tree, Call) and (name := tree.name.capitalize()) in FAMILIES:
                values = {
                    key: self.value(x) for key, x in (*tree.keywords, *(("", x) for x in tree.arguments))
                }
                law: Law | Belief | None = Belief.of(name, values, self.place)
            else:
                law = self._law(tree)
            if law is None or isinstance(law, General) or t in symbols_in(law):
                cure = "Write one such as Lognormal(median=1e-6, error_factor=3) or Uniform(low=4, high=12)."
                raise self.error(f"{quoted(given.text)} is no law to draw from.", cure)
            law.validate()
            return law

    def condition(self, source: str | Syntax, place: Place = NOWHERE) -> sympy.logic.boolalg.Boolean:
        """Return the meaning of a comparison."""
        with self._reading(source, place) as tree:
            return self._truth(tree)

    def is_law(self, tree: Syntax | sympy.Expr) -> bool:
        """Return whether a tree writes a law."""
        return (
            isinstance(tree, Call)
            and (tree.name in LAWS or tree.name.capitalize() in LAWS)
            and (
                bool(tree.keywords) or tree.name not in (*FUNCTIONS, "hazard", "Binomial", *self.definitions)
            )
        )

    def error(self, cause: str, cure: str = "") -> InputError:
        """Return an error at the place being read."""
        return InputError(cause, cure, self.place)

    def value(self, tree: Syntax) -> sympy.Expr:
        """Return the meaning of a tree that stands for a number."""
        self._grow(1)
        match tree:
            case Number(text):
                return exact.number(text, self.place)
            case Name(name):
                return self.name(name)
            case Index(name, text):
                return self.index(name, text)
            case Sum(terms):
                return self.add([self.value(term) if sign > 0 else -self.value(term) for sign, term in terms])
            case Product(factors):
                return self._product(factors)
            case Power(base, exponent):
                operands = [self.value(base), self.value(exponent)]
                if operands[0] is sympy.E:
                    return exact.apply(sympy.exp, operands[1:], self.place)
                return exact.apply(sympy.Pow, operands, self.place)
            case Call():
                return self.call(tree)
        raise self.error("a comparison stands where a number is needed.", "Write if(condition, a, b).")

    def extent(self, tree: Syntax) -> sympy.Expr:
        """Return the meaning of a tree that stands for a time or a count."""
        value = self.value(tree)
        self.nonnegative |= {factor.name for factor in sympy.Mul.make_args(value) if factor.is_Symbol}
        return value

    def side(self, tree: Syntax) -> sympy.Expr:
        """Return the meaning of one side of a comparison."""
        value = self.value(tree)
        if self._domains is not None:
            value, domain = completed(value)
            self._domains.append(domain)
        return value

    def add(self, terms: list[sympy.Expr]) -> sympy.Expr:
        return sympy.Add(*terms)

    def name(self, name: str) -> sympy.Expr:
        if name in self._bound and name not in ("t", "time"):
            return parameter(name)
        if name in self.definitions:
            if formals := self.definitions[name].arguments:
                raise self.error(f"{name} is a function.", f"Write {name}({', '.join(formals)}).")
            return self._defined(name)
        if name in self.declared:
            return parameter(name)
        if name in ("t", "time"):
            return self._time
        return CONSTANTS[name] if name in CONSTANTS else self.undeclared(name)

    def undeclared(self, name: str) -> sympy.Expr:
        return parameter(name)

    def index(self, name: str, text: str) -> sympy.Expr:
        function = name in self.definitions and self.definitions[name].arguments
        if not function and not self.elements(name):
            cure = f"Use numbers, parameters and t, or give {name} a list of values under [parameters]."
            raise self.error(f"{name}[{text}] cannot be used here.", cure)
        index = parse(text, self.place)
        return self._applied(Call(name, (index,))) if function else self.element(name, self.value(index))

    def elements(self, name: str) -> list[int]:
        """Return the indices at which an indexed parameter is declared."""
        found = (re.fullmatch(rf"{re.escape(name)}\[(\d+)\]", other) for other in self.declared)
        return sorted(int(match[1]) for match in found if match)

    def element(self, name: str, index: sympy.Expr) -> sympy.Expr:
        """Return an indexed parameter. At an index that has no value, a choice among them has none either."""
        known = self.elements(name)
        if index.is_number and index not in known:
            cure = (
                f"Its indices run from {known[0]} to {known[-1]}." if known else "An index is a whole number."
            )
            raise self.error(f"there is no {name}[{index}].", cure)
        return sympy.Piecewise(*((parameter(f"{name}[{k}]"), sympy.Eq(index, k)) for k in known))

    def bound(self, body: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
        """Return the body of a function at the values of its arguments."""
        for formal in values:
            body = self._written_in(body, formal, ())
        return exact.put(body, values, self.place)

    def _applied(self, tree: Call) -> sympy.Expr:
        definition = self.definitions[tree.name]
        formals = definition.arguments
        given = self.arguments(tree, len(formals), len(formals), f"{tree.name}({', '.join(formals)})")
        values = {parameter(name): sealed(self.value(x)) for name, x in zip(formals, given, strict=True)}
        with self._inside(tree.name), self._with(_bound=[*formals]):
            return self.bound(self.formula(definition.tree, definition.place), values)

    def adopt(self, expr: sympy.Basic) -> sympy.Expr:
        """Return a user's SymPy expression with exact numbers, and its symbols read as names."""
        if not isinstance(expr, sympy.Expr) or expr.is_Matrix or expr.atoms(sympy.core.function.AppliedUndef):
            raise self.error(f"{expr} is not a formula for a number.", "Use symbols and SymPy's functions.")
        known = self.declared | set(self.definitions) | {"t", "time"}
        names = {symbol: plain_name(symbol.name) for symbol in expr.free_symbols}
        rule = {old: self.name(name) if name in known else parameter(name) for old, name in names.items()}
        return exact.rationalised(expr, self.place).xreplace(rule)

    def call(self, tree: Call) -> sympy.Expr:
        name = tree.name
        if self.is_law(tree):
            raise self.error(
                f"the law {name} stands where a number is needed.", "Use cdf, sf or pdf(law, x)."
            )
        if name in self.definitions and self.definitions[name].arguments:
            return self._applied(tree)
        if name in self.definitions:
            return self.called(self.name(name), tree)
        if name in FUNCTIONS or name.lower() in FUNCTIONS:
            function, least, most = FUNCTIONS[name.lower()]
            values = [self.value(argument) for argument in self.arguments(tree, least, most)]
            return self.function_of(name, function, values)
        if name in ("integral", "sum", "product"):
            return self._total(tree)
        if name == "if":
            condition, then, otherwise = self.arguments(tree, 3, 3, "if(condition, a, b)")
            return self.choice(condition, self.value(then), self.value(otherwise))
        if name in _OF_A_LAW:
            first, point = self.arguments(tree, 2, 2, f"{name}(law, x)")
            law = self._law(first)
            if law is None:
                raise self.error(f"the first argument of {name} is not a law.", _LAW_EXAMPLE)
            self.laws.append(law)
            if name in ("pdf", "hazard") and isinstance(law, Survival):
                self.laws.append(Differentiated(law.function, place=law.place))
            self.nonnegative |= law.nonnegative()
            own = {"quantile": quantile, "renewal": renewals}.get(name)
            x = sealed(self.extent(point))
            value = own(law, x) if own else getattr(law, name)(x)
            return only_where(value, self.open_needs(law))
        if name in self.declared:
            raise self.error(f"{name} is a parameter, not a function.", f"Write {name}*(...) to multiply.")
        known = [*self.operators, *FUNCTIONS, *LAWS, *self.definitions]
        cure = suggest(name, known, "functions")
        if len(tree.arguments) == 1 and isinstance(tree.arguments[0], Sum):
            cure = f"To multiply, write {name}*(...). {cure}"
        raise self.error(f"there is no function {name!r}.", cure)

    def open_needs(self, law: Law) -> Boolean:
        """Return what a law needs, and the values of the parameters do not settle."""
        return sympy.true

    def function_of(self, name: str, function: Any, values: list[sympy.Expr]) -> sympy.Expr:
        """Return one of the language's functions at these values."""
        try:
            return exact.apply(function, values, self.place)
        except (ValueError, TypeError) as error:
            raise self.error(f"{name} has no value for these arguments.", "Give it real numbers.") from error

    def choice(self, condition: Syntax, then: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr:
        """Return one of two values, or none where a side of the condition has none."""
        domains: list[sympy.Basic] = []
        with self._with(_domains=domains):
            value = sympy.Piecewise((then, self._truth(condition)), (otherwise, True))
        return only_where(value, sympy.And(*domains))

    def called(self, meaning: sympy.Expr, tree: Call) -> sympy.Expr:
        """Return ``X(u)``, where X is a definition in t."""
        (point,) = self.arguments(tree, 1, 1, f"{tree.name}(time)")
        if self._time not in meaning.free_symbols:
            cure = f"Write {tree.name} alone, or {tree.name}*(...) to multiply."
            raise self.error(f"{tree.name} does not depend on t, so it takes no argument.", cure)
        return self.at(meaning, lambda: self.name(tree.name), self.extent(point))

    def at(self, meaning: sympy.Expr, read: Callable[[], sympy.Expr], point: sympy.Expr) -> sympy.Expr:
        """Return a function of t at `point`. `read` gives its meaning anew."""
        meaning, time = self._signed(meaning, read, point)
        return exact.put(meaning, {time: sealed(point)}, self.place)

    def gather(self, name: str, body: sympy.Expr, variable: sympy.Symbol, *ends: sympy.Expr) -> sympy.Expr:
        """Return the integral, the sum or the product of `body`."""
        body = self._written_in(body, variable, ())
        if name == "product":
            return product(body, variable, *ends)
        return total(sympy.Sum if name == "sum" else sympy.Integral, body, variable, *ends)

    def is_plain(self, meaning: sympy.Expr) -> bool:
        """Return whether t is a mere variable in a formula, which may then be negative."""
        return True

    def arguments(self, tree: Call, least: int, most: int, usage: str = "") -> tuple[Syntax, ...]:
        """Return the positional arguments of a call, which must be all that it has."""
        if tree.keywords or not least <= len(tree.arguments) <= most:
            count = f"{least}" if least == most else f"{least} to {most}"
            cause = f"{tree.name} takes {count} unnamed argument{'s' * (most > 1)}."
            raise self.error(cause, f"Write {usage or tree.name + '(x)'}.")
        return tree.arguments

    @contextmanager
    def _reading(self, source: str | Syntax | sympy.Expr, place: Place) -> Iterator[Syntax | sympy.Expr]:
        outer, self.place = self.place, place
        if not self._open:
            self._size = 0
        try:
            with deadline(limits.FORMULA_SECONDS):
                yield parse(source, place) if isinstance(source, str) else source
        except OutOfTime:
            checkpoint()
            cause = f"working out the formula's constants passed the limit of {limits.FORMULA_SECONDS} s."
            raise LimitError(cause, "Check it for a number of absurd size.", place) from None
        except SojournError:
            raise
        except (ArithmeticError, TypeError, ValueError, NoConvergence) as error:
            # SymPy works constants out as it builds a formula, and raises these where it cannot.
            raise self.error("a part of the formula has no real value.", "Check its constants.") from error
        finally:
            self.place = outer

    @contextmanager
    def _inside(self, name: str) -> Iterator[None]:
        if name in self._open:
            loop = " -> ".join([*self._open[self._open.index(name) :], name])
            raise self.error(
                f"{name} is defined in terms of itself: {loop}.", "Rename one, or break the loop."
            )
        if len(self._open) >= limits.NESTING:
            cause = f"definitions are nested more deeply than the limit of {limits.NESTING}."
            raise LimitError(cause, "Write some of them out.", self.place)
        self._open.append(name)
        try:
            yield
        finally:
            self._open.pop()

    @contextmanager
    def _with(self, **state: object) -> Iterator[None]:
        outer = {name: getattr(self, name) for name in state}
        vars(self).update(state)
        try:
            yield
        finally:
            vars(self).update(outer)

    def _defined(self, name: str) -> sympy.Expr:
        key = (name, self._time, self._in_law)
        if key in self._meanings:
            self._grow(self._meanings[key][1])
        else:
            definition, before = self.definitions[name], self._size
            with self._inside(name), self._with(_bound=[]):
                self._meanings[key] = self.formula(definition.tree, definition.place), self._size - before
        return self._meanings[key][0]

    def _signed(
        self, meaning: sympy.Expr, read: Callable[[], sympy.Expr], *points: sympy.Expr
    ) -> tuple[sympy.Expr, sympy.Symbol]:
        """Return a function of time and its variable, read again if SymPy has assumed too much of that.

        As t is not negative, abs(t) has become t.
        """
        if all(point.is_extended_nonnegative for point in points) or not self.is_plain(meaning):
            return meaning, self._time
        with self._with(_time=_ANY_TIME):
            return read(), _ANY_TIME

    def _written_in(self, expr: sympy.Expr, variable: sympy.Symbol, path: tuple[str, ...]) -> sympy.Expr:
        """Return a formula with the parameters that are defined by `variable` written out."""
        rule: dict[sympy.Symbol, sympy.Expr] = {}
        for symbol in expr.free_symbols - {variable, t}:
            given = self.given.get(symbol.name) if symbol.name not in (*path, *self._open) else None
            if isinstance(given, Definition):
                with self._inside(symbol.name), self._with(_bound=[]):
                    given = self.formula(given.tree, given.place)
            if given is not None and symbol.name not in self._bound:
                value = self._written_in(given, variable, (*path, symbol.name))
                rule |= {symbol: value} if variable in value.free_symbols else {}
        return expr.xreplace(rule)

    def _grow(self, nodes: int) -> None:
        self._size += nodes
        if self._size > limits.EXPANDED_NODES:
            cause = f"written out, the formula has more parts than the limit of {limits.EXPANDED_NODES:,}."
            raise LimitError(cause, "Use fewer levels of definitions that repeat each other.", self.place)

    def _product(self, factors: tuple[tuple[int, Syntax], ...]) -> sympy.Expr:
        values = [self.value(factor) if power > 0 else 1 / self.value(factor) for power, factor in factors]
        bits = sum(max(abs(c.p), c.q).bit_length() for v in values if (c := v.as_coeff_Mul()[0]).is_Rational)
        if bits > 2 * limits.EXACT_BITS:
            raise LimitError("a product is too large to work with exactly.", "Check for a slip.", self.place)
        return sympy.Mul(*values)

    def _truth(self, tree: Syntax) -> sympy.logic.boolalg.Boolean:
        if not isinstance(tree, Condition):
            raise self.error("a condition is needed here.", "Write a comparison such as x <= 1.")
        if tree.operator in _CONNECTIVES:
            return _CONNECTIVES[tree.operator](*map(self._truth, tree.operands))
        sides = [sealed(self.side(operand)) for operand in tree.operands]
        try:
            test = _RELATIONS[tree.operator](*sides)
        except TypeError:
            raise self.error("the two sides cannot be compared.", "Both must be real numbers.") from None
        self.zeros |= tested_for_zero(test)
        return test

    def _law(self, tree: Syntax | sympy.Expr) -> Law | None:
        if (
            isinstance(tree, Name)
            and tree.name in self.definitions
            and not self.definitions[tree.name].arguments
        ):
            with self._inside(tree.name):
                return self._law(self.definitions[tree.name].tree)
        own = self.definitions.get(tree.name) if isinstance(tree, Call) and not tree.keywords else None
        if isinstance(tree, Call) and own is not None and own.arguments:
            given = self.arguments(tree, len(own.arguments), len(own.arguments))
            with self._inside(tree.name), self._with(_bound=[*own.arguments]):
                law = self._law(own.tree)
            if law is None:
                return None
            return substitute(
                law, dict(zip(map(parameter, own.arguments), map(self.value, given), strict=True))
            )
        if not isinstance(tree, Call) or not self.is_law(tree):
            if isinstance(tree, Call) and tree.keywords:
                raise self.error(f"there is no law {tree.name!r}.", suggest(tree.name, LAWS, "laws"))
            return None
        if len(tree.arguments) > 1:
            raise self.error(f"the arguments of {tree.name} need their names.", _LAW_EXAMPLE)
        named = [*(("", argument) for argument in tree.arguments), *tree.keywords]
        name = tree.name if tree.name in LAWS else tree.name.capitalize()
        with self._with(_time=t, _in_law=True):
            values = {key: sealed(self.value(value)) for key, value in named}
        exact.check_shape(values.get("shape", sympy.S.One), self.place)
        law = make_law(name, values, self.place)
        if name == "Erlang":
            self.stages.append((values["shape"], self.place))
        return law

    def _total(self, tree: Call) -> sympy.Expr:
        body, variable, low, high = self.arguments(tree, 4, 4, f"{tree.name}(X, u, a, b)")
        if not isinstance(variable, Name):
            raise self.error(f"the second argument of {tree.name} must name its variable.", "Use u or k.")
        ends = [self.value(low), self.extent(high)]
        self.counts |= {x.name for end in ends for x in end.free_symbols if tree.name != "integral"}
        if variable.name in self.definitions:
            raise self.error(
                f"{variable.name} is a definition, so it cannot be a variable.", "Use another name."
            )
        with self._with(_bound=[*self._bound, variable.name]):
            inside, stand_in = self.value(body), self.name(variable.name)
            if stand_in == self._time:
                inside, stand_in = self._signed(inside, lambda: self.value(body), *ends)
        return self.gather(tree.name, inside, stand_in, *ends)
