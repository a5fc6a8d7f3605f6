"""Products, quantiles, renewal functions, percentages, functions of one's own and indexed parameters."""

import math

import pytest
from scipy import stats

import sojourn
from sojourn import InputError
from support.programs import need

PAIR = "Survival(1 - (1 - exp(-0.1*t))^2)"


def formulas(define=None, **keys):
    return sojourn.Model({"kind": "formulas", "define": define or {"one": 1}} | keys)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5% + 2.5e1 %", 0.3),
        ("product(k, k, 1, 5)", 120),
        ("product(k, k, 3, 2)", 1),
        ("product(1 + 1/k, k, 1, 999)", 1000),
        ("quantile(Weibull(shape=2, scale=10), 10%)", stats.weibull_min(2, scale=10).ppf(0.1)),
        ("quantile(Normal(mean=3, sd=2), 0.01)", stats.norm(3, 2).ppf(0.01)),
        ("quantile(Gamma(shape=2.5, rate=0.01), 0.9)", stats.gamma(2.5, scale=100).ppf(0.9)),
        ("quantile(Lognormal(median=2e-6, error_factor=3), 0.95)", 6e-6),
        ("quantile(Weibull(shape=1.5, scale=10, location=3), 0.05)", stats.weibull_min.ppf(0.05, 1.5, 3, 10)),
        ("quantile(Poisson(mean=7.5), 0.95)", 12),
        ("quantile(Poisson(mean=500), 0.9)", 529),
        ("quantile(Binomial(n=5, p=0.5), 0.5)", 2),
        ("quantile(Geometric(p=0.1), 0.19)", 2),
        ("quantile(Gamma(shape=2, rate=1), 1 - 1e-14)", stats.gamma(2).isf(1e-14)),
        ("quantile(Hazard(if(t < 1, 1, 2)), 1 - exp(-2))", 1.5),
        ("sum(if(k*log(k + 1) < 4000, 1, 0), k, 0, inf)", 622),
        ("cdf(Binomial(n=10, p=0.3), 4.5)", stats.binom(10, 0.3).cdf(4)),
        ("pdf(Geometric(p=0.2), 3) + pdf(Poisson(mean=2), 0.5)", 0.128),
        ("Binomial(5, 2)", 10),
        (f"renewal({PAIR}, 12)", 12 / 15 - 2 / 9 * (1 - math.exp(-3.6))),
    ],
)
def test_values(text, expected):
    assert formulas().evaluate(text) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("count", "expected"), [(0, 1), (2, 2), (3, 0)])
def test_a_product_of_any_length_keeps_its_sign(count, expected):
    assert formulas().compile("product(k - 3, k, 1, n)")(n=count) == pytest.approx(expected)
    assert formulas().compile("product(k - 3.5, k, 1, n)")(n=3) == pytest.approx(-1.875)


def test_a_rational_renewal_function_is_closed():
    for found in (
        formulas().derive(f"renewal({PAIR}, x)"),
        sojourn.BlockReplacement(PAIR, 100, 180).derive("cost_rate"),
    ):
        assert "Renewal" not in str(found.expr) and found.verify().independent


def test_functions_of_ones_own():
    define = {"G(j)": "sum(k*j, k, 1, 3)", "H(a, b)": "G(a) - b", "C": "sum(H(k, a), k, 1, 2)"}
    define |= {"life(j)": "Exponential(mean=2^j)", "w[k]": "1/k"}
    model = formulas(define, parameters={"a": 1})
    assert model.evaluate("C") == 16
    assert model.evaluate("H(b, a)", b=2) == 11
    assert model.evaluate("sum(w[j]*sf(life(j), 0), j, 1, 2)") == 1.5
    with pytest.raises(InputError, match=r"G is a function"):
        model.evaluate("2*G")


def test_a_key_in_brackets_that_is_never_called_stays_a_name():
    model = formulas({"C(T)": "a/T", "R(t)": "exp(-t)", "twice": "2*`C(T)`"}, parameters={"a": 3, "T": 2})
    assert model.quantities == ["C(T)", "R(t)", "twice"]
    assert model.evaluate("twice") == 3


def test_indexed_parameters():
    model = formulas({"S": "sum(k*x[k], k, 1, N)"}, parameters={"x": [5, 7, "2*x[1]"], "N": 3})
    assert model.evaluate("S") == 49
    assert list(model.evaluate("S", N=[1, 2])) == [5, 19]
    assert model.evaluate("S", **{"x[1]": 1}) == 21
    assert model.derive("diff(S, x[1])").expr == 7
    with pytest.raises(InputError, match=r"x\[4\] has no value"):
        model.evaluate("S", N=4)


def test_an_outer_sum_may_end_a_sum_of_indexed_parameters():
    model = formulas(parameters={"N": 3, "x": [1, 2, 3]})
    assert model.evaluate("sum(sum(x[j], j, 1, k) + product(x[j], j, 1, k - 1), k, 1, N)") == 14


def test_a_count_sets_the_number_of_decisions():
    cost = "(sum(1.2^(k - 1)*x[k]^2, k, 1, N) + 3*(N - 1) + 10)/sum(x[k], k, 1, N)"
    over = {"N": {"min": 3, "max": 5, "integer": True}, "x[k]": [0, "inf"]}
    best = formulas({"C": cost}, optimize={"minimize": "C", "over": over}).optimize()
    assert list(best.at) == ["N", "x[1]", "x[2]", "x[3]", "x[4]"]
    assert best.value == pytest.approx(4.946208411026, rel=1e-10)
    assert best.checks and all(check.passed for check in best.checks)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("7%2", "no remainder"),
        ("a%", "only follow a number"),
        ("quantile(Exponential(rate=1), 1)", "below 1"),
    ],
)
def test_slips(text, words):
    with pytest.raises(InputError, match=words):
        formulas().evaluate(text)


@pytest.mark.parametrize(
    ("text", "a", "expected"),
    [
        ("diff(product(k - a, k, 1, n), a)", 2, 1),
        ("diff(product(k*a, k, 1, n - 1), a)", 0, 0),
        ("diff(product(k*a, k, 1, n - 1), a, 2)", 0, 4),
    ],
)
def test_a_product_has_its_slope_where_a_factor_is_zero(text, a, expected):
    assert formulas().compile(text, backend="numpy")(a=a, n=3) == pytest.approx(expected)


def test_a_quantile_may_stand_in_a_condition():
    function = formulas().compile("if(quantile(Exponential(rate=1), p) > 1, 1, 2)", backend="numpy")
    assert list(function(p=[0.5, 0.9, 2])) == pytest.approx([2, 1, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    "law", ["Hazard(2*t/9)", "Survival(exp(-(t/3)^2))", "Weibull(shape=2, scale=3, location=g)"]
)
def test_a_small_quantile_of_a_written_law_keeps_its_digits(law):
    model = formulas(parameters={"g": 0})
    assert model.evaluate(f"quantile({law}, 1e-14)") == pytest.approx(3e-7, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ("Gamma(shape=2, rate=1)", stats.gamma(2)),
        ("Normal(mean=0, sd=1)", stats.norm()),
        ("Lognormal(mu=0, sigma=1)", stats.lognorm(1)),
    ],
)
def test_a_compiled_quantile_near_one_keeps_its_digits(law, reference):
    function = formulas().compile(f"quantile({law}, p)", backend="numpy")
    assert function(p=1 - 2.0**-40) == pytest.approx(reference.isf(2.0**-40), rel=1e-11)


def test_a_poisson_quantile_has_a_formula_in_its_probability():
    spares = formulas().derive("quantile(Poisson(mean=3), p)").compile(backend="numpy")
    levels = [1e-9, 0.1, 0.5, 0.95, 1 - 1e-9]
    assert list(spares(p=levels)) == list(stats.poisson(3).ppf(levels))


@pytest.mark.parametrize("backend", ["numpy", "c"])
def test_a_tiny_quantile_keeps_its_digits(backend):
    if backend == "c":
        need("gcc")
    function = formulas().compile("quantile(Gamma(shape=0.2, rate=1), p)", backend=backend)
    assert function(p=1e-15) == pytest.approx(stats.gamma(0.2).ppf(1e-15), rel=1e-11, abs=0)


def test_an_integral_that_moves_the_kink_of_a_renewal_law_is_refused():
    with pytest.raises(sojourn.LimitError, match="moves a kink"):
        formulas().derive("integral(renewal(Uniform(low=0, high=a), 1), a, 1, 2)")
