#include "run/split.h"

#include "ranks/ranks.h"
#include "run/measure.h"
#include "run/orders.h"

static int usable_ranks(const struct problem *problem, const struct execution *execution) {
    const ccdx_solver_options options = problem_options(problem);
    ccdx_solver_part part;
    if (problem->dimensions == 1 || execution->dense) {
        tell("note: %s uses one rank of the %d",
             execution->dense ? "the dense backend" : "a 1D run", rank_count());
        return 1;
    }
    if (ccdx_solver_find_part(&part, 0, rank_count(), &options, NULL) != CCDX_OK)
        return 1; /* the solver will say what is wrong */
    if (part.most_ranks < rank_count())
        warn("%s points can use at most %td rank%s, so %d of the %d stay%s idle",
             grid_name(problem).text, part.most_ranks, part.most_ranks > 1 ? "s" : "",
             rank_count() - part.ranks, rank_count(), rank_count() - part.ranks > 1 ? "" : "s");
    else if (part.ranks < rank_count())
        warn("%s points cannot be split into %d boxes, so the run uses %d ranks; it can use at "
             "most %td",
             grid_name(problem).text, rank_count(), part.ranks, part.most_ranks);
    return part.ranks;
}

bool choose_ranks(const struct problem *problem, struct execution *execution) {
    const bool chosen = rank_count() == 1 || ranks_keep_first(usable_ranks(problem, execution));
    execution->split = rank_count() > 1;
    return chosen;
}

/* Rank 0 learns of any failure, and decides what follows from it. */
void follow_orders(struct simulation *simulation) {
    for (struct order order; (order = await_order(simulation->solver)).kind != ORDER_END;)
        if (order.kind == ORDER_PROCEED)
            simulation_proceed(simulation, order.t);
        else
            measure(simulation, &(struct measures){0});
}

void end_orders(void) {
    give_order((struct order){.kind = ORDER_END});
}
