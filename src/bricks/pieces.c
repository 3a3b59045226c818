#include "bricks/pieces.h"

/* The element of a piece's first field, in one outlet of its brick. */
static ptrdiff_t outlet_of(const struct ccdx_shape *shape, ptrdiff_t piece) {
    return ccdx_in_outlet(shape, 1, (ptrdiff_t[]){piece, 0, 0});
}

/* The sources of a brick's inlets follow one another, by piece, side and mode. */
static inline void sum_sources(ccdx_precision precision, struct ccdx_own_outlets *sums,
                               const struct ccdx_brick_scheme *scheme, const char *outlets,
                               const struct ccdx_brick *brick, int field) {
    const struct ccdx_shape shape = brick->shape;
    const struct ccdx_source *const sources = scheme->axes[0].sources;
    const ptrdiff_t *first = scheme->axes[0].first_source + 4 * brick->segment[0];
    const ptrdiff_t *const elements = scheme->source_elements,
                           to_field = (ptrdiff_t)field * shape.format.lanes;
    for (ptrdiff_t piece = 0; piece < shape.count[0]; ++piece)
        for (int inlet = 0; inlet < 4; ++inlet, ++first) {
            double sum = 0;
            for (ptrdiff_t k = first[0]; k < first[1]; ++k)
                sum += ccdx_element(precision, &sources[k].weights, field) *
                       ccdx_element(precision, outlets, elements[k] + to_field);
            ccdx_set_element(precision, sums->of[inlet / 2][inlet % 2],
                             outlet_of(&shape, piece) + to_field, sum);
        }
}

void ccdx_sum_inlets_of_pieces(struct ccdx_inlet inlets[2][2], struct ccdx_own_outlets *sums,
                               const struct ccdx_brick_scheme *scheme, const char *outlets,
                               const struct ccdx_brick *brick) {
    const struct ccdx_format *format = &brick->shape.format;
    if (ccdx_lane_of(format, brick->shape.count[0]) > 0)
        memset(sums, 0, sizeof *sums); /* for the padding */
    for (int f = 0; f < format->fields; ++f)
        if (format->precision == CCDX_FLOAT)
            sum_sources(CCDX_FLOAT, sums, scheme, outlets, brick, f);
        else
            sum_sources(CCDX_DOUBLE, sums, scheme, outlets, brick, f);
    for (int k = 0; k < 4; ++k) {
        struct ccdx_inlet *inlet = &inlets[k / 2][k % 2];
        inlet->sources[0] =
            (struct ccdx_inlet_source){sums->of[k / 2][k % 2], scheme->axes[0].ones};
        inlet->end = inlet->sources + 1;
    }
}

void ccdx_rewrite_inner_pieces(const struct ccdx_brick_kernels *kernels, struct ccdx_outlets job) {
    const struct ccdx_shape *shape = job.shape;
    const struct ccdx_format *format = &shape->format;
    const bool at_wall[] = {job.walls[0], job.walls[1]};
    const ptrdiff_t elements = ccdx_outlet_size(shape, 1) * format->lanes;
    struct ccdx_own_outlets with_walls;
    memcpy(&with_walls, job.sides, 4 * (size_t)ccdx_outlet_bytes(shape, 1));
    job.walls[0] = job.walls[1] = NULL;
    struct ccdx_lookahead idle = ccdx_idle_lookahead();
    kernels->write_outlets(&job, NULL, &idle);
    for (int k = 0; k < 4; ++k) {
        const int side = k / 2;
        ptrdiff_t at = k * elements + outlet_of(shape, side ? shape->count[0] - 1 : 0);
        for (int f = 0; f < format->fields && at_wall[side]; ++f, at += format->lanes)
            ccdx_set_element(format->precision, job.sides, at,
                             ccdx_element(format->precision, &with_walls, at));
    }
}
