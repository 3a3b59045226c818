/* The terms of any fields along one axis of a brick, each with coefficients of its own. They are
 * linear in the modes, so a sweep adds them to the sum straight from registers. */
#ifndef CCDX_BRICK_TERMS_H
#define CCDX_BRICK_TERMS_H

#include "kernels/brick_outlets.h"
#include "kernels/brick_rates.h"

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
    bool starts; /* the sum, which holds nothing yet */
    /* NULL, unless the sweep down also makes the update. */
    const struct ccdx_slice_rates *rates;
};

INLINE void find_terms(struct sweep_terms *found, const struct ccdx_sweep *job,
                       const struct ccdx_term terms[], bool starts) {
    found->count = 0;
    found->starts = starts;
    found->rates = NULL;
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
    enum action action;
};

/* One bundle. */
struct term_lines {
    const vec *values;
    vec *sum;
    struct lines lines;
    const real *stretch; /* of the first row, or NULL */
    bool stretch_by_lane;
    ptrdiff_t cell, in_rates; /* for an update: the place of the first row */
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

/* What a sweep needs for the update, at its present row. */
struct finish {
    struct update_weights weights;
    vec dt;
    lane_mask in_grid;
    const vec *base, *rates[TERM_STREAMS];
    vec *next;
};

INLINE struct finish finish_of(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                               const struct term_weights own[], const struct term_lines *at,
                               int streams) {
    const ptrdiff_t last_row = at->lines.rows - 1, offset = from_side(at->lines, 1).at;
    struct finish finish = {
        update_weights_of(job->update), splat((real)job->dt), lanes_in_grid(job->shape, at->cell),
        (const vec *)job->update->base + offset, .next = (vec *)job->update->next + offset};
    UNROLLED (s, streams)
        finish.rates[s] = (const vec *)terms->rates->of[own[s].field] + at->in_rates + last_row;
    return finish;
}

/* One stream may carry the other, so both are summed before either is updated in place. */
INLINE void add_terms_of_row(const struct stream_weights weights[], const struct front *front,
                             const struct term_lines *at, struct finish *finish,
                             struct term_use use) {
    vec sums[TERM_STREAMS];
    UNROLLED (s, use.streams) {
        const vec slow = weight_of_mode(&weights[s], 0, at, use);
        sums[s] = use.action == WRITE
                      ? slow * front->modes[s][0]
                      : multiply_add(slow, front->modes[s][0], at->sum[weights[s].field]);
        sums[s] =
            multiply_add(weight_of_mode(&weights[s], 1, at, use), front->modes[s][1], sums[s]);
    }
    UNROLLED (s, use.streams) {
        if (use.action < UPDATE) {
            at->sum[weights[s].field] = sums[s];
            continue;
        }
        const vec all = multiply_add(finish->dt, *finish->rates[s]--, sums[s]);
        update_point(&finish->weights,
                     (struct row){at->values, finish->base, at->sum, finish->next, NULL},
                     weights[s].field, front->last[s], (vec)(finish->in_grid & (lane_mask)all),
                     use.action == UPDATE_AND_ESTIMATE);
    }
    if (use.action >= UPDATE) {
        finish->base -= at->lines.stride;
        finish->next -= at->lines.stride;
    }
}

INLINE void move_by_rows(struct term_lines *at, ptrdiff_t rows, struct term_use use) {
    at->values += rows * at->lines.stride;
    at->sum += rows * at->lines.stride;
    if (use.stretched)
        at->stretch += rows * (at->stretch_by_lane ? 3 * LANES : 3);
}

/* Of the terms from `own` on. */
INLINE void add_terms_from(int side, const struct ccdx_sweep *job, const struct sweep_terms *terms,
                           const struct term_weights own[], struct term_lines at,
                           struct term_use use, struct ccdx_lookahead *ahead) {
    enum { ROWS_AT_ONCE = 4 };
    const vec decay[] = {splat((real)job->factors->decay[0]), splat((real)job->factors->decay[1])};
    struct stream_weights weights[TERM_STREAMS];
    struct front front;
    struct finish finish = {0};
    if (use.action >= UPDATE)
        finish = finish_of(job, terms, own, &at, use.streams);
    move_by_rows(&at, side * (at.lines.rows - 1), use);
    UNROLLED (s, use.streams) {
        weights[s] = stream_weights_of(&own[s], side, use);
        start_field(&front, s, job->inlets[side], at.values[own[s].field], at.lines, own[s].field);
    }
    add_terms_of_row(weights, &front, &at, &finish, use);
    for (ptrdiff_t left = at.lines.rows - 1; left > 0; left -= ROWS_AT_ONCE) {
        UNROLLED (r, ROWS_AT_ONCE) {
            if (r == left)
                break;
            move_by_rows(&at, side ? -1 : 1, use);
            UNROLLED (s, use.streams)
                advance(&front, s, at.values[weights[s].field], decay);
            add_terms_of_row(weights, &front, &at, &finish, use);
        }
        prefetch_block(ahead, ROWS_AT_ONCE * use.streams, 1);
    }
}

INLINE struct term_use doing(enum action action, struct term_use use) {
    use.action = action;
    return use;
}

INLINE void add_terms_both_ways(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                                const struct term_weights own[], const struct term_lines *bundle,
                                struct term_use use, struct ccdx_lookahead *ahead) {
    if (terms->starts)
        add_terms_from(0, job, terms, own, *bundle, doing(WRITE, use), ahead);
    else
        add_terms_from(0, job, terms, own, *bundle, doing(ADD_UP, use), ahead);
    if (use.stretched || !terms->rates)
        add_terms_from(1, job, terms, own, *bundle, doing(ADD_UP, use), ahead);
    else if (job->update->extrapolation == 0)
        add_terms_from(1, job, terms, own, *bundle, doing(UPDATE, use), ahead);
    else
        add_terms_from(1, job, terms, own, *bundle, doing(UPDATE_AND_ESTIMATE, use), ahead);
}

INLINE void add_terms_of_all(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                             const struct term_lines *bundle, bool carried, bool stretched,
                             struct ccdx_lookahead *ahead) {
    int k = 0;
    for (; k + TERM_STREAMS <= terms->count; k += TERM_STREAMS)
        add_terms_both_ways(job, terms, &terms->of[k], bundle,
                            (struct term_use){TERM_STREAMS, carried, .stretched = stretched},
                            ahead);
    if (k < terms->count)
        add_terms_both_ways(job, terms, &terms->of[k], bundle,
                            (struct term_use){1, carried, .stretched = stretched}, ahead);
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

INLINE void write_terms_along_x(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                                vec *sum, vec *scratch, struct ccdx_lookahead *ahead, int fields) {
    const struct ccdx_shape shape = *job->shape;
    const ptrdiff_t size = shape.cells * LANES * fields;
    /* The padding stays so, and so do fields without a term. */
    const ptrdiff_t written = terms->count == fields ? shape.count[0] * fields : 0;
    memset(scratch + size + written, 0, sizeof(vec) * (size_t)(size - written));
    for (ptrdiff_t bundle = 0; bundle < bundles_along_x(&shape); ++bundle) {
        take_bundle(&shape, job->values, bundle, scratch, ahead, fields);
        struct term_lines lines = {scratch, scratch + size, transposed(&shape, bundle, fields),
                                   .stretch = job->stretch};
        add_terms_of_bundle(job, terms, &lines, ahead);
        put_bundle(&shape, sum, bundle, scratch + size, ahead, fields);
    }
}

static void add_terms_side_by_side(const struct ccdx_sweep *job, const struct sweep_terms *terms,
                                   struct ccdx_span cells, vec *sum, struct ccdx_lookahead *ahead) {
    const struct ccdx_shape *shape = job->shape;
    const int axis = job->axis, fields = shape->format.fields;
    const bool by_lane = ccdx_in_pieces(&shape->format);
    for (ptrdiff_t cell = cells.begin, in_rates = 0; cell < cells.end; ++cell) {
        if (terms->starts && terms->count < fields)
            memset(sum + cell * shape->cell_size, 0, sizeof(vec) * (size_t)shape->cell_size);
        for (ptrdiff_t across = 0; across < shape->count[3 - axis]; ++across) {
            const struct lines lines = side_by_side(shape, axis, cell, across, fields);
            struct term_lines bundle = {(const vec *)job->values + lines.at,
                                        sum + lines.at,
                                        lines,
                                        job->stretch,
                                        by_lane,
                                        cell,
                                        in_rates};
            if (bundle.stretch && by_lane)
                bundle.stretch += lines.at / fields * 3 * LANES;
            add_terms_of_bundle(job, terms, &bundle, ahead);
            in_rates += lines.rows;
        }
    }
}

static void sum_terms(const struct ccdx_sweep *job, const struct ccdx_term given[],
                      struct ccdx_partial_sum *sum, void *scratch, struct ccdx_lookahead *ahead) {
    const int fields = job->shape->format.fields;
    struct sweep_terms terms;
    find_terms(&terms, job, given, !sum->has_terms);
    if (terms.count == 0)
        return;
    sum->has_terms = true;
    if (job->axis > 0)
        add_terms_side_by_side(job, &terms, sum->cells, sum->values, ahead);
    else if (fields == 1)
        write_terms_along_x(job, &terms, sum->values, scratch, ahead, 1);
    else if (fields == 2)
        write_terms_along_x(job, &terms, sum->values, scratch, ahead, 2);
    else
        write_terms_along_x(job, &terms, sum->values, scratch, ahead, fields);
}

/* The sweep can make the update if it passes every field, and updates none that a later one needs.
 */
static void update(const struct ccdx_sweep *job, const struct ccdx_term given[],
                   const struct ccdx_slice_rates *rates, struct ccdx_partial_sum sum,
                   struct ccdx_lookahead *ahead) {
    const int fields = job->shape->format.fields;
    struct sweep_terms terms;
    find_terms(&terms, job, given, !sum.has_terms);
    if (terms.count == fields && (fields <= TERM_STREAMS || !terms.carried) && !job->stretch &&
        are_plain(rates, job))
        terms.rates = rates;
    if (terms.count > 0)
        add_terms_side_by_side(job, &terms, sum.cells, sum.values, ahead);
    sum.has_terms |= terms.count > 0;
    if (!terms.rates)
        update_apart(job, rates, sum, ahead);
}

#endif
