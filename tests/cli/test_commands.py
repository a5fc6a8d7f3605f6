import csv
import json
import math

import pytest
import sympy

from sojourn.models.kinds import FILE_KINDS
from support.cli import run, run_json


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def chain(rates, *lines):
    listing = (f"{json.dumps(key)} = {json.dumps(rate)}" for key, rate in rates.items())
    with open("m.toml", "w", encoding="utf-8") as file:
        file.write("\n".join(['kind = "chain"', *lines, "[rates]", *listing]))
    return "m.toml"


def value_of(entry, **values):
    """Read a derived formula back as any user of the JSON would."""
    expr = sympy.sympify(entry["expr"])
    for name, text in reversed(entry["where"].items()):
        expr = expr.subs(name, sympy.sympify(text))
    point = {x: sympy.nsimplify(values[entry["symbols"].get(x.name, x.name)]) for x in expr.free_symbols}
    return complex(expr.subs(point).evalf(30)).real


def test_derive_alone_gives_the_usual_results():
    found = run_json("derive", "dong")
    assert found["mttf"]["expr"] == "11/12" and found["steady(availability)"]["expr"] == "11/13"
    assert all(
        entry["checks"] and all(check["passed"] for check in entry["checks"]) for entry in found.values()
    )


@pytest.mark.parametrize(("a", "b"), [("lambda", "beta"), ("E", "I"), ("N", "N_"), ("λ", "`repair rate`")])
def test_names_that_sympify_would_misread(a, b):
    entry = run_json("derive", chain({"u -> d": a, "d -> u": b}), "P[d]")["P[d]"]
    assert value_of(entry, t=0.5, **{a: 1, b.strip("`"): 3}) == pytest.approx((1 - math.exp(-2)) / 4)


def test_a_sum_over_roots_reads_back():
    rates = {"0->1": "3lam", "1->2": "2lam", "2->3": "lam", "1->0": "mu", "2->1": "mu", "3->2": "mu"}
    entry = run_json("derive", chain(rates), "P[3]")["P[3]"]
    assert value_of(entry, t=10, lam=0.01, mu=0.5) == pytest.approx(3.94744558342028e-5, rel=1e-12)


def test_derive_takes_a_time_and_other_values():
    entry = run_json("derive", "dong", "reliability", "--set", "t=1", "--set", "w=90")["reliability"]
    assert entry["expr"] == "exp(-4)"


def test_steps_and_latex():
    assert "Kolmogorov" in run("derive", "dong", "availability", "--steps").stdout
    assert r"\frac{11}{12}" in run("derive", "dong", "mttf", "--latex").stdout


def test_derive_can_simulate():
    checks = run_json("derive", "dong", "mttf", "--simulate")["mttf"]["checks"]
    assert (checks[-1]["name"], checks[-1]["passed"]) == ("simulation", True)


def test_a_failed_check_gives_status_one(monkeypatch):
    from sojourn.studies.check import Estimate, Interpreter

    monkeypatch.setattr(Interpreter, "value", lambda *_, **__: Estimate(sympy.Float(0.9).num, 0))
    result = run("derive", "dong", "mttf")
    assert result.exit_code == 1 and "FAILED" in result.stdout
    assert run("generate", "dong", "mttf", "-o", "f.py").exit_code == 1


def test_an_infinite_mttf_is_a_result():
    model = chain({"0 -> 1": 1, "0 -> 2": 3}, "down = [1]")
    assert run_json("derive", model, "mttf")["mttf"]["expr"] == "oo"
    result = run("eval", model, "mttf", "--json")
    assert json.loads(result.stdout) == {"mttf": "inf"} and "infinite" in result.stderr


def test_lists_and_grids():
    model = chain({"u -> d": "lam"}, 'up = "u"')
    found = run_json("eval", model, "reliability", "mttf", "--set", "lam=1,1/3", "--set", "t=0:1:3")
    assert found["reliability"] == pytest.approx(
        [math.exp(-lam * t) for lam in (1, 1 / 3) for t in (0, 0.5, 1)]
    )
    assert found["mttf"] == [1, 1, 1, 3, 3, 3]


def test_tables_keep_text_as_text_and_report_a_failed_case(tmp_path):
    (tmp_path / "cases.csv").write_text("case;mu\n@SUM(A1);6\n50% & more_;-1\n")
    result = run("eval", "dong", "steady(P[s4])", "--cases", "cases.csv", "-o", "out.csv")
    first, second = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert result.exit_code == 2 and "1 of 2 cases failed" in result.stderr
    assert (first["case"], float(first["steady(P[s4])"])) == ("'@SUM(A1)", 2 / 13)
    assert "negative" in second["error"]
    assert r"50\% \& more\_" in run("eval", "dong", "mttf", "--cases", "cases.csv", "--latex").stdout


def test_options_override_the_files_problem():
    assert run_json("optimize", "dong", "--over", "tau=0.5:1")["at"] == {"tau": 0.5}
    free = run_json("optimize", "three-state", "--subject-to", "none")
    assert (free["status"], free["at"]) == ("bound", {"x": 0.01})
    assert run_json("optimize", "three-state", "--set", "budget=0.001")["status"] == "no feasible point"


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_a_new_file_derives(kind):
    assert run("new", kind, "-o", "m.toml").exit_code == 0
    assert run_json("derive", "m.toml")
    assert run("new", kind, "-o", "m.toml").exit_code == 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("derive nothing.toml", "no such file"),
        ("derive dong --set mu=-1", "negative"),
        ("derive dong --set mu=1,2", "list"),
        ("derive dong --symbolic muu", "Did you mean 'mu'"),
        ("eval dong", "no quantity"),
        ("eval dong mttf --set mu", "--set mu=6"),
        ("eval dong mttf --set l2=1", "no parameter 'l2'"),
        ("eval dong availability --set t=0:1", "not a grid"),
        ("eval dong availability --set t=0:1:1e9", "limit"),
        ("eval dong mttf --set mu=9^9^9^9", "too large"),
        ("eval dong mttf -o table.doc", ".csv"),
        ("eval dong mttf -o nowhere/table.csv", "cannot be written"),
        ("generate dong mttf -o f.rs", ".py"),
        ("optimize dong --over tau=1", "LOW:HIGH"),
        ("new chian", "Did you mean 'chain'"),
        ("drive dong", "Did you mean 'derive'"),
    ],
)
def test_bad_input_gives_status_two(command, words):
    result = run(*command.split())
    assert (result.exit_code, result.stdout) == (2, "") and words in result.stderr


def test_latex_comes_with_the_decimal_form():
    assert r"\approx 0.833333" in run("derive", "dong", "reliability", "--latex").stdout


def test_a_coefficient_near_one_shows_how_near(tmp_path):
    (tmp_path / "m.toml").write_text(
        'down = ["c"]\n[rates]\n"a -> b" = 2e-4\n"b -> a" = 0.5\n"b -> c" = 1e-4\n'
    )
    assert "≈ 1.0000001*exp" in run("derive", tmp_path / "m.toml", "reliability").stdout


def test_a_root_without_a_formula_is_said_in_words(tmp_path):
    rates = "".join(f'"{k} -> {k + 1}" = 1\n"{k + 1} -> {k}" = 3\n' for k in range(3))
    (tmp_path / "m.toml").write_text(f'down = ["3"]\n[rates]\n{rates}')
    assert r"least\ root\ of" in run("derive", tmp_path / "m.toml", "steady(hazard)", "--latex").stdout


def test_optimize_says_that_the_only_decision_cannot_be_set():
    result = run("optimize", "dong", "--set", "tau=5")
    assert result.exit_code == 0 and "--set does not fix tau" in result.stderr
