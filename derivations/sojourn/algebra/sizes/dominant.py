"""The leading term of sums and products, whose order may be a formula in the sizes."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Integral, Product, Sum

from sojourn.algebra.series import leading
from sojourn.algebra.series.truncated import refusal
from sojourn.algebra.sizes.closing import closed
from sojourn.algebra.sizes.facts import Facts, line
from sojourn.algebra.sizes.signs import cancels, sign
from sojourn.core.deadline import checkpoint
from sojourn_codegen.formula import Formula
from sojourn_codegen.landmarks import innermost_last
from sojourn_codegen.nodes import Action

_MOST_PEELED = 3


class Dominant(NamedTuple):
    """A leading term with its total degree in the small symbols. It holds where `gaps` are zero or more.

    None of its `coefficients` may vanish, or the order is higher. Where one of `divisors` does, it is lower,
    as it may be where one of `limits`, the gaps of a divisor, is negative. So those count even in a term that
    is dropped.
    """

    term: sympy.Expr
    order: sympy.Expr
    gaps: tuple[sympy.Expr, ...] = ()
    coefficients: tuple[sympy.Expr, ...] = ()
    divisors: tuple[sympy.Expr, ...] = ()
    limits: tuple[sympy.Expr, ...] = ()


def _made_of(term: sympy.Expr, order: sympy.Expr, *parts: Dominant) -> Dominant:
    """Return a leading term that holds where those of its parts do."""
    return Dominant(term, order, *(tuple(x for part in parts for x in part[k]) for k in (2, 3, 4, 5)))


def _in_spite_of(found: Dominant, *dropped: Dominant) -> Dominant:
    """Return a leading term for those sizes at which no other part divides by a vanishing first term."""
    others = _made_of(found.term, found.order, found, *dropped)
    limits = tuple(dict.fromkeys(others.limits))
    return found._replace(gaps=(*found.gaps, *limits), divisors=others.divisors, limits=limits)


def _product(*parts: Dominant) -> Dominant:
    return _made_of(sympy.Mul(*(x.term for x in parts)), sympy.Add(*(x.order for x in parts)), *parts)


class _Uneven(Exception):
    """The leading term of a general term is not that of every one in its range."""


def dominant(formula: Formula, small: Collection[sympy.Symbol], facts: Facts) -> Dominant:
    """Return the leading term as the symbols in `small` shrink in proportion.

    Examples
    --------
    >>> j, n = sympy.symbols("j n", integer=True, nonnegative=True)
    >>> x = sympy.Symbol("x", positive=True)
    >>> dominant(Formula(Sum((1 + x) ** j / x**j, (j, 0, n))), [x], Facts()).term
    x**(-n)
    """
    try:
        return _Walker(small).walk(formula.expanded(), facts)
    except _Uneven:
        raise refusal("a sum or a product over a size whose terms are of unlike orders") from None


class _Walker:
    def __init__(self, small: Collection[sympy.Symbol]) -> None:
        self.small, self.indices = set(small), set[sympy.Symbol]()

    def walk(self, expr: sympy.Expr, facts: Facts) -> Dominant:
        checkpoint()
        if not expr.has(Sum, Product, Integral):
            expr = facts.settle(expr)
        if expr == 0:
            return Dominant(expr, sympy.oo)
        if isinstance(expr, Sum | Product):
            for spare in range(_MOST_PEELED):
                with suppress(_Uneven):
                    return self._ranged(expr, facts, spare)
            raise _Uneven
        if expr.is_Mul:
            return _product(*(self.walk(factor, facts) for factor in expr.args))
        if expr.is_Pow and not expr.exp.has(*self.small):
            base = self.walk(expr.base, facts)
            if base.term == 0 and not expr.exp.is_positive:
                raise refusal("a division by zero")
            if not facts.is_nonnegative(expr.exp):
                base = base._replace(divisors=base.divisors + base.coefficients, limits=base.gaps)
            return _made_of(base.term**expr.exp, sympy.expand_mul(base.order * expr.exp), base)
        if isinstance(expr, Integral) and self._is_sized(expr):
            return self._integral(expr, facts)
        if expr.is_Add and self._is_sized(expr):
            return self._least([self.walk(term, facts) for term in expr.args], facts)
        if expr.is_Piecewise and not any(test.has(*self.small) for _, test in expr.args):
            parts = [self.walk(value, facts) for value, _ in expr.args]
            if len({part.order for part in parts}) > 1:
                raise _Uneven
            cases = ((part.term, test) for part, (_, test) in zip(parts, expr.args, strict=True))
            return _made_of(sympy.Piecewise(*cases), parts[0].order, *parts)
        return self._plain(expr, facts)

    def _is_sized(self, expr: sympy.Expr) -> bool:
        powers = (x for x in expr.atoms(sympy.Pow) if not x.exp.is_number and x.base.has(*self.small))
        return expr.has(Sum, Product) or any(True for _ in powers)

    def _plain(self, expr: sympy.Expr, facts: Facts) -> Dominant:
        """Return the leading term of a part whose order is a number, by its series."""
        order, below = sympy.S.Zero, []
        if expr.has(Action, *self.small):  # A chain is written out even if none of its rates is small.
            powers = (x for x in sympy.ordered(expr.atoms(sympy.Pow)) if x.exp.is_negative and x != expr)
            below = [self.walk(x, facts) for x in powers if any(y.is_integer for y in x.free_symbols)]
            if self._is_sized(expr):
                raise refusal(f"the {type(expr).__name__} of a sum or a product over a size")
            expr = sympy.factor_terms(leading(Formula(expr), self.small).expr)
            order = sympy.cancel(sum(x * expr.diff(x) for x in self.small) / expr) if expr != 0 else sympy.oo
        signed = [x for x in _open_factors(expr, facts) if not x.has(*self.indices)]
        rest = sympy.factor_terms(expr).xreplace(dict.fromkeys(signed, sympy.S.One)) if signed else expr
        gaps = [] if expr == 0 else facts.nonzero(rest)
        if gaps is None or not order.is_number or sympy.Tuple(*gaps).has(*self.indices):
            raise _Uneven
        return _in_spite_of(Dominant(expr, order, tuple(gaps), tuple(signed)), *below)

    def _least(self, parts: list[Dominant], facts: Facts) -> Dominant:
        """Return the terms of least order. Sizes at which two orders meet are left out."""
        parts = [part for part in parts if part.term != 0]
        if not parts:
            return Dominant(sympy.S.Zero, sympy.oo)
        for best in parts:
            margins = [sympy.expand_mul(part.order - best.order) for part in parts]
            if all(facts.given(*part.gaps).shows(x) for part, x in zip(parts, margins, strict=True)):
                break
        else:
            raise _Uneven
        tied = [part for part, margin in zip(parts, margins, strict=True) if margin == 0]
        term = sympy.Add(*(part.term for part in tied))
        found = _made_of(term, best.order, *tied)
        inside = facts.given(*found.gaps)
        if len(tied) > 1 and {sign(x.term, inside) for x in tied} not in ({1}, {-1}):
            found = self._unless_cancelled(found, inside)
        gaps = [
            margin - 1
            for part, margin in zip(parts, margins, strict=True)
            if margin != 0 and not facts.given(*part.gaps).shows(margin, strictly=True)
        ]
        return _in_spite_of(found._replace(gaps=(*gaps, *found.gaps)), *parts)

    def _unless_cancelled(self, found: Dominant, facts: Facts) -> Dominant:
        """Return a sum of terms of either sign, which leads only where it is not zero."""
        term = closed(found.term, facts)
        if sympy.expand(term) == 0 or cancels(found.term, facts):
            raise refusal("a difference over a size in which the first terms cancel")
        term = sympy.factor_terms(term)
        signed = _open_factors(term, facts)
        rest = term.xreplace(dict.fromkeys(signed, sympy.S.One))
        if (gaps := facts.nonzero(rest)) is None or sympy.Tuple(*gaps).has(*self.indices):
            gaps, signed = [], [term]
        return found._replace(gaps=(*found.gaps, *gaps), coefficients=tuple(signed))

    def _ranged(self, expr: Sum | Product, facts: Facts, spare: int) -> Dominant:
        """Return the leading term of a sum or a product, with the terms at its ends apart if they differ."""
        body, (i, low, high) = innermost_last(expr)
        if (count := sympy.expand_mul(high - low + 1)).is_Integer and count < 2:
            empty = sympy.Integer(isinstance(expr, Product))
            return self.walk(body.xreplace({i: low}) if count == 1 else empty, facts)
        if not count.is_integer:
            raise refusal("an endless sum in a formula over a size")
        self.indices.add(i)
        with suppress(_Uneven):
            return self._even(expr, self.walk(body, facts.within(i, low, high)), facts)
        for end, rest in ((low, (i, low + 1, high)), (high, (i, low, high - 1))) if spare else ():
            with suppress(_Uneven):
                inside = facts.given(count - 1)
                one = self.walk(body.xreplace({i: end}), inside)
                others = self._ranged(expr.func(body, rest), inside, spare - 1)
                found = self._least([one, others], inside) if isinstance(expr, Sum) else _product(one, others)
                return self._needing(found, count - 1, facts)
        raise _Uneven

    def _even(self, expr: Sum | Product, general: Dominant, facts: Facts) -> Dominant:
        body, (i, low, high) = innermost_last(expr)
        if general.term == 0 and isinstance(expr, Sum):
            return general
        own = line(general.order, i)
        if own is None or not own[0].is_number:
            raise _Uneven
        if isinstance(expr, Sum) and own[0] != 0:
            if sympy.Tuple(*general.divisors).has(i):
                raise _Uneven
            first = self.walk(body.xreplace({i: low if own[0] > 0 else high}), facts.given(high - low))
            return self._needing(first, high - low, facts)
        if own[0] != 0 or sympy.Tuple(*general.gaps, *general.divisors).has(i):
            raise _Uneven
        found = general._replace(term=expr.func(general.term, (i, low, high)))
        if isinstance(expr, Sum):
            inside = facts.given(high - low, *found.gaps)
            if sympy.Tuple(*found.coefficients).has(i) or not sign(found.term, inside):
                found = self._unless_cancelled(found, inside)
            return self._needing(found, high - low, facts)
        each = tuple(Product(x, (i, low, high)) if x.has(i) else x for x in found.coefficients)
        return found._replace(order=sympy.expand_mul(own[1] * (high - low + 1)), coefficients=each)

    def _needing(self, found: Dominant, gap: sympy.Expr, facts: Facts) -> Dominant:
        return found if facts.shows(gap) else found._replace(gaps=(*found.gaps, gap))

    def _integral(self, expr: Integral, facts: Facts) -> Dominant:
        """Integrate the leading term over a time that starts at zero, and that may be small itself."""
        body, (u, low, high) = innermost_last(expr)
        if low != 0 or not high.is_finite:
            raise refusal("an integral of a formula over a size, unless it runs from 0 to a finite time")
        end, v = self.walk(high, facts), sympy.Dummy("u", positive=True)
        inner = self.walk(body.xreplace({u: high * v}), facts)
        term = closed(inner.term, facts.given(*inner.gaps))
        power = sympy.cancel(sympy.powsimp(v * term.diff(v) / term)) if term != 0 else sympy.S.Zero
        if power.has(v, *self.indices):
            area = Integral(term, (v, 0, 1))
        else:
            area = term.xreplace({v: sympy.S.One}) / (power + 1)
        found = _made_of(end.term * area, end.order + inner.order, end, inner)
        if sympy.Tuple(*found.coefficients, *found.divisors).has(v):
            raise refusal("an integral over a size whose first terms may cancel")
        return found


def _open_factors(expr: sympy.Expr, facts: Facts) -> list[sympy.Expr]:
    """Return the factors that may pass through zero as the sizes change."""
    bases = (x.base if x.is_Pow else x for x in sympy.Mul.make_args(sympy.factor_terms(expr)))
    sized = (x for x in bases if any(y.is_integer for y in x.free_symbols))
    return [x for x in sized if not sign(x, facts) or isinstance(x, sympy.log)]
