"""The parameters at whose zero a random formula may tie with a probability above 0, as in ``F(T) >= n``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy
from sympy.core.relational import Relational

from sojourn.core.laws import Constant, Law, Normal, Uniform
from sojourn.core.laws.discrete import Discrete
from sojourn.core.laws.stochastic import (
    Draw,
    Gathered,
    Hidden,
    Level,
    OrderStatistic,
    Passage,
    Process,
    Random,
    ShockProcess,
)
from sojourn.core.symbols import parameter

Sources = Mapping[str, Law | Process]
_FLAT = (Hidden, sympy.Min, sympy.Max, sympy.floor, sympy.ceiling)


def tying(formula: sympy.Basic, sources: Sources) -> set[str]:
    """Return the parameters at whose zero the expectation of a formula may jump."""
    divisors = {power.base for power in formula.atoms(sympy.Pow) if power.exp.is_negative}
    found: set[str] = set()
    for gap, rounded in _edges(formula, sources):
        for x in gap.free_symbols - divisors:
            if x == parameter(x.name) and x.name not in found and _may_tie(gap, x, rounded, sources):
                found.add(x.name)
    for factor in _square_terms(formula):
        own = (x for x in factor.free_symbols - divisors if x == parameter(x.name))
        found |= {x.name for x in own if factor.xreplace({x: sympy.S.Zero}) == 0}
    return found


def _square_terms(formula: sympy.Basic) -> Iterator[sympy.Expr]:
    """Yield the factor of each square that is compared. Where that vanishes, a root goes to infinity."""
    for node in formula.atoms(Relational, sympy.Min, sympy.Max, sympy.Abs, sympy.floor, sympy.ceiling):
        for side in (x for x in node.args if x.has(Random)):
            stand_ins = {x: sympy.Dummy(real=True) for x in side.atoms(Random)}
            side = side.xreplace(stand_ins)
            for x in stand_ins.values():
                if not side.has(*_FLAT) and side.is_polynomial(x) and (bend := side.diff(x, 2)) != 0:
                    yield bend


def _edges(formula: sympy.Basic, sources: Sources) -> Iterator[tuple[sympy.Expr, bool]]:
    """Yield each expression at whose zero the formula jumps, and whether it does at every whole number."""
    for node in formula.atoms(Relational, sympy.ceiling, sympy.floor, Passage):
        if isinstance(node, Relational):
            yield node.lhs - node.rhs, False
        elif not isinstance(node, Passage):
            yield node.args[0], True
        elif isinstance(sources[node.name], ShockProcess):
            yield node.given[0], False


def _may_tie(gap: sympy.Expr, x: sympy.Symbol, rounded: bool, sources: Sources) -> bool:
    signs = {y: sympy.Dummy(positive=True) for y in gap.free_symbols - {x}}
    try:
        gap = gap.xreplace({x: sympy.S.Zero, **signs})
    except (TypeError, ValueError):
        return False  # It has no value there.
    gap = gap.replace(lambda node: isinstance(node, Level) and node.given[0] == 0, lambda _: sympy.S.Zero)
    if not gap.has(Random):
        return gap == 0
    return _has_atom(gap, sources) and (rounded or not _never_zero(gap, sources))


def _is_positive(node: Random, sources: Sources) -> bool:
    source = sources[node.name]
    if isinstance(source, Process):
        return isinstance(node, Passage) and bool(node.given[0].is_positive)
    if isinstance(source, Discrete):
        return bool(source.least)
    if isinstance(source, Uniform | Constant):
        return bool((source.low if isinstance(source, Uniform) else source.value).is_positive)
    return type(source) is not Normal


def _has_atom(expr: sympy.Basic, sources: Sources) -> bool:
    """Return whether an expression may take one value with a probability above 0."""
    if isinstance(expr, Draw | OrderStatistic):
        return isinstance(sources[expr.name], Discrete | Constant)
    if isinstance(expr, Random):
        source = sources[expr.name]
        steps = isinstance(source, ShockProcess) or (isinstance(source, Process) and source.counts)
        return (steps and isinstance(expr, Level)) or not _never_zero(expr.given[0], sources)
    if isinstance(expr, Gathered) and sympy.Tuple(expr.low, expr.high).has(Random):
        return True
    return expr.has(Random) and (isinstance(expr, _FLAT) or any(_has_atom(x, sources) for x in expr.args))


def _never_zero(expr: sympy.Expr, sources: Sources) -> bool:
    signs = {node: sympy.Dummy(positive=True) for node in expr.atoms(Random) if _is_positive(node, sources)}
    return bool(expr.xreplace(signs).is_nonzero)
