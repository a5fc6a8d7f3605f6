/* A chain whose rates depend on time. `rates` takes an anchor and an offset from it, and gives the rate from
   each source to its target; with two layers it goes on to give their derivatives in something. A state holds
   the probabilities and then their integrals, for each layer. `work` holds size (size + 2) numbers for an implicit
   step, and then five states and the rates three times more than there are layers. */
typedef struct {
    void (*rates)(const double *variables, const double *captured, double *results);
    const double *captured, *cuts, *grids;
    const int *sources, *targets, *watched;
    int size, edges, layers, cut_count, grid_count;
    double *work;
} sj_ageing;

/* A step of `width` that starts `elapsed` after the anchor. No rate is sampled beyond `limit` after it. */
typedef struct {
    double anchor, elapsed, limit, width;
} sj_stride;

#define SJ_ODE_TOLERANCE 2e-11

#define SJ_FOR_EVER 1e60

static void sj_rates_at(const sj_ageing *chain, const sj_stride *step, double fraction, double *rates)
{
    const double variables[2] = {step->anchor, fmin(step->elapsed + step->width * fraction, step->limit)};
    chain->rates(variables, chain->captured, rates);
}

/* Take an implicit Euler step of length h. Nothing is subtracted, so stiffness costs no digits. */
static void sj_implicit_euler(const sj_ageing *chain, const double *rates, double h, double *state)
{
    const int n = chain->size;
    double *const flow = chain->work, *const slack = flow + n * n, *const pivot = slack + n;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) flow[i * n + j] = 0.0;
        slack[i] = 1.0;
    }
    for (int e = 0; e < chain->edges; e++)
        flow[chain->sources[e] * n + chain->targets[e]] += rates[e] * h < 1e150 ? rates[e] * h : 1e150;
    for (int k = 0; k < n; k++) {
        double total = slack[k];
        for (int j = k + 1; j < n; j++) total += flow[k * n + j];
        pivot[k] = 1.0 / total;
        for (int j = k + 1; j < n; j++) flow[k * n + j] *= pivot[k];
        for (int i = k + 1; i < n; i++) {
            if (flow[i * n + k] == 0.0) continue;
            slack[i] += flow[i * n + k] * (slack[k] * pivot[k]);
            for (int j = k + 1; j < n; j++) flow[i * n + j] += flow[i * n + k] * flow[k * n + j];
        }
    }
    for (int layer = 0; layer < chain->layers; layer++) {
        double *const p = state + 2 * n * layer;
        for (int e = 0; layer && e < chain->edges; e++) {
            const double moved = state[chain->sources[e]] * rates[chain->edges + e] * h;
            p[chain->sources[e]] -= moved, p[chain->targets[e]] += moved;
        }
        for (int k = 0; k < n; k++)
            for (int j = k + 1; j < n; j++) p[j] += p[k] * flow[k * n + j];
        for (int k = n - 1; k >= 0; k--) {
            for (int i = k + 1; i < n; i++) p[k] += p[i] * flow[i * n + k];
            p[k] *= pivot[k];
            p[n + k] += p[k] * h;
        }
    }
}

/* Take a step in 1, 2, ..., 8 parts and extrapolate. Return its error as a multiple of what is allowed.
   The state `after` it is followed by room to work in. */
static double sj_euler_step(const sj_ageing *chain, const sj_stride *step, double least, const double *state,
                            double *after)
{
    static const double weights[7] = {
        -1.0 / 5040, 8.0 / 45, -729.0 / 80, 1024.0 / 9, -78125.0 / 144, 5832.0 / 5, -823543.0 / 720,
    };
    static const double back_to_start[8] = {8, -28, 56, -70, 56, -28, 8, -1};
    const int n = chain->size, edges = chain->edges, length = 2 * n * chain->layers;
    double *const run = after + length, *const finest = run + length, *const change = finest + length;
    double *const scale = change + length, *const first = scale + length, *const miss = first + edges;
    double *const top = miss + edges, *const rates = top + edges, error = 0.0;
    sj_rates_at(chain, step, 1e-9, rates);
    for (int e = 0; e < edges; e++) first[e] = top[e] = rates[e], miss[e] = -rates[e];
    for (int parts = 8; parts >= 1; parts--) {
        for (int i = 0; i < length; i++) run[i] = i / n % 2 ? 0.0 : state[i];
        for (int m = 1; m <= parts; m++) {
            sj_rates_at(chain, step, (double)m / parts, rates);
            for (int e = 0; e < edges; e++) {
                if (!(rates[e] >= 0.0 && first[e] >= 0.0)) return NAN;
                if (parts == 8) miss[e] += back_to_start[m - 1] * rates[e], top[e] = fmax(top[e], rates[e]);
            }
            sj_implicit_euler(chain, rates, step->width / parts, run);
        }
        for (int i = 0; i < length; i++) {
            if (parts == 8) finest[i] = run[i], after[i] = change[i] = 0.0;
            const double term = parts == 8 ? 0.0 : weights[parts - 1] * (run[i] - finest[i]);
            after[i] += term, change[i] += term / parts;
        }
    }
    for (int i = 0; i < length; i++) {
        after[i] += finest[i] + (i / n % 2 ? state[i] : 0.0);
        scale[i] = fmax(fabs(after[i]), fabs(state[i]));
        if (i < 2 * n) scale[i] += i < n ? least : least * (step->anchor + step->elapsed + step->width);
        else scale[i] = 10.0 * (scale[i] + scale[i - 2 * n]);
        if (change[i] != change[i]) return NAN;
        error = fmax(error, fabs(change[i]) / (scale[i] + 1e-300) / SJ_ODE_TOLERANCE);
    }
    /* No run samples the first eighth of the step, where a rate might jump. */
    for (int e = 0; e < edges; e++) {
        const double allowed = SJ_ODE_TOLERANCE * (step->elapsed == 0.0 || first[e] == 0.0 ? least : 1.0);
        const int occupied = scale[chain->sources[e]] > least * (1.0 + SJ_ODE_TOLERANCE);
        if (occupied && fabs(miss[e]) > 1e-7 * top[e] && fabs(miss[e]) * step->width > allowed)
            error = fmax(error, 100.0);
    }
    return error;
}

/* Where the stretch of smooth rates from the anchor ends. */
static double sj_next_segment(const sj_ageing *chain, double anchor, double stop)
{
    const double after = anchor * (1.0 + 1e-14);
    for (int k = 0; k < chain->cut_count + chain->grid_count; k++) {
        double point = k < chain->cut_count ? chain->cuts[k] : 0.0;
        if (k >= chain->cut_count) {
            const double *const grid = chain->grids + 2 * (k - chain->cut_count);
            const double slope = fabs(grid[0]), intercept = grid[0] < 0.0 ? -grid[1] : grid[1];
            point = (floor(slope * after + intercept + 1e-14) + 1.0 - intercept) / slope;
        }
        if (after < point && point * (1.0 + 1e-14) < stop) stop = point;
    }
    return stop;
}

/* Return whether all probability is absorbed, after which nothing changes, and if so clear what is left. */
static int sj_absorbed(const sj_ageing *chain, double now, double least, double *state)
{
    double mass = 0.0, time = 0.0;
    for (int e = 0; e < chain->edges; e++)
        mass += fabs(state[chain->sources[e]]), time += fabs(state[chain->size + chain->sources[e]]);
    if (!(mass < SJ_ODE_TOLERANCE * least && mass * now <= SJ_ODE_TOLERANCE * time)) return 0;
    for (int layer = 0; layer < chain->layers; layer++)
        for (int e = 0; e < chain->edges; e++) state[2 * chain->size * layer + chain->sources[e]] = 0.0;
    return 1;
}

/* Advance the state from `begin` to `end`, and return whether that was possible. */
static int sj_march(const sj_ageing *chain, double begin, double end, double least, double *state)
{
    const int n = chain->size, length = 2 * n * chain->layers;
    double *const after = chain->work + n * (n + 2), stop = sj_next_segment(chain, begin, end);
    double width = stop < SJ_FOR_EVER ? 1e-5 * (stop - begin) : 1e-30 + 1e-5 * begin;
    sj_stride step = {begin, 0.0, 0.0, 0.0};
    for (int tries = 0; step.anchor < end; tries++) {
        const double left = stop - step.anchor - step.elapsed;
        step.width = fmin(width, left), step.limit = fmax(stop * (1.0 - 1e-14) - step.anchor, 0.0);
        const double error = sj_euler_step(chain, &step, least, state, after);
        /* A step that cannot be made shorter lies across a jump, or where a rate has no value. */
        const int shortest = step.width <= 1e-14 * step.elapsed;
        if (tries == 100000 || step.width < 1e-280 || (shortest && error != error)) return 0;
        const double growth = shortest ? 2.0 : fmin(0.85 * pow(fmin(error, 1e300), -0.125), 6.0);
        if (!(error <= 1.0 || shortest)) {
            width = step.width * (step.elapsed > 0.0 ? fmax(growth, 0.1) : fmax(pow(growth, 8.0), 1e-12));
            continue;
        }
        for (int i = 0; i < length; i++) state[i] = after[i];
        if (step.width < left) {
            step.elapsed += step.width, width = step.width * growth;
        } else {
            step.anchor = stop, step.elapsed = 0.0, stop = sj_next_segment(chain, stop, end);
            width = fmin(width, (stop - step.anchor) / 8.0);
        }
        if (sj_absorbed(chain, step.anchor + step.elapsed, least, state)) break;
    }
    for (int i = 0; i < length; i++)
        if (i / n % 2) state[i] += state[i - n] * (end - step.anchor - step.elapsed);
    return 1;
}

/* The probabilities at `end` and their integrals from `begin`, then those of a second layer.
   The relative error in the sum of the watched states is below 1e-9, down to values of 1e-30. */
static void sj_kolmogorov(const sj_ageing *chain, double begin, double end, const double *start,
                          double *state)
{
    const int n = chain->size, length = 2 * n * chain->layers;
    double mass = 0.0;
    int solved = begin <= end;
    for (int i = 0; i < n; i++) mass += fabs(start[i]);
    /* Start again, with a lower floor under the error, if the result turns out to be small. */
    for (double least = 1e-3, level; solved; least = fmax(level, 1e-30)) {
        double point = 0.0, area = 0.0;
        for (int i = 0; i < length; i++) state[i] = i < n ? start[i] : 0.0;
        if (mass == 0.0) return;
        solved = sj_march(chain, begin, fmin(end, SJ_FOR_EVER), least * mass, state);
        for (int i = 0; i < n; i++)
            if (chain->watched[i]) point += fabs(state[i]) / mass, area += fabs(state[n + i]) / mass;
        level = end < INFINITY ? fmin(point, area / (end - begin)) : point > 0.0 ? point : 1.0;
        if (!(level < least / 4.0 && least > 1e-30)) break;
    }
    for (int i = 0; i < length; i++) {
        if (!solved) {
            state[i] = NAN;
        } else if (end == INFINITY && i / n % 2) {
            const double tail = fabs(state[i - n]) * SJ_FOR_EVER, area = fabs(state[i]);
            state[i] *= tail > 1e-3 * area ? INFINITY : tail > 1e-10 * area ? NAN : 1.0;
        }
    }
}
