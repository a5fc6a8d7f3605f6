"""What the kernels that sample a function have in common.

Such a function takes its variable as an anchor and an offset. The anchor is the nearest end or landmark, so
``T - u`` keeps all its digits however close u comes to T, which a density that is singular there needs.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy
from sympy.core.relational import Relational

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula
from sojourn_codegen.kernels.functions import of
from sojourn_codegen.landmarks import JUMPING, Structure, find_landmarks, innermost_last, substituted
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.nodes import OdeAction
from sojourn_codegen.program.gradient import gradient
from sojourn_codegen.program.graph import Body, Call, Graph, Value, ancestors
from sojourn_codegen.program.kernel import Kernel, Wanted, Writer
from sojourn_codegen.program.lower import Scope
from sojourn_codegen.program.operations import OPERATIONS, Operation

# The first argument, or zero if it is smaller than the second, which bounds its rounding error.
OPERATIONS["snap"] = Operation(
    "np.where(abs({0}) < {1}, 0.0, {0})", "(fabs({0}) < {1} ? 0.0 : {0})", lambda y, x, noise: [1, 0]
)
_NOISE = 2.0**-49
_TAILS = ("gamma_p", "gamma_q", "erf", "erfc", "erfcx")
_TAIL_NOISE = 2.0**-40
"""Bounds the relative rounding error of a density, which grows with its exponent."""
_ORDERS = {
    "<": ("lt", 1),
    "<=": ("le", 1),
    ">": ("lt", -1),
    ">=": ("le", -1),
    "==": ("eq", 1),
    "!=": ("ne", 1),
}


@functools.lru_cache(maxsize=2)
def structure_of(formula: Formula) -> Structure:
    return Structure(formula.where)


def linear_parts(
    structure: Structure, expr: sympy.Basic, variable: sympy.Symbol
) -> Iterator[tuple[sympy.Basic, sympy.Expr, sympy.Expr]]:
    """Yield each sum or comparison in `expr` that is linear in `variable`, with its slope and intercept."""
    known = structure.free(expr)
    for part in structure.parts(expr, variable):
        if (part.is_Add or isinstance(part, Relational)) and structure.free(part) <= known:
            line = structure.linear(part if part.is_Add else part.lhs - part.rhs, variable)
            if line and not line[1].has(sympy.oo, -sympy.oo):
                yield part, *line


@dataclass(frozen=True)
class Chart:
    """The change of variable ``u = origin + width v``. If `unit`, the range of v is from 0 to 1."""

    origin: sympy.Expr = sympy.S.Zero
    width: sympy.Expr = sympy.S.One
    unit: bool = False

    def place(self, point: sympy.Expr) -> sympy.Expr:
        """Return v for a value of u."""
        return (point - self.origin) / self.width


def vanishes(slope: sympy.Expr, intercept: sympy.Expr, point: sympy.Expr) -> bool:
    return bool(sympy.expand_mul(slope * point + intercept) == 0)


def _jumps(part: sympy.Basic) -> bool:
    if isinstance(part, OdeAction):  # Its derivative in the place of a step of a rate jumps there.
        return any(rate.has(*JUMPING) for _, _, rate in part.entries)
    return isinstance(part, JUMPING) or (isinstance(part, MarkovRenewal) and part.jumps)


def _bends(structure: Structure, part: sympy.Basic, variable: sympy.Symbol) -> bool:
    """Return whether this is an integral whose end passes a jump, where its derivatives then jump."""
    if not isinstance(part, sympy.Integral):
        return False
    body, (inner, *ends) = innermost_last(part)
    return variable in structure.free(sympy.Tuple(*ends)) and any(
        structure.free(place) for place in find_landmarks(structure, body, inner).jumps
    )


def sampled(
    scope: Scope, exprs: Sequence[sympy.Expr], variable: sympy.Symbol, chart: Chart | None = None
) -> Body:
    """Return expressions in `variable` as a function of an anchor and an offset."""
    graph, chart = scope.graph, chart or Chart()
    anchor, offset = (graph.variable(k, scope.level) for k in range(2))
    origin, width = scope.lower_all([chart.origin, chart.width])
    seeds: dict[sympy.Basic, Value] = {variable: origin + width * (anchor + offset)}
    structure, whole = structure_of(scope.formula), sympy.Tuple(*exprs)
    # What jumps is decided a little off the anchor, so that rounding cannot put it on the wrong side.
    base, away = origin + width * anchor, of("sign", width) * of("sign", offset)
    gap = of("max", abs(width * offset), (abs(base) + abs(origin)) * 8 * _NOISE)
    inset = scope.given({variable: base + away * gap})
    own = [part for part in structure.parts(whole, variable) if structure.free(part) <= structure.free(whole)]
    seeds |= {
        part: inset.lower(part) for part in own if _jumps(part) or any(substituted(structure, part, variable))
    }
    if graph.differentiated:
        seeds |= {part: inset.lower(part) for part in own if _bends(structure, part, variable)}
    for part, slope, intercept in linear_parts(structure, whole, variable):
        rate = scope.lower(slope) * width
        if vanishes(slope, intercept, chart.origin):
            value = rate * (anchor + offset)
        elif chart.unit and vanishes(slope, intercept, chart.origin + chart.width):
            value = rate * (anchor - 1 + offset)
        else:
            there = rate * anchor + scope.lower(slope * chart.origin + intercept)
            snapped = of("snap", there, abs(scope.lower(intercept)) * _NOISE)
            graph.notes[snapped] = "A distance from the anchor that is only rounding error counts as zero."
            value = snapped + rate * offset
        if isinstance(part, Relational):
            op, side = _ORDERS[part.rel_op]
            value = of(op, *(value, graph.zero)[::side])
        seeds[part] = value
    for part in (part for part in reversed(own) if isinstance(part, sympy.Min | sympy.Max)):
        # These jump in their derivative.
        best, choices = inset.lower(part), scope.given(seeds).lower_all(part.args)
        seeds[part] = best
        for rival, choice in zip(inset.lower_all(part.args), choices, strict=True):
            seeds[part] = of("select", of("eq", rival, best), choice, seeds[part])
    return graph.body((anchor, offset), scope.given(seeds).lower_all(exprs))


def lower_points(scope: Scope, points: Iterable[sympy.Expr]) -> list[Value]:
    """Return the values of landmarks, without those that are plainly not real."""
    values = []
    for point in points:
        with suppress(CodegenError):
            values.append(scope.lower(point))
    return list(dict.fromkeys(values))


def beside(body: Body, point: Value, side: Value | float) -> tuple[Value, ...]:
    """Return the results of a body just above a point if `side` is 1, and just below it if that is -1."""
    return point.graph.call(Apply(), [point, point.graph.const(1e-290) * side], [body], len(body.results))


def jump_share(point: Value, jumps: Sequence[Value], low: Value, high: Value, closed: bool = False) -> Value:
    """Return 1 for a jump inside the range, shared out among those that coincide with it, and else 0.

    A `closed` range holds its upper end.
    """
    margin = abs(point) * _NOISE
    below = of("le", point, high) if closed else of("lt", point + margin, high)
    inside = of("and", of("lt", low, point - margin), below)
    count = point.graph.sum(of("select", of("le", abs(other - point), margin), 1, 0) for other in jumps)
    return of("select", inside, 1 / count, 0)


def slopes(body: Body, result: Value, wanted: Wanted) -> Iterator[tuple[Value, Value]]:
    """Yield each wanted value that a body captures, with the derivative of a result in it if there is one.

    In a partial mean, the densities that come from the tails of a law cancel exactly. What rounding leaves of
    them counts as zero, because no quadrature converges on noise alone.
    """
    moving, fixed = [value for value in body.captured if wanted(value)], set(body.captured).__contains__
    tails = [value for value in ancestors([result], fixed) if value.op in _TAILS and not fixed(value)]
    in_tails = set(ancestors([value.args[-1] for value in tails], fixed))

    def add(value: Value, shares: Sequence[Value]) -> Value:
        whole = value.graph.sum(shares)
        if len(shares) < 2 or value not in in_tails:
            return whole
        return of("snap", whole, value.graph.sum(map(abs, shares)) * _TAIL_NOISE)

    for value, slope in zip(moving, gradient(result, moving, body.captured, add), strict=True):
        if slope is not value.graph.zero:
            yield value, slope


def unplaced_jump(what: str) -> CodegenError:
    return CodegenError(
        f"There is no derivative of {what} that jumps at places which cannot be solved for. "
        "Write each condition so that it is linear in the variable, or leave out the gradient."
    )


@dataclass(frozen=True)
class Apply(Kernel):
    """A body at one value of its variables, which are the operands."""

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        (body,) = call.bodies
        for k, result in enumerate(body.results):
            own = zip(call.operands, gradient(result, body.variables, fixed=body.captured), strict=True)
            for value, slope in [*(pair for pair in own if wanted(pair[0])), *slopes(body, result, wanted)]:
                yield k, value, graph.call(self, call.operands, [graph.body(body.variables, [slope])])[0]

    def numpy(self, call: Call, out: Writer) -> str:
        (body,) = call.bodies
        values = f"{out.function(body)}(*{out.vector([*call.operands, *body.captured])})"
        return values if call.count > 1 else f"{values}[0]"

    def c(self, call: Call, out: Writer, results: str) -> list[str]:
        (body,) = call.bodies
        return [f"{out.function(body)}({out.vector(call.operands)}, {out.vector(body.captured)}, {results});"]
