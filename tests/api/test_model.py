import pickle

import numpy as np
import pytest
import sympy

import sojourn

lam, mu = sympy.symbols("lam mu")


def test_dongs_first_probability_is_exact():
    model = sojourn.load("dong")
    t, root = model.symbols["t"], sympy.sqrt(3)
    fast, slow = sympy.exp(-(4 + root) * t), sympy.exp(-(4 - root) * t)
    expected = sympy.Rational(3, 13) + (5 + 2 * root) / 13 * fast + (5 - 2 * root) / 13 * slow
    assert sympy.expand(model.derive("P[s1]").expr - expected) == 0


def test_the_calls_of_the_main_job():
    model = sojourn.load("dong")
    a = model.derive("availability", symbolic=["mu"])
    assert a.expr.free_symbols == {model.symbols["t"], model.symbols["mu"]}
    assert r"\mu" in a.latex() and a.steps[0].title and a.verify()
    f, times = a.compile(), np.array([0.0, 0.5, 2.0])
    at = [complex(a.expr.subs({model.symbols["t"]: x, model.symbols["mu"]: 5}).evalf(20)).real for x in times]
    assert f(t=times, mu=5.0) == pytest.approx(at, rel=1e-12)
    assert f(times) == pytest.approx(f(times, mu=6.0), rel=1e-15)


def test_the_short_form_is_the_same_formula():
    a = sojourn.load("dong").derive("availability", symbolic="all")
    whole = a.short
    for name, value in reversed(a.where.items()):
        whole = whole.subs(name, value)
    point = {
        symbol: sympy.Rational(k + 2, 7) for k, symbol in enumerate(sorted(a.expr.free_symbols, key=str))
    }
    assert a.where and complex(whole.subs(point).evalf()) == pytest.approx(
        complex(a.expr.subs(point).evalf())
    )


def test_a_users_own_symbols_come_back():
    pair = sojourn.Chain([(2, 1, 2 * lam), (1, 0, lam), (1, 2, mu)], down=[0])
    assert pair.symbols["lam"] is lam
    assert sympy.cancel(pair.derive("mttf").expr - (3 * lam + mu) / (2 * lam**2)) == 0


@pytest.mark.parametrize(
    "matrix",
    [
        [[-0.1 - 0.2, 0.1, 0.2], [0.7, -0.8, 0.1], [0.1, 0.2, -0.3]],
        np.array([[0, 0.1, 0.2], [0.7, 0, 0.1], [0.1, 0.2, 0]]),
        sympy.Matrix([[-3 * lam, lam, 2 * lam], [7 * lam, -8 * lam, lam], [lam, 2 * lam, -3 * lam]]),
    ],
)
def test_a_chain_from_its_generator(matrix):
    assert sojourn.Chain.from_generator(matrix).derive("steady(P[1])").expr == sympy.Rational(7, 46)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: sojourn.Chain.from_generator([[-1, 9], [1, -9]]), "transpose"),
        (lambda: sojourn.Chain.from_generator([[-1, 1]]), "not square"),
        (lambda: sojourn.Chain(np.eye(2)), "from_generator"),
        (lambda: sojourn.Chain([(0, 1, 1), (0, 1, 2)]), "twice"),
        (lambda: sojourn.load("dnog"), "Did you mean 'dong'"),
        (lambda: sojourn.load("dong", {"muu": 1}), "Did you mean 'mu'"),
        (lambda: sojourn.load("dong").derive("mttf", "w"), "shapes the model"),
        (lambda: float(sojourn.load("dong").derive("availability")), "depends on t"),
    ],
)
def test_mistakes_are_explained(build, words):
    with pytest.raises(sojourn.InputError, match=words):
        build()


def test_other_values_leave_the_model_as_it_was():
    model = sojourn.load("dong")
    assert model.with_values(mu=0.1).parameters["mu"] == sympy.Rational(1, 10)
    assert model.parameters["mu"] == 6


def test_a_model_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(sojourn.load("dong"))).evaluate("mttf") == 11 / 12


def test_the_gradient_suits_scipy():
    from scipy.optimize import minimize

    cost = sojourn.load("dong").compile("cost", "tau", gradient=True)
    found = minimize(lambda x: cost(tau=x[0]), [0.3], jac=True, bounds=[(0, 1)], tol=1e-14)
    assert found.x[0] == pytest.approx(0.166795400219, rel=1e-5)


def test_every_public_name_exists():
    assert all(getattr(sojourn, name).__doc__ for name in sojourn.__all__)


def test_a_file_of_cases_tells_of_the_columns_that_set_nothing(tmp_path):
    policy = sojourn.AgeReplacement("Weibull(shape=2, scale=eta)", 1, 5, interval=1)
    (tmp_path / "cases.csv").write_text("eta,site\n1,north\n2,south\n")
    with pytest.warns(UserWarning, match="only labels the rows"):
        policy.sweep("cost_rate", tmp_path / "cases.csv")
    (tmp_path / "cases.csv").write_text("eta,life\n1,weibull\n2,gamma\n")
    with pytest.raises(sojourn.InputError, match="life"):
        policy.sweep("cost_rate", tmp_path / "cases.csv")


def test_a_case_stays_inside_the_integral_whose_variable_it_tests():
    inner = "integral(sin(exp(u))*if(u < x, 1, u), u, 0, 3)"
    model = sojourn.Model({"kind": "formulas", "define": {"q": f"integral(exp(-x)*{inner}, x, 0, 5)"}})
    found = model.derive("q")
    assert not found.expr.free_symbols and not found.short.free_symbols
    (part,) = found.expr.function.atoms(sympy.Integral)
    (x,), (u,) = found.expr.variables, part.variables
    for at, factor in ((1, 1), (3, 3)):
        assert part.function.xreplace({x: sympy.Integer(2), u: sympy.Integer(at)}) == factor * sympy.sin(
            sympy.exp(at)
        )


def test_a_step_in_a_rate_stays_inside_its_differential_equation():
    rates = {"ok -> bad": "if(t < x, lam, 3*lam)", "bad -> ok": 1}
    model = sojourn.Chain(rates, up=["ok"], parameters={"lam": 0.2, "x": 2})
    found = model.derive("integral(exp(-x)*availability(3), x, 0, inf)", symbolic=["lam"])
    assert found.expr.free_symbols == found.short.free_symbols == {model.symbols["lam"]}
