/* 1 if no closed class comes to lead to another one, or to a weight, when the rates that are nonzero in
   `nearby` open. Otherwise the long run may jump, and this is NaN. `ways` has room for size * (size + 1). */
static double sj_same_classes(int size, int moves, const int *sources, const int *targets,
                              const double *rates, const double *nearby, const double *start,
                              const double *weights, double *ways)
{
    /* 2 stands for a way that is open now, and 1 for one that opens nearby. */
    double *closed = ways + size * size;
    for (int k = 0; k < size * size; k++) ways[k] = k % (size + 1) ? 0.0 : 2.0;
    for (int k = 0; k < moves; k++) {
        double *way = ways + sources[k] * size + targets[k];
        *way = fmax(*way, rates[k] != 0.0 ? 2.0 : nearby[k] != 0.0 ? 1.0 : 0.0);
    }
    for (int k = 0; k < size; k++)
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++)
                ways[i * size + j] = fmax(ways[i * size + j], fmin(ways[i * size + k], ways[k * size + j]));
    for (int i = 0; i < size; i++) {
        closed[i] = 1.0;
        for (int j = 0; j < size; j++)
            if (ways[i * size + j] == 2.0 && ways[j * size + i] < 2.0) closed[i] = 0.0;
    }
    for (int i = 0; i < size; i++) {
        int reached = 0;
        for (int k = 0; k < size; k++) reached |= start[k] != 0.0 && ways[k * size + i] > 0.0;
        for (int j = 0; j < size && reached && closed[i] != 0.0; j++) {
            const double way = ways[i * size + j];
            if ((way == 1.0 && closed[j] != 0.0) || (way > 0.0 && weights[j] != 0.0)) return NAN;
        }
    }
    return 1.0;
}
