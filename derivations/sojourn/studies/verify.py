"""Checking a formula, or the code made from it, against the question as `studies.check` reads it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import mpmath
import sympy

from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import SojournError
from sojourn.core.laws.general import open_laws, with_transforms
from sojourn.core.question import DerivativeOf, LeadingOf
from sojourn.core.result import Check
from sojourn.core.symbols import s, t
from sojourn.studies.check import Estimate, Interpreter, Meaningless
from sojourn.studies.open_laws import trials, tried
from sojourn.studies.result import Result
from sojourn.studies.samples import Point, Sampler, outside
from sojourn.studies.size_points import Sizes, telling_sizes
from sojourn.studies.study import Study
from sojourn_codegen import precise
from sojourn_codegen.errors import CodegenError, UndefinedValue
from sojourn_codegen.formula import Formula
from sojourn_codegen.routine import Argument, Routine

PATIENCE = 20.0
"""The seconds after which a comparison makes do with the points that it has."""
LEAST_DIGITS = 4
"""Agreement counts only where the independent solution tells so many digits apart."""
_SOLUTION, _CODE, _LEADING = "independent solution", "numeric code", "leading terms"
_KINK = "a derivative is taken exactly at a kink, where it has another value on each side."
_INDEPENDENT = (_SOLUTION, _CODE, _LEADING, "simulation")
_CODE_DIGITS = 8
_CHEAP = 1_500
"""If the first value takes less work than this, the points span more decades."""
_DRAWS = 6
"""How often values are drawn, while they fall on a pole such as two equal counts."""
_DECOY = Formula(sympy.Rational(-7, 3))


@dataclass(frozen=True)
class Checks:
    """The checks of a quantity, and what could not be checked. True if there are some and all passed."""

    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return bool(self.checks) and not self.failed

    @property
    def failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def independent(self) -> bool:
        """Whether a check passed that shares only the question and the model with the result."""
        return any(check.passed and check.name in _INDEPENDENT for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __iter__(self) -> Iterator[Check]:
        return iter(self.checks)

    def __len__(self) -> int:
        return len(self.checks)

    def __getitem__(self, position: int) -> Check:
        return self.checks[position]

    def __add__(self, other: Checks) -> Checks:
        return Checks(self.checks + other.checks, self.notes + other.notes)

    def __str__(self) -> str:
        lines = [
            f"{'passed' if c.passed else 'FAILED'}: {c.name}" + f" ({c.detail})" * bool(c.detail)
            for c in self
        ]
        return "\n".join([*lines, *self.notes])


class _NoValue(Exception):
    """Code gives NaN at a size, which is no wrong number."""


def not_checked(cause: str) -> Checks:
    """Return the record of a check that could not run."""
    return Checks(notes=(f"Not checked against an independent solution: {cause}",))


def verify(result: Result, formula: Formula | None = None) -> Checks:
    """Return the checks of the closed form, or of `formula` in its place."""
    shown = formula or result.formula
    if open_laws(result.study.spec):
        return _over_laws(result, shown)
    sampled = shown.has(sympy.Integral)
    if sampled and not result.terms and shown == result.computable:
        return verify_code(result)  # The code is that of the very formula, and much faster.

    def closed(point: Point, digits: float) -> mpmath.mpf:
        return precise.evaluate(shown, outside(result, point), math.ceil(digits) + 2, checkpoint=checkpoint)

    name = _LEADING if result.query.tree.has(LeadingOf) else _SOLUTION
    if _nesting(shown) > 1 and not result.binding.sizes and (quick := _in_floats(result, shown, name)).passed:
        return _equations(result, shown) + quick
    comparison = _Comparison(result, closed, 13 if sampled else 28, shown, result.conditions)
    return _equations(result, shown) + comparison.run(name, PATIENCE)


def _in_floats(result: Result, shown: Formula, name: str) -> Checks:
    """Return the check of a printed formula compiled as it stands, for nested integrals.

    Those take minutes at high precision. The formula may cancel in floats, so a failure here proves nothing.
    """
    from sojourn_codegen.runtime import compile_routine

    @cache
    def function() -> Callable[..., float]:
        arguments = tuple(Argument(x) for x in sorted(shown.free_symbols, key=str))
        return compile_routine(Routine("printed", shown, arguments), False, "numpy")

    def computed(point: Point, digits: float) -> float:
        values = outside(result, point)
        try:
            return float(function()(**{x.name: float(values[x]) for x in shown.free_symbols}))
        except (KeyError, TypeError, ValueError):
            return math.nan

    return _Comparison(result, computed, _CODE_DIGITS, shown, result.conditions).run(name, PATIENCE / 2)


def verify_code(result: Result, patience: float = PATIENCE) -> Checks:
    """Return the check of the numeric function against an independent solution."""

    def computed(point: Point, digits: float) -> float:
        return float(result.call({x.name: float(value) for x, value in outside(result, point).items()}))

    return _Comparison(result, computed, _CODE_DIGITS, result.computable).run(_CODE, patience)


def verify_sizes(result: Result, printed: bool, patience: float) -> Checks:
    """Return the quick check of a closed form in the sizes, or of its code, against a few explicit models."""

    def closed(point: Point, digits: float) -> mpmath.mpf:
        values = outside(result, point)
        return precise.evaluate(result.formula, values, math.ceil(digits) + 2, checkpoint=checkpoint)

    def computed(point: Point, digits: float) -> float:
        value = float(result.call({x.name: float(value) for x, value in outside(result, point).items()}))
        if math.isnan(value):
            raise _NoValue
        return value

    if printed:
        return _AtFewSizes(result, closed, _CODE_DIGITS, result.formula, result.conditions).run(
            _SOLUTION, patience
        )
    return _AtFewSizes(result, computed, _CODE_DIGITS, result.computable).run(_CODE, patience)


def verify_value(
    result: Result,
    values: Mapping[str, sympy.Expr],
    value: float,
    digits: int = _CODE_DIGITS,
    reader: Interpreter | None = None,
) -> Checks:
    """Return the check of one computed value, to `digits` digits, against an independent solution."""
    study, tree = result.study, result.query.tree
    reader = reader or Interpreter(study.description)

    def point(nudge: sympy.Expr = sympy.S.Zero) -> dict[Any, sympy.Expr]:
        return {study.variable(n) or n: x if x.is_Integer else x * (1 + nudge) for n, x in values.items()}

    def expected(nudge: sympy.Expr = sympy.S.Zero) -> Estimate:
        return reader.value(tree, point(nudge), digits + 2)

    try:
        values = {**_stand_ins(result, values), **values}
        exact = expected()
        agrees = _agreement(exact, value, digits)
        if agrees is False:
            # The inputs were rounded to floats, which matters at a jump and where the value cancels.
            around = [expected(sympy.Rational(side, 10**14)) for side in (1, -1)]
            low, high = sorted(map(float, around))
            steep = (
                low <= value <= high
                and high - low < abs(float(expected(sympy.Rational(1, 10**10))) - value) / 100
            )
            agrees = steep or any(_agreement(other, value, digits) for other in around)
            if not agrees and at_a_kink(reader, tree, point(), exact, value):
                return not_checked(_KINK)
    except OutOfTime:
        raise
    except Meaningless as error:
        return Checks((Check(_SOLUTION, False, f"by its definition {error.cause.rstrip('.')}"),))
    except SojournError as error:
        return not_checked(error.cause)
    if agrees is None:
        return not_checked(_too_coarse(reader))
    return Checks((Check(_SOLUTION, agrees, f"it is {mpmath.nstr(exact.value, 12)} by {reader.method}"),))


def at_a_kink(
    reader: Interpreter, tree: sympy.Expr, point: Mapping[Any, Any], expected: Estimate, found: Any
) -> bool:
    """Return whether a value lies between those that a derivative gives on the two sides of the point."""
    if not tree.has(DerivativeOf):
        return False
    try:
        span = reader.two_sided.value(tree, point, _CODE_DIGITS)
    except OutOfTime:
        raise
    except SojournError:
        return False
    is_wide = span.error > 1000 * expected.error + 1e-6 * abs(expected.value)
    return bool(is_wide and abs(found - span.value) <= 1.001 * span.error)


def _stand_ins(result: Result, given: Mapping[str, sympy.Expr]) -> dict[str, sympy.Expr]:
    """Return values for the parameters that have none. The oracle needs them, though the result does not."""
    study = result.study
    unset = {name for name, value in study.parameters.items() if value is None}
    unset = (unset & study.with_bases(study.in_model)) - {*given, *study.spec.variables()}
    if not unset:
        return {}
    known = study.with_values({name: x for name, x in given.items() if study.variable(name) is None})
    drawn = Sampler(Result(known, result.query)).near(timed=False).values
    return {x.name: value for x, value in drawn.items() if x.name in unset}


def _over_laws(result: Result, shown: Formula) -> Checks:
    """Return the checks of a formula in the transforms of open laws, under several unlike laws."""
    found = Checks()
    for (model, laws), bound in zip(
        tried(result.study.description), trials(result.binding.spec), strict=True
    ):
        where = tuple((name, with_transforms(value, bound)) for name, value in shown.where)
        own = Result(Study(model), result.query, result.symbolic)
        own.conditions = tuple(with_transforms(condition, bound) for condition in result.conditions)
        checks = verify(own, Formula(with_transforms(shown.expr, bound), where))
        under = ", ".join(f"{name} = {law}" for name, law in laws.items())
        found += Checks(tuple(replace(x, detail=f"{x.detail}, for {under}") for x in checks), checks.notes)
    if found.failed or not (passed := [check.detail for check in found if check.name == _SOLUTION]):
        return Checks(found.checks, tuple(dict.fromkeys(found.notes)))
    return Checks((Check(_SOLUTION, True, "; ".join(passed)),), tuple(dict.fromkeys(found.notes)))


def _equations(result: Result, shown: Formula) -> Checks:
    """Return the solver's own checks, if the result is one of its terms and they test that very formula."""
    if shown is result.formula and result.presentation.general:
        result, shown = result.presentation.general
    assembly, whole = result.assembly
    if result.binding.sizes:  # These test the general terms. The explicit chains test what is made of them.
        terms = assembly.derivations.values()
        return Checks(tuple(dict.fromkeys(x for own in terms for x in own.checks(own.formula))))
    renamed = (result.study.time, result.study.frequency) != (t, s)
    derivation = next((x for x in assembly.derivations.values() if x.formula == whole), None)
    if derivation is None or renamed:
        return Checks()
    # A check that passes whatever the formula says nothing of the result.
    blind = list(derivation.checks(_DECOY))
    if all(check.passed for check in blind):
        return Checks()
    left_out = {"form", *(check.name for check in blind if check.passed)}
    return Checks(tuple(check for check in derivation.checks(shown) if check.name not in left_out))


def _agreement(expected: Estimate, found: mpmath.mpf | float, digits: float) -> bool | None:
    """Return whether a value is right, or None if the estimate is too coarse to confirm it."""
    if isinstance(found, float) and not expected.admits(found, digits):
        if found == float(expected) or max(abs(found), abs(float(expected))) < 1e-300:
            return True  # The value is past the range of floats.
        if abs(found) < 1e-12 and expected.admits(0, digits):
            return None
    if not expected.admits(found, digits):
        return False
    return True if expected.digits >= LEAST_DIGITS or (found == 0 and expected.error < 1e-7) else None


def _nesting(formula: Formula) -> int:
    """Return how deeply integrals and sums are nested in a formula."""
    known: dict[sympy.Basic, int] = {}

    def depth(node: sympy.Basic) -> int:
        if node not in known:
            own = len(node.limits) if isinstance(node, sympy.Integral | sympy.Sum) else 0
            known[node] = own + max(map(depth, node.args), default=0)
        return known[node]

    for name, value in formula.where:
        known[name] = depth(value)
    return depth(formula.expr)


def _too_coarse(reader: Interpreter) -> str:
    return f"it is known to fewer than {LEAST_DIGITS} digits by {reader.method}."


class _Comparison:
    """Compares `compute`, which is good to `digits` digits, with the interpreter in every regime."""

    _spare = 1
    """How many points may be out of reach before one agrees."""

    def __init__(
        self,
        result: Result,
        compute: Callable[[Point, float], mpmath.mpf | float],
        digits: float,
        formula: Formula,
        conditions: Sequence[sympy.Basic] = (),
    ) -> None:
        self._result, self._compute, self._digits, self._formula = result, compute, digits, formula
        self._conditions, self._sampler = conditions, Sampler(result, conditions, [formula])
        self._reader = Interpreter(result.study.description)
        self._agreed: list[float] = []
        self._sizes: set[tuple[sympy.Expr, ...]] = set()
        self._obstacles: list[str] = []
        self._valueless = ""
        self._met_a_pole = False

    def run(self, name: str, patience: float) -> Checks:
        try:
            with deadline(patience):
                for _ in range(_DRAWS):
                    if fault := self._first_fault():
                        return Checks((Check(name, False, fault),))
                    if self._agreed or not self._met_a_pole:
                        break
        except OutOfTime:
            checkpoint()
            self._obstacles.insert(0, f"the second method needs more than {patience:g} s.")
        except SojournError as error:
            self._obstacles.insert(0, error.cause)
        if self._valueless and not self._agreed:
            return Checks((Check(name, False, self._valueless),))
        if not self._agreed:
            return not_checked(
                self._obstacles[0] if self._obstacles else "it has no value at the points tried."
            )
        count, missed = len(self._agreed), len(self._obstacles)
        detail = f"{min(self._agreed):.0f} digits of {self._reader.method}"
        detail += f" at {count} point{'s' * (count > 1)}" * bool(count > 1 or self._sampler.names)
        if len(self._sizes) > 1:
            sizes = self._result.binding.sizes
            least, most = (
                ", ".join(f"{x} = {value}" for x, value in zip(sizes, end(self._sizes, key=sum), strict=True))
                for end in (min, max)
            )
            detail += f", on the explicit models of {len(self._sizes)} sizes, from {least} to {most}"
        return Checks((Check(name, True, detail + "; further points were out of its reach" * bool(missed)),))

    def _first_fault(self) -> str:
        """Draw values, and return where and how the formula is first wrong at their points, if it is."""
        self._obstacles.clear()
        self._met_a_pole = False
        for point in self._points():
            if fault := self._fault(point):
                return self._place(point) + fault
            if len(self._obstacles) > self._spare + 2 * len(self._agreed):
                break
        return ""

    def _points(self) -> Iterator[Point]:
        """Yield points near the model's values, then in the regimes that those miss, then far away."""
        draw = self._sampler.near()
        seen = [draw.values | point for point in draw.points]
        yield from seen[:1]
        if seen and self._result.binding.sizes:
            yield from self._sampler.sizes(seen[0])
            yield from self._at_telling_sizes(seen[0])
        work = self._reader.work
        work.budget = min(work.budget, max(5 * work.done, 5 * _CHEAP))
        cheap = work.done < _CHEAP and self._reader.term_digits > 16
        nesting = _nesting(self._formula)
        yield from seen[1:]
        yield from self._sampler.across(seen)
        if nesting > 1 and self._digits > _CODE_DIGITS:
            return  # Each value of nested integrals takes seconds at high precision.
        for other in self._sampler.far(draw, 3 if cheap and not nesting else 1):
            yield from (other.values | point for point in other.points)

    def _at_telling_sizes(self, start: Point) -> Iterator[Point]:
        own = self._result.binding.sizes

        def at(sizes: Sizes) -> Point:
            return start | dict(zip(own, map(sympy.Integer, sizes), strict=True))

        suits = cache(lambda sizes: self._sampler.accepts(at(sizes)))
        found = telling_sizes(self._result, self._formula, self._conditions, suits)
        return (at(sizes) for sizes in found if sizes not in self._sizes)

    def _fault(self, point: Point) -> str:
        """Return what is wrong at a point, if anything is."""
        expected = None
        try:
            expected = self._reader.value(
                self._result.query.tree, point, None if self._digits > 13 else self._digits
            )
        except OutOfTime:
            raise
        except Meaningless:
            return ""
        except SojournError as error:
            self._obstacles.append(error.cause)
            if self._agreed:
                return ""
        digits = min(self._digits, max(expected.digits if expected else 0, LEAST_DIGITS))
        try:
            found = self._compute(point, digits)
        except OutOfTime:
            raise
        except _NoValue:
            return ""
        except (SojournError, CodegenError) as error:
            self._met_a_pole = True
            if isinstance(error, UndefinedValue) and expected and mpmath.isinf(expected.value):
                return ""  # A formula rightly divides by zero where the quantity is infinite.
            self._valueless = f"it has no value: {getattr(error, 'cause', error)}".rstrip(".")
            return self._valueless if expected else ""
        if expected is None:
            return ""
        if not isinstance(found, float) and found == 0 and 0 < abs(expected.value) < 1e-300:
            return ""  # Terms that cancel past the working precision leave 0, which tells nothing.
        agrees = _agreement(expected, found, digits)
        if agrees is None:
            self._obstacles.append(_too_coarse(self._reader))
        elif agrees:
            self._agreed.append(math.floor(digits))
            self._sizes.add(tuple(point[x] for x in self._result.binding.sizes))
        elif at_a_kink(self._reader, self._result.query.tree, point, expected, found):
            self._obstacles.append(_KINK)
        else:
            ours, theirs = (mpmath.nstr(mpmath.mpmathify(x), 17) for x in (found, expected.value))
            return f"it is {ours}, but {theirs} by {self._reader.method}"
        return ""

    def _place(self, point: Point) -> str:
        used = (x for x in point if x not in (t, s) or x in self._result.query.tree.free_symbols)
        at = ", ".join(f"{x} = {float(point[x]):g}" for x in used)
        return f"at {at} " if at else ""


class _AtFewSizes(_Comparison):
    """The comparison at one set of values and one time, in which only the sizes change."""

    _spare = 6

    def _points(self) -> Iterator[Point]:
        draw = self._sampler.near()
        for time in draw.points[len(draw.points) // 2 :][:1]:
            yield from self._at_telling_sizes(draw.values | time)
            if not self._agreed:
                yield draw.values | time
