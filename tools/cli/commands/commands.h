#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "commands/arguments.h"

extern const struct command run_command, resume_command, dataset_command, verify_command,
    converge_command, compare_command, cases_command, info_command;

#endif
