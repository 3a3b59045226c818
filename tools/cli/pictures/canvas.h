/* A white picture with a title, to draw on and to save as a PNG. */
#ifndef CLI_CANVAS_H
#define CLI_CANVAS_H

#include "case/problem.h"
#include "pictures/chart.h"

/* In pixels: the room around a panel, and for the title and a colour bar. */
enum { LEFT_ROOM = 76, TOP_ROOM = 30, BOTTOM_ROOM = 52, TITLE_ROOM = 42, BAR_ROOM = 110 };

/* Large enough for the panel `last` and its colour bar. `when` goes in the title. */
cairo_t *canvas_create(const struct problem *problem, const char *when, struct rectangle last,
                       bool with_bar);

/* The pixels of one row of an area, for 0xRRGGBB. */
uint32_t *canvas_row(cairo_t *cairo, struct rectangle area, int row);

/* Destroys the canvas in any case. */
bool canvas_save(cairo_t *cairo, const char *folder, const char *name);

static inline struct rectangle bar_beside(struct rectangle area) {
    return (struct rectangle){area.x + area.width + 22, area.y, 16, area.height};
}

static inline struct scale axis_scale(const struct problem *problem, int axis) {
    return (struct scale){problem->lower[axis], problem->upper[axis], ccdx_axis_names[axis]};
}

/* Two of some rising positions, and the weight of the second. */
struct between {
    ptrdiff_t index[2];
    double weight;
};

/* Those around `at`. Past the last position comes `wrap`, which stands for the first. */
struct between locate(const double *positions, ptrdiff_t count, double wrap, double at);

static inline double blend(double a, double b, double weight) {
    return a + weight * (b - a);
}

#endif
