"""Model files: the keys that every kind shares. Python callers pass the same keys as a dict."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import sympy

from sojourn.core.description import Definition, Description
from sojourn.core.errors import InputError, Place
from sojourn.core.files import read_text
from sojourn.core.language import plain_name
from sojourn.core.spec import Decision, Goal, symbols_in
from sojourn.core.symbols import t
from sojourn.core.syntax import called_factors, names_of
from sojourn.core.table import Origin, Table
from sojourn.core.translator import CONSTANTS, Translator
from sojourn.formats.functions import with_functions
from sojourn.formats.parameters import checked_units, doubts, read_named, read_units
from sojourn.formats.series import read_series
from sojourn.formats.toml_text import parse_toml
from sojourn.models.kinds import FILE_KINDS, kind_named

FORMAT = 1


def read_toml(
    path: Path, source: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Description:
    """Return the model in a TOML file. `overrides` replaces keys of the top table; None removes one."""
    source = source or str(path)
    data, lines = parse_toml(read_text(path), source)
    if not data:
        raise InputError(
            "the file is empty.", "`sojourn new chain` writes a model to start from.", Place(source)
        )
    overrides = overrides or {}
    data = {key: value for key, value in data.items() if key.lower() not in overrides} | dict(overrides)
    return describe(data, Origin(source, lines), path.stem)


def describe(data: Mapping[str, Any], origin: Origin | None = None, name: str = "model") -> Description:
    """Return the model that these keys describe."""
    root = Table(data, origin)
    if root.text("format", str(FORMAT)) != str(FORMAT):
        cause = f"the file has format {root.text('format')}, and this release reads format {FORMAT}."
        raise root.error("format", cause, "Upgrade Sojourn, or correct the number.")
    kind = root.choice("kind", list(FILE_KINDS), "chain" if "rates" in root else None)
    if kind is None:
        raise root.error(None, "the key 'kind' is missing.", f"Add one of: {', '.join(FILE_KINDS)}.")

    root.origin.units = read_units(root)
    given, notes = read_named(root.table("parameters", {}))
    definitions = read_named(root.table("define", {}))[0]
    unset = notes.keys() - given.keys()
    given, definitions = with_functions(given, definitions, root.data)
    for twin in sorted(given.keys() & definitions.keys() | unset & definitions.keys()):
        raise InputError(
            f"{twin!r} is both a parameter and a definition.", "Keep one.", definitions[twin].place
        )
    definitions = {
        key: entry for key, entry in given.items() if Translator().is_law(entry.tree)
    } | definitions
    given = {key: entry for key, entry in given.items() if key not in definitions}
    translator = root.origin.translator = Translator(given, definitions)
    translator.declared |= unset & CONSTANTS.keys()

    root.origin.series = read_series
    spec = kind_named(kind).read(root)
    parameters = {key: _value(key, entry, translator) for key, entry in given.items()}
    definitions = {key: entry for key, entry in definitions.items() if key not in spec.absorbed()}
    for symbol in (*spec.symbols(), *symbols_in(parameters)):
        if symbol != t:
            parameters.setdefault(symbol.name, None)
    for key in definitions:
        parameters.pop(key, None)
    for key, note in notes.items():
        if key not in definitions:
            parameters.setdefault(key, None)
        if note.uncertain is not None:
            if key in definitions:
                cure = "Name a number in it as a parameter, and make that uncertain."
                raise InputError(
                    f"{key} is no number, so it cannot be uncertain.", cure, note.uncertain.place
                )
            Translator(given, definitions).uncertain(note.uncertain)
    goal = read_goal(root.table("optimize")) if "optimize" in root else None
    units = checked_units(root, given | definitions, notes)
    used = {word for entry in definitions.values() for word in names_of(entry.tree)}
    used |= {word for note in notes.values() if note.uncertain for word in names_of(note.uncertain.tree)}
    free = {*parameters, *used - {"s"}} - {*given, *definitions, *unset}
    formulas = {text: place for (_, text), place in root.origin.formulas.items()}
    return Description(
        spec,
        parameters,
        definitions,
        goal,
        root.text("title", ""),
        name,
        root.origin.source,
        units=units,
        annotations=notes,
        warnings=(
            *doubts(units, formulas, free),
            *dict.fromkeys(root.origin.warnings),
            *dict.fromkeys(_broken_stages(translator, parameters)),
            *_products(definitions, {*spec.measures(), *definitions} - {*given}),
        ),
    )


def _broken_stages(translator: Translator, parameters: Mapping[str, sympy.Expr | None]) -> Iterator[str]:
    """Warn of an Erlang law with part of a stage, which format 1 reads as a gamma law."""
    for shape, place in translator.stages:
        known = {x: value for x in shape.free_symbols if (value := parameters.get(x.name)) is not None}
        if (value := sympy.sympify(shape.xreplace(known))).is_Rational and not value.is_Integer:
            yield (
                f"Warning: {f'{place}: ' * bool(str(place))}the shape of Erlang is {float(value):g}, "
                "which is no whole number of stages. It is read as Gamma; write that to say so."
            )


def _products(definitions: Mapping[str, Definition], quantities: Collection[str]) -> Iterator[str]:
    """Warn of brackets after a formula in quantities, which may have been meant as a time."""
    for entry in definitions.values():
        names = {name for factor in called_factors(entry.tree) for name in names_of(factor)}
        if any(name in quantities or name.partition("[")[0] in quantities for name in names):
            yield (
                f"Warning: {f'{entry.place}: ' * bool(str(entry.place))}the brackets after a quantity are"
                " read as a factor. Write * to say so, or at(X, 2) for the value of X at 2."
            )


def read_goal(table: Table) -> Goal:
    """Return the problem in an [optimize] table. What it leaves out is empty."""
    table.only("minimize", "maximize", "minimise", "maximise", "over", "subject_to")
    aims = [key for key in ("minimize", "maximize", "minimise", "maximise") if key in table]
    if len(aims) > 1:
        raise table.error(aims[1], f"both {aims[0]} and {aims[1]} are given.", "Keep one of them.")
    if isinstance(table.raw("over", {}), Mapping):
        over = table.table("over", {})
        decisions = tuple(_decision(over, key) for key in over)
    else:
        decisions = tuple(Decision(plain_name(key)) for key in table.names("over"))
    return Goal(
        table.text(aims[0]) if aims else "",
        bool(aims) and aims[0].startswith("max"),
        decisions,
        tuple(table.names("subject_to")) if "subject_to" in table else None,
        place=table.place(),
    )


def _decision(over: Table, key: str) -> Decision:
    if isinstance(over.raw(key), Mapping):
        bounds = over.table(key)
        bounds.only("min", "max", "integer")
        integer = bounds.flag("integer", False)
        return Decision(
            plain_name(key), bounds.formula("min", int(integer)), bounds.formula("max", "inf"), integer
        )
    ends = over.formulas(key)
    if len(ends) != 2:
        cure = f"Write {key} = [0, 1], or {key} = {{ min = 1, max = 20, integer = true }}."
        raise over.error(key, f"the range of {key} needs two ends.", cure)
    return Decision(plain_name(key), *ends)


def _value(name: str, entry: Definition, translator: Translator) -> sympy.Expr:
    value = translator.formula(entry.tree, entry.place)
    if value.has(t):
        raise InputError(f"the parameter {name} depends on time.", "Move it to [define].", entry.place)
    return value
