"""Reads a claim, and chooses the laws, the sides and the sizes for which it is put on trial."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy

from sojourn.core.errors import NOWHERE, InputError, Place
from sojourn.core.language import parse
from sojourn.core.laws.general import open_laws
from sojourn.core.question import Value
from sojourn.core.symbols import parameter, s, t
from sojourn.core.syntax import Syntax
from sojourn.studies.claims.reading import Reading, read_claim
from sojourn.studies.claims.rounding import with_implied_digits
from sojourn.studies.claims.sizes import at_other_sizes, within_conditions
from sojourn.studies.claims.subject import BITS, Scope, Subject
from sojourn.studies.claims.transforms import transforms, with_plain_transforms
from sojourn.studies.claims.trees import free_names, renamed, written
from sojourn.studies.claims.trial import Trial, another_change
from sojourn.studies.claims.verdict import Verdict
from sojourn.studies.open_laws import tried
from sojourn.studies.study import Study
from sojourn_codegen.nodes import Node
from sojourn_codegen.precision import working_precision


def judge(
    study: Study,
    quantity: str,
    formula: str,
    place: Place = NOWHERE,
    at: Mapping[str, sympy.Expr] | None = None,
) -> Verdict:
    """Return the verdict on a formula, in the formula language or in LaTeX, that is claimed for a quantity.

    The parameters that the formula names are symbols. The others keep the model's values. `at` fixes t or s.
    Of several sides, as in ``A = a/b = 0.5``, the verdict is on the first wrong one, or else on the first.
    A claim in the transform of an open law is judged under several unlike laws.

    Raises
    ------
    InputError
        If the formula cannot be read, or uses a name that the model does not have.

    Examples
    --------
    >>> from sojourn.formats.load import load_description
    >>> dong = Study(load_description("dong"))
    >>> judge(dong, "P[s1]", "0.231 + 0.651e^{-4.732t} + 0.118e^{-2.268t}").suspects[0].text
    '4.732 should be 5.732'
    """
    if not (laws := open_laws(study.spec)):
        return _judge(study, quantity, formula, place, at)
    text, verdicts = with_plain_transforms(formula, laws, study.parameters, place), []
    judges = {}
    for model, chosen in tried(study.description):
        known = transforms(chosen)
        own = Study(replace(model, definitions=model.definitions | known))
        under = ", ".join(f"{name} = {law}" for name, law in chosen.items())
        judges[under] = partial(_judge, own, quantity, place=place, at=at, functions=tuple(known))
    for under, judged in judges.items():
        found = replace(judged(text), claim=formula)
        if not found:
            found = _for_any_law(found, [other for other in judges.values() if other is not judged])
            return replace(found, notes=(f"This is the verdict for {under}.", *found.notes))
        verdicts.append((found, under))
    # A later term may be right for one law alone, and the claim then has only the leading term of any.
    worst = max((x for x, _ in verdicts), key=lambda x: (x.verdict != "exact", x.nature == "leading term"))
    return replace(worst, notes=(*worst.notes, f"It is judged for {'; '.join(x for _, x in verdicts)}."))


def _for_any_law(found: Verdict, others: Sequence[Callable[[str], Verdict]]) -> Verdict:
    """Return the verdict under one law, with its correction only if that serves under the others too."""
    if not found.corrected:
        return found

    def serves(again: Verdict) -> bool:
        if again.verdict != "approximation":
            return bool(again)
        return found.nature is not None and (again.nature == "expansion" or found.nature != "expansion")

    offers = {another_change(suspect) for suspect in found.alternatives}
    found = replace(found, alternatives=(), notes=tuple(x for x in found.notes if x not in offers))
    if all(serves(judged(found.corrected)) for judged in others):
        return found
    reason = "No change was found that makes it right for every law."
    return replace(found, reason=reason, suspects=(), corrected="", nature=None, regime="")


def _judge(
    study: Study,
    quantity: str,
    formula: str,
    place: Place,
    at: Mapping[str, sympy.Expr] | None,
    functions: tuple[str, ...] = (),
) -> Verdict:
    own = [symbol.name for symbol in study.query(quantity).tree.free_symbols]
    names = [*study.translator.known(), *study.parameters, *own, "t", "time"]
    variables = {*study.parameters, *own, "t", "time"}
    reading = read_claim(formula, names, place, functions, variables)
    judged = partial(_judge_sides, study, quantity, formula, own=own, place=place, at=at)
    # A paper may also give a part of its formula a name that the model uses for something else.
    hidden = {name for name in reading.fixed if any(name in free_names(side) for side in reading.sides)}
    if not hidden:
        return judged(reading)

    def as_named_parts() -> Verdict:
        found = judged(read_claim(formula, names, place, functions, variables - hidden))
        note = f"In it, {', '.join(sorted(hidden))} is taken as its own definition says, not as the model's."
        return replace(found, notes=(*found.notes, note))

    try:
        verdict = judged(reading)
    except InputError:
        return as_named_parts()
    with suppress(InputError):
        return verdict or as_named_parts() or verdict
    return verdict


def _judge_sides(
    study: Study,
    quantity: str,
    formula: str,
    reading: Reading,
    own: list[str],
    place: Place,
    at: Mapping[str, sympy.Expr] | None,
) -> Verdict:
    verdicts, skipped = [], []
    for tree in reading.sides:
        try:
            verdicts.append(
                _judge_side(study, quantity, formula, tree, reading.conditions, own, place, at or {})
            )
        except InputError:
            if tree is reading.sides[-1] and not verdicts:
                raise
            skipped.append(f"The side {written(tree)} has no meaning in this model, and is not judged.")
    chosen = next((verdict for verdict in verdicts if not verdict), verdicts[0])
    notes = [f"This is the verdict on the side {chosen.understood}."] * (len(verdicts) > 1)
    notes += [f"It is judged only where {written(condition)}." for condition in reading.conditions]
    notes += [f"The side {x.understood} is judged {x.verdict}." for x in verdicts if x is not chosen]
    return replace(chosen, notes=(*chosen.notes, *notes, *skipped, *reading.notes))


def _judge_side(
    study: Study,
    quantity: str,
    formula: str,
    tree: Syntax,
    conditions: Sequence[Syntax],
    own: list[str],
    place: Place,
    at: Mapping[str, sympy.Expr],
) -> Verdict:
    for name, value in at.items():
        variable = study.variable(name)
        if variable != t:
            raise InputError(
                f"a claim is judged for all values of {name}.", f"Leave {name} unset.", study.place
            )
        quantity = f"at({quantity}, {value})" if study.query(quantity).tree.has(t) else quantity
        times = {own: parse(str(value)) for own in ("t", "time") if study.variable(own) == t}
        tree, conditions = renamed(tree, times), [renamed(condition, times) for condition in conditions]
    # The parser refuses what has no meaning, or is too large to work with.
    parser = study.translator.fork()
    parser.place = place
    meaning = parser.value(tree)
    scope = Scope(tuple(parser.condition(condition, place) for condition in conditions), meaning)
    # A name counts even where it cancels, and so do those inside the model's definitions.
    names = free_names(tree) | {x.name for x in meaning.free_symbols} | _freed(study, scope, place)
    variables = {t: study.time.name, s: study.frequency.name}
    used = {
        variables.get(study.variable(name), name)
        for name in names
        if name in (*study.parameters, *own, "t", "time")
    }
    study, moved = within_conditions(study, scope.conditions)
    size = sum(1 for _ in sympy.preorder_traversal(meaning))
    claim = written(tree) if meaning.has(Node, sympy.Integral, sympy.Sum) else ""
    with working_precision(ball_bits=BITS):
        subject = Subject(study, quantity, used, claim, scope)
        verdict = Trial(subject, formula, tree, used, size, meaning.has(Value)).verdict()
        if not verdict and (meant := with_implied_digits(tree)):
            kinder = Trial(subject, formula, meant, used, size, meaning.has(Value)).verdict()
            if kinder.verdict == "rounded":
                note = f"It is taken to mean {written(meant)}."
                verdict, tree = replace(kinder, notes=(note, *kinder.notes)), meant

        def retrial(other: Study) -> Verdict | None:
            own = Subject(other, quantity, used, claim, scope)
            return Trial(own, formula, tree, used, size, meaning.has(Value)).again(verdict)

        verdict = at_other_sizes(study, verdict, used, scope, retrial)
        return replace(verdict, notes=(*moved, *verdict.notes))


def _freed(study: Study, scope: Scope, place: Place) -> set[str]:
    """Return the names in a claim's conditions that must vary for them to be met."""
    own = {parameter(name): value for name, value in study.values.items()}
    names: set[str] = set()
    for condition in scope.conditions:
        if condition is sympy.false or condition.has(Node):
            cause = "the condition of the formula never holds, or is on a quantity of the model."
            raise InputError(cause, "Compare only parameters, time and numbers in it.", place)
        at_home = condition.xreplace(own)
        varies = at_home is sympy.false or condition.has(sympy.Eq)
        names |= {x.name for x in (condition if varies else at_home).free_symbols}
    return names
