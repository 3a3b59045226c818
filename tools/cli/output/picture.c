#include "output/picture.h"

#include "case/blocks.h"
#include "output/chart.h"
#include "output/draft.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>

/* In pixels: the room around a panel, and for the title and a colour bar. */
enum { LEFT = 76, TOP = 30, BOTTOM = 52, TITLE = 42, BAR = 110 };
enum { CURVE_WIDTH = 760, CURVE_HEIGHT = 400, MAP_2D = 400, MAP_3D = 250 };
static const struct rectangle panel_1d = {LEFT, TITLE + 10, CURVE_WIDTH, CURVE_HEIGHT};

static struct scale axis_scale(const struct problem *problem, int axis) {
    return (struct scale){problem->lower[axis], problem->upper[axis], (char)('x' + axis)};
}

static struct scale value_scale(const struct simulation *simulation, int c) {
    return scale_around(simulation->state->min[c], simulation->state->max[c], (char)('u' + c));
}

/* Points that share a column of pixels are drawn as their extremes. */
static void draw_curve(cairo_t *cairo, const struct simulation *simulation) {
    const struct rectangle area = panel_1d;
    const struct scale across = axis_scale(simulation->problem, 0);
    struct scale up = value_scale(simulation, 0);
    const double margin = 0.05 * (up.high - up.low);
    up = (struct scale){up.low - margin, up.high + margin, up.name};

    const ccdx_block whole = grid_block(simulation->problem, simulation->state->coordinates, -1);
    const ptrdiff_t per_column = 1 + whole.count[0] / CURVE_WIDTH / 2;
    double *values = allocate((size_t)per_column, sizeof *values);
    for (ptrdiff_t k = 0; k < piece_count(&whole, per_column); ++k) {
        const ccdx_block piece = piece_of(&whole, per_column, k);
        read_block(simulation, 0, &piece, values);
        double extremes[] = {INFINITY, -INFINITY};
        for (ptrdiff_t i = 0; i < piece.count[0]; ++i) {
            extremes[0] = fmin(extremes[0], values[i]);
            extremes[1] = fmax(extremes[1], values[i]);
        }
        for (int end = 0; end < 2; ++end)
            cairo_line_to(cairo, area.x + area.width * fraction_of(across, *piece.coordinates[0]),
                          area.y + area.height * (1 - fraction_of(up, extremes[end])));
    }
    free(values);
    cairo_set_source_rgb(cairo, 0.1, 0.35, 0.7);
    cairo_set_line_width(cairo, 2);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cairo);
    draw_axes(cairo, area, across, up);
}

/* The two grid points around a fraction of an axis, and the weight of the second. */
struct between {
    ptrdiff_t index[2];
    double weight;
};

static struct between locate(const struct problem *problem, int axis, double fraction) {
    const ptrdiff_t n = problem->points[axis];
    const double at = fraction * (double)(n - !problem->periodic[axis]);
    return (struct between){{(ptrdiff_t)at, ((ptrdiff_t)at + 1) % n}, at - floor(at)};
}

static double blend(double a, double b, double weight) {
    return a + weight * (b - a);
}

/* The mid-plane that holds the axes `across` and `up`. */
static void draw_map(cairo_t *cairo, const struct simulation *simulation, int c, int across, int up,
                     struct rectangle area) {
    const struct problem *problem = simulation->problem;
    const struct scale colours = value_scale(simulation, c);
    const int normal = 3 - across - up;
    const ptrdiff_t length = problem->points[across];
    ccdx_block line = {.count = {1, 1, 1}};
    line.count[across] = length;
    line.start[normal] = problem->points[normal] / 2;

    cairo_surface_t *surface = cairo_get_target(cairo);
    cairo_surface_flush(surface);
    uint32_t *const pixels = (uint32_t *)cairo_image_surface_get_data(surface);
    const ptrdiff_t pitch = cairo_image_surface_get_stride(surface) / 4;
    double *const below = allocate(2 * (size_t)length, sizeof *below), *const above =
                                                                           below + length;
    for (int row = 0; row < area.height; ++row) {
        const struct between y = locate(problem, up, 1 - (row + 0.5) / area.height);
        for (int side = 0; side < 2; ++side) {
            line.start[up] = y.index[side];
            read_block(simulation, c, &line, side ? above : below);
        }
        for (int column = 0; column < area.width; ++column) {
            const struct between x = locate(problem, across, (column + 0.5) / area.width);
            pixels[((int)area.y + row) * pitch + (int)area.x + column] = colour_of(
                colours, blend(blend(below[x.index[0]], below[x.index[1]], x.weight),
                               blend(above[x.index[0]], above[x.index[1]], x.weight), y.weight));
        }
    }
    free(below);
    cairo_surface_mark_dirty(surface);

    draw_axes(cairo, area, axis_scale(problem, across), axis_scale(problem, up));
    if (problem->dimensions == 3)
        draw_label(cairo, area.x + area.width / 2, area.y - 14, 0.5, 15, "%c at %c = %.4g", 'u' + c,
                   'x' + normal, simulation->state->coordinates[normal][line.start[normal]]);
    else
        draw_label(cairo, area.x + area.width / 2, area.y - 14, 0.5, 15, "%c", 'u' + c);
}

static struct rectangle bar_beside(struct rectangle area) {
    return (struct rectangle){area.x + area.width + 22, area.y, 16, area.height};
}

/* True to the box's shape, unless that would make a sliver. */
static struct rectangle panel_2d(const struct problem *problem, int c) {
    const double ratio =
        (problem->upper[1] - problem->lower[1]) / (problem->upper[0] - problem->lower[0]);
    const double width = round(MAP_2D * fmin(1, fmax(1 / ratio, 0.45)));
    const double height = round(MAP_2D * fmin(1, fmax(ratio, 0.45)));
    return (struct rectangle){LEFT + c * (LEFT + width + BAR), TITLE + TOP, width, height};
}

static struct rectangle panel_3d(int c, int plane) {
    return (struct rectangle){LEFT + plane * (LEFT + 14 + MAP_3D),
                              TITLE + TOP + c * (TOP + MAP_3D + BOTTOM), MAP_3D, MAP_3D};
}

static void draw(cairo_t *cairo, const struct simulation *simulation, double width) {
    const struct problem *problem = simulation->problem;
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, font);
    cairo_font_options_destroy(font);
    const char *slash = strrchr(problem->entries.name, '/');
    draw_label(cairo, width / 2, 22, 0.5, 16, "%.32s    t = %.6g    nu = %.4g    %s points",
               slash ? slash + 1 : problem->entries.name, simulation->state->t, problem->nu,
               grid_name(problem).text);
    if (problem->dimensions == 1)
        draw_curve(cairo, simulation);
    for (int c = 0; c < 2 && problem->dimensions == 2; ++c) {
        draw_map(cairo, simulation, c, 0, 1, panel_2d(problem, c));
        draw_colour_bar(cairo, bar_beside(panel_2d(problem, c)), value_scale(simulation, c));
    }
    for (int c = 0; c < 3 && problem->dimensions == 3; ++c) {
        for (int plane = 0; plane < 3; ++plane)
            draw_map(cairo, simulation, c, plane == 2, plane == 0 ? 1 : 2, panel_3d(c, plane));
        draw_colour_bar(cairo, bar_beside(panel_3d(c, 2)), value_scale(simulation, c));
    }
}

static bool encode(FILE *stream, cairo_surface_t *surface) {
    cairo_surface_flush(surface);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)cairo_image_surface_get_width(surface),
                       .height = (png_uint_32)cairo_image_surface_get_height(surface),
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    const unsigned char *data = cairo_image_surface_get_data(surface);
    const size_t pitch = (size_t)cairo_image_surface_get_stride(surface);
    unsigned char *const bytes = allocate((size_t)image.width * image.height, 3), *next = bytes;
    for (size_t y = 0; y < image.height; ++y)
        for (size_t x = 0; x < image.width; ++x)
            for (int shift = 16; shift >= 0; shift -= 8)
                *next++ = (unsigned char)(((const uint32_t *)(data + y * pitch))[x] >> shift);
    const bool written = png_image_write_to_stdio(&image, stream, 0, bytes, 0, NULL);
    free(bytes);
    return written;
}

bool picture_write(const struct simulation *simulation, const char *folder, const char *name) {
    const int dimensions = simulation->problem->dimensions;
    const struct rectangle last = dimensions == 1   ? panel_1d
                                  : dimensions == 2 ? panel_2d(simulation->problem, 1)
                                                    : panel_3d(2, 2);
    const double width = last.x + last.width + (dimensions == 1 ? 36 : BAR);
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)width,
                                                          (int)(last.y + last.height + BOTTOM));
    if (cairo_surface_status(surface) != CAIRO_STATUS_SUCCESS)
        return FAIL("out of memory for the picture %s", name);
    cairo_t *cairo = cairo_create(surface);
    draw(cairo, simulation, width);
    cairo_destroy(cairo);

    struct draft draft = draft_begin(folder, name);
    const bool written = draft_end(&draft, draft_open(&draft) && encode(draft.stream, surface));
    cairo_surface_destroy(surface);
    return written;
}
