"""What a kind of model brings. Every service works through this and knows no kind by name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Generic, Protocol, TypeVar

import mpmath
import numpy as np
import sympy
from numpy.typing import NDArray

from sojourn.core.measure import Term
from sojourn.core.result import Derivation
from sojourn.core.spec import Spec
from sojourn.core.table import Table
from sojourn_codegen.formula import Formula

Floats = NDArray[np.float64]
S = TypeVar("S", bound=Spec)
FOR_EVER = sympy.Integer(10) ** 60
"""A time by which a hazard has its limit to all digits, for any rates above 1e-30.

A form that holds it has no series in a small rate, as that would take the two limits in the wrong order.
"""


class Deriver(Protocol):
    """Derives the terms of one bound spec, in `t` or `s`, and keeps what they share.

    Either method may return None for a view other than POINT, and the general rule is then applied to the
    POINT formula. A term that has no meaning for the model raises `InputError`.

    A deriver may also help the optimiser, with ``stationary_points(term, symbol)``, a list of closed
    solutions, and ``optimality_condition(term, symbol)``, the two sides of an equation or None. With
    ``moment(term, power, form)`` it offers the integral of ``t^power exp(-s t)`` times a term over all time,
    as a derivation in s or None. Its form to read is asked for only at s = 0. With ``expandable(term)``
    it offers a form to compute with whose nodes have series, where the usual one has not.
    """

    def closed(self, term: Term) -> Derivation | None:
        """Return the form to read, or raise `NoClosedForm` past a budget of size."""

    def computable(self, term: Term) -> Formula | None:
        """Return the form to compute with: free of cancellation, and there even without a closed form."""


class Form(Enum):
    """What an expression is for."""

    READ = "read"
    COMPUTE = "compute"
    """Accurate however small the probability is."""
    BULK = "bulk"
    """Accurate next to 1, which is cheaper and enough under the integral of a survival function."""

    @property
    def guarded(self) -> bool:
        """Whether the expression must stay right in floating point, and at every value of its symbols."""
        return self is not Form.READ


class FormDeriver(ABC):
    """A `Deriver` with one method for all forms."""

    @abstractmethod
    def derive(self, term: Term, form: Form) -> Derivation | None:
        """Return a term in a form, or None for a view that is left to the general rule."""

    def closed(self, term: Term) -> Derivation | None:
        """Return the form to read, or raise `NoClosedForm` past a budget of size."""
        return self.derive(term, Form.READ)

    def computable(self, term: Term) -> Formula | None:
        """Return the form to compute with."""
        found = self.derive(term, Form.COMPUTE)
        return None if found is None else found.formula


class Oracle(Protocol):
    """Computes the terms of a spec of numbers by a method that shares no code with the deriver."""

    method: str
    """A noun phrase, such as "the matrix exponential"."""
    digits: int
    """How many significant digits of a value can be trusted, however small it is."""

    def value(self, term: Term, point: mpmath.mpf) -> mpmath.mpf | None:
        """Return the term at a time or at s. None, for a view other than POINT, asks for quadrature."""


class Calculator(Protocol):
    """Computes the terms of a spec of numbers directly, where a formula would be too large.

    One with a method ``covers(term)`` is used only for quantities that hold a term which it covers. One
    that serves a small model for another reason than size says so with ``is_large = False``. One with
    ``is_nonzero(term, point)`` has a result refused if it depends on a term that has underflowed.
    """

    method: str

    def values(self, term: Term, points: Floats) -> Floats:
        """Return the term at each time, or at each s."""


@dataclass(frozen=True)
class Probe:
    """A term to estimate, at a time or at s."""

    term: Term
    point: float = 0.0


Sample = tuple[Floats, Floats]
"""A numerator and a denominator for each independent run. The estimate is the ratio of their sums."""


@dataclass(frozen=True)
class Kind(Generic[S]):
    """The parts of a kind of model, which all take the same class of spec.

    `read` takes the kind's own keys from a file. `simulate(spec, probes, rng, runs)` returns a sample for
    each probe. `calculator` returns None for a spec that is small enough for formulas. `as_chain` gives the
    `ChainSpec` of the same process. `template` is the commented file that `sojourn new` writes. `sized`
    gives the model in which some sizes are symbols, for one formula that holds at all of them.
    """

    read: Callable[[Table], S]
    deriver: Callable[[S], Deriver]
    oracle: Callable[[S], Oracle]
    simulate: Callable[[S, Sequence[Probe], np.random.Generator, int], Sequence[Sample]]
    template: str = ""
    calculator: Callable[[S], Calculator | None] = lambda spec: None
    as_chain: Callable[[S], Spec] | None = None
    sized: Callable[[S, tuple[sympy.Symbol, ...]], Spec] | None = None
