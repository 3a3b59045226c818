/* The extremes of a brick's values, and its largest error. */
#ifndef CCDX_BRICK_SURVEY_H
#define CCDX_BRICK_SURVEY_H

#include "kernels/brick_lines.h"

struct survey {
    vec low[MOST_STREAMS], high[MOST_STREAMS], error[MOST_STREAMS];
    vec poison[MOST_STREAMS]; /* NaN once a value was not finite */
};

INLINE void survey_row(struct survey *survey, const vec *values, const vec *errors, int fields) {
    UNROLLED (f, fields) {
        survey->low[f] = minimum(survey->low[f], values[f]);
        survey->high[f] = maximum(survey->high[f], values[f]);
        survey->poison[f] = multiply_add(values[f], splat(0), survey->poison[f]);
        survey->error[f] = maximum(survey->error[f], absolute(errors[f]));
    }
}

/* Of the first `fields`, in rows of `pitch`. */
INLINE struct survey survey_rows(ptrdiff_t rows, const vec *values, const vec *errors,
                                 struct ccdx_lookahead *ahead, int fields, int pitch) {
    enum { ROWS = 4 };
    struct survey survey;
    UNROLLED (f, fields) {
        survey.low[f] = survey.high[f] = values[f];
        survey.error[f] = survey.poison[f] = splat(0);
    }
    for (; rows >= ROWS; rows -= ROWS) {
        UNROLLED (r, ROWS) {
            survey_row(&survey, values, errors, fields);
            values += pitch, errors += pitch;
        }
        prefetch_block(ahead, ROWS / 2, fields);
    }
    for (; rows > 0; --rows, values += pitch, errors += pitch)
        survey_row(&survey, values, errors, fields);
    return survey;
}

INLINE void survey_of(const struct ccdx_shape *shape, const vec *values, const vec *errors,
                      struct ccdx_findings *findings, struct ccdx_lookahead *ahead, int field,
                      int fields, int pitch) {
    struct ccdx_range *range = &findings->range;
    for (ptrdiff_t cell = 0; cell < shape->cells; ++cell) {
        const ptrdiff_t first = cell * shape->cell_size + field;
        const struct survey found = survey_rows(shape->count[1] * shape->count[2], values + first,
                                                errors + first, ahead, fields, pitch);
        UNROLLED (f, fields)
            for (ptrdiff_t l = 0; l < ccdx_min(LANES, shape->count[0] - cell * LANES); ++l) {
                range->min[field + f] = ccdx_smaller(found.low[f][l], range->min[field + f]);
                range->max[field + f] = ccdx_larger(found.high[f][l], range->max[field + f]);
                range->finite &= found.poison[f][l] == 0;
                findings->errors[field + f] =
                    ccdx_larger(found.error[f][l], findings->errors[field + f]);
            }
    }
}

static void survey(const struct ccdx_shape *shape, const void *values, const void *errors,
                   struct ccdx_findings *findings, struct ccdx_lookahead *ahead) {
    const int fields = shape->format.fields;
    if (fields == 3)
        survey_of(shape, values, errors, findings, ahead, 0, 3, 3);
    else if (fields == 2)
        survey_of(shape, values, errors, findings, ahead, 0, 2, 2);
    else if (fields == 1)
        survey_of(shape, values, errors, findings, ahead, 0, 1, 1);
    else
        for (int f = 0; f < fields; ++f)
            survey_of(shape, values, errors, findings, NULL, f, 1, fields);
    for (int f = 0; f < fields; ++f)
        findings->error = ccdx_larger(findings->errors[f], findings->error);
}

static void survey_lanes(ptrdiff_t rows, const void *values, const void *errors,
                         struct ccdx_lane_values *lanes) {
    struct ccdx_lookahead idle = ccdx_idle_lookahead();
    const struct survey found = survey_rows(rows, values, errors ? errors : values, &idle, 1, 1);
    for (ptrdiff_t l = 0; l < ccdx_min(LANES, CCDX_MOST_LANES); ++l) {
        lanes->min[l] = found.low[0][l];
        lanes->max[l] = found.high[0][l];
        lanes->poison[l] = found.poison[0][l];
        lanes->error[l] = errors ? found.error[0][l] : lanes->error[l];
    }
}

#endif
