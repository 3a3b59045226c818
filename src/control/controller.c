#include "control/controller.h"

#include "methods/family.h"
#include "methods/fourth.h"

#include <float.h>
#include <math.h>

static const double safety = 0.9;
/* How far error control changes a step at once. */
static const double most_growth = 5, most_shrinking = 0.2;

double ccdx_shortest_step(double t) {
    return ccdx_larger(4 * DBL_EPSILON * fabs(t), 1e-280);
}

double ccdx_marked_step(double dt, bool offers_fourth) {
    uint64_t bits;
    memcpy(&bits, &dt, sizeof bits);
    bits = isfinite(dt) ? (bits & ~UINT64_C(1)) | offers_fourth : bits;
    memcpy(&dt, &bits, sizeof bits);
    return dt;
}

void ccdx_controller_begin(struct ccdx_controller *controller, double t, double wanted, double gain,
                           double cap) {
    controller->t = t;
    if (controller->again)
        return;
    controller->gain = gain;
    controller->longest[0] = ccdx_smaller(cap, ccdx_larger(wanted, ccdx_shortest_step(t)));
    const bool offers_fourth = wanted != ccdx_marked_step(wanted, false);
    controller->longest[1] = offers_fourth ? ccdx_smaller(cap, gain * wanted) : 0;
    controller->follows_data = false;
}

static double work_of(int stages, const struct ccdx_stable_region *region,
                      const struct ccdx_spectrum *spectrum, double longest, double remaining) {
    return stages * ceil(remaining / ccdx_smaller(longest, ccdx_safe_step(region, spectrum)));
}

struct ccdx_choice ccdx_controller_choose(struct ccdx_controller *controller,
                                          const struct ccdx_spectrum *spectrum, double remaining,
                                          double most_amplification) {
    int best = CCDX_FEWEST_STAGES;
    double least_work = INFINITY;
    for (int stages = best; stages <= CCDX_MOST_STAGES; ++stages) {
        if (stages > CCDX_FEWEST_STAGES && ccdx_family_amplification(stages) > most_amplification)
            break;
        const struct ccdx_stable_region region = ccdx_family_region(stages);
        const double work = work_of(stages, &region, spectrum, controller->longest[0], remaining);
        if (work < least_work) {
            best = stages;
            least_work = work;
        }
    }
    controller->is_fourth = controller->longest[1] > ccdx_shortest_step(controller->t) &&
                            work_of(CCDX_FOURTH_STAGES, &ccdx_fourth_region, spectrum,
                                    controller->longest[1], remaining) < least_work;
    return (struct ccdx_choice){controller->is_fourth ? CCDX_FOURTH_STAGES : best,
                                controller->is_fourth};
}

static double longest_of(const struct ccdx_controller *controller) {
    return controller->longest[controller->is_fourth];
}

/* Of the attempt's method, over third order. */
static double gain_of(const struct ccdx_controller *controller) {
    return controller->is_fourth ? controller->gain : 1;
}

/* The time that is left is divided evenly. If it is a whole number of the longest steps, but for
 * the rounding of the times, that rounding must not add a step. */
static double next_time(double t, double t_end, double longest) {
    const double remaining = t_end - t;
    if (remaining <= longest)
        return t_end;
    const double whole = round(remaining / longest);
    const double rounding = 16 * DBL_EPSILON * fmax(fabs(t), fabs(t_end));
    if (fabs(remaining - whole * longest) <= rounding && rounding < 0.1 * longest)
        return t_end - (whole - 1) * longest;
    const double steps = ceil(remaining / longest);
    return t + (isfinite(steps) ? remaining / steps : longest);
}

struct ccdx_interval ccdx_controller_aim(struct ccdx_controller *controller, double t_end,
                                         double stable) {
    const double end =
        next_time(controller->t, t_end, ccdx_smaller(longest_of(controller), stable));
    controller->dt = end - controller->t;
    return (struct ccdx_interval){controller->t, end};
}

static double tried_length(const struct ccdx_controller *controller) {
    return ccdx_smaller(controller->dt, longest_of(controller));
}

static void shorten(struct ccdx_controller *controller, double factor, double shortest) {
    controller->again = true;
    const double length = fmax(fmax(factor, most_shrinking) * tried_length(controller), shortest);
    for (int fourth = 0; fourth < 2; ++fourth)
        controller->longest[fourth] =
            fourth == controller->is_fourth ? length : fmin(length, controller->longest[fourth]);
}

static void stop_before_hidden(struct ccdx_controller *controller,
                               const struct ccdx_excess *excess) {
    shorten(controller, 0.7 / cbrt(excess->hidden), excess->clean_until - controller->t);
}

/* `ideal` is the factor for the step that would just meet the allowance. */
static void let_stand(struct ccdx_controller *controller, double ideal) {
    /* Third order must be able to take over at the same length. */
    const double growth = controller->again ? 1 : fmax(most_growth, gain_of(controller));
    const double factor = fmin(fmax(ideal, most_shrinking), growth);
    /* A step that was cut short to land says nothing against the longer one. */
    const double next =
        fmax(factor * controller->dt, fmin(longest_of(controller), ideal * controller->dt));
    controller->next_dt = fmin(next / gain_of(controller), DBL_MAX);
    controller->again = false;
}

bool ccdx_controller_halve(struct ccdx_controller *controller) {
    shorten(controller, 0.5, 0);
    return longest_of(controller) > ccdx_shortest_step(controller->t);
}

/* A second refusal shows that the error falls more slowly than its order: the data are rough. */
static int order_seen(const struct ccdx_controller *controller, const struct ccdx_excess *excess,
                      int order) {
    return controller->again && excess->seen > 1 ? 1 : order;
}

static double ideal_factor(const struct ccdx_excess *excess, int order) {
    return safety * pow(excess->seen, -1.0 / order);
}

bool ccdx_controller_refuses(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                             int order) {
    const double shortest = ccdx_shortest_step(controller->t);
    if (!(tried_length(controller) > shortest && (excess->seen > 1 || excess->hidden > 1)))
        return false;
    if (!(excess->seen > 1)) {
        stop_before_hidden(controller, excess);
        return true;
    }
    const int seen = order_seen(controller, excess, order);
    shorten(controller, ideal_factor(excess, seen), shortest);
    if (seen != order) /* a higher order gains nothing */
        controller->longest[1] = 0;
    return true;
}

/* Errors cancel from period to period if the steps keep one length. So a bias first stops their
 * growth, and only a large one shortens them. A jump looks like one, and must not stall them. */
static double without_bias(double ideal, double bias, int order) {
    const double large = 20, creep = 0.005;
    if (bias < 1)
        return fmin(ideal, pow(bias, -1.0 / order));
    if (bias < large)
        return fmin(ideal, 1 + creep / bias);
    return fmin(ideal, fmax(pow(bias / large, -1.0 / order), fmin(ideal, most_growth) / 4));
}

/* The gain holds for a smooth mode, but not near a jump or in a stiff balance. So the other order
 * is tried now and then: twice while the count of steps doubles, and later at regular intervals. */
static bool is_trial(int64_t step) {
    enum { LONGEST_INTERVAL = 128 };
    int64_t interval = 1;
    while (4 * interval <= step && interval < LONGEST_INTERVAL)
        interval *= 2;
    return step % interval == 0;
}

void ccdx_controller_accept(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                            int order, double bias, int64_t step) {
    const int seen = order_seen(controller, excess, order);
    controller->forced_steps = excess->seen > 1 ? controller->forced_steps + 1 : 0;
    const double ideal = ideal_factor(excess, seen);
    const bool offers_fourth =
        ideal < most_growth && seen == order &&
        (controller->is_fourth ? !is_trial(step + 1) : is_trial(step) && !controller->again);
    let_stand(controller, without_bias(ideal, bias, seen));
    if (controller->gain > 0)
        controller->next_dt = ccdx_marked_step(controller->next_dt, offers_fourth);
}

void ccdx_controller_follow(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                            bool was_short, double shortest, double stable) {
    const double ideal = safety / sqrt(excess->seen);
    controller->follows_data =
        (excess->seen > 1 || excess->hidden > 1) && tried_length(controller) > shortest;
    if (!controller->follows_data) {
        let_stand(controller, ideal);
        const bool stays_short = was_short && controller->next_dt < stable;
        controller->next_dt = stays_short ? ccdx_larger(controller->next_dt, shortest) : 0;
    } else if (excess->seen > 1) {
        shorten(controller, ideal, shortest);
    } else {
        stop_before_hidden(controller, excess);
    }
}
