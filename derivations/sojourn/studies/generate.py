"""Stand-alone code for a model's quantities, checked before it is written."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import InputError, NoClosedForm, NoGeneralForm, SojournError
from sojourn.core.notation import Label
from sojourn.core.query import Value
from sojourn.studies.confirm import confirm_sizes
from sojourn.studies.digest import digest
from sojourn.studies.result import Result, reported
from sojourn.studies.study import Study, Symbolic
from sojourn.studies.units import unit_of
from sojourn.studies.verify import Checks, verify, verify_code
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.program.plain import plain_program
from sojourn_codegen.routine import Argument, Printed, Routine
from sojourn_codegen.targets import check_request
from sojourn_codegen.targets import generate as write_target

Show = Callable[[Result], str]
Spell = Callable[[Result], Printed]

_MOST_SHOWN_LINES = 24
"""A longer formula would bury the code that it documents, and is left to `derive`."""
_WORDS = {"<=": "le", ">=": "ge", "!=": "ne", "==": "eq", "=>": "implies", "=": "eq", "<": "lt", ">": "gt"}
_WORDS |= {"!": "not", "&": "and", "|": "or"}
_SIGNS = re.compile(f"(?:{'|'.join(map(re.escape, _WORDS))})(?!\\s*\\?)")
"""The signs that are spelt out where two quantities would otherwise share a name."""
_WITHOUT_PLAIN = "Without --plain it is computed by a numeric method."


@dataclass(frozen=True)
class Code:
    """The content of each file by its name, what users should be told, and the checks that failed.

    `left_out` names the properties of a file that have no code.
    """

    files: dict[str, bytes]
    warnings: tuple[str, ...]
    failures: tuple[str, ...]
    left_out: tuple[str, ...] = ()


def generate(
    study: Study,
    texts: Sequence[str],
    filename: str,
    show: Show,
    symbolic: Symbolic = "all",
    gradient: bool = False,
    patience: float = 5.0,
    check: bool = True,
    *,
    spell: Spell | None = None,
    plain: bool = False,
    prefix: str = "",
) -> Code:
    """Return the code for the quantities, or for the model's usual ones.

    `show` prints a closed form for the documentation, and `spell` for the code generator. Unless the code is
    `plain`, they have `patience` seconds, and each check half that.
    """
    with reported(study.place):
        check_request(filename, gradient, plain, prefix)
    routines: list[Routine] = []
    warnings: list[str] = []
    failures: list[str] = []
    named: dict[str, str] = {}
    left_out: dict[str, SojournError] = {}
    stems = Counter(map(_stem, set(texts)))
    kept = study.symbolic(symbolic, map(study.query, texts))
    for text in dict.fromkeys(texts or study.exports()):
        try:
            result = Result(study, text, kept)
            routine = _plain(result, show, spell) if plain else _guarded(result, show, spell, patience)
        except SojournError as error:
            is_optional = text in study.description.aliases or (
                isinstance(error, NoGeneralForm) and not texts
            )
            if is_optional and not isinstance(error, OutOfTime):
                left_out[text] = error
            elif texts or isinstance(error, OutOfTime) or not (routines or plain):
                raise
            warnings.append(f"{text} is left out: {error.cause}")
            continue
        if stems[_stem(text)] > 1:
            routine = replace(routine, name=_stem(_SIGNS.sub(lambda sign: f" {_WORDS[sign[0]]} ", text)))
        if named.setdefault(routine.name, text) != text:
            raise InputError(
                f"{named[routine.name]!r} and {text!r} would both be called {routine.name} "
                "in the generated code.",
                "Give one of them a name under [define], and ask for it by that.",
                place=study.place,
            )
        routines.append(routine)
        warnings += result.cautions
        checks = Checks() if not check else verify(result) if plain else verify_code(result, patience / 2)
        warnings += [f"{text}: {note}" for note in checks.notes]
        failures += [f"The code for {text} failed its check: {failed.detail}." for failed in checks.failed]
        if not checks.failed:
            # The check above may run out of time, and it does not look at the formula in the documentation.
            warnings += confirm_sizes(result, printed=False) if not plain else ()
            warnings += confirm_sizes(result, printed=True) if routine.printed or plain else ()
        checkpoint()
    if left_out and not routines:
        raise next(iter(left_out.values()))
    if plain and not routines:
        raise NoClosedForm("none of the model's usual quantities has a plain formula.", _WITHOUT_PLAIN)
    description = study.description
    with reported(study.place):
        title, hashed = description.title or description.name, digest(description)
        code = write_target(routines, filename, title, gradient, plain=plain, prefix=prefix, digest=hashed)
    return Code(code.files, (*dict.fromkeys(warnings), *code.warnings), tuple(failures), tuple(left_out))


def _stem(text: str) -> str:
    return re.sub(r"\W+", "_", text).strip("_")


def _guarded(result: Result, show: Show, spell: Spell | None, patience: float) -> Routine:
    """Return the routine, with its closed form if that is short and can be had in time."""
    routine = _labelled(result)
    with suppress(SojournError), deadline(patience):
        if 0 < len((shown := show(result)).splitlines()) <= _MOST_SHOWN_LINES:
            routine = replace(routine, shown=shown, printed=spell(result) if spell else None)
    defined = result.study.description.definitions.get(name := result.text.strip())
    if defined is not None and not routine.shown:
        # With no formula to show, the user's own definition says what the quantity is.
        meant = (
            Result(result.study, defined.text, result.symbolic) if isinstance(result.expr, Value) else result
        )
        summary = routine.summary.replace(result.summary, meant.summary)
        routine = replace(routine, shown=f"{name} = {' '.join(defined.text.split())}", summary=summary)
    return routine


def _plain(result: Result, show: Show, spell: Spell | None) -> Routine:
    """Return the routine, or raise `NoClosedForm` unless its printed formula can be computed as it stands."""
    try:
        routine = replace(_labelled(result), shown=show(result), printed=spell(result) if spell else None)
        plain_program(replace(routine, name=result.text))
    except NoClosedForm as error:
        raise NoClosedForm(
            f"--plain needs a closed form of {result.text}, but {error.cause}", _WITHOUT_PLAIN
        ) from None
    except CodegenError as error:
        raise NoClosedForm(str(error), _WITHOUT_PLAIN) from None
    return routine


def _labelled(result: Result) -> Routine:
    routine, label = result.routine(), result.label
    symbol = "_".join(filter(None, [label.base, label.index])) if isinstance(label, Label) else ""
    arguments = tuple(_explained(argument, result.study) for argument in routine.arguments)
    unit = unit_of(result.study, result.text)
    summary = routine.summary
    if unit.startswith("per ") and summary.endswith("per unit time"):
        summary = summary.removesuffix("per unit time") + unit
    elif unit:
        summary += f", {unit}" if unit.startswith("per ") else f", in {unit}"
    return replace(routine, arguments=arguments, symbol=symbol, summary=summary)


def _explained(argument: Argument, study: Study) -> Argument:
    """Return the argument with what the model says of it."""
    value = study.description.parameters.get(argument.symbol.name)
    note = study.description.annotation(argument.symbol.name)
    said = [argument.meaning or note.meaning]
    if argument.symbol == study.frequency:
        said = [said[0] or "the variable of the Laplace transform"]
    elif argument.symbol == study.time:
        said = [said[0] or "time" * bool(note.unit)]
    elif value is not None and value.free_symbols and not argument.meaning:
        said.append(f"{value} in the model; here it does not follow those parameters")
    elif note.written:
        said.append(f"{note.written} in the model")
    said.append(f"source: {note.source}" * bool(note.source))
    return replace(argument, meaning="; ".join(filter(None, said)), unit=argument.unit or note.unit)
