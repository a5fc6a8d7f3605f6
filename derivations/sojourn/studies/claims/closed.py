"""What the derived closed form offers a judge: a proof by algebra, and constants and terms to try."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import islice

import mpmath
import sympy

from sojourn.algebra.decimal import decimal
from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import SojournError
from sojourn.core.language import parse
from sojourn.core.syntax import Syntax
from sojourn.studies.claims.subject import Point, Subject
from sojourn.studies.claims.trees import written
from sojourn_codegen import precise
from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.formula import Formula

_PATIENCE = 10.0
_LARGEST, _MOST_TERMS, _MOST_PRODUCTS = 3_000, 200, 3_000
_DIGITS = 70


class ClosedForm:
    """The closed form of a subject. Where that is out of reach it offers nothing, and no verdict needs it."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self._differences: dict[str, tuple[sympy.Expr, sympy.Expr] | None] = {}

    def equals(self, tree: Syntax) -> bool:
        """Return whether the difference from a claim expands to zero, if expanding it is cheap."""
        found = self._difference(tree)
        return found is not None and found[0] == 0

    def gap(self, tree: Syntax, point: Point) -> mpmath.mpf | None:
        """Return by how much a claim is off at a point, however little, if algebra shows that it is."""
        found = self._difference(tree)
        if found is None or found[0] == 0:
            return None
        formula = Formula(found[0] / found[1])
        if not all(x.name in point for x in formula.free_symbols):
            return None
        values = {x: point[x.name] for x in formula.free_symbols}
        with suppress(UndefinedValue):
            gap = precise.evaluate(formula, values, 5, checkpoint=checkpoint)
            return gap if gap and mpmath.isfinite(gap) else None
        return None

    def _difference(self, tree: Syntax) -> tuple[sympy.Expr, sympy.Expr] | None:
        if (text := written(tree)) not in self._differences:
            self._differences[text] = self._subtracted(tree)
        return self._differences[text]

    def _subtracted(self, tree: Syntax) -> tuple[sympy.Expr, sympy.Expr] | None:
        """Return a claim less the formula, as an expanded numerator and a denominator, if that is cheap."""
        if self._formula is None:
            return None
        try:
            own = self.subject.computable(tree)
        except SojournError:
            return None
        if own is None:
            return None
        claim, truth = own.expanded(), self._formula.expanded()
        if claim == truth:
            return sympy.S.Zero, sympy.S.One
        difference = claim - truth
        if difference.has(sympy.Integral, sympy.Sum) or _products(difference) > _MOST_PRODUCTS:
            return None
        powers = {power: sympy.exp(sympy.expand(power.args[0])) for power in difference.atoms(sympy.exp)}
        top, bottom = difference.xreplace(powers).as_numer_denom()
        return (sympy.expand(top), bottom) if _products(top) <= _MOST_PRODUCTS else None

    @property
    def size(self) -> float:
        """The number of nodes in the formula."""
        return _size(self._formula) if self._formula else math.inf

    @cached_property
    def constants(self) -> list[Decimal]:
        """The size of each number that the formula shows when it is written in decimals."""
        numbers = {
            abs(x) for expr in self._decimals for x in expr.atoms(sympy.Number) if x.is_finite and x != 0
        }
        return sorted({Decimal(str(x.evalf(_DIGITS))) for x in numbers})

    def terms(self, rounded: bool) -> list[tuple[int, Syntax]]:
        """Return the terms of all sums with their signs, those in decimals first if `rounded`."""
        forms = (self._decimals + self._exact)[:: 1 if rounded else -1]
        sums = [node for expr in forms for node in sympy.preorder_traversal(expr) if node.is_Add]
        return list(islice(_parsed(term for total in sums for term in total.args), _MOST_TERMS))

    @cached_property
    def modes(self) -> list[tuple[int, Syntax]]:
        """The terms of the formula itself in decimals, each with its sign."""
        return list(
            islice(_parsed(x for expr in self._decimals for x in sympy.Add.make_args(expr)), _MOST_TERMS)
        )

    @cached_property
    def _formula(self) -> Formula | None:
        if self.subject.formula is not None:
            try:
                with deadline(_PATIENCE):
                    formula = self.subject.result.formula
                return formula if _size(formula) <= _LARGEST else None
            except OutOfTime:
                checkpoint()
            except SojournError:
                pass
        return None

    @cached_property
    def _exact(self) -> list[sympy.Expr]:
        """The formula as derived and, if it is a short one in exponentials, multiplied out."""
        forms = [self._formula.expanded()] if self._formula else []
        short = [x for x in forms if x.has(sympy.exp) and _products(x) <= _MOST_TERMS]
        return [*(sympy.expand(x, power_exp=False) for x in short), *forms]

    @cached_property
    def _decimals(self) -> list[sympy.Expr]:
        return [decimal(self._formula, _DIGITS).expanded()] if self._formula else []


def _parsed(terms: Iterator[sympy.Expr]) -> Iterator[tuple[int, Syntax]]:
    for term in dict.fromkeys(terms):
        sign = -1 if term.as_coeff_Mul()[0] < 0 else 1
        if not term.has(sympy.Integral, sympy.Sum, sympy.Piecewise):
            with suppress(SojournError):
                yield sign, parse(str(sign * term))


def _size(formula: Formula) -> int:
    """Return the number of nodes once the definitions are written out."""
    sizes: dict[sympy.Basic, int] = {}
    for name, value in (*formula.where, (sympy.S.NaN, formula.expr)):
        sizes[name] = sum(sizes.get(node, 1) for node in sympy.preorder_traversal(value))
    return sizes[sympy.S.NaN]


def _products(expr: sympy.Basic) -> float:
    """Return a bound on the number of terms that expanding can make."""
    if expr.is_Pow and expr.exp.is_Rational:
        count, power = _products(expr.base), math.ceil(abs(expr.exp))
        return (
            count
            if count == 1
            else math.inf
            if power > 20 or count > 1e6
            else math.comb(int(count) + power - 1, power)
        )
    counts = [_products(argument) for argument in expr.args]
    return (
        sum(counts)
        if expr.is_Add
        else math.prod(counts)
        if expr.is_Mul
        else 1
        if max(counts, default=1) < 200
        else math.inf
    )
