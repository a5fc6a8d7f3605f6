"""Reverse-mode differentiation of a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.program.graph import Value, ancestors
from sojourn_codegen.program.kernel import Fallback
from sojourn_codegen.program.operations import OPERATIONS

Adder = Callable[[Value, Sequence[Value]], Value]
"""Gives the derivative in a value from its shares, one for each use of that value."""


def gradient(
    result: Value, inputs: Sequence[Value], fixed: Sequence[Value] = (), add: Adder | None = None
) -> list[Value]:
    """Return the partial derivatives of `result` in `inputs`, at a small multiple of its own cost.

    The inputs may be any values. They and those in `fixed` are taken to be independent of each other, so the
    derivatives of a body are ``gradient(body.results[0], some_captured, fixed=body.captured)``.

    Examples
    --------
    >>> from sojourn_codegen.program.graph import Graph, Rank
    >>> x = Graph().input("x", Rank.PARAMETER)
    >>> gradient(3 * x + 1, [x])[0].constant
    3.0
    """
    graph = result.graph
    add = add or (lambda _, shares: graph.sum(shares))
    leaves = {*inputs, *fixed}
    order = ancestors([result], leaves.__contains__)
    active = set(inputs)
    for value in order:
        if value not in leaves and not active.isdisjoint(value.args):
            active.add(value)

    terms: dict[Value, list[Value]] = defaultdict(list, {result: [graph.one]})
    outputs: dict[Value, dict[int, Value]] = defaultdict(dict)
    # Behind a branch, a zero adjoint must silence the NaN of the side that is not taken.
    branched: set[Value] = set()
    for value in reversed(order):
        if value in leaves or value not in active or not (value in terms or value in outputs):
            continue
        if value.op == "output":
            outputs[value.args[0]][value.data] = graph.sum(terms[value])
            continue
        gated = value in branched or value.op == "call"
        if gated or value.op in ("select", "min", "max", "cap", "gate"):
            branched.update(value.args)
        pieces: Iterator[tuple[Value, Value, Value]]
        if value.op == "call" and (slopes := _forward(value, inputs, fixed)) is not None:
            pieces = ((x, outputs[value][0], slope) for x, slope in zip(inputs, slopes, strict=True))
        elif value.op == "call":
            pieces = _through_call(value, outputs[value], active)
        else:
            pieces = _through_operation(value, add(value, terms[value]), active)
        for arg, adjoint, partial in pieces:
            term = _chain(adjoint, partial, gated)
            if term is not graph.zero:
                terms[arg].append(term)
    return [add(value, terms.get(value, ())) for value in inputs]


def _chain(adjoint: Value, partial: Value, gated: bool) -> Value:
    graph = adjoint.graph
    if partial.op == "select" and {*partial.args[1:]} == {graph.zero, graph.one}:
        return graph.apply("select", partial.args[0], *(adjoint * side for side in partial.args[1:]))
    return graph.apply("gate" if gated else "mul", adjoint, partial)


def _through_operation(
    value: Value, adjoint: Value, active: set[Value]
) -> Iterator[tuple[Value, Value, Value]]:
    rule = OPERATIONS[value.op].partials
    if rule is None:
        return
    for position, (arg, partial) in enumerate(zip(value.args, rule(value, *value.args), strict=True)):
        if arg not in active:
            continue
        if partial is None:
            raise CodegenError(
                f"There is no rule for the derivative of {value.op} in its argument {position + 1}. "
                "Give the parameters in that argument fixed values, or leave out the gradient."
            )
        yield arg, adjoint, partial if isinstance(partial, Value) else value.graph.const(partial)


def _forward(value: Value, inputs: Sequence[Value], fixed: Sequence[Value]) -> Sequence[Value] | None:
    kernel = value.data.kernel
    if not isinstance(kernel, Fallback):
        return None
    independent = all(x.op in ("input", "bound", "copy") for x in (*inputs, *fixed))
    derive = cache(lambda operand: gradient(operand, inputs, fixed))
    return kernel.slopes(value.graph, value.data, derive, independent)


def _through_call(
    value: Value, adjoints: dict[int, Value], active: set[Value]
) -> Iterator[tuple[Value, Value, Value]]:
    call = value.data
    results = value.graph.call(call.kernel, call.operands, call.bodies, call.count)
    for k, arg, partial in call.kernel.pullback(value.graph, call, results, active.__contains__):
        if k in adjoints:
            yield arg, adjoints[k], partial
