"""How numbers, arithmetic, conditions and elementary functions become operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.program.graph import EXACT, Graph, Rank, Value

# Beyond this, repeated squaring loses more digits than pow.
LARGEST_UNROLLED_POWER = 16
_MOST_MIXED = 4
_LARGEST_WHOLE = 2**53

# SymPy classes that are one operation on their own arguments.
FUNCTIONS: dict[type, str] = {
    **{
        getattr(sympy, name): name
        for name in (
            *("exp", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sign", "floor"),
            *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
        )
    },
    sympy.Abs: "abs",
    sympy.ceiling: "ceil",
    sympy.Lt: "lt",
    sympy.Le: "le",
    sympy.Eq: "eq",
    sympy.Ne: "ne",
    sympy.Not: "not",
}
_ASSOCIATIVE = {sympy.Min: "min", sympy.Max: "max", sympy.And: "and", sympy.Or: "or"}
_TIED = (sympy.floor, sympy.ceiling, sympy.Lt, sympy.Le, sympy.Eq, sympy.Ne)
_REWRITES: dict[type, Callable[..., sympy.Basic]] = {
    sympy.Gt: lambda a, b: sympy.Lt(b, a, evaluate=False),
    sympy.Ge: lambda a, b: sympy.Le(b, a, evaluate=False),
    sympy.ITE: lambda c, a, b: (c & a) | (~c & b),
    sympy.Heaviside: lambda x, middle=sympy.S.Half: sympy.Piecewise((0, x < 0), (1, x > 0), (middle, True)),
    sympy.KroneckerDelta: lambda a, b: sympy.Piecewise((1, sympy.Eq(a, b)), (0, True)),
    sympy.Mod: lambda a, b: a - b * sympy.floor(a / b),
    sympy.frac: lambda x: x - sympy.floor(x),
    sympy.cot: lambda x: sympy.cos(x) / sympy.sin(x),
    sympy.sec: lambda x: 1 / sympy.cos(x),
    sympy.csc: lambda x: 1 / sympy.sin(x),
    sympy.coth: lambda x: 1 / sympy.tanh(x),
    # Every value in a program is real.
    sympy.re: lambda x: x,
    sympy.im: lambda x: sympy.S.Zero,
    sympy.conjugate: lambda x: x,
    sympy.UnevaluatedExpr: lambda x: x,
}


class Plan(NamedTuple):
    """The parts of an expression to lower first, and what makes its value from theirs."""

    parts: Sequence[sympy.Basic]
    build: Callable[..., Value]


class _Decisive(sympy.Basic):
    """An expression that is rounded or compared, so that its last bit counts."""


def plan(graph: Graph, node: sympy.Basic) -> Value | Plan:
    """Return the value of an expression that is not a symbol, or how to get it."""
    kind = type(node)
    if kind is sympy.Add:
        return _whole_first(graph, node.args) or Plan(node.args, lambda *terms: _sum(graph, terms))
    if kind is sympy.Mul:
        return _product(graph, node.args)
    if kind is sympy.Pow:
        return _power(graph, *node.args)
    if kind is _Decisive:
        return _divided_last(graph, node.args[0])
    if kind in FUNCTIONS:
        parts = [_Decisive(x) for x in node.args] if _may_tie(node) else node.args
        return Plan(parts, lambda *args: graph.apply(FUNCTIONS[kind], *args))
    if kind in _ASSOCIATIVE:
        return Plan(node.args, lambda *args: graph.reduce(_ASSOCIATIVE[kind], args, graph.zero))
    if kind in _REWRITES:
        return Plan([_REWRITES[kind](*node.args)], lambda value: value)
    if kind is sympy.log:
        return _logarithm(graph, node.args[0])
    if kind is sympy.Piecewise:
        return Plan([part for pair in node.args for part in pair.args], lambda *parts: _cases(graph, parts))
    return _number(graph, node)


def _may_tie(node: sympy.Basic) -> bool:
    """Return whether a node rounds to a whole number, or compares formulas of whole numbers."""
    return isinstance(node, _TIED) and (len(node.args) == 1 or all(x.is_integer for x in node.free_symbols))


def _divided_last(graph: Graph, expr: sympy.Basic) -> Plan:
    """Return a fraction as one division, which is exact if the result is whole.

    In doubles ``0.55*100`` is above 55 and ``49*(1/49)`` is below 1, but ``11*100/20`` and ``49/49`` are not.
    """
    if isinstance(expr, sympy.Min | sympy.Max):
        op = _ASSOCIATIVE[type(expr)]
        return Plan([_Decisive(x) for x in expr.args], lambda *args: graph.reduce(op, args, graph.zero))
    if expr.is_Add or expr.is_Mul:
        above, below = fraction = sympy.Tuple(*expr.as_numer_denom())
        is_exact = below.is_Integer and below.p.bit_count() == 1
        fits = all(abs(x.p) <= _LARGEST_WHOLE for x in fraction.atoms(sympy.Rational))
        if fits and not is_exact and below.is_integer and below.is_polynomial():
            return Plan([above, below], lambda x, y: x / y)
    return Plan([expr], lambda value: value)


def _number(graph: Graph, node: sympy.Basic) -> Value:
    if node is sympy.true or node is sympy.false:
        return graph.const(int(bool(node)))
    if node.is_Rational:
        return graph.const(EXACT.mpf(node.p) / node.q)
    if node is sympy.nan or node is sympy.zoo:
        return graph.const(EXACT.nan)
    if getattr(node, "is_number", False):
        number = node.replace(sympy.UnevaluatedExpr, lambda x: x).evalf(120)
        if number.is_Number:
            return graph.const(number._to_mpmath(EXACT.prec))
        if number.has(sympy.I):
            raise CodegenError(f"The formula holds the complex number {node}, and generated code is real.")
    raise CodegenError(f"Code cannot be generated for {type(node).__name__}. Write the formula without it.")


def _whole_first(graph: Graph, terms: Sequence[sympy.Expr]) -> Plan | None:
    """Return a sum in which multiples of whole numbers cancel exactly, before anything is rounded.

    At j = n, ``(a + n) - j`` has lost the digits of a small a, and ``0.7*(n - 1) + 0.7 - 0.7*j`` is not zero.
    """
    # A constant stays with the exponential that cancels it.
    paired = {-c for c, core in (term.as_coeff_Mul() for term in terms) if isinstance(core, sympy.exp)}
    whole = [term for term in terms if _is_ratio(term) and term not in paired]
    if len({term.as_coeff_Mul()[0].is_negative for term in whole}) < 2:
        return None
    rest = [term for term in terms if term not in whole]
    above, below = fraction = sympy.Tuple(*sympy.Add(*whole).as_numer_denom())
    is_exact = below.is_Integer and below.p.bit_count() == 1
    if (is_exact and not rest) or any(abs(x.p) > _LARGEST_WHOLE for x in fraction.atoms(sympy.Rational)):
        return None
    return Plan([above, below, *rest], lambda x, y, *others: _sum(graph, [x / y, *others]))


def _is_ratio(term: sympy.Expr) -> bool:
    """Return whether a term is a product of whole numbers and fractions, such as ``0.7*j/n``."""
    return all(
        x.is_Rational or x.is_integer or (x.is_Pow and x.exp == -1 and x.base.is_Symbol and x.base.is_integer)
        for x in sympy.Mul.make_args(term)
    )


def _sum(graph: Graph, terms: Sequence[Value]) -> Value:
    """Add the terms, turning ``c - c exp(x)`` into ``-c expm1(x)``, which keeps its digits near zero."""
    rest = list(terms)
    if len(terms) == 2 and terms[0].constant == -1 and terms[1].op == "input":
        # A rate often has the factor 1 - q, whose sign is then known.
        return -(1 - terms[1])
    constant = next((term for term in terms if term.op == "const"), None)
    for term in terms if constant else ():
        factor, core = split_constant(term)
        if core.op == "exp" and -factor is constant:
            rest.remove(constant)
            rest[rest.index(term)] = factor * graph.apply("expm1", core.args[0])
            break
    if len(rest) > _MOST_MIXED and all(term.rank <= Rank.PARAMETER for term in rest):
        # One subtraction shows what cancels, and its guard is one addition.
        signed = [_unsigned(term) for term in rest]
        gains, losses = ([x for x, is_negative in signed if is_negative == side] for side in (False, True))
        if len(gains) > 1 and len(losses) > 1:
            return graph.sum(gains) - graph.sum(losses)
    return graph.sum(rest)


def _unsigned(value: Value, levels: int = 8) -> tuple[Value, bool]:
    """Return a product without the minus signs of its factors, and whether their number was odd."""
    if value.op == "neg" or (value.constant or 0) < 0:
        inner, is_negative = _unsigned(-value, levels)
        return inner, not is_negative
    if value.op == "mul" and levels and value not in value.graph.labels:
        (a, first), (b, second) = (_unsigned(arg, levels - 1) for arg in value.args)
        return a * b, first != second
    return value, False


def split_constant(value: Value) -> tuple[Value, Value]:
    """Return a constant and another value whose product is `value`."""
    if value.op == "neg":
        factor, core = split_constant(value.args[0])
        return -factor, core
    if value.op == "mul" and value.args[0].op == "const":
        return value.args[0], value.args[1]
    return value.graph.one, value


def _product(graph: Graph, factors: Sequence[sympy.Expr]) -> Plan:
    above, below = [], []
    for factor in factors:
        if factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
            below.append(
                factor.base if factor.exp == -1 else sympy.Pow(factor.base, -factor.exp, evaluate=False)
            )
        else:
            above.append(factor)
    return Plan([*above, *below], lambda *values: quotient(graph, values[: len(above)], values[len(above) :]))


def quotient(graph: Graph, above: Sequence[Value], below: Sequence[Value]) -> Value:
    """Return a ratio of products, dividing as early as possible so that the division can be hoisted."""
    signs = [value for value in above if value.op == "neg" and value.rank == Rank.PARAMETER]
    if signs and len(above) > 1:
        # The signs of the factors become one, so that the same product is always the same value.
        number = graph.product([graph.const((-1) ** len(signs)), *(x for x in above if x.op == "const")])
        factors = [-value if value in signs else value for value in above if value.op != "const"]
        above = [*[number] * (number is not graph.one), *factors]
    if not below:
        if len(above) > 1 and above[0].constant == -1 and above[1].rank == max(x.rank for x in above):
            return -graph.product(above[1:])
        return graph.product(above)
    divisor = graph.product(below)
    rank = max(divisor.rank, min((value.rank for value in above if value.rank), default=0))
    early = graph.product(value for value in above if value.rank <= rank)
    return graph.product([early / divisor, *(value for value in above if value.rank > rank)])


def _power(graph: Graph, base: sympy.Expr, exponent: sympy.Expr) -> Plan:
    if exponent.is_Rational and exponent.q <= 2 and abs(exponent.p) <= LARGEST_UNROLLED_POWER:
        if exponent.q == 1:
            return Plan([base], lambda x: graph.power(x, exponent.p))
        return Plan([base], lambda x: graph.power(graph.apply("sqrt", x), exponent.p))
    return Plan([base, exponent], lambda x, p: graph.apply("pow", x, p))


def _logarithm(graph: Graph, argument: sympy.Expr) -> Plan:
    if argument.is_Add and argument.args[0] == 1:
        return Plan([argument - 1], lambda x: graph.apply("log1p", x))
    return Plan([argument], lambda x: graph.apply("log", x))


def _cases(graph: Graph, parts: Sequence[Value]) -> Value:
    result = graph.const(EXACT.nan)
    for value, condition in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
        result = graph.apply("select", condition, value, result)
    return result
