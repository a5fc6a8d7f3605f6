"""An expression over named intermediate definitions, and a builder for it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy

_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow)
_CASES = (sympy.Piecewise, sympy.Min, sympy.Max)


@dataclass(frozen=True)
class Formula:
    """A SymPy expression whose long or repeated parts have names.

    Each definition may use those before it. Definitions are macros: one that mentions the variable of
    an ``Integral`` or a ``Sum`` is evaluated inside whichever of them uses it. So never call ``doit``,
    ``diff`` or ``expand`` on such a node without regard to ``where``.

    Examples
    --------
    >>> a, x = sympy.symbols("a x")
    >>> Formula(a + 1 / a, ((a, x**2),)).expanded()
    x**2 + x**(-2)
    """

    expr: sympy.Expr
    where: tuple[tuple[sympy.Symbol, sympy.Expr], ...] = ()

    @cached_property
    def dependencies(self) -> dict[sympy.Symbol, frozenset[sympy.Symbol]]:
        """The undefined symbols on which each definition depends, directly or through others."""
        known: dict[sympy.Symbol, frozenset[sympy.Symbol]] = {}
        for name, value in self.where:
            known[name] = free_through(value, known)
        return known

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols that need a value."""
        return free_through(self.expr, self.dependencies)

    def has(self, *patterns: type | sympy.Basic) -> bool:
        """Return whether the expression or a definition holds any of the patterns."""
        whole = any(
            any(issubclass(y, x) for y in _ARITHMETIC) if isinstance(x, type) else not x.is_Atom
            for x in patterns
        )
        parts = [self.expr, *(value for _, value in self.where)] if whole else self._plain_parts
        return any(part.has(*patterns) for part in parts)

    @cached_property
    def _plain_parts(self) -> set[sympy.Basic]:
        return _operands(self.expr, *(value for _, value in self.where))

    def pruned(self) -> Formula:
        """Return the formula without the definitions that it does not use."""
        needed = set(self.expr.free_symbols)
        kept = []
        for name, value in reversed(self.where):
            if name in needed:
                kept.append((name, value))
                needed.update(*(part.free_symbols for part in _operands(value)))
        return Formula(self.expr, tuple(reversed(kept)))

    def expanded(self) -> sympy.Expr:
        """Return one self-contained expression. Printed, it can be exponentially longer."""
        values: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.where:
            values[name] = value.xreplace(values)
        return self.expr.xreplace(values)

    def substitute(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Formula:
        """Return the formula with free symbols replaced, all at once."""
        symbols = self.free_symbols.union(*(value.free_symbols for value in values.values()))
        parts = Definitions(symbol.name for symbol in symbols)
        return parts.formula(parts.adopt(self, values))


def _has_scoped_cases(expr: sympy.Basic) -> bool:
    """Return whether an integral or a sum holds cases.

    To compare it, SymPy would lift them out of their scope, or start a quadrature that does not converge.
    """
    return any(total.has(*_CASES) for total in expr.atoms(sympy.Integral, sympy.Sum))


def _operands(*exprs: sympy.Basic) -> set[sympy.Basic]:
    """Return what sums, products and powers are made of. It is far quicker than SymPy's own walks."""
    waiting, found = list(exprs), set()
    while waiting:
        if type(expr := waiting.pop()) in _ARITHMETIC:
            waiting += expr.args
        else:
            found.add(expr)
    return found


def free_through(
    expr: sympy.Basic, known: Mapping[sympy.Symbol, frozenset[sympy.Symbol]]
) -> frozenset[sympy.Symbol]:
    """Return the free symbols of `expr`, looking through the definitions in `known`."""
    if expr.is_Symbol:
        return known[expr] if expr in known else frozenset([expr])
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return frozenset().union(*[free_through(arg, known) for arg in expr.args])
    direct = expr.free_symbols
    if not any(symbol in known for symbol in direct):
        return frozenset(direct)
    inner = frozenset().union(*(free_through(arg, known) for arg in expr.args))
    return inner.difference(getattr(expr, "bound_symbols", ()))


class Definitions:
    """Collects named parts, keeping their names apart from each other and from the names in `taken`.

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> parts = Definitions(["x"])
    >>> parts.formula(parts.number("c", x + 1) * parts.name("D", x - 1))
    Formula(expr=D*c_1, where=((c_1, x + 1), (D, x - 1)))
    """

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._given = frozenset(taken)
        self._taken = set(self._given)
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._counts: dict[str, int] = {}

    def name(self, name: str, value: sympy.Expr) -> sympy.Expr:
        """Return a symbol that stands for `value`, called `name` if that is free.

        A number or a symbol is returned as it is, and an equal value keeps its earlier name.
        """
        if name in self._taken:
            stem, _, tail = name.rpartition("_")
            if stem and tail.isdigit() and name in self._given and f"{name}a" not in self._taken:
                return self.name(f"{name}a", value)  # The number may be that of a state or a mode.
            return self.number(stem if stem and tail.isdigit() else name, value)
        if value.is_Atom:
            return value
        if value not in self._names:
            self._taken.add(name)
            self._names[value] = sympy.Symbol(name)
        return self._names[value]

    def number(self, stem: str, value: sympy.Expr) -> sympy.Expr:
        """Return a symbol that stands for `value`, the first free one of ``stem_1``, ``stem_2``..."""
        count = self._counts.get(stem, 1)
        while f"{stem}_{count}" in self._taken:
            count += 1
        self._counts[stem] = count
        return self.name(f"{stem}_{count}", value)

    def adopt(self, formula: Formula, values: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> sympy.Expr:
        """Take over the definitions of `formula`, with `values` put in, and return its expression."""
        rule = {old: new for old, new in (values or {}).items() if old != new}
        scoped = [old for old, new in rule.items() if _has_scoped_cases(new)]
        if scoped and formula.has(*_CASES):
            rule |= {old: self.number("J", rule[old]) for old in scoped}
        for name, value in formula.where:
            new = self.name(name.name, value.xreplace(rule) if rule else value)
            if new != name:
                rule[name] = new
        return formula.expr.xreplace(rule) if rule else formula.expr

    def formula(self, expr: sympy.Expr) -> Formula:
        """Return `expr` with the definitions that it uses."""
        return Formula(expr, tuple((name, value) for value, name in self._names.items())).pruned()
