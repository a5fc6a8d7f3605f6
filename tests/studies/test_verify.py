import pytest
import sympy

import sojourn
from sojourn.core.symbols import t
from sojourn.studies.check import Interpreter
from sojourn.studies.result import Result
from sojourn.studies.simulate import verify_by_simulation
from sojourn.studies.verify import verify, verify_code, verify_value
from sojourn_codegen.formula import Formula

PAIR = sojourn.Chain(
    {"2 -> 1": "2*lam", "1 -> 0": "lam", "1 -> 2": "mu", "0 -> 1": "mu"},
    down=[0],
    parameters={"lam": 0.3, "mu": 2},
    rewards={"cost": {0: 100, "1 -> 2": 5}},
    define={"own": "integral(u*exp(-lam*u), u, 0, t) + sum(lam^k, k, 0, inf)"},
)
QUANTITIES = [
    "availability",
    "mttf",
    "hazard",
    "mean(unavailability)",
    "laplace(reliability)",
    "integral(cost)",
    "steady(cost) / mttf",
    "at(reliability, 3)",
    "diff(mttf, mu)",
    "diff(reliability, t)",
    "diff(diff(mttf, mu), lam)",
    "leading(steady(unavailability), lam)",
    "leading(unreliability, lam, order=2)",
    "integral(exp(-t) * cost)",
    "own",
]


@pytest.mark.parametrize("symbolic", ["none", "all"])
@pytest.mark.parametrize("quantity", QUANTITIES)
def test_the_right_formula_passes_and_a_corrupted_one_fails(quantity, symbolic):
    result = Result(PAIR._study, quantity, symbolic)
    checks = verify(result)
    assert checks.passed and not checks.notes, checks
    wrong = Formula(result.formula.expr * sympy.Rational(1_000_001, 1_000_000), result.formula.where)
    assert verify(result, wrong).failed


def test_a_failure_gives_a_counterexample():
    result = Result(PAIR._study, "reliability / 2", "mu")
    (check,) = verify(result, Formula(sympy.exp(-t))).failed
    assert "mu = " in check.detail and "t = " in check.detail


@pytest.mark.parametrize("quantity", ["availability", "diff(mttf, mu)", "own"])
def test_the_check_of_the_code_can_fail(quantity):
    assert verify_code(Result(PAIR._study, quantity, "all")).passed
    spoilt = Result(PAIR._study, quantity, "all")
    spoilt.computable = Formula(spoilt.computable.expr * sympy.Rational(9999, 10000), spoilt.computable.where)
    assert verify_code(spoilt).failed


def test_the_check_of_one_value_can_fail():
    result, at = Result(PAIR._study, "mttf", "mu"), {"mu": sympy.S.One}
    assert verify_value(result, at, 1.9 / 0.18).passed
    assert verify_value(result, at, 10.5556).failed


def test_the_check_by_simulation_can_fail():
    result = Result(PAIR._study, "reliability")
    assert verify_by_simulation(result, 20_000).passed
    result.formula = Formula(result.formula.expr * sympy.Rational(98, 100), result.formula.where)
    assert verify_by_simulation(result, 20_000).failed


def test_an_event_too_rare_to_simulate_is_no_pass():
    checks = verify_by_simulation(Result(PAIR.with_values(lam=1e-9)._study, "at(unreliability, 1)"), 1000)
    assert not checks.checks and "too rare" in checks.notes[0]


def test_leading_terms_pass_beside_another_tiny_parameter():
    unit = sojourn.Chain({"a -> b": "lam", "b -> a": 1e-12}, up=["a"], parameters={"lam": 1})
    assert unit.derive("leading(steady(availability), lam, order=2)").verify()


def test_a_leading_term_may_be_far_smaller_than_the_next():
    rates = {"a -> b": "lam + shock", "b -> a": "mu"}
    unit = sojourn.Chain(rates, up=["a"], parameters={"lam": 1e-13, "shock": 1e-4, "mu": 0.1})
    assert unit.derive("leading(steady(unavailability), shock)").verify()
    with pytest.warns(UserWarning, match="Not checked"):
        assert not unit.with_values(lam=1e-60).derive("leading(steady(unavailability), shock)").verify()


def test_a_leading_term_may_show_only_past_a_plateau():
    model = sojourn.Model({"kind": "formulas", "parameters": {"x": 1}, "define": {"y": "(1000*x)^40"}})
    assert model.derive("leading((3*y + 1)/(y + 1), x)").verify()


def test_a_long_step_does_not_overrule_a_short_one_in_a_derivative():
    rates = {"a -> b": "0.4*(2 - exp(-t))", "b -> a": "mu"}
    study = sojourn.Chain(rates, up=["a"], parameters={"mu": 1.5})._study
    found = Interpreter(study.description).value(
        study.query("diff(failure_frequency(0.37)^2, mu)").tree, {}, 9
    )
    assert found.admits(0.0092264298775663, 12)  # By Taylor's method at 30 digits.


def test_an_optimum_in_time_is_checked():
    found = sojourn.load("dong").optimize(minimize="availability", over={"t": [0, 3]})
    assert [check.passed for check in found.checks] == [True]


def test_a_formula_without_a_real_value_fails():
    result = Result(PAIR._study, "2*mttf", "mu")
    mu = PAIR.symbols["mu"]
    for formula in (sympy.sqrt(-mu), sympy.Function("unknown")(mu), sympy.nan):
        assert verify(result, Formula(formula)).failed


def test_only_checks_of_the_printed_formula_are_listed():
    def names(quantity):
        return [check.name for check in PAIR.derive(quantity).verify()]

    assert names("2*availability") == names("diff(mttf, mu)") == ["independent solution"]
    assert "Kolmogorov equations" in names("availability")


def test_a_formula_that_is_wrong_in_another_regime_fails():
    result = Result(PAIR.with_values(lam=0.01)._study, "2*mttf", "all")
    lam, mu = PAIR.symbols["lam"], PAIR.symbols["mu"]
    assert verify(result, Formula((3 * lam + mu) / lam**2)).passed
    assert verify(result, Formula((4 * lam + sympy.sqrt(mu**2 - 2 * lam * mu + lam**2)) / lam**2)).failed

    keys = {"kind": "age-replacement", "life": "Uniform(low=0, high=b)", "parameters": {"b": 1000, "T": 2}}
    model = sojourn.Model(keys | {"preventive_cost": 1, "corrective_cost": 5})
    result, b, age = Result(model._study, "cost_rate", "all"), model.symbols["b"], model.symbols["T"]
    assert verify(result).passed
    assert verify(result, Formula((1 + 4 * age / b) / (age - age**2 / (2 * b)))).failed


def test_values_are_found_that_suit_the_model():
    rates = {"0 -> 1": "n/MTBF", "1 -> 2": "(n - 7)*p/MTBF", "1 -> 0": "(1 - p)/MTTR", "2 -> 1": "q - 30"}
    assert sojourn.Chain(rates, down=[2]).derive("steady(availability)").verify().independent


def test_too_few_digits_are_no_check():
    unit = sojourn.Chain({"a -> b": "lam", "b -> a": 1}, up=["a"], parameters={"lam": 1e-40})
    checks = unit.derive("1 - steady(availability)").verify()
    assert not checks.independent and not checks.failed and "Not checked" in str(checks)


def test_a_formula_may_divide_by_zero_where_the_quantity_is_infinite():
    rates = {"ok -> w": "Uniform(low=0, high=a)", "w -> f": "Constant(b)", "w -> ok": "Constant(T)"}
    model = sojourn.Chain(rates, down=["f"], parameters={"a": 1, "b": 1, "T": 1.5})
    result = Result(model._study, "mttf", "all")
    assert verify(result).independent
    assert verify(result).passed
    assert verify(result, Formula(2 * result.formula.expr, result.formula.where)).failed


@pytest.mark.parametrize("text", ["(exp(a) - exp(b))/(a - b)", "1/(1 - a/b)^3"])
def test_values_that_fall_on_a_pole_of_the_question_are_drawn_again(text):
    define = {"counted": "sum(k*c^k, k, a, b + 3)", "X": text}
    model = sojourn.Model({"kind": "formulas", "parameters": {"a": 1, "b": 2, "c": 0.5}, "define": define})
    result = Result(model._study, "X", "all")
    assert verify(result).passed
    assert verify(result, Formula(2 * result.formula.expr, result.formula.where)).failed
    assert verify(result, Formula(sympy.nan)).failed


def test_the_hazard_of_a_gamma_law_with_a_symbolic_shape_is_checked():
    model = sojourn.Model({"kind": "formulas", "define": {"h": "hazard(Gamma(shape=k, rate=2), T)"}})
    assert model.derive("h").verify()


def test_a_value_that_cancels_past_the_working_precision_fails_no_check():
    chain = sojourn.Chain(
        {"a -> b": "l", "b -> d": "m"},
        up=["a", "b"],
        initial={"a": "p", "b": "1 - p"},
        parameters={"l": 0.2, "m": 0.3, "T": 1, "c": 0.7, "p": 0.4},
        inspection=[
            {"period": "T", "moves": {"b -> a": "c"}},
            {"period": "3*T/2", "moves": {"d -> a": 1, "b -> d": "p"}},
        ],
    )
    assert chain.derive("reliability", "all").verify()
