"""Walks a formula and turns each part into a series in the scale of the small symbols."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from itertools import takewhile

import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from sojourn.algebra.integrals import close
from sojourn.algebra.markov import accumulated, long_run
from sojourn.algebra.series.perturbation import Lifted
from sojourn.algebra.series.truncated import (
    Series,
    TooShort,
    composed,
    product,
    raised,
    refusal,
    spread,
    total,
)
from sojourn.algebra.transient import Transient
from sojourn.core.deadline import checkpoint
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Action, ExpAction, Node, OdeAction, PowerAction, RootsSum, Span
from sojourn_codegen.special import Stable

_SPARE_ORDERS = (0, 1, 3, 6, 12)
"""How many orders beyond those asked for are carried, in turn, while terms cancel or are missing."""
_MOST_CASES = 8
"""Twice the number of conditions on which the first terms may depend."""
_FLAT = Series({}, Fraction(1000))
"""Something that vanishes faster than any power."""
_ZERO, _ONE = sympy.S.Zero, sympy.S.One


def leading(
    formula: Formula, small: Iterable[sympy.Symbol], order: int = 1, readable: bool = True
) -> Formula:
    """Return the first `order` terms that are not zero, as the symbols in `small` shrink in proportion.

    A term holds everything of one total degree in those symbols. A matrix node needs no closed form of its
    own, only one with the small rates left out. An ``UnevaluatedExpr`` is a guard against rounding, which a
    `readable` result does without.

    Raises
    ------
    NoClosedForm
        If the formula has no expansion in powers, or none that these rules find.

    Examples
    --------
    >>> lam, T = sympy.symbols("lam T", positive=True)
    >>> pair = ExpAction.of([(0, 1, 2 * lam), (1, 2, lam)], [1, 0, 0], [0, 0, 1], T, Span.MEAN)
    >>> leading(Formula(pair), [lam], 2).expr
    -T**3*lam**3/4 + T**2*lam**2/3
    """
    known = {symbol: Series({Fraction(1): symbol}) for symbol in small}
    guards: dict[sympy.Expr, sympy.Symbol] | None = None if readable else {}
    terms = _first_terms(formula, known, order, guards, {})
    return Formula(terms, tuple((name, value) for value, name in (guards or {}).items())).pruned()


def _first_terms(
    formula: Formula,
    known: Mapping[sympy.Symbol, Series],
    order: int,
    guards: dict[sympy.Expr, sympy.Symbol] | None,
    decided: Mapping[Boolean, Boolean],
) -> sympy.Expr:
    """Return the terms where the conditions are as `decided`. Each case has its own first terms."""
    found = Series({}, Fraction(0))
    for spare in _SPARE_ORDERS:
        with suppress(TooShort):
            found = _Walker(formula, known, order + spare, guards, decided).whole()
        if len(found.terms) >= order or found.error == math.inf:
            break
    if not found.terms and found.error != math.inf:
        raise refusal("a quantity that is zero, or vanishes faster than any low power")
    first = list(found.terms.values())[:order]
    for choice in sorted(sympy.Tuple(*first).atoms(sympy.Piecewise), key=sympy.default_sort_key):
        test = min(choice.args[0].cond.atoms(Relational), key=sympy.default_sort_key)
        at_the_start = test.lhs.is_Symbol and test.lhs.is_nonnegative and test.rhs == 0
        if any(value == 0 for value, _ in choice.args) and not at_the_start and not test.has(*_bound(first)):
            if test in decided or len(decided) >= _MOST_CASES:
                raise refusal("a quantity with so many cases")
            then, otherwise = (
                _first_terms(formula, known, order, guards, {**decided, test: truth, ~test: ~truth})
                for truth in (sympy.true, sympy.false)
            )
            return sympy.Piecewise((then, test), (otherwise, True))
    return sympy.Add(*(spread(term, known) for term in first))


def _same(one: Boolean, other: Relational) -> bool:
    """Return whether two comparisons differ only in the sides on which their terms stand."""
    gap = other.lhs - other.rhs
    forms = (one, one.reversed) if isinstance(one, Relational) else ()
    return any(x.func is other.func and sympy.expand(x.lhs - x.rhs - gap) == 0 for x in forms)


def _bound(terms: Iterable[sympy.Expr]) -> set[sympy.Symbol]:
    return {x for node in sympy.Tuple(*terms).atoms(sympy.Integral, sympy.Sum) for x in node.variables}


class _Walker:
    """`known` gives the series of some symbols. Each part is carried `depth` orders from its first.

    `guards` gathers a name for each guard against rounding, or is None to drop them.
    """

    def __init__(
        self,
        formula: Formula,
        known: Mapping[sympy.Symbol, Series],
        depth: int,
        guards: dict[sympy.Expr, sympy.Symbol] | None,
        decided: Mapping[Boolean, Boolean],
    ) -> None:
        self.decided = decided
        self.formula, self.known, self.depth, self.guards = formula, known, depth, guards
        self.definitions = dict(formula.where)
        self._done: dict[sympy.Basic, Series] = {**known}

    def whole(self) -> Series:
        return self.walk(self.formula.expr)

    def walk(self, expr: sympy.Expr) -> Series:
        if expr not in self._done:
            checkpoint()
            self._done[expr] = self._series(expr)
        return self._done[expr]

    def _with(self, formula: Formula, more: Mapping[sympy.Symbol, Series]) -> Series:
        return _Walker(formula, {**self.known, **more}, self.depth, self.guards, self.decided).whole()

    def _series(self, expr: sympy.Expr) -> Series:
        if expr in self.definitions:
            return self.walk(self.definitions[expr])
        if expr.is_Atom:
            if expr.is_number and not expr.is_finite:
                raise refusal("an infinite quantity")
            return Series.constant(expr)
        if expr.is_Add:
            return total(map(self.walk, expr.args), self.depth)
        if expr.is_Mul:
            return reduce(partial(product, depth=self.depth), map(self.walk, expr.args))
        if isinstance(expr, Stable):
            return self.walk(expr.plain())
        for kind, rule in _RULES:
            if isinstance(expr, kind):
                return rule(self, expr)
        return self._function(expr)

    def _power(self, expr: sympy.Pow) -> Series:
        base, exponent = self.walk(expr.base), self.walk(expr.exp)
        if exponent.fixed is not None:
            if base.fixed is not None:
                return Series.constant(base.fixed**exponent.fixed)
            return raised(base, exponent.fixed, self.depth)
        if base.first()[0] and exponent.order <= 0:
            raise refusal("a small quantity to a power that changes with it")
        return self.walk(sympy.exp(expr.exp * sympy.log(expr.base), evaluate=False))

    def _logarithm(self, expr: sympy.log) -> Series:
        inner = self.walk(expr.args[0])
        order, first = inner.first()
        if first == 0:
            raise refusal("the logarithm of zero")
        rest = inner.scaled(1 / first, -order).later()
        return composed(lambda k: -((-_ONE) ** k) / k if k else sympy.log(first), rest, self.depth)

    def _function(self, expr: sympy.Expr) -> Series:
        """Expand a smooth function by Taylor's rule in the one argument that changes."""
        arguments = [self._fixed(part) for part in expr.args]
        moving = [k for k, argument in enumerate(arguments) if argument is None]
        if not moving:
            return Series.constant(expr.func(*arguments))
        name = type(expr).__name__
        if isinstance(expr, sympy.Abs | sympy.Max | sympy.Min):
            return self.walk(expr.rewrite(sympy.Piecewise, deep=False) if name != "Abs" else _absolute(expr))
        if len(moving) > 1 or isinstance(expr, Node) or isinstance(expr.args[moving[0]], sympy.Tuple):
            raise refusal(f"the {name} in this quantity")
        inner, x = self.walk(expr.args[moving[0]]), sympy.Dummy(real=True)
        if inner.order < 0:
            if isinstance(expr, sympy.exp) and inner.first()[1].is_nonpositive:
                return _FLAT
            raise refusal(f"{name} of something that grows without bound")
        if isinstance(expr, sympy.lowergamma | sympy.uppergamma) and moving == [1] and inner.order > 0:
            shape, lower = expr.args[0], expr.args[1] ** expr.args[0] / expr.args[0]
            lower *= sympy.hyper([shape], [shape + 1], -expr.args[1])
            return self.walk(lower if isinstance(expr, sympy.lowergamma) else sympy.gamma(shape) - lower)
        slopes = [expr.func(*(x if argument is None else argument for argument in arguments))]

        def taylor(k: int) -> sympy.Expr:
            slopes.append(slopes[k].diff(x) / (k + 1))
            value = slopes[k].xreplace({x: inner.terms.get(Fraction(0), _ZERO)})
            value = value.replace(
                lambda node: isinstance(node, sympy.hyper) and node.argument == 0, lambda _: _ONE
            )
            if value.has(sympy.nan, sympy.zoo, sympy.oo, sympy.Derivative, sympy.Subs):
                raise refusal(f"{name} at a point where it is not smooth")
            return value

        return composed(taylor, inner.later(), self.depth)

    def _fixed(self, part: sympy.Basic) -> sympy.Basic | None:
        """Return an argument with its definitions written out, or None if it changes with the scale."""
        if not isinstance(part, sympy.Tuple):
            return self.walk(part).fixed
        items = [self._fixed(item) for item in part]
        return None if any(item is None for item in items) else sympy.Tuple(*items)

    def _guard(self, expr: sympy.UnevaluatedExpr) -> Series:
        if self.guards is None or not self.known.keys().isdisjoint(self._formula(expr).free_symbols):
            return Series({})
        if (value := self.walk(expr.args[0]).fixed) == 0:
            return Series({})
        return Series.constant(
            self.guards.setdefault(value, sympy.Dummy(f"guard_{len(self.guards)}", real=True))
        )

    def _whole_part(self, expr: sympy.floor | sympy.ceiling) -> Series:
        inner = self.walk(expr.args[0])
        order, first = inner.first()
        bare = first.xreplace(dict.fromkeys((self.guards or {}).values(), _ZERO))
        if inner.fixed is not None:
            return Series.constant(expr.func(bare if bare.is_number else first))
        if order > 0 and bare.is_nonnegative:
            return Series.constant(sympy.Integer(isinstance(expr, sympy.ceiling)))
        raise refusal("a count of periods that changes as they shrink; ask for steady(...) or periodic(...)")

    def _condition(self, condition: Boolean) -> Boolean:
        if isinstance(condition, Relational):
            own = condition.func(self.walk(condition.lhs - condition.rhs).first()[1], 0)
            return next((truth for test, truth in self.decided.items() if _same(own, test)), own)
        return condition.func(*map(self._condition, condition.args)) if condition.args else condition

    def _piecewise(self, expr: sympy.Piecewise) -> Series:
        pieces = []
        for value, condition in expr.args:
            if (when := self._condition(condition)) is not sympy.false:
                pieces.append((self.walk(value), when))
            if when is sympy.true:
                break
        if not pieces:
            raise refusal("a quantity that has no finite value in the limit")
        orders = {order for series, _ in pieces for order in series.terms}
        terms = [(k, sympy.Piecewise(*((x.terms.get(k, 0), when) for x, when in pieces))) for k in orders]
        return Series.gathered(terms, min(series.error for series, _ in pieces), self.depth)

    def _formula(self, expr: sympy.Expr) -> Formula:
        return Formula(expr, self.formula.where).pruned()

    def _ranged(self, expr: sympy.Integral | sympy.Sum) -> Series:
        """Expand under the sign, which over an infinite range is safe only for a finite series."""
        *inner, (variable, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        low, high = (end if end.is_infinite else self.walk(end).fixed for end in ends)
        endless = any(end.is_infinite for end in ends)
        if (low is None or high is None) and not endless and isinstance(expr, sympy.Integral):
            u, width = sympy.Dummy("u", positive=True), ends[1] - ends[0]
            moved = self.walk(ends[0] + width * u)
            series = product(self._with(self._formula(body), {variable: moved}), self.walk(width), self.depth)
            variable, low, high = u, _ZERO, _ONE
        elif low is None or high is None or ((series := self.walk(body)).error != math.inf and endless):
            return self._with(_where_closed(self._formula(expr)), {})
        terms = [
            (k, close(Formula(expr.func(x, (variable, low, high)))).expr) for k, x in series.terms.items()
        ]
        return Series.gathered(terms, series.error, self.depth)

    def _slope(self, expr: sympy.Subs) -> Series:
        (variable,), at = expr.variables, self.walk(expr.point[0])
        order, point = at.first()
        if len(at.terms) > 1 or at.error != math.inf:
            raise refusal("a derivative at a point that is a sum of orders")
        body = self._with(self._formula(expr.expr.expr), {variable: Series({order: variable})})
        terms = [(k - order, x.diff(variable).xreplace({variable: point})) for k, x in body.terms.items()]
        if any(x.has(sympy.Derivative) for _, x in terms):
            raise refusal("the derivative of a step function")
        return Series.gathered(terms, body.error - order, self.depth)

    def _roots(self, expr: RootsSum) -> Series:
        if not self.known.keys().isdisjoint(self._formula(expr).free_symbols):
            raise refusal("a sum over roots that move")
        return Series.constant(self._formula(expr).expanded())

    def _equations(self, node: OdeAction) -> Series:
        """Expand on the clock u from 0 to 1, on which small rates and a short time are the same thing."""
        time, u = self.walk(node.time), sympy.Dummy("u", positive=True)
        inner = _Walker(
            self.formula, {**self.known, node.variable: time.scaled(u)}, self.depth, self.guards, self.decided
        )
        entries = [(i, j, product(inner.walk(rate), time, self.depth)) for i, j, rate in node.entries]
        if any(x.order <= 0 for _, _, x in entries):
            raise refusal("a chain whose rates depend on t, unless t or all its rates are small")
        start, weights = ([self.walk(x) for x in given] for given in (node.start, node.weights))
        series = Lifted(entries, start, weights, self.depth).integrated(u, node.span is not Span.POINT)
        return product(series, time, self.depth) if node.span is Span.INTEGRAL else series

    def _action(self, node: Action) -> Series:
        entries = [(i, j, x) for i, j, value in node.entries if i != j and (x := self.walk(value)).fixed != 0]
        start, weights = ([self.walk(x) for x in given] for given in (node.start, node.weights))
        if isinstance(node, PowerAction):
            if (count := self.walk(node.exponent).fixed) is None:
                raise refusal("a count of periods that changes as they shrink")
            return Lifted(entries, start, weights, self.depth).power(count, node.summed)
        assert isinstance(node, ExpAction)
        if node.time is sympy.oo:
            return self._in_closed_form(node, entries, start, weights)
        time = self.walk(node.time)
        if time.fixed == 0:
            pairs = zip(start, weights, strict=True) if node.span is not Span.INTEGRAL else ()
            return total((product(p, w, self.depth) for p, w in pairs), self.depth)
        if any(x.order + time.order < 0 for _, _, x in entries):
            return self._in_closed_form(node, entries, start, weights)
        if time.fixed is not None:
            return Lifted(entries, start, weights, self.depth).exponential(time.fixed, node.span)
        entries = [(i, j, product(x, time, self.depth)) for i, j, x in entries]
        series = Lifted(entries, start, weights, self.depth).exponential(_ONE, node.span)
        return product(series, time, self.depth) if node.span is Span.INTEGRAL else series

    def _in_closed_form(
        self,
        node: ExpAction,
        entries: Sequence[tuple[int, int, Series]],
        start: Sequence[Series],
        weights: Sequence[Series],
    ) -> Series:
        """Expand a limit, or a chain with rates that grow: neither is a small change to a simpler chain."""
        names: dict[sympy.Symbol, Series] = {}

        def named(series: Series) -> sympy.Expr:
            if series.fixed is not None and series.fixed.is_Rational:
                return series.fixed
            names[symbol := sympy.Dummy(positive=True)] = series
            return symbol

        first, last = [*map(named, start)], [*map(named, weights)]
        if node.time is not sympy.oo:
            rates = [(i, j, self._formula(x).expanded()) for i, j, x in node.entries]
            formula = (
                Transient(rates, first, last).invert(last, named(self.walk(node.time)), node.span).formula
            )
        elif node.span is Span.INTEGRAL:
            formula = accumulated([(i, j, named(x)) for i, j, x in entries], [0] * node.size, first, last)
        else:
            formula = long_run([(i, j, named(x)) for i, j, x in entries], first, last)
        return self._with(formula, names)


def _where_closed(formula: Formula) -> Formula:
    """Return the closed form of an integral or a sum, less the cases in which it stays as it is."""
    closed = close(formula)
    cases = closed.expr.args if isinstance(closed.expr, sympy.Piecewise) else [(closed.expr, sympy.true)]
    kept = list(takewhile(lambda case: not case[0].has(formula.expr), cases))
    if not kept:
        raise refusal("an integral or a sum over an infinite range that has no closed form")
    return Formula(sympy.Piecewise(*kept), closed.where)


def _absolute(expr: sympy.Abs) -> sympy.Expr:
    return sympy.Piecewise((expr.args[0], expr.args[0] >= 0), (-expr.args[0], True))


_RULES = (
    (sympy.Pow, _Walker._power),
    (sympy.log, _Walker._logarithm),
    (sympy.Piecewise, _Walker._piecewise),
    (sympy.UnevaluatedExpr, _Walker._guard),
    (sympy.floor | sympy.ceiling, _Walker._whole_part),
    (sympy.Integral | sympy.Sum, _Walker._ranged),
    (sympy.Subs, _Walker._slope),
    (RootsSum, _Walker._roots),
    (OdeAction, _Walker._equations),
    (Action, _Walker._action),
)
