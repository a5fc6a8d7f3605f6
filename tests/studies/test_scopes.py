"""Questions whose meaning rests on a scope, an impulse or a moving jump, with values worked out by hand."""

import math

import pytest
import sympy

import sojourn
from sojourn_codegen import precise

UNIT = {"up": ["ok"], "parameters": {"lam": 1, "mu": 2}, "rates": {"ok -> bad": "lam", "bad -> ok": "mu"}}
MTBF = UNIT | {"parameters": {"mtbf": 4, "lam": "1/mtbf", "mu": 2}}
INSPECTED = {
    "up": ["ok"],
    "parameters": {"lam": 0.1, "T": 2, "r": 0.05},
    "rates": {"ok -> bad": "lam"},
    "inspection": {"period": "T", "moves": {"bad -> ok": 1}},
    "rewards": {"cost": {"bad": 3, "bad -> ok": 10}, "fee": {"bad -> ok": 10}},
}
SWAPPED = {
    "up": ["a"],
    "rates": {"new -> a": 1, "new -> b": 1},
    "inspection": {"period": 1, "moves": {"a -> b": 1, "b -> a": 1}},
}
SHIFTS = {"up": ["ok"], "rates": {"ok -> bad": "if(t - 24*floor(t/24) < 1, 0.01, 0)"}}
PUMPS = {
    "kind": "system",
    "structure": "max(pump)",
    "demand": 1,
    "parameters": {"n": 2, "lam": 1},
    "components": {"pump": {"copies": "n", "states": {"on": 1, "off": 0}, "rates": {"on -> off": "lam"}}},
}
BEARING = {
    "kind": "age-replacement",
    "life": "Weibull(shape=2.5, scale=1000)",
    "preventive_cost": 1,
    "corrective_cost": 5,
    "parameters": {"T": 200},
}
HIDDEN = {
    "kind": "hidden-failure",
    "life": "Exponential(rate=1)",
    "inspection_cost": 1,
    "parameters": {"H": 1},
}
PLAIN = {"kind": "formulas", "parameters": {"a": 1, "b": "2*a", "w": 2}, "define": {"f": "abs(t)"}}
E, FEE = math.e, 10 * -math.expm1(-0.2)

CASES = [
    (UNIT, "at(integral(reliability*exp(-lam), lam, 0, inf), 1)", 0.5),
    (UNIT, "integral(mttf, lam, 1, 2)", math.log(2)),
    (UNIT, "integral(mttf, lam, lam, 3*lam)", math.log(3)),
    (UNIT, "sum(mttf, lam, 1, 3)", 11 / 6),
    (UNIT, "at(diff(reliability, lam), mttf)", -1 / E),
    (UNIT, "diff(at(reliability, mttf), lam) + 1", 1),
    (UNIT, "at(leading(unreliability, t), 0.01)", 0.01),
    (UNIT, "at(diff(leading(unreliability, lam), lam), 3)", 3),
    (UNIT, "integral(laplace(reliability), s, 1, 2)", math.log(1.5)),
    (UNIT, "at(if(t > 5, reliability(t - 5), 1), 1)", 1),
    (UNIT, "at(integral(reliability(t - u), u, 0, t), 2)", 1 - E**-2),
    (UNIT, "steady(integral(exp(-2*u)*availability(t - u), u, 0, t))", 1 / 3),
    (UNIT, "steady(integral(availability)/integral(unavailability))", 2),
    (UNIT, "steady(integral(availability, t, t, t + 3))", 2),
    (UNIT, "at(diff(integral(availability), t), inf)", 2 / 3),
    (UNIT, "integral(if(t > 1, reliability(t - 1), 1)*exp(-t), t, 0, inf)", 1 - 0.5 / E),
    (UNIT, "at(leading(if(t < 5, unreliability, reliability), lam), 2)", 2),
    (UNIT, "at(mean(integral(unreliability, t, t, t + 2))^2, inf)", 4),
    (UNIT, "steady(availability(t + 1)/availability)", 1),
    (UNIT, "sum(at(if(t < 2, 3*leading(if(t < 5, unreliability, 1), lam), 0), k), k, 1, 3)", 3),
    (INSPECTED, "sum(at(periodic(exp(-t)*integral(reliability)), k), k, 1, 3) + 1", 1),
    (INSPECTED, "steady(sum(availability, T, 1, 1))", (1 - E**-0.1) / 0.1),
    (INSPECTED, "steady(integral(T*availability, T, 1, 2))", 10 - 100 * (E**-0.1 - E**-0.2)),
    (PLAIN, "leading(min(w, w^2), w)", 4),
    (PLAIN, "at(exp(-t)^(1/t) + t^(1/t), inf)", 1 + 1 / E),
    (SHIFTS, "reliability(100)", E**-0.05),
    (INSPECTED, "integral(if(t <= 2, fee, 0), t, 0, 5)", FEE),
    (INSPECTED, "integral(if(t > 2, fee, 0), t, 0, 5)", FEE),
    (INSPECTED, "integral(fee*ceil(t/T), t, 0, 5)", 3 * FEE),
    (MTBF, "diff(mttf, mtbf) + diff(mttf, lam)", -15),
    (MTBF, "integral(mttf + lam, mtbf, 1, 2)", 1.5 + math.log(2)),
    (PUMPS, "sum(mttf, n, 1, 3)", 1 + 3 / 2 + 11 / 6),
    (BEARING, "at(cost_rate, 500)", 0.003462492913964),
    (INSPECTED, "integral(exp(-r*t)*cost, t, 0, inf)", 22.76431828886),
    (INSPECTED, "integral(cost, t, 1, 3)", 2.37461506156),
    (INSPECTED, "integral(fee, t, 2, 4)", FEE),
    (INSPECTED, "integral(fee, t, 5, 1)", -2 * FEE),
    (INSPECTED, "integral(t^2*fee, t, 0, 5)", 20 * FEE),
    (INSPECTED, "integral(fee(2*u + 1), u, 0, 2)", FEE),
    (INSPECTED, "integral(u*fee(5 - u), u, 0, 5)", 4 * FEE),
    (INSPECTED, "integral(t*exp(-r*t)*fee, t, 0, inf)", 2 * FEE * E**-0.1 / (1 - E**-0.1) ** 2),
    (INSPECTED, "integral(diff(fee, lam), t, 1, 3)", 20 * E**-0.2),
    (INSPECTED, "steady(fee*availability)", FEE / 2),
    (INSPECTED, "steady(fee(t + 0.5))", FEE / 2),
    (INSPECTED, "steady(availability(t - 0.5))", (1 - E**-0.2) / 0.2),
    (INSPECTED, "steady(availability(2*t + 3)^2)", (1 - E**-0.4) / 0.4),
    (INSPECTED, "at(reliability, inf) + 1", 1),
    (INSPECTED, "diff(mttf, r) + 1", 1),
    (INSPECTED, "at(periodic(availability(2*t)), 0.5)", E**-0.1),
    (SWAPPED, "steady(availability)", 0.5),
    (HIDDEN, "steady(availability^2)", (1 - E**-2) / 2),
    (HIDDEN, "at(mean(availability^2), 3)", (1 - E**-2) / 2),
    (PLAIN, "integral(b, a, 0, 1)", 1),
    (PLAIN, "diff(integral(if(u < w, 100, 0)*pdf(Exponential(rate=0.5), u), u, 0, inf), w)", 50 / E),
    (PLAIN, "diff(integral(abs(u - a)/(1 + u^3), u, 0, 3), a, 2)", 1),
    (PLAIN, "diff(integral(min(u, a)/(1 + u^3), u, 0, 3), a, 2)", -0.5),
    (PLAIN, "integral(if(sin(u) > 0.999, 1, 0), u, 0, 100)", 32 * math.acos(0.999)),
    (PLAIN, "integral(if(u*exp(-u) > exp(-1)*0.9999, 1, 0), u, 0, 50)", 0.0282851355394351),
    (PLAIN, "integral(abs(t), t, -1, 2) + f(-3)", 5.5),
    (PLAIN, "sum(2^k, k, 0, 2.5)", 7),
]


@pytest.mark.parametrize(("model", "question", "expected"), CASES, ids=[case[1] for case in CASES])
def test_the_number_the_code_and_the_formula_are_right(model, question, expected):
    model = sojourn.Model(model)
    values = [
        model.evaluate(question),
        model.compile(question, backend="numpy")(),
        float(precise.evaluate(model.derive(question)._result.formula, {}, 12)),
    ]
    assert values == pytest.approx([expected] * 3, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "question", "cause"),
    [
        (UNIT, "at(reliability(t - 5), 1)", "must not be negative"),
        (UNIT, "integral(reliability, t, -1, 1)", "must not be negative"),
        (UNIT, "at(integral(reliability), -1)", "Time starts at 0"),
        (UNIT, "reliability(0.5 - mttf)", "must not be negative"),
        (UNIT, "integral(mttf, lam, -1, 1)", "must not be negative"),
        (UNIT, "steady(if(reliability > 0, 1, 0))", "by rule"),
        (UNIT, "at(reliability^(1/t), inf)", "by rule"),
        (UNIT, "at(reliability(t + 1)/reliability, inf)", "by rule"),
        (UNIT, "at((availability(t + 1) - 2/3)/(availability - 2/3), inf)", "by rule"),
        (UNIT, "at(at(integral(availability), t + 1) - integral(availability), inf)", "by rule"),
        (UNIT, "steady(exp(-t)/reliability)", "by rule"),
        (INSPECTED, "at(availability, inf)", "has no limit"),
        (SWAPPED, "steady(availability^2)", "round for ever"),
        (HIDDEN, "at(availability, inf)", "has no limit"),
        (INSPECTED, "integral(cost^2, t, 0, 3)", "not in proportion"),
        (INSPECTED, "integral(diff(cost, T), t, 0, 3)", "move with the parameter"),
    ],
)
def test_what_has_no_meaning_is_refused(model, question, cause):
    model = sojourn.Model(model)
    with pytest.raises(sojourn.SojournError, match=cause):
        model.evaluate(question, check=False)
    with pytest.raises(sojourn.SojournError, match=cause):
        _ = model.derive(question).expr


def test_a_time_that_may_be_negative_is_a_condition_and_a_guard():
    model = sojourn.Model(UNIT)
    late = model.derive("reliability(t - 5)")
    assert [str(sympy.simplify(condition)) for condition in late.conditions] == ["t >= 5"]
    assert late.compile()(t=6) == pytest.approx(1 / E)
    for ask in (lambda: late.compile()(t=1), lambda: model.evaluate("reliability(t - 5)", t=1)):
        with pytest.raises(ValueError, match="must not be negative"):
            ask()


@pytest.mark.parametrize("weight", ["exp(a*t)", "(1 + a)^t", "(1 + exp(a*t))"])
def test_a_quantity_that_dies_out_does_not_beat_a_weight_that_may_grow(weight):
    model = sojourn.Model(UNIT | {"parameters": {"lam": 1, "mu": 2, "a": -0.5}})
    late = model.derive(f"at(reliability*{weight}, inf)", ["a"])
    holds = sympy.And(*late.conditions)
    assert late.expr == 0
    assert [bool(holds.subs(model.symbols["a"], a)) for a in (-0.5, 3)] == [True, False]
    function = late.compile(backend="numpy")
    assert function(a=-0.5) == 0
    assert math.isnan(function(a=3))
    assert model.evaluate(f"at(availability*{weight}, inf)", a=3, check=False) == math.inf


def test_a_question_teaches_the_next_one_nothing():
    model = sojourn.Model(UNIT)
    model.derive("sf(Weibull(shape=k, scale=1), x)")
    assert model.derive("abs(x)").compile()(x=-2) == 2


def test_a_variable_is_bound_in_the_parameters_of_the_model_itself():
    model = sojourn.Model(
        BEARING | {"preventive_cost": "sum(y, x, 1, 2)/12", "parameters": {"x": 5, "y": "4*x"}}
    )
    assert model.evaluate("cost_rate(500)") == pytest.approx(0.003462492913964)


@pytest.mark.parametrize(
    ("model", "question", "claim"),
    [
        (UNIT, "reliability", "if(t > 50 and t < 51, 0, exp(-lam*t))"),
        (PLAIN | {"define": {"f": "if(t > 5 and t < 6, 3*a, a)"}}, "f", "a"),
        (UNIT | {"rates": {"ok -> bad": "if(t < 1e9, lam, 3*lam)"}}, "mttf", "1/lam"),
    ],
)
def test_a_claim_is_tried_between_two_edges_and_where_a_late_one_matters(model, question, claim):
    assert sojourn.Model(model).derive(question).check(claim).verdict == "wrong"


def test_a_count_that_meets_its_constraint_exactly_is_allowed():
    model = sojourn.Model({"kind": "formulas", "define": {"A": "1 - 0.1^n", "cost": "0.1*n"}})
    over = {"n": {"min": 1, "max": 10, "integer": True}}
    assert model.optimize(minimize="cost", over=over, subject_to=["A >= 0.999"]).at["n"] == 3
    assert model.optimize(maximize="A", over=over, subject_to=["cost <= 0.3"]).at["n"] == 3


@pytest.mark.parametrize(
    ("aim", "constraint", "expected"),
    [
        ("x", "ceil(100/x) <= 12", 100 / 12),
        ("-x", "max(0, x - 7) <= 0", 7),
        ("x", "floor(x) == 3", 3),
        ("-x", "sin(x) == 0", 3 * math.pi),
    ],
)
def test_an_optimum_lies_at_the_very_end_of_what_is_allowed(aim, constraint, expected):
    model = sojourn.Model({"kind": "formulas", "define": {"y": aim}})
    found = model.optimize(minimize="y", over={"x": [0, 10]}, subject_to=[constraint])
    assert found.at["x"] == pytest.approx(expected, rel=1e-9)


def test_the_long_run_of_an_ageing_chain_holds_for_every_value_of_a_symbol():
    fading = sojourn.Chain({"ok -> f": "2*(1 + t)^(-k)"}, up=["ok"], parameters={"k": 0.5})
    assert fading.compile("steady(availability)", "k", backend="numpy")(k=3) == pytest.approx(1 / E)
    rising = sojourn.Chain({"ok -> f": "1 + b*t", "f -> ok": 1}, up=["ok"], parameters={"b": 1})
    at_one, at_zero = rising.compile("steady(availability)", "b", backend="numpy")(b=[1, 0])
    assert at_one == 0
    assert math.isnan(at_zero)
    racing = sojourn.Chain({"ok -> f": "2*t^p", "f -> ok": "3*t"}, up=["ok"], parameters={"p": 1})
    assert racing.evaluate("steady(unavailability)") == pytest.approx(0.4)
    with pytest.raises(sojourn.InputError, match="exponents"):
        racing.compile("steady(unavailability)", "p")


def test_the_optimiser_visits_the_teeth_of_a_constraint():
    found = sojourn.Model(INSPECTED).optimize(
        maximize="T", over={"T": [0.2, 8]}, subject_to=["unavailability(10) <= 0.001"]
    )
    assert found.at["T"] == pytest.approx(5)


def test_differences_on_a_large_chain_are_refused_where_they_have_no_digits():
    rates = {f"{k} -> {k + 1}": "lam" for k in range(160)} | {f"{k + 1} -> {k}": 2 for k in range(160)}
    chain = sojourn.Chain(rates, up=["0"], parameters={"lam": 1})
    assert chain.evaluate("diff(steady(availability), lam)") == pytest.approx(-0.5)
    assert chain.evaluate("diff(steady(unavailability), lam)", lam=1e-12) == pytest.approx(0.5)
    with pytest.raises(sojourn.LimitError, match="can tell no more"):
        chain.evaluate("diff(steady(availability), lam)", lam=1e-12)


def test_differences_at_a_probability_of_one_are_taken_from_the_left():
    test = {"period": 1, "moves": {"bad -> ok": "c"}}
    model = sojourn.Chain({"ok -> bad": "2*t"}, up=["ok"], inspection=test, parameters={"c": 1})
    slope = (1 - math.exp(-1)) * math.exp(-1.25)
    assert model.evaluate("diff(availability, c)", t=1.5) == pytest.approx(slope)


def test_a_time_in_brackets_after_an_operator_is_not_taken_for_a_factor():
    with pytest.raises(sojourn.InputError, match="ambiguous"):
        sojourn.Model(UNIT).derive("laplace(reliability)(2)")


@pytest.mark.parametrize(
    "question",
    [
        "mean(availability)(2*mu)",
        "mean(availability)(mttf/2)",
        "3diff(availability, t)(t + 1)",
        "laplace(reliability)(sqrt(mu))",
        "(1 - availability)(10)",
        "(reliability^2)(mu)",
    ],
)
def test_any_time_in_brackets_after_a_formula_in_time_is_refused(question):
    with pytest.raises(sojourn.InputError, match="ambiguous"):
        sojourn.Model(UNIT).evaluate(question, t=1)


@pytest.mark.parametrize(
    "question",
    [
        "(1 - lam/4)(mu)",
        "(1 - reliability)(1 + mu)",
        "(reliability)(availability)",
        "diff(mttf, lam)(1 + mu)",
        "mean(availability)(1 - reliability)",
        "reliability(2)(3)",
        "mean(availability) mu",
    ],
)
def test_brackets_that_can_only_hold_a_factor_multiply(question):
    model = sojourn.Model(UNIT)
    spelt = question.replace(")(", ")*(").replace(") mu", ")*mu")
    assert model.evaluate(question, t=1) == model.evaluate(spelt, t=1)


@pytest.mark.parametrize("text", ["mean(availability)(mu)", "(1 - availability)(2)", "(1 - P[ok])(mu)"])
def test_a_stored_definition_keeps_its_product_and_gets_a_warning(text):
    with pytest.warns(UserWarning, match="read as a factor"):
        model = sojourn.Model(UNIT | {"define": {"loss": text}})
    assert model.evaluate("loss", t=1) == model.evaluate(text.replace(")(", ")*("), t=1)


def test_a_definition_in_t_that_the_file_never_calls_can_be_asked_at_a_time():
    model = sojourn.Model(UNIT | {"define": {"R(t)": "reliability^2"}})
    assert model.evaluate("R(t)", t=1) == model.evaluate("`R(t)`", t=1) == pytest.approx(math.exp(-2))
    assert model.evaluate("integral(R(u), u, 0, inf) + R(0)") == pytest.approx(1.5)


@pytest.mark.parametrize(("ends", "slope"), [("0, w", 1), ("w, 1", -1), ("w, 5", -3), ("5, w", 3)])
def test_the_closed_derivative_counts_a_jump_that_moves_with_an_end(ends, slope):
    found = sojourn.Model(PLAIN).derive(f"diff(integral(if(u < w, 1, 3)*exp(sin(u)), u, {ends}), w)")
    assert float(found.expr) == pytest.approx(slope * math.exp(math.sin(2)))


def test_a_time_that_moves_with_the_step_in_a_rate_feels_only_the_earlier_rate():
    rates = {"ok -> bad": "if(t < w, 1, 3)", "bad -> ok": 2}
    model = sojourn.Chain(rates, up=["ok"], parameters={"w": 0.5})
    assert model.evaluate("diff(unavailability(w), w)") == pytest.approx(E**-1.5)


def test_the_check_does_not_average_a_slower_copy_over_one_period():
    def up(time):
        return math.exp(-0.1 * (time % 2))

    steps = [(k + 0.5) / 1000 for k in range(4000)]
    expected = sum(up(x) * up(x / 2) for x in steps) / len(steps)
    found = sojourn.Model(INSPECTED).evaluate("steady(availability*availability(t/2))")
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (UNIT | {"parameters": {"lam": 1, "mu": 2, "r": 0}}, "r*integral(exp(-r*t)*availability, t, 0, inf)"),
        (UNIT, "at(s*laplace(availability), 0)"),
        (UNIT, "at(t/unavailability, 0)"),
        (UNIT, "sum(lam*mttf, lam, 0, 2)"),
        (BEARING, "at(T*cost_rate, 0)"),
        (BEARING | {"kind": "minimal-repair"}, "at(failures/T, inf)"),
        (PLAIN, "(a - 1)*integral(exp((2 - b)*u), u, 0, inf)"),
    ],
)
def test_a_factor_of_zero_does_not_hide_an_infinite_one(keys, text):
    for ask in (sojourn.Model(keys).evaluate, sojourn.Model(keys).derive):
        with pytest.raises(sojourn.SojournError):
            ask(text)


@pytest.mark.parametrize("text", ["at(s*laplace(reliability), 0)", "at(t/availability, 0)", "(lam - 1)*mttf"])
def test_zero_times_a_finite_quantity_is_zero(text):
    model = sojourn.Model(UNIT)
    assert model.evaluate(text) == 0 and model.derive(text).expr == 0


@pytest.mark.parametrize(
    ("keys", "text", "cause"),
    [
        (INSPECTED, "integral(integral(cost, T, 1, 2), t, 0, 2)", "move with the variable of an inner"),
        (
            UNIT | {"up": ["ok", "safe"], "rates": {"ok -> bad": "lam", "ok -> safe": "mu"}},
            "diff(mttf, lam)",
            "no value",
        ),
    ],
)
def test_moving_amounts_and_the_slope_of_infinity_are_refused(keys, text, cause):
    for ask in (sojourn.Model(keys).evaluate, sojourn.Model(keys).derive):
        with pytest.raises(sojourn.SojournError, match=cause):
            ask(text)


def test_a_condition_that_holds_for_all_positive_values_does_not_bar_an_integral():
    rates = {"ok -> failed": "Weibull(shape=2, scale=1/a)"}
    model = sojourn.Chain(rates, up=["ok"], parameters={"a": 1})
    found = model.derive("integral(mttf, a, 1, 2)")
    assert float(found) == pytest.approx(math.sqrt(math.pi) / 2 * math.log(2), rel=1e-10)


def test_the_jumps_of_a_slope_move_with_the_point_at_which_it_is_taken():
    # A(t) = exp(-lam (t mod T)), and the convolution C of exp(-t) with A' has C' = A' - C.
    model, lam = sojourn.Model(INSPECTED), 0.1
    convolution = "integral(exp(-u)*at(diff(availability, t), t - u), u, 0, t)"
    teeth = math.exp(-3) * math.expm1(2 * (1 - lam)) + math.exp(-1) * math.expm1(1 - lam)
    value = -lam * teeth / (1 - lam)
    for question, wanted in [
        (convolution, value),
        (f"diff({convolution}, t)", -lam * math.exp(-lam) - value),
    ]:
        assert model.compile(question, backend="numpy")(3) == pytest.approx(wanted, rel=1e-10)


def test_code_refuses_the_jumps_of_a_slope_that_move_with_the_period():
    with pytest.raises(sojourn.InputError, match="jumps at places"):
        sojourn.Model(INSPECTED).compile("diff(integral(exp(-t)*diff(availability, t)), T)")


def test_the_cases_of_an_integral_stay_inside_it_under_a_sum():
    inner = "at(if(t < 1, integral(lam*reliability, lam, 1, 2), 1), t - u)"
    found = sojourn.Model(UNIT).evaluate(f"sum(at(integral({inner}, u, 0, t), k), k, 1, 2)")
    assert found == pytest.approx(2 * (1 - math.exp(-1) + math.exp(-2)) + 1)


def test_a_law_may_take_a_quantity_for_a_parameter_if_that_suits_it():
    model = sojourn.Model(UNIT)
    function = model.compile("sf(Exponential(rate=1/mttf), t)", "all", backend="numpy")
    assert function(2, lam=0.3) == pytest.approx(math.exp(-0.6))
    rate = "cdf(Exponential(rate=2 - mttf), 1)"
    assert model.evaluate(rate) == pytest.approx(1 - math.exp(-1))
    assert math.isnan(model.compile(rate, "all", backend="numpy")(lam=0.25))
    with pytest.raises(sojourn.InputError):
        model.evaluate(rate, lam=0.25)


@pytest.mark.filterwarnings("error")
def test_a_derivative_in_time_has_no_amounts_at_the_inspections():
    found = sojourn.Model(INSPECTED).evaluate("integral(diff(cost^2, t), t, 0, 3)", check=True)
    assert found == pytest.approx(9 * (math.expm1(-0.2) ** 2 + math.expm1(-0.1) ** 2))


@pytest.mark.parametrize(("start", "end", "value"), [(3, 1, 0), (1.5, 4, 20.75), (2, 3, 13)])
def test_a_sum_keeps_its_meaning_in_sympy(start, end, value):
    found = sojourn.Model({"kind": "formulas", "define": {"y": "sum(k^2, k, a, b)"}}).derive("y").expr
    ends = {x: sympy.Rational({"a": start, "b": end}[x.name]) for x in found.free_symbols}
    assert found.subs(ends).doit() == sympy.Rational(value)


@pytest.mark.parametrize(
    ("mending", "start", "value"), [({}, "2", 0.01), ({"1 -> 2": 1}, "2", 2e-4), ({"1 -> 2": 1}, "1", 2e-4)]
)
def test_the_long_run_hazard_is_expanded_after_its_limit_is_taken(mending, start, value):
    rates = {"2 -> 1": "2*lam", "1 -> 0": "lam"} | mending
    pair = sojourn.Chain(rates, down=["0"], initial=start, parameters={"lam": 0.01})
    assert pair.evaluate("leading(steady(hazard), lam)") == pytest.approx(value)


def test_a_discounted_total_at_inspections_is_closed_for_a_symbolic_rate():
    found = sojourn.Model(INSPECTED).derive("integral(exp(-r*t)*fee, t, 0, inf)", "r")
    assert not found.expr.has(sympy.Sum, sympy.Integral)
    values = found.compile(backend="numpy")(r=[0.05, 0, -0.05])
    assert values[0] == pytest.approx(-10 * math.expm1(-0.2) / math.expm1(0.1))
    assert values[1] == math.inf and math.isnan(values[2])


@pytest.mark.parametrize(("inner", "height"), [("sum", 2), ("integral", 1)])
def test_a_jump_moves_inside_an_inner_total(inner, height):
    area = f"integral({inner}(if(t < w, a, 1/2)*exp(-t), a, 1, 2), t, 0, 3)"
    model = sojourn.Model({"kind": "formulas", "parameters": {"w": 1.7}, "define": {"area": area}})
    _, (slope,) = model.compile("area", "w", gradient=True, backend="numpy")()
    assert slope == pytest.approx(height * math.exp(-1.7))


def test_a_limit_that_hangs_on_a_sign_has_a_derivative():
    model = sojourn.Model({"kind": "formulas", "parameters": {"a": 2}, "define": {"f": "exp(-a*t) + 1/a"}})
    assert model.derive("diff(steady(f), a)").expr == sympy.Rational(-1, 4)


def test_the_mean_of_one_minus_a_product_keeps_its_digits():
    model = sojourn.Model(UNIT | {"parameters": {"lam": 1e-14, "mu": 2}})
    down = 0.5e-14 * (1 + math.expm1(-6) / 6)
    assert model.evaluate("mean(1 - availability^2)", t=3) == pytest.approx(2 * down, rel=1e-11, abs=0)


def test_a_ratio_of_totals_has_a_closed_limit_where_the_lower_one_grows():
    model = sojourn.Model(
        INSPECTED
        | {
            "up": ["ok", "worn"],
            "rates": {"ok -> worn": "lam", "worn -> bad": "2*lam", "bad -> ok": 0.8},
            "inspection": {"period": "T", "moves": {"worn -> ok": 0.7, "worn -> bad": 0.1}},
        }
    )
    found = model.derive("at(integral(cost)/integral(availability), inf)")
    assert found.compile()() == pytest.approx(model.evaluate("steady(cost)/steady(availability)"), rel=1e-11)
    assert found.verify()


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize(
    "course",
    [
        "t^(lam - 2)/(1 + t)",
        "t^lam/(1 + t^2)",
        "t^lam - t",
        "t^lam/(t^lam + t)",
        "exp(t^lam - t)",
        "exp(lam*t)/(1 + exp(t))",
        "t*exp((lam - mu)*t)",
        "exp((lam - mu)*t)*exp(-t)",
        "sin(lam*t)^2",
    ],
)
def test_a_limit_is_not_given_for_all_values_if_the_parameters_decide_it(course, signed):
    free = {"kind": "formulas", "parameters": UNIT["parameters"], "define": {"f": "lam*mu"}}
    with pytest.raises(sojourn.InputError, match="by rule"):
        sojourn.Model(UNIT if signed else free).derive(f"at({course}, inf)", symbolic="all")


@pytest.mark.parametrize(
    ("course", "limit"),
    [("t^lam*exp(-mu*t)", 0), ("t^lam/(1 + t^lam)", 1), ("exp(-lam*t)*(1 - exp((lam - mu)*t))", 0)],
)
def test_a_limit_that_holds_for_all_exponents_is_given(course, limit):
    assert sojourn.Model(UNIT).derive(f"at({course}, inf)", symbolic="all").expr == limit


def test_a_claim_about_a_limit_cycle_says_where_it_was_judged():
    total = sojourn.Model(INSPECTED).derive("integral(periodic(availability))", symbolic="all")
    assert any("within one cycle" in note for note in total.check("(1 - exp(-lam*t))/lam").notes)


@pytest.mark.parametrize("life", ["Weibull(shape=2.5, scale=10)", "Gamma(shape=2.5, rate=1)"])
def test_renewals_over_an_infinite_interval_are_not_taken_for_none(life):
    model = sojourn.Model(BEARING | {"kind": "block-replacement", "life": life})
    for ask in (model.evaluate, model.derive, model.compile):
        with pytest.raises(sojourn.InputError, match="inf/inf"):
            ask("cost_rate(inf)")


def test_age_replacement_at_an_infinite_age_is_running_to_failure():
    expected = 5 / (1000 * math.gamma(1.4))
    assert float(sojourn.Model(BEARING).derive("cost_rate(inf)")) == pytest.approx(expected, rel=1e-12)


def test_cases_beside_an_integral_with_cases_may_be_summed():
    model = sojourn.Model(PLAIN | {"define": {"g": "if(t < w, a, 1/2)"}})
    question = "sum(at(integral(g, a, 1, 2)*g, 0.83*k)/k, k, 1, 3)"
    assert model.evaluate(question) == pytest.approx(1.5 + 1.5 / 2 + 0.25 / 3, rel=1e-12)


@pytest.mark.parametrize("life", ["Weibull(shape=2.5, scale=10)", "Gamma(shape=2.5, rate=1)"])
@pytest.mark.parametrize("question", ["C(inf)", "at(C(t), inf)", "steady(renewal(W, t)/t)"])
def test_renewals_per_unit_time_do_not_tend_to_zero(life, question):
    model = sojourn.Model({"kind": "formulas", "define": {"W": life, "C(T)": "(1 + renewal(W, T))/T"}})
    with pytest.raises(sojourn.SojournError):
        model.evaluate(question)
    assert model.evaluate("1/renewal(W, 5)") > 0


@pytest.mark.parametrize(
    ("total", "wanted"),
    [("sum(b^2*exp(-b*k), k, 0, inf)", 0.01), ("integral(exp(-b*u), u, 0, inf)", 100)],
)
def test_leading_terms_of_a_total_that_closes_only_for_some_values(total, wanted):
    model = sojourn.Model({"kind": "formulas", "parameters": {"b": 0.01}, "define": {"Z": total}})
    assert model.evaluate("leading(Z, b)") == pytest.approx(wanted)


def test_a_closed_form_that_would_compare_complex_poles_is_left_to_eval():
    rates = {"a -> b": 1, "b -> c": 1, "c -> a": "mu"}
    model = sojourn.Chain(rates, up=["a", "b"], parameters={"mu": 1})
    question = "diff(integral(exp(-1.5*t)*diff(P[b], t), t, 0, inf), mu)"
    assert model.evaluate(question) == pytest.approx(16 / 1521, rel=1e-10)
    with pytest.raises(sojourn.NoClosedForm, match="complex"):
        model.derive(question)
