#include "base/signals.h"
#include "ranks/transport.h"
#include "ranks/turn.h"

#include <ccdx/mpi.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DATA, SIGNAL }; /* tags */

static struct transport transport;
static MPI_Comm working;    /* the ranks that have not been left out */
static int signals_to_pass; /* each rank sends rank 0 exactly one, which may be 0, for none */

static void send_signal(int number) {
    MPI_Send(&number, 1, MPI_INT, 0, SIGNAL, MPI_COMM_WORLD);
    --signals_to_pass;
}

static void pass_signal(void) {
    if (transport.rank > 0 && signals_to_pass > 0 && stop_signal())
        send_signal(stop_signal());
    for (int found, number; transport.rank == 0 && signals_to_pass > 0;) {
        MPI_Iprobe(MPI_ANY_SOURCE, SIGNAL, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
        if (!found)
            break;
        MPI_Recv(&number, 1, MPI_INT, MPI_ANY_SOURCE, SIGNAL, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        --signals_to_pass;
        if (number)
            note_signal(number);
    }
}

/* MPI's own waits spin, on a core that a working rank or thread may need. Returns the sender. */
static int complete(MPI_Request *request) {
    const double longest_spin = 2e-4, longest_sleep = 2e-3;
    const double start = seconds_now();
    MPI_Status status;
    for (int done = 0;;) {
        pass_signal();
        MPI_Test(request, &done, &status);
        const double waited = seconds_now() - start;
        if (done)
            return status.MPI_SOURCE;
        if (waited < longest_spin)
            sched_yield();
        else
            usleep((useconds_t)(1e6 * (waited < 16 * longest_sleep ? waited / 16 : longest_sleep)));
    }
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows only MPI_Wait
static void send_bytes(int rank, const void *data, size_t bytes) {
    MPI_Request request;
    MPI_Isend(data, (int)bytes, MPI_BYTE, rank, DATA, working, &request);
    complete(&request);
}

static int receive_bytes(int rank, void *data, size_t bytes) {
    MPI_Request request;
    MPI_Irecv(data, (int)bytes, MPI_BYTE, rank == ANY_RANK ? MPI_ANY_SOURCE : rank, DATA, working,
              &request);
    return complete(&request);
}

static void broadcast(int from, void *data, size_t bytes) {
    MPI_Request request;
    MPI_Ibcast(data, (int)bytes, MPI_BYTE, from, working, &request);
    complete(&request);
}

static void gather(const void *own, size_t bytes, void *all) {
    MPI_Request request;
    MPI_Igather(own, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, 0, working, &request);
    complete(&request);
}

static void keep_largest(double *values, int count) {
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, working, &request);
    complete(&request);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

static void keep_first(int count) {
    MPI_Comm_split(MPI_COMM_WORLD, transport.rank < count ? 0 : MPI_UNDEFINED, 0, &working);
    transport.count = count;
}

static ccdx_status create_context(ccdx_context **context, const ccdx_context_options *options,
                                  ccdx_error *error) {
    return ccdx_mpi_context_create(context, working, options, error);
}

static int end(int status) {
    if (working != MPI_COMM_WORLD && working != MPI_COMM_NULL)
        MPI_Comm_free(&working);
    working = MPI_COMM_WORLD;
    broadcast(0, &status, sizeof status);
    if (transport.rank > 0 && signals_to_pass > 0)
        send_signal(0);
    for (; signals_to_pass > 0; sched_yield())
        pass_signal();
    MPI_Finalize();
    return status;
}

/* A rank that runs out of memory exits, and not every launcher then ends the others. */
static void abort_unless_ended(void) {
    int ended;
    MPI_Finalized(&ended);
    if (!ended)
        MPI_Abort(MPI_COMM_WORLD, STATUS_FAILED);
}

#define START_ADVICE                                                                               \
    "All ranks must run this command together, under the launcher of its MPI. Where a script "     \
    "gives each its own commands, set CCDX_MPI=0\n"

/* A start that fails ends the process, perhaps by a signal, and one that hangs holds its thread. So
 * another process looks on, until it gets a byte. */
static _Noreturn void look_on(int line) {
    enum { PATIENCE_MS = 10000 };
    static const char waits[] = "ccdx: note: MPI has been starting for 10 s. " START_ADVICE;
    static const char failed[] = "ccdx: error: MPI did not start. " START_ADVICE;
    signal(SIGTERM, SIG_IGN);
    char byte;
    if (poll(&(struct pollfd){line, POLLIN, 0}, 1, PATIENCE_MS) == 0 &&
        write(STDERR_FILENO, waits, sizeof waits - 1) < 0)
        _exit(0);
    _exit(read(line, &byte, 1) <= 0 && write(STDERR_FILENO, failed, sizeof failed - 1) < 0);
}

/* Returns the level of threading. */
static int start_mpi(void) {
    int line[2], level = MPI_THREAD_SINGLE;
    const pid_t onlooker =
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, line) == 0 ? fork() : -1;
    if (onlooker == 0) {
        setpgid(0, 0); /* launchers kill a rank's whole group */
        close(line[1]);
        look_on(line[0]);
    }
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    if (onlooker > 0) {
        send(line[1], "", 1, MSG_NOSIGNAL);
        waitpid(onlooker, NULL, 0);
        close(line[0]);
        close(line[1]);
    }
    return level;
}

const struct transport *start_transport(char *const argv[]) {
    (void)argv;
    const struct launch launch = find_launch();
    if (launch.count <= 1 || !has_turn_at_mpi(launch, true))
        return NULL;
    const int level = start_mpi();
    transport = (struct transport){0,
                                   1,
                                   level >= MPI_THREAD_SERIALIZED,
                                   send_bytes,
                                   receive_bytes,
                                   broadcast,
                                   gather,
                                   keep_largest,
                                   keep_first,
                                   pass_signal,
                                   create_context,
                                   end};
    atexit(abort_unless_ended);
    working = MPI_COMM_WORLD;
    MPI_Comm_rank(working, &transport.rank);
    MPI_Comm_size(working, &transport.count);
    signals_to_pass = transport.rank > 0 ? 1 : transport.count - 1;
    if (level == MPI_THREAD_SINGLE && transport.rank == 0)
        warn("this MPI does not allow threads: if the run fails, give --threads 1");
    const bool guessed = equal(launch.variable, "PMI_ID");
    if (transport.count == 1 && (guessed ? launch.rank == 1 : launch.rank == 0)) {
        char library[MPI_MAX_LIBRARY_VERSION_STRING];
        MPI_Get_library_version(library, &(int){0});
        warn("the launcher does not belong to this ccdx's MPI (%.*s), so each rank does the whole "
             "command alone: use that MPI's mpirun, or build with -Dmpi_package",
             (int)strcspn(library, ",\n"), library);
    }
    return &transport;
}
