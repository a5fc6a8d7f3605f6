"""Chains whose rates depend on time."""

import mpmath
import numpy as np
import pytest
import sympy

from sojourn import Chain, InputError
from sojourn.studies.verify import verify, verify_code
from sojourn_codegen.formula import Formula
from sojourn_codegen.nodes import OdeAction
from support.systems import agrees


def wearing(first, second, **keys):
    return Chain({"new -> worn": first, "worn -> dead": second}, down=["dead"], **keys)


@pytest.mark.parametrize(
    ("first", "second", "function"),
    [
        ("1.2 + 0.15t", "2 + 0.2t", sympy.erfi),
        ("1.2 + 0.5t", "2 + 0.2t", sympy.erf),
        ("1 + t", "2 + t", sympy.exp),
        ("1 + t", "1 + t", sympy.exp),
        ("2.5*t^1.5", "t^1.5", sympy.exp),
        ("1 + 3t^2", "1", sympy.lowergamma),
        ("0.5/sqrt(t)", "1", sympy.erfi),
        ("0.1*exp(t)", "t", sympy.Integral),
    ],
)
def test_the_middle_state_is_closed_where_it_can_be(first, second, function):
    worn = wearing(first, second).derive("P[worn]")
    assert worn.expr.has(function)
    assert worn.expr.has(sympy.Integral) == (function is sympy.Integral)
    assert worn.verify().passed


def middle(a, b, c, d, t):
    """Return the probability of the state entered at a + b t and left at c + d t, by quadrature."""
    with mpmath.workdps(30):
        a, b, c, d, t = map(mpmath.mpf, (a, b, c, d, t))

        def exponent(u):
            return -a * u - b * u**2 / 2 - c * (t - u) - d * (t**2 - u**2) / 2

        top = max(exponent(0), exponent(t))
        area = mpmath.quad(lambda u: (a + b * u) * mpmath.exp(exponent(u) - top), mpmath.linspace(0, t, 9))
        return float(area * mpmath.exp(top))


@pytest.mark.parametrize("backend", ["numpy", "auto"])
def test_code_is_accurate_from_tiny_to_huge_times_and_where_rates_meet(backend):
    worn = wearing("a + b*t", "c + d*t").compile("P[worn]", backend=backend)
    times = [1e-9, 1e-3, 1, 30]
    for rates in [
        (1.2, 0.15, 2, 0.2),
        (1.2, 0.5, 2, 0.2),
        (1, 0.2, 2, 0.2),
        (1, 0.2, 1, 0.2 + 1e-13),
        (1, 0, 2, 0),
    ]:
        values = dict(zip("abcd", rates, strict=True))
        expected = [middle(*rates, t) for t in times]
        assert worn(np.array(times), **values) == pytest.approx(expected, rel=1e-11, abs=0)
        assert worn(np.array([0, 1e4]), **values).tolist() == [0, 0]


def test_the_papers_middle_state_does_not_overflow():
    worn = wearing("1.2 + 0.15t", "2 + 0.2t").compile("P[worn]", backend="numpy")
    assert worn(1.0) == pytest.approx(0.243535420784612, rel=1e-13)
    assert worn(80.0) == pytest.approx(middle(1.2, 0.15, 2, 0.2, 80), rel=1e-11, abs=0)
    assert worn(500.0) == 0


def test_a_rare_failure_is_not_one_minus_something():
    failed = wearing("1e-9*t", "1e-9*t^2").compile("unreliability", backend="numpy")
    assert failed(1.0) == pytest.approx(1e-18 / 10, rel=1e-8, abs=0)


def test_a_weibull_rate_gives_its_mean():
    part = Chain({"ok -> dead": "k/eta*(t/eta)^(k - 1)"}, down=["dead"], parameters={"k": 2.5, "eta": 1000})
    mttf = part.derive("mttf", "all")
    values = {part.symbols["k"]: sympy.Rational(5, 2), part.symbols["eta"]: 1000}
    assert float(mttf.expr.subs(values)) == pytest.approx(1000 * float(mpmath.gamma(1.4)), rel=1e-13)


def test_a_cycle_is_left_as_its_kolmogorov_equations():
    mended = Chain({"ok -> dead": "t", "dead -> ok": 2}, down=["dead"])
    down = mended.derive("unavailability")
    assert down.short.has(OdeAction)
    assert down.steps[0].title == "Kolmogorov equations"
    expected = mpmath.quad(lambda u: u * mpmath.exp(2 * (u - 3) + (u**2 - 9) / 2), [0, 3])
    assert down.compile(backend="numpy")(3.0) == pytest.approx(float(expected), rel=1e-10)
    assert mended.derive("steady(availability)").expr == 0


def test_rates_that_age_alike_only_change_the_clock():
    mended = Chain({"ok -> dead": "2t", "dead -> ok": "6t"}, down=["dead"])
    t = mended.symbols["t"]
    assert (mended.derive("unavailability").expr - (1 - sympy.exp(-4 * t**2)) / 4).expand() == 0


@pytest.mark.parametrize(
    "rates",
    [
        {"a -> b": "2.5*t^1.5", "b -> c": "0.5/sqrt(t)", "a -> c": 0.1},
        {"a -> b": "if(t < 0.5, 1, 3)", "b -> c": "max(0.2, t)"},
        {"a -> b": "1 + t", "b -> a": 3, "b -> c": "t", "c -> a": 1},
    ],
)
def test_numbers_agree_with_the_oracle_and_the_simulator(rates):
    chain = Chain(rates, down=["c"])
    for text, at in (("hazard", {"t": 0.8}), ("mean(unavailability)", {"t": 2}), ("mttf", {})):
        assert verify_code(chain.derive(text)._result).passed, text
        assert agrees(chain.simulate(text, runs=10_000, **at), chain.evaluate(text, **at)), text


def test_each_check_fails_on_a_corrupted_formula():
    result = wearing("1.2 + 0.15t", "2 + 0.2t").derive("P[worn]")._result
    wrong = Formula(
        result.formula.expr * sympy.Rational(1001, 1000) + sympy.Rational(1, 1000), result.formula.where
    )
    names = {"initial value", "Kolmogorov equations", "independent solution"}
    assert {check.name for check in verify(result) if check.passed} == names
    assert {check.name for check in verify(result, wrong).failed} == names


def test_a_fading_rate_may_never_strike():
    lucky = wearing("exp(-t)", 1)
    assert lucky.derive("mttf").expr == sympy.oo
    assert lucky.evaluate("steady(reliability)") == pytest.approx(np.exp(-1), rel=1e-10)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("1 - t/4", "turns negative at t = 4"),
        ("0.5 + cos(t)", "turns negative at t = 2.094"),
        ("1/t", "no finite integral"),
        ("sqrt(1 - t)", "has no real value"),
    ],
)
def test_a_senseless_rate_is_refused(rate, message):
    with pytest.raises(InputError, match=message):
        wearing(rate, 1).derive("reliability")


def test_generated_code_refuses_a_rate_that_would_turn_negative():
    survival = wearing("a + b*t", 1, parameters={"a": 1, "b": 1}).compile("P[new]", "all", backend="numpy")
    with pytest.raises(ValueError, match="zero or more"):
        survival(1.0, b=-1)


def test_a_narrow_late_peak_is_not_stepped_over():
    model = Chain(rates={"a -> f": "1e-4 + 2*exp(-(t - 7000)^2)"}, down=["f"])
    assert model.derive("at(reliability, 16000)").verify().passed
    with pytest.raises(InputError, match="turns negative"):
        Chain(rates={"a -> f": "1 - 2*exp(-(t - 7e6)^2)"}, down=["f"]).derive("reliability")


@pytest.mark.parametrize(("scale", "infinite"), [(2000, True), (5, True), (1, False)])
def test_a_repair_that_outruns_fading_rates(scale, infinite):
    # The reliability falls as t to the power -5/scale.
    rate = f"(t/{scale})^(-1/2)/{scale}"
    rates = {"n -> w": rate, "w -> f": f"{rate}/2", "w -> n": 0.1}
    found = Chain(rates, down=["f"]).derive("mttf")
    assert any("no faster than 1/t" in note for note in found.notes) == infinite


def test_a_jump_in_one_rate_does_not_cut_the_others():
    rates = {"n -> w": "(t/1000)^(3/2)/400", "w -> f": 0.002, "n -> f": "if(t < 500, 1e-4, 3e-4)"}
    model = Chain(rates, down=["f"])
    assert "Min(500, t)**" not in str(model.derive("reliability"))
    assert model.derive("mttf").verify().passed
    assert model.evaluate("mttf") == pytest.approx(1241.68254549, rel=1e-10)


@pytest.mark.parametrize("backend", ["numpy", "auto"])
def test_the_mean_of_two_stages_has_a_derivative_in_the_weibull_shape(backend):
    model = wearing("k/3*(t/3)^(k - 1)", 0.5, parameters={"k": 2.5})
    expected = mpmath.diff(lambda k: 3 * mpmath.gamma(1 + 1 / k), 2.5)
    found = model.compile("diff(mttf, k)", ["k"], backend=backend)(k=2.5)
    assert found == pytest.approx(float(expected), rel=1e-9)


def test_a_cost_has_a_derivative_in_the_time_at_which_a_rate_steps():
    model = wearing(
        "2*t/9", "if(t < b, 0.5, 1.5)", parameters={"b": 1.5}, rewards={"cost": {"worn -> dead": 1}}
    )
    slope = model.compile("diff(integral(cost, t, 0, 3), b)", backend="numpy")()
    # A later step spares those that are worn by then, at the difference of the two rates.
    worn = mpmath.quad(lambda u: 2 * u / 9 * mpmath.exp(-(u**2) / 9 - (1.5 - u) / 2), [0, 1.5])
    assert slope == pytest.approx(float(-worn * mpmath.exp(-2.25)), rel=1e-8)
