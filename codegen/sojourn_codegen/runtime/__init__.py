"""Routines as functions that can be called at once."""

from __future__ import annotations

import contextlib
import functools
import gc
import pickle
from collections.abc import Callable, Iterator
from typing import Any

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.program.build import Program, build_program
from sojourn_codegen.program.schedule import Invocation, schedule
from sojourn_codegen.routine import Routine
from sojourn_codegen.runtime.native import Native
from sojourn_codegen.runtime.toolchain import Unavailable
from sojourn_codegen.targets.python import Module, argument_names

BACKENDS = ("auto", "numpy", "c")
LONGEST_COMPILED = 4_000
"""For more operations than this, a C compiler would take longer than most callers could win back."""
MOST_COMPILED_STATES = 100
"""For larger matrices, NumPy's own linear algebra is faster."""


class Compiled(functools.partial[Any]):
    """A function that broadcasts its arguments. `backend` is ``"c"`` or ``"numpy"``.

    It is a `partial` because that passes a call on with no Python in between.
    """

    backend: str
    _request: tuple[Routine, bool, str]

    def __repr__(self) -> str:
        return f"<compiled function {self.func.__name__}, {self.backend}>"

    def __reduce__(self) -> tuple[Callable[[bytes], Compiled], tuple[bytes]]:
        """Travel as the formula, which each process compiles once for its own machine."""
        return _unpickled, (self._pickled,)

    @functools.cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self._request)


@functools.lru_cache(maxsize=64)
def _unpickled(request: bytes) -> Compiled:
    return compile_routine(*pickle.loads(request))


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the garbage collector, which would spend a quarter of the time on a graph that only grows."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_uncollected()
def compile_routine(routine: Routine, gradient: bool = False, backend: str = "auto") -> Compiled:
    """Return the routine as a function: compiled C where that is possible and pays, and otherwise NumPy.

    The function raises ValueError for arguments outside the domain. With `gradient` it returns the value
    and an array with a row for each keyword argument. A name that Python reserves has two spellings.

    Examples
    --------
    >>> import sympy
    >>> from sojourn_codegen.formula import Formula
    >>> from sojourn_codegen.routine import Argument
    >>> rate = sympy.Symbol("lambda", positive=True)
    >>> mttf = compile_routine(Routine("mttf", Formula(1 / rate), (Argument(rate),)), backend="numpy")
    >>> mttf(lambda_=[2, 4]), mttf(**{"lambda": 8})
    (array([0.5 , 0.25]), 0.125)
    """
    if backend not in BACKENDS:
        raise CodegenError(f"There is no back end {backend!r}. Choose one of {', '.join(BACKENDS)}.")
    program = build_program(routine, gradient, adjoint=True)
    function, used = None, "c"
    if backend == "c" or (backend == "auto" and _suits_c(program)):
        try:
            function = _by_c(program)
        except Unavailable:
            if backend == "c":
                raise
    if function is None:
        function, used = _by_numpy(program), "numpy"
    compiled = Compiled(_with_own_names(function, program))
    functools.update_wrapper(compiled, function)
    compiled.backend, compiled._request = used, (routine, gradient, backend)
    return compiled


def _suits_c(program: Program) -> bool:
    if len(program.graph) > 4 * LONGEST_COMPILED:
        return False
    steps = schedule(program.results)
    orders = [getattr(step.call.kernel, "size", 0) for step in steps if isinstance(step, Invocation)]
    return (
        bool(program.arguments)
        and len(steps) <= LONGEST_COMPILED
        and max(orders, default=0) <= MOST_COMPILED_STATES
    )


def _executed(module: Module, **names: Any) -> Callable[..., Any]:
    space = {"__name__": "sojourn.compiled", **names}
    exec(compile(module.text(module.names[0]), "<sojourn>", "exec"), space)
    return space[module.names[0]]


def _by_numpy(program: Program) -> Callable[..., Any]:
    return _executed(Module([program]))


def _by_c(program: Program) -> Callable[..., Any]:
    by_numpy = functools.cache(lambda: _by_numpy(program))
    names = argument_names(program)
    native = Native(program, lambda *values: by_numpy()(**dict(zip(names, values, strict=True))))
    return _executed(Module([program], delegate="_native"), _native=native)


def _with_own_names(function: Callable[..., Any], program: Program) -> Callable[..., Any]:
    pairs = zip(program.arguments, argument_names(program), strict=True)
    safe = {argument.symbol.name: name for argument, name in pairs if argument.symbol.name != name}
    if not safe:
        return function

    @functools.wraps(function)
    def renaming(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{safe.get(name, name): value for name, value in kwargs.items()})

    return renaming
