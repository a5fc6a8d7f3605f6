"""The named laws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Piecewise, UnevaluatedExpr, exp, gamma, log, pi, sqrt

from sojourn.core.errors import InputError
from sojourn.core.laws import curves
from sojourn.core.laws.base import Law
from sojourn.core.spec import names_in
from sojourn_codegen.routine import Requirement
from sojourn_codegen.special import erfc, erfcx, gamma_p, gamma_q, log1p, log_erfc, log_gamma_q

_LARGE_SHAPE, _HUGE_SHAPE = 16, 170


@dataclass(frozen=True)
class Exponential(Law):
    """A constant hazard."""

    rate: sympy.Expr
    positive = ("rate",)

    def mean(self) -> sympy.Expr:
        return 1 / self.rate

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        return self.rate

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return self.rate * x

    def _curves(self) -> curves.Curves:
        return curves.WeibullCurves(1.0, float(1 / self.rate))


@dataclass(frozen=True)
class Weibull(Law):
    """The survival function ``exp(-(x/scale)^shape)``."""

    shape: sympy.Expr
    scale: sympy.Expr
    positive = ("shape", "scale")

    def mean(self) -> sympy.Expr:
        return self.scale * gamma(1 + 1 / self.shape)

    def landmarks(self) -> tuple[sympy.Expr, ...]:
        return () if (self.shape <= 3) == sympy.true else (self.scale,)

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        return self.shape / self.scale * (x / self.scale) ** (self.shape - 1)

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return (x / self.scale) ** self.shape

    def _curves(self) -> curves.Curves:
        return curves.WeibullCurves(float(self.shape), float(self.scale))


@dataclass(frozen=True)
class Gamma(Law):
    """A density proportional to ``x^(shape - 1) exp(-rate x)``."""

    shape: sympy.Expr
    rate: sympy.Expr
    positive = ("shape", "rate")

    def mean(self) -> sympy.Expr:
        return self.shape / self.rate

    @property
    def is_huge(self) -> bool:
        """Whether the gamma function of the shape has too many digits to be written out."""
        return bool((self.shape > _HUGE_SHAPE) == sympy.true)

    def landmarks(self) -> tuple[sympy.Expr, ...]:
        return () if (self.shape <= 4) == sympy.true else (self.mean(),)

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return gamma_q(self.shape, self.rate * x)

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return gamma_p(self.shape, self.rate * x)

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        y = self.rate * x
        if (self.shape > _LARGE_SHAPE) == sympy.true:
            return self._by_logarithms(y, -y)
        return self.rate * y ** (self.shape - 1) * exp(-y) / gamma(self.shape)

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        y = self.rate * x
        exponent = self._cumulative_hazard(x) - y
        if (self.shape <= _LARGE_SHAPE) == sympy.true:
            return self.rate * y ** (self.shape - 1) * exp(exponent) / gamma(self.shape)
        return self._by_logarithms(y, exponent)

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return -log_gamma_q(self.shape, self.rate * x)

    def _by_logarithms(self, y: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """Return ``rate y^(shape - 1) exp(exponent) / gamma(shape)``, whose factors may overflow."""
        # SymPy would take a plain multiple of a logarithm out of the exponential again.
        power, scale = UnevaluatedExpr(self.shape - 1), sympy.loggamma(self.shape, evaluate=False)
        if self.is_huge:
            scale = sympy.loggamma(UnevaluatedExpr(self.shape))
        return self.rate * exp(power * log(y) + exponent - scale) if y != 0 else y

    def _curves(self) -> curves.Curves:
        return curves.GammaCurves(float(self.shape), float(self.rate))


@dataclass(frozen=True)
class Lognormal(Law):
    """A value whose logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    mu: sympy.Expr
    sigma: sympy.Expr
    positive = ("sigma",)

    def mean(self) -> sympy.Expr:
        return exp(self.mu + self.sigma**2 / 2)

    def landmarks(self) -> tuple[sympy.Expr, ...]:
        return (exp(self.mu),)

    def nonnegative(self) -> frozenset[str]:
        return names_in(self.sigma, tuple(term.args[0] for term in self.mu.atoms(log)))

    def score(self, x: sympy.Expr) -> sympy.Expr:
        """Return the argument of erfc in the survival function."""
        return (log(x) - self.mu) / (sqrt(2) * self.sigma)

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.S.One if x.is_zero else erfc(self.score(x)) / 2

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.S.Zero if x.is_zero else erfc(-self.score(x)) / 2

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.S.Zero if x.is_zero else exp(-(self.score(x) ** 2)) / (x * self.sigma * sqrt(2 * pi))

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.S.Zero if x.is_zero else sqrt(2 / pi) / (x * self.sigma * erfcx(self.score(x)))

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.S.Zero if x.is_zero else _normal_level(self.score(x))

    def _curves(self) -> curves.Curves:
        return curves.LognormalCurves(float(self.mu), float(self.sigma))


@dataclass(frozen=True)
class Normal(Law):
    """The normal law with mean `mu` and standard deviation `sigma`."""

    mu: sympy.Expr
    sigma: sympy.Expr
    positive = ("sigma",)
    signed = True

    def mean(self) -> sympy.Expr:
        return self.mu

    def landmarks(self) -> tuple[sympy.Expr, ...]:
        return (self.mu if self.mu.is_nonnegative else sympy.Max(0, self.mu),)

    def as_time(self) -> Law:
        return PositiveNormal(self.mu, self.sigma, place=self.place)

    def nonnegative(self) -> frozenset[str]:
        return names_in(self.sigma)

    def score(self, x: sympy.Expr) -> sympy.Expr:
        """Return the argument of erfc in the survival function."""
        return (x - self.mu) / (sqrt(2) * self.sigma)

    def __str__(self) -> str:
        return f"Normal(mean={self.mu}, sd={self.sigma})".replace("**", "^")

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return erfc(self.score(x)) / 2

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return erfc(-self.score(x)) / 2

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        return exp(-(self.score(x) ** 2)) / (self.sigma * sqrt(2 * pi))

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        return sqrt(2 / pi) / (self.sigma * erfcx(self.score(x)))

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return _normal_level(self.score(x))

    def _curves(self) -> curves.Curves:
        return curves.NormalCurves(float(self.mu), float(self.sigma))


@dataclass(frozen=True)
class PositiveNormal(Normal):
    """A normal value given that it is above zero, which is what a normal duration means."""

    signed = False

    def mean(self) -> sympy.Expr:
        return self.mu + self.sigma**2 * self._pdf(sympy.S.Zero)

    def __str__(self) -> str:
        return f"{super().__str__()} cut off at zero"

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return super()._sf(x) / super()._sf(sympy.S.Zero)

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return (super()._cdf(x) - super()._cdf(sympy.S.Zero)) / super()._sf(sympy.S.Zero)

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        return super()._pdf(x) / super()._sf(sympy.S.Zero)

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return super()._cumulative_hazard(x) - super()._cumulative_hazard(sympy.S.Zero)

    def _curves(self) -> curves.Curves:
        return curves.PositiveNormalCurves(float(self.mu), float(self.sigma))


@dataclass(frozen=True)
class Uniform(Law):
    """Equally likely anywhere from `low` to `high`."""

    low: sympy.Expr
    high: sympy.Expr
    signed = True

    def mean(self) -> sympy.Expr:
        return (self.low + self.high) / 2

    def breakpoints(self) -> tuple[sympy.Expr, ...]:
        return tuple(end for end in (self.low, self.high) if end.is_positive is not False)

    def end(self) -> sympy.Expr:
        return self.high

    def validate(self) -> None:
        super().validate()
        if (self.high - self.low).is_positive is False:
            raise self._error("low is not below high.", "Swap them, or use Constant(...) for one value.")

    def requirements(self) -> Sequence[Requirement]:
        if (self.high - self.low).is_number:
            return ()
        return [Requirement(sympy.Lt(self.low, self.high, evaluate=False), f"{self} needs low < high")]

    def _ramp(self, x: sympy.Expr, below: sympy.Expr, within: sympy.Expr, above: sympy.Expr) -> sympy.Expr:
        return Piecewise((below, x < self.low), (within, x < self.high), (above, True))

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return self._ramp(x, 1, (self.high - x) / (self.high - self.low), 0)

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return self._ramp(x, 0, (x - self.low) / (self.high - self.low), 1)

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        return self._ramp(x, 0, 1 / (self.high - self.low), 0)

    def _hazard(self, x: sympy.Expr) -> sympy.Expr:
        return self._ramp(x, 0, 1 / (self.high - x), sympy.oo)

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return self._ramp(x, 0, -log1p((self.low - x) / (self.high - self.low)), sympy.oo)

    def _curves(self) -> curves.Curves:
        return curves.UniformCurves(float(self.low), float(self.high))


@dataclass(frozen=True)
class Constant(Law):
    """One certain value."""

    value: sympy.Expr
    signed = True

    def mean(self) -> sympy.Expr:
        return self.value

    def breakpoints(self) -> tuple[sympy.Expr, ...]:
        return () if self.value.is_positive is False else (self.value,)

    def end(self) -> sympy.Expr:
        return self.value

    def __str__(self) -> str:
        return f"Constant({self.value})".replace("**", "^")

    def _sf(self, x: sympy.Expr) -> sympy.Expr:
        return Piecewise((1, x < self.value), (0, True))

    def _cdf(self, x: sympy.Expr) -> sympy.Expr:
        return Piecewise((0, x < self.value), (1, True))

    def _pdf(self, x: sympy.Expr) -> sympy.Expr:
        raise InputError(
            f"{self} has neither a density nor a hazard rate.",
            "Use its cdf or sf, or a narrow law such as Uniform(low=..., high=...).",
            self.place,
        )

    def _cumulative_hazard(self, x: sympy.Expr) -> sympy.Expr:
        return Piecewise((0, x < self.value), (sympy.oo, True))

    def _curves(self) -> curves.Curves:
        return curves.ConstantCurves(float(self.value))


def _normal_level(score: sympy.Expr) -> sympy.Expr:
    """Return ``-log(erfc(score)/2)``, by the form that keeps its digits in each tail."""
    return Piecewise((-log1p(-erfc(-score) / 2), score < 0), (log(2) - log_erfc(score), True))
