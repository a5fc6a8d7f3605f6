"""The special functions: a few primitive operations, and the rest in terms of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy

from sojourn_codegen import special
from sojourn_codegen.program.graph import EXACT, Value
from sojourn_codegen.program.lower import Scope, lowers
from sojourn_codegen.program.operations import OPERATIONS, Operation, Partials

_TWO_OVER_ROOT_PI = 2 / EXACT.sqrt(EXACT.pi)
# The central difference of order eight.
_STENCIL = (4 / 5, -1 / 5, 4 / 105, -1 / 280)


def of(op: str, *args: Value | float) -> Value:
    """Return an operation on values and numbers."""
    return next(arg.graph for arg in args if isinstance(arg, Value)).apply(op, *args)


def _slope_in_order(logarithm: Callable[[Value], Value], a: Value, step: Value) -> Value:
    """Return the derivative of a logarithm in the order of a gamma function, to about 12 digits."""
    terms = (c * (logarithm(a + k * step) - logarithm(a - k * step)) for k, c in enumerate(_STENCIL, 1))
    return a.graph.sum(terms) / step


def _step(a: Value) -> Value:
    return a / (64 * of("sqrt", 1 + a))


def _log_density(a: Value, x: Value) -> Value:
    x = of("min", x, 1e300)
    return of("gate", a - 1, of("log", x)) - x - of("loggamma", a)


def _smaller_tail(a: Value, x: Value) -> tuple[Value, Value, Value]:
    """Return 1 if that is Q and 0 if it is P, its logarithm, and the derivative of the logarithm in a."""
    upper = of("select", of("le", a, x), 1, 0)

    def logarithm(order: Value) -> Value:
        return of("log_gamma_tail", order, x, upper)

    return upper, logarithm(a), _slope_in_order(logarithm, a, _step(a))


def _lower_partials(y: Value, a: Value, x: Value) -> list[Value]:
    upper, logarithm, slope = _smaller_tail(a, x)
    return [(1 - 2 * upper) * of("gate", of("exp", logarithm), slope), of("exp", _log_density(a, x))]


def _tail_partials(y: Value, a: Value, x: Value, upper: Value) -> list[Value | float]:
    side, logarithm, slope = _smaller_tail(a, x)
    change = of("select", of("eq", side, upper), slope, -of("gate", of("exp", logarithm - y), slope))
    return [change, (1 - 2 * upper) * of("exp", _log_density(a, x) - y), 0]


def _scaled_lower_partials(y: Value, a: Value, x: Value) -> list[Value]:
    change = _slope_in_order(lambda order: of("log", of("lowergammax", order, x) / y), a, _step(a))
    return [of("gate", y, change), y - of("lowergammax", a + 1, x)]


def _scaled_upper_partials(y: Value, a: Value, x: Value) -> list[Value]:
    step = of("sqrt", 1 + abs(a)) / (64 + 8 * abs(of("log", of("max", x, 1e-30))))
    change = _slope_in_order(lambda order: of("log", of("uppergammax", order, x) / y), a, step)
    return [
        y * change,
        of("select", of("lt", 1, x), (a - 1) * of("uppergammax", a - 1, x), y - of("pow", x, a - 1)),
    ]


def _define(
    name: str, count: int, partials: Partials, numpy: str, c: str, source: str, exact: Any = None
) -> None:
    """Add an operation. A function that libm lacks is in the C file `source`."""
    args = ", ".join(f"{{{k}}}" for k in range(count))
    OPERATIONS[name] = Operation(
        f"{numpy}({args})",
        f"{c}({args})",
        partials,
        exact,
        numpy_source="incomplete_gamma" if source == "incomplete_gamma" else "special",
        c_source=source,
    )


def _bell(x: Value) -> Value:
    return of("exp", -(x * x)) * _TWO_OVER_ROOT_PI


_define("erf", 1, lambda y, x: [_bell(x)], "_special.erf", "erf", "", lambda m, x: m.erf(x))
_define("erfc", 1, lambda y, x: [-_bell(x)], "_special.erfc", "erfc", "", lambda m, x: m.erfc(x))
_define(
    "erfcx", 1, lambda y, x: [2 * x * y - _TWO_OVER_ROOT_PI], "_special.erfcx", "sj_erfcx", "error_function"
)
_define("dawson", 1, lambda y, x: [1 - 2 * x * y], "_special.dawsn", "sj_dawson", "error_function")
_define(
    "gamma", 1, lambda y, x: [y * of("digamma", x)], "_special.gamma", "tgamma", "", lambda m, x: m.gamma(x)
)
_define(
    "loggamma",
    1,
    lambda y, x: [of("digamma", x)],
    "_loggamma",
    "sj_loggamma",
    "gamma",
    lambda m, x: m.loggamma(x),
)
_define(
    "digamma",
    1,
    lambda y, x: [_slope_in_order(lambda z: of("digamma", z), x, x / 128)],
    "_special.digamma",
    "sj_digamma",
    "gamma",
)
_define("lambertw", 2, lambda y, x, k: [of("exp", -y) / (1 + y), 0], "_lambertw", "sj_lambertw", "lambert")
for _name, _count, _partials in (
    ("gamma_p", 2, _lower_partials),
    ("gamma_q", 2, lambda *args: [-slope for slope in _lower_partials(*args)]),
    # The logarithm of Q if the third argument is 1, and of P if it is 0.
    ("log_gamma_tail", 3, _tail_partials),
    ("lowergammax", 2, _scaled_lower_partials),
    ("uppergammax", 2, _scaled_upper_partials),
):
    _define(_name, _count, _partials, f"_{_name}", f"sj_{_name}", "incomplete_gamma")


def _exprel(x: Value) -> Value:
    # The series is for the derivative, which the quotient loses near zero.
    series = x.graph.one
    for k in range(8, 1, -1):
        series = 1 + x * series / k
    return of("select", of("lt", abs(x), 0.02), series, of("expm1", x) / of("min", x, 1000))


def _log_erfc(x: Value) -> Value:
    return of("select", of("lt", x, 0.5), of("log1p", -of("erf", x)), of("log", of("erfcx", x)) - x * x)


def _uppergamma(a: Value, x: Value) -> Value:
    positive = of("gamma", a) * of("gamma_q", a, x)
    return of("select", of("lt", 0, a), positive, of("gate", of("exp", -x), of("uppergammax", a, x)))


def log_binomial(n: Value, k: Value) -> Value:
    """Return the logarithm of a binomial coefficient, which is minus infinity for a whole k beyond 0..n."""
    return of("loggamma", n + 1) - of("loggamma", k + 1) - of("loggamma", n - k + 1)


def _binomial(n: Value, k: Value) -> Value:
    if k.constant is not None and k.constant in range(17):
        count = int(k.constant)
        return n.graph.product(n - j for j in range(count)) / math.factorial(count)
    return of("exp", log_binomial(n, k))


def _same(op: str) -> Callable[..., Value]:
    return lambda *args: of(op, *args)


_FORMS: dict[type, Callable[..., Value]] = {
    **{getattr(sympy, name): _same(name) for name in ("erf", "erfc", "gamma", "loggamma", "digamma")},
    **{
        getattr(special, name): _same(name)
        for name in "expm1 log1p erfc erfcx dawson gamma_p gamma_q lowergammax uppergammax".split()  # noqa: SIM905
    },
    special.exprel: _exprel,
    special.log_erfc: _log_erfc,
    special.log_gamma_q: lambda a, x: of("log_gamma_tail", a, x, 1),
    sympy.erfi: lambda x: of("exp", x * x) * of("dawson", x) * _TWO_OVER_ROOT_PI,
    sympy.factorial: lambda n: of("gamma", n + 1),
    sympy.binomial: _binomial,
    sympy.beta: lambda a, b: of("exp", of("loggamma", a) + of("loggamma", b) - of("loggamma", a + b)),
    sympy.lowergamma: lambda a, x: of("gamma", a) * of("gamma_p", a, x),
    sympy.uppergamma: _uppergamma,
    sympy.expint: lambda n, x: of("pow", x, n - 1) * _uppergamma(1 - n, x),
    sympy.LambertW: lambda x, branch=0: of("lambertw", x, branch),
}


def _is_known(node: sympy.Expr) -> bool:
    """Return whether the node is a number, which is better had from SymPy to all its digits.

    An integral or a series is not: SymPy's quadrature knows no kinks.
    """
    open_ended = node.has(sympy.oo, -sympy.oo, sympy.Integral, sympy.Sum)
    return bool(node.is_number and not open_ended and not node.free_symbols)


@lowers(*_FORMS)
def _function(scope: Scope, node: sympy.Expr) -> Value | None:
    return None if _is_known(node) else _FORMS[type(node)](*scope.lower_all(node.args))


@lowers(sympy.polygamma)
def _polygamma(scope: Scope, node: sympy.Expr) -> Value | None:
    return of("digamma", scope.lower(node.args[1])) if node.args[0] == 0 and not _is_known(node) else None


@lowers(sympy.Ei)
def _exponential_integral(scope: Scope, node: sympy.Expr) -> Value | None:
    negative = node.args[0].is_nonpositive and not _is_known(node)
    return -_uppergamma(scope.graph.zero, -scope.lower(node.args[0])) if negative else None


@lowers(sympy.hyper)
def _confluent(scope: Scope, node: sympy.hyper) -> Value | None:
    """Lower the two kinds of 1F1 that are incomplete gamma functions."""
    parameters: Sequence[sympy.Expr] = (*node.ap, *node.bq)
    if (len(node.ap), len(node.bq)) != (1, 1) or not (
        parameters[0] == 1 or parameters[1] - parameters[0] == 1
    ):
        return None
    order, x = scope.lower(parameters[1] - 1), scope.lower(node.argument)
    if parameters[0] == 1:
        return order * of("lowergammax", order, x)
    falling = of("gamma_p", order, -x) * of("exp", of("loggamma", order + 1) - order * of("log", -x))
    return of("select", of("lt", x, -500), falling, order * of("exp", x) * of("lowergammax", order, -x))
