"""Every measure and view of inspected chains, by two formulas, the oracle and the simulator."""

import random

import numpy as np
import pytest
import sympy

import sojourn
from sojourn.core.measure import Term, View
from sojourn.core.symbols import t
from sojourn.models.markov.regimes import ChainCalculator
from sojourn.studies.result import Result
from sojourn.studies.verify import verify
from sojourn_codegen.formula import Formula
from sojourn_codegen.precise import evaluate
from support.agreement import arrows, assert_formulas, assert_simulated, every, reference, study, views

COST = {"cost": {"c": 3, "a -> b": 2, "b -> a": 5}}
UNITS = [a + b + c for a in "01" for b in "01" for c in "01"]
MODELS = {
    "perfect test": study("a>b:0.8 b>c:0.4", "a b", inspection=every(0.5, "b>a c>a"), rewards=COST),
    "missed at random": study(
        "a>b:0.8 b>c:0.4", "a b", inspection=every(0.5, "b>a:0.7 c>a:0.9"), rewards=COST
    ),
    "test takes it down": study(
        "a>b:0.5 a>c:0.2 b>c:0.9 c>a:2 d>a:3",
        "a b",
        inspection=every(0.5, "b>d:0.8 b>a:0.1 a>d:0.1"),
        rewards=COST,
    ),
    "partial coverage": study(
        "a>b:0.6 a>c:0.2 b>c:0.2", "a", inspection=[every(0.25, "b>a"), every(1, "b>a c>a")], rewards=COST
    ),
    "three levels": study(
        "a>b:0.6 b>c:0.7 c>d:0.5",
        "a b",
        inspection=[every(1.5, "d>a"), every(0.25, "b>a:0.5"), every(0.5, "c>b")],
        rewards=COST,
    ),
    "periods that do not divide": study(
        "a>b:0.6 b>c:0.7",
        "a b",
        inspection=[every(0.25, "a>b:0.1"), every(0.5, "b>a"), every(0.75, "c>b")],
        rewards=COST,
    ),
    "two fates": study(
        "a>b:1 a>d:1 b>c:0.5 d>e:2",
        "a b d",
        inspection=every(0.5, "c>b e>d:0.5 b>a:0"),
        initial={"a": 0.6, "c": 0.4},
        rewards=COST,
    ),
    "complex poles": study("a>b:2 b>c:2 c>a:2", "a b", inspection=every(0.5, "b>a:0.5"), rewards=COST),
    "eigenvalue zero": study(
        "a>b:0.6 b>c:0.7 d>a:2", "a b", inspection=every(0.5, "b>a c>d:0.9 c>b:0.1 d>a"), rewards=COST
    ),
    "standby rotation": study("a>c:0.3 b>c:0.6", "a b", inspection=every(0.5, "a>b b>a c>a")),
    "alike units": study(
        " ".join(f"s{u}>s{u[:k]}1{u[k + 1 :]}:0.4" for u in UNITS for k in range(3) if u[k] == "0"),
        "s000 s001 s010 s100",
        inspection=every(0.5, " ".join(f"s{u}>s000:0.9" for u in UNITS[1:])),
    ),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def probes(model):
    cycle = float(model.bind().spec.period())
    names = ["unavailability", "failure_frequency", *model.spec.rewards]
    found = [(term, 3.3) for name in (*names, "reliability", "unreliability") for term in views(name)]
    found += [(term, 0.7 * cycle) for name in names for term in views(name, periodic=True)]
    for name in names:
        found += [(Term(name, view=view), time) for view in (View.POINT, View.INTEGRAL) for time in (0, 1.5)]
        found += [(Term(name, None, view, True), cycle) for view in (View.POINT, View.MEAN)]
    found += [(Term("hazard", view=view), 1.3) for view in (View.POINT, View.INTEGRAL, View.MEAN)]
    return [*found, *((Term(name), 0) for name in ("mttf", "mean_up_time", "mean_down_time"))]


@each_model
def test_formulas_agree_with_the_oracle(model):
    for term, point in probes(model)[list(MODELS.values()).index(model) % 3 :: 3]:
        assert_formulas(model, term, point)


@each_model
def test_simulation_agrees_with_the_oracle(model):
    assert_simulated(model, probes(model))


@each_model
def test_the_calculator_agrees_with_the_oracle(model):
    numbers = ChainCalculator(model.bind().spec)
    for term, point in probes(model):
        wanted = float(reference(model, term, point))
        assert numbers.values(term, np.array([point], dtype=float))[0] == pytest.approx(
            wanted, rel=1e-12, abs=0
        ), term


@pytest.mark.parametrize("seed", range(6))
def test_random_chains(seed):
    rng = random.Random(seed)
    pairs = [f"{i}>{j}" for i in "abcd" for j in "abcd" if i != j]
    rates = " ".join(f"{pair}:{rng.randint(1, 30)}/10" for pair in rng.sample(pairs, rng.randint(2, 6)))
    tables = [
        every(period, " ".join(f"{pair}:{rng.randint(1, 3)}/9" for pair in rng.sample(pairs, 3)))
        for period in (1, rng.choice([2, 3]))[: rng.randint(1, 2)]
    ]
    model = study(rates, "a b", states=list("abcd"), inspection=tables)
    for term in (*views("failure_frequency"), *views("P", "c"), Term("mttf")):
        assert_formulas(model, term, 7.4)


@pytest.mark.parametrize("name", ["perfect test", "partial coverage"])
def test_long_run_hazard(name):
    assert_formulas(MODELS[name], Term("hazard", view=View.STEADY), 0)


def test_the_limit_cycle_repeats_beyond_its_period():
    model = MODELS["partial coverage"]
    values = Result(model, "periodic(unavailability)").call({"t": [0.6, 2.6, 1, 3, 0]})
    assert values[1] == pytest.approx(values[0], rel=1e-13)
    assert values[3] == pytest.approx(values[2], rel=1e-13)
    assert values[2] > 0.2
    assert values[4] == 0


def test_a_hidden_failure_in_closed_form():
    model = study("ok>failed:lam", "ok", inspection=every("T", "failed>ok"))
    lam, period = model.symbols["lam"], model.symbols["T"]
    found = Result(model, "steady(unavailability)").formula
    assert not found.where
    assert sympy.simplify(found.expr - (1 - (1 - sympy.exp(-lam * period)) / (lam * period))) == 0


@pytest.mark.parametrize(
    "text", ["steady(unavailability)", "unavailability", "periodic(availability)", "mttf"]
)
def test_symbolic_forms_pass_their_check_and_corrupted_ones_fail(text):
    tables = [every("T", "b>a:c"), every("4*T", "b>a c>a")]
    model = study("a>b:2*lam b>c:lam", "a b", inspection=tables, parameters={"lam": 0.3, "T": 1, "c": 0.8})
    result = Result(model, text, "all")
    assert verify(result).passed
    assert result.steps
    assert verify(
        result, Formula(result.formula.expr * sympy.Rational(1001, 1000), result.formula.where)
    ).failed


def test_failure_that_is_not_certain_gives_an_infinite_mttf():
    result = Result(study("a>b:1 a>c:1", "a b", inspection=every(1, "c>a")), "mttf")
    assert result.formula.expr is sympy.oo
    assert "from b it never fails" in result.notes[0]


def test_a_move_to_the_same_state_can_carry_the_cost_of_the_inspection():
    rewards = {"cost": arrows("a>a:10")}
    model = study("a>b:0", "a", inspection=every(2, "a>a:0.5"), rewards=rewards)
    assert Result(model, "steady(cost)").formula.expr == sympy.Rational(5, 2)


def test_two_periods_may_be_parameters_of_their_own():
    tables = [{"period": "T", "moves": {"a -> ok": 1}}, {"period": "To", "moves": {"b -> ok": 1}}]
    values = {"lam": 0.1, "T": 1, "To": 3}
    model = sojourn.Chain(
        {"ok -> a": "lam", "ok -> b": "lam"}, up=["ok"], parameters=values, inspection=tables
    )
    assert model.evaluate("periodic(availability)", t=0.5) == pytest.approx(np.exp(-0.1))
    found = model.derive("steady(availability)", "all")
    assert ["T, To keep their values" in note for note in found.notes] == [True]
    assert model.derive("availability").check("exp(-t)").verdict == "wrong"


@pytest.mark.parametrize("name", ["test takes it down", "three levels", "periods that do not divide"])
@pytest.mark.parametrize(
    ("measure", "periodic"),
    [
        ("cost", False),
        ("cost", True),
        ("failure_frequency", True),
        ("hazard", False),
        ("availability", False),
    ],
)
def test_an_impulse_is_the_jump_of_the_integral(name, measure, periodic):
    model = MODELS[name]
    spec = model.bind().spec
    term = Term(measure, view=View.IMPULSE, periodic=periodic)
    calculator, numbers = ChainCalculator(spec), np.arange(8)
    instants, total = numbers * float(spec.spacing()), Term(measure, view=View.INTEGRAL, periodic=periodic)
    jumps = calculator.values(total, instants) - calculator.values(total, instants * (1 - 1e-11))
    assert spec.has_impulses(term) == (jumps.max() > 1e-6)
    times = [(k + sympy.S.Half) * spec.spacing() for k in range(8)]
    assert calculator.values(term, np.array(times, dtype=float)) == pytest.approx(jumps, abs=1e-9)
    deriver = model.kind.deriver(spec)
    for formula in (deriver.closed(term).formula, deriver.computable(term)):
        found = [float(evaluate(formula, {t: time}, 15)) for time in times]
        assert found == pytest.approx(jumps, abs=1e-9)


@pytest.mark.parametrize(
    "moves",
    [
        {"a -> b": 0.1, "b -> a": 0.9, "c -> a": 0.9, "c -> b": 0.1, "d -> a": 0.9, "d -> b": 0.1},
        {"b -> a": 1, "c -> d": 0.9, "c -> b": 0.1, "d -> a": 1},
    ],
    ids=["alone", "beside another"],
)
@pytest.mark.parametrize("time", [0.4, 1.9, 5.2])
def test_a_cycle_with_the_eigenvalue_zero_has_a_slope_in_its_period(moves, time):
    rates = {"a -> b": 0.3, "b -> c": 0.5, "d -> a": 2}
    data = {"kind": "chain", "up": ["a", "b"], "parameters": {"T": 1.5}, "rates": rates}
    model = sojourn.Model(data | {"inspection": {"period": "T", "moves": moves}})
    slope = model.derive("diff(mean(availability), T)", "T")
    above, below = (model.evaluate("mean(availability)", t=time, T=1.5 + h) for h in (1e-5, -1e-5))
    point = {x: {"t": time, "T": 1.5}[x.name] for x in slope.expr.free_symbols}
    assert complex(slope.expr.subs(point).evalf()) == pytest.approx((above - below) / 2e-5, abs=1e-8)
