/* Derivatives of lines that lie side by side, swept in the caller's arrays. */
#ifndef CCDX_PANELS_H
#define CCDX_PANELS_H

#include "kernels/substitution.h"

/* The WIDTH lines of a panel that are swept together. The lead is the start of a group of its own.
 * The last group steps back to be full, or else repeats lines in its streams. */
INLINE struct piece group_of(const struct ccdx_lines_job *job, ptrdiff_t group, ptrdiff_t *line) {
    const ptrdiff_t wanted = group * WIDTH - (job->lead > 0 ? WIDTH - job->lead : 0);
    *line = ccdx_max(0, ccdx_min(wanted, job->lines - WIDTH));
    return (struct piece){.line = job->line,
                          .begin = job->begin,
                          .rows = job->rows,
                          .u = (const real *)job->u[0] + *line,
                          .stride = job->in.row,
                          .stream_stride = ccdx_min(LANES, job->lines - LANES)};
}

/* Of the lines from `line` on, in the block that starts at row `first`. */
INLINE struct sink sink_of(const struct ccdx_lines_job *job, ptrdiff_t first, ptrdiff_t line,
                           const void *in_use) {
    struct sink sink = {.stride = job->out.row,
                        .stream_stride = ccdx_min(LANES, job->lines - LANES),
                        .metric = metric_at(job, first),
                        .addition = job->addition};
    UNROLLED (d, 2) {
        real *const output = d == 0 ? job->du[0] : job->d2u[0];
        sink.to[d] = output ? output + first * job->out.row + line : NULL;
        sink.next[d] =
            output ? (struct lookahead){address_of(sink.to[d], job->out.ahead), job->out.row}
                   : idle(in_use);
    }
    return sink;
}

INLINE struct sink sink_of_group(const struct ccdx_lines_job *job, ptrdiff_t first, ptrdiff_t group,
                                 const void *in_use) {
    ptrdiff_t line, before;
    group_of(job, group, &line);
    group_of(job, group - 1, &before);
    struct sink sink = sink_of(job, first, line, in_use);
    sink.repeated = group > 0 ? before + WIDTH - line : 0;
    return sink;
}

/* A group at an edge writes only its `own` lines, since the others' cache lines must stay whole. */
static void substitute_edge(union state *state, const struct coefficients *c, ptrdiff_t rows,
                            pairs *kept, struct sink sink, struct ccdx_span own) {
    real results[2][CCDX_BLOCK_ROWS][WIDTH];
    struct sink aside = {
        {results[0][0], results[1][0]}, WIDTH, LANES, .next = {sink.next[0], sink.next[1]}};
    UNROLLED (d, 2) /* to the one cache line that it touches */
        aside.next[d].at = address_of(sink.to[d], own.begin - CCDX_BLOCK_ROWS * sink.stride);
    substitute_into(state, c, rows, kept, aside, PLAIN);
    for (ptrdiff_t i = 0; i < rows; ++i)
        UNROLLED (d, 2)
            UNROLLED (l, WIDTH)
                if (ccdx_span_holds(own, l))
                    sink.to[d][i * sink.stride + l] = results[d][i][l];
}

/* Of one group. An odd number of cache lines keeps the groups out of one another's sets. */
typedef vec gathered_taps[CCDX_REACH + 1][STREAMS];

/* Rows that are far apart come slowly by columns, and may all share a cache set. */
INLINE void gather_taps(const struct ccdx_lines_job *job, ptrdiff_t groups, int direction,
                        gathered_taps *to) {
    ptrdiff_t line;
    const struct piece first = group_of(job, 0, &line);
    const struct end_rows rows = find_end_rows(&first, direction);
    const ptrdiff_t count = job->line->taps[rows.end].all;
    const bool looks_along = job->in.ahead == CCDX_BLOCK_ROWS * job->in.row;
    const ptrdiff_t ahead = looks_along ? CCDX_BLOCK_ROWS * rows.step : job->in.ahead;
    for (ptrdiff_t block = 0; block < count; block += CCDX_BLOCK_ROWS)
        for (ptrdiff_t g = 0; g < groups; ++g) {
            group_of(job, g, &line);
            for (ptrdiff_t k = block; k < ccdx_min(block + CCDX_BLOCK_ROWS, count); ++k) {
                const real *const from = rows.taps + k * rows.step + line;
                UNROLLED (s, STREAMS)
                    to[g][k][s] = load(from + (ptrdiff_t)s * LANES);
                prefetch(address_of(from, ahead), 0, WIDTH);
            }
        }
}

INLINE void start_group(struct front *front, const struct piece *piece, int direction,
                        gathered_taps *taps) {
    struct end_rows rows = find_end_rows(piece, direction);
    if (taps) {
        rows.taps = (const real *)*taps;
        rows.step = WIDTH;
    }
    start_sweep(front, piece, rows, STREAMS);
}

/* A panel's job, and its scratch memory. */
struct panel {
    struct ccdx_lines_job job; /* a copy, which no store can alias */
    struct coefficients c;
    ptrdiff_t groups;
    union state *states;
    pairs *kept;         /* [block][group][row] */
    gathered_taps *taps; /* or NULL */
};

static void start_panel(const struct panel *panel, int direction) {
    if (panel->taps)
        gather_taps(&panel->job, panel->groups, direction, panel->taps);
    for (ptrdiff_t g = 0, line; g < panel->groups; ++g) {
        const struct piece piece = group_of(&panel->job, g, &line);
        struct front front;
        start_group(&front, &piece, direction, panel->taps ? panel->taps + g : NULL);
        if (direction > 0)
            copy_front(&panel->states[g].up, &front, STREAMS);
        else
            start_substitution(&panel->states[g], &panel->c, &front);
    }
}

INLINE void eliminate_block(const struct panel *panel, ptrdiff_t first, ptrdiff_t rows) {
    const struct ccdx_lines_job *job = &panel->job;
    pairs *kept = panel->kept + first * panel->groups;
    for (ptrdiff_t g = 0, line; g < panel->groups; ++g, kept += rows) {
        const struct piece piece = group_of(job, g, &line);
        const struct lookahead next = {address_of(piece.u, first * job->in.row + job->in.ahead),
                                       job->in.row};
        eliminate(&panel->states[g], &panel->c, &piece, first, rows, kept, next);
    }
}

INLINE void substitute_block(const struct panel *panel, ptrdiff_t first, ptrdiff_t rows) {
    pairs *kept = panel->kept + first * panel->groups;
    for (ptrdiff_t g = 0; g < panel->groups; ++g, kept += rows)
        substitute(&panel->states[g], &panel->c, rows, kept,
                   sink_of_group(&panel->job, first, g, panel->states));
}

/* With no output to fetch, there is time for the next panel's input. */
INLINE void substitute_block_past_cache(const struct panel *panel, ptrdiff_t first,
                                        ptrdiff_t rows) {
    const struct ccdx_lines_job *job = &panel->job;
    union state *state = panel->states;
    pairs *kept = panel->kept + first * panel->groups;
    if (job->lead > 0) {
        substitute_edge(state++, &panel->c, rows, kept, sink_of(job, first, 0, kept),
                        (struct ccdx_span){0, job->lead});
        kept += rows;
    }
    struct sink sink = sink_of(job, first, job->lead, kept);
    const ptrdiff_t mirrored = (job->rows - first - rows) * job->in.row;
    sink.next[0] =
        job->next_panel
            ? (struct lookahead){address_of(job->u[0], job->next_panel + mirrored), job->in.row}
            : idle(panel->states);
    ptrdiff_t left = job->lines - job->lead;
    for (; left >= WIDTH; left -= WIDTH, kept += rows) {
        substitute_into(state++, &panel->c, rows, kept, sink, PAST_CACHE);
        sink.to[0] += WIDTH;
        sink.to[1] += WIDTH;
        sink.next[0].at += sizeof(real[WIDTH]);
    }
    if (left > 0)
        substitute_edge(state, &panel->c, rows, kept, sink_of(job, first, job->lines - WIDTH, kept),
                        (struct ccdx_span){WIDTH - left, WIDTH});
}

/* Blocks of rows, each taken across the whole panel, make the memory traffic a few steady streams.
 */
static void differentiate_in_blocks(const struct ccdx_lines_job *job, ptrdiff_t groups,
                                    void *scratch) {
    struct panel panel = {*job, coefficients_of(job->line), groups, scratch, NULL, NULL};
    panel.kept = (pairs *)(panel.states + groups);
    if (job->far_rows)
        panel.taps = (gathered_taps *)(panel.kept + groups * job->rows);
    const struct panel for_starts = panel; /* the other one can then live in registers */
    const ptrdiff_t rest = job->rows % CCDX_BLOCK_ROWS, end = job->rows - rest;
    start_panel(&for_starts, 1);
    for (ptrdiff_t first = 0; first < end; first += CCDX_BLOCK_ROWS)
        eliminate_block(&panel, first, CCDX_BLOCK_ROWS);
    if (rest > 0)
        eliminate_block(&panel, end, rest);
    start_panel(&for_starts, -1);
    if (rest > 0)
        substitute_block(&panel, end, rest);
    for (ptrdiff_t first = end - CCDX_BLOCK_ROWS; first >= 0; first -= CCDX_BLOCK_ROWS)
        if (CAN_STORE_PAST_CACHE && job->past_cache)
            substitute_block_past_cache(&panel, first, CCDX_BLOCK_ROWS);
        else
            substitute_block(&panel, first, CCDX_BLOCK_ROWS);
}

/* Each group from end to end, so that its modes stay near. */
static void differentiate_in_groups(const struct ccdx_lines_job *given, ptrdiff_t groups,
                                    pairs *kept) {
    const struct ccdx_lines_job copy = *given, *const job = &copy; /* which no store can alias */
    const struct coefficients c = coefficients_of(job->line);
    for (ptrdiff_t g = 0, line; g < groups; ++g) {
        const struct piece piece = group_of(job, g, &line);
        union state state;
        struct front front;
        start_group(&front, &piece, 1, NULL);
        copy_front(&state.up, &front, STREAMS);
        eliminate(&state, &c, &piece, 0, job->rows, kept,
                  (struct lookahead){address_of(piece.u, job->in.ahead), job->in.row});
        start_group(&front, &piece, -1, NULL);
        start_substitution(&state, &c, &front);
        substitute(&state, &c, job->rows, kept, sink_of_group(job, 0, g, kept));
    }
}

static void differentiate_panel(const struct ccdx_lines_job *job, void *scratch) {
    const ptrdiff_t groups = (job->lead > 0) + ccdx_ceil_div(job->lines - job->lead, WIDTH);
    if (job->in_cache || groups <= 2)
        differentiate_in_groups(job, groups, scratch);
    else
        differentiate_in_blocks(job, groups, scratch);
}

#endif
