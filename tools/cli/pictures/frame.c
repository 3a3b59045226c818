#include "pictures/frame.h"

#include "case/blocks.h"
#include "pictures/canvas.h"

#include <math.h>
#include <stdlib.h>

enum { CURVE_WIDTH = 760, CURVE_HEIGHT = 400, MAP_2D = 400, MAP_3D = 250 };

/* A peak that moves between grid points should not have every frame drawn again. */
bool view_widen(struct view *view, int components, const double min[], const double max[]) {
    bool widened = !view->has_range;
    for (int c = 0; c < components; ++c) {
        const double slack = 0.02 * (view->max[c] - view->min[c]);
        widened |= min[c] < view->min[c] - slack || max[c] > view->max[c] + slack;
    }
    for (int c = 0; c < components && widened; ++c) {
        view->min[c] = view->has_range ? fmin(view->min[c], min[c]) : min[c];
        view->max[c] = view->has_range ? fmax(view->max[c], max[c]) : max[c];
    }
    view->has_range = true;
    return widened;
}

/* Each plane's spread of values, on a sample of its rows. */
static bool choose_slice(ptrdiff_t *slice, const struct problem *problem,
                         struct field_reader reader, int component, int normal) {
    enum { ROWS = 12 };
    static const double fractions[] = {1. / 2, 3. / 8, 5. / 8, 1. / 3,
                                       1. / 4, 3. / 4, 1. / 8, 7. / 8};
    const int across = normal == 0, up = normal == 2 ? 1 : 2;
    ccdx_block row = {.count = {1, 1, 1}};
    row.count[across] = problem->points[across];
    double *const values = allocate((size_t)row.count[across], sizeof *values);
    double spreads[COUNT(fractions)], widest = 0;
    ptrdiff_t indices[COUNT(fractions)];
    bool ok = true;
    for (int k = 0; k < COUNT(fractions); ++k) {
        double low = INFINITY, high = -INFINITY;
        row.start[normal] = indices[k] =
            lround(fractions[k] * (double)(problem->points[normal] - !problem->periodic[normal])) %
            problem->points[normal];
        for (int r = 0; r < ROWS && ok; ++r) {
            row.start[up] = (2 * r + 1) * problem->points[up] / ROWS / 2;
            ok = read_from(reader, component, &row, values);
            for (ptrdiff_t i = 0; i < row.count[across]; ++i) {
                low = fmin(low, values[i]);
                high = fmax(high, values[i]);
            }
        }
        widest = fmax(widest, spreads[k] = high - low);
    }
    free(values);
    int chosen = 0;
    while (ok && spreads[chosen] < widest / 2)
        ++chosen;
    *slice = indices[chosen];
    return ok;
}

bool view_choose_slices(struct view *view, const struct problem *problem,
                        struct field_reader reader) {
    bool ok = true;
    for (int k = 0; ok && k < 3 * problem->model.field_count && problem->dimensions == 3; ++k)
        ok = choose_slice(&view->slices[k / 3][k % 3], problem, reader, k / 3, k % 3);
    return ok;
}

static struct scale value_scale(const struct view *view, const struct problem *problem, int c) {
    return scale_around(view->min[c], view->max[c], field_name(problem, c));
}

/* Points that share a column of pixels are drawn as their extremes. */
static bool draw_curve(cairo_t *cairo, const struct frame_source *source, const struct view *view,
                       int field, struct rectangle area) {
    const struct scale across = axis_scale(source->problem, 0);
    struct scale up = value_scale(view, source->problem, field);
    const double margin = 0.05 * (up.high - up.low);
    up = (struct scale){up.low - margin, up.high + margin, up.name};

    const ptrdiff_t points = source->problem->points[0];
    double *values = allocate((size_t)points, sizeof *values);
    const bool read =
        read_from(source->reader, field, &(ccdx_block){.count = {points, 1, 1}}, values);
    const double *const x = source->coordinates[0];
    for (ptrdiff_t i = 0; i < points;) {
        const double column = area.width * fraction_of(across, x[i]);
        double extremes[] = {values[i], values[i]};
        for (++i; i < points && area.width * fraction_of(across, x[i]) < column + 0.5; ++i) {
            extremes[0] = fmin(extremes[0], values[i]);
            extremes[1] = fmax(extremes[1], values[i]);
        }
        for (int end = 0; end < 2; ++end)
            cairo_line_to(cairo, area.x + column,
                          area.y + area.height * (1 - fraction_of(up, extremes[end])));
    }
    free(values);
    cairo_set_source_rgb(cairo, 0.1, 0.35, 0.7);
    cairo_set_line_width(cairo, 2);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cairo);
    draw_axes(cairo, area, across, up);
    return read;
}

static struct between locate_on(const struct frame_source *source, int axis, double fraction) {
    const struct problem *problem = source->problem;
    return locate(source->coordinates[axis], problem->points[axis], problem->upper[axis],
                  blend(problem->lower[axis], problem->upper[axis], fraction));
}

/* The plane that holds the axes `across` and `up`. */
static bool draw_map(cairo_t *cairo, const struct frame_source *source, const struct view *view,
                     int c, int across, int up, struct rectangle area) {
    const struct problem *problem = source->problem;
    const struct scale colours = value_scale(view, problem, c);
    const int normal = 3 - across - up;
    const ptrdiff_t length = problem->points[across];
    ccdx_block line = {.count = {1, 1, 1}};
    line.count[across] = length;
    line.start[normal] = view->slices[c][normal];

    struct between columns[MAP_2D];
    for (int column = 0; column < area.width; ++column)
        columns[column] = locate_on(source, across, (column + 0.5) / area.width);
    double *const below = allocate(2 * (size_t)length, sizeof *below);
    double *const above = below + length;
    bool read = true;
    for (ptrdiff_t row = 0, held = -1; row < (ptrdiff_t)area.height && read; ++row) {
        const struct between y = locate_on(source, up, 1 - ((double)row + 0.5) / area.height);
        for (int side = 0; side < 2 && y.index[0] != held; ++side) {
            line.start[up] = y.index[side];
            read &= read_from(source->reader, c, &line, side ? above : below);
        }
        held = y.index[0];
        uint32_t *const pixels = canvas_row(cairo, area, (int)row);
        for (int column = 0; column < area.width; ++column) {
            const struct between x = columns[column];
            pixels[column] = colour_of(
                colours, blend(blend(below[x.index[0]], below[x.index[1]], x.weight),
                               blend(above[x.index[0]], above[x.index[1]], x.weight), y.weight));
        }
    }
    free(below);

    draw_axes(cairo, area, axis_scale(problem, across), axis_scale(problem, up));
    if (problem->dimensions == 3)
        draw_label(cairo, area.x + area.width / 2, area.y - 14, 0.5, 15, "%s at %c = %.4g",
                   field_name(problem, c), 'x' + normal,
                   source->coordinates[normal][line.start[normal]]);
    else
        draw_label(cairo, area.x + area.width / 2, area.y - 14, 0.5, 15, "%s",
                   field_name(problem, c));
    return read;
}

static int maps_in_row(const struct problem *problem) {
    return problem->model.field_count == 4  ? 2
           : problem->model.field_count < 3 ? problem->model.field_count
                                            : 3;
}

/* In 2D a panel is true to the box's shape, unless that would make a sliver. */
static struct rectangle panel_of(const struct problem *problem, int c, int plane) {
    const double top = TITLE_ROOM + TOP_ROOM;
    if (problem->dimensions == 1) {
        const double height = problem->model.field_count > 1 ? CURVE_HEIGHT / 2.0 : CURVE_HEIGHT;
        return (struct rectangle){LEFT_ROOM, TITLE_ROOM + 10 + c * (height + BOTTOM_ROOM),
                                  CURVE_WIDTH, height};
    }
    if (problem->dimensions == 3)
        return (struct rectangle){LEFT_ROOM + plane * (LEFT_ROOM + 14 + MAP_3D),
                                  top + c * (TOP_ROOM + MAP_3D + BOTTOM_ROOM), MAP_3D, MAP_3D};
    const double ratio =
        (problem->upper[1] - problem->lower[1]) / (problem->upper[0] - problem->lower[0]);
    const double width = round(MAP_2D * fmin(1, fmax(1 / ratio, 0.45)));
    const double height = round(MAP_2D * fmin(1, fmax(ratio, 0.45)));
    const int column = c % maps_in_row(problem), row = c / maps_in_row(problem);
    return (struct rectangle){LEFT_ROOM + column * (LEFT_ROOM + width + BAR_ROOM),
                              top + row * (TOP_ROOM + height + BOTTOM_ROOM), width, height};
}

bool frame_write(const struct frame_source *source, const struct view *view, const char *folder,
                 const char *name) {
    const struct problem *problem = source->problem;
    const int dimensions = problem->dimensions, planes = dimensions == 3 ? 3 : 1;
    char when[48];
    snprintf(when, sizeof when, "t = %.14g    ", source->t);
    struct rectangle corner = panel_of(problem, problem->model.field_count - 1, planes - 1);
    corner.x = panel_of(problem, maps_in_row(problem) - 1, planes - 1).x;
    cairo_t *cairo = canvas_create(problem, when, corner, dimensions > 1);
    bool drawn = true;
    for (int c = 0; c < problem->model.field_count && dimensions == 1; ++c)
        drawn &= draw_curve(cairo, source, view, c, panel_of(problem, c, 0));
    for (int c = 0; c < problem->model.field_count && dimensions > 1; ++c) {
        for (int plane = 0; plane < planes; ++plane)
            drawn &= draw_map(cairo, source, view, c, plane == 2, plane == 0 ? 1 : 2,
                              panel_of(problem, c, plane));
        draw_colour_bar(cairo, bar_beside(panel_of(problem, c, planes - 1)),
                        value_scale(view, problem, c));
    }
    if (drawn)
        return canvas_save(cairo, folder, name);
    cairo_destroy(cairo);
    return false;
}
