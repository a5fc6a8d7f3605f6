"""Seeded points at which two ways to compute a quantity are compared."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import sympy

from sojourn.core.errors import InputError, LimitError, NoClosedForm, SojournError
from sojourn.core.question import Periodic
from sojourn.core.spec import names_in, substitute
from sojourn.core.symbols import parameter, s, t
from sojourn.studies import regimes
from sojourn.studies.result import Result
from sojourn_codegen.formula import Formula

Point = dict[sympy.Symbol, sympy.Expr]
Values = dict[str, sympy.Expr]
_MULTIPLES = (0.2, 1.1, 4.3)
"""The times of the points, roughly, in the model's own time scale."""
_FRACTIONS = (0.1, 0.4, 0.7)
"""The same in the period, for a limit cycle."""
_ATTEMPTS = 120
_MOST_EDGES = 24
_MOST_SIZES, _SMALL_SIZES, _LARGER = 20, 200, (7, 9, 12, 20)
"""How many sets of sizes are tried, from how many small ones, and the largest size in each of the others."""
_STRIDES = [factor**side for factor in (1.3, 2, 4, 10, 100, 1e3, 1e4, 1e6, 1e9, 1e15) for side in (1, -1)]


@dataclass(frozen=True)
class Draw:
    """Values for the parameters that are symbols, and the times and s at which to look."""

    values: Point
    points: tuple[Point, ...]


def draws(result: Result, count: int, seed: int = 0) -> Iterator[Draw]:
    """Yield sets of values that the model accepts, near its own, or its own alone if it has no symbol."""
    sampler = Sampler(result, seed=seed)
    for _ in range(count if sampler.names else 1):
        yield sampler.near()


def outside(result: Result, point: Mapping[sympy.Symbol, sympy.Expr]) -> Point:
    """Return a point with t and s as the result's formulas name them."""
    names = {t: result.study.time, s: result.study.frequency}
    return {names.get(symbol, symbol): value for symbol, value in point.items()}


def range_of_sizes(result: Result) -> Sequence[sympy.Basic]:
    """Return the conditions on the sizes that a result keeps as symbols."""
    if not (own := set(result.binding.sizes)):
        return ()
    found = [need.condition for need in result.binding.spec.requirements()]
    with suppress(NoClosedForm):
        found += result.derived_conditions
    return [x for x in found if x.free_symbols <= own and not isinstance(x, sympy.Eq)]


def sizes_to_try(own: Sequence[sympy.Expr | None]) -> list[tuple[sympy.Integer, ...]]:
    """Return values for some sizes. The least come first, with larger ones and their `own` among them."""
    rng, width = random.Random(0), len(own)
    small = sorted(product(range(max(2, round(_SMALL_SIZES ** (1 / width)))), repeat=min(width, 8)), key=sum)
    found = [(*values, *[1] * (width - len(values))) for values in small if max(values) <= _LARGER[0]]
    known = [int(x) if x is not None and x.is_Integer else 1 for x in own]
    larger = [tuple(known)] * (max(known) <= _LARGER[-1])
    for top in _LARGER:
        # In the order of the model's own values, which is likely to suit it.
        drawn = sorted([top, *(rng.randint(1, top) for _ in range(width - 1))])
        ranks = sorted(range(width), key=lambda k: (known[k], -k))
        larger.append(tuple(drawn[ranks.index(k)] for k in range(width)))
    middle = min(len(found), 4 * width)
    # A size that keeps a large value may leave the others room only near their own.
    near = [tuple(max(x + step, 0) for x in known) for step in (0, 1, -1, 2, -2, -3)]
    order = [*found[:middle], *larger, *found[middle:], *near[: 6 * (max(known) <= 3 * _LARGER[-1])]]
    return [tuple(map(sympy.Integer, values)) for values in dict.fromkeys(order)]


class Sampler:
    """Finds values that suit a model and meet `conditions`, in each regime of it and of `formulas`."""

    def __init__(
        self,
        result: Result,
        conditions: Iterable[sympy.Basic] = (),
        formulas: Sequence[Formula] = (),
        seed: int = 0,
        timed: bool = False,
    ) -> None:
        self.result, self.study, self._formulas = result, result.study, formulas
        self._rng, self._tree = random.Random(seed), result.query.tree
        conditions = [*conditions, *range_of_sizes(result)]
        self._conditions = [regimes.in_parameters(self.study, condition) for condition in conditions]
        required = (part for condition in self._conditions for part in sympy.And.make_args(condition))
        self._equations = [x.lhs - x.rhs for x in required if isinstance(x, sympy.Eq)]
        parameters = self.study.parameters
        names = {*result.symbolic, *(name for name, value in parameters.items() if value is None)}
        self.names = sorted(names | {x.name for x in self._tree.free_symbols - {t, s}} - parameters.keys())
        self._counts = (
            self.study.spec.integers() | self.study.translator.counts | names_in(result.binding.sizes)
        )
        self._timed = timed or bool(result.variables)

    def near(self, timed: bool = True) -> Draw:
        """Return new values within about a half of the model's own, at three times if `timed`."""
        values = self._accepted()
        if not timed:
            return Draw(self._point(values), ())
        return self._draw(values, _FRACTIONS if self._tree.has(Periodic) else _MULTIPLES)

    def far(self, draw: Draw, decades: float) -> Iterator[Draw]:
        """Yield values in the opposite order to those of `draw`, and then up to `decades` away from them."""
        start = _by_name(draw.values)
        free = sorted((n for n in self.names if start[n] > 0 and n not in self._held), key=start.__getitem__)
        if len(free) > 1:
            # Between 0 and 1 they suit probabilities too. A time or a load keeps its size if all are large.
            top = 0.9 if start[free[0]] < 1 else 3 * float(start[free[0]])
            opposite = {name: _short(top * 0.2 ** (k / (len(free) - 1))) for k, name in enumerate(free)}
            yield self._draw(self._towards(start, opposite), (0.6,))
        powers = {name: self._rng.uniform(0.3, 1) * (-1) ** k for k, name in enumerate(free)}
        for side in (1, -1):
            moved = {
                name: _short(float(start[name]) * 10 ** (side * decades * x)) for name, x in powers.items()
            }
            if self._timed or moved:
                yield self._draw(self._towards(start, moved), (10.0 ** (-side * decades * 0.8),))

    def sizes(self, start: Point) -> Iterator[Point]:
        """Yield a point at other sizes: the smallest that suit, some larger ones, and the model's own."""
        own, count = self.result.binding.sizes, 0
        for values in sizes_to_try([self.study.values.get(x.name) for x in own]):
            point = start | dict(zip(own, values, strict=True))
            if count < _MOST_SIZES and self.accepts(point):
                count += 1
                yield point

    def accepts(self, point: Point) -> bool:
        """Return whether a point meets the conditions, and the model makes sense there."""
        return self.admits(point) and self._suits(_by_name(point))

    def across(self, seen: Sequence[Point]) -> Iterator[Point]:
        """Yield a point on each side of an edge that none of the points `seen` is on."""
        seen = list(seen)
        for edge in self.edges if seen else ():
            sides = {self.side(edge, point) for point in seen}
            for side in {1, -1} - sides:
                if (point := self._crossed(edge, side, seen[0])) is not None:
                    seen.append(point)
                    yield point
        for x in self._movers(sympy.Tuple(*self.edges), seen[0]) if seen and len(self.edges) > 1 else ():
            yield from self._between(x, seen)

    def onto(self, gap: sympy.Expr, start: Point) -> Point | None:
        """Return a point at which `gap` is zero, if moving one value of `start` along a line finds one."""
        for x in self._movers(gap, start):
            here, there = (self._put(gap, start | {x: start[x] + step}) for step in (0, 1))
            if here.is_Rational and there.is_Rational and here != there:
                point = start | {x: start[x] - here / (there - here)}
                point |= self._point(self._tied(_by_name(point)))
                sound = point[x] >= 0 or start[x] < 0
                if sound and self._put(gap, point) == 0 and self._suits(_by_name(point)):
                    return point
        return None

    def onto_whole(self, level: sympy.Expr, start: Point) -> Point | None:
        """Return a point near `start` at which `level` is a whole number, if one is found."""
        here = self._put(level, start)
        return self.onto(level - (sympy.ceiling(here) or 1), start) if here.is_Rational else None

    def required_time(self, point: Point) -> sympy.Expr:
        """Return the time that a condition such as t = T gives, or else that of the point."""
        found = (self.onto(gap, point) for gap in self._equations if gap.has(t))
        return next(filter(None, found), point)[t]

    def _between(self, x: sympy.Symbol, seen: list[Point]) -> Iterator[Point]:
        """Yield a point in each window between two edges, as one value moves, that no point is in."""
        own = [edge for edge in self.edges if x in self._movers(edge, seen[0])]
        if len(own) < 2 or x.name in self._counts or not (here := float(seen[0][x])) > 0:
            return

        def at(value: float) -> Point:
            return seen[0] | {x: sympy.Rational(f"{value:.9g}")}

        roots = []
        for edge in own:
            start = self.side(edge, seen[0])
            ends = (end for stride in _STRIDES[-4:] if self.side(edge, at(end := here * stride)) == -start)
            near, far = here, next(ends, None)
            while start and far is not None and abs(math.log(far / near)) > 1e-7:
                middle = math.sqrt(near * far)
                near, far = (middle, far) if self.side(edge, at(middle)) == start else (near, middle)
            roots += [near] * bool(start and far)
        known = {tuple(self.side(edge, point) for edge in own) for point in seen}
        for low, high in pairwise(sorted(roots)):
            point = at((low + high) / 2)
            point |= self._point(self._tied(_by_name(point)))
            sides = tuple(self.side(edge, point) for edge in own)
            if 0 not in sides and sides not in known and self.admits(point) and self._suits(_by_name(point)):
                known.add(sides)
                yield point

    def _movers(self, edge: sympy.Basic, start: Point) -> list[sympy.Symbol]:
        """Return the symbols that can move a point across an edge."""
        names = self.study.with_bases(x.name for x in edge.free_symbols if x != t)
        if edge.has(t) and not self._timed:
            return [self.study.symbol(name) for name in self.names]
        movers = [x for x in (t, s) if edge.has(x) and x in start]
        return movers + [self.study.symbol(name) for name in self.names if name in names]

    @cached_property
    def edges(self) -> list[sympy.Expr]:
        """The edges of regimes that the symbols, or time, can cross."""
        found = regimes.edges(self.study, self._tree, self._formulas, self._timed)
        return [edge for edge in found if self._movers(edge, {t: t} if self._timed else {})][:_MOST_EDGES]

    def side(self, edge: sympy.Expr, point: Point) -> int:
        """Return the sign of an edge at a point, and 0 if it has none."""
        if edge.has(t) and not self._timed:
            # A constant feels a change in time only if the model lasts until then.
            if not self._suits(_by_name(point)):
                return 0
            point = {**point, t: _short(min(self.study.spec_at(_by_name(point)).time_scale(), 1e300))}
        value = self._put(edge, point)
        return 1 if value.is_extended_positive else -1 if value.is_extended_negative else 0

    def admits(self, point: Point) -> bool:
        """Return whether a point meets the conditions, as far as it has the values that they need."""
        return all(self._put(condition, point) is not sympy.false for condition in self._conditions)

    def _put(self, expr: sympy.Basic, point: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Basic:
        times = {x: point[x] for x in (t, s) if x in point}
        try:
            values = self.study.resolve(_by_name(point))
            return substitute(expr, {parameter(name): value for name, value in values.items()} | times)
        except (SojournError, TypeError, ValueError):
            return sympy.nan if isinstance(expr, sympy.Expr) else sympy.false

    @cached_property
    def _held(self) -> frozenset[str]:
        return self._counts | regimes.shapes(self.study, self._tree) | self.study.spec.variables()

    def _point(self, values: Values) -> Point:
        return {self.study.symbol(name): value for name, value in values.items()}

    def _draw(self, values: Values, multiples: Sequence[float]) -> Draw:
        point, scale = self._point(values), 1.0
        if self._timed:
            spec = self.study.spec_at(values)
            scale = float((self._tree.has(Periodic) and spec.period()) or spec.time_scale())
            scale = scale if 0 < scale < math.inf else 1.0
        points = []
        for multiple in multiples if self._timed else (1.0,):
            time = scale * multiple * self._rng.uniform(1, 1.4)
            times = (_short(time * stride) for stride in (1, *_STRIDES))
            allowed = (at for x in times if self.admits(point | (at := {t: x, s: 1 / x})))
            points.append(next(allowed, None))
        return Draw(point, tuple(at for at in points if at is not None))

    def _suits(self, values: Values) -> bool:
        try:
            self.study.spec_at(values)
        except (InputError, LimitError):
            return False
        return self.admits(self._point(values))

    def _towards(self, start: Values, wanted: Values) -> Values:
        """Return the values with as many of those wanted as the model accepts."""
        if self._suits(values := self._tied(start | wanted)):
            return values
        for name, value in list(wanted.items())[:_MOST_EDGES]:
            if self._suits(values := self._tied(start | {name: value})):
                start = values
        return start

    def _crossed(self, edge: sympy.Expr, side: int, start: Point) -> Point | None:
        """Return a point on one side of an edge, which differs from `start` in one value."""
        movers = self._movers(edge, start)
        for stride in _STRIDES:
            for x in movers:
                value = _short(float(start[x] or 1) * stride)
                point = start | {x: sympy.ceiling(value) if x.name in self._counts else value}
                point |= self._point(self._tied(_by_name(point)))
                if self.side(edge, point) == side and self.admits(point) and self._suits(_by_name(point)):
                    return point
        return None

    def _accepted(self) -> Values:
        values: Values = {}
        blamed = self.names
        for attempt in range(_ATTEMPTS if self.names else 1):
            values = self._tied(values | {name: self._drawn(name, attempt) for name in blamed})
            if not self.names or self._suits(values):
                return values
            # Draw again only the values in what is broken, so that many limits can be met at once.
            point = self._point(values)
            broken = [x for x in self._limits if self._put(x, point) is sympy.false]
            names = self.study.with_bases(x.name for limit in broken for x in limit.free_symbols)
            blamed = [name for name in self.names if name in names and attempt % 10 < 9] or self.names
        raise LimitError(
            "no random values of the parameters suit the model.", "Give them values.", self.study.place
        )

    @cached_property
    def _limits(self) -> list[sympy.Basic]:
        required = (r.condition for r in self.result.binding.spec.requirements())
        return [*self._conditions, *(regimes.in_parameters(self.study, x) for x in required)]

    def _drawn(self, name: str, attempt: int) -> sympy.Expr:
        """Return a value of one parameter. Early attempts close in on its own value, and late ones roam."""
        rng, own = self._rng, self.study.values.get(name)
        own = own if own is not None and own.is_number and own.is_finite else None
        roams = attempt > (40 if own is not None and self.admits({}) else 2) and rng.random() < 0.7
        if own is not None and not roams and rng.random() < min(attempt / 40, 0.8):
            return own
        if name in self._counts:
            return sympy.Integer(rng.randint(2, 5 + attempt * roams))
        goal = self.study.spec.goal()
        if own:
            centre = float(own)
        elif goal is not None and name in {decision.name for decision in goal.over} and attempt < 10:
            centre = self.study.time_scale()
        else:
            centre = 0.6 * rng.uniform(0.3, 1) ** min(attempt, 2)
        if roams:
            return _short(centre * 10 ** (rng.uniform(-1, 1) * (1 + attempt / 12)))
        return _short(centre * (1 + 0.5 * 0.9**attempt * rng.uniform(-1, 1)))

    def _tied(self, values: Values) -> Values:
        """Return the values with one in each of the model's identities, such as p + q = 1, solved for."""
        study = self.study
        if not (identities := [*study.spec.identities(), *self._equations]):
            return values
        free = {parameter(name): parameter(name) for name in values}
        meant = {parameter(n): x for n, x in study.resolve({x.name: x for x in free}).items()}
        for identity in dict.fromkeys(identities):
            gap = identity.xreplace(meant).xreplace(free)
            for x in sorted(gap.free_symbols & free.keys(), key=str, reverse=True):
                if (slope := gap.diff(x)).is_Rational and slope != 0 and not gap.has(t):
                    free = {y: value.xreplace({x: x - gap / slope}) for y, value in free.items()}
                    break
        drawn = {parameter(name): value for name, value in values.items()}
        return {x.name: value.xreplace(drawn) for x, value in free.items()}


def _by_name(point: Mapping[sympy.Symbol, sympy.Expr]) -> Values:
    return {x.name: value for x, value in point.items() if x not in (t, s)}


def _short(value: float) -> sympy.Expr:
    return sympy.Rational(f"{value:.4g}")
