"""A law that the user wrote, in floating point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np
import sympy

from sojourn.core.laws import survival
from sojourn.core.laws.curves import Curves, Floats
from sojourn_codegen.formula import Formula
from sojourn_codegen.routine import Argument, Routine

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
AGES = np.exp2(np.arange(-2640, 1600) / 8)
"""From 1e-99 to 1e60, in steps small enough for one Gauss rule on a steep hazard."""
_FEW_AGES = np.exp2(np.arange(-200, 200) / 2)
"""From 1e-30 to 1e30, for a survival function that holds an integral or a series."""
_UNDERFLOW = 600.0
_REMEMBERED = 64
"""The few quantiles that every quadrature asks for are kept: so many lists, of at most so many."""
_POLES = 100
"""The most breakpoints at which a pole is allowed for."""
_SPENT = 1e6
"""The cumulative hazard beyond which a formula that overflows is taken to have ended."""


class Unfit(Exception):
    """A function describes no law. The arguments are the cause and the cure."""


@dataclass(frozen=True, eq=False)
class Tabulated(Curves):
    """The cumulative hazard at `ages`, and the function that gives it in between."""

    function: Callable[[Floats], Floats]
    is_hazard: bool
    ages: Floats
    levels: Floats
    _ages_at: dict[object, Floats] = field(default_factory=dict)

    def _level(self, x: Floats) -> Floats:
        inside = np.clip(x, self.ages[0], self.ages[-1])
        if self.is_hazard:
            cell = np.searchsorted(self.ages, inside, side="right") - 1
            level = self.levels[cell] + _gauss(self.function, self.ages[cell], inside)
        else:
            level = np.maximum(self.function(inside), 0)
        ended = (x > self.ages[-1]) & (self.ages[-1] < AGES[-1])
        return np.where(x <= self.ages[0], 0.0, np.where(ended, np.inf, level))

    def _age(self, level: Floats) -> Floats:
        if level.size > _REMEMBERED:
            return self._inverse(level)
        if (key := (level.shape, level.tobytes())) not in self._ages_at:
            self._ages_at[key] = self._inverse(level)
        found = self._ages_at[key].copy()
        if len(self._ages_at) > _REMEMBERED:
            self._ages_at.clear()
        return found

    def _inverse(self, level: Floats) -> Floats:
        """Invert the table, by the Illinois rule within a cell."""
        wanted = np.clip(level, self.levels[0], self.levels[-1]).ravel()
        going = np.ones(wanted.shape, dtype=bool)
        cell = np.clip(np.searchsorted(self.levels, wanted), 1, len(self.ages) - 1)
        old, new = self.ages[cell - 1], self.ages[cell]
        old_miss, new_miss = self.levels[cell - 1] - wanted, self.levels[cell] - wanted
        for _ in range(40):
            step = np.nan_to_num(new_miss * (new - old) / (new_miss - old_miss), posinf=0, neginf=0)
            # A series or an integral is dear, so the points that have converged are left alone.
            going &= np.abs(step) > 1e-14 * new
            if not going.any():
                break
            guess, miss = np.where(going, new - step, new), new_miss.copy()
            miss[going] = self._level(guess[going]) - wanted[going]
            crossed = miss * new_miss < 0
            old, old_miss = np.where(crossed, new, old), np.where(crossed, new_miss, old_miss / 2)
            new, new_miss = guess, miss
        return np.where(
            (level > self.levels[-1]) & (self.ages[-1] == AGES[-1]), np.inf, new.reshape(level.shape)
        )


@lru_cache(maxsize=64)
def tabulate(
    function: sympy.Lambda, is_hazard: bool, breakpoints: tuple[float, ...], ends: bool
) -> Tabulated:
    """Return the law of a hazard rate or of a survival function, or raise `Unfit`.

    Unless it `ends`, the event may never come.
    """
    age, body = function.variables[0], function.expr
    evaluate = compiled(body, age) if is_hazard else _cumulative_hazard(survival.regularised(body, age), age)
    dear = body.has(sympy.Integral, sympy.Sum)
    noise = 1e-9 if dear else 1e-12
    # A hazard may have a pole at a breakpoint, so the cells shrink towards each from below.
    near = [point * (1 - np.append(np.exp2(-np.arange(6, 100) / 2), 0)) for point in breakpoints[:_POLES]]
    near.append(np.array(breakpoints))
    ages = np.unique(np.concatenate([_FEW_AGES if dear and not is_hazard else AGES, *near]))
    with np.errstate(all="ignore"):
        if is_hazard:
            levels = np.cumsum(np.append(0.0, _gauss(evaluate, ages[:-1], ages[1:])))
        else:
            ages, levels = _until_spent(evaluate, ages) if dear else (ages, evaluate(ages))
            ages, levels = _past_the_limit(ages, levels, noise)
        count = _usable(ages, levels, is_hazard, noise)
        if (
            not ends
            and count < len(ages)
            and np.isfinite(levels[count])
            and levels[count] < levels[count - 1]
        ):
            # A process goes on long after its first event is sure to have come.
            cure = "A rate is zero or more; use max(0, ...) to end it."
            raise Unfit(f"the rate is negative near t = {ages[count]:.3g}.", cure)
    levels = np.maximum.accumulate(np.maximum(levels[:count], 0))
    if levels[count // 100] > 1e-3 or (not is_hazard and levels[0] > 1e-4):
        raise Unfit("it does not start from a unit that works.", "The cumulative hazard must be 0 at t = 0.")
    if levels[-1] < (36 * ends if ages[count - 1] == AGES[-1] else 15):
        raise Unfit(
            f"its survival function gets no lower than {np.exp(-levels[-1]):.3g}, at t = "
            f"{ages[count - 1]:.6g}.",
            "It must fall to 0 without a jump. If it has a last age, mark that with if(t < ..., ..., 0).",
        )
    return Tabulated(evaluate, is_hazard, ages[:count], levels)


def _cumulative_hazard(body: sympy.Expr, age: sympy.Symbol) -> Callable[[Floats], Floats]:
    """Return minus the logarithm of a survival function, taken as it is written until it underflows."""
    plain = compiled(-body.args[0] if isinstance(body, sympy.exp) else -sympy.log(body), age)
    scaled = cache(lambda: compiled(survival.cumulative_hazard(body, age), age))

    def evaluate(ages: Floats) -> Floats:
        levels = np.array(plain(ages))
        if (far := ~(np.abs(levels) < _UNDERFLOW)).any():
            levels[far] = scaled()(np.asarray(ages)[far])
        return levels

    return evaluate


def _until_spent(evaluate: Callable[[Floats], Floats], ages: Floats) -> tuple[Floats, Floats]:
    """Return the ages and levels up to where a law has no more values. A series is dear beyond that."""
    first = int(np.searchsorted(ages, 1.0))
    levels = evaluate(ages[:first])
    while len(levels) < len(ages) and np.isfinite(levels[-1]):
        levels = np.append(levels, evaluate(ages[len(levels) : len(levels) + 16]))
    return ages[: len(levels)], levels


def _past_the_limit(ages: Floats, levels: Floats, noise: float) -> tuple[Floats, Floats]:
    """Leave out the earliest ages, if rounding spoils a formula there whose value at zero is a limit."""
    young = np.flatnonzero(np.abs(levels) < 1e-6)
    if not young.size:
        return ages, levels
    spoilt = np.flatnonzero(~(np.diff(levels[: young[-1] + 1]) >= -noise) | (levels[: young[-1]] < -noise))
    first = spoilt[-1] + 1 if spoilt.size else 0
    # A function that rises at first and comes down to 1 again has left that value for good soon after.
    later = np.searchsorted(ages, 100 * ages[first])
    return (ages[first:], levels[first:]) if later < len(ages) and levels[later] < 1e-3 else (ages, levels)


def _usable(ages: Floats, levels: Floats, is_hazard: bool, noise: float) -> int:
    """Return how many of the levels come before the law has run out."""
    falls = np.append(False, np.diff(levels) < -noise * np.maximum(np.abs(levels[1:]), 1))
    bad = np.flatnonzero(~np.isfinite(levels) | falls | (levels < -noise) | (levels > _SPENT**20))
    if not bad.size:
        return len(ages)
    first = int(bad[0])
    if first and (levels[first - 1] > (700 if np.isfinite(levels[first]) else 36) or levels[first] == np.inf):
        return first
    if np.isfinite(levels[first]):
        cause = "the hazard rate is negative" if is_hazard else "the survival function rises"
    else:
        cause = "it has no finite value" if is_hazard else "it is negative or has no value"
    where = f"t = {ages[first]:.3g}" if ages[first] > 1e-30 else "t = 0"
    cure = "A hazard rate is zero or more" if is_hazard else "A survival function falls from 1 to 0"
    raise Unfit(f"{cause} near {where}.", f"{cure}; use if(t < ..., ..., ...) to write it in pieces.")


def _gauss(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    half = (high - low) / 2
    return half * (function(low[..., None] + half[..., None] * (_NODES + 1)) @ _WEIGHTS)


def compiled(body: sympy.Expr, age: sympy.Symbol) -> Callable[[Floats], Floats]:
    """Return a formula in age as a function of arrays."""
    from sojourn_codegen.runtime import compile_routine

    x = sympy.Symbol("x", nonnegative=True)
    routine = Routine("law", Formula(body.xreplace({age: x})), (Argument(x, positional=True),))
    function = compile_routine(routine, backend="numpy")
    return lambda ages: np.broadcast_to(function(ages), np.shape(ages))
