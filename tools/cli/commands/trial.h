/* A case with its own simulation, for the commands that solve several. */
#ifndef CLI_TRIAL_H
#define CLI_TRIAL_H

#include "commands/arguments.h"
#include "run/measure.h"

/* Must not move once started. Starts as zeros, and is freed even after a failure. */
struct trial {
    struct problem problem;
    struct simulation simulation;
    struct measures measures;
};

bool trial_load(struct trial *trial, const struct arguments *arguments);
bool trial_start(struct trial *trial, const struct execution *execution);
bool trial_finish(struct trial *trial);
void trial_free(struct trial *trial);

#endif
