"""`MarkovRenewal`, by collocation in time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import sympy

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import free_through
from sojourn_codegen.kernels.functions import of
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.program.graph import Call, Graph, Value
from sojourn_codegen.program.kernel import CWriter, Kernel, Wanted, Writer
from sojourn_codegen.program.lower import Scope, lowers


@dataclass(frozen=True)
class RenewalEquations(Kernel):
    """The operands are the time and the parameters. The first body takes an age and the parameters.

    It gives the densities, the forcing, the start, the masses, the delays and the marks. `links` has the
    source and the target of each density and then of each mass. The parameters are the body's own variables,
    so that a difference in one of them moves the kernel and its kinks together.

    A second body is that of the `complement`, which only derivatives use. With a `slope`, the result is the
    derivative in the operand of that position.
    """

    states: int
    densities: int
    links: tuple[int, ...]
    complement: RenewalEquations | None = None
    accumulated: bool = False
    slope: int | None = None

    @property
    def size(self) -> float:
        """Too large for C to be chosen unasked: NumPy solves once for all times, and C once for each."""
        return math.inf

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterator[tuple[int, Value, Value]]:
        (time, *parameters), (own, *other) = call.operands, call.bodies
        for k, value in enumerate(call.operands):
            if not wanted(value):
                continue
            if self.slope is not None:
                raise CodegenError("There is no rule for the second derivative of renewal equations in time.")
            kernel = replace(self, complement=None, slope=k)
            if self.complement is None or (k == 0 and self.accumulated):
                yield 0, value, graph.call(kernel, call.operands, [own])[0]
                continue
            # The equations are not solved at a time that is NaN, so each point pays for one side only.
            large = of("lt", (time if self.accumulated else graph.one) * 0.9, results[0])
            times = of("select", large, math.nan, time), of("select", large, time, math.nan)
            direct = graph.call(kernel, [times[0], *parameters], [own])[0]
            opposite = graph.call(replace(self.complement, slope=k), [times[1], *parameters], other)[0]
            yield 0, value, of("select", large, 0 - opposite, direct)

    def numpy(self, call: Call, out: Writer) -> str:
        out.include("markov_renewal")
        body, (time, *parameters) = call.bodies[0], call.operands
        given = f"{out.function(body)}, {out.vector([*parameters, *body.captured])}, {out.ref(time)}"
        given += f", {self.states}, {self.densities}, {out.table(self.links)}"
        return (
            f"_renewal_equations({given})" if self.slope is None else f"_renewal_slope({self.slope}, {given})"
        )

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        out.include("markov_renewal")
        body = call.bodies[0]
        sizes = f"{self.states}, {self.densities}, {len(self.links) // 2}, {len(body.results)}"
        given = f"{out.function(body)}, {out.vector(body.captured)}, {out.vector(call.operands)}"
        given += f", {len(call.operands)}, {sizes}, {out.table(self.links)}"
        if self.slope is None:
            return [f"{results}[0] = sj_renewal_equations({given});"]
        return [f"{results}[0] = sj_renewal_slope({self.slope}, {given});"]


def _functions(node: MarkovRenewal) -> list[sympy.Expr]:
    masses, delays = ([entry[k] for entry in node.delayed] for k in (3, 2))
    return [
        *(entry[2] for entry in node.densities),
        *node.forcing,
        *node.start,
        *masses,
        *delays,
        *node.marks,
    ]


def _kernel(node: MarkovRenewal) -> RenewalEquations:
    links = tuple(int(k) for entry in (*node.densities, *node.delayed) for k in entry[:2])
    other = None if node.complement is None else _kernel(node.complement)
    return RenewalEquations(len(node.start), len(node.densities), links, other, node.accumulated)


@lowers(MarkovRenewal)
def _lower(scope: Scope, node: MarkovRenewal) -> Value:
    functions = [_functions(own) for own in (node, node.complement) if own is not None]
    free = free_through(sympy.Tuple(*chain(*functions)), scope.formula.dependencies) - {node.variable}
    parameters = sorted(free, key=sympy.default_sort_key)
    inner, variables = scope.bind(node.variable, *parameters)
    bodies = [scope.graph.body(variables, inner.lower_all(exprs)) for exprs in functions]
    return scope.graph.call(_kernel(node), scope.lower_all([node.time, *parameters]), bodies)[0]
