"""The level of a process, given one of its passages, as a function of a standard exponential `row`."""

from __future__ import annotations

import numpy as np
import sympy

from sojourn.core.laws import Exponential, Law
from sojourn.core.laws.discrete import PoissonCurves
from sojourn.core.laws.stochastic import Level, Passage, Random, ShockProcess
from sojourn.models.kind import Floats
from sojourn.models.policies.cycle.spec import CycleSpec


def count_beside(law: Law, number: Floats, arrival: Floats, times: Floats, row: Floats) -> Floats:
    """Return the quantiles of a Poisson count, given the time of the event with this `number`.

    The earlier events are independent of each other, and the later ones start anew.
    """
    from scipy.special import bdtrc

    then, now, found = law.curves.level(arrival), law.curves.level(times), number.copy()
    if (late := times > arrival).any():
        found[late] += PoissonCurves(np.maximum(now - then, 0)[late]).age(row[late])
    early = times < arrival
    share, others, tail = np.minimum(now / then, 1)[early], number[early] - 1, np.exp(-row[early])
    low, high = np.full(len(others), -1.0), others
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = bdtrc(middle, others.astype(int), share) <= tail
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    found[early] = high
    return found


def overshoot_rate(spec: CycleSpec, node: Level, formula: sympy.Expr) -> float | None:
    """Return the rate of exponential damage, if a level is at a passage and no other value is asked for.

    What a shock then adds beyond the level has the same law, whenever the shock comes.
    """
    process, (passage,) = spec.processes[node.name], node.given
    if not (isinstance(process, ShockProcess) and isinstance(process.damage, Exponential)):
        return None
    own = {x for x in formula.atoms(Random) if x.name == node.name}
    alone = isinstance(passage, Passage) and own == {node, passage}
    return float(process.damage.rate) if alone and not process.may_stop() else None


def inspection_step(node: Level, formula: sympy.Expr) -> float | None:
    """Return T if a level is at ``T*ceil(passage/T)``, and the formula knows no more of that passage."""
    step, count = node.given[0].as_independent(sympy.ceiling, as_Add=False)
    if not (step.is_number and step.is_positive and isinstance(count, sympy.ceiling)):
        return None
    passage = count.args[0] * step
    if not isinstance(passage, Passage) or passage.name != node.name:
        return None
    return None if formula.xreplace({count: sympy.Dummy(real=True)}).has(passage) else float(step)


def inspected_gamma(before: Floats, after: Floats, level: Floats, row: Floats) -> tuple[Floats, Floats]:
    """Return the height of a gamma process of rate 1 that passed a level between two shapes, and its weight.

    The height is drawn given only that it is past the level. Its share at the earlier shape has a beta law.
    """
    from scipy.special import betainc, gammainc, gammaincc, gammainccinv, gammaincinv

    past = gammaincc(after, level)
    below, above = gammainc(after, level) - past * np.expm1(-row), np.maximum(past * np.exp(-row), 1e-305)
    low, height = below < 0.5, np.zeros(len(row))
    height[low], height[~low] = gammaincinv(after[low], below[low]), gammainccinv(after[~low], above[~low])
    height = np.maximum(height, level)
    short = np.where(before > 0, gammainc(before, level), 1)
    between = np.where(
        past < 0.5, past - np.where(before > 0, gammaincc(before, level), 0), short - gammainc(after, level)
    )
    late = np.where(before > 0, betainc(before, after - before, level / height), 1)
    return height, np.where(between > 0, past * late / between, 1)
