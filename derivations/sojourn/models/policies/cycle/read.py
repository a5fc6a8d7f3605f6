"""The tables [random] and [cycle], and the outcomes that their formulas tell apart."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import sympy
from sympy.core.relational import Relational

from sojourn.core.description import Definition
from sojourn.core.errors import LimitError
from sojourn.core.language import parse, plain_name
from sojourn.core.laws.stochastic import Gathered, Hidden, Random, hidden
from sojourn.core.partial import completed, only_where
from sojourn.core.spec import names_in
from sojourn.core.symbols import parameter, t
from sojourn.core.table import Table
from sojourn.models.policies.cycle.language import RandomTranslator
from sojourn.models.policies.cycle.spec import CycleSpec, Ending, shown

MOST_LINES = 100
_DEPTH = 4
"""The most conditions in an outcome. Further choices stay within it."""
_KEY = re.compile(r"\s*([^\W\d]\w*)\s*(?:\[\s*([^\W\d]\w*)\s*\])?\s*")
_AMOUNTS = ("length", "cost", "uptime")


def read_cycle(root: Table) -> CycleSpec:
    """Return the cycle that a table describes."""
    root.only("random", "cycle", "discount_rate")
    outer, cycle = root.origin.translator, root.table("cycle", {})
    cycle.only(*_AMOUNTS, "discount_rate")
    own = RandomTranslator(outer.given, outer.definitions, _lines(root))
    for name in own.lines:
        own.source(name)
    if len(cycle) or (not outer.definitions and not own.lines):
        cycle.raw("length")
    if "discount_rate" in root and "discount_rate" in cycle:
        raise root.error("discount_rate", "discount_rate is given twice.", "Keep one.")
    tables = dict.fromkeys(_AMOUNTS, cycle) | {"discount_rate": root if "discount_rate" in root else cycle}
    found: dict[str, sympy.Expr | None] = {}
    for key, table in tables.items():
        own.place = table.place(key)
        found[key] = own.timeless(table.source_of(table.raw(key), key)) if key in table else None
    rate = found.pop("discount_rate") or sympy.S.Zero
    if rate.has(Random):
        raise tables["discount_rate"].error("discount_rate", "the discount rate is random.", "Give a number.")
    outer.stages += own.stages
    amounts = tuple(amount for amount in found.values() if amount is not None)
    used = names_in(own.variables, own.processes, own.formulas, amounts, rate) - {t.name}
    named = {name: value for name, value in own.formulas.items() if name not in own.sequences}
    domain = sympy.And(*(completed(amount)[1] for amount in amounts[:2]))
    return CycleSpec(
        laws=own.variables,
        processes=own.processes,
        formulas=own.formulas,
        sequences=frozenset(own.sequences),
        length=found["length"],
        cost=found["cost"],
        uptime=found["uptime"],
        discount_rate=rate,
        endings=tuple(
            Ending(
                " and ".join(shown(condition, named) for condition in path) or "always",
                only_where(sympy.Piecewise((1, sympy.And(*path)), (0, True)), domain),
            )
            for path in _paths(sympy.Tuple(*amounts[:2][::-1]), ())
        ),
        values={name: parameter(name) for name in [*outer.given, *sorted(used)]},
        decisions=tuple(sorted(names_in(found["length"] or ()) - outer.declared)),
        places={key: table.place(key) for key, table in tables.items()},
    )


def _lines(root: Table) -> dict[str, Definition]:
    table, outer = root.table("random", {}), root.origin.translator
    if len(table) > MOST_LINES:
        cause = f"[random] has more lines than the limit of {MOST_LINES}."
        raise LimitError(cause, 'Write like variables as one sequence, "U[k]".', table.place())
    found: dict[str, Definition] = {}
    for key in table:
        match = _KEY.fullmatch(plain_name(key))
        if match is None:
            raise table.error(key, f"{key!r} is not a name.", 'Write X, or "U[k]" for a sequence.')
        name, index = match.groups()
        if {name, index} & {"t", "time"}:
            raise table.error(key, "the name t is kept for time.", "Use another.")
        if name in (*found, *outer.declared, *outer.definitions) or index in outer.definitions:
            raise table.error(key, f"{key!r} has a name that is already given.", "Rename one of them.")
        source = table.source_of(table.raw(key), key)
        tree = parse(source, table.place(key)) if isinstance(source, str) else source
        found[name] = Definition(str(source), tree, table.place(key), (index,) if index else ())
    return found


def _paths(amounts: sympy.Tuple, path: tuple[sympy.Basic, ...]) -> Iterator[tuple[sympy.Basic, ...]]:
    """Yield the conditions of each outcome. An `if` comes before a min or a max, as it says who has a tie."""
    choices = sorted(_choices(amounts), key=lambda node: not isinstance(node, sympy.Piecewise))
    if not choices or len(path) == _DEPTH:
        yield path
        return
    if isinstance(choices[0], sympy.Piecewise):
        condition = choices[0].args[0].cond
    else:
        first, second, *_ = sorted(sympy.ordered(choices[0].args), key=lambda x: -len(x.atoms(Random)))
        condition = sympy.Lt(hidden(first), hidden(second), evaluate=False)
    for case in (condition, sympy.to_nnf(~condition, simplify=False)):
        yield from _paths(_given(amounts, case, condition), (*path, case))


def _choices(expr: sympy.Basic) -> Iterator[sympy.Basic]:
    if isinstance(expr, sympy.Piecewise):
        yield from [expr] if expr.args[0].cond.has(Random) else []
    elif isinstance(expr, sympy.Min | sympy.Max) and expr.has(Random):
        yield expr
    elif not isinstance(expr, Gathered | Hidden | Random):
        for part in expr.args:
            yield from _choices(part)


def _given(amounts: sympy.Tuple, case: sympy.Basic, condition: sympy.Basic) -> sympy.Tuple:
    """Return the amounts without the choices that a case settles."""
    holds = sympy.sympify(case == condition)
    amounts = amounts.xreplace({condition: holds, ~condition: ~holds})
    for test in sympy.And.make_args(case):
        if isinstance(test, Relational) and hasattr(test, "gts"):
            gap = test.gts - test.lts
            rule = {x: x.func(*_left(x, gap)) for x in amounts.atoms(sympy.Min, sympy.Max)}
            amounts = amounts.xreplace(rule)
    return amounts


def _left(node: sympy.Expr, gap: sympy.Expr) -> Sequence[sympy.Expr]:
    """Return the arguments of a min or a max that can still win, if `gap` is not negative."""
    beaten = gap if isinstance(node, sympy.Min) else -gap
    return [a for a in node.args if not any(sympy.expand_mul(hidden(a - b) - beaten) == 0 for b in node.args)]
