#include "quadrature.c"

#define SJ_MOST_TERMS 4194304.0

/* Add the rest of a sum, from a to b, by its integral. Return whether Gregory's formula allows that. */
static int sj_bridge(const sj_sampled *f, double a, double b, const double *size, double *total)
{
    static const double gregory[9] = {
        5174847, -4274870, 6996434, -9005886, 8277760, -5232322, 2161710, -526154, 57281,
    };
    static const double eighth[9] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
    const int n = f->count;
    double terms[SJ_RESULTS], ends[SJ_RESULTS], difference[SJ_RESULTS];
    for (int i = 0; i < n; i++) ends[i] = 0.0;
    for (int sign = 1; sign >= -1; sign -= 2) {
        if (fabs(sign > 0 ? a : b) == INFINITY) continue;
        for (int i = 0; i < n; i++) difference[i] = 0.0;
        for (int k = 0; k < 9; k++) {
            sj_sample(f, sign > 0 ? a + k : b - k, 0.0, 1.0, terms);
            for (int i = 0; i < n; i++)
                ends[i] += gregory[k] / 7257600 * terms[i], difference[i] += eighth[k] * terms[i];
        }
        for (int i = 0; i < n; i++)
            if (!(fabs(difference[i]) <= 1e-11 * size[i]) && total[i] == total[i]) return 0;
    }
    sj_integrate(f, a, b, NULL, 0, terms);
    for (int i = 0; i < n; i++)
        if (terms[i] != terms[i] && b - a <= SJ_MOST_TERMS) return 0;
    for (int i = 0; i < n; i++) total[i] += ends[i] + terms[i];
    return 1;
}

/* Add the terms from a to b to `total`, working inwards from both ends. */
static void sj_stretch(const sj_sampled *f, double a, double b, int smooth, double *total)
{
    const int n = f->count;
    double terms[SJ_RESULTS], sum[SJ_RESULTS], block[SJ_RESULTS], previous[SJ_RESULTS], size[SJ_RESULTS];
    double done = 0.0, width = 16.0;
    for (int i = 0; i < n; i++) previous[i] = size[i] = 0.0;
    while (a <= b) {
        int going = 0;
        for (int i = 0; i < n; i++) sum[i] = block[i] = 0.0;
        for (int k = 0; k < 2 * width && a <= b; k++) {
            double *end = k % 2 ? &b : &a;
            if (fabs(*end) == INFINITY) continue;
            sj_sample(f, *end, 0.0, 1.0, terms);
            *end += k % 2 ? -1.0 : 1.0;
            for (int i = 0; i < n; i++) sum[i] += terms[i], block[i] += fabs(terms[i]);
        }
        done += width;
        for (int i = 0; i < n; i++) {
            /* A factor that overflows after a finite start does not show that a series is infinite. */
            if (block[i] == INFINITY && size[i] < INFINITY && b - a == INFINITY && done > width) total[i] = NAN;
            total[i] += sum[i], size[i] += block[i];
            const int faded = block[i] <= previous[i] && block[i] * done <= 1e-15 * width * size[i] &&
                              (size[i] > 0.0 || (done > 4096.0 && !smooth));
            previous[i] = block[i];
            if (a > b || (faded && b - a == INFINITY) || !(fabs(total[i]) < INFINITY)) continue;
            if (done >= SJ_MOST_TERMS) total[i] = NAN;
            else going = 1;
        }
        if (!going || (smooth && done >= 256.0 && b - a >= 4096.0 && sj_bridge(f, a, b, size, total))) return;
        width = done < 8192.0 ? done : 8192.0;
    }
}

/* The sums of the results of f from low to high in steps of one.
   The error is below 1e-10 times the sum of the absolute values. What does not converge is NaN. */
static void sj_add_up(const sj_sampled *f, double low, double high, const double *cuts, int cut_count,
                      int smooth, double *total)
{
    const double origin = fabs(low) < INFINITY ? low : fabs(high) < INFINITY ? high : 0.0;
    /* A last term counts if only the rounding of the ends leaves it out. */
    const double slack = fmin(2e-15 * (1.0 + fabs(high) + fabs(origin)), 1e-3);
    const double stop = origin + floor(high - origin + slack) + 1.0;
    for (int i = 0; i < f->count; i++) total[i] = low == low && high == high ? 0.0 : NAN;
    for (double a = low, b; a < stop; a = b) {
        b = a == -INFINITY && stop == INFINITY ? 0.0 : stop;
        /* Short sums are not worth cutting, and far out whole numbers are not exact. */
        for (int k = 0; k < cut_count && stop - low > 256.0; k++) {
            const double cut = origin + ceil(cuts[k] - origin);
            if (a < cut && cut < b && fabs(cut) < 4.5e15) b = cut;
        }
        sj_stretch(f, a, b - 1.0, smooth, total);
    }
}
