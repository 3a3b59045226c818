/* The furniture of a chart, drawn with cairo: labels, scales and colours. */
#ifndef CLI_CHART_H
#define CLI_CHART_H

#include "base/base.h"

#include <cairo.h>

struct rectangle {
    double x, y, width, height;
};

struct scale {
    double low, high;
    const char *name;
};

/* `align` is 0 for text that starts at x, 0.5 for centred text and 1 for text that ends there. */
PRINTF(6)
void draw_label(cairo_t *cairo, double x, double y, double align, double size, const char *format,
                ...);

/* A frame with ticks, numbers and names. */
void draw_axes(cairo_t *cairo, struct rectangle area, struct scale across, struct scale up);
void draw_colour_bar(cairo_t *cairo, struct rectangle area, struct scale values);

/* A scale that holds [low, high] and has some width, even for a constant field. */
struct scale scale_around(double low, double high, const char *name);

/* As 0xRRGGBB: blue through white to red if the scale spans zero, else dark blue to yellow. */
uint32_t colour_of(struct scale values, double value);

static inline double fraction_of(struct scale scale, double value) {
    return (value - scale.low) / (scale.high - scale.low);
}

#endif
