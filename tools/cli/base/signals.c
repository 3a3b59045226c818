#include "base/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_int stop, save;

void note_signal(int number) {
    atomic_store(number == SIGUSR1 || number == SIGUSR2 ? &save : &stop, number);
}

void catch_signals(bool can_stop) {
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGUSR2, &action, NULL);
    if (!can_stop)
        return;
    struct sigaction hangup;
    sigaction(SIGHUP, NULL, &hangup);
    if (hangup.sa_handler != SIG_IGN) /* under nohup, the run is meant to go on */
        sigaction(SIGHUP, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGXCPU, &action, NULL);
    /* A file past the size limit should fail like one on a full disk, not end the program. */
    signal(SIGXFSZ, SIG_IGN);
}

int stop_signal(void) {
    return atomic_load(&stop);
}

bool take_save_request(void) {
    return atomic_exchange(&save, 0) != 0;
}
