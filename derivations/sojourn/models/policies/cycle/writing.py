"""Writing an expectation out: in the model's laws to be read or computed, or in F, R and f for the steps."""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import S

from sojourn.algebra.inequalities import Test
from sojourn.core.laws import Law
from sojourn.core.laws.stochastic import Gathered
from sojourn.core.notation import Label
from sojourn.models.policies.cycle.distributions import Continuous, Distribution, Phases
from sojourn.models.policies.cycle.expectation import Density, Lapse, Part, Where
from sojourn.models.policies.cycle.regions import Underivable
from sojourn.models.policies.cycle.sources import Of, Sources
from sojourn_codegen.formula import Definitions
from sojourn_codegen.special import exprel

MOST_NESTED = 4
"""The most integrals and sums within each other."""
_STEEP = sympy.Rational(1, 10_000)
"""The growth from term to term past which a factor may overflow before the ranges of a law count as short."""
_NODES = (Part, Density, Where, Gathered, Lapse)


class Writer:
    """Writes expectations in the model's laws. `conditions` gathers those under which the formulas hold."""

    def __init__(self, sources: Sources, parts: Definitions) -> None:
        self.sources, self.parts = sources, parts
        self.conditions: list[sympy.Basic] = []
        self._short_ranges = True

    def __call__(self, expr: sympy.Expr, depth: int = 0) -> sympy.Expr:
        if isinstance(expr, Part | Density):
            return self._sealed(self(self.of_law(expr), depth), depth)
        if isinstance(expr, Gathered):
            if depth == MOST_NESTED:
                raise Underivable(
                    f"the formula nests more sums and integrals than the limit of {MOST_NESTED}."
                )
            whole = self._gathered(expr, depth)
            if self.sources.guarded and self._short_ranges and (steep := _steep(expr)) is not sympy.false:
                # The rule for short ranges starts so far out that a rising power would overflow there.
                self._short_ranges = False
                near = self._gathered(expr, depth)
                self._short_ranges = True
                return self._sealed(sympy.Piecewise((near, steep), (whole, True)), depth)
            return whole
        if isinstance(expr, Where):
            value, gap, relation = expr.args
            condition = Test(gap, relation.name).condition()
            return sympy.Piecewise((self._sealed(self(value, depth), 1), condition), (0, True))
        if isinstance(expr, Lapse):
            x, rate = expr.args
            return x * exprel(-rate * x) if self.sources.guarded else (1 - sympy.exp(-rate * x)) / rate
        return expr.func(*(self(part, depth) for part in expr.args)) if expr.has(*_NODES) else expr

    def _gathered(self, node: Gathered, depth: int) -> sympy.Expr:
        body, ends = self._sealed(self(node.body, depth + 1), 1), (self(x, depth) for x in node.args[3:])
        kind = sympy.Sum if node.kind == "sum" else sympy.Integral
        return self._sealed(kind(body, (node.variable, *ends)), depth) if body != 0 else body

    def of_law(self, node: sympy.Expr) -> sympy.Expr:
        """Return the formula of a `Part` or a `Density`."""
        law = self.sources.law(node.args[0])
        if isinstance(law, Continuous) and isinstance(node, Part) and not self._short_ranges:
            difference = Distribution.part(law, int(node.args[1]), *node.args[2:])
            if difference is not None:
                return difference
        if isinstance(law, Phases) and not law.guarded:
            self.conditions += [sympy.Ne(a, b) for k, a in enumerate(law.rates) for b in law.rates[:k]]
        return _written(law, node)

    def _sealed(self, expr: sympy.Expr, depth: int) -> sympy.Expr:
        """Name what has cases inside an integral, which SymPy would otherwise rearrange."""
        return self.parts.number("q", expr) if depth and expr.has(sympy.Piecewise) else expr


def _steep(node: Gathered) -> sympy.Basic:
    """Return the condition on which a series over ranges of a law has a factor that rises geometrically."""
    ranges = [x for x in node.body.atoms(Part) if all(end.has(node.variable) for end in x.args[2:])]
    if node.kind != "sum" or node.high != sympy.oo or not ranges:
        return sympy.false
    indices = {x.variable for x in node.atoms(Gathered)}
    powers = (x.as_base_exp() for x in node.body.atoms(sympy.Pow, sympy.exp))
    rates = (sympy.log(abs(base)) * power.diff(k) for base, power in powers for k in indices if power.has(k))
    return sympy.Or(*(x > _STEEP for x in rates if not x.has(*indices, *_NODES, sympy.zoo, sympy.nan)))


def _written(law: Distribution, node: sympy.Expr) -> sympy.Expr:
    if isinstance(node, Density):
        return law.density(node.args[1])
    return law.part(int(node.args[1]), *node.args[2:])


@dataclass(frozen=True)
class _Labelled(Continuous):
    """A continuous law, written by the names of its functions."""

    name: str

    def density(self, x: sympy.Expr) -> sympy.Expr:
        return Label.of("f", self.name, x)

    def part(self, power: int, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr | None:
        if (low, high) == (self.low, self.high):
            return Label.of("E", self.name + f"^{power}" * (power > 1)) if power else S.One
        if power or low != self.low:
            end = 0 if high == self.high else Label.of("R", self.name, high)
            return super().part(power, low, high) if power else Label.of("R", self.name, low) - end
        return Label.of("F", self.name, high)


class LabelWriter(Writer):
    """Writes each named variable's law as its F, R and f. `used` gathers those laws."""

    def __init__(self, sources: Sources) -> None:
        super().__init__(sources, Definitions())
        self.used: dict[str, Law] = {}

    def of_law(self, node: sympy.Expr) -> sympy.Expr:
        source: Of = node.args[0]
        law = self.sources.law(source)
        if source.role != "draw" or source.given or not isinstance(law, Continuous):
            return super().of_law(node)
        self.used[source.name] = law.law
        return _written(_Labelled(False, law.law, source.name), node)

    def _sealed(self, expr: sympy.Expr, depth: int) -> sympy.Expr:
        return expr
