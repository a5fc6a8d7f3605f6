"""The variable of a question, a sum or a function, inside a random formula."""

import math

import pytest

from sojourn import Cycle, InputError, LimitError

LIFE = {"X": "Exponential(mean=2)"}


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [("probability(a*X < 1)", 1), ("expect(min(a*X, 1))", 0), ("variance(min(a*X, 1) + X)", 4)],
)
def test_the_variable_of_a_question_may_be_zero(quantity, expected):
    assert Cycle(LIFE).evaluate(quantity, a=0) == pytest.approx(expected)


def test_zero_may_be_among_the_values_or_an_argument():
    model = Cycle(LIFE, define={"p(a)": "probability(a*X < 1)"})
    assert list(model.evaluate("p(a)", a=[0, 1])) == pytest.approx([1, 1 - math.exp(-0.5)])
    found = model.derive("p(0)")
    assert found.expr == 1 and found.verify() and found.steps


def test_a_division_by_a_variable_of_zero_is_refused():
    with pytest.raises(InputError, match="no value where its variable is 0"):
        Cycle(LIFE).evaluate("probability(X < 1/a)", a=0)


@pytest.mark.parametrize("formula", ["integral(b, T, 0, X)", "g(3)*X", "sum(b*X, T, 1, 2)"])
def test_a_parameter_that_follows_a_bound_variable_is_refused(formula):
    keys = {"parameters": {"T": 2, "c": "T^2", "b": "c"}, "define": {"g(T)": "b"}}
    with pytest.raises(InputError, match="b is defined by T"):
        Cycle(LIFE, **keys).evaluate(f"expect({formula})")
    with pytest.raises(InputError, match="b is defined by T"):
        Cycle(LIFE, "X", formula, **keys)


def test_a_definition_follows_a_bound_variable():
    model = Cycle(LIFE, parameters={"T": 2}, define={"b": "T^2"})
    assert model.evaluate("expect(integral(b, T, 0, X))") == pytest.approx(16)


@pytest.mark.parametrize("values", [{}, {"T": 2}])
def test_the_only_parameter_of_the_length_is_the_argument_of_a_rate(values):
    model = Cycle(LIFE, "min(X, T)", "1", parameters=values)
    assert model.evaluate("cost_rate(3)") == pytest.approx(0.5 / (1 - math.exp(-1.5)))


@pytest.mark.parametrize("values", [{}, {"T": 2, "d": 0}])
def test_a_point_is_refused_when_it_could_stand_for_either_of_two(values):
    model = Cycle(LIFE, "min(X, T) + d", "1", parameters=values, define={"C(T)": "cost_rate"})
    with pytest.raises(InputError, match="nor on a single decision"):
        model.evaluate("at(cost_rate, 3)")
    assert model.evaluate("C(3)", d=0) == pytest.approx(0.5 / (1 - math.exp(-1.5)))


def test_the_cure_for_an_expectation_within_another_works():
    model = Cycle(LIFE, define={"V(m)": "expect((X - m)^2)"})
    with pytest.raises(InputError, match=r"ask for V\(expect"):
        model.evaluate("expect((X - expect(X))^2)")
    assert model.evaluate("V(expect(X))") == pytest.approx(4)


@pytest.mark.parametrize(("formula", "expected"), [("f(X)", 12), ("sum(f(k), k, 1, 2)*X", 36)])
def test_a_function_that_holds_a_sum_is_simulated(formula, expected):
    model = Cycle(LIFE, define={"f(u)": "sum(k*u, k, 1, 3)"})
    found = model.simulate(f"expect({formula})", runs=4000, seed=1)
    assert abs(found.estimate - expected) < 4 * found.stderr < 0.1 * expected


def test_a_renewal_function_at_a_random_time_is_refused_by_the_simulator():
    with pytest.raises(LimitError, match="use `eval`"):
        Cycle(LIFE).simulate("expect(renewal(Gamma(shape=2, rate=1), X))", runs=1000)


def test_an_index_may_hold_another():
    model = Cycle({"U[k]": "Exponential(rate=k)"}, "U[if(U[1] > 1, 1, 2)]", "1")
    assert model.evaluate("cycle_length") == pytest.approx(2 / math.e + (1 - 1 / math.e) / 2)


def test_the_index_of_a_sum_may_be_the_length_of_a_step():
    found = Cycle({"X": "Exponential(rate=1)"}).evaluate("expect(sum(ceil(X/k), k, 1, 2))")
    assert found == pytest.approx(1 / -math.expm1(-1) + 1 / -math.expm1(-2))
    with pytest.raises(InputError, match="may be zero"):
        Cycle(LIFE).evaluate("expect(sum(ceil(X/k), k, 0, 2))")


def test_a_simulation_names_the_renewal_function_that_it_cannot_take():
    with pytest.raises(LimitError, match="renewal function"):
        Cycle(LIFE).simulate("expect(renewal(Gamma(shape=2.5, rate=1), X))")
