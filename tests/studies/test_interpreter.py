"""The check's reader of questions, against values worked out by hand."""

import math
from functools import cache

import mpmath
import pytest
import sympy

import sojourn
from sojourn.core.errors import InputError
from sojourn.core.symbols import s, t
from sojourn.formats.toml_file import describe
from sojourn.studies.check import Interpreter, Undecided
from sojourn.studies.study import Study

UNIT = {"kind": "chain", "up": ["ok"], "rates": {"ok -> bad": "lam", "bad -> ok": "mu"}}
MODELS = {
    "unit": UNIT | {"parameters": {"lam": 1, "mu": 2}},
    "stiff": UNIT | {"parameters": {"lam": 1e-9, "mu": 1000}},
    "mtbf": UNIT | {"parameters": {"mtbf": 4, "lam": "1/mtbf", "mu": 2}},
    "ageing": UNIT | {"rates": {"ok -> bad": "2*a*t"}, "parameters": {"a": 1}},
    "inspected": UNIT
    | {
        "rates": {"ok -> bad": "lam"},
        "parameters": {"lam": 0.1, "T": 2, "r": 0.05},
        "inspection": {"period": "T", "moves": {"bad -> ok": 1}},
        "rewards": {"cost": {"bad": 3, "bad -> ok": 10}, "fee": {"bad -> ok": 1}},
    },
    "hidden": {
        "kind": "hidden-failure",
        "life": "Exponential(rate=1)",
        "inspection_cost": 1,
        "parameters": {"H": 1},
    },
    "formulas": {"kind": "formulas", "parameters": {"a": 1, "w": 2}, "define": {"y": "a*w"}},
}
Q = "(1 - exp(-1/5))"
"""The probability that an inspection finds a failure."""

CASES = [
    ("unit", "integral(reliability*exp(-lam), lam, 0, inf)", "1/2"),
    ("unit", "integral(mttf, lam, 1, 2)", "log(2)"),
    ("unit", "at(diff(reliability, lam), mttf)", "-exp(-1)"),
    ("unit", "at(leading(unreliability, t), 0.01)", "1/100"),
    ("unit", "leading(steady(unavailability), lam, order=3)", "1/2 - 1/4 + 1/8"),
    ("unit", "leading(mttf*availability, lam) + 1", "2"),
    ("unit", "diff(leading(steady(unavailability), lam), mu)", "-1/4"),
    ("unit", "steady(availability^2)", "4/9"),
    ("unit", "steady(integral(availability) - 2*t/3)", "1/9"),
    ("unit", "steady(t*reliability)", "0"),
    ("unit", "steady(if(reliability > 0, 1, 0))", "1"),
    ("unit", "at(mean(availability^2), inf)", "4/9"),
    ("unit", "laplace(mean(reliability))", "log(3)"),
    ("unit", "integral(integral(integral(reliability^2)))", "1/8 - exp(-2)/8"),
    ("unit", "diff(diff(diff(reliability, lam), t), lam)", "exp(-1)"),
    ("unit", "integral(if(reliability > 0.5, 1, 0), t, 0, inf)", "log(2)"),
    ("unit", "integral(reliability(u), u, t, inf)/reliability", "1"),
    ("unit", "sum(mttf^2, lam, 1, inf)", "pi**2/6"),
    ("unit", "sum(reliability(k/1000), k, 0, inf)", "1/(1 - exp(-1/1000))"),
    ("unit", "integral(integral(mttf*mu, lam, 1, 2), mu, 1, 3)", "4*log(2)"),
    ("stiff", "1 - availability + 0*mttf", "1/(10**12 + 1)"),
    ("stiff", "integral(2*unavailability, t, 0, 1e4)", "2*(10**4 - 1/(1000 + 10**-9))/(10**12 + 1)"),
    ("stiff", "integral(2*t*reliability, t, 0, inf)", "2*10**18"),
    ("mtbf", "diff(mttf, mtbf) + diff(mttf, lam)", "-15"),
    ("ageing", "diff(reliability, a)", "-exp(-1)"),
    ("ageing", "integral(reliability^2, t, 0, inf)", "sqrt(pi/8)"),
    ("ageing", "leading(unreliability, t)", "1"),
    ("inspected", "integral(exp(-r*t)*fee, t, 0, inf)", f"{Q}/(exp(1/10) - 1)"),
    ("inspected", "integral(cost, t, 1, 3)", f"6 - 20*{Q}"),
    ("inspected", "integral(fee, t, 2, 6)", f"2*{Q}"),
    ("inspected", "integral(if(t > 2, t, 0)*fee, t, 0, 4)", f"4*{Q}"),
    ("inspected", "integral(fee(2*u + 1), u, 0, 2)", Q),
    ("inspected", "integral(diff(fee, lam), t, 1, 3)", "2*exp(-1/5)"),
    ("inspected", "steady(availability*2 + fee)", f"21*{Q}/2"),
    ("inspected", "steady(availability^2)", "(1 - exp(-2/5))*5/2"),
    ("inspected", "at(diff(availability, t), 2)", "-1/10"),
    ("inspected", "at(diff(availability, T), 5)", "exp(-1/10)/5"),
    ("inspected", "periodic(availability(t + 1/2)^2)", "exp(-3/10)"),
    ("inspected", "at(periodic(unavailability), 2)", Q),
    ("inspected", "periodic(diff(availability, t))", "-exp(-1/10)/10"),
    ("inspected", "integral(u*fee(5 - u), u, 1, 3)", Q),
    ("inspected", "at(reliability, inf)", "0"),
    ("hidden", "steady(availability^2)", "(1 - exp(-2))/2"),
    ("hidden", "at(mean(availability^2), 20)", "(1 - exp(-2))/2"),
    ("formulas", "diff(integral(if(u < w, 100, 0)*pdf(Exponential(rate=0.5), u), u, 0, inf), w)", "50/E"),
    ("formulas", "diff(integral(abs(u - a)/(1 + u^3), u, 0, 3), a, 2)", "1"),
    ("formulas", "integral(if(sin(u) > 0.999, 1, 0), u, 0, 100)", "32*acos(999/1000)"),
    ("formulas", "integral(floor(u)*exp(-u), u, 0, inf)", "1/(E - 1)"),
    ("formulas", "integral(u^(-0.7) + log(1 - u), u, 0, 1)", "7/3"),
    ("formulas", "integral(1/(1 + u)^1.1, u, 0, inf)", "10"),
    ("formulas", "integral(exp(-u^2), u, -inf, inf)", "sqrt(pi)"),
    ("formulas", "integral(exp(-u/1e4)/1e4 + pdf(Normal(mean=777, sd=0.01), u), u, 0, inf)", "2"),
    ("formulas", "sum(100^k/factorial(k), k, 0, inf)", "exp(100)"),
    ("formulas", "diff(abs(a - 1) + if(a > 1, 5, 0), a)", "1"),
    ("formulas", "diff(abs(a - 1.000000000001), a)", "-1"),
    ("formulas", "leading(1 - exp(-a^2.5), a, order=2)", "1/2"),
    ("formulas", "(exp(a/1e200) - 1)*1e200", "1"),
]


@cache
def study(name):
    return Study(describe(MODELS[name]))


def estimate(name, text, **keys):
    model = study(name)
    return Interpreter(model.description, **keys).value(model.query(text).tree, {t: 1, s: sympy.S.Half})


@pytest.mark.parametrize(("name", "text", "right"), CASES, ids=[f"{a}: {b}" for a, b, _ in CASES])
def test_the_value_is_right_within_its_own_error(name, text, right):
    found = estimate(name, text)
    wanted = sympy.sympify(right, rational=True).evalf(50)
    assert found.admits(mpmath.mp.make_mpf(sympy.Float(wanted, 50)._mpf_), 45), (found, wanted)
    assert found.digits > (4 if name in ("ageing", "hidden") else 7) or (
        wanted == 0 and found.error < 1e-12
    ), found


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("unit", "reliability(t - 5)"),
        ("hidden", "at(availability, inf)"),
        ("inspected", "integral(cost^2)"),
        ("formulas", "sqrt(a - w)"),
    ],
)
def test_what_has_no_meaning_is_refused(name, text):
    with pytest.raises(InputError):
        estimate(name, text)


@pytest.mark.parametrize(
    "text",
    ["integral(1/u, u, 0, a)", "integral(1/u, u, a, inf)", "sum(a/k, k, 1, inf)", "sum(w^k, k, 1, inf)"],
)
def test_what_diverges_gets_no_number(text):
    with pytest.raises(Undecided):
        estimate("formulas", text, budget=10_000)


def test_the_work_is_limited_by_a_count():
    with pytest.raises(Undecided, match="too much work"):
        estimate("unit", "integral(mttf, lam, 1, 2)", budget=200)


@pytest.mark.parametrize("delay", [0.2, 3])
def test_the_long_run_of_a_delayed_reward_is_checked(delay):
    keys = {"inspection": {"period": 0.7, "moves": {"bad -> ok": 1}}, "rewards": {"fee": {"bad -> ok": 7}}}
    model = sojourn.Chain({"ok -> bad": 0.3}, up=["ok"], **keys)
    found = model.evaluate(f"steady(fee(t - {delay}))", check=True)
    assert found == pytest.approx(-10 * math.expm1(-0.21), rel=1e-12)
