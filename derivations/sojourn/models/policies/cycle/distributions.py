"""The laws of the variables that are integrated out, with their probabilities and moments over a range."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import sympy
from sympy import Piecewise, S, exp, log, oo, pi, sqrt

from sojourn.algebra.inequalities import multiplied
from sojourn.core.laws import Exponential, Gamma, Law, Lognormal, Normal, Uniform, Weibull, fresh
from sojourn.core.laws.discrete import Binomial, Discrete, Geometric, Poisson
from sojourn.core.laws.families import PositiveNormal
from sojourn.core.laws.stochastic import GammaProcess, Gathered, WienerProcess
from sojourn.core.spec import expressions
from sojourn.models.policies.renewal.forms import failed
from sojourn_codegen.nodes import ExpAction
from sojourn_codegen.renewal import RenewalFunction
from sojourn_codegen.special import erfc, erfcx, expm1, exprel, gamma_p, gamma_q, log1p

Tail = Callable[[sympy.Expr], sympy.Expr]
_SHORT = sympy.Rational(1, 10**5)
"""A range that is this short beside the scale of a density costs a difference of tails five digits."""


def extent(low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
    """Return the length of a range, in which what its ends share has cancelled before any rounding.

    Examples
    --------
    >>> a = sympy.Symbol("a", real=True)
    >>> extent(S.One, sympy.Min(2, 1 + a))
    Min(1, a)
    """
    starts = low.args if isinstance(low, sympy.Max) else (low,)
    ends = high.args if isinstance(high, sympy.Min) else (high,)
    return sympy.Min(*(multiplied(end - start) for start in starts for end in ends))


@dataclass(frozen=True)
class Distribution(ABC):
    """A law from `low` to `high`. If `guarded`, its formulas keep their digits in floating point."""

    guarded: bool

    whole = False
    has_density = True
    low = S.Zero
    high = oo

    @property
    def may_be_narrow(self) -> bool:
        """Whether its ends may be so close that floating point loses the distance between them."""
        if not self.guarded or self.whole or self.low == 0 or self.low.is_infinite or self.high.is_infinite:
            return False
        return not (1000 * (self.high - self.low) - abs(self.low)).is_nonnegative

    @abstractmethod
    def density(self, x: sympy.Expr) -> sympy.Expr:
        """Return the density at a possible value, or its probability if the values are whole."""

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        """Return a moment, and the shares of it that lie up to x and above x, if these have formulas."""
        return None

    def moment(self, power: int) -> sympy.Expr | None:
        """Return the expectation of a power, if it has a formula."""
        tails = self.tails(power)
        return S.One if power == 0 else None if tails is None else tails[0]

    def part(self, power: int, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr | None:
        """Return the part of a moment that lies from `low` to `high`, if it has a formula."""
        if (low, high) == (self.low, self.high):
            return self.moment(power)
        if (tails := self.tails(power)) is None:
            return None
        size, below, above = tails
        if low == self.low:
            return size * below(high)
        start = low - 1 if self.whole else low
        beyond, before = above(start), below(start)
        if self.whole and not (start - self.low).is_nonnegative:
            beyond = Piecewise((1, start < self.low), (beyond, True))
            before = Piecewise((0, start < self.low), (before, True))
        if high == self.high:
            return size * beyond
        if not self.guarded:
            return size * (beyond - above(high))
        return size * Piecewise((below(high) - before, beyond > S.Half), (beyond - above(high), True))


@dataclass(frozen=True)
class Continuous(Distribution):
    """One of the named laws, or one that the user wrote."""

    law: Law

    @property
    def low(self) -> sympy.Expr:
        return self.law.low if isinstance(self.law, Uniform) else -oo if self.law.signed else S.Zero

    @property
    def high(self) -> sympy.Expr:
        return self.law.high if isinstance(self.law, Uniform) else oo

    def density(self, x: sympy.Expr) -> sympy.Expr:
        law = self.law
        if isinstance(law, Uniform):
            return 1 / (law.high - law.low)
        if isinstance(law, Gamma) and not self.guarded and not law.is_huge:
            return law.rate**law.shape * x ** (law.shape - 1) * exp(-law.rate * x) / sympy.gamma(law.shape)
        if isinstance(law, Gamma) and not law.shape.is_number:
            y = law.rate * x
            return law.rate * exp((law.shape - 1) * log(y) - y - sympy.loggamma(law.shape))
        return law.pdf(x, age=True)

    def moment(self, power: int) -> sympy.Expr | None:
        law = self.law
        if type(law) is Normal:
            orders = range(0, power + 1, 2)
            return sympy.Add(
                *(
                    sympy.binomial(power, j) * sympy.factorial2(j - 1) * law.sigma**j * law.mu ** (power - j)
                    for j in orders
                )
            )
        if power == 1:
            return law.mean()
        biased = self._biased(power)
        return super().moment(power) if biased is None else biased[0]

    def part(self, power: int, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr | None:
        if isinstance(self.law, Uniform):
            if not self.guarded:
                return self.density(low) * (high ** (power + 1) - low ** (power + 1)) / (power + 1)
            mean = sympy.Add(*(low**j * high ** (power - j) for j in range(power + 1))) / (power + 1)
            return self.density(low) * extent(low, high) * mean
        found = super().part(power, low, high)
        if found is None or not self.guarded or low == self.low or high == self.high:
            return found
        span, short = extent(low, high), self._short(low)
        # A length that is itself integrated over adds little where it is short.
        if short is None or span.has(sympy.Dummy):
            return found
        nodes = (low + span * (3 + side * sqrt(3)) / 6 for side in (-1, 1))
        by_gauss = span * sympy.Add(*(x**power * self.density(x) for x in nodes)) / 2
        return Piecewise((by_gauss, span < short), (found, True))

    def _short(self, x: sympy.Expr) -> sympy.Expr | None:
        """Return a length from x on over which two values of the density give its integral to 1e-12."""
        law = self.law
        if isinstance(law, Normal):
            return 10 * _SHORT * law.sigma
        if isinstance(law, Lognormal):
            return 10 * _SHORT * x * law.sigma / (1 + law.sigma)
        if isinstance(law, Weibull):
            return _SHORT * x / (1 + law.shape)
        return _SHORT * x / sqrt(1 + shape_of(law)) if isinstance(law, Exponential | Gamma) else None

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        law = self.law
        if power == 0:
            below = (lambda x: failed(law, x)) if self.guarded else (lambda x: law.cdf(x, age=True))
            return S.One, below, lambda x: law.sf(x, age=True)
        return self._biased(power) if self.guarded else None

    def _biased(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        law = self.law
        if isinstance(law, Lognormal):
            other = Lognormal(law.mu + power * law.sigma**2, law.sigma)
            size = exp(power * law.mu + (power * law.sigma) ** 2 / 2)
            return size, lambda x: other.cdf(x, age=True), lambda x: other.sf(x, age=True)
        if isinstance(law, Weibull):
            shape = 1 + power / law.shape
            size, level = law.scale**power * sympy.gamma(shape), lambda x: (x / law.scale) ** law.shape
        elif isinstance(law, Exponential | Gamma):
            shape = shape_of(law) + power
            size = sympy.Mul(*(shape_of(law) + j for j in range(power))) / law.rate**power
            level = lambda x: law.rate * x  # noqa: E731
        else:
            return None
        return size, lambda x: gamma_p(shape, level(x)), lambda x: gamma_q(shape, level(x))


@dataclass(frozen=True)
class Whole(Distribution):
    """A discrete law, moved up by `shift`."""

    law: Discrete
    shift: int = 0

    whole = True

    @property
    def low(self) -> sympy.Expr:
        return sympy.Integer(self.law.least + self.shift)

    @property
    def high(self) -> sympy.Expr:
        return self.law.end() + self.shift

    def density(self, x: sympy.Expr) -> sympy.Expr:
        law, k = self.law, x - self.shift
        if isinstance(law, Poisson) and not self.guarded:
            return law.average**k * exp(-law.average) / sympy.factorial(k)
        if isinstance(law, Poisson) and not law.average.is_positive and not k.is_number:
            law = Poisson(sympy.Max(law.average, sympy.Rational(1, 10**300), evaluate=False))
        return law.mass(k)

    def moment(self, power: int) -> sympy.Expr | None:
        mean = self.law.mean() + self.shift
        return {0: S.One, 1: mean, 2: self.law.variance() + mean**2}.get(power)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        law, shift = self.law, self.shift
        if power or isinstance(law, Binomial):
            return None
        if isinstance(law, Geometric) and self.guarded and law.p != 1:
            return S.One, lambda k: -expm1(k * log1p(-law.p)), law.above
        return S.One, lambda k: law.up_to(k - shift), lambda k: law.above(k - shift)


@dataclass(frozen=True)
class Phases(Distribution):
    """The total of exponential times with different rates."""

    rates: tuple[sympy.Expr, ...]

    def density(self, x: sympy.Expr) -> sympy.Expr:
        rates = self.rates
        if not self.guarded:
            return sympy.Add(*(self._weight(a) * a * exp(-a * x) for a in rates))
        if len(rates) == 2:
            a, b = rates
            first, second = (a * b * x * exp(-p * x) * exprel((p - q) * x) for p, q in ((a, b), (b, a)))
            return Piecewise((first, a < b), (second, True))
        return self._action([0] * (len(rates) - 1) + [rates[-1], 0], x)

    def moment(self, power: int) -> sympy.Expr | None:
        mean = sympy.Add(*(1 / rate for rate in self.rates))
        return {0: S.One, 1: mean, 2: mean**2 + sympy.Add(*(1 / rate**2 for rate in self.rates))}.get(power)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        size = len(self.rates)
        if power:
            return None
        if self.guarded:
            return (
                S.One,
                lambda x: self._action([0] * size + [1], x),
                lambda x: self._action([1] * size + [0], x),
            )

        def above(x: sympy.Expr) -> sympy.Expr:
            return sympy.Add(*(self._weight(a) * exp(-a * x) for a in self.rates))

        return S.One, lambda x: 1 - above(x), above

    def _weight(self, rate: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*(other / (other - rate) for other in self.rates if other != rate))

    def _action(self, weights: list[sympy.Expr], x: sympy.Expr) -> sympy.Expr:
        moves = [(k, k + 1, rate) for k, rate in enumerate(self.rates)]
        return ExpAction.of(moves, [1] + [0] * len(self.rates), weights, x)


@dataclass(frozen=True)
class Ordered(Distribution):
    """The `rank`-th largest of `size` independent values of one continuous law."""

    each: Continuous
    rank: sympy.Expr
    size: sympy.Expr

    low = property(lambda self: self.each.low)
    high = property(lambda self: self.each.high)

    def density(self, x: sympy.Expr) -> sympy.Expr:
        below, above = self._shares(x)
        ways = self.rank * sympy.binomial(self.size, self.rank)
        return ways * self.each.density(x) * above ** (self.rank - 1) * below ** (self.size - self.rank)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        if power:
            return None
        return (
            S.One,
            lambda x: self._some(x, S.Zero, self.rank - 1),
            lambda x: self._some(x, self.rank, self.size),
        )

    def _shares(self, x: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        return self.each.part(0, self.low, x), self.each.part(0, x, self.high)

    def _some(self, x: sympy.Expr, least: sympy.Expr, most: sympy.Expr) -> sympy.Expr:
        """Return the probability that from `least` to `most` of the values are above x."""
        below, above = self._shares(x)
        if (least, most) in ((1, self.size), (0, self.size - 1)):
            none, some = (below, above) if least == 1 else (above, below)
            return -expm1(self.size * log1p(-some)) if self.guarded else 1 - none**self.size
        j = sympy.Dummy("j", integer=True, nonnegative=True, dummy_index=16)
        term = sympy.binomial(self.size, j) * above**j * below ** (self.size - j)
        return term.xreplace({j: least}) if least == most else Gathered.of("sum", term, j, least, most)


@dataclass(frozen=True)
class Arrival(Distribution):
    """The time of an event of the Poisson process whose rate is the hazard rate of `law`."""

    law: Law
    number: sympy.Expr

    def density(self, x: sympy.Expr) -> sympy.Expr:
        earlier = Whole(self.guarded, Poisson(self._mean(x)))
        return self.law.hazard(x, age=True) * earlier.density(self.number - 1)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        law, shape, size = self.law, self.number, S.One
        if power and not isinstance(law, Weibull):
            return None
        if power and isinstance(law, Weibull):
            shape += power / law.shape
            huge = Gamma(self.number, S.One).is_huge
            top, bottom = (sympy.UnevaluatedExpr(x) if huge else x for x in (shape, self.number))
            ratio = sympy.gamma(top) / sympy.gamma(bottom)
            by_logarithms = exp(
                sympy.loggamma(shape, evaluate=False) - sympy.loggamma(self.number, evaluate=False)
            )
            size = law.scale**power * (by_logarithms if self.guarded else ratio)
        return size, lambda x: gamma_p(shape, self._mean(x)), lambda x: gamma_q(shape, self._mean(x))

    def _mean(self, x: sympy.Expr) -> sympy.Expr:
        return self.law.cumulative_hazard(x, age=True)


@dataclass(frozen=True)
class Renewals(Distribution):
    """The number of independent times of `law` that fit into `span`, plus `shift`."""

    law: Law
    span: sympy.Expr
    shift: int = 0

    whole = True
    low = property(lambda self: sympy.Integer(self.shift))
    has_density = property(lambda self: isinstance(self.law, Gamma))

    def density(self, x: sympy.Expr) -> sympy.Expr:
        return self.part(0, x, x)

    def moment(self, power: int) -> sympy.Expr | None:
        if power != 1:
            return super().moment(power)
        u = fresh("u", self.span, *expressions(self.law))
        if isinstance(self.law, Gamma) and not self.guarded:
            return None
        cdf = failed(self.law, u) if self.guarded else self.law.cdf(u)
        return self.shift + RenewalFunction(cdf, u, self.span)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        law, shift = self.law, self.shift
        if power or not isinstance(law, Gamma):
            return None
        return (
            S.One,
            lambda n: gamma_q((n - shift + 1) * law.shape, law.rate * self.span),
            lambda n: gamma_p((n - shift + 1) * law.shape, law.rate * self.span),
        )


@dataclass(frozen=True)
class GammaPassage(Distribution):
    """The time at which a gamma process reaches `level`. Its density has no formula."""

    process: GammaProcess
    level: sympy.Expr

    has_density = False

    def density(self, x: sympy.Expr) -> sympy.Expr:
        raise NotImplementedError

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        shape, height = self.process.shape_at, self.process.rate * self.level
        if power:
            return None
        return S.One, lambda x: gamma_q(shape(x), height), lambda x: gamma_p(shape(x), height)


@dataclass(frozen=True)
class WienerPassage(Distribution):
    """The time at which a Wiener process reaches `level`: the inverse Gaussian law."""

    process: WienerProcess
    level: sympy.Expr

    def density(self, x: sympy.Expr) -> sympy.Expr:
        return self.level * exp(-(self._score(x, -1) ** 2)) / (self.process.sd * sqrt(2 * pi) * x * sqrt(x))

    def moment(self, power: int) -> sympy.Expr | None:
        drift, mean = self.process.drift, self.level / self.process.drift
        return {0: S.One, 1: mean, 2: mean**2 + mean * (self.process.sd / drift) ** 2}.get(power)

    def tails(self, power: int) -> tuple[sympy.Expr, Tail, Tail] | None:
        if power:
            return None
        return (
            S.One,
            lambda x: (erfc(self._score(x, -1)) + self._mirrored(x)) / 2,
            lambda x: (erfc(-self._score(x, -1)) - self._mirrored(x)) / 2,
        )

    def _score(self, x: sympy.Expr, sign: int) -> sympy.Expr:
        return (self.level + sign * self.process.drift * x) / (self.process.sd * sqrt(2 * x))

    def _mirrored(self, x: sympy.Expr) -> sympy.Expr:
        if self.guarded:
            return exp(-(self._score(x, -1) ** 2)) * erfcx(self._score(x, 1))
        return exp(2 * self.process.drift * self.level / self.process.sd**2) * erfc(self._score(x, 1))


def shape_of(law: Exponential | Gamma) -> sympy.Expr:
    """Return the shape of a gamma law, of which the exponential is one."""
    return law.shape if isinstance(law, Gamma) else S.One


def total_of(law: Law, count: sympy.Expr) -> Law | None:
    """Return the law of the total of so many independent values, if it is of the same family."""
    if count == 1:
        return law
    if isinstance(law, Exponential | Gamma):
        return Gamma(count * shape_of(law), law.rate)
    if isinstance(law, Normal) and not isinstance(law, PositiveNormal):
        return Normal(count * law.mu, sqrt(count) * law.sigma)
    if isinstance(law, Binomial):
        return Binomial(count * law.n, law.p)
    if isinstance(law, Poisson):
        return Poisson(count * law.average)
    return None


def added(first: Distribution, second: Distribution) -> Distribution | None:
    """Return the law of the total of two independent variables, if it is as simple as theirs."""
    guarded = first.guarded
    a, b = (x.law if isinstance(x, Continuous) else None for x in (first, second))
    if isinstance(a, Exponential | Gamma) and isinstance(b, Exponential | Gamma) and a.rate == b.rate:
        return Continuous(guarded, Gamma(shape_of(a) + shape_of(b), a.rate))
    if type(a) is Normal and type(b) is Normal:
        return Continuous(guarded, Normal(a.mu + b.mu, sqrt(a.sigma**2 + b.sigma**2)))
    rates = [
        x.rates if isinstance(x, Phases) else (law.rate,) if isinstance(law, Exponential) else ()
        for x, law in ((first, a), (second, b))
    ]
    return Phases(guarded, rates[0] + rates[1]) if all(rates) and not {*rates[0]} & {*rates[1]} else None
