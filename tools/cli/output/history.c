#include "output/history.h"

#include "base/draft.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static void write_heading(FILE *stream, const struct problem *problem) {
    fputs("time,step,energy", stream);
    for (int c = 0; c < problem->model.field_count; ++c)
        fprintf(stream, ",%s_min,%s_max", field_name(problem, c), field_name(problem, c));
    for (int c = 0; c < problem->model.field_count && problem_has_exact(problem); ++c)
        fprintf(stream, ",%s_error", field_name(problem, c));
    for (int p = 0; p < problem->probe_count; ++p)
        for (int c = 0; c < problem->model.field_count; ++c)
            fprintf(stream, ",%s_probe%d", field_name(problem, c), p + 1);
    fputc('\n', stream);
}

static void write_row(FILE *stream, const struct simulation *simulation,
                      const struct measures *measures) {
    const struct problem *problem = simulation->problem;
    const ccdx_solver_state *state = simulation->state;
    fprintf(stream, "%s,%lld,%s", ccdx_decimal_of(state->t).text, (long long)state->step,
            ccdx_decimal_of(measures->energy).text);
    for (int c = 0; c < problem->model.field_count; ++c)
        fprintf(stream, ",%s,%s", ccdx_decimal_of(state->field_min[c]).text,
                ccdx_decimal_of(state->field_max[c]).text);
    for (int c = 0; c < problem->model.field_count && problem_has_exact(problem); ++c)
        fprintf(stream, ",%s", ccdx_decimal_of(measures->error[c]).text);
    for (int p = 0; p < problem->probe_count; ++p)
        for (int c = 0; c < problem->model.field_count; ++c)
            fprintf(stream, ",%s",
                    ccdx_decimal_of(value_at(simulation, c, problem->probes[p])).text);
    fputc('\n', stream);
}

static void copy_earlier_rows(FILE *to, FILE *from, int64_t step) {
    char *line = NULL, *end;
    size_t room = 0;
    for (ssize_t length; (length = getline(&line, &room, from)) > 0;) {
        const char *comma = strchr(line, ',');
        if (comma && line[length - 1] == '\n' && strtoll(comma + 1, &end, 10) < step &&
            end > comma + 1)
            fputs(line, to);
    }
    free(line);
}

bool history_begin(const char *folder, const struct simulation *simulation) {
    struct draft draft = draft_begin(folder, HISTORY_NAME);
    if (!draft_open(&draft))
        return draft_end(&draft, false);
    write_heading(draft.stream, simulation->problem);
    FILE *old = fopen(draft.path, "r");
    const bool readable = old || errno == ENOENT;
    if (old) {
        copy_earlier_rows(draft.stream, old, simulation->state->step);
        fclose(old);
    }
    return draft_end(&draft, readable);
}

bool history_append(const char *folder, const struct simulation *simulation,
                    const struct measures *measures) {
    char *path = text_of("%s/" HISTORY_NAME, folder);
    FILE *stream = fopen(path, "a");
    const off_t whole = stream ? ftello(stream) : 0;
    bool written = stream != NULL;
    if (stream) {
        write_row(stream, simulation, measures);
        written = fflush(stream) == 0 && !ferror(stream) && fsync(fileno(stream)) == 0;
        written &= fclose(stream) == 0;
    }
    if (!written) {
        record_failure(STATUS_FAILED, "cannot write %s: %s", path, strerror(errno));
        if (stream && truncate(path, whole) != 0)
            warn("%s may end in half a row", path);
    }
    free(path);
    return written;
}
