#include "commands/trial.h"

bool trial_load(struct trial *trial, const struct arguments *arguments) {
    return problem_load(&trial->problem, arguments->operand) &&
           apply_case_flags(arguments, &trial->problem);
}

bool trial_start(struct trial *trial, const struct execution *execution) {
    return simulation_create(&trial->simulation, &trial->problem, execution, NULL);
}

bool trial_finish(struct trial *trial) {
    return simulation_advance(&trial->simulation, trial->problem.t_end) &&
           measure(&trial->simulation, &trial->measures);
}

void trial_free(struct trial *trial) {
    simulation_free(&trial->simulation);
    problem_free(&trial->problem);
    memset(trial, 0, sizeof *trial);
}
