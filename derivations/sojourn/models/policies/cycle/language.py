"""The formula language with random variables and processes in it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

import sympy
from sympy.core.relational import Relational

from sojourn.core.description import Definition
from sojourn.core.errors import NOWHERE, Place, suggest
from sojourn.core.exact import put
from sojourn.core.language import parse
from sojourn.core.laws import LAWS, Exponential, Law
from sojourn.core.laws.custom import Intensity
from sojourn.core.laws.derived import is_searched
from sojourn.core.laws.discrete import Discrete
from sojourn.core.laws.general import General, GeneralContinuous
from sojourn.core.laws.stochastic import (
    POSITION,
    Draw,
    GammaProcess,
    Gathered,
    Hidden,
    Largest,
    Level,
    OrderStatistic,
    Passage,
    PoissonProcess,
    Process,
    Random,
    RenewalProcess,
    ShockProcess,
    WienerProcess,
    hidden,
)
from sojourn.core.measure import Term
from sojourn.core.partial import completed, only_where
from sojourn.core.question import Value
from sojourn.core.question_parser import QuestionParser
from sojourn.core.spec import expressions, substitute, symbols_in
from sojourn.core.symbols import parameter, t
from sojourn.core.syntax import Call, Condition, Name, Syntax
from sojourn.core.translator import Translator
from sojourn.models.policies.cycle.spec import (
    AT_A_POINT,
    OPERATORS,
    Asked,
    CycleSpec,
    refuse_against_infinity,
)

PROCESSES = {
    "PoissonProcess": ("rate", "law"),
    "RenewalProcess": ("law",),
    "GammaProcess": ("shape rate", "shape scale"),
    "WienerProcess": ("drift sd",),
    "ShockProcess": ("rate damage", "law damage"),
}
"""The ways of writing each process, by the names of its arguments."""
Source = TypeVar("Source", Law, Process)
_CASES = (Hidden, sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs, sympy.floor, sympy.ceiling)


class RandomTranslator(Translator):
    """Gives formulas their meaning among the `lines` of [random], each read when it is first used."""

    operators = (*Translator.operators, "passage", "arrival", "largest", "smallest")

    def __init__(
        self,
        declared: Collection[str],
        definitions: Mapping[str, Definition],
        lines: Mapping[str, Definition],
    ) -> None:
        super().__init__(declared, definitions)
        self.lines = lines
        self._opens: dict[str, object] = {}
        self.names = set(lines)
        self.sequences = {name for name, line in lines.items() if line.arguments}
        self.variables: dict[str, Law] = {}
        self.processes: dict[str, Process] = {}
        self.formulas: dict[str, sympy.Expr] = {}

    def source(self, name: str) -> Law | Process | sympy.Expr:
        """Return what a name under [random] stands for."""
        if name not in (*self.variables, *self.processes, *self.formulas):
            line = self.lines[name]
            index = {parameter(k): POSITION for k in line.arguments}
            with (
                self._reading(line.tree, line.place),
                self._inside(name),
                self._with(_bound=[*line.arguments]),
            ):
                if isinstance(line.tree, Call) and line.tree.name.lower().endswith("process"):
                    self.processes[name] = self._sure(name, self._process(line.tree))
                    if index:
                        raise self.error(
                            f"{name} is a sequence of processes.", "Give each a name of its own."
                        )
                elif (law := self._law(line.tree)) is not None:
                    self.variables[name] = self._sure(name, substitute(self._opened(law, line.tree), index))
                else:
                    self.formulas[name] = put(self.timeless(line.tree), index)
        return (self.variables | self.processes | self.formulas)[name]

    def timeless(self, tree: Syntax | sympy.Expr) -> sympy.Expr:
        """Return the meaning of a formula that may not depend on t."""
        value = self.formula(tree, self.place)
        if t in value.free_symbols:
            raise self.error("the formula depends on the time t.", "Name a time of its own, such as T.")
        return value

    def indicator(self, tree: Syntax, place: Place) -> tuple[sympy.Expr, sympy.Basic]:
        """Return what is 1 where a condition holds and 0 where it fails, and the condition."""
        domains: list[sympy.Basic] = []
        with self._with(_domains=domains):
            condition = self.condition(tree, place)
        return only_where(sympy.Piecewise((1, condition), (0, True)), sympy.And(*domains)), condition

    def name(self, name: str) -> sympy.Expr:
        known = (*self._bound, *self.names, *self.declared, *self.definitions)
        if name in LAWS and self._open and name not in known:
            example = "mean=m" if name in ("General", "Exponential", "Poisson") else "..."
            raise self.error(f"the law {name} has no arguments.", f"Write {name}({example}).")
        if name in self._bound or name not in self.names:
            return super().name(name)
        source = self.source(name)
        if name in self.sequences:
            raise self.error(f"{name} is a sequence.", f"Write {name}[1], or sum({name}[k], k, 1, N).")
        if isinstance(source, Process):
            raise self.error(f"{name} is a process.", f"Write {name}(T) or passage({name}, level).")
        return Draw.of(name) if isinstance(source, Law) else source

    def index(self, name: str, text: str) -> sympy.Expr:
        if name not in self.names:
            return super().index(name, text)
        if name not in self.sequences:
            raise self.error(f"{name} is no sequence.", f'Write {name} alone, or declare it as "{name}[k]".')
        return self._term(name, self.value(parse(text, self.place)))

    def element(self, name: str, index: sympy.Expr) -> sympy.Expr:
        return super().element(name, hidden(index) if index.has(Random) else index)

    def call(self, tree: Call) -> sympy.Expr:
        name = tree.name
        if name in self.names:
            if not isinstance(self.source(name), Process):
                raise self.error(f"{name} is not a process.", f"Write {name}*(...) to multiply.")
            return Level.of(name, self.value(*self.arguments(tree, 1, 1, f"{name}(T)")))
        if name in self.definitions or name in self.declared:
            return super().call(tree)
        if name in ("passage", "arrival"):
            return self._passage(tree)
        if name in ("largest", "smallest"):
            return self._ranked(tree)
        if name in OPERATORS:
            cure = f'Define a function such as "V(m)" = "expect((X - m)^2)", and ask for V({name}(...)).'
            raise self.error(f"{name} stands inside a random formula.", cure)
        if name in PROCESSES:
            raise self.error(f"a {name} stands where a number is needed.", "Give it a line under [random].")
        value = super().call(tree)
        if isinstance(value, sympy.Min | sympy.Max) and value.has(Random):
            return only_where(*completed(value))
        return value

    def function_of(self, name: str, function: Any, values: list[sympy.Expr]) -> sympy.Expr:
        parts = sympy.Tuple(*values)
        if function in (sympy.Min, sympy.Max) and parts.has(Random) and is_searched(parts):
            cause = f"{name} compares something random with a quantile that is found by search."
            raise self.error(cause, "Compute the quantile with `sojourn eval`, and write its number here.")
        return super().function_of(name, function, values)

    def gather(self, name: str, body: sympy.Expr, variable: sympy.Symbol, *ends: sympy.Expr) -> sympy.Expr:
        if not sympy.Tuple(body, *ends).has(Random, POSITION):
            return super().gather(name, body, variable, *ends)
        if name == "integral" and body.has(Random, *_CASES):
            cure = "Only its ends may be random. Write it with min and max, as several integrals."
            raise self.error("an integral has a random integrand, or one with cases.", cure)
        if name != "integral" and ends[1].has(sympy.oo):
            raise self.error(f"a random {name} has no last term.", "End it at a number or a count.")
        facts = {"real": True} if name == "integral" else {"integer": True}
        dummy = sympy.Dummy("u" if variable == t else variable.name, **facts)
        body = self._written_in(body, variable, ()).xreplace({variable: dummy})
        return Gathered.of(name, body, dummy, *ends)

    def extent(self, tree: Syntax) -> sympy.Expr:
        value = super().extent(tree)
        return hidden(value) if value.has(Random) else value

    def side(self, tree: Syntax) -> sympy.Expr:
        value = hidden(super().side(tree))
        if any(node.function.has(Hidden) for node in value.atoms(sympy.Sum, sympy.Integral)):
            cause = (
                "a condition holds a sum or an integral with cases, or a quantile that is found by search."
            )
            raise self.error(cause, "Write it out term by term, or give its value as a parameter.")
        return value

    def _written_in(self, expr: sympy.Expr, variable: sympy.Symbol, path: tuple[str, ...]) -> sympy.Expr:
        """Refuse a parameter that follows a bound variable: written out, it could no longer be set."""
        for x in sorted(expr.free_symbols, key=str) if not path else ():
            if super()._written_in(x, variable, ()) != x:
                cause = f"the parameter {x} is defined by {variable}, which varies inside this formula."
                raise self.error(cause, f"Move {x} to [define], or give the variable another name.")
        return super()._written_in(expr, variable, path)

    def _truth(self, tree: Syntax) -> sympy.logic.boolalg.Boolean:
        found = super()._truth(tree)
        if not isinstance(found, Relational):
            if isinstance(tree, Condition) and tree.operator not in ("and", "or", "not"):
                sides = sympy.Tuple(*map(self.side, tree.operands))
                if sides.has(sympy.oo, -sympy.oo):
                    refuse_against_infinity(sides, self.processes, self.place)
            return found
        if not found.has(Random):
            return found.replace(lambda part: isinstance(part, Hidden), lambda part: part.choice())
        # SymPy may turn a comparison round for ever if its two sides share a term.
        left, right = (set(sympy.Add.make_args(side)) for side in found.args)
        return found.func(sympy.Add(*left - right), sympy.Add(*right - left)) if left & right else found

    def _term(self, name: str, index: sympy.Expr) -> sympy.Expr:
        source = self.source(name)
        if not isinstance(source, sympy.Expr):
            return Draw.of(name, index)
        # Each use has variables of its own, so that an index is never caught by a sum.
        own = {
            node.variable: sympy.Dummy(node.variable.name, **node.variable.assumptions0)
            for node in source.atoms(Gathered)
        }
        return put(source.xreplace(own), {POSITION: index}, self.place)

    def _passage(self, tree: Call) -> sympy.Expr:
        usage = "arrival(F, k)" if tree.name == "arrival" else "passage(D, level)"
        first, level = self.arguments(tree, 2, 2, usage)
        name = first.name if isinstance(first, Name) else ""
        process = self.source(name) if name in self.names else None
        if not isinstance(process, Process):
            raise self.error(f"the first argument of {tree.name} is not a process.", f"Write {usage}.")
        if tree.name == "arrival" and not process.counts:
            raise self.error(f"{name} counts no events.", f"Write passage({name}, level).")
        point = self.value(level)
        if tree.name == "passage" and process.counts:
            # A count may be given any level, but an arrival has a whole number.
            as_it_is = point.has(Random) or (point.is_Symbol and point.name in self._bound)
            point = sympy.ceiling(point) if as_it_is else sympy.Max(0, sympy.ceiling(point))
        elif process.counts and point.is_negative:
            raise self.error(f"there is no arrival number {point}.", "Arrivals are numbered 1, 2, 3...")
        return Passage.of(name, point)

    def _ranked(self, tree: Call) -> sympy.Expr:
        usage = f"{tree.name}(k, X, Y, Z), or {tree.name}(k, U, n) for the first n terms of a sequence"
        first, *rest = self.arguments(tree, 2, 100, usage)
        rank = self.value(first)
        name = rest[0].name if isinstance(rest[0], Name) else ""
        of_sequence = len(rest) == 2 and name in self.sequences
        size = self.value(rest[1]) if of_sequence else sympy.Integer(len(rest))
        if sympy.Tuple(rank, size).has(Random) or (rank - 1).is_negative or (size - rank).is_negative:
            raise self.error(f"there is no {tree.name} number {rank} of {size}.", f"Write {usage}.")
        rank = rank if tree.name == "largest" else size + 1 - rank
        if not of_sequence:
            return Largest(rank, *map(self.value, rest))
        if isinstance(self.source(name), Law):
            return OrderStatistic.of(name, rank, size)
        raise self.error(f"the terms of {name} are formulas.", f"List them: {tree.name}(k, {name}[1], ...).")

    def _process(self, tree: Call) -> Process:
        name = next((known for known in PROCESSES if known.lower() == tree.name.lower()), None)
        if name is None:
            raise self.error(
                f"there is no process {tree.name!r}.", suggest(tree.name, PROCESSES, "processes")
            )
        given, place = dict(tree.keywords), self.place
        if tree.arguments or not any(set(way.split()) == set(given) for way in PROCESSES[name]):
            ways = (f"{name}({', '.join(f'{key}=...' for key in way.split())})" for way in PROCESSES[name])
            raise self.error(
                f"{name} does not have the arguments that it needs.", f"Write {' or '.join(ways)}."
            )
        if name == "GammaProcess":
            rate = self.timeless(given["rate"]) if "rate" in given else 1 / self.timeless(given["scale"])
            return GammaProcess(self.value(given["shape"]), rate, place=place)
        if name == "WienerProcess":
            return WienerProcess(self.timeless(given["drift"]), self.timeless(given["sd"]), place=place)
        law = self._events(given["rate"]) if "rate" in given else self._duration(given["law"])
        if name == "ShockProcess":
            return ShockProcess(law, self._duration(given["damage"]), place=place)
        return (PoissonProcess if name == "PoissonProcess" else RenewalProcess)(law, place=place)

    def _events(self, tree: Syntax) -> Law:
        rate = self.value(tree)
        return Intensity.of(rate, self.place) if rate.has(t) else Exponential(rate, place=self.place)

    def _duration(self, tree: Syntax) -> Law:
        if isinstance(law := self._law(tree), Discrete):
            cure = 'Give a continuous law, or add up a sequence "U[k]" of this one.'
            raise self.error(f"a process cannot have {law}, which is a law of whole numbers.", cure)
        return self._opened(self.law(tree, self.place).as_time(), tree)

    def _opened(self, law: Law, tree: Syntax | sympy.Expr) -> Law:
        """Return a law that is left open under the name of its definition, or else of its line."""
        if not isinstance(law, General):
            return law
        name = tree.name if isinstance(tree, Name) else self._open[-1]
        if (
            law.average.free_symbols & set(map(parameter, self._bound))
            or self._opens.setdefault(name, tree) != tree
        ):
            cure = "Name each under [define], with a mean that does not depend on an index."
            raise self.error(f"{name} has more than one law that is left open.", cure)
        return GeneralContinuous(law.average, name, place=law.place)

    def _sure(self, name: str, source: Source) -> Source:
        """Return a law or a process, or refuse it if its parameters are random."""
        for node in sympy.Tuple(*expressions(source)).atoms(Random):
            cure = "Write it as a formula in independent variables, such as Y = Z/X with a fixed law for Z."
            raise self.error(f"the law of {name} depends on {node}, which is random.", cure)
        if isinstance(source, Law) and t in symbols_in(source):
            raise self.error(f"the law of {name} depends on t.", "Write it as Hazard(...) or Survival(...).")
        return source


def question(spec: CycleSpec, parser: QuestionParser, tree: Call) -> sympy.Expr:
    """Return the term for ``expect(X)``, ``variance(X)`` or ``probability(condition)``."""
    own = RandomTranslator(parser.given, parser.definitions, {})
    own.variables, own.processes, own.formulas = spec.laws, spec.processes, spec.formulas
    own.names, own.sequences = {*spec.laws, *spec.processes, *spec.formulas}, set(spec.sequences)
    place = parser.place or NOWHERE
    if tree.name == "probability":
        formula, condition = own.indicator(parser.arguments(tree, 1, 1, "probability(X < T)")[0], place)
        text = spec.shown(condition)
    else:
        formula = own.formula(parser.arguments(tree, 1, 1, f"{tree.name}(X)")[0], place)
        text = spec.shown(formula)
    others = sorted((x for x in formula.free_symbols if x == t or x.name not in spec.values), key=str)
    if len(others) > 1:
        cause = f"{tree.name} has more than one name that is not the model's: {', '.join(map(str, others))}."
        raise parser.error(cause, "Check their spelling, or declare them under [parameters].")
    parser.zeros |= own.zeros | spec.tying(formula)
    if not others:
        return Value.of(Term(tree.name, Asked(text, formula)))
    (x,) = others
    point = parser.name("time") if x == t else parser.extent(Name(x.name))
    return Value.of(Term(tree.name + AT_A_POINT, Asked(text, formula.xreplace({x: t}))), point)
