"""What lies just beside an optimum, and makes it less than it seems."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from sojourn.core.errors import LimitError
from sojourn.studies.optimize.budget import optional
from sojourn.studies.optimize.line import Candidate
from sojourn.studies.optimize.problem import Axis, Constraint, Problem

_BESIDE = 1e-6
"""A jump exceeds this share of the value, and the change over this share of the decision."""


def cautions(problem: Problem, best: Candidate, active: Collection[str]) -> list[str]:
    """Return the warnings on an optimum, and refuse one that no point near it bears out."""
    return [*_jumps(problem, best), *_unsettled(problem, best), *_strict_edges(problem, best, active)]


def _strict_edges(problem: Problem, best: Candidate, active: Collection[str]) -> Iterator[str]:
    """Warn of an optimum on the edge of a strict constraint, and refuse one that is far from meeting it.

    The search lets the two sides be equal, which is right only if points beside those do meet the constraint.
    """
    strict = [limit for limit in problem.constraints if limit.strict and limit.text in active]
    smooth = [axis for axis in problem.axes if not axis.integer]
    if strict and smooth and all(map(math.isfinite, best.point.values())):
        steps = np.random.default_rng(0).uniform(-1e-4, 1e-4, (len(smooth), 256))
        around = {
            axis.name: best.point[axis.name] + step * (abs(best.point[axis.name]) or axis.scale)
            for axis, step in zip(smooth, steps, strict=True)
        }
        for limit in strict:
            met = bool(np.any(problem.values(limit.excess, best.point | around) < 0))
            with optional():  # Sides that differ may be equal as doubles.
                met = met or problem.precise_value(limit.excess, best.point, 3) < 0
            if not met:
                cause = f"the two sides of {limit.text} are equal all around the best point that was found."
                cure = "Use <= or >= and the nearest value allowed, such as floor(x) >= 4 for floor(x) > 3."
                raise LimitError(cause, cure, problem.place)
        if len(smooth) == 1 and len(problem.constraints) > 1:
            _refuse_contradiction(problem, best, smooth[0], strict)
    for text in dict.fromkeys(limit.text for limit in strict):
        yield f"Warning: {text} is strict, and the optimum lies on its edge, where the two sides are equal."


def _refuse_contradiction(
    problem: Problem, best: Candidate, axis: Axis, strict: Sequence[Constraint]
) -> None:
    """Refuse a point at which constraints merely touch, as x > 2 and x <= 2 do."""
    x = best.point[axis.name]
    offsets = np.outer([-1, 1], 10.0 ** np.arange(-12, -3)).ravel() * (abs(x) or axis.scale)
    beside = best.point | {axis.name: x + offsets}
    if not np.any(problem.feasible(beside)) and any(
        problem.values(limit.excess, best.point) >= 0 for limit in strict
    ):
        cause = (
            f"the best point, {axis.name} = {x:.12g}, breaks {strict[0].text}, and none near it is allowed."
        )
        raise LimitError(cause, "Check whether the constraints contradict each other.", problem.place)


def _unsettled(problem: Problem, best: Candidate) -> Iterator[str]:
    """Warn if a short step in one decision is allowed and does better, whatever led the search astray."""
    if best.limit or any(c.equal for c in problem.constraints) or not math.isfinite(best.cost):
        return
    enough = best.cost - max(1e3 * problem.noise(best.point), 1e-8) * abs(best.cost)
    for axis in (axis for axis in problem.axes if not axis.integer):
        for x in (best.point[axis.name] * (1 + step) for step in (-1e-4, 1e-4)):
            moved = best.point | {axis.name: x}
            if axis.low < x < axis.high and problem.feasible(moved) and problem.cost(moved) < enough:
                yield f"Warning: the search did not settle, as {axis.name} = {x:.12g} does better."


def _jumps(problem: Problem, best: Candidate) -> Iterator[str]:
    """Warn of a decision so close to a jump that, as it is printed, it lies on the worse side."""
    if best.limit or not all(map(math.isfinite, best.point.values())):
        return
    for axis in problem.axes:
        x = best.point[axis.name]
        if axis.integer or (printed := float(f"{x:.12g}")) == x:
            continue
        back = x + math.copysign(_BESIDE * x, x - printed)
        across, beside = (float(problem.cost(best.point | {axis.name: y})) for y in (printed, back))
        at = f"{axis.name} = {printed:.12g}"
        cure = f"The best value needs {axis.name} just {'below' if x < printed else 'above'} that."
        if across - best.cost > max(abs(beside - best.cost), _BESIDE * abs(best.cost)):
            there = problem.sign * across
            yield f"Warning: {problem.goal.quantity} jumps at {at}, where it is {there:.12g}. {cure}"
        for limit in problem.constraints:
            here, across, beside = (
                float(problem.values(limit.excess, best.point | {axis.name: y})) for y in (x, printed, back)
            )
            if across > 0 and across - here > abs(beside - here) + _BESIDE * abs(here):
                yield f"Warning: {limit.text} fails by a jump at {at}. {cure}"
