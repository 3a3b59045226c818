#include "fronts/octaves.h"

void ccdx_octaves_start(struct ccdx_octaves *errors, const struct ccdx_problem *problem, int axis,
                        double t) {
    const struct ccdx_axis *line = &problem->axes[axis];
    const double length = problem->options.upper[axis] - problem->options.lower[axis];
    const double shortest = problem->spacings[axis].shortest;
    const int field = (int)ccdx_min(axis, line->fields - 1);
    const bool has_values =
        line->walls[0][field] == CCDX_GIVES_VALUE || line->walls[1][field] == CCDX_GIVES_VALUE;
    *errors = (struct ccdx_octaves){
        .t = t,
        .count = 1 + (int)fmin(round(log2(length / shortest)), CCDX_OCTAVES - 1),
        .shortest = shortest,
        .drains = has_values && !line->periodic};
}

static double rate_of(const struct ccdx_octaves *errors, int octave) {
    const double wavenumber = M_PI / (errors->shortest * (1 << octave));
    return octave < errors->count - 1 || errors->drains ? errors->nu * wavenumber * wavenumber : 0;
}

static double size_at(const struct ccdx_octaves *errors, int octave, double t) {
    const double size = errors->octaves[octave].size;
    const double foldings = rate_of(errors, octave) * (t - errors->t);
    return size > 0 && foldings < 100 ? size * exp(-foldings) : 0;
}

void ccdx_octaves_fade(struct ccdx_octaves *errors, double t, double nu) {
    errors->nu = nu;
    for (int octave = 0; octave < errors->count; ++octave)
        errors->octaves[octave].size = size_at(errors, octave, t);
    errors->t = t;
}

/* Never one that would fade much faster than the wave itself. */
static int octave_of(const struct ccdx_octaves *errors, double wavenumber) {
    const double octave = ceil(log2(M_PI / (wavenumber * errors->shortest)) - 0.1);
    return (int)fmin(fmax(octave, 0), errors->count - 1);
}

void ccdx_octaves_raise(struct ccdx_octaves *errors, struct ccdx_placed_error error,
                        double wavenumber, double falloff) {
    for (int octave = octave_of(errors, wavenumber); octave < errors->count; ++octave) {
        if (error.size > errors->octaves[octave].size)
            errors->octaves[octave] = error;
        error.size *= falloff;
    }
}

void ccdx_octaves_add(struct ccdx_octaves *errors, struct ccdx_placed_error error,
                      double wavenumber, double falloff, double duration) {
    for (int octave = octave_of(errors, wavenumber); octave < errors->count && error.size > 0;
         ++octave) {
        struct ccdx_placed_error *held = &errors->octaves[octave];
        const double kept = error.size / fmax(1, rate_of(errors, octave) * duration);
        if (kept > held->size)
            held->origin = error.origin;
        held->size += kept;
        error.size *= falloff;
    }
}

struct ccdx_placed_error ccdx_octaves_at(const struct ccdx_octaves *errors, double t) {
    struct ccdx_placed_error largest = {0};
    for (int octave = 0; octave < errors->count; ++octave) {
        const double size = size_at(errors, octave, t);
        if (size > largest.size)
            largest = (struct ccdx_placed_error){size, errors->octaves[octave].origin};
    }
    return largest;
}
