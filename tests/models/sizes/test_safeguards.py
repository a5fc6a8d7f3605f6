"""No formula in the sizes is given where it differs from the explicit models."""

import numpy as np
import pytest
import sympy

import sojourn
from sojourn.models.sizes.ladder import Ladder
from sojourn.reports.text import text
from support.sizes import DOWN, FAIL, UP, in_sizes, ladder


def repaired(rate="mu", when="j > 0", **keys):
    return ladder(("j < n", FAIL, UP), (when, rate, DOWN), **keys)


def test_first_terms_that_cancel_between_products_are_refused():
    with pytest.raises(sojourn.NoClosedForm, match="first terms cancel"):
        in_sizes(repaired("min(j, 2)*mu"), "leading(1/mttf - steady(failure_frequency), lam)")


@pytest.mark.parametrize(
    ("question", "condition", "outside", "inside", "value"),
    [
        ("leading(steady(j) - 25*lam/mu, lam)", "Ne(n, 25)", 25, 24, -0.02),
        ("leading(steady(j - k), mu)", "n >= k + 1", 3, 5, 2),
        ("leading(1 + lam^2/(steady(j) - 4*lam/mu), lam)", "Ne(n, 4)", 4, 5, 1),
        ("leading((n - 6)*lam + lam^2*steady(j), lam)", "Ne(n, 6)", 6, 5, -0.01),
    ],
)
def test_a_leading_term_leaves_out_the_sizes_at_which_it_vanishes(
    question, condition, outside, inside, value
):
    found = in_sizes(repaired(), question)
    assert condition in map(text, found.conditions)
    function = found.compile(backend="numpy")
    assert np.isnan(function(n=outside))
    assert function(n=inside) == pytest.approx(value)


def test_a_dropped_term_keeps_the_range_of_its_divisor():
    found = in_sizes(repaired(), "leading(1 + mu/steady(j - k), mu)")
    assert "n >= k + 1" in map(text, found.conditions)


def test_a_sum_over_a_size_compiles():
    model = repaired()
    function = model.compile("sum(steady(availability), n, k, k + 2)", "all,n,k", backend="numpy")
    assert function() == pytest.approx(sum(model.evaluate("steady(availability)", n=n) for n in (3, 4, 5)))


def test_a_sum_over_a_size_keeps_the_cases_inside_their_sums():
    found = in_sizes(repaired("min(j, 2)*mu", "j > 1"), "sum(steady(unavailability), n, k, k + 1)")
    assert {x.name for x in found._formula.free_symbols} == {"k", "lam", "mu"}


@pytest.mark.parametrize("down", ["j/n > 0.7", "(n - j)/n < 0.3"])
def test_a_threshold_may_be_a_share_of_the_size(down):
    function = in_sizes(ladder(("j < n", "lam", UP), down=down), "mttf").compile(backend="numpy")
    assert function(n=np.array([1, 9, 10, 90])) == pytest.approx([100, 700, 800, 6400])


def test_a_threshold_that_cannot_be_solved_is_named():
    with pytest.raises(sojourn.InputError, match="cannot be solved for j"):
        in_sizes(repaired(down="j^2 > n"), "mttf")


@pytest.mark.parametrize("way", ["derive", "compile", "generate"])
def test_a_fault_beyond_a_breakpoint_of_the_rules_is_an_error(way, monkeypatch, tmp_path):
    model, sound = ladder(("j < n", "min(j + 1, 23)*lam", UP), down="j == n"), Ladder.of_index

    def without_the_limit(own, expr):
        return sound(own, expr).replace(sympy.Min, lambda limit, count: count)

    monkeypatch.setattr(Ladder, "of_index", without_the_limit)
    arguments = [tmp_path / "code.py"] * (way == "generate")
    with pytest.raises(sojourn.SojournError, match=r"(?s)failed its check.* n = 24"):
        getattr(model, way)(*arguments, "mttf", symbolic="all,n")
    assert not list(tmp_path.iterdir())


def test_a_derivative_has_a_value_at_a_size_that_stops_the_steps():
    model = ladder(("j < n", "min(n - j, k)*lam", UP), ("j < n", "nu", "n"), down="j == n")
    found = in_sizes(model, "diff(mttf, lam)").expr
    at = {x: {"n": 2, "k": 0}.get(x.name, 1) for x in found.free_symbols}
    assert found.subs(at).doit() == 0


def test_a_leading_term_leaves_out_the_coverage_at_which_another_leads():
    steps = [("j < n", "c*lam", UP), ("j < n", "(1 - c)*lam", "n"), ("0 < j < n", "mu", "0")]
    found = in_sizes(ladder(*steps, down="j == n"), "leading(mttf, lam)")
    assert "Ne(c, 1)" in map(text, found.conditions)
    values = found.compile(backend="numpy")(c=np.array([0.9, 1]), lam=0.01)
    assert values[0] == pytest.approx(1000) and np.isnan(values[1])
