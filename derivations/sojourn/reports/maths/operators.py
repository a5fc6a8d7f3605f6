"""The boxes of functions, integrals, sums, conditions and the nodes of the code generator."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy
from sympy.core.function import AppliedUndef

from sojourn.reports.maths import boxes as b
from sojourn.reports.maths.boxes import Box, Fenced, Fraction, Scripts, digits, letter, listed, row, word
from sojourn.reports.maths.names import name_box, starred
from sojourn.reports.maths.order import gathered
from sojourn_codegen import special
from sojourn_codegen.nodes import Action, ExpAction, OdeAction, PowerAction, RootsSum, Span
from sojourn_codegen.renewal import Recurrence, RenewalFunction

if TYPE_CHECKING:
    from sojourn.reports.maths.typeset import Typesetter

_WIDEST_LIMIT, _MOST_PRIMES = 11, 3
_TRANSFORM = "_star"
"""How the name of a law's Laplace transform ends."""
_COMMANDS = {
    "exp",
    "ln",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "arcsin",
    "arccos",
    "arctan",
    "min",
    "max",
}
_RENAMED = {"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "Min": "min", "Max": "max"}
_RENAMED |= {"re": "Re", "im": "Im", "sign": "sgn"}
_LETTERS = {"gamma": "Γ", "uppergamma": "Γ", "lowergamma": "γ", "Heaviside": "H"}
_FENCES = {"Abs": "||", "floor": "⌊⌋", "ceiling": "⌈⌉"}
_RELATIONS = {"==": ("=", "="), "!=": (r"\ne", "≠"), "<": ("<", "<"), ">": (">", ">")}
_RELATIONS |= {"<=": (r"\le", "≤"), ">=": (r"\ge", "≥")}
_PARTIAL = b.Glyph(r"\partial", "∂", b.Role.LETTER, 0.6)


def function_name(name: str) -> Box:
    """Return the name of a function, upright unless it is a single letter."""
    name = _RENAMED.get(name, name)
    if name.endswith(_TRANSFORM) and name != _TRANSFORM:
        return starred(name_box(name.removesuffix(_TRANSFORM)))
    if name in _COMMANDS:
        return b.Glyph(rf"\{name}", name, b.Role.WORD, word(name).width + 0.17)
    return letter(_LETTERS[name]) if name in _LETTERS else name_box(name)


def is_open(expr: sympy.Basic) -> bool:
    """Return whether an operator would seem to take in a factor that is written after it."""
    ranged = sympy.Sum | sympy.Product | sympy.Integral | RootsSum | RenewalFunction | Recurrence
    return isinstance(expr, ranged | sympy.Limit | sympy.Derivative)


def operator_box(setter: Typesetter, expr: sympy.Basic) -> Box:
    """Return the box of anything but arithmetic."""
    for kinds, method in _METHODS:
        if isinstance(expr, kinds):
            return method(setter, expr)
    name = type(expr).__name__
    if name in _FENCES:
        return Fenced(setter(expr.args[0]), *_FENCES[name])
    if name in _SPECIAL:
        return _SPECIAL[name](setter, *expr.args)
    if (standard := special.shown(expr)) != expr:
        return setter.operand(standard)
    if expr.is_Atom:
        return word(str(expr))
    arguments = map(gathered, expr.args) if isinstance(expr, sympy.sin | sympy.cos) else expr.args
    return setter.call(function_name(name), *arguments)


def _factorial(setter: Typesetter, n: sympy.Expr) -> Box:
    return row(setter(n) if n.is_Symbol else Fenced(setter(n)), b.mark("!", "!", 0.28))


_SPECIAL: dict[str, Callable[..., Box]] = {
    "factorial": _factorial,
    "binomial": lambda setter, n, k: b.Grid(((setter(n),), (setter(k),))),
    "harmonic": lambda setter, n: Scripts(letter("H"), setter.small(n)),
    "LambertW": lambda setter, x, k=0: setter.call(Scripts(letter("W"), setter.small(k)), x),
    "loggamma": lambda setter, x: row(function_name("ln"), b.THIN, setter.call(letter("Γ"), x)),
    "expint": lambda setter, n, x: setter.call(Scripts(letter("E"), setter.small(n)), x),
    "Mod": lambda setter, x, m: Fenced(listed([setter.operand(x), setter.operand(m)], b.SPACE, word("mod "))),
}


def _integral(setter: Typesetter, expr: sympy.Integral) -> Box:
    box = setter.operand(expr.function)
    for variable, *ends in expr.limits:
        sign = Scripts(b.INTEGRAL, *map(setter.small, ends)) if ends else b.INTEGRAL
        box = row(sign, box, b.THIN, row(word("d"), setter(variable)))
    return box


def _series(setter: Typesetter, expr: sympy.Sum) -> Box:
    box = setter.operand(expr.function)
    for variable, low, high in expr.limits:
        sign = b.SUM if isinstance(expr, sympy.Sum) else b.PRODUCT
        start = setter.small(sympy.Eq(variable, low, evaluate=False))
        box = row(Scripts(sign, start, setter.small(high)), box)
    return box


def _derivative(setter: Typesetter, expr: sympy.Derivative) -> Box:
    sign = _PARTIAL if len(expr.expr.free_symbols) > 1 else word("d")
    steps = [Fraction(sign, row(sign, setter(variable))) for variable in expr.variables]
    return row(*steps, b.THIN, setter.operand(expr.expr))


def _limit(setter: Typesetter, expr: sympy.Limit) -> Box:
    body, variable, end, _ = expr.args
    below = row(setter.small(variable), b.mark(r"\to", "→", 1.0), setter.small(end))
    return row(Scripts(b.LIMIT, below), b.THIN, setter.operand(body))


def _substitution(setter: Typesetter, expr: sympy.Subs) -> Box:
    slope = expr.expr
    if isinstance(slope, sympy.Derivative) and isinstance(slope.expr, AppliedUndef):
        name, order = function_name(slope.expr.name), sympy.S(slope.derivative_count)
        if slope.expr.args == tuple(expr.variables) and len(expr.point) == 1 and order.is_Integer:
            primes = [b.PRIME] * int(order) if order <= _MOST_PRIMES else [Fenced(setter.small(order))]
            base, below, above = (
                (name.base, name.below, name.above) if isinstance(name, Scripts) else (name, None, None)
            )
            return setter.call(
                Scripts(base, below, row(*([] if above is None else [above]), *primes)), *expr.point
            )
    pairs = zip(expr.variables, expr.point, strict=True)
    places = [setter.small(sympy.Eq(variable, value, evaluate=False)) for variable, value in pairs]
    return Scripts(Fenced(setter(expr.expr), "[", "]"), listed(places))


def _cases(setter: Typesetter, expr: sympy.Piecewise) -> Box:
    rows = (
        (setter(value), word("otherwise") if condition == sympy.true else row(word("if "), setter(condition)))
        for value, condition in expr.args
    )
    return b.Grid(tuple(rows), cases=True)


def _comparison(setter: Typesetter, expr: sympy.Rel) -> Box:
    return row(setter(expr.lhs), b.relation(*_RELATIONS[expr.rel_op]), setter(expr.rhs))


def _connective(setter: Typesetter, expr: sympy.Basic) -> Box:
    parts = [Fenced(setter(a)) if isinstance(a, sympy.And | sympy.Or) else setter(a) for a in expr.args]
    if isinstance(expr, sympy.Not):
        return row(word("not "), *parts)
    return listed(parts, b.SPACE, word(type(expr).__name__.lower()), b.SPACE)


def _roots(setter: Typesetter, expr: RootsSum) -> Box:
    polynomial = setter.small(expr.polynomial)
    if expr.coefficients in setter.register.polynomials:
        polynomial = setter.call(setter.register.polynomials[expr.coefficients], expr.variable)
    elif polynomial.width > _WIDEST_LIMIT:
        name, new = setter.fresh("χ", expr.coefficients)
        polynomial = setter.call(name, expr.variable)
        if new:
            setter.asides.append((polynomial, setter(expr.polynomial)))
    below = row(polynomial, b.mark("=", "=", 0.78), digits("0"))
    return row(Scripts(b.SUM, below), setter.operand(expr.body))


def _numbered_root(setter: Typesetter, expr: sympy.CRootOf) -> Box:
    which = "least root of " if expr.index == 0 and expr.is_real else f"root {expr.index + 1} of "
    return row(word(which), Fenced(setter(expr.expr)))


def _matrix(expr: Action) -> sympy.Matrix:
    matrix = sympy.zeros(expr.size)
    for i, j, value in expr.entries:
        matrix[i, j] += value
        if not isinstance(expr, PowerAction):
            matrix[i, i] -= value
    return matrix


def _vector(setter: Typesetter, stem: str, entries: tuple[sympy.Expr, ...], column: bool = False) -> Box:
    name, new = setter.fresh(stem, entries)
    if new:
        setter.asides.append((name, Scripts(setter(entries), above=word("T")) if column else setter(entries)))
    return name


def _action(setter: Typesetter, expr: Action) -> Box:
    if isinstance(expr, ExpAction) and expr.closed is not None:
        return setter.operand(expr.closed)
    start, weights = _vector(setter, "a", expr.start), _vector(setter, "w", expr.weights, column=True)
    matrix, new = setter.fresh("M" if isinstance(expr, PowerAction) else "Q", expr.args[0])
    if new:
        name = setter.call(matrix, expr.variable) if isinstance(expr, OdeAction) else matrix
        setter.asides.append((name, setter(_matrix(expr))))
    if isinstance(expr, PowerAction):
        power = setter.register.bound("k") if expr.summed else setter.small(expr.exponent)
        body = row(start, b.THIN, Scripts(matrix, above=power), b.THIN, weights)
        return (
            Fenced(row(_sum_sign(power, digits("0"), setter.small(expr.exponent - 1)), body))
            if expr.summed
            else body
        )
    time = setter.operand(expr.time) if expr.span is Span.POINT else setter.register.bound("v")
    if isinstance(expr, OdeAction):
        state = row(
            _solution(setter, expr, start, matrix), time if isinstance(time, Fenced) else Fenced(time)
        )
    else:
        state = row(start, b.THIN, Scripts(letter("e"), above=row(matrix, time)))
    body = row(state, b.THIN, weights)
    if expr.span is Span.POINT:
        return body
    area = row(Scripts(b.INTEGRAL, digits("0"), setter.small(expr.time)), body, b.THIN, word("d"), time)
    return row(Fraction(digits("1"), setter(expr.time)), area) if expr.span is Span.MEAN else area


def _solution(setter: Typesetter, expr: OdeAction, start: Box, matrix: Box) -> Box:
    """Return the name of the row of probabilities, and set its differential equation aside."""
    name, new = setter.fresh("p", expr.args[:2])
    if new:
        slope = setter.call(Scripts(name, above=b.PRIME), expr.variable)
        flow = row(setter.call(name, expr.variable), b.THIN, setter.call(matrix, expr.variable))
        setter.asides += [(slope, flow), (setter.call(name, sympy.S.Zero), start)]
    return name


def _sum_sign(variable: Box, low: Box, high: Box) -> Box:
    return Scripts(b.SUM, row(variable, b.mark("=", "=", 0.78), low), high)


def _renewals(setter: Typesetter, expr: RenewalFunction) -> Box:
    """Return the sum of the convolution powers of a distribution function."""
    law = setter(expr.cdf) if expr.cdf.is_Symbol else Fenced(setter(expr.cdf))
    k = setter.register.bound("k")
    power = Scripts(law, above=row(b.mark("*", "∗", 0.5), k))
    return row(_sum_sign(k, digits("1"), b.INFINITY), setter.call(power, expr.time))


def _recurrence(setter: Typesetter, expr: Recurrence) -> Box:
    i, k = expr.bound_symbols
    name, new = setter.fresh("q", expr.step)
    inner = row(_sum_sign(setter(i), digits("0"), setter.small(k - 1)), Scripts(name, setter(i)), b.THIN)
    if new:
        step = row(inner, setter.operand(expr.step))
        setter.asides += [(Scripts(name, digits("0")), digits("1")), (Scripts(name, setter(k)), step)]
    return row(
        _sum_sign(setter(k), digits("1"), setter.small(expr.args[4])), inner, setter.operand(expr.weight)
    )


def _hypergeometric(setter: Typesetter, expr: sympy.hyper) -> Box:
    name = row(Scripts(b.Row(()), digits(str(len(expr.ap)))), Scripts(letter("F"), digits(str(len(expr.bq)))))
    groups = [listed([setter(x) for x in group]) for group in (expr.ap, expr.bq, [expr.argument]) if group]
    return row(name, Fenced(listed(groups, b.mark(";", ";", 0.28), b.THIN)))


_METHODS: tuple[tuple[Any, Callable[[Any, Any], Box]], ...] = (
    (sympy.Integral, _integral),
    (sympy.Sum | sympy.Product, _series),
    (sympy.Derivative, _derivative),
    (sympy.Limit, _limit),
    (sympy.Subs, _substitution),
    (sympy.Piecewise, _cases),
    (sympy.Rel, _comparison),
    (sympy.And | sympy.Or | sympy.Not, _connective),
    (sympy.UnevaluatedExpr, lambda setter, expr: setter.operand(expr.args[0])),
    (RootsSum, _roots),
    (sympy.CRootOf, _numbered_root),
    (RenewalFunction, _renewals),
    (Recurrence, _recurrence),
    (sympy.hyper, _hypergeometric),
    (Action, _action),
)
