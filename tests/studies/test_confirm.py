"""The check that numbers get before they are given."""

import numpy as np
import pytest

import sojourn
from sojourn.studies import confirm
from sojourn.studies.computation import Computation
from support.cli import run, run_json


def row(states):
    return sojourn.Chain({f"{k} -> {k + 1}": 1 for k in range(states - 1)}, down=[states - 1])


@pytest.fixture
def spoilt(monkeypatch):
    right = Computation.by_formula
    monkeypatch.setattr(Computation, "by_formula", lambda self: right(self) * 1.0001)


def test_a_wrong_number_is_an_error_on_a_small_model(spoilt):
    model = row(3)
    for _ in range(2):
        with pytest.raises(sojourn.SojournError, match="failed its check at t = 2"):
            model.evaluate("reliability", t=[1, 2, 3])
    assert model.evaluate("mttf", check=False) == pytest.approx(2.0002)
    result = run("eval", "dong", "mttf")
    assert result.exit_code == 1 and not result.stdout and "0.916666666667" in result.stderr


def test_a_larger_model_is_checked_if_asked(spoilt):
    model = row(confirm.MOST_STATES + 1)
    assert model.evaluate("mttf") == pytest.approx(confirm.MOST_STATES * 1.0001)
    with pytest.raises(sojourn.SojournError, match="failed its check"):
        model.evaluate("mttf", check=True)


def test_a_long_policy_is_not_checked_unasked(spoilt):
    keys = {"kind": "delay-time", "defect": "Exponential(mean=9)", "delay": "Exponential(mean=4)"}
    keys |= {"inspections": "n", "preventive_cost": 1, "corrective_cost": 5, "parameters": {"n": 3, "T": 1}}
    assert sojourn.Model(keys).evaluate("cost_rate", n=confirm.MOST_STEPS + 1) > 0
    with pytest.raises(sojourn.SojournError, match="failed its check"):
        sojourn.Model(keys).evaluate("cost_rate")


def test_each_quantity_is_checked_once(monkeypatch):
    calls, real = [], confirm.verify_value
    monkeypatch.setattr(confirm, "verify_value", lambda *given: calls.append(1) or real(*given))
    model = row(3)
    for time in (1, 2, 3):
        model.evaluate("reliability", t=time)
    assert len(calls) == 1


def test_eval_says_how_the_check_went():
    assert run_json("eval", "dong", "mttf", "--check") == run_json("eval", "dong", "mttf")
    assert "Checked: mttf agrees" in run("eval", "dong", "mttf", "--check").stderr
    with pytest.warns(UserWarning, match="Not checked"):
        row(3).evaluate("1 - reliability", t=1e-20, check=True)


def test_a_parameter_may_be_named_check():
    assert sojourn.Chain({"a -> b": "check"}, up=["a"]).evaluate("mttf", check=4) == 0.25


def test_a_parameter_without_a_value_does_not_stop_the_check(spoilt):
    model = sojourn.Chain({"up -> down": 2, "down -> up": "mu"}, up=["up"])
    with pytest.raises(sojourn.SojournError, match="failed its check"):
        model.evaluate("mttf")


def test_eval_says_once_that_its_check_did_not_run(monkeypatch):
    assert not run("eval", "dong", "mttf").stderr
    monkeypatch.setattr(confirm, "_BUDGET", 1)
    result = run("eval", "dong", "mttf", "2*mttf")
    assert result.exit_code == 0 and "checked" not in result.stdout
    assert result.stderr.startswith("mttf, 2*mttf: Not checked") and result.stderr.count("\n") == 1
    assert not run("eval", "dong", "mttf", "--no-check").stderr
    model = row(3)
    for _ in range(2):
        assert "Not checked" in model.sweep("reliability", {"t": [1]}).notes[-1]


def test_a_derivative_at_a_kink_may_take_either_side_but_no_other_value(monkeypatch):
    area = "integral(if(u < w, 2, 1), u, 1, 3)"  # Its slope in w is 0 below 1, and 1 above.
    model = sojourn.Model({"kind": "formulas", "parameters": {"w": 1}, "define": {"area": area}})
    for slope in (0, 0.5):
        monkeypatch.setattr(Computation, "by_formula", lambda self, slope=slope: np.array([slope], float))
        with pytest.warns(UserWarning, match="exactly at a kink"):
            assert model.evaluate("diff(area, w)", check=True) == slope
    monkeypatch.setattr(Computation, "by_formula", lambda self: np.array([1.1]))
    with pytest.raises(sojourn.SojournError, match="failed its check"):
        model.evaluate("diff(area, w)", check=True)
