"""From draws, sums, levels and passage times to variables that are independent, given those in their laws."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache, reduce

import sympy
from sympy import S, oo
from sympy.core.symbol import Str

from sojourn.algebra.inequalities import Test, implied, possible
from sojourn.core.laws import Constant, Exponential, Gamma, Law, Normal, Survival, Uniform
from sojourn.core.laws.custom import Intensity
from sojourn.core.laws.discrete import Discrete, Poisson
from sojourn.core.laws.stochastic import (
    Draw,
    GammaProcess,
    Gathered,
    Largest,
    Level,
    OrderStatistic,
    Passage,
    PoissonProcess,
    Random,
    Real,
    RenewalProcess,
    ShockProcess,
    WienerProcess,
    hidden,
)
from sojourn.core.symbols import t
from sojourn.models.policies.cycle import distributions as laws
from sojourn.models.policies.cycle.distributions import Distribution
from sojourn.models.policies.cycle.regions import (
    KINKS,
    PLAIN,
    Region,
    Splitter,
    Underivable,
    line,
    outermost,
    powers,
    written_out,
)
from sojourn.models.policies.cycle.spec import CycleSpec
from sojourn.models.policies.renewal.forms import solved
from sojourn_codegen.special import log1p

MOST_TERMS = 60
"""The most terms of a sum that are taken one by one."""


class Of(Real):
    """The law of a variable, by its role, the name of its source and its arguments. See `Sources.law`."""

    role = property(lambda self: self.args[0].name)
    name = property(lambda self: self.args[1].name)
    given = property(lambda self: self.args[2:])


def of(role: str, name: str, *given: sympy.Expr) -> Of:
    """Return the node of a law."""
    return Of(Str(role), Str(name), *given)


class Sources:
    """Replaces what is random in a region that has no kinks, one source at a time."""

    def __init__(self, spec: CycleSpec, splitter: Splitter, guarded: bool) -> None:
        self.spec, self.splitter, self.guarded = spec, splitter, guarded
        self.law = cache(self._law)

    def step(self, region: Region) -> list[Region] | None:
        """Return the region with less that is random in it, or None if only variables are left."""
        for node in outermost(region.parts, (Gathered,)):
            if region.is_random(node):
                return self._gathered(region, node)
        nodes = list(dict.fromkeys(outermost(region.parts, (Random,))))
        if not nodes:
            return None
        first = next((x for x in nodes if isinstance(x, OrderStatistic)), nodes[0])
        own = [x for x in nodes if x.name == first.name]
        if isinstance(first, OrderStatistic):
            return self._ordered(region, first, own)
        if isinstance(first, Draw):
            return self._drawn(region, own)
        return self._process(region, first.name, own)

    def variable(self, region: Region, node: sympy.Expr, law: Of, name: str = "") -> list[Region]:
        """Return the region with a new variable of this law in the place of a node."""
        own = self.law(law)
        if isinstance(own, laws.Continuous) and isinstance(own.law, Constant):
            return region.where(rule={node: own.law.value})
        if own.whole:
            facts = {"integer": True, "positive" if own.low > 0 else "nonnegative": True}
        else:
            facts = {"positive": True} if own.low.is_nonnegative else {}
        x = self.fresh(region, law, name or law.name.lower(), **facts)
        ends = [Test(x - own.low, ">=")] if own.low != -oo else []
        ends += [Test(own.high - x, ">=")] if own.high != oo else []
        return region.where(ends, {node: x}, {x: law})

    def plain_draw(self, region: Region, node: Draw) -> list[Region]:
        """Return the region with a variable for a draw, or for the rounded logarithm of a uniform one.

        That logarithm is exponential, and its steps are evenly spaced.
        """
        if self.plain_law(node.name) == Uniform(S.Zero, S.One):
            rounded, x = (
                sympy.Tuple(*region.parts.atoms(sympy.ceiling, sympy.floor)),
                sympy.Dummy(positive=True),
            )
            tail = sympy.exp(-x)
            for level, value in (
                (log1p(-node), 1 - tail),
                (sympy.log(1 - node), 1 - tail),
                (sympy.log(node), tail),
            ):
                if rounded.has(level):
                    parts, law = region.where(rule={level: -x, node: value}), of("logarithm", node.name)
                    return [found for part in parts for found in self.variable(part, x, law)]
        return self.variable(region, node, of("draw", node.name))

    def fresh(self, region: Region, key: object, name: str, **facts: bool) -> sympy.Symbol:
        """Return a variable that the region does not have yet."""
        choices = (self.splitter.variable((key, k), name, **facts) for k in itertools.count())
        return next(x for x in choices if x not in region.variables)

    def plain_law(self, name: str, *index: sympy.Expr) -> Law:
        """Return the law of a variable, or of the gaps or the damages of a process."""
        process = self.spec.processes.get(name)
        if process is None:
            return _simplest(self.spec.law(name, *index), name)
        return _simplest(process.laws()[-1], name)

    def _law(self, node: Of) -> Distribution:
        role, name, given, guarded = node.role, node.name, node.given, self.guarded
        if role == "added":
            return reduce(laws.added, map(self.law, given))  # type: ignore[arg-type]
        if role == "scaled":
            normal, factor = self.law(given[0]).law, given[1]  # type: ignore[attr-defined]
            return laws.Continuous(guarded, Normal(factor * normal.mu, abs(factor) * normal.sigma))
        if role == "draw":
            return self._plain(self.plain_law(name, *given))
        if role == "logarithm":
            return self._plain(Exponential(S.One))
        if role == "ordered":
            return laws.Ordered(guarded, laws.Continuous(guarded, self.plain_law(name)), *given)
        if role in ("total", "fitting"):
            return self._of_copies(role, name, *given)
        process = self.spec.processes[name]
        if isinstance(process, PoissonProcess | ShockProcess):
            law = _simplest(process.law, name)
            if role == "passage" and isinstance(law, Exponential):
                return laws.Continuous(guarded, laws.total_of(law, given[0]) or law)
            if role == "passage":
                return laws.Arrival(guarded, law, *given)
            start, end = (law.cumulative_hazard(x, age=True) if x != 0 else S.Zero for x in given)
            return laws.Whole(guarded, Poisson(_gap(end, start)))
        if isinstance(process, GammaProcess):
            if role == "passage":
                return laws.GammaPassage(guarded, process, *given)
            start, end = (process.shape_at(x) if x != 0 else S.Zero for x in given)
            return laws.Continuous(guarded, Gamma(_gap(end, start), process.rate))
        assert isinstance(process, WienerProcess)
        if role == "passage":
            return laws.WienerPassage(guarded, process, *given)
        span = _gap(given[1], given[0])
        return laws.Continuous(guarded, Normal(process.drift * span, process.sd * sympy.sqrt(span)))

    def _of_copies(self, role: str, name: str, size: sympy.Expr, shift: sympy.Expr = S.Zero) -> Distribution:
        """Return the law of the total of `size` copies, or of `shift` plus the number that fit in it."""
        law = self.plain_law(name)
        if role == "fitting" and isinstance(law, Exponential):
            return laws.Whole(self.guarded, Poisson(law.rate * size), int(shift))
        if role == "fitting":
            return laws.Renewals(self.guarded, law, size, int(shift))
        total = Constant(size * law.value) if isinstance(law, Constant) else laws.total_of(law, size)
        if total is None:
            raise Underivable(f"the total of several values of {law} has no formula.")
        return self._plain(total)

    def _plain(self, law: Law) -> Distribution:
        return (
            laws.Whole(self.guarded, law) if isinstance(law, Discrete) else laws.Continuous(self.guarded, law)
        )

    def _gathered(self, region: Region, node: Gathered) -> list[Region]:
        found = powers(region.weight, node)
        if node.kind != "product" and found is not None and not region.weighing(S.One).parts.has(node):
            return self._term_by_term(region, node, found)
        if node.kind == "integral":
            area = sympy.Integral(node.body, (node.variable, node.low, node.high))
            return region.where(rule={node: area})
        count, draw = sympy.floor(node.high - node.low) + 1, self.spec.adds_up(node)
        if draw is not None and (node.low - 1).is_nonnegative:
            others = sympy.Tuple(count, region.parts.xreplace({node: sympy.Dummy(real=True)}))
            if all(x.name != draw.name for x in others.atoms(Random)):
                total = sympy.Dummy(real=True)
                some = region.where([Test(count, ">")], {node: total * node.body / draw})
                parts = [
                    x for part in some for x in self.variable(part, total, of("total", draw.name, count))
                ]
                return parts + region.where([Test(-count, ">=")], {node: S.Zero})
        if not count.is_Integer:
            cure = (
                "" if region.is_random(count) else "Give its ends values, or declare them as the model's own."
            )
            raise Underivable(
                f"the law of {self.spec.shown(node)} has no formula for any number of terms.", cure
            )
        if count > MOST_TERMS:
            raise Underivable(f"{self.spec.shown(node)} has more terms than the limit of {MOST_TERMS}.")
        return region.where(rule={node: written_out(node)})

    def _term_by_term(self, region: Region, node: Gathered, found: dict[int, sympy.Expr]) -> list[Region]:
        """Take one factor of a sum or an integral out of the weight, and make its variable the region's."""
        rest = sympy.Add(*(c * node ** (j - 1) for j, c in found.items() if j))
        parts = region.weighing(found.get(0, S.Zero)).where()
        low, high = node.low, node.high
        if node.kind == "sum":
            if not low.is_integer:
                raise Underivable(f"{self.spec.shown(node)} does not start at a known whole number.")
            facts = {"positive": True} if low.is_positive else {"nonnegative": True} if low.is_zero else {}
            k = self.fresh(region, "sum", node.variable.name, integer=True, **facts)
            weight = rest * node.body.xreplace({node.variable: k})
            return parts + region.weighing(weight).where(_between(low, k, high), variables={k: PLAIN})
        facts = {"positive": True} if low.is_nonnegative and high.is_extended_nonnegative else {}
        u = self.fresh(region, "integral", "u", **facts)
        weight = rest * node.body.xreplace({node.variable: u})
        for sign, tests in ((1, _between(low, u, high, ">")), (-1, _between(high, u, low, ">"))):
            parts += region.weighing(sign * weight).where(tests, variables={u: PLAIN})
        return parts

    def _ordered(self, region: Region, node: OrderStatistic, own: Sequence[Random]) -> list[Region]:
        rank, size = node.given
        continuous = not isinstance(self.spec.laws[node.name], Discrete | Constant)
        if len(own) == 1 and self.spec.is_alike(node.name) and continuous:
            within = region.where([Test(rank - 1, ">="), Test(size - rank, ">=")])
            if not within:
                raise Underivable(f"there is no {node}.", "The rank runs from 1 to the number of terms.")
            return self.variable(region, node, of("ordered", node.name, rank, size))
        if not size.is_Integer or size > MOST_TERMS:
            raise Underivable(f"{node} needs a number of terms, and at most {MOST_TERMS}.")
        return region.where(rule={node: Largest(rank, *(Draw.of(node.name, S(k + 1)) for k in range(size)))})

    def _drawn(self, region: Region, own: Sequence[Random]) -> list[Region]:
        """Two terms of a sequence are independent only where their indices differ."""
        for a, b in itertools.combinations(own, 2):
            same = Test(a.given[0] - b.given[0], "==")
            if possible((*region.tests, same)):
                apart = [part for test in same.opposites() for part in region.where([test])]
                return apart + region.where([same], {b: a})
        if any(index.has(Random) and node.name in _names(index) for node in own for index in node.given):
            raise Underivable(f"an index of {own[0].name} depends on a term of it.")
        stand_ins = {node: sympy.Dummy(real=True) for node in own}
        parts = region.where(rule=stand_ins)
        for node, x in stand_ins.items():
            parts = [y for part in parts for y in self.variable(part, x, of("draw", node.name, *node.given))]
        return parts

    def _process(self, region: Region, name: str, own: Sequence[Random]) -> list[Region]:
        process = self.spec.processes[name]
        if isinstance(process, GammaProcess) and any(x.name == name for x in region.parts.atoms(Passage)):
            _refuse_jump(process, name)
        for node in own:
            (point,) = node.given
            if not (isinstance(node, Level) and isinstance(point, Passage) and point.name == name):
                continue
            if not _is_bounded(region, point) and process.may_stop():
                raise Underivable(
                    f"{name} is taken at {point}, which may never come, as its rate may die out."
                )
            if process.counts:
                return region.where(rule={node: sympy.Max(0, sympy.ceiling(point.given[0]))})
        if isinstance(process, ShockProcess) and (parts := self._fatal_shock(region, own)) is not None:
            return parts
        for node in own:
            (point,) = node.given
            if name in _names(point):
                asked = f"{node}".replace(f"passage({name},", f"arrival({name},") if process.counts else node
                raise Underivable(f"{asked} is at a point that depends on the path of {name} itself.")
            if not region.implies(Test(point, ">")):
                return region.where([Test(point, ">")]) + region.where([Test(-point, ">=")], {node: S.Zero})
        passages = [node for node in own if isinstance(node, Passage)]
        if not passages:
            return self._levels(region, name, own)
        # An event that may never come has no density.
        if len(own) == 1 and not any(isinstance(x, Intensity) and x.may_run_out() for x in process.laws()):
            return self._passage(region, passages[0])
        if not process.rises:
            raise Underivable(
                f"{passages[0]} of a Wiener process is not derived together with more of its path."
            )
        return self._as_levels(region, passages[0])

    def _fatal_shock(self, region: Region, own: Sequence[Random]) -> list[Region] | None:
        """Take out the level just after a passage, or a comparison of two passages, if the region has one."""
        passages = [x for x in own if isinstance(x, Passage) and x.name not in _names(x.given[0])]
        for node in passages:
            if not region.implies(above := Test(node.given[0], ">")):
                return region.where([above]) + region.where(above.opposites(), {node: S.Zero})
        for early, late in itertools.permutations(passages, 2):
            higher = Test(late.given[0] - early.given[0], ">")
            compared = [test for test in region.tests if test.gap.has(early) and test.gap.has(late)]
            if compared and possible((*region.tests, higher)):
                return self._same_shock(region, early, late, higher)
            if compared and region.implies(Test(higher.gap, "==")):
                return region.where(rule={late: early})
        if len(passages) != 1 or {*own} != {passages[0], Level.of(passages[0].name, passages[0])}:
            return None
        name, (level,) = passages[0].name, passages[0].given
        after, damage = Level.of(name, passages[0]), self.plain_law(name)
        if isinstance(damage, Constant):
            return region.where(rule={after: damage.value * sympy.ceiling(level / damage.value)})
        last, before, time = (sympy.Dummy(real=True) for _ in range(3))
        if isinstance(damage, Exponential):
            # The excess over the level has the law of a damage, whatever came before.
            parts = region.where(rule={after: level + last})
        else:
            n = self.fresh(region, "shocks", "n", integer=True, positive=True)
            crossing = [Test(level - before, ">"), Test(before + last - level, ">=")]
            parts = region.where(crossing, {after: before + last, passages[0]: time}, {n: PLAIN})
            parts = [x for part in parts for x in self.variable(part, time, of("passage", name, n), "x")]
            later = (x for part in parts for x in part.where([Test(n - 1, ">")]))
            parts = [
                *(x for part in parts for x in part.where([Test(n - 1, "==")], {before: S.Zero})),
                *(x for part in later for x in self.variable(part, before, of("total", name, n - 1), "y")),
            ]
        return [x for part in parts for x in self.variable(part, last, of("draw", name), "y")]

    def _same_shock(self, region: Region, early: Passage, late: Passage, higher: Test) -> list[Region]:
        """Split a region by whether the shock that passes the lower of two levels passes the higher too."""
        if not region.implies(higher):
            return region.where([higher]) + region.where(higher.opposites())
        both, apart = Test(Level.of(early.name, early) - late.given[0], ">="), Test(late - early, ">")
        parts = region.where([both], {late: early})
        if not possible((*region.tests, apart)):
            return parts
        for test in region.tests:
            if test.gap.has(late) and implied(test, (*region.without(test).tests, apart)):
                region = region.without(test)
        if not region.parts.has(late):
            return parts + region.where(both.opposites())
        if any(test.gap.has(early) and test.gap.has(late) for test in region.tests):
            raise Underivable(f"{late} is compared with another passage of {late.name}.")
        # The two passages are apart in all of the region but where they are at one shock.
        return [*parts, region, *region.weighing(-region.weight).where([both], {late: early})]

    def _passage(self, region: Region, node: Passage) -> list[Region]:
        name, process, (level,) = node.name, self.spec.processes[node.name], node.given
        level = sympy.ceiling(level) if process.counts else level
        if isinstance(process, RenewalProcess):
            law = self.plain_law(name)
            if not level.is_Integer or level > MOST_TERMS or laws.total_of(law, level):
                return self.variable(region, node, of("total", name, level), "x")
            gaps = [sympy.Dummy(positive=True) for _ in range(level)]
            parts = region.where(rule={node: sympy.Add(*gaps)})
            for gap in gaps:
                parts = [x for part in parts for x in self.variable(part, gap, of("draw", name), "x")]
            return parts
        if not isinstance(process, ShockProcess):
            return self.variable(region, node, of("passage", name, level), "x")
        if isinstance(damage := self.plain_law(name), Constant):
            return self.variable(region, node, of("passage", name, sympy.ceiling(level / damage.value)), "x")
        # The level is passed at the first shock after those whose damages fit below it.
        shocks = sympy.Dummy(integer=True, positive=True)
        parts = self.variable(region, node, of("passage", name, shocks), "x")
        return [
            x for part in parts for x in self.variable(part, shocks, of("fitting", name, level, S.One), "n")
        ]

    def _as_levels(self, region: Region, node: Passage) -> list[Region]:
        """Write a passage by levels: it has come by a time just if the level then is high enough."""
        others = [x for x in outermost(region.parts, (Random,)) if x != node]
        own = [test for test in region.tests if test.gap.has(node)]
        lines = [line(test.gap, node) for test in own]
        if sympy.Tuple(*others, *region.variables.values()).has(node) or not all(
            found and found[0].is_number and not any(x.name == node.name for x in found[1].atoms(Passage))
            for found in lines
        ):
            raise Underivable(f"{node} is compared with another passage of {node.name}, or is not linear.")
        bounds = [(slope.is_positive, -rest / slope) for slope, rest in filter(None, lines)]
        if region.weight.has(node):
            # g(P) is g(b) less the integral of g' from P to b, or else g(0) plus that from 0 to P.
            u = self.fresh(region, "passage", "u", positive=True)
            end = next((bound for lower, bound in bounds if not lower), S.Zero)
            slope = region.weight.xreplace({node: u}).diff(u)
            tests = [Test(node - u, ">")] if end == 0 else _between(node, u, end, ">")
            inner = region.weighing(slope if end == 0 else -slope).where(tests, variables={u: PLAIN})
            at_end = region.weight.xreplace({node: end})
            if at_end.has(sympy.zoo, sympy.nan) or slope.has(sympy.Derivative):
                raise Underivable(f"the formula in {node} is not smooth enough for the rule of levels.")
            return region.weighing(at_end).where() + inner
        if any(test.relation == "==" for test in own):
            return []
        gaps = [(lower, Level.of(node.name, bound) - node.given[0]) for lower, bound in bounds]
        return region.without(*own).where(
            Test(-gap, ">") if lower else Test(gap, ">=") for lower, gap in gaps
        )

    def _levels(self, region: Region, name: str, own: Sequence[Random]) -> list[Region]:
        process = self.spec.processes[name]
        for a, b in itertools.combinations(own, 2):
            gap = a.given[0] - b.given[0]
            if not region.implies(Test(gap, ">")) and not region.implies(Test(-gap, ">")):
                apart = [part for test in Test(gap, "==").opposites() for part in region.where([test])]
                # Two times are never equal if their gap is sure to move with a continuous variable.
                lines = (line(gap, x) for x in region.variables if not x.is_integer)
                never = any(found and found[0].is_zero is False for found in lines)
                return apart + ([] if never else region.where([Test(gap, "==")], {b: a}))
        times = [node.given[0] for node in own]
        order = sorted(own, key=lambda node: sum(region.implies(Test(node.given[0] - x, ">")) for x in times))
        if process.rises:
            facts = [Test(b - a, ">=") for a, b in itertools.pairwise([S.Zero, *order])]
            for test in [test for test in region.tests if test.gap.has(*order)]:
                region = (
                    region.without(test) if implied(test, [*region.without(test).tests, *facts]) else region
                )
            if not possible([*region.tests, *facts]):
                return []
            order = [node for node in order if region.parts.has(node)]
        if isinstance(process, RenewalProcess) and len(order) > 1:
            raise Underivable(f"the counts of the renewal process {name} at two times are not independent.")
        steps = [sympy.Dummy(real=True) for _ in order]
        parts = region.where(rule=dict(zip(order, itertools.accumulate(steps), strict=True)))
        spans = itertools.pairwise([S.Zero, *(node.given[0] for node in order)])
        for step, span in zip(steps, spans, strict=True):
            parts = [x for part in parts for x in self._increment(part, step, name, *span)]
        return parts

    def _increment(self, region: Region, step: sympy.Symbol, name: str, *span: sympy.Expr) -> list[Region]:
        process = self.spec.processes[name]
        if isinstance(process, RenewalProcess):
            if isinstance(law := self.plain_law(name), Constant):
                raise Underivable(f"{name} is not random.", f"Write floor(T/{law.value}) for its count.")
            return self.variable(region, step, of("fitting", name, span[1]), "n")
        if isinstance(process, GammaProcess) and any(x.has(t) for x in process.shape.atoms(*KINKS)):
            # The level stays where it is for as long as the shape does.
            start, end = (hidden(process.shape_at(x)) if x != 0 else S.Zero for x in span)
            parts = region.where([Test(start - end, ">=")], {step: S.Zero})
            for part in region.where([Test(end - start, ">")]):
                parts += self.variable(part, step, of("increment", name, *span), "y")
            return parts
        if not isinstance(process, ShockProcess):
            return self.variable(region, step, of("increment", name, *span), "n" if process.counts else "y")
        count = sympy.Dummy(integer=True, nonnegative=True)
        found = powers(region.weight, step)
        if found is not None and max(found) < 2 and not region.weighing(S.One).parts.has(step):
            parts = region.where(rule={step: count * self.plain_law(name).mean()})
        else:
            parts = region.where([Test(count, "==")], {step: S.Zero})
            for part in region.where([Test(count, ">")]):
                parts += self.variable(part, step, of("total", name, count), "y")
        return [x for part in parts for x in self.variable(part, count, of("increment", name, *span), "n")]


def _names(expr: sympy.Expr) -> set[str]:
    return {node.name for node in expr.atoms(Random)}


def _refuse_jump(process: GammaProcess, name: str) -> None:
    """Refuse the passages of a gamma process whose shape jumps: the rules take their times as continuous."""
    if (point := process.first_jump()) is not None:
        cause = f"the shape of {name} has a jump at t = {point:g}, so its passages have no continuous law."
        cure = f"Make its pieces meet, as in if(t < 1, t, 2*t - 1), or ask for the level {name}(T)."
        raise Underivable(cause, cure, process.place)


def _is_bounded(region: Region, node: Passage) -> bool:
    """Return whether a passage comes before some finite time in all of a region."""
    lines = (line(test.gap, node) for test in region.tests if test.gap.has(node))
    return any(
        slope.is_negative and all(x.name != node.name for x in rest.atoms(Passage))
        for slope, rest in filter(None, lines)
    )


def _gap(end: sympy.Expr, start: sympy.Expr) -> sympy.Expr:
    return (
        end
        if start == 0
        else sympy.expand_mul(end - start, deep=False).expand(
            multinomial=False, power_exp=False, power_base=False, log=False
        )
    )


def _between(low: sympy.Expr, x: sympy.Expr, high: sympy.Expr, relation: str = ">=") -> list[Test]:
    return [Test(x - low, relation), Test(high - x, relation)]  # type: ignore[arg-type]


def _simplest(law: Law, name: str) -> Law:
    """Return a law in its simplest terms, or refuse one that is neither continuous nor discrete."""
    if isinstance(law, Survival):
        age = sympy.Dummy(positive=True)
        jumps = (
            law.at(age).has(sympy.floor, sympy.ceiling, sympy.Mod) or (law.at(S.Zero) - 1).is_zero is False
        )
        # The other switches are left to the requirement that the law be continuous.
        for point in law.breakpoints(linear=True):
            left, right = (law.at(point * (1 + side * S(10) ** -30)) for side in (-1, 1))
            trial = {
                x: sympy.Rational(13 + k, 11)
                for k, x in enumerate(sympy.ordered(left.free_symbols | right.free_symbols))
            }
            jumps |= bool(abs((left - right).xreplace(trial).evalf(50)) > 1e-6)
        if jumps or law.is_known_to_jump():
            cause = f"the law of {name} has a jump, so it has no density."
            raise Underivable(cause, "Write it with min, or with if and a Bernoulli variable.", law.place)
    return solved(law)
