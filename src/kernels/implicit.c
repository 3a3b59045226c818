/* Stages with implicit viscosity. One block Thomas solve gives a stage's value and both of its
 * derivatives. */
#include "kernels/implicit_factors.h"
#include "methods/ark.h"

enum { STAGES = CCDX_ARK_STAGES };

struct work {
    struct factors *factors;
    vec *known;             /* r, with a periodic line's first value again after its last */
    vec *pairs;             /* x */
    vec *terms[STAGES - 1]; /* of each earlier stage: explicit and implicit in turn */
};

static ptrdiff_t factor_vectors(const struct ccdx_axis *axis) {
    return (ptrdiff_t)(sizeof(struct factors) / sizeof(vec)) +
           ccdx_table_size(axis->periodic ? 1 : axis->points);
}

/* An odd length keeps the arrays out of one another's cache sets. */
static ptrdiff_t pitch_of(const struct ccdx_axis *axis) {
    return (axis->points + 4) | 1;
}

static size_t work_bytes(const struct ccdx_axis *axis) {
    return sizeof(vec) * (size_t)(factor_vectors(axis) + (1 + 2 * STAGES) * pitch_of(axis));
}

INLINE struct work work_of(const struct ccdx_implicit_stage *stage) {
    const ptrdiff_t pitch = pitch_of(stage->axis);
    struct work work = {.factors = stage->work,
                        .known = (vec *)stage->work + factor_vectors(stage->axis)};
    work.pairs = work.known + pitch;
    UNROLLED (j, STAGES - 1)
        work.terms[j] = work.pairs + 2 * pitch * (j + 1);
    return work;
}

/* Each sweep goes round once from zero, which gives its true start. */
static void solve_periodic(const struct work *work, struct system system) {
    const struct factors *factors = work->factors;
    vec row[CCDX_ROW_SIZE]; /* a copy that no store can alias, so it stays in registers */
    UNROLLED (k, CCDX_ROW_SIZE)
        row[k] = factors->table[CCDX_HEAD_SIZE + k];
    const struct table table = {(const real *)row, true, 0, 0};
    work->known[system.rows] = work->known[0];
    const vec below = system.u[0] - system.u[system.rows - 1];
    vec turns[2][2] = {{splat(0), splat(0)}, {splat(0), splat(0)}};
    vec starts[2][2] = {{splat(0), splat(0)}, {splat(0), splat(0)}};
    eliminate_rows(turns[0], below, table, system, 0, system.rows, false);
    apply_block(starts[0], factors->wraps[0], turns[0]);
    eliminate_rows(starts[0], below, table, system, 0, system.rows, true);
    substitute_rows(turns[1], table, system, 0, system.rows, false);
    apply_block(starts[1], factors->wraps[1], turns[1]);
    substitute_rows(starts[1], table, system, 0, system.rows, true);
}

static void solve_with_walls(const struct work *work, struct system system,
                             const struct ccdx_lane_values *lanes) {
    struct factors *factors = work->factors;
    const struct table table = {(const real *)factors->table, true, CCDX_HEAD_SIZE, CCDX_ROW_SIZE};
    const ptrdiff_t filled = ccdx_min(CCDX_WALL_POINTS - 2, system.rows - 1);
    vec walls[2][2];
    UNROLLED (side, 2)
        UNROLLED (r, 2)
            walls[side][r] = factors->slopes[side].at[r] * load(lanes->walls[side]);
    solve_between_walls(table, system, walls, filled);
    for (ptrdiff_t i = filled - 1; i >= 0; --i)
        for (ptrdiff_t k = i + 1; k < ccdx_min(CCDX_WALL_POINTS, system.rows); ++k)
            apply_block(system.pairs + 2 * i,
                        k == i + 1 ? *row_block(factors, i, CCDX_ROW_UPPER) : factors->fill[i][k],
                        system.pairs + 2 * k);
}

/* The lanes' values, where no store can alias them. */
struct step {
    vec nu, dt, diffusion;
};

/* Takes the stage's terms from its solve. With them it forms the next stage's r, or the result. */
INLINE void combine(int number, const struct ccdx_implicit_stage *given, struct work work,
                    struct step step, struct ccdx_lane_values *lanes) {
    const struct ccdx_implicit_stage stage = *given;
    const struct ccdx_axis axis = *stage.axis;
    const bool final = number == STAGES - 1;
    const double *const weights = ccdx_ark.implicit[STAGES - 1];
    double first = 1 / axis.spacing, second[2];
    second_derivative_at(&axis, 0, second);
    vec error = splat(0);
    for (ptrdiff_t i = 0; i < axis.points; ++i) {
        if (axis.metric) {
            first = axis.metric[3 * i];
            second_derivative_at(&axis, i, second);
        }
        const bool given_value = has_given_value(&axis, i);
        const vec *x = work.pairs + 2 * i;
        const vec curvature = multiply_add(x[0], splat(second[0]), x[1] * second[1]);
        const vec u =
            given_value ? work.known[i] : multiply_add(step.diffusion, curvature, work.known[i]);
        const vec forcing = stage.forcing ? load(stage.forcing + i * LANES) : splat(0);
        const vec own[] = {multiply_add(u, x[0] * -first, forcing), step.nu * curvature};
        vec sums[] = {splat(0), splat(0)};
        UNROLLED (j, number + 1) {
            const vec *terms = j == number ? own : work.terms[j] + 2 * i;
            const double factors[] = {final ? weights[j] - ccdx_ark.explicit[number][j]
                                            : ccdx_ark.explicit[number + 1][j],
                                      final ? weights[j] - ccdx_ark.embedded[j]
                                            : ccdx_ark.implicit[number + 1][j]};
            sums[0] = multiply_add(splat(factors[0]), terms[0], sums[0]);
            sums[1] =
                multiply_add(splat(factors[1]), final ? terms[0] + terms[1] : terms[1], sums[1]);
        }
        if (!final) {
            UNROLLED (k, 2)
                work.terms[number][2 * i + k] = own[k];
            work.known[i] =
                multiply_add(step.dt, sums[0] + sums[1], load(stage.solution + i * LANES));
        } else {
            store(stage.next + i * LANES, given_value ? u : multiply_add(step.dt, sums[0], u));
            if (!given_value)
                error = maximum(error, absolute(step.dt * sums[1]));
        }
    }
    if (final)
        store(lanes->error, error);
}

static void run_stage(const struct ccdx_implicit_stage *stage, struct ccdx_lane_values *lanes) {
    const struct ccdx_axis *axis = stage->axis;
    const struct work work = work_of(stage);
    const int number = stage->number;
    const vec nu = load(lanes->nu), dt = load(lanes->dt);
    const struct step step = {nu, dt, ccdx_ark.implicit[number][number] * dt * nu};
    if (number <= 1)
        (axis->periodic ? factor_periodic : factor_between_walls)(work.factors, stage,
                                                                  step.diffusion);
    if (number == 0)
        memcpy(work.known, stage->solution, sizeof(vec) * (size_t)axis->points);
    for (int side = 0; side < 2; ++side)
        if (has_given_value(axis, side * (axis->points - 1)))
            work.known[side * (axis->points - 1)] = load(lanes->walls[side]);
    const struct system system = {work.known, work.pairs, 1, 2, axis->points};
    if (axis->periodic)
        solve_periodic(&work, system);
    else
        solve_with_walls(&work, system, lanes);
    UNROLLED (known_number, STAGES)
        if (known_number == number)
            combine(known_number, stage, work, step, lanes);
}

const struct ccdx_implicit_kernel KERNEL_NAME(ccdx_implicit) = {work_bytes, run_stage};
