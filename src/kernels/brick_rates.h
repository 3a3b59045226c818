/* What comes before and after the rates of a remainder: its tables, and the update. */
#ifndef CCDX_BRICK_RATES_H
#define CCDX_BRICK_RATES_H

#include "kernels/brick_update.h"

/* How the lanes of a vector lie in a table. */
enum lane_order { SAME_IN_ALL, NEIGHBOURS, APART };

/* Returns where the next cell goes. `offsets` are those of the lanes. */
INLINE void *spread_cell(const struct ccdx_shape *shape, const struct ccdx_brick_table *table,
                         const ptrdiff_t offsets[LANES], void *to, enum lane_order order,
                         bool in_doubles) {
    for (ptrdiff_t z = 0; z < shape->count[2]; ++z)
        for (ptrdiff_t y = 0; y < shape->count[1]; ++y) {
            const double *const row = table->corner + y * table->strides[1] + z * table->strides[2];
            doubles values = *row - (doubles){0};
            if (order == NEIGHBOURS)
                values = *(const doubles *)(row + offsets[0]);
            if (order == APART)
                UNROLLED (l, LANES)
                    values[l] = row[offsets[l]];
            if (in_doubles)
                *(doubles *)to = values;
            else
                *(vec *)to = __builtin_convertvector(values, vec);
            to = (char *)to + (in_doubles ? sizeof(doubles) : sizeof(vec));
        }
    return to;
}

static void spread_table(const struct ccdx_shape *given_shape,
                         const struct ccdx_brick_table *given_table, struct ccdx_span cells,
                         void *to, bool in_doubles) {
    const struct ccdx_shape shape = *given_shape; /* copies, which no store can alias */
    const struct ccdx_brick_table table = *given_table;
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell) {
        ptrdiff_t offsets[LANES];
        for (ptrdiff_t l = 0; l < LANES; ++l)
            offsets[l] = ccdx_min(cell * LANES + l, shape.count[0] - 1) * table.strides[0];
        if (table.strides[0] == 0)
            to = spread_cell(&shape, &table, offsets, to, SAME_IN_ALL, in_doubles);
        else if (table.strides[0] == 1 && (cell + 1) * LANES <= shape.count[0])
            to = spread_cell(&shape, &table, offsets, to, NEIGHBOURS, in_doubles);
        else
            to = spread_cell(&shape, &table, offsets, to, APART, in_doubles);
    }
}

/* What is known of an update when compiling. One that is not `plain` may have anything. */
struct update_use {
    bool plain, has_terms, estimates;
};

/* One field of one cell. Rates in doubles may be past the range of floats before they take dt. */
INLINE void update_field(const struct ccdx_sweep *job, ptrdiff_t at, const void *rates,
                         bool in_doubles, lane_mask in_grid, vec *sum, struct update_use use,
                         struct ccdx_lookahead *ahead) {
    enum { ROWS_AT_ONCE = 4 };
    const struct update_weights weights = update_weights_of(job->update);
    const struct row brick = {job->values, job->update->base, sum, job->update->next, NULL};
    const vec *const forcing = job->forcing;
    const double dt = job->dt;
    const ptrdiff_t rows = job->shape->count[1] * job->shape->count[2];
    const ptrdiff_t fields = job->shape->format.fields;
    for (ptrdiff_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        UNROLLED (r, ROWS_AT_ONCE) {
            const ptrdiff_t row = first + r;
            if (row == rows)
                break;
            vec terms = splat(0);
            if (use.plain || (rates && !in_doubles))
                terms = splat((real)dt) * ((const vec *)rates)[row];
            else if (rates)
                terms = __builtin_convertvector(dt * ((const doubles *)rates)[row], vec);
            if (use.has_terms)
                terms += sum[at];
            terms = (vec)(in_grid & (lane_mask)terms); /* the padding stays zero */
            if (!use.plain && forcing)
                terms = multiply_add(splat((real)dt), forcing[at], terms);
            update_point(&weights, brick, at, brick.values[at], terms, use.estimates);
            at += fields;
        }
        prefetch_block(ahead, ROWS_AT_ONCE, 1);
    }
}

INLINE bool are_plain(const struct ccdx_slice_rates *rates, const struct ccdx_sweep *job) {
    return rates->of[0] && !BY_PRECISION(false, rates->in_doubles) && !job->forcing;
}

INLINE lane_mask lanes_in_grid(const struct ccdx_shape *shape, ptrdiff_t cell) {
    return (lane_mask)(lane_numbers() < splat((real)(shape->count[0] - cell * LANES)));
}

static void update_apart(const struct ccdx_sweep *job, const struct ccdx_slice_rates *rates,
                         struct ccdx_partial_sum sum, struct ccdx_lookahead *given) {
    const struct ccdx_span cells = sum.cells;
    struct ccdx_lookahead ahead = *given;
    const struct ccdx_shape *shape = job->shape;
    const bool in_doubles = BY_PRECISION(false, rates->in_doubles);
    const bool estimates = job->update->extrapolation != 0;
    const bool plain = are_plain(rates, job) && !estimates;
    const size_t cell_bytes =
        (size_t)(shape->count[1] * shape->count[2]) * (in_doubles ? sizeof(doubles) : sizeof(vec));
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell) {
        const lane_mask in_grid = lanes_in_grid(shape, cell);
        for (int f = 0; f < shape->format.fields; ++f) {
            const ptrdiff_t at = cell * shape->cell_size + f;
            const char *const own =
                rates->of[f] ? (char *)rates->of[f] + (size_t)(cell - cells.begin) * cell_bytes
                             : NULL;
            if (plain && sum.has_terms)
                update_field(job, at, own, false, in_grid, sum.values,
                             (struct update_use){true, true, false}, &ahead);
            else if (plain)
                update_field(job, at, own, false, in_grid, sum.values,
                             (struct update_use){true, false, false}, &ahead);
            else
                update_field(job, at, own, in_doubles, in_grid, sum.values,
                             (struct update_use){false, sum.has_terms, estimates}, &ahead);
        }
    }
    *given = ahead;
}

#endif
