#include "quadrature.c"

static double sj_height(const sj_sampled *f, double x)
{
    double y;
    sj_sample(f, x, 0.0, 1.0, &y);
    return y;
}

/* The place between a and b at which f leaves the sign that it has at a. */
static double sj_bisect(const sj_sampled *f, double a, double b)
{
    const int above = sj_height(f, a) > 0.0;
    for (int k = 0; k < 70; k++) {
        const double middle = a != 0.0 && b / a > 4.0 ? a * sqrt(fabs(b)) / sqrt(fabs(a)) : 0.5 * (a + b);
        const double y = sj_height(f, middle);
        if (above ? y > 0.0 : y < 0.0) a = middle;
        else b = middle;
    }
    return a;
}

/* Give count - 1 places between origin and end where f changes its sign, or NaN, and then 0.
   The last value is NaN if there are more such places. A dip between two samples is searched for too. */
static void sj_crossings(const sj_sampled *f, double origin, double end, int count, double *places)
{
    const int finite = fabs(end) < INFINITY;
    const double width = finite ? end - origin : end > 0.0 ? 1e15 : -1e15;
    double x[3] = {NAN, NAN, NAN}, y[3] = {NAN, NAN, NAN};
    int found = 0;
    for (int k = 0; k < count; k++) places[k] = NAN;
    /* Beside zero, floats can tell far smaller places apart. */
    if (origin == 0.0) x[2] = copysign(1e-300, width), y[2] = sj_height(f, x[2]);
    if (y[2] == 0.0) y[2] = NAN;
    /* Close together at first, as time scales may be far apart. */
    for (double v = finite ? 1e-12 : 1e-27; v < 1.0 + 1.0 / 256; v += fmin(v / 8, 1.0 / 256)) {
        const double here = origin + width * fmin(v, 1.0 - 1e-12), height = sj_height(f, here);
        if (!(fabs(height) > 0.0)) continue;
        x[0] = x[1], x[1] = x[2], x[2] = here;
        y[0] = y[1], y[1] = y[2], y[2] = height;
        const double side = height > 0.0 ? 1.0 : -1.0, first = side * y[0], low = side * y[1], last = side * y[2];
        if (low < 0.0) {
            if (found > count - 2) return;
            places[found++] = sj_bisect(f, x[1], x[2]);
        } else if (low <= first && low <= last && 2.0 * low < fmax(first, last)) {
            double a = x[0], b = x[2];
            for (int k = 0; k < 60; k++) {
                const double left = (2.0 * a + b) / 3.0, right = (a + 2.0 * b) / 3.0;
                if (side * (sj_height(f, left) - sj_height(f, right)) > 0.0) a = left;
                else b = right;
            }
            if (!(side * sj_height(f, a) < 0.0)) continue;
            if (found > count - 3) return;
            places[found++] = sj_bisect(f, x[0], a);
            places[found++] = sj_bisect(f, x[2], a);
        }
    }
    places[count - 1] = 0.0;
}
