"""A claim is tried where its own form says that something happens, and is compared by algebra."""

import pytest

import sojourn
from sojourn.studies.claims import judge

UNIT = sojourn.Chain({"a -> b": "lam", "b -> a": "mu"}, up=["a"], parameters={"lam": 0.01, "mu": 2})._study
PAIR = sojourn.Chain(
    {"2 -> 1": "2*lam", "1 -> 0": "lam", "1 -> 2": "mu"}, down=["0"], parameters={"lam": 0.001, "mu": 0.05}
)._study
TESTED = sojourn.Model(
    {
        "kind": "chain",
        "up": ["a"],
        "parameters": {"lam": 0.01, "T": 7},
        "rates": {"a -> b": "lam"},
        "inspection": {"period": "T", "moves": {"b -> a": 1}},
    }
)._study
SPARES = sojourn.Model(
    {
        "kind": "rules",
        "down": "failed > n - k",
        "variables": {"failed": [0, "n"]},
        "parameters": {"n": 3, "k": 2, "lam": 0.001},
        "rules": {"fail": {"when": "failed < n", "rate": "(n - failed)*lam", "to": {"failed": "failed + 1"}}},
    }
)._study
MTTF = "(3*lam + mu)/(2*lam^2)"


@pytest.mark.parametrize(
    "claim",
    [
        "exp(-lam*t) + 0.1*exp(-1e6*(t - 3.3)^2)",
        "exp(-lam*t) + exp(-1000000*(t^2 - 33*t/5 + 1089/100))",
        "exp(-lam*t) + e^(-10^9*log(10*t/33)^2)",
        "if(t > 3.3 and t < 3.3001, 0, exp(-lam*t))",
        "if(abs(t - 33/10) < 10^(-9), 0, exp(-lam*t))",
        "if(t > 33/10 and t < 3301/1000 and lam > 5 and lam < 501/100, 0, exp(-lam*t))",
        "exp(-lam*t) + max(0, 1 - 10^12*(t - 33/10)^2)",
    ],
)
def test_a_narrow_fault_is_found_where_it_is(claim):
    verdict = judge(UNIT, "reliability", claim)
    assert verdict.verdict == "wrong" and verdict.comparison.at["t"] == pytest.approx(3.3, rel=1e-3)
    assert not verdict.corrected or judge(UNIT, "reliability", verdict.corrected).verdict == "exact"


@pytest.mark.parametrize("switch", [30, 10**3, 10**6])
def test_a_switch_after_the_transient_has_died_out_is_tried_on_a_slower_model(switch):
    claim = f"mu/(lam + mu) + if(t < {switch}, lam/(lam + mu)*exp(-(lam + mu)*t), 0)"
    verdict = judge(UNIT, "availability", claim)
    assert verdict.verdict == "wrong"
    assert verdict.comparison.at["t"] >= switch and abs(verdict.comparison.error) > 1e-9


def test_a_model_is_slowed_in_its_rates_and_its_durations():
    unit = sojourn.Chain({"a -> b": "lam", "b -> a": "1/d"}, up=["a"], parameters={"lam": 0.2, "d": 1})._study
    claim = "(1 + lam*d*exp(-(lam + 1/d)*min(t, 10^6)))/(1 + lam*d)"
    assert judge(unit, "availability", claim).verdict == "wrong"
    assert judge(unit, "availability", claim.replace("min(t, 10^6)", "t")).verdict == "exact"


def test_rounding_does_not_excuse_a_bump():
    right = "0.995 + 0.00498*exp(-2.01*t)"
    assert judge(UNIT, "availability", right).verdict == "rounded"
    verdict = judge(UNIT, "availability", f"{right} + 0.1*exp(-1e6*(t - 3.3)^2)")
    assert verdict.verdict == "wrong" and "does not belong" in verdict.suspects[0].text


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (f"min({MTTF}, 1e12/lam)", "wrong"),
        ("min(mttf, 10^40/lam)", "wrong"),
        (f"if(mu < 10^30, {MTTF}, 0)", "wrong"),
        (f"max({MTTF}, 1/lam)", "exact"),
        (f"min({MTTF}, 10^12/lam) for mu < 1000*lam", "exact"),
    ],
)
def test_a_kink_is_tried_at_any_distance(claim, verdict):
    found = judge(PAIR, "mttf", claim)
    assert found.verdict == verdict
    assert not found.corrected or judge(PAIR, "mttf", found.corrected)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("1 - exp(-lam*t) for 0 < t <= T", "wrong"),
        ("1 - exp(-lam*t) for 0 <= t < T", "exact"),
        ("1 - exp(-lam*(t - T*floor(t/T)))", "exact"),
        ("1 - exp(-lam*(t + T - T*ceil(t/T))) for t > 0", "wrong"),
    ],
)
def test_the_instant_of_an_inspection_is_tried(claim, verdict):
    found = judge(TESTED, "unavailability", claim)
    assert found.verdict == verdict
    assert found or (found.comparison.true == pytest.approx(0, abs=1e-50))
    assert not found.corrected or judge(TESTED, "unavailability", found.corrected)


def test_a_limit_cycle_holds_to_the_end_of_its_period():
    assert judge(TESTED, "periodic(unavailability)", "1 - exp(-lam*t) for 0 < t <= T").verdict == "exact"


@pytest.mark.parametrize("term", ["1e-30", "1e-60", "10^(-30)", "1e-200*lam"])
def test_a_tiny_term_is_wrong_and_is_mended_by_its_removal(term):
    verdict = judge(PAIR, "mttf", f"{MTTF} + {term}")
    assert (verdict.verdict, verdict.corrected) == ("wrong", MTTF)


def test_a_number_with_very_many_digits_is_rounded():
    assert judge(UNIT, "at(reliability, 100)", "1/e").verdict == "exact"
    digits = "0.3678794411714423215955237701614608674458111310317678345078368"
    assert judge(UNIT, "at(reliability, 100)", digits).verdict == "rounded"


def test_a_claim_says_that_it_needs_the_models_value_of_a_size_that_it_does_not_name():
    verdict = judge(SPARES, "mttf", "sum(1/(j*lam), j, 2, n)")
    assert verdict.verdict == "exact"
    assert any("the model's k = 2, and not for every k" in note for note in verdict.notes)


def test_a_size_that_does_not_matter_gets_no_note():
    verdict = judge(SPARES, "P[failed == 0]", "exp(-n*lam*t)")
    assert verdict.verdict == "exact" and not any("k = " in note for note in verdict.notes)
