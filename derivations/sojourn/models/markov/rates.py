"""What can be said of one rate that depends on time: its form, its sign, its numbers and its end."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import sympy
from numpy.typing import NDArray

from sojourn.core.errors import InputError, Place
from sojourn.core.symbols import t
from sojourn_codegen.routine import Requirement

Floats = NDArray[np.float64]
Powers = dict[sympy.Expr, sympy.Expr]
"""A sum of powers of t, as the coefficient of each exponent."""

MOST_DEGREE = 40
MOST_LIMIT_OPERATIONS = 200
_AGE = sympy.Dummy("age", positive=True)
_LATE = sympy.Integer(10) ** 40


@lru_cache(maxsize=1024)
def powers(rate: sympy.Expr) -> Powers | None:
    """Return a polynomial or Weibull rate as a sum of powers of t, or None for any other.

    Examples
    --------
    >>> powers(2 + sympy.sqrt(t / 4))
    {0: 2, 1/2: 1/2}
    """
    if not rate.has(t):
        return {sympy.S.Zero: rate} if rate != 0 else {}
    if any(p.base.is_Add and p.exp.is_Integer and p.exp > MOST_DEGREE for p in rate.atoms(sympy.Pow)):
        return None
    found: Powers = {}
    for term in sympy.Add.make_args(sympy.expand(rate.xreplace({t: _AGE}), power_exp=False)):
        coefficient, exponent = sympy.S.One, sympy.S.Zero
        for factor in sympy.Mul.make_args(term):
            base, power = factor.as_base_exp()
            if not factor.has(_AGE):
                coefficient *= factor
            elif base == _AGE and not power.has(_AGE):
                exponent += power
            else:
                return None
        found[exponent] = found.get(exponent, sympy.S.Zero) + coefficient
    return {exponent: c for exponent, c in found.items() if c != 0}


@lru_cache(maxsize=1024)
def curve(expr: sympy.Expr) -> Callable[[Floats], Floats]:
    """Return an expression in t alone as a function on arrays."""
    if (terms := powers(expr)) is not None:
        pairs = [(float(exponent), float(c)) for exponent, c in terms.items()]

        def function(times: Floats) -> Floats:
            return sum((c * times**exponent for exponent, c in pairs), np.zeros(times.shape))

    else:
        from sojourn_codegen.formula import Formula
        from sojourn_codegen.routine import Argument, Routine
        from sojourn_codegen.runtime import compile_routine

        routine = Routine("rate", Formula(expr), (Argument(t, positional=True),))
        function = compile_routine(routine, backend="numpy")

    def values(times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(function(np.asarray(times, dtype=float)), dtype=float)

    return values


def breakpoints(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return the times at which an expression jumps or bends, where a linear condition gives them."""
    gaps = [relation.lhs - relation.rhs for relation in expr.atoms(sympy.core.relational.Relational)]
    gaps += [size.args[0] for size in expr.atoms(sympy.Abs)]
    for choice in expr.atoms(sympy.Min, sympy.Max):
        gaps += [a - b for k, a in enumerate(choice.args) for b in choice.args[:k]]
    return _zeros(gaps)


def landmarks(exprs: Iterable[sympy.Expr]) -> list[float]:
    """Return the times that a numerical method must not step over, for expressions in t alone.

    They are the breakpoints, and each time c in a term t - c, round which there may be a narrow peak.

    Examples
    --------
    >>> landmarks([sympy.exp(-((t - 70) ** 2)), sympy.Max(1, t / 5)])
    [5.0, 70.0]
    """
    shaped = [expr for expr in exprs if powers(expr) is None]
    times = (time for expr in shaped for time in (*breakpoints(expr), *_zeros(expr.atoms(sympy.Add))))
    return sorted({float(time) for time in times})


def _zeros(gaps: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """Return the positive zeros of those expressions that are linear in t."""
    lines = [line for gap in gaps if (line := powers(gap)) and 1 in line and set(line) <= {0, 1}]
    times = {-line.get(sympy.S.Zero, 0) / line[sympy.S.One] for line in lines}
    return sorted((time for time in times if not time.is_nonpositive), key=sympy.default_sort_key)


def check_rate(rate: sympy.Expr, what: str, place: Place) -> None:
    """Raise `InputError` if a rate, whose parameters are all bound, is ever negative or has no integral."""
    if rate.free_symbols != {t}:
        return
    if any(exponent <= -1 for exponent in powers(rate) or ()):
        cause = f"{what}, {rate}, has no finite integral from t = 0, so the state is left at once."
        raise InputError(cause, "Near t = 0 a rate must grow more slowly than 1/t.", place)
    time = first_negative(rate)
    if time is not None:
        real = not np.isnan(curve(rate)(np.array([time * (1 + 1e-6) + 1e-30]))[0])
        when = f"at t = {time:.6g}" if time else "from t = 0"
        raise InputError(
            f"{what}, {rate}, {'turns negative' if real else 'has no real value'} {when}.",
            f"A rate is zero or more at every time. If it is meant to stop there, write max(0, {rate}).",
            place,
        )


@lru_cache(maxsize=1024)
def first_negative(expr: sympy.Expr, slack: float = 0.0) -> float | None:
    """Return the time from which an expression in t is first below ``-slack``, or None if it never is.

    A polynomial is decided exactly. Anything else is searched over 1e-30 <= t <= 1e30.

    Examples
    --------
    >>> first_negative(1 - t / 4), first_negative((t - 1) ** 2)
    (4.0, None)
    """
    if expr.is_nonnegative:
        return None
    terms = powers(expr)
    whole = terms and all(k.is_Integer and 0 <= k <= MOST_DEGREE and c.is_Rational for k, c in terms.items())
    if terms and whole:
        if terms[min(terms)] < 0:
            return 0.0
        odd = [factor for factor, count in sympy.Poly(expr, t).sqf_list()[1] if count % 2]
        return min((float(root) for f in odd for root in f.real_roots() if root > 0), default=None)
    values = curve(expr)
    marks = [time * side for time in landmarks([expr]) for side in (1 - 1e-9, 1 + 1e-9)]
    grid = np.union1d(np.geomspace(1e-30, 1e30, 60_001), marks)
    found = values(grid)
    suspects = np.flatnonzero(~(found >= -slack))
    # Rounding and overflow also give such values, so the first of each run is confirmed with more digits.
    for k in suspects[np.diff(suspects, prepend=-2) > 1][:20]:
        inside = grid[k + 1] if k + 1 in suspects else grid[k]
        exact = expr.evalf(30, subs={t: sympy.Rational(inside)})
        if exact.is_extended_real and exact >= -slack:
            continue
        low, high = (grid[k - 1], grid[k]) if k else (0.0, 0.0)
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if values(np.array([middle]))[0] >= -slack else (low, middle)
        return float(high)
    return None


def rate_requirements(rate: sympy.Expr, what: str) -> list[Requirement]:
    """Return what the symbols of a polynomial or Weibull rate must satisfy for it never to be negative.

    The conditions are complete for two terms and for a quadratic, and necessary otherwise.
    """
    terms = powers(rate)
    if not terms or not all(exponent.is_number for exponent in terms):
        return []
    conditions = [terms[end] >= 0 for end in dict.fromkeys((min(terms), max(terms)))]
    if set(terms) == {0, 1, 2}:
        a, b, c = (terms[k] for k in sorted(terms))
        conditions.append((b >= 0) | (b**2 <= 4 * a * c))
    message = f"{what}, {rate}, must not turn negative"
    return [Requirement(condition, message) for condition in conditions if condition is not sympy.true]


def waves(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return the functions of t in an expression that can make it rise and fall for ever."""
    found = expr.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.floor, sympy.ceiling)
    return sorted((wave for wave in found if wave.has(t)), key=sympy.default_sort_key)


def smoothed(expr: sympy.Expr) -> sympy.Expr:
    """Return a staircase f(floor(a t)) as f(a t), which ends as it does. Anything else stays as it is."""
    found = waves(expr)
    if len(found) == 1 and isinstance(step := found[0], sympy.floor | sympy.ceiling):
        rest = expr.xreplace({step: _AGE})
        if not rest.has(t) and all(p.base.is_positive for p in rest.atoms(sympy.Pow) if p.exp.has(_AGE)):
            return expr.xreplace({step: step.args[0]})
    return expr


def late_weight(rate: sympy.Expr) -> float:
    """Return the limit of t times the rate. With symbols it is infinite, unless it is always zero.

    At zero the transition may never happen, and up to one its mean waiting time is infinite.
    """
    weights = _late_weights(rate)
    return weights[0] if rate.free_symbols <= {t} else np.inf if any(weights) else 0.0


def may_fade(rate: sympy.Expr) -> bool:
    """Return whether, for some values of its symbols, a transition at this rate may never happen."""
    return not all(_late_weights(rate))


@lru_cache(maxsize=256)
def _late_weights(rate: sympy.Expr) -> list[float]:
    """Return that limit with the symbols at 1, and with each one in an exponent far from 1."""
    if powers(rate) is not None:
        return [np.inf if rate != 0 else 0.0]
    ones, found = dict.fromkeys(rate.free_symbols - {t}, sympy.S.One), []
    for values in (ones, *(ones | trial for trial in _exponent_trials(rate))):
        early, late = (_largest(t * smoothed(rate.xreplace(values)), time) for time in (_LATE, _LATE**2))
        found.append(0.0 if late < early / 3 or late == 0 else float(late))
    return found


def _exponent_trials(expr: sympy.Expr) -> list[dict[sympy.Symbol, sympy.Expr]]:
    """Return small, middling and large values of each symbol that decides how fast an expression grows."""
    growing = [x.as_base_exp() for x in expr.atoms(sympy.Pow, sympy.exp) if x.has(t)]
    deciding = sympy.Tuple(*(part for base, k in growing for part in ((base, k) if k.has(t) else (k,))))
    sizes = [sympy.Rational(1, 20), sympy.S.One, sympy.Integer(20)]
    return [
        {x: value}
        for x in sorted(deciding.free_symbols - {t}, key=str)
        for value in (sizes if x.is_nonnegative else [*sizes, -sizes[-1]])
    ]


def _largest(expr: sympy.Expr, time: sympy.Expr) -> sympy.Expr:
    """Return the size of an expression at a time. One that comes and goes is tried at later times too."""
    if not waves(expr):
        return abs(expr.evalf(20, subs={t: time}))
    rounded, shifts = sympy.nfloat(expr, 150), (sympy.Rational(k * k, 97) + k * 10**k for k in range(30))
    return max(abs(rounded.xreplace({t: sympy.Float(time + shift, 150)}).evalf(20)) for shift in shifts)


def final_value(expr: sympy.Expr) -> sympy.Expr | None:
    """Return the limit of a short expression as t grows, or None if it has none or that cannot be told."""
    if not expr.has(t):
        return expr
    if sympy.count_ops(expr) > MOST_LIMIT_OPERATIONS or expr.has(sympy.Integral, sympy.Sum):
        return None
    expr = smoothed(expr)
    relations = expr.atoms(sympy.core.relational.Relational)
    if not all(isinstance(x, sympy.sin | sympy.cos) for x in waves(expr)) or any(map(waves, relations)):
        return None
    settled = expr.xreplace({r: r.xreplace({t: _LATE}) for r in relations})
    try:
        limit = sympy.limit(settled.xreplace({t: _AGE}), _AGE, sympy.oo)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sympy.PoleError):
        return None
    unclear = limit.has(sympy.Limit, sympy.AccumBounds, sympy.nan, sympy.zoo, _AGE)
    if unclear or (limit.has(sympy.oo) and limit is not sympy.oo):
        return None
    # Of two powers with a symbol in an exponent, SymPy lets one win without asking which.
    trials = (
        _exponent_trials(settled)
        if any(x.base.has(t) and x.exp.free_symbols for x in settled.atoms(sympy.Pow))
        else []
    )
    ones = {x: sympy.S.One for trial in trials for x in trial}
    for values in dict.fromkeys(tuple((ones | trial).items()) for trial in trials):
        own, general = final_value(settled.xreplace(dict(values))), limit.xreplace(dict(values))
        if own is None or (own != general and sympy.cancel(own - general) != 0):
            return None
    return limit
