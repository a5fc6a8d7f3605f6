"""Reads a claim, in the formula language or in LaTeX, into a tree in the model's own names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from sojourn.core import limits
from sojourn.core.errors import NOWHERE, InputError, LimitError, Place, suggest
from sojourn.core.language import parse, plain_name, quoted
from sojourn.core.syntax import Call, Index, Name, Syntax, children
from sojourn.core.translator import CONSTANTS, FUNCTIONS
from sojourn.studies.claims.conditions import is_condition, is_trivial, lifted, read_condition
from sojourn.studies.claims.latex import parse_latex
from sojourn.studies.claims.pasted import as_typed, without_tail
from sojourn.studies.claims.spelling import Vocabulary
from sojourn.studies.claims.tokens import Unreadable, accented, bare_name, cleaned
from sojourn.studies.claims.trees import rebuilt, renamed

MAX_NODES = 20_000
"""The size of a claim once its named parts are written out."""
_OPENING, _CLOSING = "([{⟦", ")]}⟧"
_HEAD = re.compile(r"([^\W\d][\w^*']*)(?:\(([^\W\d]\w*)\))?")
_ARITHMETIC = re.compile(r"frac|[-+/]")


@dataclass(frozen=True)
class Reading:
    """The formulas that a claim equates with its quantity, where it does, and a note on each unread part.

    `fixed` are the model's variables to which an equation after the formula gives a value.
    """

    sides: tuple[Syntax, ...]
    notes: tuple[str, ...] = ()
    conditions: tuple[Syntax, ...] = ()
    fixed: frozenset[str] = frozenset()


def read_claim(
    text: str,
    names: Iterable[str],
    place: Place = NOWHERE,
    callable_: Iterable[str] = (),
    variables: Collection[str] = (),
) -> Reading:
    r"""Return the trees of a claim. A label on the left is dropped, and named parts after it are put in.

    `callable_` are those of the `names` that are functions of one variable. An equation for one of the
    `variables` names no part, but is a condition.

    Examples
    --------
    >>> from sojourn.studies.claims.trees import written
    >>> written(*read_claim(r"R(t) = c\,e^{-\lambda t}, \quad c = 0.50", ["lam", "t"]).sides)
    '0.50*e^(-lam*t)'
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        parse(text, place)  # Raises the error that states the limit.
    own = Vocabulary(names)
    try:
        ((left, *rights), *parts), remarks = _statements(cleaned(as_typed(text, own)))
        defined = dict(pair for part in parts for pair in _definitions(part))
        fixed = set()
        for name, variable in list(defined):
            if not variable and (found := own.find(name)) and found in variables:
                fixed.add(found)
                remarks.append(f"{found} == {defined.pop((name, variable)).strip()}")
        functions = {head[0]: head[1] for head in defined if head[1]}
        known = Vocabulary([*own.names, *(name for name, _ in defined)], [*functions, *callable_])
        meanings = {
            name: _tree(without_tail(part, known), known, place, (variable,))
            for (name, variable), part in defined.items()
        }

        def read(part: str) -> Syntax:
            return _written_out(_tree(without_tail(part, known), known, place), meanings, functions, place)

        sides, errors, notes, conditions = [], [], [], []
        for remark in remarks:
            try:
                conditions.append(lifted(read_condition(remark, read))[0])
            except (Unreadable, InputError):
                notes.append(f"It is judged without the condition {remark}.")
        for side in [left] * (not rights or bool(_ARITHMETIC.search(left))) + rights:
            try:
                tree, covered = lifted(read(side))
                sides.append(tree)
                conditions += covered
            except (Unreadable, InputError) as error:
                if side is not left or not rights:
                    notes.append(f"The side {side.strip()} could not be read, and is not judged.")
                    errors.append(error)
        if len(errors) >= max(len(rights), 1):
            raise errors[-1]
        return Reading(tuple(sides), tuple(notes), tuple(conditions), frozenset(fixed))
    except Unreadable as error:
        raise InputError(f"the formula {quoted(text)} {error.args[0]}", error.args[1], place) from None


def _statements(text: str) -> tuple[list[list[str]], list[str]]:
    """Return the sides of each equation, and the conditions beside them that say more than t > 0."""
    statements, depth, start, mark = [[""]], 0, 0, "="
    pieces, remarks = [], []
    for found in re.finditer(r"[][(){}⟦⟧¶;]|,(?!\d)|(?<![<>=!])=(?!=)", text):
        depth += (found[0] in _OPENING) - (found[0] in _CLOSING)
        if depth == 0 and found[0] in "¶;,=":
            pieces.append((mark, text[start : found.start()], found[0]))
            start, mark = found.end(), found[0]
    for before, piece, after in [*pieces, (mark, text[start:], "")]:
        row, sides = piece if "⟦" in piece else piece.replace("&", " "), statements[-1]
        if before != "=" and is_condition(row):
            remarks += [] if is_trivial(row) else [row.strip()]
            continue
        goes_on = row.strip()[:1] in "+-" or sides[-1].strip()[-1:] in "+-"
        if before != "=" and after == "=" and not goes_on:
            if not _HEAD.fullmatch(bare_name(accented(row))):
                cause = f"goes on with an equation for {quoted(row.strip())}, which is no name."
                raise Unreadable(cause, "Check one equation at a time.")
            statements.append([row])
        else:
            sides[-1] = _continued(sides[-1], row)
        statements[-1] += [""] * (after == "=")
    return statements, remarks


def _definitions(sides: list[str]) -> Iterator[tuple[tuple[str, str], str]]:
    """Yield the name, the variable of a function, and the text of a named part or of a pair of roots."""
    head = _HEAD.fullmatch(bare_name(accented(sides[0])))
    assert head is not None
    name, variable, body = plain_name(head[1]), head[2] or "", sides[1]
    pair = re.fullmatch(r"(.+?)_?(\d)_(\d)", name)
    if pair and re.search(r"\\(?:pm|mp)|[±∓]", body):
        for index, (plus, minus) in zip(pair.groups()[1:], [("+", "-"), ("-", "+")], strict=True):
            yield (f"{pair[1]}_{index}", variable), re.sub(r"\\mp|∓", minus, re.sub(r"\\pm|±", plus, body))
    else:
        yield (name, variable), body


def _continued(line: str, more: str) -> str:
    """Join two rows of one formula. Some journals repeat the sign at the break."""
    line, more = line.rstrip(), more.strip().lstrip("& ")
    return f"{line} {more[1:] if more[:1] in ('+', '-') and line.endswith(more[0]) else more}"


def _tree(text: str, names: Vocabulary, place: Place, bound: tuple[str, ...] = ()) -> Syntax:
    """Read the formula language if that gives known names, and otherwise a paper's notation."""
    if re.search(r"[\\{⟦]", text):
        return _resolved(parse_latex(text, names), names, place, bound)
    try:
        return _resolved(parse(text, place), names, place, bound)
    except InputError as error:
        try:
            return _resolved(parse_latex(text, names), names, place, bound)
        except (Unreadable, InputError):
            raise error from None


def _resolved(tree: Syntax, names: Vocabulary, place: Place, bound: tuple[str, ...] = ()) -> Syntax:
    if isinstance(tree, Name) and tree.name not in bound:
        found = names.candidates(tree.name)
        if len(found) > 1:
            cause = f"{tree.name!r} in the formula may be {' or '.join(found)}."
            raise InputError(cause, "Spell it as the model does.", place)
        if not found and tree.name not in CONSTANTS:
            cause = f"the formula uses {tree.name!r}, which the model does not have."
            cure = f"{suggest(tree.name, names.names)} Or define it after the formula: ..., {tree.name} = ..."
            raise InputError(cause, cure, place)
        return Name(found[0]) if found else tree
    if isinstance(tree, Index) and tree.name not in names.names:
        raise InputError(f"{tree.name} takes no square brackets.", "Write round ones.", place)
    if isinstance(tree, Call):
        if names.find(tree.name) in names.functions:
            tree = Call(names.candidates(tree.name)[0], tree.arguments)
        elif tree.name not in (*names.names, *FUNCTIONS) and names.find(tree.name):
            raise InputError(
                f"{tree.name} is not a function.", f"Write {tree.name}*(...) to multiply.", place
            )
        if (
            tree.name in ("integral", "sum", "product")
            and len(tree.arguments) == 4
            and isinstance(tree.arguments[1], Name)
        ):
            bound = (*bound, tree.arguments[1].name)
    return rebuilt(tree, [_resolved(child, names, place, bound) for child in children(tree)])


def _written_out(
    tree: Syntax, meanings: dict[str, Syntax], functions: dict[str, str], place: Place
) -> Syntax:
    def put_in(node: Syntax) -> Syntax:
        if isinstance(node, Call) and node.name in functions and len(node.arguments) == 1:
            return renamed(meanings[node.name], {functions[node.name]: node.arguments[0]})
        if isinstance(node, Name):
            return meanings.get(node.name, node)
        return rebuilt(node, [put_in(child) for child in children(node)])

    for _ in range(2 * len(meanings) + 4):
        level, size, used = [tree], 0, False
        for _ in range(2 * limits.NESTING):
            size += len(level)
            if size > MAX_NODES:
                break
            used |= any(isinstance(node, Name | Call) and node.name in meanings for node in level)
            level = [child for node in level for child in children(node)]
        if level or size > MAX_NODES:
            cause = f"the formula is past the limits of {MAX_NODES:,} parts and {limits.NESTING} levels."
            raise LimitError(cause, "Check it piece by piece.", place)
        if not used:
            return tree
        tree = put_in(tree)
    raise InputError("a named part of the formula is defined in terms of itself.", "Rename it.", place)
