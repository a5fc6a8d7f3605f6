"""Policies written as cycles: known values, the built-in kinds, and what is refused."""

import math

import pytest
import sympy

import sojourn
from sojourn import Cycle, InputError
from sojourn.core.measure import Term
from sojourn.models.policies.cycle.check.oracle import CycleOracle

LIFE = "Weibull(shape=2.5, scale=1000)"
AGE = ({"X": LIFE}, "min(X, T)", "if(X < T, 5, 1)")
MISSES = (
    {"X": "Weibull(shape=2, scale=100)", "M": "Geometric(p=0.8)", "K": "ceil(X/T) + M - 1"},
    "K*T",
    "K + 5*(K*T - X) + 20",
)
STAGES = (
    {
        "X": "Exponential(mean=50)",
        "Y": "Exponential(mean=20)",
        "Z": "Weibull(shape=2, scale=10)",
        "K": "ceil((X + Y)/T)",
    },
    "min(X + Y + Z, K*T)",
    "if(X + Y + Z < K*T, K - 1 + 50, K + 10)",
)
WEAR = (
    {"D": "GammaProcess(shape=t, rate=1)", "K": "ceil(passage(D, 7)/T)"},
    "K*T",
    "K + if(D(K*T) >= 10, 100, 50)",
)
SHOCKS = (
    {"D": "ShockProcess(rate=1, damage=Exponential(mean=1))", "X": "passage(D, 10)"},
    "min(X, T)",
    "if(X < T, 2, 1)",
)
GEOMETRIC = (
    {"U[k]": "Exponential(mean=100*0.9^(k - 1))", "V[k]": "Exponential(mean=5*1.1^(k - 1))"},
    "sum(U[k], k, 1, N) + sum(V[k], k, 1, N - 1)",
    "10*sum(V[k], k, 1, N - 1) + 500",
)


def value(model, quantity, **values):
    return float(model.compile(quantity)(**values))


@pytest.mark.parametrize(
    ("policy", "at", "expected"),
    [
        (AGE, {"T": 493.046957596634}, 0.00346204273878927),
        (MISSES, {"T": 10}, 0.6981938133175),
        (STAGES, {"T": 8}, 0.3556930587761),
        (WEAR, {"T": 2}, 7.1145157530419),
        (SHOCKS, {"T": 10.122910755042}, 0.16758525990091),
        (GEOMETRIC, {"N": 8}, 1.579267533118),
    ],
)
def test_cost_rates_that_were_derived_apart(policy, at, expected):
    assert value(Cycle(*policy), "cost_rate", **at) == pytest.approx(expected, rel=1e-11)


@pytest.mark.long
def test_the_count_and_the_interval_are_the_decisions():
    assert Cycle(*GEOMETRIC).optimize().at == {"N": 8}
    assert Cycle(*MISSES).optimize().at["T"] == pytest.approx(5.193577273652, rel=1e-8)


def test_a_law_that_is_left_open_gives_the_books_formula():
    model = Cycle({"X": "General(mean=m)"}, "min(X, T)", "if(X < T, c_f, c_p)")
    found, symbols = model.derive("cost_rate"), model.symbols
    (area,) = found.expr.atoms(sympy.Integral)
    R, F, T = sympy.Function("R_X"), sympy.Function("F_X"), symbols["T"]
    assert area.function == R(area.variables[0]) and area.limits[0][1:] == (0, T)
    assert sympy.expand(found.expr * area) == symbols["c_p"] * R(T) + symbols["c_f"] * F(T)
    assert found.verify().independent
    with pytest.raises(InputError, match="left open"):
        model.evaluate("cost_rate", T=1, c_f=2, c_p=1, m=1)
    filled = model.with_values(X=LIFE, c_f=5, c_p=1)
    assert value(filled, "cost_rate", T=400) == value(Cycle(*AGE), "cost_rate", T=400)


@pytest.mark.parametrize(
    ("cycle", "kind"),
    [
        (lambda: Cycle(*AGE), lambda: sojourn.AgeReplacement(LIFE, 1, 5)),
        (
            lambda: Cycle(*AGE, discount_rate=0.001),
            lambda: sojourn.AgeReplacement(LIFE, 1, 5, discount_rate=0.001),
        ),
        (
            lambda: Cycle({"F": f"PoissonProcess(law={LIFE})"}, "T", "1 + 5*F(T)"),
            lambda: sojourn.MinimalRepair(LIFE, 1, 5),
        ),
        (
            lambda: Cycle(
                {"F": f"PoissonProcess(law={LIFE})"},
                "T",
                "1 + 5*sum(exp(0.001*(T - arrival(F, k))), k, 1, F(T))",
                discount_rate=0.001,
            ),
            lambda: sojourn.MinimalRepair(LIFE, 1, 5, discount_rate=0.001),
        ),
        (
            lambda: Cycle({"F": f"RenewalProcess(law={LIFE})"}, "T", "1 + 5*F(T)"),
            lambda: sojourn.BlockReplacement(LIFE, 1, 5),
        ),
    ],
)
def test_a_cycle_equals_the_built_in_kind(cycle, kind):
    own, other = cycle().compile("cost_rate"), kind().compile("cost_rate")
    for interval in (1e-3, 300.0, 2500.0):
        assert own(T=interval) == pytest.approx(other(T=interval), rel=1e-10)


def test_a_cycle_equals_the_hidden_failure():
    cycle = Cycle({"X": LIFE, "K": "ceil(X/T)"}, "K*T", "K + 5*(K*T - X)", uptime="X")
    keys = {"life": LIFE, "interval": "T", "inspection_cost": 1, "downtime_cost": 5}
    other = sojourn.Model({"kind": "hidden-failure"} | keys)
    for quantity in ("cost_rate", "steady(availability)"):
        assert value(cycle, quantity, T=90) == pytest.approx(value(other, quantity, T=90), rel=1e-10)


def test_a_cycle_equals_the_delay_time_without_age_reduction():
    random = {
        "X[k]": "Hazard(2*(t + (k - 1)*T)/100)",
        "H[k]": "Exponential(mean=2)",
        "Works[k]": "if(X[k] + H[k] < T, 0, 1)",
        "Starts[k]": "product(Works[j], j, 1, k - 1)",
    }
    cycle = Cycle(random, "T*sum(Starts[k], k, 1, 3)", "5 - 4*Starts[4]")
    keys = {"defect": "Weibull(shape=2, scale=10)", "delay": random["H[k]"], "age_reduction": 0}
    other = sojourn.DelayTime(**keys, inspections=3, preventive_cost=1, corrective_cost=5)
    assert value(cycle, "cost_rate", T=2.5) == pytest.approx(value(other, "cost_rate", T=2.5), rel=1e-10)


@pytest.mark.long
def test_the_outcomes_add_up_to_the_cycle():
    model = Cycle({"X": LIFE, "Y": "Exponential(mean=900)"}, "min(X, Y, 700)", "if(X < min(Y, 700), 5, 1)")
    step = next(step for step in model.derive("cost_rate").steps if "outcomes" in step.title)
    assert "(1) X < min(700, Y)" in step.text
    count = len(model._study.spec.endings)
    for name, whole in (("outcome", "1"), ("outcome_cost", "cycle_cost"), ("outcome_length", "cycle_length")):
        total = " + ".join(f"{name}[{k + 1}]" for k in range(count))
        assert value(model, total) == pytest.approx(value(model, whole), rel=1e-11)


def test_small_probabilities_and_downtimes_keep_their_digits():
    model = Cycle({"X": "Weibull(shape=2, scale=1)"}, "T", uptime="min(X, T)")
    assert value(model, "unavailability", T=1e-7) == pytest.approx(1e-14 / 3, rel=1e-10, abs=0)
    assert value(model, "probability(X > T)", T=20) == pytest.approx(math.exp(-400), rel=1e-10, abs=0)


@pytest.mark.long
def test_an_operator_may_have_a_variable_of_its_own():
    model = Cycle({"X": "Exponential(rate=a)"}, parameters={"a": 2})
    assert model.evaluate("probability(X > t)", t=1) == pytest.approx(math.exp(-2))
    assert model.evaluate("integral(probability(X > u), u, 0, inf)") == pytest.approx(0.5)
    assert model.evaluate("diff(expect(X^2), a)") == pytest.approx(-0.5)


def test_a_rate_with_a_finite_integral_may_bring_no_event():
    model = Cycle({"F": "PoissonProcess(rate=exp(-t))"})
    assert value(model, "expect(F(3))") == pytest.approx(1 - math.exp(-3), rel=1e-10)
    assert value(model, "probability(arrival(F, 1) > 50)") == pytest.approx(math.exp(-1), rel=1e-10)
    assert model.simulate("probability(arrival(F, 1) > 50)", runs=2000).estimate == pytest.approx(
        0.37, abs=0.05
    )


def test_the_check_sums_over_whole_numbers():
    oracle = CycleOracle(
        Cycle(SHOCKS[0], *(x.replace("T", "10.122910755042") for x in SHOCKS[1:]))._study.spec
    )
    assert float(oracle.value(Term("cost_rate"), 0)) == pytest.approx(0.16758525990091, rel=1e-10)
    assert oracle.digits >= 10


def test_a_variable_is_never_independent_of_itself():
    model = Cycle(
        {"X": "Exponential(mean=1)", "Y": "2*X", "U[k]": "Exponential(mean=1)", "M": "Geometric(p=0.5)"}
    )
    assert model.derive("expect(X*Y)").expr == 4
    assert model.derive("probability(X < Y)").expr == 1
    assert value(model, "expect(U[1]*U[M])") == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("random", "question", "words"),
    [
        ({"D": "WienerProcess(drift=1, sd=1)"}, "probability(D(passage(D, 2) + 1) > 3)", "path of D itself"),
        ({"D": "WienerProcess(drift=1, sd=1)"}, "probability(passage(D, 2) < 3 and D(3) > 3)", "Wiener"),
        ({"F": f"RenewalProcess(law={LIFE})"}, "expect(F(900)*F(1500))", "two times"),
        ({"X": LIFE}, "probability(sin(X) > 0)", "cannot be solved"),
        ({"X": "Survival(if(t < 1, 1, exp(-t)))"}, "expect(exp(-X))", "has a jump"),
        ({"D": "GammaProcess(shape=t + floor(t), rate=1)"}, "probability(passage(D, 2) == 1)", "at t = 1"),
        ({"D": "GammaProcess(shape=if(t < 1, t, 2*t), rate=1)"}, "probability(passage(D, 2) < 1)", "jump"),
        ({"D": "GammaProcess(shape=if(t > 0, 1 + t, 0), rate=1)"}, "expect(passage(D, 2))", "at t = 0"),
    ],
)
def test_what_cannot_be_derived_is_refused_and_simulated(random, question, words):
    model = Cycle(random)
    with pytest.raises(InputError, match=words):
        model.evaluate(question)
    assert model.simulate(question, runs=1000).stderr > 0


@pytest.mark.parametrize(
    ("random", "length", "words"),
    [
        ({"X": LIFE}, "X - 100", "negative with the probability 0.003"),
        ({"X": LIFE}, "0", "length of a cycle is 0"),
        ({"X": LIFE}, "max(-X, 0)", "length of a cycle is 0"),
        ({"X": "Survival(1/(1 + t))"}, "X", "mean length of a cycle is infinite"),
        ({"X": LIFE, "Y": "Exponential(mean=X)"}, "Y", "depends on X, which is random"),
        ({"X": "Y + 1", "Y": "X"}, "X", "in terms of itself"),
        ({"U[k]": LIFE}, "U", "is a sequence"),
        ({"U[k]": LIFE}, "U[0]", r"no U\[0\]"),
        ({"D": "GammaProcess(shape=2, rate=1)"}, "passage(D, 1)", "shape of a gamma process"),
        ({"D": "GamaProcess(shape=t, rate=1)"}, "1", "Did you mean 'GammaProcess'"),
        ({"D": "WienerProcess(drift=1)"}, "1", r"drift=\.\.\., sd="),
        ({"M": "Geometric(p=1.5)"}, "M", "between 0 and 1"),
        ({"X": LIFE}, "min(X, t)", "depends on the time t"),
        ({"X": "General"}, "X", r"Write General\(mean=m\)"),
        ({"F": "RenewalProcess(law=Geometric(p=0.5))"}, "F(3)", "a process cannot have"),
        ({"X Y": LIFE}, "1", "not a name"),
    ],
)
def test_a_cycle_that_makes_no_sense_gets_a_message(random, length, words):
    with pytest.raises(InputError, match=words):
        Cycle(random, length, "1").evaluate("cost_rate")


def test_an_uptime_outside_the_length_gets_a_message():
    model = Cycle({"X": LIFE}, "min(X, T) + 100", uptime="X")
    for ask in (model.evaluate, model.simulate):
        with pytest.raises(InputError, match="mean uptime of a cycle is 88"):
            ask("steady(availability)", T=200)
    shares = model.compile("steady(availability)", backend="numpy")(T=[200, 1e4])
    mean = 1000 * math.gamma(1.4)
    assert list(shares) == pytest.approx([math.nan, mean / (mean + 100)], nan_ok=True)


def test_an_outcome_is_found_whichever_way_round_it_is_written():
    assert Cycle(*AGE).evaluate("outcome[X >= T]", T=1000) == pytest.approx(math.exp(-1))
    assert Cycle(*AGE).evaluate("outcome[X < T]", T=1000) == pytest.approx(1 - math.exp(-1))


def test_indexed_parameters_may_stand_in_conditions():
    length, cost = "sum(min(U[k], x[k]), k, 1, N)", "sum(if(U[k] < x[k], 1, 0), k, 1, N)"
    model = Cycle({"U[k]": "Exponential(mean=1)"}, length, cost, parameters={"x": [1, 2], "N": 2})
    assert model.evaluate("cycle_cost") == pytest.approx(2 - math.exp(-1) - math.exp(-2))
    for quantity in ("cycle_cost", "cycle_length"):
        with pytest.raises(InputError, match="no value"):
            model.evaluate(quantity, N=3)


def test_replacement_at_a_quantile():
    model = Cycle({"X": LIFE, "A": f"quantile({LIFE}, p)"}, "min(X, A)", "if(X < A, 5, 1)")
    costs = model.compile("cycle_cost", backend="numpy")(p=[0.25, 2])
    assert list(costs) == pytest.approx([2, math.nan], nan_ok=True)
    with pytest.raises(InputError, match="no real value"):
        model.evaluate("cost_rate", p=2)


@pytest.mark.parametrize("text", ["expect(quantile({}, X))", "probability(X < quantile({}, 0.5))"])
def test_a_quantile_that_is_found_by_search_is_refused_by_name(text):
    with pytest.raises(InputError, match="found by search"):
        Cycle({"X": "Uniform(low=0, high=1)"}).evaluate(text.format("Gamma(shape=2, rate=1)"))


def test_the_pieces_of_a_gamma_shape_must_meet_for_a_passage():
    def wear(shape):
        return Cycle({"D": f"GammaProcess(shape={shape}, rate=1)"})

    passed = wear("if(t < 1, t, 2*t - b)").compile("probability(passage(D, 2) < 1)", symbolic=["b"])
    assert passed(b=1) == pytest.approx(math.exp(-2))
    with pytest.raises(ValueError, match="must not jump"):
        passed(b=0)
    assert wear("t + floor(t)").derive("expect(D(2))").expr == 4
    with pytest.raises(InputError, match="the shape of a gamma process"):
        wear("if(t < 1, t, t/2)").derive("expect(D(2))")


def test_a_gamma_level_rests_while_its_shape_does():
    model = Cycle({"D": "GammaProcess(shape=min(t, 1), rate=1)"})
    grown = model.compile("probability(D(a) > D(2))", symbolic=["a"])
    assert grown(a=3) == 0
    assert model.derive("probability(D(2) > D(1/2))").expr == 1
    assert model.compile("probability(D(2) + D(3) > 1)")() == pytest.approx(math.exp(-0.5))


@pytest.mark.parametrize(("p", "expected"), [(0.05, 0), (0.3, 1), (0.75, 3)])
def test_a_binomial_quantile_is_simulated(p, expected):
    model = Cycle({"X": LIFE}, "X", "quantile(Binomial(n=4, p=0.5), p)")
    assert model.simulate("cycle_cost", runs=1000, p=p).estimate == expected


def test_a_searched_quantile_is_refused_in_a_minimum_and_in_a_simulation():
    searched = "quantile(Gamma(shape=2.5, rate=1), 0.3)"
    with pytest.raises(InputError, match="found by search"):
        Cycle({"X": LIFE}, f"min(X, {searched})", "1")
    with pytest.raises(sojourn.LimitError, match="found by search"):
        Cycle({"X": LIFE}, "X", searched).simulate("cycle_cost")


@pytest.mark.parametrize(
    ("amount", "expected"), [("integral(if(u < a, 1, 2), u, 0, 3)", 4), ("sum(if(k < 2, 1, 2), k, 1, a)", 3)]
)
def test_a_total_with_cases_in_a_branch_keeps_its_variable(amount, expected):
    model = Cycle({"X": "Exponential(rate=1)"}, "X", f"if(X > 1, {amount}, 0)")
    assert model.compile("cycle_cost", symbolic=["a"])(a=2) == pytest.approx(expected / math.e)


def test_a_parameter_that_is_given_a_value_later_is_no_decision():
    lines = ({"X": "Uniform(low=0, high=10)"}, "min(X, T) + d", "if(X < T, 5, 1)")
    best = Cycle(*lines).with_values(d=2).optimize()
    # (1 + 0.4 T)/(2 + T - T^2/20) is least where T^2 + 5 T - 10 = 0.
    assert best.at == {"T": pytest.approx((math.sqrt(65) - 5) / 2)}


def test_a_random_index_may_count_the_entries_that_are_passed():
    random = {"X": "Uniform(low=0, high=10)", "K": "1 + sum(if(X > x[k], 1, 0), k, 1, 2)"}
    model = Cycle(random, "x[K]", "K", parameters={"x": [4, 7, 10]})
    assert model.evaluate("cycle_length") == pytest.approx(0.4 * 4 + 0.3 * 7 + 0.3 * 10)
