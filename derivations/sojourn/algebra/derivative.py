"""The derivative of a formula, taken through its definitions."""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy.core.relational import Relational

from sojourn.core.deadline import checkpoint
from sojourn.core.errors import NoClosedForm
from sojourn.core.laws.general import next_derivative
from sojourn_codegen import special
from sojourn_codegen.formula import Definitions, Formula, free_through
from sojourn_codegen.landmarks import JUMPING, Structure
from sojourn_codegen.nodes import Action, RootsSum

_OPAQUE = (
    RootsSum,
    Action,
    sympy.Integral,
    sympy.Sum,
    sympy.Product,
    sympy.MatrixExpr,
    sympy.UnevaluatedExpr,
)
_INCOMPLETE = (
    *(sympy.lowergamma, sympy.uppergamma, special.lowergammax, special.uppergammax),
    *(special.gamma_p, special.gamma_q, special.log_gamma_q),
)


def derivative(formula: Formula, variable: sympy.Symbol) -> Formula:
    """Return the derivative, with one new definition for each old one that depends on `variable`.

    Examples
    --------
    >>> a, x = sympy.symbols("a x")
    >>> derivative(Formula(sympy.exp(a), ((a, x**2),)), x).expanded()
    2*x*exp(x**2)
    """
    return _Forward(formula, variable).result


class _Forward:
    def __init__(self, formula: Formula, variable: sympy.Symbol) -> None:
        parts = Definitions(symbol.name for symbol in {variable, *formula.free_symbols})
        formula = parts.formula(parts.adopt(formula))
        self.variable, self.formula = variable, formula
        self.slopes: dict[sympy.Symbol, sympy.Expr] = {variable: sympy.S.One}
        for name, value in formula.where:
            checkpoint()
            if variable in formula.dependencies[name]:
                self.slopes[name] = parts.name(f"d{name.name}", self.slope(value))
        self.result = parts.formula(self.slope(formula.expr))

    def slope(self, expr: sympy.Expr) -> sympy.Expr:
        nodes = {node: sympy.Dummy(real=True) for node in _outermost(expr, self._order_moves)}
        plain, back = expr.xreplace(nodes), {dummy: node for node, dummy in nodes.items()}
        # The names have no assumptions, so SymPy would differentiate Abs and its like as complex functions.
        real = {name: sympy.Dummy(real=True) for name in plain.free_symbols if name.is_real is None}
        plain = plain.xreplace(real)
        back |= {dummy: name for name, dummy in real.items()}
        terms = [_piecewise_flat(plain.diff(dummy)) * self._node(node) for node, dummy in nodes.items()]
        for symbol in sorted(plain.free_symbols, key=sympy.default_sort_key):
            if back.get(symbol, symbol) in self.slopes:
                terms.append(_piecewise_flat(plain.diff(symbol)) * self.slopes[back.get(symbol, symbol)])
        return sympy.Add(*terms).xreplace(back)

    def _order_moves(self, node: sympy.Basic) -> bool:
        if not isinstance(node, _INCOMPLETE):
            return False
        return self.variable in free_through(node.args[0], self.formula.dependencies)

    def _incomplete(self, node: sympy.Expr) -> sympy.Expr:
        """Return the slope of an incomplete gamma function, as an integral where SymPy has Meijer's G."""
        (a, x), u = node.args, sympy.Dummy("u", positive=True)
        if isinstance(node, special.lowergammax):
            in_x, body, end = node.slope(), sympy.exp(x * (1 - u)), (0, 1)
        elif isinstance(node, special.Stable):
            return self.slope(node.plain())
        else:
            end = (0, x) if isinstance(node, sympy.lowergamma) else (x, sympy.oo)
            in_x, body = node.fdiff(2), sympy.exp(-u)
        in_order = sympy.Integral(u ** (a - 1) * sympy.log(u) * body, (u, *end))
        speed = self.slope(x)
        return in_order * self.slope(a) + (in_x * speed if speed != 0 else 0)

    def _node(self, node: sympy.Expr) -> sympy.Expr:
        if self.variable not in free_through(node, self.formula.dependencies):
            return sympy.S.Zero
        if (found := next_derivative(node)) is not None:
            return found * self.slope(found.point[0])
        if isinstance(node, sympy.UnevaluatedExpr):
            return self.slope(node.args[0])
        if isinstance(node, _INCOMPLETE):
            return self._incomplete(node)
        if isinstance(node, RootsSum):
            root = node.variable
            drift = -self.slope(node.polynomial) / node.polynomial.diff(root)
            return RootsSum.of(self.slope(node.body) + node.body.diff(root) * drift, root, node.coefficients)
        if isinstance(node, sympy.Product):
            # Factor by factor, so that one which is constant and zero divides nothing.
            growth = sympy.Add(*(self.slope(x) / x for x in sympy.Mul.make_args(node.function)))
            return node * sympy.Sum(growth, *node.limits)
        if isinstance(node, sympy.Integral | sympy.Sum):
            *inner, (dummy, low, high) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            inside = self.slope(body)
            result = node.func(inside, (dummy, low, high)) if inside != 0 else sympy.S.Zero
            ordered = bool((high - low).is_extended_nonnegative)
            if isinstance(node, sympy.Integral):
                result += self._jumps(body, dummy, low, high, closed=not ordered)
            for sign, end in ((1, high), (-1, low)):
                if (speed := self.slope(end)) != 0:
                    if isinstance(node, sympy.Sum):
                        raise _refusal("the end of a sum")
                    inwards = -sign if ordered else 1
                    result += sign * speed * _beside(self._written(body), dummy, end, inwards)
            return result
        raise _refusal("a matrix function")

    def _written(self, expr: sympy.Expr) -> sympy.Expr:
        return Formula(expr, self.formula.where).pruned().expanded()

    def _jumps(
        self, body: sympy.Expr, u: sympy.Symbol, low: sympy.Expr, high: sympy.Expr, closed: bool
    ) -> sympy.Expr:
        """Return what the jumps of an integrand add to the derivative of its integral, as they move.

        If the range is `closed`, its greater end moves at the height just above it, so a jump there counts.
        """
        before_end = sympy.Le if closed else sympy.Lt
        structure = Structure(self.formula.where)
        places = []
        for part in structure.parts(body, u):
            own = structure.free(part)
            if isinstance(part, JUMPING) and self.variable in own and own <= structure.free(body):
                gap = _gap(self._written(part))
                line = None if gap is None else Structure().linear(gap, u)
                if line is None or not (line[0].is_positive or line[0].is_negative):
                    raise _refusal("an integral with jumps that cannot be placed")
                places.append(sympy.expand_mul(-line[1] / line[0]))
        total = sympy.S.Zero
        for place in dict.fromkeys(places):
            before, after = (_beside(self._written(body), u, place, side) for side in (-1, 1))
            a, b = self._written(low), self._written(high)
            cases = [(1, (a < place) & before_end(place, b)), (-1, (b < place) & before_end(place, a))]
            inside = sympy.Piecewise(*cases[: 1 if (a <= b) is sympy.true else 2], (0, True))
            total += (before - after) * self.slope(place) * inside
        return total


def _gap(part: sympy.Basic) -> sympy.Expr | None:
    """Return what is zero at the jump of a comparison, a sign or a step."""
    if isinstance(part, Relational):
        return part.lhs - part.rhs
    return part.args[0] if isinstance(part, sympy.sign | sympy.Heaviside) else None


def _beside(body: sympy.Expr, u: sympy.Symbol, place: sympy.Expr, side: int) -> sympy.Expr:
    """Return the value of `body` just above a place if `side` is 1, and just below it if that is -1."""
    decided = {}
    for part in body.atoms(Relational, sympy.sign, sympy.Heaviside):
        line = Structure().linear(_gap(part), u)
        sloped = line is not None and (line[0].is_positive or line[0].is_negative)
        if line and sloped and sympy.cancel(line[0] * place + line[1]) == 0:
            sign = sympy.sign(line[0]) * side
            decided[part] = part.func(sign, 0) if isinstance(part, Relational) else part.func(sign)
    return body.xreplace(decided).xreplace({u: place})


def _outermost(expr: sympy.Basic, also: Callable[[sympy.Basic], bool]) -> list[sympy.Expr]:
    if isinstance(expr, (*_OPAQUE, sympy.matrices.expressions.matexpr.MatrixElement)):
        return [expr]
    if next_derivative(expr) is not None or also(expr):
        return [expr]
    return list(dict.fromkeys(node for argument in expr.args for node in _outermost(argument, also)))


def _piecewise_flat(expr: sympy.Expr) -> sympy.Expr:
    """Return a derivative in which what is flat between its steps has the slope zero."""
    steps = [
        node
        for node in expr.atoms(sympy.Subs, sympy.Derivative)
        if node.has(sympy.floor, sympy.ceiling, sympy.sign)
    ]
    return expr.xreplace(dict.fromkeys([*steps, *expr.atoms(sympy.DiracDelta)], sympy.S.Zero))


def _refusal(what: str) -> NoClosedForm:
    return NoClosedForm(f"the derivative of {what} has no closed form.", "Ask `eval` for its value.")
