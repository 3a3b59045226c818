/* The tables of Pan, Wu, Yue and Ni, arXiv:1805.08407. docs/method.md lists their misprints. */
#include "commands/commands.h"
#include "commands/trial.h"

#include <math.h>

/* The errors are printed to three digits, and the finest are partly rounding. */
static const double relative_tolerance = 0.005, rounding = 2e-14;

struct table {
    const char *title, *name;
    struct row {
        int intervals; /* 0 ends the table */
        double published[2];
        bool finest;
        const char *note;
    } rows[6];
};

static const struct table tables[] = {
    {"Table 2: decay-2d, with M^2 steps (the paper labels each row one level too fine)",
     "decay-2d",
     {{8, {5.96e-4, 1.87e-5}, false, ""},
      {16, {1.92e-5, 4.38e-7}, false, ""},
      {32, {3.04e-7, 1.28e-8}, false, ""},
      {64, {5.67e-9, 4.19e-10}, false, ""},
      {128, {1.26e-10, 1.35e-11}, true, ""}}},
    {"Table 3: linear-2d, with M^2 steps",
     "linear-2d",
     {{4, {1.21e-8, 9.52e-9}, false, ""},
      {8, {2.10e-10, 1.63e-10}, false, ""},
      {16, {3.29e-12, 2.59e-12}, false, ""},
      {32, {6.11e-14, 4.61e-14}, false, " (near rounding)"}}},
    {"Table 4: linear-3d, with M^2 steps",
     "linear-3d",
     {{4, {4.84e-5, 4.84e-5}, false, ""},
      {8, {6.56e-7, 6.56e-7}, false, " (misprinted as 6.65e-07)"},
      {16, {9.99e-9, 9.99e-9}, false, ""},
      {32, {1.57e-10, 1.57e-10}, false, ""},
      {64, {2.46e-12, 2.46e-12}, true, ""}}},
};

static const char *verdict(bool matches, int *mismatches) {
    *mismatches += !matches;
    return matches ? "ok" : "MISMATCH";
}

/* The paper's column is off by up to 4e-6, so the exact solution is the sharper check. */
static bool verify_sine(const struct execution *execution, int *mismatches) {
    static const double times[] = {0.4, 0.6, 0.8, 1};
    static const double published[][3] = {{0.308893, 0.569632, 0.625437},
                                          {0.240739, 0.447205, 0.487211},
                                          {0.195676, 0.359236, 0.373923},
                                          {0.162564, 0.291916, 0.287473}};
    const struct arguments arguments = {"sine-1d",
                                        .values = {[FLAG_POINTS] = "81", [FLAG_DT] = "1e-5"}};
    struct trial trial = {0};
    bool ok = trial_load(&trial, &arguments) && trial_start(&trial, execution);
    if (ok)
        printf("Table 1: sine-1d, with M = 80 and dt = 1e-5\n%5s %5s %11s %11s %10s\n", "t", "x",
               "computed", "exact", "published");
    for (int k = 0; ok && k < COUNT(times); ++k) {
        ok = simulation_advance(&trial.simulation, times[k]);
        progress_erase(&trial.simulation.progress);
        for (int i = 0; ok && i < 3; ++i) {
            const double x[3] = {0.25 * (i + 1)}, computed = value_at(&trial.simulation, 0, x);
            const ccdx_block point = {.count = {1, 1, 1}, .coordinates = {x, x + 1, x + 2}};
            double exact;
            fields_exact(&trial.simulation.fields, times[k], &point, (double *[]){&exact});
            const bool matches =
                fabs(computed - published[k][i]) < 5e-6 && fabs(computed - exact) < 2e-7;
            printf("%5.1f %5.2f %11.8f %11.8f %10.6f  %s\n", times[k], x[0], computed, exact,
                   published[k][i], verdict(matches, mismatches));
        }
    }
    trial_free(&trial);
    return ok;
}

static bool verify_row(const char *name, const struct row *row, const struct execution *execution,
                       int *mismatches) {
    const struct decimal points = ccdx_decimal_of(row->intervals + 1);
    const struct decimal steps = ccdx_decimal_of(row->intervals * row->intervals);
    const struct arguments arguments = {
        name, .values = {[FLAG_POINTS] = points.text, [FLAG_STEPS] = steps.text}};
    struct trial trial = {0};
    const bool ok =
        trial_load(&trial, &arguments) && trial_start(&trial, execution) && trial_finish(&trial);
    if (ok) {
        const double *error = trial.measures.error;
        bool matches = true;
        for (int c = 0; c < trial.problem.dimensions; ++c) {
            const double published = row->published[c > 0];
            matches &= fabs(error[c] - published) <= relative_tolerance * published + rounding;
        }
        printf("%5d %11.3e %10.2e %11.3e %10.2e  %s%s\n", row->intervals, error[0],
               row->published[0], error[1], row->published[1], verdict(matches, mismatches),
               row->note);
        fflush(stdout);
    }
    trial_free(&trial);
    return ok;
}

static bool verify(const struct arguments *arguments) {
    struct execution execution = {.quiet = true};
    int mismatches = 0;
    bool ok = read_execution(arguments, &execution) && verify_sine(&execution, &mismatches);
    for (const struct table *table = tables; ok && table < tables + COUNT(tables); ++table) {
        printf("\n%s\n%5s %11s %10s %11s %10s\n", table->title, "M", "error u", "published",
               "error v", "published");
        for (const struct row *row = table->rows; ok && row->intervals; ++row)
            if (!row->finest || arguments->values[FLAG_FULL])
                ok = verify_row(table->name, row, &execution, &mismatches);
    }
    if (ok && mismatches == 0)
        puts("\nAll rows match.");
    return ok && (mismatches == 0 || FAIL("%d rows do not match the published values", mismatches));
}

const struct command verify_command = {
    "verify",
    NULL,
    "Recompute the paper's four tables beside the published values",
    "The exit status is 1 if any row does not match.\n",
    ONLY(FLAG_FULL) | ONLY(FLAG_BACKEND) | MACHINE_FLAGS,
    verify,
    false};
