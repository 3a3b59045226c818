/* The command line. Flags are matched in full, so that new ones never change an old one's meaning.
 */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "run/simulation.h"

enum flag {
    FLAG_POINTS,
    FLAG_SET,
    FLAG_NU,
    FLAG_RE,
    FLAG_T_END,
    FLAG_DT,
    FLAG_STEPS,
    FLAG_CLOSURE,
    FLAG_PRECISION,
    FLAG_TOLERANCE,
    FLAG_EVERY,
    FLAG_SEED,
    FLAG_SAMPLE,
    FLAG_SAMPLES,
    FLAG_STRIDE,
    FLAG_FLOAT32,
    FLAG_LEVELS,
    FLAG_REPEATS,
    FLAG_BACKEND,
    FLAG_THREADS,
    FLAG_ISA,
    FLAG_OUTPUT,
    FLAG_FILE,
    FLAG_FORCE,
    FLAG_PROFILE,
    FLAG_FULL,
    FLAG_JSON,
    FLAGS
};

#define ONLY(flag) (1U << (flag))
#define CASE_FLAGS (ONLY(FLAG_PRECISION + 1) - 1)
#define MACHINE_FLAGS (ONLY(FLAG_THREADS) | ONLY(FLAG_ISA))

struct arguments {
    const char *operand;
    const char *values[FLAGS];            /* NULL if absent; "" for a flag that takes no value */
    const char *settings[MOST_NAMES + 1]; /* of each --set */
    int setting_count;
};

struct command {
    const char *name;
    const char *operand; /* for the help; in brackets if it may be left out */
    const char *summary, *details;
    unsigned flags;
    bool (*execute)(const struct arguments *arguments);
    bool uses_ranks; /* else MPI is not started */
};

bool parse_arguments(struct arguments *arguments, const struct command *command, int count,
                     char *const words[]);
void print_help(const struct command *command);

/* Leaves `*value` alone if the flag is absent. */
bool read_integer(const struct arguments *arguments, enum flag flag, int least, int most,
                  int *value);

/* Changes only what the flags name. */
bool read_execution(const struct arguments *arguments, struct execution *execution);

/* Lets the flags override the case's entries, and interprets them. */
bool apply_case_flags(const struct arguments *arguments, struct problem *problem);

#endif
