"""Sums and products as they are written, rebuilt without the simplification that would undo their layout."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from operator import is_

import sympy

from sojourn.algebra import build
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Node

Where = tuple[tuple[sympy.Symbol, sympy.Expr], ...]
ZERO, ONE, MINUS = sympy.S.Zero, sympy.S.One, sympy.S.NegativeOne
_VERBATIM = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.erf, sympy.erfc, sympy.erfi, sympy.floor)


def is_whole_power(expr: sympy.Basic) -> bool:
    """Return whether this is a power with a whole exponent."""
    return bool(expr.is_Pow and expr.exp.is_Integer)


def is_arithmetic(expr: sympy.Basic) -> bool:
    """Return whether this is a sum, a product or a whole power."""
    return bool(expr.is_Add or expr.is_Mul or is_whole_power(expr))


def is_open(expr: sympy.Basic) -> bool:
    """Return whether the arguments of a node may be written in other forms."""
    return bool(expr.is_Add or expr.is_Mul or expr.is_Pow) or isinstance(expr, _VERBATIM)


def is_variable(symbol: sympy.Basic) -> bool:
    """Return whether this is time or the variable of a transform: unlike a parameter, it may be zero."""
    is_open = symbol.is_nonnegative and not symbol.is_positive and not symbol.is_integer
    return bool(type(symbol) is sympy.Symbol and is_open)


def leaves(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return the parts of which an expression is a rational function, each as often as it is written."""
    found, stack = [], [expr]
    while stack:
        node = stack.pop()
        if node.is_Add or node.is_Mul:
            stack += reversed(node.args)
        elif is_whole_power(node):
            stack.append(node.base)
        elif not node.is_Rational:
            found.append(node)
    return found


def is_negated(term: sympy.Expr) -> bool:
    """Return whether a term is written with a minus."""
    first = term.args[0] if term.is_Mul else term
    return bool(first.is_Rational and first.p < 0)


def base_and_power(factor: sympy.Expr) -> tuple[sympy.Expr, int]:
    """Return a factor as a base with a whole exponent."""
    return (factor.base, factor.exp.p) if is_whole_power(factor) else (factor, 1)


def plus(terms: Iterable[sympy.Expr]) -> sympy.Expr:
    """Return a sum in the order given."""
    return build.raw(sympy.Add, list(terms))


def times(*factors: sympy.Expr) -> sympy.Expr:
    """Return a product with like factors gathered and exponentials joined. A number stays outside a sum."""
    number, powers, exponents = ONE, dict[sympy.Expr, int](), []
    for factor in factors:
        for part in factor.args if factor.is_Mul else (factor,):
            if part.is_Number:
                number = part if number is ONE else number * part
            elif isinstance(part, sympy.exp):
                exponents.append(part)
            else:
                base, count = base_and_power(part)
                powers[base] = powers.get(base, 0) + count
    if number is ZERO:
        return ZERO
    rest = [base if count == 1 else _raised(base, count) for base, count in powers.items() if count]
    if len(exponents) > 1:
        exponents = [exponential(sympy.Add(*(wave.args[0] for wave in exponents)))]
    return build.raw(sympy.Mul, [number, *rest, *exponents])


def exponential(exponent: sympy.Expr) -> sympy.Expr:
    """Return the exponential function of an exponent as it is written."""
    return ONE if exponent is ZERO else build.node(sympy.exp, exponent)


def power(base: sympy.Expr, count: int) -> sympy.Expr:
    """Return a whole power, with that of a product taken factor by factor."""
    if count == 1 or base.is_Number:
        return base if count == 1 else base**count
    if base.is_Mul:
        return times(*(power(factor, count) for factor in base.args))
    if isinstance(base, sympy.exp):
        return exponential(times(sympy.Integer(count), base.args[0]))
    base, own = base_and_power(base)
    return ONE if not count else base if own * count == 1 else _raised(base, own * count)


def _raised(base: sympy.Expr, count: int) -> sympy.Expr:
    return build.node(sympy.Pow, base, sympy.Integer(count))


def over(above: sympy.Expr, below: sympy.Expr) -> sympy.Expr:
    """Return a quotient."""
    return times(above, power(below, -1))


def negated(expr: sympy.Expr) -> sympy.Expr:
    """Return minus an expression, term by term."""
    return plus(times(MINUS, term) for term in expr.args) if expr.is_Add else times(MINUS, expr)


def rebuilt(expr: sympy.Basic, arguments: Sequence[sympy.Basic]) -> sympy.Expr:
    """Return a node with other arguments."""
    if all(new is old for new, old in zip(arguments, expr.args, strict=True)):
        return expr
    if expr.is_Add:
        return plus(arguments)
    if expr.is_Mul and expr.is_commutative:
        return times(*arguments)
    if is_whole_power(expr) and not (arguments[0].is_Mul and expr.base.is_Mul):
        return power(arguments[0], expr.exp.p)
    if isinstance(expr, sympy.Piecewise):
        return sympy.Piecewise(*arguments, evaluate=False)
    if isinstance(expr, sympy.core.relational.Relational):
        return expr.func(*arguments, evaluate=False)
    if isinstance(expr, sympy.Integral | sympy.Sum) and _has_bound_cases(arguments[0]):
        # SymPy's constructor would lift the cases out of the scope of the variable that they test.
        total = build.node(expr.func, *arguments)
        total.is_commutative = True
        return total
    return build.node(expr.func, *arguments) if is_open(expr) and not expr.is_Mul else expr.func(*arguments)


def _has_bound_cases(body: sympy.Basic) -> bool:
    """Return whether a case in an expression tests a variable that is bound within that expression."""
    cases = body.atoms(sympy.Piecewise)
    return bool(cases) and not set().union(*(case.free_symbols for case in cases)) <= body.free_symbols


def substituted(expr: sympy.Basic, rule: Mapping[sympy.Basic, sympy.Basic]) -> sympy.Expr:
    """Return an expression with some of its parts replaced, and the rest as it was written."""
    done: dict[sympy.Basic, sympy.Basic] = dict(rule)

    def walk(node: sympy.Basic) -> sympy.Basic:
        if node not in done:
            done[node] = rebuilt(node, [walk(part) for part in node.args]) if node.args else node
        return done[node]

    return walk(expr)


def canonical(expr: sympy.Basic, deep: bool = True) -> sympy.Expr:
    """Return an expression with its terms and factors in SymPy's order, so that equal ones compare equal."""
    if not expr.args or isinstance(expr, Node):
        return expr
    parts = [canonical(part) for part in expr.args] if deep else expr.args
    if not (expr.is_Add or expr.is_Mul) or not expr.is_commutative:
        return rebuilt(expr, parts)
    found = build.add(parts) if expr.is_Add else build.multiply(*parts)
    same = len(found.args) == len(expr.args) and all(map(is_, found.args, expr.args))
    return expr if same else found


def sides(formula: Formula) -> list[sympy.Expr]:
    """Return the values of a formula's definitions, and last its head."""
    return [*(value for _, value in formula.where), formula.expr]


def is_within(exprs: Iterable[sympy.Basic], most: int) -> bool:
    """Return whether some expressions have at most this many nodes together. It stops counting there."""
    stack = list(exprs)
    for _ in range(most):
        if not stack:
            break
        stack += stack.pop().args
    return not stack


def opened(formula: Formula, names: Iterable[sympy.Symbol]) -> Formula:
    """Return a formula with some of its definitions written in their places."""
    chosen, rule, where = set(names), dict[sympy.Basic, sympy.Basic](), []
    for name, value in formula.where:
        if name in chosen:
            rule[name] = substituted(value, rule)
        else:
            where.append((name, substituted(value, rule)))
    return Formula(substituted(formula.expr, rule), tuple(where))
