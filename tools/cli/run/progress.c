#include "run/progress.h"

#include <math.h>
#include <unistd.h>

enum { BAR = 24 };
static const double redraw_seconds = 0.1;

struct progress progress_start(double t_start, double t_end) {
    return (struct progress){.enabled = isatty(STDERR_FILENO),
                             .started = seconds_now(),
                             .t_start = t_start,
                             .t_end = t_end};
}

void progress_update(struct progress *progress, double t, double now) {
    if (!progress->enabled || now - progress->drawn < redraw_seconds)
        return;
    const double done = (t - progress->t_start) / (progress->t_end - progress->t_start);
    const long left = lround(fmin((now - progress->started) * (1 - done) / done, 3.6e8));
    char bar[BAR + 1] = "";
    for (int k = 0; k < BAR; ++k)
        bar[k] = k < done * BAR ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%%  t = %-10.4g %ld:%02ld:%02ld left\033[K", bar, 100 * done, t,
            left / 3600, left / 60 % 60, left % 60);
    progress->drawn = now;
    progress->visible = true;
}

void progress_erase(struct progress *progress) {
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
