"""`ExpAction`: its closed form where that is accurate, and a matrix method elsewhere."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple

import sympy

from sojourn_codegen.kernels.adjoint import Slopes
from sojourn_codegen.kernels.classes import SameClasses, nearby
from sojourn_codegen.kernels.closed_form import closed_form, guard
from sojourn_codegen.kernels.pattern import LANES, Pattern, c_chain, terms
from sojourn_codegen.nodes import ExpAction, Span
from sojourn_codegen.program.elementary import quotient
from sojourn_codegen.program.graph import EXACT, Call, Graph, Value
from sojourn_codegen.program.kernel import Block, CWriter, Derive, Fallback, Sweep, Wanted, Writer, workspace
from sojourn_codegen.program.lower import Scope, lowers
from sojourn_codegen.program.rounding import Rounding

SLOPE_CANCELLATION = 1e5
"""How much the terms of a derivative's closed form may exceed their sum."""
_SMALLEST_DIVISOR = 1e-250


class Operands(NamedTuple):
    """The operands of a `Transient`."""

    estimate: Value
    trusted: Value
    time: Value
    rates: Sequence[Value]
    start: Sequence[Value]
    weights: Sequence[Value]


@dataclass(frozen=True)
class Transient(Fallback):
    """``start · exp(Q time) · weights`` over a `span`, with a rate from each of `rows` to each of `columns`.

    A derivative of exp(Q t) is the corner of the exponential of ``[[Q, dQ], [0, Q]]``. So Q has `layers`
    blocks of `size` states each way, and the rows of every block sum to zero.
    """

    size: int
    layers: int
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    span: Span

    @property
    def order(self) -> int:
        return self.size * self.layers

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.size, self.layers, self.rows, self.columns)

    def split(self, operands: Sequence[Value]) -> Operands:
        """Return the operands of a call by name."""
        estimate, trusted, time, *rest = operands
        count, order = len(self.rows), self.order
        return Operands(
            estimate, trusted, time, rest[:count], rest[count : count + order], rest[count + order :]
        )

    def apply(self, given: Operands) -> Value:
        """Return the result of a call."""
        graph = given.time.graph
        if given.trusted is graph.one and not graph.differentiated:
            return given.estimate
        if any(all(x is graph.zero for x in vector) for vector in (given.start, given.weights)):
            return graph.zero
        return graph.call(self, [*given[:3], *given.rates, *given.start, *given.weights])[0]

    def slopes(self, graph: Graph, call: Call, derive: Derive, guarded: bool) -> Sequence[Value]:
        given = self.split(call.operands)
        bare = given._replace(estimate=graph.zero, trusted=graph.zero)
        speeds, rounding = derive(given.time), Rounding(given.rates)
        changes = [[[derive(x)[k] for x in vector] for vector in given[3:]] for k in range(len(speeds))]
        moving = {
            k: change
            for k, change in enumerate(changes)
            if any(x is not graph.zero for v in change for x in v)
        }
        # Each derivative of the closed form, and whether it can be trusted.
        closed = [(graph.zero, graph.zero)] * len(speeds)
        for k, speed in enumerate(speeds if guarded and given.trusted is not graph.zero else ()):
            if (k in moving) != (speed is not graph.zero):
                slope = derive(given.estimate)[k]
                closed[k] = (
                    slope,
                    graph.apply("and", given.trusted, guard(slope, rounding, SLOPE_CANCELLATION)),
                )

        def solved(k: int, kernel: Transient, operands: Operands) -> Value:
            return kernel.apply(operands._replace(estimate=closed[k][0], trusted=closed[k][1]))

        if graph.adjoint and self.layers == 1:
            along = self._by_adjoint(bare, moving, closed)
        else:
            along = {k: solved(k, *self._along(bare, *change)) for k, change in moving.items()}
        found = [
            along.get(k, graph.zero)
            + (speed if speed is graph.zero else solved(k, *self._in_time(bare, speed)))
            for k, speed in enumerate(speeds)
        ]
        for k in moving if given.time.constant == math.inf else ():
            found[k] *= self._without_jump(given, derive, k)
        if self.span is Span.INTEGRAL and given.time.constant == math.inf:
            # An infinite mean time has no slope.
            finite = graph.apply("lt", abs(self.apply(given)), math.inf)
            return [x if x is graph.zero else graph.apply("select", finite, x, EXACT.nan) for x in found]
        return found

    def _without_jump(self, given: Operands, derive: Derive, k: int) -> Value:
        """Return 1 where the long run is smooth in variable `k`, and NaN where it may jump.

        The further layers count as moves that open, since an earlier derivative was taken along them.
        """
        graph, size = given.time.graph, self.size

        def moves(value: Value) -> bool:
            return derive(value)[k] is not graph.zero

        def marks(vector: Sequence[Value]) -> list[Value]:
            return [graph.sum(abs(nearby(x, moves)) for x in vector[i::size]) for i in range(size)]

        edges = [edge for edge in zip(self.rows, self.columns, given.rates, strict=True) if edge[0] < size]
        rates = [rate if j < size else graph.zero for _, j, rate in edges]
        summed = self.span is Span.INTEGRAL
        watched = [*rates, *given.start[:size], *given.weights[-size:]] if summed else rates
        tests = (graph.apply("ne", x, 0) for x in dict.fromkeys(watched) if moves(x))
        trusted = graph.reduce("and", tests, graph.one)
        if trusted is graph.one or not edges:
            return graph.one
        kernel = SameClasses(size, tuple(i for i, _, _ in edges), tuple(j % size for _, j, _ in edges))
        near = [nearby(rate, moves) for _, _, rate in edges]
        weights = marks(given.weights) if summed else [graph.zero] * size
        return graph.call(kernel, [graph.one, trusted, *rates, *near, *marks(given.start), *weights])[0]

    def _by_adjoint(
        self,
        given: Operands,
        moving: Mapping[int, Sequence[Sequence[Value]]],
        closed: Sequence[tuple[Value, Value]],
    ) -> dict[int, Value]:
        """Return the derivative in each parameter that moves the operands, from one call for them all."""
        graph = given.time.graph
        moves = [
            (result, place, speed)
            for result, change in enumerate(moving.values())
            for place, speed in enumerate(chain(*change))
            if speed is not graph.zero
        ]
        if not moves:
            return {}
        parameters, moved, speeds = zip(*moves, strict=True)
        trusted = graph.reduce("and", (closed[k][1] for k in moving), graph.one)
        operands = [graph.zero, trusted, given.time, *chain(*given[3:]), *speeds]
        found = graph.call(Slopes(self.pattern, self.span, parameters, moved), operands, count=len(moving))
        return {
            k: graph.apply("select", closed[k][1], closed[k][0], slope)
            for k, slope in zip(moving, found, strict=True)
        }

    def _along(
        self, given: Operands, rates: Sequence[Value], start: Sequence[Value], weights: Sequence[Value]
    ) -> tuple[Transient, Operands]:
        """Return the call that gives the derivative when the operands change at these speeds."""
        zero, order = given.time.graph.zero, self.order
        own = list(zip(self.rows, self.columns, given.rates, strict=True))
        entries = [*own, *((i + order, j + order, rate) for i, j, rate in own)]
        entries += [
            (i, j + order, speed) for (i, j, _), speed in zip(own, rates, strict=True) if speed is not zero
        ]
        rows, columns, values = zip(*entries, strict=True) if entries else ((), (), ())
        return replace(self, layers=2 * self.layers, rows=rows, columns=columns), given._replace(
            rates=values,
            start=[*given.start, *start],
            weights=[*weights, *given.weights],
        )

    def _in_time(self, given: Operands, speed: Value) -> tuple[Transient, Operands]:
        """Return the call that gives the derivative when the time changes at this speed."""
        graph, size = speed.graph, self.size
        weights = [speed * weight for weight in given.weights]
        if self.span is Span.INTEGRAL:
            return replace(self, span=Span.POINT), given._replace(weights=weights)
        if self.span is Span.MEAN:
            # The mean depends on Q t alone, so more time is the same as faster rates.
            time = graph.apply("max", given.time, 1e-100)
            still = [graph.zero] * self.order
            faster = [rate * speed / time for rate in given.rates]
            return self._along(given._replace(time=time), faster, still, still)
        flows = [graph.zero] * self.order
        for i, j, rate in zip(self.rows, self.columns, given.rates, strict=True):
            flows[i] += rate * (weights[j] - weights[j - j % size + i % size])
        return self, given._replace(weights=flows)

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        raise AssertionError("a transient is differentiated by `slopes`")

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("transient")
        given = self.split(call.operands)
        pairs = f"({out.table(self.rows)}, {out.table(self.columns)})"
        head = [numpy_estimate(call, out), *map(out.ref, given[1:3]), pairs]
        head += [str(self.size), str(int(self.span))]
        return f"_transient({', '.join([*head, *map(out.vector, given[3:])])})"

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        sweep = self._sweep(call, out, results, many=False)
        return sweep.once(call, out, f"{results}[0] = {out.ref(call.operands[0])};")

    def c_sweep(self, call: Call, out: CWriter, place: str, stride: int) -> Sweep:
        return self._sweep(call, out, place, many=True)

    def c_block(self, call: Call, out: CWriter, block: Block) -> tuple[int, list[str]]:
        out.include("times")
        cells, room = self.pattern.cells()
        head = f"{self.pattern.declared(out)}, &sj_given, SJ_{self.span.name}"
        solve = f"sj_many_times({head}, {block.points}, {block.times}, {block.results}, {cells}, sj_memory);"
        return 1, [*self._c_chain(call, out), workspace("sj_memory", room), solve]

    def _sweep(self, call: Call, out: CWriter, place: str, many: bool) -> Sweep:
        out.include("transient")
        pattern, time = self.pattern, out.ref(call.operands[2])
        series = LANES * (3 * self.order + terms(pattern.series_jumps))
        head = f"{pattern.declared(out)}, &sj_waiting"
        return Sweep(
            pattern.queue(f"SJ_{self.span.name}", max(series, pattern.squaring_room), many),
            [*self._c_chain(call, out), f"sj_submit({head}, &sj_given, {time}, {place});"],
            [f"sj_finish({head});"],
        )

    def _c_chain(self, call: Call, out: CWriter) -> list[str]:
        given = self.split(call.operands)
        return c_chain(out, rates=given.rates, start=given.start, weights=given.weights)[0]


@dataclass(frozen=True)
class Conditional(Fallback):
    """The quotient of two weighted sums of ``start · exp(Q time)``, for times at which both underflow.

    Its operands are an estimate, whether that is trusted, the time, the rates, start and both weights.
    """

    size: int
    rows: tuple[int, ...]
    columns: tuple[int, ...]

    def vectors(self, call: Call) -> list[Sequence[Value]]:
        """Return the rates, start, and the weights above and below the line."""
        first = 3 + len(self.rows)
        ends = [3, *range(first, len(call.operands) + 1, self.size)]
        return [call.operands[low:high] for low, high in pairwise(ends)]

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        estimate, trusted = call.operands[:2]
        if wanted(estimate):
            yield 0, estimate, graph.apply("select", trusted, 1, EXACT.nan)

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("transient")
        pairs = f"({out.table(self.rows)}, {out.table(self.columns)})"
        head = [numpy_estimate(call, out), *map(out.ref, call.operands[1:3]), pairs]
        return f"_conditional({', '.join([*head, *map(out.vector, self.vectors(call))])})"

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        out.include("times")
        pattern = Pattern(self.size, 1, self.rows, self.columns)
        rates, start, above, below = self.vectors(call)
        lines, (divisor,) = c_chain(out, rates=rates, start=start, weights=above, below=below)
        arguments = f"{pattern.declared(out)}, &sj_given, {divisor}, {out.ref(call.operands[2])}, sj_memory"
        memory = workspace("sj_memory", LANES + 2 * pattern.padded + pattern.squaring_room)
        sweep = Sweep([memory], [*lines, f"{results}[0] = sj_conditional({arguments});"], [])
        return sweep.once(call, out, f"{results}[0] = {out.ref(call.operands[0])};")


def _pattern(node: ExpAction) -> tuple[tuple[int, ...], tuple[int, ...], list[sympy.Expr]]:
    entries = [entry for entry in node.entries if entry[0] != entry[1]]
    return tuple(i for i, _, _ in entries), tuple(j for _, j, _ in entries), [rate for _, _, rate in entries]


@lowers(ExpAction)
def _transient(scope: Scope, node: ExpAction) -> Value:
    rows, columns, exprs = _pattern(node)
    rates, start, weights = map(scope.lower_all, (exprs, node.start, node.weights))
    estimate, trusted = closed_form(scope, node, rates)
    kernel = Transient(node.size, 1, rows, columns, node.span)
    return kernel.apply(Operands(estimate, trusted, scope.lower(node.time), rates, start, weights))


@lowers(sympy.Mul)
def _conditional(scope: Scope, product: sympy.Mul) -> Value | None:
    """Lower a product that holds the quotient of two transients of one chain, such as a hazard rate."""
    for divisor in product.args:
        if (
            divisor.is_Pow
            and divisor.exp == -1
            and isinstance(below := scope.resolve(divisor.base), ExpAction)
        ):
            for factor in product.args:
                above = scope.resolve(factor)
                if isinstance(above, ExpAction) and _same_distribution(above, below):
                    others = sympy.Mul(*(x for x in product.args if x not in (factor, divisor)))
                    return scope.lower(others) * _ratio(scope, above, below)
    return None


def _same_distribution(first: ExpAction, second: ExpAction) -> bool:
    same = (first.args[:2], first.time) == (second.args[:2], second.time)
    return same and first.span is second.span is Span.POINT


def _ratio(scope: Scope, above: ExpAction, below: ExpAction) -> Value:
    graph = scope.graph
    rows, columns, rates = _pattern(above)
    divisor = scope.lower(below)
    estimate = quotient(graph, [scope.lower(above)], [divisor])
    trusted = graph.apply("lt", _SMALLEST_DIVISOR, abs(divisor))
    if trusted is graph.one:
        return estimate
    rest = scope.lower_all([above.time, *rates, *above.start, *above.weights, *below.weights])
    return graph.call(Conditional(above.size, rows, columns), [estimate, trusted, *rest])[0]


def numpy_estimate(call: Call, out: Writer) -> str:
    """Return a call's estimate. It may be handed back, and a plain 0.0 would raise as a divisor."""
    estimate, trusted = call.operands[:2]
    bare = estimate.constant is not None and trusted.constant != 0
    return f"np.float64({out.ref(estimate)})" if bare else out.ref(estimate)
