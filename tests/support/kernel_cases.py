"""Formulas that need a numeric kernel, with the values of x at which each is tried.

Every target is compared with the precise evaluator on these. The parameters are a = 0.6 and b = 2.5.
"""

import functools

import sympy
from sympy import Integral, Piecewise, Rational, Sum, exp, factorial, floor, gamma, log, oo, sqrt

from sojourn_codegen import special
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import OdeAction, PowerAction, Span
from sojourn_codegen.precise import evaluate
from sojourn_codegen.routine import Argument, Routine
from sojourn_codegen.scan import Scan

a, b = sympy.symbols("a b", nonnegative=True)
x, u, v, k = sympy.symbols("x u v k", real=True)
PARAMETERS = {a: 0.6, b: 2.5}
INF = float("inf")
WIDE = (1e-12, 1e-3, 0.7, 3.0, 40.0, 650.0)
UNITS = (1e-20, 1.0, 8760.0, 1e25)
TINY = Rational(1, 10**9)


def weibull(age, shape, scale=1):
    return shape / scale * (age / scale) ** (shape - 1) * exp(-((age / scale) ** shape))


def ageing(rates, weights, span=Span.POINT, start=None):
    start = start or [1] + [0] * (len(weights) - 1)
    return OdeAction.of(rates, start, weights, x, span, u)


def cycles(weights, summed=False):
    """A proof test that finds a fault with probability a, and a fault that is a billion times rarer."""
    rows = [(0, 0, 1 - b * TINY), (0, 1, b * TINY), (1, 0, a), (1, 1, 1 - a - TINY), (1, 2, TINY), (2, 2, 1)]
    return PowerAction.of(rows, [1, 0, 0], weights, x, summed)


FUNCTIONS = {
    "error_functions": (sympy.erf(a * x) + special.erfc(-x), (-3.0, 0.1, 5.0)),
    "erfc_tail": (sympy.erfc(a * x), (-3.0, 1e-9, 5.0, 40.0)),
    "erfi": (sympy.erfi(a * x), (-3.0, 1e-9, 10.0, 11.0, 30.0)),
    "erfcx": (special.erfcx(a * x), (-30.0, 1e-9, 2.0, 19.0, 21.0, 100.0)),
    "log_erfc": (special.log_erfc(a * x), (-3.0, 1e-9, 2.0, 1e5)),
    "dawson": (special.dawson(a * x), (-3.0, 1e-9, 10.0, 11.0, 100.0)),
    "exprel": (special.exprel(a * x), (-1e8, -0.04, 1e-9, 0.03, 30.0)),
    "gammas": (gamma(a * x) + sympy.loggamma(b + x**2), (-2.2, 1e-3, 4.0, 100.0)),
    "binomial": (sympy.binomial(40 * b, x) + sympy.binomial(b * x, 3), (0.0, 2.0, 50.0)),
    "lambert": (sympy.LambertW(a * x), (-0.613, -0.3, 1e-20, 2.0, 1e200)),
    "lambert_lower": (sympy.LambertW(a * x, -1), (-0.613, -0.5, -0.3, -1e-200)),
    "gamma_p": (special.gamma_p(a, b * x), WIDE[:5]),
    "gamma_q": (special.gamma_q(b, a * x), WIDE),
    "gamma_q_small_order": (special.gamma_q(a / 10**6, x), WIDE),
    "gamma_p_large_order": (special.gamma_p(200 * b, x), (200.0, 480.0, 520.0)),
    "log_gamma_q": (special.log_gamma_q(b, a * x), (*WIDE, 1e6)),
    "uppergamma": (sympy.uppergamma(a - 2, x) + sympy.lowergamma(b, x) * exp(-x), WIDE),
    "expint": (sympy.expint(1, a * x), WIDE),
    "uppergammax": (special.uppergammax(b, a * x), (*WIDE, 1e9)),
    "lowergammax": (special.lowergammax(b, a * x), (-1e3, -90.0, -9.0, -1.0, 1e-9, 3.0, 500.0)),
    "confluent": (sympy.hyper([b], [b + 1], a * x), (-1e3, -3.0, 2.0)),
    "poisson": ((40 * b) ** x * exp(-40 * b) / factorial(x), (0.0, 3.0, 200.0, 400.0)),
}
INTEGRALS = {
    "any_unit": (Integral(exp(-((u / x) ** b)), (u, 0, oo)), UNITS),
    "singular_density": (Integral(weibull(u, a / 4, x) * exp(-u / x), (u, 0, oo)), UNITS),
    "singular_at_both_ends": (Integral(weibull(u, a) * weibull(b * x - u, a / 2), (u, 0, b * x)), WIDE[:5]),
    "singular_moving_start": (Integral((u - b) ** (a - 1) * exp(-x * u), (u, b, oo)), (0.1, 3.0)),
    "mass_at_one_end": (Integral(exp(-a * u) + b * u * exp(-u * u), (u, 0, x)), (0.0, 1.0, 1e6, 1e15, INF)),
    "moving_ends": (Integral(exp(-u * u), (u, a, b * x)), (0.0, 0.24, 2.0)),
    "kink": (Integral(sympy.Min(u, a) * abs(u - b), (u, 0, x)), (0.3, 1.0, 7.0)),
    "jumps": (Integral(Piecewise((exp(-u), u < a), (b, u**2 < b), (0, True)), (u, 0, x)), (0.3, 1.0, 7.0)),
    "unsolved_kinks": (Integral(a * abs(u - sympy.cos(u)), (u, 0, x)), (2.0,)),
    "steps": (Integral(floor(u / a) * exp(-b * u), (u, 0, x)), (0.5, 4.0, INF)),
    "pulses": (Integral(Piecewise((b, u - a * floor(u / a) < TINY * 10**6), (0, True)), (u, 0, x)), (4.0,)),
    "narrow_peak": (Integral(exp(-u) + exp(-((x * (u - 100 * b)) ** 2)), (u, 0, oo)), (1.0, 1e4)),
    "whole_line": (Integral(exp(-a * (u - x) ** 2), (u, -oo, oo)), (0.0, -1e5)),
    "heavy_tail": (Integral(u**-b * log(u), (u, x, oo)), (1.0, 1e9)),
    "nested": (Integral(weibull(v, a) * exp(-((u - v) ** b)), (v, 0, u), (u, 0, x)), (0.8,)),
}
SUMS = {
    "bounded": (Sum(k * a**k + b, (k, 1, x)), (0.0, 1.0, 17.0, 300.0, 6000.0)),
    "end_just_short": (Sum(sqrt(k + a), (k, 1, x)), (3 - 1e-9, 3 - 1e-13, 3.0)),
    "signs": (Sum((-a) ** k, (k, 2, x)), (5.0, INF)),
    "poisson_series": (
        Sum((a * x) ** k * exp(-a * x) / factorial(k) / (k + b), (k, 0, oo)),
        (1e-3, 5.0, 1500.0),
    ),
    "inspections": (Sum(exp(-((k * x) ** a)), (k, 0, oo)), (1e-6, 0.01, 1.0, 1e12)),
    "cliff": (Sum(exp(-((k * x + TINY) ** b)), (k, 0, oo)), (1e-3, 0.5)),
    "power_law": (Sum((k + x) ** -b, (k, 1, oo)), (0.0, 50.0)),
    "late_terms": (Sum(Piecewise((a ** (k - x), k >= x), (0, True)), (k, 0, oo)), (3.0, 5000.0)),
    "triangle": (Sum(a**u * b**k, (u, 0, k), (k, 0, floor(x))), (0.5, 9.5)),
    "of_integrals": (Sum(Integral(exp(-a * u * u), (u, k, k + b)), (k, 0, x)), (3.0,)),
}
POWERS = {
    "rare_state": (cycles([0, 0, 1]), (0.0, 2.0, 1000.0, 1e12)),
    "survival": (cycles([1, a, 0]), (0.0, 1.0, 1e15, 1e18)),
    "summed": (cycles([0, b, 0], summed=True), (0.0, 1.0, 7.0, 1e12)),
    "weights_of_time": (cycles([exp(-x), 1, 0]), (3.0, 100.0)),
}
REPAIRED = [(0, 1, a * u), (1, 0, b), (1, 2, a + u**2)]
EQUATIONS = {
    "repair": (ageing(REPAIRED, [1, b, 0], start=[a, 1 - a, 0]), (0.0, 0.5, 3.0)),
    "mean": (ageing(REPAIRED, [0, 1, 0], Span.MEAN), (0.01, 2.0)),
    "lifetime": (ageing([(0, 1, b * u)], [1, 0], Span.INTEGRAL), (INF,)),
    "singular_rate": (ageing([(0, 1, a / sqrt(u)), (1, 0, b)], [0, 1]), (2.0,)),
    "stiff": (ageing([(0, 1, TINY * (a + u)), (1, 0, b * 10**6)], [0, 1]), (100.0,)),
    "switched": (ageing([(0, 1, Piecewise((b, u < a), (u, True))), (1, 0, 1)], [1, 0]), (0.3, 2.0)),
    "seasons": (ageing([(0, 1, a * (u - floor(u))), (1, 0, b)], [0, 1]), (2.5,)),
}
SCANS = {
    # 1 + a + a^2 + ..., over a product that is far beyond the floats.
    "scan": (
        Scan.of(
            {(0, 0): a * (k + b), (1, 0): k + b, (1, 1): k + b, (2, 2): k + b}, [1, 0, 1], (k, 1, 400), 1, 2
        ),
        (1.0,),
    ),
    "scaled_scan": (
        Scan.of({(0, 0): exp(b) + x / k, (1, 1): 1}, [1, 1], (k, 1, 500), 0, 1, -500 * b),
        (0.0, 2.0),
    ),
    "product": (sympy.Product(a + b / k, (k, 1, floor(x))), (0.0, 1.0, 7.0, 300.0)),
    "harmonic_number": (a * sympy.harmonic(floor(x)), (1.0, 40.0)),
}
#: Each family with the relative error that it must hold.
FAMILIES = {
    "functions": (FUNCTIONS, 1e-12),
    "integrals": (INTEGRALS, 1e-10),
    "sums": (SUMS, 1e-10),
    "scans": (SCANS, 1e-12),
    "powers": (POWERS, 1e-12),
    "equations": (EQUATIONS, 1e-9),
}
#: Formulas that have no value at x = 2, and must not be given one.
UNDEFINED = {
    "pole_at_an_end": Integral(1 / u, (u, 0, x)),
    "pole_inside": Integral(1 / (u - sympy.cos(u)) ** 2, (u, 0, x)),
    "slow_tail": Integral(u**5 / (1 + u**6), (u, x, oo)),
    "no_real_value": Integral(sqrt(1 - u * exp(u)), (u, 0, x)),
    "oscillating": Integral(sympy.sin(x * u), (u, 0, oo)),
    "harmonic": Sum(x / k, (k, 1, oo)),
    "overflowing_factor": Sum((x + sympy.Rational(57, 4)) ** k * sympy.exp(-x * k * 71 / 50), (k, 1, oo)),
    "half_a_step": sympy.Product(a + k, (k, 1, x / 4)),
    "half_a_cycle": PowerAction.of([(0, 0, 1)], [1], [a], x / 4),
    "negative_rate": ageing([(0, 1, 1 - u), (1, 0, 1)], [1, 0]),
}


def routine(name, expr):
    arguments = (
        Argument(x, positional=True),
        *(Argument(symbol, value) for symbol, value in PARAMETERS.items()),
    )
    return Routine(name, Formula(expr), arguments)


@functools.cache
def reference(expr, at):
    """Return the value at x."""
    return float(evaluate(Formula(expr), {x: at, **PARAMETERS}, digits=13))
