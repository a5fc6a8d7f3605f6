"""From SymPy expressions to a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import sympy

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula, free_through
from sojourn_codegen.program import elementary
from sojourn_codegen.program.graph import Graph, Value

Rule = Callable[["Scope", Any], Value | None]
R = TypeVar("R", bound=Rule)

_RULES: dict[type, list[Rule]] = defaultdict(list)


def lowers(*classes: type) -> Callable[[R], R]:
    """Register ``rule(scope, expr)`` for exactly these SymPy classes. A rule declines by returning None."""

    def register(rule: R) -> R:
        for kind in classes:
            _RULES[kind].append(rule)
        return rule

    return register


class Scope:
    """Lowers the expressions of one formula, given the values of some symbols."""

    def __init__(
        self,
        graph: Graph,
        formula: Formula,
        symbols: Mapping[sympy.Symbol, Value],
        parent: Scope | None = None,
    ) -> None:
        self.graph, self.formula = graph, formula
        self.definitions: dict[sympy.Symbol, sympy.Expr] = (
            parent.definitions if parent else dict(formula.where)
        )
        self.level: int = parent.level + 1 if parent else 0
        self.printed: dict[sympy.Basic, Value] = {}
        """The printed closed form of a node, which a rule may take in place of the node's own."""
        self._parent = parent
        self._own = frozenset(symbols)
        self._known: dict[sympy.Basic, Value] = dict(symbols)

    def bind(self, *symbols: sympy.Symbol) -> tuple[Scope, tuple[Value, ...]]:
        """Return an inner scope in which the symbols are the variables of a body, and those variables."""
        variables = tuple(self.graph.variable(k, self.level) for k in range(len(symbols)))
        return self.given(dict(zip(symbols, variables, strict=True))), variables

    def given(self, symbols: Mapping[sympy.Symbol, Value]) -> Scope:
        """Return an inner scope in which the symbols have these values, in the definitions too."""
        return Scope(self.graph, self.formula, symbols, self)

    def resolve(self, expr: sympy.Basic) -> sympy.Basic:
        """Return what `expr` stands for if it is the name of a definition, and otherwise `expr`."""
        while expr.is_Symbol and (meaning := self.definitions.get(expr)) is not None:
            expr = meaning
        return expr

    def lower_all(self, exprs: Sequence[sympy.Basic]) -> list[Value]:
        """Return the value of each expression."""
        return [self.lower(expr) for expr in exprs]

    def lower(self, expr: sympy.Basic) -> Value:
        """Return the value of an expression or a condition."""
        known = self._known
        # An explicit stack, since definitions can be nested many thousands deep.
        stack: list[tuple[sympy.Basic, elementary.Plan | None]] = [(expr, None)]
        while stack:
            node, plan = stack.pop()
            if plan is not None:
                known[node] = plan.build(*[known[part] for part in plan.parts])
            elif node not in known:
                step = self._symbol(node) if node.is_Symbol else self._compound(node)
                if isinstance(step, Value):
                    known[node] = step
                else:
                    stack.append((node, step))
                    stack.extend((part, None) for part in reversed(step.parts) if part not in known)
        return known[expr]

    def _symbol(self, symbol: sympy.Symbol) -> Value | elementary.Plan:
        defined = symbol in self.definitions
        if self._parent and (not defined or self._own.isdisjoint(self.formula.dependencies[symbol])):
            return self._parent.lower(symbol)
        if not defined:
            raise CodegenError(f"The formula uses '{symbol}', which is not one of the function's arguments.")

        def labelled(value: Value) -> Value:
            self.graph.labels.setdefault(value, symbol.name)
            return value

        return elementary.Plan([self.definitions[symbol]], labelled)

    def _decided(self, node: sympy.Basic) -> Value | None:
        """Return a step or a condition as an outer scope has settled it, unless its symbols are bound anew.

        Beside a jump of an outer integrand, an inner sum or integral must take the same side.
        """
        inner, bound = self, set(self._own)
        while (outer := inner._parent) is not None:
            if node in outer._own:
                is_same = bound.isdisjoint(free_through(node, self.formula.dependencies))
                return outer._known[node] if is_same else None
            inner, bound = outer, bound | outer._own
        return None

    def _compound(self, node: sympy.Basic) -> Value | elementary.Plan:
        if self._parent and not (node.is_Add or node.is_Mul) and (found := self._decided(node)) is not None:
            return found
        kind = next((x for x in (sympy.Integral, sympy.Sum) if isinstance(node, x)), type(node))
        for rule in _RULES.get(kind, ()):
            value = rule(self, node)
            if value is not None:
                return value
        return elementary.plan(self.graph, node)
