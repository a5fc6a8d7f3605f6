"""Integrals over all time on a pair that outlives millions of proof tests, against sums over its cycles."""

import math

import mpmath
import pytest

import sojourn

T = 8760
PAIR = {
    "kind": "chain",
    "up": ["both", "one"],
    "parameters": {"lam": 1e-9, "T": T, "r": 1e-12},
    "rates": {"both -> one": "2*lam", "one -> none": "lam"},
    "inspection": {"period": "T", "moves": {"one -> both": 1, "none -> both": 1}},
}


def moment(power, rate, lam="1e-9", renewed=False):
    """Return the integral of t^power exp(-rate t) times the reliability, or the availability if `renewed`."""

    def transform(s):
        tooth = 2 * -mpmath.expm1(-(s + lam) * T) / (s + lam) + mpmath.expm1(-(s + 2 * lam) * T) / (
            s + 2 * lam
        )
        survives = 1 if renewed else 1 - mpmath.expm1(-lam * T) ** 2
        return tooth / (1 - survives * mpmath.exp(-s * T))

    with mpmath.workdps(120):
        lam = mpmath.mpf(lam)
        return float((-1) ** power * mpmath.diff(transform, mpmath.mpf(rate), power, h=mpmath.mpf("1e-40")))


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("integral(reliability, t, 0, inf)", moment(0, 0)),
        ("integral(2*t*reliability, t, 0, inf) - mttf^2", 2 * moment(1, 0) - moment(0, 0) ** 2),
        ("integral(t^2*exp(-r*t)*reliability, t, 0, inf)", moment(2, "1e-12")),
        ("integral(exp(-r*t)*availability, t, 0, inf)", moment(0, "1e-12", renewed=True)),
        ("diff(integral(exp(-r*t)*availability, t, 0, inf), r)", -moment(1, "1e-12", renewed=True)),
        ("integral(t*availability, t, 0, inf)", math.inf),
    ],
)
def test_a_moment_does_not_follow_every_inspection(question, expected):
    model = sojourn.Model(PAIR)
    assert model.evaluate(question, check=False) == pytest.approx(expected, rel=1e-10)
    assert model.compile(question, backend="numpy")() == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("rate", "lam"), [("1e-12", "1e-9"), ("0", "1e-7"), ("-1e-7", "1e-4")])
def test_a_rate_of_discount_may_be_an_argument_of_either_sign(rate, lam):
    function = sojourn.Model(PAIR).compile("integral(exp(-r*t)*reliability, t, 0, inf)", ["r", "lam"])
    assert function(r=float(rate), lam=float(lam)) == pytest.approx(moment(0, rate, lam), rel=1e-10)
