"""The few sizes at which a formula for every size is compared with explicit models before it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice

import sympy
from sympy.core.relational import Relational

from sojourn.core.spec import expressions
from sojourn.studies.result import Result
from sojourn.studies.samples import sizes_to_try
from sojourn_codegen.formula import Formula

Sizes = tuple[int, ...]

FARTHEST = 100
"""The largest breakpoint that is passed."""
_SMALLEST, _APART, _MOST_BREAKPOINTS = 3, 4, 6


def telling_sizes(
    result: Result, formula: Formula, conditions: Sequence[sympy.Basic], suits: Callable[[Sizes], bool]
) -> Iterator[Sizes]:
    """Yield the smallest sizes that suit, then some in each order, then some around each breakpoint."""
    own = [result.study.values.get(x.name) for x in result.binding.sizes]
    width, marks = len(own), breakpoints(result, formula, conditions)
    small = sorted((tuple(map(int, x)) for x in sizes_to_try(own)), key=sum)
    smallest = list(islice(filter(suits, small), _SMALLEST))
    yield from smallest
    least = smallest[0] if smallest else (1,) * width
    # Sizes that differ, as most faults are hidden where two are equal or one is 1.
    ranks = sorted(range(width), key=lambda k: (int(own[k] or 1) if _is_whole(own[k]) else 1, -k))
    spread = tuple(least[k] + 1 + 2 * ranks.index(k) for k in range(width))
    yield from filter(suits, [spread])
    for step in (_APART, *(x for mark in marks for x in (mark + 1, mark))):
        for k in range(width):
            # A mark may be one of a size or of a difference. The others follow if they must.
            for value in dict.fromkeys([least[k] + step, step][: 1 if step == _APART else 2]):
                alone = (*least[:k], value, *least[k + 1 :])
                yield from islice(filter(suits, [alone, tuple(x + value - least[k] for x in least)]), 1)


def breakpoints(result: Result, formula: Formula, conditions: Sequence[sympy.Basic] = ()) -> list[int]:
    """Return the numbers with which the rules, the question or the formula compare a whole number."""
    spec = getattr(result.binding.spec, "model", result.binding.spec)
    parts = [*expressions(spec), result.expr, formula.expr, *dict(formula.where).values(), *conditions]
    found = {int(mark) for gap in _gaps(parts) for mark in _marks(gap) if 2 < mark <= FARTHEST}
    return sorted(found)[-_MOST_BREAKPOINTS:]


def _is_whole(value: sympy.Expr | None) -> bool:
    return value is not None and bool(value.is_Integer)


def _gaps(formulas: Iterable[sympy.Basic]) -> Iterator[sympy.Expr]:
    """Yield what passes through zero where one of the formulas changes its form."""
    for formula in formulas:
        for x in formula.atoms(Relational, sympy.Min, sympy.Max):
            yield from (a - b for a, b in combinations(x.args, 2) if isinstance(a, sympy.Expr))
        yield from (x.args[0] - 1 for x in formula.atoms(sympy.floor, sympy.ceiling))
        yield from (x.args[0] - x.args[1] for x in formula.atoms(sympy.Mod, sympy.binomial))
        yield from formula.atoms(sympy.Add)


def _marks(gap: sympy.Expr) -> Iterator[sympy.Expr]:
    """Yield the value at which each whole number in a sum, on its own, makes up for the constant."""
    constant, rest = gap.as_coeff_Add()
    for part, factor in rest.as_coefficients_dict().items() if constant.is_Rational else ():
        if part.is_Symbol and part.is_integer and factor.is_Rational:
            yield sympy.ceiling(abs(constant / factor))
