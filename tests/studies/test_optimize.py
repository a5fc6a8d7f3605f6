import math
from unittest import mock

import pytest
import sympy

import sojourn
from sojourn.studies.optimize.line import Line

INF = math.inf
COUNT = {"min": 1, "integer": True}
QUADRANT = {"x": [0, INF], "y": [0, INF]}


def minimum(formula, over, *constraints, **parameters):
    model = sojourn.Model({"kind": "formulas", "parameters": parameters, "define": {"f": formula}})
    found = model.optimize(minimize="f", over=over, subject_to=constraints)
    assert all(check.passed for check in found.checks)
    return found


@pytest.mark.parametrize(
    ("formula", "over", "constraints", "status", "at", "value"),
    [
        ("(x - 3)^2 + 1", {"x": [-INF, INF]}, [], "interior", [3], 1),
        ("abs(x - 1.3) + 1", {"x": [0, 5]}, [], "interior", [1.3], 1),
        ("7 + x^2", {"x": [0, 5]}, [], "bound", [0], 7),
        ("1/x", {"x": [0, 5]}, [], "bound", [5], 0.2),
        ("sqrt(1 - x) + x/10", {"x": [0, 4]}, [], "bound", [1], 0.1),
        ("sqrt((x - 2.1)*(x - 5.3)) + x/10", {"x": [0, 10]}, [], "bound", [2.1], 0.21),
        ("sqrt(2.1 - x) + x/10", {"x": [0, 4]}, [], "bound", [2.1], 0.21),
        ("x", {"x": [0, 10]}, ["sqrt(x - 2) <= 1"], "bound", [2], 2),
        ("-x", {"x": [0, INF]}, ["log(7.3 - x) <= 1"], "bound", [7.3], -7.3),
        ("x + y", {"x": [0, 10], "y": [1, 3]}, ["sqrt(x - 2) <= y"], "bound", [2, 1], 3),
        ("(x + 3)^2", {"x": [-5, 5]}, ["x >= 1"], "constraint", [1], 16),
        ("x", {"x": [0, 5]}, ["(x - 2.0001)^2 <= 1e-10"], "constraint", [2.00009], 2.00009),
        ("x", {"x": [0, 5]}, ["x^2 == 2"], "constraint", [2**0.5], 2**0.5),
        ("3/x + 2", {"x": [0, INF]}, [], "no finite optimum", [INF], 2),
        ("exp(-x)", {"x": [0, INF]}, [], "no finite optimum", [INF], 0),
        ("-log(x)", {"x": [0, INF]}, [], "no finite optimum", [INF], -INF),
        ("log(x)", {"x": [0, 1]}, [], "no finite optimum", [0], -INF),
        ("(x - 1)^2 + 10*(y - x^2)^2 + 1", {"x": [-3, 3], "y": [0, INF]}, [], "interior", [1, 1], 1),
        ("1e6/x + x/1e6 + y", {"x": [0, INF], "y": [0, 3]}, [], "bound", [1e6, 0], 2),
        ("1/x + x + 1/y", {"x": [0, INF], "y": [0, INF]}, [], "no finite optimum", [1, INF], 2),
        ("1/x + 4/y", {"x": [0, INF], "y": [0, INF]}, ["x + y <= 3"], "constraint", [1, 2], 3),
        ("-x*y", {"x": [0, 10], "y": [0, 10]}, ["x + y == 3"], "constraint", [1.5, 1.5], -2.25),
        ("(x - 1)^2 + (y - 3)^2", {"x": [0, 9], "y": [0, "x"]}, [], "constraint", [2, 2], 2),
        ("x^4 + 1", {"x": [-2, 1]}, [], "interior", [0], 1),
        ("ceil(100/x)*6 + x", {"x": [1, 100]}, [], "interior", [25], 49),
        ("ceil(1e4/x)*0.0101 + x", {"x": [0, INF]}, [], "interior", [1e4 / 995], 995 * 0.0101 + 1e4 / 995),
        ("if(x > 3.001 and x < 3.002, x/10, 1 + x)", {"x": [0, 9]}, [], "interior", [3.001], 0.3001),
        ("(1 - log(exp(-x) + exp(-2*x)))/x", {"x": [1, INF]}, [], "no finite optimum", [INF], 1),
        ("1/(x - 2)", {"x": [0, 5]}, [], "no finite optimum", [2], -INF),
        ("-x - 4/x", {"x": [-9, 0]}, [], "interior", [-2], 4),
        ("x - 1/(1 - x)", {"x": [1, 5]}, [], "interior", [2], 3),
        ("-exp(1/x)", {"x": [-1, 0]}, [], "bound", [-1], -math.exp(-1)),
        ("sqrt(abs(x - 2)) + 1e4", {"x": [0, 5]}, [], "interior", [2], 1e4),
        ("y - x", QUADRANT, ["x <= 2*y"], "no finite optimum", [INF, INF], -INF),
        ("-x", QUADRANT, ["x^2 <= y"], "no finite optimum", [INF, INF], -INF),
        ("1 + 1/x", QUADRANT, ["x <= y"], "no finite optimum", [INF, INF], 1),
        ("(x - y)^2 + 1/(x + y)", QUADRANT, [], "no finite optimum", [INF, INF], 0),
        ("1/x + y/x + 1/y", QUADRANT, [], "no finite optimum", [INF, INF], 0),
        ("y", QUADRANT, ["x*y >= 1"], "no finite optimum", [INF, 0], 0),
        ("y", QUADRANT, ["sqrt(x)*(y - 2) >= 1"], "no finite optimum", [INF, 2], 2),
        ("-x - y", QUADRANT, ["x <= y"], "no finite optimum", [INF, INF], -INF),
        ("-x*y", QUADRANT, ["x + y <= 1e9"], "constraint", [5e8, 5e8], -2.5e17),
        ("x + y", {"x": [1, 1], "y": [0, 9]}, ["x*y == 3"], "constraint", [1, 3], 4),
        ("n + m", {"n": COUNT, "m": COUNT}, ["n*m >= 4900"], "constraint", [70, 70], 140),
        ("1e8/n + n", {"n": COUNT}, [], "interior", [10_000], 20_000),
        ("100/n + n", {"n": COUNT | {"max": 20}}, ["n <= 7.5"], "constraint", [7], 100 / 7 + 7),
        ("1 + 2^(-n)", {"n": COUNT}, [], "no finite optimum", [INF], 1),
        ("(n - 70)^2 + (m - n/2)^2 + 1", {"n": COUNT, "m": COUNT}, [], "interior", [70, 35], 1),
        ("(n*T - 10)^2 + n + 1/T", {"n": COUNT | {"max": 20}, "T": [0, 3]}, [], "bound", [3, 3], 13 / 3),
    ],
)
def test_known_optima(formula, over, constraints, status, at, value):
    found = minimum(formula, over, *constraints)
    assert found.status == status
    assert [*found.at.values(), found.value] == pytest.approx([*at, value], rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("over", [{"x": [0, 5]}, {"x": [0, 5], "y": [0, 1]}, {"x": COUNT | {"max": 5}}])
def test_no_feasible_point(over):
    found = minimum("x + y", over, "x >= 6", y=1)
    assert (found.status, found.at) == ("no feasible point", {})


def test_other_local_optima_are_listed():
    found = minimum("sin(x) + x/10", {"x": [1, 20]})
    first = 2 * math.pi - math.acos(-0.1)
    assert found.at["x"] == pytest.approx(first, rel=1e-12)
    others = [other.at["x"] for other in found.local_optima if other.status == "interior"]
    assert others == pytest.approx([first + 2 * math.pi, first + 4 * math.pi], rel=1e-12)


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1, 3600, 1e25])
def test_the_unit_of_time_does_not_matter(unit):
    found = minimum("(1 + 5*(T/eta)^2.5) / T", {"T": [0, INF]}, eta=1000 * unit)
    assert found.at["T"] == pytest.approx(446.658388441524 * unit, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("formula", "solution"),
    [
        ("a/x + b*x", "sqrt(a/b)"),
        ("a*exp(-x) + b*exp(x)", "log(a/b)/2"),
        ("(b + a*(x - 1 + exp(-x)))/x", "-1 - LambertW((b - a)/a*exp(-1), -1)"),
    ],
)
def test_closed_solutions(formula, solution):
    found = minimum(formula, {"x": [0, INF]}, a=3, b=2).closed_form["x"]
    values = {"a": 7, "b": 3}
    at = {symbol: values[symbol.name] for symbol in found.free_symbols}
    assert float(found.xreplace(at)) == pytest.approx(float(sympy.sympify(solution).subs(values)), rel=1e-12)


def test_dong_has_a_closed_optimum_in_the_lifetime():
    model = sojourn.load("dong")
    found, x = model.optimize(), model.symbols
    assert found.at["tau"] == pytest.approx(0.166795400219, rel=1e-11)
    assert found.closed_form == {"lifetime": sympy.log(x["c_f"] / x["c_p"]) / (2 * x["alpha"])}


def test_a_condition_holds_its_logarithm_once():
    costs = {"preventive_cost": 1, "corrective_cost": 6}
    found = sojourn.Model({"kind": "minimal-repair", "life": "Uniform(low=0, high=4)", **costs}).optimize()
    left, right = found.steps[0].equations[1]
    assert str(left).count("log") == 1
    assert not str(left).startswith("-")
    assert not right.has(sympy.log)
    best = dict.fromkeys(left.free_symbols, 1.637905335)  # The minimum of (1 - 6 log(1 - T/4))/T.
    assert float(left.subs(best)) == pytest.approx(float(right.subs(best)), rel=1e-8)


def test_time_can_be_the_decision():
    found = sojourn.Chain({"a -> b": 1, "b -> c": 2}).optimize(maximize="P[b]", over="t")
    assert (found.at["t"], found.value) == pytest.approx((math.log(2), 0.25), rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "title"),
    [("max(1/x, x/4)", "At a corner"), ("ceil(9/x) + x", "At a corner"), ("1/x + x", "Optimality condition")],
)
def test_a_zero_derivative_is_claimed_only_where_there_is_one(formula, title):
    assert minimum(formula, {"x": [0.1, 10]}).steps[0].title == title


@pytest.mark.parametrize("total", [3e-12, 3e9])
def test_an_equation_is_met_in_any_unit(total):
    found = minimum("-x*y*w", QUADRANT | {"w": [0, INF]}, f"x + 2*y + 4*w == {total}")
    assert list(found.at.values()) == pytest.approx([total / 3, total / 6, total / 12], rel=1e-9, abs=0)
    tied = minimum("-x*y*w", QUADRANT | {"w": [0, INF]}, f"x + y + w == {total}", "x == 3*y")
    assert list(tied.at.values()) == pytest.approx([total / 2, total / 6, total / 3], rel=1e-9, abs=0)


def test_a_stall_on_a_constraint_is_no_local_optimum():
    assert minimum("-x*y", QUADRANT, "x + y <= 1e9").local_optima == ()


def test_neighbours_keep_to_the_constraints():
    alone = minimum("100/n + n", {"n": COUNT}, "n <= 5.5")
    assert "29 at n = 4 and ruled out by a constraint at n = 6" in alone.steps[-1].text
    mixed = minimum("x + n", {"n": COUNT | {"max": 9}, "x": [0, INF]}, "n*x >= 16")
    assert "8.333333333 at n = 3 and 8.2 at n = 5" in mixed.steps[-1].text


def test_two_inspection_periods_cannot_vary_apart():
    tables = [{"period": period, "moves": {"b -> a": 0.5}} for period in ("x", "y")]
    model = sojourn.Chain({"a -> b": 1}, up=["a"], parameters={"x": 1, "y": 2}, inspection=tables)
    with pytest.raises(sojourn.InputError, match=r'"n\*T"'):
        model.optimize(minimize="steady(unavailability)", over={"x": [0, 2]})


def test_a_count_may_shape_the_model():
    found = sojourn.load("dong").optimize(
        maximize="w * steady(availability)", over={"w": COUNT | {"min": 57, "max": 63}}
    )
    assert (found.at, found.value) == ({"w": 60}, pytest.approx(60 * 11 / 13))


def test_a_sweep_keeps_the_cases_that_work():
    model = sojourn.Model({"kind": "age-replacement", "life": "Weibull(shape=k, scale=1000)"} | COSTS)
    table = model.optimize_each({"k": [2.5, -1, 1]})
    assert table["T"] == pytest.approx([493.046957596634, math.nan, INF], rel=1e-11, nan_ok=True)
    assert table["status"] == ["interior", "failed", "no finite optimum"] and list(table.errors) == [1]


COSTS = {"preventive_cost": 1, "corrective_cost": 5}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"over": {"tua": [0, 1]}}, "Did you mean 'tau'"),
        ({"over": {"tau": [1, 0]}}, "empty"),
        ({"over": {"w": [0, 100]}}, "shapes the model"),
        ({"subject_to": ["cost"]}, "not a comparison"),
        ({"subject_to": ["cost <= budget"]}, "budget has no value"),
        ({"minimize": "availability"}, "t has no value"),
    ],
)
def test_bad_problems_are_explained(keys, words):
    with pytest.raises(sojourn.InputError, match=words):
        sojourn.load("dong").optimize(**keys)


SPARES = {
    "kind": "system",
    "structure": "max(u)",
    "demand": 1,
    "parameters": {"n": 4, "lam": 1e-3, "mu": 0.1},
    "components": {
        "u": {"copies": "n", "states": {"on": 1, "off": 0}, "rates": {"on -> off": "lam", "off -> on": "mu"}}
    },
}


@pytest.mark.parametrize(
    ("formula", "most", "constraints", "status", "at"),
    [
        ("0.3^n - 1", 100, [], "bound", 100),
        ("0.3^n - 1", 10**6, [], "bound", 10**6),
        ("1 - 0.3^n", 100, [], "bound", 1),
        ("0.3^n - 1", 100, ["n <= 60.5"], "constraint", 60),
        ("0.3^min(n, 50) - 1", 100, [], "interior", 50),
        ("1 + (n - 7)^2*1e-20", 100, [], "interior", 7),
        ("max(5 - n, 0) + 1", 100, [], "interior", 5),
        ("6/n + n", 100, [], "interior", 2),
    ],
)
def test_counts_that_rounding_cannot_tell_apart(formula, most, constraints, status, at):
    found = minimum(formula, {"n": COUNT | {"max": most}}, *constraints)
    assert (found.status, found.at) == (status, {"n": at})


def test_gains_that_fade_lead_to_the_bound():
    found = sojourn.Model(SPARES).optimize(maximize="steady(availability)", over={"n": COUNT | {"max": 10}})
    assert (found.status, found.at) == ("bound", {"n": 10})
    mixed = minimum("0.01^n + (x - n)^2 + 1", {"n": COUNT | {"max": 12}, "x": [0, 20]})
    assert (mixed.status, mixed.at["n"]) == ("bound", 12)
    assert any("equally good" in note for note in mixed.notes)


@pytest.mark.parametrize("quantity", ["steady(availability)", "at(availability, 1000)"])
def test_a_probability_of_many_nines_is_ranked_by_its_complement(quantity):
    rates = {"ok -> down": "1e-14*(1 + x^2)", "down -> ok": "x"}
    found = sojourn.Chain(rates, up=["ok"]).optimize(maximize=quantity, over={"x": [0.2, 10]})
    assert (found.status, found.quantity, found.maximize) == ("interior", quantity, True)
    assert found.at["x"] == pytest.approx(1, rel=1e-9)
    assert 1 - found.value == pytest.approx(2e-14, rel=0.01, abs=0)


def test_a_slope_that_is_noise_is_not_printed():
    found = sojourn.Model(SPARES).optimize(maximize="steady(availability)", over={"mu": [0.01, 1000]})
    assert "too small to tell" in found.steps[0].text
    assert "The slope there is -0.04." in minimum("1/x", {"x": [0, 5]}).steps[0].text


@pytest.mark.parametrize(
    ("formula", "over", "value"),
    [
        ("1/n", {"n": COUNT}, 0),
        ("2 + n^(-0.1)", {"n": COUNT}, 2),
        ("-log(n)", {"n": COUNT}, -INF),
        ("(1 + x^0.6)/x", {"x": [0, INF]}, 0),
        ("(3*x + x^0.99)/x", {"x": [1, INF]}, 3),
        ("(x - n)^2 + 2 + 1/(n + 3)", {"n": COUNT, "x": [0, INF]}, 2),
    ],
)
def test_the_value_at_infinity_is_the_limit(formula, over, value):
    found = minimum(formula, over)
    assert found.status == "no finite optimum"
    assert found.value == pytest.approx(value, rel=1e-9, abs=0)
    assert not any("Warning" in note for note in found.notes)


def test_a_limit_that_cannot_be_told_is_flagged():
    assert any("could not be established" in note for note in minimum("1/log(n + 1)", {"n": COUNT}).notes)


@pytest.mark.parametrize(("life_factor", "cost", "limit"), [(0.5, 1e5, -15), (1, 500, 970 / 102)])
def test_the_limit_of_never_replacing(life_factor, cost, limit):
    unit = {"states": {"on": 1, "off": 0}, "rates": {"on -> off": 0.01}, "repair_time": 2}
    costs = {"income_rate": 10, "repair_cost": 20, "repair_cost_rate": 5, "replacement_cost": cost}
    parts = {"u": unit | {"life_factor": life_factor}}
    found = sojourn.System("u", parts, demand=1, replacement=costs | {"replacement_time": 4}).optimize()
    assert found.at == {"N": INF}
    assert found.value == pytest.approx(limit, rel=1e-13)


def test_a_hazard_that_outlasts_floating_point_has_no_false_optimum():
    found = sojourn.MinimalRepair(life="Weibull(shape=1, scale=1000, location=100)", **COSTS).optimize()
    assert (found.status, found.value) == ("no finite optimum", pytest.approx(0.005, rel=1e-9))


def test_an_overflow_is_no_optimum():
    with pytest.raises(sojourn.LimitError, match="logarithm"):
        minimum("-exp(x)", {"x": [0, 1000]})


def test_the_best_tooth_of_a_sawtooth_is_found():
    costs = {"inspection_cost": 1, "downtime_cost": 100, "repair_cost": 2}
    found = sojourn.HiddenFailure("Uniform(low=0, high=1)", 0.01, **costs).optimize()
    assert (found.at["H"], found.value) == pytest.approx((1 / 9, 23.9685658153), rel=1e-10)
    assert [round(1 / other.at["H"], 6) for other in found.local_optima][:4] == [8, 10, 7, 11]


def test_a_flat_tail_holds_no_optimum():
    law = "Hazard(0.00390781*0.07579546*exp(0.07579546*t))"
    cost = f"10*sf({law}, T)*exp(-T/25) + 900*integral(exp(-u/25)*pdf({law}, u), u, 0, T)"
    found = minimum(f"({cost})/integral(exp(-u/25)*sf({law}, u), u, 0, T)", {"T": [0, INF]})
    assert (found.at["T"], found.local_optima) == (pytest.approx(20.918591967179, rel=1e-9), ())


@pytest.mark.parametrize(
    ("formula", "over", "constraint", "status", "active"),
    [
        ("1/n", COUNT, "n <= 7.5", "constraint", False),
        ("1/n", COUNT, "n <= 7", "constraint", True),
        ("1/n", [0, 9], "ceil(n) <= 3.5", "constraint", False),
        ("1/n", [0, 9], "n - 2.3 <= 0", "constraint", True),
        ("(n - 2)^2", [0, 9], "1 - n*1e-11 >= 1 - 1e-10", "interior", False),
    ],
)
def test_only_an_equality_is_active(formula, over, constraint, status, active):
    found = minimum(formula, {"n": over}, constraint)
    assert (found.status, found.active) == (status, (constraint,) * active)
    assert (constraint in found.steps[0].text) == (status == "constraint")


def test_an_optimum_of_a_wrong_formula_is_refuted():
    model = sojourn.AgeReplacement(life="Weibull(shape=k, scale=1)", parameters={"k": 2}, **COSTS)
    with mock.patch("sojourn.models.policies.replacement.derive.area_under", lambda law, age: age):
        for solve in (model.optimize, lambda **keys: model.optimize_each({"k": [2, 3]}, **keys)):
            with pytest.raises(sojourn.SojournError, match="failed its check"):
                solve(over={"T": [0, 1]})


def test_algebra_that_fails_costs_no_answer():
    with mock.patch("sympy.factor", side_effect=ValueError):
        found = minimum("4/x + x", {"x": [0, INF]})
    assert (found.at["x"], found.closed_form) == (pytest.approx(2), {})


def test_the_condition_is_that_of_the_piece_in_which_the_optimum_lies():
    costs = {"preventive_cost": "c_p", "corrective_cost": "c_f", "parameters": {"a": 10, "c_p": 1, "c_f": 3}}
    model = sojourn.AgeReplacement(life="Uniform(low=0, high=a)", **costs)
    found, (a, c_p, c_f, T) = model.optimize(), (model.symbols[name] for name in ("a", "c_p", "c_f", "T"))
    assert found.steps[0].equations[-1] == ((c_f - c_p) * T**2 + 2 * c_p * a * (T - a), 0)
    assert "where T < a" in found.steps[0].text
    assert found.closed_form["T"].subs({a: 10, c_p: 1, c_f: 5}) == 5


def test_a_bounded_wave_has_no_pole():
    assert minimum("sin(x)*x/(1 + x)", {"x": [0, 1e15]}).value == pytest.approx(-1, rel=1e-6)


def test_an_underflow_does_not_meet_a_constraint():
    assert minimum("x", {"x": [0, INF]}, "1 - exp(-x) >= 1").status == "no feasible point"
    assert minimum("x", {"x": [0, INF]}, "max(0, 3 - x) <= 0").value == pytest.approx(3)


def test_a_limit_that_two_decisions_approach_too_slowly_has_a_warning():
    found = minimum("y/x + 1/log(y + 2)", QUADRANT)
    assert found.status == "no finite optimum"
    assert found.value == 0 or any("could not be established" in note for note in found.notes)


def test_a_quantity_without_a_gradient_is_searched_by_differences():
    # In this range the integral is x + (2 - x) exp(1/9).
    found = minimum("integral(exp(floor(u/x)/9), u, 0, 2) + 10*(x - 1.5)^2", {"x": [1.1, 1.9]})
    assert found.status == "interior"
    assert found.at["x"] == pytest.approx(1.5 + math.expm1(1 / 9) / 20, rel=1e-7)


@pytest.mark.parametrize(("formula", "low"), [("atan(1/x)", -1), ("atan(1/(1 - x))", 1)])
def test_the_limit_at_a_bound_is_taken_from_inside(formula, low):
    found = minimum(formula, {"x": [low, low + 1]})
    assert (found.status, found.value) == ("no finite optimum", pytest.approx(-math.pi / 2))
    assert minimum(f"-{formula}", {"x": [low, low + 1]}).value == pytest.approx(math.pi / 4)


@pytest.mark.parametrize("formula", ["x/(1 + x)*sin(x)", "sin(x) + 1/(1 + x)", "x*cos(3*x)"])
def test_ever_deeper_waves_are_refused(formula):
    with pytest.raises(sojourn.LimitError, match="keeps oscillating"):
        minimum(formula, {"x": [0, INF]})


@pytest.mark.parametrize(
    ("constraint", "count", "active"),
    [
        ("1 - 0.1^n >= 1 - 1e-18", 18, True),
        ("1 - 0.1^n >= 1 - 2e-18", 18, False),
        ("1 - 0.1^n == 1 - 1e-18", 18, True),
        ("tanh(n) >= 1 - 1e-30", 35, False),
    ],
)
def test_a_constraint_on_whole_numbers_is_decided_exactly(constraint, count, active):
    found = minimum("n", {"n": COUNT}, constraint)
    assert (found.status, found.at, bool(found.active)) == ("constraint", {"n": count}, active)


def test_a_constraint_that_fails_by_ever_less_is_refused():
    with pytest.raises(sojourn.LimitError, match="fails by ever less"):
        minimum("n", {"n": COUNT}, "tanh(n) >= 1")


@pytest.mark.parametrize(
    ("cost", "warning"),
    [
        ("if(x < 7, 8 - x, x)", "jumps at x = 7, where it is 7. The best value needs x just below"),
        ("if(x <= 7, 15 - x, x - 6)", "jumps at x = 7, where it is 8. The best value needs x just above"),
        ("if(x <= 7, 8 - x, x)", ""),
        ("abs(x - 1/3)", ""),
        ("(x - 1/3)^2", ""),
    ],
)
def test_an_optimum_that_is_printed_on_the_worse_side_of_a_jump_warns(cost, warning):
    model = sojourn.Model({"kind": "formulas", "define": {"C": cost}})
    notes = model.optimize(minimize="C", over={"x": [0, 10]}).notes
    assert [warning in note for note in notes if "jumps" in note] == [True] * bool(warning)


def test_a_target_that_is_met_passes_its_check():
    model = sojourn.Cycle({"X": "Weibull(shape=2, scale=10)"}, "min(X, T)", "1")
    found = model.optimize(minimize="(probability(X > T) - 0.9)^2", over={"T": [0, 20]})
    assert found.at["T"] == pytest.approx(10 * math.sqrt(-math.log(0.9))) and found.value < 1e-20


@pytest.mark.parametrize(("limit", "warns"), [("floor(x) <= 6", True), ("x^2 <= 2", False)])
def test_an_optimum_that_is_printed_past_the_jump_of_a_constraint_warns(limit, warns):
    model = sojourn.Model({"kind": "formulas", "define": {"C": "1/x"}})
    notes = model.optimize(minimize="C", over={"x": [1, 10]}, subject_to=[limit]).notes
    assert any("by a jump" in note for note in notes) == warns


REPAIRED = sojourn.Chain({"ok -> bad": "lam", "bad -> ok": "mu"}, up=["ok"], parameters={"lam": 0.2, "mu": 1})


@pytest.mark.parametrize("nines", [5, 9, 15])
@pytest.mark.parametrize("sign", [">=", "=="])
def test_a_target_of_many_nines_keeps_its_digits(nines, sign):
    target = f"steady(availability) {sign} 0.{'9' * nines}"
    found = REPAIRED.optimize(minimize="mu", over={"mu": [0, INF]}, subject_to=[target])
    assert found.value == pytest.approx(0.2 * (10**nines - 1), rel=1e-12)
    assert found.active == (target,)


def test_a_target_of_many_nines_that_is_exceeded_is_not_active():
    target = "steady(availability) >= 1 - 1e-15"
    found = REPAIRED.optimize(minimize="mu + 1e30/mu", over={"mu": [0, INF]}, subject_to=[target])
    assert (found.status, found.active) == ("interior", ())


def test_a_table_over_targets_of_many_nines_keeps_their_digits():
    table = REPAIRED.optimize_each(
        {"goal": ["1 - 1e-9", "1 - 1e-14"]},
        maximize="t",
        over={"t": [0, INF]},
        subject_to=["reliability >= goal"],
    )
    assert list(table["t"]) == pytest.approx([-math.log1p(-x) / 0.2 for x in (1e-9, 1e-14)], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("formula", "constraint", "best"),
    [
        ("n", "1 - 0.1^n > 0.999", 4),
        ("1/n", "5*n < 30", 5),
        ("1/n", "5*n < 31", 6),
        ("n", "n > 3 and n < 5", 4),
    ],
)
def test_whole_numbers_keep_to_a_strict_constraint(formula, constraint, best):
    found = minimum(formula, {"n": {"min": 1, "max": 10, "integer": True}}, constraint)
    assert (found.status, found.at, found.active) == ("constraint", {"n": best}, ())


def test_no_whole_number_lies_strictly_between_neighbours():
    found = minimum("n", {"n": {"min": 1, "max": 10, "integer": True}}, "n > 3", "n < 4")
    assert found.status == "no feasible point"


def test_an_optimum_on_the_edge_of_a_strict_constraint_is_flagged():
    found = minimum("1/x", {"x": [0, INF]}, "x < 4")
    assert found.at["x"] == pytest.approx(4)
    assert any("x < 4 is strict" in note for note in found.notes)


@pytest.mark.parametrize(
    ("formula", "limit"),
    [
        ("n/x + x/n + 1/n", INF),
        ("1/(n*x) + n*x + 1/n", 0),
        ("(1 + 1/n)/x + x", 1),
        ("3/x + x/3 + 1/n", 3),
    ],
)
def test_a_continuous_decision_follows_an_endless_count_to_its_limit(formula, limit):
    found = minimum(formula, {"n": COUNT, "x": [0, INF]})
    assert found.at == pytest.approx({"n": INF, "x": limit}, abs=1e-8)
    assert found.value == pytest.approx(2)


def test_a_valley_whose_fall_is_lost_in_noise_has_no_finite_optimum():
    found = minimum("x/y + y/x + 1/x", {"x": [0, INF], "y": [0, INF]})
    assert (found.status, found.at) == ("no finite optimum", {"x": INF, "y": INF})
    assert found.value == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize(
    ("constraint", "best"),
    [
        ("0.3 - 0.1*n >= 0", 3),
        ("0 >= 0.1*n - 0.3", 3),
        ("0.3 - 0.1*n > 0", 2),
        ("0.3 - 0.1*n == 0", 3),
        ("100.3 - 0.1*n >= 0.1", 1002),
        ("1 - (1 - 0.1^(40 - n))^3 <= 2e-20", 19),
    ],
)
def test_a_whole_number_meets_a_constraint_however_its_terms_are_arranged(constraint, best):
    top = 2000 if best > 39 else 39
    assert minimum("-n", {"n": COUNT | {"max": top}}, constraint).at == {"n": best}


@pytest.mark.parametrize(
    "constraint",
    ["1 - exp(-x/1e15) <= 1e-18", "1 - (1 - exp(-x/1e9))*(3 - exp(-x/1e9))/(2*x/1e9) <= 1e-13"],
)
def test_a_constraint_that_rounding_moves_fails_its_check(constraint):
    with pytest.raises(sojourn.SojournError, match="terms cancel"):
        minimum("-x", {"x": [1e-4, 1e6]}, constraint)


@pytest.mark.parametrize("constraint", ["2 - x^2 >= 0", "x*(2 - x^2) >= 0", "sqrt(2 - x^2) >= 0"])
def test_sides_that_vanish_on_the_edge_pass_their_check(constraint):
    assert minimum("-x", {"x": [0, 5]}, constraint).at["x"] == pytest.approx(2**0.5, rel=1e-12)


def test_an_edge_is_kept_however_its_powers_are_rounded():
    over = {"n": COUNT | {"max": 6}, "x": [0.5, 10]}
    for need in (1.1, 1.2, 1.3, 1.7, 2.3, 2.9):
        found = minimum("2/n + 0.01*x", over, f"x^2/10 + 12*(1 - exp(-n/9))^n >= {need}")
        edge = math.sqrt(10 * (need - 12 * (1 - math.exp(-6 / 9)) ** 6))
        assert (found.status, found.at) == ("constraint", {"n": 6, "x": pytest.approx(edge, rel=1e-12)})


def test_a_deeper_valley_along_one_axis_is_followed():
    found = minimum("7.3*ceil(x/0.25) + 5/x + 0.01*y", {"x": [1, 30], "y": [1, 30]})
    assert found.at == {"x": 1, "y": 1}


def test_a_search_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(Line, "_edges", lambda *_: [])
    found = minimum("x", {"x": [0.5, 10]}, "x^2 >= 9.4")
    assert any("did not settle" in note for note in found.notes)


@pytest.mark.parametrize("constraint", ["floor(x) > 3", "max(x - 3, 0) > 0"])
def test_a_plateau_on_which_a_strict_constraint_fails_is_no_optimum(constraint):
    with pytest.raises(sojourn.LimitError, match="equal all around"):
        minimum("x", {"x": [0, 10]}, constraint)


def test_a_strict_constraint_whose_sides_differ_below_rounding_holds():
    assert minimum("1/x", {"x": [1, 100]}, "erf(x/5) < 1").at == {"x": 100}


@pytest.mark.parametrize("other", ["x <= 2", "x < 2", "x^2 <= 4"])
def test_constraints_that_only_touch_give_no_optimum(other):
    with pytest.raises(sojourn.LimitError, match="contradict"):
        minimum("x", {"x": [0, 10]}, "x > 2", other)
    assert minimum("x", {"x": [0, 10]}, "x > 1.9999999", other).at["x"] == pytest.approx(1.9999999, rel=1e-12)
