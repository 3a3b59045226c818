#include "machine/counter.h"

#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* On a core of its own, a thread yields for about as long as a few bricks take. */
enum { SPINS = 2000, YIELDS = 1000 };

void ccdx_counter_raise(struct ccdx_counter *counter) {
    atomic_fetch_add(&counter->value, 1);
    if (atomic_load(&counter->sleepers) > 0)
        syscall(SYS_futex, &counter->value, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void ccdx_counter_await(struct ccdx_counter *counter, unsigned value) {
    unsigned seen;
    for (long tries = 0; (seen = atomic_load(&counter->value)) != value; ++tries)
        if (tries >= SPINS + YIELDS) {
            atomic_fetch_add(&counter->sleepers, 1);
            syscall(SYS_futex, &counter->value, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
            atomic_fetch_sub(&counter->sleepers, 1);
        } else if (tries >= SPINS) {
            sched_yield();
        }
}
