"""Products such as ``x**k exp(-x)/k!``, whose factors overflow long before they do."""

from __future__ import annotations

import sympy

from sojourn_codegen.kernels.functions import log_binomial, of
from sojourn_codegen.program import elementary
from sojourn_codegen.program.graph import Value
from sojourn_codegen.program.lower import Scope, lowers

_GAMMAS = (sympy.gamma, sympy.factorial, sympy.binomial, sympy.lowergamma, sympy.uppergamma)
# While the logarithms of the factors sum to less than this in size, no partial product can overflow.
_SAFE = 650
_LARGE_BITS = 300


@lowers(sympy.Mul)
def _product(scope: Scope, node: sympy.Mul) -> Value | None:
    """Multiply directly where that is safe, and add logarithms elsewhere."""
    if not any(_is_gamma(scope, factor) for factor in node.args):
        return None
    large = [factor for factor in node.args if _is_gamma(scope, factor) or _grows(scope, factor)]
    if len(large) < 2:
        return None
    graph = scope.graph
    plan = elementary.plan(graph, node)
    assert isinstance(plan, elementary.Plan)
    direct = plan.build(*scope.lower_all(plan.parts))
    logarithms, signs = zip(*(_logarithm(scope, factor) for factor in large), strict=True)
    rest = graph.product([*signs, *scope.lower_all([factor for factor in node.args if factor not in large])])
    size = graph.sum(map(abs, logarithms))
    # An infinite size means a zero factor, and the direct product then has the right derivative too.
    plain = of("and", of("eq", size, float("inf")), of("eq", direct, direct))
    risky = of("and", of("le", _SAFE, size), of("not", plain))
    return of("select", risky, rest * of("exp", graph.sum(logarithms)), direct)


def _split(scope: Scope, factor: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    factor = scope.resolve(factor)
    return (scope.resolve(factor.base), factor.exp) if factor.is_Pow else (factor, sympy.S.One)


def _is_gamma(scope: Scope, factor: sympy.Expr) -> bool:
    """Return whether the factor is a gamma function that may be huge, or a number that is."""
    if factor.is_Rational:
        return bool(abs(factor.p.bit_length() - factor.q.bit_length()) > _LARGE_BITS)
    base, _ = _split(scope, factor)
    return isinstance(base, _GAMMAS) and not _is_small(base.args[0])


def _is_small(x: sympy.Expr) -> bool:
    return bool(x.is_number and not x.has(sympy.Integral, sympy.Sum) and abs(x) < 50)


def _grows(scope: Scope, factor: sympy.Expr) -> bool:
    base, exponent = _split(scope, factor)
    gentle = exponent.is_Number and abs(exponent) <= elementary.LARGEST_UNROLLED_POWER
    return isinstance(base, sympy.exp) or not gentle


def _logarithm(scope: Scope, factor: sympy.Expr) -> tuple[Value, Value]:
    """Return the logarithm of the size of a factor, and its sign."""
    base, exponent = _split(scope, factor)
    power, sign = scope.lower(exponent), scope.graph.one
    if isinstance(base, (sympy.exp, *_GAMMAS)):
        first, *others = scope.lower_all(base.args)
        if isinstance(base, sympy.exp):
            logarithm = first
        elif isinstance(base, sympy.binomial):
            logarithm = log_binomial(first, *others)
        else:
            logarithm = of("loggamma", first + 1 if isinstance(base, sympy.factorial) else first)
            if others:
                logarithm += of("log_gamma_tail", first, *others, isinstance(base, sympy.uppergamma))
    else:
        value = scope.lower(base)
        logarithm = of("log", abs(value))
        if not base.is_nonnegative:
            sign = of("select", of("lt", value, 0), of("pow", -1, of("floor", power)), 1)
            sign = of(
                "select",
                of("or", of("le", 0, value), of("eq", power, of("floor", power))),
                sign,
                float("nan"),
            )
    return of("gate", power, logarithm), sign
