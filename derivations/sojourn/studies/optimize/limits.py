"""The bounds and constraints that an optimum meets."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from sojourn.studies.optimize import optimum as said
from sojourn.studies.optimize import ties
from sojourn.studies.optimize.line import Candidate
from sojourn.studies.optimize.problem import Axis, Constraint, Problem

_BESIDE = 1e-8
"""The relative step in a continuous decision that must cross a constraint on which it lies."""


@dataclass(frozen=True)
class Limits:
    """`active` hold with equality. `blocking` are such constraints, and those that bar a better step."""

    status: str
    active: tuple[str, ...] = ()
    blocking: tuple[str, ...] = ()


def limits_at(problem: Problem, candidate: Candidate) -> Limits:
    """Return what holds a candidate where it is."""
    if candidate.limit:
        return Limits(said.ENDLESS)
    point, bounds = candidate.point, []
    equal = [
        c.equal or bool(e > -1e-15) for c, e in zip(problem.constraints, problem.excesses(point), strict=True)
    ]
    for k, call in problem.close_calls(point).items():
        equal[k] = not call
    blocking = list(equal)
    for axis in problem.axes:
        x = point[axis.name]
        for side, end, sign in ((-1, axis.low, ">="), (1, axis.high, "<=")):
            beside = _moved(point, axis, side)
            if x == end:
                bounds.append(f"{axis.name} {sign} {end:.12g}")
            elif not axis.integer and not (problem.cost(beside) < math.inf and problem.defined(beside)):
                bounds.append(f"{axis.name} {sign} {x:.12g}, past which the model has no value")
            elif problem.constraints and (not axis.integer or _beats(problem, beside, candidate)):
                calls = problem.close_calls(beside)
                for k, excess in enumerate(problem.excesses(beside)):
                    call = calls.get(k)
                    if excess > 0 if call is None else problem.constraints[k].fails_at(call):
                        blocking[k] = True
                        equal[k] |= not axis.integer and _reaches_zero(
                            problem, problem.constraints[k], point, _moved(point, axis, -side)
                        )
    active, held = (
        tuple(dict.fromkeys(c.text for c, holds in zip(problem.constraints, marks, strict=True) if holds))
        for marks in (equal, blocking)
    )
    return Limits(
        said.CONSTRAINT if held else said.BOUND if bounds else said.INTERIOR, (*active, *bounds), held
    )


def off_the_edge(problem: Problem, point: Mapping[str, float]) -> dict[str, float]:
    """Return the point, moved a little away from any place beside it where the cost has no value."""
    found = dict(point)
    for axis in problem.axes:
        for side in () if axis.integer else (-1, 1):
            if not problem.cost(_moved(found, axis, side)) < math.inf:
                found = _moved(found, axis, -side)
                break
    return found


def _moved(point: Mapping[str, float], axis: Axis, side: int) -> dict[str, float]:
    x = point[axis.name]
    return {**point, axis.name: x + side * (1 if axis.integer else _BESIDE * (abs(x) or axis.scale))}


def _reaches_zero(
    problem: Problem, constraint: Constraint, point: Mapping[str, float], before: Mapping[str, float]
) -> bool:
    """Return whether an excess runs up to zero from the point before, and does not jump past it."""
    here, there = (float(problem.values(constraint.excess, at)) for at in (point, before))
    return abs(here) <= 2 * abs(here - there)


def _beats(problem: Problem, point: Mapping[str, float], candidate: Candidate) -> bool:
    cost = float(problem.cost(point))
    tied = math.isclose(cost, candidate.cost, rel_tol=problem.noise(point))
    if tied and (winner := ties.best_of(problem, [candidate.point, point])) is not None:
        return winner == 1
    return cost < candidate.cost
