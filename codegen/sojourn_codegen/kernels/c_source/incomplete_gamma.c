/* exp(x) x^-a uppergamma(a, x) by Legendre's continued fraction, for x above a and 1. */
static inline double sj_gamma_fraction(double a, double x)
{
    double b = x + 1.0 - a, c = INFINITY, d = 1.0 / b, value = d;
    for (double k = 1.0; k < 1e6; k += 1.0) {
        b += 2.0;
        d = 1.0 / (b - k * (k - a) * d);
        c = b - k * (k - a) / c;
        value *= c * d;
        if (!(fabs(c * d - 1.0) > 3e-16)) return value;
    }
    return NAN;
}

/* exp(x) x^-a lowergamma(a, x), for x of either sign. */
static inline double sj_lowergammax(double a, double x)
{
    double sum = 1.0 / a, term = sum;
    if (!(a > 0.0 && a < INFINITY) || x != x) return NAN;
    if (x < -50.0 - 2.0 * a) {
        sum = term = -1.0 / x;
        for (int k = 1; k < 56 && k < -x && fabs(term) > 1e-17 * sum; k++) sum += term *= (a - k) / x;
    } else if (x < -0.5 * a) {
        /* The mean of 1/(a + k) under a Poisson law, summed outwards from its mode. */
        const double mode = floor(-x);
        double mass = 0.0;
        sum = 0.0;
        term = 1.0;
        for (double k = mode; term > 1e-18; term *= -x / ++k) mass += term, sum += term / (a + k);
        term = mode / -x;
        for (double k = mode - 1.0; term * (a + mode) > 1e-18 * (a + k) && k >= 0.0; term *= k-- / -x)
            mass += term, sum += term / (a + k);
        sum /= mass;
    } else {
        for (double k = 1.0; fabs(term) > 1e-17 * sum; k += 1.0) sum += term *= x / (a + k);
    }
    return sum;
}

/* The logarithm of x^a exp(-x)/gamma(a), without cancellation at large a. */
static inline double sj_gamma_weight(double a, double x)
{
    if (a < 20.0) return a * log(x) - x - lgamma(a);
    const double excess = (x - a) / a, z = 1.0 / (a * a);
    const double stirling = (1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z * (1.0 / 1680 - z / 1188)))) / a;
    const double growth = excess > -0.5 ? log1p(excess) : log(x / a);
    return a * (growth - excess) + 0.5 * log(a * 0.15915494309189533577) - stirling;
}

/* uppergamma(a, x) for a below 1 and x below 1.5: its value at 1.5, and the rest term by term. */
static inline double sj_gamma_near(double a, double x)
{
    const double span = log(1.5) - log(x);
    double factor = pow(1.5, a), sum = factor * exp(-1.5) * sj_gamma_fraction(a, 1.5);
    for (int k = 0; k < 25; factor *= -1.5 / ++k)
        sum += factor * (a + k == 0.0 ? span : -expm1(-(a + k) * span) / (a + k));
    return sum;
}

/* The logarithm of Q(a, x) if upper, and else of P(a, x). */
static inline double sj_log_gamma_tail(double a, double x, double upper)
{
    /* Order zero is a gamma process at time zero: all the mass is at the origin. */
    if (a == 0.0 && x > 0.0) return upper != 0.0 ? -INFINITY : 0.0;
    if (!(a > 0.0 && a < INFINITY && x >= 0.0)) return NAN;
    const int above = x >= a + 1.0 && x >= 1.5;
    double direct = -INFINITY;
    if (x < INFINITY)
        direct = sj_gamma_weight(a, x) + log(above ? sj_gamma_fraction(a, x) : sj_lowergammax(a, x));
    if (above == (upper != 0.0) && (above || direct < -0.01)) return direct;
    if (above || direct < -0.01) return direct < -0.7 ? log1p(-exp(direct)) : log(-expm1(direct));
    /* A small order puts P near 1 even at small x. */
    const double q = sj_gamma_near(a, x) / tgamma(a);
    return upper != 0.0 ? log(q) : log1p(-q);
}

static inline double sj_gamma_p(double a, double x)
{
    return exp(sj_log_gamma_tail(a, x, 0.0));
}

static inline double sj_gamma_q(double a, double x)
{
    return exp(sj_log_gamma_tail(a, x, 1.0));
}

/* exp(x) uppergamma(a, x), for any real a. */
static inline double sj_uppergammax(double a, double x)
{
    if (!(x > 0.0)) return x != 0.0 ? NAN : a > 0.0 ? tgamma(a) : INFINITY;
    if (x > 1e300) x = 1e300;
    if (x >= a + 1.0 && x >= 1.5) return pow(x, a - 1.0) * (x * sj_gamma_fraction(a, x));
    return exp(x) * (a > 0.0 ? sj_gamma_q(a, x) * tgamma(a) : sj_gamma_near(a, x));
}
