"""A claim that names a size is a claim for every size, and so is tried at others than the model's own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice

import sympy
from sympy.core.relational import Relational

from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import InputError, SojournError
from sojourn.core.symbols import parameter
from sojourn.studies.claims.subject import Scope
from sojourn.studies.claims.verdict import Verdict
from sojourn.studies.result import Result
from sojourn.studies.samples import range_of_sizes, sizes_to_try
from sojourn.studies.study import Study

Sizes = dict[str, sympy.Expr]
Retrial = Callable[[Study], Verdict | None]
"""Returns the verdict for a model of other sizes, or None if the claim says nothing of it."""

_MOST_EXACT, _MOST_ATTEMPTS = 10, 40
"""The most sizes at which an exact claim is tried, and the most models that are built."""
_SECONDS = 20.0
_FARTHEST = 200
"""How far a size may move to meet the condition of a claim, or to pass one of its breakpoints."""
_MOST_HELD = 40
"""The largest of the sizes that a claim does not name, past which it is still tried."""
_ONLY = "It is tried only for the model's {}."


def at_other_sizes(
    study: Study, verdict: Verdict, used: Collection[str], scope: Scope, retrial: Retrial
) -> Verdict:
    """Return the verdict for every size, given that for the model's own."""
    bounded = {x.name for condition in scope.conditions for x in condition.free_symbols}
    named = study.with_bases({*used, *(bounded & {*study.parameters})}) & study.shaping
    plain = [
        x for x, value in study.parameters.items() if x in named and value is not None and value.is_number
    ]
    sizes = [name for name in plain if _is_count(study, name)]
    own = {name: study.values[name] for name in sizes}
    if not verdict:
        mended = [f"The change is known to mend it only for {_said(own)}."] * bool(
            sizes and verdict.corrected
        )
        return replace(verdict, notes=(*verdict.notes, *mended))
    if not sizes:
        held = _held(study, own) if used else {}
        return replace(verdict, notes=(*verdict.notes, *[_ONLY.format(_said(held))] * bool(held)))
    holds: list[Sizes] = []
    fails: list[tuple[Sizes, Verdict]] = []
    try:
        with deadline(_SECONDS):
            for values, found in _verdicts(study, verdict, own, scope, retrial):
                holds += [values] * bool(found)
                fails += [(values, found)] * (not found)
    except OutOfTime:
        checkpoint()
    if not fails:
        note = f"It holds for {_listed([own, *holds])}"
        note += ", which are all the sizes tried." if holds else " only: no other size could be tried."
        largest = max([own, *holds], key=lambda values: sum(values.values()))
        unnamed = _unnamed(study, [own, largest], retrial)
        return replace(verdict, notes=(*verdict.notes, note, *unnamed))
    values, first = fails[0]
    assert first.comparison is not None
    at = {name: float(value) for name, value in values.items()} | first.comparison.at
    return replace(
        verdict,
        verdict="wrong",
        nature=None,
        regime="",
        reason=f"It holds for the model's {_said(own)}, but not for every size.",
        comparison=replace(first.comparison, at=at),
        notes=(f"It holds for {_listed([own, *holds])}, and fails for {_listed([x for x, _ in fails])}.",),
    )


def within_conditions(study: Study, conditions: Sequence[sympy.Basic]) -> tuple[Study, tuple[str, ...]]:
    """Return the model at sizes that meet a claim's conditions, with a note if they are not its own."""
    named = {x.name for condition in conditions for x in condition.free_symbols} & study.shaping
    own = {
        x: study.values[x] for x in study.parameters if x in named & {*study.values} and _is_count(study, x)
    }
    if not own or _meets(own, conditions):
        return study, ()
    near = _outward(own, own)
    for values in islice((x for x in near if min(x.values()) >= 0 and _meets(x, conditions)), _MOST_ATTEMPTS):
        with suppress(InputError):
            other = study.with_values(values)
            other.spec_at({})
            return other, (f"To meet its condition, the model is taken with {_said(values)}.",)
    return study, ()


def _meets(values: Sizes, conditions: Sequence[sympy.Basic]) -> bool:
    point = {parameter(name): value for name, value in values.items()}
    return not any(x.xreplace(point) == sympy.false for x in conditions)


def _is_count(study: Study, name: str) -> bool:
    if name in study.spec.integers() | study.translator.sizes:
        return bool(study.values[name].is_Integer)
    with suppress(SojournError):
        return bool(study.bind([name]).sizes)
    return False


def _held(study: Study, own: Sizes) -> Sizes:
    """Return the model's sizes that a claim does not name."""
    names = (x for x in study.parameters if x in study.shaping and x in study.values and x not in own)
    return {name: study.values[name] for name in names if _is_count(study, name)}


def _unnamed(study: Study, tried: Sequence[Sizes], retrial: Retrial) -> list[str]:
    """Return a note on the sizes that a claim does not name, unless it holds at their neighbours too."""
    held, bound, untried = _held(study, tried[0]), {}, {}
    for name, value in held.items():
        others = (x | {name: value + step} for x in tried[::-1] for step in (1, -1) if value + step >= 1)
        seen = False
        try:
            with deadline(_SECONDS / len(held)):
                for values in others:
                    found = _retried(study, values, retrial)
                    seen |= found is not None
                    if found is not None and not found:
                        bound[name] = values
                        break
        except OutOfTime:
            checkpoint()
        if not seen:
            untried[name] = value
    notes = [
        f"It holds for the model's {name} = {held[name]}, and not for every {name}: it fails for {_said(x)}."
        for name, x in bound.items()
    ]
    return notes + [_ONLY.format(_said(untried))] * bool(untried)


def _retried(study: Study, values: Sizes, retrial: Retrial) -> Verdict | None:
    try:
        return retrial(study.with_values(values))
    except OutOfTime:
        raise
    except SojournError:
        return None  # The model, or the quantity, makes no sense at these sizes.


def _verdicts(
    study: Study, verdict: Verdict, own: Sizes, scope: Scope, retrial: Retrial
) -> Iterator[tuple[Sizes, Verdict]]:
    """Yield the verdicts at the neighbours of the model's sizes, at the smallest, and at some others."""
    conditions: Sequence[sympy.Basic] = [study.symbol(name) >= 1 for name in own]
    with suppress(SojournError):
        conditions = range_of_sizes(Result(study, verdict.quantity, own))
    near = [own | {name: own[name] + step} for step in (1, -1) for name in own]
    # A missing (k - 1)! shows only from k = 3, so all the sizes also move at once, and the largest farthest.
    largest = max(own, key=lambda name: own[name])
    near.insert(len(own), {name: value + 2 + int(name == largest) for name, value in own.items()})
    others = [dict(zip(own, values, strict=True)) for values in sizes_to_try(list(own.values()))]
    # With r crews that the claim does not name, it may fail only where n, or n - k, passes r.
    held = [x for x in _held(study, own).values() if x <= _MOST_HELD]
    past = [own | {largest: own[largest] + max(held) + 1}] if held else []

    def suits(values: Sizes) -> bool:
        point = {study.symbol(name): value for name, value in values.items()}
        return (
            min(values.values()) >= 0
            and _meets(values, scope.conditions)
            and not any(x.xreplace(point) == sympy.false for x in conditions)
        )

    # Where a product is empty, as without spares, a claim may fail that holds at every larger size.
    least = [x for x in islice(filter(suits, others), 1) if x not in near and x != own]
    near[len(own) + 1 : len(own) + 1] = [*_at_breakpoints(study, own, scope.meaning), *past, *least]
    seen = [own]
    left = len(past) + (
        _MOST_EXACT if verdict.verdict == "exact" else min(len(own) + 2 + len(least), _MOST_EXACT)
    )
    for values in [*near, *others]:
        if values in seen or not suits(values):
            continue
        if not left or len(seen) > _MOST_ATTEMPTS:
            return
        seen.append(values)
        if (found := _retried(study, values, retrial)) is not None:
            left -= 1
            yield values, found


def _at_breakpoints(study: Study, own: Sizes, meaning: sympy.Expr) -> list[Sizes]:
    """Return the nearest sizes at which each comparison or rounding in a claim differs from that at `own`."""
    tests = meaning.atoms(Relational)
    for choice in meaning.atoms(sympy.Min, sympy.Max):
        tests |= {way(a, b) for a, b in combinations(choice.args, 2) for way in (sympy.Lt, sympy.Gt)}

    def outcome(test: sympy.Basic, values: Sizes) -> sympy.Basic | None:
        with suppress(TypeError):  # A side is not real at these sizes.
            return test.xreplace({parameter(name): x for name, x in {**study.values, **values}.items()})
        return None

    for step in meaning.atoms(sympy.floor, sympy.ceiling):
        if (level := outcome(step, own)) is not None and level.is_Integer:
            tests.add(step > level)
    found: list[Sizes] = []
    for test in sorted(tests, key=sympy.default_sort_key):
        if (home := outcome(test, own)) in (sympy.true, sympy.false):
            names = [name for name in own if test.has(parameter(name))]
            moved = (x for x in _outward(own, names) if min(x.values()) >= 1)
            found += islice((x for x in moved if outcome(test, x) == ~home), 1)
    return found[: _MOST_EXACT // 2]


def _outward(own: Sizes, names: Collection[str]) -> Iterator[Sizes]:
    """Yield the sizes that differ from `own` in one of `names`, the nearest first."""
    return (own | {x: own[x] + way * step} for step in range(1, _FARTHEST) for way in (1, -1) for x in names)


def _said(values: Sizes) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _listed(sets: Sequence[Sizes]) -> str:
    """Return sets of sizes, as in ``n = 2, 3`` or ``(n, k) = (2, 1), (3, 1)``."""
    rows = [tuple(sets[0]), *sorted(tuple(values.values()) for values in sets)]
    names, *values = (str(row[0]) if len(row) == 1 else f"({', '.join(map(str, row))})" for row in rows)
    return f"{names} = {', '.join(values)}"
