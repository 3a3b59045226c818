#include "commands/summary.h"

#include <math.h>

static const char *const activity_names[ACTIVITIES] = {"sweep_x",  "sweep_y",   "sweep_z",
                                                       "boundary", "callbacks", "waiting"};

static double per_step(const struct simulation *simulation, double total) {
    return simulation->steps_timed > 0 ? total / (double)simulation->steps_timed : NAN;
}

static void print_ranks(const struct simulation *simulation, const struct measures *measures) {
    const ccdx_solver_part *part = &simulation->fields.part;
    printf("ranks    %d, in ", part->ranks);
    for (int axis = 0; axis < simulation->problem->dimensions; ++axis)
        printf("%s%d", axis ? "x" : "", part->parts[axis]);
    printf(" boxes");
    if (simulation->steps_timed > 0)
        printf("; each sends up to %.3g MiB in %.3g messages a step",
               per_step(simulation, measures->bytes_sent) / (1 << 20),
               per_step(simulation, measures->messages_sent));
    putchar('\n');
}

void print_summary(const struct simulation *simulation, const struct measures *measures) {
    const struct problem *problem = simulation->problem;
    const ccdx_solver_state *state = simulation->state;
    printf("case     %s, %s points, %s, %s closure\n", problem->model.entries.name,
           grid_name(problem).text, equation_name(problem, 6).text, closure_name(problem->closure));
    printf("reached  t = %.15g in %lld steps", state->t, (long long)state->step);
    if (simulation->tolerance > 0)
        printf(", and %lld rejected; %lld stages", (long long)rejected_steps(simulation),
               (long long)all_stages(simulation));
    printf("\nrange   ");
    for (int c = 0; c < problem->model.field_count; ++c)
        printf("%s %s %.6g to %.6g", c ? "," : "", field_name(problem, c), state->field_min[c],
               state->field_max[c]);
    for (int c = 0; c < problem->model.field_count && problem_has_exact(problem); ++c)
        printf("%s %s %.3e", c ? "," : "\nerror   ", field_name(problem, c), measures->error[c]);
    printf("\nengine   %s, %s, %s%.0f thread%s, %.1f MiB%s\n", backend_name(&simulation->execution),
           isa_of(simulation), state->precision == CCDX_FLOAT ? "single precision, " : "",
           measures->threads, measures->threads == 1 ? "" : "s", measures->memory_bytes / (1 << 20),
           simulation->execution.split ? " a rank" : "");
    if (simulation->execution.split)
        print_ranks(simulation, measures);
    if (simulation->steps_timed == 0)
        return;
    printf("speed    %.2f ns per point and step%s, %.3g s in all\n", ns_per_point_step(simulation),
           counts_by_stages(simulation) ? " of three stages" : "", simulation->seconds);
    print_profile("profile", simulation, measures);
}

void print_profile(const char *heading, const struct simulation *simulation,
                   const struct measures *measures) {
    for (int a = 0; a < ACTIVITIES && simulation->execution.profile; ++a)
        if (a < simulation->problem->dimensions || a >= 3)
            printf("%-8s %-9s %9.4f s %5.1f%%\n", a ? "" : heading, activity_names[a],
                   measures->activities[a], 100 * measures->activities[a] / simulation->seconds);
}

void write_summary(struct json *json, const struct simulation *simulation,
                   const struct measures *measures) {
    const struct problem *problem = simulation->problem;
    const ccdx_solver_state *state = simulation->state;
    const int dimensions = problem->dimensions;
    json_text(json, "case", problem->model.entries.name);
    json_counts(json, "points", problem->points, dimensions);
    json_open(json, "fields", '[');
    for (int f = 0; f < problem->model.field_count; ++f)
        json_text(json, NULL, field_name(problem, f));
    json_close(json, ']');
    json_number(json, "nu", problem->nu);
    json_text(json, "closure", closure_name(problem->closure));
    json_number(json, "steps", (double)state->step);
    json_number(json, "rejected", (double)rejected_steps(simulation));
    json_number(json, "stages", (double)all_stages(simulation));
    json_number(json, "t", state->t);
    json_numbers(json, "error_max", problem_has_exact(problem) ? measures->error : NULL,
                 problem->model.field_count);
    json_numbers(json, "min", state->field_min, problem->model.field_count);
    json_numbers(json, "max", state->field_max, problem->model.field_count);
    json_number(json, "energy", measures->energy);
    json_text(json, "backend", backend_name(&simulation->execution));
    json_text(json, "precision", precision_name(state->precision));
    json_text(json, "isa", isa_of(simulation));
    json_number(json, "threads", measures->threads);
    json_number(json, "memory_bytes", measures->memory_bytes);
    const ccdx_solver_part *part = &simulation->fields.part;
    json_number(json, "ranks", part->ranks);
    json_counts(json, "boxes", (ptrdiff_t[]){part->parts[0], part->parts[1], part->parts[2]},
                dimensions);
    json_number(json, "bytes_per_step", per_step(simulation, measures->bytes_sent));
    json_number(json, "messages_per_step", per_step(simulation, measures->messages_sent));
    json_number(json, "seconds", simulation->seconds);
    json_number(json, "ns_per_point_step", ns_per_point_step(simulation));
    if (!simulation->execution.profile)
        return;
    json_open(json, "profile", '{');
    for (int a = 0; a < ACTIVITIES; ++a)
        json_number(json, activity_names[a], measures->activities[a]);
    json_close(json, '}');
}
