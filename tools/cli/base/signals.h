/* Signals that ask a run to save its state. The run looks at them between steps. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* SIGUSR1 and SIGUSR2 never end the program from here on. With `can_stop`, nor do SIGINT, SIGTERM,
 * SIGHUP and SIGXCPU. */
void catch_signals(bool can_stop);

/* As if this process had caught it. */
void note_signal(int number);

/* The signal that asked to stop, or 0. */
int stop_signal(void);

/* Whether a signal has asked for a snapshot since the last call. */
bool take_save_request(void);

#endif
