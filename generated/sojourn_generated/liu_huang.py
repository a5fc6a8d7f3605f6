# Generated from the model 'Liu and Huang: an ageing flow system, replaced at its N-th failure' (hash
# 3e878ec52131).
# Do not edit: change the model, then run `sojourn generate`.
# fmt: off
# ruff: noqa: SIM300, RUF022, RUF100
# mypy: allow-untyped-defs, allow-untyped-calls, no-warn-return-any
"""Liu and Huang: an ageing flow system, replaced at its N-th failure. Every function broadcasts its
arguments.

    t       time [year]
    a1      initial failure rate of element 1; 0.8/year in the model [1/year]
    alpha1  factor on the life of element 1 at each repair
    alpha2  factor on the life of element 2 at each repair
    alpha3  factor on the life of element 3 at each repair
    beta1   factor on the repair time of element 1 at each repair
    beta2   factor on the repair time of element 2 at each repair
    beta3   factor on the repair time of element 3 at each repair
    c_w     income per unit of performance and time
    c_f     cost of repair per unit time
    c_r     fixed cost of a replacement
    c_rw    cost of a replacement per unit time
    mu_z    mean time of a replacement [year]
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special as _special

__all__ = [
    "reliability", "mttf", "profit_rate", "availability", "unavailability", "deficiency", "performance",
]

_Values = float | NDArray[np.float64]

# The arguments that may be negative.
_SIGNED = ("c_w", "c_f", "c_r", "c_rw")


def reliability(t: ArrayLike, *, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the reliability.

        R(t) = (p_e3_s2(t) + p_e3_s3(t))*p_e2_s2(t)
          where p_e2_s2(t) = exp(-3*t/2 - t**3/30)
                p_e3_s3(t) = exp(-6*t/5 - 3*t**2/40)
                J_1(t) = sqrt(10*pi)*(erfi(sqrt(10)*(4/5 + t/20)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s2(t) = 3*p_e3_s3(t) - (3 + 6/5*J_1(t))*exp(-2*t - t**2/10)
    """
    return _evaluate(_reliability_block, _SIGNED, **locals())


def _integrand_1(anchor, offset, sum_2):
    """Return the integrands at anchor + offset, where the anchor is the nearest end or kink."""
    sum_1 = anchor + offset
    # A distance from the anchor that is only rounding error counts as zero.
    snap_1 = np.where(abs(1.2 + 0.15 * anchor) < 2.1316282072803005e-15, 0.0, 1.2 + 0.15 * anchor)
    term_1 = sum_1 * sum_1
    term_2 = (snap_1 + 0.15 * offset) * np.exp(-1.2 * sum_1 - 0.075 * term_1)
    return (np.exp(sum_2 + 2.0 * sum_1 + 0.1 * term_1) * term_2,)


def _reliability_block(t, alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    _, p_e2_s2, p_e3_s3, sum_2, exp_sum_2, dawson_1 = _common_1(t)
    _, sum_1 = _common_2(t, p_e3_s3, sum_2, exp_sum_2, dawson_1)
    R = p_e2_s2 * sum_1
    return _within(R, 0.0, 1.0)


def mttf(*, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the mean time to failure, in year.

        MTTF = Integral((p_e3_s2(x) + p_e3_s3(x))*p_e2_s2(x), (x, 0, oo))
          where p_e2_s2(x) = exp(-3*x/2 - x**3/30)
                p_e3_s3(x) = exp(-6*x/5 - 3*x**2/40)
                J_1(x) = sqrt(10*pi)*(erfi(sqrt(10)*(x/20 + 4/5)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s2(x) = 3*p_e3_s3(x) - (3 + 6/5*J_1(x))*exp(-2*x - x**2/10)
    """
    return _evaluate(_mttf_block, _SIGNED, **locals())


def _integrand_2(anchor, offset):
    """Return the integrands at anchor + offset, where the anchor is the nearest end or kink."""
    sum_1 = anchor + offset
    term_1 = sum_1 * sum_1
    p_s3 = np.exp(-1.2 * sum_1 - 0.075 * term_1)
    # A distance from the anchor that is only rounding error counts as zero.
    snap_1 = np.where(abs(0.8 + 0.05 * anchor) < 1.4210854715202005e-15, 0.0, 0.8 + 0.05 * anchor)
    exp_1 = np.exp(-2.0 * sum_1 - 0.1 * term_1)
    term_2 = -7.58946638440411 * _special.dawsn(3.1622776601683795 * (snap_1 + 0.05 * offset)) * p_s3
    sum_2 = -3.0 * exp_1 + 3.0 * p_s3 + term_2 + 1.6673986807413936 * exp_1 + p_s3
    return (np.exp(-1.5 * sum_1 - 0.03333333333333333 * (sum_1 * term_1)) * sum_2,)


def _mttf_block(alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    MTTF = _integrate(_integrand_2, [], 1, 0.0, np.inf, [])[0]
    return MTTF


def profit_rate(*, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1, N: ArrayLike) -> _Values:
    """Return the long-run profit per year.

        C = (c_w*W - c_r - c_f*Y - c_rw*mu_z)/(mu_z + X + Y)
          where p_e2_s2(u) = exp(-u**3/30 - 3*u/2)
                p_e3_s3(u) = exp(-3*u**2/40 - 6*u/5)
                J_1(u) = sqrt(10*pi)*(erfi(sqrt(10)*(u/20 + 4/5)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s2(u) = 3*p_e3_s3(u) - (3 + 6/5*J_1(u))*exp(-u**2/10 - 2*u)
                X_n = Integral((p_e3_s2(x*alpha3**(1 - n)) + p_e3_s3(x*alpha3**(1 - n)))
                      *p_e2_s2(x*alpha2**(1 - n)), (x, 0, oo))
                X = Sum(X_n, (n, 1, N))
                p_e1_s2(u) = exp(-u**2/10 - a1*u)
                p_e1_s1(u) = 1 - p_e1_s2(u)
                W_n = Integral(9/5*p_e2_s2(x*alpha2**(1 - n))*p_e3_s2(x*alpha3**(1 - n))
                      + 2*p_e1_s1(x*alpha1**(1 - n))*p_e2_s2(x*alpha2**(1 - n))*p_e3_s3(x*alpha3**(1 - n))
                      + 7/2*p_e1_s2(x*alpha1**(1 - n))*p_e2_s2(x*alpha2**(1 - n))*p_e3_s3(x*alpha3**(1 - n)),
                      (x, 0, oo))
                W = Sum(W_n, (n, 1, N))
                c_1 = N - 1
                Y = Piecewise((c_1, Eq(beta1, 1)), ((beta1**c_1 - 1)/(beta1 - 1), True))/50
                    + Piecewise((c_1, Eq(beta2, 1)), ((beta2**c_1 - 1)/(beta2 - 1), True))/50
                    + 3/100*Piecewise((c_1, Eq(beta3, 1)), ((beta3**c_1 - 1)/(beta3 - 1), True))
    """
    return _evaluate(_profit_rate_block, _SIGNED, **locals())


def _integrand_4(anchor, offset, a1, choice_1, choice_2, choice_3, ratio_1):
    """Return the integrands at anchor + offset, where the anchor is the nearest end or kink."""
    sum_1 = anchor + offset
    # A distance from the anchor that is only rounding error counts as zero.
    snap_1 = np.where(abs(0.8 + ratio_1 * anchor) < 1.4210854715202005e-15, 0.0, 0.8 + ratio_1 * anchor)
    ratio_2 = sum_1 / choice_3
    p_s2 = np.exp(-1.5 * ratio_2 - 0.03333333333333333 * (ratio_2 * ratio_2 * ratio_2))
    ratio_3 = sum_1 / choice_2
    term_1 = ratio_3 * ratio_3
    exp_1 = np.exp(-2.0 * ratio_3 - 0.1 * term_1)
    p_s3 = np.exp(-1.2 * ratio_3 - 0.075 * term_1)
    term_2 = -7.58946638440411 * _special.dawsn(3.1622776601683795 * (snap_1 + ratio_1 * offset)) * p_s3
    p_s2_1 = -3.0 * exp_1 + 3.0 * p_s3 + term_2 + 1.6673986807413936 * exp_1
    ratio_4 = sum_1 / choice_1
    sum_2 = -0.1 * (ratio_4 * ratio_4) - a1 * ratio_4
    return (
        1.8 * p_s2 * p_s2_1 + -2.0 * _expm1(sum_2) * p_s2 * p_s3 + 3.5 * p_s2 * np.exp(sum_2) * p_s3,
        p_s2 * (p_s3 + p_s2_1),
    )


def _summand_3(anchor, offset, a1, alpha1, alpha2, alpha3):
    """Return the terms at anchor + offset, where the anchor is the nearest end or kink."""
    # A distance from the anchor that is only rounding error counts as zero.
    sum_1 = offset + np.where(abs(-1.0 + anchor) < 1.7763568394002505e-15, 0.0, -1.0 + anchor)
    sum_2 = anchor + np.sign(offset) * np.maximum(abs(offset), 1.4210854715202004e-14 * abs(anchor))
    sum_3 = -1.0 + sum_2
    power_1 = np.power(alpha1, sum_3)
    max_1 = np.maximum(1e-25, power_1)
    choice_1 = np.where(power_1 == max_1, np.power(alpha1, sum_1), np.where(1e-25 == max_1, 1e-25, max_1))
    power_2 = np.power(alpha3, sum_3)
    max_2 = np.maximum(1e-25, power_2)
    choice_2 = np.where(power_2 == max_2, np.power(alpha3, sum_1), np.where(1e-25 == max_2, 1e-25, max_2))
    power_3 = np.power(alpha2, sum_3)
    max_3 = np.maximum(1e-25, power_3)
    choice_3 = np.where(power_3 == max_3, np.power(alpha2, sum_1), np.where(1e-25 == max_3, 1e-25, max_3))
    ratio_1 = 0.05 / choice_2
    value_1, value_2 = _integrate(_integrand_4, [a1, choice_1, choice_2, choice_3, ratio_1], 2, 0.0, np.inf,
        [])
    return value_1, value_2


def _profit_rate_block(a1, alpha1, alpha2, alpha3, beta1, beta2, beta3, c_w, c_f, c_r, c_rw, mu_z, N):
    _require((N >= 1.0) & (N <= np.floor(N)), "N must be a whole number, 1 or more")
    _require(alpha1 > 0.0, "the factor alpha1 must be above zero")
    _require(beta1 > 0.0, "the factor beta1 must be above zero")
    _require(alpha2 > 0.0, "the factor alpha2 must be above zero")
    _require(beta2 > 0.0, "the factor beta2 must be above zero")
    _require(alpha3 > 0.0, "the factor alpha3 must be above zero")
    _require(beta3 > 0.0, "the factor beta3 must be above zero")
    one_minus_N = 1.0 - N
    log_beta3 = np.log(beta3)
    term_1 = -(one_minus_N * log_beta3)
    sum_1 = 1.0 + term_1 * (1.0 + term_1 * (1.0 + term_1 * (1.0 + term_1 / 8.0) / 7.0) / 6.0) / 5.0
    sum_2 = 1.0 + term_1 * (1.0 + term_1 * (1.0 + term_1 * sum_1 / 4.0) / 3.0) / 2.0
    choice_1 = np.where(abs(term_1) < 0.02, sum_2, _expm1(term_1) / np.minimum(term_1, 1000.0))
    term_2 = log_beta3 * (1.0 + log_beta3 * (1.0 + log_beta3 * (1.0 + log_beta3 / 8.0) / 7.0) / 6.0)
    ratio_1 = log_beta3 * (1.0 + log_beta3 * (1.0 + log_beta3 * (1.0 + term_2 / 5.0) / 4.0) / 3.0) / 2.0
    ratio_2 = _expm1(log_beta3) / np.minimum(log_beta3, 1000.0)
    log_beta1 = np.log(beta1)
    term_3 = -(one_minus_N * log_beta1)
    sum_3 = 1.0 + term_3 * (1.0 + term_3 * (1.0 + term_3 * (1.0 + term_3 / 8.0) / 7.0) / 6.0) / 5.0
    sum_4 = 1.0 + term_3 * (1.0 + term_3 * (1.0 + term_3 * sum_3 / 4.0) / 3.0) / 2.0
    term_4 = -0.02 * one_minus_N
    term_5 = log_beta1 * (1.0 + log_beta1 * (1.0 + log_beta1 * (1.0 + log_beta1 / 8.0) / 7.0) / 6.0)
    ratio_3 = log_beta1 * (1.0 + log_beta1 * (1.0 + log_beta1 * (1.0 + term_5 / 5.0) / 4.0) / 3.0) / 2.0
    ratio_4 = _expm1(log_beta1) / np.minimum(log_beta1, 1000.0)
    term_6 = np.where(abs(term_3) < 0.02, sum_4, _expm1(term_3) / np.minimum(term_3, 1000.0)) * term_4
    log_beta2 = np.log(beta2)
    term_7 = -(one_minus_N * log_beta2)
    sum_5 = 1.0 + term_7 * (1.0 + term_7 * (1.0 + term_7 * (1.0 + term_7 / 8.0) / 7.0) / 6.0) / 5.0
    sum_6 = 1.0 + term_7 * (1.0 + term_7 * (1.0 + term_7 * sum_5 / 4.0) / 3.0) / 2.0
    term_8 = log_beta2 * (1.0 + log_beta2 * (1.0 + log_beta2 * (1.0 + log_beta2 / 8.0) / 7.0) / 6.0)
    ratio_5 = log_beta2 * (1.0 + log_beta2 * (1.0 + log_beta2 * (1.0 + term_8 / 5.0) / 4.0) / 3.0) / 2.0
    ratio_6 = _expm1(log_beta2) / np.minimum(log_beta2, 1000.0)
    term_9 = term_4 * np.where(abs(term_7) < 0.02, sum_6, _expm1(term_7) / np.minimum(term_7, 1000.0))
    ratio_7 = term_9 / np.where(abs(log_beta2) < 0.02, 1.0 + ratio_5, ratio_6)
    ratio_8 = -0.03 * one_minus_N * choice_1 / np.where(abs(log_beta3) < 0.02, 1.0 + ratio_1, ratio_2)
    sum_7 = term_6 / np.where(abs(log_beta1) < 0.02, 1.0 + ratio_3, ratio_4) + ratio_7 + ratio_8
    min_1 = np.minimum(1e+200, sum_7)
    series_1, series_2 = _add_up(_summand_3, [a1, alpha1, alpha2, alpha3], 2, 1.0, N, [], True)
    C = (c_w * series_1 - c_r - c_f * min_1 - c_rw * mu_z) / (mu_z + series_2 + min_1)
    return C


def availability(t: ArrayLike, *, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the availability.

        A(t) = (p_e3_s2(t) + p_e3_s3(t))*p_e2_s2(t)
          where p_e2_s2(t) = exp(-3*t/2 - t**3/30)
                p_e3_s3(t) = exp(-6*t/5 - 3*t**2/40)
                J_1(t) = sqrt(10*pi)*(erfi(sqrt(10)*(4/5 + t/20)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s2(t) = 3*p_e3_s3(t) - (3 + 6/5*J_1(t))*exp(-2*t - t**2/10)
    """
    return _evaluate(_availability_block, _SIGNED, **locals())


def _availability_block(t, alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    _, p_e2_s2, p_e3_s3, sum_2, exp_sum_2, dawson_1 = _common_1(t)
    _, sum_1 = _common_2(t, p_e3_s3, sum_2, exp_sum_2, dawson_1)
    A = p_e2_s2 * sum_1
    return _within(A, 0.0, 1.0)


def unavailability(t: ArrayLike, *, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the unavailability.

        U(t) = p_e2_s1(t) + p_e2_s2(t)*p_e3_s1(t)
          where p_e2_s2(t) = exp(-3*t/2 - t**3/30)
                p_e2_s1(t) = 1 - p_e2_s2(t)
                J_1(t) = sqrt(10*pi)*(erfi(sqrt(10)*(4/5 + t/20)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s1(t) = 1 - 4*exp(-6*t/5 - 3*t**2/40) + (3 + 6/5*J_1(t))*exp(-2*t - t**2/10)
    """
    return _evaluate(_unavailability_block, _SIGNED, **locals())


def _rates_5(anchor, offset):
    """Return the rates of the chain at anchor + offset, where the anchor is the nearest end or kink."""
    # A distance from the anchor that is only rounding error counts as zero.
    snap_1 = np.where(abs(1.2 + 0.15 * anchor) < 2.1316282072803005e-15, 0.0, 1.2 + 0.15 * anchor)
    snap_2 = np.where(abs(2.0 + 0.2 * anchor) < 3.552713678800501e-15, 0.0, 2.0 + 0.2 * anchor)
    return snap_1 + 0.15 * offset, snap_2 + 0.2 * offset


def _unavailability_block(t, alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    sum_1, p_e2_s2, p_e3_s3, _, exp_sum_2, dawson_1 = _common_1(t)
    U = p_e2_s2 * _common_3(t, p_e3_s3, exp_sum_2, dawson_1) - _expm1(sum_1)
    return _within(U, 0.0, 1.0)


def deficiency(t: ArrayLike, *, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the expected shortfall below the demand.

        D(t) = 9*(p_e2_s2(t) + p_e1_s2(t)*p_e2_s1(t))/5*p_e3_s1(t) + 9/5*p_e1_s1(t)*p_e2_s1(t)
               + 3*(p_e3_s2(t) + p_e3_s3(t))/10*p_e1_s2(t)*p_e2_s1(t)
          where p_e1_s2(t) = exp(-a1*t - t**2/10)
                p_e1_s1(t) = 1 - p_e1_s2(t)
                p_e2_s2(t) = exp(-3*t/2 - t**3/30)
                p_e2_s1(t) = 1 - p_e2_s2(t)
                p_e3_s3(t) = exp(-6*t/5 - 3*t**2/40)
                J_1(t) = sqrt(10*pi)*(erfi(sqrt(10)*(4/5 + t/20)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                E_1(t) = (3 + 6/5*J_1(t))*exp(-2*t - t**2/10)
                p_e3_s2(t) = 3*p_e3_s3(t) - E_1(t)
                p_e3_s1(t) = 1 + E_1(t) - 4*p_e3_s3(t)
    """
    return _evaluate(_deficiency_block, _SIGNED, **locals())


def _deficiency_block(t, a1, alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    sum_1, p_e2_s2, p_e3_s3, sum_2, exp_sum_2, dawson_1 = _common_1(t)
    _, sum_1_ = _common_2(t, p_e3_s3, sum_2, exp_sum_2, dawson_1)
    sum_3 = -0.1 * (t * t) - a1 * t
    p_e1_s2 = np.exp(sum_3)
    expm1_sum_1 = _expm1(sum_1)
    p_e2_s1 = -expm1_sum_1
    term_1 = 1.8 * _common_3(t, p_e3_s3, exp_sum_2, dawson_1) * (p_e2_s2 + p_e2_s1 * p_e1_s2)
    D = -1.8 * _expm1(sum_3) * p_e2_s1 + term_1 + -0.3 * expm1_sum_1 * p_e1_s2 * sum_1_
    return D


def performance(t: ArrayLike, *, a1: ArrayLike = 0.8, alpha1: ArrayLike = 0.7, alpha2: ArrayLike = 0.8,
        alpha3: ArrayLike = 0.9, beta1: ArrayLike = 1.1, beta2: ArrayLike = 1.2, beta3: ArrayLike = 1.3,
        c_w: ArrayLike = 40.0, c_f: ArrayLike = 5.0, c_r: ArrayLike = 80.0, c_rw: ArrayLike = 10.0,
        mu_z: ArrayLike = 0.1) -> _Values:
    """Return the expected performance.

        G(t) = 9/5*p_e2_s2(t)*p_e3_s2(t) + 2*p_e1_s1(t)*p_e2_s2(t)*p_e3_s3(t)
               + 3/2*p_e1_s2(t)*p_e2_s1(t)*p_e3_s2(t) + 3/2*p_e1_s2(t)*p_e2_s1(t)*p_e3_s3(t)
               + 7/2*p_e1_s2(t)*p_e2_s2(t)*p_e3_s3(t)
          where p_e1_s2(t) = exp(-a1*t - t**2/10)
                p_e1_s1(t) = 1 - p_e1_s2(t)
                p_e2_s2(t) = exp(-3*t/2 - t**3/30)
                p_e2_s1(t) = 1 - p_e2_s2(t)
                p_e3_s3(t) = exp(-6*t/5 - 3*t**2/40)
                J_1(t) = sqrt(10*pi)*(erfi(sqrt(10)*(4/5 + t/20)) - erfi(4*sqrt(10)/5))*exp(-32/5)
                p_e3_s2(t) = 3*p_e3_s3(t) - (3 + 6/5*J_1(t))*exp(-2*t - t**2/10)
    """
    return _evaluate(_performance_block, _SIGNED, **locals())


def _performance_block(t, a1, alpha1, alpha2, alpha3, beta1, beta2, beta3, **_):
    _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3)
    sum_1, p_e2_s2, p_e3_s3, sum_2, exp_sum_2, dawson_1 = _common_1(t)
    p_s2_2, sum_1_ = _common_2(t, p_e3_s3, sum_2, exp_sum_2, dawson_1)
    sum_3 = -0.1 * (t * t) - a1 * t
    p_e1_s2 = np.exp(sum_3)
    sum_4 = 1.8 * p_e2_s2 * p_s2_2 + -2.0 * _expm1(sum_3) * p_e2_s2 * p_e3_s3
    G = -1.5 * _expm1(sum_1) * p_e1_s2 * sum_1_ + sum_4 + 3.5 * p_e1_s2 * p_e2_s2 * p_e3_s3
    return G


# ---- What the functions above have in common ---------------------------------------------------------------
def _check_domain(alpha1, alpha2, alpha3, beta1, beta2, beta3):
    """Raise ValueError unless the model allows these values."""
    _require(alpha1 > 0.0, "the factor alpha1 must be above zero")
    _require(beta1 > 0.0, "the factor beta1 must be above zero")
    _require(alpha2 > 0.0, "the factor alpha2 must be above zero")
    _require(beta2 > 0.0, "the factor beta2 must be above zero")
    _require(alpha3 > 0.0, "the factor alpha3 must be above zero")
    _require(beta3 > 0.0, "the factor beta3 must be above zero")


def _common_1(t):
    """Return p_e2_s2, p_e3_s3 and 4 intermediate values."""
    t_squared = t * t
    sum_1 = -1.5 * t - 0.03333333333333333 * (t * t_squared)
    p_e2_s2 = np.exp(sum_1)
    p_e3_s3 = np.exp(-1.2 * t - 0.075 * t_squared)
    sum_2 = -2.0 * t - 0.1 * t_squared
    exp_sum_2 = np.exp(sum_2)
    dawson_1 = _special.dawsn(3.1622776601683795 * (0.8 + 0.05 * t))
    return sum_1, p_e2_s2, p_e3_s3, sum_2, exp_sum_2, dawson_1


def _common_2(t, p_e3_s3, sum_2, exp_sum_2, dawson_1):
    """Return p_s2_1 and 1 intermediate value."""
    c_1 = 3.0 * p_e3_s3
    c_2 = -3.0 * exp_sum_2
    c_3 = -7.58946638440411 * dawson_1 * p_e3_s3
    c_4 = 1.6673986807413936 * exp_sum_2
    closed_1 = c_1 + c_2 + c_3 + c_4
    integral_1 = _integrate(_integrand_1, [sum_2], 1, 0.0, t, [])[0]
    test_1 = -256.0 * closed_1 + abs(c_1) + abs(c_2) + abs(c_3) + abs(c_4) <= 0.0
    p_s2_1 = np.where(test_1, closed_1, integral_1)
    sum_1 = p_e3_s3 + p_s2_1
    return p_s2_1, sum_1


def _common_3(t, p_e3_s3, exp_sum_2, dawson_1):
    """Return p_s1_1."""
    c_5 = 7.58946638440411 * dawson_1 * p_e3_s3
    c_6 = -1.6673986807413936 * exp_sum_2
    c_7 = -4.0 * p_e3_s3
    c_8 = 3.0 * exp_sum_2
    closed_2 = 1.0 + c_5 + c_6 + c_7 + c_8
    _, _, solution_1, _, _, _ = _kolmogorov((_rates_5, (0, 1), (1, 2), (0, 0, 1), 1), 0.0, t, [1.0, 0.0, 0.0],
        [], [], [])
    test_1 = abs(c_5) + (1.0 - 256.0 * closed_2) + abs(c_6) + abs(c_7) + abs(c_8) <= 0.0
    return np.where(test_1, closed_2, solution_1)


# ---- Kernels: general numeric methods, the same for every model --------------------------------------------
def _evaluate(formula: Any, signed: Any = (), block: int = 16000, /, **given: Any) -> Any:
    """Check and broadcast the arguments, and apply the formula to blocks of them that fit the cache."""
    for name, value in given.items():
        if (array := np.asarray(value)).dtype.kind not in "fiubO" or value is None:
            raise TypeError(f"Arguments must be real numbers or arrays of them, and {name} is {value!r}.")
        given[name] = array if array.ndim else np.float64(array)
        if name not in signed and not (least := array.min(initial=0) if array.ndim else given[name]) >= 0:
            raise ValueError(f"{name} must be zero or more, not {float(least)}.")
    with np.errstate(all="ignore"):
        if not (arrays := {name: value for name, value in given.items() if value.ndim}):
            return float(formula(**given))
        flags: Any = ["external_loop", "buffered", "refs_ok", "zerosize_ok"]
        operands: Any = [*arrays.values(), None]
        with np.nditer(operands, flags, None, float, "C", "unsafe", buffersize=block) as blocks:
            for *parts, result in blocks:  # Keeping one block's result keeps its memory for the next.
                result[...] = _kept = formula(**given | dict(zip(arrays, parts, strict=True)))
            return blocks.operands[-1]


def _require(holds: Any, message: str) -> None:
    if holds is not np.True_ and not np.all(holds):
        raise ValueError(message)


def _within(value: Any, low: float, high: float) -> Any:
    """Undo any rounding past the bounds of a value."""
    array = np.asarray(value)
    return value if low <= array.min() and array.max() <= high else np.clip(value, low, high)


def _expm1(x: Any) -> Any:
    """Return exp(x) - 1: as written if nothing can cancel, since exp is often twice as fast as expm1."""
    return np.exp(x) - 1.0 if np.size(x) > 1000 and x.max() < -0.7 else np.expm1(x)


_QUADRATURE_TOLERANCE = 3e-11


_COARSE_NODES = np.arange(-12, 13) / 2


_PROBES = np.arange(-132.0, 133.0, 6.0)


def _rows(values: Any, rows: Any) -> list[Any]:
    """Return those rows of each value that is an array."""
    return [value[rows] if value.ndim else value for value in values]


def _flatten(ends: Any, captured: Any) -> Any:
    """Return the common shape, the ends as the columns of a table, and the captured values as columns."""
    shape = np.broadcast_shapes(*map(np.shape, (*ends, *captured)))
    table = np.empty((*shape, len(ends)))
    for k, end in enumerate(ends):
        table[..., k] = end
    columns = [np.asarray(value) for value in captured]
    columns = [np.broadcast_to(x, shape).reshape(-1, 1) if x.size != 1 else x.ravel()[0] for x in columns]
    return shape, table.reshape(-1, len(ends)), columns


def _sample(f: Any, captured: Any, anchor: Any, offset: Any, weight: Any) -> Any:
    """Return the weighted values of f, by result, row and node."""
    values = f(anchor, offset, *captured)
    terms = np.empty((len(values), *np.broadcast_shapes(anchor.shape, offset.shape)))
    for value, term in zip(values, terms, strict=True):
        np.multiply(value, weight, out=term)
    return terms


def _nodes(t: Any, a: Any, b: Any, scale: Any, bounded: bool) -> Any:
    """Return the anchors, offsets and weights that stand for the nodes t."""
    if not bounded:
        far = np.exp(2 * np.sinh(t))
        return np.where(scale > 0, a, b), scale * far, abs(scale) * (2 * np.cosh(t) * far)
    near = 1 / (1 + np.exp(np.pi * abs(np.sinh(t))))
    return (
        np.where(t < 0, a, b),
        scale * np.where(t < 0, near, -near),
        scale * (np.pi * np.cosh(t) * near * (1 - near)),
    )


def _reach(f: Any, captured: Any, a: Any, b: Any) -> Any:
    """Return the signed distance from the finite end at which most of an infinite integral lies."""
    sign, distance = np.where(b == np.inf, 1.0, -1.0), np.exp2(_PROBES)
    mass = abs(_sample(f, captured, np.where(sign > 0, a, b), sign * distance, distance))
    mass[~np.isfinite(mass)] = 0
    mass = (mass / (mass.sum(2, keepdims=True) + 1e-300)).sum(0)
    return sign * np.exp2(mass @ _PROBES / (mass.sum(1) + 1e-300))[:, None]


def _trapezoids(f: Any, captured: Any, a: Any, b: Any, floor: Any, bounded: bool) -> Any:
    """Halve the step of the trapezoidal rule until two results agree.

    Returns the integrals, those of the absolute values, and where to cut each range that needs it (else NaN).
    """
    scale = b - a if bounded else _reach(f, captured, a, b)
    terms = _sample(f, captured, *_nodes(_COARSE_NODES, a, b, scale, bounded))
    broken = ~np.isfinite(terms)
    terms[broken] = 0
    mass = abs(terms)
    value, size = terms.sum(2) / 2, mass.sum(2) / 2
    lost = mass[..., 0] + mass[..., -1] > _QUADRATURE_TOLERANCE * (size + floor)
    lost |= (size == 0) & broken[..., 8:17].any(2)
    live = _COARSE_NODES[((mass > 1e-17 * size[..., None]) & ~lost[..., None]).any((0, 1))]
    first, last = max(live.min(initial=-1.5) - 0.5, -6), min(live.max(initial=1.5) + 0.5, 6)
    value[lost] = np.nan
    rows, cut = np.arange(len(a)), np.full(len(a), np.nan)
    # A part of a range that had to be cut may hold a kink, where two results can agree by chance.
    doubt = floor > 1e-290
    for level in range(2, 8):
        step = 0.5**level
        t = np.arange(first + step, last, 2 * step)
        terms = _sample(f, _rows(captured, rows), *_nodes(t, a[rows], b[rows], scale[rows], bounded))
        mass = abs(terms)
        added, torn = mass.sum(2), np.False_
        if not np.isfinite(added).all():
            # A sample with no value counts as zero only if its neighbours are negligible.
            broken = ~np.isfinite(terms)
            terms[broken] = mass[broken] = 0
            added = mass.sum(2)
            edge = (mass[..., 1:] * broken[..., :-1] + mass[..., :-1] * broken[..., 1:]).max(2)
            torn = edge > _QUADRATURE_TOLERANCE * (size[:, rows] + floor[:, rows])
        change = step * terms.sum(2) - value[:, rows] / 2
        value[:, rows] += change
        size[:, rows] = size[:, rows] / 2 + step * added
        if level > 2:
            moved = abs(change) > _QUADRATURE_TOLERANCE * (size[:, rows] + floor[:, rows])
            rough = torn | moved | doubt[:, rows]
            doubt[:, rows] = moved & (floor[:, rows] > 1e-290)
            if level == 7:
                value[:, rows] = np.where(torn, np.nan, value[:, rows])
            rough &= ~np.isnan(value[:, rows])
            going = rough.any(0)
            rows = rows[going]
            if not rows.size:
                return value, size, cut
    share = (mass[:, going] * (rough[:, going] / (added[:, going] + 1e-300))[..., None]).sum(0)
    centre = (share @ t / (share.sum(1) + 1e-300))[:, None]
    anchor, offset, _ = _nodes(centre, a[rows], b[rows], scale[rows], bounded)
    cut[rows] = (anchor + offset)[:, 0]
    # A range that cannot be cut holds a pole, and mass that far out means divergence.
    stuck = ~((a[rows, 0] < cut[rows]) & (cut[rows] < b[rows, 0]))
    stuck |= (b - a)[rows, 0] < 1e-13 * abs(cut[rows]) if bounded else centre[:, 0] > 2.5
    value[:, rows[stuck]] = np.where(rough[:, going][:, stuck], np.nan, value[:, rows[stuck]])
    cut[rows[stuck]] = np.nan
    return value, size, cut


def _pieces(f: Any, captured: Any, owner: Any, a: Any, b: Any, total: Any) -> None:
    """Add the integral from each a to its b to the column `owner` of `total`, cutting as needed."""
    floor, batch = np.fmax(abs(total[:, owner]), 1e-290), max(1, 512 // len(total))
    spent = np.zeros(total.shape[1], int)
    while len(a):
        value, size, cut = np.empty_like(floor), np.empty_like(floor), np.empty_like(a)
        finite = b - a < np.inf
        for bounded in (True, False):
            chosen = np.flatnonzero(finite == bounded)
            for k in range(0, len(chosen), batch):
                rows = chosen[k : k + batch]
                value[:, rows], size[:, rows], cut[rows] = _trapezoids(
                    f, _rows(captured, owner[rows]), a[rows, None], b[rows, None], floor[:, rows], bounded
                )
        again = ~np.isnan(cut)
        np.add.at(total.T, owner[~again], value.T[~again])
        if not again.any():
            return
        np.add.at(spent, owner[again], 1)
        total[:, spent > 200] = np.nan
        again &= spent[owner] <= 200
        owner, floor = np.tile(owner[again], 2), np.tile(np.maximum(floor, size / 4)[:, again], 2)
        a, b = np.append(a[again], cut[again]), np.append(cut[again], b[again])


def _integrate(f: Any, captured: Any, count: int, low: Any, high: Any, cuts: Any) -> Any:
    """Return the integrals of the `count` results of f(anchor, offset, *captured), split at the cuts.

    The error is below 1e-10 times the integral of the absolute value. What does not converge is NaN.
    """
    whole_line = np.where(np.isinf(low) & np.isinf(high), 0.0, np.nan)
    shape, table, columns = _flatten([low, high, whole_line, *cuts], captured)
    sign = np.where(table[:, 0] <= table[:, 1], 1.0, np.where(table[:, 0] > table[:, 1], -1.0, np.nan))
    first, last = table[:, :2].min(1, keepdims=True), table[:, :2].max(1, keepdims=True)
    margin = 2e-15 * abs(table)
    edges = np.sort(np.where(table + margin < last, np.where(table - margin > first, table, first), last))
    edges = np.concatenate([first, edges], 1)
    for k in range(2, edges.shape[1] - 1):
        twin = (edges[:, k] - edges[:, k - 1] < 2e-15 * abs(edges[:, k])) & (edges[:, k] < last[:, 0])
        edges[twin, k] = edges[twin, k - 1]
    owner, piece = np.nonzero(edges[:, :-1] < edges[:, 1:])
    a, b, total = edges[owner, piece], edges[owner, piece + 1], np.zeros((count, len(table)))
    # A sliver may hold little but rounding noise, so it comes last and is judged against the rest.
    thin = b - a < 1e-4 * abs(a)
    for part in (~thin, thin) if thin.any() else (slice(None),):
        _pieces(f, columns, owner[part], a[part], b[part], total)
    return (total * sign).reshape(count, *shape)


_ODE_TOLERANCE = 2e-11


_FOR_EVER = 1e60


# A step is taken in 1, 2, ..., 8 parts. Stage m holds part m + 1 of each run that has so many.
_PARTS = np.array([k for m in range(8) for k in range(m + 1, 9)], float)


_FRACTIONS = np.array([(m + 1) / k for m in range(8) for k in range(m + 1, 9)] + [1e-9])


_ORDER_8 = np.array([(-1) ** k * k**8 * math.comb(8, k) / 40320 for k in range(1, 9)])


_LESS_ORDER_7 = _ORDER_8 / np.arange(1, 9)


_BACK_TO_START = np.zeros(37)


_BACK_TO_START[[*np.flatnonzero(_PARTS == 8), 36]] = [8, -28, 56, -70, 56, -28, 8, -1, -1]


def _resolvents(flows: Any, sources: Any, targets: Any, size: int) -> Any:
    """Return the inverse of I - Q, where Q has the given flows, by Gauss-Jordan elimination in sums only."""
    work = np.zeros((size, 2 * size, *flows.shape[1:]))
    for i, j, flow in zip(sources, targets, flows, strict=True):
        work[i, j] += flow
    for k in range(size):
        work[k, size + k] = 1
    for k in range(size):
        live = work[:, k + 1 : size + k + 1]
        live[k] /= live[k].sum(0)
        work[k, k] = 0
        live += work[:, k, None] * live[k]
    return work[:, size:]


def _euler_step(chain: Any, captured: Any, state: Any, segment: Any, width: Any, floor: Any) -> Any:
    """Return the state a step later, and the error of the step as a multiple of what is allowed."""
    f, sources, targets, _, layers = chain
    anchor, elapsed, limit = segment
    size, edges = state.shape[2], len(sources)
    offsets = np.minimum(elapsed + width * _FRACTIONS[:, None], limit)
    rates = np.empty((layers * edges, *offsets.shape))
    for rate, value in zip(
        rates, f(anchor, offsets, *(x[:, 0] if x.ndim else x for x in captured)), strict=True
    ):
        rate[...] = value
    parts = width / _PARTS[:, None]
    flows = np.minimum(rates[:, :36] * parts, 1e150)
    inverse = _resolvents(flows[:edges], sources, targets, size)
    runs = np.repeat(state[..., None, :], 8, -2)
    runs[:, 1] = 0
    first = 0
    for m in range(8):
        stage, first = slice(first, first + 8 - m), first + 8 - m
        p = runs[:, 0, :, m:]
        p[0] = (p[0][:, None] * inverse[:, :, stage]).sum(0)
        if layers > 1:
            for i, j, flow in zip(sources, targets, flows[edges:, stage], strict=True):
                p[1, i] -= p[0, i] * flow
                p[1, j] += p[0, i] * flow
            p[1] = (p[1][:, None] * inverse[:, :, stage]).sum(0)
        runs[:, 1, :, m:] += p * parts[stage]
    spread = runs - runs[..., 7:, :]
    after = runs[..., 7, :] + _ORDER_8 @ spread
    after[:, 1] += state[:, 1]
    scale = np.maximum(abs(after), abs(state))
    scale[0, 0] += floor
    scale[0, 1] += floor * (anchor + elapsed + width)
    scale[1:] = 10 * (scale[1:] + scale[0])
    error = (abs(_LESS_ORDER_7 @ spread) / (scale + 1e-300)).max((0, 1, 2)) / _ODE_TOLERANCE
    # No run samples the first eighth of the step, where a rate might jump.
    miss = abs(_BACK_TO_START @ rates[:edges])
    jumped = (miss > 1e-7 * rates[:edges].max(1)) & (miss * width > _ODE_TOLERANCE * floor)
    jumped &= (miss * width > _ODE_TOLERANCE) | (elapsed == 0) | (rates[:edges, 36] == 0)
    jumped &= scale[0, 0, list(sources)] > floor * (1 + _ODE_TOLERANCE)
    error = np.where(jumped.any(0), np.maximum(error, 100), error)
    return after, np.where((rates[:edges] >= 0).all((0, 1)), error, np.nan)


def _next_segment(anchor: Any, end: Any, cuts: Any, grids: Any) -> Any:
    """Return where the stretch of smooth rates from `anchor` ends."""
    after, stop = anchor * (1 + 1e-14), end
    slopes, intercepts = abs(grids[::2]), grids[1::2] * np.sign(grids[::2])
    for point in (*cuts, *((np.floor(slopes * after + intercepts + 1e-14) + 1 - intercepts) / slopes)):
        stop = np.where((after < point) & (point * (1 + 1e-14) < stop), point, stop)
    return stop


def _march(chain: Any, captured: Any, table: Any, cut_count: int, floor: Any, trail: Any = None) -> Any:
    """Return the state of each row at its end. The columns of `table` are the operands of `_kolmogorov`."""
    _, sources, _, watched, layers = chain
    size, count = len(watched), len(table)
    anchor, end = table[:, 0].copy(), np.minimum(table[:, 1], _FOR_EVER)
    cuts, grids = np.split(table.T[2 + size :], [cut_count])
    state = np.zeros((layers, 2, size, count))
    state[0, 0] = table.T[2 : 2 + size]
    state[..., ~(anchor <= end)] = np.nan
    floor = floor * abs(state[0, 0]).sum(0)
    stop, elapsed = _next_segment(anchor, end, cuts, grids), np.zeros(count)
    width = np.where(stop < _FOR_EVER, 1e-5 * (stop - anchor), 1e-30 + 1e-5 * anchor)
    rows = np.flatnonzero((anchor < end) & (floor > 0))
    for _ in range(100_000):
        if not rows.size:
            break
        left = (stop - anchor - elapsed)[rows]
        step = np.minimum(width[rows], left)
        segment = anchor[rows], elapsed[rows], np.maximum(stop * (1 - 1e-14) - anchor, 0)[rows]
        after, error = _euler_step(chain, _rows(captured, rows), state[..., rows], segment, step, floor[rows])
        # A step that cannot be made shorter lies across a jump, or else at a point where a rate has no value.
        least = (step <= 1e-14 * elapsed[rows]) | (step < 1e-280)
        lost = least & (np.isnan(error) | (step < 1e-280))
        good = (error <= 1) | least
        if trail is not None and good[0]:
            trail.append((*segment, state.copy()))
        growth = np.clip(0.85 * np.fmin(error, 1e300) ** -0.125, np.where(elapsed[rows] > 0, 0.1, 0), 6)
        growth = np.where((elapsed[rows] == 0) & ~good, np.fmax(growth**8, 1e-12), growth)
        width[rows] = np.where(good & (step == left), width[rows], step * np.where(least, 2, growth))
        state[..., rows[good]] = np.where(lost, np.nan, after)[..., good]
        elapsed[rows[good]] += step[good]
        if (turned := rows[good & (step == left)]).size:
            anchor[turned], elapsed[turned] = stop[turned], 0
            stop[turned] = _next_segment(anchor[turned], end[turned], cuts[:, turned], grids[:, turned])
            width[turned] = np.minimum(width[turned], (stop - anchor)[turned] / 8)
        # Once all probability is absorbed, nothing changes any more.
        now, moving = (anchor + elapsed)[rows], abs(state[0][:, list(sources)][..., rows]).sum(1)
        still = (moving[0] < _ODE_TOLERANCE * floor[rows]) & (moving[0] * now <= _ODE_TOLERANCE * moving[1])
        if still.any():
            state[:, 0, np.array(sources)[:, None], rows[still]] = 0
        rows = rows[(anchor[rows] < end[rows]) & ~lost & ~still]
    state[..., rows] = np.nan
    if trail is not None:
        trail.append((anchor + elapsed, np.zeros(1), np.zeros(1), state.copy()))
    state[:, 1] += state[:, 0] * (end - anchor - elapsed)
    return state


def _many_times(chain: Any, captured: Any, table: Any, cut_count: int, floor: float) -> Any:
    """Return the states of one chain at many times, each by one step from a common solution."""
    times = np.minimum(table[:, 1], _FOR_EVER)
    trail: list[Any] = []
    _march(chain, captured, table[[np.argmax(np.fmax(times, -1))]], cut_count, floor, trail)
    anchor, elapsed, limit, states = (np.concatenate(column, -1) for column in zip(*trail, strict=True))
    at = np.maximum(np.searchsorted(anchor + elapsed, times, "right") - 1, 0)
    width, state = times - anchor[at] - elapsed[at], states[..., at]
    moving = (width > 0) & (limit[at] > 0)
    state[:, 1] += state[:, 0] * np.where(moving, 0, width)
    chosen, batch = np.flatnonzero(moving), max(1, 2**16 // (36 * state.shape[2] ** 2))
    for rows in (chosen[k : k + batch] for k in range(0, len(chosen), batch)):
        segment = anchor[at[rows]], elapsed[at[rows]], limit[at[rows]]
        state[..., rows] = _euler_step(chain, captured, state[..., rows], segment, width[rows], floor)[0]
    state[..., ~(table[:, 0] <= times)] = np.nan
    return state


def _kolmogorov(chain: Any, begin: Any, end: Any, start: Any, cuts: Any, grids: Any, captured: Any) -> Any:
    """Return the probabilities at `end` and their integrals from `begin`, then those of a second layer.

    The relative error in the sum of the watched states is below 1e-9, down to values of 1e-30.
    """
    shape, table, columns = _flatten([begin, end, *start, *cuts, *grids], captured)
    watched, size = np.array(chain[3], bool), len(start)
    state = np.empty((chain[4], 2, size, len(table)))
    fixed = np.delete(table, 1, 1)
    same = ((fixed == fixed[:1]) | np.isnan(fixed)).all() and not any(x.ndim for x in columns)
    rows, floor = np.arange(len(table)), 1e-3
    while rows.size:
        if same and rows.size > 1:
            state[..., rows] = _many_times(chain, columns, table[rows], len(cuts), floor)
        else:
            for part in np.array_split(rows, min(rows.size, 1 + 36 * size * size * rows.size // 2**18)):
                state[..., part] = _march(chain, _rows(columns, part), table[part], len(cuts), floor)
        # Start again, with a lower floor under the error, where the result has turned out to be small.
        span = (table[:, 1] - table[:, 0])[rows]
        sums = abs(state[0][:, watched][..., rows]).sum(1) / abs(table[rows, 2 : 2 + size]).sum(1)
        level = np.where(
            span < np.inf, np.minimum(sums[0], sums[1] / span), np.where(sums[0] > 0, sums[0], 1)
        )
        small = (level < floor / 4) & (floor > 1e-30)
        rows, floor = rows[small], max(level[small].min(initial=1), 1e-30)
    endless = table[:, 1] == np.inf
    tail, area = abs(state[:, 0]) * _FOR_EVER, state[:, 1]
    limit = np.where(tail > 1e-3 * abs(area), area * np.inf, np.where(tail > 1e-10 * abs(area), np.nan, area))
    state[:, 1] = np.where(endless, limit, area)
    return state.reshape(-1, *shape)


# Gregory's formula: a sum from k on, less the integral from k on, in terms of f(k), ..., f(k + 8).
_GREGORY = np.array([5174847, -4274870, 6996434, -9005886, 8277760, -5232322, 2161710, -526154, 57281])


_EIGHTH_DIFFERENCE = np.array([1, -8, 28, -56, 70, -56, 28, -8, 1])


_MOST_TERMS = 2**22


def _stretch(f: Any, captured: Any, a: Any, b: Any, smooth: bool, total: Any) -> None:
    """Add the terms from each a to its b to `total`, working inwards from both ends."""
    count = len(total)
    size, previous = np.zeros_like(total), np.zeros((count, len(a)))
    rows, done, width = np.arange(len(a)), 0, 16
    while rows.size:
        given, steps = _rows(captured, rows), np.arange(width, dtype=float)
        left = (b - a)[rows] + 1
        block = np.zeros((count, len(rows)))
        for end, sign in ((a, 1), (b, -1)):
            taken = np.minimum(left, width) * np.isfinite(end[rows])
            if taken.any():
                # Steps beyond the range repeat its last term, which is known to make sense.
                offset = sign * np.minimum(steps[: int(taken.max())], np.maximum(taken, 1)[:, None] - 1)
                anchor = np.where(taken > 0, end[rows], np.where(np.isfinite(a), a, b)[rows])[:, None]
                terms = _sample(f, given, anchor + offset, np.zeros(()), 1.0)
                terms = np.where(steps[: terms.shape[2]] < taken[:, None], terms, 0)
                total[:, rows] += terms.sum(2)
                block += abs(terms).sum(2)
                end[rows] += sign * taken
                left = left - taken
        # A factor that overflows after a finite start does not show that a series is infinite.
        overflow = np.isinf(block) & np.isfinite(size[:, rows]) & (left == np.inf) & (done > 0)
        total[:, rows] = np.where(overflow, np.nan, total[:, rows])
        done += width
        size[:, rows] += block
        faded = (block <= previous[:, rows]) & (block * done <= 1e-15 * width * size[:, rows])
        faded &= (size[:, rows] > 0) | (done > 4096 and not smooth)
        previous[:, rows] = block
        settled = (faded & (left == np.inf)) | ~np.isfinite(total[:, rows])
        going = (left > 0) & ~settled.all(0)
        if smooth and done >= 256 and (long := going & (left > 4096)).any():
            going[long] = ~_bridge(f, _rows(given, long), a, b, rows[long], total, size)
        if done >= _MOST_TERMS:
            total[:, rows] = np.where(going & ~settled, np.nan, total[:, rows])
            return
        rows = rows[going]
        width = min(done, max(16, 2**17 // (count * max(len(rows), 1))))


def _bridge(f: Any, captured: Any, a: Any, b: Any, rows: Any, total: Any, size: Any) -> Any:
    """Take the rest of a sum from its integral, and return the rows where Gregory's formula allows that."""
    ends = rough = 0.0
    for end, sign in ((a[rows, None], 1), (b[rows, None], -1)):
        if np.isfinite(end).any():
            terms = np.where(
                np.isfinite(end), _sample(f, captured, end + sign * np.arange(9.0), np.zeros(()), 1.0), 0
            )
            ends = ends + terms @ _GREGORY / 7257600
            rough = rough + abs(terms @ _EIGHTH_DIFFERENCE)
    fit = ((rough <= 1e-11 * size[:, rows]) | np.isnan(total[:, rows])).all(0)
    columns = [x[:, 0] if x.ndim else x for x in _rows(captured, fit)]
    rest = np.asarray(ends)[:, fit] + _integrate(f, columns, len(total), a[rows[fit]], b[rows[fit]], [])
    final = np.isfinite(rest).all(0) | ((b - a)[rows[fit]] > _MOST_TERMS)
    fit[fit] = final
    total[:, rows[fit]] += rest[:, final]
    return fit


def _add_up(f: Any, captured: Any, count: int, low: Any, high: Any, cuts: Any, smooth: bool) -> Any:
    """Return the sums of the `count` results of f(anchor, offset, *captured) from low to high.

    The error is below 1e-10 times the sum of the absolute values. What does not converge is NaN.
    """
    whole_line = np.where(np.isinf(low) & np.isinf(high), 0.0, np.nan)
    shape, table, columns = _flatten([low, high, whole_line, *cuts], captured)
    first, last = table[:, :1], table[:, 1:2]
    origin = np.where(np.isfinite(first), first, np.where(np.isfinite(last), last, 0))
    # A last term counts if only the rounding of the ends leaves it out.
    slack = np.minimum(2e-15 * (1 + abs(last) + abs(origin)), 1e-3)
    stop = origin + np.floor(last - origin + slack) + 1
    inner = origin + np.ceil(table[:, 2:] - origin)
    # Short sums are not worth cutting, and far out whole numbers are not exact.
    useful = (first < inner) & (inner < stop) & (stop - first > 256) & (abs(inner) < 2.0**52)
    edges = np.concatenate([first, np.sort(np.where(useful, inner, stop)), stop], 1)
    owner, piece = np.nonzero(edges[:, :-1] < edges[:, 1:])
    total = np.zeros((count, len(table)))
    total[:, np.isnan(table[:, :2]).any(1)] = np.nan
    for k in range(0, len(owner), 4096):
        rows, at = owner[k : k + 4096], piece[k : k + 4096]
        part = np.zeros((count, len(rows)))
        _stretch(f, _rows(columns, rows), edges[rows, at], edges[rows, at + 1] - 1, smooth, part)
        np.add.at(total.T, rows, part.T)
    return total.reshape(count, *shape)
