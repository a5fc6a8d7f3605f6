"""Comparing an optimum's value and constraints with the independent solution."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sojourn.studies.confirm import Disagreement, confirm
from sojourn.studies.optimize import optimum as said
from sojourn.studies.optimize.budget import optional
from sojourn.studies.optimize.limits import off_the_edge
from sojourn.studies.optimize.optimum import Optimum
from sojourn.studies.optimize.problem import Constraint, Problem
from sojourn.studies.study import Query
from sojourn.studies.verify import Checks, not_checked


def checked(problem: Problem, found: Optimum) -> Optimum:
    """Return an optimum with the check of its values. Raises `Disagreement` if one of them fails."""
    if found.status == said.INFEASIBLE:
        return found
    if found.status == said.ENDLESS:
        return replace(found, notes=(*found.notes, *not_checked("the value is a limit.").notes))
    found = _with_checked_value(problem, found)
    notes = [note for limit in problem.constraints for note in _constraint_notes(problem, limit, found.at)]
    return replace(found, notes=tuple(dict.fromkeys([*found.notes, *notes])))


def _constraint_notes(problem: Problem, limit: Constraint, at: Mapping[str, float]) -> Sequence[str]:
    """Check a constraint's excess to six digits of its sides, and return why if that could not be done."""
    query = replace(limit.size, tree=limit.excess.tree + 2 * limit.size.tree)

    def value(point: Mapping[str, float]) -> float:
        return float(problem.values(limit.excess, point)) + 2 * float(problem.values(limit.size, point))

    if not 0 < (here := value(at)) < math.inf:
        return ()
    try:
        return [f"{limit.text}: {note}" for note in _compared(problem, query, at, here).notes]
    except Disagreement:
        # Sides that both vanish on the edge are all rounding there, so they are compared just beside it.
        for name in (axis.name for axis in problem.axes if not axis.integer):
            for moved in ({**at, name: at[name] * (1 + step)} for step in (-1e-3, 1e-3)):
                if here < 1e-4 * (beside := value(moved)) < math.inf:
                    _compared(problem, query, moved, beside)
                    return ()
        raise


def _compared(problem: Problem, query: Query, at: Mapping[str, float], value: float) -> Checks:
    """Return the check of one value. Raises `Disagreement`, which names rounding if that is the cause."""
    result, point = problem.function(query, at).result, problem.exactly(at)
    try:
        return confirm(result, point, value)
    except Disagreement as error:
        true = math.nan
        with optional():
            true = float(problem.precise_value(query, at, 12))
        if not math.isfinite(true):
            raise
        confirm(result, point, true)
        where = ", ".join(f"{name} = {x:.12g}" for name, x in at.items())
        raise Disagreement(
            f"{query.text} failed its check at {where}: its terms cancel, leaving too few digits.",
            "Write it without the difference of near numbers: as a series, or as a model's own quantity.",
            problem.place,
        ) from error


def _with_checked_value(problem: Problem, found: Optimum) -> Optimum:
    try:
        return _confirmed(problem, found)
    except Disagreement:
        # The last float with a value may lie past the true edge, so the check moves inside.
        if (inside := off_the_edge(problem, found.at)) != found.at:
            value = problem.sign * float(problem.cost(inside))
            _confirmed(problem, replace(found, at=inside, value=value, also={}))
            why = "the optimum is within rounding of where the model has no value."
            return replace(found, notes=(*found.notes, *not_checked(why).notes))
        # The distance to a target that is met is all rounding, and has a value only in high precision.
        moved = {a.name: found.at[a.name] * (1 if a.integer else 1 + 1e-3) for a in problem.axes}
        if not abs(found.value) < 1e-6 * abs(float(problem.cost(moved))):
            raise
    return _confirmed(
        problem, replace(found, value=float(problem.precise_value(problem.objective, found.at, 12)))
    )


def _confirmed(problem: Problem, found: Optimum) -> Optimum:
    # Each check of a chain or a system solves it anew, so there the objective alone has one.
    also = found.also if problem.base.kind.as_chain is None else {}
    queries = {problem.objective: found.value} | {problem.base.query(x): v for x, v in also.items()}
    main, *others = (_compared(problem, query, found.at, value) for query, value in queries.items())
    notes = dict.fromkeys(note for checks in (main, *others) for note in checks.notes)
    return replace(found, checks=main.checks, notes=(*found.notes, *notes))
