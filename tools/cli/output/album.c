#include "output/album.h"

#include "output/snapshot.h"

static struct frame_source source_of(const struct simulation *simulation) {
    return (struct frame_source){simulation->problem, simulation->state->coordinates,
                                 simulation_reader(simulation), simulation->state->t};
}

bool album_observe(struct album *album, const struct simulation *simulation) {
    const struct frame_source source = source_of(simulation);
    return !space_time_wants(&album->space_time, source.problem, source.t) ||
           space_time_add(&album->space_time, &source);
}

bool album_add(struct album *album, const char *folder, const struct series *series,
               const struct simulation *simulation) {
    const struct frame_source source = source_of(simulation);
    const ccdx_solver_state *state = simulation->state;
    if (view_widen(&album->view, source.problem->model.field_count, state->field_min,
                   state->field_max)) {
        album->stale = series->count - 1;
        view_choose_slices(&album->view, source.problem, source.reader);
    }
    if (!album_observe(album, simulation))
        return false;
    space_time_keep(&album->space_time, source.problem, folder);
    return frame_write(&source, &album->view, folder,
                       snapshot_name(series->frames[series->count - 1].index, "png").text);
}

enum use { FOR_SLICES, FOR_SPACE_TIME, FOR_FRAME };

/* A picture is not worth a run, so an earlier snapshot that cannot be read is passed over. */
static bool use_snapshot(struct album *album, const char *folder, int index,
                         const struct simulation *simulation, enum use use) {
    struct snapshot snapshot;
    struct frame_source source = source_of(simulation);
    const bool whole =
        snapshot_open(&snapshot, folder, index) &&
        memcmp(snapshot.points, source.problem->points, sizeof snapshot.points) == 0 &&
        snapshot_scan(&snapshot);
    source.reader = snapshot.restart.reader;
    source.t = snapshot.restart.t;
    if (!whole) {
        take_failure();
        warn("%s cannot be read, so the pictures leave it out", snapshot.path);
    }
    const bool ok =
        !whole ||
        (use == FOR_SLICES ? view_choose_slices(&album->view, source.problem, source.reader)
         : use == FOR_SPACE_TIME
             ? space_time_add(&album->space_time, &source)
             : frame_write(&source, &album->view, folder, snapshot_name(index, "png").text));
    snapshot_close(&snapshot);
    return ok;
}

bool album_recall(struct album *album, const char *folder, const struct series *series,
                  const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    int widened = -1;
    bool ok = true;
    space_time_recall(&album->space_time, problem, folder, series->frames[0].t,
                      simulation->state->t);
    for (int k = 0; ok && k < series->count - 1; ++k) {
        const struct frame *frame = &series->frames[k];
        if (view_widen(&album->view, problem->model.field_count, frame->min, frame->max))
            album->stale = widened = k;
        if (frame->own_scale)
            album->stale = k + 1;
        if (space_time_wants(&album->space_time, problem, frame->t))
            ok = use_snapshot(album, folder, frame->index, simulation, FOR_SPACE_TIME);
    }
    return ok &&
           (widened < 0 || problem->dimensions < 3 ||
            use_snapshot(album, folder, series->frames[widened].index, simulation, FOR_SLICES));
}

bool album_finish(struct album *album, const char *folder, const struct series *series,
                  const struct simulation *simulation) {
    for (int k = 0; k < album->stale; ++k)
        if (!use_snapshot(album, folder, series->frames[k].index, simulation, FOR_FRAME))
            return false;
    return space_time_write(&album->space_time, simulation->problem, &album->view, folder);
}

void album_free(struct album *album) {
    space_time_free(&album->space_time);
}
