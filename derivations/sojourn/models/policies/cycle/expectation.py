"""The expectation of a random formula: it is split into regions, and their variables are integrated out."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cache

import sympy
from sympy import S, oo
from sympy.core.relational import Relational
from sympy.core.symbol import Str

from sojourn.algebra.inequalities import Test
from sojourn.core.deadline import checkpoint
from sojourn.core.laws import Constant, Normal, Uniform
from sojourn.core.laws.discrete import Discrete
from sojourn.core.laws.stochastic import (
    Draw,
    Gathered,
    Hidden,
    Largest,
    Level,
    Passage,
    PoissonProcess,
    Random,
    Real,
)
from sojourn.models.policies.cycle.bounds import Bounds, ranges, solve
from sojourn.models.policies.cycle.distributions import Continuous, Distribution, added, extent
from sojourn.models.policies.cycle.regions import (
    PLAIN,
    Region,
    Splitter,
    Underivable,
    cases,
    line,
    outermost,
    powers,
    terms,
    written_out,
)
from sojourn.models.policies.cycle.sources import MOST_TERMS, Sources, of
from sojourn.models.policies.cycle.spec import CycleSpec
from sojourn.models.policies.renewal.forms import solved

MOST_REGIONS = 2_000
"""The most regions that are gone through for one term, those on the way included."""


class Part(Real):
    """``Part(law, power, low, high)``: the part of a moment that lies in a range."""


class Density(Real):
    """``Density(law, x)``."""


class Where(Real):
    """``Where(value, gap, relation)``: the value where a test on the parameters holds, and else 0."""


class Lapse(sympy.Function):
    """``Lapse(x, r)``: the integral of exp(-r u) over [0, x]."""

    is_real = True

    @classmethod
    def eval(cls, x: sympy.Expr, rate: sympy.Expr) -> sympy.Expr | None:
        return x if x == 0 else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.exp(-self.args[0] * self.args[1])


class Expectation:
    """Takes expectations as formulas in `Part`, `Density`, `Where` and `Gathered`."""

    def __init__(self, spec: CycleSpec, guarded: bool) -> None:
        self.spec, self.guarded = spec, guarded
        self.splitter = Splitter({"t", "s", *spec.values, *(x.name for x in spec.symbols())})
        self.sources = Sources(spec, self.splitter, guarded)
        self._of_term = cache(self._term)
        self._count = 0

    def __call__(self, formula: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(factor * self._of_term(term) for term, factor in terms(formula).items()))

    def signed(self, formula: sympy.Expr) -> sympy.Expr:
        """Return a formula with a symbol for each random part, which knows its sign and if it is whole."""
        nodes = formula.atoms(Random, Largest, Gathered)
        return formula.xreplace({node: sympy.Dummy(real=True, **self._facts(node)) for node in nodes})

    def _facts(self, node: sympy.Expr) -> dict[str, bool]:
        if isinstance(node, Gathered):
            k = sympy.Dummy(integer=True, positive=bool(node.low.is_positive) or None)
            body = self.signed(node.body.xreplace({node.variable: k}))
            return {"nonnegative": True} if node.kind != "integral" and body.is_nonnegative else {}
        if isinstance(node, Largest):
            values = [self.signed(x) for x in node.args[1:]]
            return {f: True for f in ("nonnegative", "integer") if all(getattr(x, f"is_{f}") for x in values)}
        if isinstance(node, Passage):
            return {"positive" if self.signed(node.given[0]).is_positive else "nonnegative": True}
        if isinstance(node, Level):
            process = self.spec.processes[node.name]
            return {
                f: True for f, holds in (("nonnegative", process.rises), ("integer", process.counts)) if holds
            }
        law = self.spec.laws[node.name]
        if isinstance(law, Discrete):
            return {"integer": True, "positive" if law.least else "nonnegative": True}
        if isinstance(law, Constant):
            return {"positive": True} if law.value.is_positive else {}
        negative = type(law) is Normal or (isinstance(law, Uniform) and not law.low.is_nonnegative)
        return {} if negative else {"positive": True}

    def _term(self, term: sympy.Expr) -> sympy.Expr:
        if not term.has(Random):
            return term
        for node in term.atoms(sympy.Integral, sympy.Sum):
            if any(test.has(Random) and test.has(*node.variables) for test in node.atoms(Relational)):
                cause = "a quantile that is found by search, or a sum with cases, is at a random point."
                raise Underivable(cause, "Write its formula out.")
        if len(groups := _independent(term)) > 1:
            return sympy.Mul(*map(self._of_term, groups))
        self._count = 0
        if (found := self._over_arrivals(term)) is not None:
            return found
        if isinstance(term, Gathered) and term.kind != "integral" and self.spec.is_stepwise(term):
            span = term.high - term.low
            if span.is_number and span < MOST_TERMS:
                return self(written_out(term))
        is_sum = isinstance(term, Gathered) and term.kind == "sum"
        if is_sum and not sympy.Tuple(term.low, term.high).has(Random) and len(own := terms(term.body)) > 1:
            parts = (Gathered.of("sum", c * x, *term.args[2:]) for x, c in own.items())
            return sympy.Add(*map(self._of_term, parts))
        start, region = self._by_tails(term) or (S.Zero, Region(term))
        found = start + self._whole(region.where())
        return min([found, *self._by_complement(term, found)], key=sympy.count_ops)

    def _by_complement(self, term: sympy.Expr, found: sympy.Expr) -> Iterator[sympy.Expr]:
        """Yield the mean of a choice between two amounts with one probability, for a reader's sake."""
        if self.guarded or not found.has(Gathered, Where) or not isinstance(term, sympy.Piecewise):
            return
        if len(term.args) == 2 and not any(value.has(Random) for value, _ in term.args):
            (first, condition), (second, _) = term.args
            for holds, own, other in (
                ((True, first, second), (False, second, first)) if first * second else ()
            ):
                self._count = 0
                regions = [part for case in cases(condition, holds) for part in Region(S.One).where(case)]
                yield other + (own - other) * self._whole(regions)

    def _over_arrivals(self, term: sympy.Expr) -> sympy.Expr | None:
        """Campbell's theorem: a sum over the events of a Poisson process is an integral over their rate."""
        if not (isinstance(term, Gathered) and term.kind == "sum" and term.low == 1):
            return None
        count, u = term.high, self.splitter.variable("event", "u", positive=True)
        if not isinstance(count, Level) or not isinstance(self.spec.processes[count.name], PoissonProcess):
            return None
        body = term.body.xreplace({Passage.of(count.name, term.variable): u})
        own = any(x.name == count.name for x in sympy.Tuple(body, *count.given).atoms(Random))
        if own or body.has(term.variable) or not body.has(u):
            return None
        rate = solved(self.spec.processes[count.name].laws()[0]).hazard(u)
        region = Region(body * rate, (Test(count.given[0] - u, ">"),), {u: PLAIN})
        return self._whole(region.where())

    def _by_tails(self, term: sympy.Expr) -> tuple[sympy.Expr, Region] | None:
        """Return E g(Y) as g(0) and the integral of g'(u) P(Y > u), as books do, where that is shorter."""
        if term.has(sympy.Piecewise, Hidden):
            return None
        node = next(outermost(term, (sympy.Min, sympy.Max, Largest, sympy.ceiling, sympy.floor)), None)
        if node is None or not node.has(Random):
            return None
        signed, u = self.signed(node), self.splitter.variable("tail", "u", positive=True)
        if not signed.is_nonnegative or (outer := term.xreplace({node: u})).has(Random):
            return None
        if signed.is_integer and term == node:
            k, first = (
                self.splitter.variable(node, "k", integer=True, positive=True),
                int(bool(signed.is_positive)),
            )
            if isinstance(node, sympy.ceiling):
                tests = [Test(node.args[0] - k + 1 - first, ">")]
            else:
                tests = [
                    Test(
                        node.args[0] - k - first if isinstance(node, sympy.floor) else node - k - first, ">="
                    )
                ]
            return S(first), Region(S.One, tuple(tests), {k: PLAIN})
        sources = node.atoms(Random)
        stepped = node.has(sympy.ceiling, sympy.floor, Gathered) or any(
            self.signed(x).is_integer for x in sources
        )
        # One variable alone has its partial moments in closed form, and a total is best taken in parts.
        alone = len(sources) == 1 and all(isinstance(x, Draw) for x in sources) and outer.is_polynomial(u)
        totals = any(len(x.atoms(Random)) > 1 and x.is_Add for x in node.args)
        if (
            stepped
            or totals
            or (alone and self.guarded)
            or outer.has(sympy.Min, sympy.Max, sympy.Abs, sympy.floor, sympy.ceiling, Gathered)
        ):
            return None
        start = outer.xreplace({u: S.Zero})
        return (start, Region(outer.diff(u), (Test(node - u, ">"),), {u: PLAIN})) if start.is_finite else None

    def _whole(self, regions: Sequence[Region]) -> sympy.Expr:
        """Return the total of regions that may still have kinks and sources."""
        found = []
        for region in regions:
            self._spend()
            parts = self._opened(region)
            found.append(self._integrated(self._merged(region)) if parts is None else self._whole(parts))
        return sympy.Add(*found)

    def _opened(self, region: Region) -> list[Region] | None:
        # A plain variable goes first, as the splitting of the rest gains from its sign.
        for node in outermost(region.parts, (Draw,)):
            if not node.given:
                return self.sources.plain_draw(region, node)
        parts = self.splitter.split(region, self.signed)
        return self.sources.step(region) if parts is None else parts

    def _spend(self) -> None:
        checkpoint()
        self._count += 1
        if self._count > MOST_REGIONS:
            raise Underivable(f"the formula has more regions than the limit of {MOST_REGIONS:,}.")

    def _merged(self, region: Region) -> Region:
        """Return the region with one variable for each pair of which only the total matters."""
        random = [x for x, law in region.variables.items() if law != PLAIN]
        for x, y in itertools.combinations(random, 2):
            if added(*(self.sources.law(region.variables[v]) for v in (x, y))) is None:
                continue
            factor = self._factor(region, x, y)
            moved = {part: _multiplied_in(part.xreplace({x: x - factor * y}), y) for part in region.parts}
            if any(part.has(y) for part in moved.values()):
                continue
            second = region.variables[y] if factor == 1 else of("scaled", "", region.variables[y], factor)
            law = of("added", "", region.variables[x], second)
            tests = tuple(Test(moved[gap], relation) for gap, relation in region.tests)
            variables = {v: law if v == x else moved[own] for v, own in region.variables.items() if v != y}
            return self._merged(Region(moved[region.weight], tests, variables))
        return region

    def _factor(self, region: Region, x: sympy.Symbol, y: sympy.Symbol) -> sympy.Expr:
        """Return the c of ``x + c*y`` in the tests, for normal variables, and else 1."""
        own = self.sources.law(region.variables[y])
        for gap, _ in region.tests if isinstance(own, Continuous) and type(own.law) is Normal else ():
            first, second = line(gap, x), line(gap, y)
            if first and second and first[0].is_zero is False and not region.is_random(second[0] / first[0]):
                return second[0] / first[0]
        return S.One

    def _integrated(self, region: Region) -> sympy.Expr:
        """Return the value of a region that has only variables left."""
        self._spend()
        if not region.variables:
            value = region.weight
            for gap, relation in region.tests:
                value = Where(value, gap, Str(relation))
            return value
        laws = sympy.Tuple(*region.variables.values())
        ready = [x for x in region.variables if not laws.has(x)]
        refusal = None
        for x in sorted(ready, key=lambda x: self._order(region, x)):
            if (parts := self._without(region, x)) is None:
                continue
            try:
                return sympy.Add(*map(self._integrated, parts))
            except Underivable as error:
                # The roots of a quadratic may leave tests that no rule solves, where another order does not.
                if not any(max(powers(test.gap, x) or [0]) == 2 for test in region.tests):
                    raise
                refusal = refusal or error
        if refusal:
            raise refusal
        for x in ready:
            if (parts := self._value_by_value(region, x)) is not None:
                return sympy.Add(*map(self._integrated, parts))
        names = sorted({law.name for law in region.variables.values() if law != PLAIN} - {""})
        cause = f"no rule integrates over {', '.join(names) or 'a count'}: "
        for x in ready:
            law = region.variables[x]
            if law != PLAIN and not self.sources.law(law).has_density:
                raise Underivable(f"{cause}what is asked of {law.name} needs a density that has no formula.")
        raise Underivable(f"{cause}a condition cannot be solved for any one variable.")

    def _value_by_value(self, region: Region, x: sympy.Symbol) -> list[Region] | None:
        """Return a region for each value of a variable that has only a few, which needs no test solved."""
        law = region.variables[x]
        own = None if law == PLAIN else self.sources.law(law)
        if own is None or not own.whole or not own.high.is_Integer or own.high > MOST_TERMS:
            return None
        others = {v: value for v, value in region.variables.items() if v != x}
        rest = Region(region.weight * Density(law, x), region.tests, others)
        return [part for k in range(own.low, own.high + 1) for part in rest.where(rule={x: S(k)})]

    def _order(self, region: Region, x: sympy.Symbol) -> tuple[object, ...]:
        """Return a key by which the variable that is cheapest to integrate out comes first."""
        tests, law = sum(test.gap.has(x) for test in region.tests), region.variables[x]
        if law == PLAIN:
            return 2, bool(x.is_integer), -list(region.variables).index(x)
        own = self.sources.law(law)
        found = powers(region.weight, x)
        closed = found is not None and all(
            own.tails(j) is not None or (j and isinstance(own, Continuous)) for j in found
        )
        return int(own.whole), own.has_density, not closed, tests, -list(region.variables).index(x)

    def _without(self, region: Region, x: sympy.Symbol) -> list[Region] | None:
        """Return regions of the same total without one variable, or None if no rule removes it."""
        law, own = region.variables[x], [test for test in region.tests if test.gap.has(x)]
        distribution = None if law == PLAIN else self.sources.law(law)
        bounds = Bounds()
        for test in own:
            if (nearer := solve(region, test, x, bounds)) is not True:
                return nearer
        if bounds.equal and not x.is_integer:
            return []
        others = {v: value for v, value in region.variables.items() if v != x}
        rest = Region(region.weight, region.without(*own).tests, others)
        if distribution is not None:
            low, high = distribution.low, distribution.high
        else:
            low, high = S(int(bool(x.is_positive and x.is_integer))) if x.is_nonnegative else -oo, oo
        if distribution is not None and not own and not region.weight.has(x):
            return [rest]
        bounds.lower += [(value, False) for value in (*bounds.equal, low) if value != -oo]
        bounds.upper += [(value, False) for value in (*bounds.equal, high) if value != oo]
        found = []
        narrow = distribution is not None and distribution.may_be_narrow
        for part, first, last in ranges(rest, bounds, bool(x.is_integer), law == PLAIN, narrow):
            weight = self._over(region.weight, x, law, distribution, first, last)
            if weight is None:
                return None
            found += part.weighing(weight).where()
        return found

    def _over(
        self,
        weight: sympy.Expr,
        x: sympy.Symbol,
        law: sympy.Expr,
        own: Distribution | None,
        low: sympy.Expr,
        high: sympy.Expr,
    ) -> sympy.Expr | None:
        """Return the sum or the integral of the weight over a range of x, under its law."""
        factors = sympy.Mul.make_args(_apart(weight, x))
        fixed = sympy.Mul(*(factor for factor in factors if not factor.has(x)))
        weight = sympy.Mul(*(factor for factor in factors if factor.has(x)))
        kind = "sum" if x.is_integer else "integral"
        if low == high and x.is_integer and (own is None or own.has_density):
            return fixed * (weight * (1 if own is None else Density(law, x))).xreplace({x: low})
        if own is None:
            return fixed * (
                Gathered.of(kind, weight, x, low, high) if weight != 1 else high - low + int(kind == "sum")
            )
        found, everywhere = powers(weight, x), (low, high) == (own.low, own.high)
        if found is not None and all(
            (own.moment(j) if everywhere else own.tails(j)) is not None for j in found
        ):
            parts = {j: Part(law, S(j), low, high) for j in found}
            # A moment that is a polynomial in the other variables lets their own moments serve in turn.
            if everywhere and (given := law.atoms(sympy.Dummy)):
                parts |= {j: m for j in found if (m := own.moment(j)) is not None and m.is_polynomial(*given)}
            return fixed * sympy.Add(*(c * parts[j] for j, c in found.items()))
        if own.may_be_narrow:
            y = self.splitter.variable(("beyond", x), "u", positive=True)
            moved = (weight * Density(law, x)).xreplace({x: low + y})
            return fixed * Gathered.of(kind, moved, y, S.Zero, extent(low, high))
        if own.has_density:
            return fixed * Gathered.of(kind, weight * Density(law, x), x, low, high)
        slope, start = weight.diff(x), weight.xreplace({x: low})
        if own.whole or slope.has(sympy.Derivative) or start.has(sympy.zoo, sympy.nan, oo):
            return None
        by_parts = Gathered.of(kind, slope * Part(law, S.Zero, x, high), x, low, high)
        return fixed * (start * Part(law, S.Zero, low, high) + by_parts)


def _independent(term: sympy.Expr) -> list[sympy.Expr]:
    """Return the factors of a product in groups that share no source."""
    groups: list[tuple[set[str], sympy.Expr]] = []
    for factor in sympy.Mul.make_args(term):
        names = {node.name for node in factor.atoms(Random)}
        joined = [group for group in groups if group[0] & names]
        groups = [group for group in groups if group not in joined]
        groups.append((names.union(*(g[0] for g in joined)), sympy.Mul(factor, *(g[1] for g in joined))))
    return [product for _, product in groups]


def _multiplied_in(expr: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Return an expression in which the terms that are linear in x have cancelled where they can."""
    if not expr.has(x) or not expr.args:
        return expr
    if (found := line(expr, x)) is not None and sympy.expand_mul(found[0]) == 0:
        return found[1]
    return expr.func(*(_multiplied_in(part, x) for part in expr.args))


def _apart(weight: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Return a product with exp(a*x + b) as two factors, if b does not offset a*x."""
    factors = []
    for factor in sympy.Mul.make_args(weight):
        parts = sympy.Add.make_args(sympy.expand_mul(factor.args[0])) if isinstance(factor, sympy.exp) else ()
        falling = len(parts) > 1 and all(part.is_nonpositive for part in parts)
        factors += [sympy.exp(part) for part in parts] if falling else [factor]
    return sympy.Mul(*factors)
