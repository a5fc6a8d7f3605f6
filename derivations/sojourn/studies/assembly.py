"""Putting the formulas of a model's terms together into the formula of a lowered question."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import sympy

from sojourn.algebra.derivative import derivative
from sojourn.algebra.integrals import close, close_generic
from sojourn.algebra.present import collected
from sojourn.algebra.present.apart import Apart, defined, labels_apart
from sojourn.algebra.renewal import close_renewals
from sojourn.core import exact
from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError, NoClosedForm
from sojourn.core.measure import Term, View
from sojourn.core.query import NODES, Between, Count, Leading, Provided, Slope, Value, altered, settings_of
from sojourn.core.result import Derivation, Step
from sojourn.core.spec import expressions
from sojourn.core.symbols import s, t
from sojourn.core.totals import SEALED, after_the_start, is_plain_number
from sojourn.models.kind import FOR_EVER, Form
from sojourn.studies.lowering.impulses import definition
from sojourn.studies.lowering.views import line, moment, moment_from, split
from sojourn.studies.study import Binding
from sojourn_codegen import precise
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Definitions, Formula
from sojourn_codegen.landmarks import innermost_last
from sojourn_codegen.nodes import Action, RootsSum, Substitution

_NAMED_FROM = 12
"""The count of operations past which a term gets a name when it is part of a larger formula."""
_BINDERS = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Subs, Action, RootsSum)
Rule = Mapping[sympy.Symbol, sympy.Expr]


class Assembly:
    """Builds the closed or the computable formula of a question, and remembers the derivations that it used.

    `derivations` holds those of the model itself under their terms, and others under (term, binding).
    Where sizes are symbols, sums are left open, and `positive` asks for forms without differences.
    """

    def __init__(
        self, binding: Binding, closed: bool, positive: bool = False, expandable: bool = False
    ) -> None:
        self._positive, self._method = positive, "expandable" if expandable else "computable"
        self.binding, self.closed, self.study = binding, closed, binding.study
        self.derivations: dict[Hashable, Derivation] = {}
        self.conditions: list[Formula] = []
        self._taken = {*self.study.parameters, "t", "s", "u", self.study.time.name, self.study.frequency.name}
        self._branches: list[sympy.Basic] = []

    def formula(self, expr: sympy.Expr, whole: bool = False) -> Formula:
        """Return the formula of a lowered question. The `whole` quantity may leave out special cases."""
        generic = whole and self.closed and expr.has(Value)
        expr = after_the_start(expr) if whole and self.closed else expr
        if type(expr) is Value and self._own(expr) is not None:
            constant = expr.point == 0 and self._is_constant(expr.term)
            if constant or expr.point == (s if expr.term.view is View.LAPLACE else t):
                return self._term(expr, {t: expr.point} if constant else {})
        parts = Definitions(self._taken | {symbol.name for symbol in expr.free_symbols})
        linear = all(
            isinstance(term.as_independent(Value, as_Add=False)[1], Value)
            for term in sympy.Add.make_args(expr)
            if term.has(Value)
        )
        if self.binding.sizes and not (self.closed or linear or expr.has(Slope, Leading, *_BINDERS)):
            return parts.formula(self._within_doubles(expr, parts))
        formula = parts.formula(self._walk(expr, parts, named=not linear))
        if self.closed:
            formula, needs = close_renewals(formula)
            self.conditions += map(Formula, needs)
        if self.binding.sizes:
            return formula
        if generic and formula.has(sympy.Integral, sympy.Sum):
            formula = self._closed_generically(formula)
        single = isinstance(expr, Leading) or (type(expr) is Value and expr.point != 0)
        as_it_is = (
            single and not expr.has(t, s, sympy.oo) and all(x.is_Symbol for x in getattr(expr, "points", ()))
        )
        if as_it_is or not self.closed:
            return formula
        formula = close(formula) if formula.has(sympy.Integral, sympy.Sum) else formula
        # The whole is for the presenter. A part is cancelled now, as values may yet be put into it.
        variable = s if s in formula.free_symbols and t not in formula.free_symbols else t
        return formula if whole else collected(formula, variable)

    def _within_doubles(self, expr: sympy.Expr, parts: Definitions) -> sympy.Expr:
        """Return a function of terms in the sizes, which leave the range of doubles at large ones."""
        from sojourn.studies.sizes import within_doubles

        nodes = [x for x in sympy.ordered(expr.atoms(Value)) if not any(y.has(Value) for y in x.args)]
        terms = {x: parts.number("term", self._value(x, parts)) for x in nodes}
        loops = {x: term for x, term in terms.items() if term.is_Symbol}
        return within_doubles(self._walk(expr.xreplace(loops), parts), list(loops.values()), parts)

    def _closed_generically(self, formula: Formula) -> Formula:
        """Return the formula with its integrals done, and record what they need of the symbols."""
        closed, needs = close_generic(formula)
        signed = [need.lhs - need.rhs for need in needs if isinstance(need, sympy.Lt | sympy.Gt)]
        for need in needs:
            implied = isinstance(need, sympy.Ne) and any(
                sympy.cancel((need.lhs - need.rhs) / gap).is_number for gap in signed
            )
            if not implied and need != (s > 0):
                self.conditions.append(Formula(need, formula.where).pruned())
        return closed

    def _walk(self, expr: sympy.Basic, parts: Definitions, named: bool = False) -> sympy.Basic:
        checkpoint()
        if not expr.has(*NODES, *SEALED.values()):
            return expr
        if isinstance(expr, Value):
            value = self._value(expr, parts)
            if named and self.closed and not value.has(sympy.Dummy) and value.count_ops() > _NAMED_FROM:
                return parts.name(self._name(expr), value)
            return value
        if isinstance(expr, Slope):
            return self._slope(expr, parts)
        if isinstance(expr, Leading):
            return self._leading(expr, parts)
        if isinstance(expr, Provided):
            return self._provided(expr, parts, named)
        if isinstance(expr, sympy.Integral | sympy.Sum):
            return self._ranged(expr, parts, named)
        if isinstance(expr, sympy.Piecewise):
            return self._cases(expr, parts, named)
        arguments = [self._walk(argument, parts, named) for argument in expr.args]
        if isinstance(expr, Between):
            return arguments[0]
        if isinstance(expr, Count):
            return sympy.floor(*arguments) if self.closed else Count.in_floats(*arguments)
        if not (expr.is_Add or expr.is_Mul):
            arguments = [self._without_constants(argument, parts) for argument in arguments]
        try:
            return expr.func(*(_opaque(x, parts) if expr.is_Relational else x for x in arguments))
        except (TypeError, ValueError):
            cause = "a part of the quantity has no value, and so cannot be compared."
            raise InputError(cause, "Ask for the parts one by one to see why.", self.study.place) from None

    def _without_constants(self, operand: sympy.Basic, parts: Definitions) -> sympy.Basic:
        """Close or name each constant integral, lest SymPy decide a function of it by its own quadrature."""

        def settled(area: sympy.Expr) -> sympy.Expr:
            found = close(parts.formula(area)).expanded() if self.closed else area
            return parts.number("J", area) if found.has(sympy.Integral) else found

        areas = sympy.ordered(filter(is_plain_number, operand.atoms(sympy.Integral)))
        return operand.xreplace({area: settled(area) for area in areas})

    def _cases(self, node: sympy.Piecewise, parts: Definitions, named: bool) -> sympy.Expr:
        cases: list[tuple[sympy.Basic, sympy.Basic]] = []
        for value, test in node.args:
            if (condition := self._walk(test, parts)) is not sympy.false:
                self._branches.append(sympy.And(condition, *(~other for _, other in cases)))
                cases.append((self._walk(value, parts, named), condition))
                self._branches.pop()
            if condition is sympy.true:
                break
        if self.closed and len(cases) == 2 and cases[1] == (sympy.nan, sympy.true):
            self.conditions.append(parts.formula(sympy.Or(cases[0][1], ~sympy.And(*self._branches))))
            return cases[0][0]
        return sympy.Piecewise(*cases) if cases else sympy.nan

    def _provided(self, node: Provided, parts: Definitions, named: bool) -> sympy.Expr:
        left = self._walk(node.left, parts)
        if self.closed:
            left = close(parts.formula(left)).expanded()
            if left.has(sympy.Integral, sympy.Sum) and node.relation == "finite":
                raise NoClosedForm("this limit needs an integral that has no closed form.", "Ask `eval`.")
        settled = (
            self.closed
            and node.relation == "finite"
            and not left.has(sympy.oo, -sympy.oo, sympy.nan, sympy.zoo)
        )
        condition = sympy.true if settled else node.condition(_opaque(left, parts))
        taken = sympy.And(*self._branches)
        if condition is sympy.false and taken is sympy.true:
            raise InputError(node.cause, place=self.study.place)
        body = self._walk(node.body, parts, named)
        if not self.closed:
            return sympy.Piecewise((body, condition), (sympy.nan, True))
        if node.relation == "finite" and not settled:
            raise NoClosedForm(node.cause, "Ask `eval`.")
        self.conditions.append(parts.formula(sympy.Or(condition, ~taken)))
        return body

    @contextmanager
    def _conditions_inside(self) -> Iterator[list[Formula]]:
        """Gather the conditions of what is built inside a scope, apart from the others."""
        outer, self.conditions = self.conditions, []
        try:
            yield self.conditions
        finally:
            self.conditions = outer

    def _ranged(self, node: sympy.Integral | sympy.Sum, parts: Definitions, named: bool) -> sympy.Expr:
        body, (u, *ends) = innermost_last(node)
        kind = sympy.Sum if isinstance(node, sympy.Sum) else sympy.Integral
        endless = kind is sympy.Integral and ends == [0, sympy.oo]
        if endless and (found := self._by_transform(body, u, parts)) is not None:
            return found
        low, high = (self._walk(end, parts) for end in ends)
        with self._conditions_inside() as inside:
            body = self._walk(body, parts, named)
        for condition in inside:
            moves = u in condition.free_symbols
            self.conditions += _throughout(condition.expanded(), u, low, high, kind) if moves else [condition]
        if body == 0 or (low == high and kind is sympy.Integral):
            return sympy.S.Zero
        return kind(_sealed(body, parts), (u, low, high))

    def _by_transform(self, body: sympy.Expr, u: sympy.Symbol, parts: Definitions) -> sympy.Expr | None:
        """Return the integral of ``u^k exp(-r u) X(u)`` over all time, from the transform of X at r."""
        constant, varying = split(body, u)
        if (found := moment(varying, u)) is None or (self.closed and found[1].has(sympy.Dummy)):
            return None
        power, rate, value = found
        if rate == 0 and (limit := self._limit(value)):
            return self._walk(constant, parts) * limit * sympy.oo
        value = altered(value, rate, view=View.LAPLACE)
        if (offered := self._moment(value, power, parts)) is not None:
            if not rate.is_nonnegative:
                # Code computes both cases, and is soon done with an integrand of zero.
                rest = sympy.Piecewise((0, rate >= 0), (self._walk(varying, parts), True))
                growing = sympy.Integral(parts.number("f", rest), (u, 0, sympy.oo))
                offered = sympy.Piecewise((offered, rate >= 0), (growing, True))
            return self._walk(constant, parts) * offered
        if not self.closed or self._own(value) is None:
            return None
        rule = self._rule(value, parts)
        with self._conditions_inside() as inside:
            transform = self._term(value, rule)
        for _ in range(power):
            transform = derivative(transform, s)
        if transform.substitute(rule).expanded().has(sympy.zoo, sympy.nan):
            return None
        self.conditions += inside + ([] if rate.is_nonnegative else [Formula(rate > 0)])
        return (-1) ** power * self._walk(constant, parts) * parts.adopt(transform, rule)

    def _moment(self, transform: Value, power: int, parts: Definitions) -> sympy.Expr | None:
        """Return (-1)^power times a derivative of a transform, where that is the better way."""
        binding, rate = self._binding(transform), transform.point
        if rate != 0 and (self.closed or (rate.has(*NODES) and not rate.is_nonnegative)):
            return None
        own = getattr(binding.deriver, "moment", None)
        found = own and own(transform.term, power, Form.READ if self.closed else Form.COMPUTE)
        if found is None:
            # A quadrature would follow every tooth, and a safety system lives for millions of them.
            toothed = binding.spec.period() is not None and binding.spec.follows_inspections(transform.term)
            usable = toothed and not self.closed and self._own(transform) is not None
            return self._slope_of_transform(transform, power, parts) if usable else None
        rule, self.derivations[transform.term, binding, power] = self._rule(transform, parts), found
        self.conditions += [Formula(condition).substitute(rule) for condition in found.conditions]
        return parts.adopt(found.formula, rule)

    def _slope_of_transform(self, transform: Value, power: int, parts: Definitions) -> sympy.Expr:
        value = self._value(transform, parts)
        if power == 0:
            return value
        value = parts.number("J", value)
        slope = self._walk(moment_from(transform, power), parts)
        return sympy.Piecewise((slope, value**2 < 10**300), (value, True))

    def _slope(self, node: Slope, parts: Definitions) -> sympy.Expr:
        x, point = node.variable, self._walk(node.point, parts)
        with self._conditions_inside() as inside:
            body = self.formula(node.body)
        self.conditions += [condition.substitute({x: point}) for condition in inside]
        if body.expr.is_Atom and body.expr.is_finite is False:
            return sympy.nan
        if self.closed:
            found = self._at(derivative(body, x), {x: point}, parts)
            self._refuse_jumps(node)
            return found
        if x not in body.free_symbols:
            return sympy.S.Zero
        own = sympy.Dummy(x.name, **x.assumptions0)
        return Substitution(sympy.Derivative(parts.adopt(body, {x: own}), own, evaluate=False), own, point)

    def _refuse_jumps(self, node: Slope) -> None:
        """Refuse a derivative at a value where a rate vanishes and the long run leaves its formula."""
        rule, body = {node.variable: node.point}, node.body
        while isinstance(body, Slope):
            body = body.body.xreplace({body.variable: body.point})
        for value in sympy.ordered(body.atoms(Value)) if node.point.is_number else ():
            late = value.point is sympy.oo or value.term.periodic or self._is_constant(value.term)
            if not late or not value.has(node.variable):
                continue
            inner, names = self.binding.around(settings_of(value))
            moving = (x.xreplace(names) for x in expressions(inner.spec))
            if not any(x.has(node.variable) and x.xreplace(rule) == 0 for x in moving):
                continue
            apart = Assembly(self.binding, closed=True)
            near, there = apart.formula(value).substitute(rule), apart.formula(value.xreplace(rule))
            if _differ(near, there):
                cause = f"there is no derivative at {node.variable.name} = {node.point}: "
                cause += "a rate vanishes, and the long run jumps."
                raise InputError(cause, "Ask for it at a value close to that.", self.study.place)

    def _leading(self, node: Leading, parts: Definitions) -> sympy.Expr:
        from sojourn.algebra.series import leading

        if self.binding.sizes:
            return self._leading_in_sizes(node, parts)
        whole = Assembly(self.binding, closed=False, expandable=True).formula(node.body)
        points = [self._walk(point, parts) for point in node.points]
        terms = leading(whole, node.small, node.order, readable=self.closed)
        rule = dict(zip(node.small, points, strict=True))
        for value in node.body.atoms(Value) if self.closed else ():
            if value.term.periodic and value.term.view is View.POINT:
                self.conditions += [x.substitute(rule) for x in self._in_first_cycle(value, node)]
        return self._at(terms, rule, parts)

    def _leading_in_sizes(self, node: Leading, parts: Definitions) -> sympy.Expr:
        from sojourn.studies.sizes import leading_in_sizes, past_rounding, plain_factors

        inner = Assembly(self.binding, closed=True, positive=True)
        term, conditions = leading_in_sizes(inner.formula(node.body), inner.conditions, node)
        rule = {x: self._walk(point, parts) for x, point in zip(node.small, node.points, strict=True)}
        conditions = tuple(x.xreplace(rule) for x in conditions)
        if not self.closed:
            value = parts.name("first", parts.adopt(term, rule))
            alive = (sympy.Ne(x, 0) for x in plain_factors(term.expr, node.small))
            holds = sympy.And(*(past_rounding(x, parts) for x in conditions), *alive)
            return sympy.Piecewise((value, holds), (sympy.nan, True))
        self.conditions += map(Formula, conditions)
        self.derivations |= {(node, key): found for key, found in inner.derivations.items()}
        return self._at(term, rule, parts)

    def _in_first_cycle(self, value: Value, node: Leading) -> list[Formula]:
        """Return the condition that a limit cycle is asked within one cycle, as its readable terms assume."""
        inner, names = self.binding.around(settings_of(value))
        period = inner.spec.period()
        if period is None:
            return []
        found = [Formula(value.point <= period.xreplace(names))]
        for area in node.body.atoms(sympy.Integral, sympy.Sum):
            for u, low, high in area.limits:
                found = [
                    new
                    for old in found
                    for new in (_throughout(old.expr, u, low, high, type(area)) if old.expr.has(u) else [old])
                ]
        if any(x.has(*NODES) or x.expr.atoms(sympy.Dummy) - {*node.small} for x in found):
            raise NoClosedForm("these leading terms of a limit cycle have no closed form.", "Ask `eval`.")
        return found

    def _at(self, formula: Formula, rule: Rule, parts: Definitions) -> sympy.Expr:
        """Return a formula with the values put in that had to wait until an operator was done."""
        found = parts.adopt(formula, rule)
        names = ",".join(
            x.name for x, value in rule.items() if value.is_number and x.name in self.study.parameters
        )
        fails = sympy.false in (condition.expr for condition in self.conditions)
        singular = fails or parts.formula(found).has(sympy.zoo, sympy.nan)
        if names and self.closed and singular and not formula.has(sympy.zoo, sympy.nan):
            cause = f"the closed form is singular at the values of {names}."
            raise NoClosedForm(cause, f"Ask for it with --symbolic {names}, or for its value with `eval`.")
        return found

    def _value(self, node: Value, parts: Definitions) -> sympy.Expr:
        term, rule = node.term, self._rule(node, parts)
        point = rule[s if term.view is View.LAPLACE else t]
        if point == 0 and term.view is View.MEAN:
            node = altered(node, view=View.POINT)
        if point == 0 and node.term.view is View.POINT:
            node = altered(node, index=self.study.spec.at_point(node.term, point).index)
        if point is sympy.oo and term.view in (View.POINT, View.MEAN):
            spec = self._binding(node).spec
            if term.view is View.POINT and spec.follows_inspections(term) and spec.period() is not None:
                cause = f"{term.name} has no limit, as it follows the inspections."
                raise InputError(cause, "Ask for steady(X) or periodic(X).", self.study.place)
            node = altered(node, view=View.STEADY)
        endless = point is sympy.oo and term.view is View.INTEGRAL
        if endless and (total := self._total(node, rule, parts)) is not None:
            return total
        if not endless and self._own(node) is not None:
            return self._adopted(node, rule, parts)
        if node.term.view in (View.POINT, View.STEADY, View.IMPULSE):
            cause = f"this model gives no {node.term.view.value} value of {term.name}."
            raise InputError(cause, "Evaluate it at a late time, or simulate it.", self.study.place)
        return self._by_quadrature(node, point, parts)

    def _adopted(self, node: Value, rule: Rule, parts: Definitions) -> sympy.Expr:
        """Return the model's own formula of a term, at its point."""
        formula = self._term(node, rule)
        if endless := {x: value for x, value in rule.items() if x not in (t, s) and value.is_infinite}:
            formula = self._at_infinity(node, formula, endless)
        try:
            return parts.adopt(formula, rule)
        except (TypeError, ValueError):
            # A branch that is not taken may have no real value at this point.
            if node.term.view is not View.POINT:
                raise
            own = altered(node, index=self.study.spec.at_point(node.term, rule[t]).index)
        return parts.adopt(self._term(own, rule), rule)

    def _at_infinity(self, node: Value, formula: Formula, endless: Rule) -> Formula:
        """Return a form of a term that has a value at infinite parameters, where inf/inf may pass for 0."""
        if not exact.put(formula.expanded(), endless).has(sympy.nan):
            return formula
        found = None if self.closed else self._binding(node).deriver.closed(node.term)
        if found and not found.conditions and not exact.put(found.formula.expanded(), endless).has(sympy.nan):
            return found.formula
        names = ", ".join(x.name for x in endless)
        cause = f"{node.term.name} is inf/inf or the like where {names} is infinite."
        raise InputError(cause, "Ask for it at a large value. `optimize` gives limits.", self.study.place)

    def _total(self, node: Value, rule: Rule, parts: Definitions) -> sympy.Expr | None:
        """Return the integral over all time, if it is infinite or the transform at s = 0 gives it."""
        at_zero = altered(node, sympy.S.Zero, view=View.LAPLACE)
        if not self.closed:
            return limit * sympy.oo if (limit := self._limit(node)) else self._moment(at_zero, 0, parts)
        steady, transform = (altered(node, view=view) for view in (View.STEADY, View.LAPLACE))
        rate = self._term(steady, rule).substitute(rule).expanded() if self._own(steady) is not None else 0
        if rate != 0:
            return sympy.oo * sympy.sign(rate)
        if (offered := self._moment(at_zero, 0, parts)) is not None:
            return offered
        if self._own(transform) is not None:
            rule = {**rule, s: sympy.S.Zero}
            value = self._term(transform, rule).substitute(rule)
            if not value.expanded().has(sympy.zoo, sympy.nan):
                return parts.adopt(value)
        return None

    def _limit(self, node: Value) -> sympy.Expr | None:
        """Return the long-run value of a term, if that is a rational number which the model can tell."""
        try:
            found = self._binding(node).deriver.closed(replace(node.term, view=View.STEADY))
        except (InputError, NoClosedForm):
            return None
        return found.formula.expr if found is not None and found.formula.expr.is_Rational else None

    def _by_quadrature(self, node: Value, point: sympy.Expr, parts: Definitions) -> sympy.Expr:
        """Return a view by its definition, for a model that has no better way."""
        area = self._walk(
            definition(altered(node, point if point is sympy.oo else None), self.binding), parts
        )
        if node.term.view is not View.MEAN or self.closed or point.is_number:
            return area
        start = self._value(altered(node, sympy.S.Zero), parts)
        return sympy.Piecewise((area, _sealed(point, parts) > 0), (start, True))

    def _is_constant(self, term: Term) -> bool:
        measure = self.study.translator.measures.get(term.name)
        return term.view is View.STEADY or (measure is not None and not measure.of_time)

    def _binding(self, node: Value) -> Binding:
        return self.binding.around(settings_of(node))[0]

    def _rule(self, node: Value, parts: Definitions) -> dict[sympy.Symbol, sympy.Expr]:
        """Return what the symbols in the formula of a term stand for."""
        names = self.binding.around(settings_of(node))[1]
        names[s if node.term.view is View.LAPLACE else t] = node.point
        return {symbol: self._walk(value, parts) for symbol, value in names.items()}

    def _own(self, node: Value) -> Derivation | None:
        """Return the model's own derivation of a term, if it has one."""
        binding = self._binding(node)
        key = node.term if binding is self.binding else (node.term, binding)
        if key not in self.derivations:
            if self._positive and hasattr(binding.deriver, "positive"):
                found = binding.deriver.positive(node.term)
            elif self.closed:
                found = binding.deriver.closed(node.term)
                found = found and _apart(found, binding)
            else:
                formula = getattr(binding.deriver, self._method, binding.deriver.computable)(node.term)
                found = None if formula is None else Derivation(formula)
                if self._method == "expandable" and formula and formula.has(FOR_EVER):
                    found = binding.deriver.closed(node.term)
            if found is None:
                return None
            self.derivations[key] = found
        return self.derivations[key]

    def _term(self, node: Value, rule: Rule) -> Formula:
        found = self._own(node)
        if found is None:
            raise NoClosedForm(f"this model gives no formula for {node.term.name}.", "Simulate it.")
        for condition in found.conditions:
            formula = Formula(condition, found.formula.where).pruned().substitute(rule)
            self.conditions += [] if formula in self.conditions else [formula]
        return found.formula

    def _name(self, node: Value) -> str:
        """Return a quantity's symbol for the quantity itself, and X for A(2t), its mean and the like."""
        term = node.term
        measure = self.study.translator.measures.get(term.name)
        if measure is None or not measure.symbol.isidentifier() or measure.mark:
            return "X"
        plain = term.view is View.POINT and not term.periodic and not settings_of(node)
        return measure.symbol if plain and (node.point == t or not measure.of_time) else "X"


def _differ(first: Formula, second: Formula) -> bool:
    """Return whether two formulas have values that differ, at a point that is special in no way."""
    symbols = sorted(first.free_symbols | second.free_symbols, key=str)
    point = {x: sympy.Rational(211 + 37 * k, 1 if x.is_integer else 4999) for k, x in enumerate(symbols)}
    try:
        a, b = (precise.evaluate(x, point, 20, checkpoint=checkpoint) for x in (first, second))
    except CodegenError:
        return False
    return not math.isclose(a, b, rel_tol=1e-12)


def _apart(found: Derivation, binding: Binding) -> Derivation:
    """Return a derivation in which no part is named like a parameter, whose name the solver may not know."""
    parameters = binding.study.parameters
    spelt = Apart(defined(found.formula), parameters)

    def steps() -> list[Step]:
        own = found.steps()
        lefts = [left for step in own for left, _ in step.equations if left not in binding.free.values()]
        spelt = Apart([*lefts, *defined(found.formula)], parameters)
        own = [replace(step, equations=spelt.equations(step.equations)) for step in own]
        return labels_apart(own, parameters)

    formula, conditions = spelt.formula(found.formula), tuple(map(spelt, found.conditions))
    return replace(found, formula=formula, conditions=conditions, steps=steps)


def _sealed(expr: sympy.Basic, parts: Definitions) -> sympy.Expr:
    """Name each part with cases in a variable of its own, which SymPy would lift out of their scope."""
    if not expr.atoms(sympy.Piecewise) or not expr.has(*_BINDERS):
        return expr
    if isinstance(expr, _BINDERS):
        return parts.number("J", expr)
    return expr.func(*(_sealed(argument, parts) for argument in expr.args))


def _opaque(expr: sympy.Expr, parts: Definitions) -> sympy.Expr:
    """Name a side of a comparison that holds an integral, lest SymPy decide it by its own means."""
    return parts.number("J", expr) if expr.has(sympy.Integral, sympy.Sum) else _sealed(expr, parts)


def _throughout(
    condition: sympy.Basic, u: sympy.Symbol, low: sympy.Expr, high: sympy.Expr, kind: type
) -> list[Formula]:
    """Return conditions under which one that depends on u holds over a range."""
    if isinstance(condition, sympy.Ne) and kind is sympy.Integral:
        return []  # Single points add nothing to an integral.
    if low.is_positive and high.is_extended_positive:
        positive = sympy.Dummy(positive=True)
        if condition.xreplace({u: positive}) is sympy.true:
            return []
    if hasattr(condition, "gts") and (found := line(condition.gts - condition.lts, u)) is not None:
        slope, start = found
        return [Formula((slope if end is sympy.oo else slope * end + start) >= 0) for end in (low, high)]
    shown = condition.xreplace({x: sympy.Symbol(x.name) for x in condition.atoms(sympy.Dummy)})
    raise NoClosedForm(f"the closed form inside holds only where {shown}.", "Ask `eval` for its value.")
