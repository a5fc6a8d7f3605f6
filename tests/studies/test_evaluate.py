import itertools
import math

import numpy as np
import pytest
import scipy

import sojourn

UNIT = sojourn.Chain({"ok -> failed": "lam", "failed -> ok": "mu"}, up=["ok"], parameters={"lam": 1, "mu": 4})


def availability(t, lam, mu):
    return (mu + lam * np.exp(-(lam + mu) * t)) / (lam + mu)


def test_a_single_value_is_the_nearest_float():
    assert sojourn.load("dong").evaluate("mttf") == 11 / 12


@pytest.mark.parametrize("count", [2, 7, 500])
def test_arrays_broadcast(count):
    times, rates = np.linspace(0, 2, 5)[:, None], np.linspace(0, 3, count)
    assert UNIT.evaluate("availability", t=times, mu=rates) == pytest.approx(
        availability(times, 1, rates), rel=1e-12
    )


def test_the_last_name_of_a_grid_varies_fastest():
    table = UNIT.sweep("steady(availability)", {"lam": [1, 2], "mu": [2, 3, 6]})
    assert table["steady(availability)"] == pytest.approx([2 / 3, 3 / 4, 6 / 7, 1 / 2, 3 / 5, 3 / 4])


@pytest.mark.parametrize("count", [3, 30, 3000])
def test_a_failed_case_loses_no_other(count):
    rates = np.arange(count) - 1.0
    table = UNIT.sweep(["mttf"], {"lam": rates})
    assert list(table.errors) == [0] and "negative" in table.errors[0]
    assert math.isnan(table["mttf"][0]) and table["mttf"][1] == math.inf
    assert table["mttf"][2:] == pytest.approx(1 / rates[2:], rel=1e-13)


def test_a_rate_that_only_some_values_make_negative():
    chain = sojourn.Chain({"a -> b": "1 - c"}, up=["a"], parameters={"c": 0.5})
    values = np.linspace(0.001, 1.2, 1000)
    table = chain.sweep("mttf", {"c": values})
    assert list(table.errors) == np.flatnonzero(values > 1).tolist()
    assert table["mttf"][values < 1] == pytest.approx(1 / (1 - values[values < 1]), rel=1e-11)


def test_a_parameter_that_shapes_the_model_can_be_swept():
    table = sojourn.load("dong").sweep("mttf", {"w": [50, 70, 90, 55, 75, 95]})
    assert table["mttf"] == pytest.approx([11 / 12, 1 / 3, 1 / 4] * 2)


def test_a_case_may_leave_a_value_out(tmp_path):
    (tmp_path / "cases.csv").write_text("Scenario,Lam,mu\nbase,,\nfast,2,\nslip,x y,1\nthird,1/3,1\n")
    table = UNIT.sweep("steady(availability)", tmp_path / "cases.csv")
    assert table["case"] == ["base", "fast", "slip", "third"]
    assert table["steady(availability)"] == pytest.approx([0.8, 2 / 3, math.nan, 0.75], nan_ok=True)
    assert "line 4" in table.errors[2]


def test_a_users_formula_that_cancels_is_still_right():
    model = sojourn.Model({"kind": "formulas", "define": {"f": "exp(x) - 1 - x"}})
    x = np.logspace(-12, -6, 40)
    assert model.evaluate("f", x=x) == pytest.approx(x**2 / 2 + x**3 / 6, rel=1e-11, abs=0)


def test_a_large_chain_needs_no_closed_form():
    size = 2000
    rates = {(k, k + 1): "lam" for k in range(size)}
    chain = sojourn.Chain(rates, down=[size], parameters={"lam": 2})
    table = chain.sweep(["P[3]", "2*P[0] + 1/mttf", "diff(mttf, lam)"], {"t": [1.0]})
    assert [column[0] for column in table.results.values()] == pytest.approx(
        [math.exp(-2) * 8 / 6, 2 * math.exp(-2) + 2 / size, -size / 4], rel=1e-7
    )
    assert "not from a closed form" in table.notes[0]


def test_leading_terms_warn_when_they_are_far_off():
    with pytest.warns(UserWarning, match="exceed 10 %"):
        assert UNIT.evaluate("leading(steady(unavailability), lam)") == 0.25
    notes = UNIT.with_values(lam=0.004).derive("leading(steady(unavailability), lam)").notes
    assert "0.000999" in notes[0] and "Warning" not in notes[0]


@pytest.mark.parametrize(
    ("quantity", "values", "words"),
    [
        ("availability", {}, "t has no value"),
        ("availability", {"t": -1}, "negative"),
        ("mttf * price", {}, "price has no value"),
        ("mttf", {"lamb": 1}, "Did you mean 'lam'"),
        ("mtff", {}, "Did you mean 'mttf'"),
        ("P[okk]", {"t": 1}, "Did you mean 'ok'"),
        ("mttf", {"lam": "fast"}, "not a number"),
        ("log(1 - mu)", {}, "no value|complex|real"),
    ],
)
def test_what_cannot_be_computed_is_explained(quantity, values, words):
    with pytest.raises(sojourn.InputError, match=words):
        UNIT.evaluate(quantity, **values)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("floor(a/b)", 3),
        ("ceil(7*b/a*3)", 7),
        ("if(3*b <= a, 1, 0) + if(a == 3*b, 2, 0)", 3),
        ("floor(floor(a/b)*b/a)", 1),
        ("integral(exp(-u^u), u, 0, floor(a/b) - 3) + floor(a/b)", 3),
    ],
)
def test_a_tie_in_decimals_is_decided_exactly_on_many_rows(formula, expected):
    model, k = sojourn.Model({"kind": "formulas", "define": {"f": formula}}), np.arange(1, 41)
    assert model.evaluate("f", a=3 * k / 10, b=k / 10).tolist() == [expected] * 40


def test_rows_beside_a_tie_keep_their_side():
    model = sojourn.Model({"kind": "formulas", "define": {"f": "floor(t/b)"}})
    times = [0.299999999999999, 0.3, 0.300000000000001, 0.25] * 5
    assert model.evaluate("f", t=times, b=0.1).tolist() == [2, 3, 3, 2] * 5


@pytest.mark.parametrize(
    ("rate", "text"), [("1 + a", "atan(1/a)"), ("atan(1/a)", "mttf"), ("1 + a", "sum(atan(1/k), k, 0, 3)")]
)
def test_a_function_of_one_over_zero_is_refused_in_plain_words(rate, text):
    model = sojourn.Chain({"up -> down": rate}, up=["up"], parameters={"a": 0})
    with pytest.raises(sojourn.InputError, match=r"no value|not a finite real number") as error:
        model.derive(text)
    assert "Accum" not in str(error.value)


@pytest.mark.parametrize("stages", [2, 3])
@pytest.mark.parametrize("ends", [(0, math.inf), (0, 2), (0.5, 3)])
@pytest.mark.parametrize("quantity", ["unreliability", "integral(unreliability)"])
def test_a_repeated_pole_keeps_its_polynomial_under_an_integral(stages, ends, quantity):
    states = [f"s{k}" for k in range(stages + 1)]
    model = sojourn.Chain(dict.fromkeys(itertools.pairwise(states), 2), down=states[-1:])

    def expected(t):
        failed = scipy.special.gammainc(stages, 2 * t)
        area = t * failed - stages / 2 * scipy.special.gammainc(stages + 1, 2 * t)
        return math.exp(-t) * (failed if quantity == "unreliability" else area)

    function = model.compile(f"integral(exp(-t)*{quantity}, t, {ends[0]}, {ends[1]})", backend="numpy")
    assert function() == pytest.approx(scipy.integrate.quad(expected, *ends, epsabs=1e-13)[0], rel=1e-10)
