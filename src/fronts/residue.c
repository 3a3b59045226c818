#include "fronts/residue.h"

void ccdx_residue_start(struct ccdx_residue *residue, const struct ccdx_problem *problem, int axis,
                        double t) {
    const struct ccdx_axis *line = &problem->axes[axis];
    const double length = problem->options.upper[axis] - problem->options.lower[axis];
    const double shortest = problem->spacings[axis].shortest;
    const int field = (int)ccdx_min(axis, line->fields - 1);
    const bool has_values =
        line->walls[0][field] == CCDX_GIVES_VALUE || line->walls[1][field] == CCDX_GIVES_VALUE;
    *residue = (struct ccdx_residue){
        .t = t,
        .count = 1 + (int)fmin(round(log2(length / shortest)), CCDX_OCTAVES - 1),
        .shortest = shortest,
        .drains = has_values && !line->periodic};
}

static double rate_of(const struct ccdx_residue *residue, int octave) {
    const double wavenumber = M_PI / (residue->shortest * (1 << octave));
    return octave < residue->count - 1 || residue->drains ? residue->nu * wavenumber * wavenumber
                                                          : 0;
}

static double size_at(const struct ccdx_residue *residue, int octave, double t) {
    const double size = residue->octaves[octave].size;
    const double foldings = rate_of(residue, octave) * (t - residue->t);
    return size > 0 && foldings < 100 ? size * exp(-foldings) : 0;
}

void ccdx_residue_fade(struct ccdx_residue *residue, double t, double nu) {
    residue->nu = nu;
    for (int octave = 0; octave < residue->count; ++octave)
        residue->octaves[octave].size = size_at(residue, octave, t);
    residue->t = t;
}

/* Never one that would fade much faster than the wave itself. */
static int octave_of(const struct ccdx_residue *residue, double wavenumber) {
    const double octave = ceil(log2(M_PI / (wavenumber * residue->shortest)) - 0.1);
    return (int)fmin(fmax(octave, 0), residue->count - 1);
}

void ccdx_residue_raise(struct ccdx_residue *residue, struct ccdx_remnant error, double wavenumber,
                        double falloff) {
    for (int octave = octave_of(residue, wavenumber); octave < residue->count; ++octave) {
        if (error.size > residue->octaves[octave].size)
            residue->octaves[octave] = error;
        error.size *= falloff;
    }
}

void ccdx_residue_add(struct ccdx_residue *residue, struct ccdx_remnant error, double wavenumber,
                      double falloff, double duration) {
    for (int octave = octave_of(residue, wavenumber); octave < residue->count && error.size > 0;
         ++octave) {
        struct ccdx_remnant *held = &residue->octaves[octave];
        const double kept = error.size / fmax(1, rate_of(residue, octave) * duration);
        if (kept > held->size)
            held->origin = error.origin;
        held->size += kept;
        error.size *= falloff;
    }
}

struct ccdx_remnant ccdx_residue_at(const struct ccdx_residue *residue, double t) {
    struct ccdx_remnant largest = {0};
    for (int octave = 0; octave < residue->count; ++octave) {
        const double size = size_at(residue, octave, t);
        if (size > largest.size)
            largest = (struct ccdx_remnant){size, residue->octaves[octave].origin};
    }
    return largest;
}
