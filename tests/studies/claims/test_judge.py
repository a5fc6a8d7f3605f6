import json

import pytest
from mpmath import mpf

from sojourn.core.errors import InputError, SojournError
from sojourn.studies.check import Estimate
from sojourn.studies.claims import judge
from sojourn.studies.claims.subject import Subject
from support.corruptions import KINDS, measure
from support.reports import AGE, PAIR, paper, study_of

P1 = r"\frac{3}{13} + \frac{5+2\sqrt3}{13}e^{-(4+\sqrt3)t} + \frac{5-2\sqrt{%d}}{13}e^{-(4-\sqrt3)t}"
UNIT = 'kind = "chain"\nup = ["on"]\n[parameters]\n{}\n[rates]\n"on -> off" = "lam"\n"off -> on" = "mu"\n'


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("pair"), PAIR)


def suspects(verdict):
    return [(suspect.printed, suspect.should_be) for suspect in verdict.suspects]


def test_dongs_exponent_is_blamed_and_nothing_else():
    verdict = judge(paper("dong"), "P[s1]", "0.231 + 0.651e^{-4.732t} + 0.118e^{-2.268t}")
    assert (verdict.verdict, bool(verdict)) == ("wrong", False)
    assert verdict.as_json()["suspects"] == [{"printed": 4.732, "should_be": 5.732}]
    assert [name for name, _ in verdict.broken] == ["equations"]
    assert verdict.comparison.at == {"t": 0.2}
    assert verdict.comparison.true == pytest.approx(0.512731, rel=1e-5)
    assert judge(paper("dong"), "P[s1]", verdict.corrected).verdict == "rounded"


@pytest.mark.parametrize(
    ("quantity", "claim", "verdict"),
    [
        ("reliability", "0.833e^{-t} + 0.5e^{-3t} - 0.333e^{-4t}", "rounded"),
        ("reliability", "0.833e^{-t} + 0.5e^{-2t} - 0.333e^{-4t}", "wrong"),
        ("reliability", "reliability_published", "wrong"),
        ("reliability", "5/6 e^-t + 1/2 e^-3t - 1/3 e^-4t", "exact"),
        ("reliability", "1 - t", "approximation"),
        ("P[s1]", "0.2 + 0.7e^{-6t} + 0.1e^{-2t}", "rounded"),
        ("P[s1]", P1 % 3, "exact"),
        ("P[s1]", "0.230 + 0.651e^{-5.732t} + 0.118e^{-2.267t}", "rounded"),
        ("P[s1]", "0.231(1 + 2.821e^{-5.732t} + 0.512e^{-2.268t})", "rounded"),
        ("P[s1]", "0.231 + 0.652e^{-5.732t} + 0.118e^{-2.268t}", "wrong"),
        ("P[s1]", "1 - P[s2] - P[s3] - P[s4]", "exact"),
        ("mttf", "11/12", "exact"),
        ("mttf", "0.916", "rounded"),
        ("mttf", "0.917", "rounded"),
        ("mttf", "0.9160", "wrong"),
        ("mttf", "11/13", "wrong"),
        ("mttf", "0", "wrong"),
        ("mttf", "11/12 + 1/10^30", "wrong"),
        ("mttf", "11/12*t", "wrong"),
        ("mttf", "sqrt(-2)", "wrong"),
        ("mttf", r"\int_0^\infty (5e^{-u}/6 + e^{-3u}/2 - e^{-4u}/3)\,du", "exact"),
        ("laplace(P[s2])", r"\frac{s+1}{s(s^2+8s+13)}", "exact"),
        ("steady(perceived_availability)", r"1 - \frac{2}{13}(1 + 6\tau)e^{-6\tau}", "exact"),
    ],
)
def test_verdicts_on_dongs_model(quantity, claim, verdict):
    found = judge(paper("dong"), quantity, claim)
    assert found.verdict == verdict, found
    json.dumps(found.as_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("claim", "found"),
    [
        (P1 % 2, [(2, 3)]),
        ("0.231 + 0.661e^{-4.732t} + 0.118e^{-2.268t}", [(0.661, 0.651), (4.732, 5.732)]),
        ("0.231 + 0.651e^{-5.732t} + 0.181e^{-2.268t}", [(0.181, 0.118)]),
        ("0.231(1 + 2.821e^{-4.732t} + 0.512e^{-2.268t})", [(4.732, 5.732)]),
        ("0.231 + 0.651e^{5.732t} + 0.118e^{-2.268t}", [("+5.732*t", "-5.732*t")]),
        ("0.231 + 0.651e^{-5.732t}", [(None, "+0.1181*exp(-2.268*t)")]),
        ("0.231 + 0.651e^{-5.732t} + 0.118e^{-2.268t} + 0.2e^{-6t}", [("0.2*e^(-6*t)", None)]),
    ],
)
def test_suspects_in_numbers(claim, found):
    assert suspects(judge(paper("dong"), "P[s1]", claim)) == found


@pytest.mark.parametrize(
    ("claim", "text"),
    [
        (r"\frac{4\lambda+\mu}{2\lambda^2}", "4 should be 3"),
        (r"\frac{3\lambda-\mu}{2\lambda^2}", "the sign of mu should be +"),
        (r"\frac{3\lambda}{2\lambda^2}", "the term +mu is missing"),
        (r"\frac{3\mu+\lambda}{2\mu^2}", "mu and lam are exchanged"),
        (r"\frac{3\lambda+\mu}{2\mu^2}", "mu should be lam"),
        (r"\frac{3\lambda+\mu}{2\lambda}", "lam should be lam^2"),
        (r"\frac{3\lambda+\mu}{\lambda^2}", "the factor 2 is missing"),
        (r"\frac{3\lambda+\mu}{2}", "is missing"),
        (r"\frac{3}{2\lambda}", "mu/lam^2 is missing"),
        (r"\frac{\mu}{3\lambda^2}", "3 should be 2"),
        (r"\frac{3\lambda+\mu}{\lambda(\lambda-\lambda)}", "the sign of lam should be +"),
        (r"c/\lambda + c\mu/(3\lambda^2), c = 5/2", "5 should be 3"),
    ],
)
def test_suspects_in_symbols(pair, claim, text):
    verdict = judge(pair, "mttf", claim)
    assert verdict.verdict == "wrong"
    assert [text in suspect.text for suspect in verdict.suspects] == [True]


def test_every_side_of_an_equation_is_judged(pair):
    formula = r"MTTF = \frac{3\lambda+\mu}{2\lambda^2} = \frac{3}{2\lambda} SIGN \frac{\mu}{2\lambda^2}"
    assert judge(pair, "mttf", formula.replace("SIGN", "+")).verdict == "exact"
    assert judge(pair, "mttf", formula.replace("SIGN", "-")).verdict == "wrong"


def test_exact_says_how_it_is_known(pair):
    assert "by algebra" in judge(pair, "mttf", r"\frac{3}{2\lambda} + \frac{\mu}{2\lambda^2}").reason
    claim = r"\frac{3\lambda+\mu}{2\lambda^2}(\sin^2(\mu) + \cos^2(\mu))"
    assert "random points" in judge(pair, "mttf", claim).reason


def test_a_claim_that_needs_the_other_values_says_so(pair):
    verdict = judge(pair, "mttf", "(3lam + 0.5)/(2lam^2)")
    assert verdict.verdict == "exact"
    assert "mu = 0.5" in verdict.notes[0]


def test_agreement_at_the_models_values_alone_is_not_enough(tmp_path):
    verdict = judge(
        study_of(tmp_path, UNIT.format("lam = 2\nmu = 2")), "steady(availability)", "lam/(lam + mu)"
    )
    assert verdict.verdict == "wrong"
    assert verdict.comparison.at["lam"] != verdict.comparison.at["mu"]


def test_parameters_need_no_values(tmp_path):
    unit = study_of(tmp_path, UNIT.format(""))
    assert judge(unit, "availability", "(mu + lam*exp(-(lam + mu)*t))/(lam + mu)").verdict == "exact"
    assert judge(unit, "steady(unavailability)", "lam/mu").verdict == "approximation"
    assert judge(unit, "steady(unavailability)", "mu/lam").verdict == "wrong"


def test_a_dropped_transient_is_no_approximation(tmp_path):
    verdict = judge(study_of(tmp_path, UNIT.format("lam = 0.1\nmu = 5")), "unavailability", "lam/(lam + mu)")
    assert (verdict.verdict, verdict.suspects[0].printed) == ("wrong", None)


def test_a_parameter_that_is_a_formula_follows_its_parts(tmp_path):
    unit = study_of(tmp_path, UNIT.format('lam = 0.1\nMTTR = 8\nmu = "1/MTTR"'))
    assert judge(unit, "steady(availability)", "mu*MTTR/(1 + lam*MTTR)").verdict == "exact"


def test_a_slip_is_not_excused_by_rounding_both_sides_of_a_ratio(tmp_path):
    unit = study_of(tmp_path, UNIT.format("lam = 0.01\nmu = 0.5"))
    assert suspects(judge(unit, "steady(unavailability)", "0.01/(0.01 + 0.6)")) == [(0.6, 0.5)]
    assert judge(unit, "steady(unavailability)", "0.0392/2.0").verdict == "rounded"


def test_a_term_below_the_last_digit_may_be_left_out(pair):
    verdict = judge(pair, "reliability", "1.000 e^{-3.976 \\times 10^{-6} t}")
    assert verdict.verdict == "rounded"
    assert "leaves out" in verdict.notes[0]


def test_a_rounded_formula_tells_when_it_is_useless(pair):
    verdict = judge(pair, "unreliability", "1 - 1.00001*exp(-3.97617e-6*t) + 7.90504e-6*exp(-0.502996*t)")
    assert verdict.verdict == "rounded"
    assert "cancel" in verdict.notes[0]


@pytest.mark.parametrize(
    ("quantity", "claim", "error"),
    [
        ("mttf", r"\frac{\mu}{2\lambda^2}", -3 / 503),
        ("steady(unavailability)", "2(lam/mu)^2", 0.004008),
        ("steady(availability)", "1 - 2(lam/mu)^2", -3.1936e-8),
        ("reliability", "exp(-2lam^2*t/mu)", -8.09e-6),
    ],
)
def test_leading_terms_are_approximations_with_their_error(pair, quantity, claim, error):
    verdict = judge(pair, quantity, claim)
    assert (verdict.verdict, "small lam" in verdict.reason) == ("approximation", True)
    assert verdict.comparison.error == pytest.approx(error, rel=2e-3)


@pytest.mark.parametrize(
    ("quantity", "claim", "laws"),
    [
        ("availability", "1.20 - 0.10*exp(-t)", ["value at 0", "range", "limit", "equations"]),
        ("reliability", "exp(-t/1000)", ["equations"]),
        ("mttf", "(3lam + mu)/(2lam)", ["units"]),
        ("mttf", "-1/lam", ["range"]),
    ],
)
def test_broken_properties(pair, quantity, claim, laws):
    assert [name for name, _ in judge(pair, quantity, claim).broken] == laws


def test_proof_tests(tmp_path):
    rates = '[rates]\n"a -> b" = "2*lambda_DU"\n"b -> c" = "lambda_DU"\n'
    test = '[inspection]\nperiod = "T"\nmoves = { "b -> a" = 1, "c -> a" = 1 }\n'
    study = study_of(
        tmp_path, f'kind = "chain"\ndown = ["c"]\n[parameters]\nlambda_DU = 2e-7\nT = 8760\n{rates}{test}'
    )
    average = [rf"{c}(\lambda_{{DU}} T)^2" for c in (r"\frac13", "0.333", r"\frac14", "0.343")]
    found = [judge(study, "steady(unavailability)", claim).verdict for claim in average]
    assert found == ["approximation", "approximation", "wrong", "wrong"]
    course = r"(1 - e^{-\lambda_{DU} t})^2"
    assert judge(study, "periodic(unavailability)", course).verdict == "exact"
    assert judge(study, "unavailability", course).verdict == "wrong"


@pytest.mark.parametrize(
    ("second", "suspect"),
    [
        ("+ ((1 - beta)*lam*T)^2/3", None),
        ("+ lam^2*T^3/3", "3 should be 2"),
        ("- (lam*T)^2/3", "the sign of"),
        ("+ 30*(lam*T)^2", "does not belong"),
    ],
)
def test_a_true_leading_term_excuses_no_other(tmp_path, second, suspect):
    rates = '[rates]\n"a -> b" = "2*(1 - beta)*lam"\n"a -> c" = "beta*lam"\n"b -> c" = "lam"\n'
    test = '[inspection]\nperiod = "T"\nmoves = { "b -> a" = 1, "c -> a" = 1 }\n'
    values = "[parameters]\nlam = 2e-6\nbeta = 0.05\nT = 8760\n"
    study = study_of(tmp_path, f'kind = "chain"\ndown = ["c"]\n{values}{rates}{test}')
    verdict = judge(study, "steady(unavailability)", f"beta*lam*T/2 {second}")
    assert verdict.verdict == ("wrong" if suspect else "approximation")
    assert [suspect in found.text for found in verdict.suspects] == [True] * bool(suspect)


def test_forgetting_repair_is_no_approximation(pair):
    verdict = judge(pair, "reliability", "2exp(-lam*t) - exp(-2lam*t)")
    assert (verdict.verdict, "short times only" in verdict.notes[0]) == ("wrong", True)


@pytest.mark.parametrize(
    ("quantity", "claim", "verdict"),
    [
        ("reliability", "e^{-t/MTTF}", "approximation"),
        ("reliability", "exp(-3.976e-6*t)", "rounded"),
        ("reliability", "exp(-3.876e-6*t)", "wrong"),
        ("mttf", "252000", "rounded"),
        ("mttf", "253000", "wrong"),
        ("mttf", "300000", "wrong"),
        ("steady(unavailability)", r"1 - A(t) = \frac{2\lambda^2}{2\lambda^2+2\lambda\mu+\mu^2}", "exact"),
    ],
)
def test_claims_are_taken_as_they_are_meant(pair, quantity, claim, verdict):
    assert judge(pair, quantity, claim).verdict == verdict


def test_a_bracket_may_have_lost_its_square(tmp_path):
    unit = study_of(tmp_path, UNIT.format("lam = 0.01\nmu = 0.4"))
    verdict = judge(unit, "mean(availability)", "mu/(lam + mu) + lam/((lam + mu)*t)*(1 - exp(-(lam + mu)*t))")
    assert suspects(verdict) == [("lam + mu", "(lam + mu)^2")]


def test_an_infinite_mean_is_a_value(tmp_path):
    study = study_of(tmp_path, 'kind = "chain"\ndown = ["b"]\n[rates]\n"a -> b" = 1\n"a -> c" = 3\n')
    assert [judge(study, "mttf", claim).verdict for claim in (r"\infty", "1/4", "0.25")] == [
        "exact",
        "wrong",
        "wrong",
    ]


def test_a_policy_with_an_integral(tmp_path):
    study = study_of(tmp_path, AGE)
    claim = r"\frac{%d - 4e^{-(T/1000)^{2.5}}}{\int_0^T e^{-(u/1000)^{2.5}} du}"
    assert judge(study, "cost_rate", claim % 5).verdict == "exact"
    assert suspects(judge(study, "cost_rate", claim % 6)) == [(6, 5)]


def test_no_claim_is_blamed_if_the_second_method_disagrees(pair, monkeypatch):
    monkeypatch.setattr(Subject, "second_opinion", lambda *_: (Estimate(mpf(1), mpf(0)), "the oracle"))
    for claim in ("7", "(3lam + mu)/(2lam^2)"):
        with pytest.raises(SojournError, match="no verdict"):
            judge(pair, "mttf", claim)


@pytest.mark.parametrize(("quantity", "claim"), [("mtf", "1"), ("mttf", "foo(1)"), ("mttf", "P[nowhere]")])
def test_bad_input_is_no_verdict(pair, quantity, claim):
    with pytest.raises(InputError):
        judge(pair, quantity, claim)


def test_seeded_corruptions_are_caught_and_located():
    counts = measure(seed=0, models=12)
    outcomes = {(kind, outcome) for _, kind, outcome in counts} - {
        ("term", "leading term"),
        ("term", "caught"),
    }
    assert outcomes == {("right", "accepted"), *((kind, "located") for kind in KINDS)}


@pytest.mark.parametrize(("last", "verdict"), [("1", "approximation"), ("5", "wrong")])
def test_a_late_term_of_an_expansion_is_judged_too(tmp_path, last, verdict):
    rates = "".join(f'"{k} -> {k + 1}" = "lam"\n"{k + 1} -> {k}" = "mu"\n' for k in range(3))
    row = study_of(tmp_path, f'down = ["3"]\nparameters = {{ lam = 0.01, mu = 1 }}\n[rates]\n{rates}')
    claim = f"1 - lam^3/mu^3 + lam^4/mu^4 - {last}*lam^7/mu^7"
    assert judge(row, "steady(availability)", claim).verdict == verdict


@pytest.mark.parametrize(
    ("quantity", "claim", "verdict"),
    [
        ("reliability", "sum((-lam*t)^k/factorial(k), k, 0, 5)", "approximation"),
        ("reliability", "sum((-lam*t)^k, k, 0, 5)", "wrong"),
        ("steady(availability)", "sum((-lam/mu)^k, k, 0, 3)", "approximation"),
        ("steady(availability)", "sum((-lam/mu)^k, k, 0, 20)", "approximation"),
        ("steady(availability)", "sum((-lam/mu)^k, k, 0, 20) + (lam/mu)^19", "wrong"),
        ("unreliability", "integral(lam*(1 - lam*x), x, 0, t)", "approximation"),
        ("unreliability", "integral(lam*(1 - 3*lam*x), x, 0, t)", "wrong"),
        ("unreliability^2", "product(lam*t, k, 1, 2)", "approximation"),
        ("reliability", "product(exp(-k*lam*t/6),k,1,3)", "exact"),
    ],
)
def test_a_sum_a_product_or_an_integral_is_judged_as_if_written_out(tmp_path, quantity, claim, verdict):
    unit = study_of(tmp_path, UNIT.format("lam = 0.001\nmu = 0.1"))
    assert judge(unit, quantity, claim).verdict == verdict
