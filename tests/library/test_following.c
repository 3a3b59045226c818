/* Automatic steps follow wall data and forcing, whatever the clock and the units. */
#include "support.h"

enum { POINTS = 33, ROWS = 6, VALUES = POINTS * ROWS };
enum source { WALL, SLOPE, FORCING, SOURCES };
enum signal { PULSE, BOX, WAVE, SQUARE_WAVE, NOISE, CONSTANT };

/* A signal drives u on [0, 1] from t = 0 to 1. The solver sees that in other units. */
struct drive {
    int dimensions;
    enum source source;
    enum signal signal;
    double begin, width; /* of the signal, or of its period */
    double initial, nu, tolerance, dt;
    double length, duration, start; /* the units, and the clock at t = 0 */
    double quiet;                   /* a time at rest before that */
    bool steady;
    int calls;
};

static struct drive drive_of(int dimensions, enum source source, enum signal signal) {
    return (struct drive){dimensions, source,    signal,      .begin = 0.6,
                          0.005,      .nu = 0.1, .length = 1, .duration = 1};
}

static double signal_at(struct drive *drive, double clock) {
    const double t = (clock - drive->start) / drive->duration;
    const double s = (t - drive->begin) / drive->width;
    ++drive->calls;
    switch (drive->signal) {
    case PULSE:
        return s > 0 && s < 1 ? pow(sin(M_PI * s), 4) : 0;
    case BOX:
        return s > 0 && s < 1;
    case WAVE:
        return t > 0 ? sin(2 * M_PI * t / drive->width) : 0;
    case SQUARE_WAVE:
        return fmod(t / drive->width, 1) < 0.5 ? 1 : -1;
    case NOISE:
        return random_value();
    default:
        return 1;
    }
}

static void fill(const struct drive *drive, const ccdx_block *block, double *const values[],
                 double constant, double sine) {
    for (ptrdiff_t k = 0; k < block->count[0] * block->count[1]; ++k) {
        const double x = block->coordinates[0][k % block->count[0]] / drive->length;
        values[0][k] = (constant + sine * sin(M_PI * x)) * drive->length / drive->duration;
        if (drive->dimensions > 1)
            values[1][k] = 0;
    }
}

static int initial(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)t;
    fill(user, block, values, 0, ((struct drive *)user)->initial);
    return 0;
}

static int boundary(void *user, double t, const ccdx_block *block, double *const values[]) {
    struct drive *drive = user;
    const double size = drive->source == SLOPE ? 0.3 / drive->length : 0.3;
    fill(drive, block, values, block->face == 0 ? size * signal_at(drive, t) : 0, 0);
    return 0;
}

static int forcing(void *user, double t, const ccdx_block *block, double *const values[]) {
    struct drive *drive = user;
    fill(drive, block, values, 0, 0.2 * signal_at(drive, t) / drive->width / drive->duration);
    return 0;
}

static ccdx_burgers *start(struct drive *drive) {
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = drive->dimensions;
    options.closure = CCDX_CLOSURE_ROBUST;
    options.points[0] = POINTS;
    options.points[1] = ROWS;
    options.upper[0] = options.upper[1] = drive->length;
    options.sides[1][0] = options.sides[1][1] = CCDX_SIDE_PERIODIC;
    options.neumann[0][0][0] = drive->source == SLOPE;
    options.nu = drive->nu * drive->length * drive->length / drive->duration;
    options.tolerance = drive->tolerance;
    options.dt = drive->dt * drive->duration;
    options.start_time = drive->start - drive->quiet * drive->duration;
    options.initial = initial;
    options.boundary = drive->source == FORCING ? NULL : boundary;
    options.forcing = drive->source == FORCING ? forcing : NULL;
    options.steady_boundary = options.steady_forcing = drive->steady;
    options.user = drive;
    ccdx_burgers *solver;
    OK(ccdx_burgers_create(&solver, NULL, &options, &error));
    return solver;
}

struct answer {
    double u[VALUES], size;
    int64_t steps;
    int calls;
    bool warns_of_time;
};

static struct answer solve_in_parts(struct drive drive, int parts) {
    ccdx_burgers *solver = start(&drive);
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver);
    for (int part = 1; part <= parts; ++part)
        OK(ccdx_burgers_advance(solver, drive.start + drive.duration * part / parts, &error));
    const double speed = drive.length / drive.duration;
    struct answer answer = {
        .size = state->peak_size / speed, .steps = state->step, .calls = drive.calls};
    OK(ccdx_burgers_get_field(solver, 0, NULL, NULL, answer.u, &error));
    for (int k = 0; k < VALUES; ++k)
        answer.u[k] /= speed;
    for (int k = 0; k < state->warning_count; ++k)
        answer.warns_of_time |= state->warnings[k].kind == CCDX_WARNING_TIME;
    ccdx_burgers_destroy(solver);
    return answer;
}

static struct answer solve(struct drive drive) {
    return solve_in_parts(drive, 1);
}

static void assert_near(struct drive drive, const struct answer *expected) {
    const struct answer found = solve(drive);
    const double share = drive.tolerance > 0 ? 10 * drive.tolerance : 0.01;
    AT_MOST(1e-3, expected->size);
    AT_MOST(max_difference(found.u, expected->u, VALUES), share * expected->size);
    assert_false(found.warns_of_time && drive.tolerance > 0);
}

/* Steps that are too short to miss anything. */
static void assert_followed(struct drive drive) {
    struct drive careful = drive;
    careful.tolerance = drive.tolerance / 100;
    careful.dt = fmin(drive.width / (drive.tolerance > 0 ? 10 : 200), 5e-4);
    const struct answer expected = solve(careful);
    assert_near(drive, &expected);
}

static double random_share(void) {
    return (1 + random_value()) / 2;
}

static struct drive random_drive(int trial, enum signal signal) {
    static const double tolerances[] = {0, 1e-3, 1e-4, 1e-6};
    struct drive drive = drive_of(1 + trial % 2, (enum source)(trial % SOURCES), signal);
    drive.begin = 0.5 + 0.4 * random_share();
    drive.nu = 0.03 + 0.2 * random_share();
    drive.tolerance = tolerances[random_below(COUNT(tolerances))];
    return drive;
}

static void no_pulse_of_a_two_hundredth_is_missed(void **state) {
    (void)state;
    for (int trial = 0; trial < 48; ++trial) {
        struct drive drive = random_drive(trial, random_below(2) ? PULSE : BOX);
        drive.initial = drive.source == SLOPE ? 0 : 0.01 * (double)random_below(2);
        assert_followed(drive);
    }
}

/* A power of two of whole periods is zero at all stages of the first attempts. */
static void no_wave_hides_behind_the_stages(void **state) {
    (void)state;
    for (int trial = 0; trial < 24; ++trial) {
        struct drive drive = random_drive(trial, WAVE);
        drive.width = ldexp(1, -(int)random_below(6));
        assert_followed(drive);
    }
}

static void errors_do_not_add_up_over_many_periods(void **state) {
    (void)state;
    for (int trial = 0; trial < 6; ++trial) {
        struct drive drive = drive_of(1, FORCING, trial % 2 ? SQUARE_WAVE : WAVE);
        drive.width = 1 / (20.3 + 30 * (trial % 2 ? trial / 2.0 : trial));
        drive.nu = 0.01;
        drive.tolerance = 1e-5;
        assert_followed(drive);
    }
}

static void the_clock_the_units_and_a_quiet_start_change_no_answer(void **state) {
    (void)state;
    for (int trial = 0; trial < 36; ++trial) {
        struct drive drive = random_drive(trial, (enum signal)random_below(WAVE + 1));
        drive.width = 0.05 + 0.2 * random_share();
        const struct answer expected = solve(drive);
        struct drive shifted = drive, scaled = drive, delayed = drive;
        shifted.start = copysign(pow(10, 6 * random_share()), random_value());
        scaled.length = pow(10, 8 * random_value());
        scaled.duration = pow(10, 8 * random_value());
        delayed.quiet = 8 * random_share();
        assert_near(shifted, &expected);
        assert_near(scaled, &expected);
        assert_near(delayed, &expected);
    }
}

static void a_clock_that_is_too_coarse_is_named(void **state) {
    (void)state;
    for (int trial = 0; trial < 4; ++trial) {
        struct drive drive = drive_of(1 + trial % 2, FORCING, trial < 2 ? WAVE : BOX);
        drive.width = 0.1;
        drive.tolerance = 1e-8;
        const struct answer expected = solve(drive);
        drive.start = 1e11;
        const struct answer late = solve(drive);
        assert_true(late.warns_of_time && !expected.warns_of_time);
        AT_MOST(max_difference(late.u, expected.u, VALUES), 0.01 * expected.size);
    }
}

static void dt_beside_a_tolerance_finds_a_shorter_pulse(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 2; ++dimensions) {
        struct drive drive = drive_of(dimensions, FORCING, PULSE);
        drive.begin = 0.6123;
        drive.width = 0.0004;
        drive.tolerance = 1e-5;
        drive.dt = drive.width / 2;
        assert_followed(drive);
    }
}

static void a_start_from_rest_and_a_decay_to_nothing_do_not_crawl(void **state) {
    (void)state;
    for (int trial = 0; trial < 6; ++trial) {
        struct drive drive = drive_of(1 + trial % 2, (enum source)(trial % SOURCES), PULSE);
        drive.begin = 0;
        drive.width = 0.5;
        drive.tolerance = 1e-6;
        AT_MOST(solve(drive).steps, 600);
        drive.begin = -1;
        drive.initial = 1;
        drive.nu = trial % 2 ? 10 : 1000;
        AT_MOST(solve(drive).steps, 1200);
    }
}

static void steady_data_are_asked_for_once(void **state) {
    (void)state;
    for (int trial = 0; trial < 12; ++trial) {
        struct drive drive = random_drive(trial, CONSTANT);
        drive.width = 1;
        const struct answer expected = solve_in_parts(drive, 3);
        drive.steady = true;
        const bool has_values_and_slopes = drive.source == SLOPE && drive.dimensions > 1;
        assert_int_equal(solve_in_parts(drive, 3).calls, 1 + has_values_and_slopes);
        assert_near(drive, &expected);
    }
}

/* Only the first calls are long, for all that the solver knows of the run. */
static void a_loop_of_short_calls_looks_no_further(void **state) {
    (void)state;
    struct drive drive = drive_of(1, FORCING, WAVE);
    drive.width = 1;
    const struct answer fewer = solve_in_parts(drive, 1000), more = solve_in_parts(drive, 2000);
    assert_int_equal(more.steps, 2000);
    assert_int_equal(more.calls - fewer.calls, 3 * 1000);
    AT_MOST(fewer.calls, 3 * 1000 + 1400);
}

static void noise_that_is_drawn_in_each_call_shortens_no_step(void **state) {
    (void)state;
    for (enum source source = 0; source < SOURCES; ++source) {
        struct drive noisy = drive_of(1, source, NOISE), calm = drive_of(1, source, CONSTANT);
        noisy.width = calm.width = 1;
        AT_MOST(solve(noisy).steps, 1.05 * (double)solve(calm).steps);
    }
}

/* The data are at the edge of underflow for many steps. */
static int far_tail(void *user, double t, const ccdx_block *block, double *const values[]) {
    fill(user, block, values, block->face == 0 ? exp(-pow((t - 0.6) / 0.01, 2)) : 0, 0);
    return 0;
}

static void the_far_tail_of_a_pulse_is_no_blow_up(void **state) {
    (void)state;
    struct drive drive = drive_of(1, SLOPE, PULSE);
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = 1;
    options.points[0] = 65;
    options.upper[0] = 1;
    options.nu = 0.1;
    options.dt = 1e-5;
    options.neumann[0][0][0] = true;
    options.boundary = far_tail;
    options.user = &drive;
    ccdx_burgers *solver;
    OK(ccdx_burgers_create(&solver, NULL, &options, &error));
    OK(ccdx_burgers_advance(solver, 0.4, &error));
    ccdx_burgers_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_pulse_of_a_two_hundredth_is_missed),
        cmocka_unit_test(no_wave_hides_behind_the_stages),
        cmocka_unit_test(errors_do_not_add_up_over_many_periods),
        cmocka_unit_test(the_clock_the_units_and_a_quiet_start_change_no_answer),
        cmocka_unit_test(a_clock_that_is_too_coarse_is_named),
        cmocka_unit_test(dt_beside_a_tolerance_finds_a_shorter_pulse),
        cmocka_unit_test(a_start_from_rest_and_a_decay_to_nothing_do_not_crawl),
        cmocka_unit_test(steady_data_are_asked_for_once),
        cmocka_unit_test(a_loop_of_short_calls_looks_no_further),
        cmocka_unit_test(noise_that_is_drawn_in_each_call_shortens_no_step),
        cmocka_unit_test(the_far_tail_of_a_pulse_is_no_blow_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
