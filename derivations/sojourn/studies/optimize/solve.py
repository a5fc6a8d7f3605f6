"""From a goal to its optimum, in one case or in many."""

from __future__ import annotations

import math
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import mpmath
import numpy as np
import sympy

from sojourn.core.deadline import OutOfTime
from sojourn.core.errors import InputError, LimitError, SojournError
from sojourn.core.spec import Goal
from sojourn.studies.cases import Cases, Sweep
from sojourn.studies.optimize import optimum as said
from sojourn.studies.optimize.budget import optional
from sojourn.studies.optimize.cautions import cautions
from sojourn.studies.optimize.checked import checked
from sojourn.studies.optimize.indexed import best_size, is_indexed
from sojourn.studies.optimize.lattice import Lattice
from sojourn.studies.optimize.limits import limits_at
from sojourn.studies.optimize.line import Candidate, scan
from sojourn.studies.optimize.optimum import LocalOptimum, Optimum
from sojourn.studies.optimize.problem import Problem
from sojourn.studies.optimize.reasons import explained
from sojourn.studies.optimize.space import continuous
from sojourn.studies.study import Study
from sojourn.studies.workers import ALONE, Workers

_MOST_LOCAL = 10
_NINES = 1e4
"""Within so many times the noise of 1, a probability has too few digits left to rank decisions."""


def optimize(
    study: Study, goal: Goal | None = None, case: Mapping[str, sympy.Expr] | None = None, reasons: bool = True
) -> Optimum:
    """Return the optimum of the model's goal, with whatever `goal` gives in place of its parts."""
    goal = _open(study, goal, case or {})
    if is_indexed(goal):
        problem, found = best_size(study, goal, case or {}, _solve)
        return checked(problem, found) if reasons else found
    problem = Problem(study, goal, case or {})
    found = _solve(problem)
    return checked(problem, explained(problem, found)) if reasons else found


def optimize_each(study: Study, goal: Goal | None, cases: Cases, workers: Workers = ALONE) -> Sweep:
    """Return a table of the optimum in each case. Raises the first error if no case has an answer."""
    goal = _open(study, goal, cases.columns)
    rows = [k for k in range(cases.size) if k not in cases.problems]
    shared = cases.varying()
    solved = workers.map(_case, [(study, goal, cases.row(k), shared) for k in rows])
    optima = {k: found for k, found in zip(rows, solved, strict=True) if isinstance(found, Optimum)}
    errors = {k: found for k, found in zip(rows, solved, strict=True) if isinstance(found, SojournError)}
    if errors and not optima:
        raise errors[min(errors)]
    for k in [k for k, found in optima.items() if found.status not in (said.ENDLESS, said.INFEASIBLE)][:1]:
        if is_indexed(goal):
            optima[k] = optimize(study, goal, cases.row(k))
        else:
            optima[k] = checked(Problem(study, goal, cases.row(k), shared), optima[k])
    decided = [decision.name for decision in goal.over]
    if is_indexed(goal):
        decided = max((list(found.at) for found in optima.values()), key=len, default=[])
    names = [*decided, goal.quantity, *goal.also]
    numbers = {k: found.also | {goal.quantity: found.value} | found.at for k, found in optima.items()}
    results: dict[str, object] = {
        name: np.array([numbers.get(k, {}).get(name, np.nan) for k in range(cases.size)]) for name in names
    }
    results["status"] = [optima[k].status if k in optima else "failed" for k in range(cases.size)]
    messages = {k: error.cause for k, error in errors.items()} | cases.problems
    notes = dict.fromkeys(note for found in optima.values() for note in found.notes)
    if several := sum(bool(found.local_optima) for found in optima.values()):
        notes[f"{several} of the cases have other local optima too; optimise one alone to see them."] = None
    return Sweep(cases.headings(), results, dict(sorted(messages.items())), tuple(notes))


def completed(study: Study, given: Goal | None, names: Collection[str]) -> Goal:
    """Return the problem to solve. A decision that is given a value is no longer one, if others remain."""
    own = study.goal() or Goal("")
    goal = own
    if given is not None:
        aim = given if given.quantity else own
        also = own.also if aim.quantity == own.quantity else ()
        limits = own.subject_to if given.subject_to is None else given.subject_to
        goal = Goal(aim.quantity, aim.maximize, given.over or own.over, limits, also, own.place)
    if not goal.quantity or not goal.over:
        cure = (
            "Add an [optimize] table, or give --minimize QUANTITY (or --maximize) and --over NAME=LOW:HIGH."
        )
        missing = "what to vary" if goal.quantity else "what to optimise"
        raise InputError(f"the model does not say {missing}.", cure, study.place)
    free = tuple(decision for decision in goal.over if decision.name not in names)
    return replace(goal, over=free or goal.over)


def _open(study: Study, given: Goal | None, names: Collection[str]) -> Goal:
    goal = completed(study, given, names)
    study.admit(names, [goal.quantity, *(f"if({text}, 1, 0)" for text in goal.subject_to or ())], goal.over)
    if goal.over[0].name in names:
        cause = f"{goal.over[0].name} is the decision, so the cases cannot set it."
        raise InputError(cause, "Use `eval` for the values there, or --over for its range.", study.place)
    return goal


def _case(
    study: Study, goal: Goal, case: Mapping[str, sympy.Expr], shared: Sequence[str]
) -> Optimum | SojournError:
    try:
        if is_indexed(goal):
            return best_size(study, goal, case, _solve)[1]
        return _solve(Problem(study, goal, case, shared))
    except OutOfTime:
        raise
    except SojournError as error:
        return error


def _solve(problem: Problem) -> Optimum:
    """Return the optimum. A probability so near 1 that noise hides its gains is ranked by its complement."""
    found = _search(problem)
    if not abs(1 - found.value) < 1e-3 or (opposite := problem.complement()) is None:
        return found
    point = _finite(problem, Candidate(found.at, found.value))
    if abs(1 - found.value) > _NINES * problem.noise(point):
        return found
    found = _search(opposite)
    return replace(
        found,
        quantity=problem.goal.quantity,
        maximize=problem.goal.maximize,
        value=1 - found.value,
        local_optima=tuple(replace(other, value=1 - other.value) for other in found.local_optima),
    )


def _search(problem: Problem) -> Optimum:
    goal, notes = problem.goal, []
    if any(axis.integer for axis in problem.axes):
        lattice = Lattice(problem)
        candidates, notes = lattice.candidates(), lattice.notes
    else:
        candidates = continuous(problem, problem.axes, {})
    candidates = _valued(problem, candidates)
    if not candidates:
        return Optimum(
            goal.quantity, goal.maximize, said.INFEASIBLE, {}, math.nan, notes=(_why_none(problem), *notes)
        )
    best, *others = candidates
    if best.limit and _finite(problem, best) == best.point:
        _refuse_gap(problem, best.point)
    limits = limits_at(problem, best)
    if best.short:
        notes.append(
            f"Warning: the limit of {goal.quantity} could not be established; "
            "the value given is the one at the furthest point tried."
        )
    local = [
        LocalOptimum(_decisions(problem, other), problem.sign * other.cost, limits_at(problem, other).status)
        for other in others[:_MOST_LOCAL]
    ]
    if len(problem.axes) - sum(axis.integer for axis in problem.axes) > 1:
        notes.append(
            "Several continuous decisions are searched from a few starts, so a narrow optimum may be missed."
        )
    notes += problem.function(problem.objective, _finite(problem, best)).result.cautions
    notes += cautions(problem, best, limits.active)
    value = problem.sign * best.cost + 0.0
    also = (
        problem.also(best.point) if _finite(problem, best) == best.point or not problem.base.shaping else {}
    )
    return Optimum(
        goal.quantity,
        goal.maximize,
        limits.status,
        _decisions(problem, best),
        value,
        limits.active,
        tuple(local),
        also,
        notes=tuple(notes),
    )


def _refuse_gap(problem: Problem, point: Mapping[str, float]) -> None:
    """Refuse a limit at a point that the formula leaves out, though the model has a value there."""
    known = problem.base.values | problem.exactly(point)
    for need in problem.function(problem.objective, point).result.binding.spec.requirements():
        values = {x: known[x.name] for x in need.condition.free_symbols if x.name in known}
        if need.condition.has(sympy.Ne) and need.condition.xreplace(values) == sympy.false:
            at = ", ".join(f"{name} = {x:.12g}" for name, x in point.items())
            cause = f"{problem.goal.quantity} is best towards {at}, and may jump there, as {need.message}."
            raise LimitError(cause, "Use `eval` at that point, and leave it out of the range.", problem.place)


def _finite(problem: Problem, candidate: Candidate) -> dict[str, float]:
    return {
        a.name: candidate.point[a.name] if math.isfinite(candidate.point[a.name]) else max(a.low, 1)
        for a in problem.axes
    }


def _decisions(problem: Problem, candidate: Candidate) -> dict[str, float]:
    values = ((axis, candidate.point[axis.name]) for axis in problem.axes)
    return {axis.name: int(x) if axis.integer and math.isfinite(x) else x for axis, x in values}


def _valued(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    """Return the candidates that have a value. An infinite one is a pole, or else an overflow."""
    found = [replace(c, limit=c.limit or math.isinf(c.cost)) for c in candidates if c.cost < math.inf]
    if found and math.isinf(found[0].cost) and all(map(math.isfinite, found[0].point.values())):
        value = mpmath.mpf(0)
        with optional():
            value = problem.precise_cost(found[0].point, 5)
        if sys.float_info.max < abs(value) < mpmath.inf:
            cause = f"{problem.goal.quantity} passes 1e308 in the range, and so cannot be compared."
            raise LimitError(cause, "Optimise its logarithm, or narrow the range.", problem.place)
    return found


def _why_none(problem: Problem) -> str:
    """Return which constraint cannot be met. If none is at fault, the objective has no value anywhere."""
    if not problem.constraints:
        cure = "Check that the range suits the model, and try `eval` at one point in it."
        raise InputError(
            f"{problem.goal.quantity} has no finite value anywhere in the range.", cure, problem.place
        )
    axis = problem.axes[0]
    if len(problem.axes) == 1 and not axis.integer:
        x = scan(axis)
        for constraint in problem.constraints:
            excess = np.nan_to_num(
                problem.values(constraint.excess, {axis.name: x}), nan=np.inf, posinf=np.inf
            )
            if 0 < excess.min() < np.inf:
                return (
                    f"{constraint.text} fails throughout the range, by about {excess.min():.3g} at the least."
                )
    if sum(not axis.integer for axis in problem.axes) > 1:
        return "No search from a few starts found decisions that meet all the constraints."
    return "No decision in the range meets all the constraints."
