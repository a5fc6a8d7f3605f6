"""Chains with clocks, against textbook results, each other's methods and the simulator."""

import math
import random

import mpmath
import numpy as np
import pytest
import sympy

import sojourn
from sojourn import Chain
from sojourn.core.errors import InputError, LimitError, NoClosedForm
from sojourn.core.laws import Constant
from sojourn.core.laws.general import with_transforms
from support.cli import run
from support.programs import need

REPAIR = {"one -> both": 1, "none -> one": 1}
WEIBULL = "Weibull(shape=2, scale=10)"
VARIANCE = "integral(2*t*reliability, t, 0, inf) - mttf^2"


def pair(law, first="lam", **keys):
    rates = {"both -> one": first, "one -> none": "lam"}
    return Chain(rates, up=["both", "one"], clocks={"repair": {"law": law, "moves": REPAIR}}, **keys)


def standby(law="Constant(tau)", lam=0.01, **keys):
    return pair(law, parameters={"lam": lam, "tau": 10}, **keys)


def general():
    return pair("G", define={"G": "General(mean=m)"})


def queue(size, law, lam=0.05):
    moves = {(k + 1, k): 1 for k in range(size)}
    return Chain(
        {(k, k + 1): lam for k in range(size)}, down=[size], clocks={"c": {"law": law, "moves": moves}}
    )


def rejuvenation(**keys):
    rates = {"ok -> aged": "1/240", "aged -> failed": "1/2160", "failed -> ok": 2, "restarting -> ok": 6}
    timer = {"law": "Constant(T)", "moves": {"ok -> restarting": 1, "aged -> restarting": 1}}
    return Chain(rates, up=["ok", "aged"], parameters={"T": 336}, clocks={"timer": timer}, **keys)


def race(**keys):
    rates = {
        "running -> failed": "Weibull(shape=2, scale=100)",
        "running -> serviced": "Constant(T)",
        "failed -> running": "Lognormal(mean=10, sd=5)",
        "serviced -> running": "Uniform(low=1, high=3)",
    }
    return Chain(rates, up=["running"], parameters={"T": 60}, **keys)


def parallel(law, lam):
    return pair(law, "2*lam", parameters={"lam": lam})


def close(value, digits=12):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


@pytest.mark.parametrize(
    ("model", "quantity", "value", "digits"),
    [
        (standby, "mttf", 1150.833194478, 12),
        (standby, "steady(unavailability)", 0.004814130076301, 12),
        (standby, "reliability(500)", 0.64905017654378, 11),
        (lambda: parallel("Gamma(shape=2.5, rate=0.25)", 0.01), "mttf", 635.3431174667, 12),
        (lambda: parallel("Gamma(shape=2.5, rate=0.25)", 0.01), "unavailability(30)", 0.011609890875, 10),
        (lambda: parallel("Gamma(shape=2.5, rate=0.25)", 0.01), "unreliability(30)", 0.0378914862636, 10),
        (lambda: parallel("Constant(8)", 1e-9), "mttf", 6.250000125e16, 12),
        (lambda: parallel("Constant(8)", 1e-9), "steady(unavailability)", 6.399999931733e-17, 12),
        (lambda: parallel("Constant(8)", 1e-9), "unavailability(8760)", 6.399999931733e-17, 10),
        (lambda: queue(3, WEIBULL), "mttf", 282.921468169, 12),
        (rejuvenation, "steady(unavailability)", 0.0005777358345541, 12),
        (race, "steady(unavailability)", 0.07626944125297, 12),
        (lambda: Chain({"a -> b": 0.002, "b -> c": WEIBULL}, down=["c"]), "mttf", 500 + 5 * math.pi**0.5, 13),
    ],
)
def test_known_values(model, quantity, value, digits):
    assert model().evaluate(quantity) == close(value, digits)


def blocking(size, arrivals, load):
    """The loss probability of the queue M/G/1/size, from the chances of k arrivals in one service."""
    with mpmath.workdps(250):
        a, p = [arrivals(k) for k in range(size)], [mpmath.mpf(1)]
        for j in range(size - 1):
            p.append((p[j] - p[0] * a[j] - sum(p[i] * a[j - i + 1] for i in range(1, j + 1))) / a[0])
        return float(1 - 1 / (1 / sum(p) + load()))


@pytest.mark.parametrize("size", [3, 50])
@pytest.mark.parametrize("law", ["Constant(4)", "Gamma(shape=0.5, rate=0.125)"])
def test_a_queue_has_its_classical_loss_probability(size, law):
    def arrivals(k):
        if law == "Constant(4)":
            return mpmath.exp(-mpmath.mpf(1) / 4) / 4**k / mpmath.factorial(k)
        return mpmath.binomial(k - 0.5, k) * mpmath.sqrt(mpmath.mpf(2) / 3) / 3**k

    expected = blocking(size, arrivals, lambda: mpmath.mpf(1) / 4)
    assert queue(size, law, "1/16").evaluate("steady(unavailability)") == close(expected)


@pytest.mark.parametrize("quantity", ["mttf", "mean_down_time", "at(laplace(cost), 0.3)"])
def test_the_calculator_of_a_large_chain_passes_the_check(quantity):
    size, rewards = 11, {"cost": {"3": 2, "2 -> 1": 5, "1 -> 2": 1}}
    clocks = {"c": {"law": "Lognormal(mean=2, sd=1)", "moves": {(k + 1, k): 0.9 for k in range(size)}}}
    model = Chain(
        {(k, k + 1): 0.1 * (k + 1) for k in range(size)}, down=[size], clocks=clocks, rewards=rewards
    )
    notes = model.sweep(quantity, {}, check=True).notes
    assert any("embedded chain" in note for note in notes)
    assert any(note.startswith("Checked") for note in notes)


def test_an_open_law_gives_the_textbook_formulas():
    model = general()
    lam, m = model.symbols["lam"], model.symbols["m"]
    g = sympy.Function("G_star")(lam)
    for quantity, expected in {
        "mttf": (2 - g) / (lam * (1 - g)),
        "steady(availability)": 1 / (g + lam * m),
    }.items():
        found = model.derive(quantity)
        assert sympy.cancel(found.expr.subs(list(reversed(list(dict(found.where).items())))) - expected) == 0
    assert found.verify()
    assert "G^{*}" in found.latex()
    assert model.with_values(G="Constant(10)", lam=0.01).evaluate("mttf") == close(1150.833194478)
    with pytest.raises(InputError, match="left open"):
        model.with_values(lam=1, m=1).evaluate("mttf")


@pytest.mark.long
def test_a_repeated_pole_brings_the_derivative_of_the_transform():
    moves = {(k + 1, k): 1 for k in range(3)}
    rates, clocks = {(k, k + 1): "lam" for k in range(3)}, {"c": {"law": "G", "moves": moves}}
    found = Chain(rates, down=[3], clocks=clocks, define={"G": "General(mean=m)"}).derive("mttf")
    assert found.verify()
    assert (
        found.check(r"\frac{3 - 2g^*(\lambda) + 2\lambda g^{*\prime}(\lambda) + 0}{\lambda}").verdict
        == "wrong"
    )
    right = r"\frac{1}{\lambda} + \frac{2 - G^*(\lambda) + \lambda {G^*}'(\lambda)}{\lambda(1 - G^*(\lambda) + \lambda {G^*}'(\lambda))}"  # noqa: E501
    assert found.check(right).verdict == "exact"


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\frac{2 - g^*(\lambda)}{\lambda(1 - g^{*}(\lambda))}", "exact"),
        (r"\frac{2 - \tilde{G}(\lambda)}{\lambda[1 - \tilde G(\lambda)]}", "exact"),
        ("(2 - G_star(lam))/(lam*(1 - G*(lam)))", "exact"),
        ("(2 - exp(-lam*m))/(lam*(1 - G_star(lam)))", "wrong"),
    ],
)
def test_a_claim_is_judged_over_unlike_laws(claim, verdict):
    assert general().derive("mttf").check(claim).verdict == verdict


@pytest.mark.parametrize("model", [standby, lambda: standby(WEIBULL), race, rejuvenation])
@pytest.mark.parametrize("quantity", ["mean_up_time", "laplace(failure_frequency)"])
def test_formulas_pass_their_check(model, quantity):
    assert model().derive(quantity).verify().independent


def test_states_that_a_clock_passes_back_and_forth():
    clocks = {"k": {"law": "G", "moves": {"a -> a": 1, "b -> a": 1}}}
    rates = {"a -> b": "x", "b -> a": "y", "b -> c": "z"}
    assert Chain(rates, down=["c"], define={"G": "General(mean=m)"}, clocks=clocks).derive("mttf").verify()


def test_the_variance_of_the_time_to_failure():
    row = Chain({"a -> b": "lam", "b -> c": "Uniform(low=1, high=4)"}, down=["c"], parameters={"lam": 0.5})
    assert row.evaluate(VARIANCE) == close(4.75, 10)
    assert parallel("Constant(8)", 1e-9).derive("integral(t^2*reliability, t, 0, inf)").verify().independent
    assert float(row.derive(VARIANCE).expr) == close(4.75)
    open_ = general().with_values(lam=0.01).derive(VARIANCE)
    assert open_.verify().independent
    whole = open_.expr.subs(list(reversed(list(dict(open_.where).items()))))
    filled = with_transforms(whole, {"G": Constant(sympy.Integer(10))})
    assert standby().evaluate(VARIANCE, check=False) == close(float(filled))
    rare = parallel("Constant(8)", 1e-9)
    assert rare.evaluate(VARIANCE, check=False) == close(rare.evaluate("mttf") ** 2, 9)


@pytest.mark.parametrize("quantity", ["mttf", "reliability", "steady(cost)"])
def test_exponential_and_erlang_clocks_are_their_stages(quantity):
    values, cost = {"lam": 1, "mu": 3}, {"cost": {"one -> both": 2, "none": 1}}
    plain = {"both -> one": "lam", "one -> none": "lam", "one -> both": "mu", "none -> one": "mu"}
    clocked = pair("Exponential(rate=mu)", rewards=cost).derive(quantity)
    expected = Chain(plain, up=["both", "one"], rewards=cost).derive(quantity)
    assert (clocked.expr, clocked.where) == (expected.expr, expected.where)
    rates = {"both -> one": "lam", "one -> none": "lam", "one2 -> none2": "lam", "one -> one2": "mu"}
    rates |= {"one2 -> both": "mu", "none -> none2": "mu", "none2 -> one": "mu"}
    paid = {"cost": {"one2 -> both": 2, "none": 1, "none2": 1}}
    staged = Chain(rates, down=["none", "none2"], parameters=values, rewards=paid)
    erlang = pair("Erlang(shape=2, rate=mu)", parameters=values, rewards=cost)
    at = {"t": 2} if quantity == "reliability" else {}
    assert erlang.evaluate(quantity, **at) == close(staged.evaluate(quantity, **at))
    assert erlang.derive(quantity).verify()


def test_values_past_the_kinks_of_a_constant_repair():
    lam, tau, times = mpmath.mpf(1) / 5, 10, np.array([0, 3, 10, 10.001, 19.999, 20, 25, 30, 47.5])

    def exact(t):
        """A unit with a constant repair is up after n repairs with a Poisson probability."""
        ages = [(n, lam * (t - n * tau)) for n in range(int(t // tau) + 1)]
        return float(sum(x**n * mpmath.exp(-x) / mpmath.factorial(n) for n, x in ages))

    unit = Chain({"ok -> bad": 0.2, "bad -> ok": "Constant(10)"}, up=["ok"])
    assert unit.evaluate("availability", t=times) == close([exact(t) for t in times], 10)


def test_a_cycle_of_constant_times_jumps_and_pays_at_its_instants():
    rates = {"on -> off": "Constant(100)", "off -> on": "Constant(0.1)"}
    model = Chain(rates, up=["on"], rewards={"cost": {"on -> off": 3}})
    times = np.array([99.9, 100, 100.05, 100.1, 2001.95, 2002.01])
    assert model.evaluate("unavailability", t=times) == pytest.approx([0, 1, 1, 0, 1, 0], abs=1e-12)
    assert model.evaluate("integral(cost)", t=times) == pytest.approx([0, 3, 3, 3, 60, 60], abs=1e-10)
    with pytest.raises(LimitError, match="fixed instants"):
        model.evaluate("cost", t=5)
    assert model.evaluate("steady(2*unavailability + cost)") == close(3.2 / 100.1)
    for quantity in ("steady(availability^2)", "at(availability, inf)"):
        with pytest.raises(LimitError, match="fixed rhythm"):
            model.evaluate(quantity)


@pytest.mark.long
def test_the_rate_of_what_a_constant_clock_pays():
    model = standby(lam=0.1, rewards={"cost": {"one -> both": 2, "none -> one": 5}})
    assert model.evaluate("cost(9)") == 0
    assert model.evaluate("integral(cost*exp(0*t + 0), t, 0, 37)") == close(
        model.evaluate("at(integral(cost), 37)"), 9
    )
    assert model.evaluate("cost(25)") == close(model.evaluate("at(diff(integral(cost), t), 25)"), 6)
    assert model.evaluate("cost(900)") == close(model.evaluate("steady(cost)"), 10)


@pytest.mark.long
def test_a_density_that_is_infinite_at_zero():
    model = Chain({"a -> b": "Gamma(shape=0.5, rate=1)", "b -> c": "Gamma(shape=0.5, rate=1)"}, down=["c"])
    times = np.array([1e-3, 1, 20])
    assert model.evaluate("reliability", t=times) == close(np.exp(-times), 10)
    assert model.evaluate("hazard", t=times) == close([1, 1, 1], 9)


def test_too_many_cycles_are_refused():
    with pytest.raises(InputError, match="too many cycles"):
        standby().evaluate("availability(1e12)")


@pytest.mark.parametrize("backend", ["numpy", pytest.param("c", marks=pytest.mark.long)])
def test_compiled_functions_and_their_gradients(backend):
    if backend == "c":
        need("gcc")
    model = standby(lam=0.1)
    for quantity, at, digits in (("steady(unavailability)", {}, 8), ("unavailability", {"t": 25}, 6)):
        value, slopes = model.compile(quantity, "all", gradient=True, backend=backend)(**at)
        assert value == close(model.evaluate(quantity, **at), 11)
        for slope, (name, x) in zip(slopes, {"lam": 0.1, "tau": 10}.items(), strict=True):
            a, b, c, d = (model.evaluate(quantity, **at, **{name: x * (1 + k / 500)}) for k in (-2, -1, 1, 2))
            assert slope == close((a - 8 * b + 8 * c - d) * 500 / (12 * x), digits)


def test_the_c_kernel_agrees_with_numpy_on_a_race():
    need("gcc")
    times = np.array([0, 30, 60, 61.5, 130])
    found, expected = (race().compile("unavailability", backend=x)(times) for x in ("c", "numpy"))
    assert found == close(expected, 10)


@pytest.mark.parametrize("backend", ["numpy", "c"])
@pytest.mark.parametrize(("time", "x", "slope"), [("x", 2, -0.1), ("1/x", 0.5, 0.4)])
def test_a_gradient_along_a_kink_that_moves_with_the_time(backend, time, x, slope):
    if backend == "c":
        need("gcc")
    unit = Chain({"ok -> failed": 0.1, "failed -> ok": f"Constant({time})"}, up=["ok"])
    _, (found,) = unit.compile(f"at(availability, {time})", ["x"], gradient=True, backend=backend)(x=x)
    assert found == pytest.approx(slope * math.exp(-0.2), rel=1e-7)


@pytest.mark.parametrize("law", ["Constant(2)", "Exponential(mean=2)", "Erlang(shape=2, rate=1)"])
def test_only_the_listed_share_of_the_rings_that_stay_is_paid(law):
    clocks = {
        "paid": {"law": law, "moves": {"a -> a": "p", "a -> b": "q", "b -> a": 0}},
        "other": {"law": "Exponential(rate=1)", "moves": {"a -> b": 0}},
    }
    model = Chain(
        {"b -> a": 1},
        states=["a", "b"],
        parameters={"p": 0.25, "q": 0},
        clocks=clocks,
        rewards={"cost": {"a -> a": 8}},
    )
    assert model.evaluate("steady(cost)", check=True) == pytest.approx(1)
    assert model.evaluate("steady(cost)", p=0, q=1) == 0
    found = model.simulate("steady(cost)", runs=2000)
    assert abs(found.estimate - 1) < 4 * found.stderr < 0.5


@pytest.mark.parametrize(
    ("claim", "corrected"),
    [
        ("1/(lam*m + exp(-2*lam*m))", ""),  # Without the 2 it is right for a constant time alone.
        ("1/(lam*m - G*(lam))", "1/(lam*m + G_star(lam))"),
    ],
)
def test_a_correction_is_named_only_if_it_holds_for_any_law(claim, corrected):
    found = general().derive("steady(availability)", "all").check(claim)
    assert (found.verdict, found.corrected, bool(found.suspects)) == ("wrong", corrected, bool(corrected))


@pytest.mark.parametrize("quantity", ["unreliability", "hazard", "availability(t + 1)"])
def test_a_series_in_time_of_renewal_equations_is_refused(quantity):
    with pytest.raises(NoClosedForm, match="cannot expand"):
        standby().derive(f"leading({quantity}, t)")


def test_a_leading_term_may_hold_a_moment_of_an_open_law():
    found = general().with_values(lam=0.01).derive("steady(unavailability)", "all")
    assert found.check("lam^2*G*''(0)/2").verdict == "approximation"


def test_a_term_that_is_right_for_a_constant_time_alone_is_no_expansion_for_any_law():
    model = general().with_values(lam=0.1, m=5)
    assert "leading term" in model.derive("mttf", "all").check("3/(2*lam) + 1/(lam^2*m)").reason


@pytest.mark.parametrize(
    ("law", "good", "bad"),
    [
        ("if(t < c, 1, exp(3 - t))", 3, 4),
        ("if(t^2 <= c, 1, exp(3 - t))", 9, 16),
        ("if(t < 3, 1, c*exp(3 - t))", 1, 0.5),
        ("c*min(1, exp(3 - t))", 1, 0.5),
    ],
)
def test_a_survival_function_must_not_jump_at_the_arguments_of_its_code(law, good, bad):
    model = pair(f"Survival({law})", parameters={"lam": 0.1, "c": good})
    mttf = model.compile("mttf", ["c"], backend="numpy")
    assert mttf() == pytest.approx(10 + 10 / (1 - math.exp(-0.3) / 1.1), rel=1e-10)
    with pytest.raises(ValueError, match="without a jump"):
        mttf(c=bad)


def test_a_formula_says_that_the_pieces_of_its_law_must_meet():
    def notes(law):
        return " ".join(pair(f"Survival({law})", parameters={"lam": 0.1, "c": 3}).derive("mttf", "all").notes)

    assert "without a jump" in notes("if(t < c, 1, exp(3 - t))")
    assert "without a jump" not in notes("if(t < c, 1, exp(c - t))")


def test_a_jump_at_a_place_without_a_value_is_refused():
    with pytest.raises(InputError, match="jumps"):
        pair("Survival(if(t < c, 1, exp(c - t)/2))").derive("mttf")


def test_an_integral_over_the_time_of_a_timer_is_refused_by_name():
    with pytest.raises(LimitError, match="moves a clock's kinks"):
        standby().evaluate("integral(availability(30), tau, 20, 25)")


def test_a_timer_is_optimised():
    rates = {"on -> off": WEIBULL, "on -> kept": "Constant(T)", "off -> on": "1/5", "kept -> on": 1}
    best = Chain(rates, up=["on"], parameters={"T": 5}).optimize(
        minimize="steady(unavailability)", over={"T": [1, 30]}
    )
    age = best.at["T"]
    area = 5 * math.sqrt(math.pi) * math.erf(age / 10)
    assert age / 50 * area - (1 - math.exp(-((age / 10) ** 2))) == close(1 / 4, 6)


def test_of_two_equal_times_the_first_listed_acts():
    model = Chain({"a -> b": "Constant(2)", "a -> c": "Constant(2)"}, down=["c"])
    assert model.evaluate("steady(P[b])") == 1 == model.simulate("steady(P[b])", runs=100, seed=1).estimate
    assert "ring at once" in model.sweep("steady(P[b])", {}).notes[0]


def overlapping(other):
    test = {"law": other, "moves": {"both -> none": 0.5, "one -> both": 0.5}}
    clocks = {"repair": {"law": "Uniform(low=1, high=2)", "moves": REPAIR}, "test": test}
    return Chain({"both -> one": 1, "one -> none": 0.5}, up=["both", "one"], clocks=clocks)


def agrees_with_simulation(model, quantity, runs=3000):
    estimate = model.simulate(quantity, runs=runs, seed=2)
    return abs(estimate.estimate - model.evaluate(quantity)) <= 4.5 * estimate.stderr + 1e-9


def test_erlang_clocks_may_overlap_and_others_are_only_simulated():
    assert agrees_with_simulation(overlapping("Erlang(shape=2, rate=1)"), "steady(availability)")
    model = overlapping("Gamma(shape=2.0001, rate=1)")
    with pytest.raises(LimitError, match="the clock repair and the clock test overlap in one"):
        model.evaluate("mttf")
    estimate = model.simulate("mttf", runs=3000, seed=1)
    assert (
        abs(estimate.estimate - overlapping("Erlang(shape=2, rate=1)").evaluate("mttf"))
        < 4.5 * estimate.stderr
    )


LAWS = (
    "Constant(1.5)",
    "Uniform(low=0.5, high=2)",
    "Weibull(shape=1.5, scale=2)",
    "Lognormal(mean=1, sd=0.7)",
)
LAWS += ("Gamma(shape=0.7, rate=1)", "Erlang(shape=3, rate=2)", "Normal(mean=1, sd=0.6)", "Hazard(0.5 + t)")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_the_simulator(seed):
    draw = random.Random(seed)
    rates = {(k, (k + 1) % 5): draw.randint(2, 9) / 10 for k in range(5)}
    rates |= {(k, (k + draw.randint(2, 4)) % 5): draw.randint(1, 9) / 10 for k in draw.sample(range(4), 2)}
    rates |= {(4, j): draw.choice(LAWS) for j in (1, 2)}
    groups = [[0], [1, 2, 3]] if seed % 2 else [[0, 1], [2, 3]]
    moves = [{(i, draw.randrange(5)): draw.choice([1, 0.7]) for i in group} for group in groups]
    clocks = {f"c{k}": {"law": draw.choice(LAWS), "moves": own} for k, own in enumerate(moves)}
    cost = {"cost": {2: 1, (4, 1): 2, next(iter(moves[1])): 3}}
    model = Chain(rates, down=[3, 4], clocks=clocks, rewards=cost)
    for quantity in (
        "mttf",
        "steady(cost)",
        "mean_down_time",
        "availability(2.7)",
        "at(integral(cost), 3.7)",
    ):
        assert agrees_with_simulation(model, quantity), quantity


@pytest.mark.parametrize(
    ("keys", "quantity", "named"),
    [
        ({"inspection": {"period": 7, "moves": {"one -> both": 1}}}, "steady(availability)", "inspections"),
        (
            {"omission": {"states": ["none"], "threshold": 1}},
            "steady(perceived_availability)",
            "omitted faults",
        ),
        ({"first": "lam*t"}, "mttf", "rates that depend on t"),
    ],
)
def test_other_features_are_refused_by_name_and_simulated(keys, quantity, named):
    model = standby(lam=0.1, **keys)
    with pytest.raises(LimitError, match=f"both clocks and {named}"):
        model.evaluate(quantity)
    assert model.simulate(quantity, runs=200, seed=1).estimate > 0


def test_a_quantity_of_time_points_to_its_transform():
    with pytest.raises(NoClosedForm, match="laplace"):
        standby().derive("reliability")


@pytest.mark.parametrize(
    ("clock", "message"),
    [
        ({"law": "Constant(0)", "moves": REPAIR}, "above zero"),
        ({"law": "Uniform(low=-1, high=1)", "moves": REPAIR}, "negative"),
        ({"law": "2*t", "moves": REPAIR}, "depend"),
        ({"law": "General(mean=1)", "moves": REPAIR}, "plain name"),
        ({"law": "Survival(if(t < 5, 1, exp(5 - t)/2))", "moves": REPAIR}, "jumps at t = 5"),
        ({"law": "Survival(if(t^2 < 9, 1, exp(3 - t)/2))", "moves": REPAIR}, "jumps at t = 3"),
        ({"law": "Survival(exp(-floor(t/2)))", "moves": REPAIR}, "jumps at t = 2"),
        ({"law": 1, "moves": {}}, "no moves"),
        ({"law": 1, "moves": {"one -> both": 0.6, "one -> none": 0.6}}, "sum to 6/5"),
        ({"law": 1, "moves": {"one -> both": -1}}, "negative"),
        ({"moves": REPAIR}, "'law' is missing"),
    ],
)
def test_bad_clocks(clock, message):
    with pytest.raises(InputError, match=message):
        Chain({"both -> one": 1}, up=["both"], clocks={"c": clock}).evaluate("mttf")


def test_a_hazard_from_a_later_state_points_to_clocks():
    late = Chain({"a -> b": 1, "b -> c": "h"}, down=["c"], define={"h": f"hazard({WEIBULL}, t)"})
    assert "clock" in late.sweep("mttf", {}).notes[0]
    first = Chain({"a -> b": f"hazard({WEIBULL}, t)"}, down=["b"])
    assert not any("clock" in note for note in first.sweep("mttf", {}).notes)


OPEN = """up = ["both", "one"]
parameters = { lam = 0.01 }
define = { G = "General(mean=m)" }
rates = { "both -> one" = "Normal(mean=90, sd=70)", "one -> none" = "lam" }
clocks.repair = { law = "G", moves = { "one -> both" = 0.9, "none -> one" = 1 } }
"""


@pytest.mark.long
def test_commands_fill_in_convert_and_generate(tmp_path):
    source, copy, law = tmp_path / "a.toml", tmp_path / "b.toml", "Weibull(shape=2, scale=sqrt(90))"
    source.write_text(OPEN)
    assert run("convert", str(source), "-o", str(copy)).exit_code == 0
    values = [sojourn.load(path).with_values(G=law).evaluate("mttf") for path in (source, copy)]
    assert values[0] == values[1]
    assert f"{values[0]:.5f}"[:7] in run("eval", str(source), "mttf", "--set", f"G={law},lam=0.01").stdout
    for suffix in ("csv", "sm"):
        assert "cannot hold clocks" in run("convert", str(source), "-o", str(tmp_path / f"c.{suffix}")).stderr
    filled = (str(source), "--set", "G=Constant(3)", "-o")
    assert run("generate", *filled, str(tmp_path / "g.m"), "mttf").exit_code == 0
    for suffix in ("m", "xlsx"):
        assert "enewal" in run("generate", *filled, str(tmp_path / f"h.{suffix}"), "reliability").stderr


@pytest.mark.parametrize("backend", ["numpy", "c"])
@pytest.mark.parametrize(
    ("law", "transform"),
    [
        ("Weibull(shape=1, scale=1e-6, location=2)", math.exp(-0.6) / (1 + 0.3e-6)),
        ("Normal(mean=1.7, sd=0.001)", math.exp(-0.51 + 0.0003**2 / 2)),
        ("Hazard(if(t < 2, 0.1, 1e6))", (1 - math.exp(-0.8)) / 4 + math.exp(-0.8) / (1 + 0.3e-6)),
        ("Survival(exp(-1e7*t)/2 + max(0, 1 - t/2)/2)", 0.5 / (1 + 0.3e-7) + (1 - math.exp(-0.6)) / 1.2),
    ],
)
def test_a_sharp_part_of_a_law_is_not_lost_in_time(law, transform, backend):
    if backend == "c":
        need("cc")
    model = Chain({"a -> b": law, "a -> c": 0.3}, down=["b"])
    assert model.compile("P[b]", backend=backend)(3.0) == pytest.approx(transform, rel=1e-9)


@pytest.mark.parametrize("power", [3.5, 2.1])
def test_the_moments_of_a_life_with_a_heavy_tail(power):
    model = Chain({"a -> b": f"Survival((1 + t)^(-{power}))"}, up=["a"])
    second = 2 / ((power - 1) * (power - 2))
    assert model.evaluate("integral(2*t*reliability, t, 0, inf)") == pytest.approx(second, rel=1e-9)
