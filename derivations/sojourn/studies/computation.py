"""The values of one quantity on rows that share its formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import sympy

from sojourn.core.deadline import checkpoint
from sojourn.core.errors import InputError, SojournError
from sojourn.core.query import Slope, Value
from sojourn.core.symbols import s, t
from sojourn.models.kind import Calculator, Floats
from sojourn.studies.calculated import Calculated
from sojourn.studies.cases import Cases
from sojourn.studies.result import Result, reported
from sojourn.studies.tails import with_rising_tail
from sojourn.studies.ties import at_ties
from sojourn_codegen import precise
from sojourn_codegen.composition import ComposedIntegral
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.nodes import Action, ExpAction, OdeAction, Substitution
from sojourn_codegen.renewal import Recurrence, RenewalFunction

_FEW, _SMALL = 12, 24
"""Up to this many rows and states, values are worked out in high precision, to the nearest float."""
_DEAR = (sympy.Integral, sympy.Sum, OdeAction, Recurrence, RenewalFunction, MarkovRenewal, ComposedIntegral)
_MANY = 2_000
"""The most rows that are redone in high precision when double precision fails."""
_COMPILED_FROM, _COMPOSED_FROM = 200_000, 10_000
"""The rows from which waiting for a C compiler pays, and the same for a system's integral over a period."""


class Computation:
    """A quantity on some rows. `errors` says why rows have no value, and `notes` what users should know.

    `rows` is the size of the whole job, if these cases are a part of one that shares the compiled function.
    """

    def __init__(self, result: Result, cases: Cases, rows: int = 0) -> None:
        self._rows = max(rows, cases.size)
        self.result, self.cases, self.study = result, cases, result.study
        self.errors: dict[int, SojournError] = {}
        self.notes: list[str] = []
        own = {name: self.study.variable(name) for name in cases.columns}
        self.names = {name: name if x is None else result.outside(x).name for name, x in own.items()}
        self.columns = {self.names[name]: column for name, column in cases.columns.items()}
        for variable in result.variables:
            self._require([variable])
            column = self.columns[variable.name]
            for k in np.flatnonzero(column < 0).tolist():
                cause = f"{variable} is negative: {column[k]:g}."
                self.errors[k] = InputError(cause, "Give a value of zero or more.", self.study.place)

    def by_formula(self) -> Floats:
        """Return the values of the computable formula: a few in high precision, many by compiled code."""
        formula, text = self.result.computable, self.result.text
        self._require(sorted(formula.free_symbols, key=str))
        nodes = [
            node for expr in (formula.expr, *dict(formula.where).values()) for node in expr.atoms(Action)
        ]
        if any(isinstance(node, ExpAction) and node.closed is None for node in nodes):
            self.notes.append(f"{text} is computed by a matrix method, not from a closed form.")
        if any(isinstance(node, OdeAction) for node in nodes):
            self.notes.append(f"{text} is computed by integrating the Kolmogorov equations.")
        values = np.full(self.cases.size, np.nan)
        rows = np.delete(np.arange(self.cases.size), list(self.errors))
        rows = self._settle(rows, values, Computation.by_formula)
        cheap = not formula.has(*_DEAR) and all(n.size <= _SMALL for n in nodes)
        if cheap and len(rows) <= _FEW:
            for k in rows.tolist():
                with suppress(InputError):
                    values[k] = self._precisely(k)
        try:
            self._compiled(rounded := rows[np.isnan(values[rows])], values)
            self._mend_ties(rounded[~np.isnan(values[rounded])], values)
        except InputError:  # High precision can do some things for which there is no code.
            if len(rows) > _FEW:
                raise
        values[with_rising_tail(formula, rows[np.isfinite(values[rows])], self._exact)] = np.nan
        if cheap and len(rows) > _FEW and not isinstance(self.result.expr, Value):
            self._mend_cancellation(rows, values)
        for count, k in enumerate(np.setdiff1d(np.flatnonzero(np.isnan(values)), list(self.errors)).tolist()):
            try:
                if count >= (_MANY if cheap else _FEW):
                    raise InputError(f"{text} has no value here, or none in double precision.")
                values[k] = self._precisely(k)
            except InputError as error:
                self.errors[k] = self._jump(k, nodes) or error
        return values

    def _jump(self, row: int, nodes: Sequence[Action]) -> InputError | None:
        """Return the refusal of a derivative without a value, if it is one of the long run at a zero rate."""
        formula, given = self.result.computable, self._exact(row)
        rule = {x: given[x.name] for x in formula.free_symbols}
        parts = (formula.expr, *dict(formula.where).values())
        slopes = [slope for part in parts for slope in part.atoms(Substitution)]
        for slope in slopes * len(slopes):  # The point of one may be the variable of another.
            rule |= {x: at.xreplace(rule) for x, at in zip(slope.variables, slope.point, strict=True)}
        late = any(isinstance(node, ExpAction) and node.time is sympy.oo for node in nodes)
        entries = (rate for node in nodes for _, _, rate in node.entries)
        rates = (rate for rate in entries if any(x.name != s.name for x in rate.atoms(sympy.Dummy)))
        if late and self.result.expr.has(Slope) and any(rate.xreplace(rule) == 0 for rate in rates):
            cause = f"{self.result.text} has no value here: a rate vanishes, and the long run jumps."
            return InputError(cause, "Ask for it at values close to these.", self.study.place)
        return None

    def _settle(
        self, rows: np.ndarray, values: Floats, compute: Callable[[Computation], Floats]
    ) -> np.ndarray:
        """Fill in the rows of infinite time that need a limit taken first, and return the others."""
        result = self.result
        if t not in result.expr.free_symbols:
            return rows
        late = np.isinf(self.columns[result.outside(t).name][rows])
        if not late.any():
            return rows
        try:
            settled = Result(self.study, result.query.at(t, sympy.oo), result.symbolic)
            own = Computation(settled, self.cases.take(rows[late]))
            values[rows[late]] = compute(own)
            self.errors |= {int(rows[late][k]): error for k, error in own.errors.items()}
        except InputError as error:
            self.errors |= dict.fromkeys(rows[late].tolist(), error)
        return rows[~late]

    def _mend_ties(self, rows: np.ndarray, values: Floats) -> None:
        """Redo the rows that rounding may have put on the wrong side of a jump."""
        if not len(rows):
            return
        columns = {name: column[rows] for name, column in self.columns.items()}
        with reported(self.study.place, f"{self.result.text}: "):
            tied, found = at_ties(self.result.computable, columns, lambda k: self._exact(int(rows[k])))
        values[rows[tied]] = np.clip(found, 0, 1) if self.result.is_probability else found

    def _mend_cancellation(self, rows: np.ndarray, values: Floats) -> None:
        """Test a user's own arithmetic at the ends and where it is least, and redo it if it loses digits."""
        rows = rows[np.isfinite(values[rows])]
        smallest = rows[np.argsort(np.abs(values[rows]))[:3]]
        with suppress(InputError):
            for k in {*rows[:2].tolist(), *rows[-1:].tolist(), *smallest.tolist()}:
                if not math.isclose(values[k], self._precisely(k), rel_tol=1e-10, abs_tol=1e-290):
                    break
            else:
                return
            for k in rows[np.argsort(np.abs(values[rows]))[:_MANY]].tolist():
                values[k] = self._precisely(k)
            if len(rows) > _MANY:
                cause = f"{self.result.text} loses digits by cancellation"
                self.notes.append(f"Warning: {cause}; only its {_MANY:,} smallest values were redone.")

    def by_calculator(self, calculator: Calculator) -> Floats:
        """Return the values of a model that is too large for formulas."""
        result, values = self.result, np.full(self.cases.size, np.nan)
        self._require(sorted(result.expr.free_symbols - {t, s}, key=str))
        self.notes.append(f"Computed by {calculator.method}, not from a closed form.")
        rows = np.delete(np.arange(self.cases.size), list(self.errors))
        rows = self._settle(rows, values, lambda own: own.by_calculator(calculator))
        source = Calculated(result, calculator)
        for node in result.work.atoms(Value):
            if node.point in (t, s) and type(node) is Value and len(rows):
                points = self.columns[result.outside(node.point).name][rows]
                if node == result.work and np.isfinite(points).all():
                    values[rows] = calculator.values(node.term, points)
                    return values
                source.prepare(node.term, points[np.isfinite(points)])
        for k in rows.tolist():
            point = {self.study.variable(n) or self.study.symbol(n): x for n, x in self.cases.row(k).items()}
            with reported(self.study.place):
                values[k] = source.value(point)
        if result.expr.has(Slope):
            self.notes.append(f"{result.text} uses finite differences, good to about {source.digits} digits.")
        return values

    def _require(self, symbols: Sequence[sympy.Symbol]) -> None:
        for symbol in symbols:
            if symbol.name not in self.columns or np.isnan(self.columns[symbol.name]).any():
                raise self.study.no_value(symbol.name)

    @cached_property
    def _backend(self) -> str:
        composed = self.result.computable.has(ComposedIntegral)
        return "auto" if self._rows >= (_COMPOSED_FROM if composed else _COMPILED_FROM) else "numpy"

    def _exact(self, row: int) -> dict[str, sympy.Expr]:
        return {self.names[name]: value for name, value in self.cases.row(row).items()}

    def _precisely(self, row: int) -> float:
        formula, given = self.result.computable, self._exact(row)
        point = {symbol: given[symbol.name] for symbol in formula.free_symbols}
        with reported(self.study.place, f"{self.result.text}: "):
            return float(precise.evaluate(formula, point, 20, checkpoint=checkpoint))

    def _compiled(self, rows: np.ndarray, values: Floats) -> None:
        """Fill in the values, halving the rows until those outside the function's domain are alone."""
        if not len(rows):
            return
        checkpoint()
        backend = self._backend
        try:
            values[rows] = self.result.call(
                {name: column[rows] for name, column in self.columns.items()}, backend
            )
        except InputError as error:
            self.result.function(backend=backend)  # An error of the formula is no error of a row.
            if len(rows) == 1 or len(self.errors) > 10_000:
                self.errors |= dict.fromkeys(rows.tolist(), error)
                return
            for half in np.array_split(rows, 2):
                self._compiled(half, values)
