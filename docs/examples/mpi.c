/* A front that travels along y, on a grid that is split over the ranks. Then the derivatives of a
 * sine, of which each rank holds a stretch. */
#include <ccdx/mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double nu = 0.1, pi = 3.141592653589793;
static ccdx_error error;

static void check(ccdx_status status) {
    if (status != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static double front(double y, double t) {
    return 1 - tanh((y - t) / (2 * nu));
}

static int fill(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    for (ptrdiff_t i = 0; i < block->count[0] * block->count[1]; ++i) {
        values[0][i] = 0;
        values[1][i] = front(block->coordinates[1][i / block->count[0]], t);
    }
    return 0;
}

static double error_of_solver(ccdx_context *context, int rank, int ranks) {
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = 2;
    options.points[0] = 384;
    options.points[1] = 257;
    options.upper[0] = 8;
    options.lower[1] = -1;
    options.upper[1] = 2;
    options.sides[0][0] = options.sides[0][1] = CCDX_SIDE_PERIODIC;
    options.nu = nu;
    options.initial = options.boundary = fill;

    ccdx_solver *solver;
    ccdx_solver_part part;
    check(ccdx_solver_create(&solver, context, &options, &error));
    check(ccdx_solver_advance(solver, 0.02, &error));
    check(ccdx_solver_find_part(&part, rank, ranks, &options, &error));
    const ptrdiff_t points = part.count[0] * part.count[1];
    double *v = malloc(sizeof *v * (size_t)points), worst = 0;
    check(ccdx_solver_get_field(solver, 1, part.start, part.count, v, &error));
    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    for (ptrdiff_t i = 0; v && i < points; ++i) {
        const double y = state->coordinates[1][part.start[1] + i / part.count[0]];
        worst = fmax(worst, fabs(v[i] - front(y, state->t)));
    }
    free(v);
    ccdx_solver_destroy(solver);
    return worst;
}

static double error_of_plan(ccdx_context *context, int rank, int ranks) {
    enum { OWN = 64 };
    const ptrdiff_t shape[] = {OWN};
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = 1;
    options.shape = shape;
    options.spacing = 2 * pi / (OWN * ranks);
    options.periodic = true;

    double u[OWN], du[OWN], d2u[OWN], worst = 0;
    for (int i = 0; i < OWN; ++i)
        u[i] = sin((rank * OWN + i) * options.spacing);
    ccdx_plan *plan;
    check(ccdx_plan_create(&plan, context, &options, &error));
    check(ccdx_plan_execute(plan, u, du, d2u, &error));
    ccdx_plan_destroy(plan);
    for (int i = 0; i < OWN; ++i)
        worst = fmax(worst,
                     fabs(du[i] - cos((rank * OWN + i) * options.spacing)) + fabs(d2u[i] + u[i]));
    return worst;
}

int main(void) {
    int rank, ranks, provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    ccdx_context *context;
    check(ccdx_mpi_context_create(&context, MPI_COMM_WORLD, NULL, &error));
    double own[2], worst[2];
    own[0] = error_of_solver(context, rank, ranks);
    own[1] = error_of_plan(context, rank, ranks);
    ccdx_context_destroy(context);

    MPI_Allreduce(own, worst, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0)
        printf("%d ranks, largest error %.1e in the solver and %.1e in the plan\n", ranks, worst[0],
               worst[1]);
    MPI_Finalize();
    return worst[0] < 1e-7 && worst[1] < 1e-8 ? 0 : 1;
}
