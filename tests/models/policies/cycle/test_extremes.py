"""Ranges that shrink to nothing, terms that vanish, and values at which a model has no meaning."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from sojourn import Cycle, Model
from sojourn.core.errors import InputError

LIFE = {"X": "Exponential(rate=1)"}
EVENTS = {"F": "PoissonProcess(rate=1)"}
E = math.exp(-1)


def compiled(random, quantity, **parameters):
    return Cycle(random, parameters=parameters).compile(quantity, list(parameters), backend="numpy")


@pytest.mark.parametrize(
    ("quantity", "narrow", "wide"),
    [
        ("expect(min(V, 2))", 1 + 5e-13, 11 / 6),
        ("expect(V^2)", 1 + 1e-12, 7),
        ("expect(sqrt(V))", 1 + 2.5e-13, 14 / 9),
        ("probability(V < X)", E * (1 - 5e-13), (E - E**4) / 3),
        ("probability(V < W)", 0.75, 0.75),
    ],
)
def test_a_narrow_uniform_law_keeps_its_digits(quantity, narrow, wide):
    random = {"V": "Uniform(low=1, high=1 + a)", "W": "Uniform(low=1, high=1 + 2*a)", **LIFE}
    assert list(compiled(random, quantity)(a=[1e-12, 3])) == pytest.approx([narrow, wide], rel=1e-13)


@pytest.mark.parametrize(
    ("law", "variance", "density"),
    [
        ("Exponential(rate=1)", 1, E),
        ("Weibull(shape=2, scale=1)", 1 - math.pi / 4, 2 * E),
        ("Gamma(shape=2, rate=1)", 2, E),
        ("Lognormal(mu=0, sigma=0.5)", math.exp(0.5) - math.exp(0.25), math.sqrt(2 / math.pi)),
    ],
)
def test_a_short_range_keeps_its_digits(law, variance, density):
    found = compiled({"X": law}, "variance(a*ceil(X/a))")(a=[1e-12, 1e-8, 1e-6])
    assert list(found) == pytest.approx([variance] * 3, rel=1e-11)
    share = compiled({"X": law}, "probability(X > 1 and X < 1 + a)")(a=1e-14)
    assert share * 1e14 == pytest.approx(density, rel=1e-12)


@pytest.mark.parametrize("declared", [{}, {"a": 1}])
def test_steps_of_no_length_cannot_be_counted(declared):
    model = Cycle(LIFE, parameters=declared)
    with pytest.raises(InputError, match="division by zero"):
        model.evaluate("expect(a*ceil(X/a))", a=0)
    assert math.isnan(compiled(LIFE, "expect(a*ceil(X/a))", **declared)(a=0))
    assert model.evaluate("expect(if(a > 0, a*ceil(X/a), X))", a=0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("probability(a*X^2 + (b - 1)*X < 1)", [1 - E, 1, 1]),
        ("probability(-a*X^2 + (b - 1)*X > b - 3)", [1, 1, 1 - E**3]),
        ("expect(min(a*X^2 + (b - 1)*X, 1))", [1 - E, 0, -1]),
    ],
)
def test_a_square_term_may_vanish_beside_a_slope_of_either_sign(quantity, expected):
    function = compiled(LIFE, quantity, b=2)
    for a in (0, 1e-20):
        assert list(function(a=a, b=[2, 1, 0])) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("condition", "expected"), [("a*X^2 + X < Y", 0.5), ("a*Y*X^2 + X < 1", 1 - E)])
def test_a_square_term_may_vanish_among_random_coefficients(condition, expected):
    function = compiled({**LIFE, "Y": "Exponential(rate=1)"}, f"probability({condition})")
    assert list(function(a=[0, 1e-20])) == pytest.approx([expected] * 2, rel=1e-10)


@pytest.mark.parametrize(
    ("process", "sound", "broken", "expected"),
    [
        ("PoissonProcess(rate=1 - a*t)", 0, 1.5, 2),
        ("PoissonProcess(rate=1 - a*t + t^2)", 1, 3, 8 / 3),
        ("PoissonProcess(rate=if(t < 1, a - t, 1))", 2, 0.5, 2.5),
        ("GammaProcess(shape=t^3 - a*t^2 + t, rate=1)", 1, 2.2, 6),
    ],
)
def test_a_rate_that_turns_negative_gives_no_number(process, sound, broken, expected):
    found = compiled({"F": process}, "expect(F(2))")(a=[sound, broken])
    assert found[0] == pytest.approx(expected) and np.isnan(found[1])


def test_a_rate_may_not_turn_negative_late_but_a_life_may_end_at_a_pole():
    with pytest.raises(InputError, match="rate is negative"):
        Cycle({"F": "PoissonProcess(rate=100 - t)"}).evaluate("expect(F(150))")
    assert compiled({"X": "Hazard(1/(a - t))"}, "probability(X < 1)")(a=4) == pytest.approx(0.25)


def test_an_arrival_has_no_negative_number_but_a_level_may_be_negative():
    model = Cycle({**EVENTS, "K": "Poisson(mean=1)"})
    with pytest.raises(InputError, match="no arrival number -1"):
        model.evaluate("expect(arrival(F, -1))")
    with pytest.raises(InputError, match="no value in some cycles"):
        model.evaluate("expect(arrival(F, K - 1))")
    assert math.isnan(compiled(EVENTS, "expect(arrival(F, a - 3))")(a=1))
    assert list(compiled(EVENTS, "expect(passage(F, a - 3))")(a=[1, 4.5])) == [0, 2]
    assert model.evaluate("expect(passage(F, K - 1))") == pytest.approx(E)


@pytest.mark.parametrize("shape", ["1.5", "k"])
def test_an_erlang_law_with_part_of_a_stage_is_a_gamma_law_with_a_warning(shape):
    life = f"Erlang(shape={shape}, rate=1)"
    with pytest.warns(UserWarning, match="shape of Erlang is 1.5"):
        assert Cycle({"X": life}, parameters={"k": 1.5}).evaluate("expect(X)") == 1.5
    keys = {"kind": "age-replacement", "life": life, "parameters": {"k": 1.5}}
    with pytest.warns(UserWarning, match="shape of Erlang is 1.5"):
        Model(keys | {"preventive_cost": 1, "corrective_cost": 5})


def test_a_rounded_logarithm_of_a_uniform_variable():
    uniform = {"U": "Uniform(low=0, high=1)"}
    found = compiled(uniform, "expect(quantile(Geometric(p=a), U))")(a=[0.4, 0.001, 1])
    assert list(found) == pytest.approx([2.5, 1000, 1], rel=1e-11)
    assert Cycle(uniform).evaluate("expect(ceil(-log(U)))") == pytest.approx(1 / (1 - E), rel=1e-12)


def test_code_accepts_a_name_of_the_question_that_has_dropped_out():
    assert list(compiled(LIFE, "probability(X == a)")(a=[1, 2])) == [0, 0]


def test_a_gamma_law_of_a_huge_shape_is_printed_without_its_factorial():
    found = Cycle({"G": "Gamma(shape=10000, rate=1)"}).derive("expect(sqrt(1 + G))")
    assert "loggamma(10000)" in str(found) and len(str(found.expr)) < 200
    assert found.compile(backend="numpy")() == pytest.approx(10001**0.5 - 1250 / 10001**1.5, rel=1e-8)
    hazard = Model({"kind": "formulas", "define": {"h": "hazard(Gamma(shape=10000, rate=1), x)"}}).derive("h")
    assert "uppergamma(10000, x)" in str(hazard.expr) and "10000" in hazard.latex()


@pytest.mark.parametrize("cost", ["b^ceil(X)", "exp(log(b)*ceil(X))"])
def test_a_cost_may_rise_geometrically_with_the_inspections(cost):
    b = np.array([0.5, 1, 1.2, 2])
    function = Cycle(LIFE, "1", cost).compile("cycle_cost", backend="numpy")
    assert function(b=b) == pytest.approx(b * (1 - E) / (1 - b * E), rel=1e-10)


def test_an_overflowing_factor_does_not_make_a_mean_infinite():
    model = Cycle({"G": "Geometric(p=0.942)"}, "b^G", "1")
    assert np.isnan(model.compile("cost_rate", backend="numpy")(b=[16.24, 20])).all()
    assert model.evaluate("cost_rate", b=np.linspace(1, 16.24, 20))[-1] == pytest.approx(
        (1 - 0.058 * 16.24) / (0.942 * 16.24), rel=1e-10
    )


def test_a_searched_quantile_may_be_a_term_of_a_random_formula():
    value = Cycle(LIFE).evaluate("expect(X + quantile(Lognormal(mu=0, sigma=1), 0.9))")
    assert value == pytest.approx(1 + math.exp(1.2815515655446004), rel=1e-10)


def test_sampling_does_not_judge_a_mean_that_lies_in_a_far_tail():
    model = Cycle({"G": "Geometric(p=0.51)"}, "2.01^G", "1")
    with pytest.warns(UserWarning, match="too rough"):
        assert model.evaluate("cycle_length", check=True) == pytest.approx(0.51 * 2.01 / (1 - 0.49 * 2.01))


@pytest.mark.parametrize(("limit", "expected"), [(0.08, 1), (0.12, 0)])
def test_a_hazard_that_turns_out_constant_is_compared_as_a_number(limit, expected):
    law = "Weibull(shape=b, scale=10)"
    model = Cycle({"X": law}, "X", f"if(hazard({law}, X) > h, 1, 0)", parameters={"b": 1, "h": limit})
    assert model.evaluate("cycle_cost") == expected


@pytest.mark.parametrize(
    ("law", "life"),
    [
        ("Weibull(shape=2.5, scale=10)", stats.weibull_min(2.5, scale=10)),
        ("Lognormal(mu=2, sigma=0.5)", stats.lognorm(0.5, scale=math.exp(2))),
    ],
)
def test_the_life_left_after_a_lead_time_has_a_gradient(law, life):
    model = Cycle({"X": law, "Z": "Uniform(low=1, high=4)"}, parameters={"T": 6})
    value, (slope,) = model.compile("expect(max(X - T - Z, 0))", ["T"], gradient=True, backend="numpy")()
    assert value == pytest.approx(
        integrate.quad(lambda x: life.sf(x) * min(1, (x - 7) / 3), 7, 400, points=[10, 30])[0]
    )
    assert slope == pytest.approx(-integrate.quad(life.sf, 7, 10)[0] / 3, rel=1e-9)
