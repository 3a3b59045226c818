#include "commands/commands.h"
#include "ranks/launcher.h"
#include "ranks/ranks.h"

#include <errno.h>

static const struct command *const commands[] = {
    &run_command,    &resume_command,   &dataset_command,
    &verify_command, &converge_command, &compare_command,
    &cases_command,  &info_command,     NULL};

static void print_overview(void) {
    puts("usage: ccdx COMMAND [arguments]\n\n"
         "Solves the viscous Burgers equations, or those that you type, in 1D, 2D and 3D with\n"
         "sixth-order combined compact differences.\n");
    for (int k = 0; commands[k]; ++k)
        printf("  %-9s %s\n", commands[k]->name, commands[k]->summary);
    puts("\n'ccdx COMMAND --help' lists a command's flags, and 'ccdx --version' prints the "
         "version.\n"
         "To start, try: ccdx run cole-hopf-3d --points 65");
}

static bool asks_for_help(const char *word) {
    return equal(word, "--help") || equal(word, "-h");
}

static bool execute(const struct command *command, int count, char *const words[],
                    char *const argv[]) {
    for (int k = 0; k < count; ++k)
        if (asks_for_help(words[k])) {
            print_help(command);
            return true;
        }
    const struct launch launch = find_launch();
    if (command->uses_ranks)
        ranks_start(argv);
    else if (launch.count > 1 && launch.rank == 0)
        tell("note: 'ccdx %s' does not use MPI, so each rank does all of it", command->name);
    struct arguments arguments;
    return parse_arguments(&arguments, command, count, words) && command->execute(&arguments);
}

static bool dispatch(int argc, char *const argv[]) {
    const int count = argc - 1;
    char *const *words = argv + 1;
    if (count < 1)
        return REFUSE("a command is needed; see 'ccdx --help'");
    if (asks_for_help(words[0])) {
        print_overview();
        return true;
    }
    if (equal(words[0], "--version"))
        return printf("ccdx %s\n", ccdx_version()) > 0;
    struct suggestion suggestion = {.typed = words[0]};
    for (int k = 0; commands[k]; ++k) {
        if (equal(words[0], commands[k]->name))
            return execute(commands[k], count - 1, words + 1, argv);
        ccdx_suggest(&suggestion, commands[k]->name);
    }
    return REFUSE("unknown %s '%s'%s", *words[0] == '-' ? "flag" : "command", words[0],
                  *suggestion.hint ? suggestion.hint : "; see 'ccdx --help'");
}

static int tell_failure(void) {
    const struct failure failure = take_failure();
    for (int k = 0; k < failure.count; ++k)
        tell("%s%s", failure.status <= STATUS_BAD_INPUT ? "error: " : "",
             failure.causes[k].message);
    if (failure.more)
        tell("error: and more mistakes than these");
    return failure.status;
}

int main(int argc, char *argv[]) {
    bool ok = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        ok = FAIL("cannot write to standard output: %s", strerror(errno));
    return ranks_end(ok ? 0 : tell_failure());
}
