"""The search over whole-number decisions. Each choice of them is given its best continuous ones."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
import sympy

from sojourn.core.errors import InputError
from sojourn.studies.optimize import tail, ties
from sojourn.studies.optimize.line import Candidate
from sojourn.studies.optimize.problem import Axis, Problem
from sojourn.studies.optimize.space import continuous

Counts = tuple[int, ...]
_ALL_ALONE, _ALL_MIXED = 4096, 128
"""The most choices that are all tried, without and with continuous decisions or new formulas for each."""
_AROUND_MIXED = 81
_FURTHEST = 2**40
_MOST_TIED = 128
"""The most choices that are compared with more digits."""
_FADED = 1e-4
"""A relative gain so small that, if no more can be seen after it, the gains have faded and not stopped."""
_STILL = 1e-7
"""A continuous decision that moves by less than this share, as a count doubles, has settled."""


class Lattice:
    """The best candidate at each choice of counts tried. `notes` says what was not tried."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.axes = [axis for axis in problem.axes if axis.integer]
        self.rest = [axis for axis in problem.axes if not axis.integer]
        self.found: dict[Counts, list[Candidate]] = {}
        self.notes: list[str] = []
        self._refusal: InputError | None = None
        self._shaping = any(axis.name in problem.base.shaping for axis in self.axes)
        self._noise = 1e-12
        self._calls: dict[Counts, dict[int, int | None]] = {}

    def candidates(self) -> list[Candidate]:
        """Return the local minima, the best first."""
        for reach in self._reaches():
            ranges = [_range(axis, reach) for axis in self.axes]
            count = math.prod(high - low + 1 for low, high in ranges)
            closed = all(math.isfinite(axis.high - axis.low) for axis in self.axes)
            if closed and count <= (_ALL_MIXED if self.rest or self._shaping else _ALL_ALONE):
                self._try(list(product(*(range(low, high + 1) for low, high in ranges))))
                break
            best = self._climb(ranges)
            self.notes = ["The whole numbers were searched on a ladder and round the best, not one by one."]
            if closed or (self.found[best] and all(map(_well_inside, self.axes, best, ranges))):
                break
        if self._refusal is not None and not any(self.found.values()):
            raise self._refusal
        notes = self.notes
        while True:
            self.notes, best = list(notes), self._best(list(self.found))
            if not self.found[best]:
                return []
            endless = self._endless(best, ranges)
            best = best if endless else self._untied(best)
            if not self._drops(best):
                break
        for k in (k for k, sign in self._calls.get(best, {}).items() if sign is None):
            text = self.problem.constraints[k].text
            self.notes.append(f"Warning: {text} holds to within rounding, and more digits could not be had.")
        first, *beside = self.found[best]
        dips = [counts for counts in self.found if counts != best and self._is_dip(counts)]
        others = [self.found[counts][0] for counts in dips if not self._drops(counts)]
        return [endless or first, *sorted([*beside, *others], key=lambda c: c.cost)]

    def cost(self, counts: Counts) -> float:
        """Return the least cost at these counts."""
        if counts not in self.found:
            self._try([counts])
        return self.found[counts][0].cost if self.found[counts] else math.inf

    def _reaches(self) -> Iterator[int]:
        """Return how far to follow an open range, stage by stage. A sum over the count makes that dear."""
        study = self.problem.base
        if self._shaping:
            yield from (16, 64)
        elif self.rest:
            yield from (48, 1024)
        elif not (study.spec.integers() or study.asked(self.problem.objective).translator.counts):
            yield _FURTHEST
        else:
            yield from (64, 1024, 2**14)
            ends = {axis.name: float(_range(axis, _FURTHEST)[1]) for axis in self.axes}
            formula = self.problem.function(self.problem.objective, ends).result.computable
            dear = self.problem.constraints or formula.has(sympy.Sum, sympy.Product)
            if not dear and math.isfinite(self.problem.cost(ends)):
                yield _FURTHEST

    def _try(self, choices: list[Counts]) -> None:
        new = [counts for counts in dict.fromkeys(choices) if counts not in self.found]
        points = [
            dict(zip((axis.name for axis in self.axes), map(float, counts), strict=True)) for counts in new
        ]
        if new and not (self.rest or self._shaping):
            together = {name: np.array([point[name] for point in points]) for name in points[0]}
            costs, allowed = self.problem.cost(together), self.problem.feasible(together)
            for counts, point, cost, fit in zip(new, points, costs.tolist(), allowed, strict=True):
                self.found[counts] = [Candidate(point, cost)] if fit and cost < math.inf else []
            self._noise = self.problem.noise(together)
            return
        for counts, point in zip(new, points, strict=True):
            try:
                self.found[counts] = continuous(self.problem, self.rest, point)
                self._noise = self.problem.noise(point)
            except InputError as error:  # The model may refuse some counts, such as none.
                self.found[counts], self._refusal = [], self._refusal or error

    def _best(self, choices: list[Counts]) -> Counts:
        """Return the cheapest choice, and of those that only noise tells apart the smallest."""
        for counts in sorted(choices, key=self.cost):
            if not self._drops(counts):
                break
        return next(counts for counts in self._tied(choices) if not self._drops(counts))

    def _drops(self, counts: Counts) -> bool:
        """Strike out a choice that only rounding lets meet the constraints, and return whether it is one."""
        if counts in self._calls or not self.found[counts]:
            return False
        calls = self._calls[counts] = self.problem.close_calls(self.found[counts][0].point)
        broken = any(x is not None and self.problem.constraints[k].fails_at(x) for k, x in calls.items())
        if broken:
            self.found[counts] = []
        return broken

    def _tied(self, choices: list[Counts]) -> list[Counts]:
        """Return the choices that only noise tells from the cheapest, the smallest first."""
        least = min(map(self.cost, choices))
        slack = self._noise * abs(least) if math.isfinite(least) else 0
        tied = (c for c in choices if self.cost(c) <= least + slack)
        return sorted(tied, key=lambda c: [abs(k) for k in c])

    def _untied(self, best: Counts) -> Counts:
        """Return the best of the choices that look as good as this one, by more digits or by their trend."""
        tied = self._tied(list(self.found))
        if len(tied) < 2 or math.isinf(self.cost(best)):
            return best
        few = list(dict.fromkeys([*tied[:: math.ceil(len(tied) / _MOST_TIED)], tied[-1]]))
        points = [self.found[counts][0].point for counts in few]
        rests = {tuple(point[axis.name] for axis in self.rest) for point in points}
        comparable = len(rests) == 1 and not any(self.found[counts][0].limit for counts in few)
        if comparable and (winner := ties.best_of(self.problem, points)) is not None:
            best = few[winner]
            if few == tied or winner in (0, len(few) - 1):
                return best
        else:
            best = self._faded(best, tied)
        self.notes.append(f"{len(tied):,} of the choices tried are equally good to within rounding.")
        return best

    def _faded(self, best: Counts, tied: list[Counts]) -> Counts:
        """Return the end of each range towards which the gains fade into the noise."""
        for k, axis in enumerate(self.axes):
            for step, end in ((1, axis.high), (-1, axis.low)):
                line = [c for c in tied if c[:k] == best[:k] and c[k + 1 :] == best[k + 1 :]]
                first, last = (min(line), max(line))[::step]
                before = (*best[:k], first[k] - step, *best[k + 1 :])
                if last[k] == end and before in self.found:
                    gain = self.cost(before) - self.cost(first)
                    best = last if gain <= _FADED * abs(self.cost(first)) else best
        return best

    def _climb(self, ranges: list[tuple[int, int]]) -> Counts:
        ladders = [_ladder(low, high) for low, high in ranges]
        if len(ladders) > 1:
            budget = _ALL_MIXED if self.rest or self._shaping else _ALL_ALONE
            rungs = max(2, int(budget ** (1 / len(ladders))))
            self._try(
                list(product(*(ladder[:: math.ceil(len(ladder) / rungs)] for ladder in ladders)))[:budget]
            )
        best = self._best(list(self.found) or [tuple(ladder[0] for ladder in ladders)])
        for _ in range(200):
            before = best
            for k, ladder in enumerate(ladders):
                best = self._along(best, k, sorted({*ladder, best[k]}))
            if len(best) > 1:
                best = self._around(best, ranges)
            if best == before:
                break
        return best

    def _around(self, best: Counts, ranges: list[tuple[int, int]]) -> Counts:
        """Return the best choice on ever finer grids round one, as a constraint may bar each single step."""
        dear = self.rest or self._shaping
        radius = int(((_AROUND_MIXED if dear else _ALL_ALONE) ** (1 / len(best)) - 1) / 2 + 1e-9)
        radius, shift = (min(radius, 2), 60) if dear else (radius, radius.bit_length())
        while True:
            strides = [max(abs(count) >> shift, 1) for count in best]
            sides = (
                {min(max(count + k * stride, low), high) for k in range(-radius, radius + 1)}
                for count, stride, (low, high) in zip(best, strides, ranges, strict=True)
            )
            choices = list(product(*map(sorted, sides)))
            self._try(choices)
            best, shift = self._best(choices), shift + 3
            if max(strides) == 1:
                return best

    def _along(self, start: Counts, k: int, rungs: list[int]) -> Counts:
        """Return the best choice along one decision, halving the gaps beside it until none is left."""
        while True:
            choices = [(*start[:k], rung, *start[k + 1 :]) for rung in rungs]
            self._try(choices)
            best = self._best(choices)
            here = choices.index(best)
            halves = {(best[k] + rung) // 2 for rung in rungs[max(here - 1, 0) : here + 2]}.difference(rungs)
            if not halves:
                return best
            rungs = sorted({*rungs, *halves})

    def _is_dip(self, counts: Counts) -> bool:
        """Return whether a choice beats each neighbour in the range, all of which were tried."""
        if not self.found[counts]:
            return False
        cost = self.cost(counts)
        for k, axis in enumerate(self.axes):
            for count in (counts[k] - 1, counts[k] + 1):
                other = (*counts[:k], count, *counts[k + 1 :])
                if axis.low <= count <= axis.high and (
                    other not in self.found or self.cost(other) <= cost + self._noise * abs(cost)
                ):
                    return False
        return True

    def _endless(self, best: Counts, ranges: list[tuple[int, int]]) -> Candidate | None:
        """Return the limit, if the cost falls for as far as an open range was followed."""
        cost = self.cost(best)
        for k, axis in enumerate(self.axes):
            for end, furthest, nearest in zip((axis.low, axis.high), ranges[k], ranges[k][::-1], strict=True):
                far, near = ((*best[:k], count, *best[k + 1 :]) for count in (furthest, nearest))
                slack = 2 * self._noise * abs(cost)
                if math.isinf(end) and self.cost(far) <= cost + slack < self.cost(near):
                    self.notes.append(f"{axis.name} was followed up to {furthest:,}.")
                    value = self._limit(far, k)
                    drifted = {other.name: self._drift(far, k, other) for other in self.rest}
                    point = self.found[far][0].point | drifted | {axis.name: end}
                    short = value is None or self.found[far][0].short
                    return Candidate(point, self.cost(far) if value is None else value, True, short)
        return None

    def _doublings(self, far: Counts, k: int) -> list[int]:
        """Return values of one count, each twice the last, up to the furthest tried."""
        axis, points = self.axes[k], min(tail.POINTS, abs(far[k]).bit_length())
        unit = int(far[k] / 2 ** (points - 1))
        return [unit * 2**j for j in range(points) if axis.low <= unit * 2**j <= axis.high]

    def _drift(self, far: Counts, k: int, axis: Axis) -> float:
        """Return what a continuous decision tends to as one count goes on from the furthest tried."""
        last, counts = self.found[far][0].point[axis.name], self._doublings(far, k)
        choices = [(*far[:k], count, *far[k + 1 :]) for count in counts]
        self._try(choices)
        path = [self.found[c][0].point[axis.name] if self.found[c] else math.nan for c in choices]
        if len(path) < 2 or math.isinf(last) or math.isclose(path[-2], last, rel_tol=_STILL):
            return last
        sign, end = (-1, axis.high) if path[-1] > path[-2] else (1, axis.low)
        falling = [sign * x for x in path]
        if math.isinf(end) and tail.diverges(falling):
            return end
        found = tail.limit(falling, self._noise, counts)
        if found is not None and axis.low <= sign * found <= axis.high:
            return sign * found + 0.0
        self.notes.append(
            f"Warning: the limit of {axis.name} could not be established; "
            "the value given is the one at the furthest point tried."
        )
        return last

    def _limit(self, far: Counts, k: int) -> float | None:
        """Return what the cost tends to as one count goes on from the furthest tried, if that can be told."""
        axis, counts = self.axes[k], self._doublings(far, k)
        costs = [self.cost((*far[:k], count, *far[k + 1 :])) for count in counts]
        if 2 * abs(far[k]) > _FURTHEST and tail.diverges(costs):
            return -math.inf
        found = tail.limit(costs, self._noise, counts)
        nearer = (*far[:k], far[k] - far[k] // 4, *far[k + 1 :])
        if found is None and nearer != far and axis.low <= nearer[k] <= axis.high:
            settled = math.isclose(self.cost(nearer), self.cost(far), rel_tol=self._noise)
            return self.cost(far) if settled else None
        return found


def _range(axis: Axis, reach: int) -> tuple[int, int]:
    low = axis.low if math.isfinite(axis.low) else min(axis.high, 0) - reach
    return int(low), int(axis.high if math.isfinite(axis.high) else max(low, 0) + reach)


def _well_inside(axis: Axis, count: int, ends: tuple[int, int]) -> bool:
    """Return whether a count is in the nearer half of a range that is open."""
    margin = (ends[1] - ends[0]) / (4 if axis.low == -axis.high else 2)
    return (math.isfinite(axis.low) or count >= ends[0] + margin) and (
        math.isfinite(axis.high) or count <= ends[1] - margin
    )


def _ladder(low: int, high: int) -> list[int]:
    """Return whole numbers that are next to each other near the start of a range, then ever wider apart."""
    origin = min(max(0, low), high)
    steps = {*range(12), *(round(12 * 1.4**k) for k in range(100))}
    return sorted(
        {low, high} | {x for step in steps for x in (origin - step, origin + step) if low <= x <= high}
    )
