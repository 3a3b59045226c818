#include "machine/float_mode.h"
#include "machine/memory.h"
#include "machine/quota.h"
#include "mpi/messages.h"

#include <ccdx/mpi.h>
#include <math.h>
#include <stdlib.h>

/* Of the ranks on this machine that may run on any of this one's CPUs, itself included. */
struct sharers {
    int before, count;
};

static struct sharers find_sharers(struct ccdx_mpi_ranks *ranks,
                                   const struct ccdx_topology *topology) {
    struct ccdx_ranks *base = &ranks->base;
    struct sharers sharers = {0, 1};
    MPI_Comm machine;
    int own = 0;
    if (!ccdx_mpi_note(base, MPI_Comm_split_type(ranks->communicator, MPI_COMM_TYPE_SHARED, 0,
                                                 MPI_INFO_NULL, &machine)))
        return sharers;
    MPI_Comm_rank(machine, &own);
    MPI_Comm_size(machine, &base->on_machine);
    cpu_set_t mask;
    CPU_ZERO(&mask);
    for (int node = 0; node < topology->node_count; ++node)
        CPU_OR(&mask, &mask, &topology->nodes[node].mask);
    struct ccdx_mpi_ranks local = {*base, machine};
    for (int rank = 0; rank < base->on_machine; ++rank) {
        cpu_set_t both = mask;
        base->broadcast(&local.base, &both, sizeof both, rank);
        CPU_AND(&both, &both, &mask);
        sharers.before += rank < own && CPU_COUNT(&both) > 0;
        sharers.count += rank != own && CPU_COUNT(&both) > 0;
    }
    base->failure = local.base.failure;
    ccdx_mpi_ranks_close(&local);
    return sharers;
}

/* A launcher that binds no rank, or several to one socket, leaves them the same cores. */
static void share_cores(ccdx_context *context, struct ccdx_mpi_ranks *ranks) {
    struct ccdx_topology *topology = &context->topology;
    const struct sharers sharers = find_sharers(ranks, topology);
    topology->first_core = sharers.before * topology->cores / sharers.count;
    topology->cores = (int)ccdx_max(1, (sharers.before + 1) * topology->cores / sharers.count -
                                           topology->first_core);
    if (context->exact_threads)
        return;
    const double most = fmin(topology->cores, ceil(ccdx_quota_cpus() / ranks->base.on_machine));
    context->most_threads = (int)fmin(context->most_threads, most);
    context->info.threads = (int)fmin(context->info.threads, most);
}

/* Results have the same bits only on one instruction set, so all take the narrowest. */
static ccdx_status create_alike(ccdx_context **context, struct ccdx_ranks *ranks,
                                const ccdx_context_options *given, ccdx_error *error) {
    CCDX_TRY(ccdx_ranks_agree(ranks, ccdx_context_create(context, given, error), error));
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a NULL place has just been refused
    double narrowness = -(double)(*context)->info.isa;
    ccdx_ranks_keep_largest(ranks, &narrowness, 1);
    ccdx_context_options options = given ? *given : ccdx_context_defaults();
    options.size = sizeof options;
    options.isa = (ccdx_isa)-narrowness;
    ccdx_status status = CCDX_OK;
    if (options.isa != (*context)->info.isa) {
        ccdx_context_destroy(*context);
        status = ccdx_context_create(context, &options, error);
    }
    return ccdx_ranks_agree(ranks, status, error);
}

static void destroy_ranks(struct ccdx_ranks *ranks) {
    ccdx_mpi_ranks_close((struct ccdx_mpi_ranks *)ranks);
    free(ranks);
}

static CCDX_NOINLINE ccdx_status create(ccdx_context **context, struct ccdx_mpi_ranks *ranks,
                                        const ccdx_context_options *options, ccdx_error *error) {
    CCDX_TRY(create_alike(context, &ranks->base, options, error));
    if (ranks->base.count == 1)
        return CCDX_OK;
    share_cores(*context, ranks);
    struct ccdx_mpi_ranks *const kept = ccdx_allocate(sizeof *kept, error);
    const ccdx_status status =
        ccdx_ranks_agree(&ranks->base, kept ? CCDX_OK : CCDX_ERROR_MEMORY, error);
    if (status != CCDX_OK) {
        free(kept);
        return status;
    }
    *kept = *ranks;
    ranks->communicator = MPI_COMM_NULL;
    (*context)->ranks = &kept->base;
    (*context)->destroy_ranks = destroy_ranks;
    return CCDX_OK;
}

/* The two families of MPI have the same symbols and different handles, so a mix would crash. That
 * of MPICH has many names, such as Intel MPI and MVAPICH, and is known by not being the other. */
static ccdx_status check_family(ccdx_error *error) {
#ifdef OPEN_MPI
    const bool built_for_open_mpi = true;
#else
    const bool built_for_open_mpi = false;
#endif
    enum { LONGEST_IN_MPICH = 8192 };
    char loaded[MPI_MAX_LIBRARY_VERSION_STRING + LONGEST_IN_MPICH] = "";
    MPI_Get_library_version(loaded, &(int){0});
    const bool is_open_mpi = strstr(loaded, "Open MPI") || strstr(loaded, "Spectrum MPI") ||
                             strstr(loaded, "FUJITSU MPI");
    if (is_open_mpi != built_for_open_mpi)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "the program uses %.*s, and the libccdx-mpi that it loaded was built for "
                         "another MPI: check the library path, or build with -Dmpi_package",
                         (int)ccdx_min((ptrdiff_t)strcspn(loaded, ",:\n"), 60), loaded);
    return CCDX_OK;
}

static ccdx_status check_communicator(MPI_Comm communicator, ccdx_error *error) {
    int started = 0, ended = 0, joins_groups = 0;
    if (strcmp(ccdx_version(), CCDX_VERSION) != 0) /* the two libraries share private structs */
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED, "libccdx-mpi %s cannot use libccdx %s",
                         CCDX_VERSION, ccdx_version());
    CCDX_TRY(check_family(error));
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s has %sbeen called",
                         ended ? "MPI_Finalize" : "MPI_Init", ended ? "" : "not ");
    if (communicator == MPI_COMM_NULL)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the communicator is MPI_COMM_NULL");
    MPI_Comm_test_inter(communicator, &joins_groups);
    if (joins_groups)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the communicator is an intercommunicator");
    return CCDX_OK;
}

ccdx_status ccdx_mpi_context_create(ccdx_context **context, MPI_Comm communicator,
                                    const ccdx_context_options *options, ccdx_error *error) {
    if (context)
        *context = NULL;
    CCDX_TRY(check_communicator(communicator, error));
    const fenv_t host = ccdx_float_environment_enter();
    struct ccdx_mpi_ranks ranks = ccdx_mpi_ranks_open(communicator);
    const ccdx_status status = create(context, &ranks, options, error);
    if (status != CCDX_OK && context) {
        ccdx_context_destroy(*context);
        *context = NULL;
    }
    ccdx_mpi_ranks_close(&ranks);
    fesetenv(&host);
    return status;
}
