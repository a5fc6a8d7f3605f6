"""Solving the tests of a region for one variable, and the range that they leave to it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import sympy
from sympy import oo

from sojourn.algebra.inequalities import Test, implied
from sojourn.models.policies.cycle.distributions import extent
from sojourn.models.policies.cycle.regions import Region, line, powers
from sojourn_codegen.special import expm1, log1p


@dataclass
class Bounds:
    """The tests on a variable as its lower and upper bounds, each with whether it is strict."""

    lower: list[tuple[sympy.Expr, bool]] = field(default_factory=list)
    upper: list[tuple[sympy.Expr, bool]] = field(default_factory=list)
    equal: list[sympy.Expr] = field(default_factory=list)


def solve(region: Region, test: Test, x: sympy.Symbol, bounds: Bounds) -> list[Region] | Literal[True] | None:
    """Add a test to the bounds of x and return True. Else return regions that are nearer to that, or None."""
    for curve in _curves(test.gap, x):
        y = sympy.Dummy(real=True)
        found = line(test.gap.xreplace({curve: y}), y)
        if found is not None and not sympy.Tuple(*found).has(x):
            break
    else:
        if (inner := _inner_gap(region.without(test), test.gap, x)) is not None:
            return region.without(test).where([Test(inner, test.relation)])
        return _quadratic(region, test, x) if powers(test.gap, x) else _cleared(region, test, x)
    slope, rest = found
    if (sign := _sign(region, slope, x)) is None:
        return _by_sign(region, test, slope, rest)
    bound, others = -rest / slope, region.without(test)
    if curve == x:
        if test.relation == "==":
            bounds.equal.append(sympy.expand_mul(bound))
        else:
            side = bounds.lower if sign > 0 else bounds.upper
            side.append((sympy.expand_mul(bound), test.relation == ">"))
        return True
    if isinstance(curve, sympy.log):
        return others.where([Test(sign * (curve.args[0] - sympy.exp(bound)), test.relation)])
    if isinstance(curve, log1p):
        return others.where([Test(sign * (curve.args[0] - expm1(bound)), test.relation)])
    if isinstance(curve, sympy.exp):
        gap = curve.args[0] - sympy.log(bound)
    elif curve.base != x:
        gap = curve.exp * sympy.log(curve.base) - sympy.log(bound)
    elif x.is_positive or others.implies(Test(x, ">")):
        gap = (x - bound ** (1 / curve.exp)) * (1 if curve.exp.is_positive else -1)
    else:
        at_zero = others.where([Test(x, "=="), Test(test.gap.xreplace({x: sympy.S.Zero}), test.relation)])
        return at_zero + region.where([Test(x, ">")])
    always = others.where([Test(-bound, ">=")]) if sign > 0 and test.relation != "==" else []
    return always + (
        others.where([Test(bound, ">"), Test(sign * gap, test.relation)]) if not bound.is_nonpositive else []
    )


def _curves(gap: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    """Return the functions of x in an expression that only rise or only fall."""
    found = [x, *(f for f in gap.atoms(sympy.exp, sympy.log, log1p) if f.has(x))]
    for power in gap.atoms(sympy.Pow):
        base, exponent = power.args
        if base == x and not exponent.has(x):
            rises = exponent.is_positive and x.is_nonnegative
            found += [power] if rises or (exponent.is_negative and x.is_positive) else []
        elif base.is_positive and exponent.has(x) and not base.has(x):
            found.append(power)
    return list(sympy.ordered(found))


def _inner_gap(region: Region, gap: sympy.Expr, x: sympy.Symbol) -> sympy.Expr | None:
    """Return a - b for g(a) - g(b) with a rising g, as between two inspections at the times g(k)."""
    parts = [part.as_independent(x, as_Add=False) for part in sympy.Add.make_args(gap)]
    factor, first = parts[0]
    if len(parts) > 2 or (len(parts) == 2 and factor + parts[1][0] != 0) or powers(gap, x):
        return None
    if not (factor.is_positive or factor.is_negative):
        return None
    sign, curves = 1 if factor.is_positive else -1, [curve for _, curve in parts]
    if len(curves) == 2 and first.func == curves[1].func and isinstance(first, (sympy.exp, sympy.log)):
        return sign * (first.args[0] - curves[1].args[0])
    if not all(c.is_Pow and c.exp == first.exp and c.exp.is_positive and not c.exp.has(x) for c in curves):
        return None
    bases = [curve.base for curve in curves]
    if not all(sympy.factor_terms(b).is_nonnegative or region.implies(Test(b, ">=")) for b in bases):
        return None
    return sign * sympy.factor_terms(bases[0] - sympy.Add(*bases[1:]))


def _sign(region: Region, value: sympy.Expr, x: sympy.Symbol) -> int | None:
    """Return the sign of a value, if it is known without the tests on x, as those are about to go."""
    if value.is_positive or value.is_negative:
        return 1 if value.is_positive else -1
    lasting = [test for test in region.tests if not test.gap.has(x)]
    return next((sign for sign in (1, -1) if implied(Test(sign * value, ">"), lasting)), None)


def _by_sign(region: Region, test: Test, factor: sympy.Expr, rest: sympy.Expr) -> list[Region]:
    """Split a region by the sign of a factor in a test, whose gap is `rest` where that factor is 0."""
    flat = region.without(test).where([Test(factor, "=="), Test(rest, test.relation)])
    return flat + region.where([Test(factor, ">")]) + region.where([Test(-factor, ">")])


def _quadratic(region: Region, test: Test, x: sympy.Symbol) -> list[Region] | None:
    """Return a test of the second degree as tests on the distance of x from the vertex."""
    found = powers(test.gap, x)
    if found is None or max(found) != 2:
        return None
    c, b, a = (found.get(j, sympy.S.Zero) for j in range(3))
    if (sign := _sign(region, a, x)) is None:
        return _by_sign(region, test, a, b * x + c)
    offset, square = x + b / (2 * a), sympy.expand_mul(b**2 / (4 * a**2) - c / a)
    others, relation, real = region.without(test), test.relation, Test(square, ">=")
    always = others.where(real.opposites()) if sign > 0 and relation != "==" else []
    if square.is_negative:
        return always
    gaps = [side * offset - sympy.sqrt(square) for side in (1, -1)]
    if b != 0 and not all(map(region.is_random, square.free_symbols)):
        if (slope := _sign(region, b, x)) is None:
            return _by_sign(region, test, b, a * x**2 + c)
        # The root nearer to 0 is a quotient: as a difference it cancels, and has no value at a = 0.
        far = -(b + slope * sympy.sqrt(sympy.expand_mul(b**2 - 4 * a * c))) / 2
        high, low = (c / far, far / a) if slope == sign else (far / a, c / far)
        gaps = [x - high, low - x]
    right, left = (Test(sign * gap, relation) for gap in gaps)
    if sign < 0 and relation != "==":
        return others.where([real, right, left])
    return always + others.where([real, right]) + others.where([real, left, Test(-offset, ">")])


def _cleared(region: Region, test: Test, x: sympy.Symbol) -> list[Region] | None:
    """Return a test without its denominator, for each sign of that."""
    top, bottom = test.gap.as_numer_denom()
    if not bottom.has(x) or not all(powers(part, x) for part in (top, bottom)):
        return None
    cases = ([Test(sign * bottom, ">"), Test(sign * top, test.relation)] for sign in (1, -1))
    return [part for case in cases for part in region.without(test).where(case)]


def ranges(
    region: Region, bounds: Bounds, whole: bool, plain: bool, narrow: bool = False
) -> Iterator[tuple[Region, sympy.Expr, sympy.Expr]]:
    """Yield the parts of a region in each of which one lower and one upper bound hold, with those two."""
    lower = _tightest([_closed(x, strict, whole) for x, strict in bounds.lower], region)
    upper = _tightest([_closed(-x, strict, whole) for x, strict in bounds.upper], region)
    if not any(region.is_random(value) for value, _ in (*lower, *upper)):
        low, high = (sympy.Max(-oo, *(_first(*bound, whole) for bound in side)) for side in (lower, upper))
        high = sympy.Min(*(-value for value in high.args)) if isinstance(high, sympy.Max) else -high
        filled = Test(extent(low, high) if narrow else high - low, ">=" if whole else ">")
        # A plain sum may end just before it starts, and is then empty.
        if (
            low.is_infinite
            or high.is_infinite
            or region.implies(Test(high - low + int(whole and plain), ">="))
        ):
            yield from [(region, low, high)] if whole or low != high else []
        else:
            yield from ((part, low, high) for part in region.where([filled]))
        return
    for (i, (low, open_below)), (j, (high, open_above)) in itertools.product(
        enumerate(lower or [(-oo, True)]), enumerate(upper or [(-oo, True)])
    ):
        tests = [Test(low - x, ">" if k < i else ">=") for k, (x, _) in enumerate(lower) if k != i]
        tests += [Test(high - x, ">" if k < j else ">=") for k, (x, _) in enumerate(upper) if k != j]
        if lower and upper:
            tests.append(Test(-high - low, ">" if open_below or open_above or not whole else ">="))
        for part in region.where(tests):
            yield part, _first(low, open_below, whole), -_first(high, open_above, whole)


def _closed(value: sympy.Expr, strict: bool, whole: bool) -> tuple[sympy.Expr, bool]:
    if whole and (value.is_integer or value.is_number):
        return _first(value, strict, whole), False
    return value, strict and whole


def _first(value: sympy.Expr, strict: bool, whole: bool) -> sympy.Expr:
    """Return the least value that a lower bound allows."""
    if not whole or value.is_infinite:
        return value
    if value.could_extract_minus_sign():
        return 1 - sympy.ceiling(-value) if strict else -sympy.floor(-value)
    return sympy.floor(value) + 1 if strict else sympy.ceiling(value)


def _tightest(bounds: Sequence[tuple[sympy.Expr, bool]], region: Region) -> list[tuple[sympy.Expr, bool]]:
    """Return the lower bounds that no other one always covers, the strict ones first."""
    kept = sorted(dict.fromkeys(bounds), key=lambda bound: not bound[1])
    for value, strict in reversed(kept[:]):
        others = [bound for bound in kept if bound != (value, strict)]
        if any(
            implied(Test(x - value, ">" if strict and not also else ">="), region.tests) for x, also in others
        ):
            kept = others
    return kept
