"""The formulas of the state in a question: ``P[failed > 1]``, and ``failed^2`` for its expectation."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

import sympy

from sojourn.core.errors import InputError, suggest
from sojourn.core.language import parse
from sojourn.core.spec import names_in
from sojourn.core.symbols import t
from sojourn.core.syntax import Call, Index, Name, Power, Product, Syntax, children, names_of
from sojourn.core.translator import FUNCTIONS
from sojourn.models.rules.toml.parts import Selection

if TYPE_CHECKING:
    from sojourn.models.rules.toml.spec import RulesSpec

EXPECTED = "expected"
_DECIDING = {"if": slice(0, 1), "sum": slice(2, 4), "integral": slice(2, 4)}
"""These are linear in all their other arguments."""
_RANGING = ("sum", "product", "integral")


def selection(spec: RulesSpec, name: str, text: str) -> Selection:
    """Return the index of ``P[text]`` or of ``expected[text]``."""
    assert spec.language is not None
    if name == EXPECTED:
        return _checked(spec, text, spec.language.formula(text))
    # A state is named as in "a=1, b=0", which is a condition too.
    is_state = re.fullmatch(r"\w+ ?= ?-?\w+(, ?\w+ ?= ?-?\w+)*", text)
    spelt = re.sub(r"(?<![<>=!])=(?!=)", "==", text.replace(",", " and ") if is_state else text)
    if not spec.language.is_condition(parse(spelt)):
        cure = f"Write P[{spec.state[0].name} == 1], or name a condition under [define]."
        raise InputError(f"P[{text}] holds no condition.", cure)
    return _checked(spec, text, spec.language.condition(spelt))


def nonlinear(spec: RulesSpec, tree: Syntax, bound: Collection[str]) -> Selection | None:
    """Return the formula of the state that a tree is, if it is not linear in the variables.

    A part that holds another quantity, or a variable at a time or in a changed model, is arithmetic on
    expectations. It is refused where a plain variable in it would give another value if taken by state.
    """
    language = spec.language
    assert language is not None
    own = {*language.variables, *spec.absorbed()} - set(bound)
    if not _is_curved(spec, tree, own):
        return None
    formula = _of_state(spec, tree, own)
    if formula is None:
        _refuse_mixture(spec, tree, own)
        return None
    for name in sorted(names_of(tree) & set(bound)):
        cause = f"the formula of the state {formula} holds {name}, which runs in a sum or is an argument."
        raise InputError(cause, "Name the whole formula under [define], and ask for that name.")
    return _checked(spec, str(formula).replace("**", "^"), formula)


def _is_curved(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> bool:
    """Return whether the outermost operation of a tree may be other than linear in the variables."""
    assert spec.language is not None
    if not isinstance(tree, Power | Product | Call) or not _holds(spec, tree, own) or _moves(spec, tree, own):
        return False
    if isinstance(tree, Product):
        return [power for power, factor in tree.factors if _holds(spec, factor, own)] != [1]
    if isinstance(tree, Call) and tree.name in _DECIDING and tree.name not in spec.language.definitions:
        return any(_holds(spec, argument, own) for argument in tree.arguments[_DECIDING[tree.name]])
    return True


def _of_state(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> sympy.Expr | None:
    """Return the formula that a tree is, unless it holds an operator or another quantity."""
    assert spec.language is not None
    try:
        formula = spec.language.formula(tree)
    except InputError:
        return None
    quantities = set(spec.measures()) - set(own) - spec.language.declared
    return None if (names_in(formula) | names_of(tree)) & quantities else formula


def _refuse_mixture(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> None:
    """Refuse the like of ``(x - steady(x))^2``, which reads as a variance but would square two means."""
    if isinstance(tree, Call) and not _is_arithmetic(spec, tree):
        return
    parts = children(tree)[:1] if isinstance(tree, Call) and tree.name == "if" else children(tree)
    plain = [name for part in parts if (name := _plain_variable(spec, part, own))]
    if len(plain) > isinstance(tree, Product):
        x = plain[0]
        cause = f"a formula that is not linear in {x} also holds a quantity, so {x} may mean its value in "
        cause += "each state or its expected value."
        cure = f"Keep the two apart, as in steady({x}^2) - steady({x})^2, or write {x}(t) for the mean."
        raise InputError(cause, cure)


def _plain_variable(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> str | None:
    """Return a variable in a tree that no operator and no formula of the state has made a mean."""
    if isinstance(tree, Name):
        return tree.name if tree.name in own else None
    if isinstance(tree, Call) and not _is_arithmetic(spec, tree):
        return None
    if _is_curved(spec, tree, own) and _of_state(spec, tree, own) is not None:
        return None
    return next((name for part in children(tree) if (name := _plain_variable(spec, part, own))), None)


def _is_arithmetic(spec: RulesSpec, call: Call) -> bool:
    assert spec.language is not None
    hidden = call.name in spec.language.definitions or call.name in spec.language.variables
    return not hidden and (call.name in FUNCTIONS or call.name == "if")


def _moves(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> bool:
    """Return whether a tree takes a variable through a range of times, or of values of a parameter."""
    assert spec.language is not None
    if isinstance(tree, Call) and tree.name in _RANGING and len(tree.arguments) == 4:
        body, variable = tree.arguments[:2]
        moving = {t.name, *spec.language.declared, *(symbol.name for symbol in spec.symbols())}
        if isinstance(variable, Name) and variable.name in moving and _holds(spec, body, own):
            return True
    return any(_moves(spec, part, own) for part in children(tree))


def _holds(spec: RulesSpec, tree: Syntax, own: Collection[str]) -> bool:
    """Return whether a tree names one of `own`, itself or in a function of the user's."""
    assert spec.language is not None
    definitions, waiting = spec.language.definitions, [tree]
    seen: set[str] = set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, Name) and part.name in own:
            return True
        waiting += children(part)
        if isinstance(part, Call | Index) and part.name in definitions.keys() - seen:
            seen.add(part.name)
            waiting += [definitions[part.name].tree] if definitions[part.name].arguments else []
    return False


def _checked(spec: RulesSpec, text: str, formula: sympy.Basic) -> Selection:
    assert spec.language is not None
    if formula.has(t):
        raise InputError(f"{text} depends both on the state and on t.", "Put the time after it: X(10).")
    known = [*spec.language.variables, *(symbol.name for symbol in spec.symbols() if symbol != t)]
    for other in sorted(names_in(formula) - set(known)):
        cure = (
            f'Name it under [define], as in chosen = "{text}", and ask for `chosen`.'
            if other in spec.language.declared
            else suggest(other, known, "names")
        )
        raise InputError(f"{other!r} in {text} is no variable, and no parameter of the rules.", cure)
    return Selection(text, formula)
