"""The powers of a stochastic matrix in closed form, for a count that is a symbol."""

from __future__ import annotations

from functools import cache
from itertools import combinations

import mpmath
import sympy

from sojourn.algebra.graph import classes
from sojourn.core.deadline import checkpoint
from sojourn.core.errors import NoClosedForm
from sojourn_codegen.formula import Definitions
from sojourn_codegen.nodes import RootsSum
from sojourn_codegen.precise import evaluate
from sojourn_codegen.precision import working_precision

MAX_LINKED_STATES = 8
"""The most states for which the powers of a matrix that is not triangular are summed over its eigenvalues."""

Vector = dict[int, sympy.Expr]
Matrix = dict[int, Vector]
Modes = dict[tuple[sympy.Expr, int], sympy.Expr]
"""The coefficient of ``binomial(n, k) r^(n - k)`` for each (r, k)."""

_ZERO, _ONE = sympy.S.Zero, sympy.S.One
_DIGITS = 40


def dot(left: Vector, right: Vector) -> sympy.Expr:
    """Return the inner product of two sparse vectors."""
    return sympy.Add(*(value * right[k] for k, value in left.items() if k in right))


def step(vector: Vector, rows: Matrix, parts: Definitions) -> Vector:
    """Return a row vector times a matrix, with each sum named."""
    checkpoint()
    terms: dict[int, list[sympy.Expr]] = {}
    for i, p in vector.items():
        for j, entry in rows[i].items():
            terms.setdefault(j, []).append(p * entry)
    return {j: parts.number("p", sympy.Add(*terms[j])) for j in sorted(terms)}


class Powers:
    """Writes ``start · M^n · final + sum(start · M^k · gains, k < n)``.

    `conditions` gathers what the form needs of the eigenvalues, and `notes` what cannot be put so briefly.
    """

    def __init__(self, parts: Definitions) -> None:
        self.parts = parts
        self.conditions: list[sympy.Basic] = []
        self.notes: list[str] = []
        self._sample = cache(self._sampled)
        self._leaving: dict[sympy.Expr, sympy.Expr] = {_ONE: _ZERO}

    def write(self, rows: Matrix, start: Vector, n: sympy.Expr, final: Vector, gains: Vector) -> sympy.Expr:
        """Return the closed form, or raise `NoClosedForm`. `rows` are all those that `start` reaches."""
        groups = classes([list(rows.get(i, ())) for i in range(max(rows) + 1)], sorted(start))
        if all(len(group) == 1 for group in groups):
            return self._triangular(rows, [i for (i,) in groups], start, n, final, gains)
        if n.is_Integer:
            return self._squared(rows, start, int(n), final, gains)
        entered = {j for row in rows.values() for j in row}
        if not entered >= rows.keys():
            later = {i: row for i, row in rows.items() if i in entered}
            onward = self.write(later, step(start, rows, self.parts), n - 1, final, gains)
            return sympy.Piecewise((dot(start, final), n < 1), (dot(start, gains) + onward, True))
        closed = sum(all(j in group for i in group for j in rows[i]) for group in groups)
        poly = self._characteristic(rows, closed)
        # Each eigenvalue 0 is gone after one step. Left in the sum, its power would have the slope 0/0.
        first: list[tuple[sympy.Expr, sympy.Basic]] = []
        earned = _ZERO
        while self._sample(poly[-1]) == 0:
            poly.pop()
            first.append((earned + dot(start, final), n < len(first) + 1))
            earned, start = earned + dot(start, gains), step(start, rows, self.parts)
        onward = self._spectral(rows, start, n - len(first), final, gains, poly)
        return sympy.Piecewise(*first, (earned + onward, True))

    def _sampled(self, expr: sympy.Expr) -> mpmath.mpf:
        """Return the value at parameters with no special relation, to tell what coincides for all of them."""
        formula = self.parts.formula(expr)
        spread = {x: sum(k * ord(c) for k, c in enumerate(x.name, 7)) % 997 for x in formula.free_symbols}
        return evaluate(formula, {x: sympy.Rational(211 + k, 4999) for x, k in spread.items()}, _DIGITS + 10)

    def _same(self, a: sympy.Expr, b: sympy.Expr) -> bool:
        return a == b or bool(abs(self._sample(a) - self._sample(b)) < 10.0**-_DIGITS * abs(self._sample(a)))

    def _triangular(
        self, rows: Matrix, order: list[int], start: Vector, n: sympy.Expr, final: Vector, gains: Vector
    ) -> sympy.Expr:
        """Solve for the states in turn, each fed by those before it."""
        modes: dict[int, Modes] = {}
        roots = [_ONE]
        needed = {i for i in order if i in final or i in gains}
        for i in reversed(order):
            needed |= {i} if needed & rows[i].keys() else set()
        for j in (j for j in order if j in needed):
            diagonal = rows[j].get(j, _ZERO)
            roots.append(next((root for root in roots if self._same(root, diagonal)), diagonal))
            self._leaving.setdefault(roots[-1], sympy.Add(*(p for k, p in rows[j].items() if k != j)))
            inflow = _combined(modes, {i: rows[i][j] for i in modes if j in rows[i]})
            modes[j] = self._fed(inflow, roots[-1], start.get(j, _ZERO))
        modes[-1] = self._fed(_combined(modes, gains), _ONE, _ZERO)
        return _at(_combined(modes, final | {-1: _ONE}), n)

    def _fed(self, inflow: Modes, own: sympy.Expr, first: sympy.Expr) -> Modes:
        """Return the solution of ``y(n + 1) = own y(n) + inflow(n)`` with ``y(0) = first``."""
        checkpoint()
        found: Modes = {}
        for (root, k), size in inflow.items():
            if root == own:
                found[root, k + 1] = size
                continue
            if root != 0 and own != 0 and self.parts.formula(root - own).free_symbols:
                self.conditions.append(sympy.Ne(*sorted((root, own), key=str, reverse=True)))
            # A distance from 1 is the chance of leaving, against which the inflow often cancels.
            gap = self._leaving[root] - self._leaving[own] if _ONE in (root, own) else own - root
            for lower in range(k + 1):
                found[root, lower] = found.get((root, lower), _ZERO) - size / gap ** (k - lower + 1)
        found = {key: self.parts.number("c", size) if size.is_Add else size for key, size in found.items()}
        found[own, 0] = first - sympy.Add(*(size for (_, k), size in found.items() if k == 0))
        return {key: size for key, size in found.items() if size != 0}

    def _squared(self, rows: Matrix, start: Vector, n: int, final: Vector, gains: Vector) -> sympy.Expr:
        """Multiply out a known power."""
        earned = _ZERO
        while n:
            if n % 2:
                earned, start = earned + dot(start, gains), step(start, rows, self.parts)
            if n := n // 2:
                gains = {
                    i: self.parts.number("g", gains.get(i, 0) + dot(row, gains)) for i, row in rows.items()
                }
                rows = {i: step(row, rows, self.parts) for i, row in rows.items()}
        return earned + dot(start, final)

    def _spectral(
        self, rows: Matrix, start: Vector, n: sympy.Expr, final: Vector, gains: Vector, poly: list[sympy.Expr]
    ) -> sympy.Expr:
        """Sum over the eigenvalues other than 0 and 1, which are the roots of `poly`."""
        degree, r = len(poly) - 1, sympy.Dummy("r")
        if degree == 0:
            return dot(start, final) + n * dot(start, gains)
        if degree > 1 and not _simple([*map(self._sample, poly)]):
            raise NoClosedForm("the matrix of one cycle of inspections has a repeated eigenvalue.")
        slope = sympy.Add(*((degree - k) * c * r ** (degree - k - 1) for k, c in enumerate(poly[:-1])))
        vectors = [start]
        for _ in range(degree):
            vectors.append(step(vectors[-1], rows, self.parts))

        def residue(weights: Vector) -> sympy.Expr:
            """Return the coefficient of r^k in the change that step k + 1 makes to the weighted sum."""
            values = [dot(vector, weights) for vector in vectors]
            changes = [self.parts.number("d", values[k + 1] - values[k]) for k in range(degree)]
            above = (
                changes[k - m] * poly[m] * r ** (degree - k - 1) for k in range(degree) for m in range(k + 1)
            )
            return sympy.Add(*above) / slope

        geometric = (1 - r**n) / (1 - r)
        body = residue(final) * geometric + residue(gains) * (n - geometric) / (1 - r)
        if degree == 1:
            summed = body.xreplace({r: self.parts.name("rho", -poly[1])})
        else:
            summed = RootsSum.of(body, r, poly)
            self.notes.append(
                "The sum holds where the eigenvalues of one cycle differ, as they do in general."
            )
        return dot(start, final) + n * dot(start, gains) + summed

    def _characteristic(self, rows: Matrix, closed: int) -> list[sympy.Expr]:
        """Return the characteristic polynomial, by Newton's identities, without its roots at 1.

        Each of the `closed` classes has one of those.
        """
        if len(rows) > MAX_LINKED_STATES:
            raise NoClosedForm(f"more than {MAX_LINKED_STATES} states are possible just after an inspection.")
        poly, traces, power = [_ONE], [], rows
        for k in range(1, len(rows) - closed + 1):
            power = {i: step(row, rows, self.parts) for i, row in power.items()} if k > 1 else rows
            traces.append(sympy.Add(*(row.get(i, _ZERO) for i, row in power.items())) - closed)
            poly.append(-sympy.Add(*(c * trace for c, trace in zip(poly, reversed(traces), strict=True))) / k)
            if len(rows) - closed > 1:
                poly[-1] = self.parts.number("a", poly[-1])
        return poly


def _simple(poly: list[mpmath.mpf]) -> bool:
    with working_precision(digits=_DIGITS + 10):
        try:
            roots = mpmath.polyroots(poly, maxsteps=200, extraprec=200)
        except mpmath.libmp.NoConvergence:
            return False
        return all(
            abs(a - b) > 10.0 ** (-_DIGITS / 4) * max(abs(a), abs(b), 1e-3) for a, b in combinations(roots, 2)
        )


def _combined(modes: dict[int, Modes], weights: Vector) -> Modes:
    total: Modes = {}
    for i, weight in weights.items():
        for key, size in modes.get(i, {}).items():
            total[key] = total.get(key, _ZERO) + size * weight
    return total


def _at(modes: Modes, n: sympy.Expr) -> sympy.Expr:
    def basis(root: sympy.Expr, k: int) -> sympy.Expr:
        if root == 0:
            return sympy.Piecewise((1, sympy.Eq(n, k)), (0, True))
        return sympy.Mul(*(n - m for m in range(k))) / sympy.factorial(k) * root ** (n - k)

    return sympy.Add(*(size * basis(root, k) for (root, k), size in modes.items()))
