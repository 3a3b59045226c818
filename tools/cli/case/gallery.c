#include "case/gallery.h"

#include "gallery_texts.h"

#include <math.h>
#include <stdlib.h>

/* U = drift - 2 nu grad(phi) / phi, for phi = mean + exp(-nu |k|^2 t) times a sine along each axis.
 */
static void cole_hopf(int dimensions, const double k[3], const double drift[3], double mean,
                      double nu, double t, const ccdx_block *block, double *const values[]) {
    const ptrdiff_t *count = block->count;
    struct factor {
        double value, slope;
    } *const all = allocate((size_t)(count[0] + count[1] + count[2]), sizeof *all);
    struct factor *const x = all, *const y = x + count[0], *const z = y + count[1], *next = all;
    for (int axis = 0; axis < 3; ++axis)
        for (ptrdiff_t i = 0; i < count[axis]; ++i) {
            const double angle = k[axis] * (block->coordinates[axis][i] - drift[axis] * t);
            *next++ = axis < dimensions ? (struct factor){sin(angle), k[axis] * cos(angle)}
                                        : (struct factor){1, 0};
        }
    const double decay = exp(-nu * t * (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]));
    for (ptrdiff_t c = 0, at = 0; c < count[2]; ++c)
        for (ptrdiff_t b = 0; b < count[1]; ++b)
            for (ptrdiff_t a = 0; a < count[0]; ++a, ++at) {
                const double yz = y[b].value * z[c].value;
                const double scale = -2 * nu * decay / (mean + decay * x[a].value * yz);
                values[0][at] = drift[0] + scale * x[a].slope * yz;
                values[1][at] = drift[1] + scale * x[a].value * y[b].slope * z[c].value;
                if (dimensions == 3)
                    values[2][at] = drift[2] + scale * x[a].value * y[b].value * z[c].slope;
            }
    free(all);
}

static const double at_rest[3] = {0};

static void decay_2d(double nu, double t, const ccdx_block *block, double *const values[]) {
    cole_hopf(2, (double[]){2 * M_PI, M_PI, 0}, at_rest, 2, nu, t, block, values);
}

static void cole_hopf_3d(double nu, double t, const ccdx_block *block, double *const values[]) {
    cole_hopf(3, (double[]){2 * M_PI, M_PI, 3 * M_PI}, at_rest, 2, nu, t, block, values);
}

static void periodic_3d(double nu, double t, const ccdx_block *block, double *const values[]) {
    cole_hopf(3, (double[]){1, 1, 1}, (double[]){0.5, -0.25, 1}, 4, nu, t, block, values);
}

/* U = matrix x / divisor */
static void linear(int dimensions, const double matrix[3][3], double divisor,
                   const ccdx_block *block, double *const values[]) {
    const double *const *x = block->coordinates;
    for (int c = 0; c < dimensions; ++c)
        for (ptrdiff_t k = 0, at = 0; k < block->count[2]; ++k)
            for (ptrdiff_t j = 0; j < block->count[1]; ++j)
                for (ptrdiff_t i = 0; i < block->count[0]; ++i)
                    values[c][at++] =
                        (matrix[c][0] * x[0][i] + matrix[c][1] * x[1][j] + matrix[c][2] * x[2][k]) /
                        divisor;
}

static void linear_2d(double nu, double t, const ccdx_block *block, double *const values[]) {
    (void)nu;
    linear(2, (const double[3][3]){{1 - 2 * t, 1}, {1, -1 - 2 * t}}, 1 - 2 * t * t, block, values);
}

static void linear_3d(double nu, double t, const ccdx_block *block, double *const values[]) {
    (void)nu;
    linear(3, (const double[3][3]){{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}, 1 + 3 * t, block, values);
}

static void swirl_2d(double nu, double t, const ccdx_block *block, double *const values[]) {
    (void)nu;
    linear(2, (const double[3][3]){{t, -1}, {1, t}}, 1 + t * t, block, values);
}

static void front_2d(double nu, double t, const ccdx_block *block, double *const values[]) {
    const double *x = block->coordinates[0], *y = block->coordinates[1];
    for (ptrdiff_t j = 0, at = 0; j < block->count[1]; ++j)
        for (ptrdiff_t i = 0; i < block->count[0]; ++i, ++at) {
            const double wave = 0.25 / (1 + exp((4 * y[j] - 4 * x[i] - t) / (32 * nu)));
            values[0][at] = 0.75 - wave;
            values[1][at] = 0.75 + wave;
        }
}

/* Cole and Hopf's solution for u = sign sin(pi x) at t = 0 is a weighted mean of those values. The
 * trapezoidal rule gives it to rounding, also at a small nu where the Bessel series cancels. */
static double decayed_sine(double sign, double nu, double t, double x) {
    const double width = sqrt(2 * nu * t), step = fmin(fmin(width, sqrt(nu) / 2), 0.1) / 1.5;
    const double reach = ceil((fmin(2 * t, sqrt(4 * t / M_PI)) + 9 * width) / step);
    if (reach > 1e6)
        return NAN;
    double peak = -INFINITY, weights = 0, sum = 0;
    for (int k = -(int)reach; k <= (int)reach; ++k) {
        const double shift = k * step, angle = M_PI * (x + shift);
        const double exponent = (sign * cos(angle) / M_PI - shift * shift / (2 * t)) / (2 * nu);
        const double ratio = exp(-fabs(exponent - peak));
        const double old = exponent > peak ? ratio : 1, added = exponent > peak ? 1 : ratio;
        weights = old * weights + added;
        sum = old * sum + added * sin(angle);
        peak = fmax(peak, exponent);
    }
    return sign * sum / weights;
}

static void sine(double sign, double nu, double t, const ccdx_block *block, double *values) {
    for (ptrdiff_t i = 0; i < block->count[0]; ++i) {
        const double x = block->coordinates[0][i];
        values[i] = x == round(x) ? 0
                    : t == 0      ? sign * sin(M_PI * x)
                                  : decayed_sine(sign, nu, t, x);
    }
}

static void sine_1d(double nu, double t, const ccdx_block *block, double *const values[]) {
    sine(1, nu, t, block, values[0]);
}

static void shock_1d(double nu, double t, const ccdx_block *block, double *const values[]) {
    sine(-1, nu, t, block, values[0]);
}

const struct built_in gallery[] = {
    {"sine-1d", sine_1d_text, sine_1d},
    {"shock-1d", shock_1d_text, shock_1d},
    {"decay-2d", decay_2d_text, decay_2d},
    {"linear-2d", linear_2d_text, linear_2d},
    {"swirl-2d", swirl_2d_text, swirl_2d},
    {"front-2d", front_2d_text, front_2d},
    {"linear-3d", linear_3d_text, linear_3d},
    {"cole-hopf-3d", cole_hopf_3d_text, cole_hopf_3d},
    {"periodic-3d", periodic_3d_text, periodic_3d},
    {"fisher-1d", fisher_1d_text, NULL},
    {"esipov-1d", esipov_1d_text, NULL},
    {"scalar-2d", scalar_2d_text, NULL},
    {NULL, NULL, NULL},
};

const struct built_in *built_in_named(const char *name) {
    for (const struct built_in *built_in = gallery; built_in->name; ++built_in)
        if (equal(built_in->name, name))
            return built_in;
    return NULL;
}

const struct built_in *built_in_with_code(const char *name) {
    const struct built_in *built_in = built_in_named(name);
    return built_in && built_in->exact ? built_in : NULL;
}

bool refuse_unknown_case(const char *name) {
    struct suggestion suggestion = {.typed = name};
    for (const struct built_in *built_in = gallery; built_in->name; ++built_in)
        ccdx_suggest(&suggestion, built_in->name);
    return REFUSE("unknown case '%s'%s", name,
                  *suggestion.hint ? suggestion.hint : "; 'ccdx cases' lists them");
}
