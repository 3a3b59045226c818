#include "commands/commands.h"

static bool cases(const struct arguments *arguments) {
    if (arguments->operand) {
        const struct built_in *built_in = built_in_named(arguments->operand);
        return built_in ? fputs(built_in->text, stdout) >= 0
                        : refuse_unknown_case(arguments->operand);
    }
    for (const struct built_in *built_in = gallery; built_in->name; ++built_in) {
        const char *title = built_in->text + strspn(built_in->text, "; ");
        printf("%-13s %.*s\n", built_in->name, (int)strcspn(title, "\n"), title);
    }
    return true;
}

const struct command cases_command = {
    "cases", "[NAME]", "List the built-in cases, or print one as a case file to start from", "", 0,
    cases,   false};
