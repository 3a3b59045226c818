#include "pictures/canvas.h"

#include "base/draft.h"
#include "case/blocks.h"

#include <png.h>
#include <stdlib.h>

cairo_t *canvas_create(const struct problem *problem, const char *when, struct rectangle last,
                       bool with_bar) {
    const double width = last.x + last.width + (with_bar ? BAR_ROOM : 36);
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)width, (int)(last.y + last.height + BOTTOM_ROOM));
    or_exit(cairo_image_surface_get_data(surface));
    cairo_t *cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, font);
    cairo_font_options_destroy(font);
    const char *slash = strrchr(problem->model.entries.name, '/');
    draw_label(cairo, width / 2, 22, 0.5, 16, "%.32s    %s%s    %s points",
               slash ? slash + 1 : problem->model.entries.name, when,
               equation_name(problem, 4).text, grid_name(problem).text);
    return cairo;
}

uint32_t *canvas_row(cairo_t *cairo, struct rectangle area, int row) {
    cairo_surface_t *surface = cairo_get_target(cairo);
    cairo_surface_flush(surface);
    cairo_surface_mark_dirty(surface);
    const ptrdiff_t pitch = cairo_image_surface_get_stride(surface) / 4;
    return (uint32_t *)cairo_image_surface_get_data(surface) + ((int)area.y + row) * pitch +
           (int)area.x;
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

bool canvas_save(cairo_t *cairo, const char *folder, const char *name) {
    struct draft draft = draft_begin(folder, name);
    const bool written =
        draft_end(&draft, draft_open(&draft) && encode(draft.stream, cairo_get_target(cairo)));
    cairo_destroy(cairo);
    return written;
}

struct between locate(const double *positions, ptrdiff_t count, double wrap, double at) {
    const ptrdiff_t low = last_not_above(positions, count, at);
    const double next = low + 1 < count ? positions[low + 1] : wrap;
    return (struct between){{low, (low + 1) % count},
                            next > positions[low] ? (at - positions[low]) / (next - positions[low])
                                                  : 0};
}
