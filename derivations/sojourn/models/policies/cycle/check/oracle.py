"""The means of the user's own lines, by integrating them numerically over all that is random in them."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy

from sojourn.core.errors import LimitError
from sojourn.core.laws import Constant, Exponential, Gamma, Law
from sojourn.core.laws.discrete import Binomial, Discrete, Poisson, PoissonCurves
from sojourn.core.laws.stochastic import (
    GammaProcess,
    Gathered,
    Level,
    Passage,
    PoissonProcess,
    Random,
    RenewalProcess,
    ShockProcess,
    WienerProcess,
)
from sojourn.core.measure import Term, View
from sojourn.models.kind import Floats
from sojourn.models.policies.cycle.check.after import (
    count_beside,
    inspected_gamma,
    inspection_step,
    overshoot_rate,
)
from sojourn.models.policies.cycle.check.cubature import (
    Nested,
    Steps,
    TooRough,
    quasi_random,
    sampled,
    summed,
)
from sojourn.models.policies.cycle.check.lines import MOST_TERMS, Bound, Lines, amounts
from sojourn.models.policies.cycle.check.simulate import Runs, inverse, shape_function
from sojourn.models.policies.cycle.spec import CycleSpec

_NESTED = {1: (1e-11, 2_000_000), 2: (1e-8, 2_500_000)}
"""By the number of variables, the tolerance of the quadrature and the most points that it may have."""
_MOST_DIMENSIONS = 8


class CycleOracle:
    """Integrates each term over its own variables: by quadrature for two, and by sampling for more."""

    method = "numerical integration of the model's own lines"
    digits: Any = 10
    """Those of the last value, which sampling knows to a fraction."""

    def __init__(self, spec: CycleSpec) -> None:
        self.spec = spec
        self._of_term = cache(self._term)

    def value(self, term: Term, point: mpmath.mpf) -> mpmath.mpf | None:
        if term.view is not View.POINT:
            return None
        top, bottom = amounts(self.spec, term, float(point))
        try:
            (above, first), (below, second) = self._mean(top), self._mean(bottom)
            if term.name.startswith("variance"):
                above, error = self._mean((top - sympy.Rational(above)) ** 2)
                first = error + first**2
        except TooRough:
            raise LimitError("the model's lines are too rough to integrate.", "Use `simulate`.") from None
        if (first and not above) or not below:
            raise LimitError("the mean of the model's lines is lost in rounding.", "Use `simulate`.")
        error = (first / abs(above) if above else 0) + second / abs(below)
        self.digits = min(10, -math.log10(error + 1e-15))
        return mpmath.mpf(above / below)

    def _mean(self, formula: sympy.Expr) -> tuple[float, float]:
        total = error = 0.0
        for part in _terms(formula):
            factor, random = part.as_independent(Random, as_Add=False) if part.is_Mul else (sympy.S.One, part)
            weight = float(_Points(self.spec, np.zeros((0, 1)), {}, {}).values(factor)[0])
            mean, doubt = self._of_term(random)
            total, error = total + weight * mean, error + abs(weight) * (doubt + 1e-15 * abs(mean))
        return total, error

    def _term(self, formula: sympy.Expr) -> tuple[float, float]:
        spec, slots = self.spec, dict[object, int]()
        steps: dict[int, tuple[float, Steps] | None] = {}

        def function(points: Floats) -> tuple[Floats, Floats]:
            lines = _Points(spec, points, slots, steps)
            return lines.weighed(formula), lines.choices + np.zeros(lines.size)

        if not formula.has(Random):
            return float(function(np.zeros((0, 1)))[0][0]), 0.0
        with suppress(_NeedsPaths):
            # Far points show all the variables that the formula can come to use.
            function(np.tile([0.5, 1e-9, 25.0], (_MOST_DIMENSIONS, 1)))
            # Some quantiles are found by a search, and cost as much as many others.
            searched = any(_is_searched(spec, node) for node in formula.atoms(Random))
            if whole := {slot: own[1] for slot, own in steps.items() if own}:
                with suppress(TooRough, _NeedsPaths):
                    found = summed(function, len(slots), whole, _NESTED[2][1] // (4 if searched else 1))
                    if all(steps[slot] for slot in whole):
                        return found
            if len(slots) in _NESTED:
                tolerance, budget = _NESTED[len(slots)]
                with suppress(TooRough, _NeedsPaths):
                    return Nested(function, len(slots), tolerance, budget // (4 if searched else 1)).mean()
            if not slots:
                return float(function(np.zeros((0, 1)))[0][0]), 0.0
            return quasi_random(function, len(slots), 2**11 if searched else 2**15, 4, 2e-5)
        rng = np.random.default_rng(0)
        return sampled(lambda stream: Runs(spec, 4096, rng, [formula]).values(formula), 1, 0)


def _is_searched(spec: CycleSpec, node: Random) -> bool:
    return node.name in spec.processes or isinstance(spec.laws[node.name], Gamma | Poisson | Binomial)


def _terms(formula: sympy.Expr) -> list[sympy.Expr]:
    """Return the terms of a sum, so that each can be integrated over its own few variables."""
    if formula.is_Add:
        return [term for part in formula.args for term in _terms(part)]
    if (
        isinstance(formula, Gathered)
        and formula.kind == "sum"
        and (span := formula.high - formula.low).is_number
    ):
        steps = range(math.floor(span) + 1) if span < MOST_TERMS else None
        if steps is not None:
            return _terms(
                sympy.Add(*(formula.body.xreplace({formula.variable: formula.low + k}) for k in steps))
            )
    random = [factor for factor in formula.args if factor.has(Random)] if formula.is_Mul else []
    if len(random) == 1:
        return [formula.xreplace({random[0]: term}) for term in _terms(random[0])]
    return [formula]


class _NeedsPaths(Exception):
    """The formula looks at more of a process than has a known law, or has too many variables."""


class _Points(Lines):
    """Each variable is the quantile of its law at a row of `points`, which are standard exponential.

    `slots` tells which row belongs to which variable. A process gives one value, whose law is known, or a
    passage and then one level, whose law is known given that passage.
    `steps` gathers the rows of whole numbers whose law has been the same in all runs, with its parameter.
    """

    def __init__(
        self,
        spec: CycleSpec,
        points: Floats,
        slots: dict[object, int],
        steps: dict[int, tuple[float, Steps] | None],
    ) -> None:
        super().__init__(spec, points.shape[1])
        self._points, self._slots, self._steps = points, slots, steps
        self._seen: set[str] = set()
        self._passed: dict[str, tuple[Floats, Floats]] = {}
        self._formula: sympy.Expr = sympy.S.Zero
        self._weight: Any = 1.0

    def weighed(self, formula: sympy.Expr) -> Floats:
        """Return a formula in each run, times the likelihood ratio of a level drawn from a simpler law."""
        self._formula = formula
        return self.values(formula) * self._weight

    def _computed(self, expr: sympy.Basic, bound: Bound) -> Any:
        if isinstance(expr, Level) and (rate := overshoot_rate(self.spec, expr, self._formula)) is not None:
            levels = self._each(self._value(expr.given[0].given[0], bound))
            if not bound and (levels > 0).all():
                return levels + self._row(expr.name, "after") / rate
        return super()._computed(expr, bound)

    def _random(self, node: Random, *given: Floats) -> Floats:
        if not isinstance(node, Level) or node.name not in self._passed:
            return super()._random(node, *given)
        process, (levels, passed) = self.spec.processes[node.name], self._passed.pop(node.name)
        row, times = self._row(node.name, "after"), np.maximum(given[0], 0)
        if not (levels > 0).all() or not np.isfinite(passed).all():
            raise _NeedsPaths
        if isinstance(process, PoissonProcess):
            return self.chose(count_beside(process.law, np.ceil(levels), passed, times, row))
        if isinstance(process, GammaProcess) and (step := inspection_step(node, self._formula)) is not None:
            shape, rate = shape_function(process), float(process.rate)
            before = shape(np.maximum(np.round(times / step) - 1, 0) * step)
            found, weight = inspected_gamma(before, shape(times), levels * rate, row)
            self._weight = self._weight * weight
            self._note((node.name, Passage), levels, lambda x, k: _gamma_level(shape(k * step), x * rate))
            return found / rate
        raise _NeedsPaths

    def _row(self, *key: object) -> Floats:
        if key not in self._slots and len(self._slots) == len(self._points):
            raise _NeedsPaths
        return self._points[self._slots.setdefault(key, len(self._slots))]

    def _note(self, key: object, given: Floats, level: Callable[[float, Floats], Floats]) -> None:
        """Note that a row gives whole numbers, with the cumulative hazard `level` at a `given` parameter."""
        slot, first = self._slots[key], float(given[0])
        known = self._steps.setdefault(slot, (first, partial(level, first)))
        if known and (given != known[0]).any():
            self._steps[slot] = None

    def _fitting(self, law: Law, spans: Floats, *key: object) -> Floats:
        found = self.chose(_fitting(law, spans, self._row(*key)))
        if not isinstance(law, Constant):
            self._note(key, spans, partial(_fitting_level, law))
        return found

    def _only_look(self, name: str, kind: type) -> Floats:
        if name in self._seen:
            raise _NeedsPaths
        self._seen.add(name)
        return self._row(name, kind)

    def draw(self, name: str, index: int | None) -> Floats:
        law = self.spec.law(name) if index is None else self.spec.law(name, sympy.Integer(index))
        if isinstance(law, Constant):
            return np.full(self.size, float(law.value))
        values = law.curves.age(self._row(name, index))
        if not isinstance(law, Discrete):
            return values
        self._note((name, index), np.zeros(1), lambda _, k: law.curves.level(k))
        return self.chose(values)

    def level(self, name: str, times: Floats) -> Floats:
        from scipy import special

        process, row = self.spec.processes[name], self._only_look(name, Level)
        if isinstance(process, GammaProcess):
            return _gamma(shape_function(process)(times), row) / float(process.rate)
        if isinstance(process, WienerProcess):
            return float(process.drift) * times - float(process.sd) * np.sqrt(times) * special.ndtri_exp(-row)
        law = process.laws()[0]
        if isinstance(process, RenewalProcess):
            return self._fitting(law, times, name, Level)
        means = law.curves.level(times)
        self._note((name, Level), means, lambda mean, k: PoissonCurves(mean).level(k))
        count = self.chose(PoissonCurves(means).age(row))
        return _total(process.damage, count, self._row(name)) if isinstance(process, ShockProcess) else count

    def passage(self, name: str, levels: Floats) -> Floats:
        process, row = self.spec.processes[name], self._only_look(name, Passage)
        if isinstance(process, GammaProcess):
            shape, height = shape_function(process), levels * float(process.rate)
            found = _searched(lambda x, y: _gamma_level(shape(x), y), height, row)
        elif isinstance(process, WienerProcess):
            found = _searched(lambda x, y: _wiener_level(process, y, x), levels, row)
        elif isinstance(process, RenewalProcess):
            found = _total(process.law, np.ceil(levels), row)
        else:
            assert isinstance(process, PoissonProcess | ShockProcess)
            count = np.ceil(levels)
            if isinstance(process, ShockProcess):
                count = 1 + self._fitting(process.damage, levels * (1 - 1e-14), name)
            found = process.law.curves.age(_gamma(count, row))
        self._passed[name] = levels, found
        return np.where(levels > 0, found, 0.0)


def _searched(hazard: Callable[[Floats, Floats], Floats], levels: Floats, row: Floats) -> Floats:
    """Return the quantiles of passages, from their cumulative `hazard` at a time for a level."""
    pairs, back = np.unique(levels + 1j * row, return_inverse=True)
    return inverse(lambda x: hazard(x, pairs.real), pairs.imag)[back]


def _level(below: Floats, above: Floats) -> Floats:
    return np.where(below < 0.5, -np.log1p(-below), -np.log(above))


def _gamma_level(shape: Floats, height: float | Floats) -> Floats:
    """Return the cumulative hazard of the passage of a gamma process of rate 1, when it has this shape."""
    from scipy import special

    return _level(special.gammaincc(shape, height), special.gammainc(shape, height))


def _gamma(shape: Floats, row: Floats) -> Floats:
    """Return the quantiles of gamma laws of rate 1."""
    from scipy import special

    found, low = np.zeros(len(row)), (row < 0.5) & (shape > 0)
    high = ~low & (shape > 0)
    found[low] = special.gammaincinv(shape[low], -np.expm1(-row[low]))
    found[high] = special.gammainccinv(shape[high], np.exp(-row[high]))
    return found


def _family(law: Law) -> tuple[float, float]:
    if not isinstance(law, Exponential | Gamma):
        raise _NeedsPaths
    return float(law.shape) if isinstance(law, Gamma) else 1.0, float(law.rate)


def _total(law: Law, count: Floats, row: Floats) -> Floats:
    """Return the quantiles of the totals of so many values."""
    if isinstance(law, Constant):
        return count * float(law.value)
    shape, rate = _family(law)
    return _gamma(count * shape, row) / rate


def _fitting(law: Law, spans: Floats, row: Floats) -> Floats:
    """Return the quantiles of the number of values that fit into each span."""
    if isinstance(law, Constant):
        return np.floor(spans / float(law.value))
    shape, rate = _family(law)
    # Many points share a row and a span, and the search is dear.
    pairs, back = np.unique(spans + 1j * row, return_inverse=True)
    low, high = np.zeros(len(pairs)), np.ceil((3 * rate * pairs.real + 1500) / shape)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = _fitting_level(law, pairs.real, middle - 1) >= pairs.imag
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return (high - 1)[back]


def _fitting_level(law: Law, span: float | Floats, count: Floats) -> Floats:
    """Return the cumulative hazard of the number of values that fit into a span."""
    shape, rate = _family(law)
    return _gamma_level((count + 1) * shape, rate * span)


def _wiener_level(process: WienerProcess, levels: Floats, x: Floats) -> Floats:
    """Return the cumulative hazard of a passage, by the reflection principle."""
    from scipy.special import log_ndtr, ndtr

    drift, sd = float(process.drift), float(process.sd)
    score = (drift * x - levels) / (sd * np.sqrt(x))
    mirrored = np.exp(2 * drift * levels / sd**2 + log_ndtr(-(drift * x + levels) / (sd * np.sqrt(x))))
    return _level(ndtr(score) + mirrored, np.maximum(ndtr(-score) - mirrored, 0))
