"""The check that results get unasked: numbers on a small model, and formulas in the sizes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy

from sojourn.core.errors import SojournError
from sojourn.core.spec import Spec
from sojourn.models.kind import Kind, Oracle
from sojourn.studies.check import Interpreter, Undecided
from sojourn.studies.result import Result
from sojourn.studies.verify import Checks, verify_sizes, verify_value

MOST_STATES, MOST_UNITS, MOST_STEPS = 30, 6, 12
"""The largest chain and system, and the most inspections or modes of a policy, that are checked unasked."""
_BUDGET = 3_000
"""The work of a check that nobody asked for. It pays for some 250 values of a chain with constant rates."""
_DIGITS = 6
_PATIENCE = 5.0
"""The seconds after which the comparison of a formula makes do with the sizes that it has."""


class Disagreement(SojournError):
    """A computed value is not the one that the independent solution gives."""


def confirm(result: Result, values: Mapping[str, sympy.Expr], value: float, asked: bool = False) -> Checks:
    """Return the check of a value, or a note on why there is none. Raises `Disagreement` if it fails."""
    study = result.study

    def oracle(spec: Spec) -> Oracle:
        if not _is_small(study.kind, spec):
            raise Undecided("the model is too large for a quick check. `eval --check` runs a full one.")
        return study.kind.oracle(spec)

    if asked:
        checks = verify_value(result, values, value)
    else:
        checks = verify_value(result, values, value, _DIGITS, Interpreter(study.description, oracle, _BUDGET))
    for check in checks.failed:
        at = ", ".join(f"{name} = {float(x):.12g}" for name, x in values.items())
        raise Disagreement(
            f"{result.text} failed its check{f' at {at}' if at else ''}: it was computed as {value:.12g}, "
            f"but {check.detail}.",
            "One of Sojourn's methods is at fault; `simulate` can tell which. Please report it.",
            study.place,
        )
    return checks


def confirm_sizes(result: Result, printed: bool) -> tuple[str, ...]:
    """Compare a closed form in the sizes, or its code, with explicit models. Raises `Disagreement`.

    Returns a warning if no comparison could be made.
    """
    if not result.binding.sizes:
        return ()
    _ = result.formula if printed else result.function(backend="numpy")  # A refusal is no failed check.
    checks = verify_sizes(result, printed, _PATIENCE)
    for check in checks.failed:
        raise Disagreement(
            f"the {'formula' if printed else 'code'} of {result.text} for every size failed its check: "
            f"{check.detail}.",
            "Leave the sizes out of --symbolic: each given size has its own answer. Please report it.",
            result.study.place,
        )
    return tuple(f"{result.text}: {note}" for note in checks.notes)


def _is_small(kind: Kind[Any], spec: Spec) -> bool:
    """Return whether one value from the oracle costs little."""
    if kind.as_chain is None:
        return bool(getattr(spec, "count", int)() <= MOST_STEPS)
    if (calculator := kind.calculator(spec)) is not None:
        return not getattr(calculator, "is_large", True)
    if (units := getattr(spec, "units", None)) is not None:
        return bool(units <= MOST_UNITS)
    return len(getattr(kind.as_chain(spec), "states", ())) <= MOST_STATES
