#include "commands/arguments.h"

#include "case/interpret.h"

#include <stdlib.h>

static const struct {
    const char *name, *value, *help;
    const char *section, *key; /* of the entry that it overrides */
} flags[FLAGS] = {
    [FLAG_POINTS] = {"--points", "N|NxN|NxNxN", "points along every axis, or along x, y and z",
                     "grid", "points"},
    [FLAG_SET] = {"--set", "NAME=VALUE", "change a constant of the case; may be repeated", NULL,
                  NULL},
    [FLAG_NU] = {"--nu", "V", "viscosity", "equation", "nu"},
    [FLAG_RE] = {"--re", "V", "Reynolds number, 1 / nu", "equation", "re"},
    [FLAG_T_END] = {"--t-end", "T", "end time", "time", "end"},
    [FLAG_DT] = {"--dt", "D", "longest step (default: a stable one)", "time", "dt"},
    [FLAG_STEPS] = {"--steps", "K", "number of equal steps", "time", "steps"},
    [FLAG_CLOSURE] = {"--closure", "NAME", "rows at walls: standard, robust or sixth", "grid",
                      "closure"},
    [FLAG_PRECISION] = {"--precision", "double|single",
                        "single is twice as fast, in half the memory", "grid", "precision"},
    [FLAG_TOLERANCE] = {"--tolerance", "E", "control the error in time, with large steps", "time",
                        "tolerance"},
    [FLAG_EVERY] = {"--every", "T", "time between snapshots", "output", "every"},
    [FLAG_SEED] = {"--seed", "S", "of the random numbers (default: 0)", "random", "seed"},
    [FLAG_SAMPLE] = {"--sample", "K", "which sample of a data set (default: 0)", "random",
                     "sample"},
    [FLAG_SAMPLES] = {"--samples", "N", "number of samples", NULL, NULL},
    [FLAG_STRIDE] = {"--stride", "K", "keep every Kth point along each axis", NULL, NULL},
    [FLAG_FLOAT32] = {"--float32", NULL, "store the fields in single precision", NULL, NULL},
    [FLAG_LEVELS] = {"--levels", "K", "number of grids (default: 4, or 3 in 3D)", NULL, NULL},
    [FLAG_REPEATS] = {"--repeats", "K", "runs of each backend (default: 5, or fewer past 10 s)",
                      NULL, NULL},
    [FLAG_BACKEND] = {"--backend", "banded|dense", "block Thomas (default), or the paper's matrix",
                      NULL, NULL},
    [FLAG_THREADS] = {"--threads", "K", "default: one per core, fewer for small grids", NULL, NULL},
    [FLAG_ISA] = {"--isa", "avx512|avx2|portable", "default: CCDX_ISA, or else the widest", NULL,
                  NULL},
    [FLAG_OUTPUT] = {"--output", "DIR", "write snapshots, pictures and a history there", NULL,
                     NULL},
    [FLAG_FILE] = {"--output", "FILE.h5", "the file to write, or to go on with", NULL, NULL},
    [FLAG_FORCE] = {"--force", NULL, "replace the results that are there", NULL, NULL},
    [FLAG_PROFILE] = {"--profile", NULL, "split the time by activity", NULL, NULL},
    [FLAG_FULL] = {"--full", NULL, "add the finest rows", NULL, NULL},
    [FLAG_JSON] = {"--json", NULL, "print one JSON object", NULL, NULL},
};

void print_help(const struct command *command) {
    printf("usage: ccdx %s%s%s%s\n\n%s.\n%s", command->name, command->operand ? " " : "",
           command->operand ? command->operand : "", command->flags ? " [flags]" : "",
           command->summary, command->details);
    if (command->flags)
        putchar('\n');
    for (int f = 0; f < FLAGS; ++f)
        if (command->flags & ONLY(f))
            printf("  %s %-*s %s\n", flags[f].name, 27 - (int)strlen(flags[f].name),
                   flags[f].value ? flags[f].value : "", flags[f].help);
}

static bool find_flag(const struct command *command, const char *word, int *found) {
    char *name = text_of("%.*s", (int)strcspn(word, "="), word);
    struct suggestion suggestion = {.typed = name};
    *found = -1;
    for (int f = 0; f < FLAGS; ++f)
        if (command->flags & ONLY(f)) {
            ccdx_suggest(&suggestion, flags[f].name);
            *found = equal(name, flags[f].name) ? f : *found;
        }
    const bool known =
        *found >= 0 || REFUSE("unknown flag '%.60s' for 'ccdx %s'%s", name, command->name,
                              *suggestion.hint ? suggestion.hint : "; see --help");
    free(name);
    return known;
}

static bool take_flag(struct arguments *arguments, const struct command *command,
                      char *const words[], int *next) {
    const char *word = words[(*next)++], *attached = strchr(word, '=');
    int f;
    if (!find_flag(command, word, &f))
        return false;
    if (arguments->values[f] && f != FLAG_SET)
        return REFUSE("%s is given twice", flags[f].name);
    if (!flags[f].value) {
        arguments->values[f] = "";
        return !attached || REFUSE("%s takes no value", flags[f].name);
    }
    const char *value = attached ? attached + 1 : words[(*next)++];
    arguments->values[f] = value;
    if (!value || !*value || (!attached && strncmp(value, "--", 2) == 0))
        return REFUSE("%s needs a value: %s", flags[f].name, flags[f].value);
    if (f == FLAG_SET && arguments->setting_count == COUNT(arguments->settings))
        return REFUSE("--set is given more than %d times", COUNT(arguments->settings));
    if (f == FLAG_SET)
        arguments->settings[arguments->setting_count++] = value;
    return strlen(value) <= LONGEST_VALUE ||
           REFUSE("the value of %s is longer than %d characters", flags[f].name, LONGEST_VALUE);
}

static bool not_both(const struct arguments *arguments, enum flag a, enum flag b) {
    return !arguments->values[a] || !arguments->values[b] ||
           REFUSE("both %s and %s are given: give one", flags[a].name, flags[b].name);
}

bool parse_arguments(struct arguments *arguments, const struct command *command, int count,
                     char *const words[]) {
    *arguments = (struct arguments){0};
    for (int next = 0; next < count;) {
        if (words[next][0] == '-') {
            if (!take_flag(arguments, command, words, &next))
                return false;
        } else if (command->operand && !arguments->operand) {
            arguments->operand = words[next++];
        } else {
            return REFUSE("unexpected argument '%s'; see 'ccdx %s --help'", words[next],
                          command->name);
        }
    }
    if (command->operand && *command->operand != '[' && !arguments->operand)
        return REFUSE("'ccdx %s' needs a %s; see --help", command->name, command->operand);
    if (arguments->values[FLAG_FORCE] && command->flags & ONLY(FLAG_OUTPUT) &&
        !arguments->values[FLAG_OUTPUT])
        return REFUSE("--force needs --output DIR");
    return not_both(arguments, FLAG_NU, FLAG_RE) && not_both(arguments, FLAG_DT, FLAG_STEPS) &&
           not_both(arguments, FLAG_STEPS, FLAG_TOLERANCE);
}

bool read_integer(const struct arguments *arguments, enum flag flag, int least, int most,
                  int *value) {
    const char *text = arguments->values[flag];
    if (!text)
        return true;
    char *end;
    const long number = strtol(text, &end, 10);
    if (*end || number < least || number > most)
        return REFUSE("%s is '%s': it must be a whole number from %d to %d", flags[flag].name, text,
                      least, most);
    *value = (int)number;
    return true;
}

bool read_execution(const struct arguments *arguments, struct execution *execution) {
    const char *backend = arguments->values[FLAG_BACKEND], *isa = arguments->values[FLAG_ISA];
    if (backend && !equal(backend, "dense") && !equal(backend, "banded"))
        return REFUSE("--backend is '%s': it must be banded or dense", backend);
    if (backend)
        execution->dense = equal(backend, "dense");
    if (isa && !isa_named(isa, &execution->isa))
        return REFUSE("--isa is '%s': it must be avx512, avx2 or portable", isa);
    execution->profile = arguments->values[FLAG_PROFILE] != NULL;
    return read_integer(arguments, FLAG_THREADS, 1, CCDX_MAX_THREADS, &execution->threads);
}

/* A flag that the case has no key for chooses another way to step. */
static void displace(struct entries *entries, const struct arguments *arguments, enum flag flag,
                     enum flag other) {
    if (arguments->values[flag] && !ccdx_entries_find(entries, "time", flags[flag].key))
        ccdx_entries_remove(entries, "time", flags[other].key);
}

bool apply_case_flags(const struct arguments *arguments, struct problem *problem) {
    displace(&problem->model.entries, arguments, FLAG_DT, FLAG_TOLERANCE);
    displace(&problem->model.entries, arguments, FLAG_TOLERANCE, FLAG_DT);
    for (int f = 0; f < FLAGS; ++f)
        if (flags[f].key && arguments->values[f])
            ccdx_entries_set(&problem->model.entries, flags[f].section, flags[f].key,
                             arguments->values[f], flags[f].name);
    bool ok = true;
    for (int k = 0; k < arguments->setting_count; ++k)
        ok &= problem_set_constant(problem, arguments->settings[k]);
    return ok && problem_interpret(problem);
}
