"""Passages that may never come, and those that come together."""

import math

import pytest

from sojourn import Cycle, InputError
from support.programs import need

DYING = {
    "F": "PoissonProcess(rate=2*exp(-t))",
    "D": "ShockProcess(rate=2*exp(-t), damage=Exponential(mean=1))",
}


@pytest.mark.parametrize(
    "quantity", ["expect(F(arrival(F, 2)))", "expect(D(passage(D, 1)))", "probability(arrival(F, 1) < inf)"]
)
def test_a_passage_that_may_never_come_is_not_taken_for_finite(quantity):
    with pytest.raises(InputError, match="may never come"):
        Cycle(DYING).evaluate(quantity, check=False)


@pytest.mark.parametrize("quantity", ["cycle_cost", "probability(arrival(F, 1) < T)"])
def test_nor_is_it_beside_an_infinite_parameter(quantity):
    cost = "if(arrival(F, 1) < T, 1, 0)" if quantity == "cycle_cost" else "T"
    with pytest.raises(InputError, match="may never come"):
        Cycle(DYING, "1", cost).evaluate(quantity, T=math.inf)


@pytest.mark.parametrize("rate", ["exp(b*t)", "b/(1 + t)", "if(t < 1, b, 2)"])
def test_a_rate_that_lasts_brings_every_arrival(rate):
    model = Cycle({"F": f"PoissonProcess(rate={rate})"}, "1", "F(arrival(F, 2))")
    assert model.derive("cycle_cost").expr == 2


def test_a_bounded_passage_has_its_level():
    mean = 2 * (1 - math.exp(-1))
    found = Cycle(DYING).evaluate("expect(F(min(arrival(F, 2), 1)))", check=False)
    assert found == pytest.approx(2 - (2 + mean) * math.exp(-mean), rel=1e-10)


@pytest.mark.parametrize(("time", "expected"), [("inf", 2), ("arrival(F, 2)", 2 - 4 * math.exp(-2))])
def test_the_simulator_counts_no_event_that_never_comes(time, expected):
    found = Cycle(DYING).simulate(f"expect(F({time}))", runs=4000)
    assert abs(found.estimate - expected) < 4 * found.stderr


def test_one_jump_of_a_gamma_process_passes_two_levels_at_one_time():
    model = Cycle({"D": "GammaProcess(shape=t, rate=1)"})
    same = model.simulate("probability(passage(D, 2) == passage(D, 4))", runs=10_000)
    # The integral of the density of D(t) below 2, times the rate E1(4 - x) of the jumps from x past 4.
    assert abs(same.estimate - 0.0368165) < 4 * same.stderr


@pytest.mark.parametrize("backend", ["numpy", "c"])
def test_code_counts_inspections_from_a_gamma_process_at_time_zero(backend):
    if backend == "c":
        need("gcc")
    wear = {"D": "GammaProcess(shape=t, rate=1)", "K": "ceil(passage(D, M)/2)"}
    code = Cycle(wear, "2*K", "K + if(D(2*K) >= 10, 100, 50)").compile("cost_rate", backend=backend)
    inspections = 3 / 4 + 12 / 2 + math.exp(-24) / 4  # One more than the renewals of an Erlang law by 12.
    assert code(M=12) == pytest.approx((inspections + 100) / (2 * inspections), rel=1e-9)
