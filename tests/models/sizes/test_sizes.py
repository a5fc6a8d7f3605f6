"""One formula for every size: its forms, its range, its refusals, its code, and claims about it."""

import random

import mpmath
import numpy as np
import pytest
import sympy

import sojourn
from sojourn.reports.text import text
from sojourn.studies.result import Result
from sojourn.studies.verify import verify, verify_code
from support.planting import doubled, planted
from support.prism import load
from support.programs import need
from support.sizes import DOWN, FAIL, UP, covered, crews, erasure, in_sizes, k_of_n, ladder, rebuilt, warm
from support.systems import lasting, unit

QUEUE = """
ctmc
const int N; const double lam = 0.5; const double mu = 1.25;
module queue
  x : [0..N];
  [] x<N -> lam : (x'=x+1);
  [out] x>0 -> mu : (x'=x-1);
endmodule
rewards "time" true : 1; endrewards
rewards "served" [out] true : 1; endrewards
"""


def cold():
    return ladder(("j < n", "lam", UP), down="j == n")


def queue():
    return load(QUEUE)


def long(*row):
    return pytest.param(*row, marks=pytest.mark.long)


@pytest.mark.parametrize(
    ("model", "quantity", "printed", "sizes"),
    [
        (warm, "mttf", "Sum(1/(k*lam + i*nu), (i, 0, n - k))", "n >= k, k >= 1"),
        (covered, "mttf", "Sum(c**i/(n - i), (i, 0, n - 1))/lam", "n >= 1"),
        (k_of_n, "mttf", "(harmonic(n) - harmonic(k - 1))/lam", "n >= k, k >= 1"),
        (cold, "reliability", "exp(-lam*t)*Sum((lam*t)**i/factorial(i), (i, 0, n - 1))", "n >= 1"),
        (queue, "S=? [ x=0 ]", "(1 - lam/mu)/(1 - (lam/mu)**(N + 1))", "N >= 1, Ne(lam, mu)"),
        (queue, 'R{"time"}=? [ F x=N ]', "Sum((N - i)*(mu/lam)**i, (i, 0, N - 1))/lam", "N >= 1"),
        (
            crews,
            "steady(availability)",
            "Sum(w_i, (i, 0, n - k))/Sum(w_i, (i, 0, n))",
            "n >= k, k >= 1, r >= 1",
        ),
        (
            k_of_n,
            "reliability",
            "Sum(binomial(n, i)*(1 - exp(-lam*t))**(n - i)*exp(-i*lam*t), (i, k, n))",
            "n >= k, k >= 1",
        ),
    ],
)
def test_classic_formulas_and_their_ranges(model, quantity, printed, sizes):
    found = in_sizes(model(), quantity)
    assert text(found._result.formula.expr) == printed
    assert ", ".join(map(text, found.conditions)) == sizes
    assert found.verify().passed


def test_warm_standby_in_latex():
    assert in_sizes(warm(), "mttf").latex() == r"\sum_{i=0}^{n-k}\frac{1}{k\lambda + i\nu}"


@pytest.mark.parametrize(
    ("model", "quantity", "printed"),
    [
        (erasure, "leading(mttf, lam)", "(mu/lam)**(n - k)*factorial(k - 1)/(lam*factorial(n))"),
        (rebuilt, "leading(mttf, lam)", "(mu/lam)**(n - k)*factorial(k - 1)/(lam*factorial(n))"),
        (k_of_n, "leading(unreliability, lam)", "binomial(n, k - 1)*(lam*t)**(n - k + 1)"),
        (cold, "leading(unreliability, lam)", "(lam*t)**n/factorial(n)"),
        (crews, "leading(mean_down_time, lam)", "1/(mu*Min(r, n - k + 1))"),
        # The last stay is the only long one, so the general term has two orders.
        (warm, "leading(mttf, lam)", "1/(k*lam)"),
    ],
)
def test_the_handbooks_approximations(model, quantity, printed):
    assert text(in_sizes(model(), quantity).short) == printed


def test_a_leading_term_writes_out_a_group_whose_rates_are_not_small():
    parts = {"a": unit(1, "lam", "mu", copies="n"), "b": unit(1, "nu", "mu", copies="m")}
    values = {"n": 3, "m": 2, "lam": 0.001, "nu": 0.002, "mu": 0.1}
    model = sojourn.System("min(max(a), max(b))", parts, demand=1, parameters=values)
    assert text(in_sizes(model, "leading(steady(unavailability), lam)").short) == "(nu/(mu + nu))**m"


def test_a_leading_term_leaves_out_the_sizes_at_which_it_has_a_rival():
    model = ladder(("j < n", FAIL, UP), ("j < n", "nu", "n"), down="j == n")
    found = in_sizes(model, "leading(unreliability, t)")
    assert (text(found.short), [*map(text, found.conditions)]) == ("nu*t", ["n >= 2"])
    assert np.isnan(found.compile(backend="numpy")(1.0, n=1))


@pytest.mark.parametrize("question", ["leading(diff(mttf, lam), lam)", "leading(diff(reliability, lam), t)"])
def test_a_derivative_has_no_leading_term_in_the_sizes(question):
    with pytest.raises(sojourn.NoClosedForm, match="a derivative of a formula in the sizes"):
        in_sizes(ladder(("j < n", FAIL, UP)), question)


def series_of_groups():
    parts = {"a": unit(1, "lam", copies="n"), "b": lasting(1, "Weibull(shape=2, scale=50)", copies="m")}
    values = {"n": 4, "k": 2, "m": 2, "lam": 0.01}
    return sojourn.System("min(kofn(k, a), max(b))", parts, demand=1, parameters=values)


@pytest.mark.parametrize(
    ("model", "quantity"),
    [
        (erasure, "mttf"),
        (rebuilt, "steady(unavailability)"),
        long(erasure, "leading(mttf, lam)"),
        long(warm, "leading(unreliability, lam, nu)"),
        long(warm, "hazard"),
        long(covered, "unreliability"),
        long(crews, "steady(failure_frequency)"),
        long(crews, "diff(mttf, mu)"),
        long(lambda: crews(rewards={"cost": {"down": 500, "r1": 40}}), "steady(cost)"),
        long(lambda: crews(initial={"j": 1}, down="2*j > n"), "mttf"),
        long(lambda: k_of_n("mu"), "availability"),
        long(lambda: k_of_n("mu"), "mean_up_time"),
        long(lambda: k_of_n(common_cause=0.1), "reliability"),
        long(series_of_groups, "unreliability"),
        long(queue, 'R{"served"}=? [ S ]'),
    ],
)
def test_formula_and_code_agree_with_the_explicit_models(model, quantity):
    found = in_sizes(model(), quantity)
    checks = found.verify()
    assert checks.passed and checks.independent and not checks.notes
    assert int(checks[-1].detail.partition("explicit models of ")[2].split()[0]) >= 8
    assert verify_code(found._result).passed


def random_ladder(rng):
    rates = [
        FAIL,
        "lam",
        "(j + 1)*lam",
        "k*lam + (n - j)*nu",
        "lam*c^j",
        "if(j < r, nu, lam)",
        "lam*(n - j)^2",
    ]
    stop = rng.choice(["j < n", "j <= n - k"])
    top = "n" if stop == "j < n" else "n - k + 1"
    mend = rng.choice(["mu", "j*mu", "min(j, r)*mu", "if(j > r, mu, nu)"])
    others = rng.choice(
        [
            [("j > 0", mend, DOWN)],
            [("j > r", "mu", DOWN)],
            [("j > 0", mend, DOWN), ("j == 0", "nu", "1")],
            [("j > 0", mend, "0")],
            [("j > 0", mend, "0"), (stop, rng.choice(rates), top)],
            [(f"j > 0 and j < {top}", mend, DOWN), (f"j == {top}", "nu", "0")],
            [(stop, "nu", top)],
        ]
    )
    return ladder((stop, rng.choice(rates), UP), *others, rewards={"cost": {"j >= 1": "j", "r0": 3}})


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_random_ladders(seed):
    rng = random.Random(seed)
    found = in_sizes(random_ladder(rng), rng.choice(["mttf", "steady(unavailability)", "steady(cost)"]))
    assert found.verify().passed
    assert verify_code(found._result).passed


def test_a_wrong_general_term_fails_the_balance_equations():
    with planted("sizes.sums:_shortest", doubled):
        checks = verify(Result(rebuilt()._study, "mttf", "all,n,k"))
    assert {check.name for check in checks.failed} == {"balance equations", "independent solution"}


def test_a_formula_that_is_right_but_for_the_smallest_size_fails():
    from sojourn_codegen.formula import Formula

    found = in_sizes(cold(), "mttf")
    n, lam = (found._result.study.symbol(name) for name in ("n", "lam"))
    assert "n = 1" in verify(found._result, Formula(sympy.Max(n, 2) / lam)).failed[0].detail


@pytest.mark.parametrize(
    ("model", "quantity", "reason"),
    [
        (lambda: ladder(("j < n - 1", "lam", "j + 2")), "mttf", "neither moves j by one step"),
        (lambda: ladder(("j < n", "lam*t", UP)), "mttf", "depends on time"),
        (lambda: crews(down="j == k"), "mttf", "the up states are not"),
        (
            lambda: ladder(("j < n", FAIL, UP), ("j > 0", "mu", DOWN), ("j < n", "nu", "n")),
            "mttf",
            "continued",
        ),
        (lambda: ladder(("j < n", "lam*(n - j)^2", UP)), "reliability", "linear in j"),
        (crews, "availability", "with repairs"),
        (crews, "leading(mttf, lam, order=2)", "beyond its first term"),
        (crews, "diff(mttf, n)", "n shapes the model"),
        (lambda: k_of_n("mu"), "importance[a]", "only for given sizes"),
    ],
)
def test_other_shapes_are_refused_with_the_reason(model, quantity, reason):
    with pytest.raises(sojourn.SojournError, match=reason):
        _ = in_sizes(model(), quantity).expr


def test_a_demand_says_which_states_are_up():
    model = crews(down=None, performance="3*(n - j)", demand="2*k")
    function = model.compile("mttf", symbolic="n,k", backend="numpy")
    # Two of three units meet the demand.
    assert function(n=3, k=3) == pytest.approx((5 * 0.01 + 0.5) / (6 * 0.01**2))
    assert function(n=3, k=4) == pytest.approx(1 / 0.03)


@pytest.mark.parametrize(
    "rate", ["binomial(n - j, 2)*lam", "floor((n - j)/2)*lam", "max(0, lam - j*nu)", "(2^j - 1)*lam"]
)
def test_steps_that_may_stall_are_not_taken_to_reach_the_end(rate):
    with pytest.raises(sojourn.SojournError, match="may stop before the end"):
        in_sizes(ladder(("j < n", rate, UP), down="j == n"), "steady(j)")


@pytest.mark.parametrize(("rate", "least"), [("binomial(n - j, 2)*lam", 2), ("ceil((n - j)/2)*lam", 1)])
def test_the_range_leaves_out_the_sizes_at_which_the_steps_stall(rate, least):
    found = in_sizes(ladder(("j < n", rate, UP)), "mttf")
    assert [*map(text, found.conditions)] == ["n >= k", f"k >= {least}"]


@pytest.mark.parametrize(("quantity", "limit"), [("steady(j)", 4), ("steady(reliability)", 0)])
def test_code_gives_no_limit_that_a_rate_of_zero_keeps_out_of_reach(quantity, limit):
    found = cold().compile(quantity, symbolic="all,n", backend="numpy")(n=4, lam=np.array([0, 0.1]))
    assert np.isnan(found[0]) and found[1] == limit


@pytest.mark.parametrize(
    ("rate", "quantity", "stalls"),
    [
        ("(j - c)^2*lam", "steady(j)", 2),
        ("abs(j - c)*lam + (j - c)^2*nu", "steady(availability)", 2),
        ("(1 - j*c)*lam", "mttf", sympy.Rational(1, 2)),
        ("(j - c)^2*lam", "leading(steady(j), lam)", 2),
    ],
)
def test_a_rate_that_a_parameter_can_stop_on_the_way_gives_a_condition(rate, quantity, stalls):
    found = in_sizes(ladder(("j < n", rate, UP), down="j == n").with_values(c=0.1), quantity)
    conditions = sympy.Tuple(*found.conditions)
    for n, c, holds in ((3, stalls, False), (2, stalls, True), (3, sympy.Rational(1, 4), True)):
        at = {x: {"n": n, "c": c}.get(x.name, 1) for x in conditions.free_symbols}
        assert all(x.subs(at).doit() for x in conditions) == holds


@pytest.mark.parametrize("to", ["0", DOWN])
def test_a_mean_stay_holds_for_the_sizes_that_have_the_repair(to):
    model = ladder(("j < n", "lam", UP), ("j > k", "mu", to), down="j == n")
    found = in_sizes(model, "mean_down_time")
    assert "n >= k + 1" in map(text, found.conditions) and not found.expr.has(sympy.zoo)
    assert found.verify()
    assert found.compile(backend="numpy")(n=6, k=[0, 5]) == pytest.approx(2)


def test_a_return_that_only_some_sizes_have():
    found = in_sizes(ladder(("j < n", "lam", UP), ("j > k", "mu", "0"), down="j == n"), "steady(j)")
    symbols = {x.name: x for x in found.expr.free_symbols}
    for k, mean in ((0, sympy.Rational(1, 2)), (1, 1)):
        at = {"n": 1, "k": k, "lam": 1, "mu": 1}
        assert found.expr.subs({symbols[name]: value for name, value in at.items()}).doit() == mean


def test_two_thresholds_in_a_reward_do_not_narrow_the_range():
    model = ladder(("j < n", "lam", UP), ("j > 0", "mu", DOWN), rewards={"cost": {"down": 5, "j >= 2": 1}})
    found = model.derive("steady(cost)", "n,k")
    symbols = {x.name: x for x in found.expr.free_symbols}
    for n, k in ((5, 2), (3, 3)):
        at = {symbols["n"]: n, symbols["k"]: k}
        assert all(x.subs(at) for x in found.conditions)
        assert float(found.expr.subs(at).doit()) == pytest.approx(model.evaluate("steady(cost)", n=n, k=k))


def test_a_continued_fraction_still_has_code():
    model = ladder(("j < n", FAIL, UP), ("j > 0", "mu", DOWN), ("j < n", "nu", "n"))
    function = model.compile("mttf", symbolic="n,k", backend="numpy")
    assert function(n=9, k=4) == pytest.approx(model.evaluate("mttf", n=9, k=4), rel=1e-12)


@pytest.mark.parametrize("backend", ["numpy", "c"])
def test_ten_thousand_units_hold_eleven_digits(backend):
    if backend == "c":
        need("gcc")
    with mpmath.workdps(30):
        lam, mu, weights = mpmath.mpf(0.01), mpmath.mpf(0.5), [mpmath.mpf(1)]
        for j in range(10_000):
            weights.append(weights[-1] * (10_000 - j) * lam / (min(j + 1, 250) * mu))
        stay = mpmath.fsum(weights[9001:]) / (weights[9000] * 1000 * lam)
        down = mpmath.fsum(weights[1001:]) / mpmath.fsum(weights)
    sizes = {"symbolic": "n,k,r", "backend": backend}
    found = crews().compile("steady(unavailability)", **sizes)(n=10_000, k=9000, r=250)
    assert found == pytest.approx(float(down), rel=1e-11, abs=0)
    # Both the unavailability and the frequency of failures are far below the least float.
    found = crews().compile("mean_down_time", **sizes)(n=10_000, k=1000, r=250)
    assert found == pytest.approx(float(stay), rel=1e-11, abs=0)


def test_code_takes_arrays_of_sizes_and_refuses_those_out_of_range():
    function = warm().compile("mttf", symbolic="all,n,k", backend="numpy", gradient=True)
    values, slopes = function(n=np.array([3, 4]))
    assert values == pytest.approx([1 / 0.03, 1 / 0.03 + 1 / 0.032])
    assert np.isnan(slopes[:2]).all() and slopes[2, 0] == pytest.approx(-3 / 0.03**2)
    for sizes, message in (({"n": 3.5}, "whole number"), ({"n": 2}, "n >= k"), ({"n": 10**7}, "1,000,000")):
        with pytest.raises(ValueError, match=message):
            function(**sizes)
    with pytest.raises(ValueError, match="must not be negative"):
        covered().compile("mttf", symbolic="all,n", backend="numpy")(c=1.5)


def test_a_claim_that_names_a_size_is_tried_at_others():
    mttf = warm().with_values(k=2).derive("mttf")
    right = mttf.check(r"\sum_{i=0}^{n-k} 1/(k\lambda + i\nu)")
    assert right.verdict == "exact" and "(1, 1)" in right.notes[-1]
    lucky = mttf.check(r"\sum_{i=0}^{k+1} \frac{1}{k\lambda + i\nu}")
    assert lucky.verdict == "wrong" and lucky.comparison.at["k"] == 3


def test_a_claim_that_divides_by_zero_at_other_sizes_is_wrong():
    mttf = ladder(("j < n", FAIL, UP)).with_values(n=3, k=1).derive("mttf")
    found = mttf.check("sum(1/((n - i)*lam), i, 0, n + k - 2)")
    assert found.verdict == "wrong" and found.comparison.at["k"] == 2


def test_an_approximation_is_tried_beyond_the_next_sizes():
    mttf = erasure().with_values(n=2, k=1).derive("mttf")
    found = mttf.check("mu^(n - k)/(factorial(n)*lam^(n - k + 1))")
    assert found.verdict == "wrong" and found.comparison.at["k"] == 3


def test_a_claim_for_other_sizes_than_the_models_is_judged_there():
    mttf = cold().derive("mttf")
    right = mttf.check("max(n, 8)/lam for n > 7")
    assert right.verdict == "exact" and "n = 8, 9" in " ".join(right.notes)
    assert mttf.check("5/lam for n > 7").verdict == "wrong"


def test_a_size_that_only_the_condition_of_a_claim_names_is_varied():
    mttf = cold().derive("mttf")
    found = mttf.check("5/lam for n >= 4")
    assert found.verdict == "wrong" and found.comparison.at["n"] == 6
    assert mttf.check("5/lam for 4 < n < 6").verdict == "exact"


@pytest.mark.parametrize(
    ("claim", "size"),
    [
        ("min(n, 30)/lam", 31),
        ("n/lam + floor(n/50)", 50),
        ("ceil(n/40)*n/lam", 41),
        ("if(n > 24, 1, n/lam)", 25),
        ("if(n == 15, 1, n/lam)", 15),
    ],
)
def test_a_claim_is_tried_past_its_breakpoints_in_a_size(claim, size):
    found = cold().derive("mttf").check(claim)
    assert found.verdict == "wrong" and found.comparison.at["n"] == size


def workshop(**sizes):
    rules = {
        "fail": {"when": "j < n", "rate": "(n - j)*lam", "to": {"j": "j + 1"}},
        "repair": {"when": "j > 0", "rate": "min(j, r)*mu", "to": {"j": "j - 1"}},
    }
    values = {"lam": 0.001, "mu": 0.7, **sizes}
    return sojourn.Rules({"j": (0, "n")}, rules, down="j > n - k", parameters=values)


@pytest.mark.parametrize(
    ("quantity", "claim", "r"),
    [
        ("mttf", "factorial(n - k)*factorial(k - 1)*mu^(n - k)/(factorial(n)*lam^(n - k + 1))", 3),
        ("steady(j)", "n*lam/(lam + mu)", 25),
    ],
)
def test_a_claim_is_tried_past_a_size_that_it_does_not_name(quantity, claim, r):
    found = workshop(n=4, k=2, r=r).derive(quantity).check(claim)
    assert found.verdict == "wrong" and found.comparison.at["n"] > r


def test_an_approximation_is_tried_at_the_smallest_sizes():
    mttf = workshop(n=5, k=2, r=2).derive("mttf")
    found = mttf.check("2^(n - k - 1)*factorial(k - 1)*mu^(n - k)/(factorial(n)*lam^(n - k + 1))")
    assert found.verdict == "wrong" and found.comparison.at["n"] == found.comparison.at["k"]


def with_coverage(c):
    rules = {
        "fail": {"when": "up", "rate": "c*(n - j)*lam", "to": {"j": "j + 1"}},
        "crash": {"when": "up", "rate": "(1 - c)*(n - j)*lam", "to": {"j": "n"}},
        "rebuild": {"when": "j > 0 and up", "rate": "mu", "to": {"j": 0}},
    }
    values = {"n": 3, "c": c, "lam": 0.002, "mu": 0.3}
    return sojourn.Rules({"j": (0, "n")}, rules, down="j == n", parameters=values)


def test_a_leading_term_is_judged_at_the_coverage_that_it_does_not_name():
    found = with_coverage(1).with_values(n=2).derive("mttf").check("mu/(2*lam^2)")
    assert found.verdict == "approximation" and "c = 1" in found.notes[-2]


@pytest.mark.parametrize("c", [1, 0.9])
def test_a_leading_term_says_if_the_models_values_remove_it(c):
    notes = with_coverage(c).derive("leading(mttf, lam)", symbolic=["all", "n"]).notes
    assert any("other terms lead" in note for note in notes) == (c == 1)


def test_a_claim_that_vanishes_is_no_expansion():
    lost = workshop(n=2, k=1, r=1).derive("steady(unavailability)")
    assert lost.check("3*(lam/mu)^2").corrected == "2*(lam/mu)^2"
    assert "(-n)" not in (lost.check("7*binomial(n, n - 1)*(lam/mu)^n/(n + 1)").corrected or "")


def test_a_true_leading_term_is_no_misprint_at_a_size_with_a_short_formula():
    lost = workshop(n=3, k=1, r=1).derive("steady(unavailability)")
    assert lost.check("factorial(n)*(lam/(lam + mu))^n").verdict == "approximation"
    assert lost.check("2*n*(lam/(lam + mu))^n").verdict == "wrong"


def test_a_claim_is_judged_where_two_sizes_are_equal():
    mttf = ladder(("j < n", FAIL, UP)).derive("mttf")
    assert mttf.check("1/(n*lam) for n == k").verdict == "exact"
    assert mttf.check("1/(5*lam) for n == k").verdict == "wrong"


def test_a_claim_is_tried_at_other_sizes_of_any_shape():
    rules = {x: {"when": f"{x} < n", "rate": "lam", "to": {x: f"{x} + 1"}} for x in "ab"}
    sides = {"down": "a + b >= n", "parameters": {"n": 2, "lam": 0.1}}
    model = sojourn.Rules({"a": (0, "n"), "b": (0, "n")}, rules, **sides)
    assert model.derive("mttf").check("n/(2*lam)").verdict == "exact"
    assert model.derive("mttf").check("n^2/(4*lam)").verdict == "wrong"
    with pytest.raises(sojourn.InputError, match="2 variables"):
        model.derive("mttf", "all,n")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\frac{\mu^{n-k} (k-1)!}{n! \lambda^{n-k+1}}", "approximation"),
        (r"\frac{\mu^2}{n(n-1)(n-2) \lambda^3}", "wrong"),
        (
            r"\sum_{j=0}^{n-k} \sum_{i=0}^{j} \frac{1}{(n-i)\lambda}"
            r" \prod_{l=i+1}^{j} \frac{\mu}{(n-l)\lambda}",
            "exact",
        ),
    ],
)
def test_claims_as_handbooks_print_them(claim, verdict):
    assert erasure().with_values(lam=1e-5).derive("mttf").check(claim).verdict == verdict


def test_a_sum_of_one_term_is_that_term():
    model = cold()
    assert model.evaluate("sum(reliability(10*i), i, 2, 2)") == pytest.approx(
        model.evaluate("reliability(20)")
    )


def test_a_term_at_a_given_size_is_checked_against_its_own_chain():
    rules = {
        "fail": {"when": "j < n", "rate": "lam", "to": {"j": "j + 1"}},
        "repair": {"when": "j > 0", "rate": "mu", "to": {"j": "j - 1"}},
    }
    model = sojourn.Rules({"j": (0, "n")}, rules, down="j >= n", parameters={"n": 3, "lam": 1, "mu": 2})
    total = model.derive("sum(mttf, n, 1, 2)", symbolic=["n"])
    assert total.expr == 1 + 4
    assert total.verify()


@pytest.mark.parametrize(
    ("quantity", "true"),
    [
        ("steady(unavailability)/steady(failure_frequency)", lambda n: 1 / 3),
        ("mttf*steady(unavailability)", lambda n: 1 / 2),
        ("log(steady(unavailability))", lambda n: np.log(2) - (n + 1) * np.log(3)),
        ("diff(log(steady(unavailability)), mu)", lambda n: 1 / 2 - (n + 1) / 3),
        ("log(mttf)", lambda n: (n + 1) * np.log(3) - np.log(4)),
    ],
)
def test_a_function_of_terms_beyond_the_range_of_doubles_has_no_wrong_value(quantity, true):
    model = ladder(("j < n", "1", UP), ("j > 0", "mu", DOWN), down="j == n").with_values(mu=3)
    n = np.arange(630, 690)
    found = model.compile(quantity, ["n"], backend="numpy")(n=n)
    known = ~np.isnan(found)
    assert known[:12].all()
    np.testing.assert_allclose(found[known], np.broadcast_to(true(n), n.shape)[known], rtol=1e-9)


def test_an_update_held_in_range_by_min_or_max_is_a_step():
    model = ladder(("j >= 0", "1", "min(j + 1, n)"), ("j >= 0", "3", "max(j - 1, 0)"), down="j == n")
    n = np.arange(1, 6)
    found = in_sizes(model, "steady(unavailability)").compile(backend="numpy")(n=n)
    np.testing.assert_allclose(found, 2 / (3 ** (n + 1) - 1), rtol=1e-12)


@pytest.mark.parametrize("rate", ["lam", "lam + a*j"])
def test_a_density_for_every_size_has_its_value_at_the_start(rate):
    rule = {"when": "j < n", "rate": rate, "to": {"j": "j + 1"}}
    values = {"n": 3, "lam": 0.25, "a": 0.5}
    model = sojourn.Rules({"j": [0, "n"]}, {"fail": rule}, down="j == n", parameters=values)
    start = model.derive("failure_frequency(0)", ["n", "a"]).expr
    assert [start.subs(model.symbols["n"], n).doit() for n in (1, 2, 5)] == [sympy.Rational(1, 4), 0, 0]
