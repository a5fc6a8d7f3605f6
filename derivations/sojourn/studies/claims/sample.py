"""A claim's values at many points, beside the true ones.

All values are complex balls, so cancellation in a claim shows as a wide ball and never as a false alarm.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, reduce

from flint import acb, arb, fmpq

from sojourn.core.deadline import checkpoint
from sojourn.core.syntax import Call, Name, Number, Power, Product, Sum, Syntax, children
from sojourn.studies.claims.subject import Point, Subject
from sojourn.studies.claims.trees import Path
from sojourn.studies.claims.verdict import Comparison
from sojourn_codegen.precise import balls

Values = list[acb]

_NOTHING = 1e-300
"""An error that counts for nothing, as a true value this small may have been taken for zero."""
_SAME_NAME = "exp sqrt sin cos tan asin acos atan sinh cosh tanh erf erfc erfi gamma log"
_FUNCTIONS: dict[str, Callable[[acb], acb]] = {name: getattr(acb, name) for name in _SAME_NAME.split()}
_FUNCTIONS |= {"ln": acb.log, "abs": lambda x: acb(abs(x))}
_INVERSES: dict[str, Callable[[acb], acb]] = {"sqrt": lambda y: y * y, "log": acb.exp, "ln": acb.exp}


class Sample:
    """Those of the points at which the quantity has a value. `truth` holds these values."""

    def __init__(self, subject: Subject, points: Iterable[Point]) -> None:
        self.subject = subject
        self.points = [point for point in points if not subject.value(point).real.is_nan()]
        self.truth = [subject.value(point) for point in self.points]
        self._kept: dict[int, tuple[Syntax, Values]] = {}
        self._names: dict[str, Values] = {}

    def values(self, tree: Syntax, keep: bool = False) -> Values:
        """Return the values of a tree. Once it is kept, an edited copy costs only the edit's path."""
        if id(tree) in self._kept:
            return self._kept[id(tree)][1]
        if self.is_plain(tree):
            found = self._combined(tree, [self.values(child, keep) for child in children(tree)])
        else:
            found = self.subject.part(tree, self.points)
        if keep:
            self._kept[id(tree)] = tree, found
        return found

    def is_plain(self, tree: Syntax) -> bool:
        """Return whether a node is arithmetic on its children, and so cheap to work out again."""
        if isinstance(tree, Call):
            simple = tree.name in _FUNCTIONS and len(tree.arguments) == 1 and not tree.keywords
            return simple and tree.name not in self.subject.study.description.definitions
        return isinstance(tree, Number | Name | Sum | Product | Power)

    def agrees(self, tree: Syntax, fitted: bool = False) -> bool:
        """Return whether a tree has the true value everywhere, to the digits that are known.

        Fitted numbers have fewer digits, so that a small value is then judged against a typical one.
        """
        checkpoint()
        values, tolerance = self.values(tree), self._tolerance(fitted)
        vague = sum(
            bool(x.is_finite() and x.rad() > 1e6 * tolerance * w)
            for x, w in zip(values, self.weights, strict=True)
        )
        return 2 * vague < len(values) and not self._differ(values, fitted)

    def differs(self, tree: Syntax, fitted: bool = False) -> bool:
        """Return whether a tree certainly has a wrong value somewhere."""
        return self._differ(self.values(tree), fitted)

    def defined(self, tree: Syntax) -> Sample:
        """Return the sample of those points at which a tree has a value."""
        pairs = zip(self.points, self.values(tree), strict=True)
        return Sample(self.subject, (point for point, x in pairs if x.is_finite()))

    def _differ(self, values: Values, fitted: bool) -> bool:
        tolerance = self._tolerance(fitted)
        for value, true, weight in zip(values, self.truth, self.weights, strict=True):
            if balls.is_infinite(true.real):
                if not (balls.is_infinite(value.real) and (value.real > 0) == (true.real > 0)):
                    return True
            elif (
                not value.is_finite()
                or (value - true).abs_lower() > tolerance * (weight if fitted else abs(true)) + _NOTHING
            ):
                return True
        return False

    def _tolerance(self, fitted: bool) -> arb:
        return arb(10) ** -(self.subject.digits * (3 if fitted else 4) // 5)

    @cached_property
    def weights(self) -> list[arb]:
        """The size against which an error at each point is measured."""
        sizes = [abs(true).mid() if true.is_finite() else arb(1) for true in self.truth]
        typical = sorted(sizes)[3 * len(sizes) // 4] if sizes else arb(0)
        return [(size + (typical or 1)).mid() for size in sizes]

    def misfit(self, tree: Syntax) -> float:
        """Return the largest error of a tree, against the weights."""
        pairs = zip(self.values(tree), self.truth, self.weights, strict=True)
        errors = [float((abs(value - true) / weight).mid()) for value, true, weight in pairs]
        return max((error if error == error else float("inf") for error in errors), default=0.0)

    def comparisons(self, tree: Syntax) -> list[Comparison]:
        """Return the claimed and the true value at each point."""
        return [
            Comparison({name: float(x) for name, x in point.items()}, real_float(value), real_float(true))
            for point, value, true in zip(self.points, self.values(tree), self.truth, strict=True)
        ]

    def needs(
        self, tree: Syntax, wanted: Values | None = None, path: Path = ()
    ) -> Iterator[tuple[Path, Values]]:
        """Yield, for each node, the values that it must take for the whole to be right.

        The wanted values are handed down from the root by inverting each operation.
        """
        wanted = self.truth if wanted is None else wanted
        yield path, wanted
        if self.is_plain(tree):
            parts = [self.values(child, keep=True) for child in children(tree)]
            for k, child in enumerate(children(tree)):
                checkpoint()
                rows = zip(wanted, self.values(tree, keep=True), *parts, strict=True)
                inner = [_inverted(tree, k, goal, now, operands) for goal, now, *operands in rows]
                if any(value.is_finite() for value in inner):
                    yield from self.needs(child, inner, (*path, k))

    def _combined(self, tree: Syntax, parts: list[Values]) -> Values:
        match tree:
            case Number(text):
                return [acb(arb(text))] * len(self.points)
            case Name(name):
                return self._named(name)
            case Sum(terms):
                signed = (
                    part if sign > 0 else [-x for x in part]
                    for (sign, _), part in zip(terms, parts, strict=True)
                )
                return [reduce(operator.add, column) for column in zip(*signed, strict=True)]
            case Product(factors):
                raised = (
                    part if p > 0 else [1 / x for x in part]
                    for (p, _), part in zip(factors, parts, strict=True)
                )
                return [reduce(operator.mul, column) for column in zip(*raised, strict=True)]
            case Power(base, _):
                return [x.exp() for x in parts[1]] if self.is_euler(base) else list(map(operator.pow, *parts))
        assert isinstance(tree, Call)
        return list(map(_FUNCTIONS[tree.name], parts[0]))

    def is_euler(self, tree: Syntax) -> bool:
        """Return whether a node is the constant e, which a model's own name would shadow."""
        return tree == Name("e") and "e" not in self.subject.study.translator.known()

    def _named(self, name: str) -> Values:
        if name not in self._names:
            if self.points and name in self.points[0]:
                self._names[name] = [acb(fmpq(point[name].p, point[name].q)) for point in self.points]
            elif self.is_euler(Name(name)):
                self._names[name] = [acb(1).exp()] * len(self.points)
            else:
                self._names[name] = self.subject.part(Name(name), self.points)
        return self._names[name]


def real_float(value: acb) -> float:
    """Return a ball as a float, which is NaN if it is not real or too wide to tell anything."""
    if value.is_finite() and value.rad() > 1e-20 and value.rel_accuracy_bits() < 10:
        return float("nan")
    return float(balls.real(value)) if not value.real.is_nan() else float("nan")


def _inverted(tree: Syntax, k: int, goal: acb, now: acb, operands: list[acb]) -> acb:
    """Return the value of operand k for which the node equals `goal`."""
    own = operands[k]
    match tree:
        case Sum(terms):
            return own + terms[k][0] * (goal - now)
        case Product(factors):
            others = (
                x if p > 0 else 1 / x
                for j, ((p, _), x) in enumerate(zip(factors, operands, strict=True))
                if j != k
            )
            needed = goal / reduce(operator.mul, others, acb(1))
            return needed if factors[k][0] > 0 else 1 / needed
        case Power():
            return own + (goal / now).log() / operands[0].log() if k else _root(goal, operands[1], own)
        case Call("exp"):
            return goal.log()
        case Call(name) if name in _INVERSES:
            return _INVERSES[name](goal)
    return acb(arb.nan())


def _root(power: acb, exponent: acb, near: acb) -> acb:
    """Return the root that has the sign of `near`, if one has."""
    whole = exponent.unique_fmpz()
    if whole is not None and whole != 0 and (power.real < 0 if whole % 2 else near.real < 0):
        return -(((-power) if whole % 2 else power) ** (1 / exponent))
    return power ** (1 / exponent)
