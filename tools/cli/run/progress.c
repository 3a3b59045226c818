#include "run/progress.h"

#include "ranks/ranks.h"

#include <math.h>
#include <unistd.h>

enum { BAR = 24 };
static const double redraw_seconds = 0.1;
/* In a log, each line waits for as long as the run has taken, within these bounds. */
static const double shortest_wait = 10, longest_wait = 600;

struct progress progress_start(double t_start, double t_end) {
    return (struct progress){.on_terminal = own_rank() == 0 && isatty(STDERR_FILENO),
                             .started = seconds_now(),
                             .t_start = t_start,
                             .t_end = t_end};
}

void progress_update(struct progress *progress, double t, double now) {
    const double last = fmax(progress->drawn, progress->started);
    const double wait = fmin(fmax(last - progress->started, shortest_wait), longest_wait);
    if (progress->on_terminal ? now - progress->drawn < redraw_seconds : now - last < wait)
        return;
    const double done = (t - progress->t_start) / (progress->t_end - progress->t_start);
    const long left = lround(fmin((now - progress->started) * (1 - done) / done, 3.6e8));
    char reached[48];
    snprintf(reached, sizeof reached, progress->counts_samples ? "%.0f samples" : "t = %.4g", t);
    progress->drawn = now;
    if (!progress->on_terminal) {
        tell("%.0f%% done, %s, %ld:%02ld:%02ld left", floor(100 * done), reached, left / 3600,
             left / 60 % 60, left % 60);
        return;
    }
    char bar[BAR + 1] = "";
    for (int k = 0; k < BAR; ++k)
        bar[k] = k < done * BAR ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%%  %-14s %ld:%02ld:%02ld left\033[K", bar, 100 * done, reached,
            left / 3600, left / 60 % 60, left % 60);
    progress->visible = true;
}

void progress_erase(struct progress *progress) {
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
