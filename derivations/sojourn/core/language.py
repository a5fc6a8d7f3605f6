"""The grammar of the formula language. Text is parsed into a tree and never executed."""

from __future__ import annotations

import unicodedata
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import lark

from sojourn.core import limits
from sojourn.core.errors import NOWHERE, InputError, LimitError, Place
from sojourn.core.syntax import Call, Condition, Index, Name, Number, Power, Product, Sum, Syntax, children

_GRAMMAR = r"""
?start: either
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: _NOT negation -> negated | comparison
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: SIGN signed -> sign | adjacent
?adjacent: power (BESIDE? power)*
?power: atom | atom _POWER exponent | atom RAISED -> raised
?exponent: power | SIGN exponent -> sign
?atom: NUMBER -> number
    | NAME -> name
    | INDEXED -> index
    | NAME "(" [argument ("," argument)*] ")" -> call
    | INDEXED "(" either ")" -> index_at
    | "(" either ")" -> group
?argument: either | NAME "=" either -> keyword

_OR: "||" | "|"
_AND: "&&" | "&"
_NOT: "¬"
COMPARE: "<=" | ">=" | "==" | "!=" | "<" | ">" | "≤" | "≥" | "≠"
SIGN: /[-+−–]/
TIMES: /\*(?!\*)|[\/×·⋅]/
_POWER: "^" | "**"
RAISED: /⁻?[⁰¹²³⁴-⁹]+/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−–]?[0-9]+)?(\s*%)?/
WORD: /[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*/
NAME: WORD | /`[^`\n]+`/ | "∞"
INDEXED.2: WORD /\s*\[\s*(?:"[^"]*"\s*\]|'[^']*'\s*\]|(?:[^\[\]]|\[[^\[\]]*\])*\]|[^\]]*\])/
%declare BESIDE
%ignore /\s+/
"""
_PLAIN = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!="})
_CONNECTIVES = {"and": "_AND", "or": "_OR", "not": "_NOT"}


def plain_name(name: str) -> str:
    """Return a name with look-alikes made one, so that the micro sign is μ and λ₁ is λ1."""
    return unicodedata.normalize("NFKC", name.strip())


def parse(text: str, place: Place = NOWHERE) -> Syntax:
    """Return the syntax tree of a formula.

    Raises
    ------
    InputError
        If the text is not a formula, or is an ambiguous one such as ``1/2lam``.
    LimitError
        If it is too long or too deeply nested.

    Examples
    --------
    >>> parse("2lam")
    Product(factors=((1, Number(text='2')), (1, Name(name='lam'))))
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        cause = f"the formula is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters."
        raise LimitError(cause, "Name its parts under [define].", place)
    if not text.strip():
        raise InputError("the formula is empty.", "Write a number, a name or a formula.", place)
    try:
        return _parse(text)
    except _TooDeep:
        cause = f"the formula is nested more deeply than the limit of {limits.NESTING}."
        raise LimitError(
            cause, "Remove needless brackets, or name its parts under [define].", place
        ) from None
    except _Refused as refusal:
        raise InputError(f"the formula {quoted(text)} {refusal.args[0]}", refusal.args[1], place) from None
    except lark.UnexpectedInput as error:
        raise _explain(error, text, place) from None


def quoted(text: str) -> str:
    """Return users' text as a message quotes it: on one line, and cut if it is long."""
    return repr(text if len(text) <= 70 else text[:67] + "...")


class _Refused(Exception):
    """The grammar takes the text, but a reader could take it in two ways."""


class _TooDeep(Exception):
    """The text is past the limit on nesting."""


@lru_cache(maxsize=4096)
def _parse(text: str) -> Syntax:
    stream = _parser().parse_interactive(text)
    brackets = 0
    before: list[lark.Token] = []
    for token in stream.lexer_thread.lex(stream.parser_state):
        if token.type == "NAME" and token in _CONNECTIVES:
            token = token.update(type=_CONNECTIVES[token])
        brackets += (token == "(") - (token == ")")
        if brackets > limits.NESTING:
            raise _TooDeep
        _refuse_adjacent(before, token)
        if token == "(" and before[-1:] == [")"]:
            stream.feed_token(token.update(type="BESIDE"))
        before = [*before[-2:], token]
        stream.feed_token(token)
    tree = stream.feed_eof(before[-1] if before else None)
    level = [tree]
    for _ in range(2 * limits.NESTING):
        level = [child for node in level for child in children(node)]
    if level:
        raise _TooDeep
    return _ungrouped(tree)


def _refuse_adjacent(before: list[lark.Token], token: lark.Token) -> None:
    """Allow a product without a sign only after a plain number or a closing bracket."""
    if not before or token.type not in ("NUMBER", "NAME", "INDEXED", "LPAR"):
        return
    last = before[-1]
    if last.type not in ("NUMBER", "NAME", "INDEXED", "RPAR", "RAISED"):
        return
    if last.endswith("%"):
        raise _Refused(f"has no operator after {last.value!r}.", "Write * to multiply; % gives no remainder.")
    if token.type == "NUMBER" or (last.type in ("NAME", "INDEXED") and token != "("):
        raise _Refused(f"has no operator between {last.value!r} and {token.value!r}.", "Write * to multiply.")
    operators = [earlier.type for earlier in before[:-1]]
    if last.type == "NUMBER" and (operators[-1:] == ["_POWER"] or operators == ["_POWER", "SIGN"]):
        raise _Refused(
            f"is ambiguous: {token.value!r} may be in the exponent or after it.",
            "Put the exponent in brackets, as in e^(-2t), or write * after it.",
        )


def _explain(error: lark.UnexpectedInput, text: str, place: Place) -> InputError:
    token = getattr(error, "token", None)
    if text.count("(") != text.count(")"):
        return InputError(f"the brackets in {quoted(text)} do not match.", "Close each ( with a ).", place)
    if token is not None and token.type == "$END":
        return InputError(f"the formula {quoted(text)} ends too early.", "Complete it.", place)
    at = error.pos_in_stream or 0
    found = str(token) if token is not None else text[at]
    cure = {
        ",": "Decimals take a point, as in 0.5; a comma only separates arguments.",
        "=": "Write the right-hand side alone; == compares.",
        "{": "Use round brackets.",
        "[": "Use round brackets; square ones only follow a name, as in P[state].",
        "%": "It may only follow a number, as in 5%.",
        "!": "Write factorial(n).",
    }.get(found, "A formula has numbers, names, + - * / ^, round brackets and functions such as exp(x).")
    return InputError(f"the formula {quoted(text)} has an unexpected {found!r} at {at + 1}.", cure, place)


_OF_TIME = ("mean", "integral", "laplace", "periodic", "diff", "leading")


class _Adjacent(Product):
    """A product written without a sign, which may not follow a division."""


def _ungrouped(tree: Syntax) -> Any:
    return Product(tree.factors, tree.calls) if isinstance(tree, _Adjacent) else tree


@lark.v_args(inline=True)
class _Builder(lark.Transformer):
    """Builds the tree while parsing, so that no depth of input can exhaust the stack."""

    group = staticmethod(_ungrouped)

    def number(self, token: str) -> Syntax:
        text = str(token).translate(_PLAIN)
        if not text.endswith("%"):
            return Number(text)
        digits, _, exponent = text[:-1].strip().lower().partition("e")
        return Number(f"{digits}e{int(exponent[:20] or 0) - 2}", percentage=True)

    def name(self, token: str) -> Syntax:
        return Name(plain_name(token.strip("`")))

    def index(self, token: str) -> Syntax:
        name, _, inside = token.partition("[")
        text = inside[:-1].strip()
        is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
        return Index(plain_name(name), text[1:-1] if is_quoted else text)

    def index_at(self, token: str, time: Syntax) -> Syntax:
        return Call("at", (self.index(token), _ungrouped(time)))

    def keyword(self, token: str, value: Syntax) -> tuple[str, Syntax]:
        return str(token), _ungrouped(value)

    def call(self, token: str, *given: Any) -> Syntax:
        keywords = tuple(item for item in given if isinstance(item, tuple))
        if len(dict(keywords)) < len(keywords):
            raise _Refused(f"gives {token} the same argument twice.", "Remove one.")
        arguments = tuple(_ungrouped(item) for item in given if not isinstance(item, tuple | None))
        return Call(plain_name(token.strip("`")), arguments, keywords)

    def power(self, base: Syntax, exponent: Syntax) -> Syntax:
        return Power(base, exponent)

    def raised(self, base: Syntax, token: str) -> Syntax:
        digits = Number(plain_name(token.lstrip("⁻")))
        return Power(base, Sum(((-1, digits),)) if token.startswith("⁻") else digits)

    def adjacent(self, *parts: Any) -> Syntax:
        factors, calls = [parts[0]], []
        for before, second in pairwise(parts):
            if isinstance(second, lark.Token):
                continue
            first = factors[-1]
            of_time = isinstance(first, Call) and first.name in _OF_TIME and len(first.arguments) < 4
            if isinstance(before, lark.Token) and (of_time or isinstance(second, Number | Name)):
                calls.append(len(factors))
            factors.append(second)
        return _Adjacent(tuple((1, factor) for factor in factors), tuple(calls))

    def sign(self, token: str, operand: Syntax) -> Syntax:
        return operand if token == "+" else Sum(((-1, operand),))

    def product(self, first: Syntax, *rest: Any) -> Syntax:
        factors = [(1, _ungrouped(first))]
        for operator, factor in zip(rest[::2], rest[1::2], strict=True):
            bare = factor.terms[0][1] if isinstance(factor, Sum) and len(factor.terms) == 1 else factor
            if operator == "/" and isinstance(bare, _Adjacent):
                raise _Refused("is ambiguous: 1/2x may be 1/(2x) or (1/2)x.", "Add the brackets you mean.")
            factors.append((-1 if operator == "/" else 1, _ungrouped(factor)))
        return Product(tuple(factors))

    def sum(self, first: Syntax, *rest: Any) -> Syntax:
        signs = (1 if operator == "+" else -1 for operator in rest[::2])
        return Sum(((1, _ungrouped(first)), *zip(signs, map(_ungrouped, rest[1::2]), strict=True)))

    def comparison(self, *parts: Any) -> Syntax:
        links = [
            Condition(parts[k].translate(_PLAIN), (parts[k - 1], parts[k + 1]))
            for k in range(1, len(parts), 2)
        ]
        return links[0] if len(links) == 1 else self.both(*links)

    def negated(self, operand: Syntax) -> Syntax:
        return Condition("not", (operand,))

    def both(self, *operands: Syntax) -> Syntax:
        return Condition("and", operands)

    def either(self, *operands: Syntax) -> Syntax:
        return Condition("or", operands)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())
