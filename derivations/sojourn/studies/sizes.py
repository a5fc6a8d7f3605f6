"""What a question needs where sizes are symbols: its leading term, and its sums in their shortest form."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

import sympy

from sojourn.algebra.present import Hints, stated
from sojourn.algebra.series.truncated import refusal
from sojourn.algebra.sizes.closing import closed
from sojourn.algebra.sizes.dominant import dominant
from sojourn.algebra.sizes.factors import length
from sojourn.algebra.sizes.facts import Facts
from sojourn.core.query import Leading, Slope
from sojourn_codegen.formula import Definitions, Formula

_TEN = sympy.Integer(10)
_LEAST, _MOST, _NEGLIGIBLE = _TEN**-307, _TEN**308, _TEN**-280
"""The range in which doubles have all their digits, and a change of a result that does not count."""


def within_doubles(value: sympy.Expr, terms: Sequence[sympy.Symbol], parts: Definitions) -> sympy.Expr:
    """Return a function of terms, with no value where it depends on one that has underflowed or overflowed.

    A term of zero counts as exact, unless another is out of range or the result is infinite.
    """
    result = parts.name("result", value)
    outside = [(abs(x) > _MOST) | ((abs(x) > 0) & (abs(x) < _LEAST)) for x in terms]
    cases = [(sympy.S.One, ~sympy.Or(abs(result) > _MOST, *outside))]
    for x in terms:
        near = parts.number("near", sympy.Min(x + _LEAST, _MOST))
        moved = parts.number("moved", value.xreplace({x: near}))
        one, other = (parts.number("held", sympy.Max(-_MOST, sympy.Min(y, _MOST))) for y in (result, moved))
        cases.append((sympy.nan, abs(one - other) > abs(one) / _TEN**10 + _NEGLIGIBLE))
    # As a factor, it takes the value from derivatives too.
    return result * parts.name("sound", sympy.Piecewise(*cases, (1, True)))


def leading_in_sizes(
    exact: Formula, conditions: Sequence[Formula], node: Leading
) -> tuple[Formula, tuple[sympy.Basic, ...]]:
    """Return the leading term of a formula in plain sums and products, and the sizes for which it is that."""
    if node.order > 1:
        raise refusal("a formula in the sizes beyond its first term")
    if node.body.has(Slope):  # Its terms cancel, and those of a first term must not.
        raise refusal("a derivative of a formula in the sizes")
    facts = Facts.of(x.expanded() for x in conditions)
    found = dominant(exact, node.small, facts)
    facts = facts.given(*found.gaps)
    if not facts.are_possible or sympy.Tuple(*found.gaps).has(sympy.Dummy):
        raise refusal("a formula in the sizes whose first term changes with them")
    others = [x.expanded() for x in conditions if isinstance(x.expr, sympy.Ne)]
    others = [x for x in others if not x.has(*node.small)]
    differences = [x for x in plain_factors(found.term, node.small) if x.is_Add and not x.is_nonnegative]
    for part in dict.fromkeys([*found.coefficients, *found.divisors, *differences]):
        taken, kept = sympy.sift(sympy.Add.make_args(part), sympy.Expr.could_extract_minus_sign, binary=True)
        sides = sorted([sympy.Add(*kept), -sympy.Add(*taken)], key=lambda x: x.is_number)
        others.append(facts.settle(sympy.Ne(*sides, evaluate=False)))
    return Formula(found.term), (*facts.conditions(), *(x for x in others if x is not sympy.true))


def plain_factors(term: sympy.Expr, small: Collection[sympy.Symbol]) -> list[sympy.Expr]:
    """Return the factors of a term, above or below the line, that other parameters alone can make zero."""
    if term.is_Mul:
        return [x for factor in term.args for x in plain_factors(factor, small)]
    if term.is_Pow or isinstance(term, sympy.Product):
        return plain_factors(term.args[0], small)
    is_plain = not any(x.is_integer or x in small for x in term.free_symbols)
    return [term] * bool(is_plain and term.free_symbols and not term.is_nonzero)


def past_rounding(condition: sympy.Basic, parts: Definitions) -> sympy.Basic:
    """Return a condition as code tests it: two sides that differ by rounding alone are equal."""
    if not isinstance(condition, sympy.Ne):
        return condition
    left, right = (parts.number("side", x) for x in condition.args)
    if isinstance(condition.lhs, sympy.Sum) and right == 0:
        scale = parts.number("scale", sympy.Sum(abs(condition.lhs.function), *condition.lhs.limits))
        return abs(left) > scale / _TEN**12
    return abs(left - right) > abs(right) / _TEN**12


def shortened(
    formula: Formula, conditions: Sequence[sympy.Basic], taken: Collection[str]
) -> tuple[Formula, tuple[sympy.Basic, ...]]:
    """Return a formula with its sums and products closed, and the conditions under which that holds."""
    facts, needs = Facts.of(conditions), [x for x in conditions if not Facts.of([x]).gaps]
    # A name that hides an index would pass for a constant.
    hidden = {
        name for name, used in formula.dependencies.items() if any(x.is_Dummy and x.is_integer for x in used)
    }
    inline: dict[sympy.Symbol, sympy.Expr] = {}
    where = []
    for name, value in formula.where:
        if name in hidden:
            inline[name] = value.xreplace(inline)
        else:
            where.append((name, closed(value.xreplace(inline), facts, needs)))
    short = Formula(closed(formula.expr.xreplace(inline), facts, needs), tuple(where)).pruned()
    if short.free_symbols - formula.free_symbols:
        # SymPy has lifted the cases of an inner sum out of the scope of their index, so the names must stay.
        return formula, tuple(conditions)
    own = stated(dict.fromkeys(needs), short, Hints())
    return _with_names(short, taken), tuple(dict.fromkeys([*facts.conditions(), *own]))


def _with_names(formula: Formula, taken: Collection[str]) -> Formula:
    """Return a formula with a name for each sum or product that stands in it more than once."""
    parts = Definitions([*taken, *(x.name for x in formula.free_symbols)])
    expr = parts.adopt(formula)
    while True:
        counts = _counted(expr, Counter())
        repeated = [x for x, count in counts.items() if count > 1]
        if not repeated:
            return parts.formula(expr)
        # The innermost first, so that each definition follows those that it uses.
        part = min(repeated, key=length)
        bound = [x.name for x in part.free_symbols if x.is_Dummy and x.is_integer]
        letter = "S" if isinstance(part, sympy.Sum) else "w" if bound else "Q"
        expr = expr.xreplace({part: parts.name("_".join([letter, *bound[:1]]), part)})


def _counted(expr: sympy.Basic, counts: Counter[sympy.Expr]) -> Counter[sympy.Expr]:
    """Count the sums and products, but not those inside one that has been met before."""
    if isinstance(expr, sympy.Sum | sympy.Product):
        counts[expr] += 1
    for part in expr.args if counts[expr] < 2 else ():
        _counted(part, counts)
    return counts
