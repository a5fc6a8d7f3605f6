"""Gathers the factorials and the powers of a product, and measures the length of a formula."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations_with_replacement

import sympy
from sympy import factorial

from sojourn.algebra.sizes.facts import Facts
from sojourn.core.symbols import t
from sojourn_codegen.landmarks import innermost_last

_SIGN = 6.0
"""What a sign of summation costs, in operations."""
_END = 0.75
"""The weight of an operation in the end of a range, where it is read once and not for each term."""
Powers = defaultdict[sympy.Expr, sympy.Expr]


def length(expr: sympy.Basic) -> float:
    """Return about the number of operations that a reader sees."""
    if isinstance(expr, sympy.Sum | sympy.Product):
        body, (_, *ends) = innermost_last(expr)
        return _SIGN + length(body) + _END * sum(map(length, ends))
    if expr.is_Atom:
        return 0.0
    if expr.is_Pow and expr.exp == -1:
        return length(expr.base)
    parts = [part for part in expr.args if not (expr.is_Mul and part == -1)]
    return (len(parts) - 1 if expr.is_Add or expr.is_Mul else 1) + sum(map(length, parts))


def gathered(expr: sympy.Expr, facts: Facts) -> sympy.Expr:
    """Return a product with like powers together, and its factorials as few as can be.

    Examples
    --------
    >>> n, j = sympy.symbols("n j", integer=True, nonnegative=True)
    >>> a, b = sympy.symbols("a b", positive=True)
    >>> gathered(a**j / b ** (j + 1) * (n + 1) * factorial(n), Facts())
    (a/b)**j*factorial(n + 1)/b
    """
    powers: Powers = defaultdict(lambda: sympy.S.Zero)
    _split(expr, sympy.S.One, powers)
    for base in [x for x, power in powers.items() if x.is_Add and power.is_integer]:
        # A count stands without a coefficient, and the right way round.
        content, count = base.primitive()
        if count.is_integer and (content != 1 or facts.shows(-count)):
            sign, power = -1 if facts.shows(-count) else 1, powers.pop(base)
            _split(sign * content, power, powers)
            _split(sign * count, power, powers)
    while _absorbed(powers, facts) or _chosen(powers):
        pass
    exponent = powers.pop(sympy.E, sympy.S.Zero)
    exponent = min(exponent, sympy.factor(exponent), sympy.factor_terms(exponent), key=length)
    return sympy.Mul(sympy.exp(exponent), *_alike(powers))


def _split(expr: sympy.Expr, power: sympy.Expr, powers: Powers) -> None:
    base, own = expr.as_base_exp()
    if expr.is_Mul:
        for factor in expr.args:
            _split(factor, power, powers)
    elif base is sympy.E:
        powers[base] += own * power
    elif own != 1 and own.is_integer:
        _split(base, own * power, powers)
    elif expr.is_Rational and expr.q != 1:
        _split(sympy.Integer(expr.p), power, powers)
        _split(sympy.Integer(expr.q), -power, powers)
    elif expr != 1:
        powers[expr] = sympy.expand_mul(powers[expr] + power)


def _factorials(powers: Powers) -> list[tuple[sympy.Expr, int]]:
    """Return the argument of each factorial, with the side of the fraction on which it stands."""
    own = ((base, power) for base, power in powers.items() if isinstance(base, factorial))
    return [(base.args[0], 1 if power > 0 else -1) for base, power in own if power.is_Integer and power]


def _absorbed(powers: Powers, facts: Facts) -> bool:
    """Take one neighbouring factor into a factorial, and return whether there was one."""
    found = _factorials(powers)
    for x, side in found:
        above, own = (powers.get(base, sympy.S.Zero) * side for base in (x + 1, x))
        if above.is_Integer and above > 0:
            change = factorial(x + 1) / factorial(x), (x + 1, -side)
        elif (own.is_Integer and own < 0 and facts.shows(x - 1)) or (x - 1, -side) in found:
            change = factorial(x - 1) / factorial(x), (x, side)
        else:
            continue
        _split(change[0], sympy.Integer(side), powers)
        powers[change[1][0]] += change[1][1]
        return True
    return False


def _chosen(powers: Powers) -> bool:
    """Write three factorials as a binomial coefficient, and return whether there were such."""
    found = _factorials(powers)
    for top, side in found:
        for a, b in combinations_with_replacement([x for x, other in found if other != side], 2):
            if sympy.expand_mul(a + b - top) == 0 and (a != b or abs(powers[factorial(a)]) > 1):
                for x, sign in ((top, -side), (a, side), (b, side)):
                    powers[factorial(x)] += sign
                powers[sympy.binomial(top, min(a, b, key=length))] += side
                return True
    return False


def _alike(powers: Powers) -> list[sympy.Expr]:
    """Return the factors, with those whose exponents differ by a sign and a number under one power."""
    factors, groups = [], defaultdict(list)
    for base, power in powers.items():
        number, rest = power.as_coeff_Add()
        if rest == 0:
            factors.append(base**power)
        else:
            side = -1 if rest.could_extract_minus_sign() else 1
            groups[side * rest].append((base, side, side * number))
    for rest, members in groups.items():
        ways = [sympy.Mul(*(_power(base, side * (rest + number)) for base, side, number in members))]
        # What is 0, or may be at the start, must not become a divisor.
        vanishing = [(side, number) for base, side, number in members if base == 0 or base.has(t)]
        for _, flip, shared in members:
            if any(side != flip or side * (k - shared) < 0 for side, k in vanishing):
                continue
            whole = sympy.Mul(*(base ** (side * flip) for base, side, _ in members))
            others = (base ** (side * (number - shared)) for base, side, number in members)
            ways.append(sympy.Mul(_power(whole, flip * (rest + shared)), *others))
        factors.append(min(ways, key=lambda x: length(x) + _minuses(x)))
    return factors


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    return base ** min(exponent, sympy.factor_terms(exponent), key=length)


def _minuses(expr: sympy.Expr) -> float:
    """Return a small cost for each negative term of an exponent."""
    exponents = (x.exp for x in sympy.Mul.make_args(expr) if x.is_Pow and not x.exp.is_number)
    return sum(0.3 for x in exponents for term in sympy.Add.make_args(x) if term.could_extract_minus_sign())
