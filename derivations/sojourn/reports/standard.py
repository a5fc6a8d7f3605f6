"""Formulas in SymPy's own terms, for users who go on working with them there."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import sympy
from sympy.core.relational import Relational

from sojourn.algebra.present.terms import is_open, rebuilt
from sojourn.core.errors import LimitError
from sojourn.core.totals import sealed
from sojourn_codegen import special
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Action, Node, PowerAction, RootsSum

_MOST_NODES = 2_000_000


def unfolded(formula: Formula) -> Formula:
    """Return the formula with each definition that uses a variable of integration written in its place.

    The remaining definitions can then be substituted in any order, by any means.
    """
    inner: dict[sympy.Symbol, sympy.Expr] = {}
    where = []
    for name, value in formula.where:
        if any(symbol.is_Dummy for symbol in formula.dependencies[name]):
            inner[name] = _put(value, inner)
        else:
            where.append((name, _put(value, inner) if inner else value))
    if not inner or _nodes(formula, set(inner)) > _MOST_NODES:
        return formula
    return Formula(_put(formula.expr, inner), tuple(where))


def whole(formula: Formula) -> sympy.Expr:
    """Return one self-contained expression."""
    if _nodes(formula, set(dict(formula.where))) > _MOST_NODES:
        cause = f"written out, this formula has more than {_MOST_NODES:,} parts."
        raise LimitError(cause, "Use its form with named parts, `short` and `where`.")
    values: dict[sympy.Symbol, sympy.Expr] = {}
    for name, value in formula.where:
        values[name] = _put(value, values)
    return standard(_evaluated(_put(formula.expr, values)))


def _put(expr: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Return an expression with definitions written in, each case staying where its variable is bound."""
    if not expr.has(sympy.Integral, sympy.Sum, Relational):
        return expr.xreplace(values)
    parts = [_put(part, values) for part in expr.args]
    parts = [sealed(side) for side in parts] if expr.is_Relational else parts
    if isinstance(expr, sympy.Integral | sympy.Sum):
        return rebuilt(expr, parts)
    return expr if all(new is old for new, old in zip(parts, expr.args, strict=True)) else expr.func(*parts)


def _evaluated(expr: sympy.Expr) -> sympy.Expr:
    """Return an expression as SymPy's own arithmetic builds it, so that it equals the one a user types."""

    @cache
    def walk(node: sympy.Basic) -> sympy.Basic:
        if not node.args or isinstance(node, Node):
            return node
        parts = [walk(part) for part in node.args]
        is_decided = node.is_Relational and all(part.is_Rational for part in parts)
        return node.func(*parts) if is_decided or is_open(node) else rebuilt(node, parts)

    return walk(expr)


def standard(expr: sympy.Expr) -> sympy.Expr:
    """Return an expression with SymPy's nodes in place of the code generator's."""
    expr = expr.replace(_has_loose_start, _counted) if expr.has(sympy.Sum) else expr
    if not expr.has(special.Stable, Action, RootsSum):
        return expr
    expr = special.shown(expr).replace(lambda node: isinstance(node, Action), matrix_form)
    return expr.replace(lambda node: isinstance(node, RootsSum), _root_sum)


def _has_loose_start(node: sympy.Basic) -> bool:
    if not isinstance(node, sympy.Sum) or len(node.limits) > 1 or node.has(sympy.Piecewise):
        return False
    _, low, high = node.limits[0]
    return not (low.is_integer or low.is_infinite or high.is_infinite or (high - low).is_Integer)


def _counted(node: sympy.Sum) -> sympy.Expr:
    """Return a sum over its count of steps. To SymPy a reversed or fractional range has another meaning."""
    (index, low, high), step = node.limits[0], sympy.Dummy("j", integer=True, nonnegative=True)
    last = sympy.Max(sympy.floor(high - low), -1)
    return sympy.Sum(node.function.xreplace({index: low + step}), (step, 0, last))


def matrix_form(node: Action) -> sympy.Expr:
    """Return the action of a matrix power as an entry of a product of matrices, and any other as it is."""
    if not isinstance(node, PowerAction):
        return node
    matrix = sympy.ImmutableSparseMatrix(node.size, node.size, {(i, j): x for i, j, x in node.entries})
    k = sympy.Dummy("k", integer=True, nonnegative=True) if node.summed else node.exponent
    factors = (
        sympy.ImmutableMatrix([node.start]),
        sympy.MatPow(matrix, k),
        sympy.ImmutableMatrix(node.weights),
    )
    term = sympy.matrices.expressions.matexpr.MatrixElement(sympy.MatMul(*factors), 0, 0)
    return sympy.Sum(term, (k, 0, node.exponent - 1)) if node.summed else term


def _root_sum(node: RootsSum) -> sympy.Expr:
    # The public constructor would factor the polynomial again, which can take minutes.
    polynomial = sympy.PurePoly(list(node.coefficients), node.variable)
    return sympy.RootSum._new(polynomial, sympy.Lambda(node.variable, node.body), auto=False)


def _nodes(formula: Formula, written_out: set[sympy.Symbol]) -> int:
    sizes: dict[sympy.Basic, int] = {}
    for name, value in (*formula.where, (None, formula.expr)):
        size = sum(sizes.get(node, 1) for node in sympy.preorder_traversal(value))
        if name is None or name in written_out:
            sizes[name] = size
    return max(sizes.values())
