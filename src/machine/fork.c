#include "machine/fork.h"

#include "machine/counter.h"

#include <fcntl.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The child's first thread hands its regions to this one, which has no pool from the parent. */
static struct helper {
    struct ccdx_counter asked, answered;
    void (*function)(void *);
    void *argument;
    bool started;
} helper;

static pid_t forked_thread; /* 0 in a process that has not forked since it began */
static __attribute__((unused)) _Thread_local bool has_pool; /* read only beside libgomp */

/* glibc has gettid() only from 2.30 on. */
static pid_t this_thread(void) {
    return (pid_t)syscall(SYS_gettid);
}

static void before_fork(void) {
#ifndef KMP_VERSION_MAJOR /* LLVM's OpenMP looks after itself */
    if (has_pool)
        has_pool = omp_pause_resource_all(omp_pause_soft) != 0;
#endif
}

static void in_child(void) {
    forked_thread = getpid();
    helper = (struct helper){0};
}

/* For a library that is loaded after the fork. The ninth field of this file holds the flags. */
static bool forked_without_exec(void) {
    enum { PF_FORKNOEXEC = 0x40 };
    char text[512] = "";
    const int file = open("/proc/self/stat", O_RDONLY | O_CLOEXEC);
    const bool was_read = file >= 0 && read(file, text, sizeof text - 1) > 0;
    if (file >= 0)
        close(file);
    const char *field = was_read ? strrchr(text, ')') : NULL;
    for (int k = 2; field && k < 9; ++k)
        field = strchr(field + 1, ' ');
    return field && strtoul(field, NULL, 10) & PF_FORKNOEXEC;
}

__attribute__((constructor)) static void watch_for_forks(void) {
    if (forked_without_exec())
        in_child();
    pthread_atfork(before_fork, NULL, in_child);
}

static void *serve(void *unused) {
    for (unsigned call = 1;; ++call) {
        ccdx_counter_await(&helper.asked, call);
        helper.function(helper.argument);
        ccdx_counter_raise(&helper.answered);
    }
    return unused;
}

/* The host's signals should go to the host's threads. */
static bool start_helper(void) {
    sigset_t all, host;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &host);
    const bool started = pthread_create(&thread, NULL, serve, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &host, NULL);
    return started && pthread_detach(thread) == 0;
}

bool ccdx_call_fork_safe(void (*function)(void *), void *argument) {
    if (!forked_thread || this_thread() != forked_thread || omp_in_parallel()) {
        has_pool = true;
        function(argument);
        return true;
    }
    if (!helper.started && !(helper.started = start_helper()))
        return false;
    const unsigned call = atomic_load(&helper.asked.value) + 1;
    helper.function = function;
    helper.argument = argument;
    ccdx_counter_raise(&helper.asked);
    ccdx_counter_await(&helper.answered, call);
    return true;
}
