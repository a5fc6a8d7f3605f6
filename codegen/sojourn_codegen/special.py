"""SymPy functions for the forms that floating point evaluates without overflow or cancellation.

Each is a combination of standard functions, which `plain` gives back. Every target has a kernel for each.
"""

from __future__ import annotations

from typing import Any

import sympy
from sympy import exp, gamma, log, pi, sqrt
from sympy.core.function import ArgumentIndexError

_HUGE_ORDER = 170


class Stable(sympy.Function):
    """A real function that is defined by `plain` and computed some better way."""

    def plain(self) -> sympy.Expr:
        """Return the same value in SymPy's standard functions."""
        raise NotImplementedError

    def shown(self) -> sympy.Expr:
        """Return `plain` for printing, in which a gamma function of a huge order is not written out."""
        if len(self.args) == 2 and self.args[0].is_Rational and self.args[0] > _HUGE_ORDER:
            return self.func(sympy.UnevaluatedExpr(self.args[0]), self.args[1]).plain()
        return self.plain()

    def slope(self) -> sympy.Expr:
        """Return the derivative in the last argument."""
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        if argindex == len(self.args):
            return self.slope()
        raise ArgumentIndexError(self, argindex)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        if any(arg.has(symbol) for arg in self.args[:-1]):
            return self.plain().diff(symbol)
        return self.slope() * self.args[-1].diff(symbol)

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if not all(arg.is_number for arg in self.args):
            return None
        return self.plain().evalf(prec // 3 + 5, maxn=2000)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\left({printer._print(self.shown())}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


def plain(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr` with every function of this module written in standard ones.

    Examples
    --------
    >>> plain(erfcx(sympy.Symbol("x")))
    exp(x**2)*erfc(x)
    """
    return expr.replace(lambda node: isinstance(node, Stable), lambda node: node.plain())


def shown(expr: sympy.Expr) -> sympy.Expr:
    """Return `plain` of an expression that is to be printed, with no huge gamma function written out."""
    return expr.replace(lambda node: isinstance(node, Stable), lambda node: node.shown())


class expm1(Stable):
    """``exp(x) - 1``."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return exp(x) - 1 if x is sympy.S.Zero or x in (sympy.oo, -sympy.oo) else None

    def plain(self) -> sympy.Expr:
        return exp(self.args[0]) - 1

    def slope(self) -> sympy.Expr:
        return exp(self.args[0])


class log1p(Stable):
    """``log(1 + x)``."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return x if x in (sympy.S.Zero, sympy.oo) else None

    def plain(self) -> sympy.Expr:
        return log(1 + self.args[0])

    def slope(self) -> sympy.Expr:
        return 1 / (1 + self.args[0])


class exprel(Stable):
    """``(exp(x) - 1)/x``, which is 1 at zero."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.One, -sympy.oo: sympy.S.Zero, sympy.oo: sympy.oo}.get(x)

    def plain(self) -> sympy.Expr:
        return (exp(self.args[0]) - 1) / self.args[0]

    def slope(self) -> sympy.Expr:
        return self - lowergammax(2, self.args[0])


class erfcx(Stable):
    """``exp(x**2) erfc(x)``."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.One, sympy.oo: sympy.S.Zero}.get(x)

    def plain(self) -> sympy.Expr:
        return exp(self.args[0] ** 2) * sympy.erfc(self.args[0])

    def slope(self) -> sympy.Expr:
        return 2 * self.args[0] * self - 2 / sqrt(pi)


class log_erfc(Stable):
    """``log(erfc(x))``."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.Zero, sympy.oo: -sympy.oo, -sympy.oo: log(2)}.get(x)

    def plain(self) -> sympy.Expr:
        return log(sympy.erfc(self.args[0]))

    def slope(self) -> sympy.Expr:
        return -2 / (sqrt(pi) * erfcx(self.args[0]))


class dawson(Stable):
    """Dawson's integral, ``sqrt(pi)/2 exp(-x**2) erfi(x)``."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return sympy.S.Zero if x in (sympy.S.Zero, sympy.oo, -sympy.oo) else None

    def plain(self) -> sympy.Expr:
        return sqrt(pi) / 2 * exp(-(self.args[0] ** 2)) * sympy.erfi(self.args[0])

    def slope(self) -> sympy.Expr:
        return 1 - 2 * self.args[0] * self


def _gamma_density(a: sympy.Expr, x: sympy.Expr) -> sympy.Expr:
    return x ** (a - 1) * exp(-x) / gamma(a)


class gamma_p(Stable):
    """The regularised lower incomplete gamma function ``P(a, x)``, for a > 0 and x >= 0."""

    @classmethod
    def eval(cls, a: sympy.Expr, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.Zero, sympy.oo: sympy.S.One}.get(x)

    def plain(self) -> sympy.Expr:
        return sympy.lowergamma(*self.args) / gamma(self.args[0])

    def slope(self) -> sympy.Expr:
        return _gamma_density(*self.args)


class gamma_q(Stable):
    """The regularised upper incomplete gamma function ``Q(a, x)``, for a > 0 and x >= 0."""

    @classmethod
    def eval(cls, a: sympy.Expr, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.One, sympy.oo: sympy.S.Zero}.get(x)

    def plain(self) -> sympy.Expr:
        return sympy.uppergamma(*self.args) / gamma(self.args[0])

    def slope(self) -> sympy.Expr:
        return -_gamma_density(*self.args)


class log_gamma_q(Stable):
    """``log(Q(a, x))``, for a > 0 and x >= 0."""

    @classmethod
    def eval(cls, a: sympy.Expr, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.Zero, sympy.oo: -sympy.oo}.get(x)

    def plain(self) -> sympy.Expr:
        return log(sympy.uppergamma(*self.args) / gamma(self.args[0]))

    def slope(self) -> sympy.Expr:
        a, x = self.args
        return -(x ** (a - 1)) / uppergammax(a, x)


class uppergammax(Stable):
    """``exp(x) uppergamma(a, x)``, for x >= 0."""

    @classmethod
    def eval(cls, a: sympy.Expr, x: sympy.Expr) -> sympy.Expr | None:
        return gamma(a) if x is sympy.S.Zero else None

    def plain(self) -> sympy.Expr:
        return exp(self.args[1]) * sympy.uppergamma(*self.args)

    def slope(self) -> sympy.Expr:
        a, x = self.args
        return self - x ** (a - 1)


class lowergammax(Stable):
    """``exp(x) x**-a lowergamma(a, x)``, which is ``1F1(1; a + 1; x)/a``, for a > 0 and x of either sign.

    The integral of ``u**(a - 1) exp(c (t - u))`` over u from 0 to t is ``t**a lowergammax(a, c t)``.
    """

    @classmethod
    def eval(cls, a: sympy.Expr, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: 1 / a, -sympy.oo: sympy.S.Zero}.get(x)

    def plain(self) -> sympy.Expr:
        a, x = self.args
        return sympy.hyper([1], [a + 1], x) / a

    def slope(self) -> sympy.Expr:
        a, x = self.args
        return self - lowergammax(a + 1, x)


class erfc(sympy.erfc):
    """SymPy's ``erfc``, but never rewritten as ``2 - erfc(-x)``, which cancels in the tail."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return {sympy.S.Zero: sympy.S.One, sympy.oo: sympy.S.Zero, -sympy.oo: sympy.Integer(2)}.get(x)
