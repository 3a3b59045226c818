#include "answers.h"

static double between(double low, double high) {
    return low + (high - low) * (1 + random_value()) / 2;
}

static double log_between(double low, double high) {
    return exp(between(log(low), log(high)));
}

static double log_erfc(double x) {
    return x < 25 ? log(erfc(x)) : -x * x - log(x * sqrt(M_PI)) - 0.5 / (x * x);
}

/* By the Cole-Hopf transformation. */
static double jump_at(const struct answer *answer, double t, double s) {
    const double nu = answer->options.nu, left = answer->left, right = answer->right;
    if (t == 0)
        return s < 0 ? left : right;
    if (nu == 0)
        return left > right ? (2 * s < (left + right) * t ? left : right)
                            : fmin(fmax(s / t, left), right);
    const double depth = sqrt(4 * nu * t);
    const double odds = (left - right) * (s - (left + right) * t / 2) / (2 * nu) +
                        log_erfc((right * t - s) / depth) - log_erfc((s - left * t) / depth);
    return right + (left - right) / (1 + exp(odds));
}

static double front_at(const struct answer *answer, double t, double s) {
    const double mean = (answer->left + answer->right) / 2, half = answer->left - mean;
    return mean - half * tanh(half * (s - mean * t) / (2 * answer->options.nu));
}

/* The sum of the sines at t = 0, and its integral. */
static double sines_at(const struct answer *answer, double x, double *potential) {
    double sum = 0;
    *potential = 0;
    for (int m = 0; m < answer->modes; ++m) {
        const double angle = answer->wavenumbers[m] * x + answer->phases[m];
        sum += answer->amplitudes[m] * sin(angle);
        *potential -= answer->amplitudes[m] * cos(angle) / answer->wavenumbers[m];
    }
    return sum;
}

/* Without viscosity, the value comes along a straight line from near the node of least action. */
static double carried_from(const struct answer *answer, double t, double s, double low,
                           double high) {
    double u = 0;
    for (int halving = 0; halving < 30; ++halving) {
        const double middle = (low + high) / 2;
        u = sines_at(answer, middle, &(double){0});
        *(middle + t * u < s ? &low : &high) = middle;
    }
    return u;
}

/* The Cole-Hopf integral by the trapezoidal rule, over a table of the potential on [0, 2). */
static void waves_at(const struct answer *answer, double t, const double *x, ptrdiff_t count,
                     double *u) {
    enum { NODES = 2048 };
    for (ptrdiff_t i = 0; i < count && t == 0; ++i)
        u[i] = answer->mean + sines_at(answer, x[i], &(double){0});
    if (t == 0)
        return;
    const double nu = answer->options.nu, spacing = 2.0 / NODES;
    double *potentials = doubles(NODES), speed = 0;
    for (int k = 0; k < NODES; ++k)
        speed = fmax(speed, fabs(sines_at(answer, k * spacing, &potentials[k])));
    const int reach = (int)((fmin(speed * t, 2) + 12 * sqrt(nu * t)) / spacing) + 2;
    for (ptrdiff_t i = 0; i < count; ++i) {
        const double s = x[i] - answer->mean * t;
        const int centre = (int)(s / spacing);
        double least = INFINITY, source = 0, weights = 0, sum = 0;
        for (int pass = 0; pass < 1 + (nu > 0); ++pass)
            for (int k = centre - reach; k <= centre + reach; ++k) {
                const double velocity = (s - k * spacing) / t;
                const double action = potentials[k & (NODES - 1)] + velocity * velocity * t / 2;
                source = action < least ? k * spacing : source;
                least = action < least ? action : least;
                const double weight = pass ? exp((least - action) / (2 * nu)) : 0;
                weights += weight;
                sum += weight * velocity;
            }
        u[i] = answer->mean +
               (nu > 0 ? sum / weights
                       : carried_from(answer, t, s, source - spacing, source + spacing));
    }
    free(potentials);
}

static bool is_of_waves(const struct answer *answer) {
    return answer->family >= WAVES && answer->family <= STANDING;
}

/* With its forcing if `forcing`. Component c is sin^2(frequency t) sin(k (x + y + z) + c). */
static double forced_at(const struct answer *answer, double t, double s, int c, bool forcing) {
    const double size = pow(sin(answer->frequency * t), 2), k = answer->wavenumbers[0];
    if (!forcing)
        return size * sin(k * s + c);
    const int dimensions = answer->options.dimensions;
    double speed = 0;
    for (int axis = 0; axis < dimensions; ++axis)
        speed += size * sin(k * s + axis);
    const double rate = answer->frequency * sin(2 * answer->frequency * t);
    return (rate + answer->options.nu * dimensions * k * k * size) * sin(k * s + c) +
           speed * size * k * cos(k * s + c);
}

static void fill(const struct answer *answer, double t, const ccdx_block *block,
                 double *const values[], bool forcing) {
    const int dimensions = answer->options.dimensions;
    double *lines[3] = {NULL};
    for (int axis = 0; axis < dimensions && is_of_waves(answer); ++axis)
        waves_at(answer, t, block->coordinates[axis], block->count[axis],
                 lines[axis] = doubles(block->count[axis]));
    for (ptrdiff_t at = 0; at < block->count[0] * block->count[1] * block->count[2]; ++at) {
        const ptrdiff_t point[] = {at % block->count[0], at / block->count[0] % block->count[1],
                                   at / block->count[0] / block->count[1]};
        double s = -answer->place;
        for (int axis = 0; axis < dimensions && axis < 3; ++axis)
            s += answer->direction[axis] * block->coordinates[axis][point[axis]];
        const double speed = answer->family == FRONT   ? front_at(answer, t, s)
                             : answer->family <= INLET ? jump_at(answer, t, s)
                                                       : 0;
        for (int c = 0; c < dimensions && c < 3; ++c)
            values[c][at] = lines[c]                   ? lines[c][point[c]]
                            : answer->family == FORCED ? forced_at(answer, t, s, c, forcing)
                                                       : answer->direction[c] * speed;
    }
    for (int axis = 0; axis < 3; ++axis)
        free(lines[axis]);
}

static int fill_exact(void *user, double t, const ccdx_block *block, double *const values[]) {
    fill(user, t, block, values, false);
    return 0;
}

static int fill_forcing(void *user, double t, const ccdx_block *block, double *const values[]) {
    fill(user, t, block, values, true);
    return 0;
}

static void draw_front(struct answer *answer) {
    double squares = 0;
    for (int axis = 0; axis < answer->options.dimensions; ++axis)
        squares += pow(answer->direction[axis] = between(0.3, 1), 2);
    for (int axis = 0; axis < 3; ++axis)
        answer->direction[axis] /= sqrt(squares);
    const bool rises = answer->family == JUMP && random_below(2);
    answer->right = answer->family == INLET ? 0 : between(-0.5, 0.5);
    answer->left = answer->right + between(0.3, 1) * (rises ? -1 : 1);
    answer->place = answer->family != INLET ? between(0.3, 0.6)
                    : random_below(2)       ? 0
                                            : -between(0, 0.2);
}

static void draw_waves(struct answer *answer) {
    const enum family family = answer->family;
    const ptrdiff_t most = (answer->options.points[0] - 1) / 2;
    answer->modes = family == ROUGH   ? (int)(most < MOST_MODES ? most : MOST_MODES)
                    : family == DRIFT ? 1
                                      : 1 + (int)random_below(3);
    answer->mean = family == DRIFT ? 1 : family == STANDING ? 0 : between(-0.5, 0.5);
    for (int m = 0; m < answer->modes; ++m) {
        answer->wavenumbers[m] = (family == STANDING ? 1 : 2) * M_PI * (m + 1);
        answer->amplitudes[m] =
            (family == DRIFT ? 0.003 : 0.7) * between(0.3, 1) / pow(m + 1, family == ROUGH ? 2 : 1);
        answer->phases[m] = family == STANDING ? M_PI * (double)random_below(2) : between(0, 7);
    }
    if (family == DRIFT) {
        answer->t_end *= 10;
        answer->options.nu /= 30;
    }
}

struct answer random_answer(void) {
    static const double most_points[] = {400, 96, 33};
    struct answer answer = {.options = ccdx_burgers_defaults(),
                            .family = (enum family)random_below(FAMILIES),
                            .t_end = log_between(0.1, 1.5),
                            .outputs = random_below(2) ? 1 : 4};
    ccdx_burgers_options *options = &answer.options;
    const int dimensions = answer.family == STANDING ? 1 : (int)fmax(1, between(-0.5, 3.7));
    const bool periodic = answer.family == FORCED
                              ? random_below(2)
                              : is_of_waves(&answer) && answer.family != STANDING;
    const double points = log_between(12, most_points[dimensions - 1]);
    options->dimensions = dimensions;
    for (int axis = 0; axis < dimensions; ++axis) {
        options->points[axis] = (ptrdiff_t)(points * (axis ? between(1, 1.3) : 1));
        options->upper[axis] = 1;
        options->sides[axis][0] = options->sides[axis][1] =
            periodic ? CCDX_SIDE_PERIODIC : CCDX_SIDE_WALL;
    }
    options->closure = random_below(2) ? CCDX_CLOSURE_ROBUST : CCDX_CLOSURE_STANDARD;
    options->capture_shocks = random_below(3) == 0;
    options->tolerance = random_below(2) ? 0 : log_between(1e-7, 1e-4);
    const bool inviscid = answer.family != FRONT && dimensions == 1 && random_below(8) == 0;
    options->nu = inviscid ? 0 : fmin(log_between(0.1, 8) / points, 0.2);
    options->initial = fill_exact;
    options->boundary = answer.family == STANDING ? NULL : fill_exact;
    if (answer.family <= INLET) {
        draw_front(&answer);
    } else if (answer.family == FORCED) {
        options->forcing = fill_forcing;
        answer.direction[0] = answer.direction[1] = answer.direction[2] = 1;
        answer.frequency = log_between(1, 8) / answer.t_end;
        answer.wavenumbers[0] = 2 * M_PI * (double)(1 + random_below(3));
        answer.t_end /= 2;
    } else {
        draw_waves(&answer);
    }
    options->span[1] = answer.t_end;
    return answer;
}

double answer_error(const struct answer *answer, const ccdx_burgers *solver, double *widest) {
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver);
    const int dimensions = answer->options.dimensions;
    ccdx_block grid = {.face = -1};
    ptrdiff_t count = 1;
    for (int axis = 0; axis < 3; ++axis) {
        count *= grid.count[axis] = axis < dimensions ? answer->options.points[axis] : 1;
        grid.coordinates[axis] = state->coordinates[axis];
    }
    double *found = doubles(4 * count), largest = 0;
    double *const exact[] = {found + count, found + 2 * count, found + 3 * count};
    fill(answer, state->t, &grid, exact, false);
    for (int c = 0; c < dimensions && c < 3; ++c) {
        OK(ccdx_burgers_get_field(solver, c, NULL, NULL, found, &error));
        largest = worse(largest, max_difference(found, exact[c], count));
        double min = INFINITY, max = -INFINITY;
        for (ptrdiff_t i = 0; i < count; ++i) {
            min = fmin(min, exact[c][i]);
            max = fmax(max, exact[c][i]);
        }
        *widest = fmax(*widest, max - min);
    }
    free(found);
    return largest;
}
