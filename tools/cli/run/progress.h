/* The time left, on stderr: a bar on a terminal, and otherwise a plain line now and then. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "base/base.h"

struct progress {
    bool on_terminal, visible;
    bool counts_samples;   /* in the place of time */
    double started, drawn; /* on the clock */
    double t_start, t_end;
};

struct progress progress_start(double t_start, double t_end);
void progress_update(struct progress *progress, double t, double now);
void progress_erase(struct progress *progress);

#endif
