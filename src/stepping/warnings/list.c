#include "stepping/warnings/list.h"

#include <stdarg.h>
#include <stdio.h>

static const ccdx_warning_kind kinds[CCDX_CAUSES] = {
    [CCDX_COARSE_GRID] = CCDX_WARNING_SPACE,        [CCDX_LONG_STEPS] = CCDX_WARNING_TIME,
    [CCDX_COARSE_CLOCK] = CCDX_WARNING_TIME,        [CCDX_OVERSHOOT] = CCDX_WARNING_RANGE,
    [CCDX_UNSTABLE_STEP] = CCDX_WARNING_STEP,       [CCDX_SIXTH_PAST_LIMIT] = CCDX_WARNING_CLOSURE,
    [CCDX_INFLOW_AT_SLOPES] = CCDX_WARNING_CLOSURE, [CCDX_INFLOW_AT_OUTFLOW] = CCDX_WARNING_CLOSURE,
    [CCDX_FRONT_AT_OUTFLOW] = CCDX_WARNING_CLOSURE, [CCDX_BAD_SEAM] = CCDX_WARNING_SEAM,
    [CCDX_UNDERFLOW] = CCDX_WARNING_ROUNDING,       [CCDX_COARSE_FLOATS] = CCDX_WARNING_ROUNDING,
    [CCDX_SMOOTHED_FRONTS] = CCDX_WARNING_CAPTURE,  [CCDX_SPEED_OF_JUMPS] = CCDX_WARNING_CAPTURE,
    [CCDX_STAGNANT_OUTFLOW] = CCDX_WARNING_CLOSURE, [CCDX_WAVES_AT_OUTFLOW] = CCDX_WARNING_CLOSURE,
    [CCDX_TINY_FIELD] = CCDX_WARNING_TIME,          [CCDX_STEEP_COEFFICIENT] = CCDX_WARNING_SPACE,
    [CCDX_COEFFICIENT_AT_SEAM] = CCDX_WARNING_SEAM};

void ccdx_warn(ccdx_solver *solver, enum ccdx_cause cause, ccdx_advice advice, const char *format,
               ...) {
    struct ccdx_warning_list *list = &solver->diagnostics.list;
    if (ccdx_has_warned(solver, cause))
        return;
    list->causes |= 1U << cause;
    const int number = solver->state.warning_count++;
    list->advice[number] = advice;
    ccdx_warning *warning = &list->warnings[number];
    warning->kind = kinds[cause];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
}

void ccdx_warn_of_text(ccdx_solver *solver) {
    const struct ccdx_text *text = solver->setup.problem.equation.text;
    struct ccdx_warning_list *list = &solver->diagnostics.list;
    for (; text && list->of_text < text->remarks.warning_count; ++list->of_text) {
        ccdx_warning *warning = &list->warnings[solver->state.warning_count++];
        warning->kind = CCDX_WARNING_TEXT;
        memcpy(warning->message, text->remarks.warnings[list->of_text].message,
               sizeof warning->message);
    }
    if (text && *text->steepness.message)
        ccdx_warn(solver, CCDX_STEEP_COEFFICIENT, (ccdx_advice){0}, "%s", text->steepness.message);
}

const ccdx_advice *ccdx_solver_get_advice(const ccdx_solver *solver, int warning) {
    if (!solver || warning < CCDX_OF_BLOW_UP || warning >= solver->state.warning_count)
        return NULL;
    const struct ccdx_warning_list *list = &solver->diagnostics.list;
    return warning == CCDX_OF_BLOW_UP ? &list->of_blow_up : &list->advice[warning];
}

struct ccdx_time_text ccdx_time_text(const ccdx_solver *solver, double t) {
    const double elapsed = t - solver->diagnostics.first_t;
    const double more = fabs(t) > elapsed ? ceil(log10(fabs(t) / elapsed)) : 0;
    struct ccdx_time_text result;
    snprintf(result.text, sizeof result.text, "%.*g", 4 + (int)fmin(more, 11), t);
    return result;
}

static double second_digit(double value) {
    return pow(10, floor(log10(value)) - 1);
}

double ccdx_two_digits_up(double value) {
    return ceil(value / second_digit(value)) * second_digit(value);
}

double ccdx_two_digits_down(double value) {
    return floor(value / second_digit(value)) * second_digit(value);
}
