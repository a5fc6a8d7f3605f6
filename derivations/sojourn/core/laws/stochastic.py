"""Stochastic processes, and the nodes by which a formula refers to what is random.

A formula in these nodes is a random variable. Different names, and different terms of one sequence, are
independent. All that refers to one process refers to one path of it, which is 0 up to the time 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, Self

import sympy
from sympy.core.symbol import Str

from sojourn.core.errors import NOWHERE, InputError, Place
from sojourn.core.laws.base import Law
from sojourn.core.laws.custom import Intensity
from sojourn.core.laws.families import Exponential
from sojourn.core.symbols import t
from sojourn_codegen.nodes import Node

_MOST_WRITTEN = 200
"""The most terms of a sum with cases, such as one of x[k], that are written out in a condition."""


class Real(Node):
    """A node that SymPy may compare."""

    is_real = True


class _Position(Real):
    is_integer = is_positive = True

    def _sympystr(self, printer: Any) -> str:
        return "k"


POSITION = _Position(Str("k"))
"""The index in the law of a sequence. It is no symbol, and so is never taken for a parameter."""


class Random(Real):
    """Something random, of the variable or the process `name`."""

    @classmethod
    def of(cls, name: str, *given: sympy.Expr) -> Self:
        return cls(Str(name), *given)

    name = property(lambda self: self.args[0].name)
    given = property(lambda self: self.args[1:])


class Draw(Random):
    """A variable, or the term of a sequence at the `given` index."""

    def _sympystr(self, printer: Any) -> str:
        return self.name + "".join(f"[{printer._print(index)}]" for index in self.given)


class Level(Random):
    """The level or the count of a process at the `given` time."""

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}({printer._print(self.given[0])})"


class Passage(Random):
    """The first time at which a process is at or above the `given` level. For a count it is an arrival."""

    @property
    def is_rounded(self) -> bool:
        """Whether a random level was rounded up to an arrival's number. Such a level may be negative."""
        return any(node.has(Random) for node in self.given[0].atoms(sympy.ceiling))

    def _sympystr(self, printer: Any) -> str:
        return f"passage({self.name}, {printer._print(self.given[0])})"


class OrderStatistic(Random):
    """The k-th largest of the first n terms of a sequence, where k and n are `given`."""

    def _sympystr(self, printer: Any) -> str:
        return f"largest({printer._print(self.given[0])}, {self.name}, {printer._print(self.given[1])})"


class Largest(Real):
    """The k-th largest of the other arguments, where the first argument is k."""

    def _sympystr(self, printer: Any) -> str:
        return f"largest({', '.join(map(printer._print, self.args))})"


class Gathered(Real):
    """The "sum", "product" or "integral" of `body` as `variable` runs from `low` to `high`.

    Unlike SymPy's own, it leaves its body as it is. A sum or a product has steps of one, and may be empty.
    """

    @classmethod
    def of(cls, kind: str, body: sympy.Expr, variable: sympy.Symbol, *ends: sympy.Expr) -> Self:
        return cls(Str(kind), body, variable, *ends)

    kind = property(lambda self: self.args[0].name)
    body = property(lambda self: self.args[1])
    variable = property(lambda self: self.args[2])
    low = property(lambda self: self.args[3])
    high = property(lambda self: self.args[4])

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return self.body.free_symbols - {self.variable} | self.low.free_symbols | self.high.free_symbols

    def _sympystr(self, printer: Any) -> str:
        parts = ", ".join(map(printer._print, self.args[1:]))
        return f"{self.kind}({parts.replace('_' + self.variable.name, self.variable.name)})"


class Hidden(Real):
    """A choice inside a condition, as values and conditions in turn. SymPy would rearrange a plain one."""

    def __new__(cls, *parts: sympy.Basic) -> Any:
        """Return the chosen value itself, once the conditions are decided and it can be compared."""
        left = (case for case in zip(parts[::2], parts[1::2], strict=True) if case[1] is not sympy.false)
        value, condition = next(left, (sympy.nan, sympy.false))
        if condition is sympy.true and value.is_number and value.is_extended_real:
            return value
        return super().__new__(cls, *parts)

    def choice(self) -> sympy.Expr:
        """Return the choice itself."""
        return sympy.Piecewise(*zip(self.args[::2], self.args[1::2], strict=True))

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.choice())


def hidden(expr: sympy.Basic) -> sympy.Basic:
    """Return a random formula in the form in which it may stand in a condition."""
    if not expr.has(sympy.Piecewise):
        return expr
    if isinstance(expr, sympy.Sum) and (count := (ends := expr.limits[-1])[2] - ends[1] + 1).is_Integer:
        body = sympy.Sum(expr.function, *expr.limits[:-1]) if expr.limits[1:] else expr.function
        if count <= _MOST_WRITTEN:
            return sympy.Add(*(hidden(body.xreplace({ends[0]: ends[1] + k})) for k in range(count)))
    if isinstance(expr, sympy.Piecewise):
        return Hidden(*(hidden(part) for case in expr.args for part in case.args))
    return expr.func(*map(hidden, expr.args))


@dataclass(frozen=True)
class Process:
    """A stochastic process that starts at 0."""

    place: Place = field(default=NOWHERE, compare=False, kw_only=True)

    counts: ClassVar[bool] = False
    """Whether it goes up in steps of one."""
    rises: ClassVar[bool] = True
    """Whether it never falls."""

    def laws(self) -> Sequence[Law]:
        """Return the laws in it, none of which may be negative."""
        return ()

    def may_stop(self) -> bool:
        """Return whether its events may come to an end, so that a passage may be infinite."""
        return any(isinstance(law, Intensity) and not law.is_endless() for law in self.laws())

    def positive(self) -> dict[str, sympy.Expr]:
        """Return what must be above zero, by name."""
        return {}

    def validate(self) -> None:
        """Raise `InputError` if the values bound so far describe no process."""
        for name, value in self.positive().items():
            if value.is_positive is False or (value.is_number and not value.is_finite):
                cause = f"the {name} of {self} is {value}."
                raise InputError(cause, f"The {name} must be finite and above zero.", self.place)


@dataclass(frozen=True)
class PoissonProcess(Process):
    """Events whose rate at each time is the hazard rate of `law`."""

    law: Law
    counts = True

    def laws(self) -> Sequence[Law]:
        return (self.law,)

    def __str__(self) -> str:
        return f"a Poisson process with {_rate(self.law)}"


@dataclass(frozen=True)
class RenewalProcess(Process):
    """Events with independent times between them."""

    law: Law
    counts = True

    def laws(self) -> Sequence[Law]:
        return (self.law,)

    def __str__(self) -> str:
        return f"a renewal process of {self.law}"


@dataclass(frozen=True)
class ShockProcess(Process):
    """The total of independent damages, done at the events of the Poisson process of `law`."""

    law: Law
    damage: Law

    def laws(self) -> Sequence[Law]:
        return self.law, self.damage

    def __str__(self) -> str:
        return f"the total of damages {self.damage}, from Poisson shocks with {_rate(self.law)}"


@dataclass(frozen=True)
class GammaProcess(Process):
    """Independent gamma increments. `shape` is a formula in t that rises from 0."""

    shape: sympy.Expr
    rate: sympy.Expr

    def shape_at(self, time: sympy.Expr) -> sympy.Expr:
        """Return the shape of the level at a time."""
        return self.shape.xreplace({t: time})

    def positive(self) -> dict[str, sympy.Expr]:
        return {"rate": self.rate}

    def validate(self) -> None:
        super().validate()
        values = [self.shape_at(x) for x in (sympy.S.Zero, *(sympy.Integer(4) ** k for k in range(-4, 8)))]
        numbers = self.shape.free_symbols <= {t}
        falls = numbers and (not _rising([value.evalf(30) for value in values]) or self._drops())
        if values[0].is_zero is False or falls:
            cure = "Write a formula that is 0 at t = 0 and then rises, such as a*t or a*t^b."
            raise InputError(f"the shape of a gamma process is {self.shape}.", cure, self.place)

    def _drops(self) -> bool:
        if not (point := self.first_jump()):
            return False
        before, after = (self.shape_at(sympy.Float(point * (1 + h))) for h in (-1e-9, 1e-9))
        return bool((after - before).is_negative)

    def first_jump(self) -> float | None:
        """Return the first time at which a shape without parameters jumps."""
        if not self._has_pieces() or not self.shape.free_symbols <= {t}:
            return None
        from sojourn.core.laws import jumps

        function = sympy.Lambda(t, self.shape)
        return 0.0 if jumps.starts_with_jump(function) else jumps.first_jump(function)

    def continuity(self) -> sympy.Basic:
        """Return what the parameters must satisfy for the shape to have no jump."""
        if not self._has_pieces():
            return sympy.true
        from sojourn.core.laws import jumps

        return jumps.continuity(sympy.Lambda(t, 1 + self.shape))

    def _has_pieces(self) -> bool:
        return bool(self.shape.has(sympy.Piecewise, sympy.floor, sympy.ceiling))

    def __str__(self) -> str:
        return f"a gamma process of shape {self.shape} and rate {self.rate}".replace("**", "^")


def _rate(law: Law) -> str:
    if isinstance(law, Intensity | Exponential):
        return f"the rate {law.at(t) if isinstance(law, Intensity) else law.rate}".replace("**", "^")
    return f"the hazard rate of {law}"


def _rising(values: Sequence[sympy.Expr]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(values)]
    return all(step.is_nonnegative for step in steps) and bool(steps[0].is_positive)


@dataclass(frozen=True)
class WienerProcess(Process):
    """Independent normal increments, with the mean `drift` and the deviation `sd` in a unit of time."""

    drift: sympy.Expr
    sd: sympy.Expr
    rises = False

    def positive(self) -> dict[str, sympy.Expr]:
        return {"drift": self.drift, "sd": self.sd}

    def __str__(self) -> str:
        return f"a Wiener process of drift {self.drift} and sd {self.sd}".replace("**", "^")
