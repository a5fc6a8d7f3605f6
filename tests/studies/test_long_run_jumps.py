"""The long run, and its derivatives, where a rate vanishes."""

import math

import numpy as np
import pytest

import sojourn

VALUES = {"c": 1, "lam": 0.01, "mu": 0.5}
RATES = {"a -> f": "c*lam", "a -> s": "(1-c)*lam", "f -> a": "mu"}
LEAKING = sojourn.Chain(RATES, up=["a", "s"], parameters=VALUES)
COVERED = sojourn.Chain(RATES | {"s -> a": "mu/10"}, up=["a"], parameters=VALUES)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("ask", [LEAKING.evaluate, LEAKING.derive])
def test_a_jump_has_no_derivative(ask, order):
    with pytest.raises(sojourn.InputError, match="the long run jumps"):
        ask(f"diff(steady(unavailability), c, {order})")


@pytest.mark.parametrize("backend", ["numpy", "auto"])
def test_the_gradient_is_nan_only_across_the_jump(backend):
    _, slopes = LEAKING.compile("steady(unavailability)", "all", gradient=True, backend=backend)(c=[0.5, 1])
    np.testing.assert_allclose(slopes, [[0, math.nan], [0, 0.5 / 0.51**2], [0, -0.01 / 0.51**2]], atol=1e-12)


def test_a_leak_of_the_second_order_is_a_jump():
    pair = sojourn.Chain({"a -> b": "2*lam", "b -> a": 1, "b -> f": "lam"}, down=["f"])
    assert math.isnan(pair.compile("diff(steady(unavailability), lam)", "all", backend="numpy")(lam=0))


def test_a_continuous_long_run_keeps_its_derivative_from_one_side():
    text = "diff(steady(unavailability), c)"
    assert COVERED.evaluate(text) == pytest.approx(-50 / 289)
    assert float(COVERED.derive(text).expr) == pytest.approx(-50 / 289)
    assert COVERED.compile(text, "all", backend="numpy")() == pytest.approx(-50 / 289)


def test_compiled_mean_up_time_is_finite_where_the_leak_closes():
    assert LEAKING.compile("mean_up_time", "all", backend="numpy")(c=[0.5, 1]) == pytest.approx(
        [math.inf, 100]
    )


def test_an_inspected_chain_stays_where_the_leak_closes():
    rates, test = {"a -> f": "c*lam", "a -> s": "(1-c)*lam"}, {"period": 10, "moves": {"f -> a": 1}}
    model = sojourn.Chain(rates, up=["a", "s"], parameters={"c": 1, "lam": 0.01}, inspection=test)
    for text, value in [
        ("steady(unavailability)", 1 + 10 * math.expm1(-0.1)),
        ("at(periodic(unavailability), 5)", -math.expm1(-0.05)),
    ]:
        assert model.compile(text, "all", backend="numpy")(c=[0.5, 1]) == pytest.approx([0, value])
    with pytest.raises(sojourn.InputError, match="no value"):
        model.evaluate("diff(steady(unavailability), c)")
