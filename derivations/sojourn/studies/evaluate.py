"""Numbers for quantities, over one case or millions. No closed form is needed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
import sympy

from sojourn.core.deadline import OutOfTime, deadline
from sojourn.core.errors import InputError, SojournError
from sojourn.core.query import Leading
from sojourn.core.symbols import t
from sojourn.models.kind import Calculator, Floats
from sojourn.studies.cases import Cases, Sweep
from sojourn.studies.computation import Computation
from sojourn.studies.result import Result
from sojourn.studies.study import Study
from sojourn.studies.workers import ALONE, Workers

_ONE_BY_ONE = 4
"""Up to this many sets of parameters are put in exactly. More share one formula."""
_VALIDATED = 300
"""Up to this many sets of parameters are validated one by one. Past it the function's own guards do."""
_CHECKED: WeakKeyDictionary[Study, dict[str, tuple[str, ...]]] = WeakKeyDictionary()
"""The quantities of each model that have had their unasked check, and why it could not run, if so."""


@dataclass
class _Part:
    """The values of each quantity on some rows."""

    values: Floats
    errors: dict[int, SojournError] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def evaluate(
    study: Study, texts: Sequence[str], cases: Cases, workers: Workers = ALONE, check: bool | None = None
) -> Sweep:
    """Return each quantity in each case. Raises the first error if no case at all can be computed.

    On a small model one value of each quantity is compared with the independent solution, and
    `Disagreement` is raised if they differ. `check` asks for that on any model, or for no check at all.
    A note names the quantities that could not be compared.
    """
    study.admit(cases.columns, texts)
    sharing: dict[Study, list[int]] = {}
    for k, text in enumerate(texts):
        sharing.setdefault(_focused(study, text), []).append(k)
    work = [
        (own, positions, rows)
        for own, positions in sharing.items()
        for rows in _groups(own, [texts[k] for k in positions], cases)
    ]
    tasks = [(own, tuple(texts[k] for k in positions), cases.take(rows)) for own, positions, rows in work]
    parts = workers.map(_group, tasks)

    values = np.full((len(texts), cases.size), np.nan)
    errors: dict[int, SojournError] = {}
    for (_, positions, rows), part in zip(work, parts, strict=True):
        values[np.ix_(np.array(positions), rows)] = part.values
        for k, error in part.errors.items():
            errors.setdefault(int(rows[k]), error)
    if errors and (cases.size == 1 or np.isnan(values).all()):
        raise errors[min(errors)]
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    checked = _CHECKED.setdefault(study, {})
    for text, column in zip(texts, values, strict=True):
        if check or (check is None and text not in checked):
            notes += _check(study, text, cases, column, bool(check))
    if check is None:
        for why in dict.fromkeys(why for text in texts for why in checked.get(text, ())):
            notes += (f"{', '.join(text for text in texts if why in checked.get(text, ()))}: {why}",)
    messages = {k: error.cause for k, error in errors.items()} | cases.problems
    return Sweep(
        cases.headings(), dict(zip(texts, values, strict=True)), dict(sorted(messages.items())), notes
    )


def _focused(study: Study, text: str) -> Study:
    with suppress(InputError):  # The quantity's own turn reports it.
        return study.focused(study.query(text))
    return study


def _groups(study: Study, texts: Sequence[str], cases: Cases) -> list[np.ndarray]:
    """Return the rows that share one formula."""
    parameters = [name for name in cases.columns if study.variable(name) is None]
    groups = cases.groups([cases.columns[name] for name in parameters]) if cases.size <= 10**5 else None
    if groups is not None and (
        len(groups) <= _ONE_BY_ONE or _is_large(study, texts, cases, int(groups[0][0]))
    ):
        return groups
    # A zero may change which states can be reached, and a sign what a symbol may assume.
    shaping = _shaping(study, cases)
    keys = [cases.columns[n] if n in shaping else np.sign(cases.columns[n]) for n in parameters]
    return cases.groups(keys + [np.isinf(cases.columns[name]) for name in parameters])


def _check(study: Study, text: str, cases: Cases, values: Floats, asked: bool) -> tuple[str, ...]:
    """Check a quantity in its middle case, or if `asked` in its first and last too, and say how that went."""
    from sojourn.studies.confirm import confirm

    rows = np.flatnonzero(~np.isnan(values))
    chosen = dict.fromkeys(rows[[len(rows) // 2, *[0, -1] * asked]].tolist()) if len(rows) else {}
    checks = [confirm(Result(_at(study, cases, k), text), cases.row(k), values[k], asked) for k in chosen]
    if checks:
        _CHECKED[study][text] = () if any(checks) else checks[0].notes
    if not asked:
        return ()
    passed = sum(map(bool, checks))
    where = f" in {passed} of {cases.size:,} cases" * (cases.size > 1)
    said = [f"Checked: {text} agrees with an independent solution{where}."] * bool(passed)
    return (*said, *dict.fromkeys(f"Warning: {text}: {note}" for found in checks for note in found.notes))


def _shaping(study: Study, cases: Cases) -> frozenset[str]:
    """Return the parameters that shape the model, once the cases have cut some from their formulas."""
    if study.spec.periods():
        with suppress(SojournError):
            return study.shaping | _at(study, cases, 0).shaping
    return study.shaping


def _is_large(study: Study, texts: Sequence[str], cases: Cases, row: int) -> bool:
    with suppress(SojournError):
        bound = _at(study, cases, row)
        calculator = _calculator(bound)
        return calculator is not None and any(_serves(calculator, Result(bound, text)) for text in texts)
    return False


def _serves(calculator: Calculator | None, result: Result) -> bool:
    covers = getattr(calculator, "covers", lambda term: True)
    return calculator is not None and any(map(covers, result.terms))


def _at(study: Study, cases: Cases, row: int) -> Study:
    return study.with_values({n: value for n, value in cases.row(row).items() if study.variable(n) is None})


def _calculator(study: Study) -> Calculator | None:
    spec = study.bind().spec
    unknown = dict.fromkeys(_unknown(study), sympy.S.One)
    return study.kind.calculator(spec.bind(unknown) if unknown else spec)


def _unknown(study: Study) -> list[sympy.Symbol]:
    return [x for x in study.bind().spec.symbols() if x != t and x.name not in study.spec.variables()]


def _group(study: Study, texts: Sequence[str], cases: Cases) -> _Part:
    """Return the values on rows that share one formula."""
    part = _Part(np.full((len(texts), cases.size), np.nan))
    symbolic = [name for name in cases.varying() if study.variable(name) is None]
    sets = cases.groups([cases.columns[name] for name in symbolic]) if cases.size <= 10**5 else []
    if 1 < len(sets) <= _VALIDATED:
        for rows in sets:
            try:
                study.spec_at(cases.row(int(rows[0])))
            except InputError as error:
                part.errors |= dict.fromkeys(rows.tolist(), error)
    rows = np.delete(np.arange(cases.size), list(part.errors))
    if not len(rows):
        return part
    good = cases.take(rows)
    try:
        bound = _first_valid(study, good)
        calculator = None if symbolic else _calculator(bound)
    except SojournError as error:
        return _failed(part, rows, error)
    for k, text in enumerate(texts):
        try:
            result = Result(bound, text, symbolic)
            own = Computation(result, good)
            direct = calculator if _serves(calculator, result) else None
            bound.require(symbol.name for symbol in (_unknown(bound) if direct else ()))
            part.values[k, rows] = values = own.by_calculator(direct) if direct else own.by_formula()
            part.errors = {int(rows[j]): error for j, error in own.errors.items()} | part.errors
            part.notes += [*result.cautions, *own.notes, *_remarks(result, good, values, direct)]
        except SojournError as error:
            _failed(part, rows, error)
    return part


def _first_valid(study: Study, cases: Cases) -> Study:
    """Return the model at the values of a row that it accepts."""
    *early, last = dict.fromkeys(np.linspace(0, cases.size - 1, 9).astype(int).tolist())
    for row in early:
        with suppress(InputError):
            bound = _at(study, cases, row)
            bound.bind()
            return bound
    return _at(study, cases, last)


def _failed(part: _Part, rows: np.ndarray, error: SojournError) -> _Part:
    if isinstance(error, OutOfTime):
        raise error
    part.errors = dict.fromkeys(rows.tolist(), error) | part.errors
    return part


def _remarks(result: Result, cases: Cases, values: Floats, calculator: Calculator | None) -> list[str]:
    """Return why a value is infinite, and how far leading terms are from the truth."""
    remarks: list[str] = []
    if np.isinf(values).any():
        if calculator is None:
            with suppress(SojournError), deadline(5):
                remarks += result.notes
        if not remarks and any(term.name == "mttf" for term in result.terms):
            remarks.append("The MTTF is infinite because failure is not certain.")
    if isinstance(result.expr, Leading):
        remarks += _dropped_terms(result, cases, values)
    return remarks


def leading_remarks(result: Result) -> list[str]:
    """Return the exact value beside that of `leading`, if the model's values give both."""
    if isinstance(result.expr, Leading):
        with suppress(InputError):
            numeric = Result(result.study, result.query)
            values = Computation(numeric, Cases()).by_formula()
            return [*_other_term(result, float(values[0])), *_dropped_terms(numeric, Cases(), values)]
    return []


def _other_term(result: Result, value: float) -> list[str]:
    """Warn where the model's values, such as a coverage of 1, remove the term that leads in symbols."""
    formula, values = result.formula, result.study.values
    if not result.symbolic or not np.isfinite(value) or value == 0:
        return []
    point = {x: values[x.name] for x in formula.free_symbols if x.name in values}
    for name, part in formula.where:
        point[name] = part.xreplace(point)
    if formula.expr.xreplace(point) not in (0, sympy.zoo, sympy.oo, -sympy.oo):
        return []
    return ["Warning: at the model's values this formula is zero or infinite, and other terms lead."]


def _dropped_terms(result: Result, cases: Cases, values: Floats) -> list[str]:
    """Return the exact value beside that of `leading`, in the case where they differ most."""
    exact = Computation(Result(result.study, result.query.inside(), result.symbolic), cases).by_formula()
    with np.errstate(all="ignore"):
        errors = np.minimum(np.nan_to_num(np.abs(values - exact) / np.abs(exact), nan=-1.0), 1e300)
    errors[values == exact] = 0.0
    if errors[k := int(np.argmax(errors))] < 0:
        return []
    worst = "Where they differ most, the" if cases.size > 1 else "At the model's values the"
    said = f"{worst} leading terms give {values[k]:.6g} and the exact value is {exact[k]:.6g}"
    if errors[k] > 0.1:
        return [f"Warning: the dropped terms exceed 10 %. {said}, {100 * errors[k]:.3g} % apart."]
    return [f"{said}, {100 * errors[k]:.2g} % apart."]
