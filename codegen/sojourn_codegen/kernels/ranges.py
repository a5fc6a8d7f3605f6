"""Integrals and sums."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import sympy

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.kernels import bodies
from sojourn_codegen.kernels.bodies import Chart
from sojourn_codegen.kernels.functions import of
from sojourn_codegen.landmarks import Line, Structure, find_landmarks, innermost_last, is_smooth
from sojourn_codegen.program.graph import Call, Graph, Value
from sojourn_codegen.program.kernel import CWriter, Kernel, SharedKernel, Wanted, Writer
from sojourn_codegen.program.lower import Scope, lowers

_CROSSINGS = 16
"""The most changes of a condition that are found by search within one integral."""


@dataclass(frozen=True)
class Ranged(SharedKernel):
    """A total of one body over a range. The operands are the two ends and then the landmarks."""

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterator[tuple[int, Value, Value]]:
        (body,) = call.bodies
        for value, slope in bodies.slopes(body, body.results[0], wanted):
            yield 0, value, graph.call(self.sloped(), call.operands, [graph.body(body.variables, [slope])])[0]

    def sloped(self) -> Ranged:
        """Return the kernel for the derivative of the body."""
        return self

    def key(self, call: Call) -> Hashable:
        (body,) = call.bodies
        rank = max(value.rank for value in (*call.operands, *body.captured))
        return self, call.operands, body.variables, rank

    def merge(self, calls: Sequence[Call]) -> Call:
        variables = calls[0].bodies[0].variables
        body = variables[0].graph.body(variables, [call.bodies[0].results[0] for call in calls])
        return Call(self, calls[0].operands, (body,), len(calls))

    def _numpy(self, name: str, call: Call, out: Writer, *more: object) -> str:
        (body,), (low, high, *cuts) = call.bodies, call.operands
        arguments = [out.function(body), out.vector(body.captured), call.count, out.ref(low), out.ref(high)]
        text = f"{name}({', '.join(map(str, [*arguments, out.vector(cuts), *more]))})"
        return text if call.count > 1 else f"{text}[0]"

    def _c(self, name: str, call: Call, out: CWriter, *more: object) -> list[str]:
        out.reserve("SJ_RESULTS", call.count)
        (body,), (low, high, *cuts) = call.bodies, call.operands
        arguments = [out.ref(low), out.ref(high), out.vector(cuts), len(cuts), *more]
        return [
            f"const sj_sampled body = {{{out.function(body)}, {out.vector(body.captured)}, {call.count}}};",
            f"{name}(&body, {', '.join(map(str, arguments))});",
        ]


@dataclass(frozen=True)
class Quadrature(Ranged):
    """An integral. The integrand may jump at the first `jumps` landmarks, and bend at the `kinks` after.

    See also `Landmarks`.
    """

    jumps: int = 0
    hidden: bool = False
    kinks: int = 0
    hidden_kink: bool = False

    def sloped(self) -> Quadrature:
        return Quadrature(self.jumps + self.kinks, self.hidden or self.hidden_kink)

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterator[tuple[int, Value, Value]]:
        (body,), (low, high, *cuts) = call.bodies, call.operands
        if self.hidden and any(map(wanted, body.captured)):
            raise bodies.unplaced_jump("an integrand")
        yield from super().pullback(graph, call, results, wanted)
        inwards = of("select", of("le", low, high), 1, -1), of("select", of("lt", low, high), -1, 1)
        for end, sign, side in zip((low, high), (-1, 1), inwards, strict=True):
            if wanted(end):
                (height,) = bodies.beside(body, end, side)
                yield 0, end, of("select", of("lt", abs(end), math.inf), sign * height, 0)
        for point in filter(wanted, cuts[: self.jumps]):
            (before,), (after,) = (bodies.beside(body, point, side) for side in (-1, 1))
            share = bodies.jump_share(point, cuts[: self.jumps], of("min", low, high), of("max", low, high))
            yield 0, point, of("gate", share * inwards[0], before - after)

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("quadrature")
        return self._numpy("_integrate", call, out)

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        out.include("quadrature")
        return self._c("sj_integrate", call, out, results)


@dataclass(frozen=True)
class Series(Ranged):
    """A sum in steps of one. If the term is `smooth` between whole numbers, long runs are integrated."""

    smooth: bool = False

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("quadrature")
        out.include("series")
        return self._numpy("_add_up", call, out, self.smooth)

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        out.include("quadrature")
        out.include("series")
        return self._c("sj_add_up", call, out, int(self.smooth), results)


@dataclass(frozen=True)
class Crossings(Kernel):
    """The places where a body changes its sign, from one operand to the other, and then 0.

    Places that are not needed are NaN. So is the last result, if there are too few of them.
    """

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        return ()  # The places only cut a range. The derivative of a jump there is refused.

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("crossings")
        (body,), ends = call.bodies, ", ".join(map(out.ref, call.operands))
        return f"_crossings({out.function(body)}, {out.vector(body.captured)}, {call.count}, {ends})"

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        out.include("crossings")
        (body,), ends = call.bodies, ", ".join(map(out.ref, call.operands))
        return [
            f"const sj_sampled body = {{{out.function(body)}, {out.vector(body.captured)}, 1}};",
            f"sj_crossings(&body, {ends}, {call.count}, {results});",
        ]


def _unpack(node: sympy.Integral | sympy.Sum) -> tuple[sympy.Expr, sympy.Symbol, sympy.Expr, sympy.Expr]:
    expr, (variable, *ends) = innermost_last(node)
    if len(ends) != 2:
        raise CodegenError("An integral without limits has no value. Give it both.")
    return expr, variable, ends[0], ends[1]


@lowers(sympy.Sum)
def _sum(scope: Scope, node: sympy.Sum) -> Value:
    expr, index, low, high = _unpack(node)
    structure = bodies.structure_of(scope.formula)
    cuts = bodies.lower_points(scope, find_landmarks(structure, expr, index).points)
    kernel = Series(is_smooth(structure, expr, index))
    operands = [*scope.lower_all([low, high]), *cuts]
    return scope.graph.call(kernel, operands, [bodies.sampled(scope, [expr], index)])[0]


@lowers(sympy.Integral)
def _integral(scope: Scope, node: sympy.Integral) -> Value:
    expr, variable, low, high = _unpack(node)
    structure = bodies.structure_of(scope.formula)
    found = find_landmarks(structure, expr, variable)
    chart = _chart(structure, expr, variable, low, high)
    ends = scope.lower_all(
        [sympy.S.Zero, sympy.S.One] if chart.unit else [chart.place(low), chart.place(high)]
    )
    width = scope.lower(chart.width)
    if chart.unit:
        # An empty range must stay empty, and so cost nothing.
        ends[1] = of("select", of("eq", width, 0), 0, 1)
    jumps, kinks, points = (
        bodies.lower_points(scope, (chart.place(point) for point in group if point not in (low, high)))
        for group in (found.jumps, found.kinks, found.points)
    )
    for gap in found.unsolved:
        height = bodies.sampled(scope, [gap], variable, chart)
        both = low.is_infinite and high.is_infinite
        for span in (
            [(scope.graph.zero, end) for end in ends] if both else [ends[:: -1 if low.is_infinite else 1]]
        ):
            *places, failure = scope.graph.call(Crossings(), span, [height], _CROSSINGS + 1)
            points, width = points + places, width + failure
    hidden_kink = found.hidden_kink or bool(structure.free(sympy.Tuple(*found.bends)))
    kernel = Quadrature(len(jumps), found.hidden, len({*kinks} - {*jumps}), hidden_kink)
    grids = [(slope * chart.width, slope * chart.origin + intercept) for slope, intercept in found.grids]

    def over(inner: Scope, first: Value, last: Value, lines: Sequence[Line]) -> Value:
        if not lines:
            operands = [first, last, *dict.fromkeys([*jumps, *kinks, *points])]
            return scope.graph.call(kernel, operands, [bodies.sampled(inner, [expr], variable, chart)])[0]
        variables = [scope.graph.variable(k, inner.level) for k in range(2)]
        counts, cell, sign = _cells(variables[0] + variables[1], first, last, *scope.lower_all(lines[0]))
        body = scope.graph.body(variables, [over(inner.given({}), *cell, lines[1:])])
        return sign * scope.graph.call(Series(), counts, [body])[0]

    return width * over(scope, ends[0], ends[1], grids)


def _chart(
    structure: Structure, expr: sympy.Expr, variable: sympy.Symbol, low: sympy.Expr, high: sympy.Expr
) -> Chart:
    """Return a variable in which an end of the range stands still, if the integrand may be singular there.

    The derivative in an end that moves would otherwise be a difference of two infinities.
    """
    moving = [end for end in (low, high) if not end.is_number]
    if low.is_infinite or not any(
        bodies.vanishes(*line, end) for line in _singular_lines(structure, expr, variable) for end in moving
    ):
        return Chart()
    return Chart(low) if high.is_infinite else Chart(low, high - low, unit=True)


def _singular_lines(structure: Structure, expr: sympy.Expr, variable: sympy.Symbol) -> Iterable[Line]:
    for part in structure.parts(expr, variable):
        if isinstance(part, sympy.log) or (part.is_Pow and not (part.exp.is_Integer and part.exp > 0)):
            for _, slope, intercept in bodies.linear_parts(structure, part.args[0], variable):
                yield slope, intercept


def _cells(
    index: Value, low: Value, high: Value, slope: Value, intercept: Value
) -> tuple[list[Value], tuple[Value, Value], Value]:
    """Cut a range wherever a line is whole.

    Returns the first and last index of the cells, the ends of the cell `index`, and the sign of the range.
    """
    forward = of("le", low, high)
    low, high = of("select", forward, low, high), of("select", forward, high, low)
    slope, intercept = abs(slope), intercept * of("sign", slope)
    bottom, top = slope * low + intercept, slope * high + intercept
    # An end that rounding has pushed just into another cell does not open it.
    first = of("floor", bottom * (1 + 1e-13 * of("sign", bottom)))
    last = of("max", first, of("ceil", top * (1 - 1e-13 * of("sign", top))) - 1)
    start = of("select", of("eq", index, first), low, (index - intercept) / slope)
    stop = of("select", of("eq", index, last), high, (index + 1 - intercept) / slope)
    return [first, last], (start, stop), of("select", forward, 1, -1)
