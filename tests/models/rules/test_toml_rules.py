"""Models by rules, against known results and against the same chains listed arrow by arrow."""

import math
import pickle
import random
import re
import runpy
from pathlib import Path

import pytest
import sympy

import sojourn
from sojourn import Chain, InputError, LimitError, Rules
from sojourn.models.rules import explore
from sojourn.models.rules.toml import search
from sojourn.models.rules.toml.check.search import Listing
from support.cli import run

EXAMPLES = Path(sojourn.__file__).parent / "examples"
UP, DOWN = {"failed": "failed + 1"}, {"failed": "failed - 1"}
FAIL = {"when": "failed < n", "rate": "(n - failed)*lam", "to": UP}
REPAIR = {"when": "failed > 0", "rate": "mu", "to": DOWN}
VALUES = {"n": 2, "lam": 0.4, "mu": 1.5}
ARROWS = {"0 -> 1": "2*lam", "1 -> 2": "lam"}
MENDED = ARROWS | {"1 -> 0": "mu", "2 -> 1": "mu"}
GAMMA = "Gamma(shape=2.5, rate=3)"


def machines(rules=None, parameters=None, **keys):
    rules = {name: x for name, x in ({"fail": FAIL, "repair": REPAIR} | (rules or {})).items() if x}
    keys = {"down": "failed == n", "variables": {"failed": [0, "n"]}} | keys
    return Rules(rules=rules, parameters=VALUES | (parameters or {}), **keys)


def listed(rates, **keys):
    return Chain(rates, **{"states": ["0", "1", "2"], "down": ["2"], "parameters": VALUES} | keys)


@pytest.mark.parametrize(
    ("rules", "values", "down", "quantity", "value"),
    [
        (
            {"fail": {"when": "up", "rate": "k*lam + (n - k - failed)*nu", "to": UP}, "repair": None},
            {"n": 5, "k": 2, "lam": 0.01, "nu": 0.002},
            "failed > n - k",
            "mttf",
            175.582750582751,
        ),
        ({}, {"n": 20, "k": 17, "lam": 1e-6, "mu": 0.01}, "failed > n - k", "mttf", 8631839398297.0),
        ({}, {"n": 10, "lam": 0.01, "mu": 0.2}, "failed > 0", "steady(availability)", 0.5379631686321),
        (
            {
                "fail": FAIL | {"rate": "c*(n - failed)*lam"},
                "repair": {"when": "up", "rate": "(1 - c)*(n - failed)*lam", "to": {"failed": "n"}},
            },
            {"n": 6, "lam": 0.001, "c": 0.99},
            "failed == n",
            "mttf",
            2364.412721567,
        ),
    ],
    ids=["warm spares", "erasure code", "repairman", "coverage"],
)
def test_classic_models(rules, values, down, quantity, value):
    assert machines(rules, values, down=down).evaluate(quantity) == pytest.approx(value, rel=1e-12)


def test_a_variable_over_a_range_of_times_or_of_a_rate_is_its_expectation_at_each():
    model = machines({"repair": REPAIR | {"rate": "failed*mu"}})

    def mean(time, mu=1.5):
        return 3 * 0.4 / (0.4 + mu) * -math.expm1(-(0.4 + mu) * time)

    area = 3 * 0.4 / 1.9 * 5 - mean(5) / 1.9
    for quantity, value in {
        "integral(failed, t, 0, 5)^2 + 0*t": area**2,
        "failed/integral(failed, t, 0, 5)": mean(1) / area,
        "sum(failed, mu, 1, 2)^2": (mean(1, 1) + mean(1, 2)) ** 2,
        "product(failed, mu, 1, 2)": mean(1, 1) * mean(1, 2),
    }.items():
        assert model.evaluate(quantity, n=3, t=1) == pytest.approx(value)


def test_formulas_of_the_state_are_expectations_in_a_sweep_over_the_size():
    model = machines({"repair": REPAIR | {"rate": "failed*mu"}}, define={"many": "failed >= 2"})
    q = 0.4 / 1.9  # Each machine is down by itself, so the count is binomial.
    for n in (3, 200):
        assert model.evaluate("steady(failed)", n=n) == pytest.approx(n * q)
        assert model.evaluate("steady(failed^2) - steady(failed)^2", n=n) == pytest.approx(n * q * (1 - q))
    many = [q**2, 3 * q**2 * (1 - q) + q**3]
    for quantity in ("steady(many)", "steady(P[many])", "steady(P[not failed < 2])"):
        assert model.evaluate(quantity, n=[2, 3]).tolist() == pytest.approx(many)
    assert model.evaluate("steady(P[failed > n])") == 0
    assert model.evaluate("P[failed=1](1)") == model.evaluate("P[up and failed != 0](1)")
    (check,) = model.derive("steady(lam*failed*availability)", "all").verify()
    assert check.passed


@pytest.mark.parametrize(
    "quantity",
    [
        "steady((failed - steady(failed))^2)",
        "at((failed - failed(2))^2, 2)",
        "steady(max(failed - steady(failed), 0))",
        "steady(failed*(n - failed)/mttf)",
        "steady(if(failed > 0, availability, 0))",
    ],
)
def test_a_curved_formula_of_a_variable_and_a_quantity_is_refused(quantity):
    with pytest.raises(InputError, match="not linear in failed"):
        machines().evaluate(quantity)


def test_arithmetic_on_means_stays_open():
    model = machines({"repair": REPAIR | {"rate": "failed*mu"}})
    q = 0.4 / 1.9
    for quantity, value in {
        "steady(sqrt(failed^2 - failed(t)^2))": math.sqrt(2 * q * (1 - q)),
        "steady(failed^2/steady(failed))": 1 + q,
        "steady(unavailability/failed)": q / 2,
        "at((failed(t) - steady(failed))^2, 0)": 4 * q**2,
    }.items():
        assert model.evaluate(quantity) == pytest.approx(value)


def test_sizes_stay_out_of_the_formula():
    crews = REPAIR | {"rate": "min(failed, r)*mu"}
    model = machines({"repair": crews}, {"r": 2, "c": 3}, rewards={"cost": "c*failed"})
    c, lam, mu = (model.symbols[name] for name in ("c", "lam", "mu"))
    assert (
        sympy.cancel(model.derive("steady(cost)", "all", form="expanded").expr - 2 * c * lam / (lam + mu))
        == 0
    )


def test_linear_operators_take_the_expectation_inside():
    model = machines()
    assert model.evaluate("integral(exp(-2*t)*failed, t, 0, inf)") == pytest.approx(
        model.evaluate("laplace(failed)", s=2)
    )
    assert model.evaluate("if(t > 1, failed, 0)", t=2) == pytest.approx(model.evaluate("failed(2)"))
    assert model.evaluate("steady(sum(2, j, 1, failed))") == pytest.approx(model.evaluate("2*steady(failed)"))


def test_a_variable_hides_a_constant():
    model = Rules({"e": [0, 1]}, {"err": {"when": "e == 0", "rate": 1, "to": {"e": 1}}})
    assert model.evaluate("steady(e + e^2)") == 2


SAME = {
    "rewards": (
        {"rewards": {"cost": {"down": 5, "always": "failed", "repair": "10*failed"}}},
        listed(MENDED, rewards={"cost": {"1": 1, "2": 7, "1 -> 0": 10, "2 -> 1": 20}}),
        ["cost(1)", "mean_up_time"],
    ),
    "two rules on one arrow, and one that stays": (
        {
            "rules": {"hire": REPAIR | {"rate": 2}, "look": {"rate": 3, "to": {}}},
            "rewards": {"cost": {"hire": 7, "look": 1}},
        },
        listed(ARROWS | {"1 -> 0": 3.5, "2 -> 1": 3.5}, rewards={"cost": {"0": 3, "1": 17, "2": 17}}),
        ["steady(cost)"],
    ),
    "performance": (
        {"down": None, "performance": "50*(n - failed)", "demand": 60, "initial": {"failed": 1}},
        listed(MENDED, states={"0": 100, "1": 50, "2": 0}, down=None, demand=60, initial="1"),
        ["deficiency(1)", "availability(1)"],
    ),
    "ageing": (
        {"rules": {"fail": FAIL | {"rate": "(n - failed)*lam*t"}, "repair": None}},
        listed({"0 -> 1": "2*lam*t", "1 -> 2": "lam*t"}),
        ["reliability(2)"],
    ),
    "law": (
        {
            "rules": {"repair": {"when": "failed > 0", "law": GAMMA, "to": DOWN}},
            "rewards": {"c": {"repair": 2}},
        },
        listed(
            ARROWS,
            clocks={"repair": {"law": GAMMA, "moves": {"1 -> 0": 1, "2 -> 1": 1}}},
            rewards={"c": {"1 -> 0": 2, "2 -> 1": 2}},
        ),
        ["steady(c)", "mttf"],
    ),
    "law of the state": (
        {"rules": {"repair": {"when": "failed > 0", "law": "Constant(1/failed)", "to": DOWN}}},
        listed(ARROWS | {"1 -> 0": "Constant(1)", "2 -> 1": "Constant(1/2)"}),
        ["steady(availability)"],
    ),
    "clock with outcomes": (
        {
            "rules": {"repair": None},
            "clocks": {
                "visit": {
                    "law": GAMMA,
                    "moves": {
                        "mend": {"when": "failed > 0", "probability": 0.5, "to": DOWN},
                        "botch": {"when": "failed > 0", "probability": 0.2, "to": {}},
                    },
                }
            },
            "rewards": {"c": {"botch": 5}},
        },
        listed(
            ARROWS,
            clocks={"visit": {"law": GAMMA, "moves": {"1 -> 0": 0.5, "2 -> 1": 0.5}}},
            rewards={"c": {"1 -> 0": 2, "2 -> 1": 2}},
        ),
        ["steady(c)"],
    ),
    "inspection": (
        {
            "rules": {"repair": None},
            "inspection": {"period": 2, "moves": {"test": {"probability": 0.9, "to": {"failed": 0}}}},
            "rewards": {"c": {"test": "1 + failed"}},
        },
        listed(
            ARROWS,
            inspection={"period": 2, "moves": {"0 -> 0": 0.9, "1 -> 0": 0.9, "2 -> 0": 0.9}},
            rewards={"c": {"0 -> 0": 1, "1 -> 0": 2, "2 -> 0": 3}},
        ),
        ["steady(c)", "periodic(unavailability)"],
    ),
    "omission": (
        {"omission": {"states": "down", "threshold": 0.3}},
        listed(MENDED, omission={"states": ["2"], "threshold": 0.3}),
        ["steady(perceived_availability)"],
    ),
}


@pytest.mark.filterwarnings("error:.*Not checked")
@pytest.mark.parametrize(("keys", "chain", "quantities"), SAME.values(), ids=SAME)
def test_it_is_the_chain_that_one_would_list(keys, chain, quantities):
    model = machines(**keys)
    for quantity in quantities:
        time = {"t": 0.7} if "periodic" in quantity else {}
        found = model.evaluate(quantity, check=True, **time)
        assert found == pytest.approx(chain.evaluate(quantity, **time), rel=1e-9)


def test_conditions_are_exact():
    """In floats 0.1*3 is above 0.3, and sqrt(9) is left to SymPy."""
    model = machines(parameters={"n": 10}, down="failed/n > 0.3", define={"low": "sqrt(failed) <= 3"})
    assert model.evaluate("mttf") == pytest.approx(
        machines({}, {"n": 10}, down="failed > 3").evaluate("mttf")
    )
    assert model.evaluate("steady(low)") == pytest.approx(model.evaluate("steady(P[failed < 10])"))


def test_a_condition_may_guard_its_own_denominator():
    guarded = REPAIR | {"when": "failed > 0 and 1/failed > 0.4", "rate": "mu/failed*failed"}
    assert machines({"repair": guarded}).evaluate("mttf", check=True) == pytest.approx((1.2 + 1.5) / 0.32)


def test_sympy_objects_serve_as_text_does():
    x, n, lam = sympy.symbols("x n lam")
    rules = {"fail": {"when": x < n, "rate": (n - x) * lam, "to": {x: x + 1}}}
    model = Rules({x: (0, n)}, rules, down=sympy.Eq(x, n), parameters={n: 3})
    assert pickle.loads(pickle.dumps(model)).derive("mttf").expr == 11 / (6 * lam)


def test_both_searches_find_the_chain_of_random_rules():
    rng = random.Random(4)
    guards = ["a + b < 7", "a > b or b == 2", "a*b <= 6", "floor(a/2) != b", "min(a, b) < 3", "2^a < 5*b + 9"]
    rates = ["1", "a + 1", "b/3", "abs(a - b)", "if(a > 2, 2, 0)", "(a - 1)^2*b + 1/7"]
    values = ["min({0} + 1, 9)", "max({0} - 2, -1)", "floor(({0} + 3)/2)", "a", "b", "8 - {0}"]
    sizes = []
    for _ in range(15):
        rules = {
            f"r{k}": {
                "when": f"b >= 0 and ({rng.choice(guards)})",
                "rate": rng.choice(rates),
                "to": {
                    name: rng.choice(values).format(name) for name in rng.sample("ab", rng.choice([1, 2]))
                },
            }
            for k in range(5)
        }
        spec = Rules({"a": [-1, 9], "b": [-1, 9]}, rules, initial={"a": 1, "b": 1})._study.spec
        found, wanted = (
            {(x.states[i], x.states[j]): rate for i, j, rate in x.transitions()}
            for x in (spec.chain, Listing(spec).chain)
        )
        assert found == wanted
        sizes.append(len(spec.chain.states))
    assert max(sizes) > 50


def test_a_long_queue():
    queue = machines({"fail": FAIL | {"rate": 1}, "repair": REPAIR | {"rate": 1}}, {"n": 20_000})
    assert queue.evaluate("mttf") == pytest.approx(20_000 * 20_001 / 2, rel=1e-9)


def test_units_are_read():
    model = machines({"repair": REPAIR | {"rate": "1/MTTR"}}, {"MTTR": "1 day"}, time_unit="h")
    assert model.evaluate("mttf") == pytest.approx((1.2 + 1 / 24) / 0.32)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"rules": {"fail": {"rate": 1, "to": UP}}},
            r"failed=2, the rule 'fail' gives failed the value 3, outside",
        ),
        (
            {"rules": {"fail": FAIL | {"to": {"failed": "failed + 1/2"}}}},
            "'fail' .* 1/2, which is not a whole",
        ),
        (
            {"rules": {"fail": FAIL | {"rate": "failed - 1"}}},
            "rate of the rule 'fail' is -1 in the state failed=0",
        ),
        ({"rules": {"fail": FAIL | {"rate": "1/failed"}}}, "rate of the rule 'fail' is not a finite"),
        ({"rules": {"fail": FAIL | {"when": "1/failed > 0"}}}, "condition of the rule 'fail' has no value"),
        ({"rules": {"fail": FAIL | {"law": GAMMA}}}, "both a rate and a law"),
        ({"rules": {"fail": {"to": UP}}}, "neither a rate nor a law"),
        ({"rules": {"fail": FAIL | {"to": "failed + 1"}}}, "must name the variables"),
        ({"rules": {"fail": FAIL | {"to": {"faild": 1}}}}, "no variable 'faild'"),
        ({"rules": {"fail": FAIL | {"when": "faild < n"}}}, "neither a variable nor a parameter"),
        ({"rules": {"fail": FAIL | {"when": "failed = 0"}}}, "single ="),
        ({"rules": {"fail": FAIL | {"when": "failed"}}}, "no condition"),
        ({"rules": {"fail": FAIL | {"when": "t < 3"}}}, "must not depend on time"),
        ({"rules": {"up": "failed < n"}}, r"up stands under \[rules\]"),
        ({"parameters": {"n": 2.5}}, r"range of failed is \[0, 5/2\]"),
        ({"parameters": {"n": None}}, "n has no value"),
        ({"parameters": {"mu": "2*failed"}}, "parameter mu depends on the variable"),
        ({"parameters": {"failed": 1}}, "already a variable"),
        ({"variables": {"failed": 3}}, "needs two ends"),
        ({"variables": {"failed": [0, "failed"]}}, "must not depend on the variable"),
        ({"initial": {"failed": 3}}, "starts at 3"),
        ({"up": "failed < 1"}, "both `up` and `down`"),
        ({"demand": 3}, "no performance"),
        ({"rewards": {"cost": {"repare": 1}}}, "neither a rule nor a condition"),
        ({"inspection": {"period": 1, "moves": {"a -> b": 1}}}, "is not a rule"),
    ],
)
def test_a_fault_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        machines(**keys).evaluate("mttf")


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        ("P[2]", "holds no condition"),
        ("P[failed > m]", r"Name it under \[define\]"),
        ("P[failed > t]", "both on the state and on t"),
        ("sum(steady(failed^j), j, 1, 2)", "runs in a sum"),
    ],
)
def test_a_fault_in_a_question_is_named(quantity, message):
    with pytest.raises(InputError, match=message):
        machines(parameters={"m": 1}).derive(quantity)


def test_a_size_past_the_limit_names_the_rule(monkeypatch):
    monkeypatch.setattr(search, "MAX_STATES", 100)
    with pytest.raises(
        LimitError, match=r"limit of 100\b.*rule 'fail' moves failed, which runs from 0 to 150"
    ):
        machines(parameters={"n": 150}).evaluate("mttf")
    monkeypatch.setattr(explore, "MAX_STATES", 100)
    with pytest.raises(LimitError, match="rule 'fail' moves failed"):
        machines(parameters={"n": 10**12}).evaluate("mttf")


def test_a_rule_that_never_fires_gets_a_warning():
    with pytest.warns(UserWarning, match="the rule 'repair' never fires"):
        assert machines({"repair": REPAIR | {"when": "failed > n"}}).evaluate("mttf") == 3.75


def test_the_voting_example_is_its_independent_channels():
    """Each channel is a chain of its own, so two of three are down with a binomial probability."""
    model = sojourn.load(EXAMPLES / "voting.toml")
    rates = {"ok -> seen": 4.5e-6, "ok -> hidden": 5e-7, "seen -> ok": 0.125}
    channel = Chain(rates, up=["ok"], inspection={"period": 8760, "moves": {"hidden -> seen": 1}})
    q = channel.evaluate("unavailability(12000)")
    assert model.evaluate("unavailability(12000)") == pytest.approx(3 * q**2 - 2 * q**3, rel=1e-9)


@pytest.mark.long
def test_the_commands_take_it(tmp_path):
    spares, chain, report, code = (
        EXAMPLES / "spares.toml",
        *(tmp_path / x for x in ("c.toml", "r.md", "g.py")),
    )
    assert run("convert", spares, "-o", chain).exit_code == 0
    assert sojourn.load(chain).evaluate("steady(cost)") == pytest.approx(
        sojourn.load(spares).evaluate("steady(cost)")
    )
    assert run("eval", spares, "mttf", "--down", "max(broken, 0) > 0").stdout.startswith("mttf = 125\n")
    assert run("report", spares, "mttf", "-o", report).exit_code == 0
    assert "The rule *fail* fires at the rate" in report.read_text()
    assert run("generate", spares, "steady(P[broken > 1])", "-o", code).exit_code == 0
    generated = runpy.run_path(code)["steady_P_broken_gt_1"](lam=[0.002, 0.004])
    assert generated == pytest.approx(
        sojourn.load(spares).evaluate("steady(P[broken > 1])", lam=[0.002, 0.004])
    )


@pytest.mark.long
def test_the_optimiser_and_the_simulator_take_it():
    model = sojourn.load(EXAMPLES / "spares.toml")
    costs = model.evaluate("steady(cost)", spares=range(9))
    assert "spares = 4" in run("optimize", EXAMPLES / "spares.toml").stdout and costs.argmin() == 4
    estimate = model.simulate("steady(broken)", runs=2000, seed=1)
    assert estimate.estimate == pytest.approx(model.evaluate("steady(broken)"), rel=0.1)


def test_a_report_tells_the_rewards_of_a_rate_and_of_a_clock_on_one_arrow_apart(tmp_path):
    swap = {"when": "failed > 0", "law": "Constant(1)", "to": DOWN}
    model = machines({"swap": swap}, {"n": 1}, rewards={"cost": {"repair": 3, "swap": 5}})
    model.report(tmp_path / "unit.md", ["mttf"])
    text = (tmp_path / "unit.md").read_text(encoding="utf-8")
    (line,) = (x for x in text.splitlines() if "It gains" in x)
    assert re.search(r"3.*at its rate.*5.*by a clock", line)
