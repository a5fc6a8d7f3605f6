"""The cycles in which a random formula has no value, although its expectation would come out as a number."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping

import sympy
from sympy import S
from sympy.core.relational import Relational

from sojourn.core.laws import Hazard
from sojourn.core.laws.custom import Intensity
from sojourn.core.laws.stochastic import (
    POSITION,
    Draw,
    GammaProcess,
    Gathered,
    Hidden,
    Largest,
    OrderStatistic,
    Passage,
    Process,
    Random,
    hidden,
)
from sojourn.core.symbols import t
from sojourn.models.policies.cycle.spec import CycleSpec

Signed = Callable[[sympy.Expr], sympy.Expr]
_OCTAVES, _STEPS = 40, 8
"""A rate is looked at from 1e-12 to 1e12, so many times in each doubling."""


def faults(
    expr: sympy.Basic, signed: Signed, processes: Mapping[str, Process], compared: bool = False
) -> sympy.Expr:
    """Return the random number of parts without a value, in the branches that are taken.

    They are the terms, arrivals and ranks that do not exist and, where they are compared, the logarithms and
    roots of negative numbers, and the divisions by a question's variable at 0.
    """
    if isinstance(expr, Hidden):
        return faults(expr.choice(), signed, processes, compared)
    if isinstance(expr, sympy.Piecewise):
        total = S.Zero
        for value, test in reversed(expr.args):
            total = faults(test, signed, processes) + _choice(
                test, faults(value, signed, processes, compared), total
            )
        return total
    if isinstance(expr, Gathered):
        k = sympy.Dummy("k", integer=expr.kind != "integral" or None, positive=expr.low.is_positive or None)
        inside = (
            S.Zero
            if expr.kind == "integral"
            else faults(expr.body.xreplace({expr.variable: k}), signed, processes)
        )
        own = Gathered.of("sum", inside, k, expr.low, expr.high) if inside != 0 else S.Zero
        return own + faults(expr.low, signed, processes, True) + faults(expr.high, signed, processes, True)
    if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Lambda):
        return S.Zero
    compared = compared or isinstance(expr, Relational | sympy.Min | sympy.Max | Largest)
    parts = [faults(part, signed, processes, compared) for part in expr.args]
    if isinstance(expr, sympy.And | sympy.Or):
        # The sound parts of a condition may decide it by themselves.
        sound = expr.func(*(part for part, found in zip(expr.args, parts, strict=True) if found == 0))
        return _choice(sound if isinstance(expr, sympy.And) else ~sound, sympy.Add(*parts), S.Zero)
    if isinstance(expr, Draw) and expr.given:
        parts += [_below_one(expr.given[0], signed), _fractional(expr.given[0], signed)]
    if isinstance(expr, Passage) and processes[expr.name].counts:
        parts.append(_fractional(expr.given[0], signed))
        parts += [] if expr.is_rounded else [_below_one(expr.given[0] + 1, signed)]
    if isinstance(expr, OrderStatistic):
        rank, size = expr.given
        parts += [_below_one(rank, signed), _below_one(size + 1 - rank, signed)]
        parts += [_fractional(rank, signed), _fractional(size, signed)]
    root = expr.is_Pow and expr.exp.is_integer is False
    if compared and (root or isinstance(expr, sympy.log)) and not signed(expr.args[0]).is_nonnegative:
        parts.append(_choice(hidden(expr.args[0]) < 0, S.One, S.Zero))
    if compared and expr.is_Pow and expr.exp.is_negative and expr.base.has(t) and not expr.base.has(Random):
        parts.append(_choice(sympy.Eq(hidden(expr.base), 0), S.One, S.Zero))
    return sympy.Add(*parts)


def negative_rates(spec: CycleSpec, names: Collection[str]) -> Iterator[sympy.Expr]:
    """Yield, for each rate in t whose sign its symbols decide, how often it is negative on a fine grid.

    Those without symbols are tested when they are read.
    """
    k = sympy.Dummy("k", integer=True)
    for name in sorted(names):
        process = spec.processes.get(name)
        laws = process.laws() if process else [spec.laws[name]]
        rates = [law.at(t) for law in laws if isinstance(law, Hazard) and not _may_end(law)]
        if isinstance(process, GammaProcess) and not process.shape.has(
            sympy.floor, sympy.ceiling, sympy.Min, sympy.Max
        ):
            rates.append(process.shape.diff(t))
        for rate in rates:
            if rate.free_symbols - {t} and not rate.has(POSITION):
                value = rate.xreplace({t: 2 ** (k / _STEPS)})
                if not value.is_nonnegative:
                    ends = _STEPS * _OCTAVES
                    yield sympy.Sum(_choice(value < 0, S.One, S.Zero), (k, -ends, ends))


def _may_end(law: Hazard) -> bool:
    """Return whether a life may end at a pole of its hazard rate, past which the formula means nothing."""
    poles = (x.base for x in law.at(t).atoms(sympy.Pow) if x.base.has(t) and not x.exp.is_nonnegative)
    return not isinstance(law, Intensity) and not all(base.is_nonnegative for base in poles)


def _below_one(index: sympy.Expr, signed: Signed) -> sympy.Expr:
    like = signed(index)
    return S.Zero if like.is_integer and like.is_positive else _choice(hidden(index) < 1, S.One, S.Zero)


def _fractional(index: sympy.Expr, signed: Signed) -> sympy.Expr:
    if signed(index).is_integer:
        return S.Zero
    return _choice(hidden(index) - sympy.floor(hidden(index)) > 0, S.One, S.Zero)


def _choice(test: sympy.Basic, value: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr:
    return value if value == otherwise else sympy.Piecewise((value, test), (otherwise, True))
