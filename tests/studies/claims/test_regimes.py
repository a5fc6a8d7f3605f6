"""A claim is tried in every regime, and only where its conditions hold."""

import pytest

import sojourn
from sojourn.core.errors import InputError
from sojourn.studies.claims import judge

UNIFORM = sojourn.Model(
    {
        "kind": "age-replacement",
        "life": "Uniform(low=0, high=b)",
        "preventive_cost": 1,
        "corrective_cost": 5,
        "parameters": {"b": 10, "T": 2},
    }
)._study
UNIT = sojourn.Chain({"a -> b": "lam", "b -> a": "mu"}, up=["a"], parameters={"lam": 0.01, "mu": 2})._study
EARLY, TEX = "(1 + 4*T/b)/(T - T^2/(2*b))", r"\frac{1 + 4T/b}{T - T^2/(2b)}"


def test_a_claim_for_one_regime_is_wrong_and_is_told_its_condition():
    verdict = judge(UNIFORM, "cost_rate", EARLY)
    assert verdict.verdict == "wrong" and verdict.comparison.at["T"] > verdict.comparison.at["b"]
    assert "It is exact where T < b" in verdict.notes[0]


@pytest.mark.parametrize(
    "claim",
    [
        rf"{TEX}, \quad T < b",
        rf"{TEX} \qquad (0 < T \le b)",
        rf"{TEX} \quad \text{{if }} T \leq b.",
        rf"{TEX}, \; T \in (0, b]",
        rf"\begin{{cases}} {TEX} & T < b \end{{cases}}",
        rf"\begin{{cases}} {TEX} & T < b \\ 10/b & \text{{otherwise}} \end{{cases}}",
        f"{EARLY} for T < b",
        f"{EARLY} if 2T < b",
        f"{EARLY}, T < b/2 and b > 1",
        f"if(T < b, {EARLY}, 10/b)",
        "10/b for T > b",
        "1 when T >= 10",
    ],
)
def test_a_condition_restricts_where_a_claim_is_tried(claim):
    assert judge(UNIFORM, "cost_rate", claim).verdict == "exact"


@pytest.mark.parametrize(
    "claim",
    [
        f"{EARLY} for T > b",
        f"{EARLY} for T < 2b",
        f"if(T < b, {EARLY}, 11/b)",
        rf"\begin{{cases}} {TEX} & T < b \\ 11/b & T \ge b \end{{cases}}",
    ],
)
def test_a_condition_excuses_nothing_inside_it(claim):
    assert judge(UNIFORM, "cost_rate", claim).verdict == "wrong"


@pytest.mark.parametrize(
    ("quantity", "claim", "verdict"),
    [
        ("steady(availability)", "max(lam, mu)/(lam + mu)", "wrong"),
        ("steady(availability)", "(lam + sqrt((mu - lam)^2))/(lam + mu)", "wrong"),
        ("steady(availability)", "(lam + sqrt((mu - lam)^2))/(lam + mu), lam < mu", "exact"),
        ("reliability", "if(t < 1e12, exp(-lam*t), 1)", "wrong"),
        ("reliability", "if(t < 3, exp(-lam*t), 1) for t < 2", "exact"),
    ],
)
def test_either_order_of_rates_and_the_claims_own_cases_are_tried(quantity, claim, verdict):
    assert judge(UNIT, quantity, claim).verdict == verdict


@pytest.mark.parametrize("condition", ["1 > 2", "mttf > 1", "lam < mu and lam > 2mu"])
def test_a_condition_that_cannot_be_met_gives_no_verdict(condition):
    with pytest.raises((InputError, sojourn.LimitError)):
        judge(UNIT, "mttf", f"1/lam, {condition}")


STAGES = sojourn.Chain({"new -> worn": "a", "worn -> failed": "b"}, down=["failed"])._study
APART, APART_TEX = "(b*exp(-a*t) - a*exp(-b*t))/(b - a)", r"\frac{b e^{-at} - a e^{-bt}}{b - a}"


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (f"if(a == b, (1 + a*t)*exp(-a*t), {APART})", "exact"),
        (f"if(a == b, exp(-a*t), {APART})", "wrong"),
        (f"if(a != b, {APART}, exp(-a*t))", "wrong"),
        (rf"\begin{{cases}} {APART_TEX} & a \ne b \\ (1 + at)e^{{-at}} & a = b \end{{cases}}", "exact"),
        (rf"\begin{{cases}} e^{{-at}} & \text{{if }} a = b \\ {APART_TEX} & a \ne b \end{{cases}}", "wrong"),
        (r"\begin{cases} (1 + at)e^{-at} & a = b \end{cases}", "exact"),
        ("(1 + a*t)*exp(-a*t) for a = b", "exact"),
        ("exp(-a*t) for a = b", "wrong"),
        (r"R(t) = 2e^{-at} - e^{-2at} \quad \text{if } b = 2a.", "exact"),
        ("2/e when a = b and t = 1/a", "exact"),
    ],
)
def test_a_case_of_equal_values_is_tried_where_they_are_equal(claim, verdict):
    assert judge(STAGES, "reliability", claim).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("10/b for T > 0.99*b", "wrong"),
        (f"{EARLY} for T < 1.01*b", "wrong"),
        ("10/b for T > 1.01*b", "exact"),
    ],
)
def test_a_condition_that_reaches_just_past_a_breakpoint_is_tried_there(claim, verdict):
    assert judge(UNIFORM, "cost_rate", claim).verdict == verdict


@pytest.mark.parametrize(("condition", "wrong"), [("", True), (" for lam < mu", False)])
def test_a_series_that_diverges_for_one_order_of_the_rates_is_told_so(condition, wrong):
    verdict = judge(UNIT, "steady(availability)", f"sum((-lam/mu)^k, k, 0, inf){condition}")
    assert verdict.verdict == ("wrong" if wrong else "exact")
    assert any("diverges" in note for note in verdict.notes) == wrong


def test_a_series_that_is_cut_short_is_not_exact():
    verdict = judge(UNIT, "reliability", "sum((-lam*t)^k/factorial(k), k, 0, 40)")
    assert verdict.verdict != "exact" and not verdict.suspects


def test_an_error_that_is_tiny_near_the_models_values_is_shown_far_from_them():
    verdict = judge(UNIT, "steady(availability)", "sum((-lam/mu)^k, k, 0, 12) + (lam/mu)^13")
    assert abs(verdict.comparison.error) > 1


def test_one_units_availability_is_no_approximation_of_a_pairs():
    rates = {"2 -> 1": "2*lam", "1 -> 0": "lam", "1 -> 2": "mu", "0 -> 1": "mu"}
    pair = sojourn.Chain(rates, down=["0"], parameters={"lam": 0.01, "mu": 1})._study
    assert judge(pair, "steady(availability)", "mu/(lam + mu)").verdict == "wrong"
    assert judge(pair, "steady(availability)", "1 - 2*(lam/mu)^2").verdict == "approximation"


def test_a_claim_is_tried_where_a_floor_or_a_ceiling_steps():
    cost = sojourn.Cycle({"X": "Geometric(p=p)"}, "min(X, T)", "if(X <= T, a, b)").derive("cycle_cost")
    assert cost.check("a + (b - a)*(1 - p)^floor(T)").verdict == "exact"
    found = cost.check("a + (b - a)*(1 - p)^(ceil(T) - 1)")
    assert found.verdict == "wrong" and "T = 1," in str(found)


def _unit(rate, parameters, **keys):
    return sojourn.Chain({"ok -> bad": rate}, up=["ok"], parameters=parameters, **keys)._study


TESTED = _unit("lam", {"lam": 1e-4, "T": 100}, inspection={"period": "T", "moves": {"bad -> ok": 1}})
STEPPED = _unit("if(t < b, lam, 3*lam)", {"lam": 1e-4, "b": 100})
WEIBULL = _unit("k/a*(t/a)^(k - 1)", {"k": 2.5, "a": 100})


@pytest.mark.parametrize(
    ("study", "claim", "expected"),
    [
        (TESTED, "lam*(t - T*floor(t/T))", "approximation"),
        (TESTED, "lam*(t - T) for T < t < 2*T", "approximation"),
        (TESTED, "lam*(t - T)", "wrong"),
        (TESTED, "lam*(t - T) for t > T", "wrong"),
        (TESTED, "lam*(t - T*min(floor(t/T), 2))", "wrong"),
        (STEPPED, "lam*(t + 2*max(t - b, 0))", "approximation"),
        (STEPPED, "if(t < b, lam*t, lam*(3*t - 2*b))", "approximation"),
        (STEPPED, "if(t < b, 2*lam*t, lam*(3*t - 2*b))", "wrong"),
        (STEPPED, "lam*(3*t - 2*b)", "wrong"),
    ],
)
def test_an_expansion_must_hold_in_every_piece(study, claim, expected):
    assert judge(study, "unavailability", claim).verdict == expected


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("(t/a)^k", "approximation"),
        ("(t/a)^2.5", "approximation"),
        ("(t/a)^k - (t/a)^(2*k)/2", "approximation"),
        ("(t/a)^2.4", "wrong"),
        ("(t/a)^k - (t/a)^(2*k)/3", "wrong"),
    ],
)
def test_an_expansion_may_have_powers_that_are_not_whole(claim, expected):
    assert judge(WEIBULL, "unreliability", claim).verdict == expected


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("0.333*mu/lam^2", "approximation"),
        ("0.334*mu/lam^2", "wrong"),
        ("(4.0*lam + mu)/(3.1*lam^2)", "wrong"),
        ("(5*lam + 1.00*mu)/(3.00*lam^2)", "wrong"),
    ],
)
def test_decimals_excuse_no_more_than_their_own_rounding(claim, verdict):
    rates = {"2 -> 1": "3*lam", "1 -> 0": "lam", "1 -> 2": "mu"}
    pair = sojourn.Chain(rates, down=["0"], parameters={"lam": 0.001, "mu": 1})._study
    assert judge(pair, "mttf", claim).verdict == verdict


@pytest.mark.parametrize(
    ("rest", "verdict"),
    [
        ("0.1667*(lam*T)^2", "approximation"),
        ("0.166*(lam*T)^2 + 0.0417*(lam*T)^3", "approximation"),
        ("0.1669*(lam*T)^2", "wrong"),
        ("0.333*(lam*T)^2", "wrong"),
    ],
)
def test_a_series_may_have_rounded_coefficients(rest, verdict):
    tested = {"period": "T", "moves": {"bad -> ok": 1}}
    unit = sojourn.Chain(
        {"ok -> bad": "lam"}, up=["ok"], inspection=tested, parameters={"lam": 1e-4, "T": 100}
    )
    assert judge(unit._study, "steady(unavailability)", f"0.5*lam*T - {rest}").verdict == verdict


@pytest.mark.parametrize(
    ("quantity", "claim", "verdict"),
    [
        ("mttf", r"100, \quad \lambda = 0.02", "wrong"),
        ("mttf", r"50, \quad \lambda = 2 \times 10^{-2}", "exact"),
        ("mttf", r"\frac{1}{\lambda}, \quad \lambda = 0.02", "exact"),
        ("steady(availability)", r"\frac{1}{2}, \quad \lambda = \mu", "exact"),
        ("steady(availability)", "1/(1 + r), r = lam/mu, mu = 3", "exact"),
        ("reliability", r"0.368, \quad t = 100", "rounded"),
        ("reliability", r"0.368, \quad t = 200", "wrong"),
    ],
)
def test_an_equation_for_a_parameter_or_the_time_is_a_condition(quantity, claim, verdict):
    found = judge(UNIT, quantity, claim)
    assert found.verdict == verdict and "It is judged only where" in found.notes[-1]


def test_a_part_of_a_claim_may_have_the_name_of_a_parameter():
    found = judge(UNIT, "reliability", r"e^{-t/\lambda}, \quad \lambda = 100")
    assert found.verdict == "exact" and "lam is taken as its own definition" in found.notes[-1]


@pytest.mark.parametrize(
    ("sixth", "verdict"), [("0.17", "approximation"), ("0.16", "approximation"), ("0.18", "wrong")]
)
def test_two_figures_may_stand_for_a_fraction_in_a_series(sixth, verdict):
    claim = f"1 - lam*t/2 + {sixth}*(lam*t)^2"
    assert judge(UNIT, "mean(reliability)", claim).verdict == verdict
