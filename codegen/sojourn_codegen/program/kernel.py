"""What a numeric kernel provides, and what a target offers it in return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, Protocol

from sojourn_codegen.program.graph import Body, Call, Graph, Value

LARGEST_ON_STACK = 22_500
"""The doubles that a kernel may have on the stack. With its caller's, they stay under 256 KB."""
STATIC = "static /* not for several threads at once */ double"

Wanted = Callable[[Value], bool]
Derive = Callable[[Value], Sequence[Value]]
"""Returns the derivatives of a value in some fixed list of variables."""


class Writer(Protocol):
    """The part of a target that a kernel writes with."""

    def ref(self, value: Value) -> str:
        """Return an expression for a value that can stand as an argument of a function."""

    def vector(self, values: Sequence[Value]) -> str:
        """Return several values as a list (NumPy) or as a ``const double *`` (C; NULL if there are none)."""

    def table(self, numbers: Sequence[int]) -> str:
        """Return whole numbers as a tuple (NumPy) or as a ``const int *`` (C; NULL if there are none)."""

    def function(self, body: Body) -> str:
        """Write a body as a function of its own and return the name.

        In NumPy it is ``f(*variables, *captured) -> tuple``, and broadcasts; a result may be a scalar.
        In C it is ``void f(const double *variables, const double *captured, double *results)``.
        """

    def include(self, source: str) -> None:
        """Copy the kernel file of this name, without its suffix, into the output, once."""


class CWriter(Writer, Protocol):
    """What the C target offers besides."""

    def declare(self, stem: str, text: str) -> str:
        """Write a declaration outside the functions, once. Return its name, which is ``@`` in `text`."""

    def reserve(self, macro: str, size: int) -> None:
        """Define a macro ahead of the kernels, as the largest size that is asked for."""


def workspace(name: str, size: int, largest: int = LARGEST_ON_STACK) -> str:
    """Return the C declaration of `size` doubles to work in: on the stack, unless they are too many."""
    return f"{STATIC if size > largest else 'double'} {name}[{size}];"


class Block(NamedTuple):
    """The C expressions for a number of `points` at `times`. The rows of `results` lie `stride` apart."""

    points: str
    times: str
    results: str
    stride: int


class Sweep(NamedTuple):
    """C statements that come `before` a loop over points, for `each` point, and `after` the loop."""

    before: list[str]
    each: list[str]
    after: list[str]

    def once(self, call: Call, out: Writer, otherwise: str) -> list[str]:
        """Return the statements for one point. Where the call is trusted, only `otherwise` is run."""
        lines, trusted = [*self.before, *self.each, *self.after], call.operands[1]
        if trusted.constant == 0:
            return lines
        return [
            f"if ({out.ref(trusted)}) {{",
            f"    {otherwise}",
            "} else {",
            *(f"    {x}" for x in lines),
            "}",
        ]


class Kernel(ABC):
    """A computation that is not elementwise. Subclasses are frozen dataclasses of what is fixed."""

    @abstractmethod
    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        """Yield ``(k, x, d)``, where d is the partial derivative of result k in x.

        Each x is an operand, or a captured value of a body, for which ``wanted(x)`` holds. Derivatives for
        the same k and x add up. They may be results of further calls; what is not used is dropped.
        """

    @abstractmethod
    def numpy(self, call: Call, out: Writer) -> str:
        """Return an expression for the result, or for a sequence of them if there are several.

        Operands are NumPy floats or arrays of any shapes that broadcast. Floating-point warnings are off.
        """

    @abstractmethod
    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        """Return statements that fill the array named `results` for one point, in a scope of their own."""


class SharedKernel(Kernel):
    """A kernel of one result a call, whose calls are cheaper when made together."""

    @abstractmethod
    def key(self, call: Call) -> Hashable:
        """Return what calls must have in common to be merged."""

    @abstractmethod
    def merge(self, calls: Sequence[Call]) -> Call:
        """Return one call with the results of all of these, in order."""


class Fallback(Kernel):
    """A slow, safe way to a result. Its first operands are an estimate of that, and whether to trust it."""

    def slopes(self, graph: Graph, call: Call, derive: Derive, guarded: bool) -> Sequence[Value] | None:
        """Return the result's derivative in each variable of `derive`, or None to use `pullback`.

        `guarded` says that those variables are independent, so that derivatives of the estimate may be used.
        """
        return None

    def c_block(self, call: Call, out: CWriter, block: Block) -> tuple[int, list[str]] | None:
        """Return statements that replace each NaN among the results, when only operand 2 varies.

        Before them comes the least number of points for which they are quicker than a sweep.
        """
        return None

    def c_sweep(self, call: Call, out: CWriter, place: str, stride: int) -> Sweep:
        """Return statements that store each point's results, `stride` apart from the pointer `place` on."""
        return Sweep([], self.c(call, out, f"({place})"), [])
