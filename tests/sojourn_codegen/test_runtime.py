"""Compiled functions: broadcasting, errors, the cache and the fallback to NumPy."""

import inspect
import multiprocessing
import os
import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import sympy

import sojourn
from sojourn_codegen.errors import CodegenError
from sojourn_codegen.formula import Formula
from sojourn_codegen.routine import Argument, Requirement, Routine
from sojourn_codegen.runtime import compile_routine
from support.chains import PAIR
from support.emitted import compiled, routine
from support.programs import need

t, rate, share = sympy.symbols("t lambda c", nonnegative=True)
DECAY = Routine(
    "decay",
    Formula(share * sympy.exp(-rate * t)),
    (Argument(t, positional=True), Argument(rate, 2.0), Argument(share, 1.0)),
    requirements=(Requirement(share <= 1, "c must not exceed 1"),),
)


@pytest.fixture(scope="module", params=["numpy", "c"])
def decay(request):
    function = compiled(DECAY, request.param)
    assert function.backend == request.param
    return function


@pytest.fixture
def cache(tmp_path, monkeypatch):
    need("gcc")
    monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("CC", raising=False)
    return tmp_path / "cache"


GRID = np.linspace(0, 3, 120_000).reshape(300, 400)


@pytest.mark.parametrize(
    ("time", "speed"),
    [
        (1, 2),
        (np.float32(0.5), np.int8(3)),
        (np.array(1.0), Fraction(1, 3)),
        ([], 1.0),
        ([0.5], [[2]]),
        (2.0, [1, 2, 3]),
        (np.arange(40), 0.1),
        (GRID, 1.5),
        (GRID.T, GRID.T[::-1]),
        (GRID[::2, ::3].astype(">f4"), 2),
        (GRID[0], GRID[:, :1]),
        (GRID[:, :1], GRID[0]),
    ],
)
def test_arguments_broadcast_like_those_of_a_ufunc(decay, time, speed):
    wanted = np.exp(-np.asarray(time, dtype=float) * np.asarray(speed, dtype=float))
    found = decay(time, lambda_=speed)
    assert np.shape(found) == wanted.shape
    assert isinstance(found, np.ndarray if wanted.shape else float)
    np.testing.assert_allclose(found, wanted, rtol=1e-15)


def test_defaults_and_both_spellings(decay):
    assert decay(t=1) == decay(1, lambda_=2) == decay(1, **{"lambda": 2}) == pytest.approx(np.exp(-2))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"t": -1}, ValueError, "t must be zero or more, not -1"),
        ({"t": np.nan}, ValueError, "t must be zero or more, not nan"),
        ({"t": np.r_[np.ones(100_000), -3]}, ValueError, "t must be zero or more, not -3"),
        ({"t": 1, "lambda_": [1, -2]}, ValueError, "lambda_ must be zero or more"),
        ({"t": 1, "c": 1.5}, ValueError, "c must not exceed 1"),
        ({"t": [1, 2], "c": 1.5}, ValueError, "c must not exceed 1"),
        ({"t": [1, 2], "c": [1, 1, 1]}, ValueError, "broadcast"),
        ({"t": "1"}, TypeError, "real numbers"),
        ({"t": None}, TypeError, "real numbers"),
        ({"t": [1j]}, TypeError, "real numbers"),
        ({"t": 1, "mu": 1}, TypeError, "mu"),
    ],
)
def test_bad_arguments(decay, arguments, error, message):
    with pytest.raises(error, match=message):
        decay(**arguments)


def test_memory_beyond_the_result_is_small(decay):
    times = np.linspace(0, 1, 2_000_000, dtype=np.float32)
    tracemalloc.start()
    result = decay(times)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < result.nbytes / 4
    np.testing.assert_allclose(result, np.exp(-2 * times.astype(float)), rtol=1e-15)


def test_the_vectorised_exponentials_match_numpy():
    x = sympy.Symbol("x", real=True)
    points = np.r_[np.linspace(-750, 712, 30_001), np.logspace(-300, 0, 99), -np.logspace(-300, 0, 99)]
    points = np.r_[points, -np.inf, np.inf, np.nan, 1e300, -1e300]
    for expr, reference in ((sympy.exp(x), np.exp), (sympy.exp(x) - 1, np.expm1)):
        function = compiled(Routine("f", Formula(expr), (Argument(x, positional=True),)), "c")
        with np.errstate(over="ignore"):
            np.testing.assert_allclose(function(points), reference(points), rtol=7e-16, atol=1e-323)
        falling = compiled(Routine("f", Formula(expr.subs(x, -t)), (Argument(t, positional=True),)), "c")
        below = points[points <= 0]
        np.testing.assert_allclose(falling(-below), reference(below), rtol=7e-16, atol=1e-323)


def test_a_second_compilation_needs_no_compiler(cache, monkeypatch):
    assert compile_routine(DECAY).backend == "c"
    monkeypatch.setenv("CC", "false")
    assert compile_routine(DECAY).backend == "c"


def test_two_processes_build_at_once(cache):
    script = (
        "import sympy; from sojourn_codegen import formula, routine, runtime; x = sympy.Symbol('x');"
        "f = runtime.compile_routine(routine.Routine('f', formula.Formula(x**2), (routine.Argument(x),)));"
        "print(f.backend, f(x=[3])[0])"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) for _ in "ab"]
    assert [run.communicate()[0] for run in runs] == ["c 9.0\n"] * 2
    assert len(os.listdir(cache)) == 1


def test_a_damaged_library_is_built_again(cache, tmp_path, monkeypatch):
    compile_routine(DECAY)
    (library,) = cache.iterdir()
    (tmp_path / library.name).write_bytes(library.read_bytes()[:5000])
    monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path))
    assert compile_routine(DECAY, backend="c")([0]) == [1]


@pytest.mark.parametrize("fault", ["no compiler", "broken compiler", "unusable cache"])
def test_numpy_takes_over(cache, monkeypatch, fault):
    if fault == "unusable cache":
        cache.write_text("a file")
    else:
        monkeypatch.setenv(*(("PATH", str(cache)) if fault == "no compiler" else ("CC", "false")))
    function = compile_routine(DECAY)
    assert (function.backend, function([0])[0]) == ("numpy", 1)
    with pytest.raises(CodegenError, match=r"compiler|SOJOURN_CACHE_DIR"):
        compile_routine(DECAY, backend="c")


def test_the_cache_follows_xdg(cache, monkeypatch):
    monkeypatch.delenv("SOJOURN_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    compile_routine(DECAY)
    assert len(list((cache / "sojourn").glob("*.so"))) == 1


def test_an_unknown_back_end():
    with pytest.raises(CodegenError, match="auto, numpy, c"):
        compile_routine(DECAY, backend="fortran")


def test_a_pickled_function_is_compiled_once_on_arrival(decay):
    first, second = (pickle.loads(pickle.dumps(decay)) for _ in range(2))
    assert first is second
    assert first.backend == decay.backend
    assert first([1.0], **{"lambda": 3}) == decay([1.0], lambda_=3)
    assert inspect.signature(first) == inspect.signature(decay)


def test_a_process_pool_can_call_a_function_of_a_chain():
    function = compile_routine(routine(PAIR, "availability"), gradient=True, backend="numpy")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        value, slopes = pool.submit(function, 2.0, lam=0.1, mu=1.0).result(timeout=120)
    wanted = function(2.0, lam=0.1, mu=1.0)
    assert [value, *slopes] == [wanted[0], *wanted[1]]


def test_fast_mathematics_in_cc_is_overruled(cache, monkeypatch):
    monkeypatch.setenv("CC", "gcc -ffast-math")
    function = compile_routine(routine(PAIR, "unreliability"), backend="c")
    assert function([1e-3], lam=1e-12, mu=0) == pytest.approx([1e-30], rel=1e-12, abs=0)


@pytest.mark.parametrize("function", [sympy.exp, lambda x: sympy.exp(x) - 1], ids=["exp", "expm1"])
@pytest.mark.parametrize("falling", [False, True])
def test_exponentials_of_arrays_are_right_to_the_last_places(function, falling):
    x = sympy.Symbol("x", nonnegative=falling or None)
    formula = Formula(function(-x if falling else x))
    ours = compiled(Routine("f", formula, (Argument(x, positional=True),)), "c")
    points = np.concatenate([np.geomspace(1e-20, 760, 4001), np.linspace(0, 2, 4001), [1e18, 1e300, np.inf]])
    points = points if falling else np.concatenate([points, -points])
    with np.errstate(over="ignore"):
        wanted = (np.exp if function is sympy.exp else np.expm1)(-points if falling else points)
    np.testing.assert_allclose(ours(points), wanted, rtol=7e-16, atol=1e-323)


def test_a_value_does_not_depend_on_its_place_in_the_array():
    function = compiled(routine("0>1:a 1>2:b", "P[1]"), "c")
    # Every third point has equal rates, which the closed form leaves to the matrix method.
    a = np.linspace(1, 2, 5001)
    b = np.where(np.arange(len(a)) % 3, 3.0, a)
    whole = function(1.0, a=a, b=b)
    np.testing.assert_allclose(whole[::3], a[::3] * np.exp(-a[::3]), rtol=1e-13)
    np.testing.assert_allclose(whole[1::3], (a * (np.exp(-a) - np.exp(-3)) / (3 - a))[1::3], rtol=1e-13)
    for part in (slice(0, 2), slice(7, 40), slice(4000, None)):
        np.testing.assert_array_equal(function(1.0, a=a[part], b=b[part]), whole[part])


@pytest.mark.parametrize("backend", ["c", "numpy"])
def test_differential_equations_within_an_integral(backend):
    """GCC 12 once made 5.51 of this, at -O3 with wide vectors."""
    rates = {"a -> b": "if(t < b, 0.3, 0.9)", "b -> a": 1, "b -> c": "0.3*t"}
    function = sojourn.Chain(rates, up=["a", "b"]).compile("integral(reliability, b, 0, 4)", backend=backend)
    assert function(t=3) == pytest.approx(2.866520382037, rel=1e-9)


@pytest.mark.parametrize("backend", ["c", "numpy"])
def test_a_constant_closed_form_as_a_divisor_gives_no_exception(backend):
    model = sojourn.Chain({"a -> b": 0.6, "b -> a": "1/r", "b -> c": 0.3}, up=["a", "b"])
    assert model.compile("r/steady(reliability)", backend=backend)(r=0.5) == np.inf
