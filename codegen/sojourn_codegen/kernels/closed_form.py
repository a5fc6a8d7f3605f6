"""The closed form of a transient as operations, with the test of where it can be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import sympy

from sojourn_codegen.formula import Formula, free_through
from sojourn_codegen.kernels.unguarded import unguarded
from sojourn_codegen.nodes import ExpAction, RootsSum, Span
from sojourn_codegen.program.graph import EXACT, Rank, Threshold, Value, ancestors
from sojourn_codegen.program.lower import Scope
from sojourn_codegen.program.rounding import Rounding, shares
from sojourn_codegen.program.sample import UFUNCS, in_floats

CANCELLATION = 800.0
"""How much the terms of a closed form may exceed their sum. Each carries a few roundings of 1.1e-16."""

NEGLIGIBLE = Threshold("NEGLIGIBLE", 1e-299, "Terms smaller than this pass the guard: their sum underflows.")
MOST_CANCELLATION = Threshold(
    "MOST_CANCELLATION",
    CANCELLATION,
    "The size of a value is what it would be if none of its terms cancelled. Its rounding error is a few "
    "times 1e-16 of that size. So a closed form has 12 right digits while its size is below this many times "
    "its value. The loss of a factor is its size over its value, and in a product the losses add up.",
)
_ANCHORED = "A formula that starts from zero is written with expm1(x) = exp(x) - 1, and its constants cancel."
_SLOPE = "The same limit for the closed form of a derivative, which is kept with 9 right digits."
_LEAST_FOLDED = 1e-250
_NEVER_MET = 1e-80
"""A rate or a time so small that no test for it is worth its cost at every point."""
_SCANNED = np.concatenate([[0.0], 2.0 ** np.arange(-1000, -120, 8), 2.0 ** np.arange(-120, 200, 1 / 32)])
_SCANNED = np.concatenate([_SCANNED, 2.0 ** np.arange(200, 1024), [np.inf]])


def closed_form(scope: Scope, node: ExpAction, rates: Sequence[Value]) -> tuple[Value, Value]:
    """Return an estimate of the node, and whether it is accurate to twelve digits."""
    graph = scope.graph
    time = scope.lower(node.time)
    if node.closed is None or (time.constant != math.inf and _has_moving_roots(scope, node.closed)):
        return graph.zero, graph.zero
    if time.constant == math.inf:
        if (alone := unguarded(scope, node, rates, [scope.lower(node.closed)])) is not None:
            return alone, graph.one
        # A rate of zero can change where the chain ends, and a limit for positive rates does not show it.
        # A result of zero may come of a divisor that overflowed.
        value, rounding = scope.lower(node.closed), Rounding([*rates, *shares(rates)])
        # Only the weights could cancel then, which they do by any method.
        lenient = Rounding([*rates, *shares(rates), *scope.lower_all(node.weights)])
        rounding = lenient if lenient.magnitude(value) is None and not graph.differentiated else rounding
        least = _least(value, Rank.PARAMETER)
        if lists := _by_terms(value, rounding, rates, max(least, NEGLIGIBLE.number)):
            return lists
        tests = [
            guard(value, rounding, CANCELLATION),
            *(graph.apply("lt", least, x) for x in _factors(rates)),
        ]
        if value.op != "const":
            tests.append(graph.apply("ne", value, 0))
        return value, graph.reduce("and", tests, graph.one)
    forms = [scope.lower(node.closed)]
    if forms[0].op == "const":
        return forms[0], graph.const(int(_LEAST_FOLDED < abs(forms[0].data) < math.inf))
    if (anchored := _anchored(scope, node, time)) is not None:
        forms.append(anchored)
        graph.notes.setdefault(anchored, _ANCHORED)
    if time.op != "const" and all(_is_function_of(form, time) for form in forms):
        value, trusted = _scanned(forms, time)
        return value, _unless_underflow(value, trusted, time, rates)
    if (alone := unguarded(scope, node, rates, forms)) is not None:
        return alone, graph.one
    # Without a constant term the function decays, and only the plain form follows it down.
    lasting = node.span is not Span.POINT or any(
        node.time not in free_through(term, scope.formula.dependencies)
        for term in sympy.Add.make_args(node.closed)
    )
    value = forms[-1] if lasting else forms[0]
    rounding, least = Rounding([*rates, *shares(rates)], time), _least(value, Rank.PARAMETER)
    timely = _least(value, Rank.POSITIONAL) <= _NEVER_MET
    if timely and (lists := _by_terms(value, rounding, rates, least if least > _NEVER_MET else 0)):
        return lists
    positive = all(rounding.sign(x) > 0 for x in scope.lower_all([*node.start, *node.weights]))
    return value, _unless_underflow(value, guard(value, rounding, CANCELLATION, positive), time, rates)


def _by_terms(
    value: Value, rounding: Rounding, rates: Sequence[Value], least: float
) -> tuple[Value, Value] | None:
    """Return a closed form and its guard as lists, where the target takes those. `least` bounds the rates."""
    graph = value.graph
    if not graph.by_terms or graph.differentiated or not value.args or not rates:
        return None
    if least and set(_factors(rates)) != set(rates):
        return None
    terms = _terms(value)
    losses = [loss for term in terms if (loss := rounding.loss(term)) is not None]
    if len(losses) < len(terms):
        return None
    graph.measures |= rounding.measures()
    return graph.verbatim("terms", terms), graph.verbatim("losses", losses, least)


def _terms(total: Value) -> list[Value]:
    """Return the terms of a sum, each with its sign."""
    waiting, terms = [total], []
    while waiting:
        value = waiting.pop()
        if value.op in ("add", "sub") and (value is total or value not in value.graph.labels):
            first, last = value.args
            waiting += [last if value.op == "add" else _negated(last), first]
        else:
            terms.append(value)
    return sorted(terms, key=lambda term: term.rank)


def _negated(value: Value) -> Value:
    """Return minus a value, with the sign on the first factor, which is the one that changes least."""
    if value.op in ("mul", "div"):
        return value.graph.verbatim(value.op, [_negated(value.args[0]), value.args[1]])
    return -value


def guard(value: Value, rounding: Rounding, limit: float, positive: bool = False) -> Value:
    """Return whether `value` is finite and has lost less than a factor of `limit` to cancellation.

    With `positive`, the true value is known not to be negative.
    """
    graph = value.graph
    if value.op == "const":
        return graph.one if not math.isnan(value.data) else graph.zero
    size = rounding.magnitude(value)
    if size is None:
        return graph.apply("lt", rounding.absolute(value), math.inf)
    graph.measures |= rounding.measures()
    most = MOST_CANCELLATION if limit == CANCELLATION else Threshold("MOST_IN_SLOPE", limit, _SLOPE)
    allowed = graph.verbatim("mul", [graph.threshold(most), value if positive else rounding.absolute(value)])
    return graph.apply("lt", size, graph.verbatim("add", [allowed, graph.threshold(NEGLIGIBLE)]))


def _unless_underflow(value: Value, trusted: Value, time: Value, rates: Sequence[Value]) -> Value:
    """Return `trusted`, but false where a high power of the time or of the rates would lose digits."""
    graph = value.graph
    for rank, bases in ((Rank.POSITIONAL, [time]), (Rank.PARAMETER, _factors(rates))):
        if (least := _least(value, rank)) > _NEVER_MET:
            trusted = graph.reduce("and", [trusted, *(graph.apply("lt", least, x) for x in bases)], graph.one)
    return trusted


def _least(result: Value, rank: Rank) -> float:
    """Return how small the inputs of one rank may all be, before a product of them nears underflow.

    Such a product keeps only a few digits, and a later factor or divisor can lift it back into range.
    """
    # Each value is about 10**size * input**degree.
    orders: dict[Value, tuple[float, float]] = {}
    for value in ancestors([result]):
        if value.op == "const" and value.data and EXACT.isfinite(value.data):
            orders[value] = 0, EXACT.mag(value.data) * math.log10(2)
        elif value.op == "input" and value.rank == rank:
            orders[value] = 1, 0
        elif value.args and all(arg in orders for arg in value.args):
            (degree, size), other = orders[value.args[0]], orders[value.args[-1]]
            if value.op in ("add", "sub", "neg", "abs", "copy"):
                orders[value] = min((degree, size), other, key=lambda order: (order[0], -order[1]))
            elif value.op in ("mul", "div"):
                sign = 1 if value.op == "mul" else -1
                orders[value] = degree + sign * other[0], size + sign * other[1]
            elif value.op == "sqrt" or (value.op == "pow" and value.args[1].op == "const"):
                power = 0.5 if value.op == "sqrt" else float(value.args[1].data)
                orders[value] = degree * power, size * power
    exponents = [(-300 - size) / degree for degree, size in orders.values() if degree > 1]
    return _rounded(10 ** min(max(exponents), 300)) if exponents else 0.0


def _has_moving_roots(scope: Scope, expr: sympy.Expr) -> bool:
    formula = Formula(expr, scope.formula.where).pruned()
    nodes = [node for part in (expr, *(value for _, value in formula.where)) for node in part.atoms(RootsSum)]
    return any(free_through(node.args[2], scope.formula.dependencies) for node in nodes)


def _factors(rates: Sequence[Value]) -> list[Value]:
    """Return the rates that vary, without their constant factors."""
    cores = (
        rate.args[1] if rate.op == "mul" and (rate.args[0].constant or 0) > 0 else rate for rate in rates
    )
    return list(dict.fromkeys(core for core in cores if core.op != "const"))


def _anchored(scope: Scope, node: ExpAction, time: Value) -> Value | None:
    """Return the form that is built on expm1, for a function that starts from zero."""
    known = scope.formula.dependencies
    if not node.time.is_Symbol or time.op == "const" or node.time in known:
        return None
    if any(node.time in free_through(part, known) for part in node.args[:3]):
        return None
    if node.span is Span.MEAN:
        area = sympy.Add(*(term * node.time for term in sympy.Add.make_args(node.closed)))
        change = _change(scope.lower(area), time)
        return change and change / time
    if node.span is Span.POINT and any(
        p != 0 and w != 0 for p, w in zip(node.start, node.weights, strict=True)
    ):
        return None
    return _change(scope.lower(node.closed), time)


def _change(result: Value, time: Value) -> Value | None:
    """Return ``result(time) - result(0)`` without that subtraction, if it is an exponential polynomial."""
    graph = result.graph
    zero = graph.zero
    parts: dict[Value, tuple[Value, Value]] = {time: (zero, time)}
    values = ancestors([result], lambda value: value is time)
    # Under an integral, t + 1 is made from the parts of the time and not from it, but is no constant.
    if any(x is not time and not x.args and x.op != "const" for x in {*values} & {*ancestors([time])}):
        return None
    for value in values:
        if value is time or not any(arg in parts for arg in value.args):
            continue
        (a, da), (b, db) = (parts.get(arg, (arg, zero)) for arg in (value.args[0], value.args[-1]))
        if value.op in ("add", "sub"):
            parts[value] = graph.apply(value.op, a, b), graph.apply(value.op, da, db)
        elif value.op == "neg":
            parts[value] = -a, -da
        elif value.op == "mul":
            parts[value] = a * b, da * value.args[1] + a * db
        elif value.op == "div" and db is zero:
            parts[value] = a / b, da / b
        elif value.op in ("sin", "expm1", "pow") and a is zero:
            parts[value] = zero, value
        elif value.op == "exp" and a is zero:
            parts[value] = graph.one, graph.apply("expm1", da)
        elif value.op == "cos" and a is zero:
            parts[value] = graph.one, -2 * graph.power(graph.apply("sin", 0.5 * da), 2)
        else:
            return None
    return parts[result][1] if result in parts else None


def _is_function_of(form: Value, time: Value) -> bool:
    values = ancestors([form], lambda value: value is time)
    return all(value is time or value.op == "const" or value.op in UFUNCS for value in values)


def _scanned(forms: Sequence[Value], time: Value) -> tuple[Value, Value]:
    """Find now, for fixed rates, the longest stretch of time on which one of the forms is accurate."""
    graph = time.graph
    stretches = []
    for form in forms:
        rounding = Rounding([time])
        size = rounding.magnitude(form) or abs(form)
        excess = _sampled(size - CANCELLATION * abs(form), time, np.minimum(_SCANNED, 1e250))
        good = (excess <= NEGLIGIBLE.number) & np.isfinite(_sampled(form, time, _SCANNED))
        edges = np.flatnonzero(np.diff(np.concatenate([[0], good, [0]]).astype(int))).reshape(-1, 2)
        stretches += [(int(high - low), form, low, high - 1) for low, high in edges]
    if not stretches:
        return graph.zero, graph.zero
    _, form, low, high = max(stretches, key=lambda stretch: stretch[0])
    # The time may be any expression, and before zero the function has no meaning.
    checked = time.op == "input" and time.data.is_nonnegative
    tests = [graph.apply("le", _rounded(1.05 * _SCANNED[low]), time)] if low or not checked else []
    if high < len(_SCANNED) - 1:
        tests.append(graph.apply("le", time, _rounded(0.95 * _SCANNED[high])))
    return form, graph.reduce("and", tests, graph.one)


def _rounded(number: float) -> float:
    return float(f"{number:.1e}")


def _sampled(result: Value, time: Value, times: np.ndarray) -> np.ndarray:
    return np.broadcast_to(in_floats([result], {time: times})[0], _SCANNED.shape)
