"""Exact numbers, and arithmetic on them that refuses to grow without bound."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import sympy

from sojourn.core import limits
from sojourn.core.errors import NOWHERE, InputError, LimitError, Place
from sojourn.core.question import Operator
from sojourn.core.totals import undecided
from sojourn_codegen.nodes import Node

_ROUNDED_FROM = 15
"""A float that needs this many digits was worked out, not typed."""
_SIMPLE = 10**10
"""A fraction is simple if its numerator times its denominator is below this."""
_COUNTING = (sympy.factorial, sympy.gamma, sympy.binomial, sympy.loggamma)
_INCOMPLETE = (sympy.lowergamma, sympy.uppergamma)
_EXPONENTIAL = (sympy.exp, sympy.sinh, sympy.cosh, sympy.erfi)
_GROWING = (sympy.Pow, *_COUNTING, *_INCOMPLETE, *_EXPONENTIAL)


def number(value: object, place: Place = NOWHERE) -> sympy.Expr:
    """Return a number exactly as it is written, so that 0.1 is 1/10.

    A float that is the rounding of a simple fraction is that fraction.

    Examples
    --------
    >>> number(0.1), number("2e-3"), number(1 / 8760)
    (1/10, 1/500, 1/8760)
    """
    if isinstance(value, numbers.Rational):
        if max(abs(int(value.numerator)), int(value.denominator)).bit_length() > limits.EXACT_BITS:
            raise _too_large("a number", place)
        return sympy.Rational(int(value.numerator), int(value.denominator))
    try:
        decimal = Decimal(str(value))
    except InvalidOperation:
        raise _too_large("the exponent of a number", place) from None
    if decimal.is_nan():
        raise InputError("'nan' is not a number.", "Give a value.", place)
    if decimal.is_infinite():
        return sympy.oo if decimal > 0 else -sympy.oo
    if (
        len(decimal.as_tuple().digits) > limits.NUMBER_DIGITS
        or abs(decimal.adjusted()) > limits.DECIMAL_EXPONENT
    ):
        raise LimitError(
            f"a number is past the limits: {limits.NUMBER_DIGITS:,} digits, 1e±{limits.DECIMAL_EXPONENT}.",
            "Round it, or choose other units.",
            place,
        )
    if isinstance(value, float) and len(decimal.as_tuple().digits) >= _ROUNDED_FROM:
        simple = Fraction(value).limit_denominator(10**8)
        if float(simple) == value and abs(simple.numerator) * simple.denominator < _SIMPLE:
            return sympy.Rational(simple.numerator, simple.denominator)
    return sympy.Rational(*decimal.as_integer_ratio())


def rationalised(expr: sympy.Expr, place: Place = NOWHERE) -> sympy.Expr:
    """Return a SymPy expression with each float replaced by the decimal that it prints as."""
    return expr.xreplace(
        {x: number(float(x) if x._prec <= 53 else x, place) for x in expr.atoms(sympy.Float)}
    )


def apply(
    function: Callable[..., sympy.Expr], arguments: Sequence[sympy.Expr], place: Place = NOWHERE
) -> sympy.Expr:
    """Return ``function(*arguments)``, unless SymPy would work out a number of absurd size."""
    arguments = [undecided(argument) for argument in arguments]
    if function is sympy.Pow:
        _check_power(arguments[0], arguments[1], place)
    elif function in _COUNTING or function in _INCOMPLETE:
        # SymPy unrolls an incomplete gamma function of whole order by recursion.
        largest = limits.FACTORIAL if function in _COUNTING else 100
        counted = arguments if function is sympy.binomial else arguments[:1]
        if any(_exceeds(argument, largest) for argument in counted):
            if function in _INCOMPLETE:
                return function(*arguments, evaluate=False)
            raise _too_large(f"the argument of {function.__name__}", place)
    elif function in _EXPONENTIAL:
        harmless = function is sympy.exp and arguments[0].is_negative
        if not harmless and _exceeds(arguments[0], limits.POWER):
            raise _too_large(f"the argument of {function.__name__}", place)
        for term in sympy.Add.make_args(arguments[0]):
            # exp(k*log(x)) becomes x**k.
            factor, rest = term.as_coeff_Mul()
            if isinstance(rest, sympy.log):
                _check_power(rest.args[0], factor, place)
    return function(*arguments)


def put(expr: sympy.Basic, values: Mapping[sympy.Symbol, sympy.Expr], place: Place = NOWHERE) -> sympy.Basic:
    """Return `expr` with `values` put in, within the same limits as `apply`."""
    ends = {node: _on_a_step(node, values) for node in expr.atoms(sympy.Sum)}
    moved = {node: new for node, new in ends.items() if new is not node}
    found = _put(expr.xreplace(moved) if moved else expr, values, place)
    # SymPy gives a range for atan(1/0) or sin(oo), where there is no value.
    return sympy.nan if isinstance(found, sympy.Expr) and found.has(sympy.AccumBounds) else found


def _on_a_step(node: sympy.Sum, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Return a sum that ends on its last step at these values, as SymPy would compare it by other rules."""
    *inner, (variable, low, high) = node.limits
    span = sympy.sympify((high - low).xreplace(values))
    if not span.is_Rational or (span.is_Integer and span >= -1):
        return node
    return sympy.Sum(node.function, *inner, (variable, low, low + max(sympy.floor(span), -1)))


def _put(expr: sympy.Basic, values: Mapping[sympy.Symbol, sympy.Expr], place: Place) -> sympy.Basic:
    if not expr.args or isinstance(expr, Operator) or not expr.has(*_GROWING):
        return expr.xreplace(values)
    arguments = tuple(_put(argument, values, place) for argument in expr.args)
    if expr.is_Mul and _hides_growth(expr.args, arguments, values):
        return sympy.nan
    return expr if arguments == expr.args else apply(expr.func, arguments, place)


def _hides_growth(
    written: Sequence[sympy.Basic], factors: Sequence[sympy.Basic], values: Mapping[sympy.Symbol, sympy.Expr]
) -> bool:
    """Return whether a product is 0 times a part that may be infinite, which SymPy takes for finite."""
    endless = {x for x, value in values.items() if value in (sympy.oo, -sympy.oo)}
    moved = [new for old, new in zip(written, factors, strict=True) if endless and endless & old.free_symbols]
    return 0 in moved and any(factor.has(Node, sympy.Sum, sympy.Integral) for factor in moved)


def refuse_open(value: sympy.Expr, subject: str, place: Place) -> None:
    """Refuse an integral or a series that did not close, where a model needs an exact number."""
    if value.has(sympy.Integral, sympy.Sum):
        cause = f"{subject} holds a quantile, an integral or a series that has no closed form."
        raise LimitError(cause, "Compute that part with `sojourn eval`, and write its number here.", place)


def check_shape(shape: sympy.Expr, place: Place) -> None:
    """Refuse a law whose shape would make powers of absurd size."""
    if _exceeds(shape, limits.SHAPE):
        raise LimitError(
            f"the shape of a law is past the limit of {limits.SHAPE:,}.", "Use a constant.", place
        )


def _is_constant(value: sympy.Expr) -> bool:
    """Return whether SymPy would work a value out. It leaves integrals and sums, which are slow to size."""
    return value.is_number and not value.has(sympy.Integral, sympy.Sum)


def _exceeds(value: sympy.Expr, bound: int) -> bool:
    if not _is_constant(value) or not value.is_finite:
        return False
    size = abs(value if value.is_Rational else value.evalf(5))
    return bool(size.is_comparable and size > bound)


def _check_power(base: sympy.Expr, exponent: sympy.Expr, place: Place) -> None:
    if base in (0, 1, -1) or not _is_constant(exponent):
        return
    for factor in sympy.Mul.make_args(base):
        root, inner = factor.as_base_exp()
        total = inner * exponent
        if _exceeds(total, limits.POWER):
            raise _too_large("an exponent", place)
        if root.is_Rational and _exceeds(
            total * (max(abs(root.p), root.q).bit_length() - 1), limits.EXACT_BITS
        ):
            raise _too_large("a power", place)
    if base.is_Add and _is_constant(base) and base != 0:
        size = abs(base.evalf(5))
        if size != 0 and _exceeds(exponent * sympy.log(size), limits.EXACT_BITS):
            raise _too_large("a power", place)


def _too_large(what: str, place: Place) -> LimitError:
    return LimitError(
        f"{what} is too large to work with exactly.",
        f"Exponents may reach {limits.POWER:,}, factorials {limits.FACTORIAL:,} and exact numbers "
        f"{limits.EXACT_BITS:,} bits. Check for a slip, or choose other units.",
        place,
    )
