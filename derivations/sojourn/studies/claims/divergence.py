"""Tells a series or an integral that diverges from one whose value was merely not found."""

from __future__ import annotations

from itertools import pairwise

import sympy

from sojourn.core.deadline import checkpoint
from sojourn.core.syntax import Syntax
from sojourn.studies.claims.subject import Point, Subject
from sojourn_codegen import precise
from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.formula import Formula

_LATE = (10**12, 10**15, 10**18)
"""Indices so late that the terms of any series that converges have long been falling."""


def diverges(subject: Subject, tree: Syntax, point: Point) -> bool:
    """Return whether a claim has a series, or an integral to infinity, whose terms grow without end."""
    formula = subject.computable(tree)
    if formula is None:
        return False
    parts = (formula.expr, *dict(formula.where).values())
    for total in {x for part in parts for x in part.atoms(sympy.Sum, sympy.Integral)}:
        index, *_, end = total.limits[0]
        term = Formula(total.function, formula.where).pruned()
        others = term.free_symbols - {index}
        if end != sympy.oo or len(total.limits) > 1 or not all(x.name in point for x in others):
            continue
        values = {x: point[x.name] for x in others}
        try:
            late = [abs(precise.evaluate(term, values | {index: k}, 5, checkpoint=checkpoint)) for k in _LATE]
        except UndefinedValue:
            continue
        if all(0 < 2 * early < later for early, later in pairwise(late)):
            return True
    return False
