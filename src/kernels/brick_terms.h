/* The terms of any fields along one axis of a brick, each with coefficients of its own. They are
 * linear in the modes, so a sweep adds them to the sum straight from registers. */
#ifndef CCDX_BRICK_TERMS_H
#define CCDX_BRICK_TERMS_H

#include "kernels/brick_outlets.h"

/* Two fields keep a core's multipliers busy, and still fit in 16 registers. */
enum { TERM_STREAMS = 2 };

/* One field's term, as weights of its modes in the sweep up. Those of q' change sign in the sweep
 * down. With dt in them, nothing that is computed is far in size from the values. */
struct term_weights {
    real of_second[2], of_first[2], of_carrier[2], of_drift[2];
    int field, carrier;
};

struct sweep_terms {
    struct term_weights of[CCDX_MOST_FIELDS];
    int count;
    bool carried;
};

INLINE void find_terms(struct sweep_terms *found, const struct ccdx_sweep *job,
                       const struct ccdx_term terms[]) {
    found->count = 0;
    found->carried = false;
    for (int f = 0; f < job->shape->format.fields; ++f) {
        const struct ccdx_term *term = &terms[f];
        if (!ccdx_term_exists(term))
            continue;
        struct term_weights *weights = &found->of[found->count++];
        weights->field = f;
        weights->carrier = term->carrier;
        found->carried |= term->of_carrier != 0;
        UNROLLED (m, 2) {
            const double of_first = job->dt * job->factors->of_first[m];
            weights->of_second[m] = (real)(term->nu * (job->dt * job->factors->of_second[m]));
            weights->of_first[m] = (real)(term->velocity * of_first);
            weights->of_carrier[m] = (real)(term->of_carrier * of_first);
            weights->of_drift[m] = (real)(term->nu * of_first);
        }
    }
}

/* What is known of the terms when compiling. */
struct term_use {
    int streams;
    bool carried, stretched;
};

/* One bundle. */
struct term_lines {
    const vec *values;
    vec *sum;
    struct lines lines;
    const real *stretch; /* of the first row, or NULL */
    bool stretch_by_lane;
};

/* Those of one sweep. On an even axis, `fixed` includes that of q'. */
struct stream_weights {
    vec fixed[2], of_first[2], of_carrier[2], of_drift[2];
    ptrdiff_t field, carrier;
};

INLINE struct stream_weights stream_weights_of(const struct term_weights *term, int side,
                                               struct term_use use) {
    const real sign = side ? -1 : 1;
    struct stream_weights weights = {.field = term->field, .carrier = term->carrier};
    UNROLLED (m, 2) {
        weights.fixed[m] =
            splat(term->of_second[m] + (use.stretched ? 0 : sign * term->of_first[m]));
        weights.of_first[m] = splat(sign * term->of_first[m]);
        weights.of_carrier[m] = splat(sign * term->of_carrier[m]);
        weights.of_drift[m] = splat(sign * term->of_drift[m]);
    }
    return weights;
}

INLINE vec weight_of_mode(const struct stream_weights *weights, int m, const struct term_lines *at,
                          struct term_use use) {
    if (!use.carried)
        return weights->fixed[m];
    const vec carrier = at->values[weights->carrier];
    if (!use.stretched)
        return multiply_add(weights->of_carrier[m], carrier, weights->fixed[m]);
    vec stretch[3];
    UNROLLED (k, 3)
        stretch[k] =
            at->stretch_by_lane ? load(at->stretch + (ptrdiff_t)k * LANES) : splat(at->stretch[k]);
    const vec of_first = multiply_add(weights->of_carrier[m], carrier, weights->of_first[m]);
    const vec of_nu =
        multiply_add(stretch[1], weights->of_drift[m], stretch[2] * weights->fixed[m]);
    return multiply_add(stretch[0], of_first, of_nu);
}

INLINE void add_terms_of_row(const struct stream_weights weights[], const struct front *front,
                             const struct term_lines *at, struct term_use use) {
    UNROLLED (s, use.streams) {
        vec sum = at->sum[weights[s].field];
        UNROLLED (m, 2)
            sum = multiply_add(weight_of_mode(&weights[s], m, at, use), front->modes[s][m], sum);
        at->sum[weights[s].field] = sum;
    }
}

INLINE void move_by_rows(struct term_lines *at, ptrdiff_t rows, struct term_use use) {
    at->values += rows * at->lines.stride;
    at->sum += rows * at->lines.stride;
    if (use.stretched)
        at->stretch += rows * (at->stretch_by_lane ? 3 * LANES : 3);
}

INLINE void add_terms_from(int side, const struct ccdx_sweep *job,
                           const struct term_weights terms[], struct term_lines at,
                           struct term_use use, struct ccdx_lookahead *ahead) {
    enum { ROWS_AT_ONCE = 4 };
    const vec decay[] = {splat((real)job->factors->decay[0]), splat((real)job->factors->decay[1])};
    struct stream_weights weights[TERM_STREAMS];
    struct front front;
    move_by_rows(&at, side * (at.lines.rows - 1), use);
    UNROLLED (s, use.streams) {
        weights[s] = stream_weights_of(&terms[s], side, use);
        start_field(&front, s, job->inlets[side], at.values[terms[s].field], at.lines,
                    terms[s].field);
    }
    add_terms_of_row(weights, &front, &at, use);
    for (ptrdiff_t left = at.lines.rows - 1; left > 0; left -= ROWS_AT_ONCE) {
        UNROLLED (r, ROWS_AT_ONCE) {
            if (r == left)
                break;
            move_by_rows(&at, side ? -1 : 1, use);
            UNROLLED (s, use.streams)
                advance(&front, s, at.values[weights[s].field], decay);
            add_terms_of_row(weights, &front, &at, use);
        }
        prefetch_block(ahead, ROWS_AT_ONCE * use.streams, 1);
    }
}

INLINE void add_terms_both_ways(const struct ccdx_sweep *job, const struct term_weights terms[],
                                const struct term_lines *bundle, struct term_use use,
                                struct ccdx_lookahead *ahead) {
    UNROLLED (side, 2)
        add_terms_from(side, job, terms, *bundle, use, ahead);
}

INLINE void add_terms_of_all(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                             const struct term_lines *bundle, bool carried, bool stretched,
                             struct ccdx_lookahead *ahead) {
    int k = 0;
    for (; k + TERM_STREAMS <= terms->count; k += TERM_STREAMS)
        add_terms_both_ways(job, &terms->of[k], bundle,
                            (struct term_use){TERM_STREAMS, carried, stretched}, ahead);
    if (k < terms->count)
        add_terms_both_ways(job, &terms->of[k], bundle, (struct term_use){1, carried, stretched},
                            ahead);
}

static __attribute__((noinline)) void add_terms_of_bundle(const struct ccdx_sweep *job,
                                                          const struct sweep_terms *terms,
                                                          struct term_lines *bundle,
                                                          struct ccdx_lookahead *given) {
    struct ccdx_lookahead ahead = *given; /* which can live in registers */
    for (int k = 0; job->own_outlets && k < terms->count; ++k) {
        const struct term_weights *term = &terms->of[k];
        bundle->lines.in_outlet = 0;
        sum_outlets_of_field(job->own_outlets, term->field, bundle->values + term->field,
                             bundle->lines.stride, (vec *)job->own_outlets->sides + term->field,
                             OWN_OUTLET_SIZE);
    }
    if (bundle->stretch)
        add_terms_of_all(job, terms, bundle, true, true, &ahead);
    else if (terms->carried)
        add_terms_of_all(job, terms, bundle, true, false, &ahead);
    else
        add_terms_of_all(job, terms, bundle, false, false, &ahead);
    *given = ahead;
}

INLINE void clear_vectors(vec *vectors, ptrdiff_t count) {
    for (vec *const end = vectors + count; vectors < end; vectors = opaque(vectors + 1))
        *vectors = splat(0);
}

INLINE void write_terms_along_x(const struct ccdx_sweep *job, const struct ccdx_term given[],
                                vec *sum, vec *scratch, struct ccdx_lookahead *ahead, int fields) {
    const struct ccdx_shape shape = *job->shape;
    const ptrdiff_t size = shape.cells * LANES * fields;
    struct sweep_terms terms;
    find_terms(&terms, job, given);
    for (ptrdiff_t bundle = 0; bundle < bundles_along_x(&shape); ++bundle) {
        take_bundle(&shape, job->values, bundle, scratch, ahead, fields);
        clear_vectors(scratch + size, size);
        add_terms_of_bundle(job, &terms,
                            &(struct term_lines){scratch, scratch + size,
                                                 transposed(&shape, bundle, fields), job->stretch,
                                                 false},
                            ahead);
        put_bundle(&shape, sum, bundle, scratch + size, ahead, fields);
    }
}

static void add_terms_side_by_side(const struct ccdx_sweep *job, const struct ccdx_term given[],
                                   struct ccdx_span cells, vec *sum, struct ccdx_lookahead *ahead) {
    const struct ccdx_shape *shape = job->shape;
    const int axis = job->axis, fields = shape->format.fields;
    const bool by_lane = ccdx_in_pieces(&shape->format);
    struct sweep_terms terms;
    find_terms(&terms, job, given);
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell)
        for (ptrdiff_t across = 0; across < shape->count[3 - axis]; ++across) {
            const struct lines lines = side_by_side(shape, axis, cell, across, fields);
            struct term_lines bundle = {(const vec *)job->values + lines.at, sum + lines.at, lines,
                                        job->stretch, by_lane};
            if (bundle.stretch && by_lane)
                bundle.stretch += lines.at / fields * 3 * LANES;
            add_terms_of_bundle(job, &terms, &bundle, ahead);
        }
}

static void sum_terms(const struct ccdx_sweep *job, const struct ccdx_term terms[],
                      struct ccdx_span cells, void *sum, void *scratch,
                      struct ccdx_lookahead *ahead) {
    const int fields = job->shape->format.fields;
    if (job->axis > 0)
        add_terms_side_by_side(job, terms, cells, sum, ahead);
    else if (fields == 1)
        write_terms_along_x(job, terms, sum, scratch, ahead, 1);
    else if (fields == 2)
        write_terms_along_x(job, terms, sum, scratch, ahead, 2);
    else
        write_terms_along_x(job, terms, sum, scratch, ahead, fields);
}

#endif
