"""The places at which a claim's own form says that something happens, however narrow or far away.

They are where it switches from one case to another, where an exponent or another argument turns, where the
ratio of a series passes 1, and the ends of its conditions. Random points would miss them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, islice, pairwise, product

import sympy
from flint import fmpq, fmpq_poly
from sympy.core.relational import Relational

from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import SojournError
from sojourn.core.syntax import Call, Condition, Power, Syntax
from sojourn.studies.claims.sample import Sample
from sojourn.studies.claims.subject import Point, Subject
from sojourn.studies.claims.trees import is_constant, walk
from sojourn.studies.regimes import shapes
from sojourn_codegen import precise
from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Node

_SECONDS = 10.0
_MOST_POINTS, _MOST_DEAR_POINTS = 120, 12
_LONGEST, _HIGHEST_DEGREE = 400, 40
"""The most operations in an expression whose zeros are sought, and the highest power solved by algebra."""
_GRID = [sympy.Integer(10) ** (side * k) for k in (*range(7), 9, 12, 20, 40, 100) for side in (1, -1)]
_BISECTIONS = 70
_BLUR = sympy.Rational(1, 2**48)
_MOST_MIXED = 4
"""The most parameters of which each is taken for a rate and for a duration, whatever the others are."""
_SHAPE_RANGE = 30
"""The factor by which a parameter in one of the model's exponents may move."""


@dataclass(frozen=True)
class _Feature:
    """An expression whose zeros, or whose turning points, are landmarks."""

    expr: sympy.Expr
    zeros: bool = True
    turns: bool = False


@dataclass(frozen=True)
class Survey:
    """The landmarks at which a claim is `wrong`, and those at which it is `lacking` a value.

    It is not `complete` if the claim or the quantity was out of reach at some of them.
    """

    wrong: list[Point]
    lacking: list[Point]
    complete: bool


def survey(sample: Sample, tree: Syntax, sharp: bool = True) -> Survey:
    """Try a claim that suits a sample at its own landmarks.

    A claim in rounded numbers is not `sharp`: its switches are near the true ones, and not on them.
    """
    wrong, lacking, complete = [], [], True
    try:
        with deadline(_SECONDS):
            for point in _landmarks(sample.subject, tree, sample.points[0], sharp):
                try:
                    one = Sample(sample.subject, [point])
                    if not (one.points and one.truth[0].is_finite()):
                        continue
                    one.weights = [one.weights[0] + min(sample.weights)]
                    if not one.values(tree, keep=True)[0].is_finite():
                        lacking.append(point)
                    elif one.differs(tree, fitted=not sharp):
                        wrong.append(point)
                except OutOfTime:
                    raise
                except SojournError:
                    complete = False
    except OutOfTime:
        checkpoint()
        complete = False
    return Survey(wrong, lacking, complete)


def _landmarks(subject: Subject, tree: Syntax, start: Point, sharp: bool) -> list[Point]:
    """Return points like `start` at each landmark of a claim, between each two, and beyond the outermost."""
    features = list(dict.fromkeys(_features(subject, tree, sharp)))
    found: list[Point] = []
    most = _MOST_DEAR_POINTS if subject.is_dear else _MOST_POINTS
    for name in start if features else ():
        found += islice(_along(subject, features, start, name, sharp), most)
    # A window in two values is reached only by moving both.
    for point in found[:most]:
        (moved, *_) = [name for name in start if point[name] != start[name]] or [""]
        for name in list(start)[list(start).index(moved) + 1 :] if moved else ():
            found += islice(_along(subject, features, point, name, sharp), max(most - len(found), 0))
    if sharp and (time := subject.time) and time in start and any(feature.zeros for feature in features):
        found += _slowed(subject, max(found, key=lambda point: point[time], default=start), start)
    return list({tuple(point.values()): point for point in found}.values())


def _slowed(subject: Subject, late: Point, start: Point) -> Iterator[Point]:
    """Yield points at a late time, with a model so much slower that its transients have not yet died out.

    A parameter may be a rate or a duration, so it is both divided and multiplied by the delay.
    """
    study, time = subject.study, subject.time
    if not (time and late[time] > 4 * start[time] > 0):
        return
    delay = sympy.ceiling(late[time] / start[time])
    fixed = {*study.spec.integers(), *study.translator.counts, *shapes(study, subject.result.query.tree)}
    names = [name for name in subject.parameters if name not in fixed]
    few = len(names) <= _MOST_MIXED and not subject.is_dear
    for powers in product((-1, 1), repeat=len(names)) if few else ([k] * len(names) for k in (-1, 1)):
        point = late
        for name, power in zip(names, powers, strict=True):
            point = subject.moved(point, name, late[name] * delay**power) or point
        yield point


def _features(subject: Subject, tree: Syntax, sharp: bool) -> Iterator[_Feature]:
    """Yield the features of a claim and of its conditions, the inner ones first."""
    own: list[_Feature] = []
    formula = subject.computable(tree) if _may_have_features(tree) else None
    for expr in (*dict(formula.where).values(), formula.expr) if formula else ():
        for feature in _within(expr):
            with suppress(ValueError):  # SymPy cannot order the arguments of a minimum in it.
                whole = Formula(feature.expr, formula.where).pruned() if formula else None
                if whole and len(whole.where) <= 8:
                    own.append(_Feature(whole.expanded(), feature.zeros, feature.turns))
    own += [feature for condition in subject.scope.conditions for feature in _within(condition)]
    if sharp and any(feature.zeros for feature in own):
        # The claim may take the wrong side of one of the model's jumps, such as that of an inspection.
        own += [_Feature(x) for x in subject.sampler.edges if not x.has(sympy.floor, sympy.ceiling)]
    for feature in own:
        expr = feature.expr
        dear = expr.has(sympy.Integral, sympy.Sum) or (subject.is_dear and expr.has(Node))
        if not dear and expr.count_ops() <= _LONGEST:
            names = {x: sympy.Symbol(subject.name_of(x), real=True) for x in expr.free_symbols}
            yield _Feature(expr.xreplace(names), feature.zeros, feature.turns)


def _may_have_features(tree: Syntax) -> bool:
    """Return whether a tree is more than a ratio of polynomials, which agree everywhere or almost nowhere."""
    return any(
        isinstance(node, Call | Condition) or (isinstance(node, Power) and not is_constant(node.exponent))
        for _, node in walk(tree)
    )


def _within(expr: sympy.Basic) -> Iterator[_Feature]:
    indices = {x for sum_ in expr.atoms(sympy.Sum) for x in sum_.variables}
    for node in dict.fromkeys(sympy.postorder_traversal(expr)):
        if isinstance(node, Relational | sympy.Min | sympy.Max):
            yield from (_Feature(a - b) for a, b in combinations(node.args, 2))
        elif isinstance(node, sympy.floor | sympy.ceiling):
            yield from (_Feature(node.args[0] - step) for step in (0, 1, 2, -1))
        elif isinstance(node, sympy.Pow) and node.exp.free_symbols & indices:
            yield from (_Feature(node.base - side) for side in (1, -1))
        elif isinstance(node, sympy.exp) or (isinstance(node, sympy.Pow) and not node.exp.is_number):
            yield _Feature(node.exp, zeros=False, turns=True)
            squares = (x for x in node.exp.atoms(sympy.Pow) if x.exp.is_even and x.exp > 0)
            yield from (_Feature(x.base) for x in sorted(squares, key=sympy.default_sort_key))
        elif isinstance(node, sympy.Function) and not isinstance(node, sympy.Piecewise):
            yield from (_Feature(x, turns=True) for x in node.args if isinstance(x, sympy.Expr))


def _along(
    subject: Subject, features: Iterable[_Feature], start: Point, name: str, sharp: bool
) -> Iterator[Point]:
    """Yield those of the points that differ from `start` in one value."""
    x, here = sympy.Symbol(name, real=True), start[name]
    others = {sympy.Symbol(other, real=True): value for other, value in start.items() if other != name}
    marks: set[sympy.Rational] = set()
    turns: set[sympy.Rational] = set()
    for feature in features:
        checkpoint()
        if x in feature.expr.free_symbols and feature.expr.free_symbols <= {x, *others}:
            with suppress(TypeError, ValueError):  # It is not real at the other values.
                zeros, own = _places(feature, feature.expr.xreplace(others), x, here, marks)
                marks |= {*zeros, *own}
                turns |= {*own}
    if not (ordered := _distinct(marks)):
        return
    peaks = _distinct(turns)
    beside = [*((a + b) / 2 for a, b in pairwise(ordered)), ordered[0] / 2, ordered[-1] * 2]
    values = [*(mark for mark in ordered if sharp or mark in peaks), *beside]
    study = subject.study
    if name in study.spec.integers() | study.translator.counts:
        values = [sympy.Integer(way(value)) for value in values for way in (math.floor, math.ceil)]
    if name in subject.parameters and name in shapes(study, subject.result.query.tree):
        values = [value for value in values if here / _SHAPE_RANGE <= value <= here * _SHAPE_RANGE]
    yield from filter(None, (subject.moved(start, name, value) for value in dict.fromkeys(values)))


def _distinct(marks: Iterable[sympy.Rational]) -> list[sympy.Rational]:
    """Return the positive marks in order, with the simplest for any that a float cannot tell apart.

    A model takes a time that is a few roundings short of an inspection for that instant.
    """
    found: list[sympy.Rational] = []
    for mark in sorted(x for x in marks if x > 0):
        same = [mark, sympy.Rational(str(mark.evalf(12))), *found[-1:]]
        same = [x for x in same if abs(x - mark) <= mark * _BLUR]
        found = [*(x for x in found if x not in same), min(same, key=lambda x: x.q)]
    return found


def _places(
    feature: _Feature, expr: sympy.Expr, x: sympy.Symbol, here: sympy.Rational, inner: set[sympy.Rational]
) -> tuple[list[sympy.Rational], list[sympy.Rational]]:
    """Return the zeros and the turning points of an expression in x, as far as they are wanted."""
    if (ratio := _ratio(expr, x)) is not None:
        top, bottom = ratio
        slope = top.derivative() * bottom - top * bottom.derivative()
        return _roots(top) if feature.zeros else [], _roots(slope) if feature.turns else []
    if not feature.zeros:
        return [], []

    def sign(value: sympy.Rational) -> int | None:
        try:
            found = precise.evaluate(Formula(expr), {x: value}, 3, checkpoint=checkpoint)
        except UndefinedValue:
            return None
        return int(found > 0) - int(found < 0)

    # A narrow window lies around a landmark of an inner part, as that of abs(t - 3) < 1e-9 does.
    grid = sorted({*((here or 1) * factor for factor in _GRID), *inner})
    signs = [(value, sign(value)) for value in grid if value > 0]
    ends = ((a, b) for (a, first), (b, second) in pairwise(signs) if first != second and first is not None)
    return [_bisected(sign, a, b) for a, b in islice(ends, 8)], []


def _ratio(expr: sympy.Expr, x: sympy.Symbol) -> tuple[fmpq_poly, fmpq_poly] | None:
    """Return an expression as a ratio of polynomials, if it is one. Irrational constants are rounded."""
    one = fmpq_poly([1])
    if expr == x:
        return fmpq_poly([0, 1]), one
    if not expr.has(x):
        number = expr if expr.is_Rational else expr.evalf(40)
        if not (number.is_Rational or (number.is_Float and 1e-300 < abs(number) < 1e300)):
            return None
        number = sympy.Rational(number)
        return fmpq_poly([fmpq(number.p, number.q)]), one
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _HIGHEST_DEGREE:
        if (base := _ratio(expr.base, x)) is None:
            return None
        top, bottom = (part ** abs(int(expr.exp)) for part in base[:: 1 if expr.exp > 0 else -1])
    elif expr.is_Add or expr.is_Mul:
        top, bottom = fmpq_poly([int(expr.is_Mul)]), one
        for argument in expr.args:
            if (part := _ratio(argument, x)) is None:
                return None
            top = top * part[0] if expr.is_Mul else top * part[1] + part[0] * bottom
            bottom *= part[1]
    else:
        return None
    return (top, bottom) if max(top.degree(), bottom.degree()) <= _HIGHEST_DEGREE else None


def _roots(polynomial: fmpq_poly) -> list[sympy.Rational]:
    """Return the real roots, exactly if they are rational."""
    found = []
    for factor, _ in polynomial.factor()[1] if polynomial.degree() > 0 else ():
        if factor.degree() == 1:
            root = -factor[0] / factor[1]
            found.append(sympy.Rational(int(root.p), int(root.q)))
        else:
            real = (root.real for root, _ in factor.complex_roots() if root.imag == 0)
            found += [sympy.Rational(root.str(40, radius=False)) for root in real]
    return found


def _bisected(
    sign: Callable[[sympy.Rational], int | None], low: sympy.Rational, high: sympy.Rational
) -> sympy.Rational:
    """Return the place between two at which a sign changes."""
    first = sign(low)
    for _ in range(_BISECTIONS if first else 0):
        middle = low * 2 ** ((int(high / low).bit_length() - 1) // 2) if high > 4 * low else (low + high) / 2
        low, high = (middle, high) if sign(middle) == first else (low, middle)
    return high if first else low
