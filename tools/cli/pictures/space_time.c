#include "pictures/space_time.h"

#include "pictures/canvas.h"

#include <math.h>
#include <stdlib.h>

enum { WIDTH = 700, HEIGHT = 400 };

static struct rectangle panel_of(int field) {
    return (struct rectangle){LEFT_ROOM,
                              TITLE_ROOM + TOP_ROOM + field * (TOP_ROOM + HEIGHT + BOTTOM_ROOM),
                              WIDTH, HEIGHT};
}

static size_t row_length(const struct problem *problem) {
    return (size_t)problem->model.field_count * WIDTH;
}

static double *row_of(const struct space_time *picture, const struct problem *problem,
                      ptrdiff_t row, int field) {
    return picture->rows + (row * problem->model.field_count + field) * WIDTH;
}

bool space_time_wants(const struct space_time *picture, const struct problem *problem, double t) {
    if (problem->dimensions != 1 || picture->count == 0)
        return problem->dimensions == 1;
    const double since = t - picture->times[picture->count - 1];
    return since > 0 &&
           (t >= problem->t_end || since >= (problem->t_end - picture->times[0]) / HEIGHT);
}

static void make_room(struct space_time *picture, const struct problem *problem) {
    picture->times = resize(picture->times, (size_t)picture->count + 1, sizeof(double));
    picture->rows =
        resize(picture->rows, (size_t)picture->count + 1, sizeof(double) * row_length(problem));
}

bool space_time_add(struct space_time *picture, const struct frame_source *source) {
    const struct problem *problem = source->problem;
    const ptrdiff_t points = problem->points[0];
    double *const line = allocate((size_t)points, sizeof *line);
    bool read = true;
    make_room(picture, problem);
    for (int f = 0; f < problem->model.field_count; ++f) {
        read &= read_from(source->reader, f, &(ccdx_block){.count = {points, 1, 1}}, line);
        for (int column = 0; column < WIDTH; ++column) {
            const struct between x =
                locate(source->coordinates[0], points, problem->upper[0],
                       blend(problem->lower[0], problem->upper[0], (column + 0.5) / WIDTH));
            row_of(picture, problem, picture->count, f)[column] =
                blend(line[x.index[0]], line[x.index[1]], x.weight);
        }
    }
    picture->times[picture->count++] = source->t;
    free(line);
    return read;
}

static FILE *open_rows(const char *folder, const char *mode) {
    char *path = text_of("%s/" SPACE_TIME_ROWS, folder);
    FILE *file = fopen(path, mode);
    free(path);
    return file;
}

void space_time_keep(struct space_time *picture, const struct problem *problem,
                     const char *folder) {
    FILE *file =
        picture->count > picture->kept ? open_rows(folder, picture->kept ? "ab" : "wb") : NULL;
    if (!file)
        return;
    for (; picture->kept < picture->count; ++picture->kept) {
        fwrite(picture->times + picture->kept, sizeof(double), 1, file);
        fwrite(row_of(picture, problem, picture->kept, 0), sizeof(double), row_length(problem),
               file);
    }
    const bool failed = ferror(file);
    if (fclose(file) != 0 || failed)
        picture->kept = 0;
}

void space_time_recall(struct space_time *picture, const struct problem *problem,
                       const char *folder, double first, double last) {
    FILE *file = open_rows(folder, "rb");
    for (double t; file && fread(&t, sizeof t, 1, file) == 1 && t <= last; ++picture->count) {
        make_room(picture, problem);
        if (!(picture->count ? t > picture->times[picture->count - 1] : t <= first) ||
            fread(row_of(picture, problem, picture->count, 0), sizeof t * row_length(problem), 1,
                  file) != 1)
            break;
        picture->times[picture->count] = t;
    }
    if (file)
        fclose(file);
}

static void draw_field(cairo_t *cairo, const struct space_time *picture,
                       const struct problem *problem, const struct view *view, int field) {
    /* Between snapshots the solution may leave their range. */
    double low = view->min[field], high = view->max[field];
    for (ptrdiff_t k = 0; k < picture->count * WIDTH; ++k) {
        low = fmin(low, row_of(picture, problem, k / WIDTH, field)[k % WIDTH]);
        high = fmax(high, row_of(picture, problem, k / WIDTH, field)[k % WIDTH]);
    }
    const struct rectangle panel = panel_of(field);
    const struct scale colours = scale_around(low, high, field_name(problem, field));
    const struct scale times = {picture->times[0], picture->times[picture->count - 1], "t"};
    for (int row = 0; row < HEIGHT; ++row) {
        const struct between t = locate(picture->times, picture->count, times.high,
                                        blend(times.high, times.low, (row + 0.5) / HEIGHT));
        const double *before = row_of(picture, problem, t.index[0], field);
        const double *after = row_of(picture, problem, t.index[1], field);
        uint32_t *const pixels = canvas_row(cairo, panel, row);
        for (int column = 0; column < WIDTH; ++column)
            pixels[column] = colour_of(colours, blend(before[column], after[column], t.weight));
    }
    draw_axes(cairo, panel, axis_scale(problem, 0), times);
    draw_colour_bar(cairo, bar_beside(panel), colours);
}

bool space_time_write(const struct space_time *picture, const struct problem *problem,
                      const struct view *view, const char *folder) {
    if (picture->count < 2)
        return true;
    cairo_t *cairo = canvas_create(problem, "", panel_of(problem->model.field_count - 1), true);
    for (int f = 0; f < problem->model.field_count; ++f)
        draw_field(cairo, picture, problem, view, f);
    return canvas_save(cairo, folder, SPACE_TIME_NAME);
}

void space_time_free(struct space_time *picture) {
    free(picture->times);
    free(picture->rows);
}
