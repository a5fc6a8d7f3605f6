"""The data of a continuous-time Markov chain."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import ClassVar

import numpy as np
import sympy
from numpy.typing import NDArray

from sojourn.core import exact
from sojourn.core.column import Column
from sojourn.core.diagram import Arrow, Diagram, StateDiagram
from sojourn.core.errors import NOWHERE, InputError, Place
from sojourn.core.laws import Constant
from sojourn.core.laws.general import General
from sojourn.core.measure import Measure, Term, View
from sojourn.core.spec import Spec, names_in
from sojourn.core.symbols import t
from sojourn.models.markov.clocks import Clock, endless_rhythm, keeps_time, punctual, seams, ties
from sojourn.models.markov.inspections import Inspections
from sojourn.models.markov.omission import Omission
from sojourn.models.markov.periodicity import common_period, common_spacing
from sojourn.models.markov.rates import check_rate, rate_requirements, waves
from sojourn_codegen.routine import Requirement

UP_AND_DOWN = {
    "availability": Measure("A", "availability", probability=True, complement="unavailability"),
    "unavailability": Measure("U", "unavailability", probability=True, complement="availability"),
    "reliability": Measure("R", "reliability", probability=True, complement="unreliability"),
    "unreliability": Measure("F", "unreliability", probability=True, complement="reliability"),
    "hazard": Measure("h", "hazard rate of the first failure"),
    "failure_frequency": Measure("nu", "failure frequency"),
    "mttf": Measure("MTTF", "mean time to failure", of_time=False),
    "mean_up_time": Measure("MUT", "mean up time", of_time=False),
    "mean_down_time": Measure("MDT", "mean down time", of_time=False),
}
PERCEIVED = {
    f"perceived_{name}": replace(
        UP_AND_DOWN[name],
        summary=f"{name} with short faults omitted",
        complement=f"perceived_{UP_AND_DOWN[name].complement}",
        mark="tilde",
    )
    for name in ("availability", "unavailability")
}
COUNT_FAILURES = frozenset({"failure_frequency", "hazard"})
"""The rates that have an impulse where an inspection causes a failure."""
PERFORMANCE = Measure("G", "expected performance")
DEFICIENCY = Measure("D", "expected shortfall below the demand")


@dataclass(frozen=True, eq=False)
class Reward:
    """An amount per unit time in each state, and an amount for each of the chain's transitions.

    `moves` holds (source, target, amount) for the moves of inspections and of clocks.
    """

    states: Column
    transitions: Column | None = None
    moves: tuple[tuple[int, int, sympy.Expr], ...] = ()


@dataclass(frozen=True, eq=False)
class ChainSpec(Spec):
    """States, and transition k from `sources[k]` to `targets[k]` at `rates[k]`.

    No pair is listed twice and none leads to its own source. A bound rate may be zero. The up states are
    `listed_up`, or else those whose performance meets the demand. `places` locates each transition, or is
    empty; `place` is the model's own. `doubts` are warnings of likely slips in the file.
    """

    kind: ClassVar[str] = "chain"

    states: Sequence[str]
    sources: NDArray[np.integer]
    targets: NDArray[np.integer]
    rates: Column
    initial: Column
    listed_up: NDArray[np.bool_] | None = None
    performance: Column | None = None
    demand: sympy.Expr | None = None
    rewards: dict[str, Reward] = field(default_factory=dict)
    inspections: Inspections | None = None
    omission: Omission | None = None
    places: Sequence[Place] = ()
    place: Place = NOWHERE
    doubts: tuple[str, ...] = ()
    clocks: tuple[Clock, ...] = ()

    @classmethod
    def of(
        cls,
        states: Sequence[str],
        transitions: Sequence[tuple[int, int, sympy.Expr]],
        initial: Sequence[sympy.Expr] | None = None,
        up: Sequence[bool] | None = None,
    ) -> ChainSpec:
        """Return a plain chain, which starts in its first state unless `initial` says otherwise."""
        return cls(
            states,
            np.array([source for source, _, _ in transitions], dtype=np.int32),
            np.array([target for _, target, _ in transitions], dtype=np.int32),
            Column.of(rate for _, _, rate in transitions),
            Column.of(initial or [sympy.S.One, *[sympy.S.Zero] * (len(states) - 1)]),
            None if up is None else np.array(up, dtype=bool),
        )

    def transitions(self) -> Iterator[tuple[int, int, sympy.Expr]]:
        """Yield (source, target, rate) for each transition whose rate is not zero."""
        triples = zip(self.sources.tolist(), self.targets.tolist(), self.rates, strict=True)
        return (triple for triple in triples if triple[2] is not sympy.S.Zero)

    def timed_amounts(self, reward: Reward) -> dict[tuple[int, int], sympy.Expr]:
        """Return what a reward pays for each move of a clock or an inspection, be it nothing."""
        tables = self.inspections.tables if self.inspections else ()
        timed = [*(clock.moves for clock in self.clocks), *(table.moves for table in tables)]
        unpaid = {(i, j): sympy.S.Zero for moves in timed for i, j, _ in moves}
        return unpaid | {(i, j): amount for i, j, amount in reward.moves}

    @cached_property
    def position(self) -> dict[str, int]:
        """The position of each state."""
        return {name: k for k, name in enumerate(self.states)}

    @cached_property
    def ageing(self) -> bool:
        """Whether a rate depends on time."""
        return bool(self._varying())

    @property
    def can_fail(self) -> bool:
        """Whether the model says which states are up."""
        return self.listed_up is not None or (self.performance is not None and self.demand is not None)

    @cached_property
    def up(self) -> NDArray[np.bool_]:
        """Whether each state is up. The demand and the performances must be bound."""
        if self.listed_up is not None:
            return self.listed_up
        if self.performance is None or self.demand is None:
            raise InputError("the model does not say which states are up.", _SAY_UP, self.place)
        meets = [bool(level >= self.demand) for level in self.performance.values]
        return np.array(meets, dtype=bool)[self.performance.index]

    def measures(self) -> Mapping[str, Measure]:
        found = {"P": Measure("P", "probability of the state", probability=True, indices=self.states)}
        if self.can_fail:
            found |= UP_AND_DOWN
        if self.performance is not None:
            found["performance"] = PERFORMANCE
            if self.demand is not None:
                found["deficiency"] = DEFICIENCY
        if self.omission is not None:
            found |= PERCEIVED
        return with_rewards(found, self.rewards)

    def missing(self, name: str) -> str | None:
        if name in UP_AND_DOWN:
            return _SAY_UP
        if name in ("performance", "deficiency"):
            return "Give each state's performance under [states], and a `demand`."
        return "Add an [omission] table." if name in PERCEIVED else None

    def headline(self) -> Sequence[str]:
        rewards = [f"steady({name})" for name in self.rewards]
        if not self.can_fail:
            return [*(f"steady({p})" if self.clocks else p for p in self._probabilities()), *rewards]
        if self.inspections is not None:
            return ["steady(unavailability)", "steady(failure_frequency)", "mttf", *rewards]
        if self.clocks:
            return ["steady(availability)", "mttf", *rewards]
        if self.ageing:
            return ["availability", "reliability", "mttf"]
        omitted = ["steady(perceived_availability)"] if self.omission else []
        return ["availability", "steady(availability)", "reliability", "mttf", *omitted, *rewards]

    def exports(self) -> Sequence[str]:
        if self.clocks:
            return [*self.headline(), *["steady(unavailability)"] * self.can_fail]
        names = [*self._probabilities(), *self.headline()]
        if self.can_fail:
            names += ["availability", "unavailability", "reliability", "unreliability"]
            names += [] if self.ageing else ["steady(availability)", "steady(unavailability)"]
        names += ["perceived_availability"] if self.omission else []
        return list(dict.fromkeys([*names, *self.rewards]))

    def _probabilities(self) -> list[str]:
        return [f"P[{state}]" for state in self.states[:20]]

    def nonnegative(self) -> frozenset[str]:
        names = names_in(self.rates, self.initial, self.inspections, self.omission)
        return names.union(*(names_in(clock.moves) | clock.law.nonnegative() for clock in self.clocks))

    def shaping(self) -> frozenset[str]:
        names = names_in(self.demand, self.performance) if self.demand is not None else frozenset()
        return names | (self.inspections.shaping() if self.inspections else frozenset())

    def validate(self) -> None:
        for rate, what, place in self._doubtful_rates():
            if rate.has(t):
                check_rate(rate, what, place)
            elif rate.is_negative or rate.is_number:
                exact.refuse_open(rate, what, place)
                raise InputError(
                    f"{what} is {'negative' if rate.is_negative else 'not a finite real number'}: {rate}.",
                    "A rate is zero or more. Check it and the parameters in it.",
                    place,
                )
        total = self._initial_total()
        if any(p.is_negative for p in self.initial.values) or (total.is_number and total != 1):
            raise InputError(
                f"the initial probabilities are not a distribution: they sum to {total}.",
                'Make each zero or more and their sum exactly 1; fractions such as "1/3" are allowed.',
                self.place,
            )
        for extension in (self.inspections, self.omission):
            if extension is not None:
                extension.validate(self)
        for clock in self.clocks:
            clock.validate(self.states)

    def requirements(self) -> Sequence[Requirement]:
        found: list[Requirement] = []
        for rate, what, _ in self._doubtful_rates():
            constant = Requirement(rate >= 0, f"{what}, {rate}, must not be negative")
            found += rate_requirements(rate, what) if rate.has(t) else [constant]
        found += [
            Requirement(p >= 0, f"the initial probability {p} must not be negative")
            for p in self.initial.values
            if not p.is_nonnegative
        ]
        if (total := self._initial_total()).free_symbols:
            found.append(Requirement(abs(total - 1) <= sympy.Rational(1, 10**12), f"{total} must be 1"))
        for extension in (self.inspections, self.omission):
            found += extension.requirements() if extension else []
        return found + [r for clock in self.clocks for r in clock.requirements(self.states)]

    def notes(self, term: Term) -> Sequence[str]:
        if term.view is not View.POINT or not self.has_impulses(term):
            return (*self.doubts, *ties(self.clocks), *seams(self.clocks))
        said = f"{term.name} is the rate between inspections; integral, mean and steady add what these cause."
        return (*self.doubts, said)

    def spacing(self) -> sympy.Expr | None:
        return self.inspections.shortest if self.inspections else common_spacing(self._varying())

    def follows_inspections(self, term: Term) -> bool:
        hazard = term.name == "hazard" and term.name not in self.rewards
        return self.inspections is not None or hazard or self.keeps_swinging() or self.keeps_time

    def delays(self, term: Term, late: bool) -> Sequence[sympy.Expr]:
        if late and not self.keeps_time:
            return ()
        # A probability jumps only at a constant time. A rate of moves also jumps where a density does.
        counted = not late and (term.name in COUNT_FAILURES or term.name in self.rewards)
        laws = (clock.law for clock in punctual(self.clocks, self.initial))
        return [time for law in laws if counted or isinstance(law, Constant) for time in law.breakpoints()]

    @cached_property
    def keeps_time(self) -> bool:
        """Whether it may end among states that all have a constant clock, and so repeat in step for ever."""
        return bool(self.clocks) and keeps_time(self.clocks, [move[:2] for move in self.transitions()])

    def keeps_swinging(self) -> bool:
        """Return whether the probabilities may never settle: a rate rises and falls, and states recur."""
        if not any(map(waves, self._varying())):
            return False
        order: TopologicalSorter[int] = TopologicalSorter()
        for source, target, _ in self.transitions():
            order.add(target, source)
        try:
            order.prepare()
        except CycleError:
            return True
        return False

    def has_impulses(self, term: Term) -> bool:
        if self.inspections is None:
            return False
        if term.name in self.rewards:
            return bool(self.rewards[term.name].moves)
        moves = (move for table in self.inspections.tables for move in table.moves)
        return term.name in COUNT_FAILURES and any(
            self.up[i] and not self.up[j] and p != 0 for i, j, p in moves
        )

    def periods(self) -> tuple[sympy.Expr, ...]:
        return tuple(table.period for table in self.inspections.tables) if self.inspections else ()

    def period(self) -> sympy.Expr | None:
        if self.keeps_time:
            raise endless_rhythm(self.place)
        if self.inspections is not None:
            self.inspections.refuse_rotation(zip(self.sources, self.targets, strict=True))
        return common_period(self._varying(), self.inspections and self.inspections.period(), self.place)

    def time_scale(self) -> float:
        if self.inspections is not None:
            return float(self.inspections.period())
        speeds = np.array([_speed(rate) for rate in self.rates.values])[self.rates.index]
        exits = np.bincount(self.sources, speeds, minlength=len(self.states)).astype(float)
        for clock in self.clocks:
            law = clock.law
            exits[list(clock.states)] += 1 / float(
                law.mean() if isinstance(law, General) else law.curves.median()
            )
        exits = exits[exits > 0]
        return float(np.exp(-np.log(exits).mean())) if exits.size else 1.0

    def assumptions(self) -> Sequence[str]:
        rates = "rates that depend on the time since the start" if self.ageing else "constant rates"
        starts = [state for state, p in zip(self.states, self.initial, strict=True) if p != 0]
        how = f"at {rates}, and when clocks ring" if self.clocks else f"as a Markov chain with {rates}"
        said = [
            f"The system moves among {len(self.states)} states {how}.",
            f"It starts in {_listing(starts, 'or')}.",
        ]
        if self.can_fail:
            down = [state for state, up in zip(self.states, self.up, strict=True) if not up]
            said.append(f"It is down in {_listing(down, 'and')}." if down else "It is never down.")
        for extension in (self.inspections, self.omission):
            said += extension.assumptions(self) if extension else []
        return [*said, *(clock.sentence(self.states) for clock in self.clocks[:20]), *ties(self.clocks)]

    def diagrams(self) -> Sequence[Diagram]:
        arrows = [Arrow(*transition) for transition in self.transitions()]
        arrows += self.inspections.arrows() if self.inspections else []
        arrows += [arrow for clock in self.clocks for arrow in clock.arrows()]
        down = frozenset(np.flatnonzero(~self.up).tolist() if self.can_fail else ())
        initial = frozenset(k for k, p in enumerate(self.initial) if p != 0)
        return [StateDiagram(tuple(self.states), tuple(arrows), down, initial)]

    def _varying(self) -> list[sympy.Expr]:
        return [rate for rate in self.rates.values if not rate.is_Number and rate.has(t)]

    def _initial_total(self) -> sympy.Expr:
        counts = np.bincount(self.initial.index, minlength=len(self.initial.values)).tolist()
        return sympy.cancel(sum(n * p for n, p in zip(counts, self.initial.values, strict=True)))

    def _doubtful_rates(self) -> Iterator[tuple[sympy.Expr, str, Place]]:
        """Yield each distinct rate that is not plainly non-negative, with its first transition and place."""
        for k, rate in enumerate(self.rates.values):
            # Asking SymPy would take most of the time on a table of many distinct numbers.
            if not (rate.p >= 0 if rate.is_Rational else rate.is_nonnegative):
                for first in np.flatnonzero(self.rates.index == k)[:1]:
                    what = (
                        f'the rate "{self.states[self.sources[first]]} -> {self.states[self.targets[first]]}"'
                    )
                    yield rate, what, self.places[first] if self.places else self.place


_SAY_UP = "List them with `up = [...]` or `down = [...]` (--up or --down), or give [states] and a `demand`."


def with_rewards(measures: Mapping[str, Measure], rewards: Collection[str]) -> dict[str, Measure]:
    """Return the built-in measures and the rewards. One that a reward hides is no other's complement."""
    kept = {
        name: replace(m, complement=None) if m.complement in rewards else m for name, m in measures.items()
    }
    return kept | {name: Measure(name, f"expected rate of the reward {name}") for name in rewards}


def _speed(rate: sympy.Expr) -> float:
    """Return a constant rate, or for an ageing one the reciprocal of the time at which rate * time is 1."""
    if not rate.has(t):
        return float(rate)
    for power in range(-40, 41):
        value = rate.xreplace({t: sympy.Integer(2) ** power}).evalf()
        if value.is_extended_real and value * 2.0**power >= 1:
            return math.ldexp(1.0, -power)
    return 0.0


def _listing(names: Sequence[str], word: str) -> str:
    if len(names) > 12:
        return f"{len(names)} states"
    return f"state {names[0]}" if len(names) == 1 else f"states {', '.join(names[:-1])} {word} {names[-1]}"
