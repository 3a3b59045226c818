#include "ranks.h"

#include <stdio.h>
#include <unistd.h>

bool messages_fail;

int MPI_Startall(int count, MPI_Request requests[]) {
    return messages_fail ? MPI_ERR_OTHER : PMPI_Startall(count, requests);
}

static bool mpi_is_another;

int MPI_Get_library_version(char *version, int *length) {
    const int status = PMPI_Get_library_version(version, length);
    if (mpi_is_another)
        *length =
            sprintf(version, strstr(version, "MPICH") ? "Open MPI v4" : "Intel(R) MPI Library");
    return status;
}

static void sleep_until_all_are_here(void) {
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;)
        usleep(500);
}

void on_ranks(int count, int threads, void (*check)(struct group group, void *data), void *data) {
    /* Making a communicator is slow where ranks share cores. */
    static MPI_Comm first[9];
    static bool made[9];
    struct group group = {.count = count};
    MPI_Comm_rank(MPI_COMM_WORLD, &group.rank);
    if (!made[count])
        MPI_Comm_split(MPI_COMM_WORLD, group.rank < count, 0, &first[count]);
    made[count] = true;
    if (group.rank < count) {
        ccdx_context_options options = ccdx_context_defaults();
        options.threads = threads;
        OK(ccdx_mpi_context_create(&group.context, first[count], &options, &error));
        check(group, data);
        ccdx_context_destroy(group.context);
    }
    sleep_until_all_are_here();
}

/* For sanitizers and a second MPI, where every count would take minutes. */
static bool is_brief;

void on_each_count(void (*check)(struct group group, void *data), void *data) {
    static const int counts[] = {1, 2, 3, 4, 8}, threads[] = {2, 3, 2, 1, 1};
    for (int k = 0; k < COUNT(counts); ++k)
        if (!is_brief || counts[k] == 4)
            on_ranks(counts[k], threads[k], check, data);
}

int main(int argc, char **argv) {
    is_brief = argc > 1 && strcmp(argv[1], "--brief") == 0;
    ccdx_context *context;
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    REFUSED(ccdx_mpi_context_create(&context, MPI_COMM_WORLD, NULL, &error), CCDX_ERROR_ARGUMENT,
            "MPI_Init has not been called");
    int rank, count;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    assert_int_equal(count, 8);
    if (rank > 0)
        assert_non_null(freopen("/dev/null", "w", stdout));
    REFUSED(ccdx_mpi_context_create(&context, MPI_COMM_NULL, NULL, &error), CCDX_ERROR_ARGUMENT,
            "MPI_COMM_NULL");
    mpi_is_another = true;
    REFUSED(ccdx_mpi_context_create(&context, MPI_COMM_WORLD, NULL, &error), CCDX_ERROR_UNSUPPORTED,
            "built for another MPI");
    mpi_is_another = false;
    const int failures = run_solver_tests() + run_plan_tests();
    MPI_Finalize();
    return failures;
}
