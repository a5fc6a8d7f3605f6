"""Formulas as plain text, in the order in which a paper writes them. SymPy reads the text back."""

from __future__ import annotations

import builtins
import keyword
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from sojourn.core.result import Step
from sojourn.reports.maths.order import gathered, monomial, ordered_terms
from sojourn.reports.page import Entry, Page
from sojourn.reports.standard import matrix_form
from sojourn_codegen import special
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import Action, OdeAction, RootsSum, Span

WIDTH = 100
_LONGEST_TERM = 88
"""A longer term is broken inside its brackets."""
_ORDERED_UP_TO = 300
"""Longer sums are not worth putting in order."""


class Printer(StrPrinter):
    """Prints the expressions given, and their parts, with a name of its own for each symbol.

    With `safe`, a name that `sympify` would misread is replaced, and `renamed` maps it back.

    Examples
    --------
    >>> lam, mu, t = sympy.symbols("lambda mu t")
    >>> a = lam * sympy.exp(-lam * t - mu * t) / (lam + mu) + mu / (lam + mu)
    >>> Printer([a], safe=True).doprint(a)
    'mu/(lambda_ + mu) + lambda_/(lambda_ + mu)*exp(-(lambda_ + mu)*t)'
    """

    def __init__(self, expressions: Iterable[sympy.Basic], safe: bool = False) -> None:
        super().__init__({"full_prec": False, "min": -4, "max": 7})
        self._safe = safe
        symbols = {symbol for expr in expressions for symbol in expr.atoms(sympy.Symbol)}
        self._names: dict[sympy.Symbol, str] = {}
        taken = {symbol.name for symbol in symbols if not symbol.is_Dummy}
        spelt: dict[str, str] = {}
        for symbol in sorted(symbols, key=lambda x: (x.name, getattr(x, "dummy_index", 0))):
            name = symbol.name
            if symbol.is_Dummy or (name not in spelt and safe and not _is_safe(name)):
                name = re.sub(r"\W", "_", name, flags=re.ASCII)
                name = f"x{name}" if not name[:1].isalpha() else name
                name = next(n for n in _variants(name, symbol.is_Dummy) if n not in taken and _is_safe(n))
                taken.add(name)
            self._names[symbol] = name if symbol.is_Dummy else spelt.setdefault(symbol.name, name)
        self.renamed = {new: old for old, new in spelt.items() if new != old}

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        name = self._names.get(symbol, symbol.name)
        return name if name.isidentifier() else f"`{name}`"

    _print_Dummy = _print_Symbol

    def _print_Add(self, expr: sympy.Expr, order: object = None) -> str:
        terms = ordered_terms(expr) if len(expr.args) <= _ORDERED_UP_TO else expr.args
        first, *rest = (self.parenthesize(term, PRECEDENCE["Add"], strict=True) for term in terms)
        return first + "".join(f" - {text[1:]}" if text.startswith("-") else f" + {text}" for text in rest)

    def _print_Mul(self, expr: sympy.Expr) -> str:
        if not expr.is_commutative:
            return super()._print_Mul(expr)
        term = monomial(expr)
        above, below = term.number.as_numer_denom()
        top = [self._factor(x) for x in (above, *term.top) if x != 1]
        bottom = [self._factor(x) for x in (below, *term.bottom) if x != 1]
        tail = [self._factor(x) for x in term.tail]
        if not top:
            top, tail = tail or ["1"], []
        divisor = f"/({'*'.join(bottom)})" if len(bottom) > 1 else "".join(f"/{text}" for text in bottom)
        return "-" * term.negative + "*".join(["*".join(top) + divisor, *tail])

    def _print_Pow(self, expr: sympy.Pow, rational: bool = False) -> str:
        if expr.is_commutative and expr.exp.is_Integer and expr.exp < -1:
            return f"1/{self.parenthesize(expr.base, PRECEDENCE['Pow'])}**{-expr.exp}"
        return super()._print_Pow(expr, rational)

    def parenthesize(self, item: sympy.Basic, level: int, strict: bool = False) -> str:
        if isinstance(item, sympy.Derivative) and not self._safe and level >= PRECEDENCE["Mul"]:
            return f"({self._print(item)})"  # d/dx would take in the factor or the exponent after it.
        return super().parenthesize(item, level, strict)

    def _factor(self, factor: sympy.Expr) -> str:
        return self.parenthesize(factor, PRECEDENCE["Mul"])

    def _print_exp(self, expr: sympy.Expr) -> str:
        return f"exp({self._print(gathered(expr.args[0]))})"

    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, expr: sympy.Expr) -> str:
        return "acos(-1)" if "pi" in self._names.values() else "pi"

    def _print_Function(self, expr: sympy.Expr) -> str:
        return (
            self._print(expr.shown()) if isinstance(expr, special.Stable) else super()._print_Function(expr)
        )

    def _print_RootsSum(self, node: RootsSum) -> str:
        root, polynomial, body = map(self._print, (node.variable, node.polynomial, node.body))
        return f"RootSum({polynomial}, Lambda({root}, {body}), {root})"

    def _print_Action(self, node: Action) -> str:
        form = matrix_form(node)
        return self._print_Basic(node) if form is node else self._print(form)

    def _print_OdeAction(self, node: OdeAction) -> str:
        if self._safe:
            return self._print_Basic(node)
        weights, start = (self._print(list(vector)) for vector in (node.weights, node.start))
        rates = ", ".join(f"{i + 1} -> {j + 1}: {self._print(rate)}" for i, j, rate in node.entries)
        span = "" if node.span is Span.POINT else f"{node.span.name.lower()} of "
        system = f"p' = p*Q({self._print(node.variable)}) from p(0) = {start}, with the rates {rates}"
        return f"({span}{weights}·p({self._print(node.time)}), where {system})"

    def _print_Subs(self, expr: sympy.Subs) -> str:
        slope = expr.expr
        is_named = isinstance(slope, sympy.Derivative) and isinstance(slope.expr, AppliedUndef)
        if is_named and not self._safe and len(expr.point) == 1 and slope.expr.args == tuple(expr.variables):
            primes = "'" * int(slope.derivative_count)
            return f"{slope.expr.name}{primes}({self._print(expr.point[0])})"
        return super()._print_Subs(expr)

    def _print_MatrixBase(self, matrix: sympy.MatrixBase) -> str:
        return f"Matrix({self._print(matrix.tolist())})"

    def _print_Derivative(self, expr: sympy.Derivative) -> str:
        if self._safe:
            return super()._print_Derivative(expr)
        return "".join(f"d/d{self._print(x)} " for x in expr.variables) + self._factor(expr.expr)


def _is_safe(name: str) -> bool:
    return name.isidentifier() and not (
        keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
    )


def _variants(name: str, numbered: bool) -> Iterable[str]:
    yield name
    for count in range(1, 10**6):
        yield f"{name}{count}" if numbered else name + "_" * count


def text(expr: sympy.Basic) -> str:
    """Return an expression on one line."""
    return Printer([expr]).doprint(expr)


def equation(left: sympy.Basic, formula: Formula | Entry, sign: str = "=") -> list[str]:
    """Return the lines of ``left = formula``, of the definitions of its named parts, and of its values."""
    entry = formula if isinstance(formula, Entry) else Page().add(formula)
    printer = Printer([entry.head, *(side for pair in entry.parts for side in pair)])
    lines = _wrapped(f"{text(left)} {sign} ", printer.doprint(entry.head))
    for k, (name, value) in enumerate(entry.parts):
        lines += _wrapped(f"  {'     ' if k else 'where'} {printer.doprint(name)} = ", printer.doprint(value))
    said = [f"{printer.doprint(name)}\0=\0{printer.doprint(value)}" for name, value in entry.values]
    above = [f"{', '.join(map(printer.doprint, entry.above))} as above"] if entry.above else []
    if words := ", ".join(said) + ", and " * bool(said and above) + "".join(above):
        wrapped = textwrap.wrap(words, WIDTH, initial_indent="  with ", subsequent_indent=" " * 7)
        lines += [line.replace("\0", " ") for line in wrapped]
    return lines


def steps_text(steps: Sequence[Step]) -> list[str]:
    """Return the lines of a derivation."""
    lines = []
    for number, step in enumerate(steps, start=1):
        lines += textwrap.wrap(
            f"{number}. {step.title.rstrip('.')}. {step.text}", WIDTH, subsequent_indent="   "
        )
        lines += equations_text(step.equations, "     ")
    return lines


def equations_text(pairs: Sequence[tuple[sympy.Basic, sympy.Basic]], indent: str) -> list[str]:
    """Return the lines of some equations, with a matrix set out in rows."""
    printer, lines = Printer(side for pair in pairs for side in pair), []
    for left, right in pairs:
        head = f"{indent}{printer.doprint(left)} = "
        if isinstance(right, sympy.MatrixBase):
            first, *rows = right.table(printer, colsep="  ").split("\n")
            lines += [head + first, *(" " * len(head) + row for row in rows)]
        elif len(head) > _LONGEST_TERM:
            lines += _wrapped(indent, head.lstrip() + printer.doprint(right))
        else:
            lines += _wrapped(head, printer.doprint(right))
    return lines


def _wrapped(head: str, body: str) -> list[str]:
    """Return a formula on lines that break between the terms of its outermost sum."""
    depth, start, terms = 0, 0, []
    for match in re.finditer(r"[(\[]|[)\]]| [-+] ", body):
        depth += (match[0] in "([") - (match[0] in ")]")
        if depth == 0 and len(match[0]) == 3:
            terms.append(body[start : match.start()])
            start = match.start()
    first, *rest = (piece for term in (*terms, body[start:]) for piece in _pieces(term))
    lines, indent = [head + first], " " * (min(len(head), 16) - 1)
    for term in rest:
        if len(lines[-1]) + len(term) > WIDTH:
            lines.append(indent + " " * (term[0] != " "))
        lines[-1] += term
    return lines


def _pieces(term: str) -> list[str]:
    """Return a very long term in pieces, cut between the terms or factors in the fewest brackets."""
    if len(term) <= _LONGEST_TERM:
        return [term]
    depth, cuts = 0, []
    for match in re.finditer(r"[(\[]|[)\]]| [-+] |(?<=,) |(?<=\))[*/](?!\*)", term):
        depth += (match[0] in ("(", "[")) - (match[0] in (")", "]"))
        if match[0][0] in " */" and match.start():
            cuts.append((depth + {" ": 0, "/": 0.25, "*": 0.5}[match[0][0]], match.start()))
    if not cuts:
        return [term]
    least = min(cuts)[0]
    ends = [0, *(at for level, at in cuts if level == least), len(term)]
    return [piece for start, end in pairwise(ends) for piece in _pieces(term[start:end])]
