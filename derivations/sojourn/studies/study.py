"""A model ready for questions: its symbols, its queries, and its bindings of parameters."""

from __future__ import annotations

import copy
import math
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import sympy

from sojourn.core import exact
from sojourn.core.arguments import Arguments
from sojourn.core.description import Description
from sojourn.core.errors import InputError, NoGeneralForm, Place, nearest, suggest
from sojourn.core.language import plain_name, quoted
from sojourn.core.question import At, Element, LeadingOf, Value
from sojourn.core.question_parser import QuestionParser
from sojourn.core.spec import Decision, Goal, Spec, names_in, substitute
from sojourn.core.symbols import parameter, s, t
from sojourn.models.kind import Deriver
from sojourn.models.kinds import kind_named

Symbolic = str | Iterable[str | sympy.Symbol] | None


@dataclass(frozen=True)
class Query:
    """A quantity as typed, and its tree in the symbols of `parameter`.

    `parser` is the one that read it, if that learnt more than the model's own knows: of a law that the
    quantity uses, or of a name in it that is a time or a count.
    """

    text: str
    tree: sympy.Expr
    parser: QuestionParser | None = field(default=None, compare=False)

    def at(self, variable: sympy.Symbol, point: sympy.Expr) -> Query:
        """Return the quantity at a time, or at a value of s."""
        return (
            replace(self, tree=At(self.tree, variable, point)) if variable in self.tree.free_symbols else self
        )

    def inside(self) -> Query:
        """Return the quantity of which this one takes the leading terms."""
        exact = self.tree.replace(lambda node: isinstance(node, LeadingOf), lambda node: node.body)
        return replace(self, text=f"the exact value of {self.text}", tree=exact)


class Study:
    """One description with what has been worked out from it. Every service starts here.

    `symbols` maps the name of each parameter to the symbol that results use, and `time` and `frequency` are
    t and s as results name them: a model may have parameters of those names.
    """

    def __init__(self, description: Description) -> None:
        self.description = description
        self.spec = description.spec
        self.kind = kind_named(self.spec.kind)
        self.translator = QuestionParser(description)
        self.place = Place(description.source)
        self._bindings: dict[tuple[frozenset[str], frozenset[tuple[str, sympy.Expr]]], Binding] = {}
        self._queries: dict[str, Query] = {}
        self._focused: dict[sympy.Expr, Study] = {}

        meanings = [self._parsed(f"`{name}`", self.translator) for name in self.defined()]
        used = sorted({x.name for tree in meanings for x in tree.free_symbols if x == parameter(x.name)})
        self.parameters = description.parameters | {n: None for n in used if n not in description.parameters}
        self.translator.declared |= set(used)
        self.time = sympy.Symbol("time", nonnegative=True) if "t" in self.parameters else t
        self.frequency = sympy.Symbol("s_", nonnegative=True) if "s" in self.parameters else s
        self.values = self.resolve({})
        self.shaping = self._shaping() | self.with_bases(self.translator.sizes)
        goal = self.goal()
        bounded = {d.name for d in (goal.over if goal else ()) if d.low.is_nonnegative}
        self._nonnegative = self.with_bases(self.spec.nonnegative() | bounded)
        self._zeros = self.with_bases(self.spec.zeros() | self.translator.zeros)
        self.symbols = {name: self._symbol(name) for name in self.parameters}

    def __reduce__(self) -> tuple[Callable[[bytes], Study], tuple[bytes]]:
        """Travel as the description alone. A worker that has met it before keeps what it derived."""
        return _unpickled, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self.description)

    def defined(self) -> list[str]:
        """Return the names of the user's own quantities."""
        definitions = self.description.definitions
        plain = {name: entry for name, entry in definitions.items() if not entry.arguments}
        return [name for name, entry in plain.items() if not self.translator.is_law(entry.tree)]

    def goal(self) -> Goal | None:
        """Return the file's optimisation problem, completed by the kind's own."""
        own, default = self.description.goal, self.spec.goal()
        if own is None or default is None:
            return own or default
        aim = own if own.quantity else default
        also = default.also if aim.quantity == default.quantity else ()
        return Goal(aim.quantity, aim.maximize, own.over or default.over, own.subject_to, also, own.place)

    def headline(self) -> list[str]:
        """Return the quantities to derive when none is named."""
        return list(self._shaped().headline()) or self.defined()

    def exports(self) -> list[str]:
        """Return the quantities to generate when none is named."""
        return list(dict.fromkeys([*self._shaped().exports(), *self.defined()]))

    def query(self, text: str) -> Query:
        """Return the tree of a quantity."""
        if text not in self._queries:
            own, parser = self.translator, self.translator.fork()
            tree = self._parsed(text, parser)
            same = all(
                getattr(parser, x) == getattr(own, x)
                for x in ("laws", "nonnegative", "zeros", "counts", "sizes")
            )
            self._queries[text] = Query(text, tree, None if same else parser)
        return self._queries[text]

    def focused(self, query: Query) -> Study:
        """Return the study of the model as one quantity needs it: see `Spec.focused`."""
        if query.tree not in self._focused:
            if (spec := self.spec.focused(query.tree)) is self.spec:
                return self
            own = self.description.parameters
            more = {x.name: None for x in spec.symbols() if x != t and x.name not in own}
            self._focused[query.tree] = Study(replace(self.description, spec=spec, parameters=own | more))
        return self._focused[query.tree]

    def is_truth(self, text: str) -> bool:
        """Return whether a quantity is true or false, and so is computed as 1 or 0."""
        tree = self.query(text).tree
        return isinstance(tree, Value) and self.translator.measures[tree.term.name].truth

    def asked(self, query: Query) -> Study:
        """Return the study with what a quantity adds to it, which no other quantity is to see."""
        if query.parser is None:
            return self
        twin = copy.copy(self)
        twin.translator, twin._queries = query.parser, {}
        return twin

    @cached_property
    def in_model(self) -> frozenset[str]:
        """The parameters on which the model's own quantities may depend."""
        return self.with_bases(x.name for x in self.spec.symbols() if x != t) | self.shaping

    def _parsed(self, text: str, parser: QuestionParser) -> sympy.Expr:
        if text in self.description.unread:
            raise self.description.unread[text]
        meant = self.description.aliases.get(text, text)
        place = Place(self.description.source, key=f"quantity {quoted(text)}")
        units = self.description.units
        plain = units.plain(meant, place)
        if (tree := self.spec.translate(plain)) is not None:
            return tree
        tree = parser.quantity(plain, place)
        if units.time_unit:
            self._arguments.check(meant, place)
        return tree

    @cached_property
    def _arguments(self) -> Arguments:
        description = self.description
        texts = {name: (x.text, x.place) for name, x in description.definitions.items() if x.text}
        timed = {name for name, x in self.translator.measures.items() if x.of_time}
        return Arguments(description.units, texts, timed - description.parameters.keys())

    def symbol(self, name: str) -> sympy.Symbol:
        """Return the symbol of a parameter, which may be one that only a query has."""
        return self.symbols.get(name) or self._symbol(name)

    def variable(self, name: str) -> sympy.Symbol | None:
        """Return t or s if a value given under this name is one of theirs, and not a parameter's."""
        return None if name in self.parameters else {"t": t, "time": t, "s": s, "s_": s}.get(name)

    def admit(self, names: Iterable[str], texts: Iterable[str] = (), over: Iterable[Decision] = ()) -> None:
        """Raise `InputError` for a value whose name neither the model nor one of the quantities has."""
        unknown = [name for name in names if name not in self.parameters and self.variable(name) is None]
        used = {x.name for text in texts for x in self.query(text).tree.free_symbols} if unknown else set()
        used |= names_in(tuple(over))
        if unknown:
            used |= {name for text in texts for name in self.focused(self.query(text)).parameters}
            families = {x.name for text in texts for x in self.query(text).tree.atoms(Element)}
            used |= {name for name in unknown if name.endswith("]") and name.partition("[")[0] in families}
        for name in unknown:
            if name in self.description.definitions:
                cure = "Set the parameters in it, or move it to [parameters]."
                raise InputError(f"{name} is a definition, so it cannot be given a value.", cure, self.place)
            if name not in used:
                cure = suggest(name, self.parameters, "parameters")
                raise InputError(f"the model has no parameter {name!r}.", cure, self.place)

    def symbolic(self, request: Symbolic, queries: Iterable[Query] = ()) -> frozenset[str]:
        """Return the parameters that `request` keeps as symbols: names, ``"all"`` or ``"none"``."""
        parts = [request] if isinstance(request, str | sympy.Symbol) else list(request or ())
        listed = (str(part) for part in parts)
        names = {
            plain_name(n) for part in listed for n in ([part] if part in self.parameters else part.split(","))
        }
        focused = {query.tree: self.focused(query) for query in queries}
        known = {*self.parameters, *(x.name for tree in focused for x in tree.free_symbols)}
        known |= {name for study in focused.values() for name in study.parameters}
        chosen = names & known
        for name in sorted(names - known - {"", "all", "none", "t"}):
            cause = f"{name!r} cannot be symbolic: the model has no such parameter."
            raise InputError(cause, suggest(name, self.parameters, "parameters"), self.place)
        if "all" in names - known:
            plain = {name for name, value in self.parameters.items() if value is None or value.is_number}
            chosen |= plain.difference(self.shaping, *(study.shaping for study in focused.values()))
        return frozenset(chosen & self.parameters.keys())

    def bind(self, symbolic: Iterable[str] = (), values: Mapping[str, sympy.Expr] | None = None) -> Binding:
        """Return the model with its values, or these in their place, put in, but for the parameters named."""
        names, values = frozenset(symbolic), values or {}
        key = names, frozenset(values.items())
        if key not in self._bindings:
            for name in sorted(self.shaping & names):
                if not self.is_size(name):
                    raise self.no_symbol(name)
            self.require(self.shaping - values.keys() - names)
            if names and all(self.parameters.get(name) is not None for name in self.shaping & names):
                self.bind((), values)  # The values that become defaults must make sense too.
            self._bindings[key] = Binding(self, names, values)
        return self._bindings[key]

    def in_gaps(self, spec: Spec) -> frozenset[str]:
        """Return the parameters whose own values a spec leaves out, as where two laws must differ."""
        gaps = (need.condition for need in spec.requirements() if need.condition.has(sympy.Ne))
        return self.with_bases(
            x.name
            for gap in gaps
            if gap.xreplace({x: self.values.get(x.name, x) for x in gap.free_symbols}) == sympy.false
            for x in gap.free_symbols
        )

    def is_size(self, name: str) -> bool:
        """Return whether a parameter shapes the model as a whole number, which a formula may keep."""
        if (
            self.kind.sized is None
            or name not in self.shaping
            or name in self.with_bases(self.translator.sizes)
        ):
            return False
        value = self.values.get(name, parameter(name))
        return bool(value.is_Integer and value >= 0) if value.is_number else name in self.spec.integers()

    def no_symbol(self, name: str, reason: str = "") -> InputError:
        """Return the error for a parameter that shapes the model in a way that has no general formula."""
        cause = f"{name} shapes the model, so it cannot stay a symbol{f': {reason}' if reason else '.'}"
        return InputError(cause, f"Give it a value, or a list, with --set {name}=...", self.place)

    def resolve(self, fixed: Mapping[str, sympy.Expr]) -> dict[str, sympy.Expr]:
        """Return what each parameter equals, with those that are formulas worked out from `fixed` on."""
        done = dict(fixed)

        def value(name: str, path: tuple[str, ...]) -> sympy.Expr:
            if name in path:
                cause = f"the parameter {name} is defined in terms of itself: {' -> '.join((*path, name))}."
                raise InputError(cause, "Give one of them a number.", self.place)
            if name not in done:
                own = self.parameters.get(name)
                inner = {x: value(x.name, (*path, name)) for x in getattr(own, "free_symbols", ())}
                done[name] = parameter(name) if own is None else exact.put(own, inner, self.place)
                if done[name].is_number and not done[name].is_extended_real:
                    exact.refuse_open(done[name], f"the parameter {name}", self.place)
                    cause = f"the parameter {name} = {own} is not a real number at these values."
                    raise InputError(cause, "Check its denominators, roots and logarithms.", self.place)
            return done[name]

        return {name: value(name, ()) for name in [*self.parameters, *fixed]}

    def require(self, names: Iterable[str]) -> None:
        """Raise `InputError` unless each of these parameters has a value."""
        for name in sorted(names):
            if self.parameters.get(name) is None:
                raise self.no_value(name)

    def no_value(self, name: str) -> InputError:
        """Return the error for a name that needs a value."""
        if self.variable(name) is not None:
            cure = f"Give one with --set {name}=10, a list with --set {name}=0,1,2, or ask for steady(...)."
            return InputError(f"{name} has no value.", cure, self.place)
        guess = nearest(name, [other for other, value in self.parameters.items() if value is not None], 0.5)
        cure = f"Give it one with --set {name}=VALUE, or in the model."
        return InputError(
            f"{name} has no value.", cure + f" Or did you mean {guess!r}?" * bool(guess), self.place
        )

    def spec_at(self, values: Mapping[str, sympy.Expr]) -> Spec:
        """Return the spec with these values and the model's own put in, which must make sense."""
        rule = {parameter(name): value for name, value in self.resolve(values).items()}
        spec = self.spec.bind(rule)
        spec.validate()
        for law in dict.fromkeys(self.translator.laws):
            substitute(law, rule).validate()
        return spec

    def time_scale(self) -> float:
        """Return a time over which the model changes visibly, even if some parameters have no value."""
        unknown = {name: sympy.S.One for name, value in self.parameters.items() if value is None}
        scale = self.spec.bind(
            {parameter(n): value for n, value in self.resolve(unknown).items()}
        ).time_scale()
        return scale if 0 < scale < math.inf else 1.0

    def with_values(self, values: Mapping[str, sympy.Expr]) -> Study:
        """Return the study of the same model with other values."""
        description = self.description.with_values(values)
        return self if description is self.description else Study(description)

    def _shaping(self) -> frozenset[str]:
        """Return the parameters that shape the model. A period "T/4" leaves T free, named or not."""
        own, timing = self.spec.shaping(), self.with_bases(names_in(self.spec.periods()))
        derived = {name for name in timing if names_in(self.parameters.get(name))}
        if not derived or own.isdisjoint(timing):
            return self.with_bases(own)

        def shaped_by(*kept: str) -> frozenset[str]:
            values = self.resolve({name: parameter(name) for name in (*(timing - derived), *kept)})
            return self.spec.bind({parameter(name): values[name] for name in derived}).shaping()

        return self.with_bases(shaped_by()) | {name for name in derived if name in shaped_by(name)}

    def _shaped(self) -> Spec:
        return self.bind().spec

    def with_bases(self, names: Iterable[str]) -> frozenset[str]:
        """Return the names, and those in terms of which they are given."""
        found = frozenset(names)
        bases = names_in(tuple(self.parameters.get(name) for name in found))
        return found if bases <= found else self.with_bases(found | bases)

    def _symbol(self, name: str) -> sympy.Symbol:
        if self.is_size(name):
            return sympy.Symbol(name, integer=True, nonnegative=True)
        signed = name in self._nonnegative or name in self.translator.nonnegative
        if signed and not self.values.get(name, sympy.S.Zero).is_extended_negative:
            jumps = name in self._zeros or name in self.translator.zeros
            return sympy.Symbol(name, nonnegative=True) if jumps else sympy.Symbol(name, positive=True)
        return parameter(name)


@lru_cache(maxsize=8)
def _unpickled(description: bytes) -> Study:
    return Study(pickle.loads(description))


class Binding:
    """A model whose parameters are exact numbers, but for `symbolic` and those without a value.

    `free` maps the names of those to their symbols, and `rule` every parameter to what it equals.
    If there are `sizes` among the symbols, the spec is a `Sized`, which has no list of states.
    """

    def __init__(self, study: Study, symbolic: frozenset[str], values: Mapping[str, sympy.Expr]) -> None:
        self.study, self.symbolic = study, symbolic
        free = {*symbolic, *(name for name, value in study.parameters.items() if value is None)}
        self.free = {name: study.symbol(name) for name in free}
        self.rule = {
            parameter(name): value for name, value in study.resolve(self.free | dict(values)).items()
        }
        self.spec = study.spec.bind(self.rule)
        self.sizes = tuple(
            study.symbol(name) for name in study.parameters if name in symbolic & study.shaping
        )
        try:
            if self.sizes and study.kind.sized is not None:
                self.spec = study.kind.sized(self.spec, self.sizes)
            self.spec.validate()
        except NoGeneralForm as error:
            raise study.no_symbol(self.sizes[0].name, error.cause) from None

    @cached_property
    def deriver(self) -> Deriver:
        own: Any = self.spec
        return own.deriver() if self.sizes else self.study.kind.deriver(own)

    def around(self, settings: Mapping[str, sympy.Expr]) -> tuple[Binding, dict[sympy.Symbol, sympy.Expr]]:
        """Return the model with other settings of some parameters, and what its new symbols stand for."""
        if not settings:
            return self, {}
        numbers = {name: value for name, value in settings.items() if value.is_Rational}
        names = {self.study.symbol(name): value for name, value in settings.items() if name not in numbers}
        for x, value in names.items():
            if x.name in self.study.shaping and not value.is_integer:
                raise self.study.no_symbol(x.name)
        return self.study.bind(self.symbolic.union(settings) - numbers.keys(), numbers), names
