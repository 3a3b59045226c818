#include "reference.h"

/* sum of a[k] u'[at[k]] + b[k] u''[at[k]] = sum of u[k] u[at[k]] + slope g */
struct equation {
    ptrdiff_t at[6];
    long double a[6], b[6], u[6], slope;
};

static struct equation equation(ptrdiff_t n, enum ends ends, const bool neumann[2], ptrdiff_t i,
                                int which) {
    static const struct equation inner[] = {
        {.a = {7.L / 16, 1, 7.L / 16},
         .b = {1.L / 16, 0, -1.L / 16},
         .u = {-15.L / 16, 0, 15.L / 16}},
        {.a = {-9.L / 8, 0, 9.L / 8}, .b = {-1.L / 8, 1, -1.L / 8}, .u = {3, -6, 3}}};
    static const struct equation walls[3][2] = {
        {{.a = {14, 16}, .b = {2, -4}, .u = {-31, 32, -1}},
         {.a = {1, 2}, .b = {0, -1}, .u = {-3.5L, 4, -0.5L}}},
        {{.a = {60, 300}, .u = {-197, -25, 300, -100, 25, -3}},
         {.a = {0, -8220}, .b = {360}, .u = {2994, 4285, -10020, 3540, -910, 111}}},
        {{.a = {60}, .u = {-137, 300, -300, 200, -75, 12}},
         {.b = {12}, .u = {45, -154, 214, -156, 61, -10}}}};
    static const struct equation slopes[2][2] = {
        {{.a = {1}, .slope = -1}, {.a = {14, 16}, .b = {2, -4}, .u = {-31, 32, -1}}},
        {{.a = {1}, .slope = -1}, {.a = {138, 162}, .b = {18, -54}, .u = {-325, 351, -27, 1}}}};

    const bool wall = ends != PERIODIC && (i == 0 || i == n - 1);
    struct equation e = !wall            ? inner[which]
                        : neumann[i > 0] ? slopes[ends != STANDARD][which]
                                         : walls[ends][which];
    e.slope *= i > 0 ? -1 : 1;
    for (int k = 0; k < 6; ++k) {
        e.at[k] = ((!wall ? i - 1 + k : i == 0 ? k : i - k) + 2 * n) % n;
        if (wall && i > 0) {
            e.b[k] = -e.b[k];
            e.u[k] = -e.u[k];
        }
    }
    return e;
}

/* Gauss-Jordan on rows of [A | B]. Returns the determinant of A. */
static long double eliminate(long double *m, ptrdiff_t rows, ptrdiff_t width) {
    long double determinant = 1;
    for (ptrdiff_t p = 0; p < rows; ++p) {
        ptrdiff_t best = p;
        for (ptrdiff_t r = p; r < rows; ++r)
            if (fabsl(m[r * width + p]) > fabsl(m[best * width + p]))
                best = r;
        const long double pivot = m[best * width + p];
        determinant *= best == p ? pivot : -pivot;
        if (pivot == 0)
            return 0;
        for (ptrdiff_t c = p; c < width; ++c) {
            const long double value = m[best * width + c];
            m[best * width + c] = m[p * width + c];
            m[p * width + c] = value / pivot;
        }
        for (ptrdiff_t r = p + 1; r < rows; ++r) {
            const long double factor = m[r * width + p];
            for (ptrdiff_t c = p; factor != 0 && c < width; ++c)
                m[r * width + c] -= factor * m[p * width + c];
        }
    }
    for (ptrdiff_t p = rows - 1; p > 0; --p)
        for (ptrdiff_t r = 0; r < p; ++r)
            for (ptrdiff_t c = rows; m[r * width + p] != 0 && c < width; ++c)
                m[r * width + c] -= m[r * width + p] * m[p * width + c];
    return determinant;
}

/* Rows and unknowns are interleaved alike, which leaves the determinant as it is. */
struct reference reference_with_slopes(ptrdiff_t n, enum ends ends, const bool neumann[2]) {
    const ptrdiff_t inputs = n + 2, width = 2 * n + inputs;
    long double *m = calloc((size_t)(2 * n * width), sizeof *m);
    if (!m)
        abort();
    for (ptrdiff_t row = 0; row < 2 * n; ++row) {
        const struct equation e = equation(n, ends, neumann, row / 2, (int)(row % 2));
        m[row * width + 3 * n + (row > 1)] = e.slope;
        for (int k = 0; k < 6; ++k) {
            m[row * width + 2 * e.at[k]] += e.a[k];
            m[row * width + 2 * e.at[k] + 1] += e.b[k];
            m[row * width + 2 * n + e.at[k]] += e.u[k];
        }
    }
    const long double determinant = eliminate(m, 2 * n, width);
    for (ptrdiff_t row = 0; row < 2 * n; ++row)
        memmove(m + row * inputs, m + row * width + 2 * n, (size_t)inputs * sizeof *m);
    return (struct reference){n, determinant, m};
}

struct reference reference_create(ptrdiff_t n, enum ends ends) {
    return reference_with_slopes(n, ends, (bool[]){false, false});
}

void reference_apply(const struct reference *reference, const double *u, const double slopes[2],
                     double *du, double *d2u) {
    const ptrdiff_t n = reference->points;
    for (ptrdiff_t row = 0; row < 2 * n; ++row) {
        const long double *weights = reference->inverse + row * (n + 2);
        long double sum = slopes ? weights[n] * slopes[0] + weights[n + 1] * slopes[1] : 0;
        for (ptrdiff_t j = 0; j < n; ++j)
            sum += weights[j] * u[j];
        (row % 2 ? d2u : du)[row / 2] = (double)sum;
    }
}

void reference_map(ptrdiff_t n, const double *x_a, const double *x_b, double *du, double *d2u) {
    for (ptrdiff_t i = 0; i < n; ++i) {
        du[i] /= x_a[i];
        d2u[i] = (d2u[i] - x_b[i] * du[i]) / (x_a[i] * x_a[i]);
    }
}

double reference_residual(ptrdiff_t n, enum ends ends, const double *u, const double *du,
                          const double *d2u) {
    double largest = 0;
    for (ptrdiff_t row = 0; row < 2 * n; ++row) {
        const struct equation e =
            equation(n, ends, (bool[]){false, false}, row / 2, (int)(row % 2));
        long double sum = 0, size = 0;
        for (int k = 0; k < 6; ++k) {
            sum += e.a[k] * du[e.at[k]] + e.b[k] * d2u[e.at[k]] - e.u[k] * u[e.at[k]];
            size += fabsl(e.a[k]) + fabsl(e.b[k]) + fabsl(e.u[k]);
        }
        largest = worse(largest, (double)fabsl(sum / size));
    }
    return largest;
}
