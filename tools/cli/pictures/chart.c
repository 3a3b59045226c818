#include "pictures/chart.h"

#include <math.h>
#include <stdarg.h>

enum { TICK = 5, NUMBER_SIZE = 12, NAME_SIZE = 15 };

void draw_label(cairo_t *cairo, double x, double y, double align, double size, const char *format,
                ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    make_printable(text); /* cairo gives up for good on malformed text */
    cairo_text_extents_t extents;
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    cairo_move_to(cairo, x - align * extents.x_advance, y + 0.36 * size);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

static void draw_line(cairo_t *cairo, double x, double y, double dx, double dy) {
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_set_line_width(cairo, 1);
    cairo_move_to(cairo, round(x) + 0.5, round(y) + 0.5);
    cairo_rel_line_to(cairo, dx, dy);
    cairo_stroke(cairo);
}

enum side { BELOW, LEFT, RIGHT };

/* 1, 2 or 5 times a power of ten, for about so many ticks, and three at least. */
static double tick_step(struct scale scale, double room) {
    for (double rough = (scale.high - scale.low) / fmax(room, 2.5);;) {
        const double power = pow(10, floor(log10(rough)));
        const double step = power * (rough <= 1.01 * power  ? 1
                                     : rough <= 2.6 * power ? 2
                                     : rough <= 7 * power   ? 5
                                                            : 10);
        if (!(floor(scale.high / step) - ceil(scale.low / step) < 2))
            return step;
        rough = step / 2;
    }
}

static void draw_ticks(cairo_t *cairo, struct rectangle area, struct scale scale, enum side side) {
    const double step = tick_step(scale, side == BELOW ? area.width / 75 : area.height / 55);
    const double size = fmax(fabs(scale.low), fabs(scale.high));
    const double first = ceil(scale.low / step - 1e-6);
    /* Labels with many digits would not fit, so they count from the first. */
    const bool counts_on = size > 1e4 * step;
    if (counts_on)
        draw_label(cairo,
                   area.x + (side == BELOW   ? area.width
                             : side == RIGHT ? area.width + 48
                                             : -60),
                   area.y + area.height + (side == BELOW ? 30 : 44), side != LEFT, NUMBER_SIZE,
                   "%.8s from %.14g", scale.name, first * step);
    for (int k = 0; k < 30 && (first + k) * step <= scale.high + 1e-6 * step; ++k) {
        const double value = (first + k) * step + 0.0, along = fraction_of(scale, value);
        const double x = area.x + (side == BELOW ? along : side == RIGHT) * area.width;
        const double y = area.y + (side == BELOW ? 1 : 1 - along) * area.height;
        const double dx = side == BELOW  ? 0
                          : side == LEFT ? -TICK
                                         : TICK,
                     dy = side == BELOW ? TICK : 0;
        draw_line(cairo, x, y, dx, dy);
        draw_label(cairo, x + 1.8 * dx, y + 3 * dy, side == BELOW ? 0.5 : side == LEFT, NUMBER_SIZE,
                   counts_on ? "%+.5g" : "%.5g", counts_on ? k * step : value);
    }
}

static void draw_frame(cairo_t *cairo, struct rectangle area) {
    draw_line(cairo, area.x, area.y, area.width, 0);
    draw_line(cairo, area.x, area.y + area.height, area.width, 0);
    draw_line(cairo, area.x, area.y, 0, area.height);
    draw_line(cairo, area.x + area.width, area.y, 0, area.height);
}

void draw_axes(cairo_t *cairo, struct rectangle area, struct scale across, struct scale up) {
    draw_frame(cairo, area);
    draw_ticks(cairo, area, across, BELOW);
    draw_ticks(cairo, area, up, LEFT);
    draw_label(cairo, area.x + area.width / 2, area.y + area.height + 34, 0.5, NAME_SIZE, "%.8s",
               across.name);
    if (strlen(up.name) == 1)
        draw_label(cairo, area.x - 58, area.y + area.height / 2, 0.5, NAME_SIZE, "%s", up.name);
    else
        draw_label(cairo, area.x + 8, area.y + 14, 0, NAME_SIZE, "%s", up.name);
}

void draw_colour_bar(cairo_t *cairo, struct rectangle area, struct scale values) {
    for (int row = 0; row < area.height; ++row) {
        const double value = values.high - (values.high - values.low) * (row + 0.5) / area.height;
        const uint32_t colour = colour_of(values, value);
        cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                             (colour & 255) / 255.0);
        cairo_rectangle(cairo, area.x, area.y + row, area.width, 1);
        cairo_fill(cairo);
    }
    draw_frame(cairo, area);
    draw_ticks(cairo, area, values, RIGHT);
    draw_label(cairo, area.x + area.width / 2, area.y - 14, 0.5, NAME_SIZE, "%.8s", values.name);
}

struct scale scale_around(double low, double high, const char *name) {
    const double size = fmax(fabs(low), fabs(high));
    const double margin = size < 1e-300 ? 1 : high - low < 1e-9 * size ? 0.1 * size : 0;
    return (struct scale){low - margin, high + margin, name};
}

uint32_t colour_of(struct scale values, double value) {
    enum { STOPS = 5 };
    static const double stops[2][STOPS][3] = {
        {{20, 25, 90}, {40, 90, 150}, {40, 155, 150}, {130, 205, 100}, {250, 235, 70}},
        {{20, 60, 140}, {110, 165, 215}, {248, 248, 248}, {235, 140, 105}, {150, 20, 35}}};
    const double size = fmax(-values.low, values.high);
    const bool spans_zero = fmin(-values.low, values.high) > 0.05 * size;
    const double fraction = spans_zero ? 0.5 + 0.5 * value / size : fraction_of(values, value);
    const double at = fmin(fmax(fraction, 0), 1 - 1e-9) * (STOPS - 1), past = at - floor(at);
    const double *below = stops[spans_zero][(int)at], *above = stops[spans_zero][(int)at + 1];
    uint32_t colour = 0;
    for (int k = 0; k < 3; ++k)
        colour = colour << 8 | (uint32_t)lround(below[k] + past * (above[k] - below[k]));
    return colour;
}
